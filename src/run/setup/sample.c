#include "run/setup/sample.h"

#include "io/arrays/census.h"

#include <string.h>

static const case_key sample_keys[] = {
    {"sample.image", KEY_FIELD, ANY_SIGN, NULL, NULL, "a 2D or 3D array in any format, or a folder of slices"},
    {"sample.pore", KEY_WORDS, ANY_SIGN, NULL, NULL,
     "the stored values, ranges or colours that are pores, such as 0..89; those that conduct if not given"},
    {"sample.conductivity", KEY_WORDS, ANY_SIGN, NULL, NULL,
     "a map from stored values to conductivities, such as 0:1 85:0.1 170:0; 1 in pores and else 0 if not given"},
    {"sample.axes", KEY_WORDS, ANY_SIGN, NULL, NULL, "such as x z; all if not given"},
    {"sample.permeability", KEY_SWITCH, ANY_SIGN, NULL, "no",
     "find that of the pores too, in the square of the unit of grid.spacing"},
    {"solver.tolerance", KEY_NUMBER, POSITIVE, NULL, NULL,
     "the relative error of the conductivity to reach; 1e-5 if not given"},
    {"solver.max_cycles", KEY_INTEGER, NOT_NEGATIVE, NULL, "100", "give up after this many"},
    {"solver.sweeps", KEY_INTEGER, POSITIVE, NULL, "1", "before and after each coarse correction"},
    {"solver.mixed", KEY_CHOICE, ANY_SIGN, "auto|on|off", "auto",
     "find corrections in single precision; auto does so up to a ratio of 1e6 between conductors"},
    {"output.arrays", KEY_SWITCH, ANY_SIGN, NULL, "no",
     "write the potential and the size of the flux for each axis"},
    {0}};

static const case_key *const tables[] = {xfas_case_keys, xfas_grid_keys, sample_keys, NULL};

const model_row xfas_properties_model = {"properties", tables, NULL};

static xfas_status ask_for_pores(const sample_setup *sample)
{
    const xfas_array *image = &sample->image->array;
    xfas_census census = xfas_census_take(image);
    xfas_error *error = sample->run->error;
    xfas_error_set(error, "sample.pore is missing. %s holds %s", sample->image->path.text,
                   xfas_census_describe(image, &census).text);
    if (census.count <= CENSUS_LISTED || census.has_colours) {
        xfas_label first = xfas_label_stored(image, census.values[0]);
        return XFAS_FAIL(
            error, XFAS_ERROR_INPUT,
            "%s. Name the pores among them, as in sample.pore=%.*s, or give each a sample.conductivity",
            error->message, (int)strcspn(first.text, " "), first.text);
    }
    double share, threshold = xfas_census_threshold(image, &census, &share);
    return XFAS_FAIL(
        error, XFAS_ERROR_INPUT,
        "%s. If the pores are dark, Otsu's method suggests sample.pore=%.9g..%.9g, for a porosity of %.3g",
        error->message, census.least, threshold, share);
}

static xfas_status classify(sample_setup *sample, const char *key, value_map *map, xfas_array *classes,
                            int64_t *counts)
{
    session *run = sample->run;
    const xfas_array *image = &sample->image->array;
    bool is_pore = strcmp(key, "sample.pore") == 0;
    XFAS_TRY(xfas_map_parse(xfas_case_text(&run->settings, key), !is_pore, map, run->error));
    XFAS_TRY(xfas_map_classify(map, image, classes, counts, run->error));
    if (!is_pore)
        return counts[MAP_UNCOVERED] > 0 ? xfas_map_refuse(image, classes, run->error) : XFAS_OK;
    bool finds_none = (size_t)counts[MAP_UNCOVERED] == xfas_array_entries(image);
    bool names_colours = false;
    for (int n = 0; n < map->count; n++)
        names_colours |= map->rules[n].is_colour;
    if (!finds_none && image->kind != 'f' && (!image->is_colour || names_colours))
        return XFAS_OK;
    xfas_census census = xfas_census_take(image);
    XFAS_CHECK_INPUT(
        names_colours || !census.has_colours, run->error,
        "the image is in colour, so its pores must be named by theirs, as in 0xffffff. It holds %s. A stack of "
        "3 or 4 pages passes for colours unless tifffile is given photometric='minisblack'",
        xfas_census_describe(image, &census).text);
    XFAS_CHECK_INPUT(!finds_none && !census.has_nan, run->error, "%s. The image holds %s",
                     finds_none ? "no cell has such a value" : "NaN is neither pore nor solid",
                     xfas_census_describe(image, &census).text);
    return XFAS_OK;
}

