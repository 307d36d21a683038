/* Incremental projection. With theta = 1 (first order) or 1/2 (second order):
 *     u* - theta dt nu lap u* = u + dt (force - (w . grad) w - grad p + (1 - theta) nu lap u)
 *     dt lap q = div u*,      u' = u* - dt grad q,      p' = p + q
 * where w is u, or at second order u extrapolated to the half step. */
#include "models/flow/flow.h"

#include <math.h>

/* Solves dt lap q = div velocity from the guess in q, and takes dt grad q off the velocity. */
static xfas_status project(xfas_flow *flow, xfas_velocity *velocity, double dt, bool guess_may_do, xfas_field *q)
{
    XFAS_TRY(xfas_flow_divergence(flow, velocity, -1 / dt, &flow->sources[XFAS_PRESSURE]));
    return xfas_flow_project(flow, velocity, dt, guess_may_do, q);
}

/* The first step's pressure must already balance the forces, or walls would stir a fluid that should stay at rest.
 * It is the one that keeps an explicit trial step, taken in `previous`, free of divergence. */
static xfas_status find_initial_pressure(xfas_flow *flow)
{
    double dt;
    XFAS_TRY(xfas_flow_step_limit(&flow->model, 0.5, &dt));
    XFAS_TRY(xfas_flow_clear(flow, &flow->p));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        xfas_field *trial = &flow->previous[c].field;
        XFAS_TRY(xfas_flow_momentum(flow, c, (double[3]){0}, dt, flow->viscosity, xfas_flow_speed(flow), trial));
        XFAS_TRY(xfas_forcing_add(&flow->force[c], flow->model.time, dt, trial, xfas_flow_unknowns(flow, c)));
        XFAS_TRY(xfas_field_wrap(trial, XFAS_GHOSTS));
    }
    return project(flow, flow->previous, dt, true, &flow->p);
}

static xfas_status settle_initial_fields(xfas_flow *flow)
{
    double unused;
    /* The round-off of a large potential leaves a divergence, which a second pass removes. */
    for (int pass = 0; pass == 0 || (pass == 1 && flow->solver.outcome == XFAS_ROUNDOFF); pass++) {
        XFAS_TRY(xfas_flow_clear(flow, &flow->p));
        XFAS_TRY(project(flow, flow->u, 1, true, &flow->p));
    }
    XFAS_TRY(xfas_flow_diagnose(flow, 1, &unused));
    XFAS_TRY(find_initial_pressure(flow));
    return xfas_flow_forget_past(flow);
}

xfas_status xfas_flow_begin(xfas_model *model, bool fresh)
{
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_TRY(xfas_flow_prepare_operators(flow));
    if (fresh)
        flow->previous_time = flow->walls_time = model->time;
    XFAS_TRY(xfas_flow_begin_as_is(flow));
    return fresh ? settle_initial_fields(flow) : XFAS_OK;
}

/* The greatest acceleration to reckon with: that of the last step, or at the start that of the force. */
static xfas_status find_acceleration(xfas_flow *flow, double *acceleration)
{
    *acceleration = flow->model.max_rate;
    for (int c = 0; c < xfas_flow_dimensions(flow) && flow->model.step == 0; c++) {
        double size;
        XFAS_TRY(xfas_forcing_size(&flow->force[c], flow->model.time, &flow->sources[XFAS_PRESSURE], &size));
        XFAS_CHECK_INPUT(isfinite(size), &flow->model.grid.device->error, "the force along %c is not finite",
                         "xyz"[c]);
        *acceleration += size;
    }
    return XFAS_OK;
}

xfas_status xfas_flow_step_limit(xfas_model *model, double cfl, double *dt)
{
    xfas_flow *flow = (xfas_flow *)model;
    double acceleration, speed = xfas_flow_speed(flow);
    XFAS_TRY(find_acceleration(flow, &acceleration));
    *dt = xfas_flow_motion_limit(flow, cfl, acceleration, flow->viscosity);
    if (flow->order == 1 && flow->convection == XFAS_CONVECTION_CENTRAL && flow->viscosity > 0)
        *dt = fmin(*dt, 2 * cfl * flow->viscosity / (speed * speed)); /* only viscosity keeps that pair stable */
    if (model->step == 0 && speed == 0) /* nothing moves yet, so there is no telling how fast it will */
        *dt = 1e-3 * (isfinite(*dt) ? *dt : 1);
    return XFAS_OK;
}

static xfas_status build_source(xfas_flow *flow, int component, const double *shares, double dt, double speed,
                                xfas_field *source)
{
    double theta = 1.0 / flow->order;
    XFAS_TRY(xfas_flow_momentum(flow, component, shares, dt, (1 - theta) * flow->viscosity, speed, source));
    return xfas_forcing_add(&flow->force[component], flow->model.time + theta * dt, dt, source,
                            xfas_flow_unknowns(flow, component));
}

/* Lean storage builds each source just before its solve. Components already solved then advect with (u + u*) / 2,
 * which is also u at the half step. */
static xfas_status predict(xfas_flow *flow, double dt, xfas_velocity *star)
{
    bool lean = flow->storage == XFAS_STORAGE_LEAN;
    double back = flow->order == 2 && flow->model.step > 0 ? -dt / flow->model.dt / 2 : 0,
           shares[3] = {back, back, back};
    double speed = xfas_flow_speed(flow);
    for (int c = 0; c < xfas_flow_dimensions(flow) && !lean; c++)
        XFAS_TRY(build_source(flow, c, shares, dt, speed, &flow->sources[c]));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        xfas_field *source = &flow->sources[lean ? XFAS_PRESSURE : c];
        if (lean)
            XFAS_TRY(build_source(flow, c, shares, dt, speed, source));
        XFAS_TRY(xfas_flow_solve_component(flow, c, dt, dt * flow->viscosity / flow->order, &star[c], source));
        shares[c] = flow->order == 2 ? 0.5 : 0;
    }
    return XFAS_OK;
}

/* Lean storage has no room for q, so it puts dt grad p back into u* and solves for p' from the guess p. */
static xfas_status correct(xfas_flow *flow, double dt, xfas_velocity *star)
{
    if (flow->storage == XFAS_STORAGE_LEAN) {
        XFAS_TRY(xfas_flow_add_gradient(flow, star, &flow->p, dt));
        return project(flow, star, dt, false, &flow->p);
    }
    XFAS_TRY(project(flow, star, dt, false, &flow->increment));
    XFAS_TRY(xfas_field_plain_add_scaled(&flow->p, 1, &flow->increment));
    return xfas_field_wrap(&flow->p, 1);
}

static xfas_status advance(xfas_flow *flow, double dt)
{
    xfas_velocity *star = flow->star[0].field.ops ? flow->star : flow->previous;
    flow->previous_time = flow->walls_time;
    flow->walls_time = flow->model.time + dt;
    XFAS_TRY(xfas_flow_prepare_operators(flow));
    XFAS_TRY(xfas_model_update_boundary(&flow->model, flow->walls_time));
    XFAS_TRY(xfas_flow_check_sides(flow));
    XFAS_TRY(predict(flow, dt, star));
    XFAS_TRY(correct(flow, dt, star));
    return xfas_flow_accept(flow, dt, star);
}

xfas_status xfas_flow_step(xfas_model *model, double dt)
{
    return xfas_flow_guard((xfas_flow *)model, dt, advance);
}
