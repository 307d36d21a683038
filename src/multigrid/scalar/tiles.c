#include "multigrid/scalar/tiles.h"

#include "base/timing.h"
#include "multigrid/scalar/extras.h"
#include "multigrid/scalar/kernels.h"

#include <math.h>

enum {
    HALO = XFAS_TILE_STEPS,
    MOST_ROWS = 48,
    USUAL_LENGTH = 32,       /* of a march, beside which the layers of its halo are few */
    LEAST_GROUPS = 128,      /* one for each multiprocessor of a large card */
    SPARE_LOCAL_BYTES = 256, /* for what a compiler adds */
    TIMED_PASSES = 3
};

/* A smaller level lies in the cache of a card. */
#define LARGE_LEVEL_CELLS 0x1p21

static size_t row_bytes(const xfas_grid *grid)
{
    return (size_t)XFAS_TILE_WIDTH(grid->dimensions) * (XFAS_TILE_P_LAYERS + XFAS_TILE_F_LAYERS) *
           xfas_size_of(grid->precision);
}

/* As many as local memory holds, or 0 if those are too few. */
static int tile_rows(const xfas_grid *grid)
{
    double room = fmin((double)grid->device->info.local_memory, 48 << 10) - SPARE_LOCAL_BYTES;
    int rows = (int)fmin(room / (double)row_bytes(grid), grid->dimensions == 3 ? MOST_ROWS : 1);
    return grid->dimensions == 2 || rows > 2 * HALO ? xfas_max(rows, 0) : 0;
}

/* A halo would have to reach into other ranks, or keep the colours of an odd periodic axis apart. */
static bool suits_tiles(const xfas_scalar *scalar, int level)
{
    const xfas_grid *grid = &scalar->hierarchy.levels[level].grid;
    bool suits = level < scalar->pooled && !xfas_grid_is_split(grid) && tile_rows(grid) > 0 &&
                 scalar->spec.members == 0 && !(scalar->spec.form & XFAS_FORM_NONLINEAR);
    for (int axis = 0; axis < grid->dimensions; axis++)
        if (scalar->hierarchy.periodic >> axis & 1)
            suits &= grid->cells[axis] % 2 == 0 && grid->cells[axis] >= 2 * HALO;
    return suits && (scalar->spec.fused == XFAS_ON || xfas_grid_cell_count(grid) >= LARGE_LEVEL_CELLS);
}

static xfas_status add_spares(xfas_scalar *scalar)
{
    xfas_scalar_kernels *state = scalar->state;
    for (int level = 0; suits_tiles(scalar, level); level++) {
        state->spares[level] = xfas_hierarchy_describe(&scalar->hierarchy, &xfas_opencl_field_ops, level);
        XFAS_TRY(xfas_field_allocate(&state->spares[level]));
    }
    return XFAS_OK;
}

static bool is_swapped(const xfas_scalar *scalar, int level)
{
    cl_mem spare = xfas_kernels_of(scalar)->spares[level].buffer.memory;
    return spare && scalar->fields[XFAS_ROLE_P][level].buffer.memory == spare;
}

static void swap(xfas_scalar *scalar, int level)
{
    xfas_scalar_kernels *state = scalar->state;
    xfas_buffer *p = &scalar->fields[XFAS_ROLE_P][level].buffer, old = *p;
    *p = is_swapped(scalar, level) ? state->idle[level] : state->spares[level].buffer;
    state->idle[level] = old;
}

void xfas_tiles_release(xfas_scalar *scalar)
{
    for (int level = 0; level < scalar->hierarchy.count; level++) {
        if (is_swapped(scalar, level)) /* after a fault */
            swap(scalar, level);
        xfas_field_release(&xfas_kernels_of(scalar)->spares[level]);
    }
}

/* An operator that mixes leaves nearly all its sweeps to the inner one. With several ranks no level suits tiles. */
xfas_status xfas_tiles_equip(xfas_scalar *scalar)
{
    if (!scalar->device->gpu_shape || scalar->spec.fused == XFAS_OFF || !suits_tiles(scalar, 0))
        return XFAS_OK;
    if (scalar->spec.fused == XFAS_ON)
        return add_spares(scalar);
    return xfas_extra_offer(scalar, (xfas_extra){.add = add_spares, .remove = xfas_tiles_release}, !scalar->mixed);
}

static int relaxations_in(const xfas_step_list *list)
{
    int count = 0;
    for (int n = 0; n < list->count; n++)
        count += XFAS_STEP_KIND(list->steps[n]) == XFAS_STEP_RELAX;
    return count;
}

bool xfas_tiles_take(void *scalar, const xfas_step_list *before, int step)
{
    if (XFAS_STEP_KIND(step) == XFAS_STEP_WRAP)
        return before->count > 0;
    return XFAS_STEP_KIND(step) == XFAS_STEP_RELAX && xfas_kernels_of(scalar)->spares[XFAS_STEP_LEVEL(step)].ops &&
           relaxations_in(before) < XFAS_TILE_STEPS;
}

/* Tiles cover the cells and their ghosts. Marches are cut to give twice the least groups if they stay long, and
 * else just those. */
