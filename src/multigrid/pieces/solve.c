/* The iteration around the K-cycle. */
#include "multigrid/pieces/pieces.h"

/* Residuals within this factor of the unit have products that single precision can sum. */
#define UNIT_RANGE 0x1p16

/* Fluxes are found to about this many times the tolerance. */
#define FLUX_ALLOWANCE 3e3

/* A plain cycle costs about a third of a K-cycle, and gives way once it leaves more than this of the residual. */
#define SLOWEST_PLAIN_CYCLE 0.55

typedef struct {
    xfas_pieces *pieces;
    xfas_field *p;
    const xfas_field *f;
    double scale;
    double greatest;          /* of the latest residual */
    double current;           /* the greatest in a link */
    const xfas_solver *plain; /* the settings of a plain cycle, if that is the one to take */
} network_problem;

typedef struct {
    double change; /* the greatest in p that the cycle asked for, or that the step made */
    double gain;   /* the fall in the energy of the error */
} step_taken;

static xfas_field *vector(const network_problem *problem, xfas_vector which)
{
    return &problem->pieces->vectors[which];
}

static void choose_unit(xfas_pieces *pieces, double size)
{
    int limit = pieces->settings.device->precision == XFAS_DOUBLE ? 1000 : 120;
    if (isfinite(size) && size > 0)
        pieces->unit = exp2(fmax(-limit, fmin(limit, logb(size))));
}

/* Leaves the residual of x in its vector, in units near its size. */
static xfas_status measure(network_problem *problem, const xfas_field *x, xfas_norms *norms)
{
    xfas_pieces *pieces = problem->pieces;
    xfas_totals totals;
    for (int attempt = 0; attempt < 2; attempt++) {
        choose_unit(pieces, problem->greatest);
        xfas_residual_terms terms = {problem->f, 1 / problem->scale, 1 / pieces->unit};
        XFAS_TRY(pieces->backend->residual(pieces, x, terms, vector(problem, XFAS_RESIDUAL), &totals));
        problem->greatest = totals.max[0];
        if (!(totals.max[0] > 0) || fabs(log2(totals.max[0] / pieces->unit)) <= log2(UNIT_RANGE))
            break;
    }
    double factor = problem->scale * pieces->unit * sqrt(xfas_grid_cell_volume(&pieces->network.grid));
    *norms = (xfas_norms){.residual = factor * sqrt(totals.sum[0]),
                          .size = factor * sqrt(totals.sum[1]),
                          .range = fmax(0, totals.max[1] + totals.max[2]),
                          .magnitude = fmax(0, fmax(totals.max[1], totals.max[2]))};
    problem->current = totals.max[3];
    return XFAS_OK;
}

/* One step of flexible conjugate gradients, from the residual that was measured last. */
static xfas_status take_step(network_problem *problem, step_taken *taken)
{
    xfas_pieces *pieces = problem->pieces;
    xfas_products of_z;
    xfas_totals greatest;
    XFAS_TRY(problem->plain ? xfas_pieces_plain_cycle(pieces, problem->plain)
                            : xfas_tier_cycle(&pieces->tier, XFAS_CORRECTION));
    if (problem->plain && problem->plain->krylov == XFAS_KRYLOV_OFF) {
        XFAS_TRY(pieces->backend->advance(pieces, problem->p, 0, pieces->unit, &greatest));
        return xfas_field_wrap(problem->p, 1);
    }
    XFAS_TRY(pieces->tier.ops->multiply(&pieces->tier, XFAS_CORRECTION, &of_z));
    /* z + kept d is conjugate to d, unless round-off has left the two alike. */
    double kept = pieces->curvature != 0 ? -of_z.overlap / pieces->curvature : 0;
    if (!(fabs(of_z.curvature + kept * of_z.overlap) > 1e-3 * fabs(of_z.curvature)))
        kept = 0;
    double descent = of_z.descent + (kept != 0 ? kept * of_z.other_descent : 0);
    pieces->curvature = of_z.curvature + (kept != 0 ? kept * of_z.overlap : 0);
    double step = pieces->curvature != 0 ? descent / pieces->curvature : 0;
    XFAS_TRY(pieces->backend->advance(pieces, problem->p, kept, step * pieces->unit, &greatest));
    *taken = (step_taken){.change = pieces->unit * fmax(greatest.max[0], fabs(step) * greatest.max[1]),
                          .gain = step * descent * pieces->unit * pieces->unit};
    return xfas_field_wrap(problem->p, 1);
}

/* Of a guess that may be good enough as it is. */
static xfas_status estimate_error(network_problem *problem, double *error)
{
    xfas_pieces *pieces = problem->pieces;
    xfas_totals greatest;
    XFAS_TRY(xfas_tier_cycle(&pieces->tier, XFAS_CORRECTION));
    XFAS_TRY(pieces->backend->advance(pieces, problem->p, 0, 0, &greatest));
    *error = 2 * pieces->unit * greatest.max[0];
    return XFAS_OK;
}

static xfas_status combine(xfas_field *y, xfas_box box, xfas_combination terms)
{
    return y->ops->combine(y, box, terms);
}

