#include "multigrid/solver.h"

#include "base/sizes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Cycles without a new least residual before a solve counts as stalled. Conjugate gradients lessen the error, not
 * the residual, which can rise for a long while. */
enum {
    PATIENCE = 10,
    KRYLOV_PATIENCE = 50,
    ERROR_PATIENCE = 4 /* without a new least error, before a small one counts as round-off */
};

/* The range of a nearly constant p counts as this share of its size. */
#define LEAST_RANGE 1e-3

/* Enough cycles to gain all the digits of single precision from any start. */
enum {
    SETTLING_CYCLES = 7
};

void xfas_solver_begin(xfas_solver *solver)
{
    solver->outcome = XFAS_UNSOLVED;
    solver->used_krylov = solver->used_mixed = solver->used_pieces = false;
    solver->error = solver->least_error = (double)NAN;
    solver->least_error_cycle = 0;
    solver->scale = 0;
    solver->cycles = -1;
    solver->best_cycle = 0;
}

/* Rounding p alone leaves a residual of about epsilon * size / 4. On fine grids that noise hides a smooth error
 * which cycles still remove, so p must also have stopped moving; `size` follows it. */
static bool is_at_roundoff(const xfas_solver *solver, xfas_norms norms)
{
    double epsilon = xfas_real_epsilon(solver->device);
    if (solver->stepping.stops_at_floor)
        return norms.residual <= 2 * epsilon * (norms.size + solver->stepping.noise);
    if (norms.residual > 2 * epsilon * norms.size || norms.residual < solver->history[solver->cycles - 1] / 2)
        return false;
    double settled = solver->cycles < SETTLING_CYCLES ? fmax(16 * epsilon, 1e-10) : sqrt(epsilon);
    return fabs(norms.size - solver->previous_size) <= settled * norms.size;
}

/* Across a jump in b the first cycle may raise the residual a lot while it lowers the error. */
static bool is_diverging(const xfas_solver *solver)
{
    const double *latest = solver->history + solver->cycles;
    double guess = isfinite(solver->history[0]) ? solver->history[0] : 0; /* which may not have been measured */
    return solver->cycles >= 4 && latest[0] > latest[-1] && latest[-1] > latest[-2] && latest[-2] > latest[-3] &&
           latest[0] > (solver->used_krylov ? 1e8 : 10) * fmax(guess, solver->history[1]);
}

/* Where b jumps, a small residual may hide any error in a poor conductor, or in the level of a good one within it.
 */
static xfas_outcome success_with_error(const xfas_solver *solver, xfas_norms norms)
{
    double epsilon = xfas_real_epsilon(solver->device);
    bool has_settled = solver->cycles - solver->least_error_cycle >= ERROR_PATIENCE;
    bool is_small =
        norms.error <=
        solver->tolerance * fmax(norms.range, solver->stepping.active ? 0 : LEAST_RANGE * norms.magnitude);
    bool is_noise = norms.error <= (has_settled ? sqrt(epsilon) / 16 : 8 * epsilon) * norms.magnitude;
    bool meets_goal = norms.residual <= solver->tolerance * solver->scale;
    bool is_at_floor = solver->cycles > 0 && norms.residual <= 2 * epsilon * norms.size &&
                       (is_noise || norms.residual > solver->history[solver->cycles - 1] / 2);
    bool is_balanced = norms.is_balanced || is_at_floor;
    if (norms.residual <= solver->absolute || (meets_goal && is_small && is_balanced))
        return XFAS_CONVERGED;
    return ((meets_goal && is_balanced) || is_at_floor) && (is_small || is_noise) ? XFAS_ROUNDOFF : XFAS_UNSOLVED;
}

static xfas_outcome success_of(const xfas_solver *solver, xfas_norms norms)
{
    if (norms.has_error)
        return success_with_error(solver, norms);
    if (norms.residual <= fmax(solver->tolerance * solver->scale, solver->absolute))
        return XFAS_CONVERGED;
    return solver->cycles > 0 && is_at_roundoff(solver, norms) ? XFAS_ROUNDOFF : XFAS_UNSOLVED;
}

