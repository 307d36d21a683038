/* Large files, of which every rank writes its own part. The first rank makes the file and its headers. */
#ifndef XFAS_IO_PARTS_H
#define XFAS_IO_PARTS_H

#include "io/blocks.h"
#include "io/file.h"

#include <xfas/team.h>

/* Every order to the ranks starts with one of these. */
typedef enum {
    XFAS_NPY_PART,
    XFAS_VTI_PART,
    XFAS_CHECKPOINT_PART
} xfas_part_kind;

/* The part writer of every device that a run opens, and those of the formats, among which it chooses. A failure
 * that is not the device's is one of memory. */
xfas_status xfas_write_part(xfas_shared_file *file, const xfas_field *const *fields, int count, void *order);
xfas_status xfas_npy_write_part(xfas_shared_file *file, const xfas_field *field, const void *order);
xfas_status xfas_vti_write_part(xfas_shared_file *file, const xfas_field *const *fields, int count,
                                const void *order);
xfas_status xfas_checkpoint_write_part(xfas_shared_file *file, const xfas_field *const *fields, int count,
                                       void *order);

typedef struct {
    const xfas_field *const *fields;
    int count;
    void *order;
    size_t order_bytes;
    bool syncs;
} xfas_commission;

/* Has the ranks write their parts into a file that will have so many bytes. The message of a fault in the file
 * gives only its cause. */
xfas_status xfas_parts_write(const char *path, uint64_t bytes, xfas_commission job, xfas_error *error);

/* The same from within xfas_write_file for this path: the next so many bytes of the stream. */
xfas_status xfas_parts_append(FILE *stream, const char *path, uint64_t bytes, xfas_commission job,
                              xfas_error *error);

/* Writes the items of a block to their places in an array of this shape, which has x fastest. */
void xfas_put_block(xfas_shared_file *file, uint64_t start, const int *shape, const int *first, const int *count,
                    const void *items, size_t item_bytes);

#endif
