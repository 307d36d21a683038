/* The launches of cl/models/flow/flow.cl. */
#include "models/flow/flow.h"

#include "base/sizes.h"
#include "models/flow/shared.h"

xfas_status xfas_flow_momentum(xfas_flow *flow, int component, const double *shares, double dt, double viscosity,
                               double speed, xfas_field *out)
{
    xfas_box box = xfas_flow_unknowns(flow, component);
    double per_speed = xfas_real_fits(flow->model.grid.device, 1 / speed) ? 1 / speed : 0;
    return xfas_launch(flow->program, "flow_momentum", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_MEMORY(out->buffer.memory), XFAS_STRUCT(out->layout), XFAS_STRUCT(box),
                                 XFAS_INT(component), XFAS_INT(xfas_flow_ends(flow, component)),
                                 XFAS_VELOCITY(flow->u), XFAS_BLENDED(flow, shares),
                                 XFAS_MEMORY(flow->p.buffer.memory), XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1),
                                 XFAS_REAL(dt), XFAS_REAL(viscosity), XFAS_REAL(per_speed)));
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
                              XFAS_FIELD(flow->light_share ? *flow->light_share : *p), XFAS_REAL(flow->contrast))));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(xfas_field_wrap(&velocity[c].field, XFAS_GHOSTS));
    return XFAS_OK;
}

xfas_status xfas_flow_divergence(xfas_flow *flow, const xfas_velocity *velocity, double factor, xfas_field *out)
{
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    return xfas_launch(flow->program, "flow_divergence", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_MEMORY(out->buffer.memory), XFAS_STRUCT(out->layout), XFAS_STRUCT(box),
                                 XFAS_VELOCITY(velocity), XFAS_OVER_SPACINGS(&flow->model.grid, factor, 1)));
}

xfas_status xfas_flow_diagnose(xfas_flow *flow, double dt, double *max_rate)
{
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_totals totals;
    XFAS_TRY(xfas_reduce(flow->program, "flow_diagnose", box,
                         XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_STRUCT(flow->p.layout),
                                   XFAS_STRUCT(box), XFAS_VELOCITY(flow->u), XFAS_VELOCITY(flow->previous),
                                   XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1)),
                         &totals));
    flow->kinetic_energy = totals.sum[0] / 4 / xfas_grid_cell_count(&flow->model.grid);
    flow->max_divergence = totals.max[0];
    *max_rate = totals.max[1] / dt;
    flow->crossing_rate = totals.max[2];
    flow->max_speed = totals.max[3];
    return XFAS_OK;
}
