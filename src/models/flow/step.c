/* Incremental projection, with the momentum equation taken at the time t + theta dt:
 *
 *     u* - theta tau nu lap u* = u + memory (u - previous)
 *                                  + tau (force - (w . grad) w - grad p + (1 - theta) nu lap u)
 *     tau lap q = div u*,      u' = u* - tau grad q,      p' = p + q
 *
 * where w is u extrapolated to that time. The paper's schemes have tau = dt and no memory. Their theta is 1/2
 * (Crank-Nicolson); at first order it is 1, and w is u.
 *
 * The damped scheme is the same unless the step is stiff, which means long enough for Crank-Nicolson to overshoot.
 * Then theta rises towards 1, where the scheme is the second-order backward difference, and p also gains the parts
 * that viscosity needs: see `correct`. With automatic storage, a step that is short enough is explicit.c's. */
#include "models/flow/carried.h"

#include <math.h>

/* An explicit step costs less than this share of an implicit one. */
#define EXPLICIT_COST 0.6

typedef struct {
    double dt, theta, tau, memory;
    double ratio; /* to the last step; 0 if nothing is extrapolated */
    bool is_stiff;
} flow_scheme;

/* Crank-Nicolson keeps a positive weight of u in the source up to twice the inverse of this. */
static double viscous_rate(const xfas_flow *flow)
{
    return xfas_flow_diffusion_rate(flow, flow->viscosity);
}

/* The pressure of a start holds for an instant only, and would throw a stiff step far off. */
double xfas_flow_first_part(const xfas_model *model)
{
    const xfas_flow *flow = (const xfas_flow *)model;
    return 2 / fmax(flow->scheme == XFAS_FLOW_DAMPED ? viscous_rate(flow) : 0, xfas_carried_diffusion_rate(flow));
}

static flow_scheme scheme_for(const xfas_flow *flow, double dt)
{
    double stiffness = dt * viscous_rate(flow), last_dt = xfas_model_trend_dt(&flow->model);
    flow_scheme scheme = {.dt = dt,
                          .theta = 1.0 / flow->order,
                          .tau = dt,
                          .is_stiff = flow->scheme == XFAS_FLOW_DAMPED && stiffness > 2};
    scheme.ratio = flow->order == 2 && last_dt > 0 ? dt / last_dt : 0;
    if (!scheme.is_stiff)
        return scheme;
    scheme.theta = fmax(scheme.theta, 1 - 1 / stiffness); /* u keeps a positive weight in the source */
    /* A memory of a change that is already dying away would overshoot. */
    double weight = flow->is_surprised != 0 ? 0 : (2 * scheme.theta - 1) * scheme.ratio / (1 + scheme.ratio);
    scheme.tau = dt / (1 + weight);
    scheme.memory = weight * scheme.ratio / (1 + weight);
    return scheme;
}

/* Solves dt lap q = div velocity from the guess in q, and takes dt grad q off the velocity. */
static xfas_status project(xfas_flow *flow, xfas_velocity *velocity, double dt, bool guess_may_do, xfas_field *q)
{
    XFAS_TRY(xfas_flow_divergence(flow, velocity, -1 / dt, &flow->sources[XFAS_PRESSURE]));
    return xfas_flow_project(flow, velocity, dt, guess_may_do, q);
}

/* The greatest size of the force, by the sum of its components and of what the outflows' pressures and buoyancy
 * give. Uses the pressure's source. */
static xfas_status find_force(xfas_flow *flow, double time, double *total)
{
    *total = xfas_flow_side_gradient(flow) + xfas_carried_buoyancy_size(flow);
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        double size;
        XFAS_TRY(xfas_forcing_size(&flow->force[c], time, &flow->sources[XFAS_PRESSURE], &size));
        XFAS_CHECK_INPUT(isfinite(size), &flow->model.grid.device->error, "the force along %c is not finite",
                         "xyz"[c]);
        *total += size;
    }
    return XFAS_OK;
}

static double cell_time(const xfas_flow *flow)
{
    return pow(xfas_least_spacing(&flow->model.grid), 2) / flow->viscosity;
}

/* The first step's pressure must already balance the forces, or walls would stir a fluid that should stay at rest.
 * It is the one that keeps an explicit trial step, taken in `previous`, free of divergence. */
