/* A box of equal cells in 2D or 3D. Problems copy the grid when they are created. */
#ifndef XFAS_GRID_H
#define XFAS_GRID_H

#include <xfas/device.h>

typedef struct xfas_grid xfas_grid;

/* Where a field's entries sit. A face field has one more entry along its own axis, walls included. */
typedef enum {
    XFAS_CELLS = -1,
    XFAS_X_FACES = 0,
    XFAS_Y_FACES = 1,
    XFAS_Z_FACES = 2
} xfas_centring;

/* `cells`, `size` and `origin` have one entry per dimension. The box starts as the unit box at zero. */
XFAS_API xfas_status xfas_grid_create(xfas_device *device, int dimensions, const int *cells, xfas_grid **grid);
XFAS_API void xfas_grid_destroy(xfas_grid *grid);
XFAS_API xfas_status xfas_grid_set_size(xfas_grid *grid, const double *size);
XFAS_API xfas_status xfas_grid_set_origin(xfas_grid *grid, const double *origin);

XFAS_API xfas_device *xfas_grid_device(const xfas_grid *grid);

/* The z axis of a 2D grid has one cell of size 1. */
XFAS_API int xfas_grid_dimensions(const xfas_grid *grid);
XFAS_API int xfas_grid_cells(const xfas_grid *grid, int axis);
XFAS_API double xfas_grid_size(const xfas_grid *grid, int axis);
XFAS_API double xfas_grid_origin(const xfas_grid *grid, int axis);
XFAS_API double xfas_grid_spacing(const xfas_grid *grid, int axis);
XFAS_API double xfas_grid_widest_spacing(const xfas_grid *grid); /* among the axes with more than one cell */

/* The number of entries of such a field along an axis, and the position of one of them. */
XFAS_API int xfas_grid_extent(const xfas_grid *grid, xfas_centring centring, int axis);
XFAS_API double xfas_grid_position(const xfas_grid *grid, xfas_centring centring, int axis, int index);

/* Evaluates an OpenCL C expression in x, y, z and t at a block of such entries, as xfas_field_write_block takes
 * them. That happens on the device, which must have double precision, even if it was opened in single. */
XFAS_API xfas_status xfas_grid_evaluate(const xfas_grid *grid, xfas_centring centring, const char *expression,
                                        double time, const int *first, const int *count, double *values);

#endif
