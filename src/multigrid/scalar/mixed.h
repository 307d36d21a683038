/* Corrections in single precision. The residual r = f - L p is found in double precision. A second operator, in
 * single precision, takes one cycle on L e = r, and p += e. Each such cycle gains under two digits, so the seven of
 * e are ample, and p ends as accurate as if all had been double.
 *
 * That operator has units of its own, in which spacing, diagonal and residual are all near 1. It thus has the range
 * of scales of double precision. */
#ifndef XFAS_MULTIGRID_SCALAR_MIXED_H
#define XFAS_MULTIGRID_SCALAR_MIXED_H

#include "multigrid/scalar/scalar.h"

struct xfas_mixed {
    xfas_boundary boundary; /* the kinds of the outer sides, in the inner units */
    xfas_scalar *inner;
    xfas_field p, f;      /* e and r */
    double stretch;       /* inner lengths over outer ones */
    double diagonal;      /* the outer operator over the inner one */
    double unit;          /* the outer e over the inner one */
    unsigned stale_roles; /* a bit for each coefficient field that has changed since it was copied */
};

/* The same kinds of side with values of 0, on a grid that is `stretch` times as large and has a spacing near 1. */
xfas_boundary xfas_boundary_for_corrections(const xfas_boundary *outer, xfas_precision precision, double *stretch);

/* Gives the operator its `mixed`, if its spec says so. */
xfas_status xfas_mixed_equip(xfas_scalar *scalar);
void xfas_mixed_release(xfas_scalar *scalar);

/* Whether this solve is to start with mixed cycles. */
bool xfas_mixed_suits(const xfas_scalar *scalar, const xfas_solver *solver);

/* Leaves e, with its ghosts, for an r that is in the operator's unit. */
xfas_status xfas_mixed_find_correction(xfas_scalar *scalar, const xfas_solver *solver);

/* Corrects p for the residual that XFAS_MEASURE_AND_KEEP has left. */
xfas_status xfas_mixed_cycle(xfas_scalar *scalar, const xfas_solver *solver);

/* Whether the latest cycle gained so little that the solve should go on in double precision. */
bool xfas_mixed_falters(const xfas_solver *solver);

#endif
