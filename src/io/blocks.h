/* Walking a field in blocks of modest size, so that the host never holds all of it. */
#ifndef XFAS_IO_BLOCKS_H
#define XFAS_IO_BLOCKS_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <xfas/field.h>

typedef struct {
    const xfas_grid *grid;
    xfas_centring centring;
    int first[3], count[3];
    size_t entries;
    double *values, *spare; /* `entries` each, x fastest */
    bool *left_out;         /* the same, for xfas_field_distance: they start false, and `exact` may set them */
} xfas_block;

typedef xfas_status (*xfas_block_visitor)(xfas_block *block, void *context);

/* The size of a whole block, where so many entries are at hand. */
void xfas_block_shape(const int *length, int *step);

/* Shows each block of the entries at hand to `visit`, with `values` undefined. */
xfas_status xfas_visit_blocks(const xfas_field *field, xfas_block_visitor visit, void *context, xfas_error *error);

/* The same over all cells of a grid, those of other ranks too. */
xfas_status xfas_visit_all_cells(const xfas_grid *grid, xfas_block_visitor visit, void *context, xfas_error *error);

/* As xfas_visit_blocks, and then writes the `values` that `fill` left into the field. */
xfas_status xfas_fill_blocks(xfas_field *field, xfas_block_visitor fill, void *context, xfas_error *error);

/* A visitor that draws each entry from [0, 1) by its index in the whole field. The context is a uint64_t seed. */
xfas_status xfas_random_block(xfas_block *block, void *seed);

/* sqrt(cell volume * sum (field - exact)^2), where `exact` fills blocks. `centred` first takes the mean off the
 * difference. */
xfas_status xfas_field_distance(const xfas_field *field, xfas_block_visitor exact, void *context, int centred,
                                double *distance, xfas_error *error);

#define XFAS_FOR_BOX(block, i, j, k)                                                                               \
    for (int k = (block)->first[2]; (k) < (block)->first[2] + (block)->count[2]; (k)++)                            \
        for (int j = (block)->first[1]; (j) < (block)->first[1] + (block)->count[1]; (j)++)                        \
            for (int i = (block)->first[0]; (i) < (block)->first[0] + (block)->count[0]; (i)++)

#endif
