/* Stencils on the staggered grid. Face i of an axis lies between cells i - 1 and i. */
#ifndef XFAS_STAGGERED_CL
#define XFAS_STAGGERED_CL

#include "grid/index.cl"
#include "models/flow/shared.h"

#define VECTOR(type, name) type name##_x, type name##_y, type name##_z
#define SPREAD(name) name##_x, name##_y, name##_z
#define OF_AXIS(name, axis) ((axis) == 0 ? name##_x : (axis) == 1 ? name##_y : name##_z)

/* A chunk of a half row. */
typedef struct {
    xfas_layout layout;
    int parity, chunk, j, k;
    long at, other; /* where it starts, and the same place in the other colour */
} site;

INLINE site site_at(xfas_layout layout, int parity, int chunk, int j, int k)
{
    long at = half_row(layout, parity, j, k);
    return (site){layout,
                  parity,
                  chunk,
                  j,
                  k,
                  at + chunk,
                  (parity + j + k) & 1 ? at - layout.colour + chunk : at + layout.colour + chunk};
}

/* A stack's members come one row at a time, so that what they share stays in cache. */
#define FOR_MEMBER_SITES(box, layout, members, member, here)                                                       \
    FOR_CHUNKED_ROWS (box, j, k)                                                                                   \
        KEEP_LOOP                                                                                                  \
    for (int turn = 0, member = 0, parity = 0; member < (members); turn++, member = turn >> 1, parity = turn & 1)  \
        FOR_CHUNKS (chunk, half_index((box).end[0], parity))                                                       \
            for (site here = site_at(layout, parity, chunk, j, k); here.parity >= 0; here.parity = -1)

#define FOR_SITES(box, layout, here)                                                                               \
    FOR_CHUNKED_ROWS (box, j, k)                                                                                   \
        KEEP_LOOP                                                                                                  \
    for (int parity = 0; parity < 2; parity++)                                                                     \
        FOR_CHUNKS (chunk, half_index((box).end[0], parity))                                                       \
            for (site here = site_at(layout, parity, chunk, j, k); here.parity >= 0; here.parity = -1)

/* The start of the entries `steps` along `axis`, and `more` along `second_axis`, from here. */
INLINE long beside_twice(site here, int axis, int steps, int second_axis, int more)
{
    int di = (axis == 0 ? steps : 0) + (second_axis == 0 ? more : 0);
    int dj = (axis == 1 ? steps : 0) + (second_axis == 1 ? more : 0);
    int dk = XFAS_DIM == 3 ? (axis == 2 ? steps : 0) + (second_axis == 2 ? more : 0) : 0;
    return ((steps + more) & 1 ? here.other : here.at) + ((here.parity + di) >> 1) + dj * here.layout.row +
           dk * here.layout.plane;
}

INLINE long beside(site here, int axis, int steps)
{
    return beside_twice(here, axis, steps, 0, 0);
}

INLINE int cells_along(xfas_layout layout, int axis)
{
    return axis == 0 ? layout.cells[0] : axis == 1 ? layout.cells[1] : layout.cells[2];
}

/* The index along `axis` of the chunk's first entry. */
INLINE int first_index(site here, int axis)
{
    return axis == 0 ? 2 * here.chunk + here.parity : axis == 1 ? here.j : here.k;
}

INLINE lanes index_along(site here, int axis)
{
    return (axis == 0 ? 2 * TO_LANES(LANE_NUMBERS) : ZERO) + (real)first_index(here, axis);
}

INLINE mask has_index(site here, int axis, int index)
{
    return (axis == 0 ? 2 * LANE_NUMBERS : (mask)0) == (mask)(index - first_index(here, axis));
}

/* Whether any entry of the chunk is within two of a side that is not periodic. */
INLINE bool is_near_side(site here, int axis)
{
    int first = first_index(here, axis), last = axis == 0 ? first + 2 * (XFAS_LANES - 1) : first;
    return !(here.layout.periodic >> axis & 1) && (first < 2 || last > cells_along(here.layout, axis) - 3);
}

