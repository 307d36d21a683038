/* Where the time of a cycle and of a step of flow goes, by kernel and level. */
#include "cli/bench/bench.h"

enum {
    REPEATS = 5
};

typedef struct {
    bench *run;
    grid_shape shape;
    const char *work;
    int repeats;
    xfas_status status;
} profile_job;

static void add_row(void *context, const char *name, int level, uint64_t launches, double seconds)
{
    const profile_job *job = context;
    bench_add_row(job->run, job->shape,
                  json_pack("{ss so ss sf sf}", "work", job->work, "level",
                            level < 0 ? json_null() : json_integer(level), "kernel", name, "launches",
                            (double)launches / job->repeats, "seconds", seconds / job->repeats));
}

static void begin_after_first_norm(void *context, int cycle, double residual)
{
    (void)residual;
    profile_job *job = context;
    job->repeats = cycle;
    if (cycle == 0)
        job->status = xfas_device_begin_profile(job->run->device);
}

static xfas_status end_profile(profile_job *job, xfas_status status)
{
    XFAS_TRY(job->status);
    if (status == XFAS_OK)
        return xfas_device_end_profile(job->run->device, add_row, job);
    explained(job->run->command, job->run->device, status);
    xfas_device_end_profile(job->run->device, NULL, NULL);
    return status;
}

static xfas_status profile_cycles(bench *run, grid_shape shape, published_test *test)
{
    profile_job job = {run, shape, "cycle", 0, XFAS_OK};
    double error;
    XFAS_TRY(published_create(run->device, shape, false, test, &run->command->error));
    XFAS_TRY(xfas_solver_set_cycle(test->solver, XFAS_CYCLE_V));
    XFAS_TRY(xfas_solver_set_monitor(test->solver, begin_after_first_norm, &job));
    XFAS_TRY(end_profile(&job, published_solve(test, 0, 0, REPEATS)));
    return bench_check_answer(run, test, shape, &error);
}

static xfas_status cycle_rows(bench *run, grid_shape shape)
{
    published_test test;
    xfas_status status = profile_cycles(run, shape, &test);
    published_release(&test);
    return status;
}

static xfas_status profile_steps(bench *run, grid_shape shape, bool has_ball)
{
    profile_job job = {run, shape, has_ball ? "solid" : "flow", REPEATS, XFAS_OK};
    xfas_model *flow;
    xfas_status status = bench_start_cavity(
        run, shape, (cavity_choice){.order = 2, .storage = XFAS_STORAGE_AUTO, .has_ball = has_ball}, &flow);
    if (status == XFAS_OK) {
        job.status = xfas_device_begin_profile(run->device);
        for (int step = 0; step < REPEATS && status == XFAS_OK; step++)
            status = bench_step(flow);
        status = end_profile(&job, status);
    }
    xfas_model_destroy(flow);
    return status;
}

static xfas_status flow_rows(bench *run, grid_shape shape)
{
    XFAS_TRY(profile_steps(run, shape, false));
    return profile_steps(run, shape, true);
}

static xfas_status measure(bench *run)
{
    XFAS_TRY(bench_each_grid(run, (grid_shape[]){cube_of(2, 4096), cube_of(3, 256)}, 2, cycle_rows));
    return bench_each_grid(run, (grid_shape[]){cube_of(3, 128)}, 1, flow_rows);
}

const bench_table profile_table = {"profile",
                                   "the device's own mean times, for one cycle and for one step of the cavity",
                                   (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                          {"work", "of", -5, 0, 0},
                                                          {"level", "level", -5, 0, 0},
                                                          {"kernel", "kernel", -26, 0, 0},
                                                          {"launches", "launches", 8, 1, 1},
                                                          {"seconds", "ms", 9, 3, 1e3},
                                                          {0}},
                                   measure, true};
