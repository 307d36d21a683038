/* Each model against an exact solution, on a grid that takes a moment. */
#include "cli/verify/trial.h"

#include <math.h>

static xfas_status fill_named(const kernel_trial *trial, const char *name, trial_function function)
{
    xfas_field *field;
    XFAS_TRY(xfas_model_field(trial->model, name, &field));
    return trial_fill(trial, field, function);
}

static xfas_status range_of(const kernel_trial *trial, const char *name, double *least, double *greatest)
{
    xfas_field *field;
    XFAS_TRY(xfas_model_field(trial->model, name, &field));
    return xfas_field_range(field, least, greatest);
}

static xfas_status advance_to(const kernel_trial *trial, double end, double longest_step)
{
    for (double dt, left; (left = end - xfas_model_number(trial->model, "time")) > 1e-9 * end;) {
        XFAS_TRY(xfas_model_step_limit(trial->model, 0.5, &dt));
        XFAS_TRY(xfas_model_try_step(trial->model, fmin(fmin(dt, longest_step), left), &(int){0}));
    }
    return XFAS_OK;
}

/* The squared distance from the corner of the box, whose sides mirror a disc or a ball. */
static double squared_radius(const double *x)
{
    return x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
}

/* p = sin t sin(pi x) sin(pi y) sin(pi z) between walls at 0 */
static xfas_status heat_follows_its_source(kernel_trial *trial)
{
    static const char *const sources[] = {"(cos(t) + 2 * 9.8696044 * sin(t)) * sinpi(x) * sinpi(y)",
                                          "(cos(t) + 3 * 9.8696044 * sin(t)) * sinpi(x) * sinpi(y) * sinpi(z)"};
    double least, greatest;
    XFAS_TRY(trial_grid(trial, (int[]){25, 25, 25}, 0.04));
    XFAS_TRY(xfas_heat_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_forcing_set_source(xfas_heat_source(trial->model), sources[trial->dimensions - 2]));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 1, 0.1));
    XFAS_TRY(range_of(trial, "p", &least, &greatest));
    expect_near(trial->run, trial->name.text, sin(1.0), greatest, 0.005);
    return XFAS_OK;
}

/* Taylor and Green's vortices, across x and the last axis, in a stream along x. They decay as exp(-2 nu t). */
#define VORTEX_VISCOSITY 0.1

static double vortex_decay(const kernel_trial *trial)
{
    return exp(-2 * VORTEX_VISCOSITY * xfas_model_number(trial->model, "time"));
}

static double vortex_along_x(const kernel_trial *trial, const double *x)
{
    return 1 + vortex_decay(trial) * sin(x[0] - xfas_model_number(trial->model, "time")) *
                   cos(x[trial->dimensions - 1]);
}

static double vortex_across_x(const kernel_trial *trial, const double *x)
{
    return -vortex_decay(trial) * cos(x[0] - xfas_model_number(trial->model, "time")) *
           sin(x[trial->dimensions - 1]);
}

static xfas_status vortex_grid(kernel_trial *trial)
{
    return trial_grid(trial, (int[]){48, trial->dimensions == 2 ? 48 : 4, 48}, 2 * M_PI / 48);
}

static xfas_status follow_vortices(kernel_trial *trial)
{
    XFAS_TRY(fill_named(trial, "u", vortex_along_x));
    XFAS_TRY(fill_named(trial, trial->dimensions == 2 ? "v" : "w", vortex_across_x));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 1, 1));
    xfas_field *u;
    double error;
    XFAS_TRY(xfas_model_field(trial->model, "u", &u));
    XFAS_TRY(trial_distance(trial, u, vortex_along_x, &error));
    expect_at_most(trial->run, trial->name.text, 2e-3, error);
    return XFAS_OK;
}

/* A variant is a kind of convection, or one of these. */
enum {
    WITH_MIXED_CYCLES = XFAS_CONVECTION_CENTRAL + 1,
    WITH_LEAN_STORAGE
};

static xfas_status vortices_drift_and_decay(kernel_trial *trial)
{
    XFAS_TRY(vortex_grid(trial));
    XFAS_TRY(xfas_flow_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_flow_set_viscosity(trial->model, VORTEX_VISCOSITY));
    if (trial->variant == WITH_MIXED_CYCLES)
        XFAS_TRY(xfas_solver_set_mixed(xfas_model_solver(trial->model), XFAS_ON));
    else if (trial->variant == WITH_LEAN_STORAGE)
        XFAS_TRY(xfas_flow_set_storage(trial->model, XFAS_STORAGE_LEAN));
    else
        XFAS_TRY(xfas_flow_set_convection(trial->model, (xfas_convection)trial->variant));
    for (int side = 0; side < 2 * trial->dimensions; side++)
        XFAS_TRY(xfas_flow_set_side(trial->model, (xfas_side)side, XFAS_FLOW_PERIODIC, NULL));
    return follow_vortices(trial);
}

