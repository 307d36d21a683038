/* Incompressible flow:  du/dt + u . grad u + grad p = viscosity lap u + force,  div u = 0.
 * The fields are "u", "v" and in 3D "w" on their faces, and "p" at cells. The diagnostics are "kinetic_energy" (the
 * volume mean of |u|^2 / 2), "max_divergence", "max_speed" (of any one component), "cfl" and "pressure_cycles".
 * With U the greatest speed and L the box's shortest length, a step leaves a root-mean-square divergence of at most
 * tolerance * U / L; the default tolerance is 1e-5. The accuracy is relative to U, and 5e-3 by default.
 * Needs an OpenCL device. */
#ifndef XFAS_FLOW_H
#define XFAS_FLOW_H

#include <xfas/boundary.h>
#include <xfas/forcing.h>
#include <xfas/model.h>

typedef enum {
    XFAS_FLOW_WALL = 0, /* no slip; it may move in its own plane */
    XFAS_FLOW_SLIP = 1,
    XFAS_FLOW_INFLOW = 2,  /* a given velocity */
    XFAS_FLOW_OUTFLOW = 3, /* p = 0 and du/dn = 0 */
    XFAS_FLOW_PERIODIC = 4
} xfas_flow_side;

typedef enum {
    XFAS_STORAGE_LEAN = 0,
    XFAS_STORAGE_CLASSICAL = 1
} xfas_storage;
typedef enum {
    XFAS_CONVECTION_WENO3 = 0,
    XFAS_CONVECTION_CENTRAL = 1
} xfas_convection;

typedef enum {
    XFAS_FLOW_DAMPED = 0, /* the paper's scheme, but changed in steps long enough for its viscous term to ring */
    XFAS_FLOW_PAPER = 1
} xfas_flow_scheme;

/* It starts at rest between fixed walls, with viscosity 1, the damped scheme of second order, lean storage and
 * WENO3. */
XFAS_API xfas_status xfas_flow_create(const xfas_grid *grid, xfas_model **flow);

XFAS_API xfas_status xfas_flow_set_viscosity(xfas_model *flow, double viscosity); /* kinematic; may be 0 */
XFAS_API xfas_status xfas_flow_set_order(xfas_model *flow, int order);            /* in time: 1 or 2 */
XFAS_API xfas_status xfas_flow_set_scheme(xfas_model *flow, xfas_flow_scheme scheme);
XFAS_API xfas_status xfas_flow_set_storage(xfas_model *flow, xfas_storage storage);
XFAS_API xfas_status xfas_flow_set_convection(xfas_model *flow, xfas_convection convection);

/* `velocity` has one entry per dimension, for a wall or an inflow; NULL stands for zeros. */
XFAS_API xfas_status xfas_flow_set_side(xfas_model *flow, xfas_side side, xfas_flow_side kind,
                                        const double *velocity);

/* Lets one component vary over a wall or an inflow. The array is laid out as for xfas_boundary_set_values, with
 * the shape of that component. In a box with no outflow, a net flux that comes from sampling these profiles is
 * taken off them; the number "flux_correction" is its share of all the flux. */
XFAS_API xfas_status xfas_flow_set_side_values(xfas_model *flow, xfas_side side, int component,
                                               const double *values);

/* One component of the force per unit mass; NULL if there is no such component. */
XFAS_API xfas_forcing *xfas_flow_force(xfas_model *flow, int component);

#endif
