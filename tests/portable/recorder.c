/* Loaded ahead of the OpenCL library, this writes down what a process asks of its device. The folder XFAS_RECORD
 * gets each program's source, and in `log` a line for each write to a small buffer and for each launch:
 *
 *     write BUFFER OFFSET HEX
 *     launch PROGRAM KERNEL GLOBAL_SIZES LOCAL_SIZES ARGUMENTS
 *
 * An argument is bNUMBER:BYTES for a buffer, lBYTES for local memory, and otherwise vHEX. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xfas/opencl.h>

#define DRIVER(name) (__extension__(__typeof__(&name)) dlsym(RTLD_NEXT, #name))

enum {
    MAX_BUFFERS = 4096,
    MAX_ARGUMENTS = 64,
    ARGUMENT_TEXT = 1024,
    SMALL_BYTES = 1 << 20
};

static struct {
    cl_mem handle;
    size_t bytes;
} buffers[MAX_BUFFERS];
static int buffer_count;

/* xfas sets all of a kernel's arguments just before each launch. */
static char arguments[MAX_ARGUMENTS][ARGUMENT_TEXT];
static cl_uint argument_count;

static FILE *open_record(const char *name, const char *mode)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("XFAS_RECORD"), name);
    FILE *file = fopen(path, mode);
    if (!file)
        abort();
    return file;
}

/* A driver may hand out the address of a released buffer again, so the latest counts. */
static int number_of(cl_mem handle)
{
    int number = buffer_count - 1;
    while (number >= 0 && buffers[number].handle != handle)
        number--;
    return number;
}

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *code)
{
    if (buffer_count == MAX_BUFFERS)
        abort();
    buffers[buffer_count].bytes = size;
    return buffers[buffer_count++].handle = DRIVER(clCreateBuffer)(context, flags, size, host, code);
}

cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem buffer, cl_bool wait, size_t offset, size_t size,
                            const void *from, cl_uint waits, const cl_event *wait_list, cl_event *event)
{
    if (buffers[number_of(buffer)].bytes < SMALL_BYTES) {
        FILE *log = open_record("log", "a");
        fprintf(log, "write %d %zu ", number_of(buffer), offset);
        for (size_t n = 0; n < size; n++)
            fprintf(log, "%02x", ((const unsigned char *)from)[n]);
        fprintf(log, "\n");
        fclose(log);
    }
    return DRIVER(clEnqueueWriteBuffer)(queue, buffer, wait, offset, size, from, waits, wait_list, event);
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id *ids, const char *options,
                      void(CL_CALLBACK *notify)(cl_program, void *), void *data)
{
    char name[64];
    size_t size = 0;
    clGetProgramInfo(program, CL_PROGRAM_SOURCE, 0, NULL, &size);
    char *source = calloc(size + 1, 1);
    clGetProgramInfo(program, CL_PROGRAM_SOURCE, size, source, NULL);
    snprintf(name, sizeof name, "%p.cl", (void *)program);
    FILE *file = open_record(name, "w");
    fprintf(file, "// %s\n%s", options ? options : "", source);
    fclose(file);
    free(source);
    return DRIVER(clBuildProgram)(program, count, ids, options, notify, data);
}

cl_int clSetKernelArg(cl_kernel kernel, cl_uint index, size_t size, const void *value)
{
    if (index >= MAX_ARGUMENTS || (value && 2 * size + 2 > ARGUMENT_TEXT))
        abort();
    char *text = arguments[index];
    int buffer = value && size == sizeof(cl_mem) ? number_of(*(const cl_mem *)value) : -1;
    argument_count = index + 1;
    if (!value)
        snprintf(text, ARGUMENT_TEXT, "l%zu", size);
    else if (buffer >= 0)
        snprintf(text, ARGUMENT_TEXT, "b%d:%zu", buffer, buffers[buffer].bytes);
    else
        for (size_t n = 0; n < size; n++)
            text += snprintf(text, 4, "%s%02x", n ? "" : "v", ((const unsigned char *)value)[n]);
    return DRIVER(clSetKernelArg)(kernel, index, size, value);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions, const size_t *offset,
                              const size_t *global, const size_t *local, cl_uint waits, const cl_event *wait_list,
                              cl_event *event)
{
    char name[128] = "";
    cl_program program = NULL;
    clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    clGetKernelInfo(kernel, CL_KERNEL_PROGRAM, sizeof(cl_program), &program, NULL);
    FILE *log = open_record("log", "a");
    fprintf(log, "launch %p %s", (void *)program, name);
    for (cl_uint n = 0; n < 6; n++)
        fprintf(log, " %zu", n % 3 >= dimensions || !local ? 1 : (n < 3 ? global : local)[n % 3]);
    for (cl_uint n = 0; n < argument_count; n++)
        fprintf(log, " %s", arguments[n]);
    fprintf(log, "\n");
    fclose(log);
    return DRIVER(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, global, local, waits, wait_list,
                                          event);
}
