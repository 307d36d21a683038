/* The equation of grain growth, and the point update that dense and sparse storage share. With S the sum of eta^2
 * over all orientations and time in units of 1 / mobility,
 *
 *     d eta/dt = eta (alpha - beta eta^2 - 2 gamma (S - eta^2)) + inflow - links eta
 *
 * A link is kappa / h^2. `links` is the sum of a cell's, and `inflow` that of each times the neighbour's eta.
 * Ghosts beyond walls hold 0. */
#ifndef XFAS_GRAINS_LAW_CL
#define XFAS_GRAINS_LAW_CL

#include "grid/reduce.cl"
#include "models/grains/shared.h"
#include "models/staggered.cl"

typedef struct {
    real alpha, beta, gamma, link_x, link_y, link_z;
} grain_law;

#define LAW_PARAMETERS real alpha, real beta, real gamma, VECTOR(real, link)
#define THE_LAW ((grain_law){alpha, beta, gamma, SPREAD(link)})

INLINE lanes local_force(grain_law law, lanes eta, lanes squares)
{
    return eta * (law.alpha - law.beta * eta * eta - 2 * law.gamma * (squares - eta * eta));
}

/* Without its gradient, the energy density is the sum of the first over the orientations, plus the second. */
INLINE lanes own_energy(grain_law law, lanes eta)
{
    return eta * eta * ((law.beta / 4 - law.gamma / 2) * eta * eta - law.alpha / 2);
}

INLINE lanes shared_energy(grain_law law, lanes squares)
{
    return law.gamma / 2 * squares * squares + law.alpha * law.alpha / (4 * law.beta);
}

/* The sum of a cell's links; or of those to the other colour, which the ends of an odd periodic axis lack. */
INLINE lanes links_at(grain_law law, site here, bool to_other_colour)
{
    lanes total = ZERO;
    FOR_AXES (axis) {
        int cells = cells_along(here.layout, axis);
        lanes link = (lanes)OF_AXIS(law.link, axis);
        if ((here.layout.periodic >> axis & 1) && !(to_other_colour && cells % 2))
            total += 2 * link;
        else
            total += (has_index(here, axis, 0) ? ZERO : link) + (has_index(here, axis, cells - 1) ? ZERO : link);
    }
    return total;
}

/* A hop moves the cells of one colour over a step, with the other colour held. It takes the rate at the start of
 * the step, or at its end. Then the cell's own share of diffusion is implicit, and the local force is predicted. */
typedef struct {
    lanes links;
    lanes gain, lead; /* from a rate to the change over the step, and to the predicted change */
} hop;

/* `ahead` is 0 or the step. */
INLINE hop hop_at(grain_law law, site here, real step, real ahead)
{
    lanes damping = 1 / (1 + ahead * links_at(law, here, true));
    return (hop){links_at(law, here, false), step * damping, ahead * damping};
}

INLINE lanes predicted(grain_law law, hop move, lanes eta, lanes inflow, lanes squares)
{
    return eta + move.lead * (local_force(law, eta, squares) + (inflow - move.links * eta));
}

INLINE lanes hopped(grain_law law, hop move, lanes eta, lanes inflow, lanes squares, lanes predicted_squares)
{
    lanes force = local_force(law, predicted(law, move, eta, inflow, squares), predicted_squares);
    return eta + move.gain * (force + (inflow - move.links * eta));
}

/* The chunks of one colour in row (j, k). */
#define FOR_COLOUR_SITES(box, layout, colour, j, k, here)                                                          \
    FOR_CHUNKS (chunk, half_index((box).end[0], ((colour) + j + k) & 1))                                           \
        for (site here = site_at(layout, ((colour) + j + k) & 1, chunk, j, k); here.parity >= 0; here.parity = -1)

INLINE lanes signed_like(lanes number, lanes eta)
{
    return eta > 0 ? number : eta < 0 ? -number : ZERO;
}

#endif
