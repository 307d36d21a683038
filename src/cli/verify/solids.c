/* Flow past solids, against exact solutions and published values. */
#include "case/shipped.h"
#include "cli/verify/trial.h"

#include <math.h>

#define SPINNING_RADIUS 0.2

static double radius_of(const kernel_trial *trial, const double *x)
{
    return hypot(hypot(x[0] - 0.5, x[1] - 0.5), trial->dimensions == 3 ? x[2] - 0.5 : 0);
}

static double spinning_ball(const kernel_trial *trial, const double *x)
{
    return radius_of(trial, x) - SPINNING_RADIUS;
}

static xfas_status describe_array(kernel_trial *trial, int cells, trial_function ball,
                                  xfas_flow_equations equations)
{
    xfas_field *shape;
    XFAS_TRY(trial_grid(trial, (int[]){cells, cells, cells}, 1.0 / cells));
    XFAS_TRY(xfas_flow_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_flow_set_equations(trial->model, equations));
    XFAS_TRY(xfas_flow_set_side(trial->model, XFAS_ALL_SIDES, XFAS_FLOW_PERIODIC, NULL));
    XFAS_TRY(xfas_solid_set_kind(xfas_flow_solid(trial->model), XFAS_SOLID_SHAPE));
    XFAS_TRY(xfas_solid_field(xfas_flow_solid(trial->model), &shape));
    return trial_fill(trial, shape, ball);
}

/* In a periodic array, the torque on a ball that spins at a rate of 1 is 2 dimensions nu volume / (1 - volume), to
 * first order in that volume. It is 4 nu volume for a disc. */
static xfas_status ball_spins(kernel_trial *trial)
{
    XFAS_TRY(describe_array(trial, trial->dimensions == 2 ? 48 : 24, spinning_ball,
                            (xfas_flow_equations)trial->variant));
    xfas_model *flow = trial->model;
    XFAS_TRY(xfas_forcing_set_source(xfas_flow_solid_velocity(flow, 0), "(real)0.5 - y"));
    XFAS_TRY(xfas_forcing_set_source(xfas_flow_solid_velocity(flow, 1), "x - (real)0.5"));
    XFAS_TRY(xfas_solver_set_tolerance(xfas_model_solver(flow), 1e-3));
    XFAS_TRY(xfas_model_start(flow));
    if (trial->variant == XFAS_STOKES)
        XFAS_TRY(xfas_flow_solve(flow));
    for (int step = 0; step < 20 && trial->variant != XFAS_STOKES; step++)
        XFAS_TRY(xfas_model_step(flow, 0.01));
    double volume = M_PI * pow(SPINNING_RADIUS, trial->dimensions) * (trial->dimensions == 2 ? 1 : 4.0 / 3);
    expect_near(trial->run, trial->name.text, 2 * trial->dimensions * volume / (1 - volume),
                -xfas_model_number(flow, "torque_z"), 0.03);
    return XFAS_OK;
}

xfas_status verify_solids(verifier *run)
{
    static const trial_row rows[] = {{"steps", ball_spins, XFAS_NAVIER_STOKES},
                                     {"Stokes", ball_spins, XFAS_STOKES}};
    return run_trials(run, rows, XFAS_LENGTH(rows));
}

static double tabled_sphere(const kernel_trial *trial, const double *x)
{
    return radius_of(trial, x) - cbrt(xfas_table_entry(&trial->run->table, trial->variant, 0) * 3 / (4 * M_PI));
}

static xfas_status creep_past_sphere(kernel_trial *trial)
{
    const xfas_array *table = &trial->run->table;
    XFAS_TRY(describe_array(trial, 32, tabled_sphere, XFAS_STOKES));
    XFAS_TRY(xfas_forcing_set_constant(xfas_flow_force(trial->model, 0), 1));
    XFAS_TRY(xfas_solver_set_tolerance(xfas_model_solver(trial->model), 1e-3));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(xfas_flow_solve(trial->model));
    snprintf(trial->name.text, sizeof trial->name.text, "solid fraction %g",
             xfas_table_entry(table, trial->variant, 0));
    expect_near(trial->run, trial->name.text, xfas_table_entry(table, trial->variant, 1),
                xfas_model_number(trial->model, "mean_u"), 0.015);
    return XFAS_OK;
}

xfas_status verify_spheres(verifier *run)
{
    xfas_status status = XFAS_OK;
    for (int row = 0; row < run->table.shape[0] && status == XFAS_OK; row++) {
        kernel_trial trial = {.run = run, .device = run->device, .dimensions = 3, .variant = row};
        status = creep_past_sphere(&trial);
        xfas_model_destroy(trial.model);
        xfas_grid_destroy(trial.grids[0]);
    }
    return status;
}
