/* Time-dependent models through the public API: memory, counts and misuse. */
#include "support.h"

static xfas_model *cavity(xfas_device *device, test_box box, int order, xfas_storage storage)
{
    xfas_grid *grid = make_grid(device, box);
    xfas_model *flow;
    OK(xfas_flow_create(grid, &flow));
    xfas_grid_destroy(grid);
    OK(xfas_flow_set_viscosity(flow, 1e-3));
    OK(xfas_flow_set_order(flow, order));
    OK(xfas_flow_set_storage(flow, storage));
    OK(xfas_flow_set_side(flow, XFAS_YMAX, XFAS_FLOW_WALL, (double[]){1, 0, 0}));
    return flow;
}

START_TEST(storage_holds_8_12_or_15_fields)
{
    xfas_model *flow = cavity(test_device(XFAS_DOUBLE), CUBE(512), 1 + _i / 2, (xfas_storage)(_i % 2));
    uint64_t bytes;
    ck_assert_int_ne(xfas_model_bytes(flow, &bytes), XFAS_ERROR_INPUT); /* it need not fit here */
    double fields = (double[]){8, 12, 8, 15}[_i], per_cell = (double)bytes / 0x1p27;
    ck_assert_double_gt(per_cell, 8 * fields);
    ck_assert_double_le(per_cell, 8 * (fields + 2));
    xfas_model_destroy(flow);
}
END_TEST

START_TEST(steps_allocate_nothing_and_wait_once_a_cycle)
{
    xfas_device *device;
    OK(xfas_device_open(NULL, XFAS_DOUBLE, &device));
    xfas_model *flow = cavity(device, CUBE(70), 2, (xfas_storage)_i);
    uint64_t bytes;
    OK(xfas_model_bytes(flow, &bytes));
    OK(xfas_model_start(flow));
    uint64_t allocations = xfas_device_count(device, XFAS_COUNT_ALLOCATIONS), waits = 0;
    for (int step = 0; step < 4; step++) {
        waits = xfas_device_count(device, XFAS_COUNT_WAITS);
        OK(xfas_model_step(flow, 0.005));
    }
    ck_assert_double_eq((double)(xfas_device_count(device, XFAS_COUNT_WAITS) - waits),
                        xfas_model_number(flow, "cycles") + 2);
    ck_assert_uint_eq(xfas_device_count(device, XFAS_COUNT_ALLOCATIONS), allocations);
    ck_assert_uint_eq(xfas_device_count(device, XFAS_COUNT_PEAK_BYTES), bytes);
    xfas_model_destroy(flow);
    xfas_device_destroy(device);
}
END_TEST

START_TEST(misuse_of_a_model_is_refused_by_name)
{
    xfas_model *flow = cavity(test_device(XFAS_DOUBLE), SQUARE(8), 2, XFAS_STORAGE_LEAN);
    xfas_field *field;
    REFUSED(xfas_model_step(flow, 0.1), XFAS_ERROR_INPUT, "must be started");
    REFUSED(xfas_model_field(flow, "w", &field), XFAS_ERROR_INPUT, "no field 'w'");
    REFUSED(xfas_heat_set_diffusivity(flow, 1), XFAS_ERROR_INPUT, "not a heat model");
    REFUSED(xfas_flow_set_side(flow, XFAS_XMIN, XFAS_FLOW_WALL, (double[]){1, 0}), XFAS_ERROR_INPUT,
            "along its normal");
    REFUSED(xfas_forcing_set_source(xfas_flow_force(flow, 0), "1; }"), XFAS_ERROR_INPUT, "not one expression");
    OK(xfas_model_start(flow));
    REFUSED(xfas_model_step(flow, -0.5), XFAS_ERROR_INPUT, "positive and finite, not -0.5");
    REFUSED(xfas_flow_set_storage(flow, XFAS_STORAGE_CLASSICAL), XFAS_ERROR_INPUT, "before any field");
    REFUSED(xfas_flow_set_side(flow, XFAS_XMIN, XFAS_FLOW_SLIP, NULL), XFAS_ERROR_INPUT, "cannot change");
    OK(xfas_solver_set_max_cycles(xfas_model_solver(flow), 1));
    OK(xfas_solver_set_tolerance(xfas_model_solver(flow), 1e-12));
    REFUSED(xfas_model_step(flow, 0.1), XFAS_ERROR_SOLVE, "step 1, from time 0: for");
    REFUSED(xfas_model_step(flow, 0.1), XFAS_ERROR_INPUT, "must be started");
    xfas_model_destroy(flow);
}
END_TEST

START_TEST(heat_follows_changes_of_its_inputs)
{
    xfas_grid *grid = make_grid(test_reference(XFAS_DOUBLE), SQUARE(32));
    xfas_model *heat;
    xfas_field *field;
    uint64_t bytes;
    double before, after;
    OK(xfas_heat_create(grid, &heat));
    OK(xfas_heat_vary_diffusivity(heat));
    OK(xfas_model_start(heat));
    OK(xfas_model_bytes(heat, &bytes));
    OK(xfas_model_step_limit(heat, 0.5, &before));
    OK(xfas_heat_diffusivity_field(heat, &field));
    OK(xfas_field_fill(field, 1000));
    OK(xfas_model_step_limit(heat, 0.5, &after));
    ck_assert_double_eq_tol(before / after, 1000, 1e-9);
    OK(xfas_forcing_field(xfas_heat_source(heat), &field));
    OK(xfas_field_fill(field, 7));
    OK(xfas_forcing_set_constant(xfas_heat_source(heat), 2));
    OK(xfas_forcing_field(xfas_heat_source(heat), &field));
    ck_assert_double_eq(greatest_size(field), 0);
    xfas_model_destroy(heat);
    xfas_grid_destroy(grid);
}
END_TEST

Suite *models_suite(void);
Suite *models_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "models");
    tcase_add_loop_test(tests, storage_holds_8_12_or_15_fields, 0, 4);
    tcase_add_loop_test(tests, steps_allocate_nothing_and_wait_once_a_cycle, 0, 2);
    tcase_add_test(tests, misuse_of_a_model_is_refused_by_name);
    tcase_add_test(tests, heat_follows_changes_of_its_inputs);
    return suite;
}
