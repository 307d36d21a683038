/* xfas bench: speed tables for one device or all. */
#include "cli/bench/bench.h"

#include "run/setup/setup.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

const bench_table *const bench_tables[] = {&cycle_table,  &variant_table, &precision_table, &solve_table,
                                           &sizes_table,  &flow_table,    &solids_table,    &models_table,
                                           &grains_table, &profile_table, &ranks_table,     NULL};

static bool is_wanted(const command_line *command, const char *name)
{
    bool wanted = command->word_count == 0 && (strcmp(name, ranks_table.name) == 0) == (command->team != NULL);
    for (int word = 0; word < command->word_count; word++)
        wanted |= strcmp(command->words[word], name) == 0;
    return wanted;
}

static xfas_status measure_tables(bench *run, json_t *devices)
{
    const xfas_device_info *info = xfas_device_about(run->device);
    const char *precision = xfas_precision_name(xfas_device_precision(run->device));
    say(run->command, "%s, %s precision\n", xfas_device_name(run->device), precision);
    json_t *entry = json_pack("{so so so ss ss}", "device", xfas_json_text(xfas_device_name(run->device)),
                              "platform", xfas_json_text(xfas_device_info_text(info, XFAS_INFO_PLATFORM)), "driver",
                              xfas_json_text(xfas_device_info_text(info, XFAS_INFO_DRIVER)), "precision", precision,
                              "version", xfas_version());
    json_array_append_new(devices, entry);
    for (const bench_table *const *table = bench_tables; *table; table++) {
        if (!is_wanted(run->command, (*table)->name))
            continue;
        if ((*table)->needs_opencl && device_is_reference(run->device)) {
            say(run->command, "\n%s: skipped, since it needs an OpenCL device\n", (*table)->name);
            continue;
        }
        run->table = *table;
        json_object_set_new(entry, run->table->name, run->rows = json_array());
        bench_print_head(run->command, run->table, "");
        XFAS_TRY(run->table->measure(run));
    }
    return XFAS_OK;
}

static xfas_status measure_device(bench *run, const char *selector, json_t *devices)
{
    run->selector = selector;
    xfas_status status =
        xfas_device_open_in_team(run->command->team, selector, command_precision(run->command), &run->device);
    if (status == XFAS_OK)
        status = measure_tables(run, devices);
    explained(run->command, run->device, status);
    xfas_device_destroy(run->device);
    return status;
}

/* One device's fault must not cost the others their figures. */
static xfas_status measure_listed(bench *run, const xfas_device_list *list, json_t *devices)
{
    xfas_status worst = XFAS_OK;
    xfas_error *error = &run->command->error, last = {{0}};
    for (int index = 0; index < xfas_device_list_count(list); index++) {
        const xfas_device_info *info = xfas_device_list_get(list, index);
        char selector[16];
        snprintf(selector, sizeof selector, "%d", index);
        if (command_precision(run->command) == XFAS_DOUBLE &&
            !xfas_device_info_number(info, XFAS_INFO_HAS_DOUBLE)) {
            warn("skipped %s, which needs --precision single", xfas_device_info_text(info, XFAS_INFO_NAME));
            continue;
        }
        xfas_status status = measure_device(run, selector, devices);
        if (status != XFAS_OK) {
            if (worst != XFAS_OK)
                warn("%s", last.message);
            worst = status;
            last = *error;
            *error->message = 0;
        }
    }
    *error = last;
    return json_array_size(devices) > 0 || worst != XFAS_OK
               ? worst
               : measure_device(run, NULL, devices); /* which says why not */
}

static xfas_status measure_all(bench *run, json_t *devices)
{
    const char *preset = getenv("XFAS_DEVICE");
    if (run->command->device || run->command->team || (preset && *preset))
        return measure_device(run, run->command->device, devices);
    xfas_device_list *list;
    XFAS_CHECK_ALLOCATED(xfas_device_list_create(&list) == XFAS_OK, &run->command->error);
    xfas_status status = measure_listed(run, list, devices);
    xfas_device_list_destroy(list);
    return status;
}

