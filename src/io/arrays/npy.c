/* NumPy's .npy format, versions 1 to 3. */
#include "base/reals.h"
#include "base/sizes.h"
#include "io/arrays/array.h"
#include "io/parts.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_HEADER = 65535,
    WRITTEN_HEADER = 128,
    SLAB_ENTRIES = 1 << 21
};

/* What follows `key` and its colon in the header's dictionary, or "". */
static const char *header_value(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static xfas_status parse_type(const char *text, xfas_array *array, xfas_error *error)
{
    XFAS_CHECK_INPUT(*text != '[', error, "it is a structured array; save one numeric column");
    XFAS_CHECK_INPUT(strlen(text) > 3 && strchr("'\"", text[0]) && strchr("<>|=", text[1]), error,
                     "its header names no type");
    char kind = array->kind = text[2];
    XFAS_CHECK_INPUT(kind != 'c', error, "it is a complex array; save its real or imaginary part");
    XFAS_CHECK_INPUT(kind != 'O', error, "it is an object array; save it with a numeric dtype");
    long size = strtol(text + 3, NULL, 10);
    bool usual_size = size == 2 || size == 4 || size == 8;
    XFAS_CHECK_INPUT((kind == 'f' && (usual_size || size == sizeof(long double))) || (kind == 'b' && size == 1) ||
                         ((kind == 'i' || kind == 'u') && (usual_size || size == 1)),
                     error, "its type %.*s is not a real number", xfas_min(12, (int)strcspn(text + 1, "'\"")),
                     text + 1);
    array->item_size = (int)size;
    array->swapped = text[1] == (xfas_host_is_little_endian() ? '>' : '<');
    return XFAS_OK;
}

static xfas_status parse_shape(const char *text, xfas_array *array, xfas_error *error)
{
    XFAS_CHECK_INPUT(*text == '(' && strchr(text, ')'), error, "its header gives no shape");
    int shown = xfas_min(80, (int)strcspn(text, ")") + 1);
    array->dimensions = 0;
    array->shape[1] = array->shape[2] = 1;
    for (const char *at = text + 1 + strspn(text + 1, " "); *at != ')'; at += strspn(at, "L, ")) {
        char *end;
        long long length = strtoll(at, &end, 10);
        XFAS_CHECK_INPUT(end != at && length >= 0 && length <= INT_MAX, error, "its shape %.*s is not valid", shown,
                         text);
        XFAS_CHECK_INPUT(length > 0, error, "its shape %.*s is empty", shown, text);
        if (array->dimensions < 3)
            array->shape[array->dimensions] = (int)length;
        array->dimensions++;
        at = end;
    }
    XFAS_CHECK_INPUT(array->dimensions >= 1 && array->dimensions <= 3, error,
                     "its shape is %.*s, but a field has 1, 2 or 3 dimensions", shown, text);
    return XFAS_OK;
}

static xfas_status parse_header(const char *header, size_t data_size, xfas_array *array, xfas_error *error)
{
    XFAS_CHECK_ALLOCATED(header, error);
    XFAS_TRY(parse_type(header_value(header, "descr"), array, error));
    XFAS_TRY(parse_shape(header_value(header, "shape"), array, error));
    const char *order = header_value(header, "fortran_order");
    bool fortran = strncmp(order, "True", 4) == 0;
    XFAS_CHECK_INPUT(fortran || strncmp(order, "False", 5) == 0, error, "its header gives no memory order");
    double needed = xfas_array_bytes(array);
    XFAS_CHECK_INPUT(needed <= (double)data_size, error,
                     "it is truncated: its shape needs %.0f bytes, and it has %zu", needed, data_size);
    int64_t stride = array->item_size;
    for (int n = 0; n < 3; n++) {
        int axis = fortran ? n : 2 - n;
        array->strides[axis] = stride;
        stride *= array->shape[axis];
    }
    return XFAS_OK;
}

xfas_status xfas_npy_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error)
{
    XFAS_CHECK_INPUT(memcmp(bytes, "\x93NUMPY", size < 6 ? size : 6) == 0, error, "it is not a NumPy .npy file");
    XFAS_CHECK_INPUT(size >= 12, error, "it is truncated inside its header");
    XFAS_CHECK_INPUT(bytes[6] >= 1 && bytes[6] <= 3, error, "its .npy version %d is not known", bytes[6]);
    size_t start = bytes[6] == 1 ? 10 : 12, length = 0;
    for (size_t i = start; i > 8; i--)
        length = length << 8 | bytes[i - 1];
    XFAS_CHECK_INPUT(length <= size - start, error, "it is truncated inside its header");
    XFAS_CHECK_INPUT(length <= MAX_HEADER, error, "its header is longer than %d bytes", MAX_HEADER);
    array->data = bytes + start + length;
    char *header = strndup((const char *)bytes + start, length);
    xfas_status status = parse_header(header, size - start - length, array, error);
    free(header);
    return status;
}

