/* Multigrid cycles. They know no equation: each drives a table of operations. Level 0 is the finest. */
#ifndef XFAS_MULTIGRID_CYCLE_H
#define XFAS_MULTIGRID_CYCLE_H

#include "multigrid/ordering.h"

typedef struct {
    xfas_status (*smooth)(void *self, int level, xfas_smoothing smoothing);
    /* Sets up level + 1:  p = R p,  f = R (f - L p) + L (R p). */
    xfas_status (*restrict_problem)(void *self, int level);
    /* p += P (coarse p - R p) */
    xfas_status (*correct)(void *self, int level);
    /* For full multigrid: poses the original problem on level + 1, and takes its answer as the guess on `level`. */
    xfas_status (*pose_coarse)(void *self, int level);
    xfas_status (*adopt_coarse)(void *self, int level);
} xfas_operator_ops;

typedef struct {
    const xfas_operator_ops *ops;
    void *self;
    int levels;
    int first_small_level; /* from here on, a level is too coarse to interpolate to well, and costs next to nothing
                            */
    int coarsest_sweeps;   /* 0 for the usual ones */
    xfas_smoothing smoothing;
    int visits; /* to each coarser level: 1 for V, 2 for W */
    bool
        trusts_interpolant; /* of full multigrid, as so smooth that half the sweeps will do before its correction */
    bool self_adjoint;      /* mirror the smoothing on the way up, as conjugate gradients need */
} xfas_multigrid;

xfas_status xfas_multigrid_cycle(const xfas_multigrid *multigrid, int level);
xfas_status xfas_multigrid_full(const xfas_multigrid *multigrid);

#endif
