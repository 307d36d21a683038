/* Small problems that between them launch every kernel. Each runs in 2D and 3D, and in both precisions. */
#ifndef XFAS_CLI_VERIFY_TRIAL_H
#define XFAS_CLI_VERIFY_TRIAL_H

#include "base/sizes.h"
#include "cli/verify/verify.h"
#include "io/blocks.h"

/* One such problem. What it makes is destroyed after it. */
typedef struct {
    verifier *run;
    xfas_device *device, *reference;
    int dimensions, variant;
    xfas_label name;
    xfas_grid *grids[2];
    xfas_elliptic *problems[2];
    xfas_medium *media[2];
    xfas_model *model;
} kernel_trial;

typedef struct {
    const char *name;
    xfas_status (*run)(kernel_trial *trial);
    int variant;
} trial_row;

xfas_status run_trials(verifier *run, const trial_row *rows, int count);

double trial_epsilon(const kernel_trial *trial);

/* Makes grids[0] on the device, with square cells of this spacing. */
xfas_status trial_grid(kernel_trial *trial, const int *cells, double spacing);

typedef double (*trial_function)(const kernel_trial *trial, const double *position);
xfas_status trial_fill(const kernel_trial *trial, xfas_field *field, trial_function function);
/* The root mean square of field - function. */
xfas_status trial_distance(const kernel_trial *trial, const xfas_field *field, trial_function function,
                           double *distance);

#endif
