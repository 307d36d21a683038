#include "grid/exchange.h"

#include "base/sizes.h"

#include <string.h>

/* Boxes of rows count half a row's entries along x, with the ghost at each end. */
static xfas_box stored_rows(const xfas_field *field)
{
    xfas_box rows = xfas_grid_stored(&field->grid);
    rows.first[0] = 0;
    rows.end[0] = (field->grid.cells[0] + 1) / 2 + XFAS_GHOSTS;
    return rows;
}

static xfas_box layers_of(const xfas_field *field, int axis, int first, int depth)
{
    xfas_box rows = stored_rows(field);
    rows.first[axis] = first;
    rows.end[axis] = first + depth;
    return rows;
}

static size_t colour_bytes(const xfas_field *field, xfas_box rows)
{
    return (size_t)xfas_box_count(rows) * (size_t)field->members * xfas_size_of(field->grid.precision);
}

static size_t bytes_of(const xfas_field *field, xfas_box rows)
{
    return 2 * colour_bytes(field, rows);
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

static xfas_status pack_into(const xfas_buffer *packed, const xfas_field *field, xfas_box rows, int colour,
                             size_t start, bool unpacks)
{
    xfas_offset first = (xfas_offset)(start / xfas_size_of(field->grid.precision));
    return xfas_field_launch(field, "field_pack", xfas_entry_work(rows),
                             XFAS_ARGS(XFAS_FIELD(*field), XFAS_STRUCT(field->layout), XFAS_STRUCT(rows),
                                       XFAS_INT(field->members), XFAS_INT(colour), XFAS_MEMORY(packed->memory),
                                       XFAS_STRUCT(first), XFAS_INT(unpacks)));
}

static xfas_status pack(const xfas_field *field, xfas_box rows, size_t start, bool unpacks)
{
    return pack_into(&field->grid.device->staging, field, rows, XFAS_BOTH_COLOURS, start, unpacks);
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
    xfas_status status = pack_into(&message, from, rows, XFAS_BOTH_COLOURS, 0, false);
    if (status == XFAS_OK)
        status = pack_into(&message, to, rows, XFAS_BOTH_COLOURS, 0, true);
    xfas_buffer_release(device, &message);
    to->revision++;
    return status == XFAS_OK ? xfas_field_save_window(to, xfas_field_own(to)) : status;
}

xfas_status xfas_field_warm_up_exchange(xfas_field *field)
{
    const xfas_box nothing = {{0}, {0}};
    if (!xfas_grid_is_split(&field->grid))
        return XFAS_OK;
    XFAS_TRY(pack(field, nothing, 0, false));
    return xfas_field_set(field, nothing, 0);
}

static int neighbour_of(const xfas_field *field, int axis, int high)
{
    return xfas_grid_neighbour(&field->grid, axis, high, field->layout.periodic >> axis & 1);
}

/* From the staging buffer to the other ranks, and from those back into it. */
static xfas_status trade_staged(xfas_device *device, const xfas_message *messages, int count,
                                xfas_meanwhile meanwhile)
{
    size_t bytes = messages->bytes, used = bytes * (size_t)(count / 2);
    XFAS_TRY(xfas_team_check_together(device));
    XFAS_TRY(xfas_team_reserve(device, 4 * bytes));
    char *sent = device->team->space, *received = sent + 2 * bytes;
    XFAS_TRY(meanwhile.run ? xfas_buffer_read_aside(device, &device->staging, used, sent, meanwhile)
                           : xfas_buffer_read(device, &device->staging, 0, used, sent));
    XFAS_TRY(xfas_team_trade(device, messages, count));
    return meanwhile.run ? xfas_buffer_write_aside(device, &device->staging, used, received)
                         : xfas_buffer_write(device, &device->staging, 0, used, received);
}

/* A message's tag is the side that it leaves by, which tells the two apart where both neighbours are one rank. */
static xfas_status exchange_along(const xfas_field *field, int axis, xfas_exchange how)
{
    xfas_device *device = field->grid.device;
    xfas_box own = xfas_grid_own_cells(&field->grid), ghosts[2];
    int depth = how.depth, count = 0;
    size_t bytes =
        (how.colour == XFAS_BOTH_COLOURS ? bytes_of : colour_bytes)(field, layers_of(field, axis, 0, depth));
    xfas_message messages[XFAS_MAX_MESSAGES];
    for (int high = 0; high < 2; high++) {
        int peer = neighbour_of(field, axis, high);
        size_t used = bytes * (size_t)(count / 2);
        if (peer < 0)
            continue;
        xfas_box layers = layers_of(field, axis, high ? own.end[axis] - depth : own.first[axis], depth);
        XFAS_TRY(pack_into(&device->staging, field, layers, how.colour, used, false));
        ghosts[count / 2] = layers_of(field, axis, high ? own.end[axis] : own.first[axis] - depth, depth);
        messages[count++] = (xfas_message){false, peer, !high, 2 * bytes + used, bytes};
        messages[count++] = (xfas_message){true, peer, high, used, bytes};
    }
    if (count == 0)
        return XFAS_OK;
    XFAS_TRY(trade_staged(device, messages, count, how.meanwhile));
    for (int n = 0; n < count / 2; n++)
        XFAS_TRY(pack_into(&device->staging, field, ghosts[n], how.colour, (size_t)n * bytes, true));
    return XFAS_OK;
}

/* The layers across z carry the ghosts that have just come along y. Around an odd periodic axis, a ghost's colour
 * is not that of its original. */
xfas_status xfas_field_exchange_as(const xfas_field *field, xfas_exchange how)
{
    for (int axis = 0; axis < field->grid.dimensions; axis++)
        if (field->layout.periodic >> axis & field->grid.cells[axis] & 1)
            how.colour = XFAS_BOTH_COLOURS;
    for (int axis = 1; axis < 3 && how.depth > 0 && xfas_grid_is_split(&field->grid); axis++) {
        XFAS_TRY(how.idle_axes >> axis & 1 ? XFAS_OK : exchange_along(field, axis, how));
        if (axis == xfas_grid_first_cut_axis(&field->grid))
            how.meanwhile.run = NULL;
    }
    return XFAS_OK;
}

xfas_status xfas_field_exchange(const xfas_field *field, int depth)
{
    return xfas_field_exchange_as(field, (xfas_exchange){.depth = depth, .colour = XFAS_BOTH_COLOURS});
}

xfas_status xfas_field_clear_at_cuts(const xfas_field *field)
{
    xfas_box own = xfas_grid_own_cells(&field->grid);
    for (int side = 2; side < 6; side++) {
        xfas_box ghosts = xfas_grid_stored(&field->grid);
        int axis = side / 2;
        ghosts.first[axis] = side % 2 ? own.end[axis] : own.first[axis] - 1;
        ghosts.end[axis] = ghosts.first[axis] + 1;
        xfas_field member = *field;
        for (int n = 0; n < field->members && neighbour_of(field, axis, side % 2) >= 0; n++) {
            XFAS_TRY(xfas_field_set(&member, ghosts, 0));
            member.layout.origin += field->layout.member;
        }
    }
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
