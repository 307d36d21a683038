#include "device/program.h"

#include "base/embedded.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

extern const xfas_embedded_file xfas_kernel_files[];

enum {
    MAX_KERNELS = 64,
    MAX_INCLUDE_DEPTH = 16,
    COMPILER_FILE_BYTES = 4 << 20 /* more than any that a driver writes */
};

/* Drivers cannot see the embedded files, so each #include is replaced here. Include guards do the rest. */
static xfas_status expand(const char *name, int depth, xfas_text *source, xfas_error *error)
{
    const char *line = xfas_embedded_text(xfas_kernel_files, name);
    XFAS_CHECK(line && depth < MAX_INCLUDE_DEPTH, error, XFAS_ERROR_DEVICE, "no kernel file %s in this build",
               name);
    xfas_text_print(source, "#line 1 \"%s\"\n", name);
    for (int number = 1; *line; number++) {
        size_t length = strcspn(line, "\n");
        length += line[length] == '\n';
        char included[128];
        if (*line == '#' && sscanf(line, "#include \"%127[^\"]", included) == 1) {
            XFAS_TRY(expand(included, depth + 1, source, error));
            xfas_text_print(source, "#line %d \"%s\"\n", number + 1, name);
        } else {
            xfas_text_append(source, line, length);
        }
        line += length;
    }
    return XFAS_OK;
}

static const char *advice_for(const xfas_program *program)
{
    struct rlimit file_size;
    if (getrlimit(RLIMIT_FSIZE, &file_size) == 0 && file_size.rlim_cur < COMPILER_FILE_BYTES)
        return "The compiler writes files, so raise the limit on their size (ulimit -f)";
    return program->recipe.appendix ? "Check the expressions that you supplied"
                                    : "Update the driver, or choose another device or 'reference'";
}

