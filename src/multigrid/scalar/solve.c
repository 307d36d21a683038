/* The iteration around the scalar operator's cycles. */
#include "multigrid/krylov.h"
#include "multigrid/scalar/mixed.h"
#include "multigrid/walls.h"

#include <math.h>

/* Terms within this factor of the unit have squares that single precision can sum. In double precision it is the
 * residuals themselves that must fit single precision, for a mixed cycle. */
static double unit_range(const xfas_scalar *scalar)
{
    return scalar->device->precision == XFAS_DOUBLE ? 0x1p40 : 0x1p20;
}

static xfas_status measure(xfas_scalar *scalar, int what, xfas_totals *totals)
{
    const xfas_scalar_backend *backend = scalar->spec.backend;
    XFAS_TRY(backend->measure(scalar, what, 1 / scalar->unit, totals));
    double greatest = totals->max[0];
    bool overflowed = isnan(greatest) && what >= XFAS_MEASURE_SOURCE; /* the signed sum may be Inf - Inf */
    if (overflowed ||
        (isfinite(greatest) && greatest > 0 &&
         (greatest > unit_range(scalar) * scalar->unit || greatest < scalar->unit / unit_range(scalar)))) {
        int limit = scalar->device->precision == XFAS_DOUBLE ? 1000 : 120;
        scalar->unit = exp2(overflowed ? limit : fmax(-limit, fmin(limit, logb(greatest))));
        XFAS_TRY(backend->measure(scalar, what, 1 / scalar->unit, totals));
        if (overflowed && isfinite(totals->max[0]))
            return measure(scalar, what, totals);
    }
    return XFAS_OK;
}

static double norm_from(const xfas_scalar *scalar, double sum_of_squares)
{
    return scalar->unit * sqrt(sum_of_squares * xfas_grid_cell_volume(&scalar->spec.boundary->grid));
}

static double cell_count(const xfas_scalar *scalar)
{
    return xfas_grid_cell_count(&scalar->spec.boundary->grid);
}

/* Finds the scale of the residual, and for a singular problem the mean that must come off f. */
static xfas_status weigh_source(xfas_scalar *scalar, double *scale)
{
    xfas_totals totals;
    int what = xfas_walls_have_data(scalar->spec.boundary) ? XFAS_MEASURE_SOURCE : XFAS_MEASURE_F;
    scalar->shift = 0;
    XFAS_TRY(measure(scalar, what, &totals));
    if (scalar->is_singular && isfinite(totals.sum[1])) {
        double mean = totals.sum[1] / cell_count(scalar);
        scalar->shift = mean * scalar->unit;
        if (mean * mean * cell_count(scalar) > 1e-4 * totals.sum[0]) {
            XFAS_TRY(measure(scalar, what, &totals));
            scalar->shift += totals.sum[1] / cell_count(scalar) * scalar->unit; /* what the first sum rounded off */
        }
    }
    *scale = norm_from(scalar, totals.sum[0]);
    return XFAS_OK;
}

/* The cycles of one solve. */
typedef struct {
    xfas_krylov_state krylov;
    bool mixes;
    bool has_residual; /* that of the present p is the source of the correction in single precision */
} iteration;

static xfas_status measure_residual(xfas_scalar *scalar, iteration *state, xfas_totals *totals)
{
    state->has_residual = state->mixes;
    return measure(scalar, state->mixes ? XFAS_MEASURE_AND_KEEP : XFAS_MEASURE_RESIDUAL, totals);
}

static xfas_status judge(xfas_scalar *scalar, xfas_solver *solver, iteration *state)
{
    xfas_totals totals;
    XFAS_TRY(measure_residual(scalar, state, &totals));
    return xfas_solver_judge(solver, (xfas_norms){.residual = norm_from(scalar, totals.sum[0]),
                                                  .size = norm_from(scalar, totals.sum[1])});
}

static xfas_status judge_guess(xfas_scalar *scalar, xfas_solver *solver, iteration *state, double scale)
{
    const xfas_stepping *stepping = &solver->stepping;
    solver->scale = scale;
    if (stepping->active && scale > 0 && !stepping->guess_may_do)
        return xfas_solver_skip_guess(solver);
    if (solver->guess_is_zero && !stepping->active && !scalar->is_singular) /* the residual of p = 0 is the scale */
        return xfas_solver_judge(solver, (xfas_norms){.residual = scale, .size = scale});
    return judge(scalar, solver, state);
}

/* Full multigrid discards the guess. It gains little where coefficients jump, and a problem that may have several
 * solutions, or none on a coarse grid, could end elsewhere than V-cycles do. */
