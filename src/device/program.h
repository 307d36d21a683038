/* Building the embedded OpenCL sources. Programs are built once per device and live as long as it does. */
#ifndef XFAS_DEVICE_PROGRAM_H
#define XFAS_DEVICE_PROGRAM_H

#include "device/device.h"

typedef struct {
    const char *file; /* below cl/ */
    int dimensions;
    int variant;          /* XFAS_VARIANT in the source */
    bool is_wide;         /* in the CPU shape, doubles take 64 bytes at once if the processor has such vectors */
    const char *appendix; /* source that follows the file, or NULL */
    enum {
        XFAS_AS_DEVICE,
        XFAS_ALWAYS_SINGLE,
        XFAS_ALWAYS_DOUBLE
    } precision;
} xfas_recipe;

typedef struct {
    char name[64];
    cl_kernel handle;
    size_t group_limit;
} xfas_kernel;

struct xfas_program {
    xfas_device *device;
    xfas_program *next;
    xfas_recipe recipe; /* owns its appendix, and names its precision */
    cl_program handle;
    xfas_kernel *kernels;
    cl_uint kernel_count;
};

xfas_status xfas_program_get(xfas_device *device, xfas_recipe recipe, xfas_program **program);
void xfas_programs_release(xfas_device *device);

static inline xfas_precision xfas_program_precision(const xfas_program *program)
{
    return program->recipe.precision == XFAS_ALWAYS_SINGLE ? XFAS_SINGLE : XFAS_DOUBLE;
}

/* Reals that a work-item handles at once: one in the GPU shape, else a vector of 32 bytes. */
static inline int xfas_lanes(const xfas_device *device, xfas_precision precision)
{
    return device->gpu_shape ? 1 : (int)(32 / xfas_size_of(precision));
}

#endif
