#ifndef XFAS_MODELS_FORCING_H
#define XFAS_MODELS_FORCING_H

#include "grid/field.h"

struct xfas_forcing {
    xfas_grid grid;
    xfas_centring centring;
    double constant;
    bool varies;
    xfas_field field;
    char *source;       /* OpenCL C that defines users_forcing */
    double greatest;    /* of |field| */
    uint64_t inspected; /* the field's revision, plus one, that `greatest` reflects */
};

void xfas_forcing_release(xfas_forcing *forcing);

/* Counts its memory on another grid. */
xfas_status xfas_forcing_count_bytes(const xfas_forcing *forcing, const xfas_grid *grid);

/* target += factor * forcing, over a box. */
xfas_status xfas_forcing_add(xfas_forcing *forcing, double time, double factor, xfas_field *target, xfas_box box);

/* The greatest size at this time. An expression is evaluated into `scratch`. */
xfas_status xfas_forcing_size(xfas_forcing *forcing, double time, xfas_field *scratch, double *size);

#endif
