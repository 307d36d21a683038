/* A scalar q that a flow carries, such as heat or a dye:  dq/dt + div(u q) = diffusivity lap q + source.
 * With NAME for its name, the flow gains the field NAME at cells, and the diagnostics NAME_integral (outside any
 * solid), NAME_least, NAME_greatest, and NAME_flux_xmin to NAME_flux_zmax and NAME_flux_solid: what is carried and
 * conducted into the fluid there. The flow's "max_rate" then covers q too. */
#ifndef XFAS_CARRIED_H
#define XFAS_CARRIED_H

#include <xfas/boundary.h>
#include <xfas/forcing.h>
#include <xfas/model.h>

typedef struct xfas_carried xfas_carried;

/* Before any field is asked for. The name has up to 31 letters, digits and underscores. The scalar belongs to the
 * flow. It starts at 0, and with no diffusivity, source or buoyancy. */
XFAS_API xfas_status xfas_flow_add_scalar(xfas_model *flow, const char *name, xfas_carried **scalar);

XFAS_API xfas_status xfas_carried_set_diffusivity(xfas_carried *scalar, double diffusivity);
/* The force per unit mass and per unit of q, with an entry for each axis. */
XFAS_API xfas_status xfas_carried_set_buoyancy(xfas_carried *scalar, const double *buoyancy);
XFAS_API xfas_forcing *xfas_carried_source(xfas_carried *scalar);

/* Its sides start with dq/dn = 0, and are periodic where the flow's are. Fluid that enters has the value of q on
 * the side, so an inflow usually wants a Dirichlet one. */
XFAS_API xfas_boundary *xfas_carried_boundary(xfas_carried *scalar);

/* The flow's solid insulates, unless it holds q at a value. */
XFAS_API xfas_status xfas_carried_set_held(xfas_carried *scalar, int is_held);
XFAS_API xfas_forcing *xfas_carried_solid_value(xfas_carried *scalar);

#endif
