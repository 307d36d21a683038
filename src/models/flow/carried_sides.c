/* The sides of a carried scalar: what its ghosts hold, and the values that they can give it. */
#include "models/flow/carried.h"

#include <stdlib.h>

bool xfas_carried_is_sealed(const xfas_carried *scalar, int side)
{
    const xfas_side_condition *condition = &scalar->boundary.sides[side];
    xfas_flow_side kind = scalar->flow->kinds[side];
    bool insulates = scalar->diffusivity == 0 || (condition->robin.a == 0 && condition->greatest == 0);
    return kind == XFAS_FLOW_PERIODIC || ((kind == XFAS_FLOW_WALL || kind == XFAS_FLOW_SLIP) && insulates);
}

/* Every rank looks at the whole side. */
static void widen_span(xfas_carried *scalar, int side)
{
    const xfas_grid *grid = &scalar->boundary.grid;
    xfas_box cells = xfas_box_layer(xfas_grid_box(grid, XFAS_CELLS), side);
    XFAS_FOR_PLACES (cells, cell) {
        xfas_wall wall = xfas_boundary_at(&scalar->boundary, side, cell);
        double slope = wall.a == 0 ? wall.value / wall.b : 0;
        if (wall.a != 0)
            xfas_span_widen(&scalar->of_sides,
                            (xfas_span){.least = wall.value / wall.a, .greatest = wall.value / wall.a});
        scalar->of_sides.may_fall |= slope < 0;
        scalar->of_sides.may_rise |= slope > 0;
        scalar->side_rise = fmax(scalar->side_rise, fabs(slope) * xfas_grid_spacing(grid, side / 2));
    }
}

/* The value on the side follows from  a value + b (value - q) / (h / 2) = given. */
static xfas_status load_side(xfas_carried *scalar, int side)
{
    const xfas_grid *grid = &scalar->q.grid;
    xfas_box beyond = xfas_box_layer(xfas_grid_box(grid, XFAS_CELLS), side);
    beyond.first[side / 2] += side % 2 ? 1 : -1;
    beyond.end[side / 2] += side % 2 ? 1 : -1;
    beyond = xfas_box_overlap(beyond, xfas_grid_stored(grid));
    size_t count = (size_t)xfas_box_count(beyond), n = 0;
    if (count == 0)
        return XFAS_OK;
    double *values = malloc(2 * count * sizeof *values);
    XFAS_CHECK_ALLOCATED(values, &grid->device->error);
    XFAS_FOR_PLACES (beyond, ghost) {
        xfas_wall wall = xfas_boundary_at(&scalar->boundary, side, ghost);
        double slope_factor = 2 * wall.b / xfas_grid_spacing(grid, side / 2);
        values[n] = wall.value / (wall.a + slope_factor);
        values[count + n++] = slope_factor / (wall.a + slope_factor);
    }
    xfas_status status = xfas_field_upload(&scalar->q, beyond, values);
    if (status == XFAS_OK)
        status = xfas_field_upload(&scalar->before, beyond, values + count);
    free(values);
    return status;
}

xfas_status xfas_carried_load_sides(xfas_carried *scalar)
{
    if (scalar->sides_revision == scalar->boundary.value_revision + 1)
        return XFAS_OK;
    scalar->of_sides = (xfas_span){.least = HUGE_VAL, .greatest = -HUGE_VAL};
    scalar->side_rise = 0;
    for (int side = 0; side < 2 * xfas_flow_dimensions(scalar->flow); side++) {
        if (!xfas_carried_is_sealed(scalar, side))
            widen_span(scalar, side);
        if (scalar->flow->kinds[side] != XFAS_FLOW_PERIODIC)
            XFAS_TRY(load_side(scalar, side));
    }
    scalar->sides_revision = scalar->boundary.value_revision + 1;
    return XFAS_OK;
}