/* A wave in a stream along x, between sides at 0, which is conducted away as fast as the vortices decay. */
static double drifting_wave(const kernel_trial *trial, const double *x)
{
    double time = xfas_model_number(trial->model, "time");
    return vortex_decay(trial) * sin(x[0] - time) * sin(x[trial->dimensions - 1]);
}

/* Its buoyancy is too weak to matter, and is there so that its kernel runs. */
static xfas_status scalar_drifts_and_decays(kernel_trial *trial)
{
    xfas_carried *scalar;
    xfas_field *field;
    double error;
    XFAS_TRY(vortex_grid(trial));
    XFAS_TRY(xfas_flow_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_flow_set_viscosity(trial->model, VORTEX_VISCOSITY));
    for (int side = 0; side < 2 * trial->dimensions; side++)
        XFAS_TRY(xfas_flow_set_side(trial->model, (xfas_side)side,
                                    side / 2 == trial->dimensions - 1 ? XFAS_FLOW_SLIP : XFAS_FLOW_PERIODIC, NULL));
    XFAS_TRY(xfas_flow_add_scalar(trial->model, "q", &scalar));
    XFAS_TRY(xfas_carried_set_diffusivity(scalar, VORTEX_VISCOSITY));
    XFAS_TRY(xfas_carried_set_buoyancy(scalar, (double[]){1e-4, 0, 0}));
    for (int side = 2 * trial->dimensions - 2; side < 2 * trial->dimensions; side++)
        XFAS_TRY(xfas_boundary_set_dirichlet(xfas_carried_boundary(scalar), (xfas_side)side, 0));
    XFAS_TRY(xfas_model_field(trial->model, "u", &field));
    XFAS_TRY(xfas_field_fill(field, 1));
    XFAS_TRY(fill_named(trial, "q", drifting_wave));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 2e-4, 1e-4)); /* these steps are short enough to be explicit, and the rest are not */
    XFAS_TRY(advance_to(trial, 1, 1));
    XFAS_TRY(xfas_model_field(trial->model, "q", &field));
    XFAS_TRY(trial_distance(trial, field, drifting_wave, &error));
    expect_at_most(trial->run, trial->name.text, 2e-3, error);
    return XFAS_OK;
}

enum {
    DENSE_GRAINS,
    SPARSE_GRAINS,
    PAPERS_GRAINS
};

static double inner_grain(const kernel_trial *trial, const double *x)
{
    (void)trial;
    return (1 - tanh((sqrt(squared_radius(x)) - 20) / 2)) / 2;
}

static double outer_grain(const kernel_trial *trial, const double *x)
{
    return 1 - inner_grain(trial, x);
}

/* The energy is that of the boundary, so it goes as R^(dimensions - 1). R^2 falls at 2 (dimensions - 1) L kappa. */
static xfas_status grain_shrinks(kernel_trial *trial)
{
    XFAS_TRY(trial_grid(trial, (int[]){30, 30, 30}, 1));
    XFAS_TRY(xfas_grains_create(trial->grids[0], 2, &trial->model));
    XFAS_TRY(xfas_grains_set_scheme(trial->model,
                                    trial->variant == PAPERS_GRAINS ? XFAS_GRAINS_PAPER : XFAS_GRAINS_HOPSCOTCH));
    XFAS_TRY(xfas_grains_set_storage(trial->model,
                                     trial->variant == SPARSE_GRAINS ? XFAS_GRAINS_SPARSE : XFAS_GRAINS_DENSE));
    XFAS_TRY(fill_named(trial, "eta_1", inner_grain));
    XFAS_TRY(fill_named(trial, "eta_2", outer_grain));
    XFAS_TRY(xfas_model_start(trial->model));
    double longest_step = trial->variant == PAPERS_GRAINS ? 0.05 : 0.25;
    XFAS_TRY(advance_to(trial, 4, longest_step));
    double before = xfas_model_number(trial->model, "energy"), rate = 4.0 * (trial->dimensions - 1);
    XFAS_TRY(advance_to(trial, 12, longest_step));
    double share = pow(xfas_model_number(trial->model, "energy") / before, 2.0 / (trial->dimensions - 1));
    expect_near(trial->run, trial->name.text, rate, (20 * 20 - 4 * rate) * (1 - share) / 8, 0.06);
    return XFAS_OK;
}

static double two_labels(const kernel_trial *trial, const double *x)
{
    (void)trial;
    return x[0] < 12 ? 3 : -7;
}

