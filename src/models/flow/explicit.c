/* Steps with explicit viscosity, which need no solve for the velocity. With C for central convection, D for
 * viscosity and upwinding, and r for the ratio of the step to the last:
 *
 *     u* = u + dt (force - grad p + C + D + r (trend - the last step's trend)),      trend = C / 2 + lead D
 *
 * A lead of 1/2 is Adams and Bashforth's scheme. If D takes a share d off the finest wave in a step, it is stable
 * while d (1 + 2 lead) < 2. So the lead is less in longer steps, which adds an error of (1/2 - lead) dt nu lap
 * du/dt. In those nu dt is under h^2 / 6, so that is no more than the error of the grid.
 *
 * The trend follows from the previous velocity, and so is not part of the state. */
#include "models/flow/flow.h"

/* The most that viscosity may take off the finest wave, and a margin on it. */
#define MOST_VISCOUS_SHARE 1.25
#define MARGIN 1.1

static double viscous_rate(const xfas_flow *flow)
{
    return 4.0 / 3 * xfas_flow_diffusion_rate(flow, flow->viscosity);
}

/* Upwinding takes 4/3 of the CFL number where WENO's weights are even, and more where they are not. */
static double damping_rate(const xfas_flow *flow)
{
    return 2 * xfas_flow_crossing_rate(flow) + MARGIN * viscous_rate(flow);
}

double xfas_flow_explicit_limit(const xfas_flow *flow)
{
    if (flow->storage != XFAS_STORAGE_AUTO || xfas_flow_has_obstacle(flow)) /* a solid may have come later */
        return 0;
    return fmin(2 / damping_rate(flow), MOST_VISCOUS_SHARE / viscous_rate(flow));
}

static double stable_lead(const xfas_flow *flow, double dt)
{
    return fmin(0.5, 1 / (dt * damping_rate(flow)) - 0.5);
}

static xfas_status recall_trend(xfas_flow *flow, double dt)
{
    if (flow->trend.was_found == 0) {
        flow->trend.lead = stable_lead(flow, dt);
        flow->trend.speed = xfas_flow_speed(flow);
    }
    return xfas_flow_predict(flow, flow->previous,
                             (xfas_explicit_terms){.next_lead = flow->trend.lead, .speed = flow->trend.speed});
}

/* Both trends must have one lead, so each step chooses that of the next. */
xfas_status xfas_flow_predict_explicitly(xfas_flow *flow, double dt, double ratio, double pressure_lead)
{
    if (ratio != 0 && !(flow->trend.is_held && flow->trend.viscosity == flow->viscosity))
        XFAS_TRY(recall_trend(flow, dt));
    xfas_explicit_terms terms = {.dt = dt,
                                 .ratio = ratio,
                                 .lead = flow->trend.lead,
                                 .next_lead = stable_lead(flow, dt),
                                 .pressure_lead = pressure_lead,
                                 .speed = xfas_flow_speed(flow)};
    flow->trend.is_held = true;
    flow->trend.was_found = true;
    flow->trend.lead = terms.next_lead;
    flow->trend.speed = terms.speed;
    flow->trend.viscosity = flow->viscosity;
    return xfas_flow_predict(flow, flow->u, terms);
}
