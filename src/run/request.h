/* What the caller of xfas/run.h asks for. */
#ifndef XFAS_RUN_REQUEST_H
#define XFAS_RUN_REQUEST_H

#include "base/sizes.h"
#include "case/case.h"

#include <locale.h>
#include <xfas/run.h>

typedef struct {
    case_file settings; /* as given, without defaults */
    bool is_shipped;
    case_array *arrays;
    xfas_path title, folder; /* the folder is empty if there is none */
    xfas_folder_mode mode;
    char *device;
    xfas_team *team;
    xfas_label wording[XFAS_WORDING_RESUME + 1];
    double created;

    xfas_message_callback message;
    xfas_progress_callback progress;
    xfas_stop_callback stop;
    void *message_context, *progress_context, *stop_context;
    locale_t callers_locale; /* in which callbacks run */
} run_request;

#endif
