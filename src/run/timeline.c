/* The time loop. It knows the model only through xfas/model.h and the model's row of setup/. */
#include "run/timeline.h"

#include "base/timing.h"
#include "run/gallery.h"
#include "run/output/history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CHECKPOINT_SECONDS 600
#define MOST_SNAPSHOTS 1e6

static xfas_status check_one_solve(const session *run)
{
    XFAS_CHECK_INPUT(!xfas_session_resumes(run), run->error,
                     "a steady solve cannot be resumed; give its fields as the initial ones");
    static const char *const unused[] = {"time.end",   "time.dt",      "time.steady",
                                         "time.steps", "output.every", "output.window"};
    for (int n = 0; n < XFAS_LENGTH(unused); n++)
        if (xfas_case_find(&run->settings, unused[n]))
            xfas_session_note(run, "%s is not used by a steady solve", unused[n]);
    for (int n = 0; n < run->source_count; n++)
        if (xfas_source_uses_time(run->sources[n]))
            xfas_session_warn(run, "%s uses t, but a steady solve has no time, so t is 0", run->sources[n]->key);
    return XFAS_OK;
}

static xfas_status describe(driver *self, uint64_t *bytes)
{
    timeline *line = (timeline *)self;
    session *run = self->run;
    line->kind = self->model->kind;
    line->sim = (simulation){.run = run,
                             .checkpoint_holds = xfas_checkpoints_hold,
                             .checkpoint_setting = xfas_checkpoints_setting,
                             .table = &self->table,
                             .context = calloc(1, line->kind->context_size)};
    XFAS_CHECK_ALLOCATED(line->sim.context, run->error);
    XFAS_TRY(xfas_schedule_read(run, &line->plan));
    XFAS_TRY(line->kind->describe(&line->sim));
    XFAS_TRY(line->sim.solve ? check_one_solve(run) : XFAS_OK);
    XFAS_TRY(xfas_points_open(run, &line->points));
    XFAS_TRY(xfas_schedule_configure(run, &line->plan, line->sim.model));
    XFAS_TRY(xfas_foresight_open(run, line->plan.limits.end, &line->plan.ahead));
    XFAS_TRY(xfas_setup_solver(run, xfas_model_solver(line->sim.model)));
    XFAS_TRY(xfas_curves_open(run, &line->curves));
    line->saved = xfas_checkpoints_of(run, line->sim.model, line->kind->fixed_keys);
    return xfas_model_bytes(line->sim.model, bytes);
}

static const char *field_name(const driver *self, int index)
{
    return xfas_model_name(((const timeline *)self)->sim.model, XFAS_MODEL_FIELDS, index);
}

static xfas_field *other_field(driver *self, const char *name)
{
    xfas_field *field;
    return xfas_model_field(((timeline *)self)->sim.model, name, &field) == XFAS_OK ? field : NULL;
}

static bool is_listed(const xfas_model *model, xfas_model_names kind, const char *name)
{
    const char *listed;
    for (int n = 0; (listed = xfas_model_name(model, kind, n)) && strcmp(listed, name) != 0;)
        n++;
    return listed;
}

static bool is_derived(const driver *self, const char *name)
{
    const xfas_model *model = ((const timeline *)self)->sim.model;
    return is_listed(model, XFAS_MODEL_FIELDS, name) && !is_listed(model, XFAS_MODEL_STATE_FIELDS, name);
}

static run_limits limits_of(const timeline *line, run_goal goal)
{
    if (goal.kind == GOAL_OF_CASE)
        return line->plan.limits;
    return (run_limits){.end = goal.kind == GOAL_TIME ? goal.amount : HUGE_VAL,
                        .steps = goal.kind == GOAL_STEPS ? timeline_number(line, "step") + goal.amount : HUGE_VAL};
}

static xfas_status check_goal(driver *self, run_goal goal)
{
    const timeline *line = (timeline *)self;
    xfas_error *error = self->run->error;
    run_limits limits = limits_of(line, goal);
    double now = timeline_number(line, "time");
    if (line->sim.solve) {
        XFAS_CHECK_INPUT(goal.kind == GOAL_OF_CASE, error,
                         "a steady solve has no time or steps; xfas_run_advance makes it");
        return XFAS_OK;
    }
    XFAS_CHECK_INPUT(goal.kind != GOAL_STEPS || goal.amount >= 0, error, "cannot advance by %.0f steps",
                     goal.amount);
    XFAS_CHECK_INPUT(goal.kind != GOAL_TIME ||
                         (isfinite(goal.amount) && !xfas_schedule_has_passed(line->sim.model, goal.amount)),
                     error, "cannot advance to t = %g from t = %g", goal.amount, now);
    XFAS_CHECK_INPUT(isfinite(limits.end) || isfinite(limits.steps) || limits.steady > 0, error,
                     "the run would never stop: give time.end, time.steady or time.steps");
    XFAS_CHECK_INPUT(!isfinite(limits.end) || limits.end / line->plan.every <= MOST_SNAPSHOTS, error,
                     "output.every asks for more than a million snapshots");
    return XFAS_OK;
}

