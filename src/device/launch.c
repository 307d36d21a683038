#include "device/launch.h"

#include "base/sizes.h"
#include "device/profile.h"

#include <limits.h>
#include <string.h>

enum {
    GPU_ROW_ITEMS = 32,       /* a warp reads one run of memory */
    GPU_GROUP_ITEMS = 256,    /* XFAS_GROUP_ITEMS in cl/device/work.cl */
    GPU_ENTRIES_PER_ITEM = 4, /* along the last axis, to share the cost of indexing */
    GPU_AMPLE_GROUPS = 1024,  /* eight for each multiprocessor of a large card */
    GPU_MAX_GROUPS_PER_AXIS = 65535,
    CPU_ENTRIES_PER_ITEM = 8192, /* less work than this is not worth waking a thread for */
    CPU_ITEMS_PER_CORE = 8,
    CPU_BLOCK_ENTRIES = 4096 /* a block's share of three planes stays in the second-level cache */
};

typedef struct {
    size_t local[3], groups[3];
} launch_shape;

static size_t clamp(int64_t value, int64_t most)
{
    return (size_t)(value < 1 || most < 1 ? 1 : value > most ? most : value);
}

static size_t power_of_two_within(size_t wanted, size_t limit)
{
    while (wanted > limit && wanted > 1)
        wanted /= 2;
    return wanted;
}

/* Work-groups of one item, each of which takes a block of rows and marches through its planes. */
static launch_shape cpu_shape(const xfas_device *device, xfas_work work)
{
    const int *extent = work.extent, block = work.block_entries > 0 ? work.block_entries : CPU_BLOCK_ENTRIES;
    int64_t plane = (int64_t)extent[0] * extent[1];
    int64_t items = (int64_t)clamp(plane * extent[2] / CPU_ENTRIES_PER_ITEM,
                                   (int64_t)CPU_ITEMS_PER_CORE * device->info.compute_units);
    int64_t row_blocks = xfas_ceil_div(items, xfas_max(extent[2], 1));
    if (extent[2] > 1 && plane / block > row_blocks)
        row_blocks = plane / block;
    size_t rows = clamp(row_blocks, xfas_min(extent[1], XFAS_MAX_GROUPS));
    return (launch_shape){{1, 1, 1}, {1, rows, clamp(xfas_ceil_div(items, (int64_t)rows), extent[2])}};
}

static size_t group_count(const launch_shape *shape)
{
    return shape->groups[0] * shape->groups[1] * shape->groups[2];
}

/* An item for each entry. */
static launch_shape gpu_shape(const xfas_device *device, const xfas_kernel *kernel, const int *extent)
{
    launch_shape shape = {.local = {1, 1, 1}};
    size_t items = power_of_two_within(GPU_GROUP_ITEMS, kernel->group_limit);
    shape.local[0] =
        power_of_two_within(power_of_two_within(GPU_ROW_ITEMS, items / 4), device->info.item_limits[0]);
    shape.local[1] = power_of_two_within(items / shape.local[0], device->info.item_limits[1]);
    for (int axis = 0; axis < 3; axis++)
        shape.groups[axis] = clamp(xfas_ceil_div(extent[axis], (int64_t)shape.local[axis]), INT_MAX);
    return shape;
}

/* For kernels with loops: an item takes several entries, as long as that leaves enough groups to fill a card. */
static launch_shape gpu_shape_with_loops(const xfas_device *device, const xfas_kernel *kernel, const int *extent)
{
    launch_shape shape = gpu_shape(device, kernel, extent);
    int last_axis = extent[2] > 1 ? 2 : 1;
    for (int per_item = 1; per_item < GPU_ENTRIES_PER_ITEM && group_count(&shape) / 2 >= GPU_AMPLE_GROUPS;
         per_item *= 2)
        shape.groups[last_axis] = (shape.groups[last_axis] + 1) / 2;
    for (int axis = 0; axis < 3; axis++)
        shape.groups[axis] = clamp((int64_t)shape.groups[axis], GPU_MAX_GROUPS_PER_AXIS);
    return shape;
}

static void limit_groups(launch_shape *shape, size_t most)
{
    for (int axis = 2; axis >= 0; axis--)
        while (group_count(shape) > most && shape->groups[axis] > 1)
            shape->groups[axis] = (shape->groups[axis] + 1) / 2;
}

