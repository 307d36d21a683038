/* The fields that a run reads: opening them, and telling how they were read. */
#include "base/random.h"
#include "run/session.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A picture that spans less than this, from black to white, is probably a mask of small whole numbers. */
#define DIM_PICTURE 0.05

const source_function *xfas_session_function(const session *run, const char *text)
{
    for (const named_function *named = run->request->functions; named && *text == '@'; named = named->next)
        if (strcmp(text + 1, named->name) == 0)
            return &named->function;
    return NULL;
}

static xfas_status open_source(session *run, const char *key, const char *text, field_source *source)
{
    const source_function *function = xfas_session_function(run, text);
    if (function) {
        *source = (field_source){.function = {function->evaluate, function->context, &run->dimensions, run->error},
                                 .path = xfas_path_join("", text)};
        return XFAS_OK;
    }
    const char *map;
    const case_array *given = xfas_case_find_array(&run->settings, text, &map);
    if (given) {
        *source = (field_source){.array = given->array, .path = xfas_path_join("", text)};
        source->array.owned = NULL;
        return map ? xfas_source_map(source, map, run->error) : XFAS_OK;
    }
    const case_entry *entry = xfas_case_find(&run->settings, key);
    xfas_status status = xfas_source_open(text, entry ? entry->folder : "", source, run->error);
    XFAS_CHECK_INPUT(status == XFAS_OK || *text != '@' || *source->path.text, run->error,
                     "no array called '%.100s' was added to the run, nor a function", text + 1);
    if (status == XFAS_OK && source->array.is_table)
        xfas_session_shape_table(run, &source->array);
    return status;
}

xfas_status xfas_session_source(session *run, const char *key, const char *text, field_source **opened)
{
    XFAS_CHECK_INPUT(run->source_count < SESSION_MAX_SOURCES, run->error, "the case has too many fields");
    field_source *source = *opened = calloc(1, sizeof *source);
    XFAS_CHECK_ALLOCATED(source, run->error);
    const field_source *last = run->source_count > 0 ? run->sources[run->source_count - 1] : NULL;
    run->sources[run->source_count++] = source;
    XFAS_TRY(xfas_session_blame(run, key, open_source(run, key, text, source)));
    /* Each key, and each field within it, draws its own numbers. */
    uint64_t seed = xfas_hash_text((uint64_t)xfas_case_number(&run->settings, "case.seed"), key);
    source->seed = last && strcmp(last->key, key) == 0 ? last->seed + 1 : seed;
    source->key = key;
    source->side = -1;
    source->least = HUGE_VAL;
    source->greatest = -HUGE_VAL;
    return XFAS_OK;
}

static xfas_status fill_from(session *run, field_source *source, xfas_field *field)
{
    XFAS_CHECK_INPUT(!xfas_source_uses_time(source), run->error, "a field that is written cannot depend on t");
    XFAS_TRY(xfas_source_check_shape(source, run->grid, xfas_field_centring(field), run->error));
    return xfas_source_write(source, field, run->error);
}

xfas_status xfas_session_fill(session *run, const char *name, const char *text, xfas_field *field)
{
    int count = run->source_count;
    field_source *source;
    xfas_status status = xfas_session_source(run, name, text, &source);
    if (status == XFAS_OK)
        status = xfas_session_blame(run, name, fill_from(run, source, field));
    if (run->source_count > count) {
        xfas_source_close(run->sources[count]);
        free(run->sources[count]);
        run->source_count = count;
    }
    return status;
}

static bool is_first_to_use(const session *run, int index, char variable)
{
    for (int n = 0; n <= index; n++)
        if (strcmp(run->sources[n]->key, run->sources[index]->key) == 0 && run->sources[n]->formula &&
            xfas_formula_uses(run->sources[n]->formula, variable))
            return n == index;
    return false;
}

/* A shipped case may be written for both 2D and 3D. */
static void warn_of_variables(const session *run, int index)
{
    const char *key = run->sources[index]->key;
    const case_entry *entry = xfas_case_find(&run->settings, key);
    bool is_as_shipped = run->request->is_shipped && entry && !entry->is_override &&
                         !xfas_case_find(&run->settings, "grid.cells")->is_override;
    for (int axis = run->dimensions; axis < 3 && !is_as_shipped; axis++)
        if (is_first_to_use(run, index, "xyz"[axis]))
            xfas_session_warn(run,
                              "%s uses %c, but the grid is %dD, so %c is %s throughout. For a %dD grid, give "
                              "grid.cells another count",
                              key, "xyz"[axis], run -> dimensions, "xyz"[axis], axis == 2 ? "0" : "0.5",
                              run->dimensions + 1);
    if (!xfas_case_key_named(run->settings.tables, "time.end") && is_first_to_use(run, index, 't'))
        xfas_session_warn(run, "%s uses t, but this model has no time, so t is 0. The heat model has one", key);
}

