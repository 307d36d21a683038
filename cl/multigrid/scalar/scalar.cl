/* The steps of a cycle for the scalar operator, and its norms. */
#define XFAS_VARIANT_COUNT 4

#include "grid/reduce.cl"
#include "grid/wrap.cl"
#include "multigrid/interpolate.cl"
#include "multigrid/scalar/measure.cl"
#include "multigrid/scalar/sweep.cl"
#include "multigrid/wave.cl"

#if NONLINEAR
#include "multigrid/restrict_field.cl"
#endif

#define RESTRICT_ROWS restrict_residual_rows
#define SOURCE scalar_operator
#define ROW stencil_row
#define ROW_AT(op, parity, j, k) stencil_row_at(op.on, parity, j, k)
#define SAMPLE residual_chunk
#include "multigrid/restrict.cl"

/* Every kernel ends with these. The fields need no `restrict`: what matters is that tables stay in registers. */
#define OPERATOR_PARAMETERS                                                                                        \
    global const xfas_level_view *restrict levels, global const real *restrict weights, global real *p,            \
        global real *f, global const real *a_field, global const real *c_field, global const real *bx,             \
        global const real *by, global const real *bz, int form, real a, real b, real c, real shift, real b_size

#define OPERATOR_ON(level)                                                                                         \
    ((scalar_operator){p,                                                                                          \
                       f,                                                                                          \
                       a_field,                                                                                    \
                       c_field,                                                                                    \
                       {bx, by, bz},                                                                               \
                       stencil_of(level, weights),                                                                 \
                       form,                                                                                       \
                       a,                                                                                          \
                       b,                                                                                          \
                       c,                                                                                          \
                       shift,                                                                                      \
                       b_size,                                                                                     \
                       p + 256,                                                                                    \
                       false})

INLINE real inverse_or_zero(real value)
{
    return value > 0 ? 1 / value : 0;
}

/* Gauss-Seidel on one colour. Over-relaxation fades as `a` takes over the diagonal, where it would only slow. */
INLINE void relax(scalar_operator op, level_view level, int step)
{
    global const real *constants = op.on.weights + level->constants;
    real b = HAS_FIELD(op, XFAS_FORM_B_FIELD) ? op.b * op.b_size : op.b;
    real regular = constants[XFAS_REGULAR_DIAGONAL], inverse = inverse_or_zero(op.a + b * regular);
    real coupling = fmin(b * constants[XFAS_REGULAR_COUPLING] * inverse, 1);
    real omega = 1 + constants[XFAS_OVER_RELAXATION] * coupling * coupling;
    if (WORKS_BY_BLOCKS) {
        sweep_by_blocks(op, step, omega);
        return;
    }
    FOR_PART_ROWS (op.on.unknowns, op.on.part, j, k) {
        if (!XFAS_STEP_HAS_ROW(step, j, k))
            continue;
        stencil_row row = stencil_row_at(op.on, (XFAS_STEP_COLOUR(step) + j + k) & 1, j, k);
        real diagonal = row.diagonal + 2 * op.on.plain_weight, gain = omega * inverse;
        if (XFAS_VARIANT == XFAS_WITH_CONSTANTS && diagonal != regular)
            gain = omega * inverse_or_zero(op.a + op.b * diagonal);
        FOR_UNKNOWNS (op.on, row, chunk) {
            if (TAKES_PLAIN_PATH(row, chunk)) {
                point here = evaluate(op, row, chunk, true);
                STORE(op.p + here.at, here.p + gain * (here.f - here.applied));
            } else {
                point here = evaluate(op, row, chunk, false);
                mask inside = lanes_in_box(op.on.unknowns, row.parity, chunk);
                store_where(inside, op.p + here.at, here.p + omega * newton_step(op, here, inside));
            }
        }
    }
}

INLINE void restrict_residual(scalar_operator op, level_view level, xfas_box part, global real *coarse_p,
                              global real *coarse_f)
{
    restrict_residual_rows(coarse_f, level[1].layout, level[1].restricted, part, op, op.on.weights, level->residual,
                           0, true, coarse_p);
}

INLINE void correct(scalar_operator op, level_view level, global const real *coarse_p)
{
    interpolate_rows(op.p, op.on.layout, op.on.unknowns, op.on.part, coarse_p, level[1].layout, op.on.weights,
                     level->correction, XFAS_SHORT_REACH, true);
}

/* The steps that carry the full approximation to the coarse level and back. */
INLINE void carry_solution(scalar_operator op, level_view level, int kind, global real *anchor,
                           global real *coarse_p)
{
#if NONLINEAR
    if (kind == XFAS_STEP_RESTRICT_SOLUTION) {
        restrict_stored(coarse_p, level[1].layout, level[1].restricted, own_part(level[1].restricted),
                        (stored_field){op.p, op.on.layout}, op.on.weights, level->value, 0, false, coarse_p);
        return;
    }
    FOR_HALF_ROWS (op.on, row)
        FOR_UNKNOWNS (op.on, row, chunk) {
            long at = row.at + chunk;
            mask inside = lanes_in_box(op.on.unknowns, row.parity, chunk);
            if (kind == XFAS_STEP_ANCHOR) {
                point here = evaluate(op, row, chunk, false);
                store_where(inside, op.f + at, here.f + here.applied);
                store_where(inside, anchor + at, here.p);
            } else {
                store_where(inside, op.p + at, LOAD(op.p + at) - LOAD(anchor + at));
            }
        }
#endif
}

