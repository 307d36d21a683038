/* A network on the grid, and the current that leaves one of its entries:
 *     A p = shunt p + sum over the sides of link (p - the p beside it),    shunt = ground + a mass. */
#ifndef XFAS_PIECES_LINKS_CL
#define XFAS_PIECES_LINKS_CL

#include "device/bytes.cl"
#include "multigrid/pieces/shared.h"
#include "multigrid/stencil.cl"

typedef struct {
    xfas_layout layout;
    xfas_box box;
    global const real *links[3], *ground, *mass;
    global const uchar *phases;
    global const real *resistances; /* of each phase */
    real weights[3];
    int form;
    real a;
} network;

/* Every kernel ends with these. */
#define NETWORK_PARAMETERS                                                                                         \
    xfas_layout layout, xfas_box box, global const real *x_links, global const real *y_links,                      \
        global const real *z_links, global const real *ground, global const real *mass,                            \
        global const uchar *phases, global const real *resistances, real x_weight, real y_weight, real z_weight,   \
        int form, real a

#define THE_NETWORK                                                                                                \
    ((network){.layout = layout,                                                                                   \
               .box = box,                                                                                         \
               .links = {x_links, y_links, z_links},                                                               \
               .ground = ground,                                                                                   \
               .mass = mass,                                                                                       \
               .phases = phases,                                                                                   \
               .resistances = resistances,                                                                         \
               .weights = {x_weight, y_weight, z_weight},                                                          \
               .form = form,                                                                                       \
               .a = a})

/* The chunks of both half rows of each row. */
#define FOR_NETWORK(net, row, chunk)                                                                               \
    FOR_CHUNKED_ROWS ((net).box, j, k)                                                                             \
        for (int parity = 0; parity < 2; parity++)                                                                 \
            FOR_HALF_ROW (net, parity, j, k, row, chunk)

#define FOR_HALF_ROW(net, its_parity, its_j, its_k, row, chunk)                                                    \
    for (row_place row = row_at((net).layout, its_parity, its_j, its_k); row.parity >= 0; row.parity = -1)         \
        FOR_CHUNKS (chunk, half_index((net).box.end[0], row.parity))

typedef struct {
    lanes link[6];
    lanes mass, shunt;
    lanes diagonal; /* the shunt and the links together */
    mask is_unknown;
} junction;

#if XFAS_LANES == 1
INLINE lanes resistance_at(network net, long at)
{
    return net.resistances[net.phases[at]];
}
#else
INLINE lanes one_of_four(global const real *table, mask code)
{
    mask is_odd = (code & 1) != 0;
    return (code & 2) != 0 ? (is_odd ? (lanes)table[3] : (lanes)table[2])
                           : (is_odd ? (lanes)table[1] : (lanes)table[0]);
}

/* Many CPUs take ten times as long to gather from a table as to choose among a few of its entries. */
INLINE lanes resistance_at(network net, long at)
{
    mask code = LOAD_BYTES_AS_MASK(net.phases + at);
    lanes found = one_of_four(net.resistances, code);
    if (!(net.form & XFAS_HAS_OVER_4_CODES))
        return found;
    if (!(net.form & XFAS_HAS_OVER_8_CODES))
        return code < 4 ? found : one_of_four(net.resistances + 4, code);
    real each[XFAS_LANES];
    KEEP_LOOP
    for (int lane = 0; lane < XFAS_LANES; lane++)
        each[lane] = net.resistances[net.phases[at + lane]];
    return PRIVATE_LANES(each);
}
#endif

/* Between phases, a link is two half cells in series. A stored link has the place of its higher end. */
INLINE lanes link_at(network net, row_place row, int side, long chunk)
{
    long own = row.at + chunk, beside = row.beside[side] + chunk;
    if (XFAS_VARIANT == XFAS_OF_LINKS)
        return net.weights[side / 2] * LOAD(net.links[side / 2] + (side % 2 ? beside : own));
    if (XFAS_VARIANT == XFAS_OF_PORES)
        return net.weights[side / 2] / 2 * TO_LANES(LOAD_BYTES(net.phases + own)) *
               TO_LANES(LOAD_BYTES(net.phases + beside));
    if (XFAS_VARIANT == XFAS_OF_FACES)
        return net.weights[side / 2] *
               TO_LANES(XFAS_FACE_FACTOR(LOAD_BYTES(net.phases + (side % 2 ? beside : own)), side / 2));
    return net.weights[side / 2] / (resistance_at(net, own) + resistance_at(net, beside));
}

INLINE junction junction_at(network net, row_place row, int chunk)
{
    junction at = {.mass = (lanes)1, .shunt = ZERO, .is_unknown = lanes_in_box(net.box, row.parity, chunk)};
    if (XFAS_VARIANT == XFAS_OF_LINKS) {
        at.mass = net.form & XFAS_HAS_MASS ? LOAD(net.mass + row.at + chunk) : at.mass;
        at.shunt = net.a * at.mass + (net.form & XFAS_HAS_GROUND ? LOAD(net.ground + row.at + chunk) : ZERO);
    }
    at.diagonal = at.shunt;
    FOR_SIDES (side) {
        at.link[side] = link_at(net, row, side, chunk);
        at.diagonal += at.link[side];
    }
    return at;
}

/* A p. Differences come first, so that the round-off of a good conductor cancels within it and cannot drown the
 * current into a poor one. */
INLINE lanes outflow(junction at, star p)
{
    lanes sums[2] = {at.shunt * p.own, ZERO};
    FOR_SIDES (side)
        sums[side % 2] += at.link[side] * (p.own - p.beside[side]);
    return sums[0] + sums[1];
}

#endif
