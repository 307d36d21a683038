/* A level as kernels see it. Read by the host and by kernels. Offsets point into one buffer of tables. */
#ifndef XFAS_LEVEL_VIEW_H
#define XFAS_LEVEL_VIEW_H

#include "grid/layout.h"

/* Along one axis, -p'' at entry i is the sum over its two sides of weight * (self * p_i - neighbour). */
enum xfas_stencil_row {
    XFAS_LOW_WEIGHT,
    XFAS_HIGH_WEIGHT,
    XFAS_LOW_SELF,
    XFAS_HIGH_SELF,
    XFAS_OWN_WEIGHT, /* the sum of weight * self */
    XFAS_DIAGONAL,   /* that, as the smoother takes it */
    XFAS_VOLUME,     /* in finest cells */
    XFAS_STENCIL_ROWS
};

/* How far a transfer's taps go: the cubic interpolation of full multigrid, and all the others. */
enum {
    XFAS_REACH = 4,
    XFAS_SHORT_REACH = 2,
    XFAS_TAPS = 2 * XFAS_REACH + 1
};

enum xfas_transfer {
    XFAS_RESTRICT_RESIDUAL,
    XFAS_RESTRICT_VALUE, /* the mean over each coarse control volume */
    XFAS_RESTRICT_LINK,  /* for b along the axis of its own flux; link i joins unknowns i - 1 and i */
    XFAS_INTERPOLATE_CORRECTION,
    XFAS_INTERPOLATE_GUESS, /* cubic, for full multigrid */
    XFAS_TRANSFER_KINDS
};

/* One table per axis. Row r starts at start + r * pitch. Restrictions keep their entries in order. Stencils and
 * interpolations are split as fields are: the even entries, then from pitch / 2 on the odd ones. */
typedef struct {
    xfas_offset start[3];
    int pitch[3];
    int shift[3], first_tap[3], last_tap[3]; /* of a transfer, whose row is its tap */
    int alike_first, alike_end;              /* of an interpolation: the pairs along x that repeat their weights */
} xfas_tables;

typedef struct {
    xfas_layout layout, local_layout; /* the second for filling ghosts */
    xfas_tables stencil;
    xfas_box unknowns, restricted, all_unknowns, regular; /* as in xfas_level */
} xfas_level_view;

typedef struct {
    xfas_level_view level;
    xfas_tables transfers[XFAS_TRANSFER_KINDS]; /* to and from the next coarser level */
} xfas_level_record;

#endif