static xfas_status refuse_table(command_line *command, const char *name)
{
    xfas_error *error = &command->error;
    xfas_error_set(error, "there is no table '%s'; choose from", name);
    for (const bench_table *const *table = bench_tables; *table; table++)
        xfas_error_set(error, "%s%s %s", error->message, table == bench_tables ? "" : ",", (*table)->name);
    return XFAS_ERROR_INPUT;
}

static xfas_status read_request(bench *run)
{
    command_line *command = run->command;
    for (int word = 0; word < command->word_count; word++) {
        bool known = false;
        for (const bench_table *const *table = bench_tables; *table; table++)
            known |= strcmp(command->words[word], (*table)->name) == 0;
        if (!known)
            return refuse_table(command, command->words[word]);
        XFAS_CHECK_INPUT((strcmp(command->words[word], ranks_table.name) == 0) == (command->team != NULL),
                         &command->error, "the table '%s' is measured %s mpirun", command->words[word],
                         command->team ? "without" : "on several ranks, under");
    }
    if (!command->cells)
        return XFAS_OK;
    double cells[3] = {1, 1, 1};
    if (xfas_parse_numbers(&xfas_grid_keys[0], command->cells, cells, &run->chosen.dimensions, &command->error) !=
        XFAS_OK)
        return XFAS_FAIL(&command->error, XFAS_ERROR_INPUT, "--cells: %s", command->error.message);
    XFAS_CHECK_INPUT(run->chosen.dimensions > 1, &command->error, "--cells needs 2 or 3 counts, such as 256x256");
    for (int axis = 0; axis < 3; axis++)
        run->chosen.cells[axis] = (int)cells[axis];
    return XFAS_OK;
}

/* Named by the time, so that no run replaces another. */
static xfas_status save(command_line *command, const char *folder)
{
    xfas_path path;
    time_t now = time(NULL);
    do {
        char name[64];
        strftime(name, sizeof name, "bench-%Y%m%d-%H%M%S.json", gmtime(&now));
        path = xfas_path_join(folder, name);
        now++;
    } while (xfas_is_file(path.text));
    XFAS_TRY(xfas_json_save(path.text, command->result, &command->error));
    say(command, "\nSaved as %s\n", path.text);
    json_object_set_new(command->result, "saved", xfas_json_text(path.text));
    return XFAS_OK;
}

static xfas_status read_files(command_line *command, json_t *devices)
{
    XFAS_CHECK_INPUT(command->word_count > 0, &command->error, "--merge needs the files that earlier runs saved");
    XFAS_CHECK_INPUT(!command->device && !command->precision && !command->cells && !command->full, &command->error,
                     "--merge measures nothing, so it takes no --device, --precision, --cells or --full");
    for (int word = 0; word < command->word_count; word++)
        XFAS_TRY(bench_read_file(command, command->words[word], devices));
    return XFAS_OK;
}

xfas_status command_bench(command_line *command)
{
    bench run = {.command = command};
    const char *folder = command->output ? command->output : "out/bench";
    json_t *devices = json_array();
    command->result = json_pack("{si so}", "format", BENCH_FORMAT, "devices", devices);
    XFAS_CHECK_ALLOCATED(command->result, &command->error);
    XFAS_TRY(command->merge ? read_files(command, devices) : read_request(&run));
    if (!is_first_rank(command))
        return command->merge ? XFAS_OK : measure_all(&run, devices);
    XFAS_TRY(xfas_make_folders(folder, &command->error));
    if (!command->merge) {
        xfas_status status = measure_all(&run, devices);
        if (json_array_size(devices) > 0)
            XFAS_TRY(save(command, folder));
        XFAS_TRY(status);
    }
    if (command->paper)
        XFAS_TRY(bench_add_paper(command, devices));
    return command->merge || json_array_size(devices) > 1 ? bench_compare(command, devices, folder) : XFAS_OK;
}
