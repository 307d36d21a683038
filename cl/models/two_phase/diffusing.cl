/* The explicit parts of a step with a Cahn-Hilliard interface; see src/models/two_phase/diffusing.c. */
#include "grid/reduce.cl"
#include "models/convection.cl"
#include "models/two_phase/face.cl"

/* With v = u - alpha J, the source of c takes -div(c v) and the part of div(density J) that the pressure drives.
 * `carried` keeps them for extrapolation, but for the share `lag` of the second. The maximum is that of |v|. */
KERNEL two_phase_carry(global group_totals *results, global real *restrict source, global real *restrict carried,
                       VECTOR(global const real *, u), real tau, real ratio, real lag, MIXTURE_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        lanes outflow = ZERO, drift = ZERO, speed = ZERO;
        FOR_AXES_IN_TURN (axis) {
            real per_spacing = OF_AXIS(per_spacing, axis);
            UNROLL
            for (int high = 0; high < 2; high++) {
                face at = face_of(MIXTURE, here, axis, high, per_spacing);
                real outward = high ? per_spacing : -per_spacing;
                lanes velocity = LOAD(OF_AXIS(u, axis) + beside(here, axis, high)) - slip_of(MIXTURE, at);
                outflow += outward * velocity * carried_share(at.c, velocity);
                speed = greater(speed, fabs(velocity));
                drift += outward * at.density * drift_of(MIXTURE, at);
            }
        }
        outflow -= (1 - lag) * drift;
        lanes ahead = ratio == 0 ? outflow : outflow + ratio * (outflow - LOAD(carried + here.at));
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        store_where(inside, source + here.at, tau * (lag * drift - ahead));
        store_where(inside, carried + here.at, outflow);
        add_to_max(&running, 0, inside, speed);
    }
    finish_totals(running, shared, results);
}

/* The viscosity of a cell `steps` along an axis from the one ahead of the face (back = 0) or behind it (back = 1).
 */
INLINE lanes viscosity_at(site here, global const real *c, int axis, int steps, int component, int back, real heavy,
                          real light)
{
    return heavy + (light - heavy) * clipped(LOAD(c + beside_twice(here, axis, steps, component, -back)));
}

/* One axis's share of the divergence of viscosity (grad w + grad w^T), times its spacing. Between two faces the
 * viscosity is their harmonic mean, which keeps it within twice that of either. */
INLINE lanes stress_difference(site here, motion along, global const real *c, int axis, int component, real heavy,
                               real light, real per_spacing, real per_own_spacing)
{
    lanes ahead = viscosity_at(here, c, axis, 0, component, 0, heavy, light),
          behind = viscosity_at(here, c, axis, 0, component, 1, heavy, light);
    window w = along.w;
    if (axis == component)
        return 2 * per_spacing * (ahead * (w.at[3] - w.at[2]) - behind * (w.at[2] - w.at[1]));
    lanes sum = ZERO;
    UNROLL
    for (int high = 0; high < 2; high++) {
        lanes own = ahead + behind, next = viscosity_at(here, c, axis, 2 * high - 1, component, 0, heavy, light) +
                                           viscosity_at(here, c, axis, 2 * high - 1, component, 1, heavy, light);
        lanes shear = per_spacing * (w.at[2 + high] - w.at[1 + high]) + per_own_spacing * along.turn[high];
        sum += (high ? shear : -shear) * own * (next / (own + next));
    }
    return sum;
}

#define MOMENTUM_PARAMETERS                                                                                        \
    global real *out, int component, int ends, VECTOR(global const real *, u), VECTOR(global const real *, other), \
        VECTOR(real, share), real memory, real tau, real gravity, real heavy, real light, real damping,            \
        real per_speed, MIXTURE_PARAMETERS

/* out = u + memory (u - previous) + tau (the acceleration at w - damping lap w), for one component. */
INLINE void momentum(MOMENTUM_PARAMETERS)
{
    global const real *own = OF_AXIS(u, component), *own_other = OF_AXIS(other, component);
    real per_own_spacing = OF_AXIS(per_spacing, component);
    FOR_SITES (box, layout, here) {
        lanes rate = (lanes)gravity, stress = ZERO;
        FOR_AXES_IN_TURN (axis) {
            real per_spacing = OF_AXIS(per_spacing, axis);
            motion along =
                motion_along(here, axis, component, ends, true, own, own_other, OF_AXIS(share, component),
                             OF_AXIS(u, axis), OF_AXIS(other, axis), OF_AXIS(share, axis));
            lanes skew = along.w.at[2] * (along.high - along.low) / 2; /* which the divergence of w would leave */
            rate -= per_spacing * (convection(along, true, per_speed) - skew +
                                   damping * per_spacing * second_difference(along.w));
            stress += per_spacing * stress_difference(here, along, c, axis, component, heavy, light, per_spacing,
                                                      per_own_spacing);
        }
        face at = face_of(MIXTURE, here, component, 0, per_own_spacing);
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at,
                    blend(own, own_other, -memory, here.at) + tau * (rate + (stress - at.push) / at.density));
    }
}

/* As flow_momentum, with a copy for each component in the CPU shape. */
KERNEL two_phase_momentum(MOMENTUM_PARAMETERS)
{
    FOR_AXES (axis)
        if (XFAS_LANES == 1 ? axis == 0 : axis == component)
            momentum(out, XFAS_LANES == 1 ? component : axis, ends, SPREAD(u), SPREAD(other), SPREAD(share), memory,
                     tau, gravity, heavy, light, damping, per_speed, layout, box, c, mu, potential, contrast,
                     tension, bulk_mobility, interface_mobility, SPREAD(per_spacing));
}

/* The problem for the potential P that makes u - tau grad P / density - alpha J(P) free of divergence. */
KERNEL two_phase_pose(global real *restrict source, VECTOR(global real *, links), VECTOR(global const real *, u),
                      real per_tau, MIXTURE_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes outflow = ZERO;
        FOR_AXES_IN_TURN (axis) {
            real per_spacing = OF_AXIS(per_spacing, axis);
            UNROLL
            for (int high = 0; high < 2; high++) {
                face at = face_of(MIXTURE, here, axis, high, per_spacing);
                if (!high)
                    store_where(inside, OF_AXIS(links, axis) + here.at,
                                1 / at.density + (contrast * contrast * per_tau / tension) * at.mobility);
                at.push = -tension * at.heavy_share * at.mu_slope;
                outflow += (high ? per_spacing : -per_spacing) *
                           (LOAD(OF_AXIS(u, axis) + beside(here, axis, high)) - slip_of(MIXTURE, at));
            }
        }
        store_where(inside, source + here.at, -per_tau * outflow);
    }
}

/* u += alpha J on the low faces across `axis`. */
KERNEL two_phase_slip(global real *restrict u, int axis, MIXTURE_PARAMETERS)
{
    FOR_SITES (box, layout, here)
        store_where(lanes_in_box(box, here.parity, here.chunk), u + here.at,
                    LOAD(u + here.at) +
                        slip_of(MIXTURE, face_of(MIXTURE, here, axis, 0, OF_AXIS(per_spacing, axis))));
}
