/* The parts of a projection step that do not depend on what drives the flow. */
#include "models/flow/flow.h"

#include <math.h>

/* A blow-up is this many steps in a row, past CFL 1, that each raise the greatest rate of change by half. */
enum {
    BLOW_UP_STEPS = 5
};

double xfas_flow_speed(const xfas_flow *flow)
{
    double speed = fmax(flow->max_speed, flow->least_speed);
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        speed = fmax(speed, xfas_flow_wall_speed(flow, c));
    return speed;
}

/* Cells crossed per unit time. A moving wall drags its neighbours up to its own speed within a step or two. */
static double crossing_rate(const xfas_flow *flow)
{
    double at_walls = 0;
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        at_walls += xfas_flow_wall_speed(flow, c) / xfas_grid_spacing(&flow->model.grid, c);
    return fmax(flow->crossing_rate, at_walls);
}

double xfas_flow_motion_limit(const xfas_flow *flow, double cfl, double acceleration, double viscosity)
{
    const xfas_model *model = &flow->model;
    double dt = fmin(cfl / crossing_rate(flow), cfl * sqrt(xfas_least_spacing(&model->grid) / acceleration));
    dt = fmin(dt, xfas_diffusion_step(&model->grid, viscosity, 10 * cfl));
    return model->step > 0 ? fmin(dt, 2 * model->dt) : dt; /* extrapolation needs steps that grow gently */
}

/* `size` is the root-mean-square residual that the tolerance multiplies. */
static xfas_status solve(xfas_flow *flow, int which, double size, bool guess_may_do, xfas_field *p,
                         const xfas_field *f)
{
    static const char *const names[] = {"u", "v", "w", "the pressure"};
    const xfas_grid *grid = &flow->model.grid;
    xfas_solver *solver = &flow->solver;
    double scale = size * sqrt(grid->size[0] * grid->size[1] * grid->size[2]);
    double noise = which == XFAS_PRESSURE ? scale * xfas_shortest_length(grid) / xfas_least_spacing(grid) / 8 : 0;
    double spacing = xfas_least_spacing(grid);
    bool stops_at_floor = which == XFAS_PRESSURE || flow->operators[which]->b < 2 * spacing * spacing;
    solver->stepping = (xfas_stepping){true, scale, guess_may_do, stops_at_floor, noise};
    xfas_solver_begin(solver);
    XFAS_TRY(xfas_scalar_solve(flow->operators[which], solver, p, f));
    flow->model.cycles += xfas_solver_cycles(solver);
    xfas_status status = xfas_solver_conclude(solver, NULL);
    return status == XFAS_OK
               ? status
               : XFAS_FAIL(&grid->device->error, status, "for %s, %s", names[which], grid->device->error.message);
}

xfas_status xfas_flow_project(xfas_flow *flow, xfas_velocity *velocity, double dt, bool guess_may_do, xfas_field *q)
{
    XFAS_TRY(solve(flow, XFAS_PRESSURE, xfas_flow_speed(flow) / xfas_shortest_length(&flow->model.grid) / dt,
                   guess_may_do, q, &flow->sources[XFAS_PRESSURE]));
    flow->pressure_cycles = xfas_solver_cycles(&flow->solver);
    return xfas_flow_add_gradient(flow, velocity, q, -dt);
}

/* The guess is u, extrapolated from `previous`. Its error must be small beside what a unit of time changes. */
xfas_status xfas_flow_solve_component(xfas_flow *flow, int c, double dt, double diffusion, xfas_velocity *star,
                                      const xfas_field *source)
{
    double ratio = flow->model.step > 0 ? fmin(dt / flow->model.dt, 2) : 0,
           length = xfas_shortest_length(&flow->model.grid);
    xfas_field *guess = &star->field;
    if (star != &flow->previous[c])
        XFAS_TRY(guess->ops->combine(guess, xfas_flow_unknowns(flow, c),
                                     (xfas_combination){.x = &flow->previous[c].field, .x_factor = 1}));
    XFAS_TRY(guess->ops->combine(guess, xfas_flow_unknowns(flow, c),
                                 (xfas_combination){&flow->u[c].field, 1 + ratio, -ratio, 0}));
    XFAS_TRY(xfas_flow_fill_walls(flow, c, star));
    flow->operators[c]->a = 1;
    flow->operators[c]->b = diffusion;
    double speed = xfas_flow_speed(flow), rate = speed / length + flow->viscosity / (length * length);
    XFAS_TRY(solve(flow, c, speed * fmin(1, dt * rate), false, guess, source));
    return xfas_field_wrap(guess, XFAS_GHOSTS);
}

