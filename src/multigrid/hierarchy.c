#include "multigrid/hierarchy.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>

/* An axis is strongly coupled if its spacing is within sqrt(2) of the least. Halving just those keeps cells near
 * square, which a point smoother needs. */
#define STRONG_SPACING_RATIO 1.42

/* Under a softening term, an axis between fixed walls keeps at least this many cells. */
enum {
    SOFTENING_CELLS = 6
};

static double spacing(const xfas_axis *axis)
{
    return axis->stride * axis->finest_spacing;
}

/* `finer` is NULL for the finest level. */
static xfas_level make_level(const xfas_grid *finest, const xfas_level *finer, const xfas_axis *axes)
{
    xfas_level level = {.grid = *finest};
    int halved = 0;
    for (int a = 0; a < 3; a++) {
        level.axes[a] = axes[a];
        level.grid.cells[a] = axes[a].cells;
        level.all_unknowns.first[a] = axes[a].first;
        level.all_unknowns.end[a] = axes[a].end;
        halved |= (finer && axes[a].stride > finer->axes[a].stride) << a;
    }
    if (finer)
        xfas_grid_divide_under(&finer->grid, halved, &level.grid);
    level.unknowns = xfas_grid_own(&level.grid, level.all_unknowns);
    level.restricted = xfas_grid_part(&level.grid, xfas_team_rank(finest->device->team), level.all_unknowns);
    return level;
}

bool xfas_level_restricts_across_cuts(const xfas_level *level)
{
    bool reaches = false;
    for (int a = 1; a < 3 && xfas_grid_is_split(&level->grid); a++)
        reaches |= level->grid.division.parts[a] > 1 && level->transfers[XFAS_RESTRICT_RESIDUAL][a].first_tap < 0;
    return reaches;
}

/* Makes `axes` the next level's; false if there is to be none. */
static bool coarsen(xfas_hierarchy *hierarchy, xfas_axis *axes)
{
    double least = HUGE_VAL;
    for (int a = 0; a < 3; a++)
        if (xfas_axis_unknowns(&axes[a]) > 1)
            least = fmin(least, spacing(&axes[a]));
    for (int a = 0; a < 3; a++) {
        if (xfas_axis_unknowns(&axes[a]) == 1 || spacing(&axes[a]) > STRONG_SPACING_RATIO * least)
            continue;
        int cells = axes[a].cells, fixed_walls = (axes[a].walls[0].a != 0) + (axes[a].walls[1].a != 0);
        axes[a] = xfas_axis_coarsen(&axes[a]);
        if (hierarchy->style.softening && fixed_walls > 0 && axes[a].cells < SOFTENING_CELLS) {
            hierarchy->coarsest_sweeps = 4 * cells * cells / fixed_walls;
            return false;
        }
    }
    return isfinite(least);
}

xfas_status xfas_hierarchy_create(const xfas_boundary *boundary, xfas_hierarchy_style style,
                                  xfas_hierarchy *hierarchy)
{
    *hierarchy = (xfas_hierarchy){.style = style,
                                  .centring = boundary->centring,
                                  .periodic = xfas_boundary_periodic_axes(boundary),
                                  .levels = calloc(XFAS_MAX_LEVELS, sizeof(xfas_level))};
    XFAS_CHECK_ALLOCATED(hierarchy->levels, &boundary->grid.device->error);
    xfas_axis axes[3];
    for (int a = 0; a < 3; a++)
        axes[a] = xfas_axis_finest(boundary, a);
    xfas_level *levels = hierarchy->levels;
    levels[hierarchy->count++] = make_level(&boundary->grid, NULL, axes);
    for (; hierarchy->count != style.max_levels && coarsen(hierarchy, axes); hierarchy->count++)
        levels[hierarchy->count] = make_level(&boundary->grid, &levels[hierarchy->count - 1], axes);
    return XFAS_OK;
}

double xfas_level_regular_weight(const xfas_level *level, int axis)
{
    const xfas_axis *line = &level->axes[axis];
    return 1 / ((double)line->stride * line->stride * (line->finest_spacing * line->finest_spacing));
}

static bool is_regular(const xfas_level *level, int a, int i)
{
    const xfas_axis *axis = &level->axes[a];
    int at_wall = !axis->periodic;
    bool regular = i >= axis->first + at_wall && i < axis->end - at_wall;
    for (int high = 0; high < 2 && regular; high++)
        regular = xfas_stencil_weight(&level->stencil[a], XFAS_LOW_WEIGHT + high, i) ==
                      xfas_level_regular_weight(level, a) &&
                  xfas_stencil_weight(&level->stencil[a], XFAS_LOW_SELF + high, i) == 1;
    return regular;
}

static void find_regular_part(xfas_level *level)
{
    for (int a = 0; a < 3; a++) {
        int first = (level->axes[a].first + level->axes[a].end) / 2, end = first;
        while (is_regular(level, a, first - 1))
            first--;
        while (is_regular(level, a, end))
            end++;
        level->regular.first[a] = first;
        level->regular.end[a] = end;
    }
}

