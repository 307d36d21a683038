/* The scalar operator's kernels against the reference, which shares no arithmetic with them; and the kernels that
 * move data, against what they were given. */
#include "cli/verify/trial.h"

#include <math.h>

enum {
    PERIODIC = 1,
    FIELDS = 2,
    JUMPS = 4,
    SINH_TERM = 8,
    USERS_TERM = 16,
    FULL_MULTIGRID = 32,
    FUSED = 64,
    MIXED = 128,
    ON_FACES = 256
};

static double wavy(const kernel_trial *trial, const double *x)
{
    (void)trial;
    return sin(5 * x[0] + 1) * cos(7 * x[1]) + x[2] * sin(90 * x[0] * x[1]);
}

static double coefficient(const kernel_trial *trial, const double *x)
{
    return trial->variant & JUMPS ? (wavy(trial, x) > 0.3 ? 30 : 1) : 3 + wavy(trial, x);
}

static xfas_status fill_part(const kernel_trial *trial, xfas_elliptic *problem, xfas_elliptic_part part,
                             trial_function function)
{
    xfas_field *field;
    XFAS_TRY(xfas_elliptic_field(problem, part, &field));
    return trial_fill(trial, field, function);
}

static xfas_status describe(const kernel_trial *trial, xfas_elliptic *problem, bool on_device)
{
    int with = trial->variant;
    xfas_boundary *sides = xfas_elliptic_boundary(problem);
    XFAS_TRY(xfas_boundary_set_robin(sides, XFAS_XMIN, 1, 0.2, 0.5));
    for (int axis = 1; axis < trial->dimensions && (with & PERIODIC); axis++)
        XFAS_TRY(xfas_boundary_set_periodic(sides, (xfas_side)(2 * axis)));
    XFAS_TRY(xfas_elliptic_set_a(problem, 1));
    XFAS_TRY(fill_part(trial, problem, XFAS_SOURCE, wavy));
    if (with & FIELDS)
        XFAS_TRY(fill_part(trial, problem, XFAS_A, coefficient));
    if (with & (FIELDS | JUMPS))
        XFAS_TRY(fill_part(trial, problem, XFAS_B, coefficient));
    if ((with & USERS_TERM) && on_device)
        return xfas_elliptic_set_nonlinear_source(problem, "p * p * p", "3 * p * p", 20);
    return xfas_elliptic_set_nonlinear(problem,
                                       with & SINH_TERM    ? XFAS_SINH
                                       : with & USERS_TERM ? XFAS_CUBIC
                                                           : XFAS_LINEAR,
                                       20);
}

/* Two cycles show a fault that converging would mend. Mixed cycles are others than the reference's, so they
 * converge. A user's term keeps more coarse cells than a built-in one, unless both have few levels. */
static xfas_status solve(const kernel_trial *trial, xfas_elliptic *problem, bool on_device)
{
    int with = trial->variant;
    xfas_solver *solver = xfas_elliptic_solver(problem);
    XFAS_TRY(xfas_solver_set_cycle(solver, with & FULL_MULTIGRID ? XFAS_CYCLE_FMG : XFAS_CYCLE_V));
    XFAS_TRY(xfas_solver_set_mixed(solver, (with & MIXED) && on_device ? XFAS_ON : XFAS_OFF));
    XFAS_TRY(xfas_solver_set_fused(solver, with & FUSED ? XFAS_ON : XFAS_OFF));
    XFAS_TRY(xfas_solver_set_pieces(solver, XFAS_OFF));
    XFAS_TRY(xfas_solver_set_levels(solver, with & USERS_TERM ? 3 : 0));
    XFAS_TRY(xfas_solver_set_tolerance(solver, 0));
    XFAS_TRY(xfas_solver_set_max_cycles(solver, with & MIXED ? 14 : 2));
    xfas_status status = xfas_elliptic_solve(problem);
    return xfas_solver_outcome(solver) == XFAS_MAX_CYCLES ? XFAS_OK : status;
}

static xfas_status read_block(xfas_block *block, void *field)
{
    return xfas_field_read_block(field, block->first, block->count, block->values);
}

static xfas_status solve_both(kernel_trial *trial, xfas_field **answers)
{
    const int *cells = trial->dimensions == 2 ? (int[]){397, 260} : (int[]){45, 40, 60};
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(
            xfas_grid_create(n ? trial->reference : trial->device, trial->dimensions, cells, &trial->grids[n]));
        XFAS_TRY(xfas_elliptic_create(trial->grids[n], trial->variant & ON_FACES ? XFAS_X_FACES : XFAS_CELLS,
                                      &trial->problems[n]));
        XFAS_TRY(describe(trial, trial->problems[n], n == 0));
        XFAS_TRY(solve(trial, trial->problems[n], n == 0));
        XFAS_TRY(xfas_elliptic_field(trial->problems[n], XFAS_SOLUTION, &answers[n]));
    }
    return XFAS_OK;
}

