/* The scalar operator on an OpenCL device: the launches of cl/multigrid/scalar/scalar.cl. */
#include "base/sizes.h"
#include "grid/exchange.h"
#include "multigrid/batch.h"
#include "multigrid/scalar/scalar.h"
#include "multigrid/tables.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    xfas_program *program;
    xfas_device_tables tables;
    xfas_batch batch;
    int what, groups; /* for the norm that is being measured, and the work-groups that have left results */
    double per_unit;
} kernel_state;

enum {
    MAX_ARGS = 32
};

static void release(xfas_scalar *scalar)
{
    kernel_state *state = scalar->state;
    xfas_tables_release(&state->tables);
    xfas_buffer_release(scalar->device, &state->batch.buffer);
    free(state);
}

/* A level past the coarsest has no fields, and an empty view. */
static xfas_arg memory(const xfas_scalar *scalar, int role, int level)
{
    return XFAS_MEMORY(scalar->fields[role][level].buffer.memory);
}

/* A kernel's own arguments, followed by OPERATOR_PARAMETERS. */
static xfas_args with_operator(const xfas_scalar *scalar, int level, xfas_args own, xfas_arg *all)
{
    const kernel_state *state = scalar->state;
    const xfas_arg common[] = {XFAS_MEMORY(state->tables.views.memory),
                               XFAS_MEMORY(state->tables.weights.memory),
                               memory(scalar, XFAS_ROLE_P, level),
                               memory(scalar, XFAS_ROLE_F, level),
                               memory(scalar, XFAS_ROLE_A, level),
                               memory(scalar, XFAS_ROLE_C, level),
                               memory(scalar, XFAS_ROLE_B, level),
                               memory(scalar, XFAS_ROLE_B + 1, level),
                               memory(scalar, XFAS_ROLE_B + 2, level),
                               XFAS_INT(scalar->spec.form),
                               XFAS_REAL(scalar->a),
                               XFAS_REAL(scalar->b),
                               XFAS_REAL(scalar->c),
                               XFAS_REAL(level == 0 ? scalar->shift : 0),
                               XFAS_REAL(scalar->b_size)};
    memcpy(all, own.items, (size_t)own.count * sizeof *all);
    memcpy(all + own.count, common, sizeof common);
    return (xfas_args){all, own.count + XFAS_LENGTH(common)};
}

static xfas_status launch(xfas_scalar *scalar, const char *name, int level, xfas_work work, xfas_args own)
{
    kernel_state *state = scalar->state;
    xfas_arg all[MAX_ARGS];
    work.members = scalar->spec.members;
    work.level = level;
    return xfas_launch_groups(state->program, name, work, with_operator(scalar, level, own, all), &state->groups);
}

static xfas_work level_work(const xfas_scalar *scalar, int level)
{
    return xfas_half_row_work(scalar->hierarchy.levels[level].unknowns);
}

/* One step; or with an `end`, the list in the batch's buffer from `first` on; or with a count, a wave. */
typedef struct {
    int level, first, end;
    xfas_wave wave;
} step_choice;

static xfas_status launch_steps(xfas_scalar *scalar, const char *gpu_name, xfas_work work, step_choice steps)
{
    kernel_state *state = scalar->state;
    int level = steps.level, coarse = steps.end > 0 ? level : level + 1;
    xfas_label label = {"all smaller levels"};
    if (scalar->device->profile && steps.end == 0)
        label = xfas_label_steps(steps.wave.count ? steps.wave.steps : &steps.first, xfas_max(1, steps.wave.count));
    work.steps = label.text;
    xfas_arg own[] = {XFAS_STRUCT(steps.wave),
                      XFAS_RESULTS(scalar->device),
                      XFAS_INT(state->what),
                      XFAS_REAL(state->per_unit),
                      XFAS_MEMORY(state->batch.buffer.memory),
                      XFAS_INT(steps.first),
                      XFAS_INT(steps.end),
                      memory(scalar, XFAS_ROLE_ANCHOR, level),
                      memory(scalar, XFAS_ROLE_P, coarse),
                      memory(scalar, XFAS_ROLE_F, coarse)};
    bool is_gpu = scalar->device->gpu_shape; /* whose kernels take no wave */
    return launch(scalar, is_gpu ? gpu_name : "scalar_wave", level, work,
                  (xfas_args){own + is_gpu, XFAS_LENGTH(own) - is_gpu});
}

