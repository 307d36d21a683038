/* The launches of cl/multigrid/scalar/gpu.cl. */
#include "grid/exchange.h"
#include "multigrid/scalar/kernels.h"
#include "multigrid/scalar/tiles.h"

static int members_of(const xfas_scalar *scalar)
{
    return xfas_max(1, scalar->spec.members);
}

/* An item for each index below `width`, in each row of the box, for each member. */
static xfas_work site_work(const xfas_scalar *scalar, xfas_box box, int width)
{
    return (xfas_work){.extent = {width, xfas_box_length(box, 1), xfas_box_length(box, 2) * members_of(scalar)},
                       .spread = XFAS_ITEM_EACH};
}

static xfas_status launch(xfas_scalar *scalar, const char *name, int step, xfas_work work, int parameters,
                          xfas_args own)
{
    xfas_label label;
    int groups;
    XFAS_TRY(xfas_scalar_launch(scalar, name, xfas_work_of_steps(scalar, work, &step, 1, &label),
                                parameters | XFAS_WITH_LEVEL, own, &groups));
    if (XFAS_STEP_KIND(step) == XFAS_STEP_MEASURE)
        xfas_kernels_of(scalar)->groups = groups;
    return XFAS_OK;
}

static xfas_status refresh_ghosts(xfas_scalar *scalar, int step)
{
    xfas_field *p = &scalar->fields[XFAS_ROLE_P][XFAS_STEP_LEVEL(step)];
    xfas_work work = xfas_ghost_work(&p->grid, 1);
    work.copies = scalar->spec.members;
    if (xfas_field_local_layout(p).periodic)
        XFAS_TRY(launch(scalar, "scalar_wrap", step, work, 0, (xfas_args){0}));
    return xfas_field_exchange(p, 1);
}

static xfas_status launch_step(void *self, int step)
{
    xfas_scalar *scalar = self;
    const xfas_scalar_kernels *state = scalar->state;
    const xfas_level_record *record = &state->tables.on_host[XFAS_STEP_LEVEL(step)];
    const xfas_level_view *coarse = &record[1].level;
    const xfas_tables *taps = &record->transfers[xfas_step_transfer(step)];
    xfas_work work = site_work(scalar, record->level.unknowns, (record->level.unknowns.end[0] + 1) / 2);
    int kind = XFAS_STEP_KIND(step);
    if (kind == XFAS_STEP_RELAX)
        return launch(scalar, "scalar_relax", step, work, 0, XFAS_ARGS(XFAS_INT(step)));
    if (kind == XFAS_STEP_WRAP)
        return refresh_ghosts(scalar, step);
    if (xfas_step_restricts(step))
        return launch(scalar, "scalar_restrict", step,
                      site_work(scalar, coarse->restricted, coarse->restricted.end[0]), 0,
                      XFAS_ARGS(XFAS_INT(step), XFAS_STRUCT(*taps), XFAS_STRUCT(coarse->layout),
                                XFAS_STRUCT(coarse->restricted)));
    if (xfas_step_interpolates(step))
        return launch(scalar, "scalar_interpolate", step, work, 0,
                      XFAS_ARGS(XFAS_INT(step), XFAS_STRUCT(*taps), XFAS_STRUCT(coarse->layout)));
    if (kind != XFAS_STEP_MEASURE)
        return launch(scalar, "scalar_update", step, work, XFAS_WITH_NARROW, XFAS_ARGS(XFAS_INT(step)));
    work.spread = XFAS_FEW_GROUPS;
    return launch(scalar, "scalar_measure", step, work, XFAS_WITH_NARROW,
                  XFAS_ARGS(XFAS_RESULTS(scalar->device), XFAS_INT(state->what), XFAS_REAL(state->per_unit),
                            XFAS_INT(work.extent[2])));
}

static xfas_status launch_list(void *self, const xfas_step_list *list)
{
    xfas_scalar *scalar = self;
    xfas_scalar_kernels *state = scalar->state;
    xfas_label label;
    xfas_work work = {.spread = XFAS_ONE_GROUP, .copies = scalar->spec.members};
    int first;
    XFAS_TRY(xfas_batch_send(&state->batch, list->steps, list->count, &first));
    return xfas_scalar_launch(
        scalar, "scalar_small_levels", xfas_work_of_steps(scalar, work, list->steps, list->count, &label),
        XFAS_ON_SMALL_LEVELS,
        XFAS_ARGS(XFAS_MEMORY(state->batch.buffer.memory), XFAS_INT(first), XFAS_INT(first + list->count),
                  XFAS_MEMORY(state->tables.records.memory), XFAS_MEMORY(state->regulars.memory)),
        &(int){0});
}

const xfas_step_launcher xfas_gpu_launcher = {
    .step = launch_step, .list = launch_list, .fuses = xfas_tiles_take, .fused = xfas_tiles_launch};
