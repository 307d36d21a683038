/* Device memory, all of it counted. */
#ifndef XFAS_DEVICE_BUFFER_H
#define XFAS_DEVICE_BUFFER_H

#include <xfas/opencl.h>

typedef struct {
    cl_mem memory;
    void *host; /* the storage on the reference, and behind large buffers of CPU devices */
    size_t bytes;
} xfas_buffer;

/* What a set of buffers would take. Reals, because a grid that does not fit may overflow any integer. */
typedef struct {
    double total, largest;
    double optional; /* what would be taken besides, if there were room to spare */
    double lesser;   /* what would be taken in place of that, if there were room for only so much */
    double staging;  /* the most that any one field asks of the device's staging buffer */
} xfas_tally;

/* As malloc, but in huge pages, which spare large arrays most page faults and address translations. */
void *xfas_host_allocate(size_t bytes);

/* The buffer starts as zeros. Writing them also makes drivers that allocate late do so now. */
xfas_status xfas_buffer_create(xfas_device *device, size_t bytes, xfas_buffer *buffer);
void xfas_buffer_release(xfas_device *device, xfas_buffer *buffer);

/* On an OpenCL device. */
xfas_status xfas_buffer_clear(xfas_device *device, const xfas_buffer *buffer);

/* Both wait for the copy. */
xfas_status xfas_buffer_write(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                              const void *data);
xfas_status xfas_buffer_read(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                             void *data);

/* Queues the kernels of `meanwhile`, which must leave the buffer alone, and reads what it held before those without
 * waiting for them. The write does not wait for them either. Both need a device with a team. */
typedef struct {
    xfas_status (*run)(void *context);
    void *context;
} xfas_meanwhile;

xfas_status xfas_buffer_read_aside(xfas_device *device, const xfas_buffer *buffer, size_t bytes, void *data,
                                   xfas_meanwhile meanwhile);
xfas_status xfas_buffer_write_aside(xfas_device *device, const xfas_buffer *buffer, size_t bytes, const void *data);

/* Does not wait: `data` must stay as it is until the next wait. */
xfas_status xfas_buffer_send(xfas_device *device, const xfas_buffer *buffer, size_t offset, size_t bytes,
                             const void *data);

#endif
