/* An image of grains on the host, before it becomes orientations. */
#ifndef XFAS_RUN_SETUP_GRAIN_LABELS_H
#define XFAS_RUN_SETUP_GRAIN_LABELS_H

#include "run/session.h"

/* Starts as zeros. */
typedef struct {
    int first[3], length[3]; /* of the cells that it covers */
    size_t cells;
    int *labels;         /* x fastest; 0 is no grain, and the sign is that of eta */
    int count, greatest; /* how many sizes of labels there are, and the greatest */
} grain_labels;

static inline int *xfas_label_at(const grain_labels *image, int i, int j, int k)
{
    return image->labels + i +
           (ptrdiff_t)image->length[0] *
               (j - image->first[1] + (ptrdiff_t)image->length[1] * (k - image->first[2]));
}

/* grain_labels.c */
/* Gives it zeros over this rank's part of a field, or with NULL over the whole grid. */
xfas_status xfas_grain_labels_allocate(session *run, const xfas_field *part, grain_labels *image);
/* Makes it from a formula or an array, over the whole grid. */
xfas_status xfas_grain_labels_read(session *run, field_source *source, grain_labels *image);
/* Makes the labels 1 to `count`, in their order. */
xfas_status xfas_grain_labels_renumber(session *run, grain_labels *image);
void xfas_grain_labels_release(grain_labels *image);

/* voronoi.c: labels each cell by the nearest of so many random points. `periodic` has one bit per axis. */
xfas_status xfas_grain_labels_draw(session *run, uint64_t seed, int points, int periodic, grain_labels *image);

/* grain_sharing.c: turns the labels 1 to `count` of a whole grid into fewer orientations, with like ones far apart.
 * `merged` is how many pairs of grains touch and yet have got the same. */
xfas_status xfas_grain_labels_share(session *run, int orientations, int periodic, grain_labels *image, int *merged);

#endif
