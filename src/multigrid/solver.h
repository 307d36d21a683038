/* The solver's settings, and the rules that end an iteration. */
#ifndef XFAS_MULTIGRID_SOLVER_H
#define XFAS_MULTIGRID_SOLVER_H

#include "device/device.h"

/* The solves within a time step, which take at least one cycle. A singular one must be solvable as it is. */
typedef struct {
    bool active;
    double scale;        /* for the tolerance; 0 for the residual of the guess */
    bool guess_may_do;   /* allow zero cycles */
    bool stops_at_floor; /* what round-off may hide is small, or is mended by the next step */
    double noise;        /* the size of terms that cancelled in f, whose round-off no cycle can mend */
} xfas_stepping;

struct xfas_solver {
    xfas_device *device;
    double tolerance, absolute;
    int max_cycles, sweeps, levels;
    xfas_cycle cycle;
    xfas_ordering ordering;
    xfas_krylov krylov;
    xfas_variant variant;
    bool symmetric;
    xfas_choice mixed, fused, pieces;
    xfas_choice resumed_mixed; /* what XFAS_AUTO chose before a run was resumed, or XFAS_AUTO */
    xfas_monitor monitor;
    void *monitor_context;
    xfas_stepping stepping;
    bool guess_is_zero; /* which spares measuring its residual */

    xfas_outcome outcome;
    bool used_krylov, used_mixed, used_pieces;
    bool could_mix; /* its operator has the storage for it */
    double scale, previous_size;
    int cycles, best_cycle;    /* cycles is -1 until the guess has been judged */
    double error, least_error; /* see xfas_norms; NaN without an estimate */
    int least_error_cycle;
    double *history;
    int history_capacity;
};

typedef struct {
    double residual;
    double size; /* the norm of the terms that cancel in the residual, which sets its round-off */
    /* The multigrid of pieces also estimates the greatest error in p. That must be small beside `range`, or be the
     * round-off of the greatest |p|. */
    bool has_error;
    double error, range, magnitude;
    bool is_balanced; /* its residual is small beside the fluxes too */
} xfas_norms;

xfas_solver xfas_solver_defaults(xfas_device *device);
void xfas_solver_release(xfas_solver *solver);

/* Only the plain X sweep gains from over-relaxation; the other orderings always run the paper's cycle. */
static inline bool xfas_solver_is_tuned(const xfas_solver *solver)
{
    return solver->variant == XFAS_VARIANT_TUNED && solver->ordering == XFAS_ORDERING_X && !solver->symmetric;
}

/* An iteration begins, then judges the guess and each cycle until `outcome` is set, then concludes. */
void xfas_solver_begin(xfas_solver *solver);
xfas_status xfas_solver_judge(xfas_solver *solver, xfas_norms norms);
xfas_status xfas_solver_skip_guess(xfas_solver *solver); /* in place of judging it */
/* Whether the iteration goes on, and its last two cycles gained little although round-off is far away. */
bool xfas_solver_is_slow(const xfas_solver *solver);
/* `suspicion` is a likely cause to name if the solve failed, or NULL. */
xfas_status xfas_solver_conclude(const xfas_solver *solver, const char *suspicion);

#endif
