/* The kernels that work on whole fields, on grids small enough for a simulator. */
#include "device/device.h"
#include "portable.h"

START_TEST(blocks_and_ranges_match_the_host)
{
    test_build build = build_number(_i);
    xfas_elliptic *problem =
        make_problem(test_device(build.precision), (test_box){build.dimensions, {37, 5, 3}, {0}}, XFAS_Y_FACES);
    xfas_field *field = part_of(problem, XFAS_SOURCE);
    double block[3 * 2] = {1, 2, 3, 4, 5, -6}, least, greatest;
    OK(xfas_field_fill(field, 0.5));
    OK(xfas_field_write_block(field, (int[]){33, 4, 2}, (int[]){3, 2, 1}, block));
    double *values = contents(field);
    for (int n = 0; n < (int)entries_of(field); n++) {
        int i = n % 37 - 33, j = n / 37 % 6 - 4;
        bool inside = i >= 0 && i < 3 && j >= 0 && (build.dimensions == 2 || n / 37 / 6 == 2);
        ck_assert_double_eq(values[n], inside ? block[i + 3 * j] : 0.5);
    }
    free(values);
    OK(xfas_field_range(field, &least, &greatest));
    ck_assert_double_eq(least, -6);
    ck_assert_double_eq(greatest, 5);
    xfas_elliptic_destroy(problem);
}
END_TEST

/* Entry (i, j, k) of the array is its own place in it: z runs fastest, and y backwards. */
START_TEST(arrays_and_buffers_may_have_any_order)
{
    test_build build = build_number(_i);
    xfas_device *device = test_device(build.precision);
    xfas_elliptic *problem = make_problem(device, (test_box){build.dimensions, {35, 3, 2}, {0}}, XFAS_CELLS);
    xfas_field *field = part_of(problem, XFAS_SOURCE), *copy = part_of(problem, XFAS_SOLUTION);
    const int64_t strides[] = {6, -2, 1};
    float array[35 * 3 * 2];
    for (int n = 0; n < XFAS_LENGTH(array); n++)
        array[n] = (float)n;
    OK(xfas_field_write_strided(field, XFAS_SINGLE, strides, array + 4));
    xfas_buffer buffer;
    OK(xfas_buffer_create(device, (size_t)XFAS_LENGTH(array) * xfas_real_size(device), &buffer));
    OK(xfas_field_read_buffer_strided(field, buffer.memory, 4, strides));
    OK(xfas_field_write_buffer_strided(copy, buffer.memory, 0, (int64_t[]){6, 2, 1}));
    double *values = contents(copy);
    for (int n = 0; n < (int)entries_of(copy); n++) {
        int place = n % 35 * 6 + n / 35 % 3 * 2 + n / 105;
        ck_assert_double_eq(values[n], place);
    }
    free(values);
    REFUSED(xfas_field_read_buffer_strided(field, buffer.memory, 3, strides), XFAS_ERROR_INPUT, "before the start");
    REFUSED(xfas_field_read_buffer_strided(field, buffer.memory, 40, strides), XFAS_ERROR_INPUT, "the buffer has");
    array[6 * 33 + 2] = NAN;
    REFUSED(xfas_field_write_strided(field, XFAS_SINGLE, strides, array + 4), XFAS_ERROR_INPUT, "index [33, 1");
    xfas_buffer_release(device, &buffer);
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(the_triad_runs)
{
    xfas_device *device = test_device(build_number(_i).precision);
    uint64_t launches = xfas_device_count(device, XFAS_COUNT_LAUNCHES),
             bytes = xfas_device_count(device, XFAS_COUNT_BYTES);
    double seconds = 0;
    OK(xfas_device_time_triad(device, 1000, &seconds));
    ck_assert_double_gt(seconds, 0);
    ck_assert_uint_gt(xfas_device_count(device, XFAS_COUNT_LAUNCHES), launches);
    ck_assert_uint_eq(xfas_device_count(device, XFAS_COUNT_BYTES), bytes);
}
END_TEST

START_TEST(a_kernel_clears_all_of_a_buffer)
{
    xfas_device *device = test_device(build_number(_i).precision);
    static unsigned char bytes[(1 << 16) + 192];
    xfas_buffer buffer;
    memset(bytes, 7, sizeof bytes);
    OK(xfas_buffer_create(device, sizeof bytes, &buffer));
    OK(xfas_buffer_write(device, &buffer, 0, sizeof bytes, bytes));
    OK(xfas_buffer_clear(device, &buffer));
    OK(xfas_buffer_read(device, &buffer, 0, sizeof bytes, bytes));
    ck_assert_ptr_null(memchr(bytes, 7, sizeof bytes));
    xfas_buffer_release(device, &buffer);
}
END_TEST

START_TEST(an_expression_is_evaluated_at_the_hosts_positions)
{
    test_build build = build_number(_i);
    xfas_device *device = test_device(build.precision);
    xfas_grid *grid = make_grid(device, (test_box){build.dimensions, {7, 6, 3}, {0.7, 0.3, 1.1}});
    const int first[] = {1, 1, 1}, count[] = {7, 5, 2};
    double values[7 * 5 * 2];
    OK(xfas_grid_set_origin(grid, (double[]){1e6, -0.1, 3}));
    xfas_status status = xfas_grid_evaluate(grid, XFAS_X_FACES, "x + y * t - z", 2, first, count, values);
    ck_assert_int_eq(status, device->info.has_double ? XFAS_OK : XFAS_ERROR_INPUT);
    for (int n = 0; n < 35 * (build.dimensions - 1) && status == XFAS_OK; n++)
        ck_assert_double_eq(values[n], xfas_grid_position(grid, XFAS_X_FACES, 0, 1 + n % 7) +
                                           2 * xfas_grid_position(grid, XFAS_X_FACES, 1, 1 + n / 7 % 5) -
                                           xfas_grid_position(grid, XFAS_X_FACES, 2, 1 + n / 35));
    xfas_grid_destroy(grid);
}
END_TEST

Suite *fields_suite(void);
Suite *fields_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "fields");
    add_for_builds(tests, blocks_and_ranges_match_the_host, 1);
    add_for_builds(tests, arrays_and_buffers_may_have_any_order, 1);
    add_for_builds(tests, the_triad_runs, 1);
    add_for_builds(tests, a_kernel_clears_all_of_a_buffer, 1);
    add_for_builds(tests, an_expression_is_evaluated_at_the_hosts_positions, 1);
    return suite;
}
