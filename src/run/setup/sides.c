#include "run/setup/sides.h"

#include "io/decode.h"

#include <stdlib.h>
#include <string.h>

enum {
    DIRICHLET,
    NEUMANN,
    ROBIN,
    PERIODIC
};

const case_key xfas_scalar_boundary_keys[] = {
    BOUNDARY_KEYS("dirichlet|neumann|robin|periodic", "dirichlet 0",
                  "a kind, then V: p = V, or outward dp/dn = V; for robin A, B, V: A p + B dp/dn = V"),
    {0}};

static bool is_periodic(const session *run, const char *key)
{
    return xfas_contains_word(xfas_case_text(&run->settings, key), "periodic");
}

xfas_status xfas_find_side_keys(session *run, const char *keys[6])
{
    static const char *const sides[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    for (int side = 0; side < 6; side++) {
        keys[side] = xfas_session_side_key(run, side);
        if (side >= 2 * xfas_grid_dimensions(run->grid) && strcmp(keys[side], "boundary.all") != 0)
            return xfas_session_blame(run, keys[side],
                                      XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "a 2D grid has no z sides"));
    }
    for (int side = 0; side < 6; side++)
        if (is_periodic(run, keys[side]) && !is_periodic(run, keys[side ^ 1]))
            return xfas_session_blame(run, keys[side],
                                      XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "%s is periodic, so %s must be too",
                                                sides[side], sides[side ^ 1]));
    return XFAS_OK;
}

xfas_status xfas_find_periodic_axes(session *run, int *periodic)
{
    const char *keys[6];
    XFAS_TRY(xfas_find_side_keys(run, keys));
    *periodic = 0;
    for (int axis = 0; axis < 3 && axis < xfas_grid_dimensions(run->grid); axis++)
        *periodic |= is_periodic(run, keys[2 * axis]) << axis;
    return XFAS_OK;
}

xfas_status xfas_closed_sides_read(session *run, xfas_model *model,
                                   xfas_status (*set_periodic)(xfas_model *, int axis))
{
    const char *keys[6] = {0};
    XFAS_TRY(xfas_find_side_keys(run, keys));
    for (int side = 0; side < 6 && side < 2 * xfas_grid_dimensions(run->grid); side++) {
        const char *rest = xfas_case_after_choice(&run->settings, keys[side]);
        double value;
        if (*rest && (is_periodic(run, keys[side]) || !xfas_parse_number(rest, &value) || value != 0))
            return xfas_session_blame(
                run, keys[side],
                XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "this model's sides are periodic, or neumann 0"));
        if (is_periodic(run, keys[side]))
            XFAS_TRY(set_periodic(model, side / 2));
    }
    return XFAS_OK;
}

/* An array has the shape of the field without the side's own axis. */
static xfas_status sample_side_array(const session *run, field_source *source, xfas_block *block)
{
    xfas_array *array = &source->array;
    if (block->count[1] == 1)
        xfas_array_flatten(array);
    XFAS_CHECK_INPUT(!array->data || memcmp(array->shape, block->count, sizeof array->shape) == 0, run->error,
                     "%s has shape %s, but this side has shape %s", source->path.text,
                     xfas_label_shape(array->dimensions, array->shape).text,
                     xfas_label_shape(block->count[1] > 1 ? 2 : 1, block->count).text);
    XFAS_TRY(xfas_source_check_has_numbers(source, run->error));
    return xfas_source_sample(block, source);
}

xfas_status xfas_sample_side(session *run, field_source *source, int side, xfas_centring centring, double **values)
{
    int axis = side / 2, inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
    int columns = xfas_grid_extent(run->grid, centring, inner), rows = xfas_grid_extent(run->grid, centring, outer);
    double *value = *values = malloc((size_t)columns * (size_t)rows * sizeof *value);
    XFAS_CHECK_ALLOCATED(value, run->error);
    if (!xfas_source_is_anywhere(source))
        return sample_side_array(
            run, source,
            &(xfas_block){.count = {columns, rows, 1}, .entries = (size_t)columns * (size_t)rows, .values = value});
    xfas_block block = {
        .grid = run->grid, .centring = centring, .entries = (size_t)columns * (size_t)rows, .values = value};
    block.count[axis] = 1;
    block.count[inner] = columns;
    block.count[outer] = rows;
    XFAS_TRY(xfas_source_evaluate(source, &block, side));
    xfas_source_note_values(source, *values, (size_t)columns * (size_t)rows);
    return XFAS_OK;
}

