/* The parts of a projection step that do not depend on what drives the flow. */
#include "models/flow/flow.h"

#include <math.h>

double xfas_flow_greatest_wall_speed(const xfas_flow *flow)
{
    double speed = 0;
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        speed = fmax(speed, xfas_flow_wall_speed(flow, c));
    return speed;
}

double xfas_flow_speed(const xfas_flow *flow)
{
    return fmax(fmax(flow->max_speed, flow->least_speed), xfas_flow_greatest_wall_speed(flow));
}

/* Cells crossed per unit time. A moving wall drags its neighbours up to its own speed within a step or two. */
double xfas_flow_crossing_rate(const xfas_flow *flow)
{
    double at_walls = 0;
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        at_walls += xfas_flow_wall_speed(flow, c) / xfas_grid_spacing(&flow->model.grid, c);
    return fmax(flow->crossing_rate, at_walls);
}

double xfas_flow_motion_limit(const xfas_flow *flow, double cfl, double acceleration)
{
    return fmin(cfl / xfas_flow_crossing_rate(flow),
                cfl * sqrt(xfas_least_spacing(&flow->model.grid) / acceleration));
}

/* Twice the time to cross the box, unless viscosity is quicker. With neither, there is only the unit of time. */
double xfas_flow_own_time(const xfas_model *model)
{
    const xfas_flow *flow = (const xfas_flow *)model;
    double length = xfas_shortest_length(&model->grid),
           speed = xfas_control_size(&model->control, xfas_flow_speed(flow));
    double rate = fmax(speed / (2 * length), 5 * flow->viscosity / (length * length));
    return rate > 0 ? 1 / rate : 1;
}

double xfas_flow_diffusion_rate(const xfas_flow *flow, double diffusivity)
{
    double rate = 0;
    for (int axis = 0; axis < xfas_flow_dimensions(flow); axis++)
        rate += 3 * diffusivity / pow(xfas_grid_spacing(&flow->model.grid, axis), 2);
    return rate;
}

/* `size` is the root-mean-square residual that the tolerance multiplies. */
static void begin_solve(xfas_flow *flow, int which, double size, bool guess_may_do)
{
    const xfas_grid *grid = &flow->model.grid;
    xfas_solver *solver = &flow->solver;
    double scale = size * sqrt(grid->size[0] * grid->size[1] * grid->size[2]);
    double noise = which == XFAS_PRESSURE ? scale * xfas_shortest_length(grid) / xfas_least_spacing(grid) / 8 : 0;
    double spacing = xfas_least_spacing(grid);
    bool stops_at_floor = which == XFAS_PRESSURE || flow->operators[which]->b < 2 * spacing * spacing;
    solver->stepping = (xfas_stepping){true, scale, guess_may_do, stops_at_floor, noise};
    xfas_solver_begin(solver);
}

xfas_status xfas_flow_end_solve(xfas_flow *flow, const char *name)
{
    const xfas_grid *grid = &flow->model.grid;
    const xfas_solver *solver = &flow->solver;
    flow->model.cycles += xfas_solver_cycles(solver);
    xfas_status status = xfas_solver_conclude(solver, NULL);
    return status == XFAS_OK
               ? status
               : XFAS_FAIL(&grid->device->error, status, "for %s, %s", name, grid->device->error.message);
}

/* Beside an increment of the pressure, the round-off of a force that p has balanced need not be small. */
void xfas_flow_begin_pressure(xfas_flow *flow, double dt, bool guess_may_do)
{
    const xfas_grid *grid = &flow->model.grid;
    begin_solve(flow, XFAS_PRESSURE, xfas_flow_speed(flow) / xfas_shortest_length(grid) / dt, guess_may_do);
    double volume = grid->size[0] * grid->size[1] * grid->size[2];
    if (flow->increment.ops)
        flow->solver.stepping.noise += flow->force_size / xfas_least_spacing(grid) * sqrt(volume) / 8;
}

xfas_status xfas_flow_end_pressure(xfas_flow *flow)
{
    XFAS_TRY(xfas_flow_end_solve(flow, "the pressure"));
    flow->pressure_cycles = xfas_solver_cycles(&flow->solver);
    return XFAS_OK;
}

xfas_status xfas_flow_solve_pressure(xfas_flow *flow, xfas_pieces *pieces, double dt, bool guess_may_do,
                                     xfas_field *q)
{
    const xfas_grid *grid = &flow->model.grid;
    const xfas_field *source = &flow->sources[XFAS_PRESSURE];
    xfas_flow_begin_pressure(flow, dt, guess_may_do);
    XFAS_TRY(pieces ? xfas_pieces_solve_in_step(pieces, &flow->solver, pow(xfas_least_spacing(grid), -2), q, source,
                                                xfas_obstacle_may_be_fed(flow))
                    : xfas_scalar_solve(flow->operators[XFAS_PRESSURE], &flow->solver, q, source));
    return xfas_flow_end_pressure(flow);
}

