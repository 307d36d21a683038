/* The fields at the points of output.points, as columns of the history: p_at_1 and so on. */
#ifndef XFAS_RUN_POINTS_H
#define XFAS_RUN_POINTS_H

#include "case/values.h"
#include "io/columns.h"
#include "run/scene.h"
#include "run/session.h"

typedef struct point_gauge point_gauge;

/* Starts as zeros. */
typedef struct {
    int count;
    double places[LIST_MAX_ITEMS][3];
    point_gauge *gauges; /* one for each point and field */
    int gauge_count;
} probe_points;

xfas_status xfas_points_open(session *run, probe_points *points);
void xfas_points_release(probe_points *points);

/* Every rank calls these. The second fills in the last row. */
xfas_status xfas_points_add_columns(session *run, probe_points *points, const scene *shown, xfas_columns *history);
xfas_status xfas_points_record(session *run, const probe_points *points, xfas_columns *history);

#endif
