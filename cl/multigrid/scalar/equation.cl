/* The equation  L p = a p + g(p) - div(b grad p) = f  at one entry, in terms of values and weights. Every kernel of
 * the scalar operator comes down to `applied` and `relaxed`. */
#ifndef XFAS_SCALAR_EQUATION_CL
#define XFAS_SCALAR_EQUATION_CL

#include "multigrid/stencil.cl"

/* p at an entry and beside it. Beyond a wall lies the wall's value. */
typedef struct {
    lanes own, beside[6];
} star;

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
    lanes low = w.a * p.own, high = -ZERO; /* two sums do not wait for each other */
    FOR_AXES (axis) {
        int below = 2 * axis, above = below + 1;
        low += w.link[below] * (w.self[below] * p.own - p.beside[below]);
        high += w.link[above] * (w.self[above] * p.own - p.beside[above]);
    }
    return low + high;
}

/* Gauss-Seidel with over-relaxation: p + gain (f - L p), multiplied out. That doubles the round-off in p, which
 * does not build up, since residuals come from `applied`. */
INLINE lanes relaxed(stencil w, star p, lanes f)
{
    lanes low = f, high = -ZERO;
    FOR_AXES (axis) {
        low += w.link[2 * axis] * p.beside[2 * axis];
        high += w.link[2 * axis + 1] * p.beside[2 * axis + 1];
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
