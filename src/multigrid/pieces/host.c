/* Tiers on the host, in double precision, and the bridge that leads to them from the device. */
#include "multigrid/pieces/tier.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    xfas_tier tier;
    xfas_graph graph;
    double *values[XFAS_TIER_VECTORS];
} host_tier;

static double *vector_of(xfas_tier *tier, xfas_vector which)
{
    return ((host_tier *)tier)->values[which];
}

static const xfas_graph *graph_of(const xfas_tier *tier)
{
    return &((const host_tier *)tier)->graph;
}

/* (A z)[n] */
static inline double outflow(const xfas_tier *tier, const double *z, int n, double *diagonal)
{
    const xfas_graph *graph = graph_of(tier);
    double links = graph->ground[n] + tier->settings->a * graph->mass[n], sum = links * z[n];
    for (int at = graph->starts[n]; at < graph->starts[n + 1]; at++) {
        sum += graph->links[at] * (z[n] - z[graph->neighbours[at]]);
        links += graph->links[at];
    }
    *diagonal = links;
    return sum;
}

static xfas_status clear(xfas_tier *tier, xfas_vector z)
{
    memset(vector_of(tier, z), 0, (size_t)graph_of(tier)->count * sizeof(double));
    return XFAS_OK;
}

static xfas_status sweep(xfas_tier *tier, xfas_vector which, bool backwards)
{
    double *z = vector_of(tier, which), *r = vector_of(tier, XFAS_RESIDUAL), diagonal;
    for (int turn = 0, count = graph_of(tier)->count; turn < count; turn++) {
        int n = backwards ? count - 1 - turn : turn;
        double left = r[n] - outflow(tier, z, n, &diagonal);
        z[n] += diagonal > 0 ? left / diagonal : 0;
    }
    return XFAS_OK;
}

static xfas_status restrict_residual(xfas_tier *tier, xfas_vector which, bool after_sweep)
{
    (void)after_sweep;
    const xfas_graph *graph = graph_of(tier);
    double *z = vector_of(tier, which), *r = vector_of(tier, XFAS_RESIDUAL), diagonal;
    XFAS_TRY(clear(tier->coarser, XFAS_RESIDUAL));
    for (int n = 0; n < graph->count; n++)
        if (graph->parents[n] >= 0)
            vector_of(tier->coarser, XFAS_RESIDUAL)[graph->parents[n]] += r[n] - outflow(tier, z, n, &diagonal);
    return XFAS_OK;
}

static xfas_status correct(xfas_tier *tier, xfas_vector which)
{
    const xfas_graph *graph = graph_of(tier);
    for (int n = 0; n < graph->count; n++)
        if (graph->parents[n] >= 0)
            vector_of(tier, which)[n] += vector_of(tier->coarser, XFAS_DIRECTION)[graph->parents[n]];
    return XFAS_OK;
}

static xfas_status multiply(xfas_tier *tier, xfas_vector which, xfas_products *products)
{
    double *z = vector_of(tier, which), *other = vector_of(tier, xfas_other_vector(which));
    double *r = vector_of(tier, XFAS_RESIDUAL), diagonal;
    xfas_products sums = {0};
    for (int n = 0; n < graph_of(tier)->count; n++) {
        double image = outflow(tier, z, n, &diagonal);
        sums.curvature += z[n] * image;
        sums.overlap += other[n] * image;
        sums.descent += z[n] * r[n];
        sums.other_descent += other[n] * r[n];
        other[n] = which == XFAS_DIRECTION ? image : other[n];
    }
    *products = sums;
    return XFAS_OK;
}

static xfas_status combine(xfas_tier *tier, xfas_vector which, double y_factor, double x_factor)
{
    double *y = vector_of(tier, which), *x = vector_of(tier, XFAS_CORRECTION);
    for (int n = 0; n < graph_of(tier)->count; n++)
        y[n] = y_factor * y[n] + x_factor * x[n];
    return XFAS_OK;
}

static xfas_status isolate(xfas_tier *tier, xfas_vector z)
{
    const xfas_graph *graph = graph_of(tier);
    for (int n = 0; n < graph->count; n++) {
        bool floats = graph->starts[n] == graph->starts[n + 1] && graph->ground[n] == 0 && graph->mass[n] > 0;
        vector_of(tier, z)[n] = floats ? vector_of(tier, XFAS_RESIDUAL)[n] / graph->mass[n] : 0;
    }
    return XFAS_OK;
}

static void release(xfas_tier *tier)
{
    xfas_graph_release(&((host_tier *)tier)->graph);
    for (int n = 0; n < XFAS_TIER_VECTORS; n++)
        free(vector_of(tier, (xfas_vector)n));
}