/* The residual of p = 0, with its given entries kept. The direction stands in for p meanwhile. */
static xfas_status measure_sources(network_problem *problem, xfas_norms *norms)
{
    const xfas_network *network = &problem->pieces->network;
    xfas_field *zero = vector(problem, XFAS_DIRECTION);
    XFAS_TRY(combine(zero, network->stored, (xfas_combination){.x = problem->p, .x_factor = 1}));
    XFAS_TRY(xfas_field_set(zero, network->unknowns, 0));
    XFAS_TRY(xfas_field_wrap(zero, 1));
    return measure(problem, zero, norms);
}

static xfas_status scale_by_mass(xfas_pieces *pieces, xfas_field *field)
{
    return pieces->mass.ops ? field->ops->scale(field, pieces->network.unknowns, &pieces->mass, false) : XFAS_OK;
}

/* Takes each floating pocket's mean off its sources, and then what rounding left of it. */
static xfas_status balance_pockets(network_problem *problem, double *removed_mean)
{
    xfas_pieces *pieces = problem->pieces;
    xfas_field *means = vector(problem, XFAS_CORRECTION);
    for (int pass = 0; pass < 2; pass++) {
        double least, greatest;
        XFAS_TRY(measure_sources(problem, &(xfas_norms){0}));
        XFAS_TRY(xfas_tier_average_pockets(&pieces->tier, XFAS_CORRECTION));
        XFAS_TRY(xfas_field_range(means, &least, &greatest));
        if (pass == 0)
            *removed_mean = (greatest > -least ? greatest : least) * pieces->unit * problem->scale;
        XFAS_TRY(scale_by_mass(pieces, means));
        XFAS_TRY(
            combine(&pieces->inflow, pieces->network.unknowns, (xfas_combination){means, -pieces->unit, 1, 0}));
    }
    return XFAS_OK;
}

xfas_status xfas_pieces_centre(xfas_pieces *pieces, xfas_field *x)
{
    xfas_box box = pieces->network.unknowns;
    XFAS_TRY(combine(&pieces->vectors[XFAS_RESIDUAL], box, (xfas_combination){.x = x, .x_factor = 1}));
    XFAS_TRY(scale_by_mass(pieces, &pieces->vectors[XFAS_RESIDUAL]));
    XFAS_TRY(xfas_tier_average_pockets(&pieces->tier, XFAS_CORRECTION));
    XFAS_TRY(combine(x, box, (xfas_combination){&pieces->vectors[XFAS_CORRECTION], -1, 1, 0}));
    return xfas_field_wrap(x, 1);
}

const char *xfas_pieces_obstacle(const xfas_solver *solver)
{
    return solver->pieces == XFAS_OFF                                         ? "pieces = off"
           : solver->krylov == XFAS_KRYLOV_OFF                                ? "krylov = off"
           : solver->cycle == XFAS_CYCLE_W || solver->cycle == XFAS_CYCLE_FMG ? "cycle = w or fmg"
           : solver->levels != 0                                              ? "a limit on the levels"
           : !xfas_solver_is_tuned(solver)                                    ? "another ordering or variant"
           : solver->fused == XFAS_ON                                         ? "fused = on"
                                                                              : NULL;
}

static void begin(xfas_pieces *pieces, xfas_solver *solver)
{
    pieces->settings.sweeps = solver->sweeps;
    pieces->curvature = 0;
    pieces->unit = 1;
    solver->used_krylov = solver->used_pieces = true;
    solver->used_mixed = pieces->settings.precision != pieces->settings.device->precision;
}

/* Where a poor conductor lets little through, the fluxes are far smaller than the terms that the residual is
 * relative to. So it must also be small beside the greatest current, or beside what the poorest link would carry.
 */
static bool is_balanced(const network_problem *problem, const xfas_solver *solver, xfas_norms norms)
{
    double allowed = FLUX_ALLOWANCE * solver->tolerance;
    return problem->greatest <= allowed * problem->current ||
           norms.residual <= allowed * problem->pieces->least_share * solver->scale;
}

xfas_status xfas_pieces_solve(xfas_pieces *pieces, xfas_solver *solver, double scale, xfas_field *p,
                              const xfas_field *f, double *removed_mean)
{
    network_problem problem = {.pieces = pieces, .p = p, .f = f, .scale = scale};
    xfas_norms norms;
    begin(pieces, solver);
    *removed_mean = 0;
    if (xfas_pieces_is_singular(pieces)) {
        XFAS_TRY(balance_pockets(&problem, removed_mean));
        XFAS_TRY(xfas_pieces_centre(pieces, p));
    }
    if (!solver->stepping.active) {
        XFAS_TRY(measure_sources(&problem, &norms));
        solver->scale = norms.residual;
        if (isfinite(norms.size) && norms.residual <= 2 * xfas_real_epsilon(solver->device) * norms.size) {
            XFAS_TRY(xfas_field_set(p, pieces->network.unknowns, 0)); /* no source is left, so that is the answer */
            XFAS_TRY(xfas_field_wrap(p, 1));
            return xfas_solver_judge(solver, (xfas_norms){0});
        }
    }
    step_taken last = {.change = HUGE_VAL};
    for (double moved = 0;; moved = fmax(moved, last.change)) {
        XFAS_TRY(measure(&problem, p, &norms));
        if (solver->cycles < 0 && !solver->stepping.active && norms.residual <= solver->tolerance * solver->scale)
            XFAS_TRY(estimate_error(&problem, &last.change));
        norms.has_error = true;
        norms.is_balanced = solver->stepping.active || is_balanced(&problem, solver, norms);
        norms.error = last.change;
        norms.range = solver->stepping.active ? moved : norms.range;
        XFAS_TRY(xfas_solver_judge(solver, norms));
        if (solver->outcome != XFAS_UNSOLVED)
            break;
        XFAS_TRY(take_step(&problem, &last));
    }
    return xfas_pieces_is_singular(pieces) ? xfas_pieces_centre(pieces, p) : XFAS_OK;
}

