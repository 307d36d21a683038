/* NumPy's .npy format, versions 1 to 3. */
#include "base/reals.h"
#include "base/sizes.h"
#include "io/arrays/array.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_HEADER = 65535,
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

typedef struct {
    const xfas_field *field;
    xfas_precision precision;
    int dimensions, shape[3], slab; /* slab: how many i are moved at once */
    double *read;
    void *transposed;
} npy_content;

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

static xfas_status put_field(FILE *stream, const void *subject, xfas_error *error)
{
    const npy_content *content = subject;
    XFAS_CHECK_ALLOCATED(content->read && content->transposed, error);
    xfas_array form = {.dimensions = content->dimensions,
                       .shape = {content->shape[0], content->shape[1], content->shape[2]},
                       .kind = 'f',
                       .item_size = content->precision == XFAS_DOUBLE ? sizeof(double) : sizeof(float)};
    put_header(stream, &form, false);
    size_t ny = (size_t)content->shape[1], nz = (size_t)content->shape[2];
    for (int start = 0; start < content->shape[0] && !ferror(stream); start += content->slab) {
        int count[3] = {xfas_min(content->slab, content->shape[0] - start), content->shape[1], content->shape[2]};
        XFAS_TRY(xfas_field_read_block(content->field, (int[]){start, 0, 0}, count, content->read));
        size_t nx = (size_t)count[0];
        for (size_t j = 0; j < ny; j++)
            for (size_t k = 0; k < nz; k++)
                for (size_t i = 0; i < nx; i++)
                    xfas_real_put(content->precision, content->transposed, k + nz * (j + ny * i),
                                  content->read[i + nx * (j + ny * k)]);
        fwrite(content->transposed, (size_t)form.item_size, nx * ny * nz, stream);
    }
    return XFAS_OK;
}

xfas_status xfas_npy_write(const char *path, const xfas_field *field, int dimensions, xfas_precision precision,
                           xfas_error *error)
{
    npy_content content = {.field = field, .dimensions = dimensions, .precision = precision};
    for (int axis = 0; axis < 3; axis++)
        content.shape[axis] = xfas_field_extent(field, axis);
    int64_t plane = (int64_t)content.shape[1] * content.shape[2];
    content.slab = xfas_min(content.shape[0], (int)xfas_ceil_div(SLAB_ENTRIES, plane));
    content.read = malloc((size_t)(plane * content.slab) * sizeof(double));
    content.transposed = malloc((size_t)(plane * content.slab) * sizeof(double));
    xfas_status status = xfas_write_file(path, put_field, &content, error);
    free(content.read);
    free(content.transposed);
    return status;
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
