/* Reading a case's keys, through inih. */
#include "case/case.h"

#include "io/decode.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

static void release_entry(case_entry *entry)
{
    free(entry->name);
    free(entry->value);
    free(entry->origin);
    free(entry->folder);
}

static xfas_status duplicate_entry(const case_entry *entry, case_entry *copy, xfas_error *error)
{
    *copy = (case_entry){strdup(entry->name), strdup(entry->value), strdup(entry->origin), strdup(entry->folder),
                         entry->is_override};
    if (copy->name && copy->value && copy->origin && copy->folder)
        return XFAS_OK;
    release_entry(copy);
    return XFAS_FAIL(error, XFAS_ERROR_MEMORY, "out of host memory");
}

void xfas_case_release(case_file *settings)
{
    while (settings->count > 0)
        release_entry(&settings->entries[--settings->count]);
    free(settings->own_keys);
    settings->own_keys = NULL;
}

const case_entry *xfas_case_find(const case_file *settings, const char *name)
{
    for (int i = 0; i < settings->count; i++)
        if (xfas_same_word(settings->entries[i].name, name))
            return &settings->entries[i];
    return NULL;
}

xfas_status xfas_case_set(case_file *settings, const char *name, const char *value, const char *origin,
                          const char *folder)
{
    const case_entry *old = xfas_case_find(settings, name);
    XFAS_CHECK_INPUT(old || settings->count < CASE_MAX_ENTRIES, settings->error,
                     "%s: a case may have up to %d keys", origin, CASE_MAX_ENTRIES);
    XFAS_CHECK_INPUT(!strpbrk(value, "\r\n"), settings->error, "%s: the value of %.100s has a line break", origin,
                     name);
    case_entry fresh, given = {(char *)name, (char *)value, (char *)origin, (char *)folder, false};
    XFAS_TRY(duplicate_entry(&given, &fresh, settings->error));
    for (char *letter = fresh.name; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    const char *bare = xfas_unquote(fresh.value);
    memmove(fresh.value, bare, strlen(bare) + 1);
    case_entry *slot = &settings->entries[old ? old - settings->entries : settings->count++];
    if (old)
        release_entry(slot);
    *slot = fresh;
    return XFAS_OK;
}

void xfas_case_unset(case_file *settings, const char *name)
{
    case_entry *entry = (case_entry *)xfas_case_find(settings, name);
    if (!entry)
        return;
    release_entry(entry);
    *entry = settings->entries[--settings->count];
}

xfas_status xfas_case_override(case_file *settings, const char *name, const char *value, const char *origin)
{
    XFAS_TRY(xfas_case_set(settings, name, value, origin, ""));
    ((case_entry *)xfas_case_find(settings, name))->is_override = true;
    return XFAS_OK;
}

xfas_status xfas_case_choose_between(case_file *settings, const char *first, const char *second)
{
    const case_entry *a = xfas_case_find(settings, first), *b = xfas_case_find(settings, second);
    if (!a || !b)
        return XFAS_OK;
    XFAS_CHECK_INPUT(a->is_override != b->is_override, settings->error, "%s: give %s or %s, not both", a->origin,
                     first, second);
    xfas_case_unset(settings, a->is_override ? second : first);
    return XFAS_OK;
}

xfas_status xfas_case_copy(case_file *settings, const case_file *from)
{
    XFAS_CHECK_INPUT(settings->count + from->count <= CASE_MAX_ENTRIES, settings->error,
                     "a case may have up to %d keys", CASE_MAX_ENTRIES);
    for (const case_entry *entry = from->entries; entry < from->entries + from->count; entry++) {
        XFAS_TRY(duplicate_entry(entry, &settings->entries[settings->count], settings->error));
        settings->count++;
    }
    return XFAS_OK;
}

typedef struct {
    case_file *settings;
    const char *label, *folder, *rest;
    int line;
    char value[CASE_MAX_LINE + 1]; /* of that line */
    xfas_status status;
} ini_source;

/* A # or ; outside quotes starts a comment, at the start of a line or after white space. */
static size_t length_without_comment(const char *line, size_t length)
{
    char quote = 0;
    for (size_t i = 0; i < length; i++) {
        if (!quote && (line[i] == '#' || line[i] == ';') && (i == 0 || isspace((unsigned char)line[i - 1])))
            return i;
        if (line[i] == quote)
            quote = 0;
        else if (!quote && (line[i] == '"' || line[i] == '\'') && memchr(line + i + 1, line[i], length - i - 1))
            quote = line[i];
    }
    return length;
}

/* Hands inih one line at a time, without indentation (which it would take for a continued value), comment or value.
 * Its limit on a line's length and its rule for comments depend on how it was built. */
static char *next_line(char *line, int room, void *stream)
{
    ini_source *source = stream;
    if (!*source->rest || source->status != XFAS_OK)
        return NULL;
    const char *start = source->rest + strspn(source->rest, " \t");
    size_t length = strcspn(start, "\n");
    source->rest = start + length + (start[length] == '\n');
    source->line++;
    length = length_without_comment(start, length < CASE_MAX_LINE + 1 ? length : CASE_MAX_LINE + 1);
    if (length > CASE_MAX_LINE) {
        source->status =
            XFAS_FAIL(source->settings->error, XFAS_ERROR_INPUT, "%s:%d: a line may have up to %d characters",
                      source->label, source->line, CASE_MAX_LINE);
        return NULL;
    }
    size_t head = *start == '[' ? length : strcspn(start, "=:\n") + 1;
    head = head < length ? head : length;
    snprintf(source->value, sizeof source->value, "%.*s", (int)(length - head), start + head);
    snprintf(line, (size_t)room, "%.*s\n", xfas_min((int)head, room - 3), start);
    return line;
}

static xfas_status add_key(ini_source *source, const char *section, const char *key, const char *value)
{
    xfas_error *error = source->settings->error;
    char bare_section[64], name[200], origin[sizeof(xfas_path)];
    snprintf(bare_section, sizeof bare_section, "%s", section);
    snprintf(name, sizeof name, "%s.%s", xfas_trim(bare_section), key);
    snprintf(origin, sizeof origin, "%s:%d", source->label, source->line);
    XFAS_CHECK_INPUT(*section, error, "%s: the key '%.100s' stands before any [section]", origin, key);
    const case_entry *earlier = xfas_case_find(source->settings, name);
    if (earlier && earlier->is_override)
        return XFAS_OK;
    XFAS_CHECK_INPUT(!earlier, error, "%s: %s is repeated; it was first set at %s", origin, name, earlier->origin);
    return xfas_case_set(source->settings, name, value, origin, source->folder);
}

static int on_key(void *user, const char *section, const char *key, const char *value)
{
    ini_source *source = user;
    (void)value;
    source->status = add_key(source, section, key, source->value);
    return source->status == XFAS_OK;
}

static xfas_status parse_text(ini_source *source)
{
    int bad_line = ini_parse_stream(next_line, source, on_key, source);
    if (bad_line <= 0 || bad_line == source->line) /* otherwise an earlier line was at fault */
        XFAS_TRY(source->status);
    XFAS_CHECK_INPUT(bad_line == 0, source->settings->error, "%s:%d: expected [section] or key = value",
                     source->label, bad_line);
    return XFAS_OK;
}

xfas_status xfas_case_parse(case_file *settings, const unsigned char *bytes, size_t size, const char *label,
                            const char *folder)
{
    xfas_error *error = settings->error;
    XFAS_CHECK_INPUT(size <= CASE_MAX_BYTES, error, "%s: a case file may have up to 1 MiB", label);
    xfas_text text = {0};
    xfas_status status = xfas_decode_text(bytes, size, &text, error);
    if (status == XFAS_OK)
        status =
            parse_text(&(ini_source){.settings = settings, .label = label, .folder = folder, .rest = text.data});
    else
        xfas_error_set(error, "%s: %s", label, error->message);
    free(text.data);
    return status;
}