static xfas_status fill_all_walls(xfas_flow *flow, xfas_velocity *velocity, double time)
{
    XFAS_TRY(xfas_model_update_boundary(&flow->model, time));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        velocity[c].walls = 0;
        XFAS_TRY(xfas_flow_fill_walls(flow, c, &velocity[c]));
    }
    return XFAS_OK;
}

xfas_status xfas_flow_clear(xfas_flow *flow, xfas_field *q)
{
    XFAS_TRY(xfas_field_set(q, xfas_flow_unknowns(flow, XFAS_PRESSURE), 0));
    return xfas_field_wrap(q, 1);
}

xfas_status xfas_flow_begin_as_is(xfas_flow *flow)
{
    double unused;
    XFAS_TRY(fill_all_walls(flow, flow->previous, flow->previous_time));
    XFAS_TRY(fill_all_walls(flow, flow->u, flow->walls_time));
    XFAS_TRY(xfas_field_wrap(&flow->p, 1));
    if (flow->increment.ops)
        XFAS_TRY(xfas_field_wrap(&flow->increment, 1));
    return xfas_flow_diagnose(flow, 1, &unused);
}

xfas_status xfas_flow_forget_past(xfas_flow *flow)
{
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        xfas_field *previous = &flow->previous[c].field;
        XFAS_TRY(previous->ops->combine(previous, xfas_flow_unknowns(flow, c),
                                        (xfas_combination){.x = &flow->u[c].field, .x_factor = 1}));
        XFAS_TRY(xfas_field_wrap(previous, XFAS_GHOSTS));
    }
    flow->model.cycles = flow->pressure_cycles = flow->cfl = 0;
    return flow->increment.ops ? xfas_flow_clear(flow, &flow->increment) : XFAS_OK;
}

/* Only the storage changes hands, so that users' handles keep their meaning. */
static void exchange(xfas_velocity *a, xfas_velocity *b)
{
    xfas_velocity spare = *a;
    a->field.buffer = b->field.buffer;
    a->walls = b->walls;
    b->field.buffer = spare.field.buffer;
    b->walls = spare.walls;
}

xfas_status xfas_flow_accept(xfas_flow *flow, double dt, xfas_velocity *star)
{
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        exchange(&flow->previous[c], &star[c]);
        exchange(&flow->u[c], &flow->previous[c]);
    }
    return xfas_flow_diagnose(flow, dt, &flow->model.max_rate);
}

xfas_status xfas_flow_guard(xfas_flow *flow, double dt, xfas_status (*advance)(xfas_flow *flow, double dt))
{
    xfas_model *model = &flow->model;
    double earlier_rate = model->max_rate;
    model->cycles = 0;
    flow->cfl = dt * crossing_rate(flow);
    if (model->suspect_steps == 0)
        flow->onset_cfl = flow->cfl;
    xfas_status status = advance(flow, dt);
    bool grows = flow->cfl > 1 && model->step > 0 && model->max_rate > 1.5 * earlier_rate &&
                 model->max_rate * dt > 0.01 * flow->max_speed;
    model->suspect_steps = grows ? model->suspect_steps + 1 : 0;
    bool overflowed = status == XFAS_OK ? !isfinite(flow->kinetic_energy)
                                        : status == XFAS_ERROR_SOLVE && flow->solver.outcome == XFAS_NONFINITE;
    if (overflowed && flow->cfl <= 1)
        return XFAS_FAIL(&model->grid.device->error, XFAS_ERROR_SOLVE,
                         "the flow is no longer finite, at a CFL number of %.3g; check the force", flow->cfl);
    XFAS_CHECK(
        !overflowed && model->suspect_steps < BLOW_UP_STEPS, &model->grid.device->error, XFAS_ERROR_SOLVE,
        "the flow blew up: a step of %g gave a CFL number of %.3g, and 0.5 is safe. Take a smaller dt, or set cfl",
        dt, flow->onset_cfl);
    return status;
}
