/* The snapshots, checkpoints and summary of a run in time. */
#include "run/output/folder.h"
#include "run/output/history.h"
#include "run/output/results.h"
#include "run/summary.h"
#include "run/timeline.h"

#include <math.h>
#include <string.h>

bool xfas_timeline_is_at_output_time(const timeline *line)
{
    double due = round(timeline_number(line, "time") / line->plan.every) * line->plan.every;
    return xfas_schedule_has_reached(line->sim.model, due) && !xfas_schedule_has_passed(line->sim.model, due);
}

static xfas_status write_snapshot(driver *self)
{
    timeline *line = (timeline *)self;
    return xfas_snapshots_add(&line->shots, timeline_number(line, "time"));
}

static bool wants_checkpoints(const driver *self)
{
    return xfas_case_number(&self->run->settings, "output.checkpoints") != 0 &&
           !((const timeline *)self)->sim.solve;
}

/* A run that was rescued from a full disk lacks the snapshot that was due. */
xfas_status xfas_timeline_begin_output(driver *self)
{
    timeline *line = (timeline *)self;
    XFAS_TRY(xfas_history_open(self->run, &self->history, &line->history_file));
    XFAS_TRY(xfas_snapshots_begin(self->run, &self->scene, &line->shots));
    if (!line->sim.solve && (!xfas_session_resumes(self->run) ||
                             (xfas_timeline_is_at_output_time(line) &&
                              xfas_snapshots_latest(&line->shots) != timeline_number(line, "time"))))
        XFAS_TRY(write_snapshot(self));
    if (wants_checkpoints(self))
        xfas_checkpoints_keep_room(&line->saved);
    return XFAS_OK;
}

xfas_status xfas_timeline_save_output(driver *self)
{
    timeline *line = (timeline *)self;
    if (!wants_checkpoints(self))
        return XFAS_OK;
    XFAS_TRY(xfas_history_sync(self->run, line->history_file));
    return xfas_checkpoints_save(&line->saved, &line->shots.times);
}

xfas_status xfas_timeline_save_and_go_on(driver *self)
{
    XFAS_TRY(xfas_timeline_save_output(self));
    if (wants_checkpoints(self))
        xfas_checkpoints_keep_room(&((timeline *)self)->saved);
    return XFAS_OK;
}

/* After a write has failed, as on a full disk, the room that was kept for a checkpoint is used. */
static xfas_status rescue(driver *self)
{
    timeline *line = (timeline *)self;
    xfas_error *error = self->run->error, cause = *error;
    if (!wants_checkpoints(self) || xfas_model_is_suspect(line->sim.model))
        return line->write_status;
    xfas_checkpoints_make_room(&line->saved);
    XFAS_CHECK(xfas_checkpoints_save(&line->saved, &line->shots.times) == XFAS_OK, error, XFAS_ERROR_FILE, "%s",
               cause.message);
    return XFAS_FAIL(
        error, XFAS_ERROR_FILE, "%s. A checkpoint of t = %.6g was saved; make room, and add %s to go on from it",
        cause.message, timeline_number(line, "time"), self->run->request->wording[XFAS_WORDING_RESUME].text);
}

xfas_status xfas_timeline_write_or_rescue(driver *self)
{
    timeline *line = (timeline *)self;
    if (line->write_status == XFAS_OK)
        line->write_status = write_snapshot(self);
    return line->write_status == XFAS_ERROR_FILE ? rescue(self) : line->write_status;
}

xfas_status xfas_timeline_summarise(driver *self, json_t *summary)
{
    timeline *line = (timeline *)self;
    session *run = self->run;
    double residual = xfas_solver_residual(xfas_model_solver(line->sim.model));
    json_object_update_new(summary, json_pack("{sI sf sI so}", "steps", (json_int_t)timeline_number(line, "step"),
                                              "time", timeline_number(line, "time"), "cycles",
                                              (json_int_t)timeline_number(line, "total_cycles"), "residual",
                                              xfas_json_number(residual)));
    const xfas_solver *solver = xfas_model_solver(line->sim.model);
    if (line->sim.solve) {
        json_object_update_new(summary, json_pack("{si so}", "iterations", xfas_solver_cycles(solver), "scale",
                                                  xfas_json_number(xfas_solver_scale(solver))));
        xfas_session_say(run, "%s after %d iterations in %.3g s on %s", self->ending, xfas_solver_cycles(solver),
                         run->compute_seconds, xfas_device_name(run->device));
    } else
        xfas_session_say(run, "%s at t = %.6g after %.0f steps, in %.3g s on %s", self->ending,
                         timeline_number(line, "time"), timeline_number(line, "step"), run->compute_seconds,
                         xfas_device_name(run->device));
    for (const char *const *name = line->kind->reported; name && *name; name++)
        json_object_set_new(summary, *name, xfas_json_number(timeline_number(line, *name)));
    if (line->kind->summarise)
        XFAS_TRY(line->kind->summarise(&line->sim, &self->history, summary));
    for (const xfas_column *column = self->history.columns; column < self->history.columns + self->history.count;
         column++)
        if (strstr(column->name, "_at_") && self->history.rows > 0)
            json_object_set_new(summary, column->name, xfas_json_number(column->values[self->history.rows - 1]));
    XFAS_TRY(
        xfas_curves_trace(run, &self->scene, line->sim.solve ? &(xfas_columns){0} : &self->history, &line->curves));
    xfas_curves_summarise(run, &line->curves, summary);
    return XFAS_OK;
}

xfas_status xfas_timeline_finish_output(driver *self, report *page)
{
    timeline *line = (timeline *)self;
    session *run = self->run;
    if (line->sim.solve && self->history.rows > 0)
        XFAS_TRY(xfas_history_append(run, &self->history, line->history_file));
    if (line->sim.solve ||
        (!*self->failure.message && xfas_snapshots_latest(&line->shots) != timeline_number(line, "time")))
        XFAS_TRY(write_snapshot(self));
    XFAS_TRY(xfas_snapshots_finish(&line->shots));
    page->frames = xfas_snapshots_count(&line->shots);
    XFAS_TRY(xfas_results_write_curves(page, &line->curves));
    if (self->table.count > 0 && !*self->failure.message) {
        XFAS_TRY(xfas_columns_write(xfas_folder_path(run, TABLE_FILE).text, &self->table, run->error));
        XFAS_TRY(xfas_report_plot(page, &line->sim.plot));
    }
    const char *picture = xfas_scene_main_label(&self->scene);
    xfas_session_say(run, "  picture  %s\n  report   %s", xfas_folder_path(run, PICTURE_FILE, picture).text,
                     xfas_folder_path(run, REPORT_FILE).text);
    if (strcmp(self->ending, "interrupted") == 0 && wants_checkpoints(self))
        xfas_session_say(run, "Add %s to go on from here.", run->request->wording[XFAS_WORDING_RESUME].text);
    return XFAS_OK;
}

void xfas_timeline_close_output(driver *self)
{
    timeline *line = (timeline *)self;
    if (line->history_file)
        fclose(line->history_file);
    line->history_file = NULL;
    xfas_checkpoints_give_up_room(&line->saved);
}
