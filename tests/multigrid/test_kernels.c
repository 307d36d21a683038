/* Every kernel against the reference, on grids small enough for a simulator. */
#include "models/elliptic/elliptic.h"
#include "portable.h"
#include "sample.h"

/* Between them: odd sizes, a third child, rows longer than a chunk, an axis that is not coarsened, an odd periodic
 * axis, every centring, every kind of side, and every variant of the program. */
static const sample samples[][2] = {
    {{1, {2, {53, 6, 1}, {9, 1}}, XFAS_CELLS, "dnrd", .a = 1, .sides_vary = true},
     {1, {3, {51, 3, 2}, {17, 1, 0.7}}, XFAS_CELLS, "dnrdnd", .a = 1, .sides_vary = true}},
    {{2, {2, {7, 11, 1}, {5, 1}}, XFAS_CELLS, "pppp", .a = 0},
     {2, {3, {5, 7, 3}, {4, 1, 0.5}}, XFAS_CELLS, "pppppp", .a = 0}},
    {{3,
      {2, {11, 7, 1}, {1, 1}},
      XFAS_X_FACES,
      "rdnd",
      .a = 2,
      .a_varies = true,
      .b_contrast = 4,
      .sides_vary = true},
     {3, {3, {5, 4, 7}, {1, 1, 1.5}}, XFAS_Z_FACES, "ppdnnd", .a = 2, .a_varies = true, .b_contrast = 4}},
    {{4, {2, {9, 10, 1}, {1, 1}}, XFAS_CELLS, "dnpp", .b_contrast = 1000},
     {4, {3, {6, 5, 4}, {1, 1, 1}}, XFAS_Y_FACES, "nnnnnn", .b_contrast = 1000}},
    {{5, {2, {10, 7, 1}, {1, 1}}, XFAS_Y_FACES, "ppdr", .term = XFAS_SINH, .c_varies = true, .b_contrast = 3},
     {5,
      {3, {4, 5, 4}, {1, 1, 1}},
      XFAS_X_FACES,
      "ddnrpp",
      .term = XFAS_EXPONENTIAL,
      .c_varies = true,
      .b_contrast = 3}},
    {{6, {2, {8, 8, 1}, {1, 1}}, XFAS_CELLS, "dddd", .term = XFAS_CUBIC},
     {6, {3, {4, 4, 4}, {1, 1, 1}}, XFAS_CELLS, "dddddd", .term = XFAS_CUBIC}}};

enum {
    FIELDS_SAMPLE = 2,
    CUBIC_SAMPLE = 5
};

typedef struct {
    xfas_elliptic *problems[2]; /* on the device and on the reference */
    double tolerance;
} twins;

static twins make_twins(int number, int which)
{
    test_build build = build_number(number);
    const sample *drawn = &samples[which][build.dimensions - 2];
    return (twins){{sample_problem(test_device(build.precision), drawn),
                    sample_problem(test_reference(build.precision), drawn)},
                   100 * epsilon_of(build.precision)};
}

static void destroy_twins(twins *pair)
{
    xfas_elliptic_destroy(pair->problems[0]);
    xfas_elliptic_destroy(pair->problems[1]);
}

static void run_cycles(twins *pair, int cycles)
{
    for (int n = 0; n < 2; n++) {
        xfas_solver *solver = xfas_elliptic_solver(pair->problems[n]);
        OK(xfas_solver_set_pieces(solver, XFAS_OFF));
        OK(xfas_solver_set_max_cycles(solver, cycles));
        OK(xfas_solver_set_tolerance(solver, 0));
        REFUSED(xfas_elliptic_solve(pair->problems[n]), XFAS_ERROR_SOLVE, "max_cycles");
    }
}

static void expect_same(const twins *pair, xfas_role role, int level, const char *after)
{
    const xfas_field *mine = &pair->problems[0]->scalar->fields[role][level],
                     *theirs = &pair->problems[1]->scalar->fields[role][level];
    double difference = greatest_difference(mine, theirs), size = fmax(1, greatest_size(theirs));
    ck_assert_msg(difference <= pair->tolerance * size, "after %s, field %d on level %d differs by %g of %g", after,
                  role, level, difference, size);
}

static void expect_same_solves(const twins *pair, double slack)
{
    const xfas_solver *mine = xfas_elliptic_solver(pair->problems[0]),
                      *theirs = xfas_elliptic_solver(pair->problems[1]);
    double first = xfas_solver_history(theirs, 0), allowed = slack * pair->tolerance;
    ck_assert_double_eq_tol(xfas_solver_scale(mine) / xfas_solver_scale(theirs), 1, allowed);
    ck_assert_double_eq_tol(xfas_solver_history(mine, 0), first, allowed * first);
    ck_assert_double_eq_tol(xfas_solver_residual(mine), xfas_solver_residual(theirs), allowed * first);
    const xfas_field *answer = part_of(pair->problems[1], XFAS_SOLUTION);
    ck_assert_double_le(greatest_difference(part_of(pair->problems[0], XFAS_SOLUTION), answer),
                        allowed * fmax(1, greatest_size(answer)));
}

