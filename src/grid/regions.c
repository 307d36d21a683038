#include "grid/regions.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PIECE_CELLS = 1 << 17
};

void xfas_regions_release(xfas_regions *regions)
{
    free(regions->runs);
    free(regions->row_starts);
    free(regions->values);
    *regions = (xfas_regions){0};
}

int64_t xfas_run_root(xfas_run *runs, int64_t run)
{
    while (runs[run].parent >= 0) {
        int64_t parent = runs[run].parent;
        if (runs[parent].parent >= 0)
            runs[run].parent = runs[parent].parent;
        run = parent;
    }
    return run;
}

static void join(xfas_run *runs, int64_t a, int64_t b)
{
    if (runs[a].label != runs[b].label || runs[a].label == 0)
        return;
    a = xfas_run_root(runs, a);
    b = xfas_run_root(runs, b);
    if (a == b)
        return;
    int64_t larger = runs[a].parent < runs[b].parent ? a : b, smaller = a + b - larger;
    runs[larger].parent += runs[smaller].parent;
    runs[smaller].parent = larger;
}

static void join_rows(xfas_run *runs, int64_t a, int64_t b, int length)
{
    for (bool ended = false; !ended;) {
        join(runs, a, b);
        int lead = runs[a].end - runs[b].end;
        ended = lead == 0 && runs[a].end == length;
        a += lead <= 0;
        b += lead >= 0;
    }
}

static int64_t *start_of(const xfas_regions *regions, const xfas_grid *grid, int j, int k)
{
    return regions->row_starts + j + (int64_t)k * grid->cells[1];
}

/* Joins each row of a rank's part to the rows before it: those of the same rank, or else those of others. */
static void join_part(const xfas_regions *regions, xfas_run *runs, const xfas_field *field, xfas_box part,
                      bool across_ranks)
{
    const xfas_grid *grid = &field->grid;
    XFAS_FOR_ROWS (part, j, k)
        for (int axis = 1; axis < 3; axis++) {
            int at[3] = {0, j, k};
            bool crosses = at[axis] == part.first[axis] && grid->division.parts[axis] > 1;
            if (crosses != across_ranks || (at[axis] == 0 && !(field->layout.periodic >> axis & 1)))
                continue;
            at[axis] = (at[axis] > 0 ? at[axis] : grid->cells[axis]) - 1;
            join_rows(runs, *start_of(regions, grid, j, k), *start_of(regions, grid, at[1], at[2]), grid->cells[0]);
        }
}

static bool make_room(xfas_regions *regions, int64_t more)
{
    if (regions->run_count + more <= regions->capacity)
        return true;
    int64_t capacity = regions->capacity + regions->capacity / 2 + more;
    xfas_run *grown = realloc(regions->runs, (size_t)capacity * sizeof *grown);
    if (grown) {
        regions->runs = grown;
        regions->capacity = capacity;
    }
    return grown;
}

static void add_row(xfas_regions *regions, const double *values, int length, bool periodic, int (*label_of)(double))
{
    int64_t first = regions->run_count;
    for (int start = 0, end = 1; start < length; start = end++) {
        int label = label_of(values[start]);
        while (end < length && (values[end] == values[start] || label_of(values[end]) == label))
            end++;
        regions->runs[regions->run_count++] = (xfas_run){end, label, start - end};
    }
    if (periodic && regions->run_count > first)
        join(regions->runs, first, regions->run_count - 1);
}

static xfas_status read_runs(xfas_regions *regions, const xfas_field *field, int (*label_of)(double))
{
    const int *cells = field->grid.cells;
    xfas_error *error = &field->grid.device->error;
    xfas_box own = xfas_field_own(field);
    int piece = xfas_min(cells[1], xfas_max(1, PIECE_CELLS / cells[0]));
    if (!regions->values)
        regions->values = malloc((size_t)piece * (size_t)cells[0] * sizeof *regions->values);
    if (!regions->row_starts)
        regions->row_starts = calloc((size_t)cells[1] * (size_t)cells[2], sizeof *regions->row_starts);
    XFAS_CHECK_ALLOCATED(regions->values && regions->row_starts, error);
    regions->run_count = 0;
    XFAS_FOR_ROWS (own, j, k) {
        int64_t row = (j - own.first[1]) % piece;
        if (row == 0)
            XFAS_TRY(xfas_field_read_block(field, (int[]){0, j, k},
                                           (int[]){cells[0], xfas_min(piece, own.end[1] - j), 1}, regions->values));
        XFAS_CHECK_ALLOCATED(make_room(regions, cells[0]), error);
        *start_of(regions, &field->grid, j, k) = regions->run_count;
        add_row(regions, regions->values + row * cells[0], cells[0], field->layout.periodic & 1, label_of);
    }
    return XFAS_OK;
}

typedef struct {
    double count, radii;
    int64_t border_runs;
} region_totals;

double xfas_radius_of(const xfas_grid *grid, double size)
{
    int dimensions = 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        dimensions += grid->cells[axis] > 1;
        size /= grid->cells[axis] > 1 ? 1 : grid->size[axis];
    }
    return dimensions < 2 ? size / 2 : dimensions == 2 ? sqrt(size / M_PI) : cbrt(size * 3 / (4 * M_PI));
}

static void add_roots(const xfas_regions *regions, const xfas_grid *grid, const xfas_run *runs, int64_t count,
                      region_totals *totals)
{
    double volume = xfas_grid_cell_volume(grid);
    for (const xfas_run *run = runs; run < runs + count; run++) {
        if (run->parent >= 0 || run->label == 0 || -run->parent < regions->least_cells)
            continue;
        totals->radii += xfas_radius_of(grid, -(double)run->parent * volume);
        totals->count++;
    }
}

