/* The operator and its smoother, a row at a time. Compiled once for each `real`. */
#include "reference/fields.h"

typedef struct {
    const xfas_level *level;
    int dimensions, form;
    int index[3];
    int64_t strides[3];
    real *p, *f;
    const real *a_field, *c_field, *links[3];
    real a, b, c, shift;
    int plain_first, plain_end; /* where the stencil is the constant 5- or 7-point one, with these weights: */
    real plain_weights[3];
} stencil_row;

static real weight_at(const stencil_row *row, int axis, int which, int i)
{
    return (real)xfas_stencil_weight(&row->level->stencil[axis], which, axis == 0 ? i : row->index[axis]);
}

static stencil_row stencil_row_at(const xfas_scalar *scalar, int l, int j, int k)
{
    const xfas_level *level = &scalar->hierarchy.levels[l];
    const xfas_field *p = &scalar->fields[XFAS_ROLE_P][l];
    stencil_row row = {.level = level,
                       .dimensions = level->grid.dimensions,
                       .form = scalar->spec.form,
                       .index = {0, j, k},
                       .strides = {1, p->layout.row, level->grid.dimensions == 3 ? p->layout.plane : 0},
                       .p = row_of(p, j, k),
                       .f = row_of(&scalar->fields[XFAS_ROLE_F][l], j, k),
                       .a_field = row_of(&scalar->fields[XFAS_ROLE_A][l], j, k),
                       .c_field = row_of(&scalar->fields[XFAS_ROLE_C][l], j, k),
                       .a = (real)scalar->a,
                       .b = (real)scalar->b,
                       .c = (real)scalar->c,
                       .shift = l == 0 ? (real)scalar->shift : 0};
    /* Only the last two entries of an axis can have odd widths, and only the end ones touch a wall. */
    bool plain = row.form == 0 && level->unknowns.end[0] > 4;
    for (int axis = 0; axis < row.dimensions; axis++) {
        row.links[axis] = row_of(&scalar->fields[XFAS_ROLE_B + axis][l], j, k);
        double spacing = level->axes[axis].stride * level->axes[axis].finest_spacing;
        row.plain_weights[axis] = (real)(1 / (spacing * spacing));
        plain &= axis == 0 ||
                 (row.index[axis] > level->unknowns.first[axis] && row.index[axis] < level->unknowns.end[axis] - 2);
    }
    row.plain_first = plain ? level->unknowns.first[0] + 1 : level->unknowns.end[0];
    row.plain_end = plain ? level->unknowns.end[0] - 2 : level->unknowns.end[0];
    return row;
}

/* g(p), and its slope. */
static real nonlinear_term(const stencil_row *row, int i, real p, real *slope)
{
    real c = row->c_field ? row->c * row->c_field[i] : row->c;
    *slope = 0;
    if (!(row->form & XFAS_FORM_NONLINEAR) || c == 0)
        return 0;
    if (row->form & XFAS_FORM_CUBIC) {
        *slope = 3 * c * p * p;
        return c * p * p * p;
    }
    *slope = c * (real)(row->form & XFAS_FORM_SINH ? cosh((double)p) : exp((double)p));
    return row->form & XFAS_FORM_SINH ? c * (real)sinh((double)p) : *slope;
}

static real link_at(const stencil_row *row, int axis, int high, int i)
{
    real weight = weight_at(row, axis, XFAS_LOW_WEIGHT + high, i);
    return row->links[axis] ? weight * row->links[axis][i + high * row->strides[axis]] : weight;
}

typedef struct {
    real applied, linear_diagonal, g, g_slope;
} point_terms;

static point_terms general_point(const stencil_row *row, int i)
{
    real p = row->p[i], outflow = 0, diagonal = 0;
    for (int axis = 0; axis < row->dimensions; axis++) {
        for (int high = 0; high < 2; high++) {
            real link = link_at(row, axis, high, i), self = weight_at(row, axis, XFAS_LOW_SELF + high, i);
            outflow += link * (self * p - row->p[i + (2 * high - 1) * row->strides[axis]]);
            diagonal += row->links[axis] ? link * self : 0;
        }
        diagonal += row->links[axis] ? 0 : weight_at(row, axis, XFAS_DIAGONAL, i);
    }
    real a = row->a_field ? row->a + row->a_field[i] : row->a;
    point_terms terms = {.linear_diagonal = a + row->b * diagonal};
    terms.g = nonlinear_term(row, i, p, &terms.g_slope);
    terms.applied = a * p + row->b * outflow + terms.g;
    return terms;
}

