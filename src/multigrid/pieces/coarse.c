/* Building the coarse tiers. Large ones run on the device. A K-cycle visits small ones so often that launches would
 * cost more than their work, so the host takes those, whole on every rank. */
#include "multigrid/pieces/tier.h"

#include <stdlib.h>

/* A tier takes two steps if the work of all its visits is then at most this share of that of the tier before, on
 * average. That bounds the cost of a cycle even where levels shrink slowly. */
#define WORK_SHARE 0.8

typedef struct {
    const xfas_tier_settings *settings;
    xfas_pockets *pockets;
    xfas_graph graph, coarse;
    xfas_tier **next;
    double visits, allowed_work;
} descent;

/* Goes on to the coarser graph, once the tier of the present one has been made. */
static void move_down(descent *job, double count)
{
    xfas_tier *tier = *job->next;
    job->allowed_work *= WORK_SHARE;
    tier->steps = 2 * job->visits * count <= job->allowed_work ? 2 : 1;
    job->visits *= tier->steps;
    job->next = &tier->coarser;
    xfas_graph_release(&job->graph);
    job->graph = job->coarse;
    job->coarse = (xfas_graph){0};
}

static xfas_status build_on_device(descent *job)
{
    xfas_device *device = job->settings->device;
    for (;;) {
        const int *extent = job->graph.extent;
        double count = job->graph.count, too_many = count > (double)device->small_cells / 4;
        XFAS_TRY(xfas_ranks_sum(device, &count, 1));
        XFAS_TRY(xfas_ranks_greatest(device, &too_many, 1));
        if (!device->queue || too_many == 0 || (extent[0] == 1 && extent[1] == 1 && extent[2] == 1))
            return XFAS_OK;
        XFAS_TRY(xfas_graph_merge(&job->graph, &job->coarse, job->pockets));
        XFAS_TRY(xfas_list_tier_create(job->settings, &job->graph, &job->coarse, job->next));
        move_down(job, count);
    }
}

static xfas_status build(descent *job)
{
    xfas_device *device = job->settings->device;
    XFAS_TRY(build_on_device(job));
    XFAS_TRY(xfas_ranks_sum(device, &job->pockets->floating, 1));
    XFAS_TRY(xfas_ranks_sum(device, &job->pockets->lone, 1));
    XFAS_TRY(xfas_ranks_sum(device, job->pockets->mass_touching, XFAS_LENGTH(job->pockets->mass_touching)));
    XFAS_TRY(xfas_bridge_create(job->settings, &job->graph, job->next));
    job->next = &(*job->next)->coarser;
    do {
        double count = job->graph.count;
        XFAS_TRY(xfas_graph_merge(&job->graph, &job->coarse, job->pockets));
        XFAS_TRY(xfas_host_tier_create(job->settings, &job->graph, job->next));
        move_down(job, count);
    } while (job->graph.count > 0);
    return XFAS_OK;
}

xfas_status xfas_tiers_create(const xfas_tier_settings *settings, xfas_graph *graph, double above,
                              xfas_pockets *pockets, xfas_tier **first)
{
    descent job = {.settings = settings,
                   .pockets = pockets,
                   .graph = *graph,
                   .next = first,
                   .visits = 1,
                   .allowed_work = above};
    *graph = (xfas_graph){0};
    xfas_status status = build(&job);
    xfas_graph_release(&job.graph);
    xfas_graph_release(&job.coarse);
    return status;
}

void xfas_tiers_release(xfas_tier *first)
{
    while (first) {
        xfas_tier *coarser = first->coarser;
        for (int n = 0; n < XFAS_TIER_VECTORS; n++)
            xfas_buffer_release(first->settings->device, &first->vectors[n]);
        first->ops->release(first);
        free(first);
        first = coarser;
    }
}
