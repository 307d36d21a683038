/* Saved results of xfas bench, side by side in tables and a chart. */
#include "case/shipped.h"
#include "cli/bench/bench.h"
#include "io/decode.h"
#include "io/pictures/bars.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_FILE_BYTES = 16 << 20,
    MAX_DEVICES = 200,
    MAX_ROWS = 1000
};

static xfas_status parse_file(const char *path, json_t **saved, xfas_error *error)
{
    xfas_mapping file;
    xfas_text text = {0};
    XFAS_TRY(xfas_map_file(path, &file, error));
    xfas_status status = XFAS_ERROR_INPUT;
    if (file.size > MAX_FILE_BYTES)
        xfas_error_set(error, "it is over 16 MiB");
    else
        status = xfas_decode_text(file.bytes, file.size, &text, error);
    xfas_unmap(&file);
    json_error_t fault;
    if (status == XFAS_OK && !(*saved = json_loads(text.data ? text.data : "", JSON_REJECT_DUPLICATES, &fault)))
        status = XFAS_FAIL(error, XFAS_ERROR_INPUT, "line %d is not JSON: %s", fault.line, fault.text);
    free(text.data);
    if (status != XFAS_OK)
        xfas_error_set(error, "%s: %s", path, error->message);
    return status;
}

static bool is_sound(const json_t *device)
{
    bool sound = json_is_string(json_object_get(device, "device"));
    for (const bench_table *const *table = bench_tables; *table; table++) {
        const json_t *rows = json_object_get(device, (*table)->name);
        sound &= !rows || (json_is_array(rows) && json_array_size(rows) <= MAX_ROWS);
        for (size_t n = 0; n < json_array_size(rows); n++)
            sound &= json_is_array(json_object_get(json_array_get(rows, n), "cells"));
    }
    return sound;
}

static xfas_status take_devices(const char *path, const json_t *saved, json_t *devices, xfas_error *error)
{
    json_t *listed = json_object_get(saved, "devices");
    double format = json_number_value(json_object_get(saved, "format"));
    XFAS_CHECK_INPUT(format <= BENCH_FORMAT, error, "%s was written by a later xfas", path);
    bool sound = format >= 1 && json_array_size(listed) > 0;
    for (size_t n = 0; n < json_array_size(listed); n++)
        sound &= is_sound(json_array_get(listed, n));
    XFAS_CHECK_INPUT(sound, error, "%s does not hold the results of xfas bench", path);
    XFAS_CHECK_INPUT(json_array_size(devices) + json_array_size(listed) <= MAX_DEVICES, error,
                     "%s brings the devices to over %d", path, MAX_DEVICES);
    XFAS_CHECK_ALLOCATED(json_array_extend(devices, listed) == 0, error);
    return XFAS_OK;
}

xfas_status bench_read_file(command_line *command, const char *path, json_t *devices)
{
    json_t *saved = NULL;
    XFAS_TRY(parse_file(path, &saved, &command->error));
    xfas_status status = take_devices(path, saved, devices, &command->error);
    json_decref(saved);
    return status;
}

xfas_status bench_add_paper(command_line *command, json_t *devices)
{
    static const char *const names[] = {"The paper's i9-13900KS, one core", "The paper's RTX 3070 Laptop",
                                        "The paper's RTX 4060", "The paper's RTX 4090"};
    xfas_array table;
    XFAS_TRY(xfas_shipped_table("meng2025_cycle_seconds", &table, &command->error));
    for (int n = 0; n < XFAS_LENGTH(names); n++) {
        json_t *rows = json_array();
        for (int row = 0; row < table.shape[0]; row++) {
            grid_shape shape =
                cube_of((int)xfas_table_entry(&table, row, 0), (int)xfas_table_entry(&table, row, 1));
            if (xfas_table_entry(&table, row, 2 + n) > 0)
                json_array_append_new(rows,
                                      json_pack("{so sf}", "cells", xfas_json_cells(shape.dimensions, shape.cells),
                                                "cycle_seconds", xfas_table_entry(&table, row, 2 + n)));
        }
        json_array_append_new(devices, json_pack("{ss ss so}", "device", names[n], "driver",
                                                 "Meng et al. 2025, not xfas", "cycle", rows));
    }
    xfas_array_close(&table);
    return XFAS_OK;
}

