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

/* NULL for a device that has no other ranks. */
XFAS_API xfas_team *xfas_device_team(const xfas_device *device);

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

/* For large output, of which every rank writes its own part. All ranks set the same writer beforehand. Within
 * xfas_on_first_rank, or without a team, xfas_write_together then has each of them call it on a file that exists,
 * with these of the listed fields and a copy of the order. The first rank's writer gets the order itself. The file
 * is on disk afterwards if `syncs` is set. A fault in any rank's writing comes back as XFAS_ERROR_FILE. */
typedef struct xfas_shared_file xfas_shared_file;
typedef xfas_status (*xfas_part_writer)(xfas_shared_file *file, const xfas_field *const *fields, int count,
                                        void *order);
XFAS_API xfas_status xfas_device_set_part_writer(xfas_device *device, xfas_part_writer writer);
XFAS_API xfas_status xfas_write_together(xfas_device *device, const char *path, int syncs,
                                         const xfas_field *const *fields, int count, void *order,
                                         size_t order_bytes);
/* A fault is kept for the end, so that the ranks stay in step. */
XFAS_API void xfas_shared_file_put(xfas_shared_file *file, uint64_t offset, const void *data, size_t bytes);

/* Every rank reads a block of its own choice, which may be empty, from whichever ranks hold it. */
XFAS_API xfas_status xfas_field_read_together(const xfas_field *field, const int *first, const int *count,
                                              double *values);
/* Within a part writer, lets every rank read blocks that reach two entries past its part. */
XFAS_API xfas_status xfas_field_share_edges(const xfas_field *field);

/* A failed solve fails on every rank, but any other failure may strike just one, while the rest wait for it. So
 * each rank ends by calling this once, with its last status and message. A failure makes the others' calls fail
 * too. All get the status and the message of the lowest rank that failed of itself. The team is then of no more
 * use. */
XFAS_API xfas_status xfas_team_finish(xfas_team *team, xfas_status status, char *message, size_t room);

#endif