static void put_header(FILE *stream, const xfas_array *form, bool x_fastest)
{
    char header[128], rest[32] = ",";
    if (form->dimensions > 1)
        snprintf(rest, sizeof rest, form->dimensions == 3 ? ", %d, %d" : ", %d", form->shape[1], form->shape[2]);
    snprintf(header, sizeof header, "{'descr': '%c%c%d', 'fortran_order': %s, 'shape': (%d%s), }",
             xfas_host_is_little_endian() != form->swapped ? '<' : '>', form->kind, form->item_size,
             x_fastest ? "True" : "False", form->shape[0], rest);
    fwrite("\x93NUMPY\1\0\x76\0", 1, 10, stream); /* 0x76 more bytes make 128 */
    fprintf(stream, "%-117s\n", header);
}

typedef struct {
    xfas_part_kind kind;
    xfas_precision precision;
} npy_order;

/* The file has z fastest, so a rank's own entries would lie scattered in it. The ranks take turns at slabs across x
 * instead, each of which is one run. */
static xfas_status put_slabs(xfas_shared_file *file, const xfas_field *field, xfas_precision precision, int slab,
                             double *read, void *transposed)
{
    const xfas_team *team = xfas_device_team(xfas_grid_device(xfas_field_grid(field)));
    int length = xfas_field_extent(field, 0),
        count[3] = {0, xfas_field_extent(field, 1), xfas_field_extent(field, 2)};
    size_t ny = (size_t)count[1], nz = (size_t)count[2], plane_bytes = ny * nz * xfas_size_of(precision);
    for (int turn = 0; turn < length; turn += slab * xfas_team_size(team)) {
        int start = turn + slab * xfas_team_rank(team);
        count[0] = xfas_max(0, xfas_min(slab, length - start));
        XFAS_TRY(xfas_field_read_together(field, (int[]){start, 0, 0}, count, read));
        size_t nx = (size_t)count[0];
        for (size_t j = 0; j < ny; j++)
            for (size_t k = 0; k < nz; k++)
                for (size_t i = 0; i < nx; i++)
                    xfas_real_put(precision, transposed, k + nz * (j + ny * i), read[i + nx * (j + ny * k)]);
        xfas_shared_file_put(file, WRITTEN_HEADER + (uint64_t)start * plane_bytes, transposed, nx * plane_bytes);
    }
    return XFAS_OK;
}

xfas_status xfas_npy_write_part(xfas_shared_file *file, const xfas_field *field, const void *order)
{
    int ranks = xfas_team_size(xfas_device_team(xfas_grid_device(xfas_field_grid(field))));
    int64_t plane = (int64_t)xfas_field_extent(field, 1) * xfas_field_extent(field, 2);
    int slab =
        xfas_min((int)xfas_ceil_div(xfas_field_extent(field, 0), ranks), (int)xfas_ceil_div(SLAB_ENTRIES, plane));
    size_t entries = (size_t)(plane * slab);
    double *read = malloc(2 * entries * sizeof *read);
    xfas_status status =
        read ? put_slabs(file, field, ((const npy_order *)order)->precision, slab, read, read + entries)
             : XFAS_ERROR_MEMORY;
    free(read);
    return status;
}

typedef struct {
    const char *path;
    const xfas_field *field;
    xfas_precision precision;
    int dimensions;
} npy_content;

static xfas_status put_field(FILE *stream, const void *subject, xfas_error *error)
{
    const npy_content *content = subject;
    const xfas_field *field = content->field;
    xfas_array form = {
        .dimensions = content->dimensions,
        .shape = {xfas_field_extent(field, 0), xfas_field_extent(field, 1), xfas_field_extent(field, 2)},
        .kind = 'f',
        .item_size = (int)xfas_size_of(content->precision)};
    put_header(stream, &form, false);
    npy_order order = {XFAS_NPY_PART, content->precision};
    xfas_commission job = {.fields = &field, .count = 1, .order = &order, .order_bytes = sizeof order};
    return xfas_parts_append(stream, content->path, (uint64_t)xfas_array_bytes(&form), job, error);
}

xfas_status xfas_npy_write(const char *path, const xfas_field *field, int dimensions, xfas_precision precision,
                           xfas_error *error)
{
    return xfas_write_file(path, put_field, &(npy_content){path, field, precision, dimensions}, error);
}

static xfas_status put_array(FILE *stream, const void *subject, xfas_error *error)
{
    const xfas_array *array = subject;
    (void)error;
    put_header(stream, array, true);
    fwrite(array->data, (size_t)array->item_size, xfas_array_entries(array), stream);
    return XFAS_OK;
}

xfas_status xfas_npy_write_array(const char *path, const xfas_array *array, xfas_error *error)
{
    return xfas_write_file(path, put_array, array, error);
}
