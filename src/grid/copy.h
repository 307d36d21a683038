/* A field at cells on the host, over a box that may reach two layers beyond this rank's cells. */
#ifndef XFAS_GRID_COPY_H
#define XFAS_GRID_COPY_H

#include "grid/field.h"

typedef struct {
    xfas_box box;
    double *values; /* NULL for a constant; the owner frees them */
    double constant;
} xfas_copy;

typedef enum {
    XFAS_LEVEL_BEYOND_WALLS,
    XFAS_LINEAR_BEYOND_WALLS
} xfas_beyond_walls;

/* Fills the field's ghosts for such copies. Every rank must call it. `periodic` has one bit per axis. */
xfas_status xfas_copy_prepare(const xfas_field *field, int periodic);

/* Copies the cells within `depth` of a box of entries. */
xfas_status xfas_copy_take(const xfas_field *field, xfas_box entries, int depth, int periodic,
                           xfas_beyond_walls beyond, xfas_copy *copy);

static inline double xfas_copy_at(const xfas_copy *copy, const int *cell)
{
    return copy->values ? copy->values[xfas_box_index(copy->box, cell[0], cell[1], cell[2])] : copy->constant;
}

#endif
