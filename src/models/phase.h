/* A conserved phase field and its implicit step, for the models that have one:
 *     d dc/dt = div(d mobility grad mu),      d mu = d f'(c) - kappa div(d grad c)
 * The convex part of f is implicit and the rest extrapolated. A step of ratio 0 is Eyre's, whose energy cannot
 * rise; otherwise it is the second-order backward difference. */
#ifndef XFAS_MODELS_PHASE_H
#define XFAS_MODELS_PHASE_H

#include "multigrid/coupled/coupled.h"

/* f = barrier (c - wells[0])^2 (wells[1] - c)^2. The mobility is effective_mobility of cl/models/phase_laws.cl. */
typedef struct {
    double barrier, wells[2], kappa;
    double bulk_mobility, interface_mobility, contrast;
} xfas_phase_laws;

typedef struct {
    xfas_phase_laws laws;
    xfas_boundary boundary;
    bool is_weighted;
    bool adds_to_source; /* a step is posed on top of what sources[0] holds */
    xfas_field c, previous, mu, weight;
    xfas_field sources[2], mobility; /* needed from xfas_phase_pose to the end of the solve */
    double miss; /* of the latest solve: the greatest distance of c from its guess, under the weight */
    xfas_coupled *coupled;
    xfas_program *program;
} xfas_phase;

typedef struct {
    double energy, mass; /* integrals under the weight */
    double greatest_change, least, greatest;
} xfas_phase_totals;

/* The second-order backward difference for a step `ratio` times the last:  y' - tau y'_t = y + memory (y -
 * y_previous). */
typedef struct {
    double ratio, memory, tau;
} xfas_backward_step;

/* First order if there is no last step, or if this one is so much longer that extrapolation would be wild. */
xfas_backward_step xfas_backward_difference(double dt, double last_dt);

/* Gives storage to those fields that have none; without `workspace`, the caller lends the sources and the mobility.
 */
xfas_status xfas_phase_allocate(xfas_phase *phase, bool workspace);
/* Counts the memory of its fields and of its operator on another grid. */
xfas_status xfas_phase_count_bytes(const xfas_phase *phase, bool workspace, const xfas_solver *solver,
                                   const xfas_grid *grid);
void xfas_phase_release(xfas_phase *phase);

/* Builds the operator, unless it has one that suits the solver's settings. */
xfas_status xfas_phase_prepare(xfas_phase *phase, const xfas_solver *solver);
/* Makes the weight that of a membrane, 1 at its middle. */
xfas_status xfas_phase_weigh(xfas_phase *phase, const xfas_field *distance, double width);
/* Makes the ghosts of c and mu current, to the full depth. */
xfas_status xfas_phase_extend(xfas_phase *phase);

/* A step is posed and solved. Then c has exactly the mass of `previous`. */
xfas_status xfas_phase_pose(xfas_phase *phase, xfas_backward_step step);
xfas_status xfas_phase_solve(xfas_phase *phase, xfas_solver *solver);

xfas_status xfas_phase_diagnose(xfas_phase *phase, bool finds_potential, xfas_phase_totals *totals);

/* Of the wells from their middle, and the most that the mobility can be. */
static inline double xfas_phase_reach(const xfas_phase_laws *laws)
{
    return (laws->wells[1] - laws->wells[0]) / 2;
}

static inline double xfas_phase_greatest_mobility(const xfas_phase_laws *laws)
{
    return laws->bulk_mobility + laws->interface_mobility / 16;
}

#endif
