#include "run/output/history.h"

#include "run/output/folder.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

xfas_status xfas_history_restore(session *run, double step, xfas_columns *history)
{
    XFAS_TRY(xfas_columns_read(xfas_folder_path(run, HISTORY_FILE).text, history, run->error));
    const double *steps = xfas_columns_find(history, "step");
    size_t kept = 0;
    while (kept < history->rows && steps[kept] <= step)
        kept++;
    history->rows = kept;
    double last = kept > 0 ? steps[kept - 1] : -1;
    if (last < step - 1)
        xfas_session_warn(run, HISTORY_FILE " lacks steps %.0f to %.0f", last + 1, step - 1);
    return XFAS_OK;
}

static xfas_status check_written(session *run, bool written)
{
    XFAS_CHECK(written, run->error, XFAS_ERROR_FILE, "cannot write %s: %s",
               xfas_folder_path(run, HISTORY_FILE).text, strerror(errno));
    return XFAS_OK;
}

xfas_status xfas_history_open(session *run, const xfas_columns *history, FILE **file)
{
    xfas_path path = xfas_folder_path(run, HISTORY_FILE);
    XFAS_TRY(xfas_columns_write(path.text, history, run->error));
    *file = fopen(path.text, "a");
    return check_written(run, *file);
}

xfas_status xfas_history_append(session *run, const xfas_columns *history, FILE *file)
{
    xfas_columns_put_row(file, history, history->rows - 1);
    return check_written(run, fflush(file) == 0 && !ferror(file));
}

xfas_status xfas_history_sync(session *run, FILE *file)
{
    return check_written(run, fsync(fileno(file)) == 0);
}
