#include "grid/region_table.h"

#include "base/pairs.h"
#include "base/sizes.h"

#include <limits.h>
#include <stdlib.h>

enum {
    PIECE_CELLS = 1 << 17
};

/* A region's cells as angles around each axis. Their mean direction tells which periodic images belong together. */
typedef struct {
    double cosines[3], sines[3];
    double reference[3], offsets[3]; /* in cells: that mean, and the sums of the distances from it */
} region_moments;

typedef struct {
    xfas_region_table *table;
    const xfas_field *field;
    xfas_regions found;
    int *numbers; /* of each run's region */
    region_moments *moments;
    xfas_pairs touching;
    double *values;
} table_job;

static int64_t first_run(const table_job *job, int j, int k)
{
    return job->found.row_starts[j + (int64_t)k * job->field->grid.cells[1]];
}

static xfas_status number_regions(table_job *job)
{
    const xfas_grid *grid = &job->field->grid;
    xfas_run *runs = job->found.runs;
    int *count = &job->table->count;
    xfas_box whole = xfas_grid_box(grid, XFAS_CELLS);
    XFAS_FOR_ROWS (whole, j, k)
        for (int64_t run = first_run(job, j, k), end = 0; end < grid->cells[0]; end = runs[run++].end) {
            int *number = &job->numbers[xfas_run_root(runs, run)];
            XFAS_CHECK_INPUT(*count < INT_MAX, &grid->device->error, "there are too many regions to list");
            if (*number == 0 && runs[run].label != 0)
                *number = ++*count;
            job->numbers[run] = *number;
        }
    return XFAS_OK;
}

typedef void (*run_visitor)(table_job *job, int index, const double *middle, int length);

static void visit_runs(table_job *job, run_visitor visit)
{
    const xfas_grid *grid = &job->field->grid;
    const xfas_run *runs = job->found.runs;
    xfas_box whole = xfas_grid_box(grid, XFAS_CELLS);
    XFAS_FOR_ROWS (whole, j, k) {
        int start = 0;
        for (int64_t run = first_run(job, j, k); start < grid->cells[0]; start = runs[run++].end) {
            int index = job->numbers[run] - 1;
            if (index < 0)
                continue;
            job->table->regions[index].label = runs[run].label;
            visit(job, index, (double[]){0.5 * (start + runs[run].end), j + 0.5, k + 0.5}, runs[run].end - start);
        }
    }
}

static bool is_periodic(const table_job *job, int axis)
{
    return job->field->layout.periodic >> axis & 1;
}

static void add_angles(table_job *job, int index, const double *middle, int length)
{
    for (int axis = 0; axis < 3; axis++) {
        double angle = 2 * M_PI * middle[axis] / job->field->grid.cells[axis];
        job->moments[index].cosines[axis] += is_periodic(job, axis) ? length * cos(angle) : 0;
        job->moments[index].sines[axis] += is_periodic(job, axis) ? length * sin(angle) : 0;
    }
    job->table->regions[index].size += length;
}

static void add_offsets(table_job *job, int index, const double *middle, int length)
{
    for (int axis = 0; axis < 3; axis++) {
        double offset = middle[axis] - job->moments[index].reference[axis];
        job->moments[index].offsets[axis] +=
            length * (is_periodic(job, axis) ? remainder(offset, job->field->grid.cells[axis]) : offset);
    }
}

static void measure_regions(table_job *job)
{
    const xfas_grid *grid = &job->field->grid;
    visit_runs(job, add_angles);
    for (region_moments *sums = job->moments; sums < job->moments + job->table->count; sums++)
        for (int axis = 0; axis < 3; axis++)
            sums->reference[axis] = atan2(sums->sines[axis], sums->cosines[axis]) / (2 * M_PI) * grid->cells[axis];
    visit_runs(job, add_offsets);
    for (int n = 0; n < job->table->count; n++) {
        xfas_region *region = &job->table->regions[n];
        for (int axis = 0; axis < grid->dimensions; axis++) {
            double share = (job->moments[n].reference[axis] + job->moments[n].offsets[axis] / region->size) /
                           grid->cells[axis];
            region->centre[axis] = grid->origin[axis] + (share - floor(share)) * grid->size[axis];
        }
        region->size *= xfas_grid_cell_volume(grid);
    }
}

