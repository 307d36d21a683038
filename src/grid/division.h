/* Sharing a grid out among ranks. It is cut along y and z, so that rows stay whole. Cuts lie at even indices, so
 * that the parts of coarser levels nest. Indices stay those of the whole grid: a rank only stores fewer of them. */
#ifndef XFAS_GRID_DIVISION_H
#define XFAS_GRID_DIVISION_H

#include "grid/grid.h"

/* Sets the division of a finest grid, or refuses the team as too large for it. */
xfas_status xfas_grid_divide(xfas_grid *grid);

/* Sets that of the level under `fine`. `halved` has one bit per axis. Once a level is small, or its parts no longer
 * nest, it is gathered, and those under it are whole. */
void xfas_grid_divide_under(const xfas_grid *fine, int halved, xfas_grid *coarse);

/* Whether each rank stores only its part. */
static inline bool xfas_grid_is_split(const xfas_grid *grid)
{
    return grid->division.parts[1] * grid->division.parts[2] > 1 && !grid->division.is_gathered;
}

/* A rank's part of `box`. What lies beyond the grid goes with the cells next to it. */
xfas_box xfas_grid_part(const xfas_grid *grid, int rank, xfas_box box);

/* This rank's part, if the grid is split; otherwise all of `box`. */
xfas_box xfas_grid_own(const xfas_grid *grid, xfas_box box);
xfas_box xfas_grid_own_cells(const xfas_grid *grid);
/* Those cells and their ghosts. */
xfas_box xfas_grid_stored(const xfas_grid *grid);

/* The rank below or above this one, or -1. */
int xfas_grid_neighbour(const xfas_grid *grid, int axis, int high, bool periodic);

/* Of a split grid. */
static inline int xfas_grid_first_cut_axis(const xfas_grid *grid)
{
    return grid->division.parts[1] > 1 ? 1 : 2;
}

#endif
