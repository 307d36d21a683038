/* Checking a case against its tables, reading its values, and writing it out again. */
#include "case/case.h"

#include "case/reference.h"
#include "case/source.h"
#include "io/decode.h"

#include <stdlib.h>
#include <string.h>

const case_key *xfas_case_key_named(const case_key *const *tables, const char *name)
{
    for (; *tables; tables++)
        for (const case_key *key = *tables; key->name; key++)
            if (xfas_same_word(key->name, name))
                return key;
    return NULL;
}

xfas_status xfas_case_blame(const case_file *settings, const char *name, xfas_status status)
{
    const case_entry *entry = xfas_case_find(settings, name);
    if (status == XFAS_ERROR_INPUT)
        xfas_error_set(settings->error, "%s%s%s: %s", entry ? entry->origin : "", entry ? ": " : "", name,
                       settings->error->message);
    return status;
}

/* The name of a file may hold commas, and so may a map. */
static bool is_one_field(const char *text, const char *folder)
{
    file_reference file;
    value_map map;
    xfas_error ignored;
    return !strchr(text, ',') || (xfas_reference_parse(text, folder, &file) &&
                                  (xfas_is_file(file.path.text) || xfas_is_folder(file.path.text)) &&
                                  !*file.member.text && !strchr(file.layout.text, ',') &&
                                  (!file.map || xfas_map_parse(file.map, true, &map, &ignored) == XFAS_OK));
}

/* The fields in a value, if its kind has any. */
static xfas_status split_fields(const case_key *key, const char *text, const char *folder, value_list *list,
                                xfas_error *error)
{
    list->count = 0;
    int choice;
    if (key->kind == KEY_CHOICE || key->kind == KEY_TAGGED)
        XFAS_TRY(xfas_parse_choice(key, text, &choice, &text, error));
    if (key->kind == KEY_FIELD || (key->kind == KEY_PER_AXIS && is_one_field(text, folder))) {
        snprintf(list->storage, sizeof list->storage, "%s", text);
        list->items[list->count++] = list->storage;
        return XFAS_OK;
    }
    bool is_list = key->kind == KEY_FIELDS || key->kind == KEY_TAGGED || key->kind == KEY_PER_AXIS;
    return is_list ? xfas_split_list(text, false, list, error) : XFAS_OK;
}

void xfas_case_fields(const case_file *settings, const char *name, value_list *list)
{
    const case_entry *entry = xfas_case_find(settings, name);
    split_fields(xfas_case_key_named(settings->tables, name), xfas_case_text(settings, name),
                 entry ? entry->folder : "", list, settings->error);
}

static xfas_status check_value(const case_key *key, const char *text, const char *folder, xfas_error *error)
{
    XFAS_CHECK_INPUT(*text, error, "the value is missing");
    if (key->kind <= KEY_INTEGERS || key->kind == KEY_SWITCH) {
        double values[3];
        int count;
        return xfas_parse_numbers(key, text, values, &count, error);
    }
    value_list list;
    return split_fields(key, text, folder, &list, error);
}

xfas_status xfas_case_check(case_file *settings, const case_key *const *tables)
{
    settings->tables = tables;
    for (const case_entry *entry = settings->entries; entry < settings->entries + settings->count; entry++) {
        const case_key *key = xfas_case_key_named(tables, entry->name);
        if (!key) {
            xfas_error_set(settings->error, "%s: the %s model has no key %.100s", entry->origin,
                           xfas_case_text(settings, "case.model"), entry->name);
            return xfas_case_suggest_key(tables, entry->name, settings->error);
        }
        XFAS_TRY(
            xfas_case_blame(settings, key->name, check_value(key, entry->value, entry->folder, settings->error)));
    }
    return XFAS_OK;
}

const char *xfas_case_text(const case_file *settings, const char *name)
{
    const case_entry *entry = xfas_case_find(settings, name);
    const case_key *key = xfas_case_key_named(settings->tables, name);
    return entry ? entry->value : key ? key->fallback : NULL;
}

int xfas_case_numbers(const case_file *settings, const char *name, double *values)
{
    const char *text = xfas_case_text(settings, name);
    int count = 0;
    if (text)
        xfas_parse_numbers(xfas_case_key_named(settings->tables, name), text, values, &count, settings->error);
    return count;
}

double xfas_case_number(const case_file *settings, const char *name)
{
    double values[3] = {0};
    xfas_case_numbers(settings, name, values);
    return values[0];
}

