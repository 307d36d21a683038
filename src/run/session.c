#include "run/session.h"

#include "base/random.h"
#include "base/timing.h"
#include "io/decode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

xfas_status xfas_session_create(const run_request *request, bool is_dry, xfas_error *error, session **created)
{
    session *run = *created = calloc(1, sizeof *run);
    XFAS_CHECK_ALLOCATED(run, error);
    run->request = request;
    run->error = run->settings.error = error;
    run->is_dry = is_dry;
    run->settings.arrays = request->arrays;
    run->settings.array_folder = xfas_session_has_folder(run) ? request->folder.text : NULL;
    return xfas_case_copy(&run->settings, &request->settings);
}

void xfas_session_destroy(session *run)
{
    if (!run)
        return;
    for (int n = 0; n < run->source_count; n++) {
        xfas_source_close(run->sources[n]);
        free(run->sources[n]);
    }
    xfas_grid_destroy(run->grid);
    xfas_device_destroy(run->device);
    xfas_case_release(&run->settings);
    free(run);
}

xfas_status xfas_session_explain(session *run, xfas_status status)
{
    if (status != XFAS_OK && !*run->error->message)
        xfas_error_set(run->error, "%s", xfas_device_message(run->device));
    return status;
}

xfas_status xfas_session_blame(session *run, const char *key, xfas_status status)
{
    return xfas_case_blame(&run->settings, key, xfas_session_explain(run, status));
}

static uint64_t hashed(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = xfas_scramble(hash + (unsigned char)*text);
    return hash;
}

static xfas_status open_source(session *run, const char *key, const char *text, field_source *source)
{
    const case_array *given = xfas_case_find_array(&run->settings, text);
    if (given) {
        *source = (field_source){.array = given->array, .path = xfas_path_join("", text)};
        source->array.owned = NULL;
        return XFAS_OK;
    }
    const case_entry *entry = xfas_case_find(&run->settings, key);
    xfas_status status = xfas_source_open(text, entry ? entry->folder : "", source, run->error);
    XFAS_CHECK_INPUT(status == XFAS_OK || *text != '@' || *source->path.text, run->error,
                     "no array called '%.100s' was added to the run", text + 1);
    return status;
}

xfas_status xfas_session_source(session *run, const char *key, const char *text, field_source **source)
{
    XFAS_CHECK_INPUT(run->source_count < SESSION_MAX_SOURCES, run->error, "the case has too many fields");
    *source = calloc(1, sizeof **source);
    XFAS_CHECK_ALLOCATED(*source, run->error);
    run->sources[run->source_count++] = *source;
    XFAS_TRY(xfas_session_blame(run, key, open_source(run, key, text, *source)));
    /* Each key, and each field within it, draws its own numbers. */
    uint64_t seed = hashed((uint64_t)xfas_case_number(&run->settings, "case.seed"), key);
    (*source)->seed = run->latest_key == key ? run->sources[run->source_count - 2]->seed + 1 : seed;
    run->latest_key = key;
    return XFAS_OK;
}

xfas_status xfas_session_take_shape(session *run, const field_source *source, xfas_centring centring)
{
    if (!source || !source->array.data || xfas_case_find(&run->settings, "grid.cells"))
        return XFAS_OK;
    int cells[3];
    for (int axis = 0; axis < 3; axis++) {
        cells[axis] = source->array.shape[axis] - (axis == centring);
        XFAS_CHECK_INPUT(cells[axis] > 0 || axis >= source->array.dimensions, run->error,
                         "%s has one entry along %c, but faces need two or more", source->path.text, "xyz"[axis]);
    }
    return xfas_case_set(&run->settings, "grid.cells", xfas_label_shape(source->array.dimensions, cells).text,
                         source->path.text, "");
}

static xfas_status set_vector(session *run, const char *key, const char *fallback,
                              xfas_status (*set)(xfas_grid *, const double *))
{
    int dimensions = xfas_grid_dimensions(run->grid);
    if (!xfas_case_find(&run->settings, key))
        XFAS_TRY(xfas_case_set(&run->settings, key, fallback + (dimensions == 2 ? 2 : 0), "default", ""));
    double values[3];
    int count = xfas_case_numbers(&run->settings, key, values);
    if (count != dimensions)
        return xfas_session_blame(
            run, key,
            XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "it has %d numbers, but the grid is %dD", count, dimensions));
    return xfas_session_blame(run, key, set(run->grid, values));
}

xfas_status xfas_session_check_alike(session *run, double value, const char *what)
{
    double range[] = {value, -value};
    XFAS_TRY(xfas_ranks_greatest(run->device, range, XFAS_LENGTH(range)));
    XFAS_CHECK_INPUT(
        range[0] == -range[1], run->error,
        "the ranks were given different %s. They share one problem; for a separate run on each, set XFAS_NO_MPI=1",
        what);
    return XFAS_OK;
}

static double fingerprint_of(const session *run)
{
    uint64_t sum = hashed(xfas_session_resumes(run) + 2U * run->is_dry, run->request->folder.text);
    for (const case_entry *entry = run->settings.entries; entry < run->settings.entries + run->settings.count;
         entry++)
        sum += hashed(hashed(0, entry->name), entry->value);
    return (double)(sum >> 12);
}

xfas_status xfas_session_open(session *run)
{
    double counts[3] = {1, 1, 1};
    int dimensions = xfas_case_numbers(&run->settings, "grid.cells", counts);
    XFAS_CHECK_INPUT(dimensions > 0, run->error,
                     "grid.cells is missing: give two or three counts, such as 128 128");
    double start = xfas_now();
    XFAS_TRY(xfas_device_open_in_team(run->request->team, run->request->device,
                                      (xfas_precision)xfas_case_choice(&run->settings, "case.precision"),
                                      &run->device));
    run->setup_seconds += xfas_now() - start;
    XFAS_TRY(xfas_session_check_alike(run, fingerprint_of(run), "cases or output folders"));
    const int cells[3] = {(int)counts[0], (int)counts[1], (int)counts[2]};
    XFAS_TRY(xfas_session_blame(run, "grid.cells", xfas_grid_create(run->device, dimensions, cells, &run->grid)));
    XFAS_TRY(set_vector(run, "grid.size", "1 1 1", xfas_grid_set_size));
    return set_vector(run, "grid.origin", "0 0 0", xfas_grid_set_origin);
}

xfas_status xfas_session_default(session *run, const char *key, double value)
{
    return xfas_case_find(&run->settings, key)
               ? XFAS_OK
               : xfas_case_set(&run->settings, key, xfas_label_number(value).text, "default", "");
}
