/* The table of a run's grains, and the distribution of their sizes. */
#ifndef XFAS_RUN_SETUP_GRAIN_TABLE_H
#define XFAS_RUN_SETUP_GRAIN_TABLE_H

#include "run/setup/setup.h"

enum {
    GRAIN_SIZE_BINS = 40
};

typedef struct {
    int count;
    double mean_radius;
    double outline[2 * GRAIN_SIZE_BINS + 2][2]; /* of the histogram, which the simulation's plot points into */
} grain_sizes;

/* On all ranks. Fills the simulation's table and its plot. */
xfas_status xfas_grain_table_make(simulation *sim, grain_sizes *sizes);

#endif
