/* The velocity at scattered points, one in each block of cells; see src/models/flow/error.c. */
#ifndef XFAS_FLOW_SAMPLES_CL
#define XFAS_FLOW_SAMPLES_CL

#include "grid/reduce.cl"
#include "models/staggered.cl"

typedef struct {
    bool is_own;
    long at;  /* in a field */
    int kept; /* where its slots start */
} sample_point;

/* The block's number, scrambled, picks the cell, so that the points share no row with walls or with each other. */
INLINE sample_point point_of(xfas_layout layout, xfas_box cells, xfas_flow_blocks blocks, int bi, int bj, int bk)
{
    int number = bi + blocks.count[0] * (bj + blocks.count[1] * bk);
    uint bits = (uint)number * 0x9e3779b1U;
    bits = (bits ^ bits >> 15) * 0x85ebca6bU;
    int i = bi * blocks.cells[0] + (int)((long)(bits >> 22) * blocks.cells[0] >> 10);
    int j = bj * blocks.cells[1] + (int)((long)(bits >> 12 & 1023) * blocks.cells[1] >> 10);
    int k = bk * blocks.cells[2] + (int)((long)(bits >> 2 & 1023) * blocks.cells[2] >> 10);
    bool is_own =
        i < cells.end[0] && j >= cells.first[1] && j < cells.end[1] && k >= cells.first[2] && k < cells.end[2];
    return (sample_point){is_own, entry(layout, i, j, k), number * XFAS_SAMPLE_SLOTS * XFAS_DIM};
}

/* The slot = u + share (other - u), on the low faces of each point's cell. */
KERNEL flow_sample(global real *restrict samples, xfas_layout layout, xfas_box cells, xfas_flow_blocks blocks,
                   xfas_box own, int slot, VECTOR(global const real *, u), VECTOR(global const real *, other),
                   real share)
{
    FOR_ROWS (own, bj, bk)
        FOR_ENTRIES (bi, 0, own.end[0]) {
            sample_point point = point_of(layout, cells, blocks, bi, bj, bk);
            if (!point.is_own)
                continue;
            FOR_AXES (axis) {
                real value = OF_AXIS(u, axis)[point.at];
                samples[point.kept + slot * XFAS_DIM + axis] =
                    value + share * (OF_AXIS(other, axis)[point.at] - value);
            }
        }
}

/* Over the points: the sum and the maximum of the squared distance of u from the first `slots`, and their count. */
KERNEL flow_compare_samples(global group_totals *results, global const real *restrict samples, xfas_layout layout,
                            xfas_box cells, xfas_flow_blocks blocks, xfas_box own, int slots,
                            VECTOR(global const real *, u), real per_unit)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    mask first_lane = lanes_within(0, 0, 1);
    FOR_ROWS (own, bj, bk)
        FOR_ENTRIES (bi, 0, own.end[0]) {
            sample_point point = point_of(layout, cells, blocks, bi, bj, bk);
            if (!point.is_own)
                continue;
            real squares = 0;
            for (int slot = 0; slot < slots; slot++)
                FOR_AXES (axis)
                    squares += squared(per_unit *
                                       (OF_AXIS(u, axis)[point.at] - samples[point.kept + slot * XFAS_DIM + axis]));
            add_to_sum(&running, 0, first_lane, (lanes)squares);
            add_to_sum(&running, 1, first_lane, (lanes)1);
            add_to_max(&running, 0, first_lane, (lanes)squares);
        }
    finish_totals(running, shared, results);
}

#endif
