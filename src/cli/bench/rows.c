/* Keeping and printing the rows of xfas bench. */
#include "cli/bench/bench.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

xfas_label bench_label(const json_t *value)
{
    xfas_label label = {"-"};
    if (json_array_size(value) == 2 || json_array_size(value) == 3) {
        int cells[3];
        for (size_t axis = 0; axis < 3; axis++)
            cells[axis] = (int)fmax(0, fmin(INT_MAX, json_number_value(json_array_get(value, axis))));
        return xfas_label_shape((int)json_array_size(value), cells);
    }
    if (json_is_number(value))
        snprintf(label.text, sizeof label.text, "%.15g", json_number_value(value));
    const char *text = json_string_value(value);
    if (!text)
        return label;
    size_t length = strnlen(text, sizeof label.text - 1);
    while (length > 0 && ((unsigned char)text[length] & 0xc0) == 0x80) /* not inside a UTF-8 character */
        length--;
    for (size_t n = 0; n < length; n++)
        label.text[n] = (char)((unsigned char)text[n] < ' ' || text[n] == 0x7f ? '?' : text[n]);
    label.text[length] = 0;
    return label;
}

void bench_print_head(const command_line *command, const bench_table *table, const char *lead)
{
    say(command, "\n%s: %s\n%s", table->name, table->title, lead);
    for (const bench_column *column = table->columns; column->key; column++)
        say(command, "  %*s", column->width, column->header);
    say(command, "\n");
}

void bench_print_row(const command_line *command, const bench_table *table, const char *lead, const json_t *row)
{
    const json_t *skipped = json_object_get(row, "skipped");
    say(command, "%s", lead);
    for (const bench_column *column = table->columns; column->key && !(skipped && column > table->columns);
         column++) {
        const json_t *value = json_object_get(row, column->key);
        if (json_is_number(value) && column->width > 0)
            say(command, "  %*.*f", column->width, column->decimals, column->scale * json_number_value(value));
        else
            say(command, "  %*s", column->width, bench_label(value).text);
    }
    say(command, "%s%s\n", skipped ? "  skipped: " : "", skipped ? bench_label(skipped).text : "");
}

void bench_add_row(bench *run, grid_shape shape, json_t *row)
{
    json_object_set_new(row, "cells", xfas_json_cells(shape.dimensions, shape.cells));
    bench_print_row(run->command, run->table, "", row);
    json_array_append_new(run->rows, row);
}

xfas_status bench_each_grid(bench *run, const grid_shape *usual, int count,
                            xfas_status (*measure)(bench *run, grid_shape shape))
{
    for (int n = 0; n < (run->chosen.dimensions ? 1 : count); n++) {
        grid_shape shape = run->chosen.dimensions ? run->chosen : usual[n];
        xfas_status status = measure(run, shape);
        if (status != XFAS_ERROR_MEMORY)
            XFAS_TRY(status);
        else
            bench_add_row(run, shape, json_pack("{ss}", "skipped", "does not fit in memory"));
        *run->command->error.message = 0;
    }
    return XFAS_OK;
}
