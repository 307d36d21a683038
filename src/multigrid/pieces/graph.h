/* A coarse level, on the host. Its unknowns are the pieces of blocks, and each has a list of links.
 *
 * A block holds 2 x 2 (x 2) of the finer level's. Its members that strong links join are one piece, so conductors
 * that do not touch keep unknowns of their own. Links, grounds and masses are the sums of the finer ones. An
 * unknown without links is solved by one sweep, and has no parent. Unknowns are numbered by colour, and then by
 * block. */
#ifndef XFAS_MULTIGRID_PIECES_GRAPH_H
#define XFAS_MULTIGRID_PIECES_GRAPH_H

#include "multigrid/pieces/network.h"

/* A link is strong for one of its ends if it is this share of the greatest link there, and of its ground. */
#define XFAS_STRONG_SHARE 0.1

/* What decides whom an unknown joins. */
typedef struct {
    double greatest; /* of its links */
    double ground, mass;
} xfas_standing;

static inline bool xfas_is_strong_for(xfas_standing end, double link)
{
    return link >= XFAS_STRONG_SHARE * end.greatest && link >= XFAS_STRONG_SHARE * end.ground;
}

/* Its ground holds it so firmly that it would hold any piece that it joined. */
static inline bool xfas_is_pinned(xfas_standing end)
{
    return !xfas_is_strong_for(end, end.greatest);
}

/* Whether a link between two members of a block puts them in one piece. */
static inline bool xfas_link_joins(xfas_standing a, xfas_standing b, double link)
{
    return (xfas_is_strong_for(a, link) && xfas_is_strong_for(b, link)) || (xfas_is_pinned(a) && xfas_is_pinned(b));
}

/* A member that no link joins goes with the best sibling for which this holds. One with far more mass would pin the
 * piece where a is large. */
static inline bool xfas_may_follow(xfas_standing lone, xfas_standing sibling, double link)
{
    return xfas_is_strong_for(lone, link) &&
           (XFAS_STRONG_SHARE * lone.mass <= sibling.mass || xfas_is_pinned(sibling));
}

enum {
    XFAS_CUTS = 4, /* low and high along y, then along z */
    XFAS_MAX_COLOURS = 3
};

/* Where a level meets other ranks. Across cut c go the unknowns sent[sent_starts[c]] up to those of the next cut.
 * What comes back is stored in the same way after this rank's unknowns, as ghosts. */
typedef struct {
    int peers[XFAS_CUTS]; /* or -1 */
    int *sent;
    int sent_starts[XFAS_CUTS + 1], ghost_starts[XFAS_CUTS + 1];
} xfas_cuts;

typedef struct {
    xfas_device *device;
    int count;
    int *starts, *neighbours; /* the links of n are those from starts[n] to starts[n + 1] */
    double *links;
    size_t room; /* for links */
    double *ground, *mass;
    uint8_t *sides; /* a bit for each side of the box that the unknown has a link to */

    int (*places)[3]; /* of each unknown's block */
    xfas_box blocks;  /* this rank's */
    int extent[3], periodic;
    int colours;
    xfas_cuts cuts;

    int *parents;                 /* on the next level, or -1; for the ghosts too */
    int *child_starts, *children; /* on the one before, unless that is the grid */
} xfas_graph;

/* Connected parts of the network, which are known once they have shrunk to one unknown. */
typedef struct {
    double floating;          /* how many have no ground, and so are singular where a = 0 */
    double lone;              /* those among them that are single entries of the grid */
    double mass_touching[64]; /* of those with each set of sides */
} xfas_pockets;

static inline void xfas_pockets_add(xfas_pockets *pockets, double ground, double mass, int sides)
{
    pockets->floating += ground == 0 && mass > 0;
    pockets->mass_touching[sides] += mass;
}

/* graph.c */
/* Starts a graph over these blocks. */
xfas_graph xfas_graph_over(xfas_device *device, xfas_box blocks, const int *extent, int periodic);
/* Refuses one that an int cannot hold. */
xfas_status xfas_graph_check_index(const xfas_graph *graph, int64_t index);
/* Allocates for `count` unknowns, with no links yet. */
xfas_status xfas_graph_allocate(xfas_graph *graph, int64_t count);
/* Makes room for more links of unknown n, which is the last to have any. */
xfas_status xfas_graph_reserve(xfas_graph *graph, int n, int more);
void xfas_graph_release(xfas_graph *graph);

/* Blocks of one colour have no links to each other. An odd periodic axis takes a third colour. */
static inline int xfas_graph_colour(const xfas_graph *graph, const int *place)
{
    if (graph->colours == 2)
        return (place[0] + place[1] + place[2]) & 1;
    int sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += place[axis] == graph->extent[axis] - 1 && place[axis] % 2 == 0 ? 2 : place[axis] % 2;
    return sum % 3;
}

/* Starts unknown n, once those before it have all their links. */
static inline void xfas_graph_begin(xfas_graph *graph, int n, const int *place)
{
    graph->starts[n + 1] = graph->starts[n];
    graph->ground[n] = graph->mass[n] = 0;
    graph->sides[n] = 0;
    for (int axis = 0; axis < 3; axis++)
        graph->places[n][axis] = place[axis];
}

/* Adds to a link of unknown n, which is the last to have any. */
static inline void xfas_graph_link(xfas_graph *graph, int n, int neighbour, double link)
{
    int at = graph->starts[n], end = graph->starts[n + 1];
    while (at < end && graph->neighbours[at] != neighbour)
        at++;
    graph->neighbours[at] = neighbour;
    graph->links[at] = at < end ? graph->links[at] + link : link;
    graph->starts[n + 1] += at == end;
}

/* split.c: the first coarse level. `pieces` has an entry for each of this rank's blocks. */
xfas_status xfas_graph_split(const xfas_network *network, xfas_block_pieces *pieces, xfas_graph *graph,
                             xfas_pockets *pockets);

/* merge.c: the next level, for which `fine` gets its parents. */
xfas_status xfas_graph_merge(xfas_graph *fine, xfas_graph *coarse, xfas_pockets *pockets);
/* The same level again, but numbered in order. */
xfas_status xfas_graph_sort(xfas_graph *mixed, xfas_graph *sorted);

/* cuts.c */
/* Sends an item of `size` bytes for each sent unknown, and receives one for each ghost. */
xfas_status xfas_cuts_trade(xfas_device *device, const xfas_cuts *cuts, size_t size, const void *sent,
                            void *ghosts);
/* Gives `coarse` its cuts, from the parents of what a finer level sends, and finds the parents of that one's
 * ghosts. */
xfas_status xfas_cuts_coarsen(const xfas_cuts *fine, const int *sent_parents, xfas_graph *coarse,
                              int *ghost_parents);
/* Gives every rank the unknowns of all, one rank after another. firsts[rank] is where each starts, and one more
 * entry holds their number. */
xfas_status xfas_graph_gather(const xfas_graph *own, int *firsts, xfas_graph *whole);
/* Fills in the other ranks' entries of such a vector. */
xfas_status xfas_share_parts(xfas_device *device, const int *firsts, size_t size, void *vector);

#endif
