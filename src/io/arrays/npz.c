/* NumPy's .npz format: a zip archive of .npy files. */
#include "io/arrays/array.h"
#include "io/arrays/members.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

static xfas_status find_member(zip_t *archive, const char *member, zip_stat_t *about, xfas_error *error)
{
    xfas_members members = {.wanted = member};
    for (zip_int64_t n = 0; n < zip_get_num_entries(archive, 0); n++) {
        zip_stat_t entry;
        if (zip_stat_index(archive, (zip_uint64_t)n, 0, &entry) == 0 && xfas_path_ends_with(entry.name, ".npy") &&
            xfas_members_offer(&members, entry.name, strlen(entry.name) - strlen(".npy")))
            *about = entry;
    }
    XFAS_CHECK_INPUT(members.count > 0, error,
                     "it is a zip archive with no .npy array in it, such as .xlsx; save a table as text");
    return xfas_members_check(&members, error);
}

/* Asking for one byte more than there is has the checksum compared. */
static xfas_status unpack(zip_t *archive, const zip_stat_t *about, unsigned char *bytes, xfas_error *error)
{
    zip_file_t *file = zip_fopen_index(archive, about->index, 0);
    XFAS_CHECK_INPUT(file, error, "%.200s cannot be unpacked: %s", about->name, zip_strerror(archive));
    bool is_whole =
        zip_fread(file, bytes, about->size) == (zip_int64_t)about->size && zip_fread(file, &(char){0}, 1) == 0;
    zip_fclose(file);
    XFAS_CHECK_INPUT(is_whole, error, "%.200s is truncated or fails its checksum", about->name);
    return XFAS_OK;
}

static xfas_status read_member(zip_t *archive, size_t size, const char *member, xfas_array *array,
                               xfas_error *error)
{
    zip_stat_t about = {0};
    XFAS_TRY(find_member(archive, member, &about, error));
    XFAS_CHECK_INPUT((double)about.size <= XFAS_DEFLATE_LIMIT * (double)size, error,
                     "its header promises %.0f bytes, which a file of %zu cannot hold", (double)about.size, size);
    XFAS_TRY(xfas_array_check_memory((double)about.size, error));
    array->owned = malloc(about.size + 1);
    XFAS_CHECK_ALLOCATED(array->owned, error);
    XFAS_TRY(unpack(archive, &about, array->owned, error));
    return xfas_npy_parse(array->owned, about.size, array, error);
}

xfas_status xfas_npz_parse(const unsigned char *bytes, size_t size, const char *member, xfas_array *array,
                           xfas_error *error)
{
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, NULL);
    XFAS_CHECK_ALLOCATED(source, error);
    zip_t *archive = zip_open_from_source(source, ZIP_RDONLY, NULL);
    if (!archive) {
        zip_source_free(source);
        return XFAS_FAIL(error, XFAS_ERROR_INPUT, "it is a zip archive that is truncated or damaged");
    }
    xfas_status status = read_member(archive, size, member, array, error);
    zip_discard(archive);
    return status;
}
