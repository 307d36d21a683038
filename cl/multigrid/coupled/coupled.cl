/* The steps of a cycle for the coupled operator of src/multigrid/coupled/coupled.h, and its norm. */
#include "grid/reduce.cl"
#include "grid/wrap.cl"
#include "multigrid/coupled/point.cl"
#include "multigrid/interpolate.cl"
#include "multigrid/steps.h"

typedef struct {
    coupled_operator op;
    int which; /* of the coarse level's f_c, f_w, slope and bend */
} fine_values;

INLINE lanes fine_value(fine_values part, int parity, int chunk, int j, int k)
{
    coupled_operator op = part.op;
    row_place row = row_at(op.level.layout, parity, j, k);
    long at = row.at + chunk;
    if (part.which == 0)
        return transport_equation(op, row, chunk).residual;
    if (part.which == 1)
        return potential_equation(op, row, chunk).residual;
    cubic around = cubic_at(op, at);
    return part.which == 2 ? around.slope : around.bend;
}

#include "multigrid/restrict.cl"

#define UNKNOWNS_AND_SOURCES(prefix)                                                                               \
    global real *prefix##c, global real *prefix##w, global real *prefix##f_c, global real *prefix##f_w,            \
        global real *prefix##slope, global real *prefix##bend

#define OPERATOR_PARAMETERS                                                                                        \
    global const xfas_level_record *restrict records, global const real *restrict weights,                         \
        UNKNOWNS_AND_SOURCES(own_), global const real *weight, global const real *mobility, int is_weighted,       \
        real tau, real kappa, real steepness, real middle

#define OPERATOR_ON(number)                                                                                        \
    ((coupled_operator){own_c, own_w, own_f_c, own_f_w, own_slope, own_bend, weight, mobility, weights,            \
                        records[number].level, is_weighted, (number) > 0, tau, kappa, steepness, middle})

/* One Newton step on each cell's two equations together. */
INLINE void relax_chunk(coupled_operator op, int step, int chunk, int j, int k)
{
    row_place row = row_at(op.level.layout, (XFAS_STEP_COLOUR(step) + j + k) & 1, j, k);
    if (!XFAS_STEP_HAS_ROW(step, j, k) || chunk >= half_index(op.level.unknowns.end[0], row.parity))
        return;
    long at = row.at + chunk;
    equation first = transport_equation(op, row, chunk), second = potential_equation(op, row, chunk);
    lanes weight = weight_at(op, at), inverse = 1 / (weight * weight + first.coupling * second.coupling);
    mask inside = lanes_in_box(op.level.unknowns, row.parity, chunk);
    store_where(inside, op.c + at,
                LOAD(op.c + at) + inverse * (weight * first.residual - first.coupling * second.residual));
    store_where(inside, op.w + at,
                LOAD(op.w + at) + inverse * (weight * second.residual + second.coupling * first.residual));
}

INLINE void relax(coupled_operator op, int step)
{
    FOR_CHUNKED_ROWS (op.level.unknowns, j, k)
        FOR_CHUNKS (chunk, half_index(op.level.unknowns.end[0], 0))
            relax_chunk(op, step, chunk, j, k);
}

INLINE void restrict_problem(coupled_operator op, global const xfas_level_record *record,
                             UNKNOWNS_AND_SOURCES(coarse_))
{
    KEEP_LOOP
    for (int which = 0; which < 4; which++) {
        transfer job = {.to = which == 0   ? coarse_f_c
                              : which == 1 ? coarse_f_w
                              : which == 2 ? coarse_slope
                                           : coarse_bend,
                        .layout = record[1].level.layout,
                        .box = record[1].level.restricted,
                        .weights = op.weights,
                        .taps = record->transfers[which < 2 ? XFAS_RESTRICT_RESIDUAL : XFAS_RESTRICT_VALUE]};
        restrict_box(job, (fine_values){.op = op, .which = which}, 0);
    }
}

INLINE void clear(coupled_operator op)
{
    FOR_CHUNKED_ROWS (op.level.unknowns, j, k)
        for (int parity = 0; parity < 2; parity++)
            FOR_CHUNKS (chunk, half_index(op.level.unknowns.end[0], parity)) {
                long at = half_row(op.level.layout, parity, j, k) + chunk;
                store_where(lanes_in_box(op.level.unknowns, parity, chunk), op.c + at, ZERO);
                store_where(lanes_in_box(op.level.unknowns, parity, chunk), op.w + at, ZERO);
            }
}