static xfas_status find_initial_pressure(xfas_flow *flow, double time)
{
    XFAS_TRY(find_force(flow, time, &flow->force_size));
    double dt = fmin(xfas_flow_motion_limit(flow, 0.5, flow->force_size), cell_time(flow));
    dt = isfinite(dt) ? dt : 1;
    XFAS_TRY(xfas_flow_clear(flow, &flow->p));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        xfas_field *trial = &flow->previous[c].field;
        xfas_momentum_terms terms = {.tau = dt, .viscosity = flow->viscosity, .speed = xfas_flow_speed(flow)};
        XFAS_TRY(xfas_flow_momentum(flow, c, terms, trial));
        XFAS_TRY(xfas_forcing_add(&flow->force[c], time, dt, trial, xfas_flow_unknowns(flow, c)));
        XFAS_TRY(xfas_transport_buoy(flow, c, 0, dt, trial));
        XFAS_TRY(xfas_flow_has_obstacle(flow) ? xfas_obstacle_hold(flow, c, time, trial)
                                              : xfas_field_wrap(trial, XFAS_GHOSTS));
    }
    XFAS_TRY(xfas_flow_impose_pressure(flow, &flow->p, false));
    return project(flow, flow->previous, dt, true, &flow->p);
}

/* Makes u free of divergence, with the sides and the force at this time, and finds its pressure. */
static xfas_status settle(xfas_flow *flow, double time, bool fresh)
{
    double unused;
    flow->previous_time = flow->walls_time = flow->pressure_time = time;
    XFAS_TRY(xfas_flow_begin_as_is(flow));
    double span = exp2(logb(xfas_flow_own_time(&flow->model))); /* any would do; a power of two rounds nothing */
    /* The round-off of a large potential leaves a divergence, which a second pass removes. */
    for (int pass = 0; pass == 0 || (pass == 1 && flow->solver.outcome == XFAS_ROUNDOFF); pass++) {
        XFAS_TRY(xfas_flow_clear(flow, &flow->p));
        XFAS_TRY(project(flow, flow->u, span, true, &flow->p));
    }
    XFAS_TRY(xfas_flow_diagnose(flow, 1, &unused));
    XFAS_TRY(xfas_obstacle_check_way_out(flow));
    XFAS_TRY(xfas_transport_begin(flow, fresh));
    XFAS_TRY(find_initial_pressure(flow, time));
    XFAS_TRY(xfas_obstacle_find_load(flow));
    flow->explained_speed = fmax(flow->explained_speed, flow->max_speed);
    return xfas_flow_forget_past(flow);
}

xfas_status xfas_flow_begin(xfas_model *model, bool fresh)
{
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_TRY(xfas_flow_prepare_operators(flow));
    XFAS_TRY(xfas_obstacle_prepare(flow));
    if (!isfinite(flow->average_from) || fresh)
        flow->averaged_time = 0;
    if (fresh && flow->equations != XFAS_STOKES) {
        flow->explained_speed = 0;
        flow->explained_time = model->time;
        flow->velocity_rate = 0;
        return settle(flow, model->time, true);
    }
    XFAS_TRY(xfas_flow_begin_as_is(flow));
    XFAS_TRY(xfas_transport_begin(flow, false));
    if (flow->explained_speed == 0 || model->control.must_restart != 0)
        flow->explained_speed = fmax(flow->explained_speed, flow->max_speed);
    return XFAS_OK;
}

xfas_status xfas_flow_restart(xfas_model *model)
{
    XFAS_TRY(xfas_flow_prepare_operators((xfas_flow *)model));
    return settle((xfas_flow *)model, xfas_model_just_after(model), false);
}

/* Where viscosity damps every wave faster than convection moves it, the CFL number is no limit. */
double xfas_flow_creeping_limit(const xfas_flow *flow, double cfl)
{
    bool applies = flow->scheme == XFAS_FLOW_DAMPED && flow->viscosity > 0 && !flow->light_share;
    return applies ? 0.8 * cfl * flow->viscosity / (xfas_flow_dimensions(flow) * pow(xfas_flow_speed(flow), 2)) : 0;
}

