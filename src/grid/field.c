#include "grid/field.h"

#include "grid/exchange.h"

#include <math.h>
#include <string.h>

xfas_field xfas_field_describe(const xfas_field_ops *ops, const xfas_grid *grid, xfas_centring centring,
                               int periodic)
{
    xfas_field field = {.ops = ops, .grid = *grid, .centring = centring, .layout.periodic = periodic, .members = 1};
    memcpy(field.layout.cells, grid->cells, sizeof grid->cells);
    ops->lay_out(&field);
    return field;
}

xfas_field xfas_field_stack(xfas_field field, int members)
{
    field.layout.member = field.entries;
    field.members = members > 1 ? members : 1;
    field.entries *= field.members;
    return field;
}

xfas_field xfas_field_interleave(xfas_field field, int members)
{
    xfas_layout *layout = &field.layout;
    layout->member = layout->row;
    layout->origin *= members;
    layout->row *= members;
    layout->plane *= members;
    layout->colour *= members;
    field.members = members;
    field.entries *= members;
    return field;
}

xfas_status xfas_field_allocate(xfas_field *field)
{
    xfas_device *device = field->grid.device;
    xfas_status status = xfas_field_reserve_staging(field);
    if (status == XFAS_OK)
        status = xfas_buffer_create(device, (size_t)field->entries * xfas_size_of(field->grid.precision),
                                    &field->buffer);
    if (status != XFAS_OK)
        *field = (xfas_field){0};
    return status;
}

void xfas_field_release(xfas_field *field)
{
    if (field->ops && !field->borrows_buffer)
        xfas_buffer_release(field->grid.device, &field->buffer);
    *field = (xfas_field){0};
}

xfas_status xfas_field_open_window(const xfas_field *field, xfas_box box)
{
    return field->window ? field->window->open(field, box) : XFAS_OK;
}

xfas_status xfas_field_save_window(const xfas_field *field, xfas_box box)
{
    return field->window ? field->window->save(field, box) : XFAS_OK;
}

int xfas_field_wall_axis(const xfas_field *field)
{
    return field->centring == XFAS_CELLS || (field->layout.periodic >> field->centring & 1) ? -1 : field->centring;
}

xfas_box xfas_field_own(const xfas_field *field)
{
    return xfas_grid_own(&field->grid, xfas_grid_box(&field->grid, field->centring));
}

xfas_box xfas_field_interior(const xfas_field *field)
{
    return xfas_grid_own(&field->grid, xfas_grid_box(&field->grid, (xfas_centring)xfas_field_wall_axis(field)));
}

xfas_status xfas_field_set(xfas_field *field, xfas_box box, double value)
{
    return field->ops->combine(field, xfas_box_overlap(box, xfas_grid_stored(&field->grid)),
                               (xfas_combination){.constant = value});
}

xfas_status xfas_field_wrap(xfas_field *field, int depth)
{
    return field->layout.periodic || xfas_grid_is_split(&field->grid) ? field->ops->wrap(field, depth) : XFAS_OK;
}

xfas_status xfas_field_plain_add_scaled(xfas_field *y, double factor, const xfas_field *x)
{
    return y->ops->combine(y, xfas_field_interior(y), (xfas_combination){x, factor, 1, 0});
}

xfas_status xfas_field_plain_dot(const xfas_field *x, const xfas_field *y, double *dot)
{
    xfas_totals totals;
    XFAS_TRY(x->ops->moments(x, y, &totals));
    *dot = totals.sum[1];
    return XFAS_OK;
}

const xfas_grid *xfas_field_grid(const xfas_field *field)
{
    return &field->grid;
}

xfas_centring xfas_field_centring(const xfas_field *field)
{
    return field->centring;
}

int xfas_field_extent(const xfas_field *field, int axis)
{
    return xfas_grid_extent(&field->grid, field->centring, axis);
}

xfas_status xfas_field_fill(xfas_field *field, double value)
{
    XFAS_CHECK_INPUT(xfas_real_fits(field->grid.device, value), &field->grid.device->error,
                     "the value %g is not finite in this precision", value);
    XFAS_TRY(xfas_team_check_together(field->grid.device));
    field->revision++;
    if (value == 0)
        field->zero_revision = field->revision;
    XFAS_TRY(xfas_field_set(field, xfas_grid_box(&field->grid, field->centring), value));
    return xfas_field_save_window(field, xfas_field_own(field));
}

xfas_status xfas_field_agree_on_revision(xfas_field *field)
{
    double news[] = {(double)field->revision, field->revision != field->zero_revision};
    XFAS_TRY(xfas_ranks_greatest(field->grid.device, news, XFAS_LENGTH(news)));
    field->revision = (uint64_t)news[0];
    field->zero_revision = news[1] == 0 ? field->revision : UINT64_MAX;
    return XFAS_OK;
}

xfas_status xfas_field_range(const xfas_field *field, double *least, double *greatest)
{
    xfas_totals totals;
    XFAS_TRY(xfas_field_open_window(field, xfas_field_own(field)));
    XFAS_TRY(field->ops->moments(field, field, &totals));
    *least = -totals.max[1];
    *greatest = totals.max[0];
    return XFAS_OK;
}

xfas_status xfas_field_greatest_size(const xfas_field *field, double *size)
{
    double least, greatest;
    XFAS_TRY(xfas_field_range(field, &least, &greatest));
    *size = isnan(least) ? least : fmax(-least, greatest);
    return XFAS_OK;
}
