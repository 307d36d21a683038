/* Voronoi cells around random points. Each point claims the cells within a reach, which grows until none is left.
 */
#include "run/setup/grain_labels.h"

#include "base/random.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    session *run;
    uint64_t seed;
    int cells[3], periodic;
    grain_labels *image;
    float *distances; /* squared and over the reach, from the nearest point so far */
} drawing;

static bool is_covered(const grain_labels *image, int axis, int index)
{
    return index >= image->first[axis] && index < image->first[axis] + image->length[axis];
}

/* Point n claims the cells within `reach` that no nearer one has. */
static void claim_around(drawing *job, int n, double reach)
{
    double centre[3], spacing[3];
    xfas_block box = {0};
    for (int a = 0; a < 3; a++) {
        spacing[a] = a < job->run->dimensions ? xfas_grid_spacing(job->run->grid, a) : 0;
        centre[a] = job->cells[a] * xfas_random(job->seed, 3 * (uint64_t)n + (uint64_t)a) - 0.5;
        double span = fmin(reach / spacing[a], job->cells[a]) + 1;
        bool wraps = job->periodic >> a & 1;
        box.first[a] = (int)fmax(centre[a] - span, wraps ? -job->cells[a] : 0);
        box.count[a] = (int)fmin(centre[a] + span + 1, (1 + wraps) * job->cells[a]) - box.first[a];
    }
    XFAS_FOR_BOX (&box, i, j, k) {
        int row = (j + job->cells[1]) % job->cells[1], plane = (k + job->cells[2]) % job->cells[2];
        if (!is_covered(job->image, 1, row) || !is_covered(job->image, 2, plane))
            break;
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

static xfas_status draw(drawing *job, int points)
{
    const xfas_grid *grid = job->run->grid;
    size_t cells = job->image->cells;
    double reach = pow(xfas_grid_size(grid, 0) * xfas_grid_size(grid, 1) * xfas_grid_size(grid, 2) / points,
                       1.0 / job->run->dimensions);
    for (double gaps = 1; gaps > 0;) {
        reach *= 1.5;
        for (size_t n = 0; n < cells; n++)
            job->distances[n] = 1;
        for (int n = 0; n < points; n++)
            claim_around(job, n, reach);
        gaps = 0;
        for (size_t n = 0; n < cells; n++)
            gaps += job->distances[n] == 1;
        XFAS_TRY(xfas_ranks_sum(job->run->device, &gaps, 1));
    }
    return XFAS_OK;
}

xfas_status xfas_grain_labels_draw(session *run, uint64_t seed, int points, int periodic, grain_labels *image)
{
    drawing job = {.run = run,
                   .seed = seed,
                   .periodic = periodic,
                   .image = image,
                   .distances = malloc(image->cells * sizeof *job.distances)};
    XFAS_CHECK_ALLOCATED(job.distances, run->error);
    for (int axis = 0; axis < 3; axis++)
        job.cells[axis] = xfas_grid_cells(run->grid, axis);
    image->count = image->greatest = points;
    xfas_status status = draw(&job, points);
    free(job.distances);
    return status;
}
