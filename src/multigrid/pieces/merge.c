/* Merging the unknowns of a coarse level into the pieces of the next, by the rules of graph.h. */
#include "multigrid/pieces/graph.h"

#include <stdlib.h>

typedef struct {
    xfas_graph *fine, *coarse;
    int shift;   /* from a fine place to a coarse one */
    int *leader; /* a lower unknown of the same piece, or the unknown itself; -1 for one that has no parent */
    double *greatest;
    int *next; /* the next number to give out in each block of the coarse level */
    int *sent_parents;
    int *latest_link; /* to each coarse unknown or ghost, counted from 1 */
} merging;

static int leader_of(int *leader, int n)
{
    while (leader[n] != n)
        n = leader[n] = leader[leader[n]];
    return n;
}

static void join(int *leader, int a, int b)
{
    a = leader_of(leader, a);
    b = leader_of(leader, b);
    leader[a > b ? a : b] = a > b ? b : a;
}

static bool are_siblings(const xfas_graph *fine, int n, int other)
{
    if (other >= fine->count)
        return false;
    const int *a = fine->places[n], *b = fine->places[other];
    return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) < 2;
}

static xfas_standing standing_of(const merging *job, int n)
{
    return (xfas_standing){job->greatest[n], job->fine->ground[n], job->fine->mass[n]};
}

static void join_siblings(merging *job, int n)
{
    const xfas_graph *fine = job->fine;
    xfas_standing own = standing_of(job, n);
    int best = -1;
    bool is_alone = true;
    for (int at = fine->starts[n]; at < fine->starts[n + 1]; at++) {
        int other = fine->neighbours[at];
        double link = fine->links[at];
        if (!are_siblings(fine, n, other))
            continue;
        if (xfas_link_joins(own, standing_of(job, other), link)) {
            join(job->leader, n, other);
            is_alone = false;
        } else if (xfas_may_follow(own, standing_of(job, other), link) && (best < 0 || link > fine->links[best])) {
            best = at;
        }
    }
    if (is_alone && best >= 0)
        join(job->leader, n, fine->neighbours[best]);
}

static void find_pieces(merging *job, xfas_pockets *pockets)
{
    const xfas_graph *fine = job->fine;
    for (int n = 0; n < fine->count; n++) {
        double greatest = 0;
        for (int at = fine->starts[n]; at < fine->starts[n + 1]; at++)
            greatest = fine->links[at] > greatest ? fine->links[at] : greatest;
        job->greatest[n] = greatest;
        job->leader[n] = greatest > 0 || !pockets ? n : -1;
        if (job->leader[n] < 0)
            xfas_pockets_add(pockets, fine->ground[n], fine->mass[n], fine->sides[n]);
    }
    for (int n = 0; n < fine->count && pockets; n++)
        join_siblings(job, n);
}

static int *next_in_block_of(const merging *job, int n)
{
    const int *place = job->fine->places[n], shift = job->shift;
    return job->next + xfas_box_index(job->coarse->blocks, place[0] >> shift, place[1] >> shift, place[2] >> shift);
}

/* Gives the fine unknowns their parents, and returns how many of those there are. */
static int number_pieces(merging *job)
{
    xfas_graph *fine = job->fine;
    for (int n = 0; n < fine->count; n++)
        *next_in_block_of(job, n) += job->leader[n] == n;
    int count = 0;
    for (int colour = 0; colour < job->coarse->colours; colour++) {
        int *next = job->next;
        XFAS_FOR_PLACES (job->coarse->blocks, place) {
            if (xfas_graph_colour(job->coarse, place) == colour) {
                count += *next;
                *next = count - *next;
            }
            next++;
        }
    }
    for (int n = 0; n < fine->count; n++)
        fine->parents[n] = job->leader[n] < 0    ? -1
                           : job->leader[n] == n ? (*next_in_block_of(job, n))++
                                                 : fine->parents[job->leader[n]];
    return count;
}

static xfas_status list_children(const xfas_graph *fine, xfas_graph *coarse)
{
    int *starts = coarse->child_starts = calloc((size_t)coarse->count + 2, sizeof(int));
    coarse->children = calloc((size_t)fine->count + 1, sizeof(int));
    XFAS_CHECK_ALLOCATED(starts && coarse->children, &fine->device->error);
    for (int n = 0; n < fine->count; n++)
        if (fine->parents[n] >= 0)
            starts[fine->parents[n] + 2]++;
    for (int piece = 0; piece < coarse->count; piece++)
        starts[piece + 2] += starts[piece + 1];
    for (int n = 0; n < fine->count; n++)
        if (fine->parents[n] >= 0)
            coarse->children[starts[fine->parents[n] + 1]++] = n;
    return XFAS_OK;
}