INLINE void correct(coupled_operator op, global const xfas_level_record *record, global const real *coarse_c,
                    global const real *coarse_w)
{
    KEEP_LOOP
    for (int which = 0; which < 2; which++) {
        transfer job = {.to = which ? op.w : op.c,
                        .layout = op.level.layout,
                        .box = op.level.unknowns,
                        .weights = op.weights,
                        .taps = record->transfers[XFAS_INTERPOLATE_CORRECTION]};
        interpolate_box(job, (coarse_field){which ? coarse_w : coarse_c, record[1].level.layout}, true);
    }
}

/* With end = 0, `first` is itself the one step to run. Otherwise one work-group runs steps[first] to steps[end -
 * 1], on small levels that share their buffers. */
#define STEP_PARAMETERS                                                                                            \
    global const int *restrict steps, int first, int end, UNKNOWNS_AND_SOURCES(coarse_), OPERATOR_PARAMETERS
#define COARSE_FIELDS coarse_c, coarse_w, coarse_f_c, coarse_f_w, coarse_slope, coarse_bend

MANY_REGISTERS
KERNEL coupled_steps(STEP_PARAMETERS)
{
    for (int n = first; n < (end ? end : first + 1); n++) {
        int step = end ? steps[n] : first, kind = XFAS_STEP_KIND(step), number = XFAS_STEP_LEVEL(step);
        if (kind == XFAS_STEP_RELAX) {
            relax(OPERATOR_ON(number), step);
        } else if (kind == XFAS_STEP_WRAP) {
            KEEP_LOOP
            for (int which = 0; which < 2; which++)
                fill_ghosts(which ? own_w : own_c, records[number].level.local_layout, 1, 1, false);
        } else if (kind == XFAS_STEP_CLEAR) {
            clear(OPERATOR_ON(number));
        } else if (kind == XFAS_STEP_RESTRICT_RESIDUAL) {
            restrict_problem(OPERATOR_ON(number), records + number, COARSE_FIELDS);
        } else {
            correct(OPERATOR_ON(number), records + number, coarse_c, coarse_w);
        }
#if XFAS_LANES == 1
        barrier(CLK_GLOBAL_MEM_FENCE);
#endif
    }
}

#if XFAS_LANES == 1 /* the step that takes most of the time, with an item for each entry and so few registers */
KERNEL coupled_relax(STEP_PARAMETERS)
{
    coupled_operator op = OPERATOR_ON(XFAS_STEP_LEVEL(first));
    int j = op.level.unknowns.first[1] + (int)get_global_id(1),
        k = op.level.unknowns.first[2] + (int)get_global_id(2);
    if (j < op.level.unknowns.end[1])
        relax_chunk(op, first, (int)get_global_id(0), j, k);
}
#endif

/* The sums of the squares of the residuals and of the sizes of their terms. The factors give both equations one
 * unit. */
MANY_REGISTERS
KERNEL coupled_measure(global group_totals *results, real first_factor, real second_factor, OPERATOR_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    coupled_operator op = OPERATOR_ON(0);
    totals running = no_totals();
    FOR_CHUNKED_ROWS (op.level.unknowns, j, k)
        KEEP_LOOP
    for (int parity = 0; parity < 2; parity++)
        FOR_CHUNKS (chunk, half_index(op.level.unknowns.end[0], parity)) {
            row_place row = row_at(op.level.layout, parity, j, k);
            long at = row.at + chunk;
            mask inside = lanes_in_box(op.level.unknowns, row.parity, chunk);
            lanes weight = weight_at(op, at), c_size = fabs(LOAD(op.c + at)) + fabs(middle),
                  w_size = fabs(LOAD(op.w + at));
            UNROLL
            for (int which = 0; which < 2; which++) {
                equation one = which ? potential_equation(op, row, chunk) : transport_equation(op, row, chunk);
                real factor = which ? second_factor : first_factor;
                lanes residual = factor * one.residual;
                lanes size = factor * (which ? weight * w_size + one.coupling * c_size
                                             : weight * c_size + one.coupling * w_size);
                add_to_sum(&running, 0, inside, residual * residual);
                add_to_sum(&running, 1, inside, size * size);
            }
        }
    finish_totals(running, shared, results);
}
