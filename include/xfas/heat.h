/* dp/dt = div(diffusivity grad p) + source, at cells. The field is "p"; the diagnostic "mean" is its mean.
 * Each step's solve lessens its own first residual by the tolerance, which is 1e-6 by default. The accuracy is 1e-3
 * by default, relative to the range of p. */
#ifndef XFAS_HEAT_H
#define XFAS_HEAT_H

#include <xfas/boundary.h>
#include <xfas/forcing.h>
#include <xfas/model.h>

XFAS_API xfas_status xfas_heat_create(const xfas_grid *grid, xfas_model **heat);

/* In time: 2, the default, or 1, which is backward Euler. */
XFAS_API xfas_status xfas_heat_set_order(xfas_model *heat, int order);

/* The scheme of order 2. */
typedef enum {
    XFAS_HEAT_DAMPED = 0, /* the default: two solves a step, and it does not ring with any step */
    XFAS_HEAT_CRANK_NICOLSON = 1
} xfas_heat_scheme;

XFAS_API xfas_status xfas_heat_set_scheme(xfas_model *heat, xfas_heat_scheme scheme);

/* A constant (1 by default), or a field as in xfas_elliptic_vary and xfas_elliptic_field. */
XFAS_API xfas_status xfas_heat_set_diffusivity(xfas_model *heat, double diffusivity);
XFAS_API xfas_status xfas_heat_vary_diffusivity(xfas_model *heat);
XFAS_API xfas_status xfas_heat_diffusivity_field(xfas_model *heat, xfas_field **field);

/* Both belong to the model; NULL if it is not a heat model. */
XFAS_API xfas_boundary *xfas_heat_boundary(xfas_model *heat);
XFAS_API xfas_forcing *xfas_heat_source(xfas_model *heat);

#endif