/* A model that changes its storage gets other state fields. */
static xfas_status serve_state(timeline *line)
{
    xfas_model *model = line->sim.model;
    const char *name = xfas_model_name(model, XFAS_MODEL_STATE_FIELDS, 0);
    if (!line->base.run->request->team || name == line->first_served)
        return XFAS_OK;
    line->first_served = name;
    for (int n = 0; (name = xfas_model_name(model, XFAS_MODEL_STATE_FIELDS, n)); n++) {
        xfas_field *field;
        XFAS_TRY(xfas_model_field(model, name, &field));
        XFAS_TRY(xfas_driver_serve(&line->base, field));
    }
    return XFAS_OK;
}

static xfas_status gather_fields(timeline *line)
{
    driver *self = &line->base;
    xfas_model *model = line->sim.model;
    const char *name;
    xfas_field *field;
    for (int n = 0; (name = xfas_model_name(model, XFAS_MODEL_FIELDS, n)); n++) {
        XFAS_TRY(xfas_model_field(model, name, &field));
        XFAS_TRY(xfas_scene_add(&self->scene, name, field,
                                xfas_field_centring(field) != XFAS_CELLS && !strstr(name, "_average"),
                                self->run->error));
        XFAS_TRY(xfas_driver_serve(self, field));
    }
    XFAS_TRY(serve_state(line));
    if (line->kind->present)
        line->kind->present(&line->sim, &self->scene);
    XFAS_TRY(xfas_driver_serve_masks(self));
    return xfas_gallery_choose(self->run, &self->scene);
}

static xfas_status record_step(timeline *line)
{
    driver *self = &line->base;
    xfas_columns *history = &self->history;
    snprintf(self->caption.text, sizeof self->caption.text, "t = %.4g", timeline_number(line, "time"));
    if (history->rows == 0 ||
        xfas_columns_find(history, "step")[history->rows - 1] != timeline_number(line, "step")) {
        XFAS_TRY(xfas_columns_add_rows(history, 1, self->run->error));
        for (xfas_column *column = history->columns; column < history->columns + history->count; column++)
            column->values[history->rows - 1] = timeline_number(line, column->name);
        XFAS_TRY(xfas_points_record(self->run, &line->points, history));
    }
    return XFAS_OK;
}

static xfas_status amend_row(timeline *line, bool is_shown)
{
    return line->kind->amend_row ? line->kind->amend_row(&line->sim, &line->base.history, is_shown) : XFAS_OK;
}

static xfas_status begin_history(timeline *line)
{
    driver *self = &line->base;
    const char *name;
    for (int n = 0; (name = xfas_model_name(line->sim.model, XFAS_MODEL_DIAGNOSTICS, n)); n++)
        XFAS_TRY(xfas_columns_add(&self->history, name, self->run->error));
    XFAS_TRY(xfas_points_add_columns(self->run, &line->points, &self->scene, &self->history));
    if (xfas_session_resumes(self->run))
        XFAS_TRY(xfas_history_restore(self->run, timeline_number(line, "step"), &self->history));
    if (line->sim.solve)
        return XFAS_OK;
    XFAS_TRY(record_step(line));
    return amend_row(line, timeline_number(line, "step") == 0 || xfas_timeline_is_at_output_time(line) ||
                               xfas_schedule_ending(&line->plan, &line->plan.limits, line->sim.model));
}

static xfas_status advise(timeline *line)
{
    session *run = line->base.run;
    const run_limits *limits = &line->plan.limits;
    const char *restless =
        limits->steady > 0 ? xfas_foresight_restless_key(&line->plan.ahead, 0.9 * fmin(limits->end, 1e18)) : NULL;
    if (restless)
        xfas_session_warn(run, "%s keeps changing with t, so time.steady will not stop the run, even in a lull",
                          restless);
    if (xfas_schedule_has_passed(line->sim.model, limits->end))
        xfas_session_warn(run, "the checkpoint is already past time.end");
    return line->kind->advise ? line->kind->advise(&line->sim) : XFAS_OK;
}

static void note_checkpoint(timeline *line)
{
    line->checkpoint_time = xfas_schedule_next_multiple(line->sim.model, line->plan.checkpoint_every);
    line->saved_at = xfas_now();
}