/* out[i] = L p for i = first, first + step, ... below end, in the plain part of the row. */
static inline void apply_plain(const stencil_row *row, int first, int end, int step, real *restrict out)
{
    const real *restrict p = row->p;
    real a = row->a, wx = row->b * row->plain_weights[0], wy = row->b * row->plain_weights[1];
    real wz = row->b * row->plain_weights[2];
    int64_t sy = row->strides[1], sz = row->strides[2];
    if (row->dimensions == 2)
        for (int i = first; i < end; i += step)
            out[i] = a * p[i] + wx * ((p[i] - p[i - 1]) + (p[i] - p[i + 1])) +
                     wy * ((p[i] - p[i - sy]) + (p[i] - p[i + sy]));
    else
        for (int i = first; i < end; i += step)
            out[i] = a * p[i] + wx * ((p[i] - p[i - 1]) + (p[i] - p[i + 1])) +
                     wy * ((p[i] - p[i - sy]) + (p[i] - p[i + sy])) +
                     wz * ((p[i] - p[i - sz]) + (p[i] - p[i + sz]));
}

/* out = f_factor f + factor L p over the row's unknowns. */
static void apply_row(const stencil_row *row, real f_factor, real factor, real *out)
{
    int first = row->level->unknowns.first[0], end = row->level->unknowns.end[0];
    for (int i = first; i < row->plain_first; i++)
        out[i] = general_point(row, i).applied;
    apply_plain(row, row->plain_first, row->plain_end, 1, out);
    for (int i = row->plain_end; i < end; i++)
        out[i] = general_point(row, i).applied;
    for (int i = first; i < end; i++)
        out[i] = f_factor * (row->f[i] - row->shift) + factor * out[i];
}

static void relax_point(const stencil_row *row, int i, real omega)
{
    point_terms terms = general_point(row, i);
    real p = row->p[i], residual = row->f[i] - row->shift - terms.applied, unused;
    real slope = terms.linear_diagonal + terms.g_slope, step = slope > 0 ? residual / slope : 0;
    if ((row->form & XFAS_FORM_NONLINEAR) && 64 * fabs((double)step) > fabs((double)p))
        for (int cut = 0; cut < 64; cut++) {
            real change = terms.linear_diagonal * step + (nonlinear_term(row, i, p + step, &unused) - terms.g);
            if (fabs((double)(residual - change)) <= fabs((double)residual))
                break;
            step /= 4;
        }
    row->p[i] = p + omega * step;
}

static void relax(xfas_scalar *scalar, int step)
{
    const xfas_level *level = &scalar->hierarchy.levels[XFAS_STEP_LEVEL(step)];
    real omega = (real)xfas_level_omega(level, scalar->a, scalar->b * scalar->b_size), *applied = scalar->state;
    XFAS_FOR_ROWS (level->unknowns, j, k) {
        if (!XFAS_STEP_HAS_ROW(step, j, k))
            continue;
        stencil_row row = stencil_row_at(scalar, XFAS_STEP_LEVEL(step), j, k);
        real plain_diagonal =
            row.a + 2 * row.b * (row.plain_weights[0] + row.plain_weights[1] + row.plain_weights[2]);
        real gain = plain_diagonal > 0 ? omega / plain_diagonal : 0;
        int i = level->unknowns.first[0];
        for (i += (i + j + k + XFAS_STEP_COLOUR(step)) & 1; i < row.plain_first; i += 2)
            relax_point(&row, i, omega);
        apply_plain(&row, i, row.plain_end, 2, applied);
        for (; i < row.plain_end; i += 2)
            row.p[i] += gain * (row.f[i] - row.shift - applied[i]);
        for (; i < level->unknowns.end[0]; i += 2)
            relax_point(&row, i, omega);
    }
}
