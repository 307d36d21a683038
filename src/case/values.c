#include "case/values.h"

#include "io/decode.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The first of `marks` outside brackets and quotes, or the end. */
static char *find_outside(char *text, const char *marks)
{
    int depth = 0;
    for (bool quoted = false; *text && (quoted || depth > 0 || !strchr(marks, *text)); text++) {
        quoted ^= *text == '"';
        depth += quoted ? 0 : (*text == '(') - (*text == ')');
    }
    return text;
}

xfas_status xfas_split_list(const char *text, bool at_spaces, value_list *list, xfas_error *error)
{
    XFAS_CHECK_INPUT(strlen(text) < sizeof list->storage, error, "a value may have up to %zu characters",
                     sizeof list->storage - 1);
    memcpy(list->storage, text, strlen(text) + 1);
    char *rest = xfas_trim(list->storage);
    const char *marks = at_spaces && !*find_outside(rest, ",") ? " \t" : ",";
    list->count = 0;
    for (bool more = *rest; more;) {
        XFAS_CHECK_INPUT(list->count < LIST_MAX_ITEMS, error, "'%.200s' has more than %d items", text,
                         LIST_MAX_ITEMS);
        char *end = find_outside(rest, marks);
        more = *end;
        *end = '\0';
        list->items[list->count] = xfas_unquote(rest);
        XFAS_CHECK_INPUT(*list->items[list->count++], error, "'%.200s' has an empty item", text);
        rest = more ? xfas_trim(end + 1) : end;
    }
    return XFAS_OK;
}

xfas_status xfas_parse_choice(const case_key *key, const char *text, int *choice, const char **rest,
                              xfas_error *error)
{
    char word[64], option[64];
    size_t length = key->kind == KEY_TAGGED ? strcspn(text, " \t") : strlen(text);
    snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : sizeof word), text);
    *rest = text + length + strspn(text + length, " \t");
    *choice = 0;
    for (const char *at = key->choices; *at; at += *at == '|', ++*choice) {
        snprintf(option, sizeof option, "%.*s", (int)strcspn(at, "|"), at);
        if (xfas_same_word(word, option))
            return XFAS_OK;
        at += strlen(option);
    }
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "'%s' is not one of %s", word, key->choices);
}

static xfas_status parse_switch(const char *text, double *value, xfas_error *error)
{
    static const char *const words[] = {"no", "yes", "off", "on", "false", "true", "0", "1"};
    for (int i = 0; i < XFAS_LENGTH(words); i++)
        if (xfas_same_word(text, words[i])) {
            *value = i % 2;
            return XFAS_OK;
        }
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "'%.200s' is not yes or no", text);
}

static xfas_status parse_number(const case_key *key, const char *text, double *value, xfas_error *error)
{
    XFAS_TRY(xfas_formula_constant(text, value, error));
    XFAS_CHECK_INPUT(key->sign != POSITIVE || *value > 0, error, "%g is not positive", *value);
    XFAS_CHECK_INPUT(key->sign != NOT_NEGATIVE || *value >= 0, error, "%g is negative", *value);
    if (key->kind == KEY_INTEGER || key->kind == KEY_INTEGERS) {
        XFAS_CHECK_INPUT(*value == floor(*value), error, "%.200s is not a whole number", text);
        XFAS_CHECK_INPUT(fabs(*value) <= INT_MAX, error, "%.200s is too large; the limit is %d", text, INT_MAX);
    }
    return XFAS_OK;
}

static bool has_bare_space(const char *item)
{
    const char *space = strpbrk(item, " \t");
    return space && isdigit((unsigned char)space[-1]) && isdigit((unsigned char)space[strspn(space, " \t")]);
}

xfas_status xfas_parse_numbers(const case_key *key, const char *text, double *values, int *count, xfas_error *error)
{
    *count = 1;
    if (key->kind == KEY_SWITCH)
        return parse_switch(text, values, error);
    if (key->kind == KEY_NUMBER || key->kind == KEY_INTEGER)
        return parse_number(key, text, values, error);

    char spaced[256];
    if (!text[strspn(text, "0123456789.xX\xc3\x97 \t")] &&
        strlen(text) < sizeof spaced) { /* 64x64, or a times sign */
        for (size_t i = 0; i <= strlen(text); i++)
            spaced[i] = (char)(text[i] && strchr("xX\xc3\x97", text[i]) ? ' ' : text[i]);
        text = spaced;
    }
    value_list list;
    XFAS_TRY(xfas_split_list(text, true, &list, error));
    for (int i = 0; i < list.count; i++)
        XFAS_CHECK_INPUT(!has_bare_space(list.items[i]), error,
                         "'%.200s' mixes commas and spaces; write a decimal comma as a point", text);
    XFAS_CHECK_INPUT(list.count >= 1 && list.count <= 3, error, "'%.200s' has %d items, where 1, 2 or 3 are needed",
                     text, list.count);
    for (*count = 0; *count < list.count; ++*count)
        XFAS_TRY(parse_number(key, list.items[*count], &values[*count], error));
    return XFAS_OK;
}
