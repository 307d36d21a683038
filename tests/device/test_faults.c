/* Faults of drivers and devices. Each must end in a status and a message, with every OpenCL object released. */
#include "shim.h"
#include "support.h"

#include <stdio.h>

static char message[4096];

static xfas_status solve_on(xfas_device *device, int cells, xfas_grid **grid, xfas_elliptic **problem)
{
    xfas_field *f;
    XFAS_TRY(xfas_grid_create(device, 2, (int[]){cells, cells}, grid));
    XFAS_TRY(xfas_elliptic_create(*grid, XFAS_CELLS, problem));
    XFAS_TRY(xfas_elliptic_field(*problem, XFAS_SOURCE, &f));
    XFAS_TRY(xfas_field_fill(f, 1));
    XFAS_TRY(xfas_elliptic_prepare(*problem));
    return xfas_elliptic_solve(*problem);
}

static xfas_status solve_under(shim_faults faults, int cells)
{
    shim = (shim_state){.faults = faults};
    xfas_device *device;
    xfas_grid *grid = NULL;
    xfas_elliptic *problem = NULL;
    xfas_status status = xfas_device_open(NULL, XFAS_DOUBLE, &device);
    if (status == XFAS_OK)
        status = solve_on(device, cells, &grid, &problem);
    snprintf(message, sizeof message, "%s", xfas_device_message(device));
    bool claims_success = problem && xfas_solver_outcome(xfas_elliptic_solver(problem)) == XFAS_CONVERGED;
    xfas_elliptic_destroy(problem);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    shim.faults = (shim_faults){0};
    ck_assert_int_eq(claims_success, status == XFAS_OK);
    ck_assert_int_eq(shim.live_objects, 0);
    ck_assert_int_eq(shim.violations, 0);
    return status;
}

#define FAILS(faults, cells, status, words)                                                                        \
    do {                                                                                                           \
        ck_assert_int_eq(solve_under(faults, cells), status);                                                      \
        ck_assert_msg(strstr(message, words), "no '%s' in: %s", words, message);                                   \
    } while (0)

enum {
    BUFFERS = 9
}; /* that a solve at 64 x 64 creates */

START_TEST(any_allocation_may_fail_at_once_or_late)
{
    shim_faults faults = {0};
    *(_i % 2 ? &faults.late_countdown : &faults.create_countdown) = 1 + _i / 2;
    if (_i / 2 < BUFFERS)
        FAILS(faults, 64, XFAS_ERROR_MEMORY, "ran out of memory");
    else
        ck_assert_int_eq(solve_under(faults, 64), XFAS_OK);
}
END_TEST

START_TEST(a_low_cap_per_buffer_is_respected)
{
    shim_faults faults = {.buffer_cap = 2 << 20};
    FAILS(faults, 1024, XFAS_ERROR_MEMORY, "2.00 MiB in one buffer");
    ck_assert_int_eq(solve_under(faults, (int)strtol(strstr(message, "fits is") + strlen("fits is"), NULL, 10)),
                     XFAS_OK);
}
END_TEST

START_TEST(a_kernels_own_work_group_limit_is_respected)
{
    setenv("XFAS_SHAPE", "gpu", 1);
    xfas_status status = solve_under((shim_faults){.kernel_group_limit = 96}, 150);
    unsetenv("XFAS_SHAPE");
    ck_assert_int_eq(status, XFAS_OK);
}
END_TEST

START_TEST(a_lost_device_is_reported)
{
    FAILS((shim_faults){.loss_countdown = 2 + 3 * _i}, 64, XFAS_ERROR_DEVICE, "driver's log");
}
END_TEST

START_TEST(what_a_platform_lacks_is_named)
{
    ck_assert_int_eq(solve_under((shim_faults){.broken_platform = true}, 64), XFAS_OK);
    FAILS((shim_faults){.no_platform = true}, 64, XFAS_ERROR_DEVICE, "no OpenCL device found. Install");
    FAILS((shim_faults){.no_double = true}, 64, XFAS_ERROR_DEVICE, "single");
    FAILS((shim_faults){.build_fails = true}, 64, XFAS_ERROR_DEVICE, "did not build");
}
END_TEST

START_TEST(a_gpu_without_the_precision_is_passed_over)
{
    xfas_device *device;
    shim.faults.lists_single_gpu = true;
    xfas_status status = xfas_device_open("", (xfas_precision)_i, &device);
    shim.faults.lists_single_gpu = false;
    ck_assert_int_eq(status, XFAS_OK);
    ck_assert_str_eq(xfas_device_info_text(xfas_device_about(device), XFAS_INFO_TYPE),
                     _i == XFAS_DOUBLE ? "cpu" : "gpu");
    ck_assert_int_eq(*xfas_device_info_text(xfas_device_about(device), XFAS_INFO_PASSED_OVER) != 0,
                     _i == XFAS_DOUBLE);
    xfas_device_destroy(device);
}
END_TEST

Suite *faults_suite(void);
Suite *faults_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "faults");
    tcase_add_loop_test(tests, any_allocation_may_fail_at_once_or_late, 0, 2 * BUFFERS + 2);
    tcase_add_test(tests, a_low_cap_per_buffer_is_respected);
    tcase_add_test(tests, a_kernels_own_work_group_limit_is_respected);
    tcase_add_loop_test(tests, a_lost_device_is_reported, 0, 5);
    tcase_add_test(tests, what_a_platform_lacks_is_named);
    tcase_add_loop_test(tests, a_gpu_without_the_precision_is_passed_over, 0, 2);
    return suite;
}
