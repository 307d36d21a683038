#include "io/pictures/slices.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_PIXELS = 96
};

/* Slices keep the box's proportions, unless one would be too thin to see. */
xfas_status xfas_slices_create(const xfas_grid *grid, xfas_slices *slices, xfas_error *error)
{
    static const int axes[3][3] = {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}};
    int dimensions = xfas_grid_dimensions(grid);
    bool is_line = dimensions == 2 && xfas_grid_cells(grid, 1) == 1;
    double longest = 0;
    for (int axis = 0; axis < dimensions - is_line; axis++)
        longest = fmax(longest, xfas_grid_size(grid, axis));
    double scale = (dimensions == 2 ? 640 : 384) / longest;
    *slices = (xfas_slices){.grid = grid, .is_line = is_line, .count = dimensions == 2 ? 1 : 3};
    for (int n = 0; n < slices->count; n++) {
        xfas_slice *slice = &slices->slices[n];
        *slice =
            (xfas_slice){.across = axes[n][0], .up = axes[n][1], .normal = axes[n][2], .start = slices->samples};
        slice->width = xfas_max(LEAST_PIXELS, (int)lround(scale * xfas_grid_size(grid, slice->across)));
        slice->height =
            is_line ? LEAST_PIXELS : xfas_max(LEAST_PIXELS, (int)lround(scale * xfas_grid_size(grid, slice->up)));
        slice->columns = xfas_min(slice->width, xfas_grid_cells(grid, slice->across));
        slice->rows = xfas_min(slice->height, xfas_grid_cells(grid, slice->up));
        slices->samples += (size_t)slice->columns * (size_t)slice->rows;
    }
    slices->values = calloc(slices->samples, sizeof *slices->values);
    XFAS_CHECK_ALLOCATED(slices->values, error);
    return XFAS_OK;
}

static int cell_under(int sample, int samples, int cells)
{
    return (int)((sample + 0.5) / samples * cells);
}

/* Reads the whole plane at once where every row is needed, and otherwise just the rows that are. `read` has room
 * for two such reads: of the view, and of its mask. */
static xfas_status take_slice(xfas_slices *slices, const xfas_slice *slice, const xfas_view *view, double *read,
                              xfas_error *error)
{
    int length = xfas_grid_cells(slices->grid, slice->across), rows = xfas_grid_cells(slices->grid, slice->up);
    int first[3] = {0, 0, 0}, count[3] = {1, 1, 1};
    count[slice->across] = length;
    count[slice->up] = rows == slice->rows ? rows : 1;
    first[slice->normal] = xfas_grid_cells(slices->grid, slice->normal) / 2;
    double *sample = slices->values + slice->start, *mask = read + 2 * (int64_t)length * count[slice->up];
    for (int row = 0; row < slice->rows; row++) {
        first[slice->up] = cell_under(row, slice->rows, rows);
        if (row % count[slice->up] == 0) {
            XFAS_TRY(xfas_view_read(view, -1, first, count, read, error));
            XFAS_TRY(view->mask ? xfas_read_centred(view->mask, first, count, mask) : XFAS_OK);
        }
        for (int column = 0; column < slice->columns; column++) {
            int64_t at = (int64_t)(row % count[slice->up]) * length + cell_under(column, slice->columns, length);
            *sample++ = view->mask && xfas_view_masks(view, mask[at]) ? XFAS_MASKED : read[at];
        }
    }
    return XFAS_OK;
}

xfas_status xfas_slices_take(xfas_slices *slices, const xfas_view *view, xfas_error *error)
{
    xfas_status status = XFAS_OK;
    for (const xfas_slice *slice = slices->slices; slice < slices->slices + slices->count && status == XFAS_OK;
         slice++) {
        size_t rows = xfas_grid_cells(slices->grid, slice->up) == slice->rows ? (size_t)slice->rows : 1;
        double *read = calloc(4 * rows * (size_t)xfas_grid_cells(slices->grid, slice->across), sizeof *read);
        XFAS_CHECK_ALLOCATED(read, error);
        status = take_slice(slices, slice, view, read, error);
        free(read);
    }
    return status;
}

void xfas_slices_sample(xfas_slices *slices, double (*value_at)(const void *context, const int *cell),
                        const void *context)
{
    double *sample = slices->values;
    for (const xfas_slice *slice = slices->slices; slice < slices->slices + slices->count; slice++)
        for (int row = 0; row < slice->rows; row++)
            for (int column = 0; column < slice->columns; column++) {
                int cell[3];
                cell[slice->across] =
                    cell_under(column, slice->columns, xfas_grid_cells(slices->grid, slice->across));
                cell[slice->up] = cell_under(row, slice->rows, xfas_grid_cells(slices->grid, slice->up));
                cell[slice->normal] = xfas_grid_cells(slices->grid, slice->normal) / 2;
                *sample++ = value_at(context, cell);
            }
}
