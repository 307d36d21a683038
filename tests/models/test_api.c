/* The public API: counts of bytes, launches and waits; the caller's own queue; and misuse. */
#include "support.h"

START_TEST(the_largest_grids_take_at_most_24_bytes_a_cell)
{
    xfas_device *device = test_device(XFAS_DOUBLE);
    uint64_t bytes, allocations = xfas_device_count(device, XFAS_COUNT_ALLOCATIONS);
    xfas_elliptic *problem = make_problem(device, _i ? CUBE(512) : SQUARE(8192), XFAS_CELLS);
    OK(xfas_solver_set_mixed(xfas_elliptic_solver(problem), XFAS_OFF));
    ck_assert_int_ne(xfas_elliptic_bytes(problem, &bytes), XFAS_ERROR_INPUT); /* it need not fit here */
    double per_cell = (double)bytes / (_i ? 0x1p27 : 0x1p26);
    ck_assert(per_cell > 16 && per_cell <= 24);
    ck_assert_uint_eq(xfas_device_count(device, XFAS_COUNT_ALLOCATIONS), allocations);
    xfas_elliptic_destroy(problem);
}
END_TEST

static double stripes(const double *x, const void *unused)
{
    (void)unused;
    return x[0] < 0.3 ? 1 : 100;
}

START_TEST(the_memory_foretold_is_the_memory_taken)
{
    xfas_device *device;
    bool has_pieces = _i >= 4; /* whose coarse levels depend on b */
    OK(xfas_device_open(_i / 2 == 1 ? "reference" : NULL, XFAS_DOUBLE, &device));
    xfas_elliptic *problem = make_problem(device, (test_box){2, {300, 200, 1}, {0}}, XFAS_CELLS);
    OK(xfas_solver_set_pieces(xfas_elliptic_solver(problem), has_pieces ? XFAS_ON : XFAS_OFF));
    if (_i % 2)
        OK(xfas_elliptic_vary(problem, XFAS_B));
    uint64_t bytes;
    OK(xfas_elliptic_bytes(problem, &bytes));
    if (_i % 2)
        fill_with(part_of(problem, XFAS_B), stripes, NULL);
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), 1));
    OK(xfas_elliptic_solve(problem));
    ck_assert_uint_le(xfas_device_count(device, XFAS_COUNT_PEAK_BYTES), bytes);
    ck_assert_uint_ge(xfas_device_count(device, XFAS_COUNT_PEAK_BYTES), has_pieces ? bytes * 3 / 4 : bytes);
    xfas_device_destroy(device); /* before the problem, which keeps it alive */
    xfas_elliptic_destroy(problem);
}
END_TEST

START_TEST(a_grid_that_does_not_fit_names_one_that_does)
{
    xfas_device *device = test_device(XFAS_DOUBLE);
    uint64_t bytes, allocations = xfas_device_count(device, XFAS_COUNT_ALLOCATIONS);
    xfas_elliptic *problem = make_problem(device, CUBE(50000), XFAS_CELLS);
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_MEMORY, "is available");
    ck_assert_uint_eq(xfas_device_count(device, XFAS_COUNT_ALLOCATIONS), allocations);
    xfas_elliptic_destroy(problem);
    int largest =
        (int)strtol(strstr(xfas_device_message(device), "that fits is") + strlen("that fits is"), NULL, 10);
    for (int more = 0; more < 2; more++) {
        problem = make_problem(device, CUBE(largest + more), XFAS_CELLS);
        ck_assert_int_eq(xfas_elliptic_bytes(problem, &bytes), more ? XFAS_ERROR_MEMORY : XFAS_OK);
        xfas_elliptic_destroy(problem);
    }
}
END_TEST

typedef struct {
    xfas_device *device;
    uint64_t counts[4][XFAS_COUNT_WAITS + 1];
} cycle_counts;

static void count_cycle(void *context, int cycle, double residual)
{
    (void)residual;
    cycle_counts *seen = context;
    for (int counter = 0; counter <= XFAS_COUNT_WAITS && cycle < 4; counter++)
        seen->counts[cycle][counter] = xfas_device_count(seen->device, (xfas_counter)counter);
}

START_TEST(a_cycle_makes_few_launches_and_one_wait)
{
    cycle_counts seen = {.device = test_device(XFAS_DOUBLE)};
    xfas_elliptic *problem = make_problem(seen.device, CUBE(128), XFAS_CELLS);
    OK(xfas_field_fill(part_of(problem, XFAS_SOURCE), 1));
    OK(xfas_solver_set_monitor(xfas_elliptic_solver(problem), count_cycle, &seen));
    OK(xfas_elliptic_solve(problem));
    for (int cycle = 1; cycle < 4; cycle++) {
        const uint64_t *before = seen.counts[cycle - 1], *after = seen.counts[cycle];
        ck_assert_uint_le(after[XFAS_COUNT_LAUNCHES] - before[XFAS_COUNT_LAUNCHES], 32);
        ck_assert_uint_eq(after[XFAS_COUNT_WAITS] - before[XFAS_COUNT_WAITS], 1);
        ck_assert_uint_eq(after[XFAS_COUNT_ALLOCATIONS], before[XFAS_COUNT_ALLOCATIONS]);
    }
    xfas_elliptic_destroy(problem);
}
END_TEST