double xfas_case_number_or(const case_file *settings, const char *name, double unless_given)
{
    return xfas_case_find(settings, name) ? xfas_case_number(settings, name) : unless_given;
}

static int choice_and_rest(const case_file *settings, const char *name, const char **rest)
{
    int choice = 0;
    xfas_parse_choice(xfas_case_key_named(settings->tables, name), xfas_case_text(settings, name), &choice, rest,
                      settings->error);
    return choice;
}

int xfas_case_choice(const case_file *settings, const char *name)
{
    const char *rest;
    return choice_and_rest(settings, name, &rest);
}

const char *xfas_case_after_choice(const case_file *settings, const char *name)
{
    const char *rest;
    choice_and_rest(settings, name, &rest);
    return rest;
}

const case_array *xfas_case_find_array(const case_file *settings, const char *text, const char **map)
{
    for (const case_array *given = settings->arrays; given && *text == '@'; given = given->next) {
        size_t length = strlen(given->name);
        if (strncmp(given->name, text + 1, length) != 0)
            continue;
        *map =
            strncmp(text + 1 + length, " map ", strlen(" map ")) == 0 ? text + 1 + length + strlen(" map ") : NULL;
        if (*map || !text[1 + length])
            return given;
    }
    return NULL;
}

xfas_path xfas_case_array_stem(const case_array *given)
{
    xfas_path stem;
    snprintf(stem.text, sizeof stem.text, "input_%s", given->name);
    return stem;
}

xfas_path xfas_case_array_path(const case_file *settings, const case_array *given)
{
    char name[sizeof given->name + 16];
    snprintf(name, sizeof name, "%.*s.npy", (int)sizeof name - 5, xfas_case_array_stem(given).text);
    return xfas_path_join(settings->array_folder, name);
}

static void echo_value(const case_file *settings, const case_key *key, const char *value, const char *from,
                       const char *to, xfas_text *text)
{
    const case_entry *entry = xfas_case_find(settings, key->name);
    value_list list;
    if (key->kind == KEY_WORDS) {
        xfas_map_echo(value, text);
        return;
    }
    if (!entry || split_fields(key, value, entry->folder, &list, settings->error) != XFAS_OK || list.count == 0) {
        xfas_text_print(text, "%s", value);
        return;
    }
    if (key->kind == KEY_TAGGED)
        xfas_text_print(text, "%.*s ", (int)strcspn(value, " \t"), value);
    for (int i = 0; i < list.count; i++) {
        xfas_text_print(text, "%s", i ? ", " : "");
        const char *map;
        const case_array *given = xfas_case_find_array(settings, list.items[i], &map);
        if (!given)
            xfas_source_echo(list.items[i], entry->folder, from, to, text);
        else if (settings->array_folder && !*from)
            xfas_reference_echo(&(file_reference){.suffix = list.items[i] + 1 + strlen(given->name)},
                                xfas_case_array_path(settings, given).text, text);
        else
            xfas_text_print(text, "%s", list.items[i]);
    }
}

xfas_status xfas_case_redirect(case_file *settings, const char *from, const char *to)
{
    xfas_status status = XFAS_OK;
    for (case_entry *entry = settings->entries; entry < settings->entries + settings->count && status == XFAS_OK;
         entry++) {
        xfas_text value = {0};
        echo_value(settings, xfas_case_key_named(settings->tables, entry->name), entry->value, from, to, &value);
        XFAS_CHECK_ALLOCATED(value.data, settings->error);
        bool is_override = entry->is_override;
        status = xfas_case_set(settings, entry->name, value.data, entry->origin, "");
        entry->is_override = is_override;
        free(value.data);
    }
    return status;
}

void xfas_case_echo(const case_file *settings, xfas_text *text)
{
    const char *section = "";
    for (const case_key *const *table = settings->tables; *table; table++)
        for (const case_key *key = *table; key->name; key++) {
            const char *value = xfas_case_text(settings, key->name);
            if (!value)
                continue;
            size_t length = strcspn(key->name, ".");
            if (strncmp(section, key->name, length + 1) != 0)
                xfas_text_print(text, "%s[%.*s]\n", *section ? "\n" : "", (int)length, key->name);
            section = key->name;
            xfas_text_print(text, "%s = ", key->name + length + 1);
            echo_value(settings, key, value, "", "", text);
            xfas_text_print(text, "\n");
        }
}
