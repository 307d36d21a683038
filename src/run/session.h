/* What every part of a started run shares: its settings, its device and grid, and its line to the caller. */
#ifndef XFAS_RUN_SESSION_H
#define XFAS_RUN_SESSION_H

#include "case/source.h"
#include "run/request.h"

enum {
    SESSION_MAX_SOURCES = 2048
};

typedef struct {
    const run_request *request;
    xfas_error *error;
    case_file settings; /* those of the request, and the defaults that were worked out */
    bool is_dry;
    bool is_quiet; /* while a summary is made in mid-run */
    xfas_device *device;
    xfas_grid *grid;
    int dimensions;                /* as the case has them, which may be 1 */
    const field_source *shaped_by; /* the array that gave the cells, or NULL */
    field_source *sources[SESSION_MAX_SOURCES];
    int source_count;
    double setup_seconds, compute_seconds;
} session;

/* The session must be destroyed even if this fails. */
xfas_status xfas_session_create(const run_request *request, bool is_dry, xfas_error *error, session **created);
void xfas_session_destroy(session *run);

static inline bool xfas_session_is_first_rank(const session *run)
{
    return xfas_team_rank(run->request->team) == 0;
}

static inline bool xfas_session_has_folder(const session *run)
{
    return *run->request->folder.text;
}

static inline bool xfas_session_resumes(const session *run)
{
    return run->request->mode == XFAS_FOLDER_RESUME;
}

/* A resumed run reads its initial fields only if it must take the grid's shape from them. */
static inline bool xfas_session_needs_initial(const session *run)
{
    return !xfas_session_resumes(run) || !xfas_case_find(&run->settings, "grid.cells");
}

/* Passes a status on. If it is the library's, its message is fetched from the device. */
xfas_status xfas_session_explain(session *run, xfas_status status);
/* The same, and then as xfas_case_blame. */
xfas_status xfas_session_blame(session *run, const char *key, xfas_status status);

/* Gives a key that has no value this one, so that case.ini records it. */
xfas_status xfas_session_default(session *run, const char *key, double value);

/* inputs.c */
/* The function of the caller's that `text` names, or NULL. */
const source_function *xfas_session_function(const session *run, const char *text);
/* Opens `text`, which is the key's value or a part of it. The session closes it. */
xfas_status xfas_session_source(session *run, const char *key, const char *text, field_source **source);
/* Writes a field from such a text, which the session does not keep. */
xfas_status xfas_session_fill(session *run, const char *name, const char *text, xfas_field *field);
/* Once all are open: the grid, and what may have been misread. Once all are loaded: their ranges. */
void xfas_session_tell_description(const session *run);
xfas_status xfas_session_tell_ranges(session *run);

/* box.c */
/* Makes a table of one row or column 1D, unless the case gives its second axis a meaning. */
void xfas_session_shape_table(const session *run, xfas_array *table);
/* Sets grid.cells from an array, unless it is set. */
xfas_status xfas_session_take_shape(session *run, const field_source *source, xfas_centring centring);
/* Opens the device and makes the grid. */
xfas_status xfas_session_open(session *run);
/* The most specific key that names a side. */
const char *xfas_session_side_key(const session *run, int side);
/* Refuses a value that differs between the ranks. */
xfas_status xfas_session_check_alike(session *run, double value, const char *what);

/* callbacks.c */
void xfas_session_warn(const session *run, const char *format, ...) XFAS_PRINTF(2, 3);
void xfas_session_note(const session *run, const char *format, ...) XFAS_PRINTF(2, 3);
void xfas_session_say(const session *run, const char *format, ...) XFAS_PRINTF(2, 3); /* a line of the results */
void xfas_session_show_progress(const session *run, double fraction, const char *format, ...) XFAS_PRINTF(3, 4);
/* Whether this rank's caller wants a stop. The ranks must then agree. */
bool xfas_session_wants_stop(const session *run);

#endif
