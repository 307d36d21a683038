/* Fused steps give the same bits as steps that run in turn: waves in the CPU shape, and tiles in the GPU shape. */
#include "device/device.h"
#include "portable.h"
#include "sample.h"

/* What a device is made to look like, so that a tiny problem takes the paths of a large one. */
typedef struct {
    size_t wave_bytes;
    int slabs;
    cl_ulong local_memory;
} device_guise;

static xfas_elliptic *cycled(xfas_device *device, const sample *drawn, xfas_choice fused, uint64_t *launches)
{
    xfas_elliptic *problem = sample_problem(device, drawn);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    OK(xfas_solver_set_pieces(solver, XFAS_OFF));
    bool mixes = drawn->seed % 4 == 3 && drawn->term == XFAS_LINEAR && drawn->b_contrast < 10;
    OK(xfas_solver_set_fused(solver, fused));
    OK(xfas_solver_set_mixed(solver, mixes ? XFAS_ON : XFAS_OFF));
    OK(xfas_solver_set_cycle(solver, (xfas_cycle)(drawn->seed / 2 % 3)));
    OK(xfas_solver_set_max_cycles(solver, 1 + mixes));
    OK(xfas_solver_set_tolerance(solver, 0));
    OK(xfas_solver_set_sweeps(solver, 1 + (int)(drawn->seed % 5)));
    OK(xfas_solver_set_ordering(solver, drawn->seed % 7 ? XFAS_ORDERING_X : XFAS_ORDERING_U));
    *launches = xfas_device_count(device, XFAS_COUNT_LAUNCHES);
    ck_assert_int_le(xfas_elliptic_solve(problem), XFAS_ERROR_SOLVE);
    *launches = xfas_device_count(device, XFAS_COUNT_LAUNCHES) - *launches;
    return problem;
}

static void expect_same_bits(xfas_device *device, const sample *drawn, device_guise guise)
{
    xfas_device before = *device;
    uint64_t launches[2];
    device->info.compute_units = (cl_uint)guise.slabs;
    device->info.local_memory =
        guise.local_memory < before.info.local_memory ? guise.local_memory : before.info.local_memory;
    device->wave_bytes = guise.wave_bytes;
    device->small_cells = 300;
    xfas_elliptic *in_turn = cycled(device, drawn, XFAS_OFF, &launches[0]),
                  *fused = cycled(device, drawn, XFAS_ON, &launches[1]);
    device->info = before.info;
    device->wave_bytes = before.wave_bytes;
    device->small_cells = before.small_cells;
    ck_assert_uint_lt(launches[1], launches[0]);
    ck_assert_double_eq(greatest_difference(part_of(fused, XFAS_SOLUTION), part_of(in_turn, XFAS_SOLUTION)), 0);
    double residual = xfas_solver_residual(xfas_elliptic_solver(in_turn));
    ck_assert_double_le(fabs(xfas_solver_residual(xfas_elliptic_solver(fused)) - residual),
                        100 * epsilon_of(device->precision) * residual);
    xfas_elliptic_destroy(in_turn);
    xfas_elliptic_destroy(fused);
}

START_TEST(small_tiles_cross_a_seam)
{
    test_build build = build_number(_i);
    xfas_device *device = test_device(build.precision);
    const sample drawn[][2] = {{{1, {2, {23, 58, 1}, {0.4, 1}}, XFAS_CELLS, "dnpp", .a = 1},
                                {1, {3, {5, 3, 58}, {0.1, 0.06, 1}}, XFAS_CELLS, "ppdnpp", .a = 1}},
                               {{1, {2, {23, 34, 1}, {0.7, 1}}, XFAS_CELLS, "dnpp", .a = 1},
                                {1, {3, {8, 9, 5}, {0.8, 0.9, 0.5}}, XFAS_CELLS, "ppdnrd", .a = 1}}};
    expect_same_bits(device, &drawn[device->gpu_shape][build.dimensions - 2], (device_guise){2000, 2, 32768});
}
END_TEST

static sample random_problem(uint64_t seed, uint64_t *used, int dimensions, int least_last)
{
    sample drawn = {.seed = seed, .box = {dimensions, {1, 1, 1}, {1, 1, 1}}, .a = 1, .sides_vary = true};
    drawn.centring = (xfas_centring)(pick(seed, used, dimensions + 1) - 1);
    for (int axis = 0; axis < dimensions; axis++) {
        bool is_periodic = pick(seed, used, 3) == 0;
        int cells =
            axis + 1 == dimensions ? least_last + pick(seed, used, 30) : 6 + pick(seed, used, axis ? 20 : 150);
        cells = axis == 0 && dimensions == 2 && pick(seed, used, 3) == 0 ? 8 * cells : cells;
        cells = is_periodic ? 2 * (cells / 2) + 28 : cells;
        drawn.box.cells[axis] = cells;
        drawn.box.size[axis] = cells * (pick(seed, used, 3) ? 0.01 : 0.03);
        for (int high = 0; high < 2; high++)
            drawn.sides[2 * axis + high] = "dnrp"[is_periodic ? 3 : pick(seed, used, 3)];
    }
    drawn.b_contrast = (double[]){0, 0, 4, 1000}[pick(seed, used, 4)];
    drawn.a_varies = drawn.b_contrast > 0 && pick(seed, used, 2);
    return drawn;
}

START_TEST(random_problems_in_waves)
{
    uint64_t seed = (uint64_t)_i, used = 0;
    int slabs = 2 + pick(seed, &used, 3);
    sample drawn = random_problem(seed, &used, 2 + pick(seed, &used, 2), 28 * slabs);
    drawn.term = pick(seed, &used, 5) ? XFAS_LINEAR : XFAS_CUBIC;
    expect_same_bits(test_device(XFAS_DOUBLE), &drawn,
                     (device_guise){(size_t)500 << pick(seed, &used, 12), slabs, 0});
}
END_TEST

START_TEST(random_problems_in_tiles)
{
    uint64_t seed = (uint64_t)_i, used = 0;
    sample drawn = random_problem(seed, &used, 2 + pick(seed, &used, 2), 52);
    expect_same_bits(test_device(XFAS_DOUBLE), &drawn,
                     (device_guise){0, 2, 32768 + 4096 * (cl_ulong)pick(seed, &used, 5)});
}
END_TEST

Suite *waves_suite(void);
Suite *waves_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "waves");
    add_for_builds(tests, small_tiles_cross_a_seam, 1);
    if (getenv("XFAS_TEST_CAPTURE"))
        return suite;
    if (test_device(XFAS_SINGLE)->gpu_shape)
        tcase_add_loop_test(tests, random_problems_in_tiles, 0, 40);
    else
        tcase_add_loop_test(tests, random_problems_in_waves, 0, 80);
    return suite;
}