static bool starts_with_full_multigrid(const xfas_scalar *scalar, const xfas_solver *solver)
{
    const xfas_hierarchy_style *style = &scalar->hierarchy.style;
    bool pays = solver->guess_is_zero && !solver->stepping.active && style->tuned && !style->rough &&
                !style->softening && style->max_levels == 0 && !(scalar->spec.form & XFAS_FORM_NONLINEAR);
    return solver->cycle == XFAS_CYCLE_FMG || (solver->cycle == XFAS_CYCLE_AUTO && pays);
}

static xfas_status run_cycle(xfas_scalar *scalar, xfas_solver *solver, iteration *state)
{
    if (solver->cycles == 0 && starts_with_full_multigrid(scalar, solver))
        return xfas_multigrid_full(&state->krylov.multigrid);
    if (scalar->spec.krylov)
        return xfas_krylov_iterate(&state->krylov);
    if (!state->mixes)
        return xfas_multigrid_cycle(&state->krylov.multigrid, 0);
    if (!state->has_residual)
        XFAS_TRY(measure_residual(scalar, state, &(xfas_totals){{0}, {0}}));
    solver->used_mixed = true;
    return xfas_mixed_cycle(scalar, solver);
}

/* Where no side holds p, a problem with no solution sends it off to where its round-off hides the whole residual,
 * or even to where the residual's square underflows beside it. Fluxes cancel in the sum of the residual, and their
 * round-off with them, so that sum still shows it. */
static xfas_status confirm_balance(xfas_scalar *scalar, xfas_solver *solver)
{
    bool doubtful = solver->outcome == XFAS_ROUNDOFF ||
                    (solver->outcome == XFAS_CONVERGED &&
                     xfas_real_epsilon(scalar->device) * solver->previous_size > solver->scale);
    if (!doubtful || solver->scale == 0 || solver->stepping.active ||
        xfas_boundary_is_anchored(scalar->spec.boundary))
        return XFAS_OK;
    xfas_totals totals;
    scalar->unit = exp2(logb(solver->scale));
    XFAS_TRY(scalar->spec.backend->measure(scalar, XFAS_MEASURE_BALANCE, 1 / scalar->unit, &totals));
    if (!(norm_from(scalar, totals.sum[1] * totals.sum[1] / cell_count(scalar)) <= 1e-3 * solver->scale))
        solver->outcome = XFAS_STALLED;
    return XFAS_OK;
}

static xfas_status remove_mean(xfas_scalar *scalar, xfas_field *p)
{
    xfas_totals totals;
    XFAS_TRY(p->ops->moments(p, p, &totals));
    if (!isfinite(totals.sum[0]))
        return XFAS_OK;
    xfas_combination shifted = {.y_factor = 1, .constant = -totals.sum[0] / cell_count(scalar)};
    XFAS_TRY(p->ops->combine(p, xfas_field_interior(p), shifted));
    return xfas_field_wrap(p, 1);
}

xfas_status xfas_scalar_solve(xfas_scalar *scalar, xfas_solver *solver, xfas_field *p, const xfas_field *f)
{
    xfas_scalar_bind(scalar, XFAS_ROLE_P, p);
    xfas_scalar_bind(scalar, XFAS_ROLE_F, f);
    solver->used_krylov = scalar->spec.krylov;
    solver->could_mix = scalar->mixed != NULL;
    iteration state = {
        .krylov = {.scalar = scalar, .multigrid = xfas_scalar_multigrid(scalar, solver), .p = p, .f = f}};
    state.mixes = xfas_mixed_suits(scalar, solver);
    double scale = solver->stepping.scale;
    scalar->has_coarse_source = false;
    if (solver->cycles < 0 && !solver->stepping.active && starts_with_full_multigrid(scalar, solver))
        XFAS_TRY(xfas_scalar_restrict_source_early(scalar));
    if (!solver->stepping.active)
        XFAS_TRY(weigh_source(scalar, &scale));
    if (solver->cycles < 0)
        XFAS_TRY(judge_guess(scalar, solver, &state, scale));

    while (solver->outcome == XFAS_UNSOLVED) {
        XFAS_TRY(run_cycle(scalar, solver, &state));
        XFAS_TRY(judge(scalar, solver, &state));
        state.mixes &= !xfas_mixed_falters(solver);
        if ((scalar->spec.form & XFAS_FORM_B_FIELD) && !scalar->hierarchy.style.rough &&
            xfas_solver_is_slow(solver))
            return XFAS_OK;
    }
    return scalar->is_singular ? remove_mean(scalar, p) : confirm_balance(scalar, solver);
}
