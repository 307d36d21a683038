#include "grid/exchange.h"

#include "base/sizes.h"

#include <string.h>

/* Boxes of rows count half a row's entries along x. */
static xfas_box stored_rows(const xfas_field *field)
{
    xfas_box rows = xfas_grid_stored(&field->grid);
    rows.first[0] = 0;
    bool is_interleaved = field->layout.member > 0 && field->layout.member < field->layout.row;
    rows.end[0] = (int)(is_interleaved ? field->layout.member : field->layout.row);
    return rows;
}

static xfas_box layers_of(const xfas_field *field, int axis, int first, int depth)
{
    xfas_box rows = stored_rows(field);
    rows.first[axis] = first;
    rows.end[axis] = first + depth;
    return rows;
}

static size_t bytes_of(const xfas_field *field, xfas_box rows)
{
    return 2 * (size_t)xfas_box_count(rows) * (size_t)field->members * xfas_size_of(field->grid.precision);
}

xfas_status xfas_field_reserve_staging(const xfas_field *field)
{
    xfas_device *device = field->grid.device;
    size_t bytes = field->grid.division.is_gathered ? bytes_of(field, stored_rows(field)) : 0;
    for (int axis = 1; axis < 3 && xfas_grid_is_split(&field->grid); axis++) {
        size_t both_sides = bytes_of(field, layers_of(field, axis, 0, 2 * XFAS_GHOSTS));
        bytes = field->grid.division.parts[axis] > 1 && both_sides > bytes ? both_sides : bytes;
    }
    if (device->tally)
        device->tally->staging = fmax(device->tally->staging, (double)bytes);
    if (device->tally || bytes <= device->staging.bytes)
        return XFAS_OK;
    xfas_buffer_release(device, &device->staging);
    XFAS_TRY(xfas_team_reserve(device, 2 * bytes));
    return xfas_buffer_create(device, bytes, &device->staging);
}

static xfas_status pack_into(const xfas_buffer *packed, const xfas_field *field, xfas_box rows, size_t start,
                             bool unpacks)
{
    xfas_offset first = (xfas_offset)(start / xfas_size_of(field->grid.precision));
    return xfas_field_launch(field, "field_pack", xfas_entry_work(rows),
                             XFAS_ARGS(XFAS_FIELD(*field), XFAS_STRUCT(field->layout), XFAS_STRUCT(rows),
                                       XFAS_INT(field->members), XFAS_MEMORY(packed->memory), XFAS_STRUCT(first),
                                       XFAS_INT(unpacks)));
}

static xfas_status pack(const xfas_field *field, xfas_box rows, size_t start, bool unpacks)
{
    return pack_into(&field->grid.device->staging, field, rows, start, unpacks);
}

xfas_status xfas_field_copy_as_message(const xfas_field *from, xfas_field *to)
{
    xfas_device *device = from->grid.device;
    XFAS_CHECK_INPUT(device->queue && device == to->grid.device && from->centring == to->centring &&
                         memcmp(from->grid.cells, to->grid.cells, sizeof to->grid.cells) == 0,
                     &device->error, "the two fields must have one OpenCL device, grid and centring");
    xfas_box rows = stored_rows(from);
    xfas_buffer message;
    XFAS_TRY(xfas_field_open_window(from, xfas_field_own(from)));
    XFAS_TRY(xfas_buffer_create(device, bytes_of(from, rows), &message));
    xfas_status status = pack_into(&message, from, rows, 0, false);
    if (status == XFAS_OK)
        status = pack_into(&message, to, rows, 0, true);
    xfas_buffer_release(device, &message);
    to->revision++;
    return status == XFAS_OK ? xfas_field_save_window(to, xfas_field_own(to)) : status;
}

/* A message's tag is the side that it leaves by, which tells the two apart where both neighbours are one rank. */
static xfas_status exchange_along(const xfas_field *field, int axis, int depth)
{
    xfas_device *device = field->grid.device;
    xfas_box own = xfas_grid_own_cells(&field->grid), ghosts[2];
    size_t bytes = bytes_of(field, layers_of(field, axis, 0, depth)), used = 0;
    xfas_message messages[XFAS_MAX_MESSAGES];
    int count = 0;
    for (int high = 0; high < 2; high++) {
        int peer = xfas_grid_neighbour(&field->grid, axis, high, field->layout.periodic >> axis & 1);
        if (peer < 0)
            continue;
        XFAS_TRY(pack(field, layers_of(field, axis, high ? own.end[axis] - depth : own.first[axis], depth), used,
                      false));
        ghosts[count / 2] = layers_of(field, axis, high ? own.end[axis] : own.first[axis] - depth, depth);
        messages[count++] = (xfas_message){false, peer, !high, 2 * bytes + used, bytes};
        messages[count++] = (xfas_message){true, peer, high, used, bytes};
        used += bytes;
    }
    if (count == 0)
        return XFAS_OK;
    XFAS_TRY(xfas_team_check_together(device));
    XFAS_TRY(xfas_team_reserve(device, 4 * bytes));
    XFAS_TRY(xfas_buffer_read(device, &device->staging, 0, used, device->team->space));
    XFAS_TRY(xfas_team_trade(device, messages, count));
    XFAS_TRY(xfas_buffer_write(device, &device->staging, 0, used, device->team->space + 2 * bytes));
    for (int n = 0; n < count / 2; n++)
        XFAS_TRY(pack(field, ghosts[n], (size_t)n * bytes, true));
    return XFAS_OK;
}

/* The layers across z carry the ghosts that have just come along y. */
xfas_status xfas_field_exchange(const xfas_field *field, int depth)
{
    for (int axis = 1; axis < 3 && depth > 0 && xfas_grid_is_split(&field->grid); axis++)
        XFAS_TRY(exchange_along(field, axis, depth));
    return XFAS_OK;
}

xfas_status xfas_field_gather(const xfas_field *field)
{
    if (!field->grid.division.is_gathered)
        return XFAS_OK;
    xfas_device *device = field->grid.device;
    xfas_team *team = device->team;
    xfas_box rows = stored_rows(field);
    size_t *edges = team->edges;
    for (int rank = 0; rank < team->size; rank++)
        edges[rank + 1] = edges[rank] + bytes_of(field, xfas_grid_part(&field->grid, rank, rows));
    size_t start = edges[team->rank];
    XFAS_TRY(xfas_team_reserve(device, edges[team->size]));
    XFAS_TRY(pack(field, xfas_grid_part(&field->grid, team->rank, rows), start, false));
    XFAS_TRY(xfas_buffer_read(device, &device->staging, start, edges[team->rank + 1] - start, team->space + start));
    XFAS_TRY(xfas_team_share(device));
    XFAS_TRY(xfas_buffer_write(device, &device->staging, 0, edges[team->size], team->space));
    for (int rank = 0; rank < team->size; rank++)
        if (rank != team->rank)
            XFAS_TRY(pack(field, xfas_grid_part(&field->grid, rank, rows), edges[rank], true));
    return XFAS_OK;
}
