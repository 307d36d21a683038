#include "device/team.h"

#include "device/device.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

xfas_team *xfas_team_allocate(const xfas_team_ops *ops, size_t bytes, int rank, int size)
{
    xfas_team *team = calloc(1, bytes);
    size_t *edges = calloc((size_t)size + 1, sizeof *edges);
    if (!team || !edges) {
        free(team);
        free(edges);
        return NULL;
    }
    *team = (xfas_team){.ops = ops, .references = 1, .rank = rank, .size = size, .local_size = 1, .edges = edges};
    return team;
}

void xfas_team_destroy(xfas_team *team)
{
    if (!team || --team->references > 0 || team->is_broken)
        return;
    team->ops->release(team);
    free(team->space);
    free(team->edges);
    free(team);
}

int xfas_team_rank(const xfas_team *team)
{
    return team ? team->rank : 0;
}

int xfas_team_size(const xfas_team *team)
{
    return team ? team->size : 1;
}

int xfas_team_local_size(const xfas_team *team)
{
    return team ? team->local_size : 1;
}

xfas_team *xfas_device_team(const xfas_device *device)
{
    return device->team;
}

static xfas_status check_sound(xfas_device *device)
{
    XFAS_CHECK(!device->team->is_broken, &device->error, XFAS_ERROR_DEVICE,
               "another rank has failed; xfas_team_finish tells why");
    return XFAS_OK;
}

xfas_status xfas_team_check_together(xfas_device *device)
{
    XFAS_CHECK_INPUT(!device->team || !device->team->is_alone, &device->error,
                     "this needs every rank, so it cannot be done within xfas_on_first_rank");
    return XFAS_OK;
}

xfas_status xfas_team_reserve(xfas_device *device, size_t bytes)
{
    xfas_team *team = device->team;
    XFAS_TRY(check_sound(device));
    if (bytes <= team->space_bytes)
        return XFAS_OK;
    XFAS_CHECK(bytes <= INT_MAX, &device->error, XFAS_ERROR_MEMORY,
               "the messages between ranks would pass 2 GiB; use more ranks");
    char *grown = realloc(team->space, bytes);
    XFAS_CHECK_ALLOCATED(grown, &device->error);
    team->space = grown;
    team->space_bytes = bytes;
    return XFAS_OK;
}

static void count_message(xfas_device *device, size_t bytes)
{
    device->counters[XFAS_COUNT_MESSAGES]++;
    device->counters[XFAS_COUNT_SENT_BYTES] += bytes;
}

xfas_status xfas_team_trade(xfas_device *device, const xfas_message *messages, int count)
{
    xfas_team *team = device->team;
    for (int n = 0; n < count; n++)
        if (messages[n].is_sent)
            count_message(device, messages[n].bytes);
    team->is_broken = team->is_broken || !team->ops->trade(team, messages, count);
    return check_sound(device);
}

xfas_status xfas_team_share(xfas_device *device)
{
    xfas_team *team = device->team;
    XFAS_TRY(xfas_team_check_together(device));
    count_message(device, team->edges[team->rank + 1] - team->edges[team->rank]);
    team->is_broken = team->is_broken || !team->ops->share(team);
    return check_sound(device);
}

xfas_status xfas_team_share_each(xfas_device *device, const void *own, size_t bytes)
{
    xfas_team *team = device->team;
    XFAS_TRY(xfas_team_reserve(device, (size_t)team->size * bytes));
    for (int rank = 0; rank <= team->size; rank++)
        team->edges[rank] = (size_t)rank * bytes;
    memcpy(team->space + team->edges[team->rank], own, bytes);
    return xfas_team_share(device);
}

/* Every rank combines the values itself, in the same order, so that all take the same decisions. */
static xfas_status combine(xfas_device *device, double *values, int count, bool sums)
{
    const xfas_team *team = device->team;
    if (!team || team->is_alone || count < 1)
        return XFAS_OK;
    XFAS_TRY(xfas_team_share_each(device, values, (size_t)count * sizeof *values));
    const double *all = (const double *)team->space;
    for (int rank = 0; rank < team->size; rank++)
        for (int n = 0; n < count; n++, all++)
            values[n] = rank == 0 || isnan(*all) ? *all
                        : sums                   ? values[n] + *all
                        : *all > values[n]       ? *all
                                                 : values[n];
    return XFAS_OK;
}

xfas_status xfas_ranks_sum(xfas_device *device, double *values, int count)
{
    return combine(device, values, count, true);
}

xfas_status xfas_ranks_greatest(xfas_device *device, double *values, int count)
{
    return combine(device, values, count, false);
}

xfas_status xfas_team_finish(xfas_team *team, xfas_status status, char *message, size_t room)
{
    if (xfas_team_size(team) == 1)
        return status;
    xfas_error error;
    xfas_error_set(&error, "%s", status != XFAS_OK && room > 0 ? message : "");
    status = team->ops->finish(team, status, &error);
    snprintf(message, room, "%s", error.message);
    return status;
}
