/* The mixture on a face between two cells. Pressures are divided by the heavy fluid's density. */
#ifndef XFAS_TWO_PHASE_FACE_CL
#define XFAS_TWO_PHASE_FACE_CL

#include "models/phase_laws.cl"
#include "models/staggered.cl"

/* The ghosts of c and mu hold mirror images beyond walls. */
typedef struct {
    global const real *c, *mu, *potential;
    real contrast, tension; /* alpha, and 6 sqrt2 sigma over the heavy density */
    real bulk_mobility, interface_mobility;
} mixture;

#define MIXTURE_PARAMETERS                                                                                         \
    xfas_layout layout, xfas_box box, global const real *c, global const real *mu, global const real *potential,   \
        real contrast, real tension, real bulk_mobility, real interface_mobility, VECTOR(real, per_spacing)
#define MIXTURE ((mixture){c, mu, potential, contrast, tension, bulk_mobility, interface_mobility})

/* J = mobility (density mu_slope + contrast push / tension), where `push` is grad p + S c grad mu. */
typedef struct {
    lanes low_c, high_c, c, heavy_share, density, mobility;
    lanes mu_slope, potential_slope, push;
} face;

/* The low or the high face of a cell. c is interpolated to fourth order, and the same c serves the flux and the
 * force, so that what the interface gains in energy the flow loses. */
INLINE face face_of(mixture mix, site here, int axis, int high, real per_spacing)
{
    long below = beside(here, axis, high - 1), above = beside(here, axis, high);
    lanes low_c = LOAD(mix.c + below), high_c = LOAD(mix.c + above);
    lanes outer = LOAD(mix.c + beside(here, axis, high - 2)) + LOAD(mix.c + beside(here, axis, high + 1));
    face at = {low_c, high_c};
    at.c = (low_c + high_c) / 2 + ((low_c + high_c) - outer) * ((real)1 / 12);
    at.c = greater(lesser(low_c, high_c), lesser(at.c, greater(low_c, high_c)));
    at.heavy_share = 1 - clipped(at.c);
    at.density = face_density(low_c, high_c, mix.contrast);
    at.mobility = (effective_mobility(low_c, mix.bulk_mobility, mix.interface_mobility, mix.contrast) +
                   effective_mobility(high_c, mix.bulk_mobility, mix.interface_mobility, mix.contrast)) /
                  (2 * at.density * at.density);
    at.mu_slope = per_spacing * (LOAD(mix.mu + above) - LOAD(mix.mu + below));
    at.potential_slope = per_spacing * (LOAD(mix.potential + above) - LOAD(mix.potential + below));
    if (is_near_side(here, axis))
        at.potential_slope =
            has_index(here, axis, high ? cells_along(here.layout, axis) - 1 : 0) ? ZERO : at.potential_slope;
    at.push = at.potential_slope - mix.tension * at.heavy_share * at.mu_slope;
    return at;
}

/* The c that a velocity takes through the face: of either fluid, at most twice the share in the cell that it
 * leaves. That keeps c near its range, and leaves a resolved profile alone. */
INLINE lanes carried_share(face at, lanes velocity)
{
    lanes donor = velocity > 0 ? at.low_c : at.high_c, room = clipped(donor);
    return greater(donor - (1 - room), lesser(at.c, donor + room));
}

INLINE lanes drift_of(mixture mix, face at)
{
    return at.mobility * (mix.contrast / mix.tension) * at.push;
}

/* u less the divergence-free velocity of the mixture's volume: alpha J. */
INLINE lanes slip_of(mixture mix, face at)
{
    return mix.contrast * (at.mobility * at.density * at.mu_slope + drift_of(mix, at));
}

#endif
