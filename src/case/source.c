#include "case/source.h"

#include "case/reference.h"
#include "case/shipped.h"
#include "io/arrays/census.h"
#include "io/decode.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Text that is no formula may be meant as a file, of a type that is not known or with something after its name. */
static xfas_status explain_bad_formula(const char *text, const char *folder, xfas_error *error)
{
    file_reference file = xfas_reference_with_range(text, folder, "");
    XFAS_CHECK_INPUT(!strstr(text, " map ") && !strstr(text, " raw "), error,
                     "'%.200s' does not start with the name of a file or folder that exists", text);
    const char *ending = strrchr(file.path.text, '.');
    bool has_ending =
        ending && isalpha((unsigned char)ending[1]) &&
        !ending[1 + strspn(ending + 1, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")];
    if (!has_ending)
        return XFAS_ERROR_INPUT;
    XFAS_CHECK_INPUT(
        !xfas_has_array_ending(file.path.text), error,
        "only a PNG takes values after its name, unlike %s; other arrays take a map, as in 'map 0:1 255:100'",
        file.path.text);
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "%s %s of no type that xfas reads: those are " XFAS_ARRAY_FORMATS,
                     file.path.text, xfas_is_file(file.path.text) ? "is" : "does not exist, and by its ending is");
}

static xfas_status classify(const value_map *map, field_source *source, xfas_array *classes, xfas_error *error)
{
    int64_t counts[MAP_UNCOVERED + 1];
    XFAS_TRY(xfas_map_classify(map, &source->array, classes, counts, error));
    return counts[MAP_UNCOVERED] > 0 ? xfas_map_refuse(&source->array, classes, error) : XFAS_OK;
}

xfas_status xfas_source_map(field_source *source, const char *text, xfas_error *error)
{
    xfas_array classes = {0};
    XFAS_TRY(xfas_map_parse(text, true, &source->map, error));
    xfas_status status = classify(&source->map, source, &classes, error);
    xfas_array_close(&source->array);
    source->array = classes;
    return status == XFAS_ERROR_INPUT ? XFAS_FAIL(error, status, "%s: %s", source->path.text, error->message)
                                      : status;
}

static xfas_status open_array(const file_reference *file, field_source *source, xfas_error *error)
{
    *source = (field_source){.path = file->path, .low = file->low, .high = file->high};
    XFAS_TRY(file->is_raw ? xfas_array_open_raw(file->path.text, file->layout.text, &source->array, error)
                          : xfas_array_open(file->path.text, file->member.text, &source->array, error));
    return file->map ? xfas_source_map(source, file->map, error) : XFAS_OK;
}

static xfas_status open_mesh(const char *name, field_source *source, xfas_error *error)
{
    const char *shipped = xfas_shipped_shape(name);
    xfas_mapping file = {0};
    source->path = xfas_path_join("", name);
    if (shipped)
        return xfas_stl_parse((const unsigned char *)shipped, strlen(shipped), &source->mesh, error);
    XFAS_TRY(xfas_map_file(name, &file, error));
    xfas_status status = xfas_stl_parse(file.bytes, file.size, &source->mesh, error);
    xfas_unmap(&file);
    return status == XFAS_OK ? status : XFAS_FAIL(error, status, "%s: %s", name, error->message);
}

xfas_status xfas_source_open(const char *text, const char *folder, field_source *source, xfas_error *error)
{
    *source = (field_source){0};
    file_reference file = xfas_reference_with_range(text, "", "random");
    if (xfas_same_word(file.path.text, "random")) {
        *source = (field_source){.is_random = true, .low = file.low, .high = file.high};
        return XFAS_OK;
    }
    if (xfas_shipped_shape(text))
        return open_mesh(text, source, error);
    if (xfas_reference_parse(text, folder, &file))
        return xfas_path_ends_with(file.path.text, ".stl") && !*file.suffix
                   ? open_mesh(file.path.text, source, error)
                   : open_array(&file, source, error);
    if (!xfas_parse_number(text, &source->constant)) {
        xfas_status status = xfas_formula_create(text, &source->formula, error);
        XFAS_TRY(status == XFAS_ERROR_INPUT ? explain_bad_formula(text, folder, error) : status);
        if (xfas_formula_uses_space(source->formula) || xfas_formula_uses_time(source->formula))
            return XFAS_OK;
        xfas_source_close(source);
    }
    return xfas_formula_constant(text, &source->constant, error);
}

void xfas_source_close(field_source *source)
{
    xfas_formula_destroy(source->formula);
    source->formula = NULL;
    free(source->expression.data);
    source->expression = (xfas_text){0};
    xfas_array_close(&source->array);
    free(source->mesh.triangles);
    source->mesh = (xfas_mesh){0};
}

void xfas_source_echo(const char *text, const char *folder, const char *from, const char *to, xfas_text *echo)
{
    file_reference file;
    if (xfas_reference_parse(text, folder, &file))
        xfas_reference_echo(&file, strcmp(file.path.text, from) == 0 ? to : file.path.text, echo);
    else
        xfas_text_print(echo, "%s", text);
}

xfas_status xfas_source_check_has_numbers(const field_source *source, xfas_error *error)
{
    XFAS_CHECK_INPUT(!source->mesh.triangles || source->array.data, error,
                     "%s is a surface, which can only be a solid.shape", source->path.text);
    if (!source->array.is_colour || source->array.is_picture)
        return XFAS_OK;
    xfas_census census = xfas_census_take(&source->array);
    XFAS_CHECK_INPUT(
        !census.has_colours, error,
        "%s is in colour, so it needs a map after its name, as in 'map 0xff0000:1 0x0000ff:0'. It holds %s",
        source->path.text, xfas_census_describe(&source->array, &census).text);
    return XFAS_OK;
}

xfas_status xfas_source_check_shape(const field_source *source, const xfas_grid *grid, xfas_centring centring,
                                    xfas_error *error)
{
    const xfas_array *array = &source->array;
    int dimensions = xfas_grid_dimensions(grid), extent[3];
    for (int axis = 0; axis < 3; axis++)
        extent[axis] = xfas_grid_extent(grid, centring, axis);
    XFAS_CHECK_INPUT(!array->data || ((array->dimensions == dimensions || array->dimensions == 1) &&
                                      memcmp(array->shape, extent, sizeof extent) == 0),
                     error, "%s has shape %s, but this field has shape %s", source->path.text,
                     xfas_label_shape(array->dimensions, array->shape).text,
                     xfas_label_shape(dimensions, extent).text);
    return xfas_source_check_has_numbers(source, error);
}

static double position_of(const xfas_block *block, int side, int axis, int index)
{
    const xfas_grid *grid = block->grid;
    return side >= 0 && axis == side / 2 ? xfas_grid_origin(grid, axis) + side % 2 * xfas_grid_size(grid, axis)
                                         : xfas_grid_position(grid, block->centring, axis, index);
}

static xfas_status call_function(const field_source *source, xfas_block *block, int side)
{
    const source_function *function = &source->function;
    double *positions = malloc(3 * block->entries * sizeof *positions);
    XFAS_CHECK_ALLOCATED(positions, function->error);
    size_t n = 0;
    XFAS_FOR_BOX (block, i, j, k) {
        for (int axis = 0; axis < 3; axis++)
            positions[(size_t)axis * block->entries + n] = position_of(block, side, axis, (int[]){i, j, k}[axis]);
        n++;
    }
    const double *const axes[] = {positions, positions + block->entries, positions + 2 * block->entries};
    int fault = function->evaluate(function->context, *function->dimensions, block->entries, axes, block->values);
    free(positions);
    XFAS_CHECK_INPUT(fault == 0, function->error, "the function %s has failed", source->path.text);
    return XFAS_OK;
}

xfas_status xfas_source_evaluate(const field_source *source, xfas_block *block, int side)
{
    if (!source->formula)
        return call_function(source, block, side);
    double *value = block->values, position[3];
    XFAS_FOR_BOX (block, i, j, k) {
        for (int axis = 0; axis < (i == block->first[0] ? 3 : 1); axis++)
            position[axis] = position_of(block, side, axis, (int[]){i, j, k}[axis]);
        *value++ = xfas_formula_value(source->formula, position, source->time);
    }
    return XFAS_OK;
}

/* Compiling a formula takes about as long as the host does for this many cells. */
#define CELLS_WORTH_COMPILING 0x1p21

static bool suits_device(const xfas_grid *grid)
{
    const xfas_device_info *about = xfas_device_about(xfas_grid_device(grid));
    double cells = (double)xfas_grid_cells(grid, 0) * xfas_grid_cells(grid, 1) * xfas_grid_cells(grid, 2);
    return cells >= CELLS_WORTH_COMPILING && xfas_device_info_number(about, XFAS_INFO_HAS_DOUBLE) &&
           strcmp(xfas_device_info_text(about, XFAS_INFO_TYPE), "reference") != 0;
}

/* A formula that the device's compiler refuses, as for its depth, is left to the host. */
static xfas_status evaluate_formula(xfas_block *block, field_source *source)
{
    if (!source->is_for_host && source->side < 0 && suits_device(block->grid)) {
        xfas_error ignored;
        xfas_status status = source->expression.data
                                 ? XFAS_OK
                                 : xfas_formula_to_opencl(source->formula, true, &source->expression, &ignored);
        if (status == XFAS_OK)
            status = xfas_grid_evaluate(block->grid, block->centring, source->expression.data, source->time,
                                        block->first, block->count, block->values);
        if (status == XFAS_OK || status == XFAS_ERROR_DEVICE)
            return status;
        source->is_for_host = true;
    }
    return xfas_source_evaluate(source, block, -1);
}

void xfas_source_note_values(field_source *source, const double *values, size_t count)
{
    double least = source->least, greatest = source->greatest;
    for (size_t n = 0; n < count; n++) {
        least = values[n] < least ? values[n] : least;
        greatest = values[n] > greatest ? values[n] : greatest;
    }
    source->least = least;
    source->greatest = greatest;
}

static void sample_array(xfas_block *block, const field_source *source)
{
    const xfas_array *array = &source->array;
    xfas_array_get(array, block->first, block->count, block->values);
    if (source->map.count == 0 && !array->is_picture && !array->is_colour)
        return;
    for (double *value = block->values; value < block->values + block->entries; value++)
        *value = source->map.count > 0 ? source->map.rules[(int)*value].number
                 : array->is_picture   ? xfas_array_shade(array, *value)
                                       : xfas_array_level(array, *value);
}

xfas_status xfas_source_sample(xfas_block *block, void *context)
{
    field_source *source = context;
    if (source->is_random)
        XFAS_TRY(xfas_random_block(block, &source->seed));
    else if (source->formula)
        XFAS_TRY(evaluate_formula(block, source));
    else if (source->function.evaluate)
        XFAS_TRY(xfas_source_evaluate(source, block, -1));
    else if (source->array.data)
        sample_array(block, source);
    for (size_t n = 0; n < block->entries && (source->array.is_picture || source->is_random); n++)
        block->values[n] = source->low * (1 - block->values[n]) + source->high * block->values[n];
    for (size_t n = 0; n < block->entries && xfas_source_is_constant(source); n++)
        block->values[n] = source->constant;
    xfas_source_note_values(source, block->values, block->entries);
    return XFAS_OK;
}

xfas_status xfas_source_write(field_source *source, xfas_field *field, xfas_error *error)
{
    if (xfas_source_is_constant(source))
        return xfas_field_fill(field, source->constant);
    return xfas_fill_blocks(field, xfas_source_sample, source, error);
}

xfas_status xfas_source_write_distance(field_source *source, xfas_field *field, xfas_error *error)
{
    double least, greatest;
    XFAS_TRY(xfas_source_write(source, field, error));
    XFAS_TRY(xfas_field_range(field, &least, &greatest));
    XFAS_CHECK_INPUT(least < 0 && greatest > 0, error,
                     "it runs from %g to %g over the cells, so the surface, where it is 0, lies outside the box",
                     least, greatest);
    return XFAS_OK;
}
