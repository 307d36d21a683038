/* Inputs of the kinds that break multigrid solvers. */
#include "support.h"

/* `side` is d, n or p, for all sides. */
static xfas_elliptic *lumpy_problem(xfas_precision precision, test_box box, char side)
{
    xfas_elliptic *problem = make_problem(test_device(precision), box, XFAS_CELLS);
    if (side == 'n')
        OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES, 0));
    if (side == 'p')
        OK(xfas_boundary_set_periodic(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES));
    fill_with(part_of(problem, XFAS_SOURCE), lumpy, NULL);
    return problem;
}

static int cycles_to_solve(xfas_elliptic *problem)
{
    OK(xfas_elliptic_solve(problem));
    return xfas_solver_cycles(xfas_elliptic_solver(problem));
}

static int cycles_for(test_box box, char side)
{
    xfas_elliptic *problem = lumpy_problem(XFAS_DOUBLE, box, side);
    OK(xfas_solver_set_cycle(xfas_elliptic_solver(problem), XFAS_CYCLE_V));
    int cycles = cycles_to_solve(problem);
    ck_assert_int_eq(xfas_solver_outcome(xfas_elliptic_solver(problem)), XFAS_CONVERGED);
    xfas_elliptic_destroy(problem);
    return cycles;
}

static double mean_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += values[n];
    return sum / (double)count;
}

START_TEST(a_bad_value_is_named_with_its_index)
{
    xfas_elliptic *problem = make_problem(test_device(_i == 2 ? XFAS_SINGLE : XFAS_DOUBLE), SQUARE(8), XFAS_CELLS);
    double f[64] = {0}, p[64] = {0};
    f[3 + 8 * 5] = (double[]){NAN, -INFINITY, 1e39}[_i];
    REFUSED(xfas_elliptic_solve_arrays(problem, f, p), XFAS_ERROR_INPUT, "[3, 5]");
    xfas_elliptic_destroy(problem);
}
END_TEST

static double scaled_lumpy(const double *x, const void *factor)
{
    return *(const double *)factor * lumpy(x, NULL);
}

static double bead(const double *x, const void *inside)
{
    double z = x[2] == 0 ? 0 : x[2] - 0.5;
    return hypot(hypot(x[0] - 0.47, x[1] - 0.52), z) < 0.25 ? *(const double *)inside : 1;
}

START_TEST(extreme_sources_in_single_precision_scale_the_answer)
{
    double factor = _i % 2 ? 1e30 : 1e-30, answers[2];
    for (int n = 0; n < 2; n++) {
        xfas_elliptic *problem = lumpy_problem(XFAS_SINGLE, SQUARE(64), _i / 2 == 1 ? 'n' : 'd');
        fill_with(part_of(problem, XFAS_SOURCE), scaled_lumpy, n ? &factor : &(double){1});
        if (_i / 2 == 2)
            fill_with(part_of(problem, XFAS_B), bead, &(double){50});
        OK(xfas_elliptic_solve(problem));
        answers[n] = greatest_size(part_of(problem, XFAS_SOLUTION));
        xfas_elliptic_destroy(problem);
    }
    ck_assert_double_eq_tol(answers[1] / factor / answers[0], 1, 1e-4);
}
END_TEST

