/* The device, the grid and the sides of a run. A 1D grid is a 2D one with one insulated cell across. */
#include "base/random.h"
#include "base/timing.h"
#include "io/decode.h"
#include "io/names.h"
#include "io/parts.h"
#include "run/session.h"

#include <math.h>
#include <string.h>

static const char *const axis_keys[] = {"boundary.x", "boundary.y", "boundary.z"};
static const char *const side_keys[] = {"boundary.xmin", "boundary.xmax", "boundary.ymin",
                                        "boundary.ymax", "boundary.zmin", "boundary.zmax"};

const char *xfas_session_side_key(const session *run, int side)
{
    return xfas_case_find(&run->settings, side_keys[side])       ? side_keys[side]
           : xfas_case_find(&run->settings, axis_keys[side / 2]) ? axis_keys[side / 2]
                                                                 : "boundary.all";
}

static bool is_general(const char *key)
{
    return strcmp(key, "boundary.all") == 0;
}

static bool has_sides(const session *run)
{
    return xfas_case_key_named(run->settings.tables, "boundary.all");
}

/* Whether a side lets a field be constant across it. */
static bool is_open_ended(const session *run, const char *key)
{
    const char *kind = xfas_case_text(&run->settings, key);
    return xfas_contains_word(kind, "neumann") || xfas_contains_word(kind, "periodic") ||
           xfas_contains_word(kind, "slip");
}

/* A table of one row or column stays 2D if that has a meaning: where the case is 2D, or nothing acts across it. */
void xfas_session_shape_table(const session *run, xfas_array *table)
{
    static const char *const vectors[] = {"grid.cells", "grid.size", "grid.spacing", "grid.origin"};
    double values[3];
    for (int n = 0; n < XFAS_LENGTH(vectors); n++)
        if (!has_sides(run) || xfas_case_numbers(&run->settings, vectors[n], values) > 1)
            return;
    int across = table->shape[0] == 1 ? 0 : 1;
    const char *low = xfas_session_side_key(run, 2 * across), *high = xfas_session_side_key(run, 2 * across + 1);
    bool names_y = !is_general(xfas_session_side_key(run, 2)) || !is_general(xfas_session_side_key(run, 3));
    if (xfas_case_find(&run->settings, "grid.cells") ||
        !(names_y || (is_open_ended(run, low) && is_open_ended(run, high))))
        xfas_array_flatten(table);
    else if (across == 0 && !names_y && !is_general(low) && !table->doubt)
        table->doubt =
            "it has one row, which lies along y, so the x sides are not its ends. For a 1D problem along "
            "x, give grid.cells";
}

xfas_status xfas_session_take_shape(session *run, const field_source *source, xfas_centring centring)
{
    if (!source || !source->array.data || xfas_case_find(&run->settings, "grid.cells"))
        return XFAS_OK;
    XFAS_CHECK_INPUT(!source->array.lists_points, run->error, "%s: %s", source->path.text, source->array.doubt);
    int cells[3];
    for (int axis = 0; axis < 3; axis++) {
        cells[axis] = source->array.shape[axis] - (axis == centring);
        XFAS_CHECK_INPUT(cells[axis] > 0 || axis >= source->array.dimensions, run->error,
                         "%s has one entry along %c, but faces need two or more", source->path.text, "xyz"[axis]);
    }
    run->shaped_by = source;
    return xfas_case_set(&run->settings, "grid.cells", xfas_label_shape(source->array.dimensions, cells).text,
                         source->path.text, "");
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
    uint64_t sum = xfas_hash_text(xfas_session_resumes(run) + 2U * run->is_dry, run->request->folder.text);
    for (const case_entry *entry = run->settings.entries; entry < run->settings.entries + run->settings.count;
         entry++)
        sum += xfas_hash_text(xfas_hash_text(0, entry->name), entry->value);
    return (double)(sum >> 12);
}

static xfas_status set_numbers(session *run, const char *key, const double *values, const char *origin)
{
    char text[3 * sizeof(xfas_label)] = "";
    for (int axis = 0; axis < run->dimensions && axis < 3; axis++)
        snprintf(text + strlen(text), sizeof(xfas_label), "%s%.60s", axis ? " " : "",
                 xfas_label_number(values[axis]).text);
    return xfas_case_set(&run->settings, key, text, origin, "");
}

