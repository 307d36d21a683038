/* What the summary tells of a flow's means, loads and points. */
#ifndef XFAS_RUN_STATISTICS_H
#define XFAS_RUN_STATISTICS_H

#include "io/columns.h"
#include "io/json.h"
#include "run/session.h"

/* The last values of the means and the loads. */
void xfas_statistics_add_latest(const session *run, const xfas_columns *history, json_t *summary);
/* Of the loads and the points, from this time on. */
void xfas_statistics_add_window(const session *run, const xfas_columns *history, double from, json_t *summary);

#endif