INLINE xfas_box unknowns_of(xfas_flow_boxes boxes, int component)
{
    return component == 0 ? boxes.unknowns[0] : component == 1 ? boxes.unknowns[1] : boxes.unknowns[2];
}

INLINE bool has_row(xfas_box box, site here)
{
    return here.j >= box.first[1] && here.j < box.end[1] && here.k >= box.first[2] && here.k < box.end[2];
}

/* The two ends of an odd periodic axis have one colour, and so relax at once. Over-relaxing them could diverge. */
INLINE lanes over_relaxation_at(site here, real over)
{
    lanes factor = (lanes)over;
    FOR_AXES (axis) {
        int cells = cells_along(here.layout, axis);
        if ((here.layout.periodic >> axis & cells & 1) && cells > 1)
            factor = has_index(here, axis, 0) | has_index(here, axis, cells - 1) ? (lanes)1 : factor;
    }
    return factor;
}

/* p' across the faces of `axis`. On a side itself only an outflow has unknowns, where p = 0 half a cell away. */
INLINE lanes across_face(site here, int axis, lanes behind, lanes ahead)
{
    lanes difference = ahead - behind;
    if (is_near_side(here, axis))
        difference = (has_index(here, axis, 0) | has_index(here, axis, cells_along(here.layout, axis)))
                         ? 2 * difference
                         : difference;
    return difference;
}

INLINE lanes face_difference(site here, global const real *p, int axis)
{
    return across_face(here, axis, LOAD(p + beside(here, axis, -1)), LOAD(p + here.at));
}

/* The sum over the axes of factor * (the difference of u across the cell). */
INLINE lanes divergence_at(site here, VECTOR(global const real *, u), VECTOR(real, factor))
{
    lanes sum = ZERO;
    FOR_AXES (axis)
        sum += OF_AXIS(factor, axis) *
               (LOAD(OF_AXIS(u, axis) + beside(here, axis, 1)) - LOAD(OF_AXIS(u, axis) + here.at));
    return sum;
}

/* Entries -2 to 2 along an axis. */
typedef struct {
    lanes at[5];
} window;

/* Replaces what lies beyond the sides by mirror images: odd about a fixed value, and even about a level side.
 * `on_faces` says that entries lie on the sides themselves. */
INLINE window mirror_ends(window raw, site here, int axis, bool on_faces, int ends)
{
    window fixed = raw;
    UNROLL
    for (int layer = 1; layer <= 2; layer++) {
        UNROLL
        for (int high = 0; high < 2; high++) {
            int out = high ? 1 : -1, last = high ? cells_along(here.layout, axis) - !on_faces : 0;
            bool odd = XFAS_END_AT(ends, axis, high) == XFAS_END_FIXED;
            mask outermost = has_index(here, axis, last);
            lanes wall = odd ? 2 * raw.at[2 + out] : ZERO;
            real sign = odd ? -1 : 1;
            if (layer == 1) { /* the outermost face of a fixed side is not an unknown, so it needs nothing */
                fixed.at[2 + out] =
                    outermost ? (on_faces ? raw.at[2 - out] : wall + sign * raw.at[2]) : raw.at[2 + out];
                continue;
            }
            lanes from_outermost = on_faces ? raw.at[2 - 2 * out] : wall + sign * fixed.at[2 - out];
            lanes from_next = on_faces ? wall + sign * raw.at[2]
                                       : (odd ? 2 * raw.at[2 + 2 * out] : ZERO) + sign * raw.at[2 + out];
            fixed.at[2 + 2 * out] = outermost                           ? from_outermost
                                    : has_index(here, axis, last - out) ? from_next
                                                                        : raw.at[2 + 2 * out];
        }
    }
    return fixed;
}

#endif
