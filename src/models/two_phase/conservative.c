/* A step with a conservative interface. c takes the two stages of Heun's scheme, one on each side of the flow's own
 * step, whose forces are those of the c between them. For a wave that is Verlet's scheme, which neither feeds nor
 * damps it. With w for the velocity in the middle of the step, and m for the flux of mass that moves c,
 *
 *     density (u* - u) / dt = -m . grad w + div(stress) + tension curvature grad step(c) + density g - grad p
 *
 * and u* is then projected. The stress is that of w + theta (u* - u extrapolated to the end), which is of second
 * order for any theta. */
#include "models/two_phase/two_phase.h"

/* The stress is explicit while it moves at most this share of an entry's momentum. */
#define MOST_EXPLICIT_SHARE 0.6
/* Otherwise this damps the finest ripples, although a component's links to the others stay explicit. */
#define STIFF_THETA 0.75
/* What an explicit step takes off the finest ripple, with its extrapolation, for each unit of that share. */
#define RIPPLE_PER_SHARE (8.0 / 3)
/* The heavy fluid is often far less stiff than the light one, and is spared where it has less of that than this. */
#define TRACE 0.01

static bool is_narrow(const xfas_two_phase *self)
{
    return self->flow.model.grid.device->precision == XFAS_DOUBLE && self->flow.solver.mixed != XFAS_OFF;
}

/* Its vectors borrow the buffers of the level and of the curvature. */
static xfas_status create_network(const xfas_flow *flow, const xfas_pieces_backend *backend, const xfas_field *mu,
                                  bool narrow, xfas_pieces **network)
{
    xfas_network described = xfas_flow_describe_network(flow, false);
    XFAS_TRY(xfas_pieces_create_changing(backend, &described, narrow,
                                         (const xfas_field *[]){&flow->sources[XFAS_PRESSURE], mu}, network));
    xfas_status status = xfas_pieces_add_cycle_on_links(*network, &flow->boundaries[XFAS_PRESSURE], &flow->solver);
    if (status != XFAS_OK) {
        xfas_pieces_destroy(*network);
        *network = NULL;
    }
    return status;
}

static xfas_status count_bytes(const xfas_two_phase *self, const xfas_grid *grid)
{
    xfas_flow flow = self->flow;
    xfas_phase phase = {.boundary = self->phase.boundary};
    xfas_pieces *network;
    flow.model.grid = flow.boundaries[XFAS_PRESSURE].grid = phase.boundary.grid = *grid;
    XFAS_TRY(xfas_phase_allocate(&phase, false));
    XFAS_TRY(create_network(&flow, &xfas_opencl_pieces, &phase.mu, is_narrow(self), &network));
    xfas_pieces_destroy(network);
    return XFAS_OK;
}

static xfas_status renew_network(xfas_two_phase *self)
{
    xfas_conservative *own = &self->conservative;
    const xfas_solver *wanted = &self->flow.solver, *built = &own->settings;
    if (own->network && built->levels == wanted->levels && built->mixed == wanted->mixed &&
        built->fused == wanted->fused && xfas_solver_is_tuned(built) == xfas_solver_is_tuned(wanted))
        return XFAS_OK;
    xfas_pieces_destroy(own->network);
    own->settings = *wanted;
    own->backend = xfas_opencl_pieces;
    own->backend.residual = xfas_mixture_residual;
    XFAS_TRY(create_network(&self->flow, &own->backend, &self->phase.mu, is_narrow(self), &own->network));
    own->network->owner = self;
    return XFAS_OK;
}

static xfas_status prepare(xfas_two_phase *self)
{
    xfas_flow *flow = &self->flow;
    xfas_device *device = flow->model.grid.device;
    flow->viscosity = xfas_two_phase_greatest_diffusivity(self);
    self->regions.least_cells = 1 << xfas_flow_dimensions(flow); /* a smaller one is a speck of mist */
    XFAS_TRY(xfas_obstacle_prepare(flow));
    XFAS_TRY(renew_network(self));
    xfas_recipe recipe = {.file = "models/two_phase/interface.cl", .dimensions = xfas_flow_dimensions(flow)};
    XFAS_TRY(xfas_program_get(device, recipe, &self->program));
    recipe.file = "models/two_phase/momentum.cl";
    return xfas_program_get(device, recipe, &self->conservative.momentum_program);
}

