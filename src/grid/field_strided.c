/* Writing a field from a host array in any order. */
#include "base/sizes.h"
#include "grid/field.h"

enum {
    TILE_WIDTH = 8, /* along x: a cache line of doubles */
    PIECE_WIDTH = 32
};

typedef struct {
    xfas_precision type;
    const char *values; /* of the box's first entry */
    int64_t strides[3];
    int order[3]; /* of the axes, from the one with the shortest stride */
} strided_array;

static double strided_at(const strided_array *array, int64_t offset)
{
    return xfas_real_get(array->type, array->values + offset * (int64_t)xfas_size_of(array->type), 0);
}

/* An axis of one entry comes last. */
static void sort_axes(strided_array *array, xfas_box box)
{
    double steps[3];
    for (int axis = 0; axis < 3; axis++)
        steps[axis] = xfas_box_length(box, axis) > 1 ? fabs((double)array->strides[axis]) : HUGE_VAL;
    for (int axis = 0; axis < 3; axis++) {
        int place = 0;
        for (int other = 0; other < 3; other++)
            place += steps[other] < steps[axis] || (steps[other] == steps[axis] && other < axis);
        array->order[place] = axis;
    }
}

/* In the order of the memory. */
static xfas_status check_strided(const xfas_field *field, xfas_box box, strided_array array)
{
    const int *order = array.order;
    int at[3];
    for (at[order[2]] = 0; at[order[2]] < xfas_box_length(box, order[2]); at[order[2]]++)
        for (at[order[1]] = 0; at[order[1]] < xfas_box_length(box, order[1]); at[order[1]]++) {
            int64_t start = at[order[2]] * array.strides[order[2]] + at[order[1]] * array.strides[order[1]];
            int length = xfas_box_length(box, order[0]), n = 0;
            while (n < length &&
                   xfas_real_fits(field->grid.device, strided_at(&array, start + n * array.strides[order[0]])))
                n++;
            at[order[0]] = n;
            if (n < length)
                return xfas_field_refuse_value(
                    field, box,
                    xfas_box_index(box, box.first[0] + at[0], box.first[1] + at[1], box.first[2] + at[2]),
                    strided_at(&array, start + n * array.strides[order[0]]));
        }
    return XFAS_OK;
}

/* Into the host's scratch, with x fastest. Each tile reads a few runs of the array, and writes whole cache lines.
 */
static void gather_piece(xfas_device *device, strided_array array, int64_t start, const int *length)
{
    int inner = array.order[0] > 0 ? array.order[0] : array.order[1], outer = 3 - inner;
    const int64_t steps[3] = {1, length[0], (int64_t)length[0] * length[1]};
    int width = array.order[0] > 0 ? TILE_WIDTH : length[0];
    xfas_precision precision = device->precision;
    void *scratch = device->host_scratch;
    for (int b = 0; b < length[outer]; b++)
        for (int tile = 0; tile < length[0]; tile += width)
            for (int a = 0; a < length[inner]; a++) {
                int64_t from = start + b * array.strides[outer] + a * array.strides[inner],
                        to = b * steps[outer] + a * steps[inner];
                for (int i = tile; i < xfas_min(tile + width, length[0]); i++)
                    xfas_real_put(precision, scratch, (size_t)(to + i),
                                  strided_at(&array, from + i * array.strides[0]));
            }
}

/* Pieces reach as far as they can along the array's own rows, but are wide enough along x for the device. */
static xfas_status upload_strided(xfas_field *field, xfas_box box, strided_array array)
{
    xfas_device *device = field->grid.device;
    int room = (int)(device->scratch.bytes / xfas_real_size(device)), step[3] = {1, 1, 1}, done[3];
    step[0] = xfas_min(xfas_box_length(box, 0), array.order[0] > 0 ? PIECE_WIDTH : room);
    room /= step[0];
    for (int n = 0; n < 3; n++)
        if (array.order[n] > 0) {
            step[array.order[n]] = xfas_min(xfas_box_length(box, array.order[n]), room);
            room /= step[array.order[n]];
        }
    for (done[2] = 0; done[2] < xfas_box_length(box, 2); done[2] += step[2])
        for (done[1] = 0; done[1] < xfas_box_length(box, 1); done[1] += step[1])
            for (done[0] = 0; done[0] < xfas_box_length(box, 0); done[0] += step[0]) {
                xfas_box piece;
                int64_t start = 0;
                for (int axis = 0; axis < 3; axis++) {
                    piece.first[axis] = box.first[axis] + done[axis];
                    piece.end[axis] = xfas_min(piece.first[axis] + step[axis], box.end[axis]);
                    start += done[axis] * array.strides[axis];
                }
                gather_piece(device, array, start, xfas_entry_work(piece).extent);
                XFAS_TRY(field->ops->put(field, piece));
            }
    return xfas_field_save_window(field, box);
}

xfas_status xfas_field_write_strided(xfas_field *field, xfas_precision type, const int64_t *strides,
                                     const void *values)
{
    xfas_device *device = field->grid.device;
    XFAS_CHECK_INPUT(values && strides, &device->error, "the array or its strides are NULL");
    XFAS_CHECK_INPUT(type == XFAS_DOUBLE || type == XFAS_SINGLE, &device->error,
                     "the type must be XFAS_DOUBLE or XFAS_SINGLE");
    XFAS_TRY(xfas_team_check_together(device));
    xfas_box box = xfas_field_own(field);
    strided_array array = {.type = type,
                           .values = values,
                           .strides = {strides[0], strides[1], field->grid.dimensions == 3 ? strides[2] : 0}};
    sort_axes(&array, box);
    XFAS_TRY(check_strided(field, box, array));
    field->revision++;
    return upload_strided(field, box, array);
}