static xfas_status find_conductors(sample_setup *sample)
{
    value_map map;
    int64_t counts[MAP_UNCOVERED + 1];
    XFAS_TRY(classify(sample, "sample.conductivity", &map, &sample->phases, counts));
    for (int n = 0; n < map.count; n++) {
        double conductivity = map.rules[n].number;
        XFAS_CHECK_INPUT(conductivity >= 0, sample->run->error, "a conductivity cannot be negative, as %g is",
                         conductivity);
        sample->table[n] = (sample_phase){.conductivity = counts[n] > 0 ? conductivity : 0,
                                          .share = (double)counts[n] / (double)xfas_array_entries(&sample->phases),
                                          .is_pore = conductivity > 0};
    }
    return XFAS_OK;
}

/* Phase n becomes 2 n outside the pores, and 2 n + 1 within them. */
static xfas_status divide_by_pores(sample_setup *sample, const uint8_t *pores)
{
    enum {
        HALF = XFAS_MAX_PHASES / 2
    };
    for (int n = HALF; n < XFAS_MAX_PHASES; n++)
        XFAS_CHECK_INPUT(sample->table[n].share == 0, sample->run->error,
                         "beside it, sample.conductivity may have up to %d items", HALF);
    uint8_t *phases = sample->phases.owned;
    size_t entries = xfas_array_entries(&sample->phases), counts[XFAS_MAX_PHASES] = {0};
    for (size_t n = 0; n < entries; n++) {
        phases[n] = (uint8_t)(2 * phases[n] + (pores[n] != MAP_UNCOVERED));
        counts[phases[n]]++;
    }
    for (int n = XFAS_MAX_PHASES - 1; n >= 0; n--)
        sample->table[n] = (sample_phase){.conductivity = counts[n] > 0 ? sample->table[n / 2].conductivity : 0,
                                          .share = (double)counts[n] / (double)entries,
                                          .is_pore = n % 2};
    return XFAS_OK;
}

static xfas_status find_pores(sample_setup *sample, xfas_array *pores)
{
    value_map map;
    int64_t counts[MAP_UNCOVERED + 1];
    XFAS_TRY(classify(sample, "sample.pore", &map, pores, counts));
    if (sample->phases.data)
        return divide_by_pores(sample, pores->data);
    sample->phases = *pores;
    *pores = (xfas_array){0};
    uint8_t *phases = sample->phases.owned;
    size_t entries = xfas_array_entries(&sample->phases);
    for (size_t n = 0; n < entries; n++)
        phases[n] = phases[n] != MAP_UNCOVERED;
    sample->table[0].share = (double)counts[MAP_UNCOVERED] / (double)entries;
    sample->table[1] = (sample_phase){.conductivity = 1,
                                      .share = (double)(entries - (size_t)counts[MAP_UNCOVERED]) / (double)entries,
                                      .is_pore = true};
    return XFAS_OK;
}

static xfas_status find_phases(sample_setup *sample)
{
    session *run = sample->run;
    if (xfas_case_find(&run->settings, "sample.conductivity"))
        XFAS_TRY(xfas_session_blame(run, "sample.conductivity", find_conductors(sample)));
    if (!xfas_case_find(&run->settings, "sample.pore"))
        return sample->phases.data ? XFAS_OK : ask_for_pores(sample);
    xfas_array pores = {0};
    xfas_status status = find_pores(sample, &pores);
    xfas_array_close(&pores);
    return xfas_session_blame(run, "sample.pore", status);
}

