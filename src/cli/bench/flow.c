/* A step of the lid-driven cavity at Re = 1000, in lean and in classical storage. */
#include "base/timing.h"
#include "cli/bench/bench.h"

enum {
    WARM_STEPS = 20,
    TIMED_STEPS = 11
};

xfas_status bench_start_cavity(bench *run, grid_shape shape, int order, xfas_storage storage, xfas_model **flow)
{
    xfas_grid *grid;
    *flow = NULL;
    XFAS_TRY(xfas_grid_create(run->device, shape.dimensions, shape.cells, &grid));
    xfas_status status = xfas_flow_create(grid, flow);
    xfas_grid_destroy(grid);
    XFAS_TRY(status);
    XFAS_TRY(xfas_flow_set_viscosity(*flow, 1e-3));
    XFAS_TRY(xfas_flow_set_order(*flow, order));
    XFAS_TRY(xfas_flow_set_storage(*flow, storage));
    XFAS_TRY(xfas_flow_set_side(*flow, XFAS_YMAX, XFAS_FLOW_WALL, (double[]){1, 0, 0}));
    XFAS_TRY(xfas_model_start(*flow));
    for (int step = 0; step < WARM_STEPS; step++)
        XFAS_TRY(bench_step(*flow));
    return XFAS_OK;
}

xfas_status bench_step(xfas_model *model)
{
    double dt;
    XFAS_TRY(xfas_model_step_limit(model, 0.5, &dt));
    return xfas_model_step(model, dt);
}

static xfas_status flow_row(bench *run, grid_shape shape, int scheme, double cycle_seconds, xfas_model **started)
{
    XFAS_TRY(bench_start_cavity(run, shape, 1 + scheme / 2, (xfas_storage)(scheme % 2), started));
    xfas_model *flow = *started;
    double times[TIMED_STEPS];
    for (int step = 0; step < TIMED_STEPS; step++) {
        double start = xfas_now();
        XFAS_TRY(bench_step(flow));
        times[step] = xfas_now() - start;
    }
    XFAS_CHECK(xfas_model_number(flow, "max_divergence") < 1e-2 && xfas_model_number(flow, "max_speed") < 1 &&
                   xfas_model_number(flow, "kinetic_energy") > 0,
               &run->command->error, XFAS_ERROR_SOLVE, "a timed flow was wrong; run 'xfas verify'");
    double seconds = xfas_median(times, TIMED_STEPS);
    bench_add_row(run, shape,
                  json_pack("{si ss sf sf sf sf sf}", "order", 1 + scheme / 2, "storage",
                            scheme % 2 ? "classical" : "lean", "step_seconds", seconds, "v_cycles",
                            seconds / cycle_seconds, "pressure_cycles", xfas_model_number(flow, "pressure_cycles"),
                            "seconds_per_unit_time", seconds / xfas_model_number(flow, "dt"), "bytes_per_cell",
                            (double)xfas_device_count(run->device, XFAS_COUNT_BYTES) / cell_count(shape)));
    return XFAS_OK;
}

static xfas_status flow_rows(bench *run, grid_shape shape)
{
    cycle_cost cycle = {0};
    XFAS_TRY(bench_time_cycle(run, run->device, shape, &cycle));
    for (int scheme = 0; scheme < 4; scheme++) {
        xfas_model *flow;
        xfas_status status = flow_row(run, shape, scheme, cycle.seconds, &flow);
        xfas_model_destroy(flow);
        XFAS_TRY(status);
    }
    return XFAS_OK;
}

static xfas_status measure(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(3, 128)}, 1, flow_rows);
}

const bench_table flow_table = {
    "flow", "a step of the Re = 1000 cavity at default settings, and its cost in V(2,2) cycles of that grid",
    (const bench_column[]){{"cells", "cells", -16, 0, 0},
                           {"order", "order", -5, 0, 0},
                           {"storage", "storage", -9, 0, 0},
                           {"step_seconds", "step ms", 8, 1, 1e3},
                           {"v_cycles", "V-cycles", 8, 1, 1},
                           {"pressure_cycles", "pressure cycles", 15, 0, 1},
                           {"seconds_per_unit_time", "s per unit time", 15, 1, 1},
                           {"bytes_per_cell", "bytes/cell", 10, 1, 1},
                           {0}},
    measure, true};
