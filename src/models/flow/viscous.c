/* The velocity beside a solid, and the force on it: the launches of cl/models/flow/solid.cl. */
#include "models/flow/flow.h"

#define SOLID_ARGS(flow, c, box)                                                                                   \
    XFAS_STRUCT((flow)->p.layout), XFAS_STRUCT(box), XFAS_INT(c), XFAS_INT(xfas_flow_ends(flow, c)),               \
        XFAS_INT(xfas_obstacle_moves(flow)), XFAS_MEMORY((flow)->obstacle.codes[c].memory),                        \
        XFAS_FIELD((flow)->obstacle.held), XFAS_OVER_SPACINGS(&(flow)->model.grid, 1, 2),                          \
        XFAS_REAL(pow(xfas_least_spacing(&(flow)->model.grid), -2))

xfas_status xfas_obstacle_hold(xfas_flow *flow, int c, double time, xfas_field *u)
{
    xfas_obstacle *obstacle = &flow->obstacle;
    xfas_box box = xfas_box_overlap(obstacle->reach, xfas_field_own(&flow->u[c].field));
    if (xfas_box_count(box) > 0 && xfas_obstacle_moves(flow)) {
        XFAS_TRY(obstacle->held.ops->combine(&obstacle->held, box, (xfas_combination){0}));
        XFAS_TRY(xfas_forcing_add(&obstacle->velocity[c], time, 1, &obstacle->held, box));
    }
    if (u && xfas_box_count(box) > 0)
        XFAS_TRY(xfas_launch(obstacle->program, "solid_hold", xfas_half_row_work(box),
                             XFAS_ARGS(XFAS_FIELD(*u), SOLID_ARGS(flow, c, box))));
    return u ? xfas_field_wrap(u, XFAS_GHOSTS) : XFAS_OK;
}

typedef struct {
    xfas_flow *flow;
    int component;
    double drag_time;
    xfas_field *u;
    const xfas_field *source;
} dragged;

static xfas_status relax(const xfas_sweeps *job, int colour, xfas_totals *totals)
{
    const dragged *terms = job->subject;
    xfas_flow *flow = terms->flow;
    xfas_box box = xfas_flow_unknowns(flow, terms->component);
    xfas_args args =
        XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_FIELD(*terms->u), XFAS_FIELD(*terms->source),
                  XFAS_INT(colour), XFAS_REAL(job->diffusion), XFAS_REAL(terms->drag_time), XFAS_REAL(job->over),
                  XFAS_REAL(1 / job->unit), SOLID_ARGS(flow, terms->component, box));
    XFAS_TRY(xfas_reduce_if_asked(flow->obstacle.program, "solid_relax", box, args, totals));
    return xfas_field_wrap(terms->u, 1);
}

xfas_status xfas_obstacle_solve_component(xfas_flow *flow, int c, double diffusion, double drag_time, xfas_field *u,
                                          const xfas_field *source)
{
    dragged terms = {flow, c, drag_time, u, source};
    return xfas_sweeps_solve(
        flow,
        (xfas_sweeps){.relax = relax, .subject = &terms, .diffusion = diffusion, .unit = xfas_flow_speed(flow)});
}

xfas_status xfas_obstacle_imbalance(xfas_flow *flow, int c, double force_share, double viscosity,
                                    const xfas_field *p, xfas_field *out)
{
    xfas_box box = xfas_flow_unknowns(flow, c);
    return xfas_launch(flow->obstacle.program, "solid_imbalance", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(*out), XFAS_FIELD(flow->u[c].field), XFAS_FIELD(*(p ? p : &flow->p)),
                                 XFAS_REAL(force_share), XFAS_REAL(viscosity),
                                 XFAS_OVER_SPACING(&flow->model.grid, p ? 1 : 0, 1, c), SOLID_ARGS(flow, c, box)));
}

static xfas_status add_load(xfas_flow *flow, int c, const xfas_field *own, double viscosity)
{
    xfas_obstacle *obstacle = &flow->obstacle;
    const xfas_grid *grid = &flow->model.grid;
    xfas_box box = xfas_box_overlap(obstacle->reach, xfas_flow_unknowns(flow, c));
    double centre[3], volume = xfas_grid_cell_volume(grid);
    for (int axis = 0; axis < 3; axis++)
        centre[axis] = ((isnan(obstacle->centre[axis]) ? obstacle->centroid : obstacle->centre)[axis] -
                        xfas_grid_position(grid, (xfas_centring)c, axis, 0)) /
                       xfas_grid_spacing(grid, axis);
    box = xfas_box_count(box) > 0 ? box : (xfas_box){{0}, {0}};
    xfas_totals totals[2];
    XFAS_TRY(xfas_reduce_work(
        obstacle->program, "solid_load", xfas_half_row_work(box),
        XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(*own), XFAS_VELOCITY(flow->u), XFAS_FIELD(flow->p),
                  XFAS_REAL(viscosity), XFAS_INT(flow->equations != XFAS_STOKES), XFAS_OVER_SPACINGS(grid, 1, 1),
                  XFAS_REAL(centre[0]), XFAS_REAL(centre[1]), XFAS_REAL(centre[2]), SOLID_ARGS(flow, c, box)),
        XFAS_LENGTH(totals), totals));
    int next = (c + 1) % 3, last = (c + 2) % 3;
    obstacle->force[c] += volume * totals[0].sum[0];
    obstacle->torque[last] -= volume * xfas_grid_spacing(grid, next) * totals[0].sum[1];
    obstacle->torque[next] += volume * xfas_grid_spacing(grid, last) * totals[1].sum[0];
    return XFAS_OK;
}

xfas_status xfas_obstacle_load_by_viscosity(xfas_flow *flow, int c, const xfas_field *u)
{
    for (int axis = 0; axis < 3 && c == 0; axis++)
        flow->obstacle.force[axis] = flow->obstacle.torque[axis] = 0;
    return add_load(flow, c, u, flow->viscosity);
}

xfas_status xfas_obstacle_load_by_pressure(xfas_flow *flow)
{
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(add_load(flow, c, &flow->u[c].field, 0));
    return XFAS_OK;
}

xfas_status xfas_obstacle_find_load(xfas_flow *flow)
{
    if (!xfas_flow_has_obstacle(flow))
        return XFAS_OK;
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(xfas_obstacle_hold(flow, c, flow->walls_time, NULL));
        XFAS_TRY(xfas_obstacle_load_by_viscosity(flow, c, &flow->u[c].field));
    }
    return xfas_obstacle_load_by_pressure(flow);
}
