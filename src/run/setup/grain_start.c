#include "run/setup/grain_start.h"

#include "base/random.h"
#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define KEY "grains.initial"

/* What follows `word`, if the text starts with it. */
static const char *after_word(const char *text, const char *word)
{
    size_t length = strcspn(text, " \t");
    return length == strlen(word) && strncasecmp(text, word, length) == 0
               ? text + length + strspn(text + length, " \t")
               : NULL;
}

static xfas_status read_amount(session *run, key_kind kind, const char *text, double *amount)
{
    int count;
    return xfas_session_blame(
        run, KEY,
        xfas_parse_numbers(&(case_key){.kind = kind, .sign = POSITIVE}, text, amount, &count, run->error));
}

xfas_status xfas_grain_start_open(session *run, grain_start *start)
{
    const char *text = xfas_case_text(&run->settings, KEY), *noise = after_word(text, "noise"),
               *voronoi = after_word(text, "voronoi");
    XFAS_TRY(xfas_session_source(run, KEY, noise || voronoi ? "random" : text, &start->source));
    double amount[3] = {0.001};
    if (voronoi && !*voronoi)
        return xfas_session_blame(
            run, KEY, XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "say how many grains, as in voronoi 200"));
    if (voronoi || (noise && *noise))
        XFAS_TRY(read_amount(run, voronoi ? KEY_INTEGER : KEY_NUMBER, voronoi ? voronoi : noise, amount));
    start->is_noise = noise;
    start->voronoi_points = voronoi ? (int)amount[0] : 0;
    if (noise) {
        start->source->low = -amount[0];
        start->source->high = amount[0];
    }
    return XFAS_OK;
}

typedef struct {
    session *run;
    const grain_start *start;
    int cells[3], periodic, orientations;
    int first[3], length[3]; /* of this rank's part, which the two arrays cover */
    size_t count;
    short *labels;
    float *distances; /* squared, from the nearest Voronoi point so far */
    int wanted;       /* the orientation that is being written */
    double amplitude;
} label_job;

static short *label_at(const label_job *job, int i, int j, int k)
{
    return job->labels + i +
           (ptrdiff_t)job->length[0] * (j - job->first[1] + (ptrdiff_t)job->length[1] * (k - job->first[2]));
}

static bool is_own(const label_job *job, int axis, int index)
{
    return index >= job->first[axis] && index < job->first[axis] + job->length[axis];
}

/* Point n claims the cells within `reach` that no nearer one has. */
static void claim_around(label_job *job, int n, double reach)
{
    double centre[3], spacing[3];
    xfas_block box = {0};
    for (int a = 0; a < 3; a++) {
        spacing[a] = a < job->run->dimensions ? xfas_grid_spacing(job->run->grid, a) : 0;
        centre[a] = job->cells[a] * xfas_random(job->start->source->seed, 3 * (uint64_t)n + (uint64_t)a) - 0.5;
        double span = fmin(reach / spacing[a], job->cells[a]) + 1;
        bool wraps = job->periodic >> a & 1;
        box.first[a] = (int)fmax(centre[a] - span, wraps ? -job->cells[a] : 0);
        box.count[a] = (int)fmin(centre[a] + span + 1, (1 + wraps) * job->cells[a]) - box.first[a];
    }
    XFAS_FOR_BOX (&box, i, j, k) {
        int row = (j + job->cells[1]) % job->cells[1], plane = (k + job->cells[2]) % job->cells[2];
        if (!is_own(job, 1, row) || !is_own(job, 2, plane))
            break;
        double x = (i - centre[0]) * spacing[0], y = (j - centre[1]) * spacing[1], z = (k - centre[2]) * spacing[2];
        short *label = label_at(job, (i + job->cells[0]) % job->cells[0], row, plane);
        float *nearest = job->distances + (label - job->labels),
              distance = (float)((x * x + y * y + z * z) / (reach * reach));
        if (distance < *nearest) {
            *nearest = distance;
            *label = (short)(1 + n % job->orientations);
        }
    }
}

