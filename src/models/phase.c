#include "models/phase.h"

#include "models/model.h"

#include <math.h>

/* Away from a membrane the weight must not vanish, or c there would be undetermined. */
#define LEAST_WEIGHT 1e-6
#define WILD_RATIO 4

enum {
    FIELDS = 7
};

xfas_backward_step xfas_backward_difference(double dt, double last_dt)
{
    double ratio = dt <= WILD_RATIO * last_dt ? dt / last_dt : 0;
    return (xfas_backward_step){ratio, ratio * ratio / (1 + 2 * ratio), dt * (1 + ratio) / (1 + 2 * ratio)};
}

static xfas_field *field_at(xfas_phase *phase, int index)
{
    return (xfas_field *[FIELDS]){&phase->weight,     &phase->c,          &phase->previous, &phase->mu,
                                  &phase->sources[0], &phase->sources[1], &phase->mobility}[index];
}

xfas_status xfas_phase_allocate(xfas_phase *phase, bool workspace)
{
    for (int n = !phase->is_weighted; n < (workspace ? FIELDS : FIELDS - 3); n++)
        XFAS_TRY(xfas_model_cell_field(&phase->boundary, field_at(phase, n)));
    return XFAS_OK;
}

xfas_status xfas_phase_count_bytes(const xfas_phase *phase, bool workspace, const xfas_solver *solver,
                                   const xfas_grid *grid)
{
    xfas_phase copy = {.boundary = phase->boundary, .is_weighted = phase->is_weighted};
    copy.boundary.grid = *grid;
    XFAS_TRY(xfas_phase_allocate(&copy, workspace));
    XFAS_TRY(xfas_coupled_create(&copy.boundary, solver, copy.is_weighted, &copy.coupled));
    xfas_coupled_destroy(copy.coupled);
    return XFAS_OK;
}

void xfas_phase_release(xfas_phase *phase)
{
    xfas_coupled_destroy(phase->coupled);
    for (int n = 0; n < FIELDS; n++)
        xfas_field_release(field_at(phase, n));
    xfas_boundary_release(&phase->boundary);
}

static xfas_status build_operator(xfas_phase *phase, const xfas_solver *solver)
{
    const xfas_grid *grid = &phase->boundary.grid;
    XFAS_TRY(xfas_program_get(
        grid->device, (xfas_recipe){.file = "models/phase.cl", .dimensions = grid->dimensions}, &phase->program));
    XFAS_TRY(xfas_coupled_create(&phase->boundary, solver, phase->is_weighted, &phase->coupled));
    XFAS_TRY(xfas_coupled_prepare(phase->coupled));
    return phase->is_weighted ? xfas_coupled_bind(phase->coupled, XFAS_COUPLED_WEIGHT, &phase->weight) : XFAS_OK;
}

xfas_status xfas_phase_prepare(xfas_phase *phase, const xfas_solver *solver)
{
    const xfas_hierarchy_style *style = phase->coupled ? &phase->coupled->hierarchy.style : NULL;
    if (style && style->max_levels == solver->levels && style->tuned == xfas_solver_is_tuned(solver))
        return XFAS_OK;
    xfas_coupled_destroy(phase->coupled);
    phase->coupled = NULL;
    xfas_status status = build_operator(phase, solver);
    if (status != XFAS_OK) {
        xfas_coupled_destroy(phase->coupled);
        phase->coupled = NULL;
    }
    return status;
}

static xfas_box cells_of(const xfas_phase *phase)
{
    return xfas_field_interior(&phase->c);
}

xfas_status xfas_phase_weigh(xfas_phase *phase, const xfas_field *distance, double width)
{
    xfas_box box = cells_of(phase);
    XFAS_TRY(xfas_launch(phase->program, "phase_membrane", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(phase->weight), XFAS_STRUCT(phase->c.layout), XFAS_STRUCT(box),
                                   XFAS_FIELD(*distance), XFAS_REAL(1 / width), XFAS_REAL(LEAST_WEIGHT))));
    XFAS_TRY(xfas_field_extend(&phase->weight, 1));
    return xfas_coupled_bind(phase->coupled, XFAS_COUPLED_WEIGHT, &phase->weight);
}