/* Large enough for several work-groups and unbatched coarse levels; the odd periodic axes invite a race. */
START_TEST(a_run_repeats_bit_for_bit_and_matches_the_reference)
{
    xfas_elliptic *problems[3];
    for (int n = 0; n < 3; n++) {
        test_box box = _i % 2 ? (test_box){3, {101, 67, 75}, {0}} : (test_box){2, {1201, 333, 1}, {0}};
        problems[n] = make_problem(n < 2 ? test_device(XFAS_DOUBLE) : test_reference(XFAS_DOUBLE), box, XFAS_CELLS);
        OK(xfas_boundary_set_periodic(xfas_elliptic_boundary(problems[n]), XFAS_ALL_SIDES));
        OK(xfas_elliptic_set_nonlinear(problems[n], _i / 2 ? XFAS_CUBIC : XFAS_LINEAR, 50));
        OK(xfas_solver_set_max_cycles(xfas_elliptic_solver(problems[n]), 2));
        fill_with(part_of(problems[n], XFAS_SOURCE), lumpy, NULL);
        ck_assert_int_eq(xfas_elliptic_solve(problems[n]), XFAS_ERROR_SOLVE);
    }
    const xfas_field *first = part_of(problems[0], XFAS_SOLUTION);
    ck_assert_double_eq(greatest_difference(first, part_of(problems[1], XFAS_SOLUTION)), 0);
    ck_assert_double_eq(xfas_solver_residual(xfas_elliptic_solver(problems[0])),
                        xfas_solver_residual(xfas_elliptic_solver(problems[1])));
    ck_assert_double_le(greatest_difference(first, part_of(problems[2], XFAS_SOLUTION)),
                        1e-12 * greatest_size(first));
    for (int n = 0; n < 3; n++)
        xfas_elliptic_destroy(problems[n]);
}
END_TEST

START_TEST(solves_on_the_callers_queue_and_buffers)
{
    enum {
        COUNT = 24 * 24
    };
    cl_device_id id;
    clGetCommandQueueInfo(xfas_device_queue(test_device(XFAS_SINGLE)), CL_QUEUE_DEVICE, sizeof(cl_device_id), &id,
                          NULL);
    cl_context context = clCreateContext(NULL, 1, &id, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(context, id, 0, NULL);
    xfas_device *device;
    OK(xfas_device_adopt(queue, XFAS_SINGLE, &device));
    xfas_elliptic *problem = make_problem(device, SQUARE(24), XFAS_CELLS);
    OK(xfas_elliptic_set_a(problem, 2));
    OK(xfas_boundary_set_neumann(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES, 0));
    float values[COUNT];
    for (int n = 0; n < COUNT; n++)
        values[n] = 3;
    cl_mem f = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof values, values, NULL);
    cl_mem p = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof values, values, NULL);
    cl_mem small = clCreateBuffer(context, 0, sizeof values - 4, NULL, NULL);
    OK(xfas_elliptic_solve_buffers(problem, f, p));
    clEnqueueReadBuffer(queue, p, CL_TRUE, 0, sizeof values, values, 0, NULL, NULL);
    for (int n = 0; n < COUNT; n++)
        ck_assert_float_eq_tol(values[n], 1.5F, 1e-5F);

    cl_mem fixed = clCreateBuffer(context, CL_MEM_READ_ONLY, sizeof values, NULL, NULL);
    ck_assert_int_eq(xfas_field_read_buffer(part_of(problem, XFAS_SOLUTION), fixed), XFAS_ERROR_INPUT);
    clReleaseMemObject(fixed);
    ck_assert_int_eq(xfas_elliptic_solve_buffers(problem, small, p), XFAS_ERROR_INPUT);
    ck_assert_int_eq(xfas_solver_outcome(xfas_elliptic_solver(problem)), XFAS_UNSOLVED);
    clEnqueueWriteBuffer(queue, f, CL_TRUE, 40, sizeof(float), &(float){NAN}, 0, NULL, NULL);
    ck_assert_int_eq(xfas_elliptic_solve_buffers(problem, f, p), XFAS_ERROR_SOLVE);
    ck_assert_int_eq(xfas_solver_outcome(xfas_elliptic_solver(problem)), XFAS_NONFINITE);
    xfas_elliptic_destroy(problem);
    xfas_device_destroy(device);
    clReleaseMemObject(small);
    clReleaseMemObject(f);
    clReleaseMemObject(p);
    ck_assert_int_eq(clFinish(queue), CL_SUCCESS); /* the queue is still the caller's */
    clReleaseCommandQueue(queue);
    clReleaseContext(context);
}
END_TEST

