/* The sides of a flow, as conditions on each component and on the pressure. */
#include "models/flow/flow.h"
#include "multigrid/walls.h"

#include <math.h>

static xfas_error *error_of(const xfas_flow *flow)
{
    return &flow->model.grid.device->error;
}

static bool takes_velocity(xfas_flow_side kind)
{
    return kind == XFAS_FLOW_WALL || kind == XFAS_FLOW_INFLOW;
}

static xfas_status refuse_flow_through_wall(const xfas_flow *flow, int side)
{
    return XFAS_FAIL(error_of(flow), XFAS_ERROR_INPUT,
                     "the wall at %s cannot move along its normal; make it an inflow", xfas_side_name(side));
}

static xfas_status set_condition(xfas_boundary *boundary, int side, xfas_flow_side kind, bool is_fixed,
                                 double value)
{
    if (kind == XFAS_FLOW_PERIODIC)
        return xfas_boundary_set_periodic(boundary, (xfas_side)side);
    return xfas_boundary_set_robin(boundary, (xfas_side)side, is_fixed, !is_fixed, value);
}

static xfas_status set_side(xfas_flow *flow, int side, xfas_flow_side kind, const double *velocity)
{
    XFAS_CHECK_INPUT(kind == flow->kinds[side] || !flow->operators[0], error_of(flow),
                     "the kind of a side cannot change once the flow has started");
    if (kind == XFAS_FLOW_WALL && velocity && velocity[side / 2] != 0)
        return refuse_flow_through_wall(flow, side);
    for (int component = 0; component < xfas_flow_dimensions(flow); component++) {
        bool is_fixed = takes_velocity(kind) || (kind == XFAS_FLOW_SLIP && component == side / 2);
        XFAS_TRY(
            set_condition(&flow->boundaries[component], side, kind, is_fixed, velocity ? velocity[component] : 0));
    }
    XFAS_TRY(xfas_flow_keep_profile(flow, side, NULL));
    flow->kinds[side] = kind;
    if (kind == XFAS_FLOW_PERIODIC)
        flow->kinds[side ^ 1] = kind;
    return set_condition(&flow->boundaries[XFAS_PRESSURE], side, kind, kind == XFAS_FLOW_OUTFLOW, 0);
}

xfas_status xfas_flow_set_side(xfas_model *model, xfas_side side, xfas_flow_side kind, const double *velocity)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_flow_ops));
    return xfas_flow_describe_side((xfas_flow *)model, side, kind, velocity);
}

xfas_status xfas_flow_describe_side(xfas_flow *flow, xfas_side side, xfas_flow_side kind, const double *velocity)
{
    int count = 2 * xfas_flow_dimensions(flow);
    XFAS_CHECK_INPUT(side >= XFAS_ALL_SIDES && side < count && (unsigned)kind <= XFAS_FLOW_PERIODIC, error_of(flow),
                     "there is no side %d or no kind %d", side, kind);
    XFAS_CHECK_INPUT(!velocity || takes_velocity(kind), error_of(flow),
                     "only a wall or an inflow takes a velocity");
    for (int each = 0; each < count; each++)
        if (side == XFAS_ALL_SIDES || each == side)
            XFAS_TRY(set_side(flow, each, kind, velocity));
    return XFAS_OK;
}

xfas_status xfas_flow_set_side_values(xfas_model *model, xfas_side side, int component, const double *values)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_flow_ops));
    xfas_flow *flow = (xfas_flow *)model;
    int dimensions = xfas_flow_dimensions(flow);
    XFAS_CHECK_INPUT(side >= 0 && side < 2 * dimensions && component >= 0 && component < dimensions &&
                         takes_velocity(flow->kinds[side]),
                     error_of(flow), "side values need one component of one wall or inflow");
    if (flow->kinds[side] == XFAS_FLOW_WALL && component == side / 2)
        return refuse_flow_through_wall(flow, side);
    XFAS_TRY(xfas_boundary_set_values(&flow->boundaries[component], side, values));
    return component == side / 2 ? xfas_flow_keep_profile(flow, side, values) : XFAS_OK;
}

static xfas_status check_outflow(xfas_model *model, xfas_side side)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_flow_ops));
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_CHECK_INPUT(side >= 0 && side < 2 * xfas_flow_dimensions(flow) && flow->kinds[side] == XFAS_FLOW_OUTFLOW,
                     error_of(flow), "a pressure needs one side that is an outflow");
    flow->has_side_pressure = true;
    return XFAS_OK;
}

