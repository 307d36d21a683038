/* Splitting the blocks of a network into pieces, which makes the first coarse level. */
#include "multigrid/pieces/graph.h"

#include <stdlib.h>

/* The entries of one block. Children beyond the unknowns have no links and no mass. */
typedef struct {
    double links[8][6]; /* to other unknowns */
    double ground[8], mass[8];
    int sides[8];
} block_entries;

typedef struct {
    const xfas_network *network;
    xfas_block_pieces *pieces;
    xfas_graph *graph;
    xfas_pockets *pockets;
    int dimensions;
    xfas_cuts cuts; /* of the grid, which sends every entry of its outer layers */
    int *sent_parents, *ghost_parents;
    int64_t offsets[8]; /* of the children in the network's arrays */
    bool has_patterns;  /* see list_patterns */
    xfas_block_pieces of_pattern[256];
} splitting;

static void child_index(const int *place, int child, int *index)
{
    for (int axis = 0; axis < 3; axis++)
        index[axis] = 2 * place[axis] + (child >> axis & 1);
}

/* Whether the children of a block, and their neighbours, are all unknowns of this rank. */
static bool is_inner(const splitting *job, const int *place)
{
    const xfas_box *own = &job->network->unknowns;
    bool inner = true;
    for (int axis = 0; axis < job->dimensions && axis < 3; axis++)
        inner &= 2 * place[axis] > own->first[axis] && 2 * place[axis] + 2 < own->end[axis];
    return inner;
}

static void read_child(const splitting *job, int64_t at, int child, block_entries *block)
{
    for (int side = 0; side < 6; side++)
        block->links[child][side] = side < 2 * job->dimensions ? xfas_network_link(job->network, at, side) : 0;
    block->ground[child] = xfas_network_ground(job->network, at);
    block->mass[child] = xfas_network_mass(job->network, at);
    block->sides[child] = 0;
}

/* For a correction, a link to a given value is a ground. */
static void ground_walls(const xfas_network *network, const int *index, int child, block_entries *block)
{
    for (int side = 0; side < 6; side++) {
        int axis = side / 2,
            last = side % 2 ? network->all_unknowns.end[axis] - 1 : network->all_unknowns.first[axis];
        if (index[axis] != last || (network->periodic >> axis & 1) || block->links[child][side] == 0)
            continue;
        block->ground[child] += block->links[child][side];
        block->sides[child] |= 1 << side;
        block->links[child][side] = 0;
    }
}

static void read_block(const splitting *job, const int *place, block_entries *block)
{
    const xfas_network *network = job->network;
    bool inner = is_inner(job, place);
    if (!inner)
        *block = (block_entries){0};
    for (int child = 0; child < 1 << job->dimensions; child++) {
        int index[3];
        child_index(place, child, index);
        if (!inner && !xfas_box_holds(network->unknowns, index))
            continue;
        read_child(job, xfas_network_index(network, index[0], index[1], index[2]), child, block);
        if (!inner)
            ground_walls(network, index, child, block);
    }
}

/* The link from a child to its sibling along an axis, if that is an unknown. */
static double inner_link(const block_entries *block, int child, int axis)
{
    return block->links[child][2 * axis + !(child >> axis & 1)];
}

/* joined[child] gets a bit for the child itself and for each sibling that it is joined to. */
static void join_siblings(const block_entries *block, const xfas_standing *children, int dimensions, int *joined)
{
    int best[8];
    for (int child = 0; child < 1 << dimensions; child++) {
        double best_link = 0;
        joined[child] = 1 << child;
        best[child] = child;
        for (int axis = 0; axis < dimensions; axis++) {
            int sibling = child ^ 1 << axis;
            double link = children[sibling].greatest > 0 ? inner_link(block, child, axis) : 0;
            joined[child] |= (link > 0 && xfas_link_joins(children[child], children[sibling], link)) << sibling;
            if (!xfas_may_follow(children[child], children[sibling], link))
                continue;
            best[child] = link > best_link ? sibling : best[child];
            best_link = link > best_link ? link : best_link;
        }
        best[child] = joined[child] == 1 << child ? best[child] : child;
    }
    for (int child = 0; child < 1 << dimensions; child++) {
        joined[child] |= 1 << best[child];
        joined[best[child]] |= 1 << child;
    }
}

