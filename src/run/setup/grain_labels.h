/* An image of grains on the host, before it becomes orientations. Every rank has all of it. */
#ifndef XFAS_RUN_SETUP_GRAIN_LABELS_H
#define XFAS_RUN_SETUP_GRAIN_LABELS_H

#include "run/session.h"

/* Starts as zeros. */
typedef struct {
    int length[3];
    size_t cells;
    int *labels;         /* x fastest; 0 is no grain, and the sign is that of eta */
    int count, greatest; /* how many sizes of labels there are, and the greatest */
} grain_labels;

static inline int *xfas_label_at(const grain_labels *image, int i, int j, int k)
{
    return image->labels + i + (ptrdiff_t)image->length[0] * (j + (ptrdiff_t)image->length[1] * k);
}

/* The label beside a cell on one side: xmin, xmax, ymin and so on. Beyond a wall it is the cell's own. `periodic`
 * has one bit per axis. */
static inline int *xfas_label_beside(const grain_labels *image, int periodic, const int *cell, int side)
{
    int next[3] = {cell[0], cell[1], cell[2]}, axis = side / 2, length = image->length[axis];
    next[axis] += side % 2 ? 1 : -1;
    if (next[axis] < 0 || next[axis] == length)
        next[axis] = periodic >> axis & 1 ? (next[axis] + length) % length : cell[axis];
    return xfas_label_at(image, next[0], next[1], next[2]);
}

/* grain_labels.c */
xfas_status xfas_grain_labels_allocate(session *run, grain_labels *image); /* as zeros */
/* Makes it from a formula or an array. */
xfas_status xfas_grain_labels_read(session *run, field_source *source, grain_labels *image);
/* Makes the labels 1 to `count`, in their order. */
xfas_status xfas_grain_labels_renumber(session *run, grain_labels *image);
void xfas_grain_labels_release(grain_labels *image);

/* voronoi.c: labels each cell by the nearest of so many random points. */
xfas_status xfas_grain_labels_draw(session *run, uint64_t seed, int points, int periodic, grain_labels *image);

/* grain_sharing.c: turns the labels 1 to `count` into fewer orientations, with like ones far apart.
 * `merged` is how many pairs of grains touch and yet have got the same. */
xfas_status xfas_grain_labels_share(session *run, int orientations, int periodic, grain_labels *image, int *merged);

#endif
