#include "io/json.h"

#include "io/decode.h"
#include "io/file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *xfas_json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *xfas_json_text(const char *text)
{
    json_t *string = json_string(text);
    xfas_text decoded = {0};
    xfas_error ignored;
    if (!string && xfas_decode_text((const unsigned char *)text, strlen(text), &decoded, &ignored) == XFAS_OK)
        string = json_string(decoded.data);
    free(decoded.data);
    return string ? string : json_null();
}

json_t *xfas_json_cells(int dimensions, const int *cells)
{
    json_t *counts = json_array();
    for (int axis = 0; axis < dimensions; axis++)
        json_array_append_new(counts, json_integer(cells[axis]));
    return counts;
}

static xfas_status put_json(FILE *stream, const void *document, xfas_error *error)
{
    XFAS_CHECK_ALLOCATED(json_dumpf(document, stream, JSON_INDENT(2)) == 0, error);
    fputc('\n', stream);
    return XFAS_OK;
}

xfas_status xfas_json_save(const char *path, const json_t *document, xfas_error *error)
{
    return xfas_write_file(path, put_json, document, error);
}
