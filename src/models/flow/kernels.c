/* The launches of cl/models/flow/flow.cl. */
#include "models/flow/flow.h"

#include "base/sizes.h"

enum {
    UPWIND_LAYERS = 4,
    PREDICTOR_BLOCK = 2048 /* it reads five planes of three fields */
};

static double per_speed_of(const xfas_flow *flow, double speed)
{
    return xfas_real_fits(flow->model.grid.device, 1 / speed) ? 1 / speed : 0;
}

static xfas_status launch_momentum(xfas_flow *flow, xfas_program *program, xfas_box box, int component,
                                   xfas_momentum_terms terms, xfas_field *out)
{
    return xfas_launch(program, "flow_momentum", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_MEMORY(out->buffer.memory), XFAS_STRUCT(out->layout), XFAS_STRUCT(box),
                                 XFAS_INT(component), XFAS_INT(xfas_flow_ends(flow, component)),
                                 XFAS_VELOCITY(flow->u), XFAS_BLENDED(flow, terms.shares),
                                 XFAS_MEMORY(flow->p.buffer.memory), XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1),
                                 XFAS_REAL(terms.tau), XFAS_REAL(terms.memory), XFAS_REAL(terms.viscosity),
                                 XFAS_REAL(per_speed_of(flow, terms.speed))));
}

/* Central convection damps nothing, so ripples that flow back in through an outflow would feed themselves. The
 * layers beside one are therefore done again with WENO3, which adds only a term of third order. */
static xfas_box upwind_layers(const xfas_flow *flow, int component, int side)
{
    xfas_box layers = xfas_flow_unknowns(flow, component);
    int axis = side / 2;
    if (side % 2)
        layers.first[axis] = xfas_max(layers.first[axis], flow->model.grid.cells[axis] - UPWIND_LAYERS);
    else
        layers.end[axis] = xfas_min(layers.end[axis], UPWIND_LAYERS + (axis == component));
    return layers;
}

xfas_status xfas_flow_momentum(xfas_flow *flow, int component, xfas_momentum_terms terms, xfas_field *out)
{
    XFAS_TRY(launch_momentum(flow, flow->program, xfas_flow_unknowns(flow, component), component, terms, out));
    for (int side = 0; side < 6 && flow->upwind_program; side++) {
        xfas_box layers = upwind_layers(flow, component, side);
        if (flow->kinds[side] == XFAS_FLOW_OUTFLOW && layers.first[side / 2] < layers.end[side / 2])
            XFAS_TRY(launch_momentum(flow, flow->upwind_program, layers, component, terms, out));
    }
    return XFAS_OK;
}

xfas_box xfas_flow_boxes_of(const xfas_flow *flow, xfas_flow_boxes *boxes)
{
    *boxes = (xfas_flow_boxes){0};
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        boxes->unknowns[c] = xfas_flow_unknowns(flow, c);
        box.end[c] = xfas_max(box.end[c], boxes->unknowns[c].end[c]);
    }
    return box;
}

static xfas_status launch_predictor(xfas_flow *flow, xfas_program *program, xfas_box box, xfas_flow_boxes boxes,
                                    const xfas_velocity *from, xfas_explicit_terms terms)
{
    xfas_work work = xfas_half_row_work(box);
    work.block_entries = PREDICTOR_BLOCK;
    return xfas_launch(program, "flow_predict", work,
                       XFAS_ARGS(XFAS_VELOCITY(flow->previous), XFAS_VELOCITY(flow->star),
                                 XFAS_STRUCT(flow->p.layout), XFAS_STRUCT(box), XFAS_STRUCT(boxes),
                                 XFAS_INT(xfas_flow_ends(flow, 0)), XFAS_INT(xfas_flow_ends(flow, 1)),
                                 XFAS_INT(xfas_flow_ends(flow, 2)), XFAS_VELOCITY(from), XFAS_FIELD(flow->p),
                                 XFAS_FIELD(flow->increment), XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1),
                                 XFAS_REAL(flow->viscosity), XFAS_REAL(per_speed_of(flow, terms.speed)),
                                 XFAS_REAL(terms.dt), XFAS_REAL(terms.ratio), XFAS_REAL(terms.lead),
                                 XFAS_REAL(terms.next_lead), XFAS_REAL(terms.pressure_lead)));
}

/* Takes the layers beside an outflow off the boxes of `rest`, and predicts them with upwinding. */
static xfas_status predict_upwind_layers(xfas_flow *flow, int side, xfas_box box, xfas_flow_boxes *rest,
                                         const xfas_velocity *from, xfas_explicit_terms terms)
{
    int axis = side / 2;
    xfas_flow_boxes layers = {0};
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        xfas_box *own = &rest->unknowns[c], taken = xfas_box_overlap(*own, upwind_layers(flow, c, side));
        if (xfas_box_count(taken) == 0)
            continue;
        layers.unknowns[c] = taken;
        if (side % 2)
            own->end[axis] = taken.first[axis];
        else
            own->first[axis] = taken.end[axis];
    }
    if (side % 2)
        box.first[axis] = xfas_max(box.first[axis], flow->model.grid.cells[axis] - UPWIND_LAYERS);
    else
        box.end[axis] = xfas_min(box.end[axis], UPWIND_LAYERS + 1);
    return box.first[axis] < box.end[axis] ? launch_predictor(flow, flow->upwind_program, box, layers, from, terms)
                                           : XFAS_OK;
}

