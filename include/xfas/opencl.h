/* Working on the caller's own OpenCL queue and buffers, with no trip through the host.
 * A buffer holds a field's entries, x fastest and without padding, as doubles or floats to match the device. */
#ifndef XFAS_OPENCL_H
#define XFAS_OPENCL_H

#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#ifdef __APPLE__
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

#include <xfas/xfas.h>

/* As xfas_device_open, on an in-order queue of the caller's, which is retained. */
XFAS_API xfas_status xfas_device_adopt(cl_command_queue queue, xfas_precision precision, xfas_device **device);

/* The queue that all work goes to; NULL on the reference device. */
XFAS_API cl_command_queue xfas_device_queue(const xfas_device *device);

/* These queue the copy and return without waiting. */
XFAS_API xfas_status xfas_field_write_buffer(xfas_field *field, cl_mem values);
XFAS_API xfas_status xfas_field_read_buffer(const xfas_field *field, cl_mem values);
/* The same for a buffer in another order, whose entry (i, j, k) is number start + i strides[0] + j strides[1] + k
 * strides[2]. `strides` has one entry per dimension. */
XFAS_API xfas_status xfas_field_write_buffer_strided(xfas_field *field, cl_mem values, int64_t start,
                                                     const int64_t *strides);
XFAS_API xfas_status xfas_field_read_buffer_strided(const xfas_field *field, cl_mem values, int64_t start,
                                                    const int64_t *strides);

/* `solution` holds the guess on entry. Commands queued after the call see the answer in it. */
XFAS_API xfas_status xfas_elliptic_solve_buffers(xfas_elliptic *problem, cl_mem source, cl_mem solution);

#endif
