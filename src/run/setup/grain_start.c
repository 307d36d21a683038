#include "run/setup/grain_start.h"

#include "base/sizes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define KEY "grains.initial"

enum {
    USUAL_ORIENTATIONS = 36,
    LEAST_BYTES_OF_CELL = 20 /* that the model takes */
};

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

bool xfas_grain_start_is_noise(const session *run)
{
    return after_word(xfas_case_text(&run->settings, KEY), "noise");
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

static double cells_of(const xfas_grid *grid)
{
    return (double)xfas_grid_cells(grid, 0) * xfas_grid_cells(grid, 1) * xfas_grid_cells(grid, 2);
}

/* The labels of a grid that is far too large are not read, so that the model can say what would fit. */
static bool may_fit(const session *run)
{
    double memory = (double)xfas_device_info_number(xfas_device_about(run->device), XFAS_INFO_MEMORY);
    return LEAST_BYTES_OF_CELL * cells_of(run->grid) <= memory * xfas_team_size(run->request->team);
}

xfas_status xfas_grain_start_count(session *run, grain_start *start, bool keeps_gaps, int *orientations)
{
    *orientations = start->voronoi_points > 0 ? start->voronoi_points : USUAL_ORIENTATIONS;
    if (!start->source || start->is_noise || start->voronoi_points > 0 || !may_fit(run))
        return XFAS_OK;
    const grain_labels *image = &start->image;
    XFAS_TRY(xfas_session_blame(run, KEY, xfas_grain_labels_read(run, start->source, &start->image)));
    bool keeps_labels = image->greatest <= (keeps_gaps ? XFAS_GRAINS_MOST_ORIENTATIONS : USUAL_ORIENTATIONS);
    *orientations = xfas_max(1, keeps_labels ? image->greatest : image->count);
    return XFAS_OK;
}

static xfas_status write_noise(session *run, const grain_start *start, int orientations, xfas_model *model)
{
    for (int n = 1; n <= orientations; n++, start->source->seed++) {
        xfas_label name;
        xfas_field *field;
        snprintf(name.text, sizeof name.text, "eta_%d", n);
        XFAS_TRY(xfas_model_field(model, name.text, &field));
        XFAS_TRY(xfas_source_write(start->source, field, run->error));
    }
    return XFAS_OK;
}

static xfas_status make_image(session *run, grain_start *start, int periodic)
{
    int points = start->voronoi_points;
    if (points == 0)
        return start->image.labels ? XFAS_OK : xfas_grain_labels_read(run, start->source, &start->image);
    XFAS_CHECK_INPUT(points <= cells_of(run->grid), run->error, "%d grains are more than the grid has cells",
                     points);
    return xfas_grain_labels_draw(run, start->source->seed, points, periodic, &start->image);
}

static xfas_status fit_labels(session *run, grain_labels *image, int orientations, int periodic)
{
    if (image->greatest <= orientations)
        return XFAS_OK;
    int greatest = image->greatest, merged;
    if (image->count < greatest)
        XFAS_TRY(xfas_grain_labels_renumber(run, image));
    if (image->count <= orientations) {
        xfas_session_note(run, "the %d labels, which run up to %d, become the orientations 1 to %d in their order",
                          image->count, greatest, image->count);
        return XFAS_OK;
    }
    XFAS_TRY(xfas_grain_labels_share(run, orientations, periodic, image, &merged));
    xfas_label already = {""};
    if (merged > 0)
        snprintf(already.text, sizeof already.text, ", as %d pair%s at the start", merged,
                 merged == 1 ? " does" : "s do");
    xfas_session_warn(run,
                      "%d grains share %d orientation%s. Like ones are kept apart, but they merge if they meet%s. "
                      "Without grains.orientations, each has its own",
                      image->count, orientations, orientations == 1 ? "" : "s", already.text);
    return XFAS_OK;
}

typedef struct {
    const grain_labels *image;
    double empty;
} label_job;

static xfas_status copy_labels(xfas_block *block, void *context)
{
    label_job *job = context;
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        *value = *xfas_label_at(job->image, i, j, k);
        job->empty += *value++ == 0;
    }
    return XFAS_OK;
}

static xfas_status write_labels(session *run, grain_start *start, int orientations, int periodic, xfas_model *model)
{
    xfas_field *field;
    label_job job = {.image = &start->image};
    XFAS_TRY(xfas_model_field(model, "orientation", &field));
    XFAS_TRY(make_image(run, start, periodic));
    XFAS_TRY(fit_labels(run, &start->image, orientations, periodic));
    XFAS_TRY(xfas_fill_blocks(field, copy_labels, &job, run->error));
    XFAS_TRY(xfas_ranks_sum(run->device, &job.empty, 1));
    if (job.empty > 0)
        xfas_session_warn(run,
                          "%.0f cells have orientation 0, so they start empty and their neighbours grow into them",
                          job.empty);
    return xfas_grains_take_labels(model);
}

xfas_status xfas_grain_start_write(session *run, grain_start *start, int periodic, xfas_model *model)
{
    int orientations = (int)xfas_case_number(&run->settings, "grains.orientations");
    xfas_status status = start->is_noise ? write_noise(run, start, orientations, model)
                                         : write_labels(run, start, orientations, periodic, model);
    xfas_grain_labels_release(&start->image);
    return xfas_session_blame(run, KEY, status);
}
