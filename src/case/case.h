/* A case: the keys of a file and those that were set over them, checked against the tables of its model. */
#ifndef XFAS_CASE_CASE_H
#define XFAS_CASE_CASE_H

#include "base/text.h"
#include "case/values.h"
#include "io/arrays/array.h"

typedef struct {
    char *name, *value;
    char *origin;     /* for messages, such as "file:line" */
    char *folder;     /* that paths in the value are relative to */
    bool is_override; /* set by the caller, and so stronger than a file's keys */
} case_entry;

/* An array from the caller's memory, which values name as @NAME. */
typedef struct case_array {
    char name[64];
    xfas_array array;
    struct case_array *next;
} case_array;

enum {
    CASE_MAX_ENTRIES = 1024,
    CASE_MAX_BYTES = 1 << 20,
    CASE_MAX_LINE = 16000
};

typedef struct {
    case_entry entries[CASE_MAX_ENTRIES];
    int count;
    const case_key *const *tables; /* ends with NULL; set by xfas_case_check */
    void *own_keys;                /* tables that the case itself has called for, which go with it */
    const case_array *arrays;
    const char *array_folder; /* where an echo says that those arrays are; NULL to keep their names */
    xfas_error *error;
} case_file;

/* `label` names the text in messages. */
xfas_status xfas_case_parse(case_file *settings, const unsigned char *bytes, size_t size, const char *label,
                            const char *folder);
/* Adds or replaces a key. */
xfas_status xfas_case_set(case_file *settings, const char *name, const char *value, const char *origin,
                          const char *folder);
xfas_status xfas_case_override(case_file *settings, const char *name, const char *value, const char *origin);
void xfas_case_unset(case_file *settings, const char *name);
/* Of two keys that exclude each other, one that the caller has set replaces the file's. Otherwise both are refused.
 */
xfas_status xfas_case_choose_between(case_file *settings, const char *first, const char *second);
/* Adds the keys of another case. */
xfas_status xfas_case_copy(case_file *settings, const case_file *from);
void xfas_case_release(case_file *settings);

const case_entry *xfas_case_find(const case_file *settings, const char *name);
/* The array that `text` names, or NULL; and the map after its name, or NULL. */
const case_array *xfas_case_find_array(const case_file *settings, const char *text, const char **map);
/* What such an array's file is called in the array folder, but for ".npy". */
xfas_path xfas_case_array_stem(const case_array *given);
xfas_path xfas_case_array_path(const case_file *settings, const case_array *given);

/* Refuses unknown keys and malformed values. The getters below cannot fail after it. */
xfas_status xfas_case_check(case_file *settings, const case_key *const *tables);

/* Adds to the message what may have been meant, and fails. */
xfas_status xfas_case_suggest_key(const case_key *const *tables, const char *name, xfas_error *error);

const case_key *xfas_case_key_named(const case_key *const *tables, const char *name);
const char *xfas_case_text(const case_file *settings,
                           const char *name); /* the default if not given; NULL without one */
double xfas_case_number(const case_file *settings, const char *name); /* 0 if there is no value */
double xfas_case_number_or(const case_file *settings, const char *name, double unless_given);
int xfas_case_numbers(const case_file *settings, const char *name, double *values);
void xfas_case_fields(const case_file *settings, const char *name, value_list *list);
int xfas_case_choice(const case_file *settings, const char *name);
const char *xfas_case_after_choice(const case_file *settings, const char *name);

/* Puts the key's name and place before the message of a failure. */
xfas_status xfas_case_blame(const case_file *settings, const char *name, xfas_status status);

/* Makes the fields that name one file name another. */
xfas_status xfas_case_redirect(case_file *settings, const char *from, const char *to);

/* Every setting, defaults included, as a case file that can be run from any folder. */
void xfas_case_echo(const case_file *settings, xfas_text *text);

#endif