/* The children that can be reached from one, as bits. */
static int reach_from(int child, const int *joined)
{
    int reached = 1 << child;
    for (int waiting = reached; waiting;) {
        int next = __builtin_ctz((unsigned)waiting);
        waiting = (waiting & ~(1 << next)) | (joined[next] & ~reached);
        reached |= joined[next];
    }
    return reached;
}

/* Of the children that have a bit in `unplaced`. `first` is left holding the number of pieces. */
static xfas_block_pieces pieces_from(const int *joined, int unplaced)
{
    xfas_block_pieces pieces = {0};
    while (unplaced) {
        int members = reach_from(__builtin_ctz((unsigned)unplaced), joined);
        pieces.first++;
        for (int child = 0; child < 8; child++)
            pieces.members |= (unsigned)((members >> child & 1) * pieces.first) << 4 * child;
        unplaced &= ~members;
    }
    return pieces;
}

/* Where all links between phases are strong, the pieces of a block follow from which of its children conduct. */
static void list_patterns(splitting *job)
{
    const xfas_network *network = job->network;
    double least = HUGE_VAL, greatest = 0;
    for (int code = XFAS_FIRST_PHASE; code < network->codes; code++)
        for (int axis = 0; axis < job->dimensions && axis < 3 && code != XFAS_CONDUCTOR; axis++) {
            least = fmin(least, network->weights[axis] / network->resistances[code]);
            greatest = fmax(greatest, network->weights[axis] / network->resistances[code]);
        }
    job->has_patterns = network->phases && !network->of_faces && least >= XFAS_STRONG_SHARE * greatest;
    for (int pattern = 0; pattern < 256 && job->has_patterns; pattern++) {
        int joined[8];
        for (int child = 0; child < 8; child++)
            joined[child] = pattern & (1 << (child ^ 1) | 1 << (child ^ 2) | 1 << (child ^ 4));
        job->of_pattern[pattern] = pieces_from(joined, pattern);
    }
}

static int64_t corner_of(const splitting *job, const int *place)
{
    return xfas_network_index(job->network, 2 * place[0], 2 * place[1], 2 * place[2]);
}

static xfas_block_pieces split_by_pattern(const splitting *job, const int *place)
{
    const uint8_t *corner = job->network->phases + corner_of(job, place);
    int pattern = 0;
    for (int child = 0; child < 1 << job->dimensions; child++)
        pattern |= (corner[job->offsets[child]] != XFAS_INSULATOR) << child;
    return job->of_pattern[pattern];
}

static xfas_block_pieces split_block(const splitting *job, const int *place)
{
    block_entries block;
    xfas_standing children[8];
    int joined[8], unplaced = 0;
    read_block(job, place, &block);
    for (int child = 0; child < 1 << job->dimensions; child++) {
        double greatest = 0;
        for (int side = 0; side < 6; side++)
            greatest = block.links[child][side] > greatest ? block.links[child][side] : greatest;
        children[child] = (xfas_standing){greatest, block.ground[child], block.mass[child]};
        unplaced |= (greatest > 0) << child;
        if (greatest == 0)
            xfas_pockets_add(job->pockets, block.ground[child], block.mass[child], block.sides[child]);
    }
    if (unplaced)
        join_siblings(&block, children, job->dimensions, joined);
    return pieces_from(joined, unplaced);
}

static int parent_at(const splitting *job, const int *index)
{
    return xfas_parent_among(job->pieces, job->graph->blocks, index);
}

/* This rank's outer layer at a cut. */
static xfas_box layer_at(const xfas_network *network, int cut)
{
    return xfas_box_layer(network->unknowns, cut + 2);
}

