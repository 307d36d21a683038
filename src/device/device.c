#include "device/device.h"

#include "device/blas.h"
#include "device/launch.h"
#include "device/profile.h"

#include <stdlib.h>
#include <string.h>

enum {
    SCRATCH_BYTES = 1 << 20,
    WAVE_BYTES = 3 << 19, /* about a core's own cache and its share of the last one */
    GPU_SMALL_CELLS = 4096,
    CPU_SMALL_CELLS = 32768,
    SMALL_DEVICE_BYTES = 1 << 28
};

static const char *explain(cl_int code)
{
    switch (code) {
    case CL_MEM_OBJECT_ALLOCATION_FAILURE:
        return "the device ran out of memory. Close other programs that use it, or take a smaller grid or single "
               "precision";
    case CL_OUT_OF_HOST_MEMORY:
        return "the driver ran out of host memory";
    case CL_OUT_OF_RESOURCES:
        return "the device ran out of resources or was reset. Check its free memory and the driver's log";
    case CL_DEVICE_NOT_AVAILABLE:
    case CL_INVALID_COMMAND_QUEUE:
    case CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST:
        return "the device was lost or is not available. Check the driver's log";
    default:
        return "the driver reported a fault";
    }
}

xfas_status xfas_device_check(xfas_device *device, cl_int code, const char *action)
{
    if (code == CL_SUCCESS)
        return XFAS_OK;
    bool memory = code == CL_MEM_OBJECT_ALLOCATION_FAILURE || code == CL_OUT_OF_HOST_MEMORY;
    return XFAS_FAIL(&device->error, memory ? XFAS_ERROR_MEMORY : XFAS_ERROR_DEVICE,
                     "%s failed on %s with OpenCL error %d: %s", action, device->info.name, code, explain(code));
}

static xfas_status create(xfas_precision precision, xfas_device **created)
{
    xfas_device *device = *created = calloc(1, sizeof *device);
    if (!device)
        return XFAS_ERROR_MEMORY;
    device->references = 1;
    device->precision = precision;
    XFAS_CHECK_INPUT(precision == XFAS_DOUBLE || precision == XFAS_SINGLE, &device->error,
                     "the precision must be XFAS_DOUBLE or XFAS_SINGLE");
    return XFAS_OK;
}

static xfas_status finish_opening(xfas_device *device)
{
    XFAS_CHECK(device->info.has_double || device->precision == XFAS_SINGLE, &device->error, XFAS_ERROR_DEVICE,
               "%s has no double precision: ask for single precision (--precision single) or another device",
               device->info.name);
    const char *shape = getenv("XFAS_SHAPE");
    if (shape && *shape) {
        XFAS_CHECK_INPUT(strcmp(shape, "gpu") == 0 || strcmp(shape, "cpu") == 0, &device->error,
                         "XFAS_SHAPE must be gpu or cpu, not '%.40s'", shape);
        device->gpu_shape = strcmp(shape, "gpu") == 0;
    } else {
        /* A CPU device without vectors of its own is a GPU driver that runs on the CPU. */
        device->gpu_shape = !xfas_device_info_is_cpu(&device->info) || device->info.vector_width <= 1;
    }
    device->wave_bytes = WAVE_BYTES;
    device->small_cells = device->gpu_shape ? GPU_SMALL_CELLS : CPU_SMALL_CELLS;
    size_t scratch_bytes = device->info.memory > SMALL_DEVICE_BYTES
                               ? SCRATCH_BYTES
                               : 3 * sizeof(double) * XFAS_GROUP_RESULTS * XFAS_MAX_GROUPS;
    device->host_scratch = malloc(scratch_bytes);
    XFAS_CHECK_ALLOCATED(device->host_scratch, &device->error);
    XFAS_TRY(xfas_buffer_create(device, scratch_bytes, &device->scratch));
    device->is_open = true;
    return XFAS_OK;
}

xfas_status xfas_device_open(const char *selector, xfas_precision precision, xfas_device **opened)
{
    return xfas_device_open_in_team(NULL, selector, precision, opened);
}

