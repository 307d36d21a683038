/* Whether a problem fits on its device, found by running its allocations with the device only counting. */
#ifndef XFAS_GRID_FIT_H
#define XFAS_GRID_FIT_H

#include "grid/grid.h"

/* Creates and releases every buffer that the problem would hold on `grid`. */
typedef xfas_status (*xfas_byte_counter)(const void *problem, const xfas_grid *grid);

/* `held` is what the problem has allocated already. `has_room`, which may be NULL, tells whether `bytes` includes
 * what only buys speed. */
xfas_status xfas_check_fit(const xfas_grid *grid, xfas_byte_counter count_bytes, const void *problem, uint64_t held,
                           uint64_t *bytes, bool *has_room);

/* Whether so many bytes leave room for the driver, the display and what a run allocates later. Storage that only
 * buys speed is taken up to here. */
static inline bool xfas_is_roomy(const xfas_device *device, double bytes)
{
    return bytes <= 0.8 * (double)device->info.memory;
}

#endif