/* With gamma = 1.5 a flat boundary has the energy sqrt(2 kappa) / 3 per area (Moelans, Blanpain & Wollants 2008).
 */
static xfas_status flat_boundary_settles(kernel_trial *trial)
{
    double least, greatest;
    XFAS_TRY(trial_grid(trial, (int[]){48, 2, 2}, 0.5));
    XFAS_TRY(xfas_grains_create(trial->grids[0], 7, &trial->model));
    XFAS_TRY(xfas_grains_set_storage(trial->model,
                                     trial->variant == SPARSE_GRAINS ? XFAS_GRAINS_SPARSE : XFAS_GRAINS_DENSE));
    XFAS_TRY(xfas_grains_set_energy(trial->model, 1, 1, 1.5, 2));
    XFAS_TRY(fill_named(trial, "orientation", two_labels));
    XFAS_TRY(xfas_grains_take_labels(trial->model));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 5, 0.25));
    XFAS_TRY(range_of(trial, "eta_7", &least, &greatest));
    expect_near(trial->run, trial->name.text, 2.0 / 3, xfas_model_number(trial->model, "energy") / -least, 0.005);
    return XFAS_OK;
}

/* With f = (c^2 - 1)^2 / 4, a small wave in c = 0 grows at k^2 (1 - kappa k^2). A flat membrane changes nothing. */
#define WAVE_NUMBER (M_PI / 4)

static double small_wave(const kernel_trial *trial, const double *x)
{
    (void)trial;
    return 0.01 * cos(WAVE_NUMBER * x[0]);
}

static double flat_surface(const kernel_trial *trial, const double *x)
{
    return x[trial->dimensions - 1] - 1;
}

static xfas_status wave_grows(kernel_trial *trial)
{
    double least, before, after;
    XFAS_TRY(trial_grid(trial, trial->dimensions == 2 ? (int[]){128, 48, 1} : (int[]){32, 12, 16},
                        trial->dimensions == 2 ? 0.0625 : 0.125));
    XFAS_TRY(xfas_cahn_hilliard_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_cahn_hilliard_set_energy(trial->model, 0.25, -1, 1, 1));
    if (trial->variant) {
        XFAS_TRY(xfas_cahn_hilliard_set_membrane(trial->model, 0.4));
        XFAS_TRY(fill_named(trial, "surface", flat_surface));
    }
    XFAS_TRY(fill_named(trial, "c", small_wave));
    XFAS_TRY(range_of(trial, "c", &least, &before));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 2, 0.05));
    XFAS_TRY(range_of(trial, "c", &least, &after));
    expect_near(trial->run, trial->name.text, pow(WAVE_NUMBER, 2) - pow(WAVE_NUMBER, 4), log(after / before) / 2,
                0.02);
    return XFAS_OK;
}

static double drop(const kernel_trial *trial, const double *x)
{
    return xfas_two_phase_profile(trial->model, sqrt(squared_radius(x)) - 0.6);
}

/* Laplace's law: the pressure in a drop is higher by (dimensions - 1) tension / R. */
static xfas_status drop_holds_its_pressure(kernel_trial *trial)
{
    XFAS_TRY(trial_grid(trial, (int[]){28, 28, 28}, 1.0 / 28));
    XFAS_TRY(xfas_two_phase_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_two_phase_set_interface(trial->model, (xfas_interface)trial->variant));
    XFAS_TRY(xfas_two_phase_set_fluids(trial->model, (double[]){10, 1}, (double[]){1, 0.1}, 1));
    for (int side = 0; side < 2 * trial->dimensions; side++)
        XFAS_TRY(xfas_two_phase_set_side(trial->model, (xfas_side)side, XFAS_FLOW_SLIP, NULL));
    XFAS_TRY(fill_named(trial, "c", drop));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 0.2, 1));
    xfas_field *p;
    double inside, outside;
    XFAS_TRY(xfas_model_field(trial->model, "p", &p));
    XFAS_TRY(xfas_field_read_block(p, (int[]){0, 0, 0}, (int[]){1, 1, 1}, &inside));
    XFAS_TRY(xfas_field_read_block(p, (int[]){27, 27, 27}, (int[]){1, 1, 1}, &outside));
    expect_near(trial->run, trial->name.text, (trial->dimensions - 1) / 0.6, inside - outside, 0.04);
    return XFAS_OK;
}

static double lower_half(const kernel_trial *trial, const double *x)
{
    (void)trial;
    return 3 * (x[1] - 0.5);
}

static double left_quarter(const kernel_trial *trial, const double *x)
{
    (void)trial;
    return x[0] - 0.25;
}

/* A liquid between a solid and a plane of symmetry comes to rest under a meniscus, whose pressure is lower by
 * tension cos(angle) / width. */
