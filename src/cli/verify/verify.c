/* xfas verify: published results, recomputed, with the expected figure beside the measured one. */
#include "cli/verify/verify.h"

#include "case/shipped.h"

#include <math.h>

typedef struct {
    const char *name, *table, *title;
    xfas_status (*run)(verifier *run);
} check_row;

static const check_row checks[] = {
    {"reference", NULL, "difference from the plain C path, in units of round-off", verify_reference},
    {"pieces", NULL, "jumps, pockets and images, against the plain C path", verify_pieces},
    {"models", NULL, "each model against an exact solution", verify_models},
    {"solids", NULL, "torque on a spinning ball, against the exact one", verify_solids},
    {"errors-2d", "meng2025_errors_2d", "error of the converged solution (Meng et al. 2025)", verify_errors_2d},
    {"errors-3d", "meng2025_errors_3d", "error of the converged solution (Meng et al. 2025)", verify_errors_3d},
    {"cycles", NULL, "cycles to a residual of 1e-9, or to round-off", verify_cycles},
    {"algebraic", NULL, "residual factor per cycle from a random guess, against the smallest grid's",
     verify_algebraic},
    {"orderings", "ordering_cycles", "cycles of the paper's method to 1e-9 at 256 x 256", verify_orderings},
    {"fmg", NULL, "error after one full-multigrid pass, against the converged one", verify_full_multigrid},
    {"cylinders", "perrins1979_cylinders", "conductivity of arrays of cylinders at 128 x 128 (Perrins et al. 1979)",
     verify_cylinders},
    {"spheres", "zick1982_spheres", "permeability of arrays of spheres at 32 x 32 x 32 (Zick & Homsy 1982)",
     verify_spheres},
    {"time-convergence", "meng2025_time_convergence",
     "errors of the projection schemes at t = 1 (Meng et al. 2025)", verify_time_convergence},
    {"automatic-step", NULL, "error of the same flow with the default scheme and automatic steps",
     verify_automatic_step}};

static void add_row(verifier *run, const char *what, const char *rule, double expected, double measured, bool holds)
{
    say(run->command, "  %-36s %11.4g %11.4g  %-10s %s\n", what, expected, measured, rule, holds ? "ok" : "FAILED");
    json_array_append_new(run->rows, json_pack("{ss ss so so ss sb}", "check", run->check, "case", what, "expected",
                                               xfas_json_number(expected), "measured", xfas_json_number(measured),
                                               "rule", rule, "passed", holds));
    ++*(holds ? &run->passed : &run->failed);
}

void expect_near(verifier *run, const char *what, double expected, double measured, double tolerance)
{
    char rule[32];
    snprintf(rule, sizeof rule, "within %g%%", 100 * tolerance);
    add_row(run, what, rule, expected, measured, fabs(measured - expected) <= tolerance * fabs(expected));
}

void expect_at_most(verifier *run, const char *what, double limit, double measured)
{
    add_row(run, what, "at most", limit, measured, measured <= limit);
}

void fail_row(verifier *run, const char *what, const char *reason)
{
    say(run->command, "  %-36s FAILED: %s\n", what, reason);
    json_array_append_new(run->rows, json_pack("{ss ss so sb}", "check", run->check, "case", what, "error",
                                               xfas_json_text(reason), "passed", false));
    run->failed++;
}

void skip_row(verifier *run, const char *what, const char *reason)
{
    say(run->command, "  %-36s skipped: %s\n", what, reason);
    json_array_append_new(run->rows, json_pack("{ss ss ss}", "check", run->check, "case", what, "skipped", reason));
    run->skipped++;
}

xfas_status skip_if_too_large(verifier *run, const char *what, xfas_status status)
{
    if (status != XFAS_ERROR_MEMORY)
        return status;
    skip_row(run, what, "does not fit in memory");
    return XFAS_OK;
}

static xfas_status run_check(verifier *run, const check_row *check)
{
    run->check = check->name;
    say(run->command, "\n%s: %s\n  %-36s %11s %11s\n", check->name, check->title, "", "expected", "measured");
    xfas_status status =
        check->table ? xfas_shipped_table(check->table, &run->table, &run->command->error) : XFAS_OK;
    if (status == XFAS_OK)
        status = check->run(run);
    xfas_array_close(&run->table);
    return status;
}

static xfas_status choose_checks(command_line *command, bool *chosen)
{
    for (int n = 0; n < XFAS_LENGTH(checks); n++)
        chosen[n] = command->word_count == 0;
    for (int word = 0; word < command->word_count; word++) {
        int n = 0;
        while (n < XFAS_LENGTH(checks) && strcmp(checks[n].name, command->words[word]) != 0)
            n++;
        if (n < XFAS_LENGTH(checks)) {
            chosen[n] = true;
            continue;
        }
        xfas_error_set(&command->error, "there is no check '%s'; choose from", command->words[word]);
        for (n = 0; n < XFAS_LENGTH(checks); n++)
            xfas_error_set(&command->error, "%s%s %s", command->error.message, n ? "," : "", checks[n].name);
        return XFAS_ERROR_INPUT;
    }
    return XFAS_OK;
}

static xfas_status run_checks(verifier *run)
{
    command_line *command = run->command;
    bool chosen[XFAS_LENGTH(checks)];
    XFAS_TRY(choose_checks(command, chosen));
    XFAS_TRY(xfas_device_open(command->device, command_precision(command), &run->device));
    const char *precision = xfas_precision_name(command_precision(command));
    say(command, "%s, %s precision\n", xfas_device_name(run->device), precision);
    const char *better = xfas_device_info_text(xfas_device_about(run->device), XFAS_INFO_PASSED_OVER);
    if (*better)
        say(command, "%s has no double precision; to verify it, add --precision single\n", better);
    for (int n = 0; n < XFAS_LENGTH(checks); n++)
        if (chosen[n])
            XFAS_TRY(run_check(run, &checks[n]));
    say(command, "\n%d passed, %d failed, %d skipped\n", run->passed, run->failed, run->skipped);
    command->result =
        json_pack("{ss so ss si si si sO}", "status",
                  run->failed   ? "failed"
                  : run->passed ? "passed"
                                : "skipped",
                  "device", xfas_json_text(xfas_device_name(run->device)), "precision", precision, "passed",
                  run->passed, "failed", run->failed, "skipped", run->skipped, "rows", run->rows);
    XFAS_CHECK(run->failed == 0, &command->error, XFAS_ERROR_SOLVE, "%d of the figures were not reproduced",
               run->failed);
    XFAS_CHECK(run->passed > 0, &command->error, XFAS_ERROR_SOLVE,
               "every row was skipped, so nothing was verified");
    return XFAS_OK;
}

xfas_status command_verify(command_line *command)
{
    verifier run = {.command = command, .rows = json_array()};
    xfas_status status = run_checks(&run);
    explained(command, run.device, status);
    json_decref(run.rows);
    xfas_device_destroy(run.device);
    return status;
}
