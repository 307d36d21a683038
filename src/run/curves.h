/* Line probes of the fields, and the plots of them and of the history, over published points. */
#ifndef XFAS_RUN_CURVES_H
#define XFAS_RUN_CURVES_H

#include "io/columns.h"
#include "io/json.h"
#include "io/pictures/plot.h"
#include "run/scene.h"
#include "run/session.h"

/* Starts as zeros. */
typedef struct {
    value_list names; /* of the published tables */
    xfas_array tables[XFAS_PLOT_SERIES - 1];
    double point[3];

    /* From the latest trace. The plots point into the probes and the history. */
    xfas_columns probes[3]; /* one per dimension */
    xfas_plot *plots;
    int plot_count;
    double distances[XFAS_PLOT_SERIES - 1]; /* of each table from the curves; NaN if none reaches it */
} curves;

/* Reads output.published and output.probe. */
xfas_status xfas_curves_open(session *run, curves *traced);
void xfas_curves_release(curves *traced);

/* On the first rank. */
xfas_status xfas_curves_trace(session *run, const scene *shown, const xfas_columns *history, curves *traced);
void xfas_curves_summarise(const session *run, const curves *traced, json_t *summary);

#endif