xfas_status xfas_flow_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    xfas_flow *flow = (xfas_flow *)model;
    double speed = xfas_flow_speed(flow), acceleration = flow->scalars ? flow->velocity_rate : model->max_rate;
    if (xfas_model_trend_dt(model) == 0)
        XFAS_TRY(find_force(flow, xfas_model_just_after(model), &acceleration));
    double moving = xfas_flow_motion_limit(flow, cfl, acceleration);
    if (flow->scheme == XFAS_FLOW_DAMPED && model->control.accuracy > 0)
        limits->stable = fmax(moving, xfas_flow_creeping_limit(flow, cfl));
    else
        limits->stable = fmin(moving, xfas_diffusion_step(&model->grid, flow->viscosity, 10 * cfl));
    if (flow->order == 1 && flow->convection == XFAS_CONVECTION_CENTRAL && flow->viscosity > 0)
        limits->stable = fmin(limits->stable, 2 * cfl * flow->viscosity /
                                                  (speed * speed)); /* only viscosity keeps that pair stable */
    if (xfas_flow_has_obstacle(flow))
        limits->stable = fmin(limits->stable, XFAS_STIFFEST_SWEPT * cell_time(flow));
    limits->first = fmin(fmin(moving, cell_time(flow)), xfas_flow_own_time(model)) / 4;
    xfas_carried_limit_step(flow, cfl, limits);
    double explicit_limit =
        (1 - 1e-5) * xfas_flow_explicit_limit(flow); /* a step may be stretched to end on time */
    if (!flow->scalars && explicit_limit >= EXPLICIT_COST * limits->stable)
        limits->stable = fmin(limits->stable, explicit_limit);
    if (model->step == 0 && speed == 0) /* nothing moves yet, so there is no telling how fast it will */
        limits->stable = fmin(limits->stable, 1e-2 * limits->first);
    return XFAS_OK;
}

xfas_status xfas_flow_input_effect(xfas_model *model, double time, double duration, double *effect)
{
    xfas_flow *flow = (xfas_flow *)model;
    double force;
    XFAS_TRY(find_force(flow, time, &force));
    *effect = fmin(force * fmin(duration, cell_time(flow)), sqrt(force * xfas_least_spacing(&model->grid)));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        double speed;
        XFAS_TRY(xfas_forcing_size(&flow->obstacle.velocity[c], time, &flow->sources[XFAS_PRESSURE], &speed));
        *effect = fmax(*effect, fmax(speed, xfas_flow_wall_speed(flow, c)) * fmin(1, duration / cell_time(flow)));
    }
    return xfas_carried_foresee(flow, time, duration);
}

static xfas_status add_forces(xfas_flow *flow, int component, const flow_scheme *scheme, xfas_field *source)
{
    const xfas_model *model = &flow->model;
    double time = fmin(model->time + scheme->theta * scheme->dt, xfas_model_just_before(model, scheme->dt));
    XFAS_TRY(xfas_transport_buoy(flow, component, scheme->theta, scheme->tau, source));
    return xfas_forcing_add(&flow->force[component], time, scheme->tau, source,
                            xfas_flow_unknowns(flow, component));
}

static xfas_field *source_of(xfas_flow *flow, int component)
{
    if (flow->storage == XFAS_STORAGE_AUTO)
        return &flow->star[component].field;
    return &flow->sources[flow->storage == XFAS_STORAGE_LEAN ? XFAS_PRESSURE : component];
}

static xfas_status build_source(xfas_flow *flow, int component, const flow_scheme *scheme,
                                xfas_momentum_terms terms)
{
    XFAS_TRY(xfas_flow_momentum(flow, component, terms, source_of(flow, component)));
    return add_forces(flow, component, scheme, source_of(flow, component));
}

/* Lean storage builds each source just before its solve. Components already solved then advect with
 * u + theta (u* - u), which is also u at the time of the equation. */
static xfas_status predict(xfas_flow *flow, const flow_scheme *scheme, xfas_velocity *star)
{
    bool lean = flow->storage == XFAS_STORAGE_LEAN;
    double back = -scheme->theta * scheme->ratio, diffusion = scheme->theta * scheme->tau * flow->viscosity;
    xfas_momentum_terms terms = {.shares = {back, back, back},
                                 .tau = scheme->tau,
                                 .memory = scheme->memory,
                                 .viscosity = (1 - scheme->theta) * flow->viscosity,
                                 .speed = xfas_flow_speed(flow)};
    for (int c = 0; c < xfas_flow_dimensions(flow) && !lean; c++)
        XFAS_TRY(build_source(flow, c, scheme, terms));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        if (lean)
            XFAS_TRY(build_source(flow, c, scheme, terms));
        XFAS_TRY(xfas_flow_solve_component(flow, c, scheme->dt, diffusion, scheme->tau * flow->viscosity, &star[c],
                                           source_of(flow, c)));
        terms.shares[c] = flow->order == 2 ? scheme->theta : 0;
    }
    return XFAS_OK;
}

