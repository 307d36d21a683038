#include "multigrid/pieces/graph.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Pages that stay untouched cost nothing. */
enum {
    LINKS_AT_FIRST = 7
};

xfas_graph xfas_graph_over(xfas_device *device, xfas_box blocks, const int *extent, int periodic)
{
    xfas_graph graph = {
        .device = device, .blocks = blocks, .periodic = periodic, .colours = 2, .cuts.peers = {-1, -1, -1, -1}};
    for (int axis = 0; axis < 3; axis++) {
        graph.extent[axis] = extent[axis];
        if ((periodic >> axis & 1) && extent[axis] > 1 && extent[axis] % 2)
            graph.colours = 3;
    }
    return graph;
}

xfas_status xfas_graph_check_index(const xfas_graph *graph, int64_t index)
{
    XFAS_CHECK(index < INT_MAX - 2 * XFAS_LIST_ROW, &graph->device->error, XFAS_ERROR_MEMORY,
               "a coarse level would have over 2^31 links; take a smaller grid, or more ranks");
    return XFAS_OK;
}

xfas_status xfas_graph_allocate(xfas_graph *graph, int64_t count)
{
    XFAS_TRY(xfas_graph_check_index(graph, count));
    size_t entries = (size_t)count + 1;
    graph->count = (int)count;
    graph->room = LINKS_AT_FIRST * entries;
    graph->starts = xfas_host_allocate(entries * sizeof *graph->starts);
    graph->neighbours = xfas_host_allocate(graph->room * sizeof *graph->neighbours);
    graph->links = xfas_host_allocate(graph->room * sizeof *graph->links);
    graph->ground = xfas_host_allocate(entries * sizeof *graph->ground);
    graph->mass = xfas_host_allocate(entries * sizeof *graph->mass);
    graph->sides = xfas_host_allocate(entries * sizeof *graph->sides);
    graph->places = xfas_host_allocate(entries * sizeof *graph->places);
    XFAS_CHECK_ALLOCATED(graph->starts && graph->neighbours && graph->links && graph->ground && graph->mass &&
                             graph->sides && graph->places,
                         &graph->device->error);
    graph->starts[0] = 0;
    return XFAS_OK;
}

xfas_status xfas_graph_reserve(xfas_graph *graph, int n, int more)
{
    size_t needed = (size_t)graph->starts[n + 1] + (size_t)more;
    XFAS_TRY(xfas_graph_check_index(graph, (int64_t)needed));
    if (needed <= graph->room)
        return XFAS_OK;
    graph->room = needed + needed / 2;
    int *neighbours = realloc(graph->neighbours, graph->room * sizeof *neighbours);
    XFAS_CHECK_ALLOCATED(neighbours, &graph->device->error);
    graph->neighbours = neighbours;
    double *links = realloc(graph->links, graph->room * sizeof *links);
    XFAS_CHECK_ALLOCATED(links, &graph->device->error);
    graph->links = links;
    return XFAS_OK;
}

void xfas_graph_release(xfas_graph *graph)
{
    void *arrays[] = {graph->starts,  graph->neighbours,   graph->links,   graph->ground,
                      graph->mass,    graph->sides,        graph->places,  graph->cuts.sent,
                      graph->parents, graph->child_starts, graph->children};
    for (int n = 0; n < XFAS_LENGTH(arrays); n++)
        free(arrays[n]);
    *graph = (xfas_graph){0};
}
