/* The K-cycle of Notay & Vassilevski (2008). A correction that is constant on pieces is too weak, by a factor that
 * would build up from level to level. So each coarse level takes up to two steps of flexible conjugate gradients.
 */
#include "multigrid/pieces/tier.h"

/* A good step is near 1 or 2. A far longer one follows round-off along the constant of a floating pocket. */
#define LONGEST_STEP 100

static double step_for(double descent, double curvature, double otherwise)
{
    return curvature > 0 && fabs(descent) <= LONGEST_STEP * curvature ? descent / curvature : otherwise;
}

static xfas_status solve_coarse(xfas_tier *tier)
{
    const xfas_tier_ops *ops = tier->ops;
    if (ops->hand_down) {
        XFAS_TRY(ops->hand_down(tier));
        XFAS_TRY(solve_coarse(tier->coarser));
        return ops->hand_up(tier);
    }
    XFAS_TRY(xfas_tier_cycle(tier, XFAS_DIRECTION));
    if (!tier->coarser)
        return XFAS_OK;
    xfas_products first, second;
    XFAS_TRY(ops->multiply(tier, XFAS_DIRECTION, &first));
    double first_step = step_for(first.descent, first.curvature, 0);
    if (tier->steps == 1 || first_step == 0)
        return ops->combine(tier, XFAS_DIRECTION, first_step == 0 ? 1 : first_step, 0);

    XFAS_TRY(ops->combine(tier, XFAS_RESIDUAL, 1, -first_step));
    XFAS_TRY(xfas_tier_cycle(tier, XFAS_CORRECTION));
    XFAS_TRY(ops->multiply(tier, XFAS_CORRECTION, &second));
    double along_first =
        second.overlap / first.curvature; /* taken off, to make the second conjugate to the first */
    double second_step = step_for(second.descent - along_first * second.other_descent,
                                  second.curvature - along_first * second.overlap, 0);
    return ops->combine(tier, XFAS_DIRECTION, first_step - second_step * along_first, second_step);
}

xfas_status xfas_tier_cycle(xfas_tier *tier, xfas_vector z)
{
    const xfas_tier_ops *ops = tier->ops;
    XFAS_TRY(ops->sweep_from_zero ? ops->sweep_from_zero(tier, z) : ops->clear(tier, z));
    for (int sweep = ops->sweep_from_zero != NULL; sweep < tier->settings->sweeps; sweep++)
        XFAS_TRY(ops->sweep(tier, z, false));
    if (!tier->coarser)
        return XFAS_OK;
    XFAS_TRY(ops->restrict_residual(tier, z, true));
    XFAS_TRY(solve_coarse(tier->coarser));
    XFAS_TRY(ops->correct(tier, z));
    for (int sweep = 0; sweep < tier->settings->sweeps; sweep++)
        XFAS_TRY(ops->sweep(tier, z, true));
    return XFAS_OK;
}

/* Restriction sums r over a pocket until that is one unknown, and correction spreads its mean back. */
xfas_status xfas_tier_average_pockets(xfas_tier *tier, xfas_vector z)
{
    const xfas_tier_ops *ops = tier->ops;
    if (ops->hand_down) {
        XFAS_TRY(ops->hand_down(tier));
        XFAS_TRY(xfas_tier_average_pockets(tier->coarser, z));
        return ops->hand_up(tier);
    }
    if (!tier->coarser)
        return ops->isolate(tier, z);
    XFAS_TRY(ops->clear(tier, z));
    XFAS_TRY(ops->restrict_residual(tier, z, false));
    XFAS_TRY(xfas_tier_average_pockets(tier->coarser, XFAS_DIRECTION));
    XFAS_TRY(ops->isolate(tier, z));
    return ops->correct(tier, z);
}
