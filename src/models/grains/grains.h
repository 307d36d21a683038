/* The grain-growth model behind the public handle. Orientations lie in stacks of equal size, one buffer each. The
 * stacks take turns on one workspace and one operator. */
#ifndef XFAS_MODELS_GRAINS_GRAINS_H
#define XFAS_MODELS_GRAINS_GRAINS_H

#include "grid/regions.h"
#include "models/model.h"
#include "multigrid/scalar/scalar.h"

typedef struct {
    char name[16];
    xfas_field field; /* a window on its stack */
} xfas_orientation;

typedef struct {
    xfas_model model;
    xfas_solver solver;
    xfas_boundary boundary;
    double mobility, alpha, beta, gamma, kappa;

    int count, members, stack_count; /* the last stack is filled up with orientations that stay 0 */
    xfas_orientation *orientations;
    xfas_field *stacks;
    xfas_field change, source;
    xfas_field squares, next_squares, strongest, orientation;
    xfas_scalar *diffusion;
    xfas_program *program;
    xfas_regions regions;

    double energy, grains, mean_radius, greatest_squares;
} xfas_grains;

/* grains.c */
xfas_status xfas_grains_prepare(xfas_grains *grains);

/* step.c */
xfas_status xfas_grains_begin(xfas_model *model, bool fresh);
double xfas_grains_own_time(const xfas_model *model);
xfas_status xfas_grains_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits);
xfas_status xfas_grains_step(xfas_model *model, double dt, xfas_step_report *report);

#endif
