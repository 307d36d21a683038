/* Arrays in files: NumPy's .npy, text tables and PNG pictures. */
#ifndef XFAS_IO_ARRAYS_ARRAY_H
#define XFAS_IO_ARRAYS_ARRAY_H

#include "io/file.h"

#include <stdint.h>
#include <xfas/field.h>

typedef struct {
    int dimensions, shape[3];
    const unsigned char *data; /* entry [0, 0, 0] */
    int64_t strides[3];        /* in bytes */
    char kind;                 /* as NumPy's: 'f', 'i', 'u' or 'b' */
    int item_size;
    bool swapped, is_picture, is_table;
    const char *doubt; /* how a table may have been misread, and what to do; or NULL */
    bool lists_points; /* and so has no grid's shape */
    xfas_mapping mapping;
    void *owned;
} xfas_array;

/* The format is told by the content, not the name. Messages name the file. */
xfas_status xfas_array_open(const char *path, xfas_array *array, xfas_error *error);
xfas_status xfas_array_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
/* Makes an array that owns its entries, x fastest, from one that may point anywhere. */
xfas_status xfas_array_copy(const xfas_array *from, xfas_array *copy, xfas_error *error);
void xfas_array_close(xfas_array *array);

/* Makes a single row or column one-dimensional. */
void xfas_array_flatten(xfas_array *array);

/* Copies a block, x fastest. */
void xfas_array_get(const xfas_array *array, const int *first, const int *count, double *values);

/* The readers. An .npy array points into `bytes`. */
xfas_status xfas_npy_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
xfas_status xfas_table_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
xfas_status xfas_png_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);

/* In C order, and in the given precision. Axes beyond `dimensions` must have one entry. */
xfas_status xfas_npy_write(const char *path, const xfas_field *field, int dimensions, xfas_precision precision,
                           xfas_error *error);
/* An array from xfas_array_copy, as it is. */
xfas_status xfas_npy_write_array(const char *path, const xfas_array *array, xfas_error *error);

static inline size_t xfas_array_entries(const xfas_array *array)
{
    return (size_t)array->shape[0] * (size_t)array->shape[1] * (size_t)array->shape[2];
}

static inline bool xfas_host_is_little_endian(void)
{
    return *(const unsigned char *)&(const uint16_t){1};
}

#endif
