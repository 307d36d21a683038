/* VTK snapshots and PNG frames. The slices of every frame are kept in frames.dat, so that all can be drawn again on
 * the colour scale of the whole run. */
#ifndef XFAS_RUN_OUTPUT_SNAPSHOTS_H
#define XFAS_RUN_OUTPUT_SNAPSHOTS_H

#include "run/scene.h"
#include "run/session.h"

/* Starts as zeros, or with the times from a checkpoint. */
typedef struct {
    session *run;
    const scene *shown;
    xfas_text times; /* doubles */
    xfas_slices slices;
    double drawn_at; /* by xfas_now */
} snapshots;

/* Drops the files that came after those times. */
xfas_status xfas_snapshots_begin(session *run, const scene *shown, snapshots *shots);
xfas_status xfas_snapshots_add(snapshots *shots, double time);
/* Redraws all frames on one colour scale, and joins them. */
xfas_status xfas_snapshots_finish(snapshots *shots);
void xfas_snapshots_release(snapshots *shots);

int xfas_snapshots_count(const snapshots *shots);
double xfas_snapshots_latest(const snapshots *shots);

#endif
