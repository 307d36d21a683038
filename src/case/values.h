/* The forms that a key's value can take, and the tables that describe keys. */
#ifndef XFAS_CASE_VALUES_H
#define XFAS_CASE_VALUES_H

#include "case/formula.h"

typedef enum {
    KEY_NUMBER,
    KEY_INTEGER,
    KEY_NUMBERS,  /* one per dimension */
    KEY_INTEGERS, /* the same, also written 64x64 */
    KEY_CHOICE,
    KEY_SWITCH,
    KEY_FIELD,
    KEY_FIELDS,   /* with commas between them */
    KEY_TAGGED,   /* one of the choices, then fields */
    KEY_PER_AXIS, /* one field, or one for each axis */
    KEY_WORDS     /* that the model reads itself */
} key_kind;

typedef enum {
    ANY_SIGN,
    NOT_NEGATIVE,
    POSITIVE
} key_sign;

/* A table of these ends with a NULL name. */
typedef struct {
    const char *name; /* section.key */
    key_kind kind;
    key_sign sign;
    const char *choices;  /* with | between them */
    const char *fallback; /* NULL if the key has no default */
    const char *help;
} case_key;

enum {
    LIST_MAX_ITEMS = 16
};

typedef struct {
    int count;
    char *items[LIST_MAX_ITEMS];
    char storage[4 * FORMULA_MAX_LENGTH];
} value_list;

/* Splits at commas outside brackets and quotes. Without any, and if `at_spaces` is set, at white space. */
xfas_status xfas_split_list(const char *text, bool at_spaces, value_list *list, xfas_error *error);

/* Gives the position of `text` among the key's choices, and for a tagged key what follows the choice. */
xfas_status xfas_parse_choice(const case_key *key, const char *text, int *choice, const char **rest,
                              xfas_error *error);

/* For the numeric kinds and for switches, which give 0 or 1. `values` has room for three. */
xfas_status xfas_parse_numbers(const case_key *key, const char *text, double *values, int *count,
                               xfas_error *error);

#endif
