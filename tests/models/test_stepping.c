/* Steps through xfas/model.h: writes between them, their control by error, and the end of change. */
#include "multigrid/solver.h"
#include "support.h"

typedef enum {
    FLOW,
    TWO_PHASE,
    CONSERVED,
    MIXTURE
} model_kind;

static xfas_model *periodic_model(model_kind kind)
{
    xfas_grid *grid = make_grid(test_device(XFAS_DOUBLE), SQUARE(8));
    xfas_model *model;
    if (kind == FLOW) {
        OK(xfas_flow_create(grid, &model));
        OK(xfas_flow_set_side(model, XFAS_ALL_SIDES, XFAS_FLOW_PERIODIC, NULL));
    } else if (kind == TWO_PHASE || kind == CONSERVED) {
        OK(xfas_two_phase_create(grid, &model));
        OK(kind == CONSERVED ? xfas_two_phase_set_interface(model, XFAS_INTERFACE_CONSERVATIVE) : XFAS_OK);
        OK(xfas_two_phase_set_fluids(model, (double[]){10, 1}, (double[]){1e-2, 1e-3}, 1e-2));
        OK(xfas_two_phase_set_side(model, XFAS_ALL_SIDES, XFAS_FLOW_PERIODIC, NULL));
    } else {
        OK(xfas_cahn_hilliard_create(grid, &model));
        OK(xfas_cahn_hilliard_set_periodic(model, 0) || xfas_cahn_hilliard_set_periodic(model, 1));
    }
    xfas_grid_destroy(grid);
    return model;
}

/* As a checkpoint would carry it over. */
static xfas_model *saved_and_resumed(xfas_model *saved, model_kind kind)
{
    xfas_model *model = periodic_model(kind);
    const char *name;
    for (int n = 0; (name = xfas_model_name(saved, XFAS_MODEL_STATE_FIELDS, n)); n++) {
        double *values = contents(field_named(saved, name));
        OK(xfas_field_write(field_named(model, name), values));
        free(values);
    }
    for (int n = 0; (name = xfas_model_name(saved, XFAS_MODEL_STATE_NUMBERS, n)); n++)
        OK(xfas_model_set_number(model, name, xfas_model_number(saved, name)));
    OK(xfas_model_resume(model));
    xfas_model_destroy(saved);
    return model;
}

static const struct {
    model_kind kind;
    const char *field;
} writes[] = {{FLOW, "u"}, {TWO_PHASE, "u"}, {TWO_PHASE, "c"}, {CONSERVED, "u"}, {CONSERVED, "c"}, {MIXTURE, "c"}};

/* A uniform state in a periodic box has no cause to change. */
START_TEST(a_write_between_steps_is_no_trend)
{
    xfas_model *model = periodic_model(writes[_i / 2].kind);
    OK(xfas_model_start(model));
    OK(xfas_model_step(model, 0.01) || xfas_model_step(model, 0.01));
    OK(xfas_field_fill(field_named(model, writes[_i / 2].field), 1));
    if (_i % 2)
        model = saved_and_resumed(model, writes[_i / 2].kind);
    for (int step = 0; step < 4; step++)
        OK(xfas_model_step(model, 0.01));
    ck_assert_double_eq_tol(greatest_size(field_named(model, writes[_i / 2].field)), 1, 1e-9);
    xfas_model_destroy(model);
}
END_TEST

START_TEST(a_force_acts_on_what_was_written)
{
    xfas_model *flow = periodic_model(FLOW);
    OK(xfas_flow_set_order(flow, 1 + _i));
    OK(xfas_model_start(flow));
    OK(xfas_model_step(flow, 0.1));
    OK(xfas_field_fill(field_named(flow, "u"), 2));
    OK(xfas_forcing_set_constant(xfas_flow_force(flow, 0), 5));
    OK(xfas_model_step(flow, 0.1));
    ck_assert_double_eq_tol(greatest_size(field_named(flow, "u")), 2.5, 1e-4);
    xfas_model_destroy(flow);
}
END_TEST

static double lowest_mode(const double *x, const void *unused)
{
    (void)unused;
    return sin(M_PI * x[0]) * sin(M_PI * x[1]);
}

