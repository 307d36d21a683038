/* history.csv of a run in time, which grows by a row at each step. */
#ifndef XFAS_RUN_OUTPUT_HISTORY_H
#define XFAS_RUN_OUTPUT_HISTORY_H

#include "io/columns.h"
#include "run/session.h"

/* For a resumed run: reads the rows up to `step`. */
xfas_status xfas_history_restore(session *run, double step, xfas_columns *history);

/* Writes the rows so far. The caller closes the file. */
xfas_status xfas_history_open(session *run, const xfas_columns *history, FILE **file);
xfas_status xfas_history_append(session *run, const xfas_columns *history, FILE *file); /* the last row */
xfas_status xfas_history_sync(session *run, FILE *file);

#endif
