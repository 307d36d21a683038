/* The settings of the multigrid iteration, and the record of its latest solve. */
#ifndef XFAS_SOLVER_H
#define XFAS_SOLVER_H

#include <xfas/status.h>

typedef struct xfas_solver xfas_solver;

typedef enum {
    XFAS_CYCLE_V = 0,
    XFAS_CYCLE_W = 1,
    XFAS_CYCLE_FMG = 2,
    XFAS_CYCLE_AUTO = 3
} xfas_cycle;
typedef enum {
    XFAS_ORDERING_X = 0,
    XFAS_ORDERING_U = 1,
    XFAS_ORDERING_Z = 2
} xfas_ordering;
typedef enum {
    XFAS_KRYLOV_AUTO = 0,
    XFAS_KRYLOV_ON = 1,
    XFAS_KRYLOV_OFF = 2
} xfas_krylov;

typedef enum {
    XFAS_AUTO = 0,
    XFAS_ON = 1,
    XFAS_OFF = 2
} xfas_choice;

typedef enum {
    XFAS_VARIANT_TUNED = 0, /* over-relaxation and linear interpolation wherever they save cycles */
    XFAS_VARIANT_PAPER = 1  /* the cycle of Meng, Tang, Wise & Guo */
} xfas_variant;

typedef enum {
    XFAS_UNSOLVED = 0,
    XFAS_CONVERGED = 1,  /* a tolerance was met */
    XFAS_ROUNDOFF = 2,   /* the residual is as small as the precision allows; this is a success too */
    XFAS_MAX_CYCLES = 3, /* this and the following ones make the solve return XFAS_ERROR_SOLVE */
    XFAS_STALLED = 4,
    XFAS_DIVERGED = 5,
    XFAS_NONFINITE = 6
} xfas_outcome;

/* Called with the residual of the guess (cycle 0), and after each cycle. The solves within a flow step do not
 * measure their guess: they make no call for it, and their history starts with Inf. */
typedef void (*xfas_monitor)(void *context, int cycle, double residual);

/* The solve stops once residual <= tolerance * scale or residual <= absolute. Defaults: 1e-8 and 0. */
XFAS_API xfas_status xfas_solver_set_tolerance(xfas_solver *solver, double tolerance);
XFAS_API xfas_status xfas_solver_set_absolute(xfas_solver *solver, double absolute);
XFAS_API xfas_status xfas_solver_set_max_cycles(xfas_solver *solver, int max_cycles); /* default 100 */
/* With XFAS_CYCLE_FMG the first cycle is a full-multigrid pass, which replaces the guess; V-cycles follow. The
 * default, XFAS_CYCLE_AUTO, does that where the guess is 0 and the problem suits it, and else takes V-cycles. */
XFAS_API xfas_status xfas_solver_set_cycle(xfas_solver *solver, xfas_cycle cycle);
/* Sweeps before and again after each coarse correction. Default 2. */
XFAS_API xfas_status xfas_solver_set_sweeps(xfas_solver *solver, int sweeps);
/* The most grids to use, the finest included. Default 0: as many as help. */
XFAS_API xfas_status xfas_solver_set_levels(xfas_solver *solver, int levels);
XFAS_API xfas_status xfas_solver_set_ordering(xfas_solver *solver, xfas_ordering ordering);
/* Non-zero: every second sweep takes the colours in reverse. */
XFAS_API xfas_status xfas_solver_set_symmetric(xfas_solver *solver, int symmetric);
XFAS_API xfas_status xfas_solver_set_krylov(xfas_solver *solver, xfas_krylov krylov);
XFAS_API xfas_status xfas_solver_set_variant(xfas_solver *solver, xfas_variant variant);
/* Whether a solve in double precision finds its corrections in single precision. That takes more memory, and gives
 * the same accuracy. XFAS_AUTO, the default, does so where it saves time and there is memory to spare. XFAS_ON
 * needs a linear problem without conjugate gradients, on an OpenCL device. */
XFAS_API xfas_status xfas_solver_set_mixed(xfas_solver *solver, xfas_choice mixed);
/* Whether several sweeps share one pass through memory, on the levels that allow it. The numbers are the same
 * either way. XFAS_AUTO, the default, does so on a CPU. On a GPU it takes a spare field, so a large problem times
 * both ways, unless mixed is XFAS_OFF. */
XFAS_API xfas_status xfas_solver_set_fused(xfas_solver *solver, xfas_choice fused);
/* Whether a linear elliptic or heat problem gets the multigrid of pieces, whose coarse levels keep unconnected
 * conductors apart. It stops only once its estimate of the error is within the tolerance too, relative to the range
 * of p. XFAS_AUTO, the default, takes it where the problem needs it, and where b jumps unless another setting asks
 * for the plain cycle. */
XFAS_API xfas_status xfas_solver_set_pieces(xfas_solver *solver, xfas_choice pieces);
XFAS_API xfas_status xfas_solver_set_monitor(xfas_solver *solver, xfas_monitor monitor, void *context);

XFAS_API double xfas_solver_tolerance(const xfas_solver *solver);

XFAS_API xfas_outcome xfas_solver_outcome(const xfas_solver *solver);
XFAS_API const char *xfas_outcome_name(xfas_outcome outcome);
XFAS_API int xfas_solver_cycles(const xfas_solver *solver);
/* sqrt(cell volume * sum r^2) at the end, and after a given cycle (NaN for one that did not run). */
XFAS_API double xfas_solver_residual(const xfas_solver *solver);
XFAS_API double xfas_solver_history(const xfas_solver *solver, int cycle);
/* What the tolerance is relative to: the residual of p = 0, which includes the boundary data. */
XFAS_API double xfas_solver_scale(const xfas_solver *solver);
XFAS_API int xfas_solver_used_krylov(const xfas_solver *solver);
XFAS_API int xfas_solver_used_mixed(const xfas_solver *solver); /* in any of its cycles */
XFAS_API int xfas_solver_used_pieces(const xfas_solver *solver);
/* With pieces, an estimate of the greatest distance of p from the solution of the discrete equations; else NaN. */
XFAS_API double xfas_solver_error(const xfas_solver *solver);

#endif
