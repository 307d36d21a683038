/* The equation  L p = a p + g(p) - div(b grad p) = f  at one entry, in terms of values and weights. Every kernel of
 * the scalar operator comes down to `applied` and `relaxed`. */
#ifndef XFAS_SCALAR_EQUATION_CL
#define XFAS_SCALAR_EQUATION_CL

#include "multigrid/stencil.cl"

typedef struct {
    lanes a;
    lanes link[6];    /* b / spacing^2, or what a wall or an uneven cell makes of that */
    lanes self[6];    /* 1, but at a wall that fixes a flux; see xfas_closure in src/multigrid/axis.h */
    lanes own;        /* a + the sum of link * self: the weight of p itself */
    lanes diagonal;   /* that, as the smoother takes it */
    lanes gain, keep; /* omega / diagonal, and the share of p that a relaxation keeps: 1 - omega */
    lanes volume;     /* in finest cells */
    mask is_unknown;
} stencil;

/* a p - div(b grad p). Differences are taken before they are weighted, which keeps the round-off at that of p. */
INLINE lanes applied(stencil w, star p)
{
    lanes sums[2] = {w.a * p.own, -ZERO}; /* the low and the high sides, which need not wait for each other */
    FOR_SIDES (side)
        sums[side % 2] += w.link[side] * (w.self[side] * p.own - p.beside[side]);
    return sums[0] + sums[1];
}

/* Gauss-Seidel with over-relaxation: p + gain (f - L p), multiplied out. That doubles the round-off in p, which
 * does not build up, since residuals come from `applied`. */
INLINE lanes relaxed(stencil w, star p, lanes f)
{
    lanes low = f + w.link[WEST] * p.beside[WEST] + w.link[SOUTH] * p.beside[SOUTH];
    lanes high = add_product(w.link[EAST] * p.beside[EAST], w.link[NORTH], p.beside[NORTH]);
    if (XFAS_DIM == 3) {
        low += w.link[BELOW] * p.beside[BELOW];
        high += w.link[ABOVE] * p.beside[ABOVE];
    }
    return add_product(w.keep * p.own, w.gain, low + high);
}

/* Fills in the gain for the stencil's diagonal. Where that is not positive, p stays. */
INLINE stencil with_gain(stencil w, real omega)
{
    w.gain = w.diagonal > 0 ? omega / w.diagonal : ZERO;
    w.keep = 1 - w.gain * w.own;
    return w;
}

#endif
