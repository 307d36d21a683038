/* The effective conductivity of an image, whose cells each belong to one of a few phases.
 *
 * The potential is held at 1 and 0 on the two outer faces across an axis, and the other sides are mirrors. The
 * effective conductivity is that of the uniform medium that would then pass the same current. */
#ifndef XFAS_MEDIUM_H
#define XFAS_MEDIUM_H

#include <xfas/field.h>
#include <xfas/solver.h>

typedef struct xfas_medium xfas_medium;

enum {
    XFAS_MAX_PHASES = 254
};

typedef enum {
    XFAS_MEDIUM_CONDUCTIVITY = 0,
    XFAS_MEDIUM_CONDUCTIVITY_ERROR = 1, /* an estimate of what the iteration has left in that */
    XFAS_MEDIUM_PERCOLATING_SHARE = 2   /* of the cells: those that conduct, and are joined to both faces */
} xfas_medium_result;

typedef enum {
    XFAS_MEDIUM_POTENTIAL = 0, /* it means nothing in cells that are joined to neither face */
    XFAS_MEDIUM_FLUX = 1       /* the size of the flux */
} xfas_medium_part;

XFAS_API xfas_status xfas_medium_create(const xfas_grid *grid, xfas_medium **medium);
XFAS_API void xfas_medium_destroy(xfas_medium *medium);

/* It belongs to the medium. Its tolerance, 1e-5 by default, and its residuals are
 * relative errors of the conductivity. Of its other settings, max_cycles, sweeps, mixed and the monitor apply. */
XFAS_API xfas_solver *xfas_medium_solver(xfas_medium *medium);

/* Phases are counted from 0. Each starts with a conductivity of 0. */
XFAS_API xfas_status xfas_medium_set_conductivity(xfas_medium *medium, int phase, double conductivity);

/* The phase of every cell of the whole grid, with x fastest. The array is not copied, and must outlive the solves.
 */
XFAS_API xfas_status xfas_medium_lend_phases(xfas_medium *medium, const uint8_t *phases);

/* As xfas_elliptic_bytes. */
XFAS_API xfas_status xfas_medium_bytes(xfas_medium *medium, uint64_t *bytes);

/* Where no path joins the two faces, this takes no cycle, and the conductivity is 0. */
XFAS_API xfas_status xfas_medium_solve(xfas_medium *medium, int axis);
/* Finds just the percolating share. */
XFAS_API xfas_status xfas_medium_find_paths(xfas_medium *medium, int axis);

/* NaN for an axis that has not been solved. */
XFAS_API double xfas_medium_number(const xfas_medium *medium, xfas_medium_result which, int axis);

/* Of the latest solve. That of the flux must be asked for again after the next one. */
XFAS_API xfas_status xfas_medium_field(xfas_medium *medium, xfas_medium_part part, xfas_field **field);

#endif
