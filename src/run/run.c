/* The calls of xfas/run.h that check, start, advance and finish a run, and give its summary. */
#include "base/timing.h"
#include "run/handle.h"
#include "run/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* `goal` is NULL if none is known yet. */
static xfas_status open_run(xfas_run *run, bool is_dry, const run_goal *goal, uint64_t *bytes)
{
    const model_row *model;
    XFAS_TRY(xfas_session_create(&run->request, is_dry, &run->error, &run->session));
    XFAS_TRY(xfas_check_case_of_model(&run->session->settings, &model));
    const driver_ops *ops = model->kind                       ? &xfas_timeline_ops
                            : model == &xfas_properties_model ? &xfas_properties_ops
                                                              : &xfas_solve_ops;
    XFAS_TRY(xfas_driver_create(ops, run->session, model, &run->driver));
    XFAS_TRY(run->driver->ops->describe(run->driver, bytes));
    if (goal)
        XFAS_TRY(run->driver->ops->check_goal(run->driver, *goal));
    xfas_session_tell_description(run->session);
    return XFAS_OK;
}

static xfas_status keep_summary(xfas_run *run, json_t *summary, xfas_status status)
{
    json_decref(run->summary);
    free(run->summary_text);
    run->summary = status == XFAS_OK ? summary : NULL;
    run->summary_text = run->summary ? json_dumps(summary, JSON_INDENT(2)) : NULL;
    if (!run->summary)
        json_decref(summary);
    XFAS_TRY(status);
    XFAS_CHECK_ALLOCATED(run->summary_text, &run->error);
    return XFAS_OK;
}

static xfas_status close_with(xfas_run *run, xfas_status status)
{
    if (run->session)
        xfas_session_explain(run->session, status);
    xfas_handle_close(run);
    return status;
}

static xfas_status check(xfas_run *run, const void *unused)
{
    (void)unused;
    XFAS_CHECK_INPUT(!run->driver, &run->error, "the run has started, so it is too late for a dry run");
    uint64_t bytes;
    json_t *summary = NULL;
    xfas_status status = open_run(run, true, &(run_goal){.kind = GOAL_OF_CASE}, &bytes);
    if (status == XFAS_OK)
        status = xfas_summary_of_dry_run(run->session, bytes, &summary);
    return close_with(run, keep_summary(run, summary, status));
}

xfas_status xfas_run_check(xfas_run *run)
{
    return xfas_handle_call(run, check, NULL);
}

static xfas_status start(xfas_run *run, const void *goal)
{
    XFAS_CHECK_INPUT(!run->driver, &run->error, "the run has started already");
    uint64_t bytes;
    xfas_status status = open_run(run, false, goal, &bytes);
    if (status == XFAS_OK)
        status = xfas_driver_start(run->driver);
    return status == XFAS_OK ? XFAS_OK : close_with(run, status);
}

xfas_status xfas_run_start(xfas_run *run)
{
    return xfas_handle_call(run, start, NULL);
}

/* Keeps a failure after which the run cannot go on, to be given again by later calls. */
static xfas_status remember(xfas_run *run, xfas_status status)
{
    if (status != XFAS_OK && status != XFAS_STOPPED) {
        run->fault = xfas_session_explain(run->session, status);
        run->fault_cause = run->error;
    }
    return status;
}

static xfas_status recall_fault(xfas_run *run)
{
    if (run->fault != XFAS_OK)
        run->error = run->fault_cause;
    return run->fault;
}

static xfas_status advance(xfas_run *run, const void *arguments)
{
    const run_goal *goal = arguments;
    XFAS_CHECK_INPUT(!run->is_finished, &run->error, "the run is finished, and cannot be advanced");
    XFAS_TRY(recall_fault(run));
    XFAS_TRY(run->driver ? run->driver->ops->check_goal(run->driver, *goal) : start(run, goal));
    return remember(run, run->driver->ops->advance(run->driver, *goal));
}

xfas_status xfas_run_advance(xfas_run *run)
{
    return xfas_handle_call(run, advance, &(run_goal){.kind = GOAL_OF_CASE});
}

xfas_status xfas_run_advance_to(xfas_run *run, double time)
{
    return xfas_handle_call(run, advance, &(run_goal){GOAL_TIME, time});
}

