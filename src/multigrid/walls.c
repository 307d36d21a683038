#include "multigrid/walls.h"

#include "base/sizes.h"

#include <stdlib.h>
#include <string.h>

static bool has_data(const xfas_side_condition *condition)
{
    return condition->values || condition->value != 0;
}

bool xfas_walls_have_data(const xfas_boundary *boundary)
{
    bool found = false;
    for (int side = 0; side < 2 * boundary->grid.dimensions; side++)
        found |= has_data(&boundary->sides[side]);
    return found;
}

static xfas_box beyond_wall(const xfas_level *level, const xfas_field *p, int side)
{
    int axis = side / 2;
    xfas_box box = xfas_grid_box(&p->grid, p->centring);
    box.first[axis] = side % 2 ? level->all_unknowns.end[axis] : level->all_unknowns.first[axis] - 1;
    box.end[axis] = box.first[axis] + 1;
    return box;
}

/* Restricts a side's values along one axis in place. `extent` is their shape, with 1 across the side. */
static void restrict_values(const xfas_level *level, int axis, int *extent, double *values, double *spare)
{
    const xfas_weights *weights = &level->transfers[XFAS_RESTRICT_VALUE][axis];
    const xfas_axis *coarse = &level[1].axes[axis];
    int64_t stride = 1, count = 1;
    for (int a = 0; a < 3; a++) {
        stride *= a < axis ? extent[a] : 1;
        count *= a == axis ? coarse->cells + coarse->on_faces : extent[a];
    }
    int length = coarse->cells + coarse->on_faces;
    for (int64_t n = 0; n < count; n++) {
        int i = (int)(n / stride % length);
        const double *line = values + n % stride + n / stride / length * stride * extent[axis];
        spare[n] = 0;
        for (int tap = weights->first_tap; tap <= weights->last_tap; tap++)
            if (xfas_tap_weight(weights, tap, i) != 0)
                spare[n] += xfas_tap_weight(weights, tap, i) * line[((i << weights->shift) + tap) * stride];
    }
    memcpy(values, spare, (size_t)count * sizeof *values);
    extent[axis] = length;
}

static xfas_status impose_values(const xfas_hierarchy *hierarchy, const xfas_boundary *boundary, int level,
                                 int side, double factor, xfas_field *p)
{
    xfas_box finest = xfas_grid_box(&boundary->grid, boundary->centring);
    finest.end[side / 2] = 1;
    size_t count = (size_t)xfas_box_count(finest);
    double *values = calloc(2 * count, sizeof *values);
    XFAS_CHECK_ALLOCATED(values, &boundary->grid.device->error);
    for (size_t i = 0; i < count; i++)
        values[i] = factor * boundary->sides[side].values[i];
    for (int l = 0; l < level; l++)
        for (int axis = 0; axis < 3; axis++)
            if (axis != side / 2)
                restrict_values(&hierarchy->levels[l], axis, finest.end, values, values + count);
    xfas_box wall = beyond_wall(&hierarchy->levels[level], p, side),
             stored = xfas_box_overlap(wall, xfas_grid_stored(&p->grid));
    double *kept = values + count;
    XFAS_FOR_ROWS (stored, j, k)
        for (int i = stored.first[0]; i < stored.end[0]; i++)
            *kept++ = values[xfas_box_index(wall, i, j, k)];
    xfas_status status = xfas_field_upload(p, stored, values + count);
    free(values);
    return status;
}

static xfas_status impose_side(const xfas_hierarchy *hierarchy, const xfas_boundary *boundary, int level, int side,
                               xfas_field *p)
{
    const xfas_side_condition *condition = &boundary->sides[side];
    if (condition->periodic || (level > 0 && !has_data(condition)))
        return XFAS_OK;
    double factor = xfas_axis_closure(&hierarchy->levels[level].axes[side / 2], side % 2).data;
    if (condition->values)
        return impose_values(hierarchy, boundary, level, side, factor, p);
    return xfas_field_set(p, beyond_wall(&hierarchy->levels[level], p, side), factor * condition->value);
}

xfas_status xfas_walls_impose(const xfas_hierarchy *hierarchy, const xfas_boundary *boundary, int level,
                              xfas_field *p)
{
    for (int side = 0; side < 2 * boundary->grid.dimensions; side++)
        XFAS_TRY(impose_side(hierarchy, boundary, level, side, p));
    return xfas_field_wrap(p, 1);
}

xfas_status xfas_walls_clear(const xfas_hierarchy *hierarchy, const xfas_boundary *boundary, int level,
                             xfas_field *p)
{
    for (int side = 0; side < 2 * boundary->grid.dimensions; side++)
        if (has_data(&boundary->sides[side]))
            XFAS_TRY(xfas_field_set(p, beyond_wall(&hierarchy->levels[level], p, side), 0));
    return xfas_field_wrap(p, 1);
}
