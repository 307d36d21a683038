/* Fields as output shows them: at cell centres, and with components gathered into a vector. */
#ifndef XFAS_IO_VIEW_H
#define XFAS_IO_VIEW_H

#include "base/error.h"

#include <stdbool.h>
#include <xfas/field.h>

typedef struct {
    const char *name;
    int components; /* 1 for a scalar */
    const xfas_field *fields[3];
    bool holds_labels;      /* whole numbers, of which pictures give each its own colour */
    const xfas_field *mask; /* if set, pictures leave out the cells where its size is above `mask_reach` */
    double mask_reach;
    bool masks_negative; /* or those where it is negative */
} xfas_view;

static inline const xfas_grid *xfas_view_grid(const xfas_view *view)
{
    return xfas_field_grid(view->fields[0]);
}

/* A block of cells of a field; a face field gives the mean of each cell's two faces. `values` needs room for twice
 * the block. */
xfas_status xfas_read_centred(const xfas_field *field, const int *first, const int *count, double *values);

/* A field along the line through `point` that is parallel to `axis`, at the positions of the cell centres. */
xfas_status xfas_read_line(const xfas_field *field, const double *point, int axis, double *values,
                           xfas_error *error);

#endif
