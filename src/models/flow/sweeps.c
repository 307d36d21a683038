/* Solving  x - diffusion lap x = source  by over-relaxed sweeps. Coarse levels would need more memory than all else
 * that a solid or a scalar takes, and steps are seldom stiff enough to repay them. */
#include "models/flow/flow.h"

/* Young's best factor, for the slowest mode that the box could have. */
static double over_relaxation(const xfas_grid *grid, double diffusion)
{
    double links = 0, longest = 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        links += 2 * diffusion / pow(xfas_grid_spacing(grid, axis), 2);
        longest = fmax(longest, grid->size[axis]);
    }
    double jacobi = fmax(0, links - diffusion * pow(M_PI / 2 / longest, 2)) / (1 + links);
    return 2 / (1 + sqrt(1 - jacobi * jacobi));
}

/* A cycle here is as many sweeps as cut the error about tenfold. */
xfas_status xfas_sweeps_solve(xfas_flow *flow, xfas_sweeps job)
{
    const xfas_grid *grid = &flow->model.grid;
    xfas_solver *solver = &flow->solver;
    job.over = over_relaxation(grid, job.diffusion);
    job.unit = xfas_real_fits(grid->device, 1 / job.unit) ? job.unit : 1;
    int sweeps = (int)fmax(2, ceil(log(0.1) / log(job.over - 1)));
    double factor = job.unit * sqrt(2 * xfas_grid_cell_volume(grid));
    solver->scale = solver->stepping.scale;
    if (solver->scale > 0)
        XFAS_TRY(xfas_solver_skip_guess(solver));
    while (solver->outcome == XFAS_UNSOLVED) {
        xfas_totals totals = {0};
        for (int turn = 0; turn < 2 * sweeps; turn++)
            XFAS_TRY(job.relax(&job, turn % 2, turn == 2 * sweeps - 1 ? &totals : NULL));
        xfas_norms norms = {.residual = factor * sqrt(totals.sum[0]),
                            .size = factor * sqrt(totals.sum[1]) / (2 - job.over)};
        XFAS_TRY(xfas_solver_judge(solver, norms));
    }
    return XFAS_OK;
}
