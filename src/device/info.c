#include "device/info.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_PLATFORMS = 32,
    MAX_DEVICES = 64
};

struct xfas_device_list {
    int count;
    xfas_device_info items[MAX_DEVICES];
};

static bool ask(cl_device_id id, cl_device_info what, void *answer, size_t size)
{
    return clGetDeviceInfo(id, what, size, answer, NULL) == CL_SUCCESS;
}

static bool is_usable(cl_device_id id)
{
    cl_bool available = CL_FALSE, compiles = CL_FALSE;
    char language[256] = "";
    return ask(id, CL_DEVICE_AVAILABLE, &available, sizeof available) && available &&
           ask(id, CL_DEVICE_COMPILER_AVAILABLE, &compiles, sizeof compiles) && compiles &&
           ask(id, CL_DEVICE_OPENCL_C_VERSION, language, sizeof language) &&
           strncmp(language, "OpenCL C 1.0", 12) != 0 && strncmp(language, "OpenCL C 1.1", 12) != 0;
}

static bool ask_limits(cl_device_id id, xfas_device_info *info)
{
    size_t item_limits[16] = {0};
    bool answered = ask(id, CL_DEVICE_GLOBAL_MEM_SIZE, &info->memory, sizeof info->memory) &&
                    ask(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, &info->largest_buffer, sizeof info->largest_buffer) &&
                    ask(id, CL_DEVICE_LOCAL_MEM_SIZE, &info->local_memory, sizeof info->local_memory) &&
                    ask(id, CL_DEVICE_MAX_COMPUTE_UNITS, &info->compute_units, sizeof info->compute_units) &&
                    ask(id, CL_DEVICE_MAX_WORK_GROUP_SIZE, &info->group_limit, sizeof info->group_limit) &&
                    ask(id, CL_DEVICE_MAX_WORK_ITEM_SIZES, item_limits, sizeof item_limits);
    memcpy(info->item_limits, item_limits, sizeof info->item_limits);
    return answered;
}

bool xfas_device_info_query(cl_device_id id, xfas_device_info *info)
{
    *info = (xfas_device_info){.id = id};
    if (!is_usable(id) || !ask_limits(id, info) || !ask(id, CL_DEVICE_TYPE, &info->type, sizeof info->type) ||
        !ask(id, CL_DEVICE_PLATFORM, &info->platform_id, sizeof(cl_platform_id)) ||
        !ask(id, CL_DEVICE_NAME, info->name, sizeof info->name))
        return false;

    /* A driver may refuse any of the rest. */
    cl_device_fp_config double_config = 0;
    cl_bool unified = CL_FALSE;
    info->has_double = ask(id, CL_DEVICE_DOUBLE_FP_CONFIG, &double_config, sizeof double_config) && double_config;
    info->shares_host_memory = ask(id, CL_DEVICE_HOST_UNIFIED_MEMORY, &unified, sizeof unified) && unified;
    ask(id, CL_DEVICE_MAX_CLOCK_FREQUENCY, &info->megahertz, sizeof info->megahertz);
    ask(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, &info->vector_width, sizeof info->vector_width);
    ask(id, CL_DEVICE_VENDOR, info->vendor, sizeof info->vendor);
    ask(id, CL_DRIVER_VERSION, info->driver, sizeof info->driver);
    clGetPlatformInfo(info->platform_id, CL_PLATFORM_NAME, sizeof info->platform, info->platform, NULL);
    return true;
}

static void add_platform(xfas_device_list *list, cl_platform_id platform)
{
    cl_device_id ids[MAX_DEVICES];
    cl_uint count = 0;
    if (clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, MAX_DEVICES, ids, &count) != CL_SUCCESS)
        return;
    for (cl_uint i = 0; i < count && i < MAX_DEVICES && list->count < MAX_DEVICES; i++)
        list->count += xfas_device_info_query(ids[i], &list->items[list->count]);
}

xfas_status xfas_device_list_create(xfas_device_list **list)
{
    *list = calloc(1, sizeof **list);
    if (!*list)
        return XFAS_ERROR_MEMORY;
    cl_platform_id platforms[MAX_PLATFORMS];
    cl_uint count = 0;
    if (clGetPlatformIDs(MAX_PLATFORMS, platforms, &count) == CL_SUCCESS)
        for (cl_uint i = 0; i < count && i < MAX_PLATFORMS; i++)
            add_platform(*list, platforms[i]);
    return XFAS_OK;
}

void xfas_device_list_destroy(xfas_device_list *list)
{
    free(list);
}

int xfas_device_list_count(const xfas_device_list *list)
{
    return list->count;
}

const xfas_device_info *xfas_device_list_get(const xfas_device_list *list, int index)
{
    return index >= 0 && index < list->count ? &list->items[index] : NULL;
}

static const char *type_name(const xfas_device_info *info)
{
    if (!info->id)
        return "reference";
    if (xfas_device_info_is_cpu(info))
        return "cpu";
    return info->type & CL_DEVICE_TYPE_GPU ? "gpu" : "accelerator";
}

const char *xfas_device_info_text(const xfas_device_info *info, xfas_info_text which)
{
    const char *const texts[] = {info->name,     type_name(info), info->vendor,
                                 info->platform, info->driver,    info->passed_over};
    return (unsigned)which <= XFAS_INFO_PASSED_OVER ? texts[which] : "";
}

uint64_t xfas_device_info_number(const xfas_device_info *info, xfas_info_number which)
{
    const uint64_t numbers[] = {info->memory,        info->largest_buffer, info->local_memory,
                                info->compute_units, info->group_limit,    info->has_double};
    return (unsigned)which <= XFAS_INFO_HAS_DOUBLE ? numbers[which] : 0;
}