static launch_shape choose_shape(const xfas_device *device, const xfas_kernel *kernel, xfas_work work)
{
    if (work.spread == XFAS_ITEM_EACH)
        return gpu_shape(device, kernel, work.extent);
    launch_shape shape =
        device->gpu_shape ? gpu_shape_with_loops(device, kernel, work.extent) : cpu_shape(device, work);
    for (int axis = 0; axis < 3 && work.spread == XFAS_GROUP_EACH; axis++)
        shape.groups[axis] = clamp(work.extent[axis], INT_MAX);
    if (work.spread == XFAS_ONE_GROUP || work.spread == XFAS_FEW_GROUPS)
        limit_groups(&shape, work.spread == XFAS_ONE_GROUP ? 1 : XFAS_MAX_GROUPS);
    shape.groups[2] *= clamp(work.copies, INT_MAX);
    return shape;
}

static cl_int set_argument(const xfas_program *program, cl_kernel kernel, cl_uint index, const xfas_arg *arg)
{
    const xfas_device *device = program->device;
    float single = (float)arg->real;
    switch (arg->kind) {
    case XFAS_ARG_INT:
        return clSetKernelArg(kernel, index, sizeof arg->integer, &arg->integer);
    case XFAS_ARG_REAL:
        return xfas_program_precision(program) == XFAS_SINGLE
                   ? clSetKernelArg(kernel, index, sizeof single, &single)
                   : clSetKernelArg(kernel, index, sizeof arg->real, &arg->real);
    case XFAS_ARG_MEMORY:
        /* Some drivers mishandle the null buffer that the standard allows, so an unused argument gets any other. */
        return clSetKernelArg(kernel, index, sizeof(cl_mem), arg->memory ? &arg->memory : &device->scratch.memory);
    default:
        return clSetKernelArg(kernel, index, arg->size, arg->bytes);
    }
}

/* The groups from `first` on, or as many of them as a GPU takes in one launch. */
static xfas_status enqueue(xfas_device *device, const xfas_kernel *kernel, xfas_work work,
                           const launch_shape *shape, const size_t *first)
{
    size_t offset[3], global[3];
    for (int axis = 0; axis < 3; axis++) {
        size_t groups = shape->groups[axis] - first[axis];
        offset[axis] = first[axis] * shape->local[axis];
        global[axis] = (axis > 0 ? clamp((int64_t)groups, GPU_MAX_GROUPS_PER_AXIS) : groups) * shape->local[axis];
    }
    device->counters[XFAS_COUNT_LAUNCHES]++;
    cl_event event = NULL;
    cl_int code = clEnqueueNDRangeKernel(device->queue, kernel->handle, 3, first[1] || first[2] ? offset : NULL,
                                         global, shape->local, 0, NULL, device->profile ? &event : NULL);
    XFAS_TRY(xfas_device_check(device, code, kernel->name));
    return event ? xfas_profile_note(device, work.steps ? work.steps : kernel->name, work.steps ? work.level : -1,
                                     event)
                 : XFAS_OK;
}

xfas_status xfas_launch_groups(xfas_program *program, const char *name, xfas_work work, xfas_args args, int *groups)
{
    xfas_device *device = program->device;
    const xfas_kernel *kernel = NULL;
    for (cl_uint i = 0; i < program->kernel_count && !kernel; i++)
        if (strcmp(program->kernels[i].name, name) == 0)
            kernel = &program->kernels[i];
    XFAS_CHECK(kernel, &device->error, XFAS_ERROR_DEVICE, "no kernel %s in %s", name, program->recipe.file);
    for (int i = 0; i < args.count; i++)
        XFAS_TRY(
            xfas_device_check(device, set_argument(program, kernel->handle, (cl_uint)i, &args.items[i]), name));

    launch_shape shape = choose_shape(device, kernel, work);
    *groups = (int)clamp((int64_t)group_count(&shape), INT_MAX);
    for (size_t z = 0; z < shape.groups[2]; z += GPU_MAX_GROUPS_PER_AXIS)
        for (size_t y = 0; y < shape.groups[1]; y += GPU_MAX_GROUPS_PER_AXIS)
            XFAS_TRY(enqueue(device, kernel, work, &shape, (size_t[]){0, y, z}));
    return XFAS_OK;
}

xfas_status xfas_launch(xfas_program *program, const char *name, xfas_work work, xfas_args args)
{
    int groups;
    return xfas_launch_groups(program, name, work, args, &groups);
}