/* From the residual, in a network whose masses are 1. */
static xfas_status remove_means(network_problem *problem, xfas_norms *norms)
{
    xfas_pieces *pieces = problem->pieces;
    xfas_field *residual = vector(problem, XFAS_RESIDUAL);
    xfas_totals totals;
    XFAS_TRY(xfas_tier_average_pockets(&pieces->tier, XFAS_CORRECTION));
    XFAS_TRY(combine(residual, pieces->network.unknowns,
                     (xfas_combination){vector(problem, XFAS_CORRECTION), -1, 1, 0}));
    XFAS_TRY(residual->ops->moments(residual, residual, &totals));
    norms->residual =
        problem->scale * pieces->unit * sqrt(xfas_grid_cell_volume(&pieces->network.grid) * totals.sum[1]);
    return XFAS_OK;
}

xfas_status xfas_pieces_solve_in_step(xfas_pieces *pieces, xfas_solver *solver, double scale, xfas_field *p,
                                      const xfas_field *f, bool removes_means)
{
    const xfas_grid *grid = &pieces->network.grid;
    double volume = xfas_grid_cell_volume(grid) * xfas_grid_cell_count(grid);
    network_problem problem = {.pieces = pieces,
                               .p = p,
                               .f = f,
                               .scale = scale,
                               .greatest = 100 * solver->tolerance * solver->stepping.scale / sqrt(volume) / scale};
    begin(pieces, solver);
    solver->scale = solver->stepping.scale;
    problem.plain = pieces->plain ? solver : NULL;
    for (double allowed = HUGE_VAL;; allowed *= SLOWEST_PLAIN_CYCLE) {
        xfas_norms norms;
        XFAS_TRY(measure(&problem, p, &norms));
        if (removes_means && xfas_pieces_is_singular(pieces))
            XFAS_TRY(remove_means(&problem, &norms));
        bool must_step =
            solver->cycles < 0 && !solver->stepping.guess_may_do && solver->scale > 0 && norms.residual > 0;
        XFAS_TRY(must_step ? xfas_solver_skip_guess(solver) : xfas_solver_judge(solver, norms));
        if (solver->outcome != XFAS_UNSOLVED)
            return XFAS_OK;
        if (pieces->tier.coarser && !(norms.residual <= allowed))
            problem.plain = NULL;
        allowed = fmin(allowed, 2 * norms.residual); /* one poor cycle is forgiven */
        XFAS_TRY(take_step(&problem, &(step_taken){0}));
    }
}

/* The power is above its true value by the energy of the error, which is the sum of all the gains still to come.
 * They are taken to fall as slowly as the last three did, and that sum is trebled. The latest gain comes first. */
static double gains_to_come(const double *gains)
{
    double ratio = gains[1] > 0 && gains[2] > 0 ? fmin(fmax(gains[0] / gains[1], gains[1] / gains[2]), 0.99) : 0.9;
    return 3 * gains[0] * fmax(0.1, ratio / (1 - ratio));
}

xfas_status xfas_pieces_solve_for_power(xfas_pieces *pieces, xfas_solver *solver, xfas_field *p, double *power)
{
    network_problem problem = {.pieces = pieces, .p = p, .scale = 1};
    step_taken last = {0};
    double gains[3] = {0, 0, 0};
    begin(pieces, solver);
    solver->scale = 1;
    XFAS_TRY(xfas_solver_judge(solver, (xfas_norms){.residual = 1, .size = 1}));
    for (double known = *power; solver->outcome == XFAS_UNSOLVED;) {
        XFAS_TRY(measure(&problem, p, &(xfas_norms){0}));
        XFAS_TRY(take_step(&problem, &last));
        gains[2] = gains[1];
        gains[1] = gains[0];
        gains[0] = fabs(last.gain);
        double excess = gains_to_come(gains);
        *power -= last.gain;
        /* Subtracting gains loses the digits of a power that has fallen far. */
        if (*power < known / 16 || excess <= solver->tolerance * *power) {
            XFAS_TRY(pieces->backend->dissipate(pieces, p, NULL, NULL, power));
            known = *power;
        }
        XFAS_TRY(xfas_solver_judge(solver, (xfas_norms){.residual = excess / *power, .size = 1}));
    }
    return XFAS_OK;
}
