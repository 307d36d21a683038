/* A step with a Cahn-Hilliard interface, by second-order backward differences. With r the density over the heavy
 * one, P the potential, v = u - alpha J, and * for an extrapolation to the new time: c_t + div(c v)* = div(r J),
 * implicit in mu, with grad p + S c grad mu in J extrapolated u_t - damping lap (u - u*) = (the acceleration at u*,
 * with the new c and mu and the old P) u -= tau grad(P_new - P) / r,   so that div u = alpha div J at the new P The
 * damping stands in for implicit viscosity, and keeps the solves for u at constant coefficients. */
#include "models/two_phase/two_phase.h"

/* Extrapolating the pressure's part of J upsets a fast interface, and makes one at rest ring. So a share of it lags
 * by a step, and that share falls with the step, which keeps the order. It is all from this CFL number up, or from
 * this part of the capillary limit, or for good once a step has raised the energy. */
#define LAGGING_CFL 0.1
#define LAGGING_CAPILLARY_STEP 0.5

#define UNDAMPED_STEP 0.25 /* of the capillary limit */

/* An interface that settles into its profile moves mass at about  mobility S / width^2  times the first of these,
 * and times the second for each unit of the Bond number of its width. In still fluid that would be the only motion.
 * So the default mobility starts where this is a small part of the speed of a gravity wave one cell deep, and rises
 * to its full value as the fluid reaches a part of its natural speed. */
#define SLIP_BY_GRID 5e-4
#define SLIP_BY_GRAVITY 1e-2
#define QUIET_SLIP 0.02
#define QUIET_TOLERANCE 1e-3
#define STIRRING_SPEED 0.05

static double mobility_in_force(const xfas_two_phase *self)
{
    const xfas_model *model = &self->flow.model;
    double mobility = xfas_two_phase_mobility(model), gravity = xfas_two_phase_gravity(self);
    double slip = self->flow.contrast * mobility * xfas_two_phase_strength(self) /
                  pow(xfas_two_phase_width(model), 2) *
                  (SLIP_BY_GRID + SLIP_BY_GRAVITY * xfas_two_phase_bond_number(self));
    if (self->mobility > 0 || gravity == 0 || slip == 0)
        return mobility;
    double quiet = QUIET_SLIP * sqrt(gravity * xfas_least_spacing(&model->grid)) / slip;
    return mobility * fmin(1, fmax(quiet, self->stirring * self->stirring));
}

/* The stress is at most twice as stiff as the greater kinematic viscosity times the Laplacian. */
static double damping_of(const xfas_two_phase *self)
{
    return 2 * xfas_two_phase_greatest_diffusivity(self);
}

static xfas_status project(xfas_two_phase *self, xfas_velocity *velocity, double tau, bool is_step)
{
    XFAS_TRY(xfas_two_phase_pose(self, velocity, tau, is_step));
    return xfas_flow_project(&self->flow, velocity, tau, !is_step, &self->flow.p);
}

/* Extrapolation feeds short capillary waves a little, and it is the mobility that damps them. With little of it,
 * the step must be shorter. The last limit keeps the error of the damping small. */
static double stable_step(const xfas_two_phase *self, double cfl)
{
    double share = fmin(1, UNDAMPED_STEP + 2 * mobility_in_force(self) / xfas_two_phase_full_mobility(self));
    return fmin(
        fmin(2 * cfl * share * xfas_two_phase_capillary_limit(self), xfas_two_phase_motion_limit(self, cfl)),
        xfas_diffusion_step(&self->flow.model.grid, xfas_two_phase_greatest_diffusivity(self), 10 * cfl));
}

static xfas_status count_bytes(const xfas_two_phase *self, const xfas_grid *grid)
{
    xfas_boundary boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    XFAS_TRY(xfas_model_cell_field(&boundary, &(xfas_field){0}));
    return xfas_phase_count_bytes(&self->phase, false, &self->flow.solver, grid);
}

static xfas_status prepare(xfas_two_phase *self)
{
    xfas_flow *flow = &self->flow;
    xfas_phase *phase = &self->phase;
    double width = xfas_two_phase_width(&flow->model),
           mobility = mobility_in_force(self) * xfas_two_phase_strength(self);
    phase->laws =
        (xfas_phase_laws){1 / (4 * width), {0, 1}, width, mobility * self->floor, mobility, flow->contrast};
    /* What the solves leave over would stir a fluid at rest. */
    flow->least_speed *= xfas_two_phase_gravity(self) > 0 ? fmin(1, fmax(QUIET_TOLERANCE, self->stirring)) : 1;
    XFAS_TRY(xfas_phase_prepare(phase, &flow->solver));
    xfas_two_phase_borrow(&phase->sources[0], &phase->c, &flow->sources[XFAS_PRESSURE]);
    xfas_two_phase_borrow(&phase->sources[1], &phase->c, flow->operators[XFAS_PRESSURE]->fields[XFAS_ROLE_B]);
    xfas_two_phase_borrow(&phase->mobility, &phase->c, flow->operators[XFAS_PRESSURE]->fields[XFAS_ROLE_B + 1]);
    xfas_recipe recipe = {.file = "models/two_phase/diffusing.cl", .dimensions = xfas_flow_dimensions(flow)};
    return xfas_program_get(flow->model.grid.device, recipe, &self->program);
}