static xfas_status check_count(session *run, const char *key, int count)
{
    if (count == run->dimensions)
        return XFAS_OK;
    return xfas_session_blame(run, key,
                              XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "it has %d number%s, but the grid is %dD",
                                        count, count == 1 ? "" : "s", run->dimensions));
}

static xfas_status set_vector(session *run, const char *key, double fallback,
                              xfas_status (*set)(xfas_grid *, const double *))
{
    double values[3] = {fallback, fallback, fallback};
    if (!xfas_case_find(&run->settings, key))
        XFAS_TRY(set_numbers(run, key, values, "default"));
    XFAS_TRY(check_count(run, key, xfas_case_numbers(&run->settings, key, values)));
    return xfas_session_blame(run, key, set(run->grid, values));
}

/* A spacing becomes the size that it means. */
static xfas_status take_spacing(session *run, const int *cells)
{
    XFAS_TRY(xfas_case_choose_between(&run->settings, "grid.size", "grid.spacing"));
    double sizes[3];
    int count = xfas_case_numbers(&run->settings, "grid.spacing", sizes);
    if (count == 0)
        return XFAS_OK;
    if (count > 1)
        XFAS_TRY(check_count(run, "grid.spacing", count));
    for (int axis = 2; axis >= 0; axis--)
        sizes[axis] = sizes[axis < count ? axis : 0] * cells[axis];
    XFAS_CHECK_INPUT(isfinite(sizes[0] + sizes[1] + sizes[2]), run->error, "grid.spacing is too large");
    XFAS_TRY(set_numbers(run, "grid.size", sizes, "grid.spacing"));
    xfas_case_unset(&run->settings, "grid.spacing");
    return XFAS_OK;
}

static void warn_if_squashed(const session *run, const int *cells)
{
    int most = xfas_max(xfas_max(cells[0], cells[1]), cells[2]);
    bool is_squashed = false;
    for (int axis = 0; axis < run->dimensions && axis < 3; axis++)
        is_squashed |= cells[axis] > 1 && cells[axis] < most;
    if (is_squashed && run->shaped_by && !xfas_case_find(&run->settings, "grid.size"))
        xfas_session_warn(run,
                          "%s has shape %s and is squashed into a unit box, so its cells are not square. Give "
                          "grid.spacing=1 to keep its proportions, or grid.size",
                          run->shaped_by->path.text, xfas_label_shape(run->dimensions, cells).text);
}

/* Files seldom state their unit well, so their spacing is never taken; but its proportions are worth a word. */
static void warn_of_stated_spacing(const session *run)
{
    const double *stated = run->shaped_by ? run->shaped_by->array.spacing : (const double[]){0, 0, 0};
    for (int axis = 1; axis < run->dimensions && axis < 3 && stated[0] > 0; axis++) {
        double ratio = stated[axis] / stated[0],
               used = xfas_grid_spacing(run->grid, axis) / xfas_grid_spacing(run->grid, 0);
        if (fabs(ratio - 1) > 0.01 && fabs(used - 1) < 0.01)
            xfas_session_warn(
                run,
                "%s says that its spacing is %.6g along x and %.6g along %c, but the two are taken as "
                "equal. If it is right, give grid.spacing a number for each axis",
                run->shaped_by->path.text, stated[0], stated[axis], "xyz"[axis]);
    }
}

/* The most specific key wins. But one that the caller has set replaces the file's if they would leave it no side.
 */
static void settle_override(session *run, const char *key, int first_side, int end_side)
{
    const case_entry *given = xfas_case_find(&run->settings, key);
    bool has_side = false;
    for (int side = first_side; side < end_side; side++)
        has_side |= strcmp(xfas_session_side_key(run, side), key) == 0;
    const char *told = "";
    for (int side = first_side; side < end_side && given && given->is_override; side++) {
        const char *winner = xfas_session_side_key(run, side);
        const case_entry *entry = xfas_case_find(&run->settings, winner);
        if (entry->is_override || strcmp(winner, told) == 0)
            continue;
        told = winner;
        if (has_side) {
            xfas_session_warn(
                run,
                "%s leaves %s = %.100s of %s as it is, since that is more specific; set that key too to change it",
                key, winner, entry->value, entry->origin);
            continue;
        }
        xfas_session_note(run, "%s replaces %s of %s", key, winner, entry->origin);
        xfas_case_unset(&run->settings, winner);
        given = xfas_case_find(&run->settings, key);
        side--; /* an axis's key may lie behind the side's */
    }
}

