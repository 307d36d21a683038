/* The time of a cycle, on the published test. */
#include "base/timing.h"
#include "cli/bench/bench.h"

#include <math.h>

enum {
    TIMED_CYCLES = 7,
    REFERENCE_CYCLES = 3
};

typedef struct {
    const xfas_device *device;
    double previous, seconds[TIMED_CYCLES];
    uint64_t launches_before, launches;
} cycle_clock;

static void time_cycle(void *context, int cycle, double residual)
{
    (void)residual;
    cycle_clock *clock = context;
    double now = xfas_now();
    if (cycle > 0)
        clock->seconds[cycle - 1] = now - clock->previous;
    clock->previous = now;
    clock->launches = xfas_device_count(clock->device, XFAS_COUNT_LAUNCHES) - clock->launches_before;
    clock->launches_before += clock->launches;
}

/* A fast wrong answer must not count: the error has to be near that of the discretisation, 1.4 h^2 at most per
 * axis. */
xfas_status bench_check_answer(bench *run, published_test *test, grid_shape shape, double *error)
{
    double allowed = 2e-3;
    XFAS_TRY(published_error(test, error));
    if (xfas_solver_outcome(test->solver) != XFAS_MAX_CYCLES)
        allowed = 1e-6;
    for (int axis = 0; axis < shape.dimensions; axis++)
        allowed += (shape.cells[axis] < 8 ? 20.0 : 2.0) / shape.cells[axis] / shape.cells[axis];
    XFAS_CHECK(*error <= allowed, &run->command->error, XFAS_ERROR_SOLVE,
               "a timed solve was wrong, with an error of %g; run 'xfas verify'", *error);
    return XFAS_OK;
}

typedef struct {
    const char *name;
    xfas_choice mixed, fused;
} cycle_variant;

static xfas_status time_cycles(bench *run, xfas_device *device, grid_shape shape, cycle_variant variant,
                               published_test *test, cycle_cost *cost)
{
    cycle_clock clock = {.device = device};
    double error, held = (double)xfas_device_count(device, XFAS_COUNT_BYTES);
    XFAS_TRY(published_create(device, shape, false, test, &run->command->error));
    XFAS_TRY(xfas_solver_set_cycle(test->solver, XFAS_CYCLE_V));
    XFAS_TRY(xfas_solver_set_mixed(test->solver, variant.mixed));
    XFAS_TRY(xfas_solver_set_fused(test->solver, variant.fused));
    XFAS_TRY(xfas_solver_set_monitor(test->solver, time_cycle, &clock));
    XFAS_TRY(published_solve(test, 0, 0, device_is_reference(device) ? REFERENCE_CYCLES : TIMED_CYCLES));
    *cost = (cycle_cost){xfas_median(clock.seconds, xfas_max(1, xfas_solver_cycles(test->solver))),
                         (double)xfas_device_count(device, XFAS_COUNT_BYTES) - held, (double)clock.launches};
    return bench_check_answer(run, test, shape, &error);
}

static xfas_status time_variant(bench *run, xfas_device *device, grid_shape shape, cycle_variant variant,
                                cycle_cost *cost)
{
    published_test test;
    xfas_status status = time_cycles(run, device, shape, variant, &test, cost);
    published_release(&test);
    return status;
}

xfas_status bench_time_cycle(bench *run, xfas_device *device, grid_shape shape, cycle_cost *cost)
{
    return time_variant(run, device, shape, (cycle_variant){.mixed = XFAS_OFF, .fused = XFAS_AUTO}, cost);
}

static xfas_status time_elsewhere(bench *run, const char *selector, xfas_precision precision, grid_shape shape,
                                  double *seconds)
{
    xfas_device *device;
    cycle_cost cost = {.seconds = (double)NAN};
    xfas_status status = xfas_device_open(selector, precision, &device);
    if (status == XFAS_OK)
        status = bench_time_cycle(run, device, shape, &cost);
    if (status == XFAS_ERROR_MEMORY) /* a GPU may have more memory than its host */
        status = XFAS_OK;
    explained(run->command, device, status);
    xfas_device_destroy(device);
    *seconds = cost.seconds;
    return status;
}

/* The least traffic of a cycle: on each level two triads, and the coarse f and p written and the coarse p read. */
static double least_triads(grid_shape shape)
{
    double coarse = 1.0 / (1 << shape.dimensions);
    return (2 + coarse) / (1 - coarse);
}

static xfas_status cycle_row(bench *run, grid_shape shape)
{
    cycle_cost cost = {0};
    XFAS_TRY(bench_time_cycle(run, run->device, shape, &cost));
    double triad = (double)NAN, reference = cost.seconds, cells = cell_count(shape);
    xfas_precision precision = xfas_device_precision(run->device);
    if (!device_is_reference(run->device)) {
        XFAS_TRY(xfas_device_time_triad(run->device, (uint64_t)cells, &triad));
        XFAS_TRY(time_elsewhere(run, "reference", precision, shape, &reference));
    }
    bench_add_row(run, shape,
                  json_pack("{sf sf so so so so so so sf sf}", "cycle_seconds", cost.seconds, "seconds_per_cell",
                            cost.seconds / cells, "reference_seconds", xfas_json_number(reference), "speedup",
                            xfas_json_number(reference / cost.seconds), "triad_seconds", xfas_json_number(triad),
                            "triad_bytes_per_second",
                            xfas_json_number((precision == XFAS_DOUBLE ? 24 : 12) * cells / triad), "triads",
                            xfas_json_number(cost.seconds / triad), "bandwidth_share",
                            xfas_json_number(least_triads(shape) * triad / cost.seconds), "launches", cost.launches,
                            "bytes_per_cell", cost.bytes / cells));
    return XFAS_OK;
}

