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
    double longest = 0;
    for (int axis = 0; axis < dimensions; axis++)
        longest = fmax(longest, xfas_grid_size(grid, axis));
    double scale = (dimensions == 2 ? 640 : 384) / longest;
    *slices = (xfas_slices){.grid = grid, .count = dimensions == 2 ? 1 : 3};
    for (int n = 0; n < slices->count; n++) {
        xfas_slice *slice = &slices->slices[n];
        *slice =
            (xfas_slice){.across = axes[n][0], .up = axes[n][1], .normal = axes[n][2], .start = slices->samples};
        slice->width = xfas_max(LEAST_PIXELS, (int)lround(scale * xfas_grid_size(grid, slice->across)));
        slice->height = xfas_max(LEAST_PIXELS, (int)lround(scale * xfas_grid_size(grid, slice->up)));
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

/* Reads the whole plane at once where every row is needed, and otherwise just the rows that are. The mask follows
 * the components. */
static xfas_status add_component(xfas_slices *slices, const xfas_slice *slice, const xfas_view *view, int component,
                                 double *read)
{
    int length = xfas_grid_cells(slices->grid, slice->across), rows = xfas_grid_cells(slices->grid, slice->up);
    int first[3] = {0, 0, 0}, count[3] = {1, 1, 1};
    count[slice->across] = length;
    count[slice->up] = rows == slice->rows ? rows : 1;
    first[slice->normal] = xfas_grid_cells(slices->grid, slice->normal) / 2;
    double *sample = slices->values + slice->start;
    for (int row = 0; row < slice->rows; row++) {
        first[slice->up] = cell_under(row, slice->rows, rows);
        if (row % count[slice->up] == 0)
            XFAS_TRY(xfas_read_centred(component < view->components ? view->fields[component] : view->mask, first,
                                       count, read));
        for (int column = 0; column < slice->columns; column++, sample++) {
            double value =
                read[(int64_t)(row % count[slice->up]) * length + cell_under(column, slice->columns, length)];
            if (component == view->components)
                *sample =
                    (view->masks_negative ? value < 0 : fabs(value) > view->mask_reach) ? XFAS_MASKED : *sample;
            else
                *sample = view->components == 1 ? value : hypot(component ? *sample : 0, value);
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
        double *read = calloc(2 * rows * (size_t)xfas_grid_cells(slices->grid, slice->across), sizeof *read);
        XFAS_CHECK_ALLOCATED(read, error);
        for (int component = 0; component < view->components + !!view->mask && status == XFAS_OK; component++)
            status = add_component(slices, slice, view, component, read);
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

void xfas_slices_widen(const xfas_slices *slices, double *least, double *greatest)
{
    for (size_t n = 0; n < slices->samples; n++)
        if (isfinite(slices->values[n])) {
            *least = fmin(*least, slices->values[n]);
            *greatest = fmax(*greatest, slices->values[n]);
        }
}
