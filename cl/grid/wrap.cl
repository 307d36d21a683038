/* Filling the ghosts of periodic axes, and if asked those beyond walls, edges and corners included. */
#ifndef XFAS_WRAP_CL
#define XFAS_WRAP_CL

#include "grid/index.cl"

INLINE int is_periodic(xfas_layout layout, int axis)
{
    return (layout.periodic >> axis) & 1;
}

INLINE int wrapped(xfas_layout layout, int axis, int i)
{
    int period = is_periodic(layout, axis) ? layout.cells[axis] : 0;
    UNROLL
    for (int turn = 0; turn < XFAS_GHOSTS; turn++)
        i += i < 0 ? period : i >= period ? -period : 0;
    return i;
}

/* The cell that index i is a copy of. */
INLINE int original(xfas_layout layout, int axis, int i, bool mirrors)
{
    i = wrapped(layout, axis, i);
    int last = layout.cells[axis] - 1;
    return mirrors ? clamp(i < 0 ? -1 - i : i > last ? 2 * last + 1 - i : i, 0, last) : i;
}

/* How far the ghosts of `axis` reach along `other`. A corner belongs to the lowest of its filled axes. */
INLINE int ghost_reach(xfas_layout layout, int axis, int other, int depth, bool mirrors)
{
    return other >= XFAS_DIM || (other < axis && (mirrors || is_periodic(layout, other))) ? 0 : depth;
}

INLINE void fill_ghosts(global real *field, xfas_layout layout, int members, int depth, bool mirrors)
{
    FOR_AXES (axis) {
        if (!mirrors && !is_periodic(layout, axis))
            continue;
        const int inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
        int inner_reach = ghost_reach(layout, axis, inner, depth, mirrors),
            outer_reach = ghost_reach(layout, axis, outer, depth, mirrors);
        FOR_BLOCK (v, -outer_reach, layout.cells[outer] + outer_reach, 1)
            for (int layer = -depth; layer < depth; layer++)
                FOR_ENTRIES (u, -inner_reach, layout.cells[inner] + inner_reach) {
                    int at[3];
                    at[axis] = layer < 0 ? layer : layout.cells[axis] + layer;
                    at[inner] = u;
                    at[outer] = v;
                    long ghost = entry(layout, at[0], at[1], at[2]),
                         source = entry(layout, original(layout, 0, at[0], mirrors),
                                        original(layout, 1, at[1], mirrors), original(layout, 2, at[2], mirrors));
                    for (int member = 0; member < members; member++)
                        field[ghost + member * layout.member] = field[source + member * layout.member];
                }
    }
}

#endif
