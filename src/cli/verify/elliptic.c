/* The checks of the elliptic solver. */
#include "base/sizes.h"
#include "case/shipped.h"
#include "cli/verify/published.h"
#include "cli/verify/verify.h"

#include <math.h>
#include <stdlib.h>

#define QUICK_CELLS 5e6
#define PAPER_RESIDUAL 1e-9

typedef struct {
    grid_shape shape;
    bool algebraic, symmetric;
    xfas_variant variant;
    xfas_ordering ordering;
    xfas_cycle cycle;
    int max_cycles; /* 0 to converge */
} trial;

typedef struct {
    xfas_outcome outcome;
    int cycles;
    double error, factor; /* factor: per cycle, after the first */
} trial_result;

static bool is_single(const verifier *run)
{
    return xfas_device_precision(run->device) == XFAS_SINGLE;
}

static xfas_label name_of(grid_shape shape)
{
    return xfas_label_shape(shape.dimensions, shape.cells);
}

static xfas_status solve_trial(verifier *run, trial asked, published_test *test, trial_result *result)
{
    XFAS_TRY(published_create(run->device, asked.shape, asked.algebraic, test, &run->command->error));
    XFAS_TRY(xfas_solver_set_variant(test->solver, asked.variant));
    XFAS_TRY(xfas_solver_set_ordering(test->solver, asked.ordering));
    XFAS_TRY(xfas_solver_set_symmetric(test->solver, asked.symmetric));
    XFAS_TRY(xfas_solver_set_cycle(test->solver, asked.cycle));
    XFAS_TRY(published_solve(test, 0, PAPER_RESIDUAL, asked.max_cycles ? asked.max_cycles : 100));
    result->outcome = xfas_solver_outcome(test->solver);
    result->cycles = xfas_solver_cycles(test->solver);
    result->factor =
        pow(xfas_solver_residual(test->solver) / xfas_solver_history(test->solver, 1), 1.0 / (result->cycles - 1));
    return published_error(test, &result->error);
}

static xfas_status run_trial(verifier *run, trial asked, trial_result *result)
{
    published_test test;
    xfas_status status = solve_trial(run, asked, &test, result);
    published_release(&test);
    return status;
}

static xfas_status verify_errors(verifier *run, int dimensions)
{
    for (int row = 0; row < run->table.shape[0]; row++) {
        grid_shape shape = cube_of(dimensions, (int)xfas_table_entry(&run->table, row, 0));
        double expected = xfas_table_entry(&run->table, row, 1);
        if (cell_count(shape) > QUICK_CELLS && !run->command->full)
            continue;
        if (is_single(run) && expected < 2e-6) {
            skip_row(run, name_of(shape).text, "below the reach of single precision");
            continue;
        }
        trial_result result;
        xfas_status status = run_trial(run, (trial){.shape = shape}, &result);
        XFAS_TRY(skip_if_too_large(run, name_of(shape).text, status));
        if (status == XFAS_OK)
            expect_near(run, name_of(shape).text, expected, result.error, 0.01);
    }
    return XFAS_OK;
}

xfas_status verify_errors_2d(verifier *run)
{
    return verify_errors(run, 2);
}

xfas_status verify_errors_3d(verifier *run)
{
    return verify_errors(run, 3);
}

xfas_status verify_cycles(verifier *run)
{
    const grid_shape shapes[] = {cube_of(2, 1024), cube_of(3, 128), cube_of(2, 8192)};
    for (int n = 0; n < (run->command->full ? 6 : 4); n++) {
        trial asked = {.shape = shapes[n / 2], .variant = (xfas_variant)(n % 2)};
        trial_result result = {0};
        xfas_status status = run_trial(run, asked, &result);
        char what[128];
        snprintf(what, sizeof what, "%s, %s, %s", name_of(asked.shape).text, n % 2 ? "paper" : "tuned",
                 xfas_outcome_name(result.outcome));
        XFAS_TRY(skip_if_too_large(run, what, status));
        xfas_outcome expected = n >= 4 || is_single(run) ? XFAS_ROUNDOFF : XFAS_CONVERGED;
        if (status == XFAS_OK)
            /* Telling the floor from slow progress may take three more cycles. */
            expect_at_most(run, what, n >= 4 ? 14 : 11, result.outcome == expected ? result.cycles : HUGE_VAL);
    }
    return XFAS_OK;
}

xfas_status verify_algebraic(verifier *run)
{
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        double smallest = 0, limit = run->command->full ? 16 * QUICK_CELLS : QUICK_CELLS;
        for (int cells = dimensions == 2 ? 128 : 32; cell_count(cube_of(dimensions, cells)) <= limit; cells *= 2) {
            trial asked = {
                .shape = cube_of(dimensions, cells), .algebraic = true, .max_cycles = is_single(run) ? 3 : 6};
            trial_result result;
            xfas_status status = run_trial(run, asked, &result);
            XFAS_TRY(skip_if_too_large(run, name_of(asked.shape).text, status));
            if (status != XFAS_OK)
                break;
            if (smallest == 0)
                expect_at_most(run, name_of(asked.shape).text, 0.07, smallest = result.factor);
            else
                expect_near(run, name_of(asked.shape).text, smallest, result.factor, 0.2);
        }
    }
    return XFAS_OK;
}

xfas_status verify_orderings(verifier *run)
{
    if (is_single(run)) {
        skip_row(run, "all six", "a residual of 1e-9 needs double precision");
        return XFAS_OK;
    }
    for (int row = 0; row < run->table.shape[0]; row++) {
        trial asked = {.shape = cube_of(2, 256),
                       .variant = XFAS_VARIANT_PAPER,
                       .ordering = (xfas_ordering)xfas_table_entry(&run->table, row, 0),
                       .symmetric = xfas_table_entry(&run->table, row, 1) != 0};
        trial_result result;
        XFAS_TRY(run_trial(run, asked, &result));
        char what[32];
        snprintf(what, sizeof what, "%c, 1234-%s", "XUZ"[asked.ordering], asked.symmetric ? "4321" : "1234");
        /* No two counts are within 8% of each other, so this settles the ranking too. */
        expect_near(run, what, xfas_table_entry(&run->table, row, 2), result.cycles, 0.04);
    }
    return XFAS_OK;
}

xfas_status verify_full_multigrid(verifier *run)
{
    const grid_shape shapes[] = {cube_of(2, 1024), cube_of(3, 64), cube_of(3, 128)};
    for (int n = 0; n < XFAS_LENGTH(shapes); n++) {
        trial_result converged, one_pass;
        XFAS_TRY(run_trial(run, (trial){.shape = shapes[n]}, &converged));
        XFAS_TRY(run_trial(run, (trial){.shape = shapes[n], .cycle = XFAS_CYCLE_FMG, .max_cycles = 1}, &one_pass));
        expect_near(run, name_of(shapes[n]).text, converged.error, one_pass.error, 0.1);
    }
    return XFAS_OK;
}
