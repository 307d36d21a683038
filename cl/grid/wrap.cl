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

#if XFAS_LANES == 1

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

#else

/* Makes row (j, k) a copy of the row that it is a ghost of, as far as `reach` beyond its ends. */
INLINE void copy_original(global real *field, xfas_layout layout, int j, int k, int from_j, int from_k, int reach)
{
    for (int parity = 0; parity < 2; parity++) {
        global real *to = field + half_row(layout, parity, j, k),
                    *from = field + half_row(layout, parity, from_j, from_k);
        for (int n = half_index(-reach, parity); n < half_index(layout.cells[0] + reach, parity); n++)
            to[n] = from[n];
    }
}

/* A CPU goes through the planes in the order of the memory. Every ghost is read from its original. */
INLINE void fill_ghosts(global real *stack, xfas_layout layout, int members, int depth, bool mirrors)
{
    int z_depth = XFAS_DIM == 3 ? depth : 0, ghosts[2 * XFAS_GHOSTS], originals[2 * XFAS_GHOSTS];
    bool has_ends = mirrors || is_periodic(layout, 0);
    UNROLL
    for (int n = 0; n < 2 * XFAS_GHOSTS; n++) { /* a depth of 1 has each of its ghosts twice */
        int layer = min(n / 2, depth - 1);
        ghosts[n] = n % 2 ? layout.cells[0] + layer : -1 - layer;
        originals[n] = original(layout, 0, ghosts[n], mirrors);
    }
    for (int member = 0; member < members && depth > 0; member++)
        FOR_BLOCK (k, -z_depth, layout.cells[2] + z_depth, 1) {
            global real *field = stack + member * layout.member;
            int from_k = XFAS_DIM == 3 ? original(layout, 2, k, mirrors) : 0;
            for (int j = -depth; j < layout.cells[1] + depth; j++) {
                int from_j = j < 0 || j >= layout.cells[1] ? original(layout, 1, j, mirrors) : j;
                if (from_j != j || from_k != k)
                    copy_original(field, layout, j, k, from_j, from_k, has_ends ? 0 : depth);
                if (!has_ends)
                    continue;
                UNROLL
                for (int n = 0; n < 2 * XFAS_GHOSTS; n++)
                    field[entry(layout, ghosts[n], j, k)] = field[entry(layout, originals[n], from_j, from_k)];
            }
        }
}

#endif

#endif
