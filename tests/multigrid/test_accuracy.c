/* Orders of accuracy, from manufactured solutions. */
#include "support.h"

typedef struct {
    int dimensions;
    xfas_centring centring;
    char side; /* d, n, r or p, on all sides */
    bool variable;
    xfas_nonlinear term;
} manufactured;

/* p is the product over the axes of 1 + sin(k x + 1 + axis) / 2; this is one factor, or its first two derivatives.
 */
static double factor(const manufactured *made, const double *x, int axis, int derivative)
{
    double k = made->side == 'p' ? 2 * M_PI : 2.5 + axis;
    return (derivative == 0) + pow(k, derivative) * sin(k * x[axis] + 1 + axis + derivative * M_PI / 2) / 2;
}

static double derivative_of_p(const manufactured *made, const double *x, int along, int derivative)
{
    double product = 1;
    for (int axis = 0; axis < 3 && axis < made->dimensions; axis++)
        product *= factor(made, x, axis, axis == along ? derivative : 0);
    return product;
}

static double exact(const double *x, const void *made)
{
    return derivative_of_p(made, x, 0, 0);
}

static double a_at(const double *x, const void *context)
{
    return ((const manufactured *)context)->variable ? 2 + sin(2 * M_PI * (x[0] - x[1])) : 1;
}

/* Walls take b from their cells, so a flux through one is second order only where b is level there. */
static double b_at(const double *x, const void *context)
{
    const manufactured *made = context;
    double sum = 0;
    for (int axis = 0; axis < 3 && axis < made->dimensions; axis++)
        sum += cos(2 * M_PI * x[axis] + (made->side == 'd' || made->side == 'p'));
    return made->variable ? exp(sum / 3) : 1;
}

static double source(const double *x, const void *context)
{
    const manufactured *made = context;
    double p = exact(x, made), f = a_at(x, made) * p;
    f += 3 * (double[]){0, p * p * p, exp(p), sinh(p)}[made->term];
    for (int axis = 0; axis < 3 && axis < made->dimensions; axis++) {
        double above[3] = {x[0], x[1], x[2]}, below[3] = {x[0], x[1], x[2]};
        above[axis] += 1e-5;
        below[axis] -= 1e-5;
        f -= b_at(x, made) * derivative_of_p(made, x, axis, 2) +
             (b_at(above, made) - b_at(below, made)) / 2e-5 * derivative_of_p(made, x, axis, 1);
    }
    return f;
}

static void set_side(xfas_elliptic *problem, const manufactured *made, int side)
{
    xfas_boundary *boundary = xfas_elliptic_boundary(problem);
    const xfas_field *p = part_of(problem, XFAS_SOLUTION);
    double a = made->side == 'r' ? 2 : made->side == 'd', b = made->side == 'r' ? 0.5 : made->side == 'n';
    int axis = side / 2, inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2,
        columns = xfas_field_extent(p, inner);
    double *values = calloc(entries_of(p), sizeof *values);
    for (int n = 0; n < columns * xfas_field_extent(p, outer); n++) {
        double x[3];
        x[axis] = side % 2;
        x[inner] = xfas_grid_position(xfas_field_grid(p), made->centring, inner, n % columns);
        x[outer] = xfas_grid_position(xfas_field_grid(p), made->centring, outer, n / columns);
        values[n] = a * exact(x, made) + b * (side % 2 ? 1 : -1) * derivative_of_p(made, x, axis, 1);
    }
    OK(xfas_boundary_set_robin(boundary, (xfas_side)side, a, b, 0));
    OK(xfas_boundary_set_values(boundary, (xfas_side)side, values));
    free(values);
}

