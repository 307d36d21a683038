/* A step of two-phase flow, by second-order backward differences. With r the density over the heavy one, P the
 * potential, v = u - alpha J, and * for an extrapolation to the new time:
 *     c_t + div(c v)* = div(r J),   implicit in mu, with grad p + S c grad mu in J extrapolated
 *     u_t - damping lap (u - u*) = (the acceleration at u*, with the new c and mu and the old P)
 *     u -= tau grad(P_new - P) / r,   so that div u = alpha div J at the new P
 * The damping stands in for implicit viscosity, and keeps the solves for u at constant coefficients. */
#include "models/two_phase/two_phase.h"

/* Extrapolating the pressure's part of J upsets a fast interface, and makes one at rest ring. So a share of it lags
 * by a step, and that share falls with the step, which keeps the order. It is all from this CFL number up, or from
 * this part of the capillary limit, or for good once a step has raised the energy. */
#define LAGGING_CFL 0.1
#define LAGGING_CAPILLARY_STEP 0.5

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

/* That of Brackbill, Kothe & Zemach (1992), which a CFL number of 0.5 takes. */
static double capillary_limit(const xfas_two_phase *self)
{
    double spacing = xfas_least_spacing(&self->flow.model.grid), density = self->densities[0] + self->densities[1];
    return sqrt(density * pow(spacing, 3) / (4 * M_PI * self->tension));
}

/* The last limit keeps the error of the damping small. */
static double stable_step(const xfas_two_phase *self, double cfl)
{
    const xfas_model *model = &self->flow.model;
    double acceleration = fmax(model->max_rate, 2 * xfas_two_phase_gravity(self));
    return fmin(fmin(2 * cfl * capillary_limit(self), xfas_flow_motion_limit(&self->flow, cfl, acceleration)),
                xfas_diffusion_step(&model->grid, xfas_two_phase_greatest_diffusivity(self), 10 * cfl));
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

xfas_status xfas_two_phase_begin(xfas_model *model, bool fresh)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    XFAS_TRY(xfas_two_phase_prepare(self));
    XFAS_TRY(xfas_phase_extend(&self->phase));
    XFAS_TRY(xfas_flow_begin_as_is(&self->flow));
    if (fresh) {
        self->uncounted_change = 1;
        self->has_rung = 0;
        XFAS_TRY(settle_initial_fields(self));
    }
    self->flow.explained_speed = fmax(self->flow.explained_speed, self->flow.max_speed);
    return xfas_two_phase_diagnose(self, false);
}

xfas_status xfas_two_phase_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    limits->stable = stable_step((xfas_two_phase *)model, cfl);
    limits->first = limits->stable * fmin(1, 50 * model->control.accuracy);
    if (xfas_flow_greatest_wall_speed((xfas_flow *)model) > 0) /* its layer starts with no thickness */
        limits->first /= 100;
    return XFAS_OK;
}

static xfas_status move_interface(xfas_two_phase *self, double dt, xfas_backward_step step)
{
    xfas_flow *flow = &self->flow;
    const double *size = flow->model.grid.size;
    double lag = fmax(flow->cfl / LAGGING_CFL, dt / (LAGGING_CAPILLARY_STEP * capillary_limit(self)));
    XFAS_TRY(xfas_two_phase_carry(self, step, fmin(1, lag + self->has_rung)));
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
    XFAS_TRY(xfas_two_phase_prepare(self));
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
    XFAS_TRY(xfas_two_phase_diagnose(self, true));
    self->has_rung = self->has_rung != 0 || self->energy > ceiling;
    return XFAS_OK;
}

xfas_status xfas_two_phase_step(xfas_model *model, double dt, xfas_step_report *report)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    XFAS_TRY(xfas_flow_guard(&self->flow, dt, advance, report));
    /* Currents far below the natural speed, as around a drop at rest, are errors of the grid already. */
    if (xfas_flow_greatest_wall_speed(&self->flow) == 0)
        report->error *= fmin(1, xfas_flow_speed(&self->flow) / xfas_two_phase_natural_speed(self));
    report->change = fmax(report->change, self->change);
    report->is_roundoff &= self->change <= 4 * xfas_real_epsilon(model->grid.device);
    return XFAS_OK;
}
