/* A step of the lid-driven cavity at Re = 1000, in each storage, and with a solid in it. */
#include "base/timing.h"
#include "cli/bench/bench.h"

#include <math.h>
#include <stdlib.h>

enum {
    WARM_STEPS = 50,
    TIMED_STEPS = 11
};

/* It is a third as wide as the box, and lies near the lid, where the flow is. */
static xfas_status add_ball(bench *run, grid_shape shape, xfas_model *flow)
{
    xfas_field *distance;
    XFAS_TRY(xfas_solid_set_kind(xfas_flow_solid(flow), XFAS_SOLID_SHAPE));
    XFAS_TRY(xfas_solid_field(xfas_flow_solid(flow), &distance));
    const xfas_grid *grid = xfas_field_grid(distance);
    const double centre[3] = {0.5, 0.7, 0.5};
    double *values = malloc((size_t)cell_count(shape) * sizeof *values);
    XFAS_CHECK_ALLOCATED(values, &run->command->error);
    for (int64_t n = 0; n < (int64_t)cell_count(shape); n++) {
        double squares = 0;
        int64_t rest = n;
        for (int axis = 0; axis < shape.dimensions && axis < 3; rest /= shape.cells[axis++])
            squares +=
                pow(xfas_grid_position(grid, XFAS_CELLS, axis, (int)(rest % shape.cells[axis])) - centre[axis], 2);
        values[n] = sqrt(squares) - 1.0 / 6;
    }
    xfas_status status = xfas_field_write(distance, values);
    free(values);
    return status;
}

xfas_status bench_start_cavity(bench *run, grid_shape shape, cavity_choice choice, xfas_model **flow)
{
    xfas_grid *grid;
    *flow = NULL;
    XFAS_TRY(xfas_grid_create(run->device, shape.dimensions, shape.cells, &grid));
    xfas_status status = xfas_flow_create(grid, flow);
    xfas_grid_destroy(grid);
    XFAS_TRY(status);
    XFAS_TRY(xfas_flow_set_viscosity(*flow, 1e-3));
    XFAS_TRY(xfas_flow_set_order(*flow, choice.order));
    XFAS_TRY(xfas_flow_set_storage(*flow, choice.storage));
    XFAS_TRY(xfas_flow_set_side(*flow, XFAS_YMAX, XFAS_FLOW_WALL, (double[]){1, 0, 0}));
    if (choice.has_ball)
        XFAS_TRY(add_ball(run, shape, *flow));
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

static xfas_status check_flow(bench *run, const xfas_model *flow)
{
    XFAS_CHECK(xfas_model_number(flow, "max_divergence") < 1e-2 && xfas_model_number(flow, "max_speed") < 1 &&
                   xfas_model_number(flow, "kinetic_energy") > 0,
               &run->command->error, XFAS_ERROR_SOLVE, "a timed flow was wrong; run 'xfas verify'");
    return XFAS_OK;
}

static xfas_status flow_row(bench *run, grid_shape shape, cavity_choice scheme, double cycle_seconds,
                            xfas_model **started)
{
    XFAS_TRY(bench_start_cavity(run, shape, scheme, started));
    static const char *const storages[] = {"lean", "classical", "auto"};
    xfas_model *flow = *started;
    double times[TIMED_STEPS];
    for (int step = 0; step < TIMED_STEPS; step++) {
        double start = xfas_now();
        XFAS_TRY(bench_step(flow));
        times[step] = xfas_now() - start;
    }
    XFAS_TRY(check_flow(run, flow));
    double seconds = xfas_median(times, TIMED_STEPS);
    bench_add_row(run, shape,
                  json_pack("{si ss sf sf sf sf sf}", "order", scheme.order, "storage", storages[scheme.storage],
                            "step_seconds", seconds, "v_cycles", seconds / cycle_seconds, "pressure_cycles",
                            xfas_model_number(flow, "pressure_cycles"), "seconds_per_unit_time",
                            seconds / xfas_model_number(flow, "dt"), "bytes_per_cell",
                            (double)xfas_device_count(run->device, XFAS_COUNT_BYTES) / cell_count(shape)));
    return XFAS_OK;
}

static xfas_status flow_rows(bench *run, grid_shape shape)
{
    cycle_cost cycle = {0};
    XFAS_TRY(bench_time_cycle(run, run->device, shape, &cycle));
    static const cavity_choice schemes[] = {{.order = 1, .storage = XFAS_STORAGE_LEAN},
                                            {.order = 1, .storage = XFAS_STORAGE_CLASSICAL},
                                            {.order = 2, .storage = XFAS_STORAGE_LEAN},
                                            {.order = 2, .storage = XFAS_STORAGE_CLASSICAL},
                                            {.order = 2, .storage = XFAS_STORAGE_AUTO}};
    for (int n = 0; n < XFAS_LENGTH(schemes); n++) {
        xfas_model *flow;
        xfas_status status = flow_row(run, shape, schemes[n], cycle.seconds, &flow);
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
    "flow", "a step of the Re = 1000 cavity in each storage, and its cost in V(2,2) cycles of that grid",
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

/* The two flows step in turns, so that the machine's moods fall on both. */
static xfas_status compare_with_ball(bench *run, grid_shape shape, xfas_model **flows)
{
    double times[2][TIMED_STEPS], bytes[2];
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(bench_start_cavity(run, shape, (cavity_choice){.order = 2, .has_ball = n == 1}, &flows[n]));
        bytes[n] = (double)xfas_device_count(run->device, XFAS_COUNT_BYTES);
    }
    for (int turn = 0; turn < 2 * TIMED_STEPS; turn++) {
        double start = xfas_now();
        XFAS_TRY(bench_step(flows[turn % 2]));
        times[turn % 2][turn / 2] = xfas_now() - start;
    }
    XFAS_TRY(check_flow(run, flows[0]));
    XFAS_TRY(check_flow(run, flows[1]));
    double empty = xfas_median(times[0], TIMED_STEPS), with_ball = xfas_median(times[1], TIMED_STEPS);
    bench_add_row(run, shape,
                  json_pack("{sf sf sf sf sf}", "empty_seconds", empty, "step_seconds", with_ball, "ratio",
                            with_ball / empty, "pressure_cycles", xfas_model_number(flows[1], "pressure_cycles"),
                            "bytes_per_cell", (bytes[1] - bytes[0]) / cell_count(shape)));
    return XFAS_OK;
}

static xfas_status solid_row(bench *run, grid_shape shape)
{
    xfas_model *flows[2] = {NULL, NULL};
    xfas_status status = compare_with_ball(run, shape, flows);
    xfas_model_destroy(flows[0]);
    xfas_model_destroy(flows[1]);
    return status;
}

static xfas_status measure_solids(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(2, 1024), cube_of(3, 128)}, 2, solid_row);
}

const bench_table solids_table = {
    "solids", "a step of that cavity with a ball in it, against one without, both in lean storage",
    (const bench_column[]){{"cells", "cells", -16, 0, 0},
                           {"empty_seconds", "without, ms", 11, 1, 1e3},
                           {"step_seconds", "with, ms", 8, 1, 1e3},
                           {"ratio", "ratio", 5, 2, 1},
                           {"pressure_cycles", "pressure cycles", 15, 0, 1},
                           {"bytes_per_cell", "bytes/cell", 10, 1, 1},
                           {0}},
    measure_solids, true};
