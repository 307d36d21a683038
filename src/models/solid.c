#include "models/solid.h"

#include "grid/cut_cells.h"
#include "reference/reference.h"

#include <stdlib.h>

void xfas_solid_release(xfas_solid *solid)
{
    xfas_field_release(&solid->field);
    xfas_field_release(&solid->values);
}

static xfas_field describe(const xfas_grid *grid)
{
    return xfas_field_describe(xfas_scalar_backend_for(grid->device)->field_ops, grid, XFAS_CELLS, 0);
}

static xfas_status hand_out(const xfas_solid *solid, xfas_field *own, xfas_field **field)
{
    if (!own->ops) {
        *own = describe(&solid->grid);
        XFAS_TRY(xfas_field_allocate(own));
    }
    *field = own;
    return XFAS_OK;
}

xfas_status xfas_solid_set_kind(xfas_solid *solid, xfas_solid_kind kind)
{
    XFAS_CHECK_INPUT((unsigned)kind <= XFAS_SOLID_MASK, &solid->grid.device->error,
                     "there is no kind of solid number %u", (unsigned)kind);
    solid->changes += kind != solid->kind;
    solid->kind = kind;
    return XFAS_OK;
}

xfas_status xfas_solid_field(xfas_solid *solid, xfas_field **field)
{
    *field = NULL;
    XFAS_CHECK_INPUT(solid->kind != XFAS_NO_SOLID, &solid->grid.device->error,
                     "the solid's kind must be set before its field is asked for");
    return hand_out(solid, &solid->field, field);
}

static void set_surface(xfas_solid *solid, bool holds_value, bool varies, double value)
{
    solid->changes += holds_value != solid->holds_value;
    solid->value_changes += varies != solid->value_varies || value != solid->value;
    solid->holds_value = holds_value;
    solid->value_varies = varies;
    solid->value = value;
}

xfas_status xfas_solid_set_insulated(xfas_solid *solid)
{
    set_surface(solid, false, false, 0);
    return XFAS_OK;
}

xfas_status xfas_solid_set_value(xfas_solid *solid, double value)
{
    XFAS_CHECK_INPUT(xfas_real_fits(solid->grid.device, value), &solid->grid.device->error,
                     "the solid's value %g is not finite in this precision", value);
    set_surface(solid, true, false, value);
    return XFAS_OK;
}

xfas_status xfas_solid_vary_value(xfas_solid *solid)
{
    set_surface(solid, true, true, 0);
    return XFAS_OK;
}

xfas_status xfas_solid_value_field(xfas_solid *solid, xfas_field **field)
{
    *field = NULL;
    XFAS_TRY(hand_out(solid, &solid->values, field));
    return xfas_solid_vary_value(solid);
}

xfas_status xfas_solid_count_bytes(const xfas_solid *solid, const xfas_grid *grid)
{
    xfas_field field = describe(grid), values = describe(grid);
    if (solid->kind != XFAS_NO_SOLID || solid->field.ops)
        XFAS_TRY(xfas_field_allocate(&field));
    return solid->value_varies || solid->values.ops ? xfas_field_allocate(&values) : XFAS_OK;
}

xfas_status xfas_solid_inspect(xfas_solid *solid)
{
    xfas_field *field;
    if (solid->kind == XFAS_NO_SOLID)
        return XFAS_OK;
    XFAS_TRY(xfas_solid_field(solid, &field));
    XFAS_TRY(xfas_field_agree_on_revision(field));
    if (!solid->value_varies)
        return XFAS_OK;
    XFAS_TRY(xfas_solid_value_field(solid, &field));
    return xfas_field_agree_on_revision(field);
}

xfas_status xfas_solid_take_distance(const xfas_solid *solid, xfas_box cells, int periodic, xfas_copy *distance)
{
    bool is_mask = solid->kind == XFAS_SOLID_MASK;
    XFAS_TRY(xfas_copy_take(&solid->field, cells, 2, periodic,
                            is_mask ? XFAS_LEVEL_BEYOND_WALLS : XFAS_LINEAR_BEYOND_WALLS, distance));
    for (int64_t n = 0, count = is_mask ? xfas_box_count(distance->box) : 0; n < count; n++)
        distance->values[n] = distance->values[n] != 0 ? -1 : 1;
    return XFAS_OK;
}

/* Whether a cell is in the middle of a wall, or with `sign` -1 of a gap, that is under two cells thick. The tip of
 * a corner is none, since a neighbour lies deeper. */
static bool is_thin(const xfas_copy *distance, int dimensions, const int *cell, double sign)
{
    xfas_crease crease = xfas_crease_at(distance, dimensions, cell, sign);
    double deepest = -0.95 * crease.step;
    if (!crease.exists || crease.middle >= -0.01 * crease.step || crease.middle <= deepest)
        return false;
    xfas_box around = xfas_box_grown(
        (xfas_box){{cell[0], cell[1], cell[2]}, {cell[0] + 1, cell[1] + 1, cell[2] + 1}}, dimensions, 2);
    XFAS_FOR_PLACES (around, other)
        if (sign * xfas_copy_at(distance, other) <= deepest)
            return false;
    return true;
}

xfas_status xfas_solid_count_thin(xfas_solid *solid, uint64_t *in_walls, uint64_t *in_gaps)
{
    xfas_box cells = xfas_grid_own_cells(&solid->grid);
    xfas_copy distance = {0};
    double counts[2] = {0, 0};
    *in_walls = *in_gaps = 0;
    if (solid->kind != XFAS_SOLID_SHAPE)
        return XFAS_OK;
    XFAS_TRY(xfas_solid_inspect(solid));
    XFAS_TRY(xfas_copy_prepare(&solid->field, 0));
    xfas_status status = xfas_solid_take_distance(solid, cells, 0, &distance);
    XFAS_FOR_PLACES (cells, cell)
        for (int is_gap = 0; is_gap < 2 && status == XFAS_OK; is_gap++)
            counts[is_gap] += is_thin(&distance, solid->grid.dimensions, cell, is_gap ? -1 : 1);
    free(distance.values);
    XFAS_TRY(status);
    XFAS_TRY(xfas_ranks_sum(solid->grid.device, counts, XFAS_LENGTH(counts)));
    *in_walls = (uint64_t)counts[0];
    *in_gaps = (uint64_t)counts[1];
    return XFAS_OK;
}
