#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include "shim.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

shim_state shim;

#define DRIVER(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))
#define BROKEN_PLATFORM ((cl_platform_id)&shim)

static bool strikes(int *countdown)
{
    if (*countdown > 1)
        return --*countdown == 0;
    return *countdown == 1;
}

static void *counted(void *object)
{
    shim.live_objects += object != NULL;
    return object;
}

cl_int clGetPlatformIDs(cl_uint room, cl_platform_id *platforms, cl_uint *count)
{
    if (shim.faults.no_platform)
        return -1001; /* CL_PLATFORM_NOT_FOUND_KHR */
    if (!shim.faults.broken_platform || !platforms || !count)
        return DRIVER(clGetPlatformIDs)(room, platforms, count);
    platforms[0] = BROKEN_PLATFORM;
    cl_int code = DRIVER(clGetPlatformIDs)(room - 1, platforms + 1, count);
    ++*count;
    return code;
}

cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type type, cl_uint room, cl_device_id *ids, cl_uint *count)
{
    if (platform == BROKEN_PLATFORM)
        return CL_OUT_OF_HOST_MEMORY;
    cl_int code = DRIVER(clGetDeviceIDs)(platform, type, room, ids, count);
    if (shim.faults.lists_single_gpu && code == CL_SUCCESS && ids && count && room > 1) {
        ids[1] = ids[0];
        *count = 2;
    }
    return code;
}

cl_int clGetDeviceInfo(cl_device_id id, cl_device_info what, size_t room, void *answer, size_t *size)
{
    static bool is_gpu;
    cl_int code = DRIVER(clGetDeviceInfo)(id, what, room, answer, size);
    if (what == CL_DEVICE_AVAILABLE) /* the first that is asked of each */
        is_gpu = shim.faults.lists_single_gpu && !is_gpu;
    if (answer && what == CL_DEVICE_TYPE && is_gpu)
        *(cl_device_type *)answer = CL_DEVICE_TYPE_GPU;
    if (answer && what == CL_DEVICE_MAX_MEM_ALLOC_SIZE && shim.faults.buffer_cap)
        *(cl_ulong *)answer = shim.faults.buffer_cap;
    if (answer && what == CL_DEVICE_DOUBLE_FP_CONFIG && (shim.faults.no_double || is_gpu))
        *(cl_device_fp_config *)answer = 0;
    return code;
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id id, cl_kernel_work_group_info what, size_t room,
                                void *answer, size_t *size)
{
    cl_int code = DRIVER(clGetKernelWorkGroupInfo)(kernel, id, what, room, answer, size);
    if (answer && what == CL_KERNEL_WORK_GROUP_SIZE && shim.faults.kernel_group_limit)
        *(size_t *)answer = shim.faults.kernel_group_limit;
    return code;
}

cl_context clCreateContext(const cl_context_properties *properties, cl_uint count, const cl_device_id *ids,
                           void(CL_CALLBACK *notify)(const char *, const void *, size_t, void *), void *data,
                           cl_int *code)
{
    return counted(DRIVER(clCreateContext)(properties, count, ids, notify, data, code));
}

cl_command_queue clCreateCommandQueue(cl_context context, cl_device_id id, cl_command_queue_properties properties,
                                      cl_int *code)
{
    return counted(DRIVER(clCreateCommandQueue)(context, id, properties, code));
}

static bool starved;

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *code)
{
    shim.violations += shim.faults.buffer_cap && size > shim.faults.buffer_cap;
    starved = strikes(&shim.faults.late_countdown);
    if (!strikes(&shim.faults.create_countdown))
        return counted(DRIVER(clCreateBuffer)(context, flags, size, host, code));
    *code = CL_MEM_OBJECT_ALLOCATION_FAILURE;
    return NULL;
}

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **texts, const size_t *lengths,
                                     cl_int *code)
{
    const char *plant = getenv("XFAS_TEST_PLANT"), *arrow = plant ? strstr(plant, "=>") : NULL;
    const char *found =
        arrow && !lengths ? memmem(texts[0], strlen(texts[0]), plant, (size_t)(arrow - plant)) : NULL;
    if (!found)
        return counted(DRIVER(clCreateProgramWithSource)(context, count, texts, lengths, code));
    const char *pieces[] = {texts[0], arrow + 2, found + (arrow - plant)};
    const size_t sizes[] = {(size_t)(found - texts[0]), strlen(pieces[1]), strlen(pieces[2])};
    return counted(DRIVER(clCreateProgramWithSource)(context, 3, pieces, sizes, code));
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem buffer, cl_bool wait, size_t offset, size_t size,
                            const void *from, cl_uint waits, const cl_event *wait_list, cl_event *event)
{
    size_t whole;
    if (!getenv("XFAS_TEST_WHOLE") ||
        clGetMemObjectInfo(buffer, CL_MEM_SIZE, sizeof whole, &whole, NULL) != CL_SUCCESS || offset + size > whole)
        return DRIVER(clEnqueueWriteBuffer)(queue, buffer, wait, offset, size, from, waits, wait_list, event);
    char *bytes = malloc(whole);
    clEnqueueReadBuffer(queue, buffer, CL_TRUE, 0, whole, bytes, 0, NULL, NULL);
    memcpy(bytes + offset, from, size);
    cl_int code = DRIVER(clEnqueueWriteBuffer)(queue, buffer, CL_TRUE, 0, whole, bytes, waits, wait_list, event);
    free(bytes);
    return code;
}

