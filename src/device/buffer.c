#include "device/buffer.h"

#include "base/sizes.h"
#include "device/launch.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    BUFFER_GRAIN = 64,
    HUGE_PAGE = 2 << 20,
    /* Fields that all start on a huge page would compete for the same sets of each cache. */
    STAGGER_BYTES = 4096 + 256,
    STAGGERED_PLACES = 16,
    CLEARED_ROW = 4096 /* in words of 16 bytes */
};

void *xfas_host_allocate(size_t bytes)
{
    void *host = NULL;
    if (posix_memalign(&host, bytes >= HUGE_PAGE ? HUGE_PAGE : BUFFER_GRAIN, bytes) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE)
        madvise(host, bytes, MADV_HUGEPAGE);
#endif
    return host;
}

xfas_status xfas_buffer_clear(xfas_device *device, const xfas_buffer *buffer)
{
    xfas_program *program;
    XFAS_TRY(xfas_program_get(device, (xfas_recipe){.file = "device/clear.cl", .dimensions = 2}, &program));
    cl_long words = (cl_long)(buffer->bytes / 16);
    int rows = (int)xfas_ceil_div(words, CLEARED_ROW);
    return xfas_launch(
        program, "clear_buffer", (xfas_work){.extent = {CLEARED_ROW, rows, 1}},
        XFAS_ARGS(XFAS_MEMORY(buffer->memory), XFAS_STRUCT(words), XFAS_INT(CLEARED_ROW), XFAS_INT(rows)));
}

/* NVIDIA's fill has hung from 2 GiB up, and on a CPU a kernel has all the cores to take the page faults. A small
 * buffer is not worth compiling one for. */
static xfas_status start_as_zeros(xfas_device *device, const xfas_buffer *buffer)
{
    const cl_uint zeros[4] = {0};
    if (!device->queue) {
        memset(buffer->host, 0, buffer->bytes);
        return XFAS_OK;
    }
    if (buffer->bytes >= HUGE_PAGE)
        return xfas_buffer_clear(device, buffer);
    cl_int code =
        clEnqueueFillBuffer(device->queue, buffer->memory, zeros, sizeof zeros, 0, buffer->bytes, 0, NULL, NULL);
    return xfas_device_check(device, code, "allocating a buffer");
}

static xfas_status allocate(xfas_device *device, size_t bytes, xfas_buffer *buffer)
{
    char *start = NULL;
    if (!device->queue || (xfas_device_info_is_cpu(&device->info) && bytes >= HUGE_PAGE)) {
        size_t stagger = device->queue ? device->staggered++ % STAGGERED_PLACES * STAGGER_BYTES : 0;
        buffer->host = xfas_host_allocate(stagger + bytes);
        XFAS_CHECK(buffer->host, &device->error, XFAS_ERROR_MEMORY, "out of host memory for a buffer of %s",
                   xfas_label_bytes((double)bytes).text);
        start = (char *)buffer->host + stagger;
    }
    if (!device->queue)
        return XFAS_OK;
    cl_int code;
    cl_mem_flags flags = CL_MEM_READ_WRITE | (buffer->host ? CL_MEM_USE_HOST_PTR : 0);
    buffer->memory = clCreateBuffer(device->context, flags, bytes, start, &code);
    return xfas_device_check(device, code, "allocating a buffer");
}

xfas_status xfas_buffer_create(xfas_device *device, size_t bytes, xfas_buffer *buffer)
{
    *buffer = (xfas_buffer){0};
    bytes = (size_t)xfas_round_up((int64_t)bytes, BUFFER_GRAIN);
    if (device->tally) {
        device->tally->total += (double)bytes;
        if ((double)bytes > device->tally->largest)
            device->tally->largest = (double)bytes;
        return XFAS_OK;
    }
    XFAS_CHECK(bytes <= device->info.largest_buffer, &device->error, XFAS_ERROR_MEMORY,
               "a buffer of %s exceeds the limit of %s per buffer on %s", xfas_label_bytes((double)bytes).text,
               xfas_label_bytes((double)device->info.largest_buffer).text, device->info.name);
    uint64_t *counters = device->counters;
    buffer->bytes = bytes;
    counters[XFAS_COUNT_BYTES] += bytes;
    xfas_status status = allocate(device, bytes, buffer);
    if (status == XFAS_OK)
        status = start_as_zeros(device, buffer);
    if (status != XFAS_OK) {
        xfas_buffer_release(device, buffer);
        return status;
    }
    counters[XFAS_COUNT_ALLOCATIONS]++;
    if (counters[XFAS_COUNT_BYTES] > counters[XFAS_COUNT_PEAK_BYTES])
        counters[XFAS_COUNT_PEAK_BYTES] = counters[XFAS_COUNT_BYTES];
    return XFAS_OK;
}

void xfas_buffer_release(xfas_device *device, xfas_buffer *buffer)
{
    if (buffer->memory) {
        clFinish(device->queue); /* queued work may still use host memory that the caller frees next */
        clReleaseMemObject(buffer->memory);
    }
    free(buffer->host);
    device->counters[XFAS_COUNT_BYTES] -= buffer->bytes;
    *buffer = (xfas_buffer){0};
}

static xfas_status enqueue_write(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                                 const void *data, cl_bool wait)
{
    device->counters[XFAS_COUNT_WAITS] += wait;
    cl_int code = clEnqueueWriteBuffer(device->queue, buffer->memory, wait, offset, bytes, data, 0, NULL, NULL);
    return xfas_device_check(device, code, "writing to the device");
}

xfas_status xfas_buffer_write(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                              const void *data)
{
    return enqueue_write(device, buffer, offset, bytes, data, CL_TRUE);
}

xfas_status xfas_buffer_send(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                             const void *data)
{
    return enqueue_write(device, buffer, offset, bytes, data, CL_FALSE);
}

xfas_status xfas_buffer_read(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                             void *data)
{
    device->counters[XFAS_COUNT_WAITS]++;
    cl_int code = clEnqueueReadBuffer(device->queue, buffer->memory, CL_TRUE, offset, bytes, data, 0, NULL, NULL);
    return xfas_device_check(device, code, "reading from the device");
}

xfas_status xfas_buffer_read_aside(xfas_device *device, const xfas_buffer *buffer, size_t bytes, void *data,
                                   xfas_meanwhile meanwhile)
{
    cl_event is_ready;
    cl_int code = clEnqueueMarkerWithWaitList(device->queue, 0, NULL, &is_ready);
    XFAS_TRY(xfas_device_check(device, code, "marking a place in the queue"));
    xfas_status status = meanwhile.run(meanwhile.context);
    code = clFlush(device->queue); /* another queue may wait only for what has been flushed */
    if (status == XFAS_OK && code == CL_SUCCESS)
        code = clEnqueueReadBuffer(device->side_queue, buffer->memory, CL_TRUE, 0, bytes, data, 1, &is_ready, NULL);
    clReleaseEvent(is_ready);
    device->counters[XFAS_COUNT_WAITS]++;
    XFAS_TRY(status);
    return xfas_device_check(device, code, "reading from the device");
}

/* A blocking write may return before the device has the data, so this waits for the queue. */
xfas_status xfas_buffer_write_aside(xfas_device *device, const xfas_buffer *buffer, size_t bytes, const void *data)
{
    device->counters[XFAS_COUNT_WAITS]++;
    cl_int code = clEnqueueWriteBuffer(device->side_queue, buffer->memory, CL_FALSE, 0, bytes, data, 0, NULL, NULL);
    return xfas_device_check(device, code == CL_SUCCESS ? clFinish(device->side_queue) : code,
                             "writing to the device");
}
