#include "multigrid/ordering.h"

#include "multigrid/steps.h"

/* X takes all the colours of one parity before those of the other, so each half is a single red-black pass. */
static int colours_per_sweep(xfas_smoothing smoothing, bool has_depth)
{
    return smoothing.ordering == XFAS_ORDERING_X ? 2 : has_depth ? 8 : 4;
}

int xfas_smoothing_length(xfas_smoothing smoothing, bool has_depth)
{
    return smoothing.sweeps * colours_per_sweep(smoothing, has_depth);
}

xfas_colour xfas_smoothing_colour(xfas_smoothing smoothing, bool has_depth, int position)
{
    /* Parities of (i, j), counted from 0. In 3D the even planes come first. */
    static const int turns[2][4][2] = {{{0, 1}, {0, 0}, {1, 0}, {1, 1}}, {{0, 1}, {1, 1}, {0, 0}, {1, 0}}};
    int colours = colours_per_sweep(smoothing, has_depth);
    if (smoothing.mirrored)
        position = xfas_smoothing_length(smoothing, has_depth) - 1 - position;
    int turn = position % colours;
    if (smoothing.symmetric && position / colours % 2)
        turn = colours - 1 - turn;
    if (smoothing.ordering == XFAS_ORDERING_X)
        return (xfas_colour){(turn + !has_depth) & 1, XFAS_ALL_ROWS};
    const int *ij = turns[smoothing.ordering == XFAS_ORDERING_Z][turn % 4];
    int k = turn / 4;
    return (xfas_colour){(ij[0] + ij[1] + k) & 1, 1 << (ij[1] + 2 * k)};
}
