/* The finest level of the multigrid of pieces. r is a residual, z the correction that a cycle makes of it, and d
 * the direction of conjugate gradients. */
#define XFAS_VARIANT_COUNT 4

#include "device/narrow.cl"
#include "grid/reduce.cl"
#include "multigrid/pieces/links.cl"

#define CHILDREN (1 << XFAS_DIM)

/* The kernels that touch p run in its precision, and so may meet narrower vectors. */
#define IS_NARROW (form & XFAS_HAS_NARROW_VECTORS)

/* r = per_unit (f_factor mass f + inflow - A p). The sums are those of the squares of r and of its terms; the
 * maxima are those of r, of p, of -p and of the current in a link. One of faces needs only the first maximum, and
 * one of phases no sums either. An entry that is tied to nothing has no equation. */
KERNEL network_residual(global group_totals *results, global real *restrict r, global const real *p,
                        global const real *f, global const real *inflow, real f_factor, real per_unit, real epsilon,
                        NETWORK_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    network net = THE_NETWORK;
    totals running = no_totals();
    FOR_NETWORK (net, row, chunk) {
        junction at = junction_at(net, row, chunk);
        star values = star_at(p, row, chunk);
        lanes source = form & XFAS_HAS_SOURCE ? f_factor * at.mass * LOAD(f + row.at + chunk) : ZERO;
        lanes size = fabs(source) + fabs(at.diagonal * values.own);
        source += form & XFAS_HAS_INFLOW ? LOAD(inflow + row.at + chunk) : ZERO;
        lanes residual = at.is_unknown ? source - outflow(at, values) : ZERO;
        store_vector(IS_NARROW, r, row.at + chunk, per_unit * residual);
        if (XFAS_VARIANT == XFAS_OF_PHASES || XFAS_VARIANT == XFAS_OF_PORES) {
            running.max[0] = greater(fabs(residual), running.max[0]);
            continue;
        }
        mask is_tied = at.is_unknown & (at.diagonal != 0);
        add_to_sum(&running, 0, is_tied, (per_unit * residual) * (per_unit * residual));
        add_to_sum(&running, 1, is_tied, (per_unit * size) * (per_unit * size));
        add_to_max(&running, 0, is_tied, fabs(residual) + epsilon * size);
        if (XFAS_VARIANT == XFAS_OF_FACES)
            continue;
        add_to_max(&running, 1, is_tied, values.own);
        add_to_max(&running, 2, is_tied, -values.own);
        FOR_AXES (axis)
            add_to_max(&running, 3, is_tied, fabs(at.link[2 * axis] * (values.own - values.beside[2 * axis])));
    }
    finish_totals(running, shared, results);
}

/* Gauss-Seidel on A z = r, for one colour. */
KERNEL network_relax(global real *z, global const real *restrict r, int colour, NETWORK_PARAMETERS)
{
    network net = THE_NETWORK;
    FOR_CHUNKED_ROWS (box, j, k)
        FOR_HALF_ROW (net, (colour + j + k) & 1, j, k, row, chunk) {
            junction at = junction_at(net, row, chunk);
            star values = star_at(z, row, chunk);
            lanes relaxed = values.own + (LOAD(r + row.at + chunk) - outflow(at, values)) / at.diagonal;
            if (XFAS_VARIANT == XFAS_OF_FACES) /* a plain cycle has gone on into the solid */
                store_where(at.is_unknown, z + row.at + chunk, at.diagonal > 0 ? relaxed : ZERO);
            else
                store_where(at.is_unknown & (at.diagonal > 0), z + row.at + chunk, relaxed);
        }
}

/* Block (I, J, K) has its children at index I of their half rows, so a chunk of blocks is a chunk of each child. */
INLINE long block_row(xfas_box blocks, int J, int K)
{
    return (long)blocks.end[0] *
           (J - blocks.first[1] + (long)(blocks.end[1] - blocks.first[1]) * (K - blocks.first[2]));
}

typedef union {
    lanes all;
    real of[XFAS_LANES];
} each_lane;

INLINE lanes residual_of_child(network net, global const real *z, global const real *r, int J, int K, int chunk,
                               int child)
{
    row_place row = row_at(net.layout, child & 1, min(2 * J + (child >> 1 & 1), net.box.end[1] - 1),
                           min(2 * K + (child >> 2), net.box.end[2] - 1));
    return LOAD(r + row.at + chunk) - outflow(junction_at(net, row, chunk), star_at(z, row, chunk));
}

/* The source of each piece is the sum of r - A z over its members. With `skips_odd`, that is 0 in the odd colour.
 */
KERNEL network_restrict(global real *restrict coarse, global const real *z, global const real *r,
                        global const xfas_block_pieces *pieces, xfas_box blocks, int skips_odd, NETWORK_PARAMETERS)
{
    network net = THE_NETWORK;
    FOR_STRIPS (blocks.end[0])
        FOR_ROWS (blocks, J, K)
            FOR_CHUNKS (chunk, blocks.end[0]) {
                each_lane left[CHILDREN];
                UNROLL
                for (int child = 0; child < CHILDREN; child++) {
                    bool is_odd = (child ^ child >> 1 ^ child >> 2) & 1;
                    left[child].all = is_odd && skips_odd ? ZERO : residual_of_child(net, z, r, J, K, chunk, child);
                }
                for (int lane = 0; lane < XFAS_LANES && chunk + lane < blocks.end[0]; lane++) {
                    xfas_block_pieces block = pieces[block_row(blocks, J, K) + chunk + lane];
                    for (int piece = 1, has_more = block.members != 0; has_more; piece++) {
                        real sum = 0;
                        has_more = 0;
                        UNROLL
                        for (int child = 0; child < CHILDREN; child++) {
                            sum += XFAS_PIECE_OF(block, child) == piece ? left[child].of[lane] : 0;
                            has_more |= XFAS_PIECE_OF(block, child) > piece;
                        }
                        coarse[block.first + piece - 1] = sum;
                    }
                }
            }
}

