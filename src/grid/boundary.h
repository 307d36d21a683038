/* Boundary conditions of a scalar. Dirichlet and Neumann sides are kept as Robin sides. */
#ifndef XFAS_GRID_BOUNDARY_H
#define XFAS_GRID_BOUNDARY_H

#include "grid/grid.h"

/* a p + b dp/dn, with a, b >= 0 */
typedef struct {
    double a, b;
} xfas_robin;

typedef struct {
    bool periodic;
    xfas_robin robin;
    double sign; /* -1 if the user's a and b were negated */
    double value;
    double *values;        /* over the side, or NULL where `value` holds */
    xfas_robin *factors;   /* over the side, in place of `robin`, which is then their mean size; or NULL. These keep
                              their signs */
    double mean, greatest; /* of the values, and of their sizes */
} xfas_side_condition;

struct xfas_boundary {
    xfas_grid grid;
    xfas_centring centring;
    xfas_side_condition sides[6];
    unsigned kind_revision;  /* counts the changes that alter the operator, not just its data */
    uint64_t value_revision; /* and this counts all */
};

xfas_boundary xfas_boundary_describe(const xfas_grid *grid, xfas_centring centring);
void xfas_boundary_release(xfas_boundary *boundary);

/* Refuses a periodic side whose opposite is not, and a grid with no unknown. */
xfas_status xfas_boundary_check(const xfas_boundary *boundary);

/* One bit per axis. */
int xfas_boundary_periodic_axes(const xfas_boundary *boundary);

/* Whether any side ties p down, so that adding a constant to it changes the residual. */
bool xfas_boundary_is_anchored(const xfas_boundary *boundary);

/* a p + b dp/dn = value */
typedef struct {
    double a, b, value;
} xfas_wall;

/* The condition on a side, where it lies beside this entry. */
xfas_wall xfas_boundary_at(const xfas_boundary *boundary, int side, const int *entry);

const char *xfas_side_name(int side);

#endif
