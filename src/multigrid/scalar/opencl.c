/* The scalar operator's backend for OpenCL devices. Its steps are launched by cpu.c or gpu.c. */
#include "grid/exchange.h"
#include "multigrid/scalar/kernels.h"
#include "multigrid/scalar/mixed.h"
#include "multigrid/scalar/tiles.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_ARGS = 40
};

static xfas_precision precision_of(const xfas_scalar *scalar)
{
    return scalar->spec.boundary->grid.precision;
}

static size_t regular_bytes(const xfas_scalar *scalar)
{
    return XFAS_REGULAR_WEIGHTS * xfas_size_of(precision_of(scalar));
}

static void find_regular_weights(const xfas_scalar *scalar, int l, void *table)
{
    const xfas_level *level = &scalar->hierarchy.levels[l];
    double weights[XFAS_REGULAR_WEIGHTS] = {0}, diagonal = scalar->a;
    for (int axis = 0; axis < level->grid.dimensions; axis++) {
        weights[XFAS_REGULAR_LINK + axis] = scalar->b * xfas_level_regular_weight(level, axis);
        diagonal += 2 * weights[XFAS_REGULAR_LINK + axis];
    }
    double omega = weights[XFAS_OMEGA] = xfas_level_omega(level, scalar->a, scalar->b * scalar->b_size);
    weights[XFAS_REGULAR_DIAGONAL] = diagonal;
    weights[XFAS_REGULAR_GAIN] = diagonal > 0 ? omega / diagonal : 0;
    weights[XFAS_REGULAR_KEEP] = diagonal > 0 ? 1 - omega : 1;
    for (size_t n = 0; n < XFAS_REGULAR_WEIGHTS; n++)
        xfas_real_put(precision_of(scalar), table, (size_t)l * XFAS_REGULAR_WEIGHTS + n, weights[n]);
}

static xfas_status update_regulars(xfas_scalar *scalar)
{
    xfas_scalar_kernels *state = scalar->state;
    if (state->a == scalar->a && state->b == scalar->b && state->b_size == scalar->b_size)
        return XFAS_OK;
    if (state->waits_when_sent == xfas_device_count(scalar->device, XFAS_COUNT_WAITS))
        XFAS_TRY(xfas_device_wait(scalar->device)); /* the last ones may still be on their way */
    for (int level = 0; level < scalar->hierarchy.count; level++)
        find_regular_weights(scalar, level, state->host_regulars);
    XFAS_TRY(xfas_buffer_send(scalar->device, &state->regulars, 0,
                              (size_t)scalar->hierarchy.count * regular_bytes(scalar), state->host_regulars));
    state->waits_when_sent = xfas_device_count(scalar->device, XFAS_COUNT_WAITS);
    state->a = scalar->a;
    state->b = scalar->b;
    state->b_size = scalar->b_size;
    return XFAS_OK;
}

typedef struct {
    xfas_arg items[MAX_ARGS];
    int count;
} argument_list;

static void append(argument_list *all, xfas_args more)
{
    for (int n = 0; n < more.count; n++)
        all->items[all->count++] = more.items[n];
}

static void append_narrow_level(argument_list *all, const xfas_scalar *scalar)
{
    static const xfas_field none = {0};
    const xfas_mixed *mixed = scalar->mixed;
    const xfas_field *p = mixed ? &mixed->p : &none, *f = mixed ? &mixed->f : &none;
    append(all,
           XFAS_ARGS(XFAS_FIELD(*p), XFAS_FIELD(*f), XFAS_STRUCT(p->layout), XFAS_REAL(mixed ? mixed->unit : 0)));
}

