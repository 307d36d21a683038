#include "run/permeability.h"

#include <math.h>

/* The flux converges faster than the velocity, whose error the solve tests. */
#define TOLERANCE_FACTOR 30

/* With this viscosity and a mean pressure gradient of 1, speeds are near 1 in any units. */
static double viscosity_for(const xfas_grid *grid)
{
    return xfas_grid_spacing(grid, 0) * xfas_grid_spacing(grid, 0);
}

xfas_status xfas_permeability_describe(const sample_setup *sample, int axis, xfas_model **flow)
{
    const session *run = sample->run;
    XFAS_TRY(xfas_flow_create(run->grid, flow));
    xfas_solver *solver = xfas_model_solver(*flow);
    XFAS_TRY(xfas_flow_set_equations(*flow, XFAS_STOKES));
    XFAS_TRY(xfas_flow_set_viscosity(*flow, viscosity_for(run->grid)));
    XFAS_TRY(xfas_flow_set_side(*flow, XFAS_ALL_SIDES, XFAS_FLOW_SLIP, NULL));
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
        XFAS_TRY(xfas_flow_set_side(*flow, (xfas_side)side, XFAS_FLOW_OUTFLOW, NULL));
    XFAS_TRY(xfas_flow_set_side_pressure(*flow, (xfas_side)(2 * axis), xfas_grid_size(run->grid, axis)));
    XFAS_TRY(xfas_solver_set_tolerance(
        solver, fmin(0.1, TOLERANCE_FACTOR * xfas_case_number(&run->settings, "solver.tolerance"))));
    XFAS_TRY(xfas_solver_set_max_cycles(solver, (int)xfas_case_number(&run->settings, "solver.max_cycles")));
    XFAS_TRY(xfas_solver_set_sweeps(solver, (int)xfas_case_number(&run->settings, "solver.sweeps")));
    return xfas_solid_set_kind(xfas_flow_solid(*flow), XFAS_SOLID_MASK);
}

static xfas_status mark_solid(xfas_block *block, void *context)
{
    const sample_setup *sample = context;
    xfas_array_get(&sample->phases, block->first, block->count, block->values);
    for (size_t n = 0; n < block->entries; n++)
        block->values[n] = !sample->table[(int)block->values[n]].is_pore;
    return XFAS_OK;
}

xfas_status xfas_permeability_solve(const sample_setup *sample, int axis, xfas_model *flow, double *permeability,
                                    double *error)
{
    static const char *const means[] = {"mean_u", "mean_v", "mean_w"};
    const xfas_solver *solver = xfas_model_solver(flow);
    xfas_field *mask;
    XFAS_TRY(xfas_solid_field(xfas_flow_solid(flow), &mask));
    XFAS_TRY(xfas_fill_blocks(mask, mark_solid, (void *)sample, sample->run->error));
    XFAS_TRY(xfas_model_start(flow));
    XFAS_TRY(xfas_flow_solve(flow));
    *permeability = viscosity_for(sample->run->grid) * xfas_model_number(flow, means[axis]);
    *error = *permeability * xfas_solver_residual(solver) / xfas_solver_scale(solver);
    return XFAS_OK;
}