xfas_status xfas_run_advance_by(xfas_run *run, int64_t steps)
{
    return xfas_handle_call(run, advance, &(run_goal){GOAL_STEPS, (double)steps});
}

static xfas_status sum_up(xfas_run *run, bool is_final)
{
    json_t *summary = NULL;
    xfas_status status = xfas_driver_sum_up(run->driver, is_final, &summary);
    return keep_summary(run, summary, status);
}

static xfas_status check_summable(xfas_run *run)
{
    XFAS_CHECK_INPUT(run->driver, &run->error, "the run has not started");
    return run->fault == XFAS_ERROR_SOLVE ? XFAS_OK : recall_fault(run);
}

static xfas_status finish(xfas_run *run, const void *unused)
{
    (void)unused;
    XFAS_TRY(check_summable(run));
    if (!run->is_finished) {
        run->is_finished = true;
        remember(run, sum_up(run, true));
        xfas_driver_close_output(run->driver);
    }
    return recall_fault(run);
}

xfas_status xfas_run_finish(xfas_run *run)
{
    return xfas_handle_call(run, finish, NULL);
}

xfas_status xfas_run_complete(xfas_run *run)
{
    xfas_status advanced = xfas_run_advance(run);
    if (!run->driver || (advanced != XFAS_OK && advanced != XFAS_STOPPED && advanced != XFAS_ERROR_SOLVE))
        return advanced;
    XFAS_TRY(xfas_run_finish(run));
    return advanced;
}

static xfas_status reset(xfas_run *run, const void *unused)
{
    (void)unused;
    xfas_handle_close(run);
    json_decref(run->summary);
    free(run->summary_text);
    run->summary = NULL;
    run->summary_text = NULL;
    run->fault = XFAS_OK;
    run->is_finished = false;
    run->request.created = xfas_now();
    return XFAS_OK;
}

xfas_status xfas_run_reset(xfas_run *run)
{
    return xfas_handle_call(run, reset, NULL);
}

static xfas_status renew(xfas_run *run, const void *unused)
{
    (void)unused;
    XFAS_TRY(check_summable(run));
    XFAS_CHECK_INPUT(xfas_solve_problem(run->driver) && !xfas_session_has_folder(run->session), &run->error,
                     "only an elliptic run without a folder can be renewed");
    xfas_solve_renew(run->driver);
    run->fault = XFAS_OK;
    run->is_finished = false;
    run->request.created = xfas_now();
    return XFAS_OK;
}

xfas_status xfas_run_renew(xfas_run *run)
{
    return xfas_handle_call(run, renew, NULL);
}

static xfas_status update_summary(xfas_run *run, const void *unused)
{
    (void)unused;
    if (!run->driver && run->summary_text)
        return XFAS_OK; /* that of a dry run */
    XFAS_TRY(check_summable(run));
    return run->is_finished ? XFAS_OK : sum_up(run, false);
}

xfas_status xfas_run_summary(xfas_run *run, const char **json)
{
    xfas_status status = xfas_handle_call(run, update_summary, NULL);
    *json = status == XFAS_OK ? run->summary_text : NULL;
    return status;
}

typedef struct {
    const char *name;
    double *value;
} number_query;

static xfas_status find_number(xfas_run *run, const void *arguments)
{
    const number_query *query = arguments;
    XFAS_CHECK_INPUT(query->name, &run->error, "the name of the number is NULL");
    XFAS_TRY(update_summary(run, NULL));
    xfas_path path = xfas_path_join("", query->name);
    const json_t *entry = run->summary;
    for (char *rest = path.text; rest;)
        entry = json_object_get(entry, strsep(&rest, "."));
    XFAS_CHECK_INPUT(json_is_number(entry) || json_is_boolean(entry) || json_is_null(entry), &run->error,
                     "the summary has no number '%.200s'", query->name);
    if (!json_is_null(entry))
        *query->value = json_is_boolean(entry) ? json_is_true(entry) : json_number_value(entry);
    return XFAS_OK;
}

xfas_status xfas_run_summary_number(xfas_run *run, const char *name, double *value)
{
    *value = (double)NAN;
    return xfas_handle_call(run, find_number, &(number_query){name, value});
}
