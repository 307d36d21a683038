/* The places and weights of the 5- or 7-point stencil, for any equation. */
#ifndef XFAS_STENCIL_CL
#define XFAS_STENCIL_CL

#include "multigrid/tables.cl"

/* The sides of a cell, numbered 2 axis + high. */
enum {
    WEST,
    EAST,
    SOUTH,
    NORTH,
    BELOW,
    ABOVE
};

#define FOR_SIDES(side)                                                                                            \
    UNROLL                                                                                                         \
    for (int side = 0; side < 2 * XFAS_DIM; side++)

/* Where a half row starts in a field's buffer, and where its neighbours do. */
typedef struct {
    int parity, j, k;
    long at, beside[6];
} row_place;

INLINE row_place row_at(xfas_layout layout, int parity, int j, int k)
{
    row_place row = {.parity = parity, .j = j, .k = k, .at = half_row(layout, parity, j, k)};
    FOR_SIDES (side)
        row.beside[side] = neighbour(layout, row.at, parity, j, k, side / 2, side % 2);
    return row;
}

/* p at an entry and beside it. Beyond a wall lies the wall's value. */
typedef struct {
    lanes own, beside[6];
} star;

INLINE star star_at(global const real *p, row_place row, long chunk)
{
    star values = {.own = LOAD(p + row.at + chunk)};
    FOR_SIDES (side)
        values.beside[side] = LOAD(p + row.beside[side] + chunk);
    return values;
}

/* Row `which` of the stencil's table along `axis`, for a chunk of a half row. */
INLINE lanes stencil_weight(global const real *weights, xfas_tables tables, int which, int axis, row_place row,
                            int chunk)
{
    if (axis == 0)
        return LOAD(weights + split_entry(tables, 0, which, row.parity, chunk));
    int index = axis == 1 ? row.j : row.k;
    return (lanes)weights[split_entry(tables, axis, which, index & 1, index >> 1)];
}

#endif