static xfas_status solid_lifts_the_liquid(kernel_trial *trial)
{
    xfas_field *field;
    double below, above;
    XFAS_TRY(trial_grid(trial, (int[]){16, 16, 2}, 1.0 / 16));
    XFAS_TRY(xfas_two_phase_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_two_phase_set_interface(trial->model, XFAS_INTERFACE_CONSERVATIVE));
    XFAS_TRY(xfas_two_phase_set_fluids(trial->model, (double[]){0.5, 1}, (double[]){0.2, 0.3}, 1));
    XFAS_TRY(xfas_two_phase_set_contact_angle(trial->model, 60));
    XFAS_TRY(xfas_two_phase_set_side(trial->model, XFAS_ALL_SIDES, XFAS_FLOW_SLIP, NULL));
    XFAS_TRY(xfas_solid_set_kind(xfas_two_phase_solid(trial->model), XFAS_SOLID_SHAPE));
    XFAS_TRY(xfas_solid_field(xfas_two_phase_solid(trial->model), &field));
    XFAS_TRY(trial_fill(trial, field, left_quarter));
    XFAS_TRY(fill_named(trial, "c", lower_half));
    XFAS_TRY(xfas_two_phase_take_surface(trial->model, &(int){0}));
    XFAS_TRY(xfas_model_start(trial->model));
    XFAS_TRY(advance_to(trial, 4, 1));
    XFAS_TRY(xfas_model_field(trial->model, "p", &field));
    XFAS_TRY(xfas_field_read_block(field, (int[]){10, 0, 0}, (int[]){1, 1, 1}, &below));
    XFAS_TRY(xfas_field_read_block(field, (int[]){10, 15, 0}, (int[]){1, 1, 1}, &above));
    expect_near(trial->run, trial->name.text, 0.5 / 0.75, above - below, 0.06);
    return XFAS_OK;
}

static double light_fluid(const kernel_trial *trial, const double *x)
{
    (void)trial;
    (void)x;
    return 1;
}

/* The vortices again, in the lighter of two fluids. Their stress has both shear and stretching. */
static xfas_status light_fluid_is_sheared(kernel_trial *trial)
{
    XFAS_TRY(vortex_grid(trial));
    XFAS_TRY(xfas_two_phase_create(trial->grids[0], &trial->model));
    XFAS_TRY(xfas_two_phase_set_interface(trial->model, (xfas_interface)trial->variant));
    XFAS_TRY(xfas_two_phase_set_fluids(trial->model, (double[]){4, 2}, (double[]){0.6, 2 * VORTEX_VISCOSITY}, 1));
    for (int side = 0; side < 2 * trial->dimensions; side++)
        XFAS_TRY(xfas_two_phase_set_side(trial->model, (xfas_side)side, XFAS_FLOW_PERIODIC, NULL));
    XFAS_TRY(fill_named(trial, "c", light_fluid));
    return follow_vortices(trial);
}

xfas_status verify_models(verifier *run)
{
    static const trial_row rows[] = {
        {"heat, greatest p", heat_follows_its_source, 0},
        {"WENO3, error in u", vortices_drift_and_decay, XFAS_CONVECTION_WENO3},
        {"central, error in u", vortices_drift_and_decay, XFAS_CONVECTION_CENTRAL},
        {"mixed, error in u", vortices_drift_and_decay, WITH_MIXED_CYCLES},
        {"lean, error in u", vortices_drift_and_decay, WITH_LEAN_STORAGE},
        {"scalar, error", scalar_drifts_and_decays, 0},
        {"grain, -d(R^2)/dt", grain_shrinks, DENSE_GRAINS},
        {"sparse grain, -d(R^2)/dt", grain_shrinks, SPARSE_GRAINS},
        {"paper's grain, -d(R^2)/dt", grain_shrinks, PAPERS_GRAINS},
        {"boundary, energy", flat_boundary_settles, DENSE_GRAINS},
        {"sparse boundary, energy", flat_boundary_settles, SPARSE_GRAINS},
        {"Cahn-Hilliard, growth", wave_grows, 0},
        {"membrane, growth", wave_grows, 1},
        {"drop, pressure", drop_holds_its_pressure, XFAS_INTERFACE_CAHN_HILLIARD},
        {"conserved drop, pressure", drop_holds_its_pressure, XFAS_INTERFACE_CONSERVATIVE},
        {"meniscus, lift", solid_lifts_the_liquid, 0},
        {"two fluids, error in u", light_fluid_is_sheared, XFAS_INTERFACE_CAHN_HILLIARD},
        {"conserved, error in u", light_fluid_is_sheared, XFAS_INTERFACE_CONSERVATIVE}};
    return run_trials(run, rows, XFAS_LENGTH(rows));
}