/* A safe part of the least eigenvalue of -lap that the walls beside any axis give to a flow along it. It may make
 * the pressure's correction too large by half, but no more, for the longest wave along each axis. */
static double wall_drag(const xfas_flow *flow)
{
    const xfas_grid *grid = &flow->model.grid;
    double drag = HUGE_VAL, most = 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const xfas_side_condition *sides = flow->boundaries[axis].sides;
        double across = 0,
               along = M_PI / grid->size[axis] /
                       (flow->kinds[2 * axis] == XFAS_FLOW_OUTFLOW || flow->kinds[2 * axis + 1] == XFAS_FLOW_OUTFLOW
                            ? 2
                            : 1);
        for (int other = 0; other < grid->dimensions; other++) {
            int walls = (sides[2 * other].robin.b == 0) + (sides[2 * other + 1].robin.b == 0);
            double half_angle = M_PI * walls / (4 * grid->cells[other]);
            across += other == axis ? 0 : pow(2 * sin(half_angle) / xfas_grid_spacing(grid, other), 2);
        }
        drag = grid->cells[axis] > 1 ? fmin(drag, 1.5 * across + 0.4 * along * along) : drag;
        most = fmax(most, across);
    }
    return fmin(drag, most);
}

/* Gives p, or its increment, the outflows' pressures at the time of the equation. */
static xfas_status press_sides(xfas_flow *flow, const flow_scheme *scheme, xfas_field *q)
{
    if (!flow->has_side_pressure)
        return XFAS_OK;
    flow->pressure_time = fmin(flow->model.time + scheme->theta * scheme->dt, flow->walls_time);
    XFAS_TRY(xfas_model_update_boundary(&flow->model, flow->pressure_time));
    return xfas_flow_impose_pressure(flow, q, q != &flow->p);
}

/* In a stiff step it is viscosity, not inertia, that the pressure has to overcome, and q alone is far too small.
 * So p also loses theta nu div u* (Timmermans, Minev & van de Vosse 1996), and q counts the drag of the walls.
 *
 * Lean storage has no room for q, so it puts tau grad p back into u* and solves for p' from the guess p. */
static xfas_status correct(xfas_flow *flow, const flow_scheme *scheme, xfas_velocity *star)
{
    double tau = scheme->tau, viscosity = scheme->theta * flow->viscosity;
    if (scheme->is_stiff) {
        XFAS_TRY(xfas_flow_sample(flow, XFAS_SAMPLE_UNPROJECTED, star, star, 0));
        XFAS_TRY(xfas_flow_divergence(flow, star, -viscosity, &flow->sources[XFAS_PRESSURE]));
        XFAS_TRY(xfas_field_plain_add_scaled(&flow->p, 1, &flow->sources[XFAS_PRESSURE]));
        XFAS_TRY(xfas_field_wrap(&flow->p, 1));
        tau /= 1 + tau * viscosity * wall_drag(flow);
    }
    if (flow->storage == XFAS_STORAGE_LEAN) {
        XFAS_TRY(xfas_flow_add_gradient(flow, star, &flow->p, tau));
        XFAS_TRY(press_sides(flow, scheme, &flow->p));
        return project(flow, star, tau, false, &flow->p);
    }
    XFAS_TRY(press_sides(flow, scheme, &flow->increment));
    XFAS_TRY(project(flow, star, tau, false, &flow->increment));
    XFAS_TRY(xfas_field_plain_add_scaled(&flow->p, 1, &flow->increment));
    XFAS_TRY(xfas_flow_impose_pressure(flow, &flow->p, false));
    return xfas_field_wrap(&flow->p, 1);
}

/* A force explains a speed if it could have given a hundredth of it since the last speed that was explained. */
static xfas_status explain_speed(xfas_flow *flow, double time)
{
    if (flow->max_speed <= 2 * flow->explained_speed)
        return XFAS_OK;
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        double speed;
        XFAS_TRY(xfas_forcing_size(&flow->obstacle.velocity[c], time, &flow->sources[XFAS_PRESSURE], &speed));
        flow->explained_speed = fmax(flow->explained_speed, speed);
    }
    XFAS_TRY(find_force(flow, time, &flow->force_size));
    if (100 * flow->force_size * (time - flow->explained_time) >= flow->max_speed) {
        flow->explained_speed = flow->max_speed;
        flow->explained_time = time;
    }
    return XFAS_OK;
}

