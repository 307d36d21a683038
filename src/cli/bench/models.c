/* A step of each model but flow, around a disc or ball in the middle of the unit box. */
#include "base/timing.h"
#include "cli/bench/bench.h"

#include <math.h>

enum {
    WARM_STEPS = 2,
    TIMED_STEPS = 5,
    ORIENTATIONS = 8
};

typedef struct {
    double offset, factor, width; /* gives offset + factor tanh(distance / width), or with no width the distance */
} ball_profile;

static xfas_status fill_ball(xfas_block *block, void *context)
{
    const ball_profile *profile = context;
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        double squared = 0;
        for (int axis = 0; axis < 3 && axis < xfas_grid_dimensions(block->grid); axis++)
            squared += pow(xfas_grid_position(block->grid, XFAS_CELLS, axis, (int[]){i, j, k}[axis]) - 0.5, 2);
        double distance = sqrt(squared) - 0.3;
        *value++ =
            profile->width > 0 ? profile->offset + profile->factor * tanh(distance / profile->width) : distance;
    }
    return XFAS_OK;
}

static xfas_status fill(bench *run, xfas_model *model, const char *name, xfas_block_visitor visit, void *context)
{
    xfas_field *field;
    XFAS_TRY(xfas_model_field(model, name, &field));
    return xfas_fill_blocks(field, visit, context, &run->command->error);
}

static xfas_status make_heat(bench *run, const xfas_grid *grid, xfas_model **model)
{
    XFAS_TRY(xfas_heat_create(grid, model));
    return fill(run, *model, "p", fill_ball, &(ball_profile){0.5, -0.5, 0.05});
}

static xfas_status make_grains(bench *run, const xfas_grid *grid, xfas_model **model)
{
    XFAS_TRY(xfas_grains_create(grid, ORIENTATIONS, model));
    XFAS_TRY(xfas_grains_set_energy(*model, 1, 1, 1, pow(xfas_grid_widest_spacing(grid), 2) / 2));
    for (uint64_t n = 0; n < ORIENTATIONS; n++) {
        const char *name = xfas_model_name(*model, XFAS_MODEL_STATE_FIELDS, (int)n);
        XFAS_TRY(
            fill(run, *model, name, fill_ball, &(ball_profile){0.2, n % 2 ? 0.2 : -0.2, 0.05 * (double)(n + 1)}));
    }
    return XFAS_OK;
}

static xfas_status make_separation(bench *run, const xfas_grid *grid, xfas_model **model)
{
    XFAS_TRY(xfas_cahn_hilliard_create(grid, model));
    XFAS_TRY(xfas_cahn_hilliard_set_lipids(*model, xfas_grid_widest_spacing(grid), 1));
    return fill(run, *model, "c", xfas_random_block, &(uint64_t){1});
}

static xfas_status make_vesicle(bench *run, const xfas_grid *grid, xfas_model **model)
{
    XFAS_TRY(xfas_cahn_hilliard_create(grid, model));
    XFAS_TRY(xfas_cahn_hilliard_set_lipids(*model, xfas_grid_widest_spacing(grid), 1));
    XFAS_TRY(xfas_cahn_hilliard_set_membrane(*model, xfas_grid_widest_spacing(grid)));
    XFAS_TRY(fill(run, *model, "surface", fill_ball, &(ball_profile){0}));
    return fill(run, *model, "c", xfas_random_block, &(uint64_t){1});
}

static xfas_status make_two_fluids(bench *run, const xfas_grid *grid, xfas_interface kind, xfas_model **model)
{
    XFAS_TRY(xfas_two_phase_create(grid, model));
    XFAS_TRY(xfas_two_phase_set_interface(*model, kind));
    XFAS_TRY(xfas_two_phase_set_fluids(*model, (double[]){1000, 1}, (double[]){10, 0.1}, 25));
    XFAS_TRY(xfas_two_phase_set_gravity(*model, (double[]){0, -1, 0}));
    return fill(run, *model, "c", fill_ball,
                &(ball_profile){0.5, -0.5, 2 * M_SQRT2 * xfas_two_phase_width(*model)});
}

