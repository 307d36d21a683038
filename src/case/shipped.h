/* The cases and published figures that are built into the library. */
#ifndef XFAS_CASE_SHIPPED_H
#define XFAS_CASE_SHIPPED_H

#include "base/embedded.h"
#include "io/arrays/array.h"

/* The files of data/cases/ and data/reference/, named without folder and ending. */
extern const xfas_embedded_file xfas_case_files[], xfas_reference_files[], xfas_shape_files[];

/* NULL if there is no such case. */
const char *xfas_shipped_find_case(const char *name);
const xfas_embedded_file *xfas_shipped_case_at(int index);

/* The text of a file of data/shapes/, which a value names as shipped:NAME.stl; or NULL. */
const char *xfas_shipped_shape(const char *value);

/* A file of data/reference/: its text or NULL, and its table, which the caller closes. */
const char *xfas_shipped_reference(const char *name);
xfas_status xfas_shipped_table(const char *name, xfas_array *table, xfas_error *error);
double xfas_table_entry(const xfas_array *table, int row, int column);

#endif
