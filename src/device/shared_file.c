#include "device/shared_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LONGEST_WRITE = 1 << 30
};

struct xfas_shared_file {
    const xfas_file_ops *ops;
    void *handle;
    int fault; /* the first errno */
};

static int open_file(const char *path, void **handle)
{
    int *descriptor = *handle = malloc(sizeof *descriptor);
    if (!descriptor)
        return ENOMEM;
    *descriptor = open(path, O_WRONLY | O_CLOEXEC);
    int fault = *descriptor < 0 ? errno : 0;
    if (fault)
        free(descriptor);
    return fault;
}

/* A write that is cut short names no cause, but the next one does. */
static int write_file(void *handle, uint64_t offset, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        ssize_t written = pwrite(*(int *)handle, (const char *)data + done, bytes - done, (off_t)(offset + done));
        if (written <= 0)
            return written < 0 ? errno : EIO;
        done += (size_t)written;
    }
    return 0;
}

static int close_file(void *handle, bool syncs)
{
    int descriptor = *(int *)handle, fault = syncs && fsync(descriptor) != 0 ? errno : 0;
    free(handle);
    return close(descriptor) != 0 && !fault ? errno : fault;
}

xfas_status xfas_device_set_part_writer(xfas_device *device, xfas_part_writer writer)
{
    device->part_writer = writer;
    return XFAS_OK;
}

void xfas_shared_file_put(xfas_shared_file *file, uint64_t offset, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes && !file->fault; done += LONGEST_WRITE)
        file->fault = file->ops->write(file->handle, offset + done, (const char *)data + done,
                                       bytes - done < LONGEST_WRITE ? bytes - done : LONGEST_WRITE);
}

static xfas_status report_fault(xfas_device *device, int fault)
{
    XFAS_CHECK(device->team || !fault, &device->error, XFAS_ERROR_FILE, "%s", strerror(fault));
    if (!device->team)
        return XFAS_OK;
    XFAS_TRY(xfas_team_share_each(device, &fault, sizeof fault));
    const int *faults = (const int *)device->team->space;
    for (int rank = 0; rank < device->team->size; rank++)
        XFAS_CHECK(!faults[rank], &device->error, XFAS_ERROR_FILE, "%s, on rank %d%s", strerror(faults[rank]), rank,
                   faults[rank] == ENOENT ? "; all ranks must share the output folder" : "");
    return XFAS_OK;
}

xfas_status xfas_shared_file_fill(xfas_device *device, const char *path, bool syncs,
                                  const xfas_field *const *fields, int count, void *order)
{
    static const xfas_file_ops direct = {open_file, write_file, close_file};
    XFAS_CHECK_INPUT(device->part_writer, &device->error, "the device has no part writer");
    bool is_plain_name = !strchr(path, ':'); /* MPI may take what precedes a colon for a kind of file system */
    xfas_shared_file file = {.ops = device->team && is_plain_name ? device->team->ops->files : &direct};
    file.fault = access(path, W_OK) != 0 ? errno : file.ops->open(path, &file.handle);
    bool is_open = !file.fault;
    xfas_status status = device->part_writer(&file, fields, count, order);
    int late_fault = is_open ? file.ops->close(file.handle, syncs) : 0;
    XFAS_TRY(status);
    return report_fault(device, file.fault ? file.fault : late_fault);
}
