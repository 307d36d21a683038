/* The storage of grains, as a C program meets it. */
#include "support.h"

enum {
    SIDE = 24,
    CELLS = SIDE * SIDE
};

/* At the paper's spacing. */
static xfas_model *make_grains(int orientations, xfas_grains_storage storage)
{
    xfas_grid *grid = make_grid(test_device(XFAS_DOUBLE), (test_box){2, {SIDE, SIDE, 1}, {2 * SIDE, 2 * SIDE, 1}});
    xfas_model *model;
    OK(xfas_grains_create(grid, orientations, &model));
    xfas_grid_destroy(grid);
    OK(xfas_grains_set_storage(model, storage));
    return model;
}

/* Nine squares, with the labels that end at `last`. */
static xfas_model *start_squares(int last, xfas_grains_storage storage)
{
    xfas_model *model = make_grains(last, storage);
    double labels[CELLS];
    for (int n = 0; n < CELLS; n++) {
        int square = n % SIDE / 8 + n / SIDE / 8 * 3;
        labels[n] = last - 8 + square;
    }
    OK(xfas_field_write(field_named(model, "orientation"), labels));
    OK(xfas_grains_take_labels(model));
    OK(xfas_model_start(model));
    return model;
}

static void step(xfas_model *model, int count)
{
    for (int n = 0; n < count; n++)
        OK(xfas_model_step(model, 0.25));
}

static uint64_t counted(xfas_counter counter)
{
    return xfas_device_count(test_device(XFAS_DOUBLE), counter);
}

START_TEST(a_sparse_step_costs_the_same_at_any_number_of_orientations_and_waits_once)
{
    uint64_t bytes[2], launches[2];
    for (int many = 0; many < 2; many++) {
        xfas_model *model = start_squares(many ? 1000000 : 9, XFAS_GRAINS_SPARSE);
        OK(xfas_grains_set_count_interval(model, 100));
        bytes[many] = counted(XFAS_COUNT_BYTES);
        uint64_t before = counted(XFAS_COUNT_LAUNCHES), waits = counted(XFAS_COUNT_WAITS);
        step(model, 4);
        launches[many] = counted(XFAS_COUNT_LAUNCHES) - before;
        ck_assert_uint_eq(counted(XFAS_COUNT_WAITS) - waits, 4);
        xfas_model_destroy(model);
    }
    ck_assert(bytes[0] == bytes[1] && launches[0] == 12 && launches[1] == 12);
}
END_TEST

static void copy_state(xfas_model *from, xfas_model *to)
{
    const char *name;
    for (int n = 0; (name = xfas_model_name(from, XFAS_MODEL_STATE_NUMBERS, n)); n++)
        OK(xfas_model_set_number(to, name, xfas_model_number(from, name)));
    for (int n = 0; (name = xfas_model_name(to, XFAS_MODEL_STATE_FIELDS, n)); n++)
        OK(xfas_field_copy_as_message(field_named(from, name), field_named(to, name)));
    OK(xfas_model_resume(to));
}

START_TEST(handles_outlive_the_change_of_storage_and_its_state_can_be_put_back)
{
    xfas_model *dense = make_grains(20, XFAS_GRAINS_DENSE), *turning = make_grains(20, XFAS_GRAINS_AUTO),
               *resumed = make_grains(20, XFAS_GRAINS_AUTO);
    xfas_field *early = field_named(turning, "eta_7");
    for (int q = 0; q < 20; q++) {
        const char *name = xfas_model_name(turning, XFAS_MODEL_STATE_FIELDS, q);
        double noise[CELLS];
        for (int n = 0; n < CELLS; n++)
            noise[n] = 0.2 * xfas_random((uint64_t)q, (uint64_t)n) - 0.1;
        OK(xfas_field_write(field_named(dense, name), noise) ||
           xfas_field_write(field_named(turning, name), noise));
    }
    OK(xfas_model_start(dense) || xfas_model_start(turning));
    uint64_t bytes = counted(XFAS_COUNT_BYTES);
    ck_assert_double_eq(xfas_model_number(turning, "slots"), 0);
    step(dense, 200);
    step(turning, 200);
    ck_assert(xfas_model_number(turning, "slots") == 8 &&
              counted(XFAS_COUNT_BYTES) < bytes - sizeof(double[20][CELLS]));
    ck_assert(xfas_model_number(turning, "dropped") > 0 && greatest_size(early) > 0.5);
    ck_assert_double_lt(greatest_difference(early, field_named(dense, "eta_7")), 2e-3);

    copy_state(turning, resumed);
    step(turning, 3);
    step(resumed, 3);
    ck_assert_double_eq(greatest_difference(early, field_named(resumed, "eta_7")), 0);
    xfas_model_destroy(dense);
    xfas_model_destroy(turning);
    xfas_model_destroy(resumed);
}
END_TEST