double xfas_level_omega(const xfas_level *level, double a, double b)
{
    double diagonal = a + b * level->diagonal, share = diagonal > 0 ? fmin(b * level->coupling / diagonal, 1) : 0;
    return 1 + level->over_relaxation * share * share;
}

static void find_relaxation(xfas_level *level, bool tuned)
{
    int coupled_axes = 0;
    for (int a = 0; a < 3; a++) {
        const xfas_axis *axis = &level->axes[a];
        double diagonal = xfas_stencil_weight(&level->stencil[a], XFAS_DIAGONAL, (axis->first + axis->end - 1) / 2);
        level->diagonal += diagonal;
        if (xfas_axis_unknowns(axis) > 1) {
            level->coupling += diagonal;
            coupled_axes++;
        }
    }
    /* The values that take the fewest V(2,2) cycles on Poisson's equation. */
    level->over_relaxation = !tuned ? 0 : coupled_axes == 3 ? 0.25 : 0.15;
}

/* Where one axis alone is halved, copying and averaging cost three times the cycles. */
static xfas_transfer_style transfer_style(xfas_hierarchy_style style, const xfas_level *fine,
                                          const xfas_level *coarse)
{
    int halved = 0, coupled = 0;
    for (int a = 0; a < 3; a++) {
        halved += coarse->axes[a].stride > fine->axes[a].stride;
        coupled += xfas_axis_unknowns(&fine->axes[a]) > 1;
    }
    bool linear = !style.rough && (style.tuned || halved < coupled || halved == 1);
    return (xfas_transfer_style){.linear_correction = linear, .wide_residual = linear && halved == 1};
}

xfas_status xfas_hierarchy_weigh(xfas_hierarchy *hierarchy)
{
    xfas_hierarchy_style style = hierarchy->style;
    for (int l = 0; l < hierarchy->count; l++) {
        xfas_level *level = &hierarchy->levels[l];
        xfas_error *error = &level->grid.device->error;
        for (int a = 0; a < 3; a++) {
            level->stencil[a] = xfas_stencil_weights(&level->axes[a], !style.tuned);
            XFAS_CHECK_ALLOCATED(level->stencil[a].values, error);
            for (int kind = 0; kind < XFAS_TRANSFER_KINDS && l + 1 < hierarchy->count; kind++) {
                level->transfers[kind][a] =
                    xfas_transfer_weights(&level->axes[a], &level[1].axes[a], (xfas_transfer_kind)kind,
                                          transfer_style(style, level, level + 1));
                XFAS_CHECK_ALLOCATED(level->transfers[kind][a].values, error);
            }
        }
        find_regular_part(level);
        find_relaxation(level, style.tuned && !style.rough);
    }
    return XFAS_OK;
}

void xfas_hierarchy_release(xfas_hierarchy *hierarchy)
{
    for (int l = 0; l < hierarchy->count; l++)
        for (int a = 0; a < 3; a++) {
            free(hierarchy->levels[l].stencil[a].values);
            for (int kind = 0; kind < XFAS_TRANSFER_KINDS; kind++)
                free(hierarchy->levels[l].transfers[kind][a].values);
        }
    free(hierarchy->levels);
    *hierarchy = (xfas_hierarchy){0};
}

int xfas_hierarchy_first_within(const xfas_hierarchy *hierarchy, int64_t cells)
{
    int level = 0;
    while (level < hierarchy->count &&
           xfas_box_count(xfas_grid_box(&hierarchy->levels[level].grid, XFAS_CELLS)) > cells)
        level++;
    return level;
}

xfas_field xfas_hierarchy_describe(const xfas_hierarchy *hierarchy, const xfas_field_ops *ops, int level)
{
    const xfas_level *own = &hierarchy->levels[level];
    bool on_faces = hierarchy->centring != XFAS_CELLS && (level == 0 || own->axes[hierarchy->centring].on_faces);
    return xfas_field_stack(
        xfas_field_describe(ops, &own->grid, on_faces ? hierarchy->centring : XFAS_CELLS, hierarchy->periodic),
        hierarchy->members);
}

xfas_status xfas_hierarchy_allocate(const xfas_hierarchy *hierarchy, const xfas_field_ops *ops, int pooled,
                                    const xfas_field *lent, xfas_field *fields)
{
    int64_t pool_entries = 0;
    for (int l = 1; l < hierarchy->count; l++) {
        fields[l] = xfas_hierarchy_describe(hierarchy, ops, l);
        if (l < pooled && lent && lent[l].entries == fields[l].entries) {
            fields[l].buffer = lent[l].buffer;
            fields[l].borrows_buffer = true;
        } else if (l < pooled) {
            XFAS_TRY(xfas_field_allocate(&fields[l]));
        } else {
            fields[l].layout.origin += pool_entries;
            fields[l].borrows_buffer = l > pooled;
            pool_entries += fields[l].entries;
        }
    }
    if (pool_entries == 0)
        return XFAS_OK;
    fields[pooled].entries = pool_entries;
    XFAS_TRY(xfas_field_allocate(&fields[pooled]));
    for (int l = pooled + 1; l < hierarchy->count; l++)
        fields[l].buffer = fields[pooled].buffer;
    return XFAS_OK;
}
