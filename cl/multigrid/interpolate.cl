/* Interpolation from a coarse level: fine = the weighted sum of coarse entries, plus its old value if `adds` is
 * set. Where x is halved, fine entries 2 I and 2 I + 1 are the pair under coarse entry I. */
#ifndef XFAS_INTERPOLATE_CL
#define XFAS_INTERPOLATE_CL

#include "multigrid/tables.cl"

typedef struct {
    global const real *values;
    xfas_layout layout;
} coarse_field;

#if XFAS_LANES == 1

/* The two entries of row (j, k) with this half index. */
INLINE void interpolate_pair(transfer job, coarse_field coarse, bool adds, int index, int j, int k)
{
    real sums[2] = {0, 0};
    FOR_TAPS (job.taps, 2, z_tap)
        FOR_TAPS (job.taps, 1, y_tap) {
            real row_weight = interpolation_weight(job, 2, z_tap, k) * interpolation_weight(job, 1, y_tap, j);
            int from_j = (j >> job.taps.shift[1]) + y_tap, from_k = (k >> job.taps.shift[2]) + z_tap;
            if (row_weight == 0)
                continue;
            KEEP_LOOP
            FOR_TAPS (job.taps, 0, x_tap) {
                UNROLL
                for (int parity = 0; parity < 2; parity++) {
                    int i = 2 * index + parity;
                    real value =
                        coarse.values[entry(coarse.layout, (i >> job.taps.shift[0]) + x_tap, from_j, from_k)];
                    sums[parity] += row_weight * (interpolation_weight(job, 0, x_tap, i) * value);
                }
            }
        }
    UNROLL
    for (int parity = 0; parity < 2; parity++) {
        global real *to = job.to + half_row(job.layout, parity, j, k) + index;
        if (lanes_in_box(job.box, parity, index))
            *to = adds ? *to + sums[parity] : sums[parity];
    }
}

INLINE void interpolate_box(transfer job, coarse_field coarse, bool adds)
{
    FOR_CHUNKED_ROWS (job.box, j, k)
        FOR_CHUNKS (index, half_index(job.box.end[0], 0))
            interpolate_pair(job, coarse, adds, index, j, k);
}

#else

/* The coarse rows or planes that a fine one comes from: at most the four of a cubic. */
typedef struct {
    int count, index[4];
    real weight[4];
} parents;

INLINE void find_parents(transfer job, int axis, int i, private parents *found)
{
    found->count = 0;
    KEEP_LOOP
    FOR_TAPS (job.taps, axis, tap) {
        real weight = interpolation_weight(job, axis, tap, i);
        if (weight == 0)
            continue;
        found->index[found->count] = (i >> job.taps.shift[axis]) + tap;
        found->weight[found->count++] = weight;
    }
}

/* All the coarse rows of a fine one. Rows of no weight make the count a multiple of four. */
typedef struct {
    int count, newest; /* the last that has a weight, which the cache is least likely to hold */
    global const real *even[16], *odd[16];
    real weight[16];
} row_list;

INLINE void list_rows(coarse_field coarse, parents along_y, parents along_z, private row_list *rows)
{
    int count = 0;
    KEEP_LOOP
    for (int z = 0; z < along_z.count; z++) {
        KEEP_LOOP
        for (int y = 0; y < along_y.count; y++, count++) {
            rows->even[count] = coarse.values + half_row(coarse.layout, 0, along_y.index[y], along_z.index[z]);
            rows->odd[count] = coarse.values + half_row(coarse.layout, 1, along_y.index[y], along_z.index[z]);
            rows->weight[count] = along_y.weight[y] * along_z.weight[z];
        }
    }
    rows->newest = max(count - 1, 0);
    KEEP_LOOP
    for (; count % 4 != 0 || count == 0; count++) {
        rows->even[count] = count > 0 ? rows->even[0] : coarse.values + XFAS_LANES;
        rows->odd[count] = rows->even[count];
        rows->weight[count] = 0;
    }
    rows->count = count;
}

INLINE lanes add_four_rows(lanes sum, global const real *const private *rows, private const real *weights,
                           long chunk)
{
    return sum + weights[0] * LOAD(rows[0] + chunk) + weights[1] * LOAD(rows[1] + chunk) +
           weights[2] * LOAD(rows[2] + chunk) + weights[3] * LOAD(rows[3] + chunk);
}

/* The rows' weighted sum, from half index `first` to `end`, with its entries in their natural order. Until the last
 * four rows, the line holds chunks of even and of odd entries in turn. */
