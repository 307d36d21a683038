/* A thin layer under the OpenCL calls of the test program. It injects faults and counts live objects. The
 * portability gate steers it through the environment:
 *   XFAS_TEST_CAPTURE     a folder that gets each program built and the name of each kernel launched;
 *   XFAS_TEST_PLANT       "old=>new", replaced in each program's source to show that the gate can fail;
 *   XFAS_TEST_WHOLE       turn fills and partial writes into writes of the whole buffer, since after either
 * Oclgrind takes the buffer's contents as undefined. */
#ifndef XFAS_TESTS_SHIM_H
#define XFAS_TESTS_SHIM_H

#include <stdbool.h>
#include <xfas/opencl.h>

/* All zeros leaves the driver as it is. A countdown strikes when it reaches 1. */
typedef struct {
    int create_countdown; /* clCreateBuffer fails */
    int late_countdown;   /* that buffer is handed out, and every later launch fails for want of memory */
    int loss_countdown;   /* from that launch on, the device is gone */
    cl_ulong buffer_cap;
    size_t kernel_group_limit;
    bool lists_single_gpu; /* each device is listed twice, the first time as a GPU without double precision */
    bool broken_platform, no_platform, no_double, build_fails;
} shim_faults;

typedef struct {
    shim_faults faults;
    int live_objects;
    int violations; /* buffers over the cap, and work-groups over the limit */
} shim_state;

extern shim_state shim;

#endif