START_TEST(a_singular_problem_gives_the_answer_of_zero_mean)
{
    static const test_box boxes[] = {{3, {3, 4, 8}, {0}},
                                     {3, {24, 20, 24}, {0}},
                                     {2, {1, 64, 1}, {0}},
                                     {2, {2, 2, 1}, {0}},
                                     {2, {1, 1, 1}, {0}}};
    xfas_elliptic *problem = lumpy_problem(XFAS_DOUBLE, boxes[_i % 5], _i / 5 % 2 ? 'p' : 'n');
    double offset = (double[]){0, 1e-12, 1}[_i / 10];
    size_t count = entries_of(part_of(problem, XFAS_SOURCE));
    double *f = contents(part_of(problem, XFAS_SOURCE)), *p = contents(part_of(problem, XFAS_SOURCE)),
           mean = mean_of(f, count);
    for (size_t n = 0; n < count; n++)
        f[n] += offset - mean;
    OK(xfas_elliptic_solve_arrays(problem, f, p));
    ck_assert_int_le(xfas_solver_cycles(xfas_elliptic_solver(problem)), 12);
    ck_assert_double_eq_tol(mean_of(p, count), 0, 1e-14);
    ck_assert_double_eq_tol(xfas_elliptic_removed_mean(problem), offset, 1e-14);
    free(f);
    free(p);
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(an_unreachable_tolerance_ends_at_roundoff)
{
    xfas_elliptic *single = lumpy_problem(XFAS_SINGLE, SQUARE(256), "dnp"[_i]),
                  *exact = lumpy_problem(XFAS_DOUBLE, SQUARE(256), "dnp"[_i]);
    xfas_solver *solver = xfas_elliptic_solver(single);
    OK(xfas_solver_set_tolerance(solver, 1e-12));
    int cycles = cycles_to_solve(single), at_floor = 0;
    ck_assert_int_eq(xfas_solver_outcome(solver), XFAS_ROUNDOFF);
    while (xfas_solver_history(solver, at_floor) > 2 * xfas_solver_residual(solver))
        at_floor++;
    ck_assert_int_le(cycles, at_floor + 3);
    OK(xfas_elliptic_solve(exact));
    const xfas_field *answer = part_of(exact, XFAS_SOLUTION);
    ck_assert_double_le(greatest_difference(part_of(single, XFAS_SOLUTION), answer), 2e-6 * greatest_size(answer));
    xfas_elliptic_destroy(single);
    xfas_elliptic_destroy(exact);
}
END_TEST

START_TEST(a_solved_problem_takes_no_more_cycles)
{
    xfas_elliptic *problem = lumpy_problem(_i ? XFAS_SINGLE : XFAS_DOUBLE, SQUARE(96), 'd');
    ck_assert_int_gt(cycles_to_solve(problem), 2);
    ck_assert_int_le(cycles_to_solve(problem), _i);
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), 0));
    ck_assert_int_le(cycles_to_solve(problem), 9); /* only the guess gives a scale */
    OK(xfas_field_fill(part_of(problem, XFAS_SOLUTION), 0));
    ck_assert_int_eq(cycles_to_solve(problem), 0);
    xfas_elliptic_destroy(problem);
}
END_TEST

static double constant(const double *x, const void *value)
{
    (void)x;
    return *(const double *)value;
}

START_TEST(large_wall_values_converge_as_usual)
{
    xfas_elliptic *problem = lumpy_problem(XFAS_DOUBLE, SQUARE(128), 'd');
    OK(xfas_boundary_set_dirichlet(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES, 1e6));
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), _i * 1e-12));
    ck_assert_int_le(cycles_to_solve(problem), cycles_for(SQUARE(128), 'd') + 1);
    ck_assert_double_le(distance_from(part_of(problem, XFAS_SOLUTION), constant, &(double){1e6}), 1e-7 * 1e6);
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(cycles_depend_on_neither_grid_nor_units)
{
    int fewest = 100, most = 0;
    for (int n = 0; n < 15; n++) {
        double length = (double[]){1, 1e-6, 1e6}[n % 3];
        int cycles = cycles_for((test_box){2, {32 << n / 3, 32 << n / 3, 1}, {length, length}}, "dnp"[_i]);
        fewest = cycles < fewest ? cycles : fewest;
        most = cycles > most ? cycles : most;
    }
    ck_assert_int_le(most, fewest + 1);
}
END_TEST

START_TEST(awkward_sizes_take_few_more_cycles)
{
    static const test_box boxes[] = {{2, {97, 61, 1}, {0}},
                                     {2, {127, 127, 1}, {0}},
                                     {2, {1000, 1000, 1}, {0}},
                                     {3, {33, 17, 9}, {0}},
                                     {3, {101, 101, 101}, {0}}};
    test_box power = boxes[_i % 5];
    for (int axis = 0; axis < 3; axis++)
        power.cells[axis] = 1 << lround(log2(power.cells[axis]));
    char side = _i / 5 ? 'p' : 'd';
    ck_assert_int_le(2 * (intmax_t)cycles_for(boxes[_i % 5], side), 3 * (intmax_t)cycles_for(power, side));
}
END_TEST

START_TEST(stretched_cells_take_at_most_twice_the_cycles)
{
    static const double sizes[8][3] = {{12, 1, 7}, {12, 7, 1}, {1, 12, 7}, {1, 7, 12},
                                       {7, 1, 12}, {7, 12, 1}, {100, 1},   {1, 100}};
    test_box square = _i % 8 < 6 ? CUBE(32) : SQUARE(64), stretched = square;
    memcpy(stretched.size, sizes[_i % 8], sizeof stretched.size);
    ck_assert_int_le(cycles_for(stretched, "dnp"[_i / 8]), 2 * (intmax_t)cycles_for(square, "dnp"[_i / 8]));
}
END_TEST

