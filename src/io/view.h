/* Fields as output shows them: at cell centres, and with components gathered into a vector. */
#ifndef XFAS_IO_VIEW_H
#define XFAS_IO_VIEW_H

#include "base/error.h"

#include <math.h>
#include <stdbool.h>
#include <xfas/field.h>

/* What a view makes of a velocity's gradient, if anything. */
typedef enum {
    XFAS_AS_STORED,
    XFAS_VORTICITY,  /* a scalar in 2D */
    XFAS_Q_CRITERION /* half the square of the rotation less that of the strain, which is positive in a vortex */
} xfas_derivation;

typedef struct {
    const char *name;
    int components; /* of what is stored; 1 for a scalar */
    const xfas_field *fields[3];
    xfas_derivation derivation;
    bool is_pictured, is_saved; /* in the report, and in snapshots */
    bool holds_labels;          /* whole numbers, of which pictures give each its own colour */
    const xfas_field *mask;     /* if set, pictures leave out the cells where its size is above `mask_reach` */
    double mask_reach;
    bool masks_negative; /* or those where it is negative */
} xfas_view;

static inline const xfas_grid *xfas_view_grid(const xfas_view *view)
{
    return xfas_field_grid(view->fields[0]);
}

/* How many components it shows. */
static inline int xfas_view_width(const xfas_view *view)
{
    bool is_scalar =
        view->derivation == XFAS_Q_CRITERION || (view->derivation == XFAS_VORTICITY && view->components == 2);
    return is_scalar ? 1 : view->components;
}

static inline bool xfas_view_masks(const xfas_view *view, double value)
{
    return view->masks_negative ? value < 0 : fabs(value) > view->mask_reach;
}

/* One of those over a block of cells; or its length, if `component` is negative. `values` needs room for twice the
 * block. */
xfas_status xfas_view_read(const xfas_view *view, int component, const int *first, const int *count, double *values,
                           xfas_error *error);

/* A block of cells of a field; a face field gives the mean of each cell's two faces. `values` needs room for twice
 * the block. */
xfas_status xfas_read_centred(const xfas_field *field, const int *first, const int *count, double *values);

/* A field along the line through `point` that is parallel to `axis`, at the positions of the cell centres. */
xfas_status xfas_read_line(const xfas_field *field, const double *point, int axis, double *values,
                           xfas_error *error);

#endif
