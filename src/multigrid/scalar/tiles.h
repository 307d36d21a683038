/* Fused sweeps in the GPU shape: the launches of cl/multigrid/scalar/tiles.cl. A pass takes up to four steps of
 * relaxation in local memory. Work-groups read each other's entries of the old p, so it writes a spare one. */
#ifndef XFAS_MULTIGRID_SCALAR_TILES_H
#define XFAS_MULTIGRID_SCALAR_TILES_H

#include "multigrid/batch.h"
#include "multigrid/scalar/scalar.h"

/* Gives a spare p to the levels that are to have fused sweeps, as the operator's spec says. */
xfas_status xfas_tiles_equip(xfas_scalar *scalar);
void xfas_tiles_release(xfas_scalar *scalar);

/* For XFAS_AUTO: times both ways of sweeping on this device, and keeps the spares only if they win. */
xfas_status xfas_tiles_choose(xfas_scalar *scalar);

/* The `fuses` and `fused` of xfas_step_launcher. */
bool xfas_tiles_take(void *scalar, const xfas_step_list *before, int step);
xfas_status xfas_tiles_launch(void *scalar, const xfas_step_list *list);

/* After an odd number of passes, puts p back into its own buffer. */
xfas_status xfas_tiles_swap_back(xfas_scalar *scalar);

#endif
