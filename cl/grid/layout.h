/* Where a field's entries lie in its buffer. Read by the host and by every kernel.
 *
 * The two colours, (i + j + k) even and odd, are stored apart. A row (j, k) thus splits into its entries of even
 * and of odd i, each contiguous in its own colour and numbered by half = i / 2. All neighbours of a run of one
 * colour are runs of the other, so a sweep has unit stride and no colour branch. */
#ifndef XFAS_LAYOUT_H
#define XFAS_LAYOUT_H

#ifdef XFAS_LANES
typedef long xfas_offset;
#else
#include <stdint.h>
typedef int64_t xfas_offset;
#endif

/* Indices run from -XFAS_GHOSTS to cells + XFAS_GHOSTS - 1, so one layout serves every centring. */
#define XFAS_GHOSTS 2

/* In place of the colour 0 or 1. */
#define XFAS_BOTH_COLOURS 2

typedef struct {
    int first[3], end[3];
} xfas_box;

typedef struct {
    xfas_offset origin;             /* of entry (0, 0, 0), even on a rank that does not store it */
    xfas_offset colour, row, plane; /* strides */
    xfas_offset member;             /* from one field to the next, where a buffer holds a stack of them */
    int cells[3];
    int periodic; /* one bit per axis */
} xfas_layout;

#endif
