/* Conditions on the sides of the box for a scalar p. Every side starts as p = 0. */
#ifndef XFAS_BOUNDARY_H
#define XFAS_BOUNDARY_H

#include <xfas/status.h>

typedef struct xfas_boundary xfas_boundary;

/* A side's number is 2 * axis at the low end and 2 * axis + 1 at the high end. */
typedef enum {
    XFAS_ALL_SIDES = -1,
    XFAS_XMIN = 0,
    XFAS_XMAX = 1,
    XFAS_YMIN = 2,
    XFAS_YMAX = 3,
    XFAS_ZMIN = 4,
    XFAS_ZMAX = 5
} xfas_side;

/* p = value */
XFAS_API xfas_status xfas_boundary_set_dirichlet(xfas_boundary *boundary, xfas_side side, double value);
/* dp/dn = value, with n pointing out of the box */
XFAS_API xfas_status xfas_boundary_set_neumann(xfas_boundary *boundary, xfas_side side, double value);
/* a p + b dp/dn = value; a and b must not differ in sign */
XFAS_API xfas_status xfas_boundary_set_robin(xfas_boundary *boundary, xfas_side side, double a, double b,
                                             double value);
/* Joins the side to the opposite one. */
XFAS_API xfas_status xfas_boundary_set_periodic(xfas_boundary *boundary, xfas_side side);

/* Lets `value` vary over one side, whose kind must be set first. The array is copied; it has the shape of p
 * without the side's own axis, and the lower of the remaining axes runs fastest. */
XFAS_API xfas_status xfas_boundary_set_values(xfas_boundary *boundary, xfas_side side, const double *values);

/* Lets a and b of a Robin side vary too, in arrays of that shape. Values that vary must be set after it. Setting
 * the side's kind again makes all three constant. */
XFAS_API xfas_status xfas_boundary_set_factors(xfas_boundary *boundary, xfas_side side, const double *a,
                                               const double *b);

#endif
