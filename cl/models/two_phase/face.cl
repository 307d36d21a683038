/* The Cahn-Hilliard mixture on a face between two cells. Pressures are divided by the heavy fluid's density. */
#ifndef XFAS_TWO_PHASE_FACE_CL
#define XFAS_TWO_PHASE_FACE_CL

#include "models/two_phase/share.cl"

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
    shares c;
    lanes heavy_share, density, mobility;
    lanes mu_slope, potential_slope, push;
} face;

/* The low or the high face of a cell. The same c serves the flux and the force, so that what the interface gains in
 * energy the flow loses. */
INLINE face face_of(mixture mix, site here, int axis, int high, real per_spacing)
{
    long below = beside(here, axis, high - 1), above = beside(here, axis, high);
    face at = {shares_at(mix.c, here, axis, high)};
    lanes low_c = at.c.low, high_c = at.c.high;
    at.heavy_share = 1 - clipped(at.c.between);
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
