/* Counting connected regions of a field at cells. The host reads it piece by piece, and keeps only its runs along
 * x. Ranks share just the rows at their cuts. */
#ifndef XFAS_GRID_REGIONS_H
#define XFAS_GRID_REGIONS_H

#include "grid/field.h"

typedef struct {
    int end, label;
    int64_t parent; /* a run of the same region; for the region's root, minus its number of cells */
} xfas_run;

/* Host memory that is kept from count to count. Starts as zeros. */
typedef struct {
    xfas_run *runs;
    int64_t run_count, capacity;
    int64_t *row_starts;
    double *values;
    int least_cells; /* that a region must have to count; the owner may set it */
} xfas_regions;

/* A region is cells of one label other than 0 that share faces, across periodic sides too. Its radius is that of
 * the disc or ball of its size. */
xfas_status xfas_regions_count(xfas_regions *regions, const xfas_field *field, int (*label_of)(double value),
                               double *count, double *mean_radius);
/* Gives every rank the runs of the whole grid, joined. Those of row (j, k) start at row_starts[j + k cells[1]]. */
xfas_status xfas_regions_gather(xfas_regions *regions, const xfas_field *field, int (*label_of)(double value));
void xfas_regions_release(xfas_regions *regions);

int64_t xfas_run_root(xfas_run *runs, int64_t run);

/* Of the interval, disc or ball of this size, along the axes that have more than one cell. */
double xfas_radius_of(const xfas_grid *grid, double size);

#endif
