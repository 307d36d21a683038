/* The permeability of a sample's pores along an axis, from the Stokes flow between two faces at fixed pressures. */
#ifndef XFAS_RUN_PERMEABILITY_H
#define XFAS_RUN_PERMEABILITY_H

#include "run/setup/sample.h"

/* The caller destroys the flow, even after a failure. */
xfas_status xfas_permeability_describe(const sample_setup *sample, int axis, xfas_model **flow);
xfas_status xfas_permeability_solve(const sample_setup *sample, int axis, xfas_model *flow, double *permeability,
                                    double *error);

#endif
