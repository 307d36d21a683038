#include "case/shipped.h"

const char *xfas_shipped_find_case(const char *name)
{
    return xfas_embedded_text(xfas_case_files, name);
}

const xfas_embedded_file *xfas_shipped_case_at(int index)
{
    for (const xfas_embedded_file *file = xfas_case_files; file->name; file++)
        if (index-- == 0)
            return file;
    return NULL;
}

const char *xfas_shipped_shape(const char *value)
{
    static const char prefix[] = "shipped:";
    return strncmp(value, prefix, strlen(prefix)) == 0
               ? xfas_embedded_text(xfas_shape_files, value + strlen(prefix))
               : NULL;
}

const char *xfas_shipped_reference(const char *name)
{
    return xfas_embedded_text(xfas_reference_files, name);
}

xfas_status xfas_shipped_table(const char *name, xfas_array *table, xfas_error *error)
{
    const char *text = xfas_shipped_reference(name);
    *table = (xfas_array){0};
    XFAS_CHECK_INPUT(text, error, "there is no published table '%s'", name);
    return xfas_table_parse((const unsigned char *)text, strlen(text), table, error);
}

double xfas_table_entry(const xfas_array *table, int row, int column)
{
    double value;
    xfas_array_get(table, (int[]){row, column, 0}, (int[]){1, 1, 1}, &value);
    return value;
}
