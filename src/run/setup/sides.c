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

xfas_status xfas_sample_side(session *run, field_source *source, int side, xfas_centring centring, double **values)
{
    int axis = side / 2, inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
    int columns = xfas_grid_extent(run->grid, centring, inner), rows = xfas_grid_extent(run->grid, centring, outer);
    double *value = *values = malloc((size_t)columns * (size_t)rows * sizeof *value), position[3];
    XFAS_CHECK_ALLOCATED(value, run->error);
    position[axis] = xfas_grid_origin(run->grid, axis) + side % 2 * xfas_grid_size(run->grid, axis);
    for (int row = 0; row < rows; row++) {
        position[outer] = xfas_grid_position(run->grid, centring, outer, row);
        for (int column = 0; column < columns; column++) {
            position[inner] = xfas_grid_position(run->grid, centring, inner, column);
            *value++ = xfas_formula_value(source->formula, position, source->time);
        }
    }
    xfas_source_note_values(source, *values, (size_t)columns * (size_t)rows);
    return XFAS_OK;
}

xfas_status xfas_side_source(session *run, const char *key, const char *text, int side, field_source **source)
{
    XFAS_TRY(xfas_session_source(run, key, text, source));
    (*source)->side = side;
    (*source)->drives = true;
    if (xfas_source_is_constant(*source) || (*source)->formula)
        return XFAS_OK;
    return xfas_session_blame(run, key,
                              XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "a side's value is a number or a formula"));
}

static xfas_status read_factors(int kind, const char *rest, value_list *list, double *a, double *b,
                                xfas_error *error)
{
    XFAS_TRY(xfas_split_list(rest, kind == ROBIN, list, error));
    XFAS_CHECK_INPUT(kind != PERIODIC || list->count == 0, error, "periodic takes no value");
    XFAS_CHECK_INPUT(kind != ROBIN || list->count == 3, error, "robin takes three values: A, B, V");
    XFAS_CHECK_INPUT(kind == ROBIN || list->count <= 1, error,
                     "this kind takes one value; write a decimal comma as a point");
    *a = kind == DIRICHLET;
    *b = kind == NEUMANN;
    if (kind != ROBIN)
        return XFAS_OK;
    XFAS_TRY(xfas_formula_constant(list->items[0], a, error));
    return xfas_formula_constant(list->items[1], b, error);
}

static xfas_status read_side(session *run, scalar_sides *sides, int side)
{
    const char *key = sides->keys[side];
    int kind = xfas_case_choice(&run->settings, key);
    value_list list = {0};
    double a = 0, b = 0;
    XFAS_TRY(xfas_session_blame(
        run, key, read_factors(kind, xfas_case_after_choice(&run->settings, key), &list, &a, &b, run->error)));
    if (kind == PERIODIC)
        return xfas_boundary_set_periodic(sides->boundary, (xfas_side)side);
    XFAS_TRY(xfas_side_source(run, key, list.count ? list.items[list.count - 1] : "0", side, &sides->values[side]));
    return xfas_session_blame(
        run, key, xfas_boundary_set_robin(sides->boundary, (xfas_side)side, a, b, sides->values[side]->constant));
}

xfas_status xfas_scalar_sides_read(session *run, xfas_boundary *boundary, xfas_centring centring,
                                   scalar_sides *sides)
{
    *sides = (scalar_sides){.centring = centring, .boundary = boundary};
    XFAS_TRY(xfas_find_side_keys(run, sides->keys));
    for (int side = 0; side < 2 * xfas_grid_dimensions(run->grid); side++)
        XFAS_TRY(read_side(run, sides, side));
    return XFAS_OK;
}

xfas_status xfas_scalar_sides_sample(session *run, scalar_sides *sides, double time)
{
    for (int side = 0; side < 6; side++) {
        field_source *source = sides->values[side];
        if (!source || !source->formula || (sides->sampled && !xfas_source_uses_time(source)))
            continue;
        source->time = time;
        double *values;
        XFAS_TRY(xfas_sample_side(run, source, side, sides->centring, &values));
        xfas_status status = xfas_boundary_set_values(sides->boundary, (xfas_side)side, values);
        free(values);
        XFAS_TRY(xfas_session_blame(run, sides->keys[side], status));
    }
    sides->sampled = true;
    return XFAS_OK;
}