static xfas_work tile_work(const xfas_grid *grid, int *length)
{
    int covered[3];
    for (int axis = 0; axis < 3; axis++)
        covered[axis] = grid->cells[axis] + 2 * XFAS_GHOSTS;
    int across = (int)xfas_ceil_div(covered[0], XFAS_TILE_WIDTH(grid->dimensions) - 2 * HALO);
    int along_y = grid->dimensions == 3 ? (int)xfas_ceil_div(covered[1], tile_rows(grid) - 2 * HALO) : 1;
    int layers = covered[grid->dimensions - 1];
    int64_t columns = (int64_t)across * along_y;
    int filling = layers / (int)xfas_ceil_div(LEAST_GROUPS, columns);
    *length = xfas_max(USUAL_LENGTH, (int)xfas_ceil_div(layers, xfas_ceil_div(2 * LEAST_GROUPS, columns)));
    if (filling >= HALO)
        *length = xfas_min(*length, filling);
    return (xfas_work){.extent = {across, along_y, (int)xfas_ceil_div(layers, *length)}, .spread = XFAS_GROUP_EACH};
}

/* With no steps, this copies p. */
static xfas_status launch_pass(xfas_scalar *scalar, int level, cl_int4 steps, int count)
{
    const xfas_grid *grid = &scalar->hierarchy.levels[level].grid;
    int length, rows = tile_rows(grid);
    xfas_label label = xfas_label_steps(steps.s, scalar->device->profile ? count : 0);
    const xfas_scalar_kernels *state = scalar->state;
    const xfas_buffer *out = is_swapped(scalar, level) ? &state->idle[level] : &state->spares[level].buffer;
    xfas_work work = tile_work(grid, &length);
    work.level = level;
    work.steps = count > 0 ? label.text : "copy";
    XFAS_TRY(
        xfas_scalar_launch(scalar, "scalar_tiles", work, XFAS_WITH_LEVEL,
                           XFAS_ARGS(XFAS_MEMORY(out->memory), XFAS_STRUCT(steps), XFAS_INT(count), XFAS_INT(rows),
                                     XFAS_INT(length), XFAS_LOCAL((size_t)rows * row_bytes(grid))),
                           &(int){0}));
    swap(scalar, level);
    return scalar->hierarchy.periodic ? xfas_gpu_launcher.step(scalar, XFAS_STEP(XFAS_STEP_WRAP, level)) : XFAS_OK;
}

xfas_status xfas_tiles_launch(void *scalar, const xfas_step_list *list)
{
    cl_int4 steps = {{0}};
    int count = 0;
    for (int n = 0; n < list->count; n++)
        if (XFAS_STEP_KIND(list->steps[n]) == XFAS_STEP_RELAX)
            steps.s[count++] = list->steps[n];
    return launch_pass(scalar, XFAS_STEP_LEVEL(list->steps[0]), steps, count);
}

xfas_status xfas_tiles_swap_back(xfas_scalar *scalar)
{
    for (int level = 0; level < scalar->hierarchy.count; level++)
        if (is_swapped(scalar, level))
            XFAS_TRY(launch_pass(scalar, level, (cl_int4){{0}}, 0));
    return XFAS_OK;
}

/* The least time of two sweeps on the finest level. The first try compiles, and the fused ones are even in number.
 */
static xfas_status time_sweeps(xfas_scalar *scalar, bool fused, double *seconds)
{
    cl_int4 steps;
    for (int n = 0; n < XFAS_TILE_STEPS; n++)
        steps.s[n] = XFAS_RELAX_STEP(0, n % 2, XFAS_ALL_ROWS);
    *seconds = HUGE_VAL;
    for (int pass = 0; pass <= TIMED_PASSES; pass++) {
        double start = xfas_now();
        for (int n = 0; n < (fused ? 1 : XFAS_TILE_STEPS); n++)
            XFAS_TRY(fused ? launch_pass(scalar, 0, steps, XFAS_TILE_STEPS)
                           : xfas_gpu_launcher.step(scalar, steps.s[n]));
        XFAS_TRY(xfas_device_wait(scalar->device));
        *seconds = fmin(*seconds, xfas_now() - start);
    }
    return XFAS_OK;
}

static xfas_status time_both(xfas_scalar *scalar, bool *fused_wins)
{
    double plain, fused;
    XFAS_TRY(time_sweeps(scalar, false, &plain));
    XFAS_TRY(time_sweeps(scalar, true, &fused));
    *fused_wins = fused < 0.9 * plain; /* it must be worth its memory */
    return XFAS_OK;
}

/* The caller's fields are not there yet, so one field of zeros stands in for all. */
xfas_status xfas_tiles_choose(xfas_scalar *scalar)
{
    static const xfas_role borrowed[] = {XFAS_ROLE_P, XFAS_ROLE_F, XFAS_ROLE_A};
    xfas_scalar_kernels *state = scalar->state;
    if (scalar->spec.fused != XFAS_AUTO || !state->spares[0].ops)
        return XFAS_OK;
    xfas_field zeros = state->spares[0];
    xfas_buffer own[XFAS_LENGTH(borrowed)];
    bool fused_wins = false;
    xfas_status status = xfas_field_allocate(&zeros);
    for (int n = 0; n < XFAS_LENGTH(borrowed); n++) {
        own[n] = scalar->fields[borrowed[n]][0].buffer;
        scalar->fields[borrowed[n]][0].buffer = zeros.buffer;
    }
    if (status == XFAS_OK)
        status = time_both(scalar, &fused_wins);
    if (is_swapped(scalar, 0))
        swap(scalar, 0);
    for (int n = 0; n < XFAS_LENGTH(borrowed); n++)
        scalar->fields[borrowed[n]][0].buffer = own[n];
    xfas_field_release(&zeros);
    if (!fused_wins)
        xfas_tiles_release(scalar);
    return status == XFAS_ERROR_MEMORY ? XFAS_OK : status;
}
