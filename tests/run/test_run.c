/* Runs through xfas/run.h. Each test works in a scratch folder. */
#include "run/output/results.h"
#include "run/output/snapshots.h"
#include "support.h"

#include <dirent.h>
#include <ftw.h>
#include <locale.h>
#include <unistd.h>

#define RUN_OK(call) ck_assert_msg((call) == XFAS_OK, "%s failed: %s", #call, xfas_run_message(run))
#define RUN_FAILS(call, status, words)                                                                             \
    do {                                                                                                           \
        ck_assert_int_eq(call, status);                                                                            \
        ck_assert_msg(strstr(xfas_run_message(run), words), "no '%s' in: %s", words, xfas_run_message(run));       \
    } while (0)

static char scratch[64], *home;

static void enter_scratch(void)
{
    snprintf(scratch, sizeof scratch, "/tmp/xfas-test-XXXXXX");
    home = realpath(".", NULL);
    ck_assert(mkdtemp(scratch) && chdir(scratch) == 0);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

static void leave_scratch(void)
{
    ck_assert(chdir(home) == 0 && nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
    free(home);
}

static int files_in(const char *path)
{
    DIR *folder = opendir(path);
    int count = 0;
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    if (folder)
        closedir(folder);
    return count;
}

/* `keys` has keys and values in turn, and ends with NULL. */
static xfas_run *open_case(const char *name, const char *const *keys)
{
    xfas_run *run;
    ck_assert_int_eq(xfas_run_create(&run), XFAS_OK);
    RUN_OK(xfas_run_read_case(run, name));
    for (; *keys; keys += 2)
        RUN_OK(xfas_run_set(run, keys[0], keys[1]));
    return run;
}

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

static xfas_field *field_of(xfas_run *run, const char *name)
{
    xfas_field *field;
    RUN_OK(xfas_run_field(run, name, &field));
    return field;
}

static double summary_number(xfas_run *run, const char *name)
{
    double value;
    RUN_OK(xfas_run_summary_number(run, name, &value));
    return value;
}

static void assert_same_state(xfas_run *a, xfas_run *b)
{
    ck_assert_uint_eq(xfas_run_history_rows(a), xfas_run_history_rows(b));
    const char *name;
    for (int n = 0; (name = xfas_run_field_name(a, n)); n++)
        ck_assert_double_eq(greatest_difference(field_of(a, name), field_of(b, name)), 0);
    for (int n = 0; (name = xfas_run_history_name(a, n)); n++)
        ck_assert_mem_eq(xfas_run_history(a, name), xfas_run_history(b, name),
                         xfas_run_history_rows(a) * sizeof(double));
    xfas_run_destroy(a);
    xfas_run_destroy(b);
}

typedef struct {
    int counts[3], steps, stop_after;
    double fraction;
    char decimal_point;
} listener;

static void hear_message(void *context, xfas_message_kind kind, const char *text)
{
    listener *heard = context;
    ck_assert(*text && text[strlen(text) - 1] != '\n');
    heard->counts[kind]++;
    heard->decimal_point = *localeconv()->decimal_point;
}

static void hear_progress(void *context, double fraction, const char *state)
{
    listener *heard = context;
    ck_assert(fraction >= 0 && fraction <= 1 && *state);
    heard->fraction = fraction;
    heard->steps++;
}

static int wants_stop(void *context)
{
    const listener *heard = context;
    return heard->steps == heard->stop_after;
}

START_TEST(arrays_of_any_type_and_stride_act_as_their_formula)
{
    enum {
        NX = 7,
        NY = 6,
        NZ = 5
    };
    int16_t source[NX][NY][NZ]; /* z fastest */
    float b[NZ][NY][2 * NX];    /* x backwards, with gaps */
    for (int n = 0; n < NX * NY * NZ; n++) {
        int i = n % NX, j = n / NX % NY, k = n / NX / NY;
        source[i][j][k] = (int16_t)(i - 3 * j + k * k);
        b[k][j][2 * (NX - 1 - i)] = 1.5F + (float)i;
    }
    const int shape[] = {NX, NY, NZ};
    const char *precision = _i ? "single" : "double";
    xfas_run *run;
    ck_assert_int_eq(xfas_run_create(&run), XFAS_OK);
    RUN_OK(xfas_run_set(run, "grid.size", "7 6 5"));
    RUN_OK(xfas_run_read_text(run, "[grid]\nsize = 1 1 1\n[elliptic]\nb = @b"));
    RUN_OK(xfas_run_set(run, "case.precision", precision));
    RUN_OK(xfas_run_set_number(run, "elliptic.a", 0.25));
    RUN_OK(xfas_run_set_array(run, "elliptic.source", XFAS_INT16, 3, shape,
                              (int64_t[]){sizeof source[0], sizeof source[0][0], 2}, source));
    RUN_OK(xfas_run_add_array(run, "b", XFAS_FLOAT32, 3, shape, (int64_t[]){-8, sizeof b[0][0], sizeof b[0]},
                              &b[0][0][2 * NX - 2]));
    memset(source, 0, sizeof source);
    xfas_run *twin = open_case(
        "poisson3d", KEYS("grid.cells", "7 6 5", "grid.size", "7 6 5", "elliptic.a", "0.25", "elliptic.b", "1 + x",
                          "elliptic.source", "x - 0.5 - 3*(y - 0.5) + (z - 0.5)^2", "case.precision", precision));
    RUN_OK(xfas_run_set_device(run, "reference") || xfas_run_set_device(twin, "reference"));
    RUN_OK(xfas_run_complete(run) || xfas_run_complete(twin));
    ck_assert_str_eq(xfas_run_get(run, "grid.cells"), "7 x 6 x 5");
    ck_assert_double_gt(greatest_size(field_of(run, "p")), 1);
    ck_assert_int_eq(files_in("."), 0);
    assert_same_state(run, twin);
}
END_TEST

static xfas_run *small_cavity(const char *key, const char *value)
{
    return open_case("cavity-re100", KEYS("grid.cells", "12 10", "output.every", "0.13", key, value));
}

START_TEST(advancing_in_parts_equals_the_case_with_that_end)
{
    xfas_run *run = small_cavity("time.steps", "2"),
             *whole = small_cavity(_i ? "time.end" : "time.steps", _i ? "0.52" : "20");
    RUN_OK(_i ? xfas_run_advance_to(run, 0.26) : xfas_run_advance_by(run, 7));
    ck_assert_double_eq_tol(summary_number(run, _i ? "time" : "steps"), _i ? 0.26 : 7, 1e-15);
    RUN_OK(_i ? xfas_run_advance_to(run, 0.52) : xfas_run_advance_by(run, 13));
    RUN_FAILS(xfas_run_advance_to(run, 0.1), XFAS_ERROR_INPUT, "cannot advance to t = 0.1");
    RUN_FAILS(xfas_run_advance_by(run, -1), XFAS_ERROR_INPUT, "cannot advance by -1");
    RUN_OK(xfas_run_set_folder(whole, "o", XFAS_FOLDER_REFUSE) || xfas_run_complete(whole));
    ck_assert_double_eq(summary_number(run, "published_distance.ghia1982_re100"),
                        summary_number(whole, "published_distance.ghia1982_re100"));
    assert_same_state(run, whole);
}
END_TEST

START_TEST(a_stopped_run_goes_on_as_if_unbroken)
{
    listener heard = {.stop_after = 5};
    xfas_run *run = small_cavity("time.steps", "9"), *whole = small_cavity("time.steps", "9");
    xfas_run_on_message(run, hear_message, &heard);
    xfas_run_on_progress(run, hear_progress, &heard);
    xfas_run_on_stop(run, wants_stop, &heard);
    RUN_FAILS(xfas_run_advance(run), XFAS_STOPPED, "stopped");
    ck_assert_str_eq(xfas_run_outcome(run), "interrupted");
    ck_assert_double_eq(summary_number(run, "steps"), 4);
    ck_assert_int_eq(heard.counts[XFAS_MESSAGE_RESULT], 0);
    RUN_OK(xfas_run_complete(run) || xfas_run_complete(whole));
    ck_assert_str_eq(xfas_run_outcome(run), "finished");
    ck_assert(heard.fraction == 1 && heard.counts[XFAS_MESSAGE_RESULT] > 0);
    ck_assert_int_eq(heard.decimal_point, *localeconv()->decimal_point);
    RUN_FAILS(xfas_run_advance_by(run, 1), XFAS_ERROR_INPUT, "finished");
    assert_same_state(run, whole);
}
END_TEST

START_TEST(a_solve_can_be_stopped_and_taken_up_again)
{
    listener heard = {.stop_after = 2};
    xfas_run *run = open_case("poisson", KEYS("grid.cells", "64 64"));
    xfas_run_on_progress(run, hear_progress, &heard);
    xfas_run_on_stop(run, wants_stop, &heard);
    RUN_FAILS(xfas_run_advance_by(run, 1), XFAS_ERROR_INPUT, "no time or steps");
    RUN_FAILS(xfas_run_advance(run), XFAS_STOPPED, "stopped");
    ck_assert_double_eq(summary_number(run, "cycles"), 2);
    RUN_OK(xfas_run_complete(run));
    ck_assert_str_eq(xfas_run_outcome(run), "converged");
    ck_assert_double_eq(xfas_run_latest(run, "cycle"), summary_number(run, "cycles"));
    ck_assert_double_eq_tol(summary_number(run, "error"), 2.58e-6 * 16 * 16, 1e-5); /* published for 1024^2 */
    xfas_run_destroy(run);
}
END_TEST

static xfas_run *heat_into(const char *folder, xfas_folder_mode mode, const char *steps)
{
    static const uint8_t diffusivity[] = {1, 2, 3, 4, 5, 6};
    xfas_run *run = open_case("heat", KEYS("grid.cells", "3 2", "time.steps", steps));
    RUN_OK(xfas_run_set_array(run, "heat.diffusivity", XFAS_UINT8, 2, (int[]){3, 2}, NULL, diffusivity));
    RUN_OK(xfas_run_set_device(run, "reference") || xfas_run_set_folder(run, folder, mode));
    return run;
}

START_TEST(one_process_can_run_into_one_folder_again)
{
    xfas_run *first = heat_into("o", XFAS_FOLDER_REFUSE, "3"), *run = heat_into("o", XFAS_FOLDER_REFUSE, "2");
    ck_assert_int_eq(xfas_run_advance(first), XFAS_OK);
    RUN_FAILS(xfas_run_start(run), XFAS_ERROR_INPUT, "Add XFAS_FOLDER_REPLACE");
    RUN_OK(xfas_run_set_folder(run, "o", XFAS_FOLDER_REPLACE));
    RUN_FAILS(xfas_run_start(run), XFAS_ERROR_FILE, "another run is writing");
    ck_assert_int_eq(xfas_run_finish(first), XFAS_OK);
    RUN_OK(xfas_run_advance(run));
    xfas_run_destroy(run); /* which lets go too */
    run = heat_into("o", XFAS_FOLDER_REPLACE, "3");
    RUN_OK(xfas_run_complete(run));
    assert_same_state(first, run);
}
END_TEST

START_TEST(a_folder_resumes_and_repeats_a_run_on_arrays)
{
    listener heard = {0};
    xfas_run *run = heat_into("o", XFAS_FOLDER_REFUSE, "3");
    RUN_OK(xfas_run_complete(run));
    xfas_run_destroy(run);
    run = heat_into("o", XFAS_FOLDER_RESUME, "6");
    xfas_run_on_message(run, hear_message, &heard);
    RUN_OK(xfas_run_complete(run));
    ck_assert(heard.counts[XFAS_MESSAGE_WARNING] == 0 &&
              heard.counts[XFAS_MESSAGE_NOTE] == 3); /* the grid, the range of the array, and the resume */
    xfas_run *again = open_case("o/case.ini", KEYS("case.seed", "1"));
    ck_assert_int_eq(xfas_run_set_device(again, "reference") || xfas_run_complete(again), XFAS_OK);
    assert_same_state(run, again);
}
END_TEST

START_TEST(a_stop_before_the_start_leaves_the_folder_alone)
{
    xfas_run *run = heat_into("o", XFAS_FOLDER_REPLACE, "3");
    xfas_run_on_stop(run, wants_stop, &(listener){0});
    RUN_FAILS(xfas_run_complete(run), XFAS_STOPPED, "stopped");
    ck_assert_int_eq(files_in("."), 0);
    xfas_run_destroy(run);
}
END_TEST

START_TEST(a_refused_case_can_be_mended)
{
    xfas_run *run = open_case("poisson", KEYS("grid.cells", "8 8", "elliptic.b", "@absent"));
    const char *json;
    xfas_field *field;
    RUN_FAILS(xfas_run_start(run), XFAS_ERROR_INPUT, "xfas_run_set: elliptic.b: no array called 'absent'");
    RUN_FAILS(xfas_run_summary(run, &json), XFAS_ERROR_INPUT, "not started");
    RUN_FAILS(xfas_run_read_text(run, "[solver]\nsweeps = 9\nnonsense"), XFAS_ERROR_INPUT, "text:3");
    ck_assert_ptr_null(xfas_run_get(run, "solver.sweeps"));
    RUN_FAILS(xfas_run_add_array(run, "../b", XFAS_UINT8, 2, (int[]){1, 1}, NULL, "b"), XFAS_ERROR_INPUT, "name");
    RUN_FAILS(xfas_run_add_array(run, "b", XFAS_UINT8, 2, (int[]){1, 0}, NULL, "b"), XFAS_ERROR_INPUT, "0 entries");
    RUN_FAILS(xfas_run_set_folder(run, NULL, XFAS_FOLDER_RESUME), XFAS_ERROR_INPUT, "needs a folder");
    RUN_OK(xfas_run_set_array(run, "elliptic.b", XFAS_UINT8, 2, (int[]){1, 1}, NULL, "b"));
    RUN_FAILS(xfas_run_check(run), XFAS_ERROR_INPUT, "@elliptic.b has shape 1 x 1");
    RUN_OK(xfas_run_set(run, "elliptic.b", "1") || xfas_run_check(run));
    double needed = summary_number(run, "device_bytes");
    RUN_OK(xfas_run_set(run, "solver.max_cycles", "1"));
    RUN_FAILS(xfas_run_advance(run), XFAS_ERROR_SOLVE, "max_cycles");
    RUN_FAILS(xfas_run_set(run, "solver.max_cycles", "9"), XFAS_ERROR_INPUT, "has started");
    RUN_FAILS(xfas_run_field(run, "q", &field), XFAS_ERROR_INPUT, "choose from p");
    RUN_FAILS(xfas_run_finish(run), XFAS_ERROR_SOLVE, "max_cycles");
    ck_assert(summary_number(run, "device_bytes") == needed && greatest_size(field_of(run, "p")) > 0);
    xfas_run_destroy(run);
}
END_TEST

START_TEST(the_growth_law_needs_no_folder)
{
    xfas_run *run = open_case("grains-quick", KEYS("grid.cells", "96 96", "grid.size", "192 192",
                                                   "grains.orientations", "4", "time.end", "60", "time.dt", "0.5"));
    RUN_OK(xfas_run_complete(run));
    double m = summary_number(run, "growth_law.m"), elapsed = 60 - summary_number(run, "growth_law.from");
    double power = pow(summary_number(run, "growth_law.radius"), m) + summary_number(run, "growth_law.k") * elapsed;
    ck_assert_double_eq_tol(pow(power, 1 / m) / xfas_run_latest(run, "mean_radius"), 1, 0.15);
    xfas_run_destroy(run);
}
END_TEST

static int tilted_plane(void *context, int dimensions, size_t count, const double *const *positions, double *values)
{
    for (size_t n = 0; n < count; n++)
        values[n] = positions[0][n] + 2 * positions[dimensions - 1][n];
    return *(const int *)context;
}

/* The second problem is a network. */
START_TEST(a_solve_is_renewed_on_an_open_device_and_is_a_linear_system)
{
    xfas_run *run = open_case("poisson", KEYS("grid.cells", "12 10", "elliptic.source", "0", "elliptic.a", "0",
                                              "elliptic.exact", "@plane", "boundary.all", "dirichlet @plane",
                                              "solver.pieces", _i ? "on" : "off"));
    int fault = 1;
    RUN_OK(xfas_run_add_function(run, "plane", tilted_plane, &fault));
    RUN_OK(xfas_run_use_device(run, test_device(XFAS_SINGLE)));
    RUN_FAILS(xfas_run_start(run), XFAS_ERROR_INPUT, "opened in single precision");
    RUN_OK(xfas_run_use_device(run, test_device(XFAS_DOUBLE)));
    RUN_FAILS(xfas_run_start(run), XFAS_ERROR_INPUT, "the function @plane has failed");
    fault = 0;
    RUN_OK(xfas_run_complete(run));
    ck_assert(summary_number(run, "error") < 1e-7 && summary_number(run, "cycles") > 0);
    RUN_OK(xfas_run_renew(run) || xfas_run_fill_field(run, "p", "@plane") || xfas_run_complete(run));
    ck_assert(summary_number(run, "cycles") == 0 && xfas_run_dimensions(run) == 2);

    xfas_field *result;
    OK(xfas_elliptic_system(xfas_run_elliptic(run), XFAS_SYSTEM_PRODUCT, &result));
    double *product = contents(result);
    OK(xfas_elliptic_system(xfas_run_elliptic(run), XFAS_SYSTEM_RIGHT_SIDE, &result));
    double *right_side = contents(result);
    for (size_t n = 0; n < entries_of(result); n++)
        ck_assert_double_eq_tol(product[n], right_side[n], 1e-10);
    OK(xfas_field_write(field_of(run, "source"), right_side));
    OK(xfas_elliptic_system(xfas_run_elliptic(run), XFAS_SYSTEM_CYCLE, &result));
    ck_assert_double_eq_tol(greatest_size(result), 2.86, 0.2);
    free(product);
    free(right_side);
    RUN_OK(xfas_run_reset(run));
    ck_assert_ptr_null(xfas_run_elliptic(run));
    xfas_run_destroy(run);
}
END_TEST

START_TEST(a_picture_outlives_its_run)
{
    xfas_run *run = open_case("cavity-re100", KEYS("grid.cells", "8 8", "time.steps", "2"));
    xfas_picture *picture;
    size_t size;
    RUN_OK(xfas_run_complete(run));
    RUN_FAILS(xfas_run_renew(run), XFAS_ERROR_INPUT, "only an elliptic run");
    RUN_FAILS(xfas_run_take_picture(run, "swirl", &picture), XFAS_ERROR_INPUT, "choose from speed");
    RUN_OK(xfas_run_take_picture(run, NULL, &picture));
    xfas_run_destroy(run);
    ck_assert_str_eq(xfas_picture_name(picture), "speed");
    ck_assert(memcmp(xfas_picture_png(picture, &size), "\x89PNG", 4) == 0 && size > 10000);
    xfas_picture_destroy(picture);
}
END_TEST

static void write_all_output(session *run, const scene *shown, report *page)
{
    xfas_columns history = {0};
    snapshots shots = {0};
    curves traced = {0};
    OK(xfas_snapshots_begin(run, shown, &shots) || xfas_snapshots_add(&shots, 0));
    OK(xfas_curves_open(run, &traced) || xfas_curves_trace(run, shown, &history, &traced));
    OK(xfas_results_write_fields(page, shown, NULL) || xfas_results_write_curves(page, &traced));
    xfas_curves_release(&traced);
    xfas_snapshots_release(&shots);
}

/* No model has so many yet, so this goes behind the public calls. */
START_TEST(any_number_of_fields_is_written)
{
    enum {
        FIELDS = 30
    };
    static const case_key snapshot_keys[] = {{.name = "output.snapshots", .kind = KEY_SWITCH, .fallback = "yes"},
                                             {0}};
    xfas_error error = {""};
    xfas_grid *grid = make_grid(test_device(XFAS_DOUBLE), SQUARE(4));
    session run = {.request = &(run_request){.folder = {"."}},
                   .error = &error,
                   .device = test_device(XFAS_DOUBLE),
                   .grid = grid,
                   .dimensions = 2};
    run.settings.tables = (const case_key *[]){snapshot_keys, NULL};
    xfas_model *grains;
    scene shown = {0};
    report page = {.run = &run};
    OK(xfas_grains_create(grid, FIELDS, &grains));
    for (int n = 0; n < FIELDS; n++) {
        const char *name = xfas_model_name(grains, XFAS_MODEL_STATE_FIELDS, n);
        OK(xfas_field_fill(field_named(grains, name), n + 1));
        OK(xfas_scene_add(&shown, name, field_named(grains, name), false, &error));
    }
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
    write_all_output(&run, &shown, &page);
    freelocale(uselocale(callers));
    xfas_columns probe = {0};
    xfas_mapping snapshot;
    OK(xfas_columns_add(&probe, "eta_30", &error) || xfas_columns_read("probe_y.csv", &probe, &error));
    OK(xfas_map_file("snapshot_0000.vti", &snapshot, &error));
    ck_assert(probe.rows == 4 && probe.columns->values[3] == FIELDS && xfas_is_file("eta_30.png"));
    ck_assert_ptr_nonnull(strstr((const char *)snapshot.bytes, "\"eta_30\""));
    xfas_unmap(&snapshot);
    xfas_columns_release(&probe);
    xfas_report_release(&page);
    xfas_scene_release(&shown);
    xfas_model_destroy(grains);
    xfas_grid_destroy(grid);
}
END_TEST

Suite *run_suite(void);
Suite *run_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "run");
    tcase_add_checked_fixture(tests, enter_scratch, leave_scratch);
    tcase_add_loop_test(tests, arrays_of_any_type_and_stride_act_as_their_formula, 0, 2);
    tcase_add_loop_test(tests, advancing_in_parts_equals_the_case_with_that_end, 0, 2);
    tcase_add_test(tests, a_stopped_run_goes_on_as_if_unbroken);
    tcase_add_test(tests, a_solve_can_be_stopped_and_taken_up_again);
    tcase_add_test(tests, one_process_can_run_into_one_folder_again);
    tcase_add_test(tests, a_folder_resumes_and_repeats_a_run_on_arrays);
    tcase_add_test(tests, a_stop_before_the_start_leaves_the_folder_alone);
    tcase_add_test(tests, a_refused_case_can_be_mended);
    tcase_add_test(tests, the_growth_law_needs_no_folder);
    tcase_add_loop_test(tests, a_solve_is_renewed_on_an_open_device_and_is_a_linear_system, 0, 2);
    tcase_add_test(tests, a_picture_outlives_its_run);
    tcase_add_test(tests, any_number_of_fields_is_written);
    return suite;
}