static xfas_status report_build_failure(const xfas_program *program, cl_int code)
{
    xfas_device *device = program->device;
    size_t size = 0;
    clGetProgramBuildInfo(program->handle, device->info.id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        clGetProgramBuildInfo(program->handle, device->info.id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    xfas_error_set(&device->error,
                   "the kernels in %s did not build on %s (OpenCL error %d). %s. The compiler says:\n%.3000s",
                   program->recipe.file, device->info.name, code, advice_for(program), log ? log : "");
    free(log);
    return program->recipe.appendix && code == CL_BUILD_PROGRAM_FAILURE ? XFAS_ERROR_INPUT : XFAS_ERROR_DEVICE;
}

static xfas_status compile(xfas_program *program, xfas_text *source)
{
    xfas_device *device = program->device;
    const xfas_recipe *recipe = &program->recipe;
    XFAS_TRY(expand(recipe->file, 0, source, &device->error));
    if (recipe->appendix)
        xfas_text_print(source, "#line 1 \"expression\"\n%s", recipe->appendix);
    XFAS_CHECK_ALLOCATED(!source->failed, &device->error);

    /* Integers only: a decimal-comma locale would corrupt reals. Users write 0.5 in any precision. */
    char options[256];
    bool single = recipe->precision == XFAS_ALWAYS_SINGLE;
    bool is_wide = recipe->is_wide && device->info.vector_width * sizeof(float) >= 64;
    int lanes = xfas_lanes(device, is_wide ? XFAS_SINGLE : xfas_program_precision(program));
    snprintf(options, sizeof options,
             "-cl-std=CL1.2 -w -DXFAS_DIM=%d -DXFAS_DOUBLE=%d -DXFAS_LANES=%d -DXFAS_VARIANT=%d%s",
             recipe->dimensions, !single, lanes, recipe->variant,
             single && recipe->appendix ? " -cl-single-precision-constant" : "");
    cl_int code;
    const char *text = source->data;
    program->handle = clCreateProgramWithSource(device->context, 1, &text, NULL, &code);
    XFAS_TRY(xfas_device_check(device, code, "creating a program"));
    /* Lets Intel's data-centre GPUs double a kernel's registers rather than spill. Older drivers refuse it. */
    if (!xfas_device_info_is_cpu(&device->info) && device->info.has_double &&
        xfas_contains_word(device->info.vendor, "intel")) {
        char extended[sizeof options + 64];
        snprintf(extended, sizeof extended, "%s -cl-intel-enable-auto-large-GRF-mode", options);
        if (clBuildProgram(program->handle, 1, &device->info.id, extended, NULL, NULL) == CL_SUCCESS)
            return XFAS_OK;
    }
    code = clBuildProgram(program->handle, 1, &device->info.id, options, NULL, NULL);
    return code == CL_SUCCESS ? XFAS_OK : report_build_failure(program, code);
}

static xfas_status create_kernels(xfas_program *program)
{
    xfas_device *device = program->device;
    program->kernels = calloc(MAX_KERNELS, sizeof *program->kernels);
    XFAS_CHECK_ALLOCATED(program->kernels, &device->error);
    cl_kernel handles[MAX_KERNELS];
    cl_uint count = 0;
    cl_int code = clCreateKernelsInProgram(program->handle, MAX_KERNELS, handles, &count);
    XFAS_TRY(xfas_device_check(device, code, "creating kernels"));
    program->kernel_count = count;
    for (cl_uint i = 0; i < count; i++) {
        xfas_kernel *kernel = &program->kernels[i];
        kernel->handle = handles[i];
        if (code == CL_SUCCESS)
            code = clGetKernelInfo(handles[i], CL_KERNEL_FUNCTION_NAME, sizeof kernel->name, kernel->name, NULL);
        if (code == CL_SUCCESS)
            code = clGetKernelWorkGroupInfo(handles[i], device->info.id, CL_KERNEL_WORK_GROUP_SIZE,
                                            sizeof kernel->group_limit, &kernel->group_limit, NULL);
    }
    return xfas_device_check(device, code, "asking for a kernel's limits");
}

static void destroy(xfas_program *program)
{
    for (cl_uint i = 0; i < program->kernel_count; i++)
        clReleaseKernel(program->kernels[i].handle);
    if (program->handle)
        clReleaseProgram(program->handle);
    free(program->kernels);
    free((void *)program->recipe.appendix);
    free(program);
}

static xfas_status build(xfas_program *program, xfas_text *source)
{
    if (program->recipe.appendix) {
        program->recipe.appendix = strdup(program->recipe.appendix);
        XFAS_CHECK_ALLOCATED(program->recipe.appendix, &program->device->error);
    }
    XFAS_TRY(compile(program, source));
    return create_kernels(program);
}

static bool same_recipe(const xfas_recipe *a, const xfas_recipe *b)
{
    return a->dimensions == b->dimensions && a->variant == b->variant && a->is_wide == b->is_wide &&
           a->precision == b->precision && strcmp(a->file, b->file) == 0 &&
           strcmp(a->appendix ? a->appendix : "", b->appendix ? b->appendix : "") == 0;
}

xfas_status xfas_program_get(xfas_device *device, xfas_recipe recipe, xfas_program **found)
{
    if (recipe.precision == XFAS_AS_DEVICE)
        recipe.precision = device->precision == XFAS_SINGLE ? XFAS_ALWAYS_SINGLE : XFAS_ALWAYS_DOUBLE;
    for (*found = device->programs; *found; *found = (*found)->next)
        if (same_recipe(&(*found)->recipe, &recipe))
            return XFAS_OK;
    xfas_program *program = malloc(sizeof *program);
    XFAS_CHECK_ALLOCATED(program, &device->error);
    *program = (xfas_program){.device = device, .next = device->programs, .recipe = recipe};
    xfas_text source = {0};
    xfas_status status = build(program, &source);
    free(source.data);
    device->counters[XFAS_COUNT_PROGRAMS] += status == XFAS_OK;
    if (status == XFAS_OK)
        *found = device->programs = program;
    else
        destroy(program);
    return status;
}

void xfas_programs_release(xfas_device *device)
{
    while (device->programs) {
        xfas_program *next = device->programs->next;
        destroy(device->programs);
        device->programs = next;
    }
}
