/* Reading a view, whose values may be derived from the gradient of a velocity. */
#include "base/sizes.h"
#include "io/view.h"

#include <stdlib.h>

/* The velocity at the centres of a block of cells, and of those around it that the box has. */
typedef struct {
    const xfas_view *view;
    int first[3], count[3];
    int64_t strides[3], room;
    double spacings[3], *values;
} neighbourhood;

/* du_c / dx_axis, by central differences, or by one-sided ones of second order at the end of the box. */
static double slope_at(const neighbourhood *near, int c, int axis, const int *cell)
{
    const double *at = near->values + c * near->room;
    for (int n = 0; n < 3; n++)
        at += (cell[n] - near->first[n]) * near->strides[n];
    int place = cell[axis] - near->first[axis], count = near->count[axis];
    double spacing = near->spacings[axis];
    if (place > 0 && place < count - 1)
        return (at[near->strides[axis]] - at[-near->strides[axis]]) / (2 * spacing);
    int64_t inwards = place == 0 ? near->strides[axis] : -near->strides[axis];
    double rise = count == 1   ? 0
                  : count == 2 ? at[inwards] - at[0]
                               : 2 * at[inwards] - 1.5 * at[0] - 0.5 * at[2 * inwards];
    return (place == 0 ? rise : -rise) / spacing;
}

static double derive(const neighbourhood *near, int component, const int *cell)
{
    int dimensions = near->view->components;
    if (near->view->derivation == XFAS_VORTICITY) {
        int about = dimensions == 2 ? 2 : component, next = (about + 1) % 3, last = (about + 2) % 3;
        return slope_at(near, last, next, cell) - slope_at(near, next, last, cell);
    }
    double sum = 0;
    for (int c = 0; c < dimensions && c < 3; c++)
        for (int axis = c; axis < dimensions && axis < 3; axis++)
            sum -= slope_at(near, c, axis, cell) * slope_at(near, axis, c, cell) / (axis == c ? 2 : 1);
    return sum;
}

static xfas_status gather(const xfas_view *view, const int *first, const int *count, neighbourhood *near,
                          xfas_error *error)
{
    *near = (neighbourhood){.view = view, .room = 2};
    for (int axis = 0; axis < 3; axis++) {
        int cells = xfas_grid_cells(xfas_view_grid(view), axis), end = first[axis] + count[axis];
        near->first[axis] = xfas_max(0, xfas_min(first[axis] - 1, cells - 3));
        near->count[axis] = xfas_min(cells, xfas_max(end + 1, 3)) - near->first[axis];
        near->spacings[axis] = xfas_grid_spacing(xfas_view_grid(view), axis);
        near->strides[axis] = near->room / 2;
        near->room *= near->count[axis];
    }
    near->values = malloc((size_t)(view->components * near->room) * sizeof *near->values);
    XFAS_CHECK_ALLOCATED(near->values, error);
    for (int c = 0; c < view->components; c++)
        XFAS_TRY(xfas_read_centred(view->fields[c], near->first, near->count, near->values + c * near->room));
    return XFAS_OK;
}

static xfas_status read_derived(const xfas_view *view, int component, const int *first, const int *count,
                                double *values, xfas_error *error)
{
    neighbourhood near;
    xfas_status status = gather(view, first, count, &near, error);
    for (int k = first[2]; k < first[2] + count[2] && status == XFAS_OK; k++)
        for (int j = first[1]; j < first[1] + count[1]; j++)
            for (int i = first[0]; i < first[0] + count[0]; i++, values++) {
                *values = derive(&near, xfas_max(0, component), (int[]){i, j, k});
                for (int c = 1; c < xfas_view_width(view) && component < 0; c++)
                    *values = hypot(*values, derive(&near, c, (int[]){i, j, k}));
            }
    free(near.values);
    return status;
}

xfas_status xfas_view_read(const xfas_view *view, int component, const int *first, const int *count, double *values,
                           xfas_error *error)
{
    if (view->derivation != XFAS_AS_STORED)
        return read_derived(view, component, first, count, values, error);
    XFAS_TRY(xfas_read_centred(view->fields[xfas_max(0, component)], first, count, values));
    if (component >= 0 || view->components == 1)
        return XFAS_OK;
    size_t cells = (size_t)count[0] * (size_t)count[1] * (size_t)count[2];
    double *other = calloc(2 * cells, sizeof *other);
    XFAS_CHECK_ALLOCATED(other, error);
    xfas_status status = XFAS_OK;
    for (int c = 1; c < view->components && status == XFAS_OK; c++) {
        status = xfas_read_centred(view->fields[c], first, count, other);
        for (size_t n = 0; n < cells; n++)
            values[n] = hypot(values[n], other[n]);
    }
    free(other);
    return status;
}
