/* Gauss-Seidel with constant coefficients in the CPU shape, which is short of arithmetic and not of memory speed.
 * The update p += omega (f - L p) / diagonal is multiplied out once for a block of entries that share their
 * weights. That doubles the round-off in p. It does not build up, since residuals keep their exact form. */
#ifndef XFAS_SCALAR_SWEEP_CL
#define XFAS_SCALAR_SWEEP_CL

#include "multigrid/scalar/point.cl"

/* The chunks from `first` to `last`, in `count` half rows two apart. */
INLINE void sweep_block(scalar_operator op, stencil_row row, int count, int first, int last, real omega)
{
    lanes diagonal = op.a + op.b * (row.diagonal + x_weight(op.on, XFAS_DIAGONAL, row, first));
    lanes gain = diagonal > 0 ? omega / diagonal : ZERO, own = 1 - gain * op.a, offset = -gain * op.shift,
          factors[3][2];
    FOR_AXES (axis) {
        UNROLL
        for (int high = 0; high < 2; high++) {
            factors[axis][high] = gain * op.b * link_weight(op, row, first, false, axis, high);
            own -= factors[axis][high] * link_factor(op.on, row, first, false, XFAS_LOW_SELF, axis, high);
        }
    }
    mask inside = lanes_in_box(op.on.unknowns, row.parity, first);
    FOR_BLOCK_CHUNKS (at, op.on, count, first, last) {
        fetch_ahead(op, row, at);
        lanes sum = gain * LOAD(op.f + row.at + at) + offset, old = LOAD(op.p + row.at + at);
        FOR_AXES (axis) {
            UNROLL
            for (int high = 0; high < 2; high++)
                sum += factors[axis][high] * LOAD(op.p + row.beside[axis][high] + at);
        }
        STORE(op.p + row.at + at, inside ? own * old + sum : old);
    }
}

INLINE void sweep_by_blocks(scalar_operator op, int step, real omega)
{
    FOR_ROW_BLOCKS (op.on, j, count, k) {
        if (!XFAS_STEP_HAS_ROW(step, j, k))
            continue;
        stencil_row row = stencil_row_at(op.on, (XFAS_STEP_COLOUR(step) + j + k) & 1, j, k);
        FOR_RUNS (op.on, row, first, last)
            sweep_block(op, row, count, first, last, omega);
    }
}

#endif