/* Groups the rows of all devices by what they measured, in the order first met. An entry is [device number, row].
 */
static json_t *group_rows(const json_t *devices, const bench_table *table)
{
    json_t *groups = json_object(), *row;
    size_t n;
    for (size_t device = 0; device < json_array_size(devices); device++)
        json_array_foreach (json_object_get(json_array_get(devices, device), table->name), n, row) {
            xfas_text key = {0};
            for (const bench_column *column = table->columns; column->key; column++)
                if (column->width < 0)
                    xfas_text_print(&key, "%s%s", key.length ? ", " : "",
                                    bench_label(json_object_get(row, column->key)).text);
            if (key.data && !json_object_get(groups, key.data))
                json_object_set_new(groups, key.data, json_array());
            json_array_append_new(json_object_get(groups, key.data), json_pack("[iO]", (int)device, row));
            free(key.data);
        }
    return groups;
}

static int device_of(const json_t *entry)
{
    return (int)json_integer_value(json_array_get(entry, 0));
}

static void print_groups(const command_line *command, const bench_table *table, json_t *groups)
{
    const char *key;
    json_t *group, *entry;
    size_t n;
    if (json_object_size(groups) > 0)
        bench_print_head(command, table, "     ");
    json_object_foreach (groups, key, group)
        json_array_foreach (group, n, entry) {
            char lead[16];
            snprintf(lead, sizeof lead, "  %2d.", 1 + device_of(entry));
            bench_print_row(command, table, lead, json_array_get(entry, 1));
        }
}

static xfas_status draw_chart(const json_t *devices, json_t *groups, const char *path, xfas_error *error)
{
    const char *key;
    json_t *group, *entry;
    size_t n, count = 0;
    json_object_foreach (groups, key, group)
        count += json_array_size(group);
    xfas_bar *bars = calloc(count + 1, sizeof *bars), *bar = bars;
    XFAS_CHECK_ALLOCATED(bars, error);
    json_object_foreach (groups, key, group)
        json_array_foreach (group, n, entry) {
            const json_t *row = json_array_get(entry, 1), *cells = json_object_get(row, "cells"),
                         *device = json_array_get(devices, (size_t)device_of(entry));
            *bar = (xfas_bar){.group = key,
                              .colour = device_of(entry),
                              .value = 1e-6 / json_number_value(json_object_get(row, "cycle_seconds"))};
            for (size_t axis = 0; axis < json_array_size(cells); axis++)
                bar->value *= json_number_value(json_array_get(cells, axis));
            const json_t *precision = json_object_get(device, "precision");
            snprintf(bar->label, sizeof bar->label, "%d. %s%s%s", 1 + bar->colour,
                     bench_label(json_object_get(device, "device")).text, precision ? ", " : "",
                     precision ? bench_label(precision).text : "");
            bar += isfinite(bar->value) && bar->value > 0;
        }
    xfas_bars chart = {"Million cells a second through one V(2,2) cycle", bars, (int)(bar - bars)};
    xfas_status status = xfas_bars_write(path, &chart, error);
    free(bars);
    return status;
}

xfas_status bench_compare(command_line *command, const json_t *devices, const char *folder)
{
    say(command, "\n");
    for (size_t n = 0; n < json_array_size(devices); n++) {
        const json_t *device = json_array_get(devices, n), *precision = json_object_get(device, "precision");
        say(command, "  %2zu.  %s; %s%s%s\n", n + 1, bench_label(json_object_get(device, "device")).text,
            bench_label(json_object_get(device, "driver")).text, precision ? "; " : "",
            precision ? bench_label(precision).text : "");
    }
    xfas_path chart = xfas_path_join(folder, "comparison.svg");
    bool is_drawn = false;
    for (const bench_table *const *table = bench_tables; *table; table++) {
        json_t *groups = group_rows(devices, *table);
        print_groups(command, *table, groups);
        bool draws = *table == &cycle_table && json_object_size(groups) > 0;
        xfas_status status = draws ? draw_chart(devices, groups, chart.text, &command->error) : XFAS_OK;
        json_decref(groups);
        XFAS_TRY(status);
        is_drawn |= draws;
    }
    if (is_drawn) {
        say(command, "\nThe chart is %s\n", chart.text);
        json_object_set_new(command->result, "chart", xfas_json_text(chart.text));
    }
    return XFAS_OK;
}
