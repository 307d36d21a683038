/* Two fluids with a diffuse interface, at second order in time. Any consistent units will do. Needs an OpenCL
 * device.
 *
 * The fields are "c" (1 in the lighter fluid and 0 in the heavier; 1 in the inner one if they weigh the same), the
 * velocity "u", "v", "w", and "mu". The pressure "p" is derived, to be read. The diagnostics are the inner fluid's
 * "volume", "centroid_height" and "rise_velocity" (against gravity, or else along the last axis), "circularity" in
 * 2D or "sphericity" in 3D, "bubbles", and "centroid_x" and so on; the totals "mass", "c_integral", "energy" and
 * "kinetic_energy"; and "max_speed", "cfl" and "pressure_cycles" as for flow. */
#ifndef XFAS_TWO_PHASE_H
#define XFAS_TWO_PHASE_H

#include <xfas/flow.h>

/* It starts at rest between fixed walls, without gravity, and with densities, viscosities and tension of 1. */
XFAS_API xfas_status xfas_two_phase_create(const xfas_grid *grid, xfas_model **model);

typedef enum {
    XFAS_INTERFACE_CAHN_HILLIARD, /* the quasi-incompressible model of Meng et al. (2025), and the default */
    XFAS_INTERFACE_CONSERVATIVE   /* keeps the volume of each fluid at any scale. "mu" is derived */
} xfas_interface;

/* Must come before any field is asked for. It resets the solver's tolerance, to 1e-5 for the first kind and 1e-3
 * for the second. Only the conservative interface takes a tension of 0, a contact angle or a solid, and only the
 * other a mobility. */
XFAS_API xfas_status xfas_two_phase_set_interface(xfas_model *model, xfas_interface kind);

/* Each has the outer fluid's value, then the inner one's. Viscosities are dynamic. Must come before any field is
 * asked for. */
XFAS_API xfas_status xfas_two_phase_set_fluids(xfas_model *model, const double *densities,
                                               const double *viscosities, double tension);
XFAS_API xfas_status xfas_two_phase_set_gravity(xfas_model *model,
                                                const double *gravity); /* one entry per dimension */

/* As xfas_flow_set_side, for a wall, a slip side or a periodic one. Must come before any field is asked for. */
XFAS_API xfas_status xfas_two_phase_set_side(xfas_model *model, xfas_side side, xfas_flow_side kind,
                                             const double *velocity);

/* In degrees through the inner fluid, on walls and on the solid. It starts as 90, which slip sides keep. */
XFAS_API xfas_status xfas_two_phase_set_contact_angle(xfas_model *model, double degrees);
/* A solid at rest; see solid.h. In its cells c has the outer fluid's value. */
XFAS_API xfas_solid *xfas_two_phase_solid(xfas_model *model);

/* The flux of Cahn-Hilliard is  mobility (c^2 (1 - c)^2 + floor) grad(S mu + alpha p).  A width or a mobility of 0
 * asks for the default, which follows the grid, the fluids and gravity; the getters give it. Under gravity, the
 * default mobility rises to that value as the fluids start to move. */
XFAS_API xfas_status xfas_two_phase_set_width(xfas_model *model, double width);
XFAS_API xfas_status xfas_two_phase_set_mobility(xfas_model *model, double mobility, double floor);
XFAS_API double xfas_two_phase_width(const xfas_model *model);
XFAS_API double xfas_two_phase_mobility(const xfas_model *model);

/* The c to start from at this signed distance from the interface, which is negative in the inner fluid. */
XFAS_API double xfas_two_phase_profile(const xfas_model *model, double distance);
/* Or write that distance to "c", and this turns it into the profile. Any function with the same sign will do:
 * unless its slope is near 1 it is first divided by that, which `is_scaled` tells. */
XFAS_API xfas_status xfas_two_phase_take_surface(xfas_model *model, int *is_scaled);

#endif