START_TEST(an_orientation_goes_through_a_buffer_and_the_list_follows)
{
    xfas_model *model = start_squares(30, XFAS_GRAINS_SPARSE);
    cl_context context;
    clGetCommandQueueInfo(xfas_device_queue(test_device(XFAS_DOUBLE)), CL_QUEUE_CONTEXT, sizeof(cl_context),
                          &context, NULL);
    cl_mem buffer = clCreateBuffer(context, CL_MEM_READ_WRITE, sizeof(double[CELLS]), NULL, NULL);
    OK(xfas_field_read_buffer(field_named(model, "eta_26"), buffer));
    OK(xfas_field_fill(field_named(model, "eta_26"), 0));
    OK(xfas_field_write_buffer(field_named(model, "eta_2"), buffer));
    clReleaseMemObject(buffer);
    int count;
    OK(xfas_grains_list(model, &count));
    const double middle[] = {2, 256, 16 / sqrt(M_PI), 4, 24, 24, 0};
    for (int which = 0; which < XFAS_LENGTH(middle); which++)
        ck_assert_double_eq_tol(xfas_grains_property(model, 5, (xfas_grain_property)which), middle[which], 1e-12);
    ck_assert(count == 9 && isnan(xfas_grains_property(model, 10, XFAS_GRAIN_SIZE)));
    xfas_model_destroy(model);
}
END_TEST

START_TEST(mistakes_are_named)
{
    xfas_model *model = make_grains(20000, XFAS_GRAINS_DENSE);
    xfas_field *field;
    REFUSED(xfas_model_start(model), XFAS_ERROR_INPUT, "dense storage holds at most 16384");
    REFUSED(xfas_grains_set_slots(model, 1), XFAS_ERROR_INPUT, "between 2 and 64");
    REFUSED(xfas_grains_list(model, &(int){0}), XFAS_ERROR_INPUT, "must be started");
    OK(xfas_grains_set_storage(model, XFAS_GRAINS_SPARSE));
    OK(xfas_field_fill(field_named(model, "orientation"), -20001));
    REFUSED(xfas_grains_take_labels(model), XFAS_ERROR_INPUT, "label 20001");
    REFUSED(xfas_grains_set_slots(model, 4), XFAS_ERROR_INPUT, "before any field");
    OK(xfas_model_set_number(model, "slots", 9));
    REFUSED(xfas_model_resume(model), XFAS_ERROR_INPUT, "9 slots");
    REFUSED(xfas_model_field(model, "eta_20001", &field), XFAS_ERROR_INPUT, "no field");
    REFUSED(xfas_model_field(model, "eta_07", &field), XFAS_ERROR_INPUT, "no field");
    xfas_model_destroy(model);
}
END_TEST

Suite *grain_storage_suite(void);
Suite *grain_storage_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "grain_storage");
    tcase_add_test(tests, a_sparse_step_costs_the_same_at_any_number_of_orientations_and_waits_once);
    tcase_add_test(tests, handles_outlive_the_change_of_storage_and_its_state_can_be_put_back);
    tcase_add_test(tests, an_orientation_goes_through_a_buffer_and_the_list_follows);
    tcase_add_test(tests, mistakes_are_named);
    return suite;
}