static xfas_status measure_cycles(bench *run)
{
    const grid_shape usual[] = {cube_of(2, 1024), cube_of(2, 2048), cube_of(2, 4096),  cube_of(3, 128),
                                cube_of(3, 256),  cube_of(2, 8192), cube_of(2, 16384), cube_of(3, 512)};
    return bench_each_grid(run, usual, XFAS_LENGTH(usual) - 3 * !run->command->full, cycle_row);
}

const bench_table cycle_table = {
    "cycle",
    "one V(2,2) cycle with its norm, with mixed = off. A triad is p = c p + f over as many cells, and sets the "
    "bandwidth;\n"
    "the share is the part of it that the least possible traffic would use in the cycle's time",
    (const bench_column[]){{"cells", "cells", -16, 0, 0},
                           {"cycle_seconds", "ms", 9, 2, 1e3},
                           {"seconds_per_cell", "ns/cell", 7, 2, 1e9},
                           {"reference_seconds", "reference ms", 12, 1, 1e3},
                           {"speedup", "speed-up", 8, 1, 1},
                           {"triads", "triads", 6, 1, 1},
                           {"triad_bytes_per_second", "GB/s", 6, 1, 1e-9},
                           {"bandwidth_share", "share %", 7, 0, 100},
                           {"launches", "launches", 8, 0, 1},
                           {"bytes_per_cell", "bytes/cell", 10, 1, 1},
                           {0}},
    measure_cycles, false};

static xfas_status variant_rows(bench *run, grid_shape shape)
{
    static const cycle_variant variants[] = {{"plain", XFAS_OFF, XFAS_OFF},
                                             {"fused", XFAS_OFF, XFAS_ON},
                                             {"mixed", XFAS_ON, XFAS_OFF},
                                             {"mixed, fused", XFAS_ON, XFAS_ON},
                                             {"auto", XFAS_AUTO, XFAS_AUTO}};
    double plain = 0;
    for (int n = 0; n < XFAS_LENGTH(variants); n++) {
        cycle_cost cost = {0};
        if (variants[n].mixed == XFAS_ON && xfas_device_precision(run->device) == XFAS_SINGLE)
            continue;
        XFAS_TRY(time_variant(run, run->device, shape, variants[n], &cost));
        plain = n == 0 ? cost.seconds : plain;
        bench_add_row(run, shape,
                      json_pack("{ss sf so sf sf}", "variant", variants[n].name, "cycle_seconds", cost.seconds,
                                "speedup", xfas_json_number(plain / cost.seconds), "launches", cost.launches,
                                "bytes_per_cell", cost.bytes / cell_count(shape)));
    }
    return XFAS_OK;
}

static xfas_status measure_variants(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(2, 4096), cube_of(3, 256)}, 2, variant_rows);
}

const bench_table variant_table = {"variants", "that cycle with each choice of solver.mixed and solver.fused",
                                   (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                          {"variant", "variant", -12, 0, 0},
                                                          {"cycle_seconds", "ms", 9, 2, 1e3},
                                                          {"speedup", "speed-up", 8, 2, 1},
                                                          {"launches", "launches", 8, 0, 1},
                                                          {"bytes_per_cell", "bytes/cell", 10, 1, 1},
                                                          {0}},
                                   measure_variants, true};

static xfas_status precision_row(bench *run, grid_shape shape)
{
    double seconds[2] = {(double)NAN};
    if (xfas_device_info_number(xfas_device_about(run->device), XFAS_INFO_HAS_DOUBLE))
        XFAS_TRY(time_elsewhere(run, run->selector, XFAS_DOUBLE, shape, &seconds[0]));
    XFAS_TRY(time_elsewhere(run, run->selector, XFAS_SINGLE, shape, &seconds[1]));
    if (isnan(seconds[1]))
        return XFAS_ERROR_MEMORY;
    bench_add_row(run, shape,
                  json_pack("{so so so}", "double_seconds", xfas_json_number(seconds[0]), "single_seconds",
                            xfas_json_number(seconds[1]), "ratio", xfas_json_number(seconds[0] / seconds[1])));
    return XFAS_OK;
}

static xfas_status measure_precisions(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(2, 4096), cube_of(3, 256)}, 2, precision_row);
}

const bench_table precision_table = {"precisions", "that cycle in both precisions",
                                     (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                            {"double_seconds", "double ms", 9, 2, 1e3},
                                                            {"single_seconds", "single ms", 9, 2, 1e3},
                                                            {"ratio", "ratio", 6, 2, 1},
                                                            {0}},
                                     measure_precisions, false};
