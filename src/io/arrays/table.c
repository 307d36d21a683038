/* Text tables: row i, column j is entry [i, j]. Lines of words above the numbers are a title or header. */
#include "io/arrays/array.h"
#include "io/arrays/labels.h"
#include "io/decode.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TABLE_BYTES ((size_t)1 << 31)

typedef struct {
    xfas_text values; /* doubles */
    int rows, columns, first_line;
    int header_columns; /* of the line just above the numbers, if that had some numbers too */
    int named_columns;  /* of the line of words just above the numbers */
    bool names_coordinates, counts_columns, ends_empty; /* that line; the first row; every row */
} table;

/* Cuts the next cell off the line. A separator of ' ' stands for any run of white space. */
static char *next_cell(char **line, char separator)
{
    char *cell = *line + (separator == ' ' ? strspn(*line, " \t") : 0), *end = cell;
    for (bool quoted = false; *end && (quoted || !(*end == separator || (separator == ' ' && *end == '\t'))); end++)
        quoted ^= *end == '"';
    *line = *end ? end + 1 : end;
    *end = '\0';
    return xfas_unquote(cell);
}

/* Commas separate cells unless semicolons or tabs do. Among tabs alone, an empty cell is not passed over. */
static char find_separator(const char *line)
{
    if (strchr(line, ';'))
        return ';';
    const char *comma = strchr(line, ',');
    if (comma && !(strchr(line, '\t') && comma[1] != '\t'))
        return ',';
    return strchr(line, '\t') && !strchr(line, ' ') ? '\t' : ' ';
}

static bool marks_missing_value(const char *cell)
{
    return !*cell || xfas_same_word(cell, "na") || xfas_same_word(cell, "n/a") || xfas_same_word(cell, "null") ||
           *cell == '#';
}

/* Among semicolons a comma can only be a decimal comma. */
static bool parse_cell(char *cell, char separator, double *value)
{
    char *comma = strchr(cell, ',');
    if (comma && separator == ';' && !strchr(cell, '.') && !strchr(comma + 1, ','))
        *comma = '.';
    return xfas_parse_number(cell, value);
}

static xfas_status refuse_cell(const char *cell, int line, int column, xfas_error *error)
{
    XFAS_CHECK_INPUT(*cell, error, "line %d, column %d is empty%s", line, column,
                     column == 1 ? "; if that column labels the rows, save without it" : "");
    bool has_comma = strchr(cell, ',') || (strchr(cell, ' ') && !cell[strspn(cell, "0123456789+-eE \t")]);
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "line %d, column %d: '%.40s' is not a number%s", line, column, cell,
                     has_comma ? "; if commas are decimal marks, write points or separate the cells with semicolons"
                               : "");
}

/* A comment starts with # after white space, or with % at the start. A spreadsheet's #N/A or #REF! is a bad cell.
 */