static xfas_status load(driver *self)
{
    timeline *line = (timeline *)self;
    session *run = self->run;
    double start = xfas_now();
    if (line->kind->load_inputs)
        XFAS_TRY(line->kind->load_inputs(&line->sim));
    if (xfas_session_resumes(run)) {
        XFAS_TRY(xfas_checkpoints_load(&line->saved, &line->shots.times));
        XFAS_TRY(xfas_model_resume(line->sim.model));
    } else {
        XFAS_TRY(line->kind->load_initial(&line->sim));
        XFAS_TRY(xfas_model_start(line->sim.model));
    }
    if (!xfas_session_resumes(run) || line->saved.has_new_physics || line->saved.has_new_end)
        XFAS_TRY(xfas_foresight_inform(&line->plan.ahead, line->sim.model));
    XFAS_TRY(xfas_device_wait(run->device));
    run->setup_seconds += xfas_now() - start;
    XFAS_TRY(gather_fields(line));
    XFAS_TRY(begin_history(line));
    self->ending = line->sim.solve ? xfas_outcome_name(XFAS_UNSOLVED) : "finished";
    note_checkpoint(line);
    return advise(line);
}

/* A step lands on the case's end even on the way to a number of steps, as it does with time.steps. */
static xfas_status take_step(timeline *line, const run_limits *limits)
{
    driver *self = &line->base;
    xfas_model *model = line->sim.model;
    double start = xfas_now(), output_time = xfas_schedule_next_multiple(model, line->plan.every),
           target = output_time;
    double end = limits->end;
    if (!isfinite(end) && !xfas_schedule_has_reached(model, line->plan.limits.end))
        end = line->plan.limits.end;
    if (xfas_schedule_has_reached(model, line->plan.ahead.end)) /* the caller goes on past the case's end */
        XFAS_TRY(xfas_foresight_open(self->run, HUGE_VAL, &line->plan.ahead));
    xfas_status status = xfas_schedule_step(
        &line->plan, model, fmin(end, line->plan.ahead.count > 0 ? line->plan.ahead.end : end), &target);
    self->run->compute_seconds += xfas_now() - start;
    XFAS_TRY(status);
    XFAS_TRY(record_step(line));
    bool is_due = xfas_schedule_has_reached(model, fmax(output_time, target));
    bool is_written = is_due || xfas_schedule_ending(&line->plan, limits, model);
    XFAS_TRY(amend_row(line, is_written));
    XFAS_TRY(serve_state(line));
    XFAS_TRY(xfas_doubt_step(self->run, &line->plan, model, is_written, &line->doubts));
    if (line->history_file)
        line->write_status = xfas_history_append(self->run, &self->history, line->history_file);
    return is_due && xfas_session_has_folder(self->run)
               ? xfas_driver_on_first_rank(self, xfas_timeline_write_or_rescue)
               : XFAS_OK;
}

/* Callers and clocks differ between ranks, which must yet all do the same. */
static xfas_status poll_ranks(timeline *line, bool *must_stop, bool *must_save)
{
    session *run = line->base.run;
    double news[] = {xfas_session_wants_stop(run), xfas_now() - line->saved_at, line->write_status};
    XFAS_TRY(xfas_ranks_greatest(run->device, news, XFAS_LENGTH(news)));
    if (news[2] > 0)
        return xfas_driver_on_first_rank(&line->base, xfas_timeline_write_or_rescue);
    bool is_due = isfinite(line->checkpoint_time)
                      ? xfas_schedule_has_reached(line->sim.model, line->checkpoint_time)
                      : news[1] > CHECKPOINT_SECONDS;
    *must_stop = news[0] > 0;
    *must_save = is_due && xfas_session_has_folder(run) && !xfas_model_is_suspect(line->sim.model);
    return XFAS_OK;
}

/* All ranks learn of any write to a field, and the model derives its diagnostics anew. */
static xfas_status notice_writes(timeline *line)
{
    return xfas_model_step_limit(line->sim.model, 0.5, &(double){0});
}

static xfas_status march(timeline *line, const run_limits *limits)
{
    driver *self = &line->base;
    if (limits->steady > 0) /* a state that was steady may no longer be */
        XFAS_TRY(notice_writes(line));
    for (;;) {
        bool must_stop = false, must_save = false;
        double time = timeline_number(line, "time"), step = timeline_number(line, "step");
        xfas_session_show_progress(self->run, fmax(time / limits->end, step / limits->steps), "t = %.4g, step %.0f",
                                   time, step);
        XFAS_TRY(poll_ranks(line, &must_stop, &must_save));
        const char *ending = xfas_schedule_ending(&line->plan, limits, line->sim.model);
        if (ending) {
            self->ending = ending;
            return XFAS_OK;
        }
        if (must_stop)
            return xfas_driver_stop(self);
        if (must_save) {
            XFAS_TRY(xfas_driver_on_first_rank(self, xfas_timeline_save_and_go_on));
            note_checkpoint(line);
        }
        XFAS_TRY(take_step(line, limits));
    }
}

