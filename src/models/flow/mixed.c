/* The projection of an explicit step, by cycles in single precision. The divergence of the velocity is the residual
 * of the pressure's equation. So each cycle takes its source from the velocity and corrects the velocity, and the
 * survey that ends a step gives the norm. No pass of the solver in double precision is left. */
#include "models/flow/flow.h"

#include "base/sizes.h"
#include "multigrid/scalar/mixed.h"

/* A source within this factor of its unit suits single precision. */
#define UNIT_RANGE 0x1p40

bool xfas_flow_projects_mixed(const xfas_flow *flow)
{
    return flow->mixed_program && !flow->has_side_pressure && flow->solver.cycle != XFAS_CYCLE_FMG &&
           xfas_flow_speed(flow) > 0;
}

/* The narrow source = -div u* / dt, in the operator's unit. */
static xfas_status launch_divergence(xfas_flow *flow, double dt, double *greatest)
{
    const xfas_scalar *pressure = flow->operators[XFAS_PRESSURE];
    const xfas_field *source = &pressure->mixed->f;
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_totals totals;
    XFAS_TRY(xfas_reduce(flow->mixed_program, "flow_narrow_divergence", box,
                         XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_FIELD(*source),
                                   XFAS_STRUCT(source->layout), XFAS_STRUCT(flow->p.layout), XFAS_STRUCT(box),
                                   XFAS_VELOCITY(flow->previous),
                                   XFAS_OVER_SPACINGS(&flow->model.grid, -1 / dt / pressure->unit, 1)),
                         &totals));
    *greatest = totals.max[0];
    return XFAS_OK;
}

static xfas_status find_source(xfas_flow *flow, double dt)
{
    double greatest;
    XFAS_TRY(launch_divergence(flow, dt, &greatest));
    if (!isnormal(greatest) || (greatest < UNIT_RANGE && greatest > 1 / UNIT_RANGE))
        return XFAS_OK;
    flow->operators[XFAS_PRESSURE]->unit *= exp2(logb(greatest));
    return launch_divergence(flow, dt, &greatest);
}

/* Gives the mean of the new increment. */
static xfas_status take_correction(xfas_flow *flow, double dt, double kept, double *mean)
{
    const xfas_mixed *mixed = flow->operators[XFAS_PRESSURE]->mixed;
    const xfas_grid *grid = &flow->model.grid;
    xfas_flow_boxes boxes;
    xfas_box box = xfas_flow_boxes_of(flow, &boxes), cells = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_totals totals;
    XFAS_TRY(xfas_reduce(flow->mixed_program, "flow_take_correction", box,
                         XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_VELOCITY(flow->previous),
                                   XFAS_FIELD(flow->increment), XFAS_STRUCT(flow->p.layout), XFAS_STRUCT(box),
                                   XFAS_STRUCT(cells), XFAS_STRUCT(boxes), XFAS_FIELD(mixed->p),
                                   XFAS_STRUCT(mixed->p.layout), XFAS_OVER_SPACINGS(grid, -dt * mixed->unit, 1),
                                   XFAS_REAL(kept), XFAS_REAL(mixed->unit)),
                         &totals));
    *mean = totals.sum[0] / xfas_grid_cell_count(grid);
    return xfas_flow_wrap(flow, flow->previous);
}

/* Rounding the velocity leaves a divergence of about epsilon U / h. */
static xfas_status judge(xfas_flow *flow, double dt, xfas_flow_survey *survey)
{
    const xfas_grid *grid = &flow->model.grid;
    double unit = flow->operators[XFAS_PRESSURE]->unit, volume = xfas_grid_cell_volume(grid);
    XFAS_TRY(xfas_flow_take_survey(flow, flow->previous, flow->u, 1 / dt / unit, survey));
    double size = survey->max_speed / xfas_least_spacing(grid) / dt / 2;
    return xfas_solver_judge(&flow->solver,
                             (xfas_norms){.residual = unit * sqrt(survey->divergence_squares * volume),
                                          .size = size * sqrt(volume * xfas_grid_cell_count(grid))});
}

/* Once mixed cycles gain too little, the ordinary solver takes the iteration over, from the increment so far. */
static xfas_status go_on_in_double(xfas_flow *flow, double dt, xfas_flow_survey *survey)
{
    xfas_field *source = &flow->sources[XFAS_PRESSURE];
    XFAS_TRY(xfas_flow_add_gradient(flow, flow->previous, &flow->increment, dt));
    XFAS_TRY(xfas_flow_divergence(flow, flow->previous, -1 / dt, source));
    XFAS_TRY(xfas_scalar_solve(flow->operators[XFAS_PRESSURE], &flow->solver, &flow->increment, source));
    XFAS_TRY(xfas_flow_add_gradient(flow, flow->previous, &flow->increment, -dt));
    return xfas_flow_take_survey(flow, flow->previous, flow->u, 0, survey);
}

/* The ghosts that copy other cells gain theirs too, which spares refreshing them. */
static xfas_status add_increment(xfas_flow *flow, double mean)
{
    const xfas_grid *grid = &flow->model.grid;
    xfas_box box = xfas_box_grown(xfas_grid_own_cells(grid), grid->dimensions, 1);
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++)
        if (!(flow->p.layout.periodic >> axis & 1)) {
            box.first[axis] = xfas_max(box.first[axis], 0);
            box.end[axis] = xfas_min(box.end[axis], grid->cells[axis]);
        }
    return flow->p.ops->combine(
        &flow->p, box, (xfas_combination){.x = &flow->increment, .x_factor = 1, .y_factor = 1, .constant = -mean});
}

xfas_status xfas_flow_finish_mixed(xfas_flow *flow, double dt, double lead)
{
    xfas_scalar *pressure = flow->operators[XFAS_PRESSURE];
    xfas_solver *solver = &flow->solver;
    xfas_flow_begin_pressure(flow, dt, false);
    solver->scale = solver->stepping.scale;
    solver->could_mix = solver->used_mixed = true;
    XFAS_TRY(xfas_solver_skip_guess(solver));
    xfas_flow_survey survey = {0};
    double mean = 0;
    while (solver->outcome == XFAS_UNSOLVED && !xfas_mixed_falters(solver)) {
        XFAS_TRY(find_source(flow, dt));
        XFAS_TRY(xfas_mixed_find_correction(pressure, solver));
        XFAS_TRY(take_correction(flow, dt, solver->cycles == 0 ? lead : 1, &mean));
        XFAS_TRY(judge(flow, dt, &survey));
    }
    XFAS_TRY(xfas_field_wrap(&flow->increment, 1));
    if (solver->outcome == XFAS_UNSOLVED) {
        XFAS_TRY(go_on_in_double(flow, dt, &survey));
        mean = 0;
    }
    XFAS_TRY(xfas_flow_end_pressure(flow));
    XFAS_TRY(add_increment(flow, pressure->is_singular ? mean : 0));
    xfas_flow_accept_surveyed(flow, dt, flow->previous, &survey);
    return XFAS_OK;
}
