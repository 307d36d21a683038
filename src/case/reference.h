/* How a value names an array:  NAME[:MEMBER] [raw LAYOUT] [map RULES],  or  NAME.png BLACK WHITE. */
#ifndef XFAS_CASE_REFERENCE_H
#define XFAS_CASE_REFERENCE_H

#include "base/text.h"
#include "io/file.h"

typedef struct {
    xfas_path path, member;
    xfas_path layout;   /* with `is_raw` */
    const char *map;    /* within the text, or NULL */
    const char *suffix; /* the layout and the map as they are written, or "" */
    bool is_raw, has_range;
    double low, high;
} file_reference;

/* Splits "NAME LOW HIGH" where the name ends so; otherwise all of the text is the name. */
file_reference xfas_reference_with_range(const char *text, const char *folder, const char *ending);

/* Text names a file if it has a known ending, or if it is no formula and such a file or folder exists. */
bool xfas_reference_parse(const char *text, const char *folder, file_reference *file);
bool xfas_has_array_ending(const char *name);

/* Appends a form that means the same from any folder, with `path` in place of its own. */
void xfas_reference_echo(const file_reference *file, const char *path, xfas_text *echo);

#endif
