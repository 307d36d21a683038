/* What conducts in an elliptic problem, on the host: b and the solid around a box of its unknowns. */
#ifndef XFAS_MODELS_ELLIPTIC_GEOMETRY_H
#define XFAS_MODELS_ELLIPTIC_GEOMETRY_H

#include "grid/copy.h"
#include "models/elliptic/elliptic.h"

typedef struct {
    const xfas_elliptic *problem;
    int periodic;
    xfas_copy b[3];     /* across each axis; those of one field share its values */
    xfas_copy distance; /* at centres, and negative in the solid; a mask gives -1 or 1 */
    xfas_copy corners;  /* the same, for an insulated shape */
} xfas_geometry;

/* Every rank must call the first before any takes a geometry. One must be released even after a failure. */
xfas_status xfas_geometry_prepare(const xfas_elliptic *problem);
xfas_status xfas_geometry_take(const xfas_elliptic *problem, xfas_box unknowns, xfas_geometry *geometry);
void xfas_geometry_release(xfas_geometry *geometry);

/* b times the open share of the area, between an entry and the one before it along `axis`. Either may lie beyond a
 * side. */
double xfas_geometry_conductivity(const xfas_geometry *geometry, int axis, const int *entry);

/* The share of a cell's volume that belongs to an entry and lies outside the solid. */
double xfas_geometry_volume(const xfas_geometry *geometry, const int *entry);

/* For a solid that holds p, and a cell outside it: where its surface cuts the way to the neighbour on `side`, as a
 * share of that way; or 0 if it does not. */
double xfas_geometry_crossing(const xfas_geometry *geometry, const int *cell, int side);

#endif
