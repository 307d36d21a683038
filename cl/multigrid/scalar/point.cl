/* L p = a p + g(p) - div(b grad p) at a chunk of entries: the one place where the kernels state the equation.
 * XFAS_VARIANT 0 has constant a and b, 1 adds fields, 2 adds the built-in g, and 3 the user's. */
#ifndef XFAS_SCALAR_POINT_CL
#define XFAS_SCALAR_POINT_CL

#include "multigrid/scalar/form.h"
#include "multigrid/stencil.cl"

#define HAS_FIELD(op, which) (XFAS_VARIANT >= XFAS_WITH_FIELDS && ((op).form & (which)))
#define WORKS_BY_BLOCKS (XFAS_LANES > 1 && XFAS_VARIANT == XFAS_WITH_CONSTANTS)
#define NONLINEAR (XFAS_VARIANT >= XFAS_WITH_BUILT_IN_TERM)

typedef struct {
    global real *p, *f;
    global const real *a_field, *c_field, *b_links[3];
    level_stencil on;
    int form;
    real a, b, c;             /* a adds to its field; b and c multiply theirs */
    real shift;               /* comes off f */
    real b_size;              /* of a typical entry of its field */
    global const real *ahead; /* what to fetch into the cache, for each entry of p */
    bool in_wave;             /* whose tile is already there */
} scalar_operator;

typedef struct {
    lanes value, slope;
} term;

#if XFAS_VARIANT == XFAS_WITH_USERS_TERM

/* The host appends these. */
INLINE real users_value(real p);
INLINE real users_slope(real p);

INLINE term unit_term(int form, lanes p)
{
    union {
        lanes all;
        real lane[XFAS_LANES];
    } in = {p}, value, slope;
    for (int n = 0; n < XFAS_LANES; n++) {
        value.lane[n] = users_value(in.lane[n]);
        slope.lane[n] = users_slope(in.lane[n]);
    }
    return (term){value.all, slope.all};
}

#else

INLINE term unit_term(int form, lanes p)
{
    if (form & XFAS_FORM_CUBIC)
        return (term){p * p * p, 3 * p * p};
    lanes power = exp(form & XFAS_FORM_SINH ? fabs(p) : p);
    if (form & XFAS_FORM_EXPONENTIAL)
        return (term){power, power};
    /* One exp gives sinh and cosh. Below 1/2 their difference would lose digits, and the series is exact. */
    lanes square = p * p, series = (lanes)1, inverse = 1 / power;
    UNROLL
    for (int order = 15; order > 1; order -= 2)
        series = 1 + series * square * ((real)1 / (order * (order - 1)));
    lanes size = (power - inverse) / 2;
    return (term){4 * square < 1 ? p * series : p < 0 ? -size : size, size + inverse};
}

#endif

INLINE term nonlinear_term(scalar_operator op, long at, lanes p)
{
    if (!NONLINEAR)
        return (term){ZERO, ZERO};
    lanes c = HAS_FIELD(op, XFAS_FORM_C_FIELD) ? op.c * LOAD(op.c_field + at) : (lanes)op.c;
    term unit = unit_term(op.form, p);
    return (term){c != 0 ? c * unit.value : ZERO, c != 0 ? c * unit.slope : ZERO};
}

/* The weight of the link to the low or high neighbour, times b there if that is a field. */
INLINE lanes link_weight(scalar_operator op, stencil_row row, int chunk, bool plain, int axis, int high)
{
    lanes weight = link_factor(op.on, row, chunk, plain, XFAS_LOW_WEIGHT, axis, high);
    if (HAS_FIELD(op, XFAS_FORM_B_FIELD))
        weight *= LOAD(op.b_links[axis] + (high ? row.beside[axis][1] : row.at) + chunk);
    return weight;
}

typedef struct {
    long at;
    lanes p, f;
    lanes applied;  /* L p */
    lanes diagonal; /* of the linear part */
    term g;
} point;

INLINE void fetch_ahead(scalar_operator op, stencil_row row, long chunk)
{
    FETCH_FAR(op.ahead + row.at + chunk);
    if (!op.in_wave) {
        FETCH_AHEAD(op.f + row.at + chunk);
        FETCH_AHEAD(op.p + row.beside[XFAS_DIM - 1][1] + chunk);
    }
}

/* Differences are taken before they are weighted, which keeps the round-off in L p at that of p itself.
 * The entries lie `offset` from the start of the row, and have the weights of its `chunk`. */
