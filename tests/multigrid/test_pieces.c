/* The kernels of the multigrid of pieces, against the reference. */
#include "device/device.h"
#include "portable.h"

static double speckle(const double *x, const void *share)
{
    return xfas_random(7, (uint64_t)(1e3 * x[0] + 1e6 * x[1] + 1e9 * x[2])) < *(const double *)share;
}

static test_box box_for(int dimensions)
{
    return dimensions == 2 ? (test_box){2, {19, 13, 1}, {19, 13, 1}} : (test_box){3, {9, 6, 5}, {9, 6, 5}};
}

/* With this limit on the cells of a small level, the first coarse ones of such a box are lists on the device. */
enum {
    FEW_CELLS = 80
};

static xfas_elliptic *solved_around_pockets(xfas_device *device, int dimensions)
{
    xfas_elliptic *problem = make_problem(device, box_for(dimensions), XFAS_CELLS);
    xfas_field *mask;
    OK(xfas_boundary_set_periodic(xfas_elliptic_boundary(problem), XFAS_YMIN));
    OK(xfas_boundary_set_robin(xfas_elliptic_boundary(problem), XFAS_XMIN, 1, 0.5, 2));
    OK(xfas_solid_set_kind(xfas_elliptic_solid(problem), XFAS_SOLID_MASK));
    OK(xfas_solid_field(xfas_elliptic_solid(problem), &mask));
    fill_with(mask, speckle, &(double){dimensions == 2 ? 0.45 : 0.7});
    fill_with(part_of(problem, XFAS_SOURCE), lumpy, NULL);
    OK(xfas_solver_set_tolerance(xfas_elliptic_solver(problem), 1e-4));
    OK(xfas_solver_set_sweeps(xfas_elliptic_solver(problem), 1));
    OK(xfas_elliptic_solve(problem));
    return problem;
}

START_TEST(links_give_the_answer_of_the_reference)
{
    test_build build = build_number(_i);
    xfas_device *device = test_device(build.precision);
    int64_t usual = device->small_cells;
    device->small_cells = FEW_CELLS;
    xfas_elliptic *problem = solved_around_pockets(device, build.dimensions);
    device->small_cells = usual;
    xfas_elliptic *expected = solved_around_pockets(test_reference(build.precision), build.dimensions);
    const xfas_field *p = part_of(expected, XFAS_SOLUTION);
    ck_assert_double_le(greatest_difference(part_of(problem, XFAS_SOLUTION), p), 1e-4 * greatest_size(p));
    ck_assert_int_le(xfas_solver_cycles(xfas_elliptic_solver(problem)),
                     xfas_solver_cycles(xfas_elliptic_solver(expected)) + 1);
    ck_assert_uint_gt(xfas_elliptic_pockets(problem), 0);
    ck_assert_uint_eq(xfas_elliptic_pockets(problem), xfas_elliptic_pockets(expected));
    xfas_elliptic_destroy(problem);
    xfas_elliptic_destroy(expected);
}
END_TEST

static xfas_medium *solved_medium(xfas_device *device, int dimensions, int phase_count, uint8_t *phases,
                                  size_t cells)
{
    xfas_grid *grid = make_grid(device, box_for(dimensions));
    xfas_medium *medium;
    OK(xfas_medium_create(grid, &medium));
    xfas_grid_destroy(grid);
    for (size_t n = 0; n < cells; n++)
        phases[n] = (uint8_t)(xfas_random(3, n) < 0.2 ? 0 : 1 + (int)(xfas_random(4, n) * phase_count));
    for (int phase = 1; phase <= phase_count; phase++)
        OK(xfas_medium_set_conductivity(medium, phase, phase * phase));
    OK(xfas_medium_lend_phases(medium, phases));
    OK(xfas_solver_set_tolerance(xfas_medium_solver(medium), 1e-4));
    OK(xfas_medium_solve(medium, dimensions - 1));
    return medium;
}

START_TEST(phases_give_the_conductivity_of_the_reference)
{
    test_build build = build_number(_i);
    uint8_t phases[9 * 6 * 5];
    xfas_medium *media[2];
    xfas_field *fluxes[2];
    for (int n = 0; n < 2; n++) {
        media[n] = solved_medium(n ? test_reference(build.precision) : test_device(build.precision),
                                 build.dimensions, _i / BUILD_COUNT ? 9 : 1, phases, sizeof phases);
        OK(xfas_medium_field(media[n], XFAS_MEDIUM_FLUX, &fluxes[n]));
    }
    double expected = xfas_medium_number(media[1], XFAS_MEDIUM_CONDUCTIVITY, build.dimensions - 1);
    ck_assert_double_gt(expected, 0);
    ck_assert_double_eq_tol(xfas_medium_number(media[0], XFAS_MEDIUM_CONDUCTIVITY, build.dimensions - 1), expected,
                            1e-5 * expected);
    ck_assert_double_le(greatest_difference(fluxes[0], fluxes[1]), 1e-3 * greatest_size(fluxes[1]));
    xfas_medium_destroy(media[0]);
    xfas_medium_destroy(media[1]);
}
END_TEST

START_TEST(a_coefficient_that_is_no_longer_0_may_have_the_plain_cycle)
{
    uint64_t bytes;
    xfas_elliptic *problem = make_problem(test_reference(XFAS_DOUBLE), SQUARE(8), XFAS_CELLS);
    fill_with(part_of(problem, XFAS_B), speckle, &(double){0.7});
    OK(xfas_elliptic_solve(problem));
    OK(xfas_solver_set_pieces(xfas_elliptic_solver(problem), XFAS_OFF));
    REFUSED(xfas_elliptic_bytes(problem, &bytes), XFAS_ERROR_INPUT, "a coefficient of 0");
    OK(xfas_field_fill(part_of(problem, XFAS_B), 2));
    OK(xfas_elliptic_bytes(problem, &bytes));
    xfas_elliptic_destroy(problem);
}
END_TEST

Suite *pieces_suite(void);
Suite *pieces_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "pieces");
    add_for_builds(tests, links_give_the_answer_of_the_reference, 1);
    add_for_builds(tests, phases_give_the_conductivity_of_the_reference, 2);
    tcase_add_test(tests, a_coefficient_that_is_no_longer_0_may_have_the_plain_cycle);
    return suite;
}
