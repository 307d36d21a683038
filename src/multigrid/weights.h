/* The 1D tables from which stencils and transfers are built. In 2D and 3D a stencil is their sum over the axes,
 * and a transfer their product. */
#ifndef XFAS_MULTIGRID_WEIGHTS_H
#define XFAS_MULTIGRID_WEIGHTS_H

#include "multigrid/axis.h"
#include "multigrid/level_view.h"

/* values[row * length + i]. The rows are xfas_stencil_row, or a transfer's taps from -XFAS_REACH to XFAS_REACH.
 * Tap m of a restriction takes fine entry (I << shift) + m into coarse entry I. Tap m of an interpolation takes
 * coarse entry (i >> shift) + m into fine entry i. */
typedef struct {
    double *values;
    int length;
    int shift;               /* 0 on an axis that is not coarsened */
    int first_tap, last_tap; /* the rest are zero */
} xfas_weights;

typedef enum xfas_transfer xfas_transfer_kind;

/* Both for cell-centred axes; faces always interpolate linearly and restrict by full weighting. */
typedef struct {
    bool linear_correction; /* rather than a copy of the parent */
    bool wide_residual;     /* the adjoint of linear interpolation, rather than the mean of the children */
} xfas_transfer_style;

static inline int xfas_weights_length(const xfas_axis *axis)
{
    return axis->cells + 2;
}

static inline double xfas_stencil_weight(const xfas_weights *weights, int row, int i)
{
    return weights->values[(ptrdiff_t)row * weights->length + i];
}

static inline double xfas_tap_weight(const xfas_weights *weights, int tap, int i)
{
    return xfas_stencil_weight(weights, tap + XFAS_REACH, i);
}

/* Both return NULL values when out of memory. With `lagged_walls`, the smoother's diagonal leaves out what a
 * Dirichlet ghost 2 value - inner would add, as if `inner` were taken from before the update. */
xfas_weights xfas_stencil_weights(const xfas_axis *axis, bool lagged_walls);
xfas_weights xfas_transfer_weights(const xfas_axis *fine, const xfas_axis *coarse, xfas_transfer_kind kind,
                                   xfas_transfer_style style);

#endif