START_TEST(thin_grids_are_as_fast_as_usual)
{
    int depth = 1 + _i % 2;
    test_box box = {3, {128, 128, depth}, {1, 1, _i / 2 % 2 ? 1 : depth / 128.0}};
    ck_assert_int_le(cycles_for(box, "dnp"[_i / 4]), cycles_for(SQUARE(128), "dnp"[_i / 4]) + 1);
}
END_TEST

START_TEST(one_insulated_layer_equals_the_2d_run)
{
    xfas_elliptic *flat = lumpy_problem(XFAS_DOUBLE, SQUARE(128), 'd'),
                  *layer = lumpy_problem(XFAS_DOUBLE, (test_box){3, {128, 128, 1}, {0}}, 'd');
    double *f = contents(part_of(flat, XFAS_SOURCE));
    OK(xfas_field_write(part_of(layer, XFAS_SOURCE), f));
    free(f);
    OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(layer), XFAS_ZMIN, 0));
    OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(layer), XFAS_ZMAX, 0));
    ck_assert_int_eq(cycles_to_solve(layer), cycles_to_solve(flat));
    ck_assert_double_le(greatest_difference(part_of(layer, XFAS_SOLUTION), part_of(flat, XFAS_SOLUTION)), 1e-15);
    xfas_elliptic_destroy(flat);
    xfas_elliptic_destroy(layer);
}
END_TEST

static xfas_elliptic *jump_problem(bool in_3d, char side, test_function b, const void *context)
{
    xfas_elliptic *problem = lumpy_problem(XFAS_DOUBLE, in_3d ? CUBE(64) : SQUARE(256), side);
    fill_with(part_of(problem, XFAS_B), b, context);
    OK(xfas_solver_set_tolerance(xfas_elliptic_solver(problem), 1e-6));
    return problem;
}

START_TEST(inclusions_take_at_most_12_iterations)
{
    xfas_elliptic *problem =
        jump_problem(_i % 2, _i / 8 ? 'd' : 'n', bead, &(double[]){1e3, 1e6, 1e-3, 1e-6}[_i / 2 % 4]);
    ck_assert_int_le(cycles_to_solve(problem), 12);
    xfas_elliptic_destroy(problem);
}
END_TEST

typedef struct {
    int shape;
    double spacing, value;
} film;

/* Two cells thick: in the middle, inside coarse cells, tilted, or closed. */
static double film_b(const double *x, const void *context)
{
    const film *layer = context;
    double z = x[2] == 0 ? 0 : x[2] - 0.5;
    const double distances[] = {x[1] - 0.5, x[0] - 0.3, x[1] - 0.37,
                                (x[1] - 0.4 - 0.3 * x[0] + 0.1 * z) / sqrt(1.1),
                                hypot(hypot(x[0] - 0.47, x[1] - 0.52), z) - 0.3};
    return fabs(distances[layer->shape]) < layer->spacing ? layer->value : 1;
}

