/* Arrays in files. Each format has a reader in this folder. */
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
    bool swapped, is_table;
    bool is_picture; /* a PNG, whose entries stand for shades unless a map says otherwise */
    int bits;        /* of each sample of an image, or 0 */
    bool is_colour;  /* an entry holds red, green and blue, the last in its lowest bits */
    bool has_palette;
    uint32_t palette[256]; /* 0xRRGGBB */
    double spacing[3];     /* as the file states it, or zeros */
    const char *doubt;     /* how a table may have been misread, and what to do; or NULL */
    bool lists_points;     /* and so has no grid's shape */
    xfas_mapping mapping;
    void *owned;
} xfas_array;

/* The format is told by the content, not the name. `member` names an array within an archive, and may be empty.
 * Messages name the file. */
xfas_status xfas_array_open(const char *path, const char *member, xfas_array *array, xfas_error *error);
/* `layout` is "SHAPE TYPE [big-endian] [skip BYTES]". */
xfas_status xfas_array_open_raw(const char *path, const char *layout, xfas_array *array, xfas_error *error);
xfas_status xfas_array_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
/* Makes an array that owns its entries, x fastest, from one that may point anywhere. */
xfas_status xfas_array_copy(const xfas_array *from, xfas_array *copy, xfas_error *error);
void xfas_array_close(xfas_array *array);

/* Makes a single row or column one-dimensional. */
void xfas_array_flatten(xfas_array *array);

/* Copies a block, x fastest. */
void xfas_array_get(const xfas_array *array, const int *first, const int *count, double *values);

/* A walk over all entries in short runs along x, in an order that suits the memory. It starts as zeros. */
typedef struct {
    int first[3], count;
} xfas_array_run;

enum {
    XFAS_RUN_LENGTH = 1024 /* at most */
};

bool xfas_array_next_run(const xfas_array *array, xfas_array_run *run);

/* colours.c: what a stored value of an image stands for. */
int32_t xfas_array_colour(const xfas_array *array, double stored); /* 0xRRGGBB, or -1 if it has none */
double xfas_array_level(const xfas_array *array, double stored);   /* itself; of a colour, its grey or NaN */
double xfas_array_shade(const xfas_array *array, double stored);   /* 0 for black and 1 for white */

/* For the readers. Once an array has its shape and type, these give it storage: in C order, or page by page and
 * row by row from the top. They refuse more than the memory holds. */
xfas_status xfas_array_check_memory(double bytes, xfas_error *error);
xfas_status xfas_array_allocate(xfas_array *array, xfas_error *error);
xfas_status xfas_array_allocate_pages(xfas_array *array, xfas_error *error);

/* Deflate cannot do better than this, so a header that claims more is wrong. */
#define XFAS_DEFLATE_LIMIT 1032.0
#define XFAS_ARRAY_FORMATS ".npy, .npz, HDF5, TIFF, PNG, text tables and raw volumes"

/* The readers. An .npy or raw array points into `bytes`. */
xfas_status xfas_npy_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
xfas_status xfas_table_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
xfas_status xfas_png_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
xfas_status xfas_tiff_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error);
xfas_status xfas_npz_parse(const unsigned char *bytes, size_t size, const char *member, xfas_array *array,
                           xfas_error *error);
xfas_status xfas_raw_parse(const unsigned char *bytes, size_t size, const char *layout, xfas_array *array,
                           xfas_error *error);
xfas_status xfas_hdf5_read(const char *path, const char *member, xfas_array *array, xfas_error *error);
xfas_status xfas_stack_read(const char *folder, xfas_array *array, xfas_error *error);

/* In C order, and in the given precision. Axes beyond `dimensions` must have one entry. */
xfas_status xfas_npy_write(const char *path, const xfas_field *field, int dimensions, xfas_precision precision,
                           xfas_error *error);
/* An array from xfas_array_copy, as it is. */
xfas_status xfas_npy_write_array(const char *path, const xfas_array *array, xfas_error *error);

static inline size_t xfas_array_entries(const xfas_array *array)
{
    return (size_t)array->shape[0] * (size_t)array->shape[1] * (size_t)array->shape[2];
}

static inline double xfas_array_bytes(const xfas_array *array)
{
    return (double)array->item_size * array->shape[0] * array->shape[1] * array->shape[2];
}

static inline bool xfas_host_is_little_endian(void)
{
    return *(const unsigned char *)&(const uint16_t){1};
}

#endif
