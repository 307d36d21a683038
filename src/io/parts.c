#include "io/parts.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

xfas_status xfas_write_part(xfas_shared_file *file, const xfas_field *const *fields, int count, void *order)
{
    switch (*(const xfas_part_kind *)order) {
    case XFAS_NPY_PART:
        return xfas_npy_write_part(file, fields[0], order);
    case XFAS_VTI_PART:
        return xfas_vti_write_part(file, fields, count, order);
    default:
        return xfas_checkpoint_write_part(file, fields, count, order);
    }
}

/* Taking the room at once names a full disk before any rank meets it, and spares the ranks growing one file. */
static int take_room(const char *path, uint64_t bytes)
{
    int file = open(path, O_RDWR | O_CLOEXEC), fault = file < 0 ? errno : posix_fallocate(file, 0, (off_t)bytes);
    if (file >= 0)
        close(file);
    return fault == EOPNOTSUPP || fault == EINVAL ? 0 : fault;
}

xfas_status xfas_parts_write(const char *path, uint64_t bytes, xfas_commission job, xfas_error *error)
{
    xfas_device *device = xfas_grid_device(xfas_field_grid(job.fields[0]));
    int fault = xfas_team_size(xfas_device_team(device)) > 1 ? take_room(path, bytes) : 0;
    XFAS_CHECK(!fault, error, XFAS_ERROR_FILE, "%s", strerror(fault));
    xfas_status status =
        xfas_write_together(device, path, job.syncs, job.fields, job.count, job.order, job.order_bytes);
    XFAS_CHECK(status != XFAS_ERROR_FILE, error, status, "%s", xfas_device_message(device));
    XFAS_CHECK_ALLOCATED(status != XFAS_ERROR_MEMORY, error);
    return status;
}

xfas_status xfas_parts_append(FILE *stream, const char *path, uint64_t bytes, xfas_commission job,
                              xfas_error *error)
{
    uint64_t end = (uint64_t)ftello(stream) + bytes;
    if (fflush(stream) != 0) /* which xfas_write_file reports */
        return XFAS_OK;
    xfas_status status = xfas_parts_write(xfas_path_unfinished(path).text, end, job, error);
    XFAS_CHECK(status != XFAS_ERROR_FILE, error, status, "cannot write %s: %s", path, error->message);
    XFAS_TRY(status);
    XFAS_CHECK(fseeko(stream, (off_t)end, SEEK_SET) == 0, error, XFAS_ERROR_FILE, "cannot write %s: %s", path,
               strerror(errno));
    return XFAS_OK;
}

void xfas_put_block(xfas_shared_file *file, uint64_t start, const int *shape, const int *first, const int *count,
                    const void *items, size_t item_bytes)
{
    int rows = count[0] == shape[0] ? count[1] : 1; /* that lie together in the file */
    size_t run = (size_t)rows * (size_t)count[0] * item_bytes;
    const char *next = items;
    for (int64_t k = first[2]; k < first[2] + count[2]; k++)
        for (int64_t j = first[1]; j < first[1] + count[1]; j += rows, next += run)
            xfas_shared_file_put(file, start + item_bytes * (uint64_t)(first[0] + shape[0] * (j + shape[1] * k)),
                                 next, run);
}