static double error_of(const manufactured *made, int refinement, xfas_cycle cycle, int *cycles)
{
    int n = refinement * (made->dimensions == 2 ? 4 : 1);
    test_box box = {made->dimensions, {13 * n, 11 * n, made->dimensions == 3 ? 12 * n : 1}, {0}};
    xfas_elliptic *problem = make_problem(test_device(XFAS_DOUBLE), box, made->centring);
    OK(xfas_elliptic_set_a(problem, 1));
    OK(xfas_elliptic_set_nonlinear(problem, made->term, 3));
    if (made->variable) {
        fill_with(part_of(problem, XFAS_A), a_at, made);
        fill_with(part_of(problem, XFAS_B), b_at, made);
    }
    fill_with(part_of(problem, XFAS_SOURCE), source, made);
    for (int side = 0; side < 2 * made->dimensions; side++)
        if (made->side == 'p')
            OK(xfas_boundary_set_periodic(xfas_elliptic_boundary(problem), (xfas_side)side));
        else
            set_side(problem, made, side);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    OK(xfas_solver_set_tolerance(solver, 1e-10));
    OK(xfas_solver_set_cycle(solver, cycle));
    OK(xfas_solver_set_max_cycles(solver, cycle == XFAS_CYCLE_FMG ? 1 : 100));
    ck_assert_int_eq(xfas_elliptic_solve(problem), cycle == XFAS_CYCLE_FMG ? XFAS_ERROR_SOLVE : XFAS_OK);
    *cycles = xfas_solver_cycles(solver);
    double error = distance_from(part_of(problem, XFAS_SOLUTION), exact, made);
    xfas_elliptic_destroy(problem);
    return error;
}

static void expect_second_order(manufactured made)
{
    int cycles;
    double coarse = error_of(&made, 2, XFAS_CYCLE_W, &cycles), fine = error_of(&made, 4, XFAS_CYCLE_V, &cycles);
    ck_assert_double_eq_tol(log2(coarse / fine), 2, 0.1);
    ck_assert_int_le(cycles, 12);
    ck_assert_double_le(error_of(&made, 4, XFAS_CYCLE_FMG, &cycles), 1.5 * fine);
}

/* The three centrings of 2D, then the four of 3D. */
static manufactured with_centring(int number)
{
    return (manufactured){.dimensions = number < 3 ? 2 : 3,
                          .centring = (xfas_centring)((number < 3 ? number : number - 3) - 1)};
}

START_TEST(each_centring_and_side_is_second_order)
{
    manufactured made = with_centring(_i % 7);
    made.side = "dnrp"[_i / 7 % 4];
    made.variable = _i / 28;
    expect_second_order(made);
}
END_TEST

START_TEST(each_nonlinear_term_is_second_order)
{
    manufactured made = with_centring(_i % 7);
    made.term = (xfas_nonlinear)(1 + _i / 7);
    made.side = "dnrp"[_i % 4];
    made.variable = _i % 2;
    expect_second_order(made);
}
END_TEST

/* -p'' = lambda exp(p) on (0, 1) has p(1/2) = 2 log cosh(theta / 4), where theta = sqrt(2 lambda) cosh(theta / 4).
 */
START_TEST(bratu_matches_its_closed_form)
{
    double theta = 3, lambda = pow(theta / cosh(theta / 4), 2) / 2, least, greatest;
    xfas_elliptic *problem =
        make_problem(test_device(XFAS_DOUBLE), (test_box){2, {256, 8, 1}, {1, 1.0 / 32}}, XFAS_X_FACES);
    OK(xfas_boundary_set_periodic(xfas_elliptic_boundary(problem), XFAS_YMIN));
    OK(_i ? xfas_elliptic_set_nonlinear_source(problem, "exp(p)", "exp(p)", -lambda)
          : xfas_elliptic_set_nonlinear(problem, XFAS_EXPONENTIAL, -lambda));
    OK(xfas_elliptic_solve(problem));
    OK(xfas_field_range(part_of(problem, XFAS_SOLUTION), &least, &greatest));
    ck_assert_double_eq_tol(greatest, 2 * log(cosh(theta / 4)), 2e-5);
    xfas_elliptic_destroy(problem);
}
END_TEST

Suite *accuracy_suite(void);
Suite *accuracy_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "accuracy");
    tcase_add_loop_test(tests, each_centring_and_side_is_second_order, 0, 56);
    tcase_add_loop_test(tests, each_nonlinear_term_is_second_order, 0, 21);
    tcase_add_loop_test(tests, bratu_matches_its_closed_form, 0, 2);
    return suite;
}