static xfas_status make_bubble(bench *run, const xfas_grid *grid, xfas_model **model)
{
    return make_two_fluids(run, grid, XFAS_INTERFACE_CAHN_HILLIARD, model);
}

static xfas_status make_conserved_bubble(bench *run, const xfas_grid *grid, xfas_model **model)
{
    return make_two_fluids(run, grid, XFAS_INTERFACE_CONSERVATIVE, model);
}

typedef struct {
    const char *name;
    xfas_status (*make)(bench *run, const xfas_grid *grid, xfas_model **model);
    const char *falls, *holds; /* the numbers that show a right answer, or NULL */
} model_trial;

static xfas_status model_row(bench *run, grid_shape shape, const model_trial *trial, xfas_model *model)
{
    XFAS_TRY(xfas_model_start(model));
    double falls = trial->falls ? xfas_model_number(model, trial->falls) : 0,
           holds = trial->holds ? xfas_model_number(model, trial->holds) : 0, times[WARM_STEPS + TIMED_STEPS];
    for (int step = 0; step < XFAS_LENGTH(times); step++) {
        double start = xfas_now();
        XFAS_TRY(bench_step(model));
        times[step] = xfas_now() - start;
    }
    XFAS_CHECK((!trial->falls || xfas_model_number(model, trial->falls) < falls) &&
                   (!trial->holds || fabs(xfas_model_number(model, trial->holds) - holds) < 1e-3 * holds),
               &run->command->error, XFAS_ERROR_SOLVE, "a timed run of %s was wrong; run 'xfas verify'",
               trial->name);
    bench_add_row(run, shape,
                  json_pack("{ss sf sf sf}", "model", trial->name, "step_seconds",
                            xfas_median(times + WARM_STEPS, TIMED_STEPS), "cycles",
                            xfas_model_number(model, "cycles"), "bytes_per_cell",
                            (double)xfas_device_count(run->device, XFAS_COUNT_BYTES) / cell_count(shape)));
    return XFAS_OK;
}

static xfas_status model_rows(bench *run, grid_shape shape)
{
    static const model_trial trials[] = {{"heat", make_heat, "mean", NULL},
                                         {"grains, q = 8", make_grains, "energy", NULL},
                                         {"cahn-hilliard", make_separation, "energy", "mass"},
                                         {"vesicle", make_vesicle, "energy", "mass"},
                                         {"two-phase", make_bubble, NULL, "c_integral"},
                                         {"two-phase, conservative", make_conserved_bubble, NULL, "c_integral"}};
    xfas_grid *grid;
    xfas_status status = xfas_grid_create(run->device, shape.dimensions, shape.cells, &grid);
    for (int n = 0; n < XFAS_LENGTH(trials) && status == XFAS_OK; n++) {
        xfas_model *model = NULL;
        status = trials[n].make(run, grid, &model);
        if (status == XFAS_OK)
            status = model_row(run, shape, &trials[n], model);
        xfas_model_destroy(model);
    }
    xfas_grid_destroy(grid);
    return status;
}

static xfas_status measure(bench *run)
{
    return bench_each_grid(run, (grid_shape[]){cube_of(3, 128)}, 1, model_rows);
}

const bench_table models_table = {"models", "an early step of each other model at default settings",
                                  (const bench_column[]){{"cells", "cells", -16, 0, 0},
                                                         {"model", "model", -14, 0, 0},
                                                         {"step_seconds", "step ms", 8, 1, 1e3},
                                                         {"cycles", "cycles", 6, 0, 1},
                                                         {"bytes_per_cell", "bytes/cell", 10, 1, 1},
                                                         {0}},
                                  measure, true};
