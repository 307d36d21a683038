#include "run/summary.h"

#include "base/timing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

xfas_status xfas_summary_begin(session *run, const char *status, json_t **summary)
{
    double counts[] = {(double)xfas_device_count(run->device, XFAS_COUNT_PEAK_BYTES),
                       (double)xfas_device_count(run->device, XFAS_COUNT_MESSAGES),
                       (double)xfas_device_count(run->device, XFAS_COUNT_SENT_BYTES)};
    XFAS_TRY(xfas_ranks_greatest(run->device, counts, XFAS_LENGTH(counts)));
    int cells[3];
    for (int axis = 0; axis < 3; axis++)
        cells[axis] = xfas_grid_cells(run->grid, axis);
    *summary = json_pack("{ss ss so ss so sI ss si}", "status", status, "model",
                         xfas_case_text(&run->settings, "case.model"), "device",
                         xfas_json_text(xfas_device_name(run->device)), "precision",
                         xfas_precision_name(xfas_device_precision(run->device)), "cells",
                         xfas_json_cells(run->dimensions, cells), "device_bytes", (json_int_t)counts[0], "version",
                         xfas_version(), "ranks", xfas_team_size(run->request->team));
    XFAS_CHECK_ALLOCATED(*summary, run->error);
    json_t *spacing = json_array();
    for (int axis = 0; axis < run->dimensions; axis++)
        json_array_append_new(spacing, json_real(xfas_grid_spacing(run->grid, axis)));
    json_object_set_new(*summary, "spacing", spacing);
    if (run->request->team)
        json_object_update_new(*summary, json_pack("{sI sI}", "messages", (json_int_t)counts[1], "message_bytes",
                                                   (json_int_t)counts[2]));
    return XFAS_OK;
}

xfas_status xfas_summary_add_error(session *run, json_t *summary, const xfas_field *field, xfas_block_visitor exact,
                                   void *context, bool centred)
{
    double error;
    XFAS_TRY(xfas_field_distance(field, exact, context, centred, &error, run->error));
    if (!isfinite(error))
        xfas_session_warn(
            run, "there is no error to report, since the exact or the computed solution is not finite everywhere");
    json_object_set_new(summary, "error", xfas_json_number(error));
    xfas_session_say(run, "  error %.3e", error);
    return XFAS_OK;
}

void xfas_summary_end(const session *run, json_t *summary)
{
    if (xfas_session_has_folder(run))
        json_object_set_new(summary, "output", xfas_json_text(run->request->folder.text));
    json_object_set_new(summary, "seconds",
                        json_pack("{sf sf sf}", "setup", run->setup_seconds, "compute", run->compute_seconds,
                                  "total", xfas_now() - run->request->created));
}

/* The text travels as a sum, to which the other ranks add zeros. */
static xfas_status share_text(session *run, char **text)
{
    double length = *text ? (double)strlen(*text) : 0;
    XFAS_TRY(xfas_ranks_sum(run->device, &length, 1));
    size_t count = (size_t)length;
    double *letters = calloc(count + 1, sizeof *letters);
    XFAS_CHECK_ALLOCATED(letters, run->error);
    for (size_t n = 0; n < count && *text; n++)
        letters[n] = (*text)[n];
    xfas_status status = xfas_ranks_sum(run->device, letters, (int)count);
    free(*text);
    *text = calloc(count + 1, 1);
    for (size_t n = 0; n < count && *text; n++)
        (*text)[n] = (char)letters[n];
    free(letters);
    return status;
}

xfas_status xfas_summary_share(session *run, json_t **summary)
{
    if (!run->request->team)
        return XFAS_OK;
    char *text = xfas_session_is_first_rank(run) ? json_dumps(*summary, JSON_COMPACT) : NULL;
    xfas_status status = share_text(run, &text);
    json_decref(*summary);
    *summary = text ? json_loads(text, 0, NULL) : NULL;
    free(text);
    XFAS_TRY(status);
    XFAS_CHECK_ALLOCATED(*summary, run->error);
    return XFAS_OK;
}

xfas_status xfas_summary_of_dry_run(session *run, uint64_t bytes, json_t **summary)
{
    double needed = (double)bytes;
    XFAS_TRY(xfas_ranks_greatest(run->device, &needed, 1));
    XFAS_TRY(xfas_summary_begin(run, "dry_run", summary));
    json_object_set_new(*summary, "device_bytes", json_integer((json_int_t)needed));
    xfas_text text = {0};
    xfas_case_echo(&run->settings, &text);
    bool is_whole = !text.failed;
    if (is_whole) {
        int ranks = xfas_team_size(run->request->team);
        double cells =
            (double)xfas_grid_cells(run->grid, 0) * xfas_grid_cells(run->grid, 1) * xfas_grid_cells(run->grid, 2);
        double memory = (double)xfas_device_info_number(xfas_device_about(run->device), XFAS_INFO_MEMORY);
        json_object_set_new(*summary, "settings", xfas_json_text(text.data));
        xfas_session_say(run, "%s\n# Device: %s\n# Device memory needed%s: %s (%.1f bytes a cell) of %s", text.data,
                         xfas_device_name(run->device), ranks > 1 ? " by each rank" : "",
                         xfas_label_bytes(needed).text, needed * ranks / cells, xfas_label_bytes(memory).text);
    }
    free(text.data);
    XFAS_CHECK_ALLOCATED(is_whole, run->error);
    return XFAS_OK;
}
