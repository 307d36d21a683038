/* The kernels that work on whole fields, on grids small enough for a simulator. */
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

Suite *fields_suite(void);
Suite *fields_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "fields");
    add_for_builds(tests, blocks_and_ranges_match_the_host, 1);
    add_for_builds(tests, the_triad_runs, 1);
    return suite;
}