xfas_status xfas_device_open_in_team(xfas_team *team, const char *selector, xfas_precision precision,
                                     xfas_device **opened)
{
    XFAS_TRY(create(precision, opened));
    xfas_device *device = *opened;
    if (team && team->size > 1) {
        device->team = team;
        team->references++;
    }
    XFAS_TRY(xfas_device_info_select(selector, precision, device->team, &device->info, &device->error));
    XFAS_CHECK_INPUT(device->info.id || !device->team, &device->error,
                     "the reference runs on one core, so it cannot use several ranks");
    if (device->info.id) {
        cl_int code;
        const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                                    (cl_context_properties)device->info.platform_id, 0};
        device->context = clCreateContext(properties, 1, &device->info.id, NULL, NULL, &code);
        XFAS_TRY(xfas_device_check(device, code, "creating a context"));
        device->queue = clCreateCommandQueue(device->context, device->info.id, 0, &code);
        if (device->team && code == CL_SUCCESS)
            device->side_queue = clCreateCommandQueue(device->context, device->info.id, 0, &code);
        XFAS_TRY(xfas_device_check(device, code, "creating a queue"));
    }
    return finish_opening(device);
}

xfas_status xfas_device_adopt(cl_command_queue queue, xfas_precision precision, xfas_device **adopted)
{
    XFAS_TRY(create(precision, adopted));
    xfas_device *device = *adopted;
    cl_device_id id;
    cl_context context;
    cl_command_queue_properties properties;
    XFAS_CHECK_INPUT(
        queue && clGetCommandQueueInfo(queue, CL_QUEUE_DEVICE, sizeof(cl_device_id), &id, NULL) == CL_SUCCESS &&
            clGetCommandQueueInfo(queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &context, NULL) == CL_SUCCESS &&
            clGetCommandQueueInfo(queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties, NULL) == CL_SUCCESS,
        &device->error, "the command queue is not valid");
    XFAS_CHECK_INPUT(!(properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE), &device->error,
                     "the command queue runs out of order; xfas needs an in-order queue");
    XFAS_CHECK(xfas_device_info_query(id, &device->info), &device->error, XFAS_ERROR_DEVICE,
               "the queue's device cannot compile OpenCL C 1.2");
    clRetainContext(context);
    clRetainCommandQueue(queue);
    device->context = context;
    device->queue = queue;
    return finish_opening(device);
}

xfas_device *xfas_device_retain(xfas_device *device)
{
    device->references++;
    return device;
}

void xfas_device_destroy(xfas_device *device)
{
    if (!device || --device->references > 0)
        return;
    xfas_profile_release(device);
    xfas_buffer_release(device, &device->scratch);
    xfas_buffer_release(device, &device->staging);
    xfas_team_destroy(device->team);
    xfas_programs_release(device);
    xfas_blas_release(device);
    if (device->side_queue)
        clReleaseCommandQueue(device->side_queue);
    if (device->queue)
        clReleaseCommandQueue(device->queue);
    if (device->context)
        clReleaseContext(device->context);
    free(device->host_scratch);
    free(device);
}

xfas_status xfas_device_wait(xfas_device *device)
{
    if (!device->queue)
        return XFAS_OK;
    device->counters[XFAS_COUNT_WAITS]++;
    return xfas_device_check(device, clFinish(device->queue), "waiting for the device");
}

const char *xfas_device_message(const xfas_device *device)
{
    return device ? device->error.message : "out of host memory";
}

xfas_precision xfas_device_precision(const xfas_device *device)
{
    return device->precision;
}

const xfas_device_info *xfas_device_about(const xfas_device *device)
{
    return &device->info;
}

uint64_t xfas_device_count(const xfas_device *device, xfas_counter counter)
{
    return (unsigned)counter <= XFAS_COUNT_PROGRAMS ? device->counters[counter] : 0;
}

void xfas_device_reset_peak(xfas_device *device)
{
    device->counters[XFAS_COUNT_PEAK_BYTES] = device->counters[XFAS_COUNT_BYTES];
}

cl_command_queue xfas_device_queue(const xfas_device *device)
{
    return device->queue;
}
