#include "grid/grid.h"

#include "base/sizes.h"
#include "grid/division.h"

#include <math.h>
#include <stdlib.h>

/* Past these, indices and byte counts could overflow. No device comes near them. */
#define MAX_CELLS_PER_AXIS (1 << 24)
#define MAX_CELLS 0x1p54

xfas_status xfas_grid_create(xfas_device *device, int dimensions, const int *cells, xfas_grid **created)
{
    *created = NULL;
    if (!device || !device->is_open)
        return XFAS_ERROR_DEVICE; /* the message of the failed open stands */
    xfas_error *error = &device->error;
    XFAS_CHECK_INPUT(cells && (dimensions == 2 || dimensions == 3), error, "a grid needs 2 or 3 cell counts");
    xfas_grid grid = {.device = device,
                      .precision = device->precision,
                      .dimensions = dimensions,
                      .cells = {1, 1, 1},
                      .size = {1, 1, 1}};
    double total = 1;
    for (int axis = 0; axis < dimensions; axis++) {
        XFAS_CHECK_INPUT(cells[axis] >= 1 && cells[axis] <= MAX_CELLS_PER_AXIS, error,
                         "the number of cells along %c must be between 1 and %d, not %d", "xyz"[axis],
                         MAX_CELLS_PER_AXIS, cells[axis]);
        grid.cells[axis] = cells[axis];
        total *= cells[axis];
    }
    XFAS_CHECK_INPUT(total <= MAX_CELLS, error, "a grid of %.3g cells is too large to index", total);
    XFAS_TRY(xfas_grid_divide(&grid));
    *created = malloc(sizeof grid);
    XFAS_CHECK_ALLOCATED(*created, error);
    **created = grid;
    xfas_device_retain(device);
    return XFAS_OK;
}

void xfas_grid_destroy(xfas_grid *grid)
{
    if (grid)
        xfas_device_destroy(grid->device);
    free(grid);
}

xfas_status xfas_grid_set_size(xfas_grid *grid, const double *size)
{
    for (int axis = 0; axis < grid->dimensions; axis++) {
        double spacing = size[axis] / grid->cells[axis];
        XFAS_CHECK_INPUT(size[axis] > 0 && isfinite(size[axis]), &grid->device->error,
                         "the size along %c must be positive and finite, not %g", "xyz"[axis], size[axis]);
        XFAS_CHECK_INPUT(xfas_real_fits(grid->device, 1e4 / (spacing * spacing)) &&
                             xfas_real_fits(grid->device, 1e4 * size[axis] * size[axis]),
                         &grid->device->error,
                         "a size of %g along %c is out of this precision's range; change units", size[axis],
                         "xyz"[axis]);
    }
    for (int axis = 0; axis < grid->dimensions; axis++)
        grid->size[axis] = size[axis];
    return XFAS_OK;
}

xfas_status xfas_grid_set_origin(xfas_grid *grid, const double *origin)
{
    for (int axis = 0; axis < grid->dimensions; axis++)
        XFAS_CHECK_INPUT(isfinite(origin[axis]), &grid->device->error, "the origin must be finite");
    for (int axis = 0; axis < grid->dimensions; axis++)
        grid->origin[axis] = origin[axis];
    return XFAS_OK;
}

static bool is_axis(int axis)
{
    return axis >= 0 && axis < 3;
}

xfas_device *xfas_grid_device(const xfas_grid *grid)
{
    return grid->device;
}

int xfas_grid_dimensions(const xfas_grid *grid)
{
    return grid->dimensions;
}

int xfas_grid_cells(const xfas_grid *grid, int axis)
{
    return is_axis(axis) ? grid->cells[axis] : 0;
}

double xfas_grid_size(const xfas_grid *grid, int axis)
{
    return is_axis(axis) ? grid->size[axis] : (double)NAN;
}

double xfas_grid_origin(const xfas_grid *grid, int axis)
{
    return is_axis(axis) ? grid->origin[axis] : (double)NAN;
}

