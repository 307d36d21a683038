/* What the caller of xfas/run.h asks for. */
#ifndef XFAS_RUN_REQUEST_H
#define XFAS_RUN_REQUEST_H

#include "base/sizes.h"
#include "case/case.h"
#include "case/source.h"

#include <locale.h>
#include <xfas/run.h>

/* A function of the caller's, which values name as @NAME. */
typedef struct named_function {
    char name[64];
    source_function function;
    struct named_function *next;
} named_function;

typedef struct {
    case_file settings; /* as given, without defaults */
    bool is_shipped;
    case_array *arrays;
    named_function *functions;
    xfas_path title, folder; /* the folder is empty if there is none */
    xfas_folder_mode mode;
    char *device;
    xfas_device *open_device; /* in place of that selector; the caller's */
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
