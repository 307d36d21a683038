/* The networks that a Stokes solve inverts roughly. In their units a plain link along the finest axis is 1. */
#ifndef XFAS_MODELS_FLOW_STOKES_NETWORKS_H
#define XFAS_MODELS_FLOW_STOKES_NETWORKS_H

#include "models/flow/openings.h"

/* drag - lap for component c, with 0 on the walls and in the solid. `openings` is NULL while memory is counted. */
xfas_status xfas_viscous_network(const xfas_flow *flow, const xfas_openings *openings, int c,
                                 xfas_pieces **created);

/* -div(K grad) for the pressure, where K is a field on the faces, in units of the least spacing squared. */
xfas_status xfas_darcy_network(const xfas_flow *flow, const xfas_openings *openings,
                               const xfas_velocity *permeability, xfas_pieces **created);

#endif
