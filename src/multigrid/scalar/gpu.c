/* The launches of cl/multigrid/scalar/gpu.cl. */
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

static xfas_status wrap_own_ghosts(xfas_scalar *scalar, int step)
{
    xfas_field *p = &scalar->fields[XFAS_ROLE_P][XFAS_STEP_LEVEL(step)];
    xfas_work work = xfas_ghost_work(&p->grid, 1);
    work.copies = scalar->spec.members;
    return xfas_field_local_layout(p).periodic ? launch(scalar, "scalar_wrap", step, work, 0, (xfas_args){0})
                                               : XFAS_OK;
}

static xfas_status refresh_ghosts(xfas_scalar *scalar, int step)
{
    XFAS_TRY(wrap_own_ghosts(scalar, step));
    return xfas_scalar_exchange(scalar, step, (xfas_meanwhile){0});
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

/* Kernels take their rows from the level's view, which is an argument. */
static xfas_status launch_on_rows(xfas_scalar *scalar, int step, xfas_box rows)
{
    xfas_box *unknowns = &xfas_kernels_of(scalar)->tables.on_host[XFAS_STEP_LEVEL(step)].level.unknowns,
             all = *unknowns;
    *unknowns = rows;
    xfas_status status = launch_step(scalar, step);
    *unknowns = all;
    return status;
}

typedef struct {
    xfas_scalar *scalar;
    int step, wrap;
    xfas_box rows;
} inner_rows;

static xfas_status launch_inner_rows(void *context)
{
    const inner_rows *job = context;
    XFAS_TRY(launch_on_rows(job->scalar, job->step, job->rows));
    return wrap_own_ghosts(job->scalar, job->wrap);
}

/* The layers at the cuts come first, and travel while the step takes the rest. */
static xfas_status launch_overlapped(xfas_scalar *scalar, int step, int wrap)
{
    const xfas_level *level = &scalar->hierarchy.levels[XFAS_STEP_LEVEL(step)];
    int axis = xfas_grid_first_cut_axis(&level->grid);
    inner_rows rest = {scalar, step, wrap, level->unknowns};
    for (int high = 0; high < 2; high++) {
        if (xfas_grid_neighbour(&level->grid, axis, high, scalar->hierarchy.periodic >> axis & 1) < 0)
            continue;
        XFAS_TRY(launch_on_rows(scalar, step, xfas_box_layer(level->unknowns, 2 * axis + high)));
        rest.rows.first[axis] += !high;
        rest.rows.end[axis] -= high;
    }
    XFAS_TRY(wrap_own_ghosts(scalar, wrap));
    return xfas_scalar_exchange(scalar, wrap, (xfas_meanwhile){launch_inner_rows, &rest});
}

static bool is_split(const xfas_scalar *scalar, int step)
{
    return xfas_grid_is_split(&scalar->hierarchy.levels[XFAS_STEP_LEVEL(step)].grid);
}

/* On a level that ranks share, a step that changes p waits for the refreshing of ghosts that follows it. */
static bool fuses(void *scalar, const xfas_step_list *before, int step)
{
    int kind = XFAS_STEP_KIND(step);
    if (!is_split(scalar, step))
        return xfas_tiles_take(scalar, before, step);
    if (before->count > 0)
        return before->count == 1 && kind == XFAS_STEP_WRAP;
    return kind == XFAS_STEP_RELAX || kind == XFAS_STEP_CORRECT || kind == XFAS_STEP_ACCEPT;
}

static xfas_status launch_fused(void *scalar, const xfas_step_list *list)
{
    if (!is_split(scalar, list->steps[0]))
        return xfas_tiles_launch(scalar, list);
    return list->count == 1 ? launch_step(scalar, list->steps[0])
                            : launch_overlapped(scalar, list->steps[0], list->steps[1]);
}

const xfas_step_launcher xfas_gpu_launcher = {
    .step = launch_step, .list = launch_list, .fuses = fuses, .fused = launch_fused};