INLINE point evaluate_like(scalar_operator op, stencil_row row, long offset, int chunk, bool plain)
{
    point here = {row.at + offset};
    fetch_ahead(op, row, offset);
    here.p = LOAD(op.p + here.at);
    here.f = LOAD(op.f + here.at) - op.shift;
    lanes outflow[2] = {ZERO, ZERO}, diagonal = ZERO;
    FOR_AXES (axis) {
        UNROLL
        for (int high = 0; high < 2; high++) {
            lanes weight = link_weight(op, row, chunk, plain, axis, high);
            lanes self = link_factor(op.on, row, chunk, plain, XFAS_LOW_SELF, axis, high);
            lanes flow = self * here.p - LOAD(op.p + row.beside[axis][high] + offset);
            outflow[high] = axis == 0 ? weight * flow : outflow[high] + weight * flow;
            diagonal += weight * self;
        }
    }
    if (!HAS_FIELD(op, XFAS_FORM_B_FIELD))
        diagonal =
            row.diagonal + (plain ? (lanes)(2 * op.on.plain_weight) : x_weight(op.on, XFAS_DIAGONAL, row, chunk));
    lanes a = HAS_FIELD(op, XFAS_FORM_A_FIELD) ? op.a + LOAD(op.a_field + here.at) : (lanes)op.a;
    here.g = nonlinear_term(op, here.at, here.p);
    here.applied = a * here.p + op.b * (outflow[0] + outflow[1]);
    if (NONLINEAR)
        here.applied += here.g.value;
    here.diagonal = a + op.b * diagonal;
    return here;
}

INLINE point evaluate(scalar_operator op, stencil_row row, int chunk, bool plain)
{
    return evaluate_like(op, row, chunk, chunk, plain);
}

/* A second copy of the stencil pays only where it is cheap. */
#define TAKES_PLAIN_PATH(row, chunk) (XFAS_VARIANT == XFAS_WITH_CONSTANTS && is_plain(row, chunk))

INLINE point evaluate_anywhere(scalar_operator op, stencil_row row, int chunk)
{
    if (XFAS_LANES > 1 && TAKES_PLAIN_PATH(row, chunk))
        return evaluate(op, row, chunk, true);
    return evaluate(op, row, chunk, false);
}

INLINE lanes residual_chunk(scalar_operator op, stencil_row row, int chunk)
{
    point here = evaluate_anywhere(op, row, chunk);
    return here.f - here.applied;
}

/* f - L p for p = 0 inside the box, so that only the data on the walls are left of p. */
INLINE lanes source_like(scalar_operator op, stencil_row row, long offset, int chunk)
{
    FETCH_AHEAD(op.f + row.at + offset);
    lanes sum = LOAD(op.f + row.at + offset) - op.shift - nonlinear_term(op, row.at + offset, ZERO).value;
    xfas_box box = op.on.all_unknowns;
    if (XFAS_LANES > 1 && is_plain(row, chunk) && row.j >= op.on.plain_first[1] && row.j < op.on.plain_end[1] &&
        (XFAS_DIM == 2 || (row.k > box.first[2] && row.k + 1 < box.end[2])))
        return sum;
    FOR_AXES (axis) {
        UNROLL
        for (int high = 0; high < 2; high++) {
            int last = high ? box.end[axis] - 1 : box.first[axis];
            int lane = (last >> 1) - chunk;
            bool touches = axis == 0 ? (last & 1) == row.parity && lane >= 0 && lane < XFAS_LANES
                                     : (axis == 1 ? row.j : row.k) == last;
            if (!touches || (op.on.layout.periodic >> axis & 1))
                continue;
            lanes inflow = op.b * link_weight(op, row, chunk, false, axis, high) *
                           LOAD(op.p + row.beside[axis][high] + offset);
            sum += axis > 0 ? inflow : LANE_NUMBERS == (mask)lane ? inflow : ZERO;
        }
    }
    return sum;
}

/* One Newton step on the chunk's own equations. A large step is cut back until it lessens the residual, since
 * exp and sinh would overflow on the overshoot. Where the slope is not positive, p stays. */
INLINE lanes newton_step(scalar_operator op, point here, mask inside)
{
    lanes residual = here.f - here.applied, slope = NONLINEAR ? here.diagonal + here.g.slope : here.diagonal;
    lanes step = slope > 0 ? residual / slope : ZERO;
    mask doubtful = inside & (64 * fabs(step) > fabs(here.p));
    KEEP_LOOP
    for (int cut = 0; NONLINEAR && cut < 64 && ANY(doubtful); cut++) {
        lanes change = here.diagonal * step + (nonlinear_term(op, here.at, here.p + step).value - here.g.value);
        doubtful &= !(fabs(residual - change) <= fabs(residual));
        step = doubtful ? step / 4 : step;
    }
    return step;
}

#endif
