/* A map turns the values that an array stores into numbers: "0..89:1 90..255:0", or by colour "0xff0000:1". */
#ifndef XFAS_CASE_MAP_H
#define XFAS_CASE_MAP_H

#include "base/text.h"
#include "io/arrays/array.h"

enum {
    MAP_MAX_RULES = 254,
    MAP_UNCOVERED = 255
};

typedef struct {
    double low, high; /* both are covered */
    bool is_colour;
    double number;
} map_rule;

typedef struct {
    int count;
    map_rule rules[MAP_MAX_RULES];
} value_map;

/* Without `has_numbers` the text only lists values, and each stands for 1. */
xfas_status xfas_map_parse(const char *text, bool has_numbers, value_map *map, xfas_error *error);
/* Appends the text in a form that a case file can hold, where # would start a comment. */
void xfas_map_echo(const char *text, xfas_text *echo);

/* Makes an array of bytes, x fastest, that has the number of each entry's rule or else MAP_UNCOVERED. `counts` has
 * room for 256, and gets how often each occurs. */
xfas_status xfas_map_classify(const value_map *map, const xfas_array *array, xfas_array *classes, int64_t *counts,
                              xfas_error *error);
/* Fails with a message that names an entry which is not covered, and lists what is present. */
xfas_status xfas_map_refuse(const xfas_array *array, const xfas_array *classes, xfas_error *error);

#endif
