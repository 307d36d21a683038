#ifndef XFAS_MODELS_SOLID_H
#define XFAS_MODELS_SOLID_H

#include "grid/copy.h"

struct xfas_solid {
    xfas_grid grid;
    xfas_solid_kind kind;
    xfas_field field;
    bool holds_value, value_varies;
    double value;
    xfas_field values;
    uint64_t changes, value_changes; /* by setters: those that alter the operator, and those of the value */
};

void xfas_solid_release(xfas_solid *solid);

/* Counts its memory on another grid. */
xfas_status xfas_solid_count_bytes(const xfas_solid *solid, const xfas_grid *grid);

/* Allocates what it needs, and makes the revisions of its fields those of all ranks. */
xfas_status xfas_solid_inspect(xfas_solid *solid);

/* The distance within two cells of a box, after xfas_copy_prepare. A mask gives -1 or 1. */
xfas_status xfas_solid_take_distance(const xfas_solid *solid, xfas_box cells, int periodic, xfas_copy *distance);

static inline bool xfas_solid_holds_p(const xfas_solid *solid)
{
    return solid->kind != XFAS_NO_SOLID && solid->holds_value;
}

#endif
