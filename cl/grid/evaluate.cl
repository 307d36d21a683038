#include "device/work.cl"
#include "grid/layout.h"

/* Positions must have the host's bits, or a test such as x < 0.3 could fall the other way. */
#pragma OPENCL FP_CONTRACT OFF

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

/* The user's expression over a box, with x fastest. */
KERNEL evaluate_formula(global real *restrict values, xfas_box box, ruler x, ruler y, ruler z, real t)
{
    FOR_ROWS (box, j, k) {
        long row = (j - box.first[1]) + (long)(box.end[1] - box.first[1]) * (k - box.first[2]);
        global real *to = values + row * (box.end[0] - box.first[0]) - box.first[0];
        FOR_ENTRIES (i, box.first[0], box.end[0])
            to[i] = users_formula(position(x, i), position(y, j), position(z, k), t);
    }
}
