/* The coarse levels of pieces on several ranks. No piece crosses a cut. */
#include "multigrid/pieces/graph.h"

#include "base/sizes.h"

#include <stdlib.h>
#include <string.h>

/* As for fields, a message's tag is the side that it leaves by. */
xfas_status xfas_cuts_trade(xfas_device *device, const xfas_cuts *cuts, size_t size, const void *sent, void *ghosts)
{
    size_t sent_bytes = size * (size_t)cuts->sent_starts[XFAS_CUTS],
           ghost_bytes = size * (size_t)cuts->ghost_starts[XFAS_CUTS];
    if (sent_bytes + ghost_bytes == 0)
        return XFAS_OK;
    XFAS_TRY(xfas_team_reserve(device, sent_bytes + ghost_bytes));
    memcpy(device->team->space, sent, sent_bytes);
    for (int low = 0; low < XFAS_CUTS; low += 2) {
        xfas_message messages[XFAS_MAX_MESSAGES];
        int count = 0;
        for (int cut = low; cut < low + 2; cut++) {
            const int *in = cuts->ghost_starts + cut, *out = cuts->sent_starts + cut;
            if (in[1] > in[0])
                messages[count++] =
                    (xfas_message){false, cuts->peers[cut], !(cut % 2), sent_bytes + size * (size_t)in[0],
                                   size * (size_t)(in[1] - in[0])};
            if (out[1] > out[0])
                messages[count++] = (xfas_message){true, cuts->peers[cut], cut % 2, size * (size_t)out[0],
                                                   size * (size_t)(out[1] - out[0])};
        }
        XFAS_TRY(count > 0 ? xfas_team_trade(device, messages, count) : XFAS_OK);
    }
    memcpy(ghosts, device->team->space + sent_bytes, ghost_bytes);
    return XFAS_OK;
}

/* Lists each parent once for each cut, and leaves in `positions` where the parents stand in those lists. */
static void list_parents(const xfas_cuts *fine, const int *sent_parents, xfas_cuts *coarse, int *listed_at,
                         int *positions)
{
    int count = 0;
    for (int cut = 0; cut < XFAS_CUTS; cut++) {
        int first = count;
        for (int n = fine->sent_starts[cut]; n < fine->sent_starts[cut + 1]; n++) {
            int parent = sent_parents[n];
            if (parent >= 0 && listed_at[parent] <= first) { /* counted from 1 */
                coarse->sent[count++] = parent;
                listed_at[parent] = count;
            }
            positions[n] = parent < 0 ? -1 : listed_at[parent] - 1 - first;
        }
        coarse->peers[cut] = fine->peers[cut];
        coarse->sent_starts[cut + 1] = count;
    }
}

static void place_ghosts(const xfas_cuts *fine, xfas_graph *coarse, int *ghost_parents)
{
    int *starts = coarse->cuts.ghost_starts;
    for (int cut = 0; cut < XFAS_CUTS; cut++) {
        starts[cut + 1] = starts[cut];
        for (int n = fine->ghost_starts[cut]; n < fine->ghost_starts[cut + 1]; n++)
            if (ghost_parents[n] >= 0) {
                starts[cut + 1] = xfas_max(starts[cut + 1], starts[cut] + ghost_parents[n] + 1);
                ghost_parents[n] += coarse->count + starts[cut];
            }
    }
}

xfas_status xfas_cuts_coarsen(const xfas_cuts *fine, const int *sent_parents, xfas_graph *coarse,
                              int *ghost_parents)
{
    size_t count = (size_t)fine->sent_starts[XFAS_CUTS] + 1;
    coarse->cuts.sent = calloc(count, sizeof(int));
    XFAS_CHECK_ALLOCATED(coarse->cuts.sent, &coarse->device->error);
    int *positions = calloc(count + (size_t)coarse->count, sizeof(int));
    XFAS_CHECK_ALLOCATED(positions, &coarse->device->error);
    list_parents(fine, sent_parents, &coarse->cuts, positions + count, positions);
    xfas_status status = xfas_cuts_trade(coarse->device, fine, sizeof(int), positions, ghost_parents);
    free(positions);
    XFAS_TRY(status);
    place_ghosts(fine, coarse, ghost_parents);
    return XFAS_OK;
}

