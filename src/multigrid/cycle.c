#include "multigrid/cycle.h"

#include "base/error.h"

static xfas_status cycle(const xfas_multigrid *multigrid, int level, int first_sweeps)
{
    const xfas_operator_ops *ops = multigrid->ops;
    bool coarsest = level == multigrid->levels - 1;
    xfas_smoothing smoothing = multigrid->smoothing;
    if (coarsest && multigrid->coarsest_sweeps > smoothing.sweeps)
        smoothing.sweeps = multigrid->coarsest_sweeps;

    xfas_smoothing first = smoothing;
    first.sweeps = coarsest ? smoothing.sweeps : first_sweeps;
    XFAS_TRY(ops->smooth(multigrid->self, level, first));
    if (!coarsest) {
        XFAS_TRY(ops->restrict_problem(multigrid->self, level));
        for (int visit = 0; visit < multigrid->visits; visit++)
            XFAS_TRY(xfas_multigrid_cycle(multigrid, level + 1));
        XFAS_TRY(ops->correct(multigrid->self, level));
    }
    smoothing.mirrored = multigrid->self_adjoint;
    return ops->smooth(multigrid->self, level, smoothing);
}

xfas_status xfas_multigrid_cycle(const xfas_multigrid *multigrid, int level)
{
    return cycle(multigrid, level, multigrid->smoothing.sweeps);
}

xfas_status xfas_multigrid_full(const xfas_multigrid *multigrid)
{
    int coarsest = multigrid->levels - 1;
    for (int level = 0; level < coarsest; level++)
        XFAS_TRY(multigrid->ops->pose_coarse(multigrid->self, level));
    XFAS_TRY(xfas_multigrid_cycle(multigrid, coarsest));
    for (int level = coarsest - 1; level >= 0; level--) {
        XFAS_TRY(multigrid->ops->adopt_coarse(multigrid->self, level));
        bool is_small = level >= multigrid->first_small_level;
        int sweeps = multigrid->smoothing.sweeps;
        XFAS_TRY(cycle(multigrid, level, multigrid->trusts_interpolant && !is_small ? (sweeps + 1) / 2 : sweeps));
        if (is_small)
            XFAS_TRY(xfas_multigrid_cycle(multigrid, level));
    }
    return XFAS_OK;
}
