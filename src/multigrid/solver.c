#include "multigrid/solver.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_SWEEPS = 1000,
    MAX_CYCLES = 100000000
};

xfas_solver xfas_solver_defaults(xfas_device *device)
{
    return (xfas_solver){.device = device,
                         .tolerance = 1e-8,
                         .max_cycles = 100,
                         .sweeps = 2,
                         .cycle = XFAS_CYCLE_AUTO,
                         .error = (double)NAN,
                         .cycles = -1};
}

void xfas_solver_release(xfas_solver *solver)
{
    free(solver->history);
    solver->history = NULL;
}

static xfas_status set_real(xfas_solver *solver, const char *name, double value, double below, double *setting)
{
    XFAS_CHECK_INPUT(value >= 0 && value < below, &solver->device->error,
                     "%s must be at least 0 and below %g, not %g", name, below, value);
    *setting = value;
    return XFAS_OK;
}

static xfas_status check_range(xfas_solver *solver, const char *name, int value, int least, int most)
{
    XFAS_CHECK_INPUT(value >= least && value <= most, &solver->device->error,
                     "%s must be between %d and %d, not %d", name, least, most, value);
    return XFAS_OK;
}

xfas_status xfas_solver_set_tolerance(xfas_solver *solver, double tolerance)
{
    return set_real(solver, "the tolerance", tolerance, 1, &solver->tolerance);
}

xfas_status xfas_solver_set_absolute(xfas_solver *solver, double absolute)
{
    return set_real(solver, "the absolute tolerance", absolute, HUGE_VAL, &solver->absolute);
}

xfas_status xfas_solver_set_max_cycles(xfas_solver *solver, int max_cycles)
{
    XFAS_TRY(check_range(solver, "max_cycles", max_cycles, 0, MAX_CYCLES));
    solver->max_cycles = max_cycles;
    return XFAS_OK;
}

xfas_status xfas_solver_set_cycle(xfas_solver *solver, xfas_cycle cycle)
{
    XFAS_TRY(check_range(solver, "the kind of cycle", (int)cycle, XFAS_CYCLE_V, XFAS_CYCLE_AUTO));
    solver->cycle = cycle;
    return XFAS_OK;
}

xfas_status xfas_solver_set_sweeps(xfas_solver *solver, int sweeps)
{
    XFAS_TRY(check_range(solver, "sweeps", sweeps, 1, MAX_SWEEPS));
    solver->sweeps = sweeps;
    return XFAS_OK;
}

xfas_status xfas_solver_set_levels(xfas_solver *solver, int levels)
{
    XFAS_CHECK_INPUT(levels >= 0, &solver->device->error, "levels must not be negative");
    solver->levels = levels;
    return XFAS_OK;
}

xfas_status xfas_solver_set_ordering(xfas_solver *solver, xfas_ordering ordering)
{
    XFAS_TRY(check_range(solver, "the ordering", (int)ordering, XFAS_ORDERING_X, XFAS_ORDERING_Z));
    solver->ordering = ordering;
    return XFAS_OK;
}

xfas_status xfas_solver_set_symmetric(xfas_solver *solver, int symmetric)
{
    solver->symmetric = symmetric != 0;
    return XFAS_OK;
}

xfas_status xfas_solver_set_krylov(xfas_solver *solver, xfas_krylov krylov)
{
    XFAS_TRY(check_range(solver, "the Krylov choice", (int)krylov, XFAS_KRYLOV_AUTO, XFAS_KRYLOV_OFF));
    solver->krylov = krylov;
    return XFAS_OK;
}

xfas_status xfas_solver_set_variant(xfas_solver *solver, xfas_variant variant)
{
    XFAS_TRY(check_range(solver, "the variant", (int)variant, XFAS_VARIANT_TUNED, XFAS_VARIANT_PAPER));
    solver->variant = variant;
    return XFAS_OK;
}

xfas_status xfas_solver_set_mixed(xfas_solver *solver, xfas_choice mixed)
{
    XFAS_TRY(check_range(solver, "the choice for mixed", (int)mixed, XFAS_AUTO, XFAS_OFF));
    solver->mixed = mixed;
    return XFAS_OK;
}

xfas_status xfas_solver_set_fused(xfas_solver *solver, xfas_choice fused)
{
    XFAS_TRY(check_range(solver, "the choice for fused", (int)fused, XFAS_AUTO, XFAS_OFF));
    solver->fused = fused;
    return XFAS_OK;
}

xfas_status xfas_solver_set_pieces(xfas_solver *solver, xfas_choice pieces)
{
    XFAS_TRY(check_range(solver, "the choice for pieces", (int)pieces, XFAS_AUTO, XFAS_OFF));
    solver->pieces = pieces;
    return XFAS_OK;
}

xfas_status xfas_solver_set_monitor(xfas_solver *solver, xfas_monitor monitor, void *context)
{
    solver->monitor = monitor;
    solver->monitor_context = context;
    return XFAS_OK;
}

double xfas_solver_tolerance(const xfas_solver *solver)
{
    return solver->tolerance;
}

xfas_outcome xfas_solver_outcome(const xfas_solver *solver)
{
    return solver->outcome;
}

const char *xfas_outcome_name(xfas_outcome outcome)
{
    static const char *const names[] = {"unsolved", "converged", "roundoff", "max_cycles",
                                        "stalled",  "diverged",  "nonfinite"};
    return (unsigned)outcome <= XFAS_NONFINITE ? names[outcome] : "unknown";
}

int xfas_solver_cycles(const xfas_solver *solver)
{
    return solver->cycles < 0 ? 0 : solver->cycles;
}

double xfas_solver_history(const xfas_solver *solver, int cycle)
{
    return cycle >= 0 && cycle <= solver->cycles ? solver->history[cycle] : (double)NAN;
}

double xfas_solver_residual(const xfas_solver *solver)
{
    return xfas_solver_history(solver, solver->cycles);
}

double xfas_solver_scale(const xfas_solver *solver)
{
    return solver->scale;
}

int xfas_solver_used_krylov(const xfas_solver *solver)
{
    return solver->used_krylov;
}

int xfas_solver_used_mixed(const xfas_solver *solver)
{
    return solver->used_mixed;
}

int xfas_solver_used_pieces(const xfas_solver *solver)
{
    return solver->used_pieces;
}

double xfas_solver_error(const xfas_solver *solver)
{
    return solver->error;
}