static xfas_status open_on_side(session *run, const char *key, const char *text, int side, bool takes_arrays,
                                field_source **source)
{
    XFAS_TRY(xfas_session_source(run, key, text, source));
    (*source)->side = side;
    (*source)->drives = true;
    if (!(*source)->is_random && (!(*source)->array.data || takes_arrays))
        return XFAS_OK;
    return xfas_session_blame(
        run, key,
        XFAS_FAIL(run->error, XFAS_ERROR_INPUT,
                  takes_arrays ? "a side's value cannot be random" : "a side's value is a number or a formula"));
}

xfas_status xfas_side_source(session *run, const char *key, const char *text, int side, field_source **source)
{
    return open_on_side(run, key, text, side, false, source);
}

static xfas_status split_values(int kind, const char *rest, value_list *list, xfas_error *error)
{
    XFAS_TRY(xfas_split_list(rest, kind == ROBIN, list, error));
    XFAS_CHECK_INPUT(kind != PERIODIC || list->count == 0, error, "periodic takes no value");
    XFAS_CHECK_INPUT(kind != ROBIN || list->count == 3, error, "robin takes three values: A, B, V");
    XFAS_CHECK_INPUT(kind == ROBIN || list->count <= 1, error,
                     "this kind takes one value; write a decimal comma as a point");
    return XFAS_OK;
}

/* The caller frees both arrays. */
static xfas_status set_factors(session *run, scalar_sides *sides, int side, field_source *const *factors,
                               double **arrays)
{
    double value = sides->values[side]->constant;
    XFAS_CHECK_INPUT(!xfas_source_uses_time(factors[0]) && !xfas_source_uses_time(factors[1]), run->error,
                     "A and B of a Robin side cannot depend on t, though V can");
    if (xfas_source_is_constant(factors[0]) && xfas_source_is_constant(factors[1]))
        return xfas_boundary_set_robin(sides->boundary, (xfas_side)side, factors[0]->constant, factors[1]->constant,
                                       value);
    XFAS_TRY(xfas_boundary_set_dirichlet(sides->boundary, (xfas_side)side, value));
    for (int n = 0; n < 2; n++)
        XFAS_TRY(xfas_sample_side(run, factors[n], side, sides->centring, &arrays[n]));
    return xfas_boundary_set_factors(sides->boundary, (xfas_side)side, arrays[0], arrays[1]);
}

xfas_status xfas_scalar_side_read(session *run, scalar_sides *sides, int side)
{
    const char *key = sides->keys[side];
    int kind = xfas_case_choice(&run->settings, key);
    value_list list = {0};
    XFAS_TRY(xfas_session_blame(
        run, key, split_values(kind, xfas_case_after_choice(&run->settings, key), &list, run->error)));
    if (kind == PERIODIC)
        return xfas_boundary_set_periodic(sides->boundary, (xfas_side)side);
    XFAS_TRY(
        open_on_side(run, key, list.count ? list.items[list.count - 1] : "0", side, true, &sides->values[side]));
    if (kind != ROBIN)
        return xfas_session_blame(run, key,
                                  xfas_boundary_set_robin(sides->boundary, (xfas_side)side, kind == DIRICHLET,
                                                          kind == NEUMANN, sides->values[side]->constant));
    field_source *factors[2];
    double *arrays[2] = {NULL, NULL};
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(open_on_side(run, key, list.items[n], side, true, &factors[n]));
        factors[n]->is_factor = true;
    }
    xfas_status status = set_factors(run, sides, side, factors, arrays);
    free(arrays[0]);
    free(arrays[1]);
    return xfas_session_blame(run, key, status);
}

xfas_status xfas_scalar_sides_read(session *run, xfas_boundary *boundary, xfas_centring centring,
                                   scalar_sides *sides)
{
    *sides = (scalar_sides){.centring = centring, .boundary = boundary};
    XFAS_TRY(xfas_find_side_keys(run, sides->keys));
    for (int side = 0; side < 2 * xfas_grid_dimensions(run->grid); side++)
        XFAS_TRY(xfas_scalar_side_read(run, sides, side));
    return XFAS_OK;
}

xfas_status xfas_scalar_sides_sample(session *run, scalar_sides *sides, double time)
{
    for (int side = 0; side < 6; side++) {
        field_source *source = sides->values[side];
        if (!source || xfas_source_is_constant(source) || (sides->sampled && !xfas_source_uses_time(source)))
            continue;
        source->time = time;
        double *values;
        xfas_status status = xfas_sample_side(run, source, side, sides->centring, &values);
        if (status == XFAS_OK)
            status = xfas_boundary_set_values(sides->boundary, (xfas_side)side, values);
        free(values);
        XFAS_TRY(xfas_session_blame(run, sides->keys[side], status));
    }
    sides->sampled = true;
    return XFAS_OK;
}
