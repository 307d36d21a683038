/* How a CPU walks a level: the plans that cl/multigrid/wave.cl follows.
 *
 * The steps on a large level run together as a wave, so that the fields pass through memory once and not once a
 * step. A tile of whole rows that fits the cache moves through the level. In it each step lags behind the one
 * before by as many rows and planes as it reads to either side. Every entry gets exactly the value that whole steps
 * in turn would give it.
 *
 * Each core takes a slab along the last axis. A step needs its predecessor on both sides, so near another slab it
 * leaves out as many layers as its lag. A second launch fills in those seams, and a periodic axis has one more of
 * them. The like margins at other ranks are filled in a step at a time, with an exchange of ghosts after each.
 * Along a periodic y in 3D, a step starts its lag into the level, and ends as far past it, which is the start
 * again. */
#ifndef XFAS_MULTIGRID_WAVE_H
#define XFAS_MULTIGRID_WAVE_H

#include "multigrid/batch.h"

/* A plan, and the work-items for each member of a stack. */
typedef struct {
    xfas_wave_plan plan;
    int items;
} xfas_walk;

/* One item takes each step over its whole level. */
xfas_walk xfas_walk_alone(void);

/* One step is shared out over these rows of its level. */
xfas_walk xfas_walk_rows(const xfas_hierarchy *hierarchy, int level, xfas_box rows);

/* All this rank's rows, and beyond walls those that a coarse row may lie over. */
xfas_box xfas_walk_box(const xfas_hierarchy *hierarchy, int level);

/* Whether `step` can join the steps before it in a wave. */
bool xfas_wave_takes(const xfas_hierarchy *hierarchy, const xfas_step_list *before, int step);

/* Gives each step its lag, and plans the slabs of a wave that reads this many fields. */
xfas_walk xfas_walk_in_wave(const xfas_hierarchy *hierarchy, int fields, xfas_step_list *wave);

/* The rows that the slabs leave of a step with this lag, at the low or high end of this rank's. There are none but
 * at another rank. */
xfas_box xfas_wave_margin(const xfas_hierarchy *hierarchy, int level, int lag, int high);

#endif
