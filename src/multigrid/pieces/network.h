/* A network of conductors on a grid, as the host describes it. At each unknown
 *     (ground + a mass) p + sum over its links of link (p - the p beside it) = mass f + inflow.
 * A link that leaves the unknowns ends at an entry that holds a given value. */
#ifndef XFAS_MULTIGRID_PIECES_NETWORK_H
#define XFAS_MULTIGRID_PIECES_NETWORK_H

#include "grid/boundary.h"
#include "grid/field.h"
#include "multigrid/pieces/shared.h"

typedef struct {
    const xfas_field_ops *field_ops;
    xfas_grid grid;
    xfas_centring centring;
    int periodic;                    /* one bit per axis */
    xfas_box all_unknowns, unknowns; /* the second are this rank's */
    xfas_box stored;                 /* those and one layer around them, which the arrays span with x fastest */
    int64_t strides[3];
    int form; /* XFAS_HAS_GROUND and XFAS_HAS_MASS; without them the ground is 0 and the mass 1 */
    bool has_phases;
    bool of_faces; /* its bytes are those of a network of faces, and not phases */

    double *links[3]; /* each at the higher of its two ends */
    double *ground, *mass;

    /* In place of those, a byte for each cell. A link is its axis's weight over the sum of two resistances. */
    uint8_t *phases;
    int codes; /* all bytes are below this */
    double resistances[XFAS_PHASE_CODES], weights[3];
    double (*pairs)[XFAS_PHASE_CODES]; /* 1 / that sum */
} xfas_network;

/* One with no arrays yet, which is enough to count memory. */
xfas_network xfas_network_describe(const xfas_field_ops *ops, const xfas_boundary *boundary, int form,
                                   bool has_phases);
/* The arrays start as zeros. For phases, the resistances must be set. */
xfas_status xfas_network_allocate(xfas_network *network);
void xfas_network_release(xfas_network *network);
xfas_network xfas_network_without_arrays(const xfas_network *network);
/* Turns phases into links. */
xfas_status xfas_network_spell_out(xfas_network *network);

static inline int64_t xfas_network_index(const xfas_network *network, int i, int j, int k)
{
    const int *first = network->stored.first;
    return i - first[0] + (j - first[1]) * network->strides[1] + (k - first[2]) * network->strides[2];
}

/* The link from the entry at this index to its neighbour on `side`. */
static inline double xfas_network_link(const xfas_network *network, int64_t at, int side)
{
    int64_t stride = network->strides[side / 2];
    if (network->of_faces)
        return network->weights[side / 2] *
               XFAS_FACE_FACTOR(network->phases[side % 2 ? at + stride : at], side / 2);
    if (network->phases)
        return network->weights[side / 2] *
               network->pairs[network->phases[at]][network->phases[side % 2 ? at + stride : at - stride]];
    return network->links[side / 2][side % 2 ? at + stride : at];
}

static inline double xfas_network_ground(const xfas_network *network, int64_t at)
{
    return network->ground ? network->ground[at] : 0;
}

static inline double xfas_network_mass(const xfas_network *network, int64_t at)
{
    return network->mass ? network->mass[at] : 1;
}

/* This rank's blocks of 2 x 2 (x 2) entries. */
xfas_box xfas_network_blocks(const xfas_network *network);

/* The piece that an entry belongs to, or -1. `pieces` spans `blocks`. */
static inline int xfas_parent_among(const xfas_block_pieces *pieces, xfas_box blocks, const int *index)
{
    xfas_block_pieces block = pieces[xfas_box_index(blocks, index[0] >> 1, index[1] >> 1, index[2] >> 1)];
    int piece = XFAS_PIECE_OF(block, (index[0] & 1) + 2 * (index[1] & 1) + 4 * (index[2] & 1));
    return piece > 0 ? block.first + piece - 1 : -1;
}

/* A field of the network's entries, without storage. */
xfas_field xfas_network_field(const xfas_network *network);

#endif