static xfas_outcome outcome_of(const xfas_solver *solver, xfas_norms norms)
{
    if (!isfinite(norms.residual) || !isfinite(norms.size) || !isfinite(solver->scale))
        return XFAS_NONFINITE;
    xfas_outcome success = success_of(solver, norms);
    if (success != XFAS_UNSOLVED)
        return success;
    if (is_diverging(solver))
        return XFAS_DIVERGED;
    if (solver->cycles - xfas_max(solver->best_cycle, solver->least_error_cycle) >=
        (solver->used_krylov ? KRYLOV_PATIENCE : PATIENCE))
        return XFAS_STALLED;
    return solver->cycles >= solver->max_cycles ? XFAS_MAX_CYCLES : XFAS_UNSOLVED;
}

static xfas_status record(xfas_solver *solver, double residual)
{
    if (solver->cycles + 1 >= solver->history_capacity) {
        int capacity = 2 * solver->history_capacity + 128;
        double *grown = realloc(solver->history, (size_t)capacity * sizeof *grown);
        XFAS_CHECK_ALLOCATED(grown, &solver->device->error);
        solver->history = grown;
        solver->history_capacity = capacity;
    }
    solver->history[++solver->cycles] = residual;
    return XFAS_OK;
}

xfas_status xfas_solver_skip_guess(xfas_solver *solver)
{
    return record(solver, HUGE_VAL);
}

static void note_error(xfas_solver *solver, double error)
{
    solver->error = error;
    if (!(error >= 0.9 * solver->least_error)) {
        solver->least_error = error;
        solver->least_error_cycle = solver->cycles;
    }
}

xfas_status xfas_solver_judge(xfas_solver *solver, xfas_norms norms)
{
    XFAS_TRY(record(solver, norms.residual));
    if (solver->cycles == 0 && solver->scale == 0)
        solver->scale = norms.residual; /* the answer is 0, and only the guess has a size */
    if (solver->cycles == 1 || norms.residual < 0.999 * solver->history[solver->best_cycle])
        solver->best_cycle = solver->cycles;
    if (norms.has_error)
        note_error(solver, norms.residual == 0 ? 0 : norms.error);
    solver->outcome = outcome_of(solver, norms);
    solver->previous_size = norms.size;
    if (solver->monitor)
        solver->monitor(solver->monitor_context, solver->cycles, norms.residual);
    return XFAS_OK;
}

bool xfas_solver_is_slow(const xfas_solver *solver)
{
    double residual = xfas_solver_residual(solver);
    return solver->outcome == XFAS_UNSOLVED && solver->cycles >= 3 &&
           residual > solver->history[solver->cycles - 2] / 5 &&
           residual > 100 * xfas_real_epsilon(solver->device) * solver->previous_size;
}

xfas_status xfas_solver_conclude(const xfas_solver *solver, const char *suspicion)
{
    if (solver->outcome == XFAS_CONVERGED || solver->outcome == XFAS_ROUNDOFF)
        return XFAS_OK;
    if (solver->outcome == XFAS_NONFINITE && solver->cycles == 0)
        suspicion = "the source, the guess or a coefficient holds NaN or Inf, or a term overflows";
    else if (!suspicion && solver->outcome == XFAS_MAX_CYCLES)
        suspicion = "raise max_cycles or the tolerance";
    else if (!suspicion && solver->outcome == XFAS_NONFINITE)
        suspicion = "a value overflowed this precision";
    char of_error[64] = "";
    if (isfinite(solver->error))
        snprintf(of_error, sizeof of_error, " and an error of about %.2g", solver->error);
    return XFAS_FAIL(&solver->device->error, XFAS_ERROR_SOLVE,
                     "the solve ended as %s after %d cycles, with a residual of %.3g against a goal of %.3g%s%s%s",
                     xfas_outcome_name(solver->outcome), solver->cycles, xfas_solver_residual(solver),
                     fmax(solver->tolerance * solver->scale, solver->absolute), of_error, suspicion ? ": " : "",
                     suspicion ? suspicion : "");
}
