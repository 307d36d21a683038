/* Finding the reader for a file. */
#include "io/arrays/array.h"

#include <string.h>

typedef enum {
    NPY,
    PNG,
    TIFF,
    ZIP,
    HDF5,
    TEXT
} format;

static format format_of(const unsigned char *bytes, size_t size)
{
    static const struct {
        format kind;
        char magic[5];
        size_t at;
    } marks[] = {{NPY, "\x93NUM", 0},  {PNG, "\x89PNG", 0},   {TIFF, "II*\0", 0}, {TIFF, "MM\0*", 0},
                 {TIFF, "II+\0", 0},   {TIFF, "MM\0+", 0},    {ZIP, "PK\3\4", 0}, {ZIP, "PK\5\6", 0},
                 {HDF5, "\x89HDF", 0}, {HDF5, "\x89HDF", 512} /* after MATLAB's preamble */};
    for (int n = 0; n < XFAS_LENGTH(marks); n++)
        if (size >= marks[n].at + 4 && memcmp(bytes + marks[n].at, marks[n].magic, 4) == 0)
            return marks[n].kind;
    return TEXT;
}

xfas_status xfas_array_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error)
{
    switch (format_of(bytes, size)) {
    case NPY:
        return xfas_npy_parse(bytes, size, array, error);
    case PNG:
        return xfas_png_parse(bytes, size, array, error);
    case TIFF:
        return xfas_tiff_parse(bytes, size, array, error);
    case ZIP:
        return xfas_npz_parse(bytes, size, "", array, error);
    default:
        return xfas_table_parse(bytes, size, array, error);
    }
}

static xfas_status read_file(const char *path, const char *member, xfas_array *array, xfas_error *error)
{
    const xfas_mapping *file = &array->mapping;
    format kind = format_of(file->bytes, file->size);
    if (kind == HDF5)
        return xfas_hdf5_read(path, member, array, error);
    if (kind == ZIP)
        return xfas_npz_parse(file->bytes, file->size, member, array, error);
    XFAS_CHECK_INPUT(!*member, error, "it is not an .npz or HDF5 file, so it has no array '%.100s'", member);
    XFAS_CHECK_INPUT(
        kind != TEXT || !xfas_path_ends_with(path, ".raw"), error,
        "a raw volume needs its shape and type after its name, as in 'scan.raw raw 400x300x200 uint8'");
    XFAS_CHECK_INPUT(kind != TEXT || !(xfas_path_ends_with(path, ".tif") || xfas_path_ends_with(path, ".tiff")),
                     error, "it is not a TIFF file");
    return xfas_path_ends_with(path, ".npy") ? xfas_npy_parse(file->bytes, file->size, array, error)
                                             : xfas_array_parse(file->bytes, file->size, array, error);
}

static xfas_status conclude(const char *path, xfas_status status, xfas_array *array, xfas_error *error)
{
    if (status != XFAS_OK) {
        xfas_array_close(array);
        return XFAS_FAIL(error, status, "%s: %s", path, error->message);
    }
    if (array->owned)
        xfas_unmap(&array->mapping);
    return XFAS_OK;
}

xfas_status xfas_array_open(const char *path, const char *member, xfas_array *array, xfas_error *error)
{
    *array = (xfas_array){.shape = {1, 1, 1}};
    if (xfas_is_folder(path))
        return conclude(path, xfas_stack_read(path, array, error), array, error);
    XFAS_TRY(xfas_map_file(path, &array->mapping, error));
    return conclude(path, read_file(path, member, array, error), array, error);
}

xfas_status xfas_array_open_raw(const char *path, const char *layout, xfas_array *array, xfas_error *error)
{
    *array = (xfas_array){.shape = {1, 1, 1}};
    XFAS_TRY(xfas_map_file(path, &array->mapping, error));
    return conclude(path, xfas_raw_parse(array->mapping.bytes, array->mapping.size, layout, array, error), array,
                    error);
}