static xfas_status draw_voronoi(label_job *job)
{
    const xfas_grid *grid = job->run->grid;
    int points = job->start->voronoi_points;
    XFAS_CHECK_INPUT(points <= (double)job->cells[0] * job->cells[1] * job->cells[2], job->run->error,
                     "%d grains are more than the grid has cells", points);
    job->distances = malloc(job->count * sizeof *job->distances);
    XFAS_CHECK_ALLOCATED(job->distances, job->run->error);
    double reach = pow(xfas_grid_size(grid, 0) * xfas_grid_size(grid, 1) * xfas_grid_size(grid, 2) / points,
                       1.0 / job->run->dimensions);
    for (double gaps = 1; gaps > 0;) {
        reach *= 1.5;
        for (size_t n = 0; n < job->count; n++)
            job->distances[n] = 1;
        for (int n = 0; n < points; n++)
            claim_around(job, n, reach);
        gaps = 0;
        for (size_t n = 0; n < job->count; n++)
            gaps += job->distances[n] == 1;
        XFAS_TRY(xfas_ranks_sum(job->run->device, &gaps, 1));
    }
    return XFAS_OK;
}

static xfas_status read_labels(xfas_block *block, void *context)
{
    label_job *job = context;
    XFAS_TRY(xfas_source_sample(block, job->start->source));
    const double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        double label = round(*value);
        XFAS_CHECK_INPUT(fabs(*value - label) < 1e-6 && fabs(label) <= job->orientations, job->run->error,
                         "the value at index %s is %g, but an orientation is a whole number from 1 to "
                         "grains.orientations = %d, or its negative",
                         xfas_label_index(xfas_grid_dimensions(block->grid), (int[]){i, j, k}).text, *value,
                         job->orientations);
        *label_at(job, i, j, k) = (short)label;
        value++;
    }
    return XFAS_OK;
}

static xfas_status fill_orientation(xfas_block *block, void *context)
{
    const label_job *job = context;
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        int label = *label_at(job, i, j, k);
        *value++ = label == job->wanted ? job->amplitude : label == -job->wanted ? -job->amplitude : 0;
    }
    return XFAS_OK;
}

static xfas_status eta_of(xfas_model *model, int orientation, xfas_field **field)
{
    return xfas_model_field(model, xfas_model_name(model, XFAS_MODEL_STATE_FIELDS, orientation - 1), field);
}

static xfas_status write_labels(label_job *job, xfas_model *model)
{
    xfas_error *error = job->run->error;
    xfas_field *field;
    XFAS_TRY(eta_of(model, 1, &field));
    for (int axis = 0; axis < 3; axis++) {
        job->cells[axis] = xfas_field_extent(field, axis);
        job->first[axis] = xfas_field_first(field, axis);
        job->count *= (size_t)(job->length[axis] = xfas_field_count(field, axis));
    }
    job->labels = calloc(job->count, sizeof *job->labels);
    XFAS_CHECK_ALLOCATED(job->labels, error);
    XFAS_TRY(job->start->voronoi_points ? draw_voronoi(job) : xfas_visit_blocks(field, read_labels, job, error));
    double empty = 0;
    for (size_t n = 0; n < job->count; n++)
        empty += job->labels[n] == 0;
    XFAS_TRY(xfas_ranks_sum(job->run->device, &empty, 1));
    if (empty > 0)
        xfas_session_warn(job->run,
                          "%.0f cells have orientation 0, so they start empty and their neighbours grow into them",
                          empty);
    for (job->wanted = 1; job->wanted <= job->orientations; job->wanted++) {
        XFAS_TRY(eta_of(model, job->wanted, &field));
        XFAS_TRY(xfas_fill_blocks(field, fill_orientation, job, error));
    }
    return XFAS_OK;
}

xfas_status xfas_grain_start_write(session *run, const grain_start *start, int periodic, double amplitude,
                                   xfas_model *model)
{
    label_job job = {.run = run,
                     .start = start,
                     .periodic = periodic,
                     .orientations = (int)xfas_case_number(&run->settings, "grains.orientations"),
                     .count = 1,
                     .amplitude = amplitude};
    for (int n = 1; start->is_noise && n <= job.orientations; n++, start->source->seed++) {
        xfas_field *field;
        XFAS_TRY(eta_of(model, n, &field));
        XFAS_TRY(xfas_session_blame(run, KEY, xfas_source_write(start->source, field, run->error)));
    }
    if (start->is_noise)
        return XFAS_OK;
    xfas_status status = write_labels(&job, model);
    free(job.labels);
    free(job.distances);
    return xfas_session_blame(run, KEY, status);
}
