/* Moving fields to and from host arrays, a scratch buffer at a time. */
#include "base/sizes.h"
#include "grid/field.h"

#include <math.h>

static xfas_box next_piece(const xfas_device *device, xfas_box box, int64_t done)
{
    return xfas_box_piece(box, done, (int64_t)(device->scratch.bytes / xfas_real_size(device)));
}

static xfas_status upload(xfas_field *field, xfas_box box, xfas_precision type, const void *values)
{
    xfas_device *device = field->grid.device;
    for (int64_t done = 0; done < xfas_box_count(box);) {
        xfas_box piece = next_piece(device, box, done);
        size_t count = (size_t)xfas_box_count(piece);
        for (size_t i = 0; i < count; i++)
            xfas_real_put(device->precision, device->host_scratch, i,
                          xfas_real_get(type, values, (size_t)done + i));
        XFAS_TRY(field->ops->put(field, piece));
        done += (int64_t)count;
    }
    return xfas_field_save_window(field, box);
}

xfas_status xfas_field_download(const xfas_field *field, xfas_box box, xfas_precision type, void *values)
{
    xfas_device *device = field->grid.device;
    XFAS_TRY(xfas_field_open_window(field, box));
    for (int64_t done = 0; done < xfas_box_count(box);) {
        xfas_box piece = next_piece(device, box, done);
        size_t count = (size_t)xfas_box_count(piece);
        XFAS_TRY(field->ops->get(field, piece));
        for (size_t i = 0; i < count; i++)
            xfas_real_put(type, values, (size_t)done + i,
                          xfas_real_get(device->precision, device->host_scratch, i));
        done += (int64_t)count;
    }
    return XFAS_OK;
}

static bool is_alone(const xfas_field *field)
{
    return field->grid.device->team && field->grid.device->team->is_alone;
}

static xfas_box at_hand(const xfas_field *field)
{
    return is_alone(field) ? xfas_grid_box(&field->grid, field->centring) : xfas_field_own(field);
}

int xfas_field_first(const xfas_field *field, int axis)
{
    return axis >= 0 && axis < 3 ? at_hand(field).first[axis] : 0;
}

int xfas_field_count(const xfas_field *field, int axis)
{
    return axis >= 0 && axis < 3 ? xfas_box_length(at_hand(field), axis) : 0;
}

static xfas_status download(const xfas_field *field, xfas_box box, xfas_precision type, void *values)
{
    XFAS_CHECK_INPUT(values, &field->grid.device->error, "the array is NULL");
    return (is_alone(field) ? xfas_field_fetch : xfas_field_download)(field, box, type, values);
}

xfas_status xfas_field_refuse_value(const xfas_field *field, xfas_box box, int64_t position, double value)
{
    int index[3];
    for (int axis = 0; axis < 3; axis++) {
        index[axis] = box.first[axis] + (int)(position % xfas_box_length(box, axis));
        position /= xfas_box_length(box, axis);
    }
    xfas_label where = xfas_label_index(field->grid.dimensions, index);
    xfas_error *error = &field->grid.device->error;
    if (isfinite(value))
        return XFAS_FAIL(error, XFAS_ERROR_INPUT, "the value %g at index %s overflows single precision", value,
                         where.text);
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "the value at index %s is %s, which is not finite", where.text,
                     isnan(value) ? "NaN" : "Inf");
}

static xfas_status checked_upload(xfas_field *field, xfas_box box, xfas_precision type, const void *values)
{
    XFAS_CHECK_INPUT(values, &field->grid.device->error, "the array is NULL");
    XFAS_TRY(xfas_team_check_together(field->grid.device));
    for (int64_t i = 0, count = xfas_box_count(box); i < count; i++)
        if (!xfas_real_fits(field->grid.device, xfas_real_get(type, values, (size_t)i)))
            return xfas_field_refuse_value(field, box, i, xfas_real_get(type, values, (size_t)i));
    field->revision++;
    return upload(field, box, type, values);
}

static xfas_status block_box(const xfas_field *field, const int *first, const int *count, xfas_box *box)
{
    const xfas_team *team = field->grid.device->team;
    xfas_box held = team && team->is_writing ? xfas_grid_stored(&field->grid) : at_hand(field);
    XFAS_TRY(xfas_grid_block(&field->grid, field->centring, first, count, box));
    XFAS_CHECK_INPUT(xfas_box_count(xfas_box_overlap(*box, held)) == xfas_box_count(*box),
                     &field->grid.device->error,
                     "the block at %s reaches into another rank's part; see xfas_field_first",
                     xfas_label_index(field->grid.dimensions, first).text);
    return XFAS_OK;
}

xfas_status xfas_field_upload(xfas_field *field, xfas_box box, const double *values)
{
    return upload(field, box, XFAS_DOUBLE, values);
}

xfas_status xfas_field_write(xfas_field *field, const double *values)
{
    return checked_upload(field, at_hand(field), XFAS_DOUBLE, values);
}

xfas_status xfas_field_write_float(xfas_field *field, const float *values)
{
    return checked_upload(field, at_hand(field), XFAS_SINGLE, values);
}

xfas_status xfas_field_read(const xfas_field *field, double *values)
{
    return download(field, at_hand(field), XFAS_DOUBLE, values);
}

xfas_status xfas_field_read_float(const xfas_field *field, float *values)
{
    return download(field, at_hand(field), XFAS_SINGLE, values);
}

xfas_status xfas_field_write_block(xfas_field *field, const int *first, const int *count, const double *values)
{
    xfas_box box;
    XFAS_TRY(block_box(field, first, count, &box));
    return checked_upload(field, box, XFAS_DOUBLE, values);
}

xfas_status xfas_field_read_block(const xfas_field *field, const int *first, const int *count, double *values)
{
    xfas_box box;
    XFAS_TRY(block_box(field, first, count, &box));
    return download(field, box, XFAS_DOUBLE, values);
}
