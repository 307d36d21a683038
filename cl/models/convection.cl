/* (w . grad) w for one component of a staggered velocity, an axis at a time. */
#ifndef XFAS_CONVECTION_CL
#define XFAS_CONVECTION_CL

#include "models/staggered.cl"

/* The advecting velocity is w = u + share * (other - u), where `other` is the previous velocity or u*. With no
 * share it must still be finite. */
INLINE lanes blend(global const real *u, global const real *other, real share, long at)
{
    lanes value = LOAD(u + at);
    return value + share * (LOAD(other + at) - value);
}

INLINE lanes second_difference(window w)
{
    return (w.at[1] - w.at[2]) + (w.at[3] - w.at[2]);
}

/* A blended component along an axis, continued beyond the sides. The outer entries are there only if `is_wide`. */
INLINE window window_along(site here, int axis, int component, int ends, bool is_wide, global const real *own,
                           global const real *other, real share)
{
    window w;
    UNROLL
    for (int n = 0; n < 5; n++)
        w.at[n] = is_wide || (n > 0 && n < 4) ? blend(own, other, share, beside(here, axis, n - 2)) : ZERO;
    return is_near_side(here, axis) ? mirror_ends(w, here, axis, axis == component, ends) : w;
}

/* An entry's control volume, along one axis. */
typedef struct {
    window w;
    lanes low, high, velocity; /* the component of that axis, on its two faces and at the entry */
    lanes turn[2];             /* across another axis: how that changes on each face, along the entry's own axis */
} motion;

INLINE motion motion_along(site here, int axis, int component, int ends, bool is_wide, global const real *own,
                           global const real *own_other, real own_share, global const real *u,
                           global const real *other, real share)
{
    window w = window_along(here, axis, component, ends, is_wide, own, own_other, own_share);
    if (axis == component)
        return (motion){w, (w.at[1] + w.at[2]) / 2, (w.at[2] + w.at[3]) / 2, w.at[2], {ZERO, ZERO}};
    lanes mean[2], turn[2];
    UNROLL
    for (int high = 0; high < 2; high++) {
        lanes ahead = blend(u, other, share, beside(here, axis, high));
        lanes behind = blend(u, other, share, beside_twice(here, axis, high, component, -1));
        mean[high] = (ahead + behind) / 2;
        turn[high] = ahead - behind;
        if (is_near_side(here, component)) /* at an outflow the volume has only its inner half */
            mean[high] = has_index(here, component, 0)                                     ? ahead
                         : has_index(here, component, cells_along(here.layout, component)) ? behind
                                                                                           : mean[high];
    }
    return (motion){w, mean[0], mean[1], (mean[0] + mean[1]) / 2, {turn[0], turn[1]}};
}

/* Third-order WENO for a derivative is the central difference plus this: the change of curvature on the upwind
 * side, with a weight that is 1/3 where w is smooth. Curvatures are measured against the flow's own speed, so that
 * the small constant has no unit. */
typedef struct {
    lanes middle, upwind;
} curvatures;

INLINE curvatures curvatures_of(window w, lanes velocity)
{
    lanes low = w.at[2] - w.at[1], high = w.at[3] - w.at[2];
    return (curvatures){high - low, velocity > 0 ? low - (w.at[1] - w.at[0]) : (w.at[4] - w.at[3]) - high};
}

INLINE lanes weno3_weight(curvatures bend, real per_speed)
{
    lanes rough_middle = (real)1e-6f + (per_speed * bend.middle) * (per_speed * bend.middle);
    lanes rough_upwind = (real)1e-6f + (per_speed * bend.upwind) * (per_speed * bend.upwind);
    lanes centred = rough_middle * rough_middle;
    return centred / (2 * rough_upwind * rough_upwind + centred);
}

INLINE lanes weno3_upwinding(window w, lanes velocity, real per_speed)
{
    curvatures bend = curvatures_of(w, velocity);
    return weno3_weight(bend, per_speed) * (fabs(velocity) * (bend.upwind - bend.middle) / 2);
}

/* The value on the face between two cells, from three in the order of the flow. It is of third order where they are
 * smooth, and makes no new extremum (Koren 1993). */
INLINE lanes carried_value(lanes behind, lanes from, lanes to)
{
    lanes earlier = from - behind, later = to - from, sign = later < 0 ? (lanes)-1 : (lanes)1;
    lanes rise = lesser(lesser(sign * earlier, sign * later), sign * (earlier + 2 * later) * ((real)1 / 6));
    return from + sign * greater(rise, ZERO);
}

/* The same on the face from `own` to `next`, among four in a row, whichever way the flow goes. */
INLINE lanes upwind_value(lanes before, lanes own, lanes next, lanes beyond, mask enters)
{
    return carried_value(enters ? beyond : before, enters ? next : own, enters ? own : next);
}

/* The axis's share, times its spacing. The central part is skew-symmetric, and so neither makes nor destroys energy
 * whatever advects it. */
INLINE lanes convection(motion along, bool upwinds, real per_speed)
{
    lanes central = (along.high * along.w.at[3] - along.low * along.w.at[1]) / 2;
    return upwinds ? central + weno3_upwinding(along.w, along.velocity, per_speed) : central;
}

#endif
