#include "io/checkpoint_parts.h"

#include "base/random.h"
#include "base/reals.h"

#include <math.h>
#include <string.h>

uint32_t xfas_block_checksum(const xfas_block *block)
{
    int64_t nx = xfas_grid_extent(block->grid, block->centring, 0),
            ny = xfas_grid_extent(block->grid, block->centring, 1);
    const double *value = block->values;
    uint32_t sum = 0;
    XFAS_FOR_BOX (block, i, j, k) {
        uint64_t bits;
        memcpy(&bits, value++, sizeof bits);
        sum += (uint32_t)(XFAS_CHECKSUM_MODULUS * xfas_random(bits, (uint64_t)(i + nx * (j + ny * k))));
    }
    return sum;
}

typedef struct {
    xfas_shared_file *file;
    const xfas_field *field;
    xfas_precision precision;
    uint64_t start;
    uint32_t checksum;
} part_job;

static xfas_status put_block(xfas_block *block, void *context)
{
    part_job *job = context;
    XFAS_TRY(xfas_field_read_block(job->field, block->first, block->count, block->values));
    job->checksum += xfas_block_checksum(block);
    for (size_t n = 0; n < block->entries; n++)
        xfas_real_put(job->precision, block->spare, n, block->values[n]);
    xfas_put_block(job->file, job->start,
                   (int[]){xfas_field_extent(job->field, 0), xfas_field_extent(job->field, 1)}, block->first,
                   block->count, block->spare, xfas_size_of(job->precision));
    return XFAS_OK;
}

xfas_status xfas_checkpoint_write_part(xfas_shared_file *file, const xfas_field *const *fields, int count,
                                       void *order)
{
    xfas_checkpoint_order *plan = order;
    for (int n = 0; n < count; n++) {
        part_job job = {
            .file = file, .field = fields[n], .precision = plan->precision, .start = plan->places[n].start};
        XFAS_TRY(xfas_visit_blocks(fields[n], put_block, &job, &(xfas_error){""}));
        double sum = job.checksum;
        XFAS_TRY(xfas_ranks_sum(xfas_grid_device(xfas_field_grid(fields[n])), &sum, 1));
        plan->places[n].checksum = fmod(sum, XFAS_CHECKSUM_MODULUS);
    }
    return XFAS_OK;
}
