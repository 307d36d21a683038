/* The kernels of a flow with a solid and a scalar, on a channel whose walls lie between the entries of the grid. */
#include "portable.h"

#define LOW 0.21
#define HIGH 0.83

static double channel(const double *x, const void *unused)
{
    (void)unused;
    return fmin(x[1] - LOW, HIGH - x[1]);
}

/* Linear across the channel, so that the grid holds it exactly. */
static double shear(const double *x, const void *unused)
{
    (void)unused;
    return x[1];
}

/* Its walls move as the shear does, and gravity presses the fluid on the lower one. */
static xfas_model *sheared_channel(test_build build, xfas_flow_equations equations)
{
    xfas_grid *grid = make_grid(
        test_device(build.precision),
        (test_box){build.dimensions,
                   {equations == XFAS_STOKES ? 2 : 5, 8, equations == XFAS_STOKES || build.dimensions == 2 ? 1 : 2},
                   {0}});
    xfas_model *flow;
    xfas_field *shape;
    OK(xfas_flow_create(grid, &flow));
    xfas_grid_destroy(grid);
    OK(xfas_flow_set_equations(flow, equations));
    OK(xfas_flow_set_viscosity(flow, 0.05));
    for (int side = 0; side < 2 * build.dimensions; side++)
        OK(xfas_flow_set_side(flow, (xfas_side)side, side / 2 == 1 ? XFAS_FLOW_WALL : XFAS_FLOW_PERIODIC, NULL));
    OK(xfas_solid_set_kind(xfas_flow_solid(flow), XFAS_SOLID_SHAPE));
    OK(xfas_solid_field(xfas_flow_solid(flow), &shape));
    fill_with(shape, channel, NULL);
    OK(xfas_forcing_set_source(xfas_flow_solid_velocity(flow, 0), "y"));
    OK(xfas_forcing_set_constant(xfas_flow_force(flow, 1), -3));
    OK(xfas_solver_set_tolerance(xfas_model_solver(flow), 1e-3));
    OK(xfas_solver_set_sweeps(xfas_model_solver(flow), 1));
    return flow;
}

/* Five rows of faces across y lie in the fluid. */
static void check_channel(xfas_model *flow)
{
    ck_assert_double_le(distance_from(field_named(flow, "u"), shear, NULL), 2e-3);
    ck_assert_double_le(greatest_size(field_named(flow, "v")), 2e-3);
    ck_assert_double_eq_tol(xfas_model_number(flow, "force_x"), 0, 2e-3);
    ck_assert_double_eq_tol(xfas_model_number(flow, "force_y"), -3 * 5 / 8.0, 2e-2);
    xfas_model_destroy(flow);
}

START_TEST(a_step_keeps_the_shear_between_moving_walls)
{
    xfas_model *flow = sheared_channel(build_number(_i), XFAS_NAVIER_STOKES);
    xfas_carried *scalar; /* it is slowly warmed, and its buoyancy takes the place of gravity */
    OK(xfas_flow_add_scalar(flow, "q", &scalar));
    OK(xfas_carried_set_diffusivity(scalar, 0.01));
    OK(xfas_carried_set_buoyancy(scalar, (double[]){0, -3, 0}));
    OK(xfas_forcing_set_constant(xfas_flow_force(flow, 1), 0));
    OK(xfas_carried_set_held(scalar, true));
    OK(xfas_forcing_set_constant(xfas_carried_solid_value(scalar), 1));
    OK(xfas_forcing_set_constant(xfas_carried_source(scalar), 1e-3));
    OK(xfas_field_fill(field_named(flow, "q"), 1));
    fill_with(field_named(flow, "u"), shear, NULL);
    OK(xfas_model_start(flow));
    OK(xfas_model_step(flow, 0.02));
    ck_assert_double_eq_tol(xfas_model_number(flow, "q_greatest"), 1 + 0.02 * 1e-3, 2e-6);
    ck_assert_double_lt(xfas_model_number(flow, "q_flux_solid"), 0);
    check_channel(flow);
}
END_TEST

START_TEST(a_stokes_solve_finds_that_shear)
{
    xfas_model *flow = sheared_channel(build_number(_i), XFAS_STOKES);
    OK(xfas_model_start(flow));
    OK(xfas_flow_solve(flow));
    REFUSED(xfas_model_step(flow, 0.02), XFAS_ERROR_INPUT, "takes no steps");
    check_channel(flow);
}
END_TEST

/* The flow has by then taken the storage for explicit steps, which know no drag. */
START_TEST(a_solid_that_comes_after_the_fields_drags_the_fluid)
{
    double speeds[2];
    for (int is_late = 0; is_late < 2; is_late++) {
        xfas_model *flow = sheared_channel(build_number(2), XFAS_NAVIER_STOKES);
        OK(xfas_solid_set_kind(xfas_flow_solid(flow), is_late ? XFAS_NO_SOLID : XFAS_SOLID_SHAPE));
        field_named(flow, "u");
        xfas_field *shape;
        OK(xfas_solid_set_kind(xfas_flow_solid(flow), XFAS_SOLID_SHAPE));
        OK(xfas_solid_field(xfas_flow_solid(flow), &shape));
        fill_with(shape, channel, NULL);
        OK(xfas_model_start(flow) || xfas_model_step(flow, 0.01) || xfas_model_step(flow, 0.01));
        speeds[is_late] = xfas_model_number(flow, "mean_u");
        xfas_model_destroy(flow);
    }
    ck_assert_double_eq_tol(speeds[1], speeds[0], 1e-4);
}
END_TEST

Suite *solid_kernels_suite(void);
Suite *solid_kernels_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "solid_kernels");
    add_for_builds(tests, a_step_keeps_the_shear_between_moving_walls, 1);
    add_for_builds(tests, a_stokes_solve_finds_that_shear, 1);
    if (!getenv("XFAS_TEST_BUILDS")) /* it has no kernel of its own for the gate */
        tcase_add_test(tests, a_solid_that_comes_after_the_fields_drags_the_fluid);
    return suite;
}