static bool is_at_cut(const xfas_grid *grid, xfas_box part, int j, int k)
{
    return (grid->division.parts[1] > 1 && (j == part.first[1] || j + 1 == part.end[1])) ||
           (grid->division.parts[2] > 1 && (k == part.first[2] || k + 1 == part.end[2]));
}

/* Appends a copy of the rows at the cuts, and moves into it the root of each region that reaches one. */
static xfas_status copy_border(xfas_regions *regions, const xfas_grid *grid)
{
    xfas_box own = xfas_grid_own_cells(grid);
    int64_t first_copy = regions->run_count;
    XFAS_FOR_ROWS (own, j, k) {
        if (!is_at_cut(grid, own, j, k))
            continue;
        XFAS_CHECK_ALLOCATED(make_room(regions, grid->cells[0]), &grid->device->error);
        xfas_run *runs = regions->runs;
        for (int64_t run = *start_of(regions, grid, j, k), end = 0; end < grid->cells[0]; end = runs[run++].end) {
            int64_t root = xfas_run_root(runs, run), copy = regions->run_count++;
            runs[copy] = (xfas_run){runs[run].end, runs[run].label, root < first_copy ? runs[root].parent : root};
            if (root < first_copy)
                runs[root].parent = copy;
        }
    }
    return XFAS_OK;
}

/* Leaves every rank's runs from `first_copy` on in the team's space, and adds up the ranks' totals. */
static xfas_status share_borders(xfas_device *device, const xfas_run *runs, int64_t first_copy,
                                 region_totals *totals)
{
    xfas_team *team = device->team;
    XFAS_TRY(xfas_team_share_each(device, totals, sizeof *totals));
    const region_totals *all = (const region_totals *)team->space;
    *totals = (region_totals){0};
    for (int rank = 0; rank < team->size; rank++) {
        *totals = (region_totals){totals->count + all[rank].count, totals->radii + all[rank].radii,
                                  totals->border_runs + all[rank].border_runs};
        team->edges[rank + 1] = (size_t)totals->border_runs * sizeof *runs;
    }
    XFAS_TRY(xfas_team_reserve(device, team->edges[team->size]));
    int64_t first = (int64_t)(team->edges[team->rank] / sizeof *runs),
            end = (int64_t)(team->edges[team->rank + 1] / sizeof *runs);
    for (int64_t n = first; n < end; n++) {
        xfas_run copy = runs[first_copy + n - first];
        copy.parent += copy.parent >= 0 ? first - first_copy : 0;
        ((xfas_run *)team->space)[n] = copy;
    }
    return xfas_team_share(device);
}

/* `runs` are those of all ranks in turn: of every row, or of the rows at the cuts alone. */
static void join_ranks(xfas_regions *regions, const xfas_field *field, xfas_run *runs, bool has_every_row)
{
    const xfas_grid *grid = &field->grid;
    const xfas_team *team = grid->device->team;
    xfas_box whole = xfas_grid_box(grid, XFAS_CELLS);
    int64_t next = 0;
    for (int rank = 0; rank < team->size; rank++) {
        xfas_box part = xfas_grid_part(grid, rank, whole);
        XFAS_FOR_ROWS (part, j, k) {
            *start_of(regions, grid, j, k) = next;
            for (bool goes_on = has_every_row || is_at_cut(grid, part, j, k); goes_on;)
                goes_on = runs[next++].end < grid->cells[0];
        }
    }
    for (int rank = 0; rank < team->size; rank++)
        join_part(regions, runs, field, xfas_grid_part(grid, rank, whole), true);
}

xfas_status xfas_regions_count(xfas_regions *regions, const xfas_field *field, int (*label_of)(double),
                               double *count, double *mean_radius)
{
    const xfas_grid *grid = &field->grid;
    XFAS_TRY(read_runs(regions, field, label_of));
    join_part(regions, regions->runs, field, xfas_field_own(field), false);
    int64_t own_runs = regions->run_count;
    XFAS_TRY(copy_border(regions, grid));
    region_totals totals = {.border_runs = regions->run_count - own_runs};
    add_roots(regions, grid, regions->runs, own_runs, &totals);
    if (xfas_grid_is_split(grid)) {
        XFAS_TRY(share_borders(grid->device, regions->runs, own_runs, &totals));
        xfas_run *borders = (xfas_run *)grid->device->team->space;
        join_ranks(regions, field, borders, false);
        add_roots(regions, grid, borders, totals.border_runs, &totals);
    }
    *count = totals.count;
    *mean_radius = totals.count > 0 ? totals.radii / totals.count : 0;
    return XFAS_OK;
}

xfas_status xfas_regions_gather(xfas_regions *regions, const xfas_field *field, int (*label_of)(double))
{
    xfas_device *device = field->grid.device;
    XFAS_TRY(read_runs(regions, field, label_of));
    join_part(regions, regions->runs, field, xfas_field_own(field), false);
    if (!xfas_grid_is_split(&field->grid))
        return XFAS_OK;
    region_totals totals = {.border_runs = regions->run_count};
    XFAS_TRY(share_borders(device, regions->runs, 0, &totals));
    XFAS_CHECK_ALLOCATED(make_room(regions, totals.border_runs - regions->run_count), &device->error);
    regions->run_count = totals.border_runs;
    memcpy(regions->runs, device->team->space, (size_t)regions->run_count * sizeof *regions->runs);
    join_ranks(regions, field, regions->runs, true);
    return XFAS_OK;
}
