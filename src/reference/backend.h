/* The reference's table of operations, named REFERENCE_BACKEND. Compiled once for each `real`. */
#include "reference/transfers.h"

#include <stdlib.h>

static xfas_status allocate(xfas_scalar *scalar)
{
    scalar->state = calloc(2 * (size_t)scratch_length(scalar), sizeof(real));
    XFAS_CHECK_ALLOCATED(scalar->state, &scalar->device->error);
    return XFAS_OK;
}

static void release(xfas_scalar *scalar)
{
    free(scalar->state);
}

/* Nothing is compiled and no step is put off. */
static xfas_status already_done(xfas_scalar *scalar)
{
    (void)scalar;
    return XFAS_OK;
}

static void apply_level(xfas_scalar *scalar, int level, double f_factor, double factor, xfas_field *out)
{
    xfas_box box = scalar->hierarchy.levels[level].unknowns;
    real *result = scratch_row(scalar, 0);
    XFAS_FOR_ROWS (box, j, k) {
        stencil_row row = stencil_row_at(scalar, level, j, k);
        apply_row(&row, (real)f_factor, (real)factor, result);
        memcpy(row_of(out, j, k) + box.first[0], result + box.first[0],
               (size_t)xfas_box_length(box, 0) * sizeof *result);
    }
}

static xfas_status run_step(xfas_scalar *scalar, int step)
{
    int l = XFAS_STEP_LEVEL(step);
    const xfas_level *level = &scalar->hierarchy.levels[l];
    xfas_field *p = &scalar->fields[XFAS_ROLE_P][l], *f = &scalar->fields[XFAS_ROLE_F][l];
    xfas_field *anchor = &scalar->fields[XFAS_ROLE_ANCHOR][l];
    switch (XFAS_STEP_KIND(step)) {
    case XFAS_STEP_RELAX:
        relax(scalar, step);
        return XFAS_OK;
    case XFAS_STEP_WRAP:
        return wrap(p, 1);
    case XFAS_STEP_RESTRICT_RESIDUAL:
        restrict_rows(scalar, l, XFAS_RESTRICT_RESIDUAL, -1, NULL, 0, f + 1);
        return XFAS_OK;
    case XFAS_STEP_CLEAR:
        return xfas_field_set(p, level->unknowns, 0);
    case XFAS_STEP_RESTRICT_SOURCE:
        restrict_rows(scalar, l, XFAS_RESTRICT_VALUE, -1, f, l == 0 ? (real)scalar->shift : 0, f + 1);
        return XFAS_OK;
    case XFAS_STEP_CORRECT:
    case XFAS_STEP_INTERPOLATE:
        interpolate_rows(scalar, l, xfas_step_transfer(step));
        return XFAS_OK;
    case XFAS_STEP_RESTRICT_SOLUTION:
        restrict_rows(scalar, l, XFAS_RESTRICT_VALUE, -1, p, 0, p + 1);
        return XFAS_OK;
    case XFAS_STEP_ANCHOR:
        apply_level(scalar, l, 1, 1, f);
        return combine(anchor, level->unknowns, (xfas_combination){.x = p, .x_factor = 1});
    default:
        return combine(p, level->unknowns, (xfas_combination){anchor, -1, 1, 0});
    }
}

static xfas_status restrict_role(xfas_scalar *scalar, int level, xfas_role role)
{
    xfas_field *fine = &scalar->fields[role][level];
    restrict_rows(scalar, level, XFAS_RESTRICT_VALUE, (int)role - XFAS_ROLE_B, fine, 0, fine + 1);
    return XFAS_OK;
}

static xfas_status apply(xfas_scalar *scalar, double f_factor, double factor, xfas_field *out)
{
    apply_level(scalar, 0, f_factor, factor, out);
    return XFAS_OK;
}

static real residual_of_zero(const stencil_row *row, int i)
{
    real unused, residual = row->f[i] - row->shift - nonlinear_term(row, i, 0, &unused);
    for (int axis = 0; axis < row->dimensions; axis++) {
        const xfas_axis *line = &row->level->axes[axis];
        for (int high = 0; high < 2 && !line->periodic; high++)
            if ((axis == 0 ? i : row->index[axis]) == (high ? line->end - 1 : line->first))
                residual += row->b * link_at(row, axis, high, i) * row->p[i + (2 * high - 1) * row->strides[axis]];
    }
    return residual;
}

static double size_of_terms(const stencil_row *row, int i)
{
    point_terms terms = {.linear_diagonal =
                             row->a +
                             2 * row->b * (row->plain_weights[0] + row->plain_weights[1] + row->plain_weights[2])};
    if (i < row->plain_first || i >= row->plain_end)
        terms = general_point(row, i);
    return fabs((double)((terms.linear_diagonal + terms.g_slope) * row->p[i])) + fabs((double)row->f[i]) +
           fabs((double)terms.g);
}

static xfas_status measure(xfas_scalar *scalar, int what, double per_unit, xfas_totals *totals)
{
    const xfas_level *level = scalar->hierarchy.levels;
    real *residuals = scratch_row(scalar, 0);
    bool of_source = what >= XFAS_MEASURE_SOURCE;
    *totals = (xfas_totals){{0, 0}, {0, 0}};
    XFAS_FOR_ROWS (level->unknowns, j, k) {
        stencil_row row = stencil_row_at(scalar, 0, j, k);
        if (!of_source)
            apply_row(&row, 1, -1, residuals);
        double area = weight_at(&row, 1, XFAS_VOLUME, 0) * weight_at(&row, 2, XFAS_VOLUME, 0);
        double squares = 0, second = 0, greatest = totals->max[0];
        for (int i = level->unknowns.first[0]; i < level->unknowns.end[0]; i++) {
            double residual = of_source ? residual_of_zero(&row, i) : residuals[i];
            double size = of_source ? 0 : size_of_terms(&row, i), width = weight_at(&row, 0, XFAS_VOLUME, i);
            greatest = fabs(residual) + size > greatest ? fabs(residual) + size : greatest;
            residual *= per_unit;
            size *= per_unit;
            squares += width * residual * residual;
            second += width * (what == XFAS_MEASURE_RESIDUAL ? size * size : residual);
        }
        *totals = (xfas_totals){{totals->sum[0] + area * squares, totals->sum[1] + area * second}, {greatest, 0}};
    }
    return XFAS_OK;
}

const xfas_scalar_backend REFERENCE_BACKEND = {.field_ops = &field_ops,
                                               .allocate = allocate,
                                               .prepare = already_done,
                                               .release = release,
                                               .step = run_step,
                                               .flush = already_done,
                                               .restrict_role = restrict_role,

                                               .link = link_cells,
                                               .apply = apply,
                                               .measure = measure};
