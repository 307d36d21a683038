/* The two equations of src/multigrid/coupled/coupled.h at a chunk of cells. */
#ifndef XFAS_COUPLED_POINT_CL
#define XFAS_COUPLED_POINT_CL

#include "multigrid/stencil.cl"

typedef struct {
    global real *c, *w;
    global const real *f_c, *f_w, *slope, *bend, *weight, *mobility;
    global const real *weights; /* that the level's tables point into */
    xfas_level_view level;
    bool is_weighted, is_coarse;
    real tau, kappa, steepness, middle;
} coupled_operator;

INLINE lanes weight_at(coupled_operator op, long at)
{
    return op.is_weighted ? LOAD(op.weight + at) : (lanes)1;
}

/* The cubic term, and the coefficients of e and e^2 in its change when c moves by e. */
typedef struct {
    lanes value, slope, bend;
} cubic;

INLINE cubic cubic_at(coupled_operator op, long at)
{
    lanes u = LOAD(op.c + at) - (op.is_coarse ? 0 : op.middle), lead = weight_at(op, at) * u;
    lanes slope = op.is_coarse ? LOAD(op.slope + at) : ZERO, bend = op.is_coarse ? LOAD(op.bend + at) : ZERO;
    return (cubic){((lead + bend) * u + slope) * u, (3 * lead + 2 * bend) * u + slope, 3 * lead + bend};
}

/* -div(b grad p), and its derivative by the cell's own p. */
typedef struct {
    lanes value, diagonal;
} outflow;

/* A link takes the mean of b in its two cells, or 1. Links through walls are cut, so ghosts there may hold anything
 * finite. */
INLINE outflow outflow_of(coupled_operator op, row_place row, int chunk, global const real *p, bool has_b,
                          global const real *b)
{
    FETCH_AHEAD(p + row.at + chunk);
    FETCH_AHEAD(p + row.beside[2 * XFAS_DIM - 1] + chunk);
    FETCH_AHEAD(b + row.beside[2 * XFAS_DIM - 1] + chunk);
    lanes own = LOAD(p + row.at + chunk), own_b = has_b ? LOAD(b + row.at + chunk) : ZERO;
    outflow sum = {ZERO, ZERO};
    FOR_SIDES (side) {
        long beside = row.beside[side] + chunk;
        lanes link =
            stencil_weight(op.weights, op.level.stencil, XFAS_LOW_WEIGHT + side % 2, side / 2, row, chunk) *
            stencil_weight(op.weights, op.level.stencil, XFAS_LOW_SELF + side % 2, side / 2, row, chunk);
        link *= has_b ? own_b + LOAD(b + beside) : (lanes)2;
        sum.value += link * (own - LOAD(p + beside));
        sum.diagonal += link;
    }
    return (outflow){sum.value / 2, sum.diagonal / 2};
}

/* `coupling` is the size of an equation's derivative by the other unknown. That by its own is the weight. */
typedef struct {
    lanes residual, coupling;
} equation;

INLINE equation transport_equation(coupled_operator op, row_place row, int chunk)
{
    long at = row.at + chunk;
    FETCH_AHEAD(op.f_c + at);
    outflow out = outflow_of(op, row, chunk, op.w, true, op.mobility);
    return (equation){LOAD(op.f_c + at) - weight_at(op, at) * LOAD(op.c + at) - op.tau * out.value,
                      op.tau * out.diagonal};
}

INLINE equation potential_equation(coupled_operator op, row_place row, int chunk)
{
    long at = row.at + chunk;
    FETCH_AHEAD(op.f_w + at);
    outflow out = outflow_of(op, row, chunk, op.c, op.is_weighted, op.weight);
    cubic term = cubic_at(op, at);
    return (equation){LOAD(op.f_w + at) - weight_at(op, at) * LOAD(op.w + at) + op.steepness * term.value +
                          op.kappa * out.value,
                      op.steepness * term.slope + op.kappa * out.diagonal};
}

#endif
