/* What each step does to one chunk of a half row. `w` is its regular or its tabulated stencil. The loops around
 * these are in cpu.cl and gpu.cl. */
#ifndef XFAS_SCALAR_CHUNKS_CL
#define XFAS_SCALAR_CHUNKS_CL

#include "grid/reduce.cl"
#include "multigrid/scalar/operator.cl"
#include "multigrid/steps.h"

INLINE void relax_chunk(scalar_operator op, stencil w, row_place row, long chunk)
{
    w = with_fields(op, w, row, chunk);
    star p = star_at(op.p, row, chunk);
    lanes f = source_at(op, row, chunk), next;
    if (NONLINEAR)
        next = p.own + op.regular.of[XFAS_OMEGA] * newton_step(op.form, c_at(op, row, chunk), p.own, w.diagonal,
                                                               f - applied(w, p), w.is_unknown);
    else
        next = relaxed(w, p, f);
    store_where(w.is_unknown, op.p + row.at + chunk, next);
}

/* L p */
INLINE lanes operator_chunk(scalar_operator op, stencil w, row_place row, long chunk)
{
    star p = star_at(op.p, row, chunk);
    lanes linear = applied(with_fields(op, w, row, chunk), p);
    return NONLINEAR ? linear + nonlinear_term(op.form, c_at(op, row, chunk), p.own).value : linear;
}

INLINE lanes residual_chunk(scalar_operator op, stencil w, row_place row, long chunk)
{
    return source_at(op, row, chunk) - operator_chunk(op, w, row, chunk);
}

/* The field that a restriction reads, unless that is the residual. */
INLINE bool restricts_residual(int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_RESTRICT_RESIDUAL && !(step & XFAS_FROM_ZERO);
}

INLINE global const real *restricted_field(scalar_operator op, int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_RESTRICT_SOLUTION ? op.p : op.f;
}

INLINE real restricted_offset(scalar_operator op, int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_RESTRICT_SOURCE ? op.shift : 0;
}

INLINE transfer restriction(scalar_operator op, int step, xfas_tables taps, xfas_layout coarse, xfas_box box,
                            int member)
{
    global real *to = XFAS_STEP_KIND(step) == XFAS_STEP_RESTRICT_SOLUTION ? op.coarse_p : op.coarse_f;
    return (transfer){
        .to = to + member * coarse.member, .layout = coarse, .box = box, .weights = op.weights, .taps = taps};
}

INLINE transfer interpolation(scalar_operator op, xfas_tables taps)
{
    return (transfer){
        .to = op.p, .layout = op.level.layout, .box = op.level.unknowns, .weights = op.weights, .taps = taps};
}

/* The steps that carry a nonlinear problem's full approximation to the coarse level and back. */
INLINE void carry_chunk(scalar_operator op, int step, row_place row, int chunk)
{
    stencil w = tabulated_stencil(op, row, chunk);
    long at = row.at + chunk;
    if (XFAS_STEP_KIND(step) == XFAS_STEP_ANCHOR) {
        store_where(w.is_unknown, op.f + at, LOAD(op.f + at) + operator_chunk(op, w, row, chunk));
        store_where(w.is_unknown, op.anchor + at, LOAD(op.p + at));
    } else {
        store_where(w.is_unknown, op.p + at, LOAD(op.p + at) - LOAD(op.anchor + at));
    }
}

/* The finest level of a correction in single precision; see src/multigrid/scalar/mixed.h. */
#define CAN_MIX (XFAS_DOUBLE && !NONLINEAR)

typedef struct {
    global float *p, *f;
    xfas_layout layout;
    real unit; /* of its p */
} narrow_level;

#define NARROW_PARAMETERS                                                                                          \
    global float *narrow_p, global float *narrow_f, xfas_layout narrow_layout, real narrow_unit
#define NARROW_LEVEL(number) narrow_member(narrow_p, narrow_f, narrow_layout, narrow_unit, number)

INLINE narrow_level narrow_member(global float *p, global float *f, xfas_layout layout, real unit, int member)
{
    return (narrow_level){
        .p = p + member * layout.member, .f = f + member * layout.member, .layout = layout, .unit = unit};
}

/* A correction that overflowed is dropped. The residual then stays, and the host goes on in double precision. */
INLINE void accept_chunk(scalar_operator op, narrow_level narrow, row_place row, long chunk, mask is_unknown)
{
    global const float *from = narrow.p + half_row(narrow.layout, row.parity, row.j, row.k) + chunk;
    FETCH_AHEAD(from);
    float_lanes change = LOAD_FLOATS(from);
    change = fabs(change) < INFINITY ? change : 0;
    store_where(is_unknown, op.p + row.at + chunk, LOAD(op.p + row.at + chunk) + narrow.unit * TO_LANES(change));
}

/* Terms are multiplied by `per_unit` before they are summed, which keeps their squares in range. */
typedef struct {
    enum xfas_measure what;
    real per_unit;
    narrow_level narrow;
} measurement;

/* Adds to the two sums of xfas_measure, and to the greatest of |r| + s. */
INLINE void add_to_norms(measurement job, stencil w, lanes residual, lanes size, bool sums_sizes, totals *running)
{
    add_to_max(running, 0, w.is_unknown, fabs(residual) + size);
    residual *= job.per_unit;
    size *= job.per_unit;
    add_to_sum(running, 0, w.is_unknown, w.volume * residual * residual);
    add_to_sum(running, 1, w.is_unknown, w.volume * (sums_sizes ? size * size : residual));
}

INLINE void measure_chunk(scalar_operator op, measurement job, stencil w, row_place row, long chunk,
                          totals *running)
{
    w = with_fields(op, w, row, chunk);
    star p = star_at(op.p, row, chunk);
    lanes residual = source_at(op, row, chunk) - applied(w, p), size = fabs(w.diagonal * p.own);
    if (NONLINEAR) {
        term g = nonlinear_term(op.form, c_at(op, row, chunk), p.own);
        residual -= g.value;
        size = fabs((w.diagonal + g.slope) * p.own) + fabs(g.value);
    }
    add_to_norms(job, w, residual, size + fabs(LOAD(op.f + row.at + chunk)), job.what != XFAS_MEASURE_BALANCE,
                 running);
    if (CAN_MIX && job.what == XFAS_MEASURE_AND_KEEP) {
        global float *to = job.narrow.f + half_row(job.narrow.layout, row.parity, row.j, row.k) + chunk;
        FETCH_AHEAD(op.f + row.at + chunk);
        FETCH_AHEAD(to);
        STORE_FLOATS(to, w.is_unknown ? residual * job.per_unit : ZERO);
    }
}

/* The same for p = 0. A regular entry touches no wall. */
INLINE void measure_source_chunk(scalar_operator op, measurement job, stencil w, bool is_regular, row_place row,
                                 long chunk, totals *running)
{
    lanes residual = source_at(op, row, chunk) - nonlinear_term(op.form, c_at(op, row, chunk), ZERO).value;
    if (!is_regular && job.what == XFAS_MEASURE_SOURCE)
        residual -= applied(with_fields(op, w, row, chunk), walls_at(op, row, chunk));
    add_to_norms(job, w, residual, ZERO, false, running);
}

#endif
