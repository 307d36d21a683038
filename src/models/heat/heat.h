/* The heat model behind the public handle. */
#ifndef XFAS_MODELS_HEAT_HEAT_H
#define XFAS_MODELS_HEAT_HEAT_H

#include "models/elliptic/elliptic.h"
#include "models/forcing.h"
#include "models/model.h"

typedef struct {
    xfas_model model;
    xfas_elliptic *problem;
    xfas_forcing source;
    xfas_field before; /* p before the step, or before its latest part */
    int order;
    xfas_heat_scheme scheme;
    double mean, least, greatest;
    double fluxes[XFAS_FLUXES], fluxes_before[XFAS_FLUXES];
    double flux_roundoff;
    double found_rough; /* whether the solver has changed its cycle for this diffusivity */
} xfas_heat;

static inline xfas_field *xfas_heat_part(const xfas_heat *heat, xfas_elliptic_part which)
{
    return &heat->problem->parts[which].field;
}

/* step.c */
xfas_status xfas_heat_begin(xfas_model *model, bool fresh);
xfas_status xfas_heat_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits);
xfas_status xfas_heat_step(xfas_model *model, double dt, xfas_step_report *report);
xfas_status xfas_heat_undo(xfas_model *model);
double xfas_heat_own_time(const xfas_model *model);
xfas_status xfas_heat_input_effect(xfas_model *model, double time, double duration, double *effect);

#endif
