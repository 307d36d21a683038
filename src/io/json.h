/* JSON values and files, on top of Jansson. */
#ifndef XFAS_IO_JSON_H
#define XFAS_IO_JSON_H

#include "base/error.h"

#include <jansson.h>

/* JSON has no NaN or Inf, so those become null; text that is not UTF-8 is read as Latin-1. */
json_t *xfas_json_number(double value);
json_t *xfas_json_text(const char *text);
json_t *xfas_json_cells(int dimensions, const int *cells);
xfas_status xfas_json_save(const char *path, const json_t *document, xfas_error *error);

#endif