/* The parent of an entry's neighbour, which may lie across a cut or a periodic seam. */
static int parent_beside(const splitting *job, const int *index, int side)
{
    const xfas_network *network = job->network;
    int axis = side / 2, cut = side - 2, beside[3] = {index[0], index[1], index[2]};
    beside[axis] += side % 2 ? 1 : -1;
    if (beside[axis] >= network->unknowns.first[axis] && beside[axis] < network->unknowns.end[axis])
        return parent_at(job, beside);
    if (axis > 0 && job->cuts.peers[cut] >= 0)
        return job->ghost_parents[job->cuts.ghost_starts[cut] +
                                  xfas_box_index(layer_at(network, cut), index[0], index[1], index[2])];
    beside[axis] = side % 2 ? 0 : network->unknowns.end[axis] - 1;
    return parent_at(job, beside);
}

static xfas_status find_cuts(splitting *job)
{
    const xfas_network *network = job->network;
    xfas_cuts *cuts = &job->cuts;
    for (int cut = 0; cut < XFAS_CUTS; cut++) {
        int axis = 1 + cut / 2;
        cuts->peers[cut] = xfas_grid_neighbour(&network->grid, axis, cut % 2, network->periodic >> axis & 1);
        cuts->sent_starts[cut + 1] = cuts->ghost_starts[cut + 1] =
            cuts->sent_starts[cut] + (cuts->peers[cut] < 0 ? 0 : (int)xfas_box_count(layer_at(network, cut)));
    }
    job->sent_parents = calloc((size_t)cuts->sent_starts[XFAS_CUTS] + 1, sizeof(int));
    job->ghost_parents = calloc((size_t)cuts->sent_starts[XFAS_CUTS] + 1, sizeof(int));
    XFAS_CHECK_ALLOCATED(job->sent_parents && job->ghost_parents, &network->grid.device->error);
    int *parent = job->sent_parents;
    for (int cut = 0; cut < XFAS_CUTS; cut++) {
        xfas_box layer = layer_at(network, cut);
        XFAS_FOR_ROWS (layer, j, k)
            for (int i = layer.first[0]; i < layer.end[0] && cuts->peers[cut] >= 0; i++)
                *parent++ = parent_at(job, (int[]){i, j, k});
    }
    return xfas_cuts_coarsen(cuts, job->sent_parents, job->graph, job->ghost_parents);
}

static void add_child(const splitting *job, const block_entries *block, const int *place, int child, int n)
{
    xfas_graph *graph = job->graph;
    int index[3];
    child_index(place, child, index);
    graph->ground[n] += block->ground[child];
    graph->mass[n] += block->mass[child];
    graph->sides[n] |= (uint8_t)block->sides[child];
    for (int side = 0; side < 6; side++) {
        int neighbour = block->links[child][side] > 0 ? parent_beside(job, index, side) : n;
        if (neighbour != n)
            xfas_graph_link(graph, n, neighbour, block->links[child][side]);
    }
}

static bool has_one_piece(xfas_block_pieces block)
{
    return (block.members & ~0x11111111U) == 0;
}

/* The children on each side of a block; in 2D, the first two of them. */
static const int faces[6][4] = {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}};

/* The links through one side of an inner block that is a single piece, n. */
static inline void link_through(const splitting *job, int64_t corner, int side, xfas_block_pieces beside, int n)
{
    xfas_graph *graph = job->graph;
    const int *children = faces[side], count = 1 << (job->dimensions - 1);
    int end = graph->starts[n + 1];
    double links[4] = {0, 0, 0, 0};
    for (int on_face = 0; on_face < count; on_face++)
        links[on_face] = xfas_network_link(job->network, corner + job->offsets[children[on_face]], side);
    for (int piece = 1; piece <= (has_one_piece(beside) ? 1 : 8); piece++) {
        double sum = 0;
        for (int on_face = 0; on_face < 4; on_face++)
            sum += links[on_face] * (XFAS_PIECE_OF(beside, faces[side ^ 1][on_face]) == piece);
        graph->neighbours[end] = beside.first + piece - 1;
        graph->links[end] = sum;
        end += sum > 0;
    }
    graph->starts[n + 1] = end;
}