/* Viscosity slows the shortest capillary waves, and so lengthens their limit (Galusinski & Vigneaux 2008). */
static double stable_step(const xfas_two_phase *self, double cfl)
{
    double creeping = fmin(self->viscosities[0], self->viscosities[1]) *
                      xfas_least_spacing(&self->flow.model.grid) / self->tension / 2;
    double capillary = creeping + hypot(creeping, xfas_two_phase_capillary_limit(self));
    return fmin(2 * cfl * capillary, xfas_two_phase_motion_limit(self, cfl));
}

/* As in flow, the first pressure keeps an explicit trial step free of divergence. */
static xfas_status settle_initial_fields(xfas_two_phase *self)
{
    xfas_flow *flow = &self->flow;
    double unused, span = exp2(logb(xfas_model_own_time(&flow->model)));
    XFAS_TRY(xfas_flow_forget_past(flow));
    XFAS_TRY(xfas_interface_first_half(self, 0, 0));
    XFAS_TRY(xfas_flow_clear(flow, &flow->p));
    XFAS_TRY(xfas_mixture_project(self, flow->u, span, -1));
    XFAS_TRY(xfas_flow_diagnose(flow, 1, &unused));
    double dt = fmin(stable_step(self, 0.5), span);
    XFAS_TRY(xfas_flow_clear(flow, &flow->p));
    XFAS_TRY(xfas_interface_first_half(self, dt, 0));
    XFAS_TRY(xfas_mixture_try(self, dt));
    XFAS_TRY(xfas_mixture_project(self, flow->previous, dt, 0));
    return xfas_flow_forget_past(flow);
}

static xfas_status begin(xfas_two_phase *self, bool fresh)
{
    xfas_flow *flow = &self->flow;
    xfas_field *solid = &flow->obstacle.solid.field;
    if (xfas_flow_has_obstacle(flow)) {
        solid->layout.periodic = flow->p.layout.periodic;
        XFAS_TRY(xfas_field_extend(solid, 1));
    }
    XFAS_TRY(xfas_flow_begin_as_is(flow));
    XFAS_TRY(xfas_interface_settle(self, 0, false));
    XFAS_CHECK_INPUT(isfinite(self->c_integral), &flow->model.grid.device->error, "c must lie between 0 and 1");
    if (fresh) {
        XFAS_TRY(settle_initial_fields(self));
        XFAS_TRY(xfas_interface_settle(self, 0, true));
    }
    return xfas_two_phase_diagnose(self, (double)NAN);
}

/* Between the fluids, a thin entry may lie beside a thick one. */
static xfas_stiffness stiffness_of(const xfas_two_phase *self, double dt)
{
    double share[2];
    for (int n = 0; n < 2; n++)
        share[n] = dt * xfas_flow_diffusion_rate(&self->flow, self->viscosities[n] / self->densities[n]);
    if (2 * fmax(share[0], share[1]) <= MOST_EXPLICIT_SHARE)
        return (xfas_stiffness){.least = 2, .ripple_rate = RIPPLE_PER_SHARE * fmax(share[0], share[1])};
    double beside_trace = share[0] * (1 + 10 * TRACE * self->viscosities[1] / self->viscosities[0]);
    return (xfas_stiffness){.theta = STIFF_THETA,
                            .least = beside_trace > MOST_EXPLICIT_SHARE ? -1 : TRACE,
                            .ripple_rate = RIPPLE_PER_SHARE * share[0]};
}

static xfas_status advance(xfas_flow *flow, double dt)
{
    xfas_two_phase *self = (xfas_two_phase *)flow;
    double last_dt = xfas_model_trend_dt(&flow->model),
           earlier_share = last_dt > 0 ? -fmin(dt / last_dt, 2) / 2 : 0;
    xfas_stiffness stiffness = stiffness_of(self, dt);
    XFAS_TRY(xfas_flow_predict_samples(flow, dt, false));
    XFAS_TRY(xfas_interface_first_half(self, dt, earlier_share));
    XFAS_TRY(xfas_mixture_predict(self, dt, earlier_share, stiffness));
    XFAS_TRY(xfas_mixture_project(self, flow->previous, dt, stiffness.theta));
    XFAS_TRY(xfas_flow_accept(flow, dt, flow->previous));
    XFAS_TRY(xfas_interface_second_half(self, dt));
    return xfas_two_phase_diagnose(self, (double)NAN);
}

/* What a solve leaves over does not reach c, and the next step mends it, so the tolerance can be loose. */
const xfas_interface_ops xfas_conservative_ops = {.cells_per_width = 0.6 / M_SQRT2,
                                                  .tolerance = 1e-3,
                                                  .count_bytes = count_bytes,
                                                  .prepare = prepare,
                                                  .begin = begin,
                                                  .stable_step = stable_step,
                                                  .advance = advance};
