/* Creating and destroying a run, and what surrounds each call on it. */
#include "run/handle.h"

#include "base/timing.h"

#include <stdlib.h>

xfas_status xfas_run_create(xfas_run **created)
{
    xfas_run *run = *created = calloc(1, sizeof *run);
    if (run)
        run->plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!run || !run->plain_locale) {
        free(run);
        *created = NULL;
        return XFAS_ERROR_MEMORY;
    }
    run_request *request = &run->request;
    request->settings.error = &run->error;
    request->created = xfas_now();
    request->title = xfas_path_join("", "xfas");
    request->wording[XFAS_WORDING_SET] = (xfas_label){"xfas_run_set"};
    request->wording[XFAS_WORDING_FOLDER] = (xfas_label){"xfas_run_set_folder"};
    request->wording[XFAS_WORDING_REPLACE] = (xfas_label){"XFAS_FOLDER_REPLACE"};
    request->wording[XFAS_WORDING_RESUME] = (xfas_label){"XFAS_FOLDER_RESUME"};
    return XFAS_OK;
}

void xfas_handle_close(xfas_run *run)
{
    xfas_driver_destroy(run->driver);
    xfas_session_destroy(run->session);
    run->driver = NULL;
    run->session = NULL;
}

void xfas_run_destroy(xfas_run *run)
{
    if (!run)
        return;
    xfas_handle_close(run);
    xfas_case_release(&run->request.settings);
    for (case_array *given = run->request.arrays, *next; given; given = next) {
        next = given->next;
        xfas_array_close(&given->array);
        free(given);
    }
    for (named_function *given = run->request.functions, *next; given; given = next) {
        next = given->next;
        free(given);
    }
    free(run->request.device);
    json_decref(run->summary);
    free(run->summary_text);
    freelocale(run->plain_locale);
    free(run);
}

const char *xfas_run_message(const xfas_run *run)
{
    return run ? run->error.message : "out of host memory";
}

xfas_status xfas_handle_call(xfas_run *run, run_work work, const void *arguments)
{
    if (run->is_busy)
        return XFAS_ERROR_INPUT; /* the message is in use by the call that is under way */
    run->is_busy = true;
    xfas_error earlier = run->error;
    run->error.message[0] = '\0';
    run->request.callers_locale = uselocale(run->plain_locale);
    xfas_status status = work(run, arguments);
    if (run->session)
        xfas_session_explain(run->session, status);
    if (status == XFAS_OK)
        run->error = earlier;
    uselocale(run->request.callers_locale);
    run->is_busy = false;
    return status;
}
