#include "device/work.cl"
#include "grid/layout.h"

/* Positions must have the host's bits, or a test such as x < 0.3 could fall the other way. */
#pragma OPENCL FP_CONTRACT OFF

/* Unlike fmin and fmax, these pass on a NaN in `a`, as the formulas of case files do on the host. */
INLINE real first_least(real a, real b)
{
    return b < a ? b : a;
}

INLINE real first_greatest(real a, real b)
{
    return a < b ? b : a;
}

/* The host appends this. */
INLINE real users_formula(real x, real y, real z, real t);

/* Along one axis, as xfas_grid_position in src/grid/grid.c. */
typedef struct {
    real origin, size, cells, offset;
} ruler;

INLINE real position(ruler along, int index)
{
    return along.origin + (index + along.offset) / along.cells * along.size;
}

/* A CPU takes several rows at once, so that its compiler finds the parts in x alone only once for them all. */
#define ROWS_AT_ONCE (XFAS_LANES == 1 ? 1 : 4)

/* The user's expression over a box, with x fastest. */
KERNEL evaluate_formula(global real *restrict values, xfas_box box, ruler x, ruler y, ruler z, real t)
{
    int width = box.end[0] - box.first[0], rows = box.end[1] - box.first[1];
    FOR_BLOCK (k, box.first[2], box.end[2], 2)
        FOR_BLOCK (set, 0, (rows + ROWS_AT_ONCE - 1) / ROWS_AT_ONCE, 1)
            FOR_ENTRIES (i, box.first[0], box.end[0]) {
                UNROLL
                for (int n = 0; n < ROWS_AT_ONCE; n++) {
                    int row = min(set * ROWS_AT_ONCE + n, rows - 1);
                    values[i - box.first[0] + width * (row + (long)rows * (k - box.first[2]))] =
                        users_formula(position(x, i), position(y, box.first[1] + row), position(z, k), t);
                }
            }
}