static xfas_status launch_batch(void *self, int first, int end)
{
    xfas_scalar *scalar = self;
    return launch_steps(scalar, "scalar_steps", (xfas_work){.spread = XFAS_ONE_GROUP},
                        (step_choice){.level = scalar->pooled, .first = first, .end = end});
}

/* Only this program can wrap all the members of a stack. */
static xfas_status refresh_ghosts(xfas_scalar *scalar, step_choice step)
{
    xfas_field *p = &scalar->fields[XFAS_ROLE_P][step.level];
    if (!scalar->spec.members)
        return xfas_field_wrap(p, 1);
    XFAS_TRY(launch_steps(scalar, "scalar_steps", xfas_ghost_work(&p->grid, 1), step));
    return xfas_field_exchange(p, 1);
}

static xfas_status launch_step(void *self, int step)
{
    xfas_scalar *scalar = self;
    int kind = XFAS_STEP_KIND(step), level = XFAS_STEP_LEVEL(step);
    step_choice one = {.level = level, .first = step};
    if (kind == XFAS_STEP_WRAP)
        return refresh_ghosts(scalar, one);
    const char *name = kind == XFAS_STEP_RELAX               ? "scalar_relax"
                       : kind == XFAS_STEP_RESTRICT_RESIDUAL ? "scalar_restrict_residual"
                       : kind == XFAS_STEP_CORRECT           ? "scalar_correct"
                       : kind == XFAS_STEP_MEASURE           ? "scalar_measure"
                                                             : "scalar_carry_solution";
    bool restricts = kind == XFAS_STEP_RESTRICT_RESIDUAL || kind == XFAS_STEP_RESTRICT_SOLUTION;
    xfas_work work =
        restricts ? xfas_half_row_work(scalar->hierarchy.levels[level + 1].restricted) : level_work(scalar, level);
    work.spread = kind == XFAS_STEP_MEASURE ? XFAS_FEW_GROUPS : XFAS_SPREAD;
    return launch_steps(scalar, name, work, one);
}

static xfas_status launch_wave(void *self, xfas_wave wave)
{
    xfas_scalar *scalar = self;
    int level = XFAS_STEP_LEVEL(wave.steps[0]), fields = 0;
    for (int role = 0; role < XFAS_ROLES; role++)
        fields += role != XFAS_ROLE_ANCHOR && scalar->fields[role][0].ops;
    xfas_work work = xfas_wave_plan(&scalar->hierarchy, fields, &wave);
    for (wave.phase = XFAS_IN_SLABS; wave.phase < XFAS_AT_CUTS; wave.phase++)
        XFAS_TRY(launch_steps(scalar, NULL, work, (step_choice){.level = level, .wave = wave}));
    bool has_cuts = wave.has_cut[0] || wave.has_cut[1];
    for (int n = 0, count = wave.count; n < count && has_cuts; n++) {
        wave.count = n + 1;
        if (n > 0)
            XFAS_TRY(launch_steps(scalar, NULL, work, (step_choice){.level = level, .wave = wave}));
        if (XFAS_STEP_KIND(wave.steps[n]) == XFAS_STEP_RELAX || XFAS_STEP_KIND(wave.steps[n]) == XFAS_STEP_CORRECT)
            XFAS_TRY(xfas_field_exchange(&scalar->fields[XFAS_ROLE_P][level], 1));
    }
    ((kernel_state *)scalar->state)->groups *= 2 + has_cuts;
    return XFAS_OK;
}

static xfas_status allocate(xfas_scalar *scalar)
{
    kernel_state *state = scalar->state = calloc(1, sizeof *state);
    XFAS_CHECK_ALLOCATED(state, &scalar->device->error);
    XFAS_TRY(xfas_batch_allocate(&scalar->hierarchy, (xfas_step_launcher){launch_step, launch_batch, launch_wave},
                                 scalar, &state->batch));
    scalar->pooled = state->batch.first_level;
    return xfas_tables_allocate(&scalar->hierarchy, &state->tables);
}

static xfas_status run_step(xfas_scalar *scalar, int step)
{
    return xfas_batch_step(&((kernel_state *)scalar->state)->batch, step);
}

static xfas_status flush(xfas_scalar *scalar)
{
    return xfas_batch_flush(&((kernel_state *)scalar->state)->batch);
}

