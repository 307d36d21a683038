#include "run/driver.h"

#include "run/output/folder.h"
#include "run/output/results.h"
#include "run/summary.h"

#include <math.h>
#include <stdlib.h>

xfas_status xfas_driver_create(const driver_ops *ops, session *run, const model_row *model, driver **created)
{
    *created = calloc(1, ops->size);
    XFAS_CHECK_ALLOCATED(*created, run->error);
    **created = (driver){.ops = ops, .run = run, .model = model, .lock = -1};
    return XFAS_OK;
}

void xfas_driver_close_output(driver *self)
{
    if (self->ops->close_output)
        self->ops->close_output(self);
    xfas_folder_unlock(&self->lock);
}

void xfas_driver_destroy(driver *self)
{
    if (!self)
        return;
    xfas_driver_close_output(self);
    self->ops->release(self);
    xfas_scene_release(&self->scene);
    xfas_columns_release(&self->history);
    xfas_columns_release(&self->table);
    free(self->served);
    free(self);
}

xfas_status xfas_driver_serve(driver *self, xfas_field *field)
{
    xfas_field **grown = realloc(self->served, ((size_t)self->served_count + 1) * sizeof(xfas_field *));
    XFAS_CHECK_ALLOCATED(grown, self->run->error);
    self->served = grown;
    grown[self->served_count++] = field;
    return XFAS_OK;
}

xfas_status xfas_driver_serve_masks(driver *self)
{
    for (const xfas_view *view = self->scene.views; view < self->scene.views + self->scene.view_count; view++)
        if (view->mask)
            XFAS_TRY(xfas_driver_serve(self, (xfas_field *)view->mask));
    return XFAS_OK;
}

typedef struct {
    driver *self;
    xfas_status (*work)(driver *self);
} output_job;

static xfas_status run_output(void *context)
{
    const output_job *job = context;
    xfas_status status = job->work(job->self);
    return status == XFAS_ERROR_INPUT ? XFAS_ERROR_FILE : status; /* not to be taken for a failed step */
}

xfas_status xfas_driver_on_first_rank(driver *self, xfas_status (*work)(driver *self))
{
    return xfas_on_first_rank(self->run->device, self->served, self->served_count, run_output,
                              &(output_job){self, work});
}

xfas_status xfas_driver_stop(driver *self)
{
    self->ending = "interrupted";
    return XFAS_FAIL(self->run->error, XFAS_STOPPED, "the run was stopped on request");
}

void xfas_watch_cycle(void *context, int cycle, double residual)
{
    solve_watch *watch = context;
    session *run = watch->run;
    double first = xfas_solver_history(watch->solver, 0),
           goal = xfas_solver_tolerance(watch->solver) * xfas_solver_scale(watch->solver);
    xfas_session_show_progress(run, log(residual / first) / log(goal / first), "cycle %d, %s %.2e", cycle,
                               watch->measure, residual);
    if (!run->request->stop || watch->must_stop)
        return;
    double stops = xfas_session_wants_stop(run);
    watch->must_stop = xfas_ranks_sum(run->device, &stops, 1) == XFAS_OK && stops > 0;
    if (watch->must_stop)
        xfas_solver_set_max_cycles(watch->solver, cycle);
}

static xfas_status start_with(driver *self, const char *fields)
{
    session *run = self->run;
    XFAS_CHECK_ALLOCATED(fields, run->error);
    bool writes = xfas_session_has_folder(run) && xfas_session_is_first_rank(run);
    if (writes)
        XFAS_TRY(xfas_folder_check(run, fields));
    XFAS_TRY(self->ops->load(self));
    XFAS_TRY(xfas_session_tell_ranges(run));
    double stops = xfas_session_wants_stop(run); /* nothing is replaced unless every rank has got this far */
    XFAS_TRY(xfas_ranks_sum(run->device, &stops, 1));
    if (stops > 0)
        return xfas_driver_stop(self);
    if (writes)
        XFAS_TRY(xfas_folder_begin(run, fields, &self->lock));
    if (!xfas_session_has_folder(run) || !self->ops->begin_output)
        return XFAS_OK;
    return xfas_driver_on_first_rank(self, self->ops->begin_output);
}

xfas_status xfas_driver_start(driver *self)
{
    xfas_text fields = {0};
    const char *name;
    for (int n = 0; (name = self->ops->field_name(self, n)); n++)
        xfas_text_print(&fields, " %s", name);
    xfas_status status = start_with(self, fields.failed ? NULL : fields.data);
    free(fields.data);
    return status;
}

typedef struct {
    driver *self;
    bool writes;
    json_t *summary;
    report page;
} summary_job;

/* The fields go first, since they matter most if the disk is filling. */
static xfas_status summarise_and_write(void *context)
{
    summary_job *job = context;
    driver *self = job->self;
    const char *caption = *self->caption.text ? self->caption.text : NULL;
    if (job->writes)
        XFAS_TRY(xfas_results_write_fields(&job->page, &self->scene, caption));
    XFAS_TRY(self->ops->summarise(self, job->summary));
    if (*self->failure.message)
        json_object_set_new(job->summary, "message", xfas_json_text(self->failure.message));
    if (job->writes) {
        XFAS_TRY(self->ops->finish_output(self, &job->page));
        XFAS_TRY(xfas_results_write_inputs(&job->page));
    }
    xfas_summary_end(self->run, job->summary);
    return job->writes ? xfas_report_write(&job->page, job->summary) : XFAS_OK;
}

xfas_status xfas_driver_measure(driver *self)
{
    return self->ops->measure && !*self->failure.message ? self->ops->measure(self) : XFAS_OK;
}

xfas_status xfas_driver_sum_up(driver *self, bool is_final, json_t **summary)
{
    session *run = self->run;
    summary_job job = {.self = self, .writes = is_final && xfas_session_has_folder(run), .page = {.run = run}};
    if (job.writes && self->ops->save_output && !*self->failure.message)
        XFAS_TRY(xfas_driver_on_first_rank(self, self->ops->save_output));
    XFAS_TRY(xfas_driver_measure(self));
    XFAS_TRY(xfas_summary_begin(run, self->ending, summary));
    job.summary = *summary;
    run->is_quiet = !is_final;
    xfas_status status =
        xfas_on_first_rank(run->device, self->served, self->served_count, summarise_and_write, &job);
    run->is_quiet = false;
    xfas_report_release(&job.page);
    XFAS_TRY(status);
    return xfas_summary_share(run, summary);
}