START_TEST(films_take_at_most_29_iterations)
{
    film layer = {_i / 2 % 5, _i % 2 ? 1.0 / 64 : 1.0 / 256, _i / 10 % 2 ? 1e3 : 1e-3};
    xfas_elliptic *problem = jump_problem(_i % 2, _i / 20 ? 'd' : 'n', film_b, &layer);
    ck_assert_int_le(cycles_to_solve(problem), 29);
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(the_strongest_films_take_at_most_34_iterations)
{
    film layer = {_i % 5, 1.0 / 256, _i / 5 ? 1e6 : 1e-6};
    xfas_elliptic *problem = jump_problem(false, 'n', film_b, &layer);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    ck_assert_int_le(cycles_to_solve(problem), 34);
    ck_assert_double_le(xfas_solver_residual(solver), 1e-6 * xfas_solver_scale(solver));
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(what_is_not_elliptic_is_named)
{
    xfas_elliptic *problem = lumpy_problem(XFAS_DOUBLE, SQUARE(64), 'd');
    REFUSED(xfas_elliptic_set_b(problem, -1), XFAS_ERROR_INPUT, "b must be positive");
    OK(xfas_elliptic_set_a(problem, -15)); /* the least eigenvalue of -lap is 19.7 */
    ck_assert_int_le(cycles_to_solve(problem), 12);
    for (int n = 0; n < 3; n++) {
        OK(xfas_elliptic_set_a(problem, (double[]){-25, -1000, -1e6}[n]));
        OK(xfas_field_fill(part_of(problem, XFAS_SOLUTION), 0));
        REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_SOLVE, "indefinite");
    }
    OK(xfas_elliptic_set_a(problem, 0));
    OK(xfas_field_fill(part_of(problem, XFAS_SOLUTION), 0));
    ck_assert_int_le(cycles_to_solve(problem), 8); /* nothing of the failures lingers */
    OK(xfas_field_write_block(part_of(problem, XFAS_B), (int[]){7, 9}, (int[]){1, 1}, &(double){-2}));
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_INPUT, "b must be positive or 0, but is -2 at index [7, 9]");
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(steep_nonlinear_terms_converge_from_zero)
{
    xfas_elliptic *problem = lumpy_problem(XFAS_DOUBLE, SQUARE(128), _i / 3 == 2 ? 'n' : 'd');
    OK(xfas_elliptic_set_nonlinear(problem, (xfas_nonlinear)(1 + _i % 3), 100));
    if (_i / 3 == 1)
        OK(xfas_boundary_set_dirichlet(xfas_elliptic_boundary(problem), XFAS_XMIN, 12));
    else
        fill_with(part_of(problem, XFAS_SOURCE), bead, &(double){1e6});
    ck_assert_int_le(cycles_to_solve(problem), 30);
    xfas_elliptic_destroy(problem);
}
END_TEST

/* With insulated walls exp(p) must have the mean of f, so f = -1 has no solution and f = 1 has. */
START_TEST(a_runaway_is_not_taken_for_roundoff)
{
    xfas_elliptic *problem =
        make_problem(test_reference(_i % 2 ? XFAS_SINGLE : XFAS_DOUBLE), SQUARE(64), XFAS_CELLS);
    OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES, 0));
    OK(xfas_elliptic_set_nonlinear(problem, XFAS_EXPONENTIAL, 1));
    OK(xfas_solver_set_tolerance(xfas_elliptic_solver(problem), 0));
    fill_with(part_of(problem, XFAS_SOURCE), bead, &(double){3});
    OK(xfas_elliptic_solve(problem));
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), (double[]){-1, -1e-2, -800}[_i / 2]));
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_SOLVE, "no solution exists");
    xfas_elliptic_destroy(problem);
}
END_TEST

Suite *hard_cases_suite(void);
Suite *hard_cases_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "hard_cases");
    tcase_add_loop_test(tests, a_bad_value_is_named_with_its_index, 0, 3);
    tcase_add_loop_test(tests, extreme_sources_in_single_precision_scale_the_answer, 0, 6);
    tcase_add_loop_test(tests, a_singular_problem_gives_the_answer_of_zero_mean, 0, 30);
    tcase_add_loop_test(tests, an_unreachable_tolerance_ends_at_roundoff, 0, 3);
    tcase_add_loop_test(tests, a_solved_problem_takes_no_more_cycles, 0, 2);
    tcase_add_loop_test(tests, large_wall_values_converge_as_usual, 0, 2);
    tcase_add_loop_test(tests, cycles_depend_on_neither_grid_nor_units, 0, 3);
    tcase_add_loop_test(tests, awkward_sizes_take_few_more_cycles, 0, 10);
    tcase_add_loop_test(tests, stretched_cells_take_at_most_twice_the_cycles, 0, 24);
    tcase_add_loop_test(tests, thin_grids_are_as_fast_as_usual, 0, 12);
    tcase_add_test(tests, one_insulated_layer_equals_the_2d_run);
    tcase_add_loop_test(tests, inclusions_take_at_most_12_iterations, 0, 16);
    tcase_add_loop_test(tests, films_take_at_most_29_iterations, 0, 40);
    tcase_add_loop_test(tests, the_strongest_films_take_at_most_34_iterations, 0, 10);
    tcase_add_test(tests, what_is_not_elliptic_is_named);
    tcase_add_loop_test(tests, steep_nonlinear_terms_converge_from_zero, 0, 9);
    tcase_add_loop_test(tests, a_runaway_is_not_taken_for_roundoff, 0, 6);
    return suite;
}
