/* Operations on whole fields. */
#include "grid/reduce.cl"
#include "grid/wrap.cl"

INLINE long dense_row(xfas_box box, int j, int k)
{
    long rows = (j - box.first[1]) + (long)(box.end[1] - box.first[1]) * (k - box.first[2]);
    return rows * (box.end[0] - box.first[0]) - box.first[0];
}

/* Copies between a box of the field and an array, whose entry for the box's first cell is number `start`. */
KERNEL field_copy(global real *restrict field, xfas_layout layout, xfas_box box, global real *restrict array,
                  long start, long x_stride, long y_stride, long z_stride, int into_field)
{
    FOR_ROWS (box, j, k) {
        long row = start - box.first[0] * x_stride + (j - box.first[1]) * y_stride + (k - box.first[2]) * z_stride;
        long even = half_row(layout, 0, j, k), odd = half_row(layout, 1, j, k);
        FOR_ENTRIES (i, box.first[0], box.end[0]) {
            long at = (i & 1 ? odd : even) + (i >> 1);
            if (into_field)
                field[at] = array[row + i * x_stride];
            else
                array[row + i * x_stride] = field[at];
        }
    }
}

/* Copies between whole rows of a stack, ghosts included, and `packed`. Along x, `rows` spans a half row. */
KERNEL field_pack(global real *restrict field, xfas_layout layout, xfas_box rows, int members, int colour,
                  global real *restrict packed, long first, int unpacks)
{
    int both = colour == XFAS_BOTH_COLOURS, halves = members << both;
    FOR_ROWS (rows, j, k)
        for (int turn = 0; turn < halves; turn++) {
            int parity = (both ? turn : colour + j + k) & 1;
            global real *row = field + (turn >> both) * layout.member + half_row(layout, parity, j, k) - 1,
                        *copy = packed + first + halves * dense_row(rows, j, k) + (long)turn * rows.end[0];
            global real *to = unpacks ? row : copy, *from = unpacks ? copy : row;
            FOR_ENTRIES (n, 0, rows.end[0])
                to[n] = from[n];
        }
}

/* y = x_factor x + y_factor y + constant. A zero factor drops its term, whatever that holds. */
KERNEL field_combine(global real *y, xfas_layout layout, xfas_box box, real y_factor, real constant_term,
                     global const real *x, real x_factor)
{
    FOR_CHUNKED_ROWS (box, j, k)
        for (int parity = 0; parity < 2; parity++) {
            int first = half_index(box.first[0], parity), count = half_index(box.end[0], parity) - first;
            long row = half_row(layout, parity, j, k) + first;
            /* Ghost boxes start anywhere, so whole chunks could reach into another item's row. */
            FOR_CHUNKS (chunk, count - XFAS_LANES + 1) {
                long at = row + chunk;
                STORE(y + at, (y_factor != 0 ? y_factor * LOAD(y + at) : ZERO) +
                                  (x_factor != 0 ? x_factor * LOAD(x + at) : ZERO) + constant_term);
            }
            for (long at = row + count / XFAS_LANES * XFAS_LANES; at < row + count; at++)
                y[at] =
                    (y_factor != 0 ? y_factor * y[at] : 0) + (x_factor != 0 ? x_factor * x[at] : 0) + constant_term;
        }
}

/* y = y x; or y / x, and 0 where x is 0. */
KERNEL field_scale(global real *restrict y, xfas_layout layout, xfas_box box, global const real *restrict x,
                   int divides)
{
    FOR_CHUNKED_ROWS (box, j, k)
        for (int parity = 0; parity < 2; parity++)
            FOR_CHUNKS (chunk, half_index(box.end[0], parity)) {
                long at = half_row(layout, parity, j, k) + chunk;
                lanes value = LOAD(y + at), by = LOAD(x + at);
                store_where(lanes_in_box(box, parity, chunk), y + at,
                            divides ? (by != 0 ? value / by : ZERO) : value * by);
            }
}

#if XFAS_DOUBLE
/* to = factor * from, in single precision. */
KERNEL field_narrow(global float *restrict to, xfas_layout layout, xfas_box box, global const real *restrict from,
                    xfas_layout from_layout, real factor)
{
    FOR_ROWS (box, j, k)
        FOR_ENTRIES (i, box.first[0], box.end[0])
            to[entry(layout, i, j, k)] = (float)(factor * from[entry(from_layout, i, j, k)]);
}
#endif

KERNEL field_wrap(global real *field, xfas_layout layout, int members, int depth, int mirrors)
{
    fill_ghosts(field, layout, members, depth, mirrors);
}

/* The sums of x and of x y, and the maxima of x and of -x. Entries on the walls across `wall_axis` weigh half. */
KERNEL field_moments(global group_totals *results, global const real *x, global const real *y, xfas_layout layout,
                     xfas_box box, int wall_axis)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        for (int parity = 0; parity < 2; parity++)
            FOR_CHUNKS (chunk, half_index(box.end[0], parity)) {
                long at = half_row(layout, parity, j, k) + chunk;
                mask inside = lanes_in_box(box, parity, chunk);
                lanes value = LOAD(x + at), weighted = value;
                FOR_AXES (axis)
                    if (axis == wall_axis) {
                        mask index = axis == 0 ? 2 * (LANE_NUMBERS + chunk) + parity : (mask)(axis == 1 ? j : k);
                        weighted = ((index == 0) | (index == layout.cells[axis])) ? value / 2 : value;
                    }
                add_to_sum(&running, 0, inside, weighted);
                add_to_sum(&running, 1, inside, weighted * LOAD(y + at));
                add_to_max(&running, 0, inside, value);
                add_to_max(&running, 1, inside, -value);
            }
    finish_totals(running, shared, results);
}