static xfas_label per_axis(const session *run, double (*get)(const xfas_grid *, int))
{
    xfas_label label = {""};
    for (int axis = 0; axis < run->dimensions; axis++) {
        size_t length = strlen(label.text);
        snprintf(label.text + length, sizeof label.text - length, "%s%.6g", axis ? " x " : "",
                 get(run->grid, axis));
    }
    return label;
}

void xfas_session_tell_description(const session *run)
{
    const int cells[] = {xfas_grid_cells(run->grid, 0), xfas_grid_cells(run->grid, 1),
                         xfas_grid_cells(run->grid, 2)};
    xfas_session_note(run, "grid: %s cells, spacing %s, size %s", xfas_label_shape(run->dimensions, cells).text,
                      per_axis(run, xfas_grid_spacing).text, per_axis(run, xfas_grid_size).text);
    for (int n = 0; n < run->source_count; n++) {
        warn_of_variables(run, n);
        if (run->sources[n]->array.doubt)
            xfas_session_warn(run, "%s: %s", run->sources[n]->path.text, run->sources[n]->array.doubt);
    }
}

static bool has_few_digits(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.3e", value);
    return fabs(strtod(text, NULL) - value) <= 1e-7 * fabs(value);
}

/* A range in round numbers is one that the user has aimed at. */
static void warn_if_dim(const session *run, const field_source *source)
{
    double stretch = source->high - source->low, span = (source->greatest - source->least) / fabs(stretch);
    if (source->array.is_picture && span == 0)
        xfas_session_warn(run, "%s is one shade throughout; its transparency, if any, is ignored",
                          source->path.text);
    if (!source->array.is_picture || !(span > 0 && span < DIM_PICTURE) ||
        (has_few_digits(source->least) && has_few_digits(source->greatest)))
        return;
    double darkest = stretch > 0 ? source->least : source->greatest,
           black = source->low - (darkest - source->low) / span;
    xfas_session_warn(run,
                      "%s spans only 1/%.0f of the way from black to white, so %s runs from %g to %g. If it is a "
                      "mask, save it in black and white, or put %.10g %.10g after its name",
                      source->path.text, 1 / span, source->key, source->least, source->greatest, black,
                      black + stretch / span);
}

/* A key may have several fields: its components, or its sides. */
static void tell_range(const session *run, int first)
{
    const char *key = run->sources[first]->key;
    double least = HUGE_VAL, greatest = -HUGE_VAL;
    bool varies = false, uses_time = false;
    for (int n = 0; n < run->source_count; n++) {
        const field_source *source = run->sources[n];
        if (strcmp(source->key, key) != 0 || source->is_factor)
            continue;
        if (n < first)
            return;
        least = fmin(least, xfas_source_is_constant(source) ? source->constant : source->least);
        greatest = fmax(greatest, xfas_source_is_constant(source) ? source->constant : source->greatest);
        varies |= !xfas_source_is_constant(source);
        uses_time |= source->drives && xfas_source_uses_time(source);
    }
    if (uses_time)
        xfas_session_note(run, "%s: varies with t", key);
    else if (varies && least <= greatest)
        xfas_session_note(run, "%s: from %.6g to %.6g", key, least, greatest);
    else if (!varies && run->sources[first]->side < 0 && xfas_case_find(&run->settings, key))
        xfas_session_note(run, least < greatest ? "%s: from %.6g to %.6g" : "%s: %.6g", key, least, greatest);
}

xfas_status xfas_session_tell_ranges(session *run)
{
    double ranges[SESSION_MAX_SOURCES][2];
    for (int n = 0; n < run->source_count; n++) {
        ranges[n][0] = -run->sources[n]->least;
        ranges[n][1] = run->sources[n]->greatest;
    }
    XFAS_TRY(xfas_ranks_greatest(run->device, ranges[0], 2 * run->source_count));
    for (int n = 0; n < run->source_count; n++) {
        run->sources[n]->least = -ranges[n][0];
        run->sources[n]->greatest = ranges[n][1];
    }
    for (int n = 0; n < run->source_count; n++) {
        tell_range(run, n);
        warn_if_dim(run, run->sources[n]);
    }
    return XFAS_OK;
}
