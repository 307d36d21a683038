/* The ranks that share a problem, and the messages between them. A transport supplies the operations. */
#ifndef XFAS_DEVICE_TEAM_H
#define XFAS_DEVICE_TEAM_H

#include "base/error.h"

#include <stdbool.h>
#include <xfas/team.h>

/* Bytes of the team's space, to or from another rank. */
typedef struct {
    bool is_sent;
    int peer, tag;
    size_t start, bytes;
} xfas_message;

enum {
    XFAS_MAX_MESSAGES = 4
};

/* One rank's access to a file that others write too. Each gives 0, or the errno of a fault. */
typedef struct {
    int (*open)(const char *path, void **handle);
    int (*write)(void *handle, uint64_t offset, const void *data, size_t bytes);
    int (*close)(void *handle, bool syncs);
} xfas_file_ops;

/* `trade` and `share` return false if another rank has failed. */
typedef struct {
    bool (*trade)(xfas_team *team, const xfas_message *messages, int count);
    bool (*share)(xfas_team *team); /* each rank sends all others the bytes between its edge and the next */
    xfas_status (*finish)(xfas_team *team, xfas_status status, xfas_error *error);
    void (*release)(xfas_team *team);
    const xfas_file_ops *files;
} xfas_team_ops;

struct xfas_team {
    const xfas_team_ops *ops;
    int references, rank, size, local_rank, local_size;
    bool is_broken; /* messages may then be left in flight, so the space must stay */
    char *space;
    size_t space_bytes, *edges;
    bool is_alone;   /* rank 0, within xfas_on_first_rank */
    bool is_writing; /* every rank, within xfas_write_together */
    xfas_field *const *served;
    int served_count;
};

/* Allocates a transport's struct of `bytes`, which starts with an xfas_team. NULL if memory is short. */
xfas_team *xfas_team_allocate(const xfas_team_ops *ops, size_t bytes, int rank, int size);

/* These need a device with a team. Growing the space may move it. */
xfas_status xfas_team_reserve(xfas_device *device, size_t bytes);
xfas_status xfas_team_trade(xfas_device *device, const xfas_message *messages, int count);
xfas_status xfas_team_share(xfas_device *device);
/* Leaves every rank's `bytes` in the space, in the order of the ranks. */
xfas_status xfas_team_share_each(xfas_device *device, const void *own, size_t bytes);

/* Refuses work that needs every rank while the first is alone. It needs no team. */
xfas_status xfas_team_check_together(xfas_device *device);

#endif
