/* The scalar operator's steps in the CPU shape: loops along rows. Each step takes a box of whole rows.
 * It copies the operator that it is given, so that the compiler can keep its parts in registers. */
#ifndef XFAS_SCALAR_ROWS_CL
#define XFAS_SCALAR_ROWS_CL

#include "multigrid/interpolate.cl"
#include "multigrid/scalar/chunks.cl"

#define FOR_EACH_ROW(box, j, k)                                                                                    \
    for (int k = (box).first[2]; k < (box).end[2]; k++)                                                            \
        for (int j = (box).first[1]; j < (box).end[1]; j++)

#define FOR_RUN(chunk, run)                                                                                        \
    KEEP_LOOP                                                                                                      \
    for (long chunk = (run).first; chunk < (run).end; chunk += XFAS_LANES)

/* Chunks of a half row that share their stencil. A half row is one long run, and lone chunks at its ends. */
typedef struct {
    int first, end;
    bool is_regular;
} run;

INLINE run run_from(scalar_operator op, row_place row, int first, int end)
{
    int long_first = half_index(op.level.regular.first[0], row.parity),
        long_end = half_index(op.level.regular.end[0], row.parity) & -XFAS_LANES;
    if (first < long_first || first >= long_end)
        return (run){.first = first, .end = first + XFAS_LANES, .is_regular = false};
    return (run){.first = first,
                 .end = min(long_end, end),
                 .is_regular = !NONLINEAR && is_regular_along(op, 1, row.j) && is_regular_along(op, 2, row.k)};
}

#define FOR_RUNS(part, op, row, start, stop)                                                                       \
    for (run part = run_from(op, row, start, stop); part.first < (stop); part = run_from(op, row, part.end, stop))

/* Regular rows of one parity all have the same stencils at their two ends, so those are kept from row to row. */
typedef struct {
    stencil kept[2][2], other;
    int chunk[2][2]; /* that each is for */
} stencil_store;

INLINE void forget_stencils(private stencil_store *store)
{
    store->chunk[0][0] = store->chunk[0][1] = store->chunk[1][0] = store->chunk[1][1] = -1;
}

NOT_INLINE void tabulate(private const scalar_operator *op, int parity, int j, int k, int chunk, private stencil *w)
{
    *w = tabulated_stencil(*op, (row_place){.parity = parity, .j = j, .k = k}, chunk);
}

INLINE stencil stencil_of_run(private const scalar_operator *op, row_place row, run part,
                              private stencil_store *store)
{
    bool is_kept = is_regular_along(*op, 1, row.j) && is_regular_along(*op, 2, row.k);
    __private stencil *w = is_kept ? &store->kept[row.parity][part.first > 0] : &store->other;
    __private int *chunk = &store->chunk[row.parity][part.first > 0];
    if (!is_kept || *chunk != part.first)
        tabulate(op, row.parity, row.j, row.k, part.first, w);
    *chunk = is_kept ? part.first : *chunk;
    return *w;
}

INLINE int row_end(scalar_operator op, row_place row)
{
    return half_index(op.level.unknowns.end[0], row.parity);
}

/* A sweep works within the cache, so it has time to fetch the same entries of `ahead` from memory. */
NOT_INLINE void relax_rows(private const scalar_operator *given, int step, xfas_box rows, global const real *ahead)
{
    scalar_operator op = *given;
    stencil_store store;
    forget_stencils(&store);
    FOR_EACH_ROW (rows, j, k) {
        if (!XFAS_STEP_HAS_ROW(step, j, k))
            continue;
        row_place row = row_at(op.level.layout, (XFAS_STEP_COLOUR(step) + j + k) & 1, j, k);
        FOR_RUNS (part, op, row, 0, row_end(op, row)) {
            if (part.is_regular) {
                FOR_RUN (chunk, part) {
                    FETCH_FAR(ahead + row.at + chunk);
                    relax_chunk(op, regular_stencil(op), row, chunk);
                }
            } else {
                stencil w = stencil_of_run(given, row, part, &store);
                FOR_RUN (chunk, part)
                    relax_chunk(op, w, row, chunk);
            }
        }
    }
}