INLINE void blend_rows(private const row_list *rows, int first, int end, private real *line)
{
    int last = rows->count - 4, newest = rows->newest;
    KEEP_LOOP
    for (int n = 0; n < last; n += 4) {
        KEEP_LOOP
        for (long chunk = first; chunk < end; chunk += XFAS_LANES) {
            __private real *even = line + 2 * (chunk - first), *odd = even + XFAS_LANES;
            PRIVATE_LANES(even) =
                add_four_rows(n > 0 ? PRIVATE_LANES(even) : ZERO, rows->even + n, rows->weight + n, chunk);
            PRIVATE_LANES(odd) =
                add_four_rows(n > 0 ? PRIVATE_LANES(odd) : ZERO, rows->odd + n, rows->weight + n, chunk);
        }
    }
    KEEP_LOOP
    for (long chunk = first; chunk < end; chunk += XFAS_LANES) {
        FETCH_AHEAD(rows->even[newest] + chunk);
        FETCH_AHEAD(rows->odd[newest] + chunk);
        __private real *low = line + 2 * (chunk - first), *high = low + XFAS_LANES;
        lanes even = add_four_rows(last > 0 ? PRIVATE_LANES(low) : ZERO, rows->even + last, rows->weight + last,
                                   chunk),
              odd = add_four_rows(last > 0 ? PRIVATE_LANES(high) : ZERO, rows->odd + last, rows->weight + last,
                                  chunk);
        PRIVATE_LANES(low) = INTERLEAVE(even.lo, odd.lo);
        PRIVATE_LANES(high) = INTERLEAVE(even.hi, odd.hi);
    }
}

INLINE void store_interpolated(transfer job, bool adds, int parity, int j, int k, int chunk, lanes value)
{
    global real *to = job.to + half_row(job.layout, parity, j, k) + chunk;
    store_where(lanes_in_box(job.box, parity, chunk), to, adds ? LOAD(to) + value : value);
}

/* A chunk of pairs anywhere along x. line[0] is the coarse entry over its first pair. */
INLINE void interpolate_any_pairs(transfer job, bool adds, int j, int k, int chunk, private const real *line)
{
    lanes even = ZERO, odd = ZERO;
    KEEP_LOOP
    FOR_TAPS (job.taps, 0, tap) {
        even += LOAD(job.weights + split_entry(job.taps, 0, tap, 0, chunk)) * PRIVATE_LANES(line + tap);
        odd += LOAD(job.weights + split_entry(job.taps, 0, tap, 1, chunk)) * PRIVATE_LANES(line + tap);
    }
    store_interpolated(job, adds, 0, j, k, chunk, even);
    store_interpolated(job, adds, 1, j, k, chunk, odd);
}

/* The chunks from `first` to `end`, away from the ends of the row. There every even entry has the same weights on
 * taps -2 to 1, and every odd one on taps -1 to 2. */
INLINE void interpolate_alike_pairs(transfer job, bool adds, int j, int k, int first, int end,
                                    private const real *line)
{
    real weights[2][4];
    UNROLL
    for (int n = 0; n < 8; n++) {
        int parity = n / 4, tap = n % 4 - 2 + parity;
        bool exists = tap >= job.taps.first_tap[0] && tap <= job.taps.last_tap[0];
        weights[parity][n % 4] = exists ? interpolation_weight(job, 0, tap, 2 * job.taps.alike_first + parity) : 0;
    }
    global real *even = job.to + half_row(job.layout, 0, j, k), *odd = job.to + half_row(job.layout, 1, j, k);
    KEEP_LOOP
    for (long chunk = first; chunk < end; chunk += XFAS_LANES, line += XFAS_LANES) {
        FETCH_AHEAD(even + chunk);
        FETCH_AHEAD(odd + chunk);
        lanes even_sum = adds ? LOAD(even + chunk) : ZERO, odd_sum = adds ? LOAD(odd + chunk) : ZERO;
        UNROLL
        for (int n = 0; n < 4; n++) {
            even_sum += weights[0][n] * PRIVATE_LANES(line + n - 2);
            odd_sum += weights[1][n] * PRIVATE_LANES(line + n - 1);
        }
        STORE(even + chunk, even_sum);
        STORE(odd + chunk, odd_sum);
    }
}

/* A line holds a segment of blended coarse entries, with a margin for the taps to reach into. */
#define MARGIN (2 * XFAS_LANES)

typedef struct {
    real entries[SEGMENT + 2 * MARGIN] __attribute__((aligned(sizeof(lanes))));
} coarse_line;

INLINE void blend_segment(private const row_list *rows, int start, int end, private coarse_line *line)
{
    blend_rows(rows, (start - MARGIN) / 2, (end + MARGIN + 1) / 2, line->entries);
}

