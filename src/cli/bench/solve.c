/* Whole solves of the published test. */
#include "base/timing.h"
#include "cli/bench/bench.h"

#include <math.h>

enum {
    TIMED_SOLVES = 3
};

typedef struct {
    xfas_cycle cycle;
    double tolerance;
    int max_cycles;
} solve_method;

typedef struct {
    double setup, seconds, error;
    int cycles;
} solve_cost;

static xfas_status time_solve(bench *run, grid_shape shape, solve_method method, published_test *test,
                              solve_cost *cost)
{
    XFAS_TRY(published_create(run->device, shape, false, test, &run->command->error));
    XFAS_TRY(xfas_solver_set_cycle(test->solver, method.cycle));
    XFAS_TRY(xfas_device_wait(run->device));
    double start = xfas_now();
    XFAS_TRY(xfas_elliptic_prepare(test->problem));
    double prepared = xfas_now();
    XFAS_TRY(published_solve(test, method.tolerance, 0, method.max_cycles));
    *cost = (solve_cost){prepared - start, xfas_now() - prepared, 0, xfas_solver_cycles(test->solver)};
    return bench_check_answer(run, test, shape, &cost->error);
}

/* Each solve is of a new problem. The median passes over the one that compiles. */
static xfas_status time_solves(bench *run, grid_shape shape, solve_method method, solve_cost *cost)
{
    double setups[TIMED_SOLVES], solves[TIMED_SOLVES];
    for (int n = 0; n < TIMED_SOLVES; n++) {
        published_test test;
        xfas_status status = time_solve(run, shape, method, &test, cost);
        published_release(&test);
        XFAS_TRY(status);
        setups[n] = cost->setup;
        solves[n] = cost->seconds;
    }
    cost->setup = xfas_median(setups, TIMED_SOLVES);
    cost->seconds = xfas_median(solves, TIMED_SOLVES);
    return XFAS_OK;
}

static xfas_status solve_rows(bench *run, grid_shape shape)
{
    static const char *const names[] = {"V-cycles", "FMG, then V", "one FMG pass"};
    double tolerance = shape.dimensions == 3 ? 1e-9 : 1e-7, converged_error = 0;
    const solve_method methods[] = {
        {XFAS_CYCLE_V, tolerance, 100}, {XFAS_CYCLE_FMG, tolerance, 100}, {XFAS_CYCLE_FMG, 0, 1}};
    for (int n = 0; n < XFAS_LENGTH(methods); n++) {
        solve_cost cost = {0};
        XFAS_TRY(time_solves(run, shape, methods[n], &cost));
        converged_error = n == 0 ? cost.error : converged_error;
        bench_add_row(run, shape,
                      json_pack("{ss sf si sf sf sf so}", "method", names[n], "tolerance", methods[n].tolerance,
                                "cycles", cost.cycles, "setup_seconds", cost.setup, "seconds", cost.seconds,
                                "error", cost.error, "error_ratio",
                                xfas_json_number(cost.error / converged_error)));
    }
    return XFAS_OK;
}

static xfas_status measure_solves(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(2, 4096), cube_of(3, 256)}, 2, solve_rows);
}

const bench_table solve_table = {"solve",
                                 "to a relative residual of 1e-7 in 2D and 1e-9 in 3D, and the error over that of "
                                 "the converged answer;\nthe second method is the default",
                                 (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                        {"method", "method", -12, 0, 0},
                                                        {"cycles", "cycles", 6, 0, 1},
                                                        {"setup_seconds", "set-up s", 8, 3, 1},
                                                        {"seconds", "solve s", 8, 3, 1},
                                                        {"error_ratio", "error ratio", 11, 3, 1},
                                                        {0}},
                                 measure_solves, false};

static xfas_status size_row(bench *run, grid_shape shape)
{
    grid_shape power = shape;
    for (int axis = 0; axis < 3; axis++)
        power.cells[axis] = 1 << lround(log2(shape.cells[axis]));
    solve_cost own = {0}, other = {0};
    const solve_method usual = {XFAS_CYCLE_AUTO, 1e-8, 100};
    XFAS_TRY(time_solves(run, shape, usual, &own));
    XFAS_TRY(time_solves(run, power, usual, &other));
    bench_add_row(
        run, shape,
        json_pack("{si sf so si sf so}", "cycles", own.cycles, "seconds", own.seconds, "power_cells",
                  xfas_json_cells(power.dimensions, power.cells), "power_cycles", other.cycles, "power_seconds",
                  other.seconds, "ratio_per_cell",
                  xfas_json_number(own.seconds / cell_count(shape) / (other.seconds / cell_count(power)))));
    return XFAS_OK;
}

static xfas_status measure_sizes(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(3, 250), cube_of(3, 251), {2, {3000, 2001, 1}}}, 3,
                           size_row);
}

const bench_table sizes_table = {"sizes",
                                 "a solve to 1e-8, and its time per cell over that at the nearest power of two",
                                 (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                        {"cycles", "cycles", 6, 0, 1},
                                                        {"seconds", "seconds", 8, 3, 1},
                                                        {"power_cells", "power of two", -16, 0, 0},
                                                        {"power_cycles", "cycles", 6, 0, 1},
                                                        {"power_seconds", "seconds", 8, 3, 1},
                                                        {"ratio_per_cell", "ratio", 6, 2, 1},
                                                        {0}},
                                 measure_sizes, false};

/* A grid that is too large for one rank leaves the time unset. */
static xfas_status time_alone(const bench *run, grid_shape shape, solve_method method, solve_cost *cost)
{
    bench alone = *run;
    xfas_status status = xfas_device_open(run->selector, xfas_device_precision(run->device), &alone.device);
    if (status == XFAS_OK)
        status = time_solves(&alone, shape, method, cost);
    status = status == XFAS_ERROR_MEMORY ? XFAS_OK : explained(run->command, alone.device, status);
    xfas_device_destroy(alone.device);
    return status;
}

static xfas_status measure_ranks(bench *run)
{
    grid_shape shape = run->chosen.dimensions ? run->chosen : cube_of(3, 256);
    const solve_method usual = {XFAS_CYCLE_AUTO, 1e-8, 100};
    solve_cost alone = {.seconds = (double)NAN}, together = {0};
    if (is_first_rank(run->command))
        XFAS_TRY(time_alone(run, shape, usual, &alone));
    XFAS_TRY(time_solves(run, shape, usual, &together));
    bench_add_row(run, shape,
                  json_pack("{si si sf so so}", "ranks", xfas_team_size(run->command->team), "cycles",
                            together.cycles, "seconds", together.seconds, "alone_seconds",
                            xfas_json_number(alone.seconds), "speedup",
                            xfas_json_number(alone.seconds / together.seconds)));
    return XFAS_OK;
}

const bench_table ranks_table = {"ranks", "a solve to 1e-8 on all the ranks, and on the first one alone",
                                 (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                        {"ranks", "ranks", -5, 0, 0},
                                                        {"cycles", "cycles", 6, 0, 1},
                                                        {"seconds", "seconds", 8, 3, 1},
                                                        {"alone_seconds", "alone", 8, 3, 1},
                                                        {"speedup", "speed-up", 8, 2, 1},
                                                        {0}},
                                 measure_ranks, true};
