/* Whether a problem fits on its device, found by running its allocations with the device only counting. */
#ifndef XFAS_GRID_FIT_H
#define XFAS_GRID_FIT_H

#include "grid/grid.h"

/* Creates and releases every buffer that the problem would hold on `grid`. */
typedef xfas_status (*xfas_byte_counter)(const void *problem, const xfas_grid *grid);

/* `held` is what the problem has allocated already. */
xfas_status xfas_check_fit(const xfas_grid *grid, xfas_byte_counter count_bytes, const void *problem, uint64_t held,
                           uint64_t *bytes);

#endif
