/* A run that is one elliptic solve. */
#include "base/timing.h"
#include "run/driver.h"
#include "run/output/folder.h"
#include "run/setup/elliptic.h"
#include "run/summary.h"

#include <string.h>

typedef struct {
    driver base;
    elliptic_setup setup;
    xfas_solver *solver;
    solve_watch watch;
} single_solve;

enum {
    CYCLE,
    RESIDUAL,
    RELATIVE_RESIDUAL
};

static xfas_status describe(driver *self, uint64_t *bytes)
{
    single_solve *job = (single_solve *)self;
    XFAS_CHECK_INPUT(!xfas_session_resumes(self->run), self->run->error,
                     "an elliptic solve has no checkpoint; give its p.npy as elliptic.guess");
    XFAS_TRY(xfas_setup_describe_elliptic(self->run, &job->setup));
    job->solver = xfas_elliptic_solver(job->setup.problem);
    return xfas_elliptic_bytes(job->setup.problem, bytes);
}

static const char *field_name(const driver *self, int index)
{
    (void)self;
    return index == 0 ? "p" : NULL;
}

static xfas_field *other_field(driver *self, const char *name)
{
    xfas_field *field = NULL;
    if (strcmp(name, "source") == 0)
        xfas_elliptic_field(((single_solve *)self)->setup.problem, XFAS_SOURCE, &field);
    return field;
}

static xfas_status check_goal(driver *self, run_goal goal)
{
    XFAS_CHECK_INPUT(goal.kind == GOAL_OF_CASE, self->run->error,
                     "an elliptic case has no time or steps; xfas_run_advance solves it");
    return XFAS_OK;
}

static xfas_status load(driver *self)
{
    static const char *const columns[] = {
        [CYCLE] = "cycle", [RESIDUAL] = "residual", [RELATIVE_RESIDUAL] = "relative_residual"};
    single_solve *job = (single_solve *)self;
    xfas_field *p;
    XFAS_TRY(xfas_setup_load_elliptic(&job->setup));
    XFAS_TRY(xfas_elliptic_field(job->setup.problem, XFAS_SOLUTION, &p));
    XFAS_TRY(xfas_scene_add(&self->scene, field_name(self, 0), p, false, self->run->error));
    for (int n = 0; n < XFAS_LENGTH(columns); n++)
        XFAS_TRY(xfas_columns_add(&self->history, columns[n], self->run->error));
    self->ending = xfas_outcome_name(XFAS_UNSOLVED);
    xfas_solid_present(&job->setup.solid, self->scene.views);
    XFAS_TRY(xfas_driver_serve_masks(self));
    return xfas_driver_serve(self, p);
}

/* A later solve goes on counting, and its guess has a row already. */
static xfas_status record_cycles(single_solve *job)
{
    xfas_columns *history = &job->base.history;
    for (int cycle = history->rows > 0; cycle <= xfas_solver_cycles(job->solver); cycle++) {
        size_t row = history->rows;
        double residual = xfas_solver_history(job->solver, cycle);
        XFAS_TRY(xfas_columns_add_rows(history, 1, job->base.run->error));
        history->columns[CYCLE].values[row] = (double)row;
        history->columns[RESIDUAL].values[row] = residual;
        history->columns[RELATIVE_RESIDUAL].values[row] =
            residual == 0 ? 0 : residual / xfas_solver_scale(job->solver);
    }
    return XFAS_OK;
}

static xfas_status advance(driver *self, run_goal goal)
{
    single_solve *job = (single_solve *)self;
    session *run = self->run;
    (void)goal;
    job->watch = (solve_watch){.run = run, .solver = job->solver, .measure = "residual"};
    XFAS_TRY(xfas_setup_solver(run, job->solver));
    XFAS_TRY(xfas_solver_set_monitor(job->solver, xfas_watch_cycle, &job->watch));
    double start = xfas_now();
    xfas_status status = xfas_elliptic_solve(job->setup.problem);
    if (status == XFAS_OK)
        status = xfas_device_wait(run->device);
    run->compute_seconds += xfas_now() - start;
    if (status != XFAS_OK && status != XFAS_ERROR_SOLVE)
        return status;
    XFAS_TRY(record_cycles(job));
    xfas_outcome outcome = xfas_solver_outcome(job->solver);
    XFAS_TRY(outcome == XFAS_NONFINITE ? XFAS_OK : xfas_setup_find_fluxes(&job->setup));
    if (job->watch.must_stop && outcome == XFAS_MAX_CYCLES)
        return xfas_driver_stop(self);
    self->ending = xfas_outcome_name(outcome);
    if (status != XFAS_OK)
        xfas_error_set(&self->failure, "%s", xfas_device_message(run->device));
    return status;
}

static xfas_status summarise(driver *self, json_t *summary)
{
    single_solve *job = (single_solve *)self;
    session *run = self->run;
    int cycles = xfas_max(0, (int)self->history.rows - 1);
    double residual = xfas_solver_residual(job->solver);
    json_object_update_new(
        summary,
        json_pack("{si so so sb sb sb}", "cycles", cycles, "residual", xfas_json_number(residual), "scale",
                  xfas_json_number(xfas_solver_scale(job->solver)), "krylov", xfas_solver_used_krylov(job->solver),
                  "mixed", xfas_solver_used_mixed(job->solver), "pieces", xfas_solver_used_pieces(job->solver)));
    xfas_session_say(run, "%s after %d cycle%s in %.3g s on %s\n  residual %.3e", self->ending, cycles,
                     cycles == 1 ? "" : "s", run->compute_seconds, xfas_device_name(run->device), residual);
    return xfas_setup_summarise_elliptic(&job->setup, summary);
}

static xfas_status finish_output(driver *self, report *page)
{
    session *run = self->run;
    const xfas_columns *history = &self->history;
    XFAS_TRY(xfas_columns_write(xfas_folder_path(run, HISTORY_FILE).text, history, run->error));
    xfas_plot plot = {.x_label = history->columns[CYCLE].name,
                      .y_label = history->columns[RESIDUAL].name,
                      .logarithmic = true,
                      .series = {{"computed", history->columns[CYCLE].values, history->columns[RESIDUAL].values,
                                  (int)history->rows, 1}},
                      .count = 1};
    if (history->rows > 0)
        XFAS_TRY(xfas_report_plot(page, &plot));
    xfas_session_say(run, "  field    %s\n  picture  %s",
                     xfas_folder_path(run, ARRAY_FILE, field_name(self, 0)).text,
                     xfas_folder_path(run, PICTURE_FILE, field_name(self, 0)).text);
    return XFAS_OK;
}

static void release(driver *self)
{
    xfas_elliptic_destroy(((single_solve *)self)->setup.problem);
}

const driver_ops xfas_solve_ops = {.size = sizeof(single_solve),
                                   .describe = describe,
                                   .field_name = field_name,
                                   .other_field = other_field,
                                   .check_goal = check_goal,
                                   .load = load,
                                   .advance = advance,
                                   .summarise = summarise,
                                   .finish_output = finish_output,
                                   .release = release};

xfas_elliptic *xfas_solve_problem(const driver *self)
{
    return self->ops == &xfas_solve_ops ? ((const single_solve *)self)->setup.problem : NULL;
}

void xfas_solve_renew(driver *self)
{
    self->history.rows = 0;
    self->ending = xfas_outcome_name(XFAS_UNSOLVED);
    self->failure.message[0] = '\0';
    self->run->setup_seconds = self->run->compute_seconds = 0;
}
