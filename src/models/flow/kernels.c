/* The launches of cl/models/flow/flow.cl. */
#include "models/flow/flow.h"

#include "base/sizes.h"

enum {
    UPWIND_LAYERS = 4
};

static xfas_status launch_momentum(xfas_flow *flow, xfas_program *program, xfas_box box, int component,
                                   xfas_momentum_terms terms, xfas_field *out)
{
    double per_speed = xfas_real_fits(flow->model.grid.device, 1 / terms.speed) ? 1 / terms.speed : 0;
    return xfas_launch(program, "flow_momentum", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_MEMORY(out->buffer.memory), XFAS_STRUCT(out->layout), XFAS_STRUCT(box),
                                 XFAS_INT(component), XFAS_INT(xfas_flow_ends(flow, component)),
                                 XFAS_VELOCITY(flow->u), XFAS_BLENDED(flow, terms.shares),
                                 XFAS_MEMORY(flow->p.buffer.memory), XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1),
                                 XFAS_REAL(terms.tau), XFAS_REAL(terms.memory), XFAS_REAL(terms.viscosity),
                                 XFAS_REAL(per_speed)));
}

/* Central convection damps nothing, so ripples that flow back in through an outflow would feed themselves. The
 * layers beside one are therefore done again with WENO3, which adds only a term of third order. */
xfas_status xfas_flow_momentum(xfas_flow *flow, int component, xfas_momentum_terms terms, xfas_field *out)
{
    XFAS_TRY(launch_momentum(flow, flow->program, xfas_flow_unknowns(flow, component), component, terms, out));
    for (int side = 0; side < 6 && flow->upwind_program; side++) {
        xfas_box layers = xfas_flow_unknowns(flow, component);
        int axis = side / 2;
        if (side % 2)
            layers.first[axis] = xfas_max(layers.first[axis], flow->model.grid.cells[axis] - UPWIND_LAYERS);
        else
            layers.end[axis] = xfas_min(layers.end[axis], UPWIND_LAYERS + (axis == component));
        if (flow->kinds[side] == XFAS_FLOW_OUTFLOW && layers.first[axis] < layers.end[axis])
            XFAS_TRY(launch_momentum(flow, flow->upwind_program, layers, component, terms, out));
    }
    return XFAS_OK;
}

xfas_status xfas_flow_add_gradient(xfas_flow *flow, xfas_velocity *velocity, const xfas_field *p, double factor)
{
    xfas_flow_boxes boxes = {0};
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        boxes.unknowns[c] = xfas_flow_unknowns(flow, c);
        box.end[c] = xfas_max(box.end[c], boxes.unknowns[c].end[c]);
    }
    XFAS_TRY(
        xfas_launch(flow->program, "flow_add_gradient", xfas_half_row_work(box),
                    XFAS_ARGS(XFAS_VELOCITY(velocity), XFAS_STRUCT(p->layout), XFAS_STRUCT(box), XFAS_STRUCT(boxes),
                              XFAS_MEMORY(p->buffer.memory), XFAS_OVER_SPACINGS(&flow->model.grid, factor, 1),
                              XFAS_FIELD(flow->light_share ? *flow->light_share : *p), XFAS_REAL(flow->contrast),
                              XFAS_FACES(flow))));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(xfas_field_wrap(&velocity[c].field, XFAS_GHOSTS));
    return XFAS_OK;
}

xfas_status xfas_flow_divergence(xfas_flow *flow, const xfas_velocity *velocity, double factor, xfas_field *out)
{
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    return xfas_launch(flow->program, "flow_divergence", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_MEMORY(out->buffer.memory), XFAS_STRUCT(out->layout), XFAS_STRUCT(box),
                                 XFAS_VELOCITY(velocity), XFAS_OVER_SPACINGS(&flow->model.grid, factor, 1),
                                 XFAS_FACES(flow)));
}

xfas_status xfas_flow_diagnose(xfas_flow *flow, double dt, double *max_rate)
{
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_totals both[2];
    XFAS_TRY(xfas_reduce_work(flow->program, "flow_diagnose", xfas_half_row_work(box),
                              XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_STRUCT(flow->p.layout),
                                        XFAS_STRUCT(box), XFAS_VELOCITY(flow->u), XFAS_VELOCITY(flow->previous),
                                        XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1), XFAS_FACES(flow)),
                              XFAS_LENGTH(both), both));
    const xfas_totals totals = both[0];
    for (int c = 0; c < 3; c++)
        flow->mean_velocity[c] =
            (c < 2 ? both[1].sum[c] : totals.sum[1]) / 2 / xfas_grid_cell_count(&flow->model.grid);
    flow->kinetic_energy = totals.sum[0] / 4 / xfas_grid_cell_count(&flow->model.grid);
    flow->max_divergence = totals.max[0];
    *max_rate = totals.max[1] / dt;
    flow->crossing_rate = totals.max[2];
    flow->max_speed = totals.max[3];
    return XFAS_OK;
}
