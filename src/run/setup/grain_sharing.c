/* Sharing a few orientations among many grains. Each grain in turn takes the one whose nearest other holder is the
 * most neighbours away. */
#include "run/setup/grain_labels.h"

#include "base/pairs.h"

#include <stdlib.h>

enum {
    MOST_VISITS = 400, /* of one search; grains beyond are too far away to matter */
    SWEEPS = 2         /* in the second, each grain sees the choices of all the others */
};

/* Grains and orientations count from 1. */
typedef struct {
    int grains, orientations;
    xfas_pairs touching;
    size_t *starts; /* grain g has the neighbours from starts[g] to starts[g + 1] */
    int *neighbours;
    int *chosen;
    int *grain_seen, *orientation_seen; /* by which search */
    int search, turn;
} sharing;

static bool find_touching(const grain_labels *image, int periodic, xfas_pairs *touching)
{
    xfas_block all = {.count = {image->length[0], image->length[1], image->length[2]}};
    XFAS_FOR_BOX (&all, i, j, k)
        for (int axis = 0; axis < 3; axis++) {
            int own = abs(*xfas_label_at(image, i, j, k)),
                other = abs(*xfas_label_beside(image, periodic, (int[]){i, j, k}, 2 * axis + 1));
            if (own != other && own != 0 && other != 0 && !xfas_pairs_add(touching, own, other))
                return false;
        }
    return true;
}

/* Counting up to the ends of the lists and then filling them backwards leaves their starts. */
static void list_neighbours(sharing *job)
{
    const xfas_pairs *touching = &job->touching;
    for (size_t n = 0; n < touching->room; n++)
        for (int end = 0; end < 2 && touching->places[n][0] != 0; end++)
            job->starts[touching->places[n][end]]++;
    for (int grain = 1; grain <= job->grains + 1; grain++)
        job->starts[grain] += job->starts[grain - 1];
    for (size_t n = 0; n < touching->room; n++)
        for (int end = 0; end < 2 && touching->places[n][0] != 0; end++)
            job->neighbours[--job->starts[touching->places[n][end]]] = touching->places[n][!end];
}

/* Searches outwards. The orientation that it meets last is the farthest, unless it never meets some. */
static int farthest_orientation(sharing *job, int grain)
{
    int queue[MOST_VISITS] = {grain}, queued = 1, unseen = job->orientations;
    job->grain_seen[grain] = ++job->search;
    for (int head = 0; head < queued; head++)
        for (size_t n = job->starts[queue[head]]; n < job->starts[queue[head] + 1]; n++) {
            int other = job->neighbours[n], orientation = job->chosen[other];
            if (job->grain_seen[other] == job->search || (head > 0 && queued == MOST_VISITS))
                continue;
            job->grain_seen[other] = job->search;
            if (queued < MOST_VISITS)
                queue[queued++] = other;
            if (orientation != 0 && job->orientation_seen[orientation] != job->search && --unseen == 0)
                return orientation;
            job->orientation_seen[orientation] = job->search;
        }
    do
        job->turn = job->turn % job->orientations + 1;
    while (job->orientation_seen[job->turn] == job->search);
    return job->turn;
}

static xfas_status share(sharing *job, int periodic, grain_labels *image, int *merged, xfas_error *error)
{
    XFAS_CHECK_ALLOCATED(find_touching(image, periodic, &job->touching), error);
    job->starts = calloc((size_t)job->grains + 2, sizeof *job->starts);
    job->neighbours = calloc(2 * job->touching.count + 1, sizeof *job->neighbours);
    job->chosen = calloc((size_t)job->grains + 1, sizeof *job->chosen);
    job->grain_seen = calloc((size_t)job->grains + 1, sizeof *job->grain_seen);
    job->orientation_seen = calloc((size_t)job->orientations + 1, sizeof *job->orientation_seen);
    XFAS_CHECK_ALLOCATED(job->starts && job->neighbours && job->chosen && job->grain_seen && job->orientation_seen,
                         error);
    list_neighbours(job);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int grain = 1; grain <= job->grains; grain++)
            job->chosen[grain] = farthest_orientation(job, grain);
    for (size_t n = 0; n < job->touching.room; n++) {
        const int *pair = job->touching.places[n];
        *merged += pair[0] != 0 && job->chosen[pair[0]] == job->chosen[pair[1]];
    }
    for (int *label = image->labels; label < image->labels + image->cells; label++)
        *label = *label < 0 ? -job->chosen[-*label] : job->chosen[*label];
    return XFAS_OK;
}

xfas_status xfas_grain_labels_share(session *run, int orientations, int periodic, grain_labels *image, int *merged)
{
    sharing job = {.grains = image->count, .orientations = orientations};
    *merged = 0;
    xfas_status status = share(&job, periodic, image, merged, run->error);
    xfas_pairs_release(&job.touching);
    free(job.starts);
    free(job.neighbours);
    free(job.chosen);
    free(job.grain_seen);
    free(job.orientation_seen);
    return status;
}
