/* Output on several ranks. The first runs it, while the others answer its requests: for a block of a field, or to
 * write their parts of a file. */
#include "device/shared_file.h"
#include "grid/exchange.h"

#include <stdlib.h>
#include <string.h>

/* At the start of the team's space, with the answer or the commission after it. */
typedef struct {
    enum {
        END_SERVICE,
        SEND_BLOCK,
        WRITE_PARTS
    } kind;
    int field;
    xfas_box box;
    /* A commission has the order, the numbers of the fields, and the path. */
    int field_count, syncs;
    size_t order_bytes, commission_bytes;
} request;

enum {
    REQUEST_TAG = 2,
    ANSWER_TAG
};

static size_t answer_bytes(xfas_box box)
{
    return (size_t)xfas_box_count(box) * sizeof(double);
}

static char *after_request(const xfas_team *team)
{
    return team->space + sizeof(request);
}

static xfas_status send_request(xfas_device *device, int rank, request asked)
{
    memcpy(device->team->space, &asked, sizeof asked);
    const xfas_message messages[] = {
        {true, rank, REQUEST_TAG, 0, sizeof asked},
        {asked.kind == WRITE_PARTS, rank, ANSWER_TAG, sizeof asked,
         asked.kind == WRITE_PARTS ? asked.commission_bytes : answer_bytes(asked.box)}};
    return xfas_team_trade(device, messages, asked.kind == END_SERVICE ? 1 : 2);
}

static xfas_status find_served(const xfas_field *field, int *index)
{
    xfas_device *device = field->grid.device;
    for (*index = 0; *index < device->team->served_count; ++*index)
        if (device->team->served[*index] == field)
            return XFAS_OK;
    return XFAS_FAIL(&device->error, XFAS_ERROR_INPUT, "this field was not listed for xfas_on_first_rank");
}

static void place_part(const double *value, xfas_box part, xfas_box box, xfas_precision type, void *values)
{
    XFAS_FOR_ROWS (part, j, k)
        for (int i = part.first[0]; i < part.end[0]; i++)
            xfas_real_put(type, values, (size_t)xfas_box_index(box, i, j, k), *value++);
}

xfas_status xfas_field_fetch(const xfas_field *field, xfas_box box, xfas_precision type, void *values)
{
    xfas_device *device = field->grid.device;
    const xfas_team *team = device->team;
    int index;
    XFAS_TRY(find_served(field, &index));
    for (int rank = 0; rank < team->size; rank++) {
        xfas_box part = xfas_grid_part(&field->grid, rank, box);
        if (xfas_box_count(part) == 0)
            continue;
        XFAS_TRY(xfas_team_reserve(device, sizeof(request) + answer_bytes(part)));
        XFAS_TRY(rank == 0
                     ? xfas_field_download(field, part, XFAS_DOUBLE, after_request(team))
                     : send_request(device, rank, (request){.kind = SEND_BLOCK, .field = index, .box = part}));
        place_part((const double *)after_request(team), part, box, type, values);
    }
    return XFAS_OK;
}

/* In round n, each rank serves the nth after it, and is served by the nth before it. */
static xfas_status trade_blocks(const xfas_field *field, const xfas_box *wanted, double *values)
{
    xfas_device *device = field->grid.device;
    const xfas_team *team = device->team;
    for (int round = 0; round < team->size; round++) {
        int to = (team->rank + round) % team->size, from = (team->rank + team->size - round) % team->size;
        xfas_box sent = xfas_grid_part(&field->grid, team->rank, wanted[to]),
                 received = xfas_grid_part(&field->grid, from, wanted[team->rank]);
        size_t start = round == 0 ? 0 : answer_bytes(sent);
        XFAS_TRY(xfas_team_reserve(device, start + answer_bytes(received)));
        XFAS_TRY(xfas_box_count(sent) > 0 ? xfas_field_download(field, sent, XFAS_DOUBLE, team->space) : XFAS_OK);
        const xfas_message messages[] = {{false, from, ANSWER_TAG, start, answer_bytes(received)},
                                         {true, to, ANSWER_TAG, 0, answer_bytes(sent)}};
        XFAS_TRY(round > 0 ? xfas_team_trade(device, messages, XFAS_LENGTH(messages)) : XFAS_OK);
        if (xfas_box_count(received) > 0)
            place_part((const double *)(team->space + start), received, wanted[team->rank], XFAS_DOUBLE, values);
    }
    return XFAS_OK;
}

xfas_status xfas_field_read_together(const xfas_field *field, const int *first, const int *count, double *values)
{
    xfas_device *device = field->grid.device;
    bool is_empty = count[0] == 0 || count[1] == 0 || (field->grid.dimensions == 3 && count[2] == 0);
    if (!device->team)
        return is_empty ? XFAS_OK : xfas_field_read_block(field, first, count, values);
    xfas_box box = {{0}, {0}};
    if (!is_empty)
        XFAS_TRY(xfas_grid_block(&field->grid, field->centring, first, count, &box));
    XFAS_TRY(xfas_team_share_each(device, &box, sizeof box));
    xfas_box *wanted = malloc((size_t)device->team->size * sizeof box);
    XFAS_CHECK_ALLOCATED(wanted, &device->error);
    memcpy(wanted, device->team->space, (size_t)device->team->size * sizeof box);
    xfas_status status = trade_blocks(field, wanted, values);
    free(wanted);
    return status;
}

