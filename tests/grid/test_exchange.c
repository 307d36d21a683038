/* Packing rows for other ranks, without MPI: this process is the second of two ranks that hold the same values. */
#include "grid/exchange.h"
#include "portable.h"

enum {
    HALF = 6
};

static bool trade_with_twin(xfas_team *team, const xfas_message *messages, int count)
{
    for (const xfas_message *from = messages; from < messages + count; from++)
        for (const xfas_message *to = messages; to < messages + count; to++)
            if (from->is_sent && !to->is_sent && from->tag == to->tag)
                memcpy(team->space + to->start, team->space + from->start, from->bytes);
    return true;
}

static void release_twin(xfas_team *team)
{
    (void)team;
}

static double value_at(int i, int j, int k)
{
    return (i + 37) % 37 + 100 * ((j + HALF) % HALF) + 1000 * ((k + HALF) % HALF);
}

START_TEST(ghosts_come_from_the_other_rank)
{
    static const xfas_team_ops twin = {.trade = trade_with_twin, .release = release_twin};
    test_build build = build_number(_i);
    xfas_team *team = xfas_team_allocate(&twin, sizeof *team, 1, 2);
    xfas_device *device;
    ck_assert_int_eq(xfas_device_open_in_team(team, NULL, build.precision, &device), XFAS_OK);
    xfas_team_destroy(team);
    xfas_grid *grid = make_grid(
        device, (test_box){build.dimensions, {37, build.dimensions == 2 ? 2 * HALF : HALF, 2 * HALF}, {0}});
    xfas_field field = xfas_field_describe(&xfas_opencl_field_ops, grid, XFAS_CELLS, (1 << build.dimensions) - 1);
    OK(xfas_field_allocate(&field));
    ck_assert_int_eq(xfas_field_first(&field, build.dimensions - 1), HALF);
    double values[41 * (HALF + 4) * (HALF + 4)], *value = values;
    XFAS_FOR_ROWS (xfas_field_own(&field), j, k)
        for (int i = 0; i < 37; i++)
            *value++ = value_at(i, j, k);
    OK(xfas_field_write(&field, values));
    ck_assert_int_eq(xfas_field_read_block(&field, (int[]){0, 0, 0}, (int[]){1, 1, 1}, values), XFAS_ERROR_INPUT);

    OK(xfas_field_wrap(&field, XFAS_GHOSTS));
    xfas_box stored = xfas_grid_stored(grid);
    OK(xfas_field_download(&field, stored, XFAS_DOUBLE, values));
    XFAS_FOR_ROWS (stored, j, k)
        for (int i = stored.first[0]; i < stored.end[0]; i++)
            ck_assert_double_eq(values[xfas_box_index(stored, i, j, k)], value_at(i, j, k));
    ck_assert_uint_eq(xfas_device_count(device, XFAS_COUNT_MESSAGES), 2);
    xfas_field_release(&field);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
}
END_TEST

Suite *exchange_suite(void);
Suite *exchange_suite(void)
{
    Suite *suite;
    add_for_builds(add_case(&suite, "exchange"), ghosts_come_from_the_other_rank, 1);
    return suite;
}
