/* The paper's step of grain growth. With L the mobility and F the energy, each orientation changes by the d of
 *
 *     d - dt L kappa lap d = -dt L dF/d eta
 *
 * so diffusion is implicit, and the local terms are explicit. */
#include "models/grains/grains.h"

xfas_scalar_spec xfas_paper_grains_operator(const xfas_grains *grains, const xfas_solver *solver)
{
    xfas_scalar_spec spec = {.backend = &xfas_opencl_scalar,
                             .boundary = &grains->boundary,
                             .style = {.max_levels = solver->levels, .tuned = xfas_solver_is_tuned(solver)},
                             .members = grains->dense.members};
    return xfas_scalar_spec_for(spec, solver, solver->mixed == XFAS_ON);
}

xfas_status xfas_paper_grains_prepare(xfas_grains *grains)
{
    XFAS_TRY(xfas_model_check_plain_cycles(&grains->model));
    xfas_scalar_spec spec = xfas_paper_grains_operator(grains, &grains->solver);
    return xfas_scalar_renew(&spec, &grains->paper.diffusion);
}

static xfas_status advance_stack(xfas_grains *grains, int n, double dt)
{
    const xfas_grid *grid = &grains->model.grid;
    xfas_field *stack = &grains->dense.stacks[n];
    xfas_box box = xfas_field_interior(stack);
    double amplitude = xfas_grains_amplitude(grains);
    xfas_totals totals;
    XFAS_TRY(
        xfas_reduce(grains->dense.program, "grains_force", box,
                    XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(grains->paper.source),
                              XFAS_FIELD(grains->squares), XFAS_REAL(dt * grains->mobility),
                              XFAS_REAL(1 / amplitude), XFAS_GRAIN_STACK(grains, n, box), XFAS_GRAIN_LAW(grains)),
                    &totals));
    if (totals.sum[0] == 0) /* its orientations have died out */
        return XFAS_OK;
    xfas_solver *solver = &grains->solver;
    solver->stepping = (xfas_stepping){.active = true,
                                       .scale = amplitude * sqrt(totals.sum[0] * xfas_grid_cell_volume(grid)),
                                       .stops_at_floor = true};
    xfas_solver_begin(solver);
    XFAS_TRY(xfas_scalar_solve(grains->paper.diffusion, solver, &grains->paper.change, &grains->paper.source));
    XFAS_TRY(xfas_solver_conclude(solver, NULL));
    grains->model.cycles += xfas_solver_cycles(solver);

    int length = (int)stack->layout.row, rows = (int)(stack->entries / length);
    return xfas_pending_add(&grains->pending, grains->dense.program, "grains_advance",
                            (xfas_box){{0}, {2 * length, rows, 1}},
                            XFAS_ARGS(XFAS_PENDING_RESULTS(grid->device, &grains->pending), XFAS_FIELD(*stack),
                                      XFAS_FIELD(grains->paper.change), XFAS_INT(length), XFAS_INT(rows),
                                      XFAS_REAL(xfas_grains_negligible(grains))));
}

xfas_status xfas_paper_grains_advance(xfas_grains *grains, double dt)
{
    XFAS_TRY(xfas_paper_grains_prepare(grains));
    grains->paper.diffusion->a = 1;
    grains->paper.diffusion->b = dt * grains->mobility * grains->kappa;
    for (int n = 0; n < grains->dense.stack_count; n++) {
        XFAS_TRY(advance_stack(grains, n, dt));
        XFAS_TRY(xfas_dense_grains_survey_stack(grains, n));
        XFAS_TRY(xfas_pending_collect(&grains->pending, grains->model.grid.device)); /* before the next solve */
    }
    return XFAS_OK;
}
