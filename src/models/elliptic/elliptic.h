/* The elliptic problem behind the public handle. */
#ifndef XFAS_MODELS_ELLIPTIC_ELLIPTIC_H
#define XFAS_MODELS_ELLIPTIC_ELLIPTIC_H

#include "multigrid/scalar/scalar.h"

enum {
    XFAS_ELLIPTIC_PARTS = XFAS_C + 1
};

typedef struct {
    xfas_field field; /* allocated when first asked for */
    bool varies;
    double constant;
    double least, greatest;
    uint64_t inspected, coarsened; /* the field's revisions, plus one, that the range and the operator reflect */
} xfas_elliptic_term;

struct xfas_elliptic {
    xfas_boundary boundary; /* holds the grid and the centring too */
    xfas_solver solver;
    xfas_elliptic_term parts[XFAS_ELLIPTIC_PARTS];
    int nonlinear_form;
    char *users_term;
    xfas_scalar *scalar; /* NULL until prepared, and after a change that it cannot follow */
    unsigned prepared_boundary;
    uint64_t held_bytes;
    uint64_t rough_revision; /* that of b, plus one, if cycles found it rougher than its range suggests */
    bool is_singular;
    double removed_mean;
};

/* For models that are built on this one: an xfas_byte_counter, and out = factor (a p - div(b grad p)). */
xfas_status xfas_elliptic_count_bytes(const void *subject, const xfas_grid *grid);
xfas_status xfas_elliptic_apply(xfas_elliptic *problem, double a, double factor, xfas_field *out);

/* Allocates a part that varies, and brings its range up to date. */
xfas_status xfas_elliptic_inspect(xfas_elliptic *problem, xfas_elliptic_part part);

/* Drops the operator, so that the next solve builds a new one. */
void xfas_elliptic_discard_operator(xfas_elliptic *problem);

#endif