xfas_status xfas_scalar_launch(xfas_scalar *scalar, const char *name, xfas_work work, int parameters, xfas_args own,
                               int *groups)
{
    const xfas_scalar_kernels *state = scalar->state;
    xfas_field(*fields)[XFAS_MAX_LEVELS] =
        scalar->fields; /* a level past the coarsest has none, and an empty view */
    int level = work.level, coarse = parameters & XFAS_ON_SMALL_LEVELS ? level : level + 1;
    XFAS_TRY(update_regulars(scalar));
    argument_list all;
    all.count = 0;
    append(&all, own);
    if (parameters & XFAS_WITH_NARROW)
        append_narrow_level(&all, scalar);
    xfas_arg regular = {.kind = XFAS_ARG_BYTES,
                        .bytes = (const char *)state->host_regulars + (size_t)level * regular_bytes(scalar),
                        .size = regular_bytes(scalar)};
    if (parameters & XFAS_WITH_LEVEL)
        append(&all, XFAS_ARGS(XFAS_STRUCT(state->tables.on_host[level].level), regular));
    append(&all,
           XFAS_ARGS(XFAS_FIELD(fields[XFAS_ROLE_P][level]), XFAS_FIELD(fields[XFAS_ROLE_F][level]),
                     XFAS_FIELD(fields[XFAS_ROLE_ANCHOR][level]), XFAS_FIELD(fields[XFAS_ROLE_P][coarse]),
                     XFAS_FIELD(fields[XFAS_ROLE_F][coarse]), XFAS_FIELD(fields[XFAS_ROLE_A][level]),
                     XFAS_FIELD(fields[XFAS_ROLE_C][level]), XFAS_FIELD(fields[XFAS_ROLE_B][level]),
                     XFAS_FIELD(fields[XFAS_ROLE_B + 1][level]), XFAS_FIELD(fields[XFAS_ROLE_B + 2][level]),
                     XFAS_MEMORY(state->tables.weights.memory), XFAS_INT(scalar->spec.form), XFAS_REAL(scalar->a),
                     XFAS_REAL(scalar->b), XFAS_REAL(scalar->c), XFAS_REAL(level == 0 ? scalar->shift : 0)));
    return xfas_launch_groups(state->program, name, work, (xfas_args){all.items, all.count}, groups);
}

xfas_status xfas_scalar_exchange(const xfas_scalar *scalar, int step, xfas_meanwhile meanwhile)
{
    const xfas_field *p = &scalar->fields[XFAS_ROLE_P][XFAS_STEP_LEVEL(step)];
    if (XFAS_STEP_CHANGED(step) == XFAS_CLEARED)
        return xfas_field_clear_at_cuts(p);
    return xfas_field_exchange_as(
        p, (xfas_exchange){.depth = 1, .colour = XFAS_STEP_CHANGED(step), .meanwhile = meanwhile});
}

xfas_work xfas_work_of_steps(const xfas_scalar *scalar, xfas_work work, const int *steps, int count,
                             xfas_label *label)
{
    int first_small = xfas_kernels_of(scalar)->batch.first_level;
    work.level = count > 0 ? XFAS_STEP_LEVEL(steps[0]) : first_small;
    *label = (xfas_label){"all smaller levels"};
    if (work.level >= first_small && work.level < scalar->hierarchy.count)
        work.level = first_small;
    else if (scalar->device->profile)
        *label = xfas_label_steps(steps, count);
    work.steps = label->text;
    return work;
}

static xfas_status allocate(xfas_scalar *scalar)
{
    xfas_scalar_kernels *state = scalar->state = calloc(1, sizeof *state);
    XFAS_CHECK_ALLOCATED(state, &scalar->device->error);
    state->waits_when_sent = UINT64_MAX;
    XFAS_TRY(xfas_batch_allocate(&scalar->hierarchy,
                                 scalar->device->gpu_shape ? xfas_gpu_launcher : xfas_cpu_launcher, scalar,
                                 &state->batch));
    scalar->pooled = state->batch.first_level;
    XFAS_TRY(xfas_buffer_create(scalar->device, (size_t)(scalar->hierarchy.count + 2) * regular_bytes(scalar),
                                &state->regulars));
    return xfas_tables_allocate(&scalar->hierarchy, &state->tables);
}

static void release(xfas_scalar *scalar)
{
    xfas_scalar_kernels *state = scalar->state;
    xfas_tiles_release(scalar);
    xfas_tables_release(&state->tables);
    xfas_buffer_release(scalar->device, &state->batch.buffer);
    xfas_buffer_release(scalar->device, &state->regulars);
    free(state);
}

static xfas_status run_step(xfas_scalar *scalar, int step)
{
    return xfas_batch_step(&xfas_kernels_of(scalar)->batch, step);
}

static xfas_status flush(xfas_scalar *scalar)
{
    XFAS_TRY(xfas_batch_flush(&xfas_kernels_of(scalar)->batch));
    return xfas_tiles_swap_back(scalar);
}

static xfas_status restrict_role(xfas_scalar *scalar, int level, xfas_role role)
{
    xfas_field *fine = &scalar->fields[role][level];
    return xfas_tables_restrict(&xfas_kernels_of(scalar)->tables, level, (int)role - XFAS_ROLE_B, fine, fine + 1);
}