cl_int clEnqueueFillBuffer(cl_command_queue queue, cl_mem buffer, const void *pattern, size_t pattern_size,
                           size_t offset, size_t size, cl_uint waits, const cl_event *wait_list, cl_event *event)
{
    if (!getenv("XFAS_TEST_WHOLE"))
        return DRIVER(clEnqueueFillBuffer)(queue, buffer, pattern, pattern_size, offset, size, waits, wait_list,
                                           event);
    char *bytes = malloc(size);
    for (size_t at = 0; at < size; at += pattern_size)
        memcpy(bytes + at, pattern, pattern_size);
    cl_int code = clEnqueueWriteBuffer(queue, buffer, CL_TRUE, offset, size, bytes, waits, wait_list, event);
    free(bytes);
    return code;
}

static void capture(const char *folder, cl_program program, const char *options)
{
    static int number;
    size_t size = 0;
    clGetProgramInfo(program, CL_PROGRAM_SOURCE, 0, NULL, &size);
    char *source = calloc(size + 1, 1), path[4096];
    clGetProgramInfo(program, CL_PROGRAM_SOURCE, size, source, NULL);
    snprintf(path, sizeof path, "%s/%d-%d.cl", folder, (int)getpid(), number++);
    FILE *file = fopen(path, "w");
    if (!file || fprintf(file, "// %s\n%s", options, source) < 0 || fclose(file) != 0)
        abort();
    free(source);
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id *ids, const char *options,
                      void(CL_CALLBACK *notify)(cl_program, void *), void *data)
{
    const char *folder = getenv("XFAS_TEST_CAPTURE");
    if (folder && options && strstr(options, "-DXFAS_"))
        capture(folder, program, options);
    return DRIVER(clBuildProgram)(program, count, ids, shim.faults.build_fails ? "-DXFAS_VARIANT=99" : options,
                                  notify, data);
}

cl_int clCreateKernelsInProgram(cl_program program, cl_uint room, cl_kernel *kernels, cl_uint *count)
{
    cl_int code = DRIVER(clCreateKernelsInProgram)(program, room, kernels, count);
    shim.live_objects += code == CL_SUCCESS && kernels && count ? (int)*count : 0;
    return code;
}

static void note_launch(const char *folder, cl_kernel kernel)
{
    char name[128] = "", path[4096];
    clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    snprintf(path, sizeof path, "%s/%s.launched", folder, name);
    FILE *file = fopen(path, "w");
    if (!file || fclose(file) != 0)
        abort();
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions, const size_t *offset,
                              const size_t *global, const size_t *local, cl_uint waits, const cl_event *wait_list,
                              cl_event *event)
{
    shim.violations +=
        shim.faults.kernel_group_limit && local[0] * local[1] * local[2] > shim.faults.kernel_group_limit;
    const char *folder = getenv("XFAS_TEST_CAPTURE");
    if (folder)
        note_launch(folder, kernel);
    if (starved && shim.faults.late_countdown)
        return CL_MEM_OBJECT_ALLOCATION_FAILURE;
    if (strikes(&shim.faults.loss_countdown))
        return CL_SUCCESS; /* as on real drivers, the loss shows only at the next wait */
    return DRIVER(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, global, local, waits, wait_list,
                                          event);
}

cl_int clEnqueueReadBuffer(cl_command_queue queue, cl_mem buffer, cl_bool wait, size_t offset, size_t size,
                           void *to, cl_uint waits, const cl_event *wait_list, cl_event *event)
{
    cl_int code = DRIVER(clEnqueueReadBuffer)(queue, buffer, wait, offset, size, to, waits, wait_list, event);
    return shim.faults.loss_countdown == 1 ? CL_OUT_OF_RESOURCES : code;
}

cl_int clFinish(cl_command_queue queue)
{
    cl_int code = DRIVER(clFinish)(queue);
    return shim.faults.loss_countdown == 1 ? CL_INVALID_COMMAND_QUEUE : code;
}

#define COUNT_RELEASES(name, type)                                                                                 \
    cl_int name(type object)                                                                                       \
    {                                                                                                              \
        shim.live_objects--;                                                                                       \
        return DRIVER(name)(object);                                                                               \
    }

COUNT_RELEASES(clReleaseContext, cl_context)
COUNT_RELEASES(clReleaseCommandQueue, cl_command_queue)
COUNT_RELEASES(clReleaseMemObject, cl_mem)
COUNT_RELEASES(clReleaseProgram, cl_program)
COUNT_RELEASES(clReleaseKernel, cl_kernel)