static xfas_status diagnose(xfas_two_phase *self, bool stepped)
{
    xfas_phase_totals totals;
    XFAS_TRY(xfas_phase_diagnose(&self->phase, false, &totals));
    self->c_integral = totals.mass;
    self->excess = fmax(-totals.least, totals.greatest - 1);
    self->change = stepped ? totals.greatest_change : 0;
    return xfas_two_phase_diagnose(self, xfas_two_phase_strength(self) * totals.energy);
}

/* The given velocity is taken as that of the volume, v. The potential balances an explicit trial step, as in flow.
 */
static xfas_status settle_initial_fields(xfas_two_phase *self)
{
    xfas_flow *flow = &self->flow;
    xfas_phase_totals totals;
    double dt;
    XFAS_TRY(xfas_phase_diagnose(&self->phase, true, &totals));
    XFAS_CHECK_INPUT(isfinite(totals.energy), &flow->model.grid.device->error, "c must lie between 0 and 1");
    XFAS_TRY(xfas_flow_clear(flow, &flow->p));
    XFAS_TRY(project(self, flow->u, 1, false));
    XFAS_TRY(xfas_flow_diagnose(flow, 1, &dt));
    dt = stable_step(self, 0.5);
    XFAS_TRY(xfas_flow_clear(flow, &flow->p));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(xfas_two_phase_momentum(self, c, (double[3]){0}, xfas_backward_difference(dt, 0), 0,
                                         &flow->previous[c].field));
        XFAS_TRY(xfas_field_wrap(&flow->previous[c].field, XFAS_GHOSTS));
    }
    XFAS_TRY(project(self, flow->previous, dt, false));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(xfas_two_phase_add_slip(self, c));
    XFAS_TRY(xfas_flow_diagnose(flow, 1, &dt));
    return xfas_flow_forget_past(flow);
}

static xfas_status begin(xfas_two_phase *self, bool fresh)
{
    XFAS_TRY(xfas_phase_extend(&self->phase));
    XFAS_TRY(xfas_flow_begin_as_is(&self->flow));
    if (fresh) {
        self->has_rung = 0;
        XFAS_TRY(settle_initial_fields(self));
    }
    return diagnose(self, false);
}

static xfas_status move_interface(xfas_two_phase *self, double dt, xfas_backward_step step)
{
    xfas_flow *flow = &self->flow;
    const double *size = flow->model.grid.size;
    double lag =
        fmax(flow->cfl / LAGGING_CFL, dt / (LAGGING_CAPILLARY_STEP * xfas_two_phase_capillary_limit(self)));
    xfas_totals totals = {0};
    XFAS_TRY(xfas_two_phase_carry(self, step, fmin(1, lag + self->has_rung), self->stirring < 1 ? &totals : NULL));
    self->stirring = fmax(self->stirring, totals.max[0] / (STIRRING_SPEED * xfas_two_phase_natural_speed(self)));
    XFAS_TRY(xfas_phase_pose(&self->phase, step));
    double change = step.tau * xfas_flow_speed(flow) / xfas_two_phase_width(&flow->model);
    flow->solver.stepping = (xfas_stepping){
        .active = true, .scale = change * sqrt(size[0] * size[1] * size[2]), .stops_at_floor = true};
    xfas_status status = xfas_phase_solve(&self->phase, &flow->solver);
    flow->model.cycles += xfas_solver_cycles(&flow->solver);
    xfas_error *error = &flow->model.grid.device->error;
    return status == XFAS_OK ? status : XFAS_FAIL(error, status, "for c, %s", error->message);
}

/* As in lean flow, each new component overwrites its previous value and then stands in for its own extrapolation.
 */
static xfas_status advance(xfas_flow *flow, double dt)
{
    xfas_two_phase *self = (xfas_two_phase *)flow;
    xfas_backward_step step = xfas_backward_difference(dt, xfas_model_trend_dt(&flow->model));
    XFAS_TRY(xfas_flow_predict_samples(flow, dt, false));
    XFAS_TRY(move_interface(self, dt, step));
    double shares[3] = {-step.ratio, -step.ratio, -step.ratio};
    xfas_field *source = &flow->sources[XFAS_PRESSURE];
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(xfas_two_phase_momentum(self, c, shares, step, damping_of(self), source));
        XFAS_TRY(
            xfas_flow_solve_component(flow, c, dt, step.tau * damping_of(self), 0, &flow->previous[c], source));
        shares[c] = 1;
    }
    XFAS_TRY(xfas_flow_add_gradient(flow, flow->previous, &flow->p, step.tau));
    XFAS_TRY(project(self, flow->previous, step.tau, true));
    XFAS_TRY(xfas_flow_accept(flow, dt, flow->previous));
    double ceiling = self->energy + 64 * xfas_real_epsilon(flow->model.grid.device) * fabs(self->energy);
    XFAS_TRY(diagnose(self, true));
    self->has_rung = self->has_rung != 0 || self->energy > ceiling;
    return XFAS_OK;
}

const xfas_interface_ops xfas_diffusing_ops = {.cells_per_width = 0.6,
                                               .tolerance = 1e-5,
                                               .count_bytes = count_bytes,
                                               .prepare = prepare,
                                               .begin = begin,
                                               .stable_step = stable_step,
                                               .advance = advance};
