/* Numbers in a table that label its values, and are not values themselves. */
#ifndef XFAS_IO_ARRAYS_LABELS_H
#define XFAS_IO_ARRAYS_LABELS_H

/* What the table seems to hold besides a field, and the remedy; or NULL. `values` has one row after another. */
const char *xfas_doubt_about_labels(const double *values, int rows, int columns);

#endif