/* `coarse_part` is what a restriction writes. */
INLINE void run_step(scalar_operator op, level_view level, int step, xfas_box coarse_part, global real *anchor,
                     global real *coarse_p, global real *coarse_f)
{
    int kind = XFAS_STEP_KIND(step);
    if (kind == XFAS_STEP_RELAX)
        relax(op, level, step);
    else if (kind == XFAS_STEP_WRAP)
        fill_ghosts(op.p, level->local_layout, 1, false);
    else if (kind == XFAS_STEP_RESTRICT_RESIDUAL)
        restrict_residual(op, level, coarse_part, coarse_p, coarse_f);
    else if (kind == XFAS_STEP_CORRECT)
        correct(op, level, coarse_p);
    else
        carry_solution(op, level, kind, anchor, coarse_p);
}

/* With end = 0, `first` is itself the one step to run. Otherwise one work-group runs steps[first] to steps[end -
 * 1], on small levels that share their buffers. */
#define STEP_PARAMETERS                                                                                            \
    global group_totals *results, int what, real per_unit, global const int *restrict steps, int first, int end,   \
        global real *anchor, global real *coarse_p, global real *coarse_f, OPERATOR_PARAMETERS

#if XFAS_LANES > 1

/* A CPU runs all its steps and norms through this one kernel, which spares its compiler. A wave with any steps
 * takes the place of `first` and `end`. */
KERNEL scalar_wave(xfas_wave wave, STEP_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    wave_front front = first_front(wave, levels[XFAS_STEP_LEVEL(wave.steps[0])].unknowns);
    int step = 0;
    do {
        for (int n = wave.phase == XFAS_AT_CUTS ? wave.count - 1 : 0; n < (wave.count ? wave.count
                                                                           : end      ? end - first
                                                                                      : 1);
             n++) {
            step = wave.count ? wave.steps[n] : end ? steps[first + n] : first;
            level_view level = levels + XFAS_STEP_LEVEL(step);
            scalar_operator op = OPERATOR_ON(level);
            bool restricts = XFAS_STEP_KIND(step) == XFAS_STEP_RESTRICT_RESIDUAL;
            if (wave.count) {
                op.on.part = wave_part(wave, front, n, restricts ? level->residual : (xfas_tables){{0}},
                                       restricts ? level[1].restricted : level->unknowns);
                op.in_wave = true;
                /* Four sweeps of a colour each fetch a quarter of the next tile. */
                op.ahead = (n & 2 ? f : p) +
                           (n + 1 + wave.tile[SLAB_AXIS]) * (XFAS_DIM == 3 ? op.on.layout.plane : op.on.layout.row);
            } else if (restricts) {
                op.on.part = own_part(level[1].restricted);
            }
            if (XFAS_STEP_KIND(step) == XFAS_STEP_MEASURE)
                measure(op, what, per_unit, &running);
            else
                run_step(op, level, step, op.on.part, anchor, coarse_p, coarse_f);
        }
    } while (wave.count && wave.phase != XFAS_AT_CUTS && advance_front(&front, wave));
    if (XFAS_STEP_KIND(step) == XFAS_STEP_MEASURE)
        finish_totals(running, shared, results + wave.phase * get_global_size(1));
}

#else

MANY_REGISTERS
KERNEL scalar_steps(STEP_PARAMETERS)
{
    for (int n = first; n < (end ? end : first + 1); n++) {
        int step = end ? steps[n] : first;
        level_view level = levels + XFAS_STEP_LEVEL(step);
        run_step(OPERATOR_ON(level), level, step, own_part(level[1].restricted), anchor, coarse_p, coarse_f);
        barrier(CLK_GLOBAL_MEM_FENCE);
    }
}

/* On a GPU each step of a large level has its own kernel, and so only the registers that it needs. */
MANY_REGISTERS
KERNEL scalar_measure(STEP_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    measure(OPERATOR_ON(levels + XFAS_STEP_LEVEL(first)), what, per_unit, &running);
    finish_totals(running, shared, results);
}

KERNEL scalar_relax(STEP_PARAMETERS)
{
    level_view level = levels + XFAS_STEP_LEVEL(first);
    relax(OPERATOR_ON(level), level, first);
}

KERNEL scalar_restrict_residual(STEP_PARAMETERS)
{
    level_view level = levels + XFAS_STEP_LEVEL(first);
    restrict_residual(OPERATOR_ON(level), level, own_part(level[1].restricted), coarse_p, coarse_f);
}

KERNEL scalar_correct(STEP_PARAMETERS)
{
    level_view level = levels + XFAS_STEP_LEVEL(first);
    correct(OPERATOR_ON(level), level, coarse_p);
}

#if NONLINEAR
KERNEL scalar_carry_solution(STEP_PARAMETERS)
{
    level_view level = levels + XFAS_STEP_LEVEL(first);
    carry_solution(OPERATOR_ON(level), level, XFAS_STEP_KIND(first), anchor, coarse_p);
}
#endif

#endif

#if !NONLINEAR
/* out = f_factor f + factor L p */
KERNEL scalar_apply(int level_number, global real *out, real f_factor, real factor, OPERATOR_PARAMETERS)
{
    scalar_operator op = OPERATOR_ON(levels + level_number);
    FOR_HALF_ROWS (op.on, row)
        FOR_UNKNOWNS (op.on, row, chunk) {
            point here = evaluate_anywhere(op, row, chunk);
            store_where(lanes_in_box(op.on.unknowns, row.parity, chunk), out + here.at,
                        f_factor * here.f + factor * here.applied);
        }
}

#endif