double xfas_grid_spacing(const xfas_grid *grid, int axis)
{
    return xfas_grid_size(grid, axis) / xfas_grid_cells(grid, axis);
}

double xfas_grid_widest_spacing(const xfas_grid *grid)
{
    double widest = 0;
    for (int axis = 0; axis < xfas_grid_dimensions(grid); axis++)
        if (xfas_grid_cells(grid, axis) > 1)
            widest = fmax(widest, xfas_grid_spacing(grid, axis));
    return widest > 0 ? widest : xfas_grid_spacing(grid, 0);
}

int xfas_grid_extent(const xfas_grid *grid, xfas_centring centring, int axis)
{
    return is_axis(axis) ? grid->cells[axis] + (axis == centring) : 0;
}

double xfas_grid_position(const xfas_grid *grid, xfas_centring centring, int axis, int index)
{
    if (axis == 2 && grid->dimensions == 2)
        return 0;
    double fraction = (index + (axis == centring ? 0 : 0.5)) / xfas_grid_cells(grid, axis);
    return xfas_grid_origin(grid, axis) + fraction * xfas_grid_size(grid, axis);
}

xfas_box xfas_grid_box(const xfas_grid *grid, xfas_centring centring)
{
    xfas_box box = {{0}, {0}};
    for (int axis = 0; axis < 3; axis++)
        box.end[axis] = xfas_grid_extent(grid, centring, axis);
    return box;
}

double xfas_grid_cell_volume(const xfas_grid *grid)
{
    return xfas_grid_spacing(grid, 0) * xfas_grid_spacing(grid, 1) * xfas_grid_spacing(grid, 2);
}

xfas_box xfas_box_grown(xfas_box box, int dimensions, int layers)
{
    for (int axis = 0; axis < dimensions && axis < 3; axis++) {
        box.first[axis] -= layers;
        box.end[axis] += layers;
    }
    return box;
}

xfas_box xfas_box_layer(xfas_box box, int side)
{
    int axis = side / 2;
    box.first[axis] = side % 2 ? box.end[axis] - 1 : box.first[axis];
    box.end[axis] = box.first[axis] + 1;
    return box;
}

xfas_box xfas_box_halved(xfas_box box)
{
    for (int axis = 0; axis < 3; axis++) {
        box.first[axis] /= 2;
        box.end[axis] = (box.end[axis] + 1) / 2;
    }
    return box;
}

xfas_box xfas_box_overlap(xfas_box a, xfas_box b)
{
    for (int axis = 0; axis < 3; axis++) {
        a.first[axis] = xfas_max(a.first[axis], b.first[axis]);
        a.end[axis] = xfas_max(a.first[axis], xfas_min(a.end[axis], b.end[axis]));
    }
    return a;
}

xfas_box xfas_box_piece(xfas_box box, int64_t done, int64_t room)
{
    xfas_box piece;
    for (int axis = 0; axis < 3; axis++) {
        int length = xfas_box_length(box, axis), start = (int)(done % length);
        int count = room < length - start ? (int)room : length - start;
        piece.first[axis] = box.first[axis] + start;
        piece.end[axis] = piece.first[axis] + count;
        room = count == length ? room / length : 1;
        done /= length;
    }
    return piece;
}

xfas_status xfas_grid_block(const xfas_grid *grid, xfas_centring centring, const int *first, const int *count,
                            xfas_box *box)
{
    *box = xfas_grid_box(grid, centring);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        XFAS_CHECK_INPUT(first[axis] >= 0 && count[axis] >= 0 && count[axis] <= box->end[axis] - first[axis],
                         &grid->device->error, "a block of %d entries from %d leaves the field's %d along %c",
                         count[axis], first[axis], box->end[axis], "xyz"[axis]);
        box->first[axis] = first[axis];
        box->end[axis] = first[axis] + count[axis];
    }
    return XFAS_OK;
}