static xfas_status close_1d_sides(session *run)
{
    XFAS_CHECK_INPUT(strstr(xfas_case_key_named(run->settings.tables, "boundary.all")->choices, "neumann"),
                     run->error, "the %s model needs a 2D or 3D grid, but grid.cells has one count",
                     xfas_case_text(&run->settings, "case.model"));
    for (int side = 2; side < 6; side++) {
        const char *key = xfas_session_side_key(run, side);
        const char *kind = xfas_case_text(&run->settings, key);
        if (!is_general(key) && (side > 3 || (strcmp(kind, "neumann") != 0 && strcmp(kind, "neumann 0") != 0)))
            return xfas_session_blame(run, key,
                                      XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "a 1D grid has only x sides"));
    }
    return xfas_case_set(&run->settings, "boundary.y", "neumann", "default", "");
}

static void warn_of_flat_axes(const session *run)
{
    const char *kind = xfas_case_text(&run->settings, "boundary.all");
    if (is_open_ended(run, "boundary.all"))
        return;
    for (int axis = 0; axis < run->dimensions && axis < 3; axis++)
        if (xfas_grid_cells(run->grid, axis) == 1 && (is_general(xfas_session_side_key(run, 2 * axis)) ||
                                                      is_general(xfas_session_side_key(run, 2 * axis + 1))))
            xfas_session_warn(
                run,
                "the grid has one cell along %c, and the sides there are '%.100s', which acts on every cell. For a "
                "problem that does not vary along %c, give %s=periodic, or drop that axis",
                "xyz"[axis], kind, "xyz"[axis], axis_keys[axis]);
}

static xfas_status settle_sides(session *run)
{
    for (int axis = 0; axis < run->dimensions && axis < 3; axis++)
        settle_override(run, axis_keys[axis], 2 * axis, 2 * axis + 2);
    settle_override(run, "boundary.all", 0, 2 * xfas_min(run->dimensions, 3));
    warn_of_flat_axes(run);
    return run->dimensions == 1 ? close_1d_sides(run) : XFAS_OK;
}

static xfas_status open_device(session *run)
{
    const run_request *request = run->request;
    xfas_precision precision = (xfas_precision)xfas_case_choice(&run->settings, "case.precision");
    if (!request->open_device)
        return xfas_device_open_in_team(request->team, request->device, precision, &run->device);
    run->device = request->open_device;
    XFAS_CHECK_INPUT(xfas_device_precision(run->device) == precision, run->error,
                     "case.precision is %s, but the device was opened in %s precision",
                     xfas_precision_name(precision), xfas_precision_name(xfas_device_precision(run->device)));
    return XFAS_OK;
}

xfas_status xfas_session_open(session *run)
{
    double counts[3] = {1, 1, 1};
    run->dimensions = xfas_case_numbers(&run->settings, "grid.cells", counts);
    XFAS_CHECK_INPUT(run->dimensions > 0, run->error,
                     "grid.cells is missing: give a count for each axis, such as 128 128");
    double start = xfas_now();
    XFAS_TRY(open_device(run));
    XFAS_TRY(xfas_device_set_part_writer(run->device, xfas_write_part));
    run->setup_seconds += xfas_now() - start;
    const char *better = xfas_device_info_text(xfas_device_about(run->device), XFAS_INFO_PASSED_OVER);
    if (*better)
        xfas_session_warn(run, "%s has no double precision, so this runs on %s. To use it, add --precision single",
                          better, xfas_device_info_text(xfas_device_about(run->device), XFAS_INFO_NAME));
    XFAS_TRY(xfas_session_check_alike(run, fingerprint_of(run), "cases or output folders"));
    const int cells[3] = {(int)counts[0], (int)counts[1], (int)counts[2]};
    XFAS_TRY(xfas_session_blame(run, "grid.cells",
                                xfas_grid_create(run->device, xfas_max(run->dimensions, 2), cells, &run->grid)));
    XFAS_TRY(take_spacing(run, cells));
    warn_if_squashed(run, cells);
    XFAS_TRY(set_vector(run, "grid.size", 1, xfas_grid_set_size));
    XFAS_TRY(set_vector(run, "grid.origin", 0, xfas_grid_set_origin));
    warn_of_stated_spacing(run);
    return has_sides(run) ? settle_sides(run) : XFAS_OK;
}
