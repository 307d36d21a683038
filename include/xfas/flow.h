/* Incompressible flow:  du/dt + u . grad u + grad p = viscosity lap u + force,  div u = 0.
 * The fields are "u", "v" and in 3D "w" on their faces, and "p" at cells. The diagnostics are "kinetic_energy" (the
 * volume mean of |u|^2 / 2), "max_divergence", "max_speed" (of any one component), "cfl", "pressure_cycles", and
 * "mean_u" to "mean_w" over the whole box. With a solid there are also the field "solid", and "force_x" to
 * "torque_z" on it, per unit density, and in 2D per unit depth. With U the greatest speed and L the box's shortest
 * length, a step leaves a root-mean-square divergence of at most tolerance * U / L; the default tolerance is 1e-5.
 * The accuracy is relative to U, and 5e-3 by default. Needs an OpenCL device. */
#ifndef XFAS_FLOW_H
#define XFAS_FLOW_H

#include <xfas/boundary.h>
#include <xfas/forcing.h>
#include <xfas/model.h>
#include <xfas/solid.h>

typedef enum {
    XFAS_FLOW_WALL = 0, /* no slip; it may move in its own plane */
    XFAS_FLOW_SLIP = 1,
    XFAS_FLOW_INFLOW = 2,  /* a given velocity */
    XFAS_FLOW_OUTFLOW = 3, /* p is given, at first as 0, and du/dn = 0; fluid may enter too */
    XFAS_FLOW_PERIODIC = 4
} xfas_flow_side;

/* Automatic storage is decided when a field is first asked for, and may then add "p_increment" to the state. That
 * is only a guess for the next solve: a state that lacks it goes on as well, but not bit for bit. */
typedef enum {
    XFAS_STORAGE_LEAN = 0,
    XFAS_STORAGE_CLASSICAL = 1,
    XFAS_STORAGE_AUTO = 2 /* four more fields than lean, for quicker steps, if they fit in 80% of the device */
} xfas_storage;
typedef enum {
    XFAS_CONVECTION_WENO3 = 0,
    XFAS_CONVECTION_CENTRAL = 1
} xfas_convection;

typedef enum {
    XFAS_FLOW_DAMPED = 0, /* the paper's scheme, but changed in steps long enough for its viscous term to ring */
    XFAS_FLOW_PAPER = 1
} xfas_flow_scheme;

typedef enum {
    XFAS_NAVIER_STOKES = 0,
    XFAS_STOKES = 1 /* steady, and without convection */
} xfas_flow_equations;

/* It starts at rest between fixed walls, with viscosity 1, the damped scheme of second order, automatic storage
 * and WENO3. */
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

/* The pressure of an outflow: one for the side, or an array that is laid out as for xfas_boundary_set_values. */
XFAS_API xfas_status xfas_flow_set_side_pressure(xfas_model *flow, xfas_side side, double pressure);
XFAS_API xfas_status xfas_flow_set_side_pressures(xfas_model *flow, xfas_side side, const double *pressures);

/* The solid, at whose surface nothing slips, and one component of its velocity; NULL if there is no such. That
 * velocity is a field that must be smooth across the surface. The shape stays put. */
XFAS_API xfas_solid *xfas_flow_solid(xfas_model *flow);
XFAS_API xfas_forcing *xfas_flow_solid_velocity(xfas_model *flow, int component);
/* The point that the torque is about; NULL for the solid's centroid, which is the default. */
XFAS_API xfas_status xfas_flow_set_torque_centre(xfas_model *flow, const double *centre);

/* Adds the fields "u_average" to "p_average", which hold the means over time from this one on. The number
 * "averaged_time" tells how long that has been. */
XFAS_API xfas_status xfas_flow_set_averaging(xfas_model *flow, double from);

/* A Stokes flow is started, and then solved in place of stepping, from its velocity as the guess. The solver's
 * residuals are estimates of the root-mean-square error in the velocity, and its scale is the size of that
 * velocity. */
XFAS_API xfas_status xfas_flow_set_equations(xfas_model *flow, xfas_flow_equations equations);
XFAS_API xfas_status xfas_flow_solve(xfas_model *flow);

/* One component of the force per unit mass; NULL if there is no such component. */
XFAS_API xfas_forcing *xfas_flow_force(xfas_model *flow, int component);

#endif
