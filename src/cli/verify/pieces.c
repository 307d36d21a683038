/* The multigrid of pieces: its kernels against the reference, and a shape against published values. */
#include "base/random.h"
#include "case/shipped.h"
#include "cli/verify/trial.h"

#include <math.h>
#include <stdlib.h>

/* Large enough for the first coarse level to be on the device. */
static xfas_status make_grid(kernel_trial *trial, int which)
{
    const int *cells = trial->dimensions == 2 ? (int[]){221, 200, 1} : (int[]){45, 40, 42};
    return xfas_grid_create(which ? trial->reference : trial->device, trial->dimensions, cells,
                            &trial->grids[which]);
}

static double waves(const kernel_trial *trial, const double *x)
{
    return sin(43 * x[0] + 5 * x[1]) * cos(37 * x[1] - 9 * x[0] * x[0]) +
           (trial->dimensions - 2) * sin(31 * x[2]) / 2;
}

static double speckle(const kernel_trial *trial, const double *x)
{
    return xfas_random(1, (uint64_t)(1e3 * x[0] + 1e6 * x[1] + 1e9 * x[2])) < (trial->dimensions == 2 ? 0.3 : 0.55);
}

static double conductor(const kernel_trial *trial, const double *x)
{
    return waves(trial, x) > 0 ? 1 : 1e-3;
}

static xfas_status solve_around_solid(kernel_trial *trial, int which, double *flux)
{
    xfas_field *field;
    XFAS_TRY(make_grid(trial, which));
    XFAS_TRY(xfas_elliptic_create(trial->grids[which], XFAS_CELLS, &trial->problems[which]));
    xfas_elliptic *problem = trial->problems[which];
    XFAS_TRY(xfas_boundary_set_dirichlet(xfas_elliptic_boundary(problem), XFAS_XMIN, 1));
    XFAS_TRY(xfas_boundary_set_periodic(xfas_elliptic_boundary(problem), XFAS_YMIN));
    XFAS_TRY(xfas_solid_set_kind(xfas_elliptic_solid(problem), XFAS_SOLID_MASK));
    XFAS_TRY(xfas_solid_field(xfas_elliptic_solid(problem), &field));
    XFAS_TRY(trial_fill(trial, field, speckle));
    XFAS_TRY(xfas_elliptic_field(problem, XFAS_B, &field));
    XFAS_TRY(trial_fill(trial, field, conductor));
    XFAS_TRY(xfas_solver_set_tolerance(xfas_elliptic_solver(problem), 1e-6));
    XFAS_TRY(xfas_elliptic_solve(problem));
    return xfas_elliptic_flux(problem, XFAS_XMAX, flux);
}

/* A fault in a coarse level only slows the iteration down, so the cycles count too. */
static void compare(kernel_trial *trial, const double *values, const xfas_solver *own, const xfas_solver *reference)
{
    char name[sizeof trial->name.text + 16];
    snprintf(name, sizeof name, "%s, cycles", trial->name.text);
    expect_near(trial->run, trial->name.text, values[1], values[0], 1e-4);
    expect_at_most(trial->run, name, xfas_solver_cycles(reference) + 3, xfas_solver_cycles(own));
}

static xfas_status links(kernel_trial *trial)
{
    double fluxes[2];
    for (int n = 0; n < 2; n++)
        XFAS_TRY(solve_around_solid(trial, n, &fluxes[n]));
    compare(trial, fluxes, xfas_elliptic_solver(trial->problems[0]), xfas_elliptic_solver(trial->problems[1]));
    return XFAS_OK;
}

static xfas_status solve_media(kernel_trial *trial, uint8_t *image)
{
    double conductivities[2];
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(xfas_medium_create(trial->grids[n], &trial->media[n]));
        for (int phase = 1; phase <= trial->variant; phase++)
            XFAS_TRY(xfas_medium_set_conductivity(trial->media[n], phase, phase * phase));
        XFAS_TRY(xfas_medium_lend_phases(trial->media[n], image));
        XFAS_TRY(xfas_medium_solve(trial->media[n], 1));
        conductivities[n] = xfas_medium_number(trial->media[n], XFAS_MEDIUM_CONDUCTIVITY, 1);
    }
    compare(trial, conductivities, xfas_medium_solver(trial->media[0]), xfas_medium_solver(trial->media[1]));
    return XFAS_OK;
}

/* The variant is the number of phases that conduct. */
static xfas_status phases(kernel_trial *trial)
{
    size_t cells = 1;
    XFAS_TRY(make_grid(trial, 0));
    XFAS_TRY(make_grid(trial, 1));
    for (int axis = 0; axis < 3; axis++)
        cells *= (size_t)xfas_grid_cells(trial->grids[0], axis);
    uint8_t *image = malloc(cells);
    XFAS_CHECK_ALLOCATED(image, &trial->run->command->error);
    for (size_t n = 0; n < cells; n++)
        image[n] = (uint8_t)(xfas_random(1, n) < 0.3 ? 0 : 1 + (int)(xfas_random(2, n) * trial->variant));
    xfas_status status = solve_media(trial, image);
    free(image);
    return status;
}

xfas_status verify_pieces(verifier *run)
{
    static const trial_row rows[] = {
        {"links", links, 0}, {"pores", phases, 1}, {"5 phases", phases, 5}, {"9 phases", phases, 9}};
    return run_trials(run, rows, XFAS_LENGTH(rows));
}

static double cylinder(const kernel_trial *trial, const double *x)
{
    return hypot(x[0] - 0.5, x[1] - 0.5) - sqrt(xfas_table_entry(&trial->run->table, trial->variant, 0) / M_PI);
}

static xfas_status conduct_past_cylinder(kernel_trial *trial)
{
    xfas_field *shape;
    double flux;
    XFAS_TRY(trial_grid(trial, (int[]){128, 128, 1}, 1.0 / 128));
    XFAS_TRY(xfas_elliptic_create(trial->grids[0], XFAS_CELLS, &trial->problems[0]));
    xfas_elliptic *problem = trial->problems[0];
    XFAS_TRY(xfas_boundary_set_dirichlet(xfas_elliptic_boundary(problem), XFAS_XMIN, 1));
    XFAS_TRY(xfas_boundary_set_periodic(xfas_elliptic_boundary(problem), XFAS_YMIN));
    XFAS_TRY(xfas_solid_set_kind(xfas_elliptic_solid(problem), XFAS_SOLID_SHAPE));
    XFAS_TRY(xfas_solid_field(xfas_elliptic_solid(problem), &shape));
    XFAS_TRY(trial_fill(trial, shape, cylinder));
    XFAS_TRY(xfas_elliptic_solve(problem));
    XFAS_TRY(xfas_elliptic_flux(problem, XFAS_XMAX, &flux));
    snprintf(trial->name.text, sizeof trial->name.text, "solid fraction %g",
             xfas_table_entry(&trial->run->table, trial->variant, 0));
    expect_near(trial->run, trial->name.text, xfas_table_entry(&trial->run->table, trial->variant, 1), -flux, 1e-3);
    return XFAS_OK;
}

xfas_status verify_cylinders(verifier *run)
{
    xfas_status status = XFAS_OK;
    for (int row = 0; row < run->table.shape[0] && status == XFAS_OK; row++) {
        kernel_trial trial = {.run = run, .device = run->device, .dimensions = 2, .variant = row};
        status = conduct_past_cylinder(&trial);
        xfas_elliptic_destroy(trial.problems[0]);
        xfas_grid_destroy(trial.grids[0]);
    }
    return status;
}
