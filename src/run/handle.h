/* The run behind the public handle. */
#ifndef XFAS_RUN_HANDLE_H
#define XFAS_RUN_HANDLE_H

#include "run/driver.h"

struct xfas_run {
    run_request request;
    xfas_error error;
    locale_t plain_locale;
    bool is_busy; /* within a call, and so perhaps within a callback */

    session *session; /* with the driver, from the start of the run */
    driver *driver;
    xfas_status fault; /* a failure that has left the run unable to go on */
    xfas_error fault_cause;
    bool is_finished;
    json_t *summary;
    char *summary_text;
};

/* Does the work of a public call in the C locale, so that numbers have decimal points, and settles its message. */
typedef xfas_status (*run_work)(xfas_run *run, const void *arguments);
xfas_status xfas_handle_call(xfas_run *run, run_work work, const void *arguments);

/* Closes the session and the driver, which leaves a run that has not started. */
void xfas_handle_close(xfas_run *run);

#endif