xfas_status xfas_field_share_edges(const xfas_field *field)
{
    return xfas_field_exchange(field, XFAS_GHOSTS);
}

static xfas_status write_parts(xfas_device *device, const char *path, bool syncs, const xfas_field *const *fields,
                               int count, void *order)
{
    xfas_team *team = device->team;
    bool was_alone = team->is_alone;
    team->is_alone = false;
    team->is_writing = true;
    xfas_status status = xfas_shared_file_fill(device, path, syncs, fields, count, order);
    team->is_writing = false;
    team->is_alone = was_alone;
    return status;
}

xfas_status xfas_write_together(xfas_device *device, const char *path, int syncs, const xfas_field *const *fields,
                                int count, void *order, size_t order_bytes)
{
    const xfas_team *team = device->team;
    if (!team)
        return xfas_shared_file_fill(device, path, syncs, fields, count, order);
    XFAS_CHECK_INPUT(team->is_alone, &device->error,
                     "xfas_write_together must be called within xfas_on_first_rank");
    size_t path_start = order_bytes + (size_t)count * sizeof(int);
    request asked = {.kind = WRITE_PARTS,
                     .field_count = count,
                     .syncs = syncs,
                     .order_bytes = order_bytes,
                     .commission_bytes = path_start + strlen(path) + 1};
    XFAS_TRY(xfas_team_reserve(device, sizeof asked + asked.commission_bytes));
    char *commission = after_request(team);
    memcpy(commission, order, order_bytes);
    for (int n = 0, index; n < count; n++) {
        XFAS_TRY(find_served(fields[n], &index));
        memcpy(commission + order_bytes + (size_t)n * sizeof index, &index, sizeof index);
    }
    memcpy(commission + path_start, path, strlen(path) + 1);
    for (int rank = 1; rank < team->size; rank++)
        XFAS_TRY(send_request(device, rank, asked));
    return write_parts(device, path, syncs, fields, count, order);
}

static xfas_status served_field(xfas_device *device, int index, const xfas_field **field)
{
    XFAS_CHECK_INPUT(index < device->team->served_count, &device->error, "the ranks listed different fields");
    *field = device->team->served[index];
    return XFAS_OK;
}

static xfas_status send_block(xfas_device *device, request asked)
{
    const xfas_field *field;
    XFAS_TRY(served_field(device, asked.field, &field));
    XFAS_TRY(xfas_team_reserve(device, sizeof asked + answer_bytes(asked.box)));
    XFAS_TRY(xfas_field_download(field, asked.box, XFAS_DOUBLE, after_request(device->team)));
    return xfas_team_trade(device, &(xfas_message){true, 0, ANSWER_TAG, sizeof asked, answer_bytes(asked.box)}, 1);
}

/* The first rank deals with a fault in the file. */
static xfas_status follow_commission(xfas_device *device, request asked, char *commission,
                                     const xfas_field **fields)
{
    XFAS_CHECK_ALLOCATED(commission && fields, &device->error);
    XFAS_TRY(xfas_team_reserve(device, asked.commission_bytes));
    XFAS_TRY(xfas_team_trade(device, &(xfas_message){false, 0, ANSWER_TAG, 0, asked.commission_bytes}, 1));
    memcpy(commission, device->team->space, asked.commission_bytes);
    const char *next = commission + asked.order_bytes;
    for (int n = 0, index; n < asked.field_count; n++, next += sizeof index) {
        memcpy(&index, next, sizeof index);
        XFAS_TRY(served_field(device, index, &fields[n]));
    }
    xfas_status status = write_parts(device, next, asked.syncs, fields, asked.field_count, commission);
    return status == XFAS_ERROR_FILE ? XFAS_OK : status;
}

static xfas_status take_commission(xfas_device *device, request asked)
{
    char *commission = malloc(asked.commission_bytes);
    const xfas_field **fields = calloc((size_t)asked.field_count + 1, sizeof(xfas_field *));
    xfas_status status = follow_commission(device, asked, commission, fields);
    free(commission);
    free(fields);
    return status;
}

static xfas_status serve(xfas_device *device)
{
    for (request asked;;) {
        XFAS_TRY(xfas_team_trade(device, &(xfas_message){false, 0, REQUEST_TAG, 0, sizeof asked}, 1));
        memcpy(&asked, device->team->space, sizeof asked);
        if (asked.kind == END_SERVICE)
            return XFAS_OK;
        XFAS_TRY(asked.kind == SEND_BLOCK ? send_block(device, asked) : take_commission(device, asked));
    }
}

xfas_status xfas_on_first_rank(xfas_device *device, xfas_field *const *fields, int count,
                               xfas_status (*work)(void *context), void *context)
{
    xfas_team *team = device->team;
    if (!team)
        return work(context);
    XFAS_TRY(xfas_team_check_together(device));
    XFAS_TRY(xfas_team_reserve(device, sizeof(request)));
    team->served = fields;
    team->served_count = count;
    if (team->rank > 0)
        return serve(device);
    team->is_alone = true;
    xfas_status status = work(context);
    team->is_alone = false;
    /* xfas_team_finish tells them of a failure. */
    for (int rank = 1; rank < team->size && status == XFAS_OK; rank++)
        XFAS_TRY(send_request(device, rank, (request){.kind = END_SERVICE}));
    return status;
}
