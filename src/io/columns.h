/* A table of numbers with named columns, in memory and as CSV. */
#ifndef XFAS_IO_COLUMNS_H
#define XFAS_IO_COLUMNS_H

#include "io/file.h"

typedef struct {
    const char *name; /* must outlive the table, and need no quotes in CSV */
    double *values;
} xfas_column;

/* Starts as zeros. */
typedef struct {
    xfas_column *columns;
    int count;
    size_t rows, room;
} xfas_columns;

/* All columns are added before the first row. */
xfas_status xfas_columns_add(xfas_columns *table, const char *name, xfas_error *error);
/* Adds rows of NaN. The values may move. */
xfas_status xfas_columns_add_rows(xfas_columns *table, size_t rows, xfas_error *error);
void xfas_columns_release(xfas_columns *table);

/* NULL if there is no such column. */
double *xfas_columns_find(const xfas_columns *table, const char *name);

void xfas_columns_put_row(FILE *stream, const xfas_columns *table, size_t row);
xfas_status xfas_columns_write(const char *path, const xfas_columns *table, xfas_error *error);

/* Adds the whole rows of a file that xfas_columns_write began. Columns are matched by name, and those that the file
 * lacks are NaN. A file that does not exist has no rows. */
xfas_status xfas_columns_read(const char *path, xfas_columns *table, xfas_error *error);

#endif
