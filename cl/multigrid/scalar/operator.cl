/* The scalar operator on one level, and where the values and weights of equation.cl come from.
 * XFAS_VARIANT 0 has constant a and b, 1 adds fields, 2 adds the built-in g, and 3 the user's. */
#ifndef XFAS_SCALAR_OPERATOR_CL
#define XFAS_SCALAR_OPERATOR_CL

#include "multigrid/scalar/equation.cl"
#include "multigrid/scalar/nonlinear.cl"

typedef struct {
    real of[XFAS_REGULAR_WEIGHTS];
} regular_weights;

typedef struct {
    global real *p, *f, *anchor, *coarse_p, *coarse_f;
    global const real *a_field, *c_field, *b_links[3];
    global const real *weights; /* that the level's tables point into */
    int form;
    real a, b, c; /* a adds to its field; b and c multiply theirs */
    real shift;   /* comes off f */
    xfas_level_view level;
    regular_weights regular;
} scalar_operator;

/* Every kernel ends with these. */
#define OPERATOR_PARAMETERS                                                                                        \
    global real *p, global real *f, global real *anchor, global real *coarse_p, global real *coarse_f,             \
        global const real *a_field, global const real *c_field, global const real *bx, global const real *by,      \
        global const real *bz, global const real *restrict weights, int form, real a, real b, real c, real shift

/* The operator of those parameters on a level, for one member of a stack. */
#define OPERATOR_ON(view, its_weights, member)                                                                     \
    for_member((scalar_operator){.p = p,                                                                           \
                                 .f = f,                                                                           \
                                 .anchor = anchor,                                                                 \
                                 .coarse_p = coarse_p,                                                             \
                                 .coarse_f = coarse_f,                                                             \
                                 .a_field = a_field,                                                               \
                                 .c_field = c_field,                                                               \
                                 .b_links = {bx, by, bz},                                                          \
                                 .weights = weights,                                                               \
                                 .form = form,                                                                     \
                                 .a = a,                                                                           \
                                 .b = b,                                                                           \
                                 .c = c,                                                                           \
                                 .shift = shift,                                                                   \
                                 .level = view,                                                                    \
                                 .regular = its_weights},                                                          \
               member)

INLINE scalar_operator for_member(scalar_operator op, int member)
{
    op.p += member * op.level.layout.member;
    op.f += member * op.level.layout.member;
    return op;
}

INLINE bool has_field(scalar_operator op, enum xfas_scalar_form which)
{
    return XFAS_VARIANT >= XFAS_WITH_FIELDS && (op.form & which);
}

/* The star of p = 0, of which only the values on the walls are left. */
INLINE star walls_at(scalar_operator op, row_place row, long chunk)
{
    star values = star_at(op.p, row, chunk);
    values.own = ZERO;
    FOR_SIDES (side) {
        int axis = side / 2;
        int at_wall = side % 2 ? op.level.all_unknowns.end[axis] - 1 : op.level.all_unknowns.first[axis];
        mask index = axis == 0 ? 2 * (LANE_NUMBERS + (int)chunk) + row.parity : (mask)(axis == 1 ? row.j : row.k);
        bool is_periodic = op.level.layout.periodic >> axis & 1;
        values.beside[side] = is_periodic ? ZERO : index == at_wall ? values.beside[side] : ZERO;
    }
    return values;
}

/* Most entries are regular: away from walls and uneven cells, they all have one stencil. */
INLINE bool is_regular_along(scalar_operator op, int axis, int index)
{
    return axis >= XFAS_DIM || (index >= op.level.regular.first[axis] && index < op.level.regular.end[axis]);
}

INLINE stencil regular_stencil(scalar_operator op)
{
    stencil w = {.a = (lanes)op.a,
                 .own = (lanes)op.regular.of[XFAS_REGULAR_DIAGONAL],
                 .diagonal = (lanes)op.regular.of[XFAS_REGULAR_DIAGONAL],
                 .gain = (lanes)op.regular.of[XFAS_REGULAR_GAIN],
                 .keep = (lanes)op.regular.of[XFAS_REGULAR_KEEP],
                 .volume = (lanes)1,
                 .is_unknown = ZERO == ZERO};
    FOR_SIDES (side) {
        w.link[side] = (lanes)op.regular.of[XFAS_REGULAR_LINK + side / 2];
        w.self[side] = (lanes)1;
    }
    return w;
}

/* The stencil of any entries, from the level's tables. */
INLINE stencil tabulated_stencil(scalar_operator op, row_place row, int chunk)
{
    xfas_tables tables = op.level.stencil;
    stencil w = {.a = (lanes)op.a,
                 .own = (lanes)op.a,
                 .diagonal = (lanes)op.a,
                 .volume = (lanes)1,
                 .is_unknown = lanes_in_box(op.level.unknowns, row.parity, chunk)};
    FOR_SIDES (side) {
        w.link[side] = op.b * stencil_weight(op.weights, tables, XFAS_LOW_WEIGHT + side % 2, side / 2, row, chunk);
        w.self[side] = stencil_weight(op.weights, tables, XFAS_LOW_SELF + side % 2, side / 2, row, chunk);
    }
    FOR_AXES (axis) {
        w.own += op.b * stencil_weight(op.weights, tables, XFAS_OWN_WEIGHT, axis, row, chunk);
        w.diagonal += op.b * stencil_weight(op.weights, tables, XFAS_DIAGONAL, axis, row, chunk);
        w.volume *= stencil_weight(op.weights, tables, XFAS_VOLUME, axis, row, chunk);
    }
    return XFAS_VARIANT == XFAS_WITH_CONSTANTS ? with_gain(w, op.regular.of[XFAS_OMEGA]) : w;
}

/* Takes in the coefficients that are fields. b lies on the links: that to the low neighbour has the entry's place.
 */
INLINE stencil with_fields(scalar_operator op, stencil w, row_place row, long chunk)
{
    if (XFAS_VARIANT == XFAS_WITH_CONSTANTS)
        return w;
    if (has_field(op, XFAS_FORM_B_FIELD)) {
        w.own = w.a;
        FOR_SIDES (side) {
            w.link[side] *= LOAD(op.b_links[side / 2] + (side % 2 ? row.beside[side] : row.at) + chunk);
            w.own += w.link[side] * w.self[side];
        }
        w.diagonal = w.own;
    }
    if (has_field(op, XFAS_FORM_A_FIELD)) {
        lanes more = LOAD(op.a_field + row.at + chunk);
        w.a += more;
        w.own += more;
        w.diagonal += more;
    }
    return with_gain(w, op.regular.of[XFAS_OMEGA]);
}

INLINE lanes source_at(scalar_operator op, row_place row, long chunk)
{
    return LOAD(op.f + row.at + chunk) - op.shift;
}

INLINE lanes c_at(scalar_operator op, row_place row, long chunk)
{
    return has_field(op, XFAS_FORM_C_FIELD) ? op.c * LOAD(op.c_field + row.at + chunk) : (lanes)op.c;
}

#endif
