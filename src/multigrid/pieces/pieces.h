/* The multigrid of pieces: a solver for networks whose links jump by any factor, or are 0.
 *
 * Flexible conjugate gradients run on the grid, with a K-cycle over the levels of graph.h. The cycle's correction
 * is close to the error everywhere, in good and poor conductors alike, so it also tells when to stop. */
#ifndef XFAS_MULTIGRID_PIECES_PIECES_H
#define XFAS_MULTIGRID_PIECES_PIECES_H

#include "multigrid/pieces/tier.h"
#include "multigrid/solver.h"

typedef struct xfas_pieces xfas_pieces;
typedef struct xfas_plain_cycle xfas_plain_cycle;

/* What comes before A p in a residual: per_unit (f_factor mass f + inflow - A p). */
typedef struct {
    const xfas_field *f; /* may be NULL */
    double f_factor, per_unit;
} xfas_residual_terms;

/* The arithmetic on the grid, from the kernels or the reference. The totals are those of
 * cl/multigrid/pieces/network.cl.
 */
typedef struct {
    xfas_tier_ops tier;
    xfas_status (*load)(xfas_pieces *pieces,
                        const xfas_network *network); /* its phases; NULL if it takes only links */
    xfas_status (*residual)(xfas_pieces *pieces, const xfas_field *p, xfas_residual_terms terms, xfas_field *out,
                            xfas_totals *totals);
    xfas_status (*advance)(xfas_pieces *pieces, xfas_field *p, double kept, double step, xfas_totals *totals);
    /* `flux` may be NULL. */
    xfas_status (*dissipate)(xfas_pieces *pieces, const xfas_field *p, const double *lengths, xfas_field *flux,
                             double *power);
} xfas_pieces_backend;

extern const xfas_pieces_backend xfas_opencl_pieces;

struct xfas_pieces {
    xfas_tier tier; /* that of the grid */
    const xfas_pieces_backend *backend;
    xfas_tier_settings settings; /* `a` is in the network's units, and may be set between solves */
    xfas_network network;        /* without its arrays */
    void *owner;                 /* for a backend of its own */
    xfas_pockets pockets;
    double least_share; /* the poorest conductor over the best, which the owner may set */

    xfas_field links[3], ground, mass;
    xfas_field inflow; /* see xfas_pieces_need_inflow */
    xfas_field vectors[XFAS_TIER_VECTORS];
    xfas_buffer phases, resistances[2]; /* the second by precision */
    xfas_buffer blocks;                 /* of xfas_block_pieces */
    xfas_plain_cycle *plain;            /* or NULL */

    double unit;      /* of the residual vector: a power of two near its size */
    double curvature; /* d . A d of the previous direction; 0 to start afresh */
};

/* With `narrow`, for a network of phases on an OpenCL device, the cycle runs in single precision. While memory is
 * only counted, the network needs no arrays. On failure there is nothing to destroy. */
xfas_status xfas_pieces_create(const xfas_pieces_backend *backend, xfas_network *network, bool narrow,
                               xfas_pieces **created);
/* A network with no pieces, whose owner rewrites its links between solves in steps. It gets them from
 * xfas_pieces_add_cycle_on_links. The residual and the correction borrow the buffers of two fields of p's kind. */
xfas_status xfas_pieces_create_changing(const xfas_pieces_backend *backend, const xfas_network *network,
                                        bool narrow, const xfas_field *const *lent, xfas_pieces **created);
void xfas_pieces_destroy(xfas_pieces *pieces);
/* Gives up all but what `dissipate` needs. */
void xfas_pieces_drop_cycle(xfas_pieces *pieces);

/* Gives `inflow` storage, which starts as zeros. */
xfas_status xfas_pieces_need_inflow(xfas_pieces *pieces);

static inline bool xfas_pieces_is_singular(const xfas_pieces *pieces)
{
    return pieces->settings.a == 0 && pieces->pockets.floating > 0;
}

/* plain.c: for a network of faces with these sides, on an OpenCL device. Solves in steps then start with it. */
xfas_status xfas_pieces_add_plain_cycle(xfas_pieces *pieces, const xfas_boundary *boundary);
void xfas_pieces_release_plain_cycle(xfas_pieces *pieces);
/* From the residual to the correction. */
xfas_status xfas_pieces_plain_cycle(xfas_pieces *pieces, const xfas_solver *solver);
/* Gives the network its `links`, in the precision of its vectors, and a cycle on them. */
xfas_status xfas_pieces_add_cycle_on_links(xfas_pieces *pieces, const xfas_boundary *boundary,
                                           const xfas_solver *solver);
/* After a kernel has written those, with 0 on walls and without the network's weights. */
xfas_status xfas_pieces_follow_links(xfas_pieces *pieces);

/* solve.c */
/* A setting that only the plain cycle can follow, or NULL. */
const char *xfas_pieces_obstacle(const xfas_solver *solver);

/* Solves from the guess in p, whose given entries must be set, in an iteration that `solver` has begun. The
 * equation is the caller's divided by `scale`, but f is not.
 *
 * The source of a floating pocket loses its mean, which is added to the inflow, and its p gets a mean of 0.
 * `removed_mean` is the greatest of those in size. */
xfas_status xfas_pieces_solve(xfas_pieces *pieces, xfas_solver *solver, double scale, xfas_field *p,
                              const xfas_field *f, double *removed_mean);

/* The same for one of many solves that mend each other's errors, as in time steps or within another iteration. It
 * takes at least one step, tests only the residual, and follows the solver's `stepping`. Floating pockets are left
 * at any level, and their sources must balance unless it `removes_means`. */
xfas_status xfas_pieces_solve_in_step(xfas_pieces *pieces, xfas_solver *solver, double scale, xfas_field *p,
                                      const xfas_field *f, bool removes_means);
/* Gives x a mean of 0 in each floating pocket. The cycle must have its precision. */
xfas_status xfas_pieces_centre(xfas_pieces *pieces, xfas_field *x);

/* For a network without sources: iterates until the power that it dissipates is known to the solver's tolerance.
 * `power` starts as that of the guess. The solver's residuals are then the estimates of its relative error. */
xfas_status xfas_pieces_solve_for_power(xfas_pieces *pieces, xfas_solver *solver, xfas_field *p, double *power);

#endif