static xfas_status sample_walls(xfas_flow *flow)
{
    XFAS_TRY(xfas_model_update_boundary(&flow->model, flow->walls_time));
    return xfas_flow_check_sides(flow);
}

static xfas_status move_implicitly(xfas_flow *flow, const flow_scheme *scheme)
{
    xfas_velocity *star = flow->storage == XFAS_STORAGE_CLASSICAL && flow->order == 2 ? flow->star : flow->previous;
    flow->trend.is_held = false;
    flow->trend.was_found = false;
    XFAS_TRY(predict(flow, scheme, star));
    XFAS_TRY(correct(flow, scheme, star));
    return xfas_flow_accept(flow, scheme->dt, star);
}

static xfas_status move_explicitly(xfas_flow *flow, const flow_scheme *scheme)
{
    xfas_velocity *star = flow->previous;
    bool is_mixed = xfas_flow_projects_mixed(flow);
    double pressure_lead = is_mixed ? fmin(scheme->ratio, 1) : 0;
    XFAS_TRY(xfas_flow_predict_explicitly(flow, scheme->dt, scheme->ratio, pressure_lead));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(add_forces(flow, c, scheme, &star[c].field));
        XFAS_TRY(xfas_flow_impose_walls(flow, c, &star[c]));
        XFAS_TRY(xfas_field_wrap_along(&star[c].field, c)); /* for the divergence */
    }
    if (is_mixed)
        return xfas_flow_finish_mixed(flow, scheme->dt, pressure_lead);
    XFAS_TRY(correct(flow, scheme, star));
    return xfas_flow_accept(flow, scheme->dt, star);
}

static xfas_status advance(xfas_flow *flow, double dt)
{
    flow_scheme scheme = scheme_for(flow, dt);
    uint64_t revisions = xfas_flow_side_revisions(flow);
    flow->previous_time = flow->walls_time;
    flow->walls_time = xfas_model_just_before(&flow->model, dt);
    XFAS_TRY(xfas_flow_prepare_operators(flow));
    if (xfas_flow_has_obstacle(flow))
        XFAS_TRY(xfas_obstacle_prepare(flow));
    XFAS_TRY(xfas_transport_predict(flow, dt));
    XFAS_TRY(sample_walls(flow));
    if (flow->increment.ops && xfas_flow_speed(flow) == 0) /* only the force can scale the pressure's solve */
        XFAS_TRY(find_force(flow, flow->walls_time, &flow->force_size));
    flow->sides_vary = xfas_flow_side_revisions(flow) != revisions;
    XFAS_TRY(xfas_flow_predict_samples(flow, dt, scheme.is_stiff));
    XFAS_TRY(dt <= xfas_flow_explicit_limit(flow) ? move_explicitly(flow, &scheme)
                                                  : move_implicitly(flow, &scheme));
    if (xfas_flow_has_obstacle(flow))
        XFAS_TRY(xfas_obstacle_load_by_pressure(flow));
    XFAS_TRY(xfas_transport_finish(flow, dt));
    if (flow->has_side_pressure || flow->scalars) /* those have sampled the sides at other times */
        XFAS_TRY(sample_walls(flow));
    return explain_speed(flow, flow->walls_time);
}

xfas_status xfas_flow_step(xfas_model *model, double dt, xfas_step_report *report)
{
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_CHECK_INPUT(flow->equations != XFAS_STOKES, &model->grid.device->error,
                     "Stokes flow takes no steps; xfas_flow_solve finds it");
    model->max_rate = flow->scalars ? flow->velocity_rate : model->max_rate;
    XFAS_TRY(xfas_flow_guard(flow, dt, advance, report));
    flow->velocity_rate = model->max_rate;
    xfas_carried_report(flow, dt, report);
    return XFAS_OK;
}

xfas_status xfas_flow_undo(xfas_model *model)
{
    xfas_flow *flow = (xfas_flow *)model;
    xfas_flow_exchange(flow, flow->u, flow->previous);
    xfas_model_mark_jump(model); /* the previous velocity is lost */
    model->suspect_steps = 0;
    flow->walls_time = flow->previous_time;
    XFAS_TRY(xfas_flow_begin_as_is(flow));
    XFAS_TRY(xfas_transport_undo(flow));
    return xfas_transport_begin(flow, false);
}
