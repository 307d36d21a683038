/* Restriction: coarse = the weighted sum of fine values - offset. The fine values need never be stored, so the
 * program says what they are. Before it includes this file it defines the type `fine_values`, and
 *
 *     lanes fine_value(fine_values, int parity, int chunk, int j, int k)
 *
 * In the CPU shape it may define ADDS_FINE_VALUES and a quicker add_fine_values instead. */
#ifndef XFAS_RESTRICT_CL
#define XFAS_RESTRICT_CL

#include "multigrid/tables.cl"

#if XFAS_LANES == 1

INLINE void restrict_entry(transfer job, fine_values fine, real offset, int i, int j, int k)
{
    real sum = -offset;
    FOR_TAPS (job.taps, 2, z_tap)
        FOR_TAPS (job.taps, 1, y_tap) {
            real row_weight = restriction_weight(job, 2, z_tap, k) * restriction_weight(job, 1, y_tap, j);
            KEEP_LOOP
            FOR_TAPS (job.taps, 0, x_tap) {
                real weight = row_weight * restriction_weight(job, 0, x_tap, i);
                int fine_i = (i << job.taps.shift[0]) + x_tap;
                if (weight != 0)
                    sum += weight * fine_value(fine, fine_i & 1, fine_i >> 1, (j << job.taps.shift[1]) + y_tap,
                                               (k << job.taps.shift[2]) + z_tap);
            }
        }
    job.to[entry(job.layout, i, j, k)] = sum;
}

INLINE void restrict_box(transfer job, fine_values fine, real offset)
{
    FOR_ROWS (job.box, j, k)
        FOR_ENTRIES (i, job.box.first[0], job.box.end[0])
            restrict_entry(job, fine, offset, i, j, k);
}

#else

#ifndef ADDS_FINE_VALUES
/* Adds `factor` times the chunks of a half row from `first` to `end` onto sums[0], sums[1] and so on. */
INLINE void add_fine_values(fine_values fine, int parity, int j, int k, int first, int end, real factor,
                            private real *sums)
{
    KEEP_LOOP
    for (int chunk = first; chunk < end; chunk += XFAS_LANES)
        PRIVATE_LANES(sums + chunk - first) += factor * fine_value(fine, parity, chunk, j, k);
}
#endif

/* The two half rows, summed over the taps along y and z. They hold a segment, with a chunk before and two after. */
typedef struct {
    real of_parity[2][SEGMENT + 3 * XFAS_LANES] __attribute__((aligned(sizeof(lanes))));
} row_sums;

INLINE void sum_fine_rows(transfer job, fine_values fine, int j, int k, int start, int end, private row_sums *sums)
{
    int first = start > 0 && job.taps.first_tap[0] < 0 ? start - XFAS_LANES : start;
    for (int n = 0; n < end - start + XFAS_LANES; n += XFAS_LANES)
        PRIVATE_LANES(sums->of_parity[0] + n) = PRIVATE_LANES(sums->of_parity[1] + n) = ZERO;
    FOR_TAPS (job.taps, 2, z_tap)
        FOR_TAPS (job.taps, 1, y_tap) {
            real weight = restriction_weight(job, 2, z_tap, k) * restriction_weight(job, 1, y_tap, j);
            KEEP_LOOP
            for (int parity = 0; parity < 2 && weight != 0; parity++)
                add_fine_values(fine, parity, (j << job.taps.shift[1]) + y_tap, (k << job.taps.shift[2]) + z_tap,
                                first, end, weight, sums->of_parity[parity] + XFAS_LANES + first - start);
        }
}

/* Consecutive coarse entries from i on, where x is halved. What lies beyond the unknowns may be anything, even NaN.
 */
INLINE lanes restrict_along_x(transfer job, private const row_sums *sums, int start, int i)
{
    lanes sum = ZERO;
    KEEP_LOOP
    FOR_TAPS (job.taps, 0, tap) {
        lanes weight = LOAD(job.weights + table_row(job.taps, 0, tap) + i);
        lanes value = PRIVATE_LANES(sums->of_parity[tap & 1] + XFAS_LANES + i - start + (tap >> 1));
        sum += weight != 0 ? weight * value : ZERO;
    }
    return sum;
}

INLINE void store_restricted(transfer job, int j, int k, int chunk, lanes even, lanes odd)
{
    UNROLL
    for (int parity = 0; parity < 2; parity++) {
        global real *to = job.to + half_row(job.layout, parity, j, k) + chunk;
        store_where(lanes_in_box(job.box, parity, chunk), to, parity ? odd : even);
    }
}

/* Most rows are made of cells with two children each along x, which need neither a loop over taps nor masks. This
 * takes them from `start` on, short of the last, and tells where it stopped. */
INLINE int restrict_pairs(transfer job, private const row_sums *sums, real offset, int j, int k, int start, int end)
{
    if (job.taps.first_tap[0] != 0 || job.taps.last_tap[0] != 1 || job.box.first[0] != 0)
        return start;
    global const real *first_weights = job.weights + table_row(job.taps, 0, 0),
                      *second_weights = job.weights + table_row(job.taps, 0, 1);
    global real *even = job.to + half_row(job.layout, 0, j, k), *odd = job.to + half_row(job.layout, 1, j, k);
    long i = start;
    for (; i + 2 * XFAS_LANES <= min(end, job.box.end[0] - 1); i += 2 * XFAS_LANES) {
        lanes halves[2];
        UNROLL
        for (int n = 0; n < 2; n++) {
            long at = i + n * XFAS_LANES;
            halves[n] = LOAD(first_weights + at) * PRIVATE_LANES(sums->of_parity[0] + XFAS_LANES + at - start) +
                        LOAD(second_weights + at) * PRIVATE_LANES(sums->of_parity[1] + XFAS_LANES + at - start) -
                        offset;
        }
        FETCH_AHEAD(even + (i >> 1));
        FETCH_AHEAD(odd + (i >> 1));
        STORE(even + (i >> 1), EVEN_ENTRIES(halves[0], halves[1]));
        STORE(odd + (i >> 1), ODD_ENTRIES(halves[0], halves[1]));
    }
    return (int)i;
}

INLINE void restrict_row(transfer job, fine_values fine, real offset, int j, int k)
{
    bool halves_x = job.taps.shift[0];
    int length = halves_x ? job.box.end[0] : half_index(job.box.end[0], 0);
    for (int start = 0; start < length; start += SEGMENT) {
        int end = min(start + SEGMENT, length);
        row_sums sums;
        sum_fine_rows(job, fine, j, k, start, end + (job.taps.last_tap[0] >> 1), &sums);
        for (int i = halves_x ? restrict_pairs(job, &sums, offset, j, k, start, end) : end; i < end;
             i += 2 * XFAS_LANES) {
            lanes low = restrict_along_x(job, &sums, start, i) - offset,
                  high = restrict_along_x(job, &sums, start, i + XFAS_LANES) - offset;
            store_restricted(job, j, k, i / 2, EVEN_ENTRIES(low, high), ODD_ENTRIES(low, high));
        }
        for (int chunk = start; chunk < end && !halves_x; chunk += XFAS_LANES)
            store_restricted(job, j, k, chunk,
                             PRIVATE_LANES(sums.of_parity[0] + XFAS_LANES + chunk - start) - offset,
                             PRIVATE_LANES(sums.of_parity[1] + XFAS_LANES + chunk - start) - offset);
    }
}

INLINE void restrict_box(transfer job, fine_values fine, real offset)
{
    FOR_ROWS (job.box, j, k)
        restrict_row(job, fine, offset, j, k);
}

#endif

#endif
