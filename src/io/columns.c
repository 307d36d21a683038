#include "io/columns.h"

#include "io/decode.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

xfas_status xfas_columns_add(xfas_columns *table, const char *name, xfas_error *error)
{
    xfas_column *grown = realloc(table->columns, ((size_t)table->count + 1) * sizeof *grown);
    XFAS_CHECK_ALLOCATED(grown, error);
    table->columns = grown;
    grown[table->count++] = (xfas_column){.name = name};
    return XFAS_OK;
}

static xfas_status make_room(xfas_columns *table, size_t room, xfas_error *error)
{
    for (xfas_column *column = table->columns; column < table->columns + table->count; column++) {
        double *grown = realloc(column->values, room * sizeof *grown);
        XFAS_CHECK_ALLOCATED(grown, error);
        column->values = grown;
    }
    table->room = room;
    return XFAS_OK;
}

xfas_status xfas_columns_add_rows(xfas_columns *table, size_t rows, xfas_error *error)
{
    size_t end = table->rows + rows;
    if (end > table->room)
        XFAS_TRY(make_room(table, end + table->rows, error));
    for (int n = 0; n < table->count; n++)
        for (size_t row = table->rows; row < end; row++)
            table->columns[n].values[row] = (double)NAN;
    table->rows = end;
    return XFAS_OK;
}

void xfas_columns_release(xfas_columns *table)
{
    for (int n = 0; n < table->count; n++)
        free(table->columns[n].values);
    free(table->columns);
    *table = (xfas_columns){0};
}

double *xfas_columns_find(const xfas_columns *table, const char *name)
{
    for (int n = 0; n < table->count; n++)
        if (strcmp(table->columns[n].name, name) == 0)
            return table->columns[n].values;
    return NULL;
}

void xfas_columns_put_row(FILE *stream, const xfas_columns *table, size_t row)
{
    for (int n = 0; n < table->count; n++)
        fprintf(stream, "%s%s", n ? "," : "", xfas_label_number(table->columns[n].values[row]).text);
    fputc('\n', stream);
}

static xfas_status put_table(FILE *stream, const void *content, xfas_error *error)
{
    const xfas_columns *table = content;
    (void)error;
    for (int n = 0; n < table->count; n++)
        fprintf(stream, "%s%s", n ? "," : "", table->columns[n].name);
    fputc('\n', stream);
    for (size_t row = 0; row < table->rows; row++)
        xfas_columns_put_row(stream, table, row);
    return XFAS_OK;
}

xfas_status xfas_columns_write(const char *path, const xfas_columns *table, xfas_error *error)
{
    return xfas_write_file(path, put_table, table, error);
}

/* Walks the cells of a line beside those of the header. */
static xfas_status add_line(xfas_columns *table, const char *header, char *line, xfas_error *error)
{
    XFAS_TRY(xfas_columns_add_rows(table, 1, error));
    while (header && line) {
        char name[64], *cell = xfas_unquote(strsep(&line, ",\r\n"));
        size_t length = strcspn(header, ",\r\n");
        snprintf(name, sizeof name, "%.*s", (int)length, header);
        header = header[length] == ',' ? header + length + 1 : NULL;
        double *values = xfas_columns_find(table, xfas_unquote(name)), value;
        if (values && xfas_parse_number(cell, &value))
            values[table->rows - 1] = value;
    }
    return XFAS_OK;
}

xfas_status xfas_columns_read(const char *path, xfas_columns *table, xfas_error *error)
{
    FILE *stream = fopen(path, "r");
    XFAS_CHECK(stream || errno == ENOENT, error, XFAS_ERROR_FILE, "cannot read %s: %s", path, strerror(errno));
    if (!stream)
        return XFAS_OK;
    char *header = NULL, *line = NULL;
    size_t header_room = 0, room = 0;
    xfas_status status = XFAS_OK;
    ssize_t length = getline(&header, &header_room, stream);
    while (status == XFAS_OK && length > 0 && (length = getline(&line, &room, stream)) > 0 &&
           line[length - 1] == '\n')
        status = add_line(table, header, line, error);
    if (ferror(stream))
        status = XFAS_FAIL(error, XFAS_ERROR_FILE, "cannot read %s: %s", path, strerror(errno));
    free(header);
    free(line);
    fclose(stream);
    return status;
}
