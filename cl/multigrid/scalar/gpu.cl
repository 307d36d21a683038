/* The scalar operator's kernels in the GPU shape, where a work-item takes one entry. Each step of a large level has
 * a kernel of its own, and so only the registers that it needs. */
#include "grid/wrap.cl"
#include "multigrid/interpolate.cl"
#include "multigrid/scalar/chunks.cl"

INLINE bool is_regular(scalar_operator op, row_place row, int index)
{
    return is_regular_along(op, 0, 2 * index + row.parity) && is_regular_along(op, 1, row.j) &&
           is_regular_along(op, 2, row.k);
}

INLINE stencil stencil_at(scalar_operator op, row_place row, int index)
{
    return is_regular(op, row, index) ? regular_stencil(op) : tabulated_stencil(op, row, index);
}

typedef struct {
    scalar_operator op;
    int step;
} fine_values;

INLINE real fine_value(fine_values fine, int parity, int index, int j, int k)
{
    row_place row = row_at(fine.op.level.layout, parity, j, k);
    if (restricts_residual(fine.step))
        return residual_chunk(fine.op, stencil_at(fine.op, row, index), row, index);
    return restricted_field(fine.op, fine.step)[row.at + index];
}

#include "multigrid/restrict.cl"

/* A work-item's place. `index` is a half index, but in a restriction it is i. */
typedef struct {
    int index, j, k, member;
} site;

/* Axis 2 of a launch counts the planes of each member of a stack in turn. */
INLINE site site_in(xfas_box box, int index, int row, int sheet)
{
    int planes = max(box.end[2] - box.first[2], 1), member = sheet < planes ? 0 : sheet / planes;
    return (site){
        .index = index, .j = box.first[1] + row, .k = box.first[2] + sheet - member * planes, .member = member};
}

INLINE site own_site(xfas_box box)
{
    return site_in(box, (int)get_global_id(0), (int)get_global_id(1), (int)get_global_id(2));
}

INLINE bool is_unknown(xfas_box box, int parity, site at)
{
    return lanes_in_box(box, parity, at.index) && at.j < box.end[1];
}

/* The places of the neighbours come after the tables, so that the two do not hold registers at once. */
INLINE void relax_site(scalar_operator op, int step, site at)
{
    row_place row = {.parity = (XFAS_STEP_COLOUR(step) + at.j + at.k) & 1, .j = at.j, .k = at.k};
    if (!is_unknown(op.level.unknowns, row.parity, at) || !XFAS_STEP_HAS_ROW(step, at.j, at.k))
        return;
    stencil w = stencil_at(op, row, at.index);
    relax_chunk(op, w, row_at(op.level.layout, row.parity, at.j, at.k), at.index);
}

INLINE void restrict_site(scalar_operator op, int step, xfas_tables taps, xfas_layout coarse, xfas_box box, site at)
{
    if (at.index >= box.first[0] && at.index < box.end[0] && at.j < box.end[1])
        restrict_entry(restriction(op, step, taps, coarse, box, at.member), (fine_values){.op = op, .step = step},
                       restricted_offset(op, step), at.index, at.j, at.k);
}

INLINE void interpolate_site(scalar_operator op, int step, xfas_tables taps, xfas_layout coarse, site at)
{
    if (2 * at.index < op.level.unknowns.end[0] && at.j < op.level.unknowns.end[1])
        interpolate_pair(interpolation(op, taps), (coarse_field){op.coarse_p + at.member * coarse.member, coarse},
                         xfas_step_adds(step), at.index, at.j, at.k);
}

/* The steps that need no neighbours, and the rare ones. */
INLINE void update_site(scalar_operator op, int step, narrow_level narrow, site at)
{
    UNROLL
    for (int parity = 0; parity < 2; parity++) {
        row_place row = row_at(op.level.layout, parity, at.j, at.k);
        if (!is_unknown(op.level.unknowns, parity, at))
            continue;
        if (XFAS_STEP_KIND(step) == XFAS_STEP_CLEAR)
            op.p[row.at + at.index] = 0;
        else if (CAN_MIX)
            accept_chunk(op, narrow, row, at.index, true);
        else if (NONLINEAR)
            carry_chunk(op, step, row, at.index);
    }
}

#define LEVEL_PARAMETERS xfas_level_view level, regular_weights regular, OPERATOR_PARAMETERS

KERNEL scalar_relax(int step, LEVEL_PARAMETERS)
{
    site at = own_site(level.unknowns);
    relax_site(OPERATOR_ON(level, regular, at.member), step, at);
}

KERNEL scalar_restrict(int step, xfas_tables taps, xfas_layout coarse, xfas_box box, LEVEL_PARAMETERS)
{
    site at = own_site(box);
    restrict_site(OPERATOR_ON(level, regular, at.member), step, taps, coarse, box, at);
}