INLINE totals measure_regular_chunks(scalar_operator op, measurement job, enum xfas_measure what, row_place row,
                                     run part)
{
    totals running = no_totals();
    job.what = what;
    FOR_RUN (chunk, part)
        measure_chunk(op, job, regular_stencil(op), row, chunk, &running);
    return running;
}

/* On its own, and with a copy for each of the two common norms, this loop keeps its sums in registers. */
NOT_INLINE void measure_regular_run(private const scalar_operator *op, private const measurement *job, int parity,
                                    int j, int k, run part, private totals *running)
{
    row_place row = row_at(op->level.layout, parity, j, k);
    if (CAN_MIX && job->what == XFAS_MEASURE_AND_KEEP)
        add_totals(running, measure_regular_chunks(*op, *job, XFAS_MEASURE_AND_KEEP, row, part));
    else
        add_totals(running, measure_regular_chunks(*op, *job, XFAS_MEASURE_RESIDUAL, row, part));
}

NOT_INLINE void measure_rows(private const scalar_operator *given, measurement job, xfas_box rows,
                             private totals *all)
{
    scalar_operator op = *given;
    stencil_store store;
    forget_stencils(&store);
    totals running = no_totals();
    FOR_EACH_ROW (rows, j, k) {
        KEEP_LOOP
        for (int parity = 0; parity < 2; parity++) {
            row_place row = row_at(op.level.layout, parity, j, k);
            FOR_RUNS (part, op, row, 0, row_end(op, row)) {
                if (part.is_regular && job.what != XFAS_MEASURE_BALANCE) {
                    measure_regular_run(given, &job, parity, j, k, part, &running);
                } else {
                    stencil w = stencil_of_run(given, row, part, &store);
                    FOR_RUN (chunk, part)
                        measure_chunk(op, job, w, row, chunk, &running);
                }
            }
        }
    }
    add_totals(all, running);
}

NOT_INLINE void measure_source_rows(private const scalar_operator *given, measurement job, xfas_box rows,
                                    private totals *all)
{
    scalar_operator op = *given;
    stencil_store store;
    forget_stencils(&store);
    totals running = no_totals();
    FOR_EACH_ROW (rows, j, k) {
        KEEP_LOOP
        for (int parity = 0; parity < 2; parity++) {
            row_place row = row_at(op.level.layout, parity, j, k);
            FOR_RUNS (part, op, row, 0, row_end(op, row)) {
                if (part.is_regular) {
                    FOR_RUN (chunk, part) {
                        FETCH_AHEAD(op.f + row.at + chunk);
                        measure_source_chunk(op, job, regular_stencil(op), true, row, chunk, &running);
                    }
                } else {
                    stencil w = stencil_of_run(given, row, part, &store);
                    FOR_RUN (chunk, part)
                        measure_source_chunk(op, job, w, false, row, chunk, &running);
                }
            }
        }
    }
    add_totals(all, running);
}

/* The steps that need no neighbours, and the rare ones. */
NOT_INLINE void update_rows(scalar_operator op, int step, narrow_level narrow, xfas_box rows)
{
    int kind = XFAS_STEP_KIND(step);
    FOR_EACH_ROW (rows, j, k) {
        KEEP_LOOP
        for (int parity = 0; parity < 2; parity++) {
            row_place row = row_at(op.level.layout, parity, j, k);
            KEEP_LOOP
            for (int chunk = 0; chunk < row_end(op, row); chunk += XFAS_LANES) {
                mask is_unknown = lanes_in_box(op.level.unknowns, parity, chunk);
                FETCH_AHEAD(op.p + row.at + chunk);
                if (kind == XFAS_STEP_CLEAR)
                    store_where(is_unknown, op.p + row.at + chunk, ZERO);
                else if (CAN_MIX)
                    accept_chunk(op, narrow, row, chunk, is_unknown);
                else if (NONLINEAR)
                    carry_chunk(op, step, row, chunk);
            }
        }
    }
}

