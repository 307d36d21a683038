/* Reading the tables of multigrid/level_view.h. */
#ifndef XFAS_TABLES_CL
#define XFAS_TABLES_CL

#include "grid/index.cl"
#include "multigrid/level_view.h"

/* What a restriction or an interpolation writes, and with which weights. */
typedef struct {
    global real *to;
    xfas_layout layout;
    xfas_box box;
    global const real *weights;
    xfas_tables taps;
} transfer;

/* In the CPU shape a transfer takes a row in segments of this many coarse entries, which it keeps in private
 * memory. */
#define SEGMENT 512

INLINE long table_row(xfas_tables tables, int axis, int row)
{
    return tables.start[axis] + (long)row * tables.pitch[axis];
}

INLINE long split_entry(xfas_tables tables, int axis, int row, int parity, int index)
{
    return table_row(tables, axis, row) + parity * (tables.pitch[axis] >> 1) + index;
}

#define FOR_TAPS(tables, axis, tap)                                                                                \
    for (int tap = (axis) < XFAS_DIM ? (tables).first_tap[axis] : 0;                                               \
         tap <= ((axis) < XFAS_DIM ? (tables).last_tap[axis] : 0); tap++)

INLINE real interpolation_weight(transfer job, int axis, int tap, int i)
{
    return axis < XFAS_DIM ? job.weights[split_entry(job.taps, axis, tap, i & 1, i >> 1)] : 1;
}

INLINE real restriction_weight(transfer job, int axis, int tap, int i)
{
    return axis < XFAS_DIM ? job.weights[table_row(job.taps, axis, tap) + i] : 1;
}

#endif