xfas_status xfas_host_tier_create(const xfas_tier_settings *settings, xfas_graph *graph, xfas_tier **tier)
{
    static const xfas_tier_ops ops = {.clear = clear,
                                      .sweep = sweep,
                                      .restrict_residual = restrict_residual,
                                      .correct = correct,
                                      .multiply = multiply,
                                      .combine = combine,
                                      .isolate = isolate,
                                      .release = release};
    host_tier *self = calloc(1, sizeof *self);
    XFAS_CHECK_ALLOCATED(self, &settings->device->error);
    *self = (host_tier){.tier = {.ops = &ops, .settings = settings}, .graph = *graph};
    *graph = (xfas_graph){0};
    *tier = &self->tier;
    for (int n = 0; n < XFAS_TIER_VECTORS; n++) {
        self->values[n] = calloc((size_t)self->graph.count + 1, sizeof(double));
        XFAS_CHECK_ALLOCATED(self->values[n], &settings->device->error);
    }
    return XFAS_OK;
}

typedef struct {
    xfas_tier tier;
    int *firsts;   /* of each rank's unknowns, when they are put one after another */
    int *numbers;  /* that those have on the host's tier */
    void *passing; /* them all, in the precision of the device's vectors */
} bridge;

static xfas_status move_own_part(bridge *self, xfas_vector which)
{
    xfas_device *device = self->tier.settings->device;
    const xfas_buffer *buffer = &self->tier.vectors[which];
    const int *part = self->firsts + xfas_team_rank(device->team);
    size_t size = xfas_size_of(self->tier.settings->precision), bytes = size * (size_t)(part[1] - part[0]);
    void *own = (char *)self->passing + size * (size_t)part[0];
    bool reads = which == XFAS_RESIDUAL;
    if (!device->queue)
        memcpy(reads ? own : buffer->host, reads ? buffer->host : own, bytes);
    else if (bytes > 0) /* what is sent stays as it is until the next read has ended */
        return reads ? xfas_buffer_read(device, buffer, 0, bytes, own)
                     : xfas_buffer_send(device, buffer, 0, bytes, own);
    return XFAS_OK;
}

static xfas_status hand_down(xfas_tier *tier)
{
    bridge *self = (bridge *)tier;
    xfas_precision precision = tier->settings->precision;
    XFAS_TRY(move_own_part(self, XFAS_RESIDUAL));
    XFAS_TRY(xfas_share_parts(tier->settings->device, self->firsts, xfas_size_of(precision), self->passing));
    for (int n = 0; n < graph_of(tier->coarser)->count; n++)
        vector_of(tier->coarser, XFAS_RESIDUAL)[self->numbers[n]] =
            xfas_real_get(precision, self->passing, (size_t)n);
    return XFAS_OK;
}

static xfas_status hand_up(xfas_tier *tier)
{
    bridge *self = (bridge *)tier;
    const int *part = self->firsts + xfas_team_rank(tier->settings->device->team);
    for (int n = part[0]; n < part[1]; n++)
        xfas_real_put(tier->settings->precision, self->passing, (size_t)n,
                      vector_of(tier->coarser, XFAS_DIRECTION)[self->numbers[n]]);
    return move_own_part(self, XFAS_DIRECTION);
}

static void release_bridge(xfas_tier *tier)
{
    bridge *self = (bridge *)tier;
    free(self->firsts);
    free(self->numbers);
    free(self->passing);
}

/* Sorting gives the host the same order for any number of ranks. */
static xfas_status gather(bridge *self, xfas_graph *graph, xfas_graph *whole)
{
    xfas_device *device = graph->device;
    size_t size = xfas_size_of(self->tier.settings->precision);
    XFAS_TRY(xfas_buffer_create(device, size * ((size_t)graph->count + 1), &self->tier.vectors[XFAS_RESIDUAL]));
    XFAS_TRY(xfas_buffer_create(device, size * ((size_t)graph->count + 1), &self->tier.vectors[XFAS_DIRECTION]));
    self->firsts = calloc((size_t)xfas_team_size(device->team) + 1, sizeof(int));
    XFAS_CHECK_ALLOCATED(self->firsts, &device->error);
    XFAS_TRY(xfas_graph_gather(graph, self->firsts, whole));
    xfas_graph_release(graph);
    XFAS_TRY(xfas_graph_sort(whole, graph));
    self->numbers = whole->parents;
    whole->parents = NULL;
    self->passing = calloc((size_t)graph->count + 1, size);
    XFAS_CHECK_ALLOCATED(self->passing, &device->error);
    return XFAS_OK;
}

xfas_status xfas_bridge_create(const xfas_tier_settings *settings, xfas_graph *graph, xfas_tier **tier)
{
    static const xfas_tier_ops ops = {.hand_down = hand_down, .hand_up = hand_up, .release = release_bridge};
    bridge *self = calloc(1, sizeof *self);
    XFAS_CHECK_ALLOCATED(self, &settings->device->error);
    self->tier = (xfas_tier){.ops = &ops, .settings = settings};
    *tier = &self->tier;
    xfas_graph whole = {0};
    xfas_status status = gather(self, graph, &whole);
    xfas_graph_release(&whole);
    return status;
}
