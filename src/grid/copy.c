#include "grid/copy.h"

#include "base/sizes.h"

xfas_status xfas_copy_prepare(const xfas_field *field, int periodic)
{
    xfas_field joined = *field;
    joined.layout.periodic = periodic;
    return xfas_field_wrap(&joined, XFAS_GHOSTS);
}

static void fill_beyond_wall(xfas_copy *copy, int side, int index, bool is_linear)
{
    int axis = side / 2;
    int64_t inwards = side % 2 ? -1 : 1;
    for (int below = 0; below < axis; below++)
        inwards *= xfas_box_length(copy->box, below);
    xfas_box layer = xfas_box_layer(copy->box, side);
    layer.first[axis] = index;
    layer.end[axis] = index + 1;
    XFAS_FOR_PLACES (layer, cell) {
        double *value = copy->values + xfas_box_index(copy->box, cell[0], cell[1], cell[2]);
        *value = is_linear ? 2 * value[inwards] - value[2 * inwards] : value[inwards];
    }
}

xfas_status xfas_copy_take(const xfas_field *field, xfas_box entries, int depth, int periodic,
                           xfas_beyond_walls beyond, xfas_copy *copy)
{
    const xfas_grid *grid = &field->grid;
    xfas_box box = xfas_box_overlap(xfas_box_grown(entries, grid->dimensions, depth),
                                    xfas_box_grown(xfas_grid_own_cells(grid), grid->dimensions, depth));
    *copy = (xfas_copy){.box = box, .values = xfas_host_allocate((size_t)xfas_box_count(box) * sizeof(double))};
    XFAS_CHECK_ALLOCATED(copy->values, &grid->device->error);
    XFAS_TRY(xfas_field_download(field, box, XFAS_DOUBLE, copy->values));
    for (int side = 0; side < 6 && side < 2 * grid->dimensions; side++) {
        int axis = side / 2;
        int beyond_wall = side % 2 ? box.end[axis] - grid->cells[axis] : -box.first[axis];
        for (int layer = 0; layer < beyond_wall && !(periodic >> axis & 1); layer++)
            fill_beyond_wall(copy, side, side % 2 ? grid->cells[axis] + layer : -1 - layer,
                             beyond == XFAS_LINEAR_BEYOND_WALLS && grid->cells[axis] > 1);
    }
    return XFAS_OK;
}
