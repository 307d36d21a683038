#include "io/arrays/array.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

xfas_status xfas_array_check_memory(double bytes, xfas_error *error)
{
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    XFAS_CHECK_INPUT(bytes <= (memory > 0 ? memory : (double)PTRDIFF_MAX / 2), error,
                     "its header promises %s, but this machine has %s of memory", xfas_label_bytes(bytes).text,
                     xfas_label_bytes(memory).text);
    return XFAS_OK;
}

xfas_status xfas_array_allocate(xfas_array *array, xfas_error *error)
{
    XFAS_TRY(xfas_array_check_memory(xfas_array_bytes(array), error));
    array->data = array->owned = calloc(xfas_array_entries(array), (size_t)array->item_size);
    XFAS_CHECK_ALLOCATED(array->owned, error);
    for (int axis = 2; axis >= 0; axis--)
        array->strides[axis] = axis == 2 ? array->item_size : array->strides[axis + 1] * array->shape[axis + 1];
    return XFAS_OK;
}

xfas_status xfas_array_allocate_pages(xfas_array *array, xfas_error *error)
{
    XFAS_TRY(xfas_array_allocate(array, error));
    int64_t row = (int64_t)array->item_size * array->shape[0];
    array->strides[0] = array->item_size;
    array->strides[1] = -row;
    array->strides[2] = row * array->shape[1];
    array->data += row * (array->shape[1] - 1);
    return XFAS_OK;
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
    double bytes = xfas_array_bytes(from);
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

/* Where x is not the fastest axis, each entry of a run lies in another cache line, which the next runs use too. */
bool xfas_array_next_run(const xfas_array *array, xfas_array_run *run)
{
    bool is_x_fastest = array->strides[0] == array->item_size;
    const int steps[] = {is_x_fastest ? XFAS_RUN_LENGTH : 8, 1, 1};
    for (int turn = 0; run->count > 0; turn++) {
        if (turn == 3)
            return false;
        int axis = is_x_fastest ? turn : 2 - turn;
        if (array->shape[axis] - run->first[axis] > steps[axis]) {
            run->first[axis] += steps[axis];
            break;
        }
        run->first[axis] = 0;
    }
    run->count = xfas_min(steps[0], array->shape[0] - run->first[0]);
    return true;
}
