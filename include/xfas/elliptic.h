/* The problem  a p + g(p) - div(b grad p) = f  on a box. It starts with a = 0, b = 1, g = 0 and p = 0 on all sides.
 * Anything may be changed between solves; the previous solution is the next guess. */
#ifndef XFAS_ELLIPTIC_H
#define XFAS_ELLIPTIC_H

#include <xfas/boundary.h>
#include <xfas/field.h>
#include <xfas/solid.h>
#include <xfas/solver.h>

typedef struct xfas_elliptic xfas_elliptic;

typedef enum {
    XFAS_SOLUTION = 0, /* p: the guess before a solve, the answer after it */
    XFAS_SOURCE = 1,   /* f */
    XFAS_A = 2,
    XFAS_B = 3,   /* given at cells for every centring of p; not negative, and 0 insulates */
    XFAS_C = 4,   /* the factor in g */
    XFAS_B_X = 5, /* each of these, once it is set or asked for, replaces b across its axis */
    XFAS_B_Y = 6,
    XFAS_B_Z = 7
} xfas_elliptic_part;

typedef enum {
    XFAS_LINEAR = 0,      /* g = 0 */
    XFAS_CUBIC = 1,       /* g = c p^3 */
    XFAS_EXPONENTIAL = 2, /* g = c exp(p) */
    XFAS_SINH = 3         /* g = c sinh(p) */
} xfas_nonlinear;

XFAS_API xfas_status xfas_elliptic_create(const xfas_grid *grid, xfas_centring centring, xfas_elliptic **problem);
XFAS_API void xfas_elliptic_destroy(xfas_elliptic *problem);

/* These belong to the problem. */
XFAS_API xfas_boundary *xfas_elliptic_boundary(xfas_elliptic *problem);
XFAS_API xfas_solid *xfas_elliptic_solid(xfas_elliptic *problem);
XFAS_API xfas_solver *xfas_elliptic_solver(xfas_elliptic *problem);

/* Constant coefficients. Each replaces a field of the same name. */
XFAS_API xfas_status xfas_elliptic_set_a(xfas_elliptic *problem, double a);
XFAS_API xfas_status xfas_elliptic_set_b(xfas_elliptic *problem, double b); /* across every axis */
XFAS_API xfas_status xfas_elliptic_set_b_across(xfas_elliptic *problem, int axis, double b);
XFAS_API xfas_status xfas_elliptic_set_nonlinear(xfas_elliptic *problem, xfas_nonlinear term, double c);

/* g = c * `value`, where `value` and its `derivative` are OpenCL C expressions in p, such as "tanh(p)" and
 * "1 - tanh(p) * tanh(p)". The type `real` follows the precision. Needs an OpenCL device. */
XFAS_API xfas_status xfas_elliptic_set_nonlinear_source(xfas_elliptic *problem, const char *value,
                                                        const char *derivative, double c);

/* Makes a coefficient a field without allocating it, so that xfas_elliptic_bytes counts it. */
XFAS_API xfas_status xfas_elliptic_vary(xfas_elliptic *problem, xfas_elliptic_part coefficient);

/* The device memory that a solve will hold, at most; for the coarse levels of pieces, what they usually take at
 * most. Allocates nothing large. If that does not fit, `bytes` is still set, and XFAS_ERROR_MEMORY comes with a
 * message that names the largest grid that does. */
XFAS_API xfas_status xfas_elliptic_bytes(xfas_elliptic *problem, uint64_t *bytes);

/* A field to write or read. Asking for a coefficient makes it a field, which starts at its constant value. */
XFAS_API xfas_status xfas_elliptic_field(xfas_elliptic *problem, xfas_elliptic_part part, xfas_field **field);

/* Allocates and compiles now, rather than in the first solve. */
XFAS_API xfas_status xfas_elliptic_prepare(xfas_elliptic *problem);

/* Solves on the problem's own fields, or on host arrays, where `solution` holds the guess on entry.
 * After XFAS_ERROR_SOLVE the solution holds the last iterate. */
XFAS_API xfas_status xfas_elliptic_solve(xfas_elliptic *problem);
XFAS_API xfas_status xfas_elliptic_solve_arrays(xfas_elliptic *problem, const double *source, double *solution);

/* For an iteration of the caller's own, a linear problem at cells is the symmetric system A p = r. The values of
 * the sides and of the solid are all in r. Each call gives a field that holds until the next, and may change the
 * solution.
 *
 *     XFAS_SYSTEM_PRODUCT     A times the solution
 *     XFAS_SYSTEM_RIGHT_SIDE  the r that goes with the source
 *     XFAS_SYSTEM_CYCLE       one multigrid cycle from 0 towards the p of A p = source, as a preconditioner
 */
typedef enum {
    XFAS_SYSTEM_PRODUCT = 0,
    XFAS_SYSTEM_RIGHT_SIDE = 1,
    XFAS_SYSTEM_CYCLE = 2
} xfas_system_part;

XFAS_API xfas_status xfas_elliptic_system(xfas_elliptic *problem, xfas_system_part part, xfas_field **result);

/* With a = 0, g = 0 and only Neumann or periodic sides, p is fixed only up to a constant and exists only if f
 * balances the flux through the sides. The solve then takes this mean off f and returns the p of zero mean.
 *
 * The same holds for each pocket, which is a part of the box that insulators cut off from all that fixes p. The
 * mean is then the greatest of theirs in size. A lone cell is treated so too, but is not counted as a pocket. */
XFAS_API int xfas_elliptic_is_singular(const xfas_elliptic *problem);
XFAS_API double xfas_elliptic_removed_mean(const xfas_elliptic *problem);
XFAS_API uint64_t xfas_elliptic_pockets(const xfas_elliptic *problem);

/* For the present p, the integral of the flux -b grad p into the box through a side, or out of the solid. Together
 * they balance the integral of a p + g(p) - f. For p on the faces across a side that holds it, the flux is that
 * half a cell inside. */
XFAS_API xfas_status xfas_elliptic_flux(xfas_elliptic *problem, xfas_side side, double *flux);
XFAS_API xfas_status xfas_elliptic_solid_flux(xfas_elliptic *problem, double *flux);
/* The most that rounding p may have moved any of the fluxes that were asked for. */
XFAS_API double xfas_elliptic_flux_roundoff(const xfas_elliptic *problem);

#endif
