/* Which rows each step of a wave works on; see src/multigrid/wave.h. CPU shape only. */
#ifndef XFAS_WAVE_CL
#define XFAS_WAVE_CL

#include "device/work.cl"
#include "multigrid/steps.h"

INLINE int slab_edge(xfas_wave_plan plan, int slab)
{
    int first = plan.box.first[plan.slab_axis], end = plan.box.end[plan.slab_axis];
    return first + (int)((long)(end - first) * slab / (int)get_global_size(1));
}

/* The plan for this item alone. Its slab shrinks with the lag where another one adjoins it, and the seam at the
 * slab's start grows. */
INLINE xfas_wave_plan own_part(xfas_wave_plan plan)
{
    int axis = plan.slab_axis, slab = (int)get_global_id(1);
    int first = slab_edge(plan, slab), end = slab_edge(plan, slab + 1);
    bool follows_another = slab > 0 || plan.wraps[axis];
    bool precedes_another = slab + 1 < (int)get_global_size(1) || plan.wraps[axis];
    plan.box.first[axis] = first;
    plan.box.end[axis] = plan.at_seams ? first : end;
    if (plan.at_seams) {
        plan.first_slope[axis] = follows_another ? -1 : 0;
        plan.end_slope[axis] = follows_another ? 1 : 0;
    } else {
        plan.first_slope[axis] = follows_another ? 1 : plan.first_slope[axis];
        plan.end_slope[axis] = precedes_another ? -1 : plan.end_slope[axis];
    }
    return plan;
}

/* The front has to go this far for the last step to reach the end. */
INLINE int front_end(xfas_wave_plan plan, int axis)
{
    return plan.box.end[axis] + (axis < XFAS_DIM ? (1 + plan.end_slope[axis]) * plan.depth : 0);
}

/* The rows of a step with this lag, when the front's tile starts at row y and plane z. */
INLINE xfas_box rows_of_step(xfas_wave_plan plan, int y, int z, int lag)
{
    xfas_box rows = {.first = {0, 0, 0}, .end = {1, 1, 1}};
    UNROLL
    for (int axis = 1; axis < XFAS_DIM; axis++) {
        int start = (axis == 1 ? y : z) - lag;
        rows.first[axis] = max(start, plan.box.first[axis] + plan.first_slope[axis] * lag);
        rows.end[axis] = min(start + plan.tile[axis], plan.box.end[axis] + plan.end_slope[axis] * lag);
    }
    return rows;
}

/* Rows that reach past an end of a periodic axis come in two pieces along it. */
INLINE int piece_count(xfas_wave_plan plan)
{
    return plan.wraps[2] ? 4 : plan.wraps[1] ? 2 : 1;
}

INLINE xfas_box wrapped_piece(xfas_wave_plan plan, xfas_layout layout, xfas_box rows, int piece)
{
    UNROLL
    for (int axis = 1; axis < XFAS_DIM; axis++) {
        bool is_beyond = piece & axis;
        int period = layout.cells[axis], turn = !is_beyond ? 0 : rows.first[axis] < 0 ? period : -period;
        if (plan.wraps[axis]) {
            rows.first[axis] = max(rows.first[axis] + turn, 0);
            rows.end[axis] = min(rows.end[axis] + turn, period);
        } else if (is_beyond) {
            rows.end[axis] = rows.first[axis];
        }
    }
    return rows;
}

INLINE bool has_rows(xfas_box rows)
{
    return rows.first[1] < rows.end[1] && rows.first[2] < rows.end[2];
}

INLINE xfas_box rows_in_both(xfas_box a, xfas_box b)
{
    UNROLL
    for (int axis = 1; axis < 3; axis++) {
        a.first[axis] = max(a.first[axis], b.first[axis]);
        a.end[axis] = min(a.end[axis], b.end[axis]);
    }
    return a;
}

/* The coarse rows whose first child is among these. */
INLINE xfas_box rows_over(xfas_box rows, xfas_tables taps)
{
    UNROLL
    for (int axis = 1; axis < XFAS_DIM; axis++) {
        rows.first[axis] = (rows.first[axis] + taps.shift[axis]) >> taps.shift[axis];
        rows.end[axis] = (rows.end[axis] + taps.shift[axis]) >> taps.shift[axis];
    }
    return rows;
}

#endif