static xfas_status solve_once(timeline *line)
{
    driver *self = &line->base;
    session *run = self->run;
    solve_watch watch = {.run = run, .solver = xfas_model_solver(line->sim.model), .measure = "error"};
    XFAS_TRY(xfas_setup_solver(run, watch.solver));
    XFAS_TRY(xfas_solver_set_monitor(watch.solver, xfas_watch_cycle, &watch));
    double start = xfas_now();
    xfas_status status = line->sim.solve(line->sim.model);
    run->compute_seconds += xfas_now() - start;
    XFAS_TRY(xfas_solver_set_monitor(watch.solver, NULL, NULL));
    if (status != XFAS_OK && status != XFAS_ERROR_SOLVE)
        return status;
    if (status != XFAS_OK && !watch.must_stop)
        xfas_error_set(&self->failure, "%s", xfas_device_message(run->device));
    self->history.rows = 0;
    XFAS_TRY(record_step(line));
    self->caption = (xfas_label){""};
    self->ending = xfas_outcome_name(xfas_solver_outcome(watch.solver));
    double doubt = xfas_solver_residual(watch.solver) / xfas_solver_scale(watch.solver);
    if (status == XFAS_OK && doubt > fmax(0.01, xfas_solver_tolerance(watch.solver)))
        xfas_session_warn(run,
                          "the round-off of the pressure leaves an error of %.2g times the velocity. Unless the "
                          "fluid should be at rest, "
                          "leave out the part of the force that the pressure only balances, such as gravity",
                          doubt);
    if (status != XFAS_OK)
        return watch.must_stop ? xfas_driver_stop(self)
                               : XFAS_FAIL(run->error, status, "%s", self->failure.message);
    return XFAS_OK;
}

static xfas_status advance(driver *self, run_goal goal)
{
    timeline *line = (timeline *)self;
    session *run = self->run;
    if (line->sim.solve)
        return solve_once(line);
    run_limits limits = limits_of(line, goal);
    xfas_status status = march(line, &limits);
    if (status != XFAS_ERROR_SOLVE && status != XFAS_ERROR_INPUT) /* the second, from a side's formula in t */
        return status;
    if (*run->error->message)
        xfas_error_set(&self->failure, "in the step from time %g: %s", timeline_number(line, "time"),
                       run->error->message);
    else
        xfas_error_set(&self->failure, "%s", xfas_device_message(run->device));
    xfas_outcome outcome = xfas_solver_outcome(xfas_model_solver(line->sim.model));
    self->ending = status == XFAS_ERROR_INPUT
                       ? "failed"
                       : xfas_outcome_name(outcome > XFAS_ROUNDOFF ? outcome : XFAS_DIVERGED);
    return XFAS_FAIL(run->error, XFAS_ERROR_SOLVE, "%s", self->failure.message);
}

static xfas_status measure(driver *self)
{
    timeline *line = (timeline *)self;
    XFAS_TRY(line->sim.solve ? XFAS_OK : notice_writes(line));
    return line->kind->measure ? line->kind->measure(&line->sim) : XFAS_OK;
}

static void release(driver *self)
{
    timeline *line = (timeline *)self;
    xfas_snapshots_release(&line->shots);
    xfas_foresight_release(&line->plan.ahead);
    xfas_curves_release(&line->curves);
    xfas_points_release(&line->points);
    xfas_model_destroy(line->sim.model);
    if (line->sim.context && line->kind->release)
        line->kind->release(&line->sim);
    free(line->sim.context);
}

const driver_ops xfas_timeline_ops = {.size = sizeof(timeline),
                                      .describe = describe,
                                      .field_name = field_name,
                                      .other_field = other_field,
                                      .is_derived = is_derived,
                                      .check_goal = check_goal,
                                      .load = load,
                                      .begin_output = xfas_timeline_begin_output,
                                      .advance = advance,
                                      .measure = measure,
                                      .save_output = xfas_timeline_save_output,
                                      .summarise = xfas_timeline_summarise,
                                      .finish_output = xfas_timeline_finish_output,
                                      .close_output = xfas_timeline_close_output,
                                      .release = release};