typedef enum {
    SMOOTH,
    RESTRICT,
    CORRECT,
    POSE,
    ADOPT
} operation;

static void apply(twins *pair, operation which, int level)
{
    static const char *const names[] = {"smoothing", "restriction", "correction", "posing", "interpolation"};
    for (int n = 0; n < 2; n++) {
        xfas_scalar *scalar = pair->problems[n]->scalar;
        const xfas_operator_ops *ops = xfas_scalar_multigrid(scalar, &pair->problems[n]->solver).ops;
        xfas_status (*const others[])(void *, int) = {NULL, ops->restrict_problem, ops->correct, ops->pose_coarse,
                                                      ops->adopt_coarse};
        OK(which == SMOOTH ? ops->smooth(scalar, level, (xfas_smoothing){.sweeps = 1})
                           : others[which](scalar, level));
        OK(scalar->spec.backend->flush(scalar));
    }
    expect_same(pair, XFAS_ROLE_P, level + (which == RESTRICT), names[which]);
    if (which == RESTRICT || which == POSE)
        expect_same(pair, XFAS_ROLE_F, level + 1, names[which]);
}

START_TEST(each_operation_agrees)
{
    twins pair = make_twins(_i, _i / BUILD_COUNT);
    run_cycles(&pair, 0);
    expect_same_solves(&pair, 1);
    for (int level = 0; level < 2; level++) {
        apply(&pair, SMOOTH, level);
        apply(&pair, RESTRICT, level);
    }
    apply(&pair, SMOOTH, 2);
    apply(&pair, CORRECT, 1);
    apply(&pair, CORRECT, 0);
    apply(&pair, POSE, 0);
    apply(&pair, ADOPT, 0);
    destroy_twins(&pair);
}
END_TEST

START_TEST(whole_cycles_agree)
{
    int which = _i / BUILD_COUNT;
    twins pair = make_twins(_i, which);
    for (int n = 0; n < 2; n++) {
        xfas_solver *solver = xfas_elliptic_solver(pair.problems[n]);
        OK(xfas_solver_set_sweeps(solver, 1));
        OK(xfas_solver_set_cycle(solver, which == 2 ? XFAS_CYCLE_FMG : which == 4 ? XFAS_CYCLE_W : XFAS_CYCLE_V));
        OK(xfas_solver_set_ordering(solver, which == 1 ? XFAS_ORDERING_U : XFAS_ORDERING_X));
    }
    run_cycles(&pair, which == 3 ? 2 : 1);
    ck_assert_int_eq(xfas_solver_used_krylov(xfas_elliptic_solver(pair.problems[0])), which == 3);
    expect_same_solves(&pair, which == 3 ? 30 : 1);
    destroy_twins(&pair);
}
END_TEST

START_TEST(a_users_term_equals_the_built_in_one)
{
    twins pair = make_twins(_i, CUBIC_SAMPLE);
    OK(xfas_elliptic_set_nonlinear_source(pair.problems[0], "0.1 * p * p * p", "0.3 * p * p", 20));
    /* A user's term may fall with p, so it keeps more coarse cells; one level makes the hierarchies equal. */
    OK(xfas_solver_set_levels(xfas_elliptic_solver(pair.problems[0]), 1));
    OK(xfas_solver_set_levels(xfas_elliptic_solver(pair.problems[1]), 1));
    run_cycles(&pair, 1);
    expect_same_solves(&pair, 1);
    destroy_twins(&pair);
}
END_TEST

/* A cycle in single precision is another than the reference's, so both go on until they agree in eight digits. */
START_TEST(mixed_cycles_converge_to_the_same)
{
    if (build_number(_i).precision == XFAS_SINGLE)
        return;
    twins pair = make_twins(_i, FIELDS_SAMPLE);
    OK(xfas_solver_set_mixed(xfas_elliptic_solver(pair.problems[0]), XFAS_ON));
    for (int n = 0; n < 2; n++) {
        OK(xfas_solver_set_tolerance(xfas_elliptic_solver(pair.problems[n]), 1e-9));
        OK(xfas_elliptic_solve(pair.problems[n]));
    }
    ck_assert_int_le(xfas_solver_cycles(xfas_elliptic_solver(pair.problems[0])),
                     1 + xfas_solver_cycles(xfas_elliptic_solver(pair.problems[1])));
    pair.tolerance = 1e-8;
    expect_same(&pair, XFAS_ROLE_P, 0, "mixed cycles");
    destroy_twins(&pair);
}
END_TEST

Suite *kernels_suite(void);
Suite *kernels_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "kernels");
    add_for_builds(tests, each_operation_agrees, XFAS_LENGTH(samples));
    add_for_builds(tests, whole_cycles_agree, XFAS_LENGTH(samples));
    add_for_builds(tests, a_users_term_equals_the_built_in_one, 1);
    add_for_builds(tests, mixed_cycles_converge_to_the_same, 1);
    return suite;
}