typedef struct {
    scalar_operator op;
    __private const scalar_operator *given; /* the same, in memory */
    __private stencil_store *store;
    int step;
} fine_values;

#define ADDS_FINE_VALUES
INLINE void add_fine_values(fine_values fine, int parity, int j, int k, int first, int end, real factor,
                            private real *sums)
{
    scalar_operator op = fine.op;
    row_place row = row_at(op.level.layout, parity, j, k);
    end = min(end, row_end(op, row));
    if (!restricts_residual(fine.step)) {
        global const real *field = restricted_field(op, fine.step) + row.at;
        FOR_RUN (chunk, ((run){.first = first, .end = end})) {
            FETCH_AHEAD(field + chunk);
            PRIVATE_LANES(sums + chunk - first) += factor * LOAD(field + chunk);
        }
        return;
    }
    FOR_RUNS (part, op, row, first, end) {
        if (part.is_regular) {
            FOR_RUN (chunk, part)
                PRIVATE_LANES(sums + chunk - first) += factor * residual_chunk(op, regular_stencil(op), row, chunk);
        } else {
            stencil w = stencil_of_run(fine.given, row, part, fine.store);
            FOR_RUN (chunk, part)
                PRIVATE_LANES(sums + chunk - first) += factor * residual_chunk(op, w, row, chunk);
        }
    }
}

#include "multigrid/restrict.cl"

/* Here the rows are coarse ones. */
NOT_INLINE void restrict_rows(private const scalar_operator *given, int step, transfer job, xfas_box rows)
{
    scalar_operator op = *given;
    stencil_store store;
    forget_stencils(&store);
    FOR_EACH_ROW (rows, j, k)
        restrict_row(job, (fine_values){.op = op, .given = given, .store = &store, .step = step},
                     restricted_offset(op, step), j, k);
}

NOT_INLINE void interpolate_rows(transfer job, coarse_field coarse, bool adds, xfas_box rows)
{
    for (int k = rows.first[2]; k < rows.end[2]; k++)
        interpolate_plane(job, coarse, adds, rows.first[1], rows.end[1], k);
}

/* Copies a row, with the ghosts at its ends. */
NOT_INLINE void copy_row(global real *p, xfas_layout layout, int j, int k, int to_j, int to_k)
{
    for (int parity = 0; parity < 2; parity++) {
        global real *from = p + half_row(layout, parity, j, k), *to = p + half_row(layout, parity, to_j, to_k);
        KEEP_LOOP
        for (int index = -parity; index < half_index(layout.cells[0] + 1, parity); index++)
            to[index] = from[index];
    }
}

/* Whether row or plane `index` has a periodic image, `turn` periods up. It is its own image at a turn of 0. */
INLINE bool has_image(xfas_level_view level, int axis, int index, int turn)
{
    bool wraps = axis < XFAS_DIM && (level.local_layout.periodic >> axis & 1);
    return turn == 0 || (wraps && index == (turn > 0 ? 0 : level.layout.cells[axis] - 1));
}

/* Brings the periodic ghosts that copy these rows up to date. */
NOT_INLINE void wrap_rows(global real *p, xfas_level_view level, xfas_box rows)
{
    xfas_layout layout = level.layout;
    FOR_EACH_ROW (rows, j, k) {
        if (layout.periodic & 1) {
            p[entry(layout, -1, j, k)] = p[entry(layout, layout.cells[0] - 1, j, k)];
            p[entry(layout, layout.cells[0], j, k)] = p[entry(layout, 0, j, k)];
        }
        if (j > 0 && j < layout.cells[1] - 1 && (XFAS_DIM == 2 || (k > 0 && k < layout.cells[2] - 1)))
            continue;
        for (int z_turn = -1; z_turn <= 1; z_turn++)
            for (int y_turn = -1; y_turn <= 1; y_turn++)
                if ((y_turn != 0 || z_turn != 0) && has_image(level, 1, j, y_turn) &&
                    has_image(level, 2, k, z_turn))
                    copy_row(p, layout, j, k, j + y_turn * layout.cells[1], k + z_turn * layout.cells[2]);
    }
}

#endif