static bool note_touch(table_job *job, int64_t a, int64_t b)
{
    return job->numbers[a] == 0 || job->numbers[b] == 0 ||
           xfas_pairs_add(&job->touching, job->numbers[a], job->numbers[b]);
}

/* Within the row, and between it and the rows before it. */
static bool note_touches_of_row(table_job *job, int j, int k)
{
    const int *cells = job->field->grid.cells;
    const xfas_run *runs = job->found.runs;
    int64_t first = first_run(job, j, k), last = first;
    bool has_room = true;
    for (; runs[last].end < cells[0]; last++)
        has_room &= note_touch(job, last, last + 1);
    if (is_periodic(job, 0))
        has_room &= note_touch(job, first, last);
    for (int axis = 1; axis < 3; axis++) {
        int at[3] = {0, j, k};
        if (at[axis] == 0 && !is_periodic(job, axis))
            continue;
        at[axis] = (at[axis] > 0 ? at[axis] : cells[axis]) - 1;
        for (int64_t own = first, other = first_run(job, at[1], at[2]); own <= last;) {
            has_room &= note_touch(job, own, other);
            int lead = runs[own].end - runs[other].end;
            own += lead <= 0;
            other += lead >= 0;
        }
    }
    return has_room;
}

static xfas_status count_neighbours(table_job *job)
{
    xfas_box whole = xfas_grid_box(&job->field->grid, XFAS_CELLS);
    XFAS_FOR_ROWS (whole, j, k)
        XFAS_CHECK_ALLOCATED(note_touches_of_row(job, j, k), &job->field->grid.device->error);
    for (size_t n = 0; n < job->touching.room; n++) {
        const int *pair = job->touching.places[n];
        for (int end = 0; end < 2 && pair[0] != pair[1]; end++)
            job->table->regions[pair[end] - 1].neighbours++;
    }
    return XFAS_OK;
}

static xfas_status write_numbers(table_job *job, xfas_field *numbers)
{
    xfas_box own = xfas_field_own(numbers);
    int64_t room = xfas_max(PIECE_CELLS, own.end[0]);
    job->values = malloc((size_t)room * sizeof *job->values);
    XFAS_CHECK_ALLOCATED(job->values, &numbers->grid.device->error);
    for (int64_t done = 0; done < xfas_box_count(own);) {
        xfas_box piece = xfas_box_piece(own, done, room);
        double *value = job->values;
        XFAS_FOR_ROWS (piece, j, k)
            for (int64_t i = 0, run = first_run(job, j, k); i < own.end[0]; i++) {
                run += i == job->found.runs[run].end;
                *value++ = job->numbers[run];
            }
        XFAS_TRY(xfas_field_upload(numbers, piece, job->values));
        done += xfas_box_count(piece);
    }
    return XFAS_OK;
}

static xfas_status take(table_job *job, int (*label_of)(double), xfas_field *numbers)
{
    xfas_error *error = &job->field->grid.device->error;
    XFAS_TRY(xfas_regions_gather(&job->found, job->field, label_of));
    job->numbers = calloc((size_t)job->found.run_count, sizeof *job->numbers);
    XFAS_CHECK_ALLOCATED(job->numbers, error);
    XFAS_TRY(number_regions(job));
    job->table->regions = calloc((size_t)job->table->count + 1, sizeof *job->table->regions);
    job->moments = calloc((size_t)job->table->count + 1, sizeof *job->moments);
    XFAS_CHECK_ALLOCATED(job->table->regions && job->moments, error);
    measure_regions(job);
    XFAS_TRY(count_neighbours(job));
    return write_numbers(job, numbers);
}

xfas_status xfas_region_table_make(xfas_region_table *table, const xfas_field *field, int (*label_of)(double),
                                   xfas_field *numbers)
{
    xfas_region_table_release(table);
    table_job job = {.table = table, .field = field};
    xfas_status status = take(&job, label_of, numbers);
    xfas_regions_release(&job.found);
    xfas_pairs_release(&job.touching);
    free(job.numbers);
    free(job.moments);
    free(job.values);
    if (status != XFAS_OK)
        xfas_region_table_release(table);
    return status;
}

void xfas_region_table_release(xfas_region_table *table)
{
    free(table->regions);
    *table = (xfas_region_table){0};
}
