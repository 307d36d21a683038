#include "multigrid/wave.h"

enum {
    FAR_AWAY = 1 << 28,
    GREATEST_LAG = 12,
    LEAST_SLAB = 2 * GREATEST_LAG + 4, /* so that two seams never touch */
    LEAST_TILE_ROWS = 8,
    LEAST_TILE_CELLS = 4096, /* pays for starting a step */
    LONE_TILE_CELLS = 65536, /* of a plane, for a lone step: its share of three planes stays in the cache */
    CELLS_PER_ITEM = 16384,  /* less work than this is not worth waking a thread for */
    ITEMS_PER_CORE = 8
};

static int members_of(const xfas_hierarchy *hierarchy)
{
    return xfas_max(1, hierarchy->members);
}

static bool has_cut(const xfas_hierarchy *hierarchy, const xfas_grid *grid, int axis, int high)
{
    return xfas_grid_neighbour(grid, axis, high, hierarchy->periodic >> axis & 1) >= 0;
}

xfas_walk xfas_walk_alone(void)
{
    return (xfas_walk){.plan = {.box = {.first = {0, 0, 0}, .end = {1, FAR_AWAY, FAR_AWAY}},
                                .tile = {1, FAR_AWAY, FAR_AWAY},
                                .slab_axis = 1},
                       .items = 1};
}

xfas_box xfas_walk_box(const xfas_hierarchy *hierarchy, int level)
{
    const xfas_grid *grid = &hierarchy->levels[level].grid;
    xfas_box box = xfas_grid_own_cells(grid);
    for (int axis = 1; axis < grid->dimensions; axis++)
        if (!(hierarchy->periodic >> axis & 1) && box.end[axis] == grid->cells[axis])
            box.end[axis] += XFAS_SHORT_REACH;
    return box;
}

xfas_walk xfas_walk_rows(const xfas_hierarchy *hierarchy, int level, xfas_box rows)
{
    const xfas_grid *grid = &hierarchy->levels[level].grid;
    int length = xfas_max(1, grid->cells[0]),
        axis = xfas_box_length(rows, 2) >= xfas_box_length(rows, 1) / 2 ? 2 : 1;
    int tile_rows = xfas_max(1, LONE_TILE_CELLS / length);
    int tile_planes = xfas_max(1, tile_rows / xfas_max(1, xfas_box_length(rows, 1)));
    int most = xfas_min(ITEMS_PER_CORE * (int)grid->device->info.compute_units, XFAS_MAX_GROUPS / 4);
    most = xfas_min(most / members_of(hierarchy), xfas_box_length(rows, axis));
    int64_t worth = xfas_box_count(rows) / CELLS_PER_ITEM;
    return (xfas_walk){.plan = {.box = rows, .tile = {1, tile_rows, tile_planes}, .slab_axis = axis},
                       .items = xfas_max(1, worth < most ? (int)worth : most)};
}

static int slabs_of(const xfas_device *device)
{
    return xfas_max(2, (int)device->info.compute_units);
}

/* An odd periodic axis joins entries of one colour, whose ghosts must wait for the end of a step. */
static bool suits_waves(const xfas_hierarchy *hierarchy, const xfas_grid *grid)
{
    xfas_box own = xfas_grid_own_cells(grid);
    int slabs = slabs_of(grid->device);
    for (int axis = 1; axis < grid->dimensions; axis++)
        if ((hierarchy->periodic >> axis & 1) && (grid->cells[axis] % 2 || grid->cells[axis] < LEAST_SLAB))
            return false;
    return xfas_box_length(own, grid->dimensions - 1) >= LEAST_SLAB * slabs &&
           (grid->dimensions == 2 || xfas_box_length(own, 1) == grid->cells[1]) &&
           4 * slabs * members_of(hierarchy) <= XFAS_MAX_GROUPS;
}

/* Ghosts are refreshed from the rows that have just been written. */
static int added_lag(int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_WRAP ? 0 : xfas_step_restricts(step) ? 1 + XFAS_SHORT_REACH : 1;
}

bool xfas_wave_takes(const xfas_hierarchy *hierarchy, const xfas_step_list *before, int step)
{
    int kind = XFAS_STEP_KIND(step), lag = added_lag(step);
    for (int n = 0; n < before->count; n++) {
        int earlier = XFAS_STEP_KIND(
            before->steps[n]); /* a restriction reads rows behind it, which only a norm leaves alone */
        if (earlier == XFAS_STEP_MEASURE || (xfas_step_restricts(earlier) && kind != XFAS_STEP_MEASURE))
            return false;
        lag += added_lag(before->steps[n]);
    }
    bool carries_solution = kind >= XFAS_STEP_RESTRICT_SOLUTION && kind <= XFAS_STEP_SUBTRACT_ANCHOR;
    return lag > 0 && lag <= GREATEST_LAG && !carries_solution &&
           suits_waves(hierarchy, &hierarchy->levels[XFAS_STEP_LEVEL(step)].grid);
}

xfas_walk xfas_walk_in_wave(const xfas_hierarchy *hierarchy, int fields, xfas_step_list *wave)
{
    int level = XFAS_STEP_LEVEL(wave->steps[0]);
    const xfas_grid *grid = &hierarchy->levels[level].grid;
    xfas_wave_plan plan = {
        .box = xfas_walk_box(hierarchy, level), .tile = {1, 1, 1}, .slab_axis = grid->dimensions - 1};
    for (int n = 0; n < wave->count; n++) {
        plan.depth += added_lag(wave->steps[n]);
        wave->steps[n] = XFAS_WITH_LAG(wave->steps[n], plan.depth);
    }
    for (int axis = 1; axis < grid->dimensions; axis++) {
        bool low_cut = has_cut(hierarchy, grid, axis, 0), high_cut = has_cut(hierarchy, grid, axis, 1);
        plan.wraps[axis] = (hierarchy->periodic >> axis & 1) && !low_cut;
        plan.first_slope[axis] = plan.wraps[axis] || low_cut;
        plan.end_slope[axis] = plan.wraps[axis] ? 1 : high_cut ? -1 : 0;
    }
    size_t row_bytes = (size_t)grid->cells[0] * xfas_size_of(grid->precision) * (size_t)fields;
    if (grid->dimensions == 3)
        plan.tile[1] =
            xfas_max(LEAST_TILE_ROWS, (int)(grid->device->wave_bytes / (row_bytes * (size_t)(plan.depth + 1))));
    else
        plan.tile[1] =
            xfas_max(1, xfas_min(LEAST_TILE_CELLS / grid->cells[0], (int)(grid->device->wave_bytes / row_bytes)));
    return (xfas_walk){.plan = plan, .items = slabs_of(grid->device)};
}

xfas_box xfas_wave_margin(const xfas_hierarchy *hierarchy, int level, int lag, int high)
{
    const xfas_grid *grid = &hierarchy->levels[level].grid;
    int axis = grid->dimensions - 1, layers = has_cut(hierarchy, grid, axis, high) ? lag : 0;
    xfas_box rows = xfas_walk_box(hierarchy, level);
    if (high)
        rows.first[axis] = rows.end[axis] - layers;
    else
        rows.end[axis] = rows.first[axis] + layers;
    return rows;
}