static xfas_model *cooling_plate(void)
{
    xfas_grid *grid = make_grid(test_reference(XFAS_DOUBLE), SQUARE(15));
    xfas_model *heat;
    OK(xfas_heat_create(grid, &heat));
    xfas_grid_destroy(grid);
    fill_with(field_named(heat, "p"), lowest_mode, NULL);
    OK(xfas_model_start(heat));
    return heat;
}

static void take_automatic_step(xfas_model *model)
{
    double dt;
    OK(xfas_model_step_limit(model, 0.5, &dt));
    OK(xfas_model_try_step(model, dt, &(int){0}));
}

START_TEST(automatic_steps_keep_to_the_accuracy)
{
    xfas_model *heat = cooling_plate();
    double accuracy = pow(10, -2 - _i), rate = 2 * pow(30 * sin(M_PI / 30), 2);
    OK(xfas_model_set_accuracy(heat, accuracy));
    OK(xfas_solver_set_tolerance(xfas_model_solver(heat), accuracy / 20));
    while (xfas_model_number(heat, "time") < 0.1)
        take_automatic_step(heat);
    double exact = exp(-rate * xfas_model_number(heat, "time"));
    ck_assert_double_eq_tol(greatest_size(field_named(heat, "p")), exact, accuracy * exact);
    ck_assert_double_lt(xfas_model_number(heat, "step"), 8 + 1.5 / sqrt(accuracy));
    xfas_model_destroy(heat);
}
END_TEST

START_TEST(a_step_that_is_far_too_long_is_not_taken)
{
    xfas_model *heat = cooling_plate();
    int is_taken;
    double dt;
    OK(xfas_model_try_step(heat, 0.1, &is_taken));
    OK(xfas_model_step_limit(heat, 0.5, &dt));
    ck_assert(!is_taken && xfas_model_number(heat, "time") == 0 && dt < 0.01);
    ck_assert_double_lt(distance_from(field_named(heat, "p"), lowest_mode, NULL), 1e-15);
    REFUSED(xfas_model_set_accuracy(heat, 1), XFAS_ERROR_INPUT, "the accuracy must lie between");
    xfas_model_destroy(heat);
}
END_TEST

START_TEST(a_model_settles_once_it_has_stopped_changing)
{
    xfas_model *heat = cooling_plate();
    while (!xfas_model_is_settled(heat) && xfas_model_number(heat, "step") < 500)
        take_automatic_step(heat);
    ck_assert(xfas_model_is_settled(heat));
    ck_assert_double_lt(greatest_size(field_named(heat, "p")), 1e-5);
    if (_i)
        xfas_model_mark_jump(heat);
    else
        OK(xfas_field_fill(field_named(heat, "p"), 1));
    ck_assert(!xfas_model_is_settled(heat));
    xfas_model_destroy(heat);
}
END_TEST

START_TEST(a_solve_that_skips_its_guess_can_diverge)
{
    xfas_model *heat = cooling_plate();
    xfas_solver *solver = xfas_model_solver(heat);
    xfas_solver_begin(solver);
    solver->scale = 1;
    OK(xfas_solver_skip_guess(solver));
    for (int cycle = 1; cycle <= 4; cycle++)
        OK(xfas_solver_judge(solver, (xfas_norms){.residual = pow(3, cycle), .size = 1}));
    ck_assert_int_eq(xfas_solver_outcome(solver), XFAS_DIVERGED);
    xfas_model_destroy(heat);
}
END_TEST

Suite *stepping_suite(void);
Suite *stepping_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "stepping");
    tcase_add_loop_test(tests, a_write_between_steps_is_no_trend, 0, 2 * XFAS_LENGTH(writes));
    tcase_add_loop_test(tests, a_force_acts_on_what_was_written, 0, 2);
    tcase_add_loop_test(tests, automatic_steps_keep_to_the_accuracy, 0, 4);
    tcase_add_test(tests, a_step_that_is_far_too_long_is_not_taken);
    tcase_add_loop_test(tests, a_model_settles_once_it_has_stopped_changing, 0, 2);
    tcase_add_test(tests, a_solve_that_skips_its_guess_can_diverge);
    return suite;
}