static xfas_status check_image(const sample_setup *sample)
{
    const field_source *image = sample->image;
    xfas_error *error = sample->run->error;
    XFAS_CHECK_INPUT(image->array.data && image->array.dimensions > 1, error, "it must name a 2D or 3D array");
    XFAS_CHECK_INPUT(
        image->map.count == 0 && (!image->array.is_picture || (image->low == 0 && image->high == 1)), error,
        "its values are given their meaning by sample.pore or sample.conductivity, not after its name");
    return XFAS_OK;
}

static xfas_status choose_axes(sample_setup *sample)
{
    session *run = sample->run;
    const char *text = xfas_case_text(&run->settings, "sample.axes");
    bool has_any = false;
    for (int axis = 0; axis < run->dimensions && axis < 3; axis++)
        has_any |= sample->axes[axis] = !text || strchr(text, "xyz"[axis]);
    XFAS_CHECK_INPUT(!text || (has_any && !text[strspn(text, run->dimensions == 3 ? "xyz, \t" : "xy, \t")]),
                     run->error, "'%.100s' is not a list of axes of this %dD image, such as 'x y'", text,
                     run->dimensions);
    return XFAS_OK;
}

static xfas_status open_grid(sample_setup *sample)
{
    session *run = sample->run;
    const xfas_array *image = &sample->image->array;
    XFAS_TRY(xfas_session_take_shape(run, sample->image, XFAS_CELLS));
    if (!xfas_case_find(&run->settings, "grid.size"))
        XFAS_TRY(xfas_session_default(run, "grid.spacing", 1));
    XFAS_TRY(xfas_session_open(run));
    const int cells[] = {xfas_grid_cells(run->grid, 0), xfas_grid_cells(run->grid, 1),
                         xfas_grid_cells(run->grid, 2)};
    XFAS_CHECK_INPUT(run->dimensions == image->dimensions && memcmp(cells, image->shape, sizeof cells) == 0,
                     run->error, "%s has shape %s, unlike grid.cells; leave that out", sample->image->path.text,
                     xfas_label_shape(image->dimensions, image->shape).text);
    return XFAS_OK;
}

xfas_status xfas_sample_set_conductivities(const sample_setup *sample, bool pores_alone)
{
    for (int n = 0; n < XFAS_MAX_PHASES; n++)
        XFAS_TRY(xfas_medium_set_conductivity(
            sample->medium, n, pores_alone ? sample->table[n].is_pore : sample->table[n].conductivity));
    return XFAS_OK;
}

xfas_status xfas_sample_set_solver(const sample_setup *sample)
{
    session *run = sample->run;
    xfas_solver *solver = xfas_medium_solver(sample->medium);
    XFAS_TRY(xfas_setup_iteration(run, solver));
    return xfas_solver_set_mixed(solver, (xfas_choice)xfas_case_choice(&run->settings, "solver.mixed"));
}

xfas_status xfas_sample_describe(session *run, sample_setup *sample)
{
    const char *key = "sample.image", *text = xfas_case_text(&run->settings, key);
    sample->run = run;
    XFAS_CHECK_INPUT(text, run->error, "sample.image is missing");
    XFAS_TRY(xfas_session_source(run, key, text, &sample->image));
    XFAS_TRY(xfas_session_blame(run, key, check_image(sample)));
    XFAS_TRY(find_phases(sample));
    XFAS_TRY(open_grid(sample));
    XFAS_TRY(xfas_session_blame(run, "sample.axes", choose_axes(sample)));
    XFAS_TRY(xfas_medium_create(run->grid, &sample->medium));
    XFAS_TRY(xfas_sample_set_conductivities(sample, false));
    XFAS_TRY(xfas_medium_lend_phases(sample->medium, sample->phases.data));
    return xfas_sample_set_solver(sample);
}

void xfas_sample_release(sample_setup *sample)
{
    xfas_medium_destroy(sample->medium);
    xfas_array_close(&sample->phases);
}
