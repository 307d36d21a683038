/* A step of grain growth in each storage, from Voronoi cells that each have their own orientation. */
#include "base/random.h"
#include "base/timing.h"
#include "cli/bench/bench.h"

#include <math.h>

enum {
    GRAINS = 400,
    WARM_STEPS = 40, /* in which the boundaries get their width, and the slots fill */
    TIMED_STEPS = 5
};

/* The paper's spacing and step, over the width of a boundary. */
#define SPACING_OVER_ROOT_KAPPA M_SQRT2
#define STEP 0.25

typedef struct {
    double points[GRAINS][3]; /* in cells */
} voronoi;

static xfas_status label_by_nearest_point(xfas_block *block, void *context)
{
    const voronoi *cells = context;
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        double nearest = HUGE_VAL;
        for (int n = 0; n < GRAINS; n++) {
            double x = i - cells->points[n][0], y = j - cells->points[n][1], z = k - cells->points[n][2];
            if (x * x + y * y + z * z < nearest) {
                nearest = x * x + y * y + z * z;
                *value = n + 1;
            }
        }
        value++;
    }
    return XFAS_OK;
}

static xfas_status start_grains(bench *run, const xfas_grid *grid, xfas_grains_storage storage, xfas_model **model)
{
    voronoi cells;
    xfas_field *labels;
    for (int n = 0; n < 3 * GRAINS; n++)
        cells.points[n / 3][n % 3] = (xfas_grid_cells(grid, n % 3) - 1) * xfas_random(1, (uint64_t)n);
    XFAS_TRY(xfas_grains_create(grid, GRAINS, model));
    XFAS_TRY(xfas_grains_set_storage(*model, storage));
    XFAS_TRY(
        xfas_grains_set_energy(*model, 1, 1, 1, pow(xfas_grid_widest_spacing(grid) / SPACING_OVER_ROOT_KAPPA, 2)));
    XFAS_TRY(xfas_grains_set_count_interval(*model, 2));
    XFAS_TRY(xfas_model_field(*model, "orientation", &labels));
    XFAS_TRY(xfas_fill_blocks(labels, label_by_nearest_point, &cells, &run->command->error));
    XFAS_TRY(xfas_grains_take_labels(*model));
    return xfas_model_start(*model);
}

typedef struct {
    double seconds, bytes, energy;
} step_cost;

static xfas_status time_steps(bench *run, xfas_model *model, step_cost *cost)
{
    double times[WARM_STEPS + TIMED_STEPS];
    for (int step = 0; step < XFAS_LENGTH(times); step++) {
        double start = xfas_now();
        XFAS_TRY(xfas_model_step(model, STEP));
        times[step] = xfas_now() - start;
    }
    *cost =
        (step_cost){xfas_median(times + WARM_STEPS, TIMED_STEPS),
                    (double)xfas_device_count(run->device, XFAS_COUNT_BYTES), xfas_model_number(model, "energy")};
    return XFAS_OK;
}

static xfas_status grains_row(bench *run, grid_shape shape)
{
    static const xfas_grains_storage storages[] = {XFAS_GRAINS_DENSE, XFAS_GRAINS_SPARSE};
    step_cost costs[2] = {{0}};
    xfas_grid *grid;
    xfas_status status = xfas_grid_create(run->device, shape.dimensions, shape.cells, &grid);
    for (int n = 0; n < XFAS_LENGTH(storages) && status == XFAS_OK; n++) {
        xfas_model *model = NULL;
        status = start_grains(run, grid, storages[n], &model);
        if (status == XFAS_OK)
            status = time_steps(run, model, &costs[n]);
        xfas_model_destroy(model);
    }
    xfas_grid_destroy(grid);
    XFAS_TRY(status);
    bench_add_row(run, shape,
                  json_pack("{sf sf sf sf sf sf}", "dense_seconds", costs[0].seconds, "sparse_seconds",
                            costs[1].seconds, "ratio", costs[0].seconds / costs[1].seconds, "dense_bytes_per_cell",
                            costs[0].bytes / cell_count(shape), "sparse_bytes_per_cell",
                            costs[1].bytes / cell_count(shape), "energy_ratio", costs[1].energy / costs[0].energy));
    return XFAS_OK;
}

static xfas_status measure(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(2, 512), cube_of(3, 96)}, run->command->full ? 2 : 1,
                           grains_row);
}

const bench_table grains_table = {"grains", "a step of 400 grains with as many orientations, dense and sparse",
                                  (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                         {"dense_seconds", "dense ms", 8, 1, 1e3},
                                                         {"sparse_seconds", "sparse ms", 9, 2, 1e3},
                                                         {"ratio", "ratio", 6, 1, 1},
                                                         {"dense_bytes_per_cell", "dense bytes/cell", 16, 0, 1},
                                                         {"sparse_bytes_per_cell", "sparse", 6, 0, 1},
                                                         {"energy_ratio", "energies", 8, 5, 1},
                                                         {0}},
                                  measure, true};