/* As xfas_graph_link, but with no search, and so with no branch that is hard to foresee. */
static inline void add_link(const merging *job, int piece, int neighbour, double link)
{
    xfas_graph *coarse = job->coarse;
    int end = coarse->starts[piece + 1], known = job->latest_link[neighbour] - 1;
    bool is_new = known < coarse->starts[piece], counts = neighbour != piece;
    int at = is_new ? end : known;
    coarse->links[end] = 0;
    coarse->neighbours[at] = neighbour;
    coarse->links[at] += link;
    job->latest_link[neighbour] = counts ? at + 1 : 0;
    coarse->starts[piece + 1] = end + (is_new & counts);
}

static xfas_status link_piece(const merging *job, int piece)
{
    const xfas_graph *fine = job->fine;
    xfas_graph *coarse = job->coarse;
    const int *place = fine->places[coarse->children[coarse->child_starts[piece]]], shift = job->shift;
    xfas_graph_begin(coarse, piece, (int[]){place[0] >> shift, place[1] >> shift, place[2] >> shift});
    for (int child = coarse->child_starts[piece]; child < coarse->child_starts[piece + 1]; child++) {
        int n = coarse->children[child];
        coarse->ground[piece] += fine->ground[n];
        coarse->mass[piece] += fine->mass[n];
        coarse->sides[piece] |= fine->sides[n];
        XFAS_TRY(xfas_graph_reserve(coarse, piece, fine->starts[n + 1] - fine->starts[n] + 1));
        for (int at = fine->starts[n]; at < fine->starts[n + 1]; at++)
            add_link(job, piece, fine->parents[fine->neighbours[at]], fine->links[at]);
    }
    return XFAS_OK;
}

/* Without `pockets`, each unknown is a piece of its own. */
static xfas_status merge(merging *job, xfas_pockets *pockets)
{
    xfas_graph *fine = job->fine, *coarse = job->coarse;
    const xfas_cuts *cuts = &fine->cuts;
    size_t count = (size_t)fine->count + 1;
    job->leader = calloc(count, sizeof(int));
    job->greatest = calloc(count, sizeof(double));
    job->next = calloc((size_t)xfas_box_count(coarse->blocks), sizeof(int));
    job->sent_parents = calloc((size_t)cuts->sent_starts[XFAS_CUTS] + 1, sizeof(int));
    fine->parents = calloc(count + (size_t)cuts->ghost_starts[XFAS_CUTS], sizeof(int));
    XFAS_CHECK_ALLOCATED(job->leader && job->greatest && job->next && job->sent_parents && fine->parents,
                         &fine->device->error);
    find_pieces(job, pockets);
    XFAS_TRY(xfas_graph_allocate(coarse, number_pieces(job)));
    XFAS_TRY(list_children(fine, coarse));
    for (int n = 0; n < cuts->sent_starts[XFAS_CUTS]; n++)
        job->sent_parents[n] = fine->parents[cuts->sent[n]];
    XFAS_TRY(xfas_cuts_coarsen(cuts, job->sent_parents, coarse, fine->parents + fine->count));
    job->latest_link = calloc((size_t)(coarse->count + coarse->cuts.ghost_starts[XFAS_CUTS]) + 1, sizeof(int));
    XFAS_CHECK_ALLOCATED(job->latest_link, &fine->device->error);
    for (int piece = 0; piece < coarse->count; piece++)
        XFAS_TRY(link_piece(job, piece));
    return XFAS_OK;
}

static xfas_status merge_and_tidy(merging job, xfas_pockets *pockets)
{
    xfas_status status = merge(&job, pockets);
    free(job.leader);
    free(job.greatest);
    free(job.next);
    free(job.latest_link);
    free(job.sent_parents);
    return status;
}

xfas_status xfas_graph_merge(xfas_graph *fine, xfas_graph *coarse, xfas_pockets *pockets)
{
    const int extent[] = {(fine->extent[0] + 1) / 2, (fine->extent[1] + 1) / 2, (fine->extent[2] + 1) / 2};
    *coarse = xfas_graph_over(fine->device, xfas_box_halved(fine->blocks), extent, fine->periodic);
    return merge_and_tidy((merging){.fine = fine, .coarse = coarse, .shift = 1}, pockets);
}

xfas_status xfas_graph_sort(xfas_graph *mixed, xfas_graph *sorted)
{
    *sorted = xfas_graph_over(mixed->device, mixed->blocks, mixed->extent, mixed->periodic);
    return merge_and_tidy((merging){.fine = mixed, .coarse = sorted}, NULL);
}
