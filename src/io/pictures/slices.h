/* What a picture shows of a field: the plane of a 2D grid, or the three middle planes of a 3D one. */
#ifndef XFAS_IO_PICTURES_SLICES_H
#define XFAS_IO_PICTURES_SLICES_H

#include "io/pictures/scale.h"
#include "io/view.h"

#include <stddef.h>

typedef struct {
    int across, up, normal; /* axes */
    int width, height;      /* in pixels */
    int columns, rows;      /* of samples: one per cell, or per pixel if those are fewer */
    size_t start;           /* of its samples, bottom row first */
} xfas_slice;

typedef struct {
    const xfas_grid *grid;
    int count;
    bool is_line; /* a 1D problem, which is drawn as a band */
    xfas_slice slices[3];
    size_t samples;
    double *values; /* the owner frees them */
} xfas_slices;

xfas_status xfas_slices_create(const xfas_grid *grid, xfas_slices *slices, xfas_error *error);

/* A vector gives its length, and a masked cell XFAS_MASKED. */
xfas_status xfas_slices_take(xfas_slices *slices, const xfas_view *view, xfas_error *error);

/* From anything else that has a value in each cell. */
void xfas_slices_sample(xfas_slices *slices, double (*value_at)(const void *context, const int *cell),
                        const void *context);

#endif
