#include "run/session.h"

#include "io/decode.h"

#include <stdlib.h>

xfas_status xfas_session_create(const run_request *request, bool is_dry, xfas_error *error, session **created)
{
    session *run = *created = calloc(1, sizeof *run);
    XFAS_CHECK_ALLOCATED(run, error);
    run->request = request;
    run->error = run->settings.error = error;
    run->is_dry = is_dry;
    run->settings.arrays = request->arrays;
    run->settings.array_folder = xfas_session_has_folder(run) ? request->folder.text : NULL;
    return xfas_case_copy(&run->settings, &request->settings);
}

void xfas_session_destroy(session *run)
{
    if (!run)
        return;
    for (int n = 0; n < run->source_count; n++) {
        xfas_source_close(run->sources[n]);
        free(run->sources[n]);
    }
    xfas_grid_destroy(run->grid);
    if (run->device != run->request->open_device)
        xfas_device_destroy(run->device);
    xfas_case_release(&run->settings);
    free(run);
}

xfas_status xfas_session_explain(session *run, xfas_status status)
{
    if (status != XFAS_OK && !*run->error->message)
        xfas_error_set(run->error, "%s", xfas_device_message(run->device));
    return status;
}

xfas_status xfas_session_blame(session *run, const char *key, xfas_status status)
{
    return xfas_case_blame(&run->settings, key, xfas_session_explain(run, status));
}

xfas_status xfas_session_default(session *run, const char *key, double value)
{
    return xfas_case_find(&run->settings, key)
               ? XFAS_OK
               : xfas_case_set(&run->settings, key, xfas_label_number(value).text, "default", "");
}
