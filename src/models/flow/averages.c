/* The averages of a flow's fields over time. */
#include "models/flow/carried.h"

xfas_status xfas_flow_set_averaging(xfas_model *model, double from)
{
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_TRY(xfas_model_check_kind(model, &xfas_flow_ops));
    XFAS_CHECK_INPUT(isfinite(from), &model->grid.device->error, "averages must start at a finite time, not %g",
                     from);
    if (!isfinite(flow->average_from))
        XFAS_TRY(xfas_model_check_unallocated(model, "averaging"));
    flow->average_from = from;
    return XFAS_OK;
}

static xfas_status blend_in(xfas_field *average, double weight, const xfas_field *now, double share,
                            const xfas_field *before)
{
    xfas_box box = xfas_field_own(average);
    XFAS_TRY(average->ops->combine(average, box, (xfas_combination){now, weight * (1 - share), 1 - weight, 0}));
    return average->ops->combine(average, box, (xfas_combination){before, weight * share, 1, 0});
}

/* The part of a step that lies in the window counts with the velocity at its middle. The pressure belongs to the
 * middle of the step already. */
xfas_status xfas_flow_average(xfas_model *model, double dt)
{
    xfas_flow *flow = (xfas_flow *)model;
    double counted = fmin(dt, model->time - flow->average_from);
    if (!(counted > 0))
        return XFAS_OK;
    flow->averaged_time = counted + (flow->averaged_from == flow->average_from ? flow->averaged_time : 0);
    flow->averaged_from = flow->average_from;
    double weight = counted / flow->averaged_time, earlier = counted / dt / 2;
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(blend_in(&flow->averages[c], weight, &flow->u[c].field, earlier, &flow->previous[c].field));
        XFAS_TRY(xfas_field_wrap(&flow->averages[c], 1));
    }
    XFAS_FOR_CARRIED (flow, scalar)
        XFAS_TRY(blend_in(&scalar->average, weight, &scalar->q, earlier, &scalar->before));
    xfas_field *average = &flow->averages[XFAS_PRESSURE];
    return average->ops->combine(average, xfas_field_own(average),
                                 (xfas_combination){&flow->p, weight, 1 - weight, 0});
}
