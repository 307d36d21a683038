/* capacity dp/dt = div(conductivity grad p) + source, at cells. With the default capacity of 1, the conductivity is
 * a diffusivity. The field is "p". The diagnostic "mean" is its mean outside any solid, weighted by the capacity;
 * "flux_xmin" to "flux_zmax" and "flux_solid" are as xfas_elliptic_flux and xfas_elliptic_solid_flux.
 * Each step's solve lessens its own first residual by the tolerance, which is 1e-6 by default. The accuracy is 1e-3
 * by default, relative to the range of p. */
#ifndef XFAS_HEAT_H
#define XFAS_HEAT_H

#include <xfas/boundary.h>
#include <xfas/forcing.h>
#include <xfas/model.h>
#include <xfas/solid.h>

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

typedef enum {
    XFAS_CONDUCTIVITY = 0,   /* the same thing as the diffusivity above; a field may hold 0, which insulates */
    XFAS_CONDUCTIVITY_X = 1, /* each of these, once it is set or asked for, replaces that across its axis */
    XFAS_CONDUCTIVITY_Y = 2,
    XFAS_CONDUCTIVITY_Z = 3,
    XFAS_CAPACITY = 4 /* positive */
} xfas_heat_coefficient;

/* The same three calls for any coefficient. */
XFAS_API xfas_status xfas_heat_set_coefficient(xfas_model *heat, xfas_heat_coefficient which, double value);
XFAS_API xfas_status xfas_heat_vary_coefficient(xfas_model *heat, xfas_heat_coefficient which);
XFAS_API xfas_status xfas_heat_coefficient_field(xfas_model *heat, xfas_heat_coefficient which, xfas_field **field);

/* These belong to the model; NULL if it is not a heat model. Within an insulated solid, p keeps its first values.
 */
XFAS_API xfas_solid *xfas_heat_solid(xfas_model *heat);
XFAS_API xfas_boundary *xfas_heat_boundary(xfas_model *heat);
XFAS_API xfas_forcing *xfas_heat_source(xfas_model *heat);

#endif