/* Each change must give what a fresh problem gives. */
static void change(xfas_elliptic *problem, int number)
{
    xfas_boundary *boundary = xfas_elliptic_boundary(problem);
    if (number == 0)
        OK(xfas_boundary_set_dirichlet(boundary, XFAS_XMAX, 3));
    else if (number == 1)
        OK(xfas_boundary_set_periodic(boundary, XFAS_YMIN));
    else if (number == 2)
        fill_with(part_of(problem, XFAS_B), stripes, NULL);
    else if (number == 3)
        OK(xfas_field_write_block(part_of(problem, XFAS_B), (int[]){20, 5}, (int[]){1, 1}, &(double){7}));
    else if (number == 4)
        OK(xfas_boundary_set_robin(boundary, XFAS_ALL_SIDES, -1, -2, 3));
    else if (number == 5)
        OK(xfas_elliptic_set_b(problem, 0.1));
    else
        OK(xfas_elliptic_set_nonlinear(problem, XFAS_CUBIC, 1));
}

START_TEST(a_problem_follows_changes_between_solves)
{
    xfas_elliptic *kept = make_problem(test_device(XFAS_DOUBLE), SQUARE(30), XFAS_Y_FACES);
    for (int last = 0; last < 7; last++) {
        xfas_elliptic *fresh = make_problem(test_reference(XFAS_DOUBLE), SQUARE(30), XFAS_Y_FACES);
        for (int number = 0; number <= last; number++)
            change(fresh, number);
        change(kept, last);
        OK(xfas_elliptic_solve(kept));
        OK(xfas_elliptic_solve(fresh));
        ck_assert_double_le(greatest_difference(part_of(kept, XFAS_SOLUTION), part_of(fresh, XFAS_SOLUTION)), 1e-5);
        xfas_elliptic_destroy(fresh);
    }
    xfas_elliptic_destroy(kept);
}
END_TEST

START_TEST(misuse_is_refused_by_name)
{
    xfas_device *device = test_device(XFAS_DOUBLE);
    xfas_grid *grid;
    REFUSED(xfas_grid_create(device, 2, (int[]){4, 0}, &grid), XFAS_ERROR_INPUT, "along y");
    REFUSED(xfas_grid_create(device, 3, (int[]){1 << 24, 1 << 24, 1 << 24}, &grid), XFAS_ERROR_INPUT, "too large");
    xfas_elliptic *problem = make_problem(device, SQUARE(8), XFAS_CELLS);
    xfas_boundary *boundary = xfas_elliptic_boundary(problem);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    REFUSED(xfas_boundary_set_dirichlet(boundary, XFAS_ZMIN, 0), XFAS_ERROR_INPUT, "no side");
    REFUSED(xfas_boundary_set_robin(boundary, XFAS_XMIN, 1, -1, 0), XFAS_ERROR_INPUT, "differ in sign");
    REFUSED(xfas_solver_set_tolerance(solver, NAN), XFAS_ERROR_INPUT, "tolerance");
    REFUSED(xfas_solver_set_sweeps(solver, 0), XFAS_ERROR_INPUT, "sweeps");
    REFUSED(xfas_field_read_block(part_of(problem, XFAS_SOURCE), (int[]){7, 0}, (int[]){2, 1}, (double[2]){0}),
            XFAS_ERROR_INPUT, "leaves the field");
    OK(xfas_boundary_set_periodic(boundary, XFAS_XMIN));
    OK(xfas_boundary_set_neumann(boundary, XFAS_XMAX, 0));
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_INPUT, "xmax must be too");
    OK(xfas_boundary_set_dirichlet(boundary, XFAS_ALL_SIDES, 0));
    REFUSED(xfas_elliptic_set_nonlinear_source(problem, "p); } kernel void x() { (0", "1", 1), XFAS_ERROR_INPUT,
            "not one expression");
    REFUSED(xfas_elliptic_set_nonlinear_source(problem, "p) + (p", "1", 1), XFAS_ERROR_INPUT, "unmatched");
    OK(xfas_elliptic_set_nonlinear_source(problem, "p * misspelt", "1", 1));
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_INPUT, "misspelt");
    OK(xfas_solver_set_krylov(solver, XFAS_KRYLOV_ON));
    REFUSED(xfas_elliptic_solve(problem), XFAS_ERROR_INPUT, "needs a linear problem");
    xfas_elliptic_destroy(problem);
}
END_TEST

Suite *api_suite(void);
Suite *api_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "api");
    tcase_add_loop_test(tests, the_largest_grids_take_at_most_24_bytes_a_cell, 0, 2);
    tcase_add_loop_test(tests, the_memory_foretold_is_the_memory_taken, 0, 6);
    tcase_add_test(tests, a_grid_that_does_not_fit_names_one_that_does);
    tcase_add_test(tests, a_cycle_makes_few_launches_and_one_wait);
    tcase_add_loop_test(tests, a_run_repeats_bit_for_bit_and_matches_the_reference, 0, 4);
    tcase_add_test(tests, solves_on_the_callers_queue_and_buffers);
    tcase_add_test(tests, a_problem_follows_changes_between_solves);
    tcase_add_test(tests, misuse_is_refused_by_name);
    return suite;
}