INLINE void interpolate_along_x(transfer job, bool adds, int j, int k, int start, int end,
                                private const coarse_line *line)
{
    int alike_end = min(end, job.taps.alike_end) & -XFAS_LANES;
    for (int chunk = start; chunk < end;) {
        __private const real *over = line->entries + MARGIN + chunk - start;
        bool is_alike = chunk >= job.taps.alike_first && chunk < alike_end;
        if (is_alike)
            interpolate_alike_pairs(job, adds, j, k, chunk, alike_end, over);
        else
            interpolate_any_pairs(job, adds, j, k, chunk, over);
        chunk = is_alike ? alike_end : chunk + XFAS_LANES;
    }
}

/* A cubic in 3D has 16 coarse rows, most of which the next fine row has too. So the latest four are kept, blended
 * along z. Coarse row j has slot j mod 4. */
typedef struct {
    coarse_line lines[4];
    int j[4];
} line_cache;

INLINE void blend_from_cache(private line_cache *cache, coarse_field coarse, parents along_y, parents along_z,
                             int start, int end, private coarse_line *line)
{
    __private const real *from[4];
    KEEP_LOOP
    for (int n = 0; n < 4; n++) {
        int j = along_y.index[n], slot = j & 3;
        if (cache->j[slot] != j) {
            row_list rows;
            list_rows(coarse, (parents){.count = 1, .index = {j}, .weight = {1}}, along_z, &rows);
            blend_segment(&rows, start, end, cache->lines + slot);
        }
        cache->j[slot] = j;
        from[n] = cache->lines[slot].entries;
    }
    KEEP_LOOP
    for (long at = 0; at < end - start + 2 * MARGIN; at += XFAS_LANES)
        PRIVATE_LANES(line->entries + at) =
            along_y.weight[0] * PRIVATE_LANES(from[0] + at) + along_y.weight[1] * PRIVATE_LANES(from[1] + at) +
            along_y.weight[2] * PRIVATE_LANES(from[2] + at) + along_y.weight[3] * PRIVATE_LANES(from[3] + at);
}

/* Where x is not halved, each half row comes from the coarse ones of its own parity. */
INLINE void interpolate_chunks(transfer job, private const row_list *rows, bool adds, int j, int k, int start,
                               int end)
{
    for (int chunk = start; chunk < end; chunk += XFAS_LANES) {
        lanes even = ZERO, odd = ZERO;
        KEEP_LOOP
        for (int n = 0; n < rows->count; n += 4) {
            even = add_four_rows(even, rows->even + n, rows->weight + n, chunk);
            odd = add_four_rows(odd, rows->odd + n, rows->weight + n, chunk);
        }
        store_interpolated(job, adds, 0, j, k, chunk, even);
        store_interpolated(job, adds, 1, j, k, chunk, odd);
    }
}

/* Pairs `start` to `end` of the rows from `first_j` to `end_j` in plane k. */
INLINE void interpolate_segment(transfer job, coarse_field coarse, bool adds, int start, int end, int first_j,
                                int end_j, int k)
{
    parents along_y, along_z;
    find_parents(job, 2, k, &along_z);
    line_cache cache;
    cache.j[0] = cache.j[1] = cache.j[2] = cache.j[3] = INT_MIN;
    for (int j = first_j; j < end_j; j++) {
        find_parents(job, 1, j, &along_y);
        coarse_line line;
        row_list rows;
        if (XFAS_DIM == 3 && along_y.count == 4 && along_z.count > 1 && job.taps.shift[0]) {
            blend_from_cache(&cache, coarse, along_y, along_z, start, end, &line);
        } else {
            list_rows(coarse, along_y, along_z, &rows);
            if (!job.taps.shift[0]) {
                interpolate_chunks(job, &rows, adds, j, k, start, end);
                continue;
            }
            blend_segment(&rows, start, end, &line);
        }
        interpolate_along_x(job, adds, j, k, start, end, &line);
    }
}

INLINE void interpolate_plane(transfer job, coarse_field coarse, bool adds, int first_j, int end_j, int k)
{
    int pairs = half_index(job.box.end[0], 0);
    for (int start = 0; start < pairs; start += SEGMENT)
        interpolate_segment(job, coarse, adds, start, min(start + SEGMENT, pairs), first_j, end_j, k);
}

INLINE void interpolate_box(transfer job, coarse_field coarse, bool adds)
{
    FOR_BLOCK (k, job.box.first[2], job.box.end[2], 2)
        interpolate_plane(job, coarse, adds, block_edge(job.box.first[1], job.box.end[1], 1, 0),
                          block_edge(job.box.first[1], job.box.end[1], 1, 1), k);
}

#endif

#endif