static xfas_status link_cells(xfas_scalar *scalar, const xfas_field *cells, int axis)
{
    return xfas_tables_link(&xfas_kernels_of(scalar)->tables, cells, axis, &scalar->fields[XFAS_ROLE_B + axis][0]);
}

static xfas_status apply_on(xfas_scalar *scalar, int level, double f_factor, double factor, cl_mem out)
{
    xfas_work work = xfas_half_row_work(scalar->hierarchy.levels[level].unknowns);
    work.spread = scalar->device->gpu_shape ? XFAS_ITEM_EACH : XFAS_SPREAD;
    work.level = level;
    return xfas_scalar_launch(scalar, "scalar_apply", work, XFAS_WITH_LEVEL,
                              XFAS_ARGS(XFAS_MEMORY(out), XFAS_REAL(f_factor), XFAS_REAL(factor)), &(int){0});
}

static xfas_status apply(xfas_scalar *scalar, double f_factor, double factor, xfas_field *out)
{
    return apply_on(scalar, 0, f_factor, factor, out->buffer.memory);
}

static xfas_status measure(xfas_scalar *scalar, int what, double per_unit, xfas_totals *totals)
{
    xfas_scalar_kernels *state = scalar->state;
    state->what = what;
    state->per_unit = per_unit;
    state->groups = 0;
    XFAS_TRY(run_step(scalar, XFAS_STEP(XFAS_STEP_MEASURE, 0)));
    XFAS_TRY(flush(scalar));
    return xfas_reduce_finish(scalar->device, state->groups, totals);
}

/* Some drivers compile a kernel at its first launch. Launching on the empty level moves that into set-up. */
static xfas_status warm_up(xfas_scalar *scalar)
{
    static const int kinds[] = {XFAS_STEP_RELAX, XFAS_STEP_CLEAR, XFAS_STEP_RESTRICT_RESIDUAL, XFAS_STEP_CORRECT,
                                XFAS_STEP_MEASURE};
    const xfas_step_launcher *launch = &xfas_kernels_of(scalar)->batch.launch;
    int empty = scalar->hierarchy.count;
    for (int n = 0; n < XFAS_LENGTH(kinds) && scalar->device->gpu_shape; n++)
        XFAS_TRY(launch->step(scalar, XFAS_STEP(kinds[n], empty)));
    XFAS_TRY(launch->list(scalar, &(xfas_step_list){0}));
    XFAS_TRY(xfas_field_warm_up_exchange(&scalar->fields[XFAS_ROLE_P][0]));
    if (scalar->spec.krylov)
        XFAS_TRY(apply_on(scalar, empty, 0, 0, NULL));
    return xfas_device_wait(scalar->device);
}

static xfas_status prepare(xfas_scalar *scalar)
{
    xfas_scalar_kernels *state = scalar->state;
    int form = scalar->spec.form;
    xfas_recipe recipe = {.file = "multigrid/scalar/scalar.cl",
                          .dimensions = scalar->spec.boundary->grid.dimensions,
                          .variant = form & XFAS_FORM_USERS       ? XFAS_WITH_USERS_TERM
                                     : form & XFAS_FORM_NONLINEAR ? XFAS_WITH_BUILT_IN_TERM
                                     : form                       ? XFAS_WITH_FIELDS
                                                                  : XFAS_WITH_CONSTANTS,
                          .appendix = scalar->spec.users_term,
                          .precision = precision_of(scalar) == XFAS_SINGLE ? XFAS_ALWAYS_SINGLE : XFAS_AS_DEVICE};
    XFAS_TRY(xfas_program_get(scalar->device, recipe, &state->program));
    XFAS_TRY(xfas_tables_upload(&state->tables, scalar->fields[XFAS_ROLE_P]));
    XFAS_TRY(warm_up(scalar));
    return xfas_tiles_choose(scalar);
}

const xfas_scalar_backend xfas_opencl_scalar = {.field_ops = &xfas_opencl_field_ops,
                                                .allocate = allocate,
                                                .equip = xfas_tiles_equip,
                                                .prepare = prepare,
                                                .release = release,
                                                .step = run_step,
                                                .flush = flush,
                                                .restrict_role = restrict_role,
                                                .link = link_cells,
                                                .apply = apply,
                                                .measure = measure};
