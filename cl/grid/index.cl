/* Indexing into the layout of grid/layout.h. A "half row" is the entries of row (j, k) with i = 2 half + parity. */
#ifndef XFAS_INDEX_CL
#define XFAS_INDEX_CL

#include "device/work.cl"
#include "grid/layout.h"

INLINE long half_row(xfas_layout layout, int parity, int j, int k)
{
    long at = layout.origin + ((parity + j + k) & 1) * layout.colour + j * layout.row;
    return XFAS_DIM == 3 ? at + k * layout.plane : at;
}

INLINE long entry(xfas_layout layout, int i, int j, int k)
{
    return half_row(layout, i & 1, j, k) + (i >> 1);
}

/* Where the neighbours of half row `at`, one step down or up `axis`, start. They all have the other colour. */
INLINE long neighbour(xfas_layout layout, long at, int parity, int j, int k, int axis, int high)
{
    long other = (parity + j + k) & 1 ? at - layout.colour : at + layout.colour;
    long stride = axis == 1 ? layout.row : layout.plane;
    return axis == 0 ? other + parity + high - 1 : high ? other + stride : other - stride;
}

/* The first index of a half row whose entry is not below i. */
INLINE int half_index(int i, int parity)
{
    return (i - parity + 1) >> 1;
}

INLINE mask lanes_in_box(xfas_box box, int parity, int chunk)
{
    return lanes_within(chunk, half_index(box.first[0], parity), half_index(box.end[0], parity));
}

#endif
