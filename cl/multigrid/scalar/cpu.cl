/* The scalar operator's kernels in the CPU shape. One kernel runs all the steps, which spares the compiler. */
#include "multigrid/scalar/rows.cl"
#include "multigrid/wave.cl"

/* What a sweep fetches for the front's next move: four in a row take the two colours of p, and then of f. */
INLINE global const real *field_ahead(scalar_operator op, xfas_wave_plan plan, int step)
{
    int lag = XFAS_STEP_LAG(step);
    long planes = XFAS_DIM == 3 ? (lag + 2) * op.level.layout.plane : 0;
    long rows = (XFAS_DIM == 3 ? lag : lag + plan.tile[1]) * op.level.layout.row;
    if (lag == 0)
        return op.f + 256;
    return (lag & 2 ? op.f : op.p) + planes + rows;
}

INLINE void run_step(scalar_operator op, global const xfas_level_record *record, int step, xfas_box rows,
                     xfas_wave_plan plan, measurement job, private totals *running)
{
    int kind = XFAS_STEP_KIND(step), member = (int)get_global_id(2);
    xfas_tables taps = record->transfers[xfas_step_transfer(step)];
    xfas_layout coarse = record[1].level.layout;
    if (xfas_step_restricts(step)) {
        xfas_box box = record[1].level.restricted;
        restrict_rows(&op, step, restriction(op, step, taps, coarse, box, member),
                      rows_in_both(rows_over(rows, taps), box));
        return;
    }
    rows = rows_in_both(rows, op.level.unknowns);
    if (kind == XFAS_STEP_RELAX)
        relax_rows(&op, step, rows, field_ahead(op, plan, step));
    else if (kind == XFAS_STEP_WRAP)
        wrap_rows(op.p, op.level, rows);
    else if (xfas_step_interpolates(step))
        interpolate_rows(interpolation(op, taps), (coarse_field){op.coarse_p + member * coarse.member, coarse},
                         xfas_step_adds(step), rows);
    else if (kind != XFAS_STEP_MEASURE)
        update_rows(op, step, job.narrow, rows);
    else if (job.what >= XFAS_MEASURE_SOURCE)
        measure_source_rows(&op, job, rows, running);
    else
        measure_rows(&op, job, rows, running);
}

/* Moves a tile through this item's part of the plan, and runs steps[first] to steps[end - 1] in it. The third axis
 * of the launch counts the members of a stack. */
KERNEL scalar_steps(xfas_wave_plan plan, global const int *restrict steps, int first, int end,
                    global const xfas_level_record *restrict records,
                    global const regular_weights *restrict regulars, global group_totals *results, int first_result,
                    int what, real per_unit, NARROW_PARAMETERS, OPERATOR_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    int member = (int)get_global_id(2);
    measurement job = {.what = what, .per_unit = per_unit, .narrow = NARROW_LEVEL(member)};
    plan = own_part(plan);
    for (int y = plan.box.first[1]; y < front_end(plan, 1); y += plan.tile[1])
        for (int z = plan.box.first[2]; z < front_end(plan, 2); z += plan.tile[2])
            for (int n = first; n < end; n++) {
                int step = steps[n], level = XFAS_STEP_LEVEL(step);
                scalar_operator op = OPERATOR_ON(records[level].level, regulars[level], member);
                xfas_box tile = rows_of_step(plan, y, z, XFAS_STEP_LAG(step));
                KEEP_LOOP
                for (int piece = 0; piece < piece_count(plan); piece++) {
                    xfas_box rows = wrapped_piece(plan, op.level.layout, tile, piece);
                    if (has_rows(rows))
                        run_step(op, records + level, step, rows, plan, job, &running);
                }
            }
    if (first < end && XFAS_STEP_KIND(steps[end - 1]) == XFAS_STEP_MEASURE)
        finish_totals(running, shared, results + first_result);
}

#if !NONLINEAR
/* out = f_factor f + factor L p */
KERNEL scalar_apply(global real *out, real f_factor, real factor, xfas_level_view level, regular_weights regular,
                    OPERATOR_PARAMETERS)
{
    scalar_operator op = OPERATOR_ON(level, regular, 0);
    FOR_ROWS (level.unknowns, j, k) {
        KEEP_LOOP
        for (int parity = 0; parity < 2; parity++) {
            row_place row = row_at(level.layout, parity, j, k);
            FOR_RUNS (part, op, row, 0, row_end(op, row)) {
                stencil w = tabulated_stencil(op, row, part.first);
                FOR_RUN (chunk, part) {
                    FETCH_AHEAD(f + row.at + chunk);
                    FETCH_AHEAD(p + row.beside[2 * XFAS_DIM - 1] + chunk);
                    store_where(w.is_unknown, out + row.at + chunk,
                                f_factor * source_at(op, row, chunk) + factor * operator_chunk(op, w, row, chunk));
                }
            }
        }
    }
}
#endif