/* Each member of a piece gains its correction. */
KERNEL network_correct(global real *restrict z, global const real *restrict coarse,
                       global const xfas_block_pieces *restrict pieces, xfas_box blocks, xfas_layout layout)
{
    FOR_ROWS (blocks, J, K)
        FOR_ENTRIES (I, 0, blocks.end[0]) {
            xfas_block_pieces block = pieces[block_row(blocks, J, K) + I];
            UNROLL
            for (int child = 0; child < CHILDREN; child++)
                if (XFAS_PIECE_OF(block, child) > 0)
                    z[half_row(layout, child & 1, 2 * J + (child >> 1 & 1), 2 * K + (child >> 2)) + I] +=
                        coarse[block.first + XFAS_PIECE_OF(block, child) - 1];
        }
}

/* z . A z and d . A z; then z . r and d . r. */
KERNEL network_multiply(global group_totals *results, global const real *z, global const real *d,
                        global const real *r, NETWORK_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    network net = THE_NETWORK;
    totals with_image = no_totals(), with_source = no_totals();
    FOR_NETWORK (net, row, chunk) {
        junction at = junction_at(net, row, chunk);
        star values = star_at(z, row, chunk);
        lanes image = outflow(at, values), direction = LOAD(d + row.at + chunk), source = LOAD(r + row.at + chunk);
        add_to_sum(&with_image, 0, at.is_unknown, values.own * image);
        add_to_sum(&with_image, 1, at.is_unknown, direction * image);
        add_to_sum(&with_source, 0, at.is_unknown, values.own * source);
        add_to_sum(&with_source, 1, at.is_unknown, direction * source);
    }
    finish_two_totals(with_image, with_source, shared, results);
}

/* d = z + kept d, and p += step d. The maxima are those of |z| and |d|. */
KERNEL network_advance(global group_totals *results, global real *restrict p, global real *restrict d,
                       global const real *restrict z, real kept, real step, xfas_layout layout, xfas_box box,
                       int form)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        for (int parity = 0; parity < 2; parity++)
            FOR_CHUNKS (chunk, half_index(box.end[0], parity)) {
                long at = half_row(layout, parity, j, k) + chunk;
                mask inside = lanes_in_box(box, parity, chunk);
                lanes correction = load_vector(IS_NARROW, z, at);
                lanes direction =
                    inside ? correction + (kept != 0 ? kept * load_vector(IS_NARROW, d, at) : ZERO) : ZERO;
                store_vector(IS_NARROW, d, at, direction);
                store_where(inside, p + at, LOAD(p + at) + step * direction);
                add_to_max(&running, 0, inside, fabs(correction));
                add_to_max(&running, 1, inside, fabs(direction));
            }
    finish_totals(running, shared, results);
}

/* z = r / mass at the entries that are tied to nothing, and 0 at the others. */
KERNEL network_isolate(global real *restrict z, global const real *restrict r, NETWORK_PARAMETERS)
{
    network net = THE_NETWORK;
    FOR_NETWORK (net, row, chunk) {
        junction at = junction_at(net, row, chunk);
        store_where(at.is_unknown, z + row.at + chunk,
                    (at.diagonal == 0) & (at.mass > 0) ? LOAD(r + row.at + chunk) / at.mass : ZERO);
    }
}

/* Sums link (difference in p)^2 over the links, each once. Unless `lengths` is 0, it also leaves in `flux` the size
 * of the vector whose components are the mean currents along each axis, times those lengths. */
KERNEL network_dissipate(global group_totals *results, global real *restrict flux, global const real *p,
                         real x_length, real y_length, real z_length, NETWORK_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    network net = THE_NETWORK;
    const real lengths[] = {x_length, y_length, z_length};
    totals running = no_totals();
    lanes lost = ZERO;
    FOR_NETWORK (net, row, chunk) {
        junction at = junction_at(net, row, chunk);
        star values = star_at(p, row, chunk);
        lanes power = ZERO, squares = ZERO;
        FOR_AXES (axis) {
            lanes low = values.own - values.beside[2 * axis], high = values.beside[2 * axis + 1] - values.own;
            mask index = axis == 0 ? 2 * (LANE_NUMBERS + chunk) + row.parity : (mask)(axis == 1 ? row.j : row.k);
            power += at.link[2 * axis] * low * low;
            power += index == layout.cells[axis] - 1 ? at.link[2 * axis + 1] * high * high : ZERO;
            if (x_length == 0)
                continue;
            lanes component = lengths[axis] * (at.link[2 * axis] * low + at.link[2 * axis + 1] * high) / 2;
            squares += component * component;
        }
        if (x_length != 0)
            store_where(at.is_unknown, flux + row.at + chunk, sqrt(squares));
        /* Kahan's sum, since in single precision a plain one would cost the answer digits. */
        lanes term = (at.is_unknown ? power : ZERO) + lost, sum = running.sum[0] + term;
        lost = term - (sum - running.sum[0]);
        running.sum[0] = sum;
    }
    finish_totals(running, shared, results);
}
