/* The key grains.initial: noise, Voronoi cells, or a field of labels. */
#ifndef XFAS_RUN_SETUP_GRAIN_START_H
#define XFAS_RUN_SETUP_GRAIN_START_H

#include "run/setup/grain_labels.h"

/* Starts as zeros. */
typedef struct {
    field_source *source; /* of the labels, or of random numbers; NULL if the start is not opened */
    bool is_noise;
    int voronoi_points;
    grain_labels image; /* from when it is first needed until it is written */
} grain_start;

bool xfas_grain_start_is_noise(const session *run);
xfas_status xfas_grain_start_open(session *run, grain_start *start);
/* The number of orientations for a case that gives none. With `keeps_gaps`, unused ones cost nothing. */
xfas_status xfas_grain_start_count(session *run, grain_start *start, bool keeps_gaps, int *orientations);
/* `periodic` has one bit per axis. */
xfas_status xfas_grain_start_write(session *run, grain_start *start, int periodic, xfas_model *model);

#endif