KERNEL scalar_interpolate(int step, xfas_tables taps, xfas_layout coarse, LEVEL_PARAMETERS)
{
    site at = own_site(level.unknowns);
    interpolate_site(OPERATOR_ON(level, regular, at.member), step, taps, coarse, at);
}

KERNEL scalar_update(int step, NARROW_PARAMETERS, LEVEL_PARAMETERS)
{
    site at = own_site(level.unknowns);
    update_site(OPERATOR_ON(level, regular, at.member), step, NARROW_LEVEL(at.member), at);
}

KERNEL scalar_wrap(LEVEL_PARAMETERS)
{
    fill_ghosts(OPERATOR_ON(level, regular, (int)get_global_id(2)).p, level.local_layout, 1, 1, false);
}

/* A reduction has few groups, so here an item takes many entries. */
MANY_REGISTERS
KERNEL scalar_measure(global group_totals *results, int what, real per_unit, int sheets, NARROW_PARAMETERS,
                      LEVEL_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    xfas_box box = level.unknowns;
    FOR_STRIPS (half_index(box.end[0], 0))
        FOR_BLOCK (sheet, 0, sheets, 2)
            FOR_BLOCK (half_rows, 0, 2 * (box.end[1] - box.first[1]), 1) {
                site at = site_in(box, strip, half_rows >> 1, sheet);
                scalar_operator op = OPERATOR_ON(level, regular, at.member);
                measurement job = {.what = what, .per_unit = per_unit, .narrow = NARROW_LEVEL(at.member)};
                row_place row = row_at(level.layout, half_rows & 1, at.j, at.k);
                if (!is_unknown(box, row.parity, at))
                    continue;
                stencil w = stencil_at(op, row, at.index);
                if (what >= XFAS_MEASURE_SOURCE)
                    measure_source_chunk(op, job, w, is_regular(op, row, at.index), row, at.index, &running);
                else
                    measure_chunk(op, job, w, row, at.index, &running);
            }
    finish_totals(running, shared, results);
}

/* One work-group for each member runs steps[first] to steps[end - 1], on small levels that share their buffers.
 * Its items take the sites of a step in order, whatever the shape of the level, so that all have work. */
MANY_REGISTERS
KERNEL scalar_small_levels(global const int *restrict steps, int first, int end,
                           global const xfas_level_record *restrict records,
                           global const regular_weights *restrict regulars, OPERATOR_PARAMETERS)
{
    int item = (int)(get_local_id(0) + get_local_size(0) * get_local_id(1)),
        items = (int)(get_local_size(0) * get_local_size(1)), member = (int)get_global_id(2);
    for (int n = first; n < end; n++) {
        int step = steps[n], kind = XFAS_STEP_KIND(step);
        global const xfas_level_record *record = records + XFAS_STEP_LEVEL(step);
        xfas_box box = xfas_step_restricts(step) ? record[1].level.restricted : record->level.unknowns;
        int width = xfas_step_restricts(step) ? box.end[0] : half_index(box.end[0], 0),
            rows = box.end[1] - box.first[1];
        int sites = kind == XFAS_STEP_WRAP ? 0 : width * rows * (box.end[2] - box.first[2]);
        for (int number = item; number < sites; number += items) {
            scalar_operator op = OPERATOR_ON(record->level, regulars[XFAS_STEP_LEVEL(step)], member);
            int line = number / width, plane = line / rows;
            site at = site_in(box, number - line * width, line - plane * rows, plane);
            at.member = member;
            if (kind == XFAS_STEP_RELAX)
                relax_site(op, step, at);
            else if (xfas_step_restricts(step))
                restrict_site(op, step, record->transfers[xfas_step_transfer(step)], record[1].level.layout, box,
                              at);
            else if (xfas_step_interpolates(step))
                interpolate_site(op, step, record->transfers[xfas_step_transfer(step)], record[1].level.layout, at);
            else
                update_site(op, NONLINEAR ? step : XFAS_STEP_CLEAR, (narrow_level){0}, at);
        }
        if (kind == XFAS_STEP_WRAP)
            fill_ghosts(p + member * record->level.layout.member, record->level.local_layout, 1, 1, false);
        barrier(CLK_GLOBAL_MEM_FENCE);
    }
}

#if !NONLINEAR
#include "multigrid/scalar/tiles.cl"

/* out = f_factor f + factor L p */
KERNEL scalar_apply(global real *out, real f_factor, real factor, LEVEL_PARAMETERS)
{
    scalar_operator op = OPERATOR_ON(level, regular, 0);
    site at = own_site(level.unknowns);
    KEEP_LOOP
    for (int parity = 0; parity < 2; parity++) {
        row_place row = row_at(level.layout, parity, at.j, at.k);
        if (is_unknown(level.unknowns, parity, at))
            out[row.at + at.index] = f_factor * source_at(op, row, at.index) +
                                     factor * operator_chunk(op, stencil_at(op, row, at.index), row, at.index);
    }
}
#endif
