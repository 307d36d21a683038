/* The launches of cl/multigrid/scalar/cpu.cl. */
#include "multigrid/scalar/kernels.h"
#include "multigrid/wave.h"

static xfas_status launch(xfas_scalar *scalar, xfas_walk walk, const cl_int *steps, int count)
{
    xfas_scalar_kernels *state = scalar->state;
    xfas_label label;
    xfas_work work = {.extent = {1, walk.items, 1}, .spread = XFAS_GROUP_EACH, .copies = scalar->spec.members};
    work = xfas_work_of_steps(scalar, work, steps, count, &label);
    int first, groups, parameters = XFAS_WITH_NARROW | (work.level >= scalar->pooled ? XFAS_ON_SMALL_LEVELS : 0);
    XFAS_TRY(xfas_batch_send(&state->batch, steps, count, &first));
    XFAS_TRY(xfas_scalar_launch(
        scalar, "scalar_steps", work, parameters,
        XFAS_ARGS(XFAS_STRUCT(walk.plan), XFAS_MEMORY(state->batch.buffer.memory), XFAS_INT(first),
                  XFAS_INT(first + count), XFAS_MEMORY(state->tables.records.memory),
                  XFAS_MEMORY(state->regulars.memory), XFAS_RESULTS(scalar->device), XFAS_INT(state->groups),
                  XFAS_INT(state->what), XFAS_REAL(state->per_unit)),
        &groups));
    if (count > 0 && XFAS_STEP_KIND(steps[count - 1]) == XFAS_STEP_MEASURE)
        state->groups += groups;
    return XFAS_OK;
}

static xfas_status launch_list(void *self, const xfas_step_list *list)
{
    return launch(self, xfas_walk_alone(), list->steps, list->count);
}

static xfas_status launch_rows(xfas_scalar *scalar, cl_int step, xfas_box rows)
{
    int level = XFAS_STEP_LEVEL(step);
    bool is_idle = XFAS_STEP_KIND(step) == XFAS_STEP_WRAP &&
                   !xfas_kernels_of(scalar)->tables.on_host[level].level.local_layout.periodic;
    if (is_idle || xfas_box_count(rows) == 0)
        return XFAS_OK;
    return launch(scalar, xfas_walk_rows(&scalar->hierarchy, level, rows), &step, 1);
}

/* The kernel refreshes the ghosts that copy this rank's own entries, and this the others. */
static xfas_status exchange_after(xfas_scalar *scalar, int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_WRAP ? xfas_scalar_exchange(scalar, step, (xfas_meanwhile){0})
                                                  : XFAS_OK;
}

static xfas_status launch_step(void *self, int step)
{
    xfas_scalar *scalar = self;
    XFAS_TRY(launch_rows(scalar, step, xfas_walk_box(&scalar->hierarchy, XFAS_STEP_LEVEL(step))));
    return exchange_after(scalar, step);
}

/* The finest level has buffers of its own however small it is, but one core can still take all its steps. */
static bool is_for_one_core(const xfas_scalar *scalar, int level)
{
    const xfas_grid *grid = &scalar->hierarchy.levels[level].grid;
    return xfas_grid_cell_count(grid) <= (double)scalar->device->small_cells / 2 && !xfas_grid_is_split(grid);
}

static bool fuses(void *self, const xfas_step_list *before, int step)
{
    const xfas_scalar *scalar = self;
    return scalar->spec.fused != XFAS_OFF &&
           (xfas_wave_takes(&scalar->hierarchy, before, step) || is_for_one_core(scalar, XFAS_STEP_LEVEL(step)));
}

static xfas_status launch_wave(xfas_scalar *scalar, const xfas_step_list *list)
{
    int level = XFAS_STEP_LEVEL(list->steps[0]), fields = 0;
    for (int role = 0; role < XFAS_ROLES; role++)
        fields += role != XFAS_ROLE_ANCHOR && scalar->fields[role][0].ops;
    xfas_step_list wave = *list;
    xfas_walk walk = xfas_walk_in_wave(&scalar->hierarchy, fields, &wave);
    XFAS_TRY(launch(scalar, walk, wave.steps, wave.count));
    walk.plan.at_seams = true;
    XFAS_TRY(launch(scalar, walk, wave.steps, wave.count));
    for (int n = 0; n < list->count; n++) {
        for (int high = 0; high < 2; high++)
            XFAS_TRY(launch_rows(scalar, list->steps[n],
                                 xfas_wave_margin(&scalar->hierarchy, level, XFAS_STEP_LAG(wave.steps[n]), high)));
        XFAS_TRY(exchange_after(scalar, list->steps[n]));
    }
    return XFAS_OK;
}

static xfas_status launch_fused(void *self, const xfas_step_list *list)
{
    xfas_scalar *scalar = self;
    if (is_for_one_core(scalar, XFAS_STEP_LEVEL(list->steps[0])))
        return launch_list(scalar, list);
    return list->count == 1 ? launch_step(scalar, list->steps[0]) : launch_wave(scalar, list);
}

const xfas_step_launcher xfas_cpu_launcher = {
    .step = launch_step, .list = launch_list, .fuses = fuses, .fused = launch_fused};
