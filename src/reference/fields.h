/* Field operations on the host. Compiled once for each `real`. */
#include "reference/reference.h"

#include <math.h>
#include <string.h>

static void lay_out(xfas_field *field)
{
    const int *cells = field->grid.cells;
    int z_ghosts = field->grid.dimensions == 3 ? XFAS_GHOSTS : 0;
    xfas_layout *layout = &field->layout;
    layout->row = cells[0] + 2 * XFAS_GHOSTS;
    layout->plane = layout->row * (cells[1] + 2 * XFAS_GHOSTS);
    layout->origin = XFAS_GHOSTS * (1 + layout->row) + z_ghosts * layout->plane;
    field->entries = layout->plane * (cells[2] + 2 * z_ghosts);
}

/* NULL for a field that does not exist. */
static inline real *row_of(const xfas_field *field, int j, int k)
{
    real *values = field->buffer.host;
    return values ? values + field->layout.origin + j * field->layout.row + k * field->layout.plane : NULL;
}

static xfas_status copy_box(const xfas_field *field, xfas_box box, bool into_field)
{
    real *dense = field->grid.device->host_scratch;
    size_t length = (size_t)xfas_box_length(box, 0);
    XFAS_FOR_ROWS (box, j, k) {
        real *row = row_of(field, j, k) + box.first[0];
        memcpy(into_field ? row : dense, into_field ? dense : row, length * sizeof(real));
        dense += length;
    }
    return XFAS_OK;
}

static xfas_status put(xfas_field *field, xfas_box box)
{
    return copy_box(field, box, true);
}

static xfas_status get(const xfas_field *field, xfas_box box)
{
    return copy_box(field, box, false);
}

static xfas_status combine(xfas_field *y, xfas_box box, xfas_combination terms)
{
    real x_factor = (real)terms.x_factor, y_factor = (real)terms.y_factor, constant = (real)terms.constant;
    XFAS_FOR_ROWS (box, j, k) {
        real *to = row_of(y, j, k);
        const real *from = terms.x ? row_of(terms.x, j, k) : to;
        for (int i = box.first[0]; i < box.end[0]; i++)
            to[i] = (y_factor != 0 ? y_factor * to[i] : 0) + (x_factor != 0 ? x_factor * from[i] : 0) + constant;
    }
    return XFAS_OK;
}

static xfas_status scale(xfas_field *y, xfas_box box, const xfas_field *x, bool divides)
{
    XFAS_FOR_ROWS (box, j, k) {
        real *to = row_of(y, j, k);
        const real *by = row_of(x, j, k);
        for (int i = box.first[0]; i < box.end[0]; i++)
            to[i] = !divides ? to[i] * by[i] : by[i] != 0 ? to[i] / by[i] : 0;
    }
    return XFAS_OK;
}

/* Axis by axis, each over the ghosts of the others, which fills the corners too. */
static xfas_status wrap(xfas_field *field, int depth)
{
    const int64_t strides[3] = {1, field->layout.row, field->layout.plane};
    for (int axis = 0; axis < 3; axis++) {
        if (!(field->layout.periodic >> axis & 1))
            continue;
        xfas_box box = xfas_grid_box(&field->grid, XFAS_CELLS);
        for (int other = 0; other < field->grid.dimensions; other++) {
            box.first[other] = other == axis ? 0 : -depth;
            box.end[other] = other == axis ? 1 : box.end[other] + depth;
        }
        int64_t step = strides[axis], period = field->grid.cells[axis] * step;
        for (int layer = 1; layer <= depth; layer++)
            XFAS_FOR_ROWS (box, j, k)
                for (real *at = row_of(field, j, k) + box.first[0], *end = at + xfas_box_length(box, 0); at < end;
                     at++) {
                    at[-layer * step] = at[period - layer * step];
                    at[period + (layer - 1) * step] = at[(layer - 1) * step];
                }
    }
    return XFAS_OK;
}

static xfas_status moments(const xfas_field *x, const xfas_field *y, xfas_totals *totals)
{
    xfas_box box = xfas_field_interior(x);
    int wall_axis = xfas_field_wall_axis(x);
    double sum = 0, product = 0, greatest = -HUGE_VAL, least = HUGE_VAL;
    XFAS_FOR_ROWS (box, j, k) {
        const real *xs = row_of(x, j, k), *ys = row_of(y, j, k);
        for (int i = 0; i < box.end[0]; i++) {
            int along = wall_axis == 0 ? i : wall_axis == 1 ? j : k;
            double value = xs[i];
            double weighted =
                wall_axis >= 0 && (along == 0 || along == x->grid.cells[wall_axis]) ? value / 2 : value;
            sum += weighted;
            product += weighted * (double)ys[i];
            greatest = value > greatest ? value : greatest;
            least = value < least ? value : least;
        }
    }
    *totals = (xfas_totals){{sum, product}, {isnan(sum) ? sum : greatest, isnan(sum) ? sum : -least}};
    return XFAS_OK;
}

static const xfas_field_ops field_ops = {
    lay_out, put, get, combine, scale, wrap, moments, xfas_field_plain_add_scaled, xfas_field_plain_dot};
