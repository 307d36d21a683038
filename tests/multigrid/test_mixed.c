/* Corrections in single precision give what double precision gives. */
#include "device/device.h"
#include "sample.h"

static xfas_solver *solved(xfas_elliptic *problem, xfas_choice mixed, double tolerance)
{
    xfas_solver *solver = xfas_elliptic_solver(problem);
    OK(xfas_solver_set_mixed(solver, mixed));
    OK(xfas_solver_set_cycle(solver, XFAS_CYCLE_V));
    OK(xfas_solver_set_krylov(solver, XFAS_KRYLOV_OFF));
    OK(xfas_solver_set_tolerance(solver, tolerance));
    OK(xfas_elliptic_solve(problem));
    ck_assert_int_eq(xfas_solver_used_mixed(solver), mixed == XFAS_ON);
    return solver;
}

/* Destroys both. */
static void expect_alike(xfas_elliptic **problems, double tolerance, int more_cycles)
{
    const xfas_solver *lean = solved(problems[0], XFAS_OFF, tolerance),
                      *mixed = solved(problems[1], XFAS_ON, tolerance);
    ck_assert_int_eq(xfas_solver_outcome(mixed), xfas_solver_outcome(lean));
    ck_assert_int_le(xfas_solver_cycles(mixed), xfas_solver_cycles(lean) + more_cycles);
    const xfas_field *answer = part_of(problems[0], XFAS_SOLUTION);
    ck_assert_double_le(greatest_difference(part_of(problems[1], XFAS_SOLUTION), answer),
                        fmax(1e3 * tolerance, 1e-11) * greatest_size(answer));
    xfas_elliptic_destroy(problems[0]);
    xfas_elliptic_destroy(problems[1]);
}

START_TEST(random_problems_end_alike)
{
    uint64_t seed = 900 + (uint64_t)_i, used = 0;
    sample drawn = {
        .seed = seed, .box = {2 + _i % 2, {1, 1, 1}, {1, 1, 1}}, .a = pick(seed, &used, 3), .sides_vary = true};
    drawn.centring = (xfas_centring)(pick(seed, &used, drawn.box.dimensions + 1) - 1);
    for (int axis = 0; axis < drawn.box.dimensions; axis++) {
        bool is_periodic = pick(seed, &used, 4) == 0;
        drawn.box.cells[axis] = 3 + pick(seed, &used, _i % 2 ? 45 : 300);
        drawn.box.size[axis] = drawn.box.cells[axis] * (pick(seed, &used, 3) ? 0.01 : 0.04);
        for (int high = 0; high < 2; high++)
            drawn.sides[2 * axis + high] = "dnrp"[is_periodic ? 3 : pick(seed, &used, 3)];
    }
    drawn.b_contrast = 3 * pick(seed, &used, 2);
    drawn.a_varies = pick(seed, &used, 2);
    xfas_device *device = test_device(XFAS_DOUBLE);
    expect_alike((xfas_elliptic *[]){sample_problem(device, &drawn), sample_problem(device, &drawn)},
                 _i % 3 ? 1e-10 : 0, 3);
}
END_TEST

static double scaled_lumpy(const double *x, const void *factor)
{
    return *(const double *)factor * lumpy(x, NULL);
}

static double mild(const double *x, const void *factor)
{
    return *(const double *)factor * (2 + sin(5 * x[0] + 3 * x[1]));
}

/* Each is far outside the range of single precision. */
START_TEST(any_units_will_do)
{
    static const struct {
        double length, b, f;
    } units[] = {{1e-60, 1, 1},     {1e60, 1, 1},          {1, 1e-120, 1e-50},
                 {1, 1e120, 1e200}, {1e-9, 1e-80, 1e-250}, {1, 1, 1e280}};
    double length = units[_i / 2].length, b = units[_i / 2].b, a = b / length / length;
    xfas_elliptic *problems[2];
    for (int n = 0; n < 2; n++) {
        problems[n] =
            make_problem(test_device(XFAS_DOUBLE), (test_box){2, {96, 80, 1}, {length, length, 1}}, XFAS_CELLS);
        OK(xfas_boundary_set_robin(xfas_elliptic_boundary(problems[n]), XFAS_XMAX, 1, length / 3, 0));
        OK(xfas_elliptic_set_a(problems[n], a));
        OK(xfas_elliptic_set_b(problems[n], b));
        if (_i % 2) {
            fill_with(part_of(problems[n], XFAS_A), mild, &a);
            fill_with(part_of(problems[n], XFAS_B), mild, &b);
        }
        fill_with(part_of(problems[n], XFAS_SOURCE), scaled_lumpy, &units[_i / 2].f);
    }
    expect_alike(problems, 1e-10, 1);
}
END_TEST