xfas_status xfas_flow_set_side_pressure(xfas_model *flow, xfas_side side, double pressure)
{
    XFAS_TRY(check_outflow(flow, side));
    return xfas_boundary_set_dirichlet(&((xfas_flow *)flow)->boundaries[XFAS_PRESSURE], side, pressure);
}

xfas_status xfas_flow_set_side_pressures(xfas_model *flow, xfas_side side, const double *pressures)
{
    XFAS_TRY(check_outflow(flow, side));
    return xfas_boundary_set_values(&((xfas_flow *)flow)->boundaries[XFAS_PRESSURE], side, pressures);
}

xfas_status xfas_flow_impose_pressure(xfas_flow *flow, xfas_field *q, bool less_p)
{
    if (!flow->has_side_pressure)
        return XFAS_OK;
    XFAS_TRY(xfas_walls_impose(&flow->operators[XFAS_PRESSURE]->hierarchy, &flow->boundaries[XFAS_PRESSURE], 0, q));
    for (int side = 0; side < 2 * xfas_flow_dimensions(flow) && less_p; side++) {
        xfas_box all = xfas_box_grown(xfas_grid_box(&q->grid, XFAS_CELLS), q->grid.dimensions, 1);
        xfas_box beyond = xfas_box_overlap(xfas_box_layer(all, side), xfas_grid_stored(&q->grid));
        if (flow->kinds[side] == XFAS_FLOW_OUTFLOW && xfas_box_count(beyond) > 0)
            XFAS_TRY(q->ops->combine(q, beyond, (xfas_combination){&flow->p, -1, 1, 0}));
    }
    return XFAS_OK;
}

double xfas_flow_side_gradient(const xfas_flow *flow)
{
    double least = HUGE_VAL, greatest = -HUGE_VAL;
    for (int side = 0; side < 2 * xfas_flow_dimensions(flow); side++) {
        const xfas_side_condition *condition = &flow->boundaries[XFAS_PRESSURE].sides[side];
        double spread = condition->greatest - fabs(condition->mean);
        least = flow->kinds[side] == XFAS_FLOW_OUTFLOW ? fmin(least, condition->mean - spread) : least;
        greatest = flow->kinds[side] == XFAS_FLOW_OUTFLOW ? fmax(greatest, condition->mean + spread) : greatest;
    }
    return fmax(0, greatest - least) / xfas_shortest_length(&flow->model.grid);
}

xfas_status xfas_flow_check_sides(xfas_flow *flow)
{
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(xfas_boundary_check(&flow->boundaries[c]));
    return xfas_flow_balance(flow);
}

uint64_t xfas_flow_side_revisions(const xfas_flow *flow)
{
    return flow->boundaries[0].value_revision + flow->boundaries[1].value_revision +
           flow->boundaries[2].value_revision + flow->boundaries[XFAS_PRESSURE].value_revision;
}

double xfas_flow_wall_speed(const xfas_flow *flow, int component)
{
    double speed = 0;
    for (int side = 0; side < 2 * xfas_flow_dimensions(flow); side++)
        speed = fmax(speed, flow->boundaries[component].sides[side].greatest);
    return speed;
}

int xfas_flow_ends(const xfas_flow *flow, int component)
{
    int ends = 0;
    for (int side = 0; side < 6; side++) {
        const xfas_side_condition *condition = &flow->boundaries[component].sides[side];
        ends |= (condition->periodic       ? XFAS_END_PERIODIC
                 : condition->robin.b == 0 ? XFAS_END_FIXED
                                           : XFAS_END_LEVEL)
                << 2 * side;
    }
    return ends;
}

xfas_status xfas_flow_impose_walls(xfas_flow *flow, int component, xfas_velocity *velocity)
{
    const xfas_boundary *boundary = &flow->boundaries[component];
    if (velocity->walls != boundary->value_revision + 1)
        XFAS_TRY(xfas_walls_impose(&flow->operators[component]->hierarchy, boundary, 0, &velocity->field));
    velocity->walls = boundary->value_revision + 1;
    return XFAS_OK;
}

xfas_status xfas_flow_fill_walls(xfas_flow *flow, int component, xfas_velocity *velocity)
{
    XFAS_TRY(xfas_flow_impose_walls(flow, component, velocity));
    return xfas_field_wrap(&velocity->field, XFAS_GHOSTS);
}
