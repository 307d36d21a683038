/* Telling a blow-up from a flow that is only fast. */
#include "models/flow/flow.h"

#include <math.h>

/* Under a step that is too long, a blow-up is this many steps in a row, past CFL 1, that each raise the greatest
 * rate of change by half. */
enum {
    BLOW_UP_STEPS = 5
};

/* Under any step, it is a speed this many times what the start, the sides and the force account for. A third of
 * that is suspect. */
#define UNEXPLAINED_SPEED 30

/* What enters through one side may have to leave through a smaller one. */
static double explained_speed(xfas_flow *flow)
{
    const xfas_grid *grid = &flow->model.grid;
    double longest = fmax(fmax(grid->size[0], grid->size[1]), grid->dimensions == 3 ? grid->size[2] : 0);
    for (int side = 0; side < 2 * grid->dimensions; side++) {
        double narrowing = flow->kinds[side] == XFAS_FLOW_INFLOW ? longest / grid->size[side / 2] : 1;
        if (flow->kinds[side] == XFAS_FLOW_INFLOW && xfas_flow_has_obstacle(flow)) /* or through a gap in a solid */
            narrowing = fmax(narrowing, xfas_grid_cell_count(grid) / (double)xfas_grid_cells(grid, side >> 1) /
                                            UNEXPLAINED_SPEED);
        for (int c = 0; c < grid->dimensions; c++)
            flow->explained_speed =
                fmax(flow->explained_speed, narrowing * flow->boundaries[c].sides[side].greatest);
    }
    return flow->explained_speed;
}

xfas_status xfas_flow_guard(xfas_flow *flow, double dt, xfas_status (*advance)(xfas_flow *flow, double dt),
                            xfas_step_report *report)
{
    xfas_model *model = &flow->model;
    xfas_error *error = &model->grid.device->error;
    double earlier_rate = model->max_rate, earlier_speed = xfas_flow_speed(flow);
    model->cycles = 0;
    flow->cfl = dt * xfas_flow_crossing_rate(flow);
    bool is_too_long = flow->cfl > 1 && dt > xfas_flow_creeping_limit(flow, 1);
    if (model->suspect_steps == 0)
        flow->onset_cfl = flow->cfl;
    xfas_status status = advance(flow, dt);
    bool grows = is_too_long && xfas_model_trend_dt(model) > 0 && model->max_rate > 1.5 * earlier_rate &&
                 model->max_rate * dt > 0.01 * flow->max_speed;
    model->suspect_steps = grows ? model->suspect_steps + 1 : 0;
    bool overflowed = status == XFAS_OK ? !isfinite(flow->kinetic_energy)
                                        : status == XFAS_ERROR_SOLVE && flow->solver.outcome == XFAS_NONFINITE;
    double excess = status == XFAS_OK && flow->max_speed > 0 ? flow->max_speed / explained_speed(flow) : 0;
    XFAS_CHECK(
        !is_too_long || (!overflowed && excess < UNEXPLAINED_SPEED && model->suspect_steps < BLOW_UP_STEPS), error,
        XFAS_ERROR_SOLVE,
        "the flow blew up: a step of %g gave a CFL number of %.3g, and 0.5 is safe. Take a smaller dt, or set cfl",
        dt, flow->onset_cfl);
    XFAS_CHECK(!overflowed, error, XFAS_ERROR_SOLVE,
               "the flow is no longer finite, at a CFL number of %.3g; check the force", flow->cfl);
    XFAS_CHECK(excess < UNEXPLAINED_SPEED, error, XFAS_ERROR_SOLVE,
               "the flow blew up: its speed of %.3g is %.0f times what its start, sides and force can account for. "
               "Refine the grid, lower the CFL number, or keep eddies away from outflows",
               flow->max_speed, excess);
    XFAS_TRY(status);
    if (excess > UNEXPLAINED_SPEED / 3.0)
        model->suspect_steps = fmax(model->suspect_steps, 1);
    return xfas_flow_report(flow, dt, earlier_rate, earlier_speed, report);
}
