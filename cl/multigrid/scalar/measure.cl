/* The norms of the scalar operator: the two sums of xfas_measure, and the greatest of |r| + s. Terms are multiplied
 * by `per_unit` before they are summed, which keeps the squares in range. */
#ifndef XFAS_SCALAR_MEASURE_CL
#define XFAS_SCALAR_MEASURE_CL

#include "grid/reduce.cl"
#include "multigrid/scalar/point.cl"

typedef struct {
    lanes sum[2], greatest;
} block_totals;

INLINE void measure_entries(scalar_operator op, stencil_row row, long offset, int chunk, int what, real per_unit,
                            block_totals *block)
{
    lanes residual, size = ZERO;
    if (what == XFAS_MEASURE_SOURCE) {
        residual = source_like(op, row, offset, chunk);
    } else {
        point here = evaluate_like(op, row, offset, chunk, false);
        residual = here.f - here.applied;
        size = NONLINEAR ? fabs((here.diagonal + here.g.slope) * here.p) + fabs(here.g.value)
                         : fabs(here.diagonal * here.p);
        size += fabs(here.f + op.shift);
    }
    block->greatest = greater(fabs(residual) + size, block->greatest);
    residual *= per_unit;
    size *= per_unit;
    block->sum[0] += residual * residual;
    block->sum[1] += what == XFAS_MEASURE_RESIDUAL ? size * size : residual;
}

INLINE void add_block(level_stencil on, stencil_row row, int chunk, block_totals block, totals *running)
{
    lanes volume = row_weight(on, 1, XFAS_VOLUME, row.j) *
                   (XFAS_DIM == 3 ? row_weight(on, 2, XFAS_VOLUME, row.k) : 1) *
                   x_weight(on, XFAS_VOLUME, row, chunk);
    mask inside = lanes_in_box(on.unknowns, row.parity, chunk);
    add_to_max(running, 0, inside, block.greatest);
    add_to_sum(running, 0, inside, volume * block.sum[0]);
    add_to_sum(running, 1, inside, volume * block.sum[1]);
}

INLINE void measure_by_blocks(scalar_operator op, int what, real per_unit, totals *running)
{
    FOR_ROW_BLOCKS (op.on, j, count, k) {
        KEEP_LOOP
        for (int parity = 0; parity < 2; parity++) {
            stencil_row row = stencil_row_at(op.on, parity, j, k);
            FOR_RUNS (op.on, row, first, last) {
                block_totals block = {{ZERO, ZERO}, ZERO};
                FOR_BLOCK_CHUNKS (at, op.on, count, first, last)
                    measure_entries(op, row, at, first, what, per_unit, &block);
                add_block(op.on, row, first, block, running);
            }
        }
    }
}

/* The two common norms each get a copy without branches. */
INLINE void measure(scalar_operator op, int what, real per_unit, totals *running)
{
    if (WORKS_BY_BLOCKS && what == XFAS_MEASURE_RESIDUAL)
        measure_by_blocks(op, XFAS_MEASURE_RESIDUAL, per_unit, running);
    else if (WORKS_BY_BLOCKS && what == XFAS_MEASURE_SOURCE)
        measure_by_blocks(op, XFAS_MEASURE_SOURCE, per_unit, running);
    else
        FOR_HALF_ROWS (op.on, row)
            FOR_UNKNOWNS (op.on, row, chunk) {
                block_totals block = {{ZERO, ZERO}, ZERO};
                measure_entries(op, row, chunk, chunk, what, per_unit, &block);
                add_block(op.on, row, chunk, block, running);
            }
}

#endif
