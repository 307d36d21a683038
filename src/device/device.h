/* An open device: its queue, its programs and its counters. */
#ifndef XFAS_DEVICE_DEVICE_H
#define XFAS_DEVICE_DEVICE_H

#include "base/reals.h"
#include "device/buffer.h"
#include "device/info.h"
#include "device/team.h"

typedef struct xfas_program xfas_program;
typedef struct xfas_profile xfas_profile;

struct xfas_device {
    xfas_error error;
    int references;
    bool is_open;
    xfas_precision precision;
    xfas_device_info info;
    cl_context context;
    cl_command_queue queue;      /* NULL on the reference */
    cl_command_queue side_queue; /* in a team, for copies that overlap with kernels */
    bool gpu_shape;              /* one work-item per cell, rather than per block of rows */
    size_t wave_bytes;           /* the cache that a wave of steps may fill */
    int64_t small_cells; /* one work-group, or one core, gets through so many in about the time of a launch */
    bool used_blas;
    size_t staggered;      /* counts the large buffers of a CPU */
    xfas_profile *profile; /* while one is being taken */
    xfas_program *programs;
    xfas_buffer scratch; /* host transfers and the partial results of reductions pass through it */
    void *host_scratch;
    xfas_team *team; /* NULL for one rank */
    xfas_part_writer part_writer;
    xfas_buffer staging; /* rows on their way to or from other ranks */
    xfas_tally *tally;   /* while set, buffers are counted and not allocated */
    uint64_t counters[XFAS_COUNT_PROGRAMS + 1];
};

xfas_device *xfas_device_retain(xfas_device *device);

/* Turns an OpenCL error code into a status and a message about `action`. */
xfas_status xfas_device_check(xfas_device *device, cl_int code, const char *action);

static inline size_t xfas_real_size(const xfas_device *device)
{
    return xfas_size_of(device->precision);
}

/* The gap between 1 and the next real. */
static inline double xfas_real_epsilon(const xfas_device *device)
{
    return device->precision == XFAS_DOUBLE ? 0x1p-52 : 0x1p-23;
}

/* Whether `value` stays finite in the device's precision. */
static inline bool xfas_real_fits(const xfas_device *device, double value)
{
    double greatest = device->precision == XFAS_DOUBLE ? 0x1.fffffffffffffp1023 : 0x1.fffffep127;
    return value >= -greatest && value <= greatest;
}

#endif
