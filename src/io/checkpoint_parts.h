/* The fields of a checkpoint that several ranks write. HDF5 only sets room aside for those, so their checksums are
 * xfas's own: the sum over all entries of a hash of the index and the value, which ranks can add up in any order.
 */
#ifndef XFAS_IO_CHECKPOINT_PARTS_H
#define XFAS_IO_CHECKPOINT_PARTS_H

#include "io/parts.h"

#define XFAS_CHECKSUM_MODULUS 0x1p32

typedef struct {
    xfas_part_kind kind;
    xfas_precision precision;
    struct {
        uint64_t start;
        double checksum; /* which the writing finds */
    } places[];
} xfas_checkpoint_order;

uint32_t xfas_block_checksum(const xfas_block *block);

#endif