/* The trend is read and written in place, so each entry is predicted just once. */
xfas_status xfas_flow_predict(xfas_flow *flow, const xfas_velocity *from, xfas_explicit_terms terms)
{
    xfas_flow_boxes rest;
    const xfas_box box = xfas_flow_boxes_of(flow, &rest);
    for (int side = 0; side < 6 && flow->upwind_program; side++)
        if (flow->kinds[side] == XFAS_FLOW_OUTFLOW)
            XFAS_TRY(predict_upwind_layers(flow, side, box, &rest, from, terms));
    return launch_predictor(flow, flow->program, box, rest, from, terms);
}

xfas_status xfas_flow_wrap(const xfas_flow *flow, xfas_velocity *velocity)
{
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(xfas_field_wrap(&velocity[c].field, XFAS_GHOSTS));
    return XFAS_OK;
}

xfas_status xfas_flow_add_gradient(xfas_flow *flow, xfas_velocity *velocity, const xfas_field *p, double factor)
{
    xfas_flow_boxes boxes;
    xfas_box box = xfas_flow_boxes_of(flow, &boxes);
    XFAS_TRY(
        xfas_launch(flow->program, "flow_add_gradient", xfas_half_row_work(box),
                    XFAS_ARGS(XFAS_VELOCITY(velocity), XFAS_STRUCT(p->layout), XFAS_STRUCT(box), XFAS_STRUCT(boxes),
                              XFAS_MEMORY(p->buffer.memory), XFAS_OVER_SPACINGS(&flow->model.grid, factor, 1),
                              XFAS_FIELD(flow->light_share ? *flow->light_share : *p), XFAS_REAL(flow->contrast),
                              XFAS_FACES(flow))));
    return xfas_flow_wrap(flow, velocity);
}

xfas_status xfas_flow_divergence(xfas_flow *flow, const xfas_velocity *velocity, double factor, xfas_field *out)
{
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    return xfas_launch(flow->program, "flow_divergence", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_MEMORY(out->buffer.memory), XFAS_STRUCT(out->layout), XFAS_STRUCT(box),
                                 XFAS_VELOCITY(velocity), XFAS_OVER_SPACINGS(&flow->model.grid, factor, 1),
                                 XFAS_FACES(flow)));
}

xfas_status xfas_flow_take_survey(xfas_flow *flow, const xfas_velocity *velocity, const xfas_velocity *before,
                                  double per_unit, xfas_flow_survey *survey)
{
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_totals totals[3];
    XFAS_TRY(xfas_reduce_work(flow->program, "flow_diagnose", xfas_half_row_work(box),
                              XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_STRUCT(flow->p.layout),
                                        XFAS_STRUCT(box), XFAS_VELOCITY(velocity), XFAS_VELOCITY(before),
                                        XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1), XFAS_REAL(per_unit),
                                        XFAS_FACES(flow)),
                              XFAS_LENGTH(totals), totals));
    double cells = xfas_grid_cell_count(&flow->model.grid);
    *survey = (xfas_flow_survey){
        .kinetic_energy = totals[0].sum[0] / 4 / cells,
        .max_divergence = totals[0].max[0],
        .greatest_change = totals[0].max[1],
        .crossing_rate = totals[0].max[2],
        .max_speed = totals[0].max[3],
        .mean_velocity = {totals[1].sum[0] / 2 / cells, totals[1].sum[1] / 2 / cells, totals[0].sum[1] / 2 / cells},
        .divergence_squares = totals[2].sum[0]};
    return XFAS_OK;
}

void xfas_flow_adopt_survey(xfas_flow *flow, const xfas_flow_survey *survey)
{
    for (int c = 0; c < 3; c++)
        flow->mean_velocity[c] = survey->mean_velocity[c];
    flow->kinetic_energy = survey->kinetic_energy;
    flow->max_divergence = survey->max_divergence;
    flow->crossing_rate = survey->crossing_rate;
    flow->max_speed = survey->max_speed;
}

xfas_status xfas_flow_diagnose(xfas_flow *flow, double dt, double *max_rate)
{
    xfas_flow_survey survey;
    XFAS_TRY(xfas_flow_take_survey(flow, flow->u, flow->previous, 0, &survey));
    xfas_flow_adopt_survey(flow, &survey);
    *max_rate = survey.greatest_change / dt;
    return XFAS_OK;
}