static void cut_comment(char *line)
{
    for (char *mark = strchr(line, '#'); mark; mark = strchr(mark + 1, '#')) {
        size_t word = strspn(mark + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
        bool is_error =
            strncmp(mark, "#N/A", 4) == 0 || (word > 1 && (mark[word + 1] == '!' || mark[word + 1] == '?'));
        if (!is_error && (mark == line || mark[-1] == ' ' || mark[-1] == '\t')) {
            *mark = '\0';
            break;
        }
    }
    if (line[strspn(line, " \t")] == '%')
        *line = '\0';
}

/* As pandas heads a table. */
static bool counts_from_zero(const char *line)
{
    int count = 0;
    for (char *end; *line; line = end + strspn(end, " \t,;\""), count++)
        if (strtol(line, &end, 10) != count || end == line || (*end && !strchr(" \t,;\"", *end)))
            return false;
    return count > 0;
}

/* x, or x and y, or all three, and then a value. */
static bool is_coordinate(const char *cell, int column)
{
    return column < 3 && (*cell == "xyz"[column] || *cell == "XYZ"[column]) && !isalnum((unsigned char)cell[1]);
}

static const char *doubt_about(const table *read)
{
    if (read->names_coordinates && read->named_columns == read->columns)
        return "its header names coordinates, so it seems to list points, one in each row, but a field is a table "
               "of values with a row for each x. Reshape the last column into that, or put # before the header if "
               "the table is one already";
    if (read->counts_columns && read->rows > 1)
        return "its first line counts 0, 1, 2 and so on, as the header of pandas does, but is taken as a row of "
               "values. If it is a header, put # before it or save with header=False, index=False; if not, write "
               "0.0 for its 0";
    if (read->ends_empty || read->named_columns == read->columns + 1)
        return "its last column is empty, or its header has one name too many, so the table has one column fewer "
               "than it seems. If values are missing, fill them in; if not, remove the separator at the end of "
               "each line";
    return read->values.failed
               ? NULL
               : xfas_doubt_about_labels((const double *)read->values.data, read->rows, read->columns);
}

static xfas_status add_line(table *read, char *line, int number, xfas_error *error)
{
    cut_comment(line);
    char separator = find_separator(line);
    size_t length = strlen(line), mark = read->values.length;
    bool ends_empty = false, counts_columns = counts_from_zero(line + (*line == '"'));
    for (; length > 0 && strchr(" \t,;", line[length - 1]); line[--length] = '\0')
        ends_empty |= line[length - 1] == separator && separator != ' ';
    int columns = 0, numbers = 0, bad_column = 0, coordinates = 0;
    const char *bad_cell = NULL;
    bool is_data = false;
    for (; *line && columns < INT_MAX; columns++) {
        double value = 0;
        char *cell = next_cell(&line, separator);
        bool is_number = parse_cell(cell, separator, &value);
        is_data |= columns == 0 && (marks_missing_value(cell) || strchr("0123456789+-.", *cell));
        numbers += is_number;
        coordinates += coordinates == columns && is_coordinate(cell, columns);
        if (!is_number && !bad_cell) {
            bad_cell = cell;
            bad_column = columns + 1;
        }
        xfas_text_append(&read->values, (const char *)&value, sizeof value);
    }
    if (columns == 0)
        return XFAS_OK;
    if (bad_cell && read->rows == 0 && !is_data) {
        read->values.length = mark;
        read->header_columns = 2 * numbers >= columns ? columns : 0;
        read->first_line = number;
        read->named_columns = separator == ' ' && coordinates == 0 ? 0 : columns; /* which may be a title */
        read->names_coordinates = coordinates > 0 && coordinates == columns - 1;
        return XFAS_OK;
    }
    if (bad_cell)
        return refuse_cell(bad_cell, number, bad_column, error);
    XFAS_CHECK_INPUT(
        read->rows > 0 || read->header_columns != columns, error,
        "line %d mixes words and numbers, so it may be a header or a damaged row; put # before a header",
        read->first_line);
    if (read->rows++ == 0) {
        read->columns = columns;
        read->counts_columns = counts_columns;
        read->ends_empty = true;
        read->first_line = number;
    }
    read->ends_empty &= ends_empty;
    XFAS_CHECK_INPUT(columns == read->columns, error, "line %d has %d numbers, but line %d has %d", number, columns,
                     read->first_line, read->columns);
    return XFAS_OK;
}

static xfas_status add_lines(table *read, char *text, xfas_error *error)
{
    for (int number = 1; *text; number++) {
        char *line = text;
        text += strcspn(text, "\n");
        if (*text)
            *text++ = '\0';
        XFAS_TRY(add_line(read, line, number, error));
    }
    XFAS_CHECK_ALLOCATED(!read->values.failed, error);
    XFAS_CHECK_INPUT(read->rows > 0, error, "it is not an .npy file or a PNG, and holds no table of numbers");
    return XFAS_OK;
}

xfas_status xfas_table_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error)
{
    XFAS_CHECK_INPUT(size < MAX_TABLE_BYTES, error, "a text table may have up to 2 GiB; save this one as .npy");
    xfas_text text = {0};
    table read = {0};
    xfas_status status = xfas_decode_text(bytes, size, &text, error);
    if (status == XFAS_OK)
        status = add_lines(&read, text.data, error);
    else if (status == XFAS_ERROR_INPUT)
        xfas_error_set(error, "%s, and is of no type that xfas reads: those are " XFAS_ARRAY_FORMATS,
                       error->message);
    free(text.data);
    *array = (xfas_array){.dimensions = 2,
                          .shape = {read.rows, read.columns, 1},
                          .data = (unsigned char *)read.values.data,
                          .strides = {read.columns * (int64_t)sizeof(double), sizeof(double), 0},
                          .kind = 'f',
                          .is_table = true,
                          .doubt = status == XFAS_OK ? doubt_about(&read) : NULL,
                          .lists_points = read.names_coordinates && read.named_columns == read.columns,
                          .item_size = sizeof(double),
                          .mapping = array->mapping,
                          .owned = read.values.data};
    return status;
}