/* Most blocks are such, and need no search among their links. */
static xfas_status link_whole_block(const splitting *job, const int *place, const xfas_block_pieces *block)
{
    xfas_graph *graph = job->graph;
    int64_t corner = corner_of(job, place), stride = 1;
    int n = block->first;
    xfas_graph_begin(graph, n, place);
    XFAS_TRY(xfas_graph_reserve(graph, n, 8 * 6));
    double ground = 0, mass = 0;
    for (int child = 0; child < 1 << job->dimensions; child++) {
        ground += XFAS_PIECE_OF(*block, child) * xfas_network_ground(job->network, corner + job->offsets[child]);
        mass += XFAS_PIECE_OF(*block, child) * xfas_network_mass(job->network, corner + job->offsets[child]);
    }
    graph->ground[n] = ground;
    graph->mass[n] = mass;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        if (axis < job->dimensions) {
            link_through(job, corner, 2 * axis, block[-stride], n);
            link_through(job, corner, 2 * axis + 1, block[stride], n);
        }
        stride *= xfas_box_length(graph->blocks, axis);
    }
    return XFAS_OK;
}

static xfas_status link_block(const splitting *job, const int *place, xfas_block_pieces pieces)
{
    block_entries block;
    read_block(job, place, &block);
    for (int piece = 1, waiting = 1; waiting; piece++) {
        int n = pieces.first + piece - 1;
        xfas_graph_begin(job->graph, n, place);
        XFAS_TRY(xfas_graph_reserve(job->graph, n, 8 * 6));
        waiting = 0;
        for (int child = 0; child < 1 << job->dimensions; child++) {
            waiting |= XFAS_PIECE_OF(pieces, child) > piece;
            if (XFAS_PIECE_OF(pieces, child) == piece)
                add_child(job, &block, place, child, n);
        }
    }
    return XFAS_OK;
}

static xfas_status split(splitting *job)
{
    xfas_graph *graph = job->graph;
    xfas_box blocks = graph->blocks;
    int64_t next[XFAS_MAX_COLOURS + 1] = {0};
    xfas_block_pieces *block = job->pieces;
    XFAS_FOR_PLACES (blocks, place) {
        *block = job->has_patterns && is_inner(job, place) ? split_by_pattern(job, place) : split_block(job, place);
        next[xfas_graph_colour(graph, place) + 1] += block++->first;
    }
    for (int colour = 0; colour < XFAS_MAX_COLOURS; colour++)
        next[colour + 1] += next[colour];
    XFAS_TRY(xfas_graph_allocate(graph, next[XFAS_MAX_COLOURS]));
    block = job->pieces;
    XFAS_FOR_PLACES (blocks, place) {
        int count = block->first;
        block++->first = (int)next[xfas_graph_colour(graph, place)];
        next[xfas_graph_colour(graph, place)] += count;
    }
    XFAS_TRY(find_cuts(job));
    for (int colour = 0; colour < graph->colours; colour++) {
        block = job->pieces;
        XFAS_FOR_PLACES (blocks, place) {
            if (block->members && xfas_graph_colour(graph, place) == colour)
                XFAS_TRY(has_one_piece(*block) && is_inner(job, place) ? link_whole_block(job, place, block)
                                                                       : link_block(job, place, *block));
            block++;
        }
    }
    return XFAS_OK;
}

xfas_status xfas_graph_split(const xfas_network *network, xfas_block_pieces *pieces, xfas_graph *graph,
                             xfas_pockets *pockets)
{
    *graph = xfas_graph_over(network->grid.device, xfas_network_blocks(network),
                             xfas_box_halved(network->all_unknowns).end, network->periodic);
    splitting job = {.network = network,
                     .pieces = pieces,
                     .graph = graph,
                     .pockets = pockets,
                     .dimensions = network->grid.dimensions};
    for (int child = 0; child < 8; child++)
        job.offsets[child] =
            (child & 1) + (child >> 1 & 1) * network->strides[1] + (child >> 2) * network->strides[2];
    list_patterns(&job);
    xfas_status status = split(&job);
    pockets->lone = pockets->floating;
    free(job.sent_parents);
    free(job.ghost_parents);
    return status;
}
