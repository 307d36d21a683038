/* The coarse levels of the multigrid of pieces:
 *     (A z)[n] = (ground[n] + a mass[n]) z[n] + sum of link (z[n] - z[its neighbour]).
 * Few unknowns have more links than a cell has sides, so each has that many slots, of which some may hold a link of
 * 0 to itself. Slot s of unknown n is at s count + n. Its further links are those from starts[n] to starts[n + 1].
 */
#include "grid/reduce.cl"
#include "multigrid/pieces/shared.h"

typedef struct {
    global const int *starts, *neighbours;
    global const real *links, *ground, *mass;
    int count;
    real a;
} list;

#define LIST_PARAMETERS                                                                                            \
    global const int *restrict starts, global const int *restrict neighbours, global const real *restrict links,   \
        global const real *restrict ground, global const real *restrict mass, int count, real a

#define THE_LIST                                                                                                   \
    ((list){.starts = starts,                                                                                      \
            .neighbours = neighbours,                                                                              \
            .links = links,                                                                                        \
            .ground = ground,                                                                                      \
            .mass = mass,                                                                                          \
            .count = count,                                                                                        \
            .a = a})

#define FOR_LIST(n, first, end)                                                                                    \
    FOR_BLOCK (row, 0, ((end) - (first) + XFAS_LIST_ROW - 1) / XFAS_LIST_ROW, 1)                                   \
        FOR_ENTRIES (n, (first) + row * XFAS_LIST_ROW, min((first) + (row + 1) * XFAS_LIST_ROW, (end)))

typedef struct {
    real outflow, diagonal;
} balance;

INLINE balance with_link(balance at, list level, global const real *z, real own, int link)
{
    return (balance){at.outflow + level.links[link] * (own - z[level.neighbours[link]]),
                     at.diagonal + level.links[link]};
}

INLINE balance balance_at(list level, global const real *z, int n)
{
    real own = z[n], shunt = level.ground[n] + (level.a != 0 ? level.a * level.mass[n] : 0);
    balance at = {.outflow = shunt * own, .diagonal = shunt};
    UNROLL
    for (int slot = 0; slot < 2 * XFAS_DIM; slot++)
        at = with_link(at, level, z, own, slot * level.count + n);
    KEEP_LOOP
    for (int link = level.starts[n]; link < level.starts[n + 1]; link++)
        at = with_link(at, level, z, own, link);
    return at;
}

INLINE real diagonal_at(list level, int n)
{
    real sum = level.ground[n] + (level.a != 0 ? level.a * level.mass[n] : 0);
    UNROLL
    for (int slot = 0; slot < 2 * XFAS_DIM; slot++)
        sum += level.links[slot * level.count + n];
    KEEP_LOOP
    for (int link = level.starts[n]; link < level.starts[n + 1]; link++)
        sum += level.links[link];
    return sum;
}

/* Gauss-Seidel on A z = f, for the blocks of one colour. The pieces of a block may be linked, so one item takes
 * them all in turn. */
KERNEL lists_relax(global real *z, global const real *restrict f, global const int *restrict block_starts,
                   int first_block, int end_block, int backwards, LIST_PARAMETERS)
{
    FOR_LIST (block, first_block, end_block) {
        int first = block_starts[block], last = block_starts[block + 1] - 1;
        for (int turn = 0; turn <= last - first; turn++) {
            int n = backwards ? last - turn : first + turn;
            balance at = balance_at(THE_LIST, z, n);
            if (at.diagonal > 0)
                z[n] += (f[n] - at.outflow) / at.diagonal;
        }
    }
}

/* The same for the first colour of the first sweep, where all the neighbours are 0; and z = 0 from `end` on. The
 * pieces of a block do not see each other here. */
KERNEL lists_begin(global real *restrict z, global const real *restrict f, int end, int all, LIST_PARAMETERS)
{
    FOR_LIST (n, 0, all) {
        real diagonal = n < end ? diagonal_at(THE_LIST, n) : 0;
        z[n] = diagonal > 0 ? f[n] / diagonal : 0;
    }
}

/* The source of each coarser piece is the sum of f - A z over its children. Those are listed from edges[2 piece] to
 * edges[2 piece + 2], and from the edge between them on, a sweep leaves them no residual. */
KERNEL lists_restrict(global real *restrict coarse, int coarse_count, global const int *restrict edges,
                      global const int *restrict children, global const real *z, global const real *f,
                      int after_sweep, LIST_PARAMETERS)
{
    FOR_LIST (piece, 0, coarse_count) {
        real sum = 0;
        for (int child = edges[2 * piece]; child < edges[2 * piece + 2 - after_sweep]; child++)
            sum += f[children[child]] - balance_at(THE_LIST, z, children[child]).outflow;
        coarse[piece] = sum;
    }
}

/* to[n] gains from[sources[n]], or without `keeps` becomes it; a negative source adds nothing. This both corrects a
 * level and packs a message. */
KERNEL lists_fetch(global real *restrict to, int count, global const real *restrict from,
                   global const int *restrict sources, int keeps)
{
    FOR_LIST (n, 0, count)
        to[n] = (keeps ? to[n] : 0) + (sources[n] >= 0 ? from[sources[n]] : 0);
}

/* z . A z and other . A z; then z . f and other . f. With `keeps_image`, A z replaces `other`. */
KERNEL lists_multiply(global group_totals *results, global const real *z, global real *restrict other,
                      global const real *f, int keeps_image, LIST_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    real sums[4] = {0, 0, 0, 0};
    FOR_LIST (n, 0, count) {
        real image = balance_at(THE_LIST, z, n).outflow;
        sums[0] += z[n] * image;
        sums[1] += other[n] * image;
        sums[2] += z[n] * f[n];
        sums[3] += other[n] * f[n];
        if (keeps_image)
            other[n] = image;
    }
    totals with_image = no_totals(), with_source = no_totals();
    UNROLL
    for (int which = 0; which < 2; which++) {
        add_to_sum(&with_image, which, LANE_NUMBERS == 0, (lanes)sums[which]);
        add_to_sum(&with_source, which, LANE_NUMBERS == 0, (lanes)sums[2 + which]);
    }
    finish_two_totals(with_image, with_source, shared, results);
}

/* y = y_factor y + x_factor x. A zero factor drops its term, whatever that holds. */
KERNEL lists_combine(global real *y, int count, real y_factor, global const real *x, real x_factor)
{
    FOR_LIST (n, 0, count)
        y[n] = (y_factor != 0 ? y_factor * y[n] : 0) + (x_factor != 0 ? x_factor * x[n] : 0);
}

/* z = f / mass at the unknowns that are tied to nothing, and 0 at the others. */
KERNEL lists_isolate(global real *restrict z, global const real *restrict f, LIST_PARAMETERS)
{
    FOR_LIST (n, 0, count)
        z[n] = links[n] == 0 && ground[n] == 0 && mass[n] > 0 ? f[n] / mass[n] : 0;
}
