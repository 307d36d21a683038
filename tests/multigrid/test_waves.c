/* Steps that run as a wave give the same bits as steps that run in turn. */
#include "device/device.h"
#include "portable.h"
#include "sample.h"

static xfas_elliptic *cycled(xfas_device *device, const sample *drawn, size_t wave_bytes, uint64_t *launches)
{
    device->wave_bytes = wave_bytes;
    xfas_elliptic *problem = sample_problem(device, drawn);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    OK(xfas_solver_set_max_cycles(solver, 1));
    OK(xfas_solver_set_tolerance(solver, 0));
    OK(xfas_solver_set_sweeps(solver, 1 + (int)(drawn->seed % 5)));
    OK(xfas_solver_set_ordering(solver, drawn->seed % 7 ? XFAS_ORDERING_X : XFAS_ORDERING_U));
    *launches = xfas_device_count(device, XFAS_COUNT_LAUNCHES);
    ck_assert_int_le(xfas_elliptic_solve(problem), XFAS_ERROR_SOLVE);
    *launches = xfas_device_count(device, XFAS_COUNT_LAUNCHES) - *launches;
    return problem;
}

static void expect_same_bits(xfas_precision precision, const sample *drawn, size_t wave_bytes, int slabs)
{
    xfas_device *device = test_device(precision);
    xfas_device before = *device;
    uint64_t launches[2];
    device->info.compute_units = (cl_uint)slabs;
    xfas_elliptic *in_turn = cycled(device, drawn, 0, &launches[0]),
                  *waved = cycled(device, drawn, wave_bytes, &launches[1]);
    device->info.compute_units = before.info.compute_units;
    device->wave_bytes = before.wave_bytes;
    ck_assert_uint_lt(launches[1], launches[0]);
    ck_assert_double_eq(greatest_difference(part_of(waved, XFAS_SOLUTION), part_of(in_turn, XFAS_SOLUTION)), 0);
    double residual = xfas_solver_residual(xfas_elliptic_solver(in_turn));
    ck_assert_double_le(fabs(xfas_solver_residual(xfas_elliptic_solver(waved)) - residual),
                        100 * epsilon_of(precision) * residual);
    xfas_elliptic_destroy(in_turn);
    xfas_elliptic_destroy(waved);
}

START_TEST(small_tiles_cross_a_seam)
{
    test_build build = build_number(_i);
    const sample drawn[] = {{1, {2, {67, 53, 1}, {1.3, 1}}, XFAS_CELLS, "dnrd", .a = 1},
                            {1, {3, {5, 3, 53}, {0.1, 0.06, 1}}, XFAS_CELLS, "dnrdnd", .a = 1}};
    expect_same_bits(build.precision, &drawn[build.dimensions - 2], 2000, 2);
}
END_TEST

START_TEST(random_problems_tiles_and_slabs)
{
    uint64_t seed = (uint64_t)_i, used = 0;
    int dimensions = 2 + _i % 2, slabs = 2 + pick(seed, &used, 3);
    sample drawn = {.seed = seed, .box = {dimensions, {1, 1, 1}, {1, 1, 1}}, .a = 1};
    drawn.centring = (xfas_centring)(pick(seed, &used, dimensions + 1) - 1);
    for (int axis = 0; axis < dimensions; axis++) {
        int cells =
            axis + 1 == dimensions ? 26 * slabs + pick(seed, &used, 30) : 2 + pick(seed, &used, axis ? 20 : 150);
        drawn.box.cells[axis] = cells;
        drawn.box.size[axis] = cells * (pick(seed, &used, 3) ? 0.01 : 0.03);
        drawn.sides[2 * axis] = "dnr"[pick(seed, &used, 3)];
        drawn.sides[2 * axis + 1] = "dnr"[pick(seed, &used, 3)];
    }
    drawn.b_contrast = (double[]){0, 4, 1000}[pick(seed, &used, 3)];
    drawn.term = pick(seed, &used, 4) ? XFAS_LINEAR : XFAS_CUBIC;
    expect_same_bits(XFAS_DOUBLE, &drawn, (size_t)500 << pick(seed, &used, 10), slabs);
}
END_TEST

Suite *waves_suite(void);
Suite *waves_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "waves");
    if (!test_device(XFAS_SINGLE)->gpu_shape)
        add_for_builds(tests, small_tiles_cross_a_seam, 1);
    if (!test_device(XFAS_SINGLE)->gpu_shape && !getenv("XFAS_TEST_CAPTURE"))
        tcase_add_loop_test(tests, random_problems_tiles_and_slabs, 0, 80);
    return suite;
}
