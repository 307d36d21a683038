/* One problem on several ranks, each with a device of its own. <xfas/mpi.h> makes a team from a communicator.
 *
 * Every rank makes the same calls in the same order, with the same settings; only blocks are read and written by
 * a rank on its own. Grids, indices, side values and all
 * numbers that come back are those of the whole problem. A field's entries are shared out: see xfas_field_first.
 * A NULL team is a single process. */
#ifndef XFAS_TEAM_H
#define XFAS_TEAM_H

#include <stddef.h>
#include <xfas/field.h>

typedef struct xfas_team xfas_team;

/* Devices keep their team alive. */
XFAS_API void xfas_team_destroy(xfas_team *team);

XFAS_API int xfas_team_rank(const xfas_team *team);
XFAS_API int xfas_team_size(const xfas_team *team);
XFAS_API int xfas_team_local_size(const xfas_team *team); /* the ranks on this machine */

/* As xfas_device_open. The ranks on a machine take turns among the devices that match as well as the best one. */
XFAS_API xfas_status xfas_device_open_in_team(xfas_team *team, const char *selector, xfas_precision precision,
                                              xfas_device **device);

/* Each value becomes its sum, or its greatest, over the ranks. */
XFAS_API xfas_status xfas_ranks_sum(xfas_device *device, double *values, int count);
XFAS_API xfas_status xfas_ranks_greatest(xfas_device *device, double *values, int count);

/* For checking a device without a second rank: copies a field to one of the same grid and centring, by the kernel
 * that packs messages. */
XFAS_API xfas_status xfas_field_copy_as_message(const xfas_field *from, xfas_field *to);

/* For output. Rank 0 runs `work` and gets its status, while the others wait and answer its reads: it can read any
 * block of the listed fields. Meanwhile it counts as alone in the two calls above, and must not solve or step. */
XFAS_API xfas_status xfas_on_first_rank(xfas_device *device, xfas_field *const *fields, int count,
                                        xfas_status (*work)(void *context), void *context);

/* A failed solve fails on every rank, but any other failure may strike just one, while the rest wait for it. So
 * each rank ends by calling this once, with its last status and message. A failure makes the others' calls fail
 * too. All get the status and the message of the lowest rank that failed of itself. The team is then of no more
 * use. */
XFAS_API xfas_status xfas_team_finish(xfas_team *team, xfas_status status, char *message, size_t room);

#endif
