/* What the OpenCL platforms offer, and the choice among it. */
#ifndef XFAS_DEVICE_INFO_H
#define XFAS_DEVICE_INFO_H

#include "base/error.h"

#include <stdbool.h>
#include <xfas/opencl.h>

struct xfas_device_info {
    cl_device_id id; /* NULL for the reference */
    cl_platform_id platform_id;
    cl_device_type type;
    char name[256], vendor[256], platform[256], driver[256];
    char passed_over[256]; /* the name of a better device that lacks the precision asked for */
    cl_ulong memory, largest_buffer, local_memory;
    cl_uint compute_units, megahertz, vector_width;
    size_t group_limit, item_limits[3];
    bool has_double, shares_host_memory;
};

/* False if the device does not answer, is switched off, or is older than OpenCL 1.2. */
bool xfas_device_info_query(cl_device_id id, xfas_device_info *info);

/* In a team, `memory` is this rank's share of the device's. */
xfas_status xfas_device_info_select(const char *selector, xfas_precision precision, const xfas_team *team,
                                    xfas_device_info *info, xfas_error *error);

/* Simulators claim every type at once; they count as CPUs. */
static inline bool xfas_device_info_is_cpu(const xfas_device_info *info)
{
    return (info->type & CL_DEVICE_TYPE_CPU) != 0;
}

#endif