static xfas_status restrict_role(xfas_scalar *scalar, int level, xfas_role role, double offset)
{
    xfas_field *fine = &scalar->fields[role][level];
    return xfas_tables_restrict(&((kernel_state *)scalar->state)->tables, level, (int)role - XFAS_ROLE_B, fine,
                                offset, fine + 1);
}

static xfas_status interpolate(xfas_scalar *scalar, int level)
{
    xfas_field *fine = &scalar->fields[XFAS_ROLE_P][level];
    return xfas_tables_interpolate(&((kernel_state *)scalar->state)->tables, level, fine + 1, fine);
}

static xfas_status link_cells(xfas_scalar *scalar, const xfas_field *cells, int axis)
{
    return xfas_tables_link(&((kernel_state *)scalar->state)->tables, cells, axis,
                            &scalar->fields[XFAS_ROLE_B + axis][0]);
}

static xfas_status apply_on(xfas_scalar *scalar, int level, double f_factor, double factor, cl_mem out)
{
    return launch(scalar, "scalar_apply", level, level_work(scalar, level),
                  XFAS_ARGS(XFAS_INT(level), XFAS_MEMORY(out), XFAS_REAL(f_factor), XFAS_REAL(factor)));
}

static xfas_status apply(xfas_scalar *scalar, double f_factor, double factor, xfas_field *out)
{
    return apply_on(scalar, 0, f_factor, factor, out->buffer.memory);
}

static xfas_status measure(xfas_scalar *scalar, int what, double per_unit, xfas_totals *totals)
{
    kernel_state *state = scalar->state;
    state->what = what;
    state->per_unit = per_unit;
    XFAS_TRY(run_step(scalar, XFAS_STEP(XFAS_STEP_MEASURE, 0, 0, 0)));
    XFAS_TRY(flush(scalar));
    return xfas_reduce_finish(scalar->device, state->groups, totals);
}

/* Some drivers compile a kernel at its first launch. Launching on the empty level moves that into set-up. */
static xfas_status warm_up(xfas_scalar *scalar)
{
    int empty = scalar->hierarchy.count;
    int last = scalar->spec.form & XFAS_FORM_NONLINEAR ? XFAS_STEP_RESTRICT_SOLUTION : XFAS_STEP_CORRECT;
    for (int kind = XFAS_STEP_RELAX; kind <= last; kind++)
        if (kind != XFAS_STEP_WRAP)
            XFAS_TRY(launch_step(scalar, XFAS_STEP(kind, empty, 0, 0)));
    XFAS_TRY(launch_batch(scalar, 1, 1));
    if (scalar->spec.krylov)
        XFAS_TRY(apply_on(scalar, empty, 0, 0, NULL));
    if (scalar->spec.full_multigrid)
        XFAS_TRY(xfas_tables_warm_up(&((kernel_state *)scalar->state)->tables));
    XFAS_TRY(launch_step(scalar, XFAS_STEP(XFAS_STEP_MEASURE, empty, 0, 0)));
    return xfas_device_wait(scalar->device);
}

static xfas_status prepare(xfas_scalar *scalar)
{
    kernel_state *state = scalar->state;
    int form = scalar->spec.form;
    xfas_recipe recipe = {.file = scalar->spec.members ? "multigrid/scalar/stack.cl" : "multigrid/scalar/scalar.cl",
                          .dimensions = scalar->spec.boundary->grid.dimensions,
                          .variant = form & XFAS_FORM_USERS       ? XFAS_WITH_USERS_TERM
                                     : form & XFAS_FORM_NONLINEAR ? XFAS_WITH_BUILT_IN_TERM
                                     : form                       ? XFAS_WITH_FIELDS
                                                                  : XFAS_WITH_CONSTANTS,
                          .appendix = scalar->spec.users_term};
    XFAS_TRY(xfas_program_get(scalar->device, recipe, &state->program));
    XFAS_TRY(xfas_tables_upload(&state->tables, scalar->fields[XFAS_ROLE_P]));
    return warm_up(scalar);
}

const xfas_scalar_backend xfas_opencl_scalar = {.field_ops = &xfas_opencl_field_ops,
                                                .allocate = allocate,
                                                .prepare = prepare,
                                                .release = release,
                                                .step = run_step,
                                                .flush = flush,
                                                .restrict_role = restrict_role,
                                                .interpolate = interpolate,
                                                .link = link_cells,
                                                .apply = apply,
                                                .measure = measure};