/* The constant mode of e is then so large that single precision holds little else of it. */
START_TEST(nearly_singular_problems_end_alike)
{
    xfas_elliptic *problems[2];
    for (int n = 0; n < 2; n++) {
        problems[n] = make_problem(test_device(XFAS_DOUBLE), SQUARE(64), XFAS_CELLS);
        OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(problems[n]), XFAS_ALL_SIDES, 0));
        OK(xfas_elliptic_set_a(problems[n], (double[]){1e-4, 1e-7, 1e-9}[_i]));
        fill_with(part_of(problems[n], XFAS_SOURCE), lumpy, NULL);
    }
    expect_alike(problems, 0, 6);
}
END_TEST

START_TEST(one_that_is_singular_but_for_round_off_does_not_mix)
{
    xfas_elliptic *problem = make_problem(test_device(XFAS_DOUBLE), SQUARE(64), XFAS_CELLS);
    OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES, 0));
    OK(xfas_elliptic_set_a(problem, 1e-18));
    OK(xfas_solver_set_mixed(xfas_elliptic_solver(problem), XFAS_ON));
    OK(xfas_field_fill(part_of(problem, XFAS_SOLUTION), 1));
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), 1));
    OK(xfas_elliptic_solve(problem));
    ck_assert_int_gt(xfas_solver_cycles(xfas_elliptic_solver(problem)), 0);
    ck_assert(!xfas_solver_used_mixed(xfas_elliptic_solver(problem)));
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(new_coefficients_reach_the_inner_operator)
{
    xfas_elliptic *problems[2];
    for (int n = 0; n < 2; n++) {
        problems[n] = make_problem(test_device(XFAS_DOUBLE), SQUARE(64), XFAS_CELLS);
        fill_with(part_of(problems[n], XFAS_SOURCE), lumpy, NULL);
        fill_with(part_of(problems[n], XFAS_A), mild, &(double){1});
        fill_with(part_of(problems[n], XFAS_B), mild, &(double){1});
        solved(problems[n], n ? XFAS_ON : XFAS_OFF, 1e-10);
        fill_with(part_of(problems[n], _i ? XFAS_A : XFAS_B), mild, &(double){_i ? 3000 : 1e-3});
    }
    expect_alike(problems, 1e-10, 1);
}
END_TEST

START_TEST(auto_takes_only_memory_that_is_to_spare)
{
    xfas_device *device = test_device(XFAS_DOUBLE);
    cl_ulong memory = device->info.memory;
    uint64_t lean, roomy, tight, held = xfas_device_count(device, XFAS_COUNT_BYTES);
    xfas_elliptic *problem = make_problem(device, CUBE(128), XFAS_CELLS);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    OK(xfas_elliptic_bytes(problem, &roomy));
    OK(xfas_solver_set_mixed(solver, XFAS_OFF));
    OK(xfas_elliptic_bytes(problem, &lean));
    ck_assert_double_gt((double)roomy, 1.4 * (double)lean);
    device->info.memory = _i ? held + lean : memory;
    OK(xfas_solver_set_mixed(solver, XFAS_AUTO));
    OK(xfas_elliptic_bytes(problem, &tight));
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), 1));
    xfas_status status = xfas_elliptic_solve(problem);
    device->info.memory = memory;
    OK(status);
    ck_assert_uint_eq(tight, _i ? lean : roomy);
    ck_assert_uint_le(xfas_device_count(device, XFAS_COUNT_BYTES) - held, tight);
    ck_assert_int_eq(xfas_solver_used_mixed(solver), !_i);
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(what_cannot_mix_is_refused)
{
    xfas_elliptic *problem =
        make_problem(_i == 2 ? test_reference(XFAS_DOUBLE) : test_device(XFAS_DOUBLE), SQUARE(8), XFAS_CELLS);
    OK(xfas_solver_set_mixed(xfas_elliptic_solver(problem), XFAS_ON));
    OK(xfas_elliptic_set_nonlinear(problem, _i == 0 ? XFAS_CUBIC : XFAS_LINEAR, 1));
    OK(xfas_solver_set_krylov(xfas_elliptic_solver(problem), _i == 1 ? XFAS_KRYLOV_ON : XFAS_KRYLOV_AUTO));
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_INPUT,
            ((const char *[]){"linear", "conjugate", "reference"})[_i]);
    xfas_elliptic_destroy(problem);
}
END_TEST

Suite *mixed_suite(void);
Suite *mixed_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "mixed");
    tcase_add_loop_test(tests, random_problems_end_alike, 0, 60);
    tcase_add_loop_test(tests, any_units_will_do, 0, 12);
    tcase_add_loop_test(tests, nearly_singular_problems_end_alike, 0, 3);
    tcase_add_test(tests, one_that_is_singular_but_for_round_off_does_not_mix);
    tcase_add_loop_test(tests, new_coefficients_reach_the_inner_operator, 0, 2);
    tcase_add_loop_test(tests, auto_takes_only_memory_that_is_to_spare, 0, 2);
    tcase_add_loop_test(tests, what_cannot_mix_is_refused, 0, 3);
    return suite;
}