xfas_status xfas_phase_extend(xfas_phase *phase)
{
    XFAS_TRY(xfas_field_extend(&phase->c, XFAS_GHOSTS));
    return xfas_field_extend(&phase->mu, XFAS_GHOSTS);
}

static double middle_of(const xfas_phase_laws *laws)
{
    return (laws->wells[0] + laws->wells[1]) / 2;
}

#define PHASE_ARGUMENTS                                                                                            \
    XFAS_STRUCT(phase->c.layout), XFAS_STRUCT(box), XFAS_FIELD(phase->c), XFAS_FIELD(phase->previous),             \
        XFAS_FIELD(phase->weight), XFAS_INT(phase->is_weighted), XFAS_REAL(4 * phase->laws.barrier),               \
        XFAS_REAL(middle_of(&phase->laws)), XFAS_REAL(xfas_phase_reach(&phase->laws))

xfas_status xfas_phase_pose(xfas_phase *phase, xfas_backward_step step)
{
    const xfas_phase_laws *laws = &phase->laws;
    xfas_box box = cells_of(phase);
    XFAS_TRY(xfas_launch(phase->program, "phase_pose", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(phase->sources[0]), XFAS_FIELD(phase->sources[1]),
                                   XFAS_FIELD(phase->mobility), XFAS_REAL(step.ratio), XFAS_REAL(step.memory),
                                   XFAS_REAL(laws->bulk_mobility), XFAS_REAL(laws->interface_mobility),
                                   XFAS_REAL(laws->contrast), XFAS_INT(phase->adds_to_source), PHASE_ARGUMENTS)));
    xfas_coupled *coupled = phase->coupled;
    coupled->tau = step.tau;
    coupled->kappa = laws->kappa;
    coupled->steepness = 4 * laws->barrier;
    coupled->middle = middle_of(laws);
    coupled->reach = xfas_phase_reach(laws);
    coupled->greatest_mobility = xfas_phase_greatest_mobility(laws);
    const xfas_field *lent[XFAS_COUPLED_ROLES] = {&phase->c, &phase->mu, &phase->sources[0],
                                                  &phase->sources[1], [XFAS_COUPLED_MOBILITY] = &phase->mobility};
    for (int role = 0; role < XFAS_COUPLED_ROLES; role++)
        if (lent[role])
            XFAS_TRY(xfas_coupled_bind(coupled, (xfas_coupled_role)role, lent[role]));
    return xfas_field_wrap(&phase->c, 1);
}

/* The exact solution keeps the mass, so a uniform shift that restores it only removes a part of the solver's error.
 */
xfas_status xfas_phase_solve(xfas_phase *phase, xfas_solver *solver)
{
    XFAS_TRY(xfas_coupled_solve(phase->coupled, solver));
    xfas_box box = cells_of(phase);
    xfas_totals drift;
    XFAS_TRY(xfas_reduce(phase->program, "phase_drift", box,
                         XFAS_ARGS(XFAS_RESULTS(solver->device), XFAS_FIELD(phase->sources[1]), PHASE_ARGUMENTS),
                         &drift));
    phase->miss = drift.max[0];
    XFAS_TRY(phase->c.ops->combine(&phase->c, box,
                                   (xfas_combination){.y_factor = 1, .constant = -drift.sum[0] / drift.sum[1]}));
    return xfas_phase_extend(phase);
}

xfas_status xfas_phase_diagnose(xfas_phase *phase, bool finds_potential, xfas_phase_totals *totals)
{
    const xfas_grid *grid = &phase->boundary.grid;
    xfas_box box = cells_of(phase);
    xfas_totals found;
    XFAS_TRY(xfas_reduce(phase->program, "phase_diagnose", box,
                         XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(phase->mu), XFAS_INT(finds_potential),
                                   XFAS_OVER_SPACINGS(grid, phase->laws.kappa, 2), PHASE_ARGUMENTS),
                         &found));
    double volume = xfas_grid_cell_volume(grid);
    *totals = (xfas_phase_totals){volume * found.sum[0], volume * found.sum[1], found.max[0], -found.max[2],
                                  found.max[1]};
    return finds_potential ? xfas_field_extend(&phase->mu, XFAS_GHOSTS) : XFAS_OK;
}
