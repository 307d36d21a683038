/* A tier is a level of the multigrid of pieces, wherever it runs: the grid, a list on the device, or a list on the
 * host. The cycle drives them all through one table. */
#ifndef XFAS_MULTIGRID_PIECES_TIER_H
#define XFAS_MULTIGRID_PIECES_TIER_H

#include "multigrid/pieces/graph.h"

typedef struct xfas_tier xfas_tier;

/* A coarse tier is given a residual, and leaves its answer as the direction. */
typedef enum {
    XFAS_RESIDUAL,
    XFAS_DIRECTION,
    XFAS_CORRECTION,
    XFAS_TIER_VECTORS
} xfas_vector;

/* Of the direction and the correction, the one that z is not. */
static inline xfas_vector xfas_other_vector(xfas_vector z)
{
    return z == XFAS_DIRECTION ? XFAS_CORRECTION : XFAS_DIRECTION;
}

/* Inner products of z and the other vector with A z, and with the residual. */
typedef struct {
    double curvature, overlap, descent, other_descent;
} xfas_products;

/* From the two totals of a kernel. */
static inline xfas_products xfas_products_from(const xfas_totals *totals)
{
    return (xfas_products){totals[0].sum[0], totals[0].sum[1], totals[1].sum[0], totals[1].sum[1]};
}

/* Those that change z leave its ghosts up to date, but for `combine`. */
typedef struct {
    xfas_status (*clear)(xfas_tier *tier, xfas_vector z);
    xfas_status (*sweep)(xfas_tier *tier, xfas_vector z, bool backwards);
    xfas_status (*sweep_from_zero)(xfas_tier *tier, xfas_vector z); /* those two in one; may be NULL */
    /* The coarser tier's residual = the sums of r - A z; and z += its answer. After a forward sweep, the first may
     * pass over the unknowns that it has left with no residual. */
    xfas_status (*restrict_residual)(xfas_tier *tier, xfas_vector z, bool after_sweep);
    xfas_status (*correct)(xfas_tier *tier, xfas_vector z);
    /* With z the direction, this leaves A z as the correction. */
    xfas_status (*multiply)(xfas_tier *tier, xfas_vector z, xfas_products *products);
    /* y = y_factor y + x_factor times the correction; on coarse tiers only. */
    xfas_status (*combine)(xfas_tier *tier, xfas_vector y, double y_factor, double x_factor);
    /* z = r / mass at unknowns that are tied to nothing, and 0 at the others. */
    xfas_status (*isolate)(xfas_tier *tier, xfas_vector z);
    /* A bridge has these two in place of all those: it hands its residual to the host, and takes the answer back.
     */
    xfas_status (*hand_down)(xfas_tier *tier);
    xfas_status (*hand_up)(xfas_tier *tier);
    void (*release)(xfas_tier *tier);
} xfas_tier_ops;

/* What all the tiers of one network share. */
typedef struct {
    xfas_device *device;
    xfas_precision precision; /* of the vectors on the device */
    int dimensions;
    double a;
    int sweeps;
} xfas_tier_settings;

/* Each kind of tier has a struct that starts with this. */
struct xfas_tier {
    const xfas_tier_ops *ops;
    const xfas_tier_settings *settings;
    xfas_tier *coarser;                     /* NULL for the last, which has no links */
    int steps;                              /* of conjugate gradients in each visit: 1 or 2 */
    xfas_buffer vectors[XFAS_TIER_VECTORS]; /* of a list on the device, or of a bridge */
};

/* cycle.c */
/* z = one K-cycle on A z = r. */
xfas_status xfas_tier_cycle(xfas_tier *tier, xfas_vector z);
/* z = the sum of r over each floating pocket, over its mass; and 0 elsewhere. It needs a = 0. */
xfas_status xfas_tier_average_pockets(xfas_tier *tier, xfas_vector z);

/* coarse.c: all the tiers from `graph` down, which is used up. `above` is the number of unknowns of the grid. They
 * must be released even after a failure. */
xfas_status xfas_tiers_create(const xfas_tier_settings *settings, xfas_graph *graph, double above,
                              xfas_pockets *pockets, xfas_tier **first);
void xfas_tiers_release(xfas_tier *first);

/* lists.c: `coarse` is the level that `graph` was merged into. */
xfas_status xfas_list_tier_create(const xfas_tier_settings *settings, const xfas_graph *graph,
                                  const xfas_graph *coarse, xfas_tier **tier);
/* Counts the memory that the lists under so many blocks usually take at most. */
xfas_status xfas_list_tiers_count_bytes(const xfas_tier_settings *settings, const xfas_grid *grid, double blocks);

/* host.c: both use up `graph`. The bridge leaves in it the same level for the host, whole on every rank. */
xfas_status xfas_host_tier_create(const xfas_tier_settings *settings, xfas_graph *graph, xfas_tier **tier);
xfas_status xfas_bridge_create(const xfas_tier_settings *settings, xfas_graph *graph, xfas_tier **tier);

#endif
