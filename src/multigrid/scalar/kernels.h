/* The scalar operator on an OpenCL device: what opencl.c shares with the launches of the two shapes. */
#ifndef XFAS_MULTIGRID_SCALAR_KERNELS_H
#define XFAS_MULTIGRID_SCALAR_KERNELS_H

#include "multigrid/batch.h"
#include "multigrid/scalar/scalar.h"
#include "multigrid/tables.h"

typedef struct {
    xfas_program *program;
    xfas_device_tables tables;
    xfas_batch batch;

    /* The reals of xfas_regular_weight for each level, in the operator's precision; and what they were found for.
     */
    xfas_buffer regulars;
    double host_regulars[(XFAS_MAX_LEVELS + 2) * XFAS_REGULAR_WEIGHTS];
    double a, b, b_size;
    uint64_t waits_when_sent;

    /* The norm that is being measured, and the work-groups that have left results. */
    int what, groups;
    double per_unit;

    /* In the GPU shape, a level with fused sweeps has a spare p, which each pass swaps with the other. */
    xfas_field spares[XFAS_MAX_LEVELS];
    xfas_buffer idle[XFAS_MAX_LEVELS]; /* the buffer of p, while p lies in the spare */
} xfas_scalar_kernels;

extern const xfas_step_launcher xfas_cpu_launcher, xfas_gpu_launcher;

static inline xfas_scalar_kernels *xfas_kernels_of(const xfas_scalar *scalar)
{
    return scalar->state;
}

/* What a kernel of cl/multigrid/scalar/ takes after its own arguments. All end with OPERATOR_PARAMETERS. */
enum xfas_scalar_parameters {
    XFAS_WITH_NARROW = 1,    /* first NARROW_PARAMETERS */
    XFAS_WITH_LEVEL = 2,     /* then the level's view and its regular weights */
    XFAS_ON_SMALL_LEVELS = 4 /* the coarse fields lie in the buffers of the level's own */
};

/* Launches on `work.level`, and counts the work-groups. */
xfas_status xfas_scalar_launch(xfas_scalar *scalar, const char *name, xfas_work work, int parameters, xfas_args own,
                               int *groups);

/* The part of a step of XFAS_STEP_WRAP that concerns other ranks. `meanwhile` may be empty, and must be after a
 * clear. */
xfas_status xfas_scalar_exchange(const xfas_scalar *scalar, int step, xfas_meanwhile meanwhile);

/* Work with the name of these steps, for a profile. `label` holds that name. */
xfas_work xfas_work_of_steps(const xfas_scalar *scalar, xfas_work work, const int *steps, int count,
                             xfas_label *label);

#endif