xfas_status xfas_flow_project(xfas_flow *flow, xfas_velocity *velocity, double dt, bool guess_may_do, xfas_field *q)
{
    XFAS_TRY(xfas_flow_solve_pressure(flow, flow->obstacle.pressure, dt, guess_may_do, q));
    return xfas_flow_add_gradient(flow, velocity, q, -dt);
}

/* Its error must be small beside what a unit of time changes. */
void xfas_flow_begin_component(xfas_flow *flow, int c, double dt, double diffusion)
{
    double length = xfas_shortest_length(&flow->model.grid), speed = xfas_flow_speed(flow);
    double rate = speed / length + flow->viscosity / (length * length);
    flow->operators[c]->a = 1;
    flow->operators[c]->b = diffusion;
    begin_solve(flow, c, speed * fmin(1, dt * rate), false);
}

/* The guess is u, extrapolated from `previous`. */
xfas_status xfas_flow_solve_component(xfas_flow *flow, int c, double dt, double diffusion, double drag_time,
                                      xfas_velocity *star, const xfas_field *source)
{
    double last_dt = xfas_model_trend_dt(&flow->model), ratio = last_dt > 0 ? fmin(dt / last_dt, 2) : 0;
    xfas_field *guess = &star->field;
    if (star != &flow->previous[c])
        XFAS_TRY(guess->ops->combine(guess, xfas_flow_unknowns(flow, c),
                                     (xfas_combination){.x = &flow->previous[c].field, .x_factor = 1}));
    XFAS_TRY(guess->ops->combine(guess, xfas_flow_unknowns(flow, c),
                                 (xfas_combination){&flow->u[c].field, 1 + ratio, -ratio, 0}));
    XFAS_TRY(xfas_flow_fill_walls(flow, c, star));
    bool has_obstacle = xfas_flow_has_obstacle(flow);
    if (has_obstacle)
        XFAS_TRY(xfas_obstacle_hold(flow, c, flow->walls_time, guess));
    xfas_flow_begin_component(flow, c, dt, diffusion);
    XFAS_TRY(has_obstacle ? xfas_obstacle_solve_component(flow, c, diffusion, drag_time, guess, source)
                          : xfas_scalar_solve(flow->operators[c], &flow->solver, guess, source));
    XFAS_TRY(xfas_flow_end_solve(flow, (char[]){"uvw"[c], 0}));
    XFAS_TRY(xfas_field_wrap(guess, XFAS_GHOSTS));
    return has_obstacle ? xfas_obstacle_load_by_viscosity(flow, c, guess) : XFAS_OK;
}

static xfas_status fill_all_walls(xfas_flow *flow, xfas_velocity *velocity, double time)
{
    XFAS_TRY(xfas_model_update_boundary(&flow->model, time));
    XFAS_TRY(xfas_flow_check_sides(flow));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        velocity[c].walls = 0;
        XFAS_TRY(xfas_flow_fill_walls(flow, c, &velocity[c]));
        if (xfas_flow_has_obstacle(flow))
            XFAS_TRY(xfas_obstacle_hold(flow, c, time, &velocity[c].field));
    }
    return XFAS_OK;
}

xfas_status xfas_flow_clear(xfas_flow *flow, xfas_field *q)
{
    XFAS_TRY(xfas_field_set(q,
                            xfas_box_grown(xfas_flow_unknowns(flow, XFAS_PRESSURE), xfas_flow_dimensions(flow),
                                           flow->has_side_pressure),
                            0));
    return xfas_field_wrap(q, 1);
}

xfas_status xfas_flow_begin_as_is(xfas_flow *flow)
{
    double unused;
    flow->trend.is_held = false;
    if (flow->has_side_pressure) {
        XFAS_TRY(xfas_model_update_boundary(&flow->model, flow->pressure_time));
        XFAS_TRY(xfas_flow_impose_pressure(flow, &flow->p, false));
    }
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
    flow->model.cycles = flow->pressure_cycles = flow->cfl = flow->is_surprised = 0;
    return flow->increment.ops ? xfas_flow_clear(flow, &flow->increment) : XFAS_OK;
}

/* Only the storage changes hands, so that users' handles keep their meaning. */
void xfas_flow_exchange(xfas_flow *flow, xfas_velocity *a, xfas_velocity *b)
{
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        xfas_velocity spare = a[c];
        a[c].field.buffer = b[c].field.buffer;
        a[c].walls = b[c].walls;
        b[c].field.buffer = spare.field.buffer;
        b[c].walls = spare.walls;
    }
}

void xfas_flow_accept_surveyed(xfas_flow *flow, double dt, xfas_velocity *star, const xfas_flow_survey *survey)
{
    xfas_flow_exchange(flow, flow->previous, star);
    xfas_flow_exchange(flow, flow->u, flow->previous);
    xfas_flow_adopt_survey(flow, survey);
    flow->model.max_rate = survey->greatest_change / dt;
}

xfas_status xfas_flow_accept(xfas_flow *flow, double dt, xfas_velocity *star)
{
    xfas_flow_survey survey;
    XFAS_TRY(xfas_flow_take_survey(flow, star, flow->u, 0, &survey));
    xfas_flow_accept_surveyed(flow, dt, star, &survey);
    return XFAS_OK;
}
