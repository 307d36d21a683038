#include "io/arrays/array.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const unsigned char *bytes, size_t size, const char *magic)
{
    return size >= strlen(magic) && memcmp(bytes, magic, strlen(magic)) == 0;
}

xfas_status xfas_array_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error)
{
    if (starts_with(bytes, size, "\x93NUM"))
        return xfas_npy_parse(bytes, size, array, error);
    if (starts_with(bytes, size, "\x89PNG"))
        return xfas_png_parse(bytes, size, array, error);
    XFAS_CHECK_INPUT(!starts_with(bytes, size, "PK\3\4"), error,
                     "it is a zip archive, such as .npz or .xlsx; save one array with numpy.save or as text");
    return xfas_table_parse(bytes, size, array, error);
}

xfas_status xfas_array_open(const char *path, xfas_array *array, xfas_error *error)
{
    *array = (xfas_array){.shape = {1, 1, 1}};
    XFAS_TRY(xfas_map_file(path, &array->mapping, error));
    const xfas_mapping *file = &array->mapping;
    xfas_status status = xfas_path_ends_with(path, ".npy") && !starts_with(file->bytes, file->size, "PK")
                             ? xfas_npy_parse(file->bytes, file->size, array, error)
                             : xfas_array_parse(file->bytes, file->size, array, error);
    if (status == XFAS_OK)
        return XFAS_OK;
    xfas_array_close(array);
    return XFAS_FAIL(error, status, "%s: %s", path, error->message);
}

static void copy_row(const xfas_array *from, int64_t j, int64_t k, unsigned char *row)
{
    const unsigned char *item = from->data + j * from->strides[1] + k * from->strides[2];
    size_t size = (size_t)from->item_size, count = (size_t)from->shape[0];
    if (from->strides[0] == from->item_size)
        memcpy(row, item, count * size);
    else
        for (size_t i = 0; i < count; i++)
            memcpy(row + i * size, item + (int64_t)i * from->strides[0], size);
}

xfas_status xfas_array_copy(const xfas_array *from, xfas_array *copy, xfas_error *error)
{
    double bytes = (double)from->item_size * from->shape[0] * from->shape[1] * from->shape[2];
    unsigned char *data =
        bytes < (double)PTRDIFF_MAX ? malloc(xfas_array_entries(from) * (size_t)from->item_size) : NULL;
    XFAS_CHECK_ALLOCATED(data, error);
    *copy = *from;
    copy->mapping = (xfas_mapping){0};
    copy->data = copy->owned = data;
    for (int axis = 0; axis < 3; axis++)
        copy->strides[axis] = axis == 0 ? from->item_size : copy->strides[axis - 1] * from->shape[axis - 1];
    for (int64_t k = 0; k < from->shape[2]; k++)
        for (int64_t j = 0; j < from->shape[1]; j++)
            copy_row(from, j, k, data + j * copy->strides[1] + k * copy->strides[2]);
    return XFAS_OK;
}

void xfas_array_close(xfas_array *array)
{
    xfas_unmap(&array->mapping);
    free(array->owned);
    *array = (xfas_array){0};
}

void xfas_array_flatten(xfas_array *array)
{
    if (array->dimensions != 2 || (array->shape[0] > 1 && array->shape[1] > 1))
        return;
    int axis = array->shape[1] > 1;
    array->dimensions = 1;
    array->strides[0] = array->strides[axis];
    array->shape[0] = array->shape[axis];
    array->shape[1] = 1;
}

static double from_half(uint16_t bits)
{
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size = exponent == 31 ? (fraction ? (double)NAN : HUGE_VAL)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double item_value(const xfas_array *array, const unsigned char *item)
{
    union {
        unsigned char bytes[sizeof(long double) > 16 ? sizeof(long double) : 16];
        uint16_t u2;
        uint32_t u4;
        uint64_t u8;
        float f4;
        double f8;
        long double wide;
    } as = {{0}};
    int size = array->item_size;
    for (int i = 0; i < size; i++)
        as.bytes[i] = item[array->swapped ? size - 1 - i : i];
    if (array->kind == 'f')
        return size == 8 ? as.f8 : size == 4 ? (double)as.f4 : size == 2 ? from_half(as.u2) : (double)as.wide;
    uint64_t bits = size == 8 ? as.u8 : size == 4 ? as.u4 : size == 2 ? as.u2 : as.bytes[0];
    uint64_t sign = UINT64_C(1) << (8 * size - 1);
    if (array->kind == 'i' && (bits & sign))
        return -(double)((~bits & (sign - 1)) + 1);
    return array->kind == 'b' ? bits != 0 : (double)bits;
}

void xfas_array_get(const xfas_array *array, const int *first, const int *count, double *values)
{
    bool native = array->kind == 'f' && array->item_size == sizeof(double) && !array->swapped;
    for (int j = 0; j < count[1]; j++)
        for (int k = 0; k < count[2]; k++) {
            const unsigned char *item = array->data + first[0] * array->strides[0] +
                                        (first[1] + j) * array->strides[1] + (first[2] + k) * array->strides[2];
            double *row = values + count[0] * (j + (int64_t)count[1] * k);
            for (int i = 0; i < count[0]; i++, item += array->strides[0])
                if (native)
                    memcpy(row + i, item, sizeof *row);
                else
                    row[i] = item_value(array, item);
        }
}