static xfas_status report_difference(kernel_trial *trial, xfas_field **fields, double allowed)
{
    double distance, least, greatest;
    XFAS_TRY(xfas_field_distance(fields[0], read_block, fields[1], false, &distance, &trial->run->command->error));
    XFAS_TRY(xfas_field_range(fields[1], &least, &greatest));
    expect_at_most(trial->run, trial->name.text, allowed, distance / fmax(-least, greatest) / trial_epsilon(trial));
    return XFAS_OK;
}

static xfas_status against_reference(kernel_trial *trial)
{
    xfas_field *answers[2];
    if ((trial->variant & MIXED) && xfas_device_precision(trial->device) == XFAS_SINGLE)
        return XFAS_OK;
    XFAS_TRY(solve_both(trial, answers));
    return report_difference(trial, answers, trial->variant & JUMPS ? 1000 : 100);
}

/* A field of 2 MiB or more is cleared by a kernel. The triad has no answer, and must only run. */
static xfas_status move_rows(kernel_trial *trial)
{
    xfas_field *fields[2];
    double seconds, least, greatest;
    XFAS_TRY(xfas_device_time_triad(trial->device, 1 << 20, &seconds));
    XFAS_TRY(trial_grid(trial, trial->dimensions == 2 ? (int[]){1001, 600, 1} : (int[]){101, 80, 70}, 0.001));
    XFAS_TRY(xfas_elliptic_create(trial->grids[0], XFAS_CELLS, &trial->problems[0]));
    XFAS_TRY(xfas_elliptic_field(trial->problems[0], XFAS_SOLUTION, &fields[0]));
    XFAS_TRY(xfas_field_range(fields[0], &least, &greatest));
    XFAS_CHECK(least == 0 && greatest == 0, &trial->run->command->error, XFAS_ERROR_DEVICE,
               "a new field is not 0 on this device");
    XFAS_TRY(fill_part(trial, trial->problems[0], XFAS_SOURCE, wavy));
    XFAS_TRY(xfas_elliptic_field(trial->problems[0], XFAS_SOURCE, &fields[1]));
    XFAS_TRY(xfas_field_copy_as_message(fields[1], fields[0]));
    return report_difference(trial, fields, 0);
}

static xfas_status evaluate_block(xfas_block *block, void *unused)
{
    (void)unused;
    return xfas_grid_evaluate(block->grid, block->centring, "sin(5 * x + t) * cos(7 * y) + z * sin(90 * x * y)", 1,
                              block->first, block->count, block->values);
}

static xfas_status evaluate_formula(kernel_trial *trial)
{
    xfas_field *field;
    double distance;
    if (!xfas_device_info_number(xfas_device_about(trial->device), XFAS_INFO_HAS_DOUBLE))
        return XFAS_OK; /* the host evaluates formulas then */
    XFAS_TRY(trial_grid(trial, (int[]){37, 20, 9}, 0.01));
    XFAS_TRY(xfas_elliptic_create(trial->grids[0], XFAS_Y_FACES, &trial->problems[0]));
    XFAS_TRY(xfas_elliptic_field(trial->problems[0], XFAS_SOURCE, &field));
    XFAS_TRY(xfas_fill_blocks(field, evaluate_block, NULL, &trial->run->command->error));
    XFAS_TRY(trial_distance(trial, field, wavy, &distance));
    expect_at_most(trial->run, trial->name.text, 10, distance / trial_epsilon(trial));
    return XFAS_OK;
}

xfas_status verify_reference(verifier *run)
{
    static const trial_row rows[] = {{"constants", against_reference, PERIODIC},
                                     {"fused sweeps", against_reference, FUSED | PERIODIC},
                                     {"faces, fmg", against_reference, ON_FACES | FULL_MULTIGRID},
                                     {"fields, fused", against_reference, FIELDS | FUSED},
                                     {"fields, mixed", against_reference, FIELDS | MIXED | FUSED | PERIODIC},
                                     {"jumps, CG", against_reference, JUMPS},
                                     {"sinh", against_reference, SINH_TERM | FIELDS | PERIODIC},
                                     {"user's term", against_reference, USERS_TERM},
                                     {"rows for ranks", move_rows, 0},
                                     {"formula", evaluate_formula, 0}};
    return run_trials(run, rows, XFAS_LENGTH(rows));
}
