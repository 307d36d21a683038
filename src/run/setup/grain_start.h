/* The first state of grain growth: "noise [AMPLITUDE]", "voronoi COUNT", or a field of orientations. */
#ifndef XFAS_RUN_SETUP_GRAIN_START_H
#define XFAS_RUN_SETUP_GRAIN_START_H

#include "run/session.h"

typedef struct {
    field_source *source; /* the noise, the draws for the Voronoi points, or the orientations */
    bool is_noise;
    int voronoi_points;
} grain_start;

xfas_status xfas_grain_start_open(session *run, grain_start *start);
/* `periodic` has one bit per axis, and `amplitude` is eta inside a grain. */
xfas_status xfas_grain_start_write(session *run, const grain_start *start, int periodic, double amplitude,
                                   xfas_model *model);

#endif
