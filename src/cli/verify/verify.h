/* The checks of xfas verify. */
#ifndef XFAS_CLI_VERIFY_VERIFY_H
#define XFAS_CLI_VERIFY_VERIFY_H

#include "cli/command.h"
#include "io/arrays/array.h"

typedef struct {
    command_line *command;
    xfas_device *device;
    const char *check; /* the one that is running */
    xfas_array table;  /* its published figures */
    json_t *rows;
    int passed, failed, skipped;
} verifier;

/* Each prints a row and counts it. `tolerance` is relative. */
void expect_near(verifier *run, const char *what, double expected, double measured, double tolerance);
void expect_at_most(verifier *run, const char *what, double limit, double measured);
void fail_row(verifier *run, const char *what, const char *reason);
void skip_row(verifier *run, const char *what, const char *reason);

/* Turns a grid that does not fit into a skipped row. */
xfas_status skip_if_too_large(verifier *run, const char *what, xfas_status status);

xfas_status verify_errors_2d(verifier *run);
xfas_status verify_errors_3d(verifier *run);
xfas_status verify_cycles(verifier *run);
xfas_status verify_algebraic(verifier *run);
xfas_status verify_orderings(verifier *run);
xfas_status verify_full_multigrid(verifier *run);
xfas_status verify_reference(verifier *run);
xfas_status verify_pieces(verifier *run);
xfas_status verify_solids(verifier *run);
xfas_status verify_spheres(verifier *run);
xfas_status verify_cylinders(verifier *run);
xfas_status verify_models(verifier *run);
xfas_status verify_time_convergence(verifier *run);
xfas_status verify_automatic_step(verifier *run);

#endif
