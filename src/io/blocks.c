#include "io/blocks.h"

#include "base/random.h"
#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xfas/team.h>

/* Blocks are a cache line deep along every axis, so that arrays in either memory order are read well. */
enum {
    BLOCK_ENTRIES = 1 << 17,
    BLOCK_WIDTH = 1024,
    BLOCK_DEPTH = 8
};

/* The length of equal parts that are at most so long. A short last one would waste most of a checkpoint's chunk. */
static int even_part(int length, int most)
{
    return (int)xfas_ceil_div(length, xfas_ceil_div(length, most));
}

void xfas_block_shape(const int *length, int *step)
{
    step[0] = even_part(length[0], BLOCK_WIDTH);
    step[1] = even_part(length[1], BLOCK_ENTRIES / step[0] / xfas_min(length[2], BLOCK_DEPTH));
    step[2] = even_part(length[2], BLOCK_ENTRIES / step[0] / step[1]);
}

/* The block spans them all on entry. */
static xfas_status visit_all(xfas_block *block, xfas_block_visitor visit, void *context)
{
    int start[3], length[3], step[3], done[3];
    memcpy(start, block->first, sizeof start);
    memcpy(length, block->count, sizeof length);
    xfas_block_shape(length, step);
    for (done[2] = 0; done[2] < length[2]; done[2] += step[2])
        for (done[1] = 0; done[1] < length[1]; done[1] += step[1])
            for (done[0] = 0; done[0] < length[0]; done[0] += step[0]) {
                block->entries = 1;
                for (int axis = 0; axis < 3; axis++) {
                    block->first[axis] = start[axis] + done[axis];
                    block->count[axis] = xfas_min(step[axis], length[axis] - done[axis]);
                    block->entries *= (size_t)block->count[axis];
                }
                XFAS_TRY(visit(block, context));
            }
    return XFAS_OK;
}

static xfas_status visit_box(xfas_block block, xfas_block_visitor visit, void *context, xfas_error *error)
{
    double *values = malloc((2 * sizeof(double) + sizeof(bool)) * BLOCK_ENTRIES);
    XFAS_CHECK_ALLOCATED(values, error);
    block.values = values;
    block.spare = values + BLOCK_ENTRIES;
    block.left_out = (bool *)(values + 2 * BLOCK_ENTRIES);
    xfas_status status = visit_all(&block, visit, context);
    free(values);
    return status;
}

xfas_status xfas_visit_blocks(const xfas_field *field, xfas_block_visitor visit, void *context, xfas_error *error)
{
    xfas_block all = {.grid = xfas_field_grid(field), .centring = xfas_field_centring(field)};
    for (int axis = 0; axis < 3; axis++) {
        all.first[axis] = xfas_field_first(field, axis);
        all.count[axis] = xfas_field_count(field, axis);
    }
    return visit_box(all, visit, context, error);
}

xfas_status xfas_visit_all_cells(const xfas_grid *grid, xfas_block_visitor visit, void *context, xfas_error *error)
{
    xfas_block all = {.grid = grid, .centring = XFAS_CELLS};
    for (int axis = 0; axis < 3; axis++)
        all.count[axis] = xfas_grid_cells(grid, axis);
    return visit_box(all, visit, context, error);
}

typedef struct {
    xfas_block_visitor fill;
    void *context;
    xfas_field *written;
    const xfas_field *compared;
    double offset, sum, squares, weight;
} block_job;

static xfas_status write_block(xfas_block *block, void *context)
{
    block_job *job = context;
    XFAS_TRY(job->fill(block, job->context));
    return xfas_field_write_block(job->written, block->first, block->count, block->values);
}

xfas_status xfas_fill_blocks(xfas_field *field, xfas_block_visitor fill, void *context, xfas_error *error)
{
    return xfas_visit_blocks(field, write_block, &(block_job){.fill = fill, .context = context, .written = field},
                             error);
}

xfas_status xfas_random_block(xfas_block *block, void *seed)
{
    int64_t nx = xfas_grid_extent(block->grid, block->centring, 0),
            ny = xfas_grid_extent(block->grid, block->centring, 1);
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k)
        *value++ = xfas_random(*(const uint64_t *)seed, (uint64_t)(i + nx * (j + ny * k)));
    return XFAS_OK;
}

static xfas_status compare_block(xfas_block *block, void *context)
{
    block_job *job = context;
    memset(block->left_out, false, block->entries * sizeof(bool));
    XFAS_TRY(job->fill(block, job->context));
    XFAS_TRY(xfas_field_read_block(job->compared, block->first, block->count, block->spare));
    int last_face = xfas_grid_cells(block->grid, block->centring);
    size_t n = 0;
    XFAS_FOR_BOX (block, i, j, k) {
        int face = block->centring == XFAS_CELLS ? -1 : (int[]){i, j, k}[block->centring];
        double weight = face == 0 || face == last_face ? 0.5 : 1,
               difference = block->spare[n] - block->values[n] - job->offset;
        if (block->left_out[n++])
            continue;
        job->weight += weight;
        job->sum += weight * difference;
        job->squares += weight * difference * difference;
    }
    return XFAS_OK;
}

static xfas_status compare_all(block_job *job, xfas_error *error)
{
    XFAS_TRY(xfas_visit_blocks(job->compared, compare_block, job, error));
    double sums[] = {job->sum, job->squares, job->weight};
    XFAS_TRY(xfas_ranks_sum(xfas_grid_device(xfas_field_grid(job->compared)), sums, XFAS_LENGTH(sums)));
    job->sum = sums[0];
    job->squares = sums[1];
    job->weight = sums[2];
    return XFAS_OK;
}

xfas_status xfas_field_distance(const xfas_field *field, xfas_block_visitor exact, void *context, int centred,
                                double *distance, xfas_error *error)
{
    block_job job = {.fill = exact, .context = context, .compared = field};
    XFAS_TRY(compare_all(&job, error));
    if (centred) {
        job = (block_job){.fill = exact, .context = context, .compared = field, .offset = job.sum / job.weight};
        XFAS_TRY(compare_all(&job, error));
    }
    const xfas_grid *grid = xfas_field_grid(field);
    *distance =
        sqrt(job.squares * xfas_grid_spacing(grid, 0) * xfas_grid_spacing(grid, 1) * xfas_grid_spacing(grid, 2));
    return XFAS_OK;
}
