/* Voronoi cells around random points. Each point claims the cells within a reach, which grows until none is left.
 */
#include "run/setup/grain_labels.h"

#include "base/random.h"

#include <math.h>
#include <stdlib.h>

#define JOINED (-1.0F)

typedef struct {
    session *run;
    uint64_t seed;
    const int *cells;
    int periodic;
    grain_labels *image;
    float *distances; /* squared and over the reach, from the nearest point so far; later JOINED */
} drawing;

/* Point n claims the cells within `reach` that no nearer one has. */
static void claim_around(drawing *job, int n, double reach)
{
    double centre[3], spacing[3];
    xfas_block box = {0};
    for (int a = 0; a < 3; a++) {
        spacing[a] = job->cells[a] > 1 ? xfas_grid_spacing(job->run->grid, a) : 0;
        centre[a] = job->cells[a] * xfas_random(job->seed, 3 * (uint64_t)n + (uint64_t)a) - 0.5;
        double span = fmin(reach / spacing[a], job->cells[a]) + 1;
        bool wraps = job->periodic >> a & 1;
        box.first[a] = (int)fmax(centre[a] - span, wraps ? -job->cells[a] : 0);
        box.count[a] = (int)fmin(centre[a] + span + 1, (1 + wraps) * job->cells[a]) - box.first[a];
    }
    XFAS_FOR_BOX (&box, i, j, k) {
        int row = (j + job->cells[1]) % job->cells[1], plane = (k + job->cells[2]) % job->cells[2];
        double x = (i - centre[0]) * spacing[0], y = (j - centre[1]) * spacing[1], z = (k - centre[2]) * spacing[2];
        int *label = xfas_label_at(job->image, (i + job->cells[0]) % job->cells[0], row, plane);
        float *nearest = job->distances + (label - job->image->labels),
              distance = (float)((x * x + y * y + z * z) / (reach * reach));
        if (distance < *nearest) {
            *nearest = distance;
            *label = 1 + n;
        }
    }
}

static void draw(drawing *job, int points)
{
    const xfas_grid *grid = job->run->grid;
    size_t cells = job->image->cells;
    double volume = 1, dimensions = 0;
    for (int axis = 0; axis < 3; axis++) {
        volume *= job->cells[axis] > 1 ? xfas_grid_size(grid, axis) : 1;
        dimensions += job->cells[axis] > 1;
    }
    double reach = pow(volume / points, 1 / fmax(dimensions, 1));
    for (size_t gaps = 1; gaps > 0;) {
        reach *= 1.5;
        for (size_t n = 0; n < cells; n++)
            job->distances[n] = 1;
        for (int n = 0; n < points; n++)
            claim_around(job, n, reach);
        gaps = 0;
        for (size_t n = 0; n < cells; n++)
            gaps += job->distances[n] == 1;
    }
}

/* Joins the cells beside a joined one of their label; or with `adopts` beside any, whose label they then take. */
static bool join_more(drawing *job, bool goes_back, bool adopts)
{
    grain_labels *image = job->image;
    bool has_joined = false;
    for (size_t turn = 0; turn < image->cells; turn++) {
        size_t n = goes_back ? image->cells - 1 - turn : turn;
        if (job->distances[n] == JOINED)
            continue;
        size_t row = n / (size_t)job->cells[0];
        const int cell[] = {(int)(n % (size_t)job->cells[0]), (int)(row % (size_t)job->cells[1]),
                            (int)(row / (size_t)job->cells[1])};
        for (int side = 0; side < 6 && job->distances[n] != JOINED; side++) {
            const int *other = xfas_label_beside(image, job->periodic, cell, side);
            if (job->distances[other - image->labels] == JOINED && (adopts || *other == image->labels[n])) {
                image->labels[n] = *other;
                job->distances[n] = JOINED;
                has_joined = true;
            }
        }
    }
    return has_joined;
}

/* A sharp tip may touch the rest of its Voronoi cell at a corner alone, and would count as a grain. So whatever is
 * not joined by faces to the cell nearest its point goes to a neighbour. */
static void remove_tips(drawing *job, int points, size_t *cores)
{
    const grain_labels *image = job->image;
    for (size_t n = 0; n < image->cells; n++) {
        size_t *core = &cores[image->labels[n] - 1]; /* 1 more than its index */
        if (*core == 0 || job->distances[n] < job->distances[*core - 1])
            *core = n + 1;
    }
    for (int point = 0; point < points; point++)
        if (cores[point] > 0)
            job->distances[cores[point] - 1] = JOINED;
    for (int adopts = 0; adopts < 2; adopts++)
        for (bool goes_back = false; join_more(job, goes_back, adopts);)
            goes_back = !goes_back;
}

xfas_status xfas_grain_labels_draw(session *run, uint64_t seed, int points, int periodic, grain_labels *image)
{
    XFAS_TRY(xfas_grain_labels_allocate(run, image));
    drawing job = {.run = run,
                   .seed = seed,
                   .cells = image->length,
                   .periodic = periodic,
                   .image = image,
                   .distances = calloc(image->cells, sizeof *job.distances)};
    size_t *cores = calloc((size_t)points, sizeof *cores);
    bool has_room = job.distances && cores;
    if (has_room) {
        draw(&job, points);
        remove_tips(&job, points, cores);
    }
    image->count = image->greatest = points;
    free(job.distances);
    free(cores);
    XFAS_CHECK_ALLOCATED(has_room, run->error);
    return XFAS_OK;
}
