/* Flexible conjugate gradients with one cycle as the preconditioner. */
#ifndef XFAS_MULTIGRID_KRYLOV_H
#define XFAS_MULTIGRID_KRYLOV_H

#include "multigrid/scalar/scalar.h"

typedef struct {
    xfas_scalar *scalar;
    xfas_multigrid multigrid;
    xfas_field *p;
    const xfas_field *f;
    double curvature; /* d . L d of the previous direction; 0 to start afresh */
} xfas_krylov_state;

xfas_status xfas_krylov_iterate(xfas_krylov_state *state);

/* Has the vector operations compiled. */
xfas_status xfas_krylov_warm_up(xfas_scalar *scalar);

#endif