xfas_status xfas_share_parts(xfas_device *device, const int *firsts, size_t size, void *vector)
{
    xfas_team *team = device->team;
    if (!team || firsts[team->size] == 0)
        return XFAS_OK;
    size_t *edges = team->edges;
    for (int rank = 0; rank <= team->size; rank++)
        edges[rank] = size * (size_t)firsts[rank];
    XFAS_TRY(xfas_team_reserve(device, edges[team->size]));
    memcpy(team->space + edges[team->rank], (char *)vector + edges[team->rank],
           edges[team->rank + 1] - edges[team->rank]);
    XFAS_TRY(xfas_team_share(device));
    memcpy(vector, team->space, edges[team->size]);
    return XFAS_OK;
}

/* Where each rank's items start, if this one has `count`. */
static xfas_status find_firsts(xfas_device *device, int count, int *firsts)
{
    firsts[0] = 0;
    firsts[1] = count;
    if (!device->team)
        return XFAS_OK;
    XFAS_TRY(xfas_team_share_each(device, &count, sizeof count));
    for (int rank = 0; rank < device->team->size; rank++)
        firsts[rank + 1] = firsts[rank] + ((const int *)device->team->space)[rank];
    return XFAS_OK;
}

static xfas_status share_array(xfas_device *device, const int *firsts, size_t size, const void *own, void *whole)
{
    const int *part = firsts + xfas_team_rank(device->team);
    memcpy((char *)whole + size * (size_t)part[0], own, size * (size_t)(part[1] - part[0]));
    return xfas_share_parts(device, firsts, size, whole);
}

/* `numbers` has room for the sent unknowns and the ghosts. */
static xfas_status gather_links(const xfas_graph *own, const int *firsts, int *link_firsts, int *numbers,
                                xfas_graph *whole)
{
    xfas_device *device = own->device;
    int rank = xfas_team_rank(device->team), size = xfas_team_size(device->team);
    int sent = own->cuts.sent_starts[XFAS_CUTS], *ghost_numbers = numbers + sent;
    for (int n = 0; n < sent; n++)
        numbers[n] = firsts[rank] + own->cuts.sent[n];
    XFAS_TRY(xfas_cuts_trade(device, &own->cuts, sizeof(int), numbers, ghost_numbers));
    XFAS_TRY(find_firsts(device, own->starts[own->count], link_firsts));
    XFAS_TRY(xfas_graph_reserve(whole, -1, link_firsts[size]));
    for (int n = 0; n < own->count; n++)
        whole->starts[firsts[rank] + n + 1] = link_firsts[rank] + own->starts[n + 1];
    for (int at = 0; at < own->starts[own->count]; at++) {
        int other = own->neighbours[at];
        whole->neighbours[link_firsts[rank] + at] =
            other < own->count ? firsts[rank] + other : ghost_numbers[other - own->count];
    }
    XFAS_TRY(xfas_share_parts(device, firsts, sizeof(int), whole->starts + 1));
    XFAS_TRY(xfas_share_parts(device, link_firsts, sizeof(int), whole->neighbours));
    return share_array(device, link_firsts, sizeof(double), own->links, whole->links);
}

xfas_status xfas_graph_gather(const xfas_graph *own, int *firsts, xfas_graph *whole)
{
    xfas_device *device = own->device;
    size_t ranks = (size_t)xfas_team_size(device->team);
    *whole = xfas_graph_over(device, (xfas_box){{0}, {own->extent[0], own->extent[1], own->extent[2]}}, own->extent,
                             own->periodic);
    XFAS_TRY(find_firsts(device, own->count, firsts));
    XFAS_TRY(xfas_graph_allocate(whole, firsts[ranks]));
    XFAS_TRY(share_array(device, firsts, sizeof *own->ground, own->ground, whole->ground));
    XFAS_TRY(share_array(device, firsts, sizeof *own->mass, own->mass, whole->mass));
    XFAS_TRY(share_array(device, firsts, sizeof *own->sides, own->sides, whole->sides));
    XFAS_TRY(share_array(device, firsts, sizeof *own->places, own->places, whole->places));
    int *spare = calloc(ranks + 1 + (size_t)(own->cuts.sent_starts[XFAS_CUTS] + own->cuts.ghost_starts[XFAS_CUTS]),
                        sizeof(int));
    XFAS_CHECK_ALLOCATED(spare, &device->error);
    xfas_status status = gather_links(own, firsts, spare, spare + ranks + 1, whole);
    free(spare);
    return status;
}
