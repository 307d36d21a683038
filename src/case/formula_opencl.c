/* A formula as an OpenCL C expression. muparser has already accepted it, and apart from powers the two languages
 * bind alike, so most of it is copied. */
#include "case/formula.h"

#include "io/decode.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *at;
    xfas_text *out;
    bool understood;
} translator;

static char next(translator *from)
{
    from->at += strspn(from->at, " \t");
    return *from->at;
}

static void insert(xfas_text *text, size_t position, const char *words)
{
    size_t length = strlen(words);
    xfas_text_append(text, words, length);
    if (text->failed)
        return;
    memmove(text->data + position + length, text->data + position, text->length - length - position);
    for (size_t i = 0; i < length; i++)
        text->data[position + i] = words[i];
}

static void translate_expression(translator *from);

/* Leaves the text just past the closing bracket. With `fold`, more arguments are taken two at a time. */
static int translate_arguments(translator *from, const char *fold, const char *between)
{
    size_t start = from->out->length;
    int count = 0;
    do {
        from->at++;
        if (count++ > 0) {
            insert(from->out, start, fold ? fold : "");
            xfas_text_print(from->out, "%s", between);
        }
        xfas_text_print(from->out, "(real)(");
        translate_expression(from);
        xfas_text_print(from->out, fold && count > 1 ? "))" : ")");
    } while (next(from) == ',');
    from->at += next(from) == ')';
    return count;
}

static void translate_call(translator *from, const char *name)
{
    static const char *const renamed[][2] = {
        {"abs", "fabs"}, {"ln", "log"}, {"mod", "fmod"}, {"rint", "floor((real)0.5 + "}};
    xfas_text *out = from->out;
    if (strcmp(name, "min") == 0 || strcmp(name, "max") == 0) {
        translate_arguments(from, name[1] == 'i' ? "fmin(" : "fmax(", ", ");
        return;
    }
    bool sums = strcmp(name, "sum") == 0 || strcmp(name, "avg") == 0;
    const char *function = sums ? "" : name;
    for (int n = 0; n < XFAS_LENGTH(renamed); n++)
        function = strcmp(name, renamed[n][0]) == 0 ? renamed[n][1] : function;
    from->understood &= strcmp(name, "rnd") != 0;
    xfas_text_print(out, strchr(function, '(') ? "(%s" : "(%s(", function);
    int count = translate_arguments(from, NULL, sums ? " + " : ", ");
    xfas_text_print(out, strcmp(name, "avg") == 0 ? ") / %d)" : "))", count);
}

static void translate_operand(translator *from)
{
    char name[32] = "", *end;
    if (next(from) == '(') {
        translate_arguments(from, NULL, "");
    } else if (isdigit((unsigned char)*from->at) || *from->at == '.') {
        xfas_text_print(from->out, "(real)%.17e", strtod(from->at, &end));
        from->at = end > from->at ? end : from->at + 1;
    } else {
        size_t length = strspn(from->at, "abcdefghijklmnopqrstuvwxyz0123456789_");
        snprintf(name, sizeof name, "%.*s", (int)length, from->at);
        from->at += length ? length : *from->at != '\0';
        if (length > 0 && next(from) == '(')
            translate_call(from, name);
        else if (strstr(name, "pi") || strcmp(name, "_e") == 0)
            xfas_text_print(from->out, "(real)%.17e", strstr(name, "pi") ? M_PI : M_E);
        else
            xfas_text_print(from->out, "%s", name);
        from->understood &= length > 0;
    }
}

/* A power binds tighter than a sign on its left, and to the right. A square is far cheaper than pow. */
static void translate_power(translator *from)
{
    for (; next(from) == '-' || *from->at == '+'; from->at++)
        xfas_text_print(from->out, " %c ", *from->at);
    size_t start = from->out->length;
    translate_operand(from);
    if (next(from) != '^')
        return;
    from->at++;
    const char *after = next(from) == '2' ? from->at + 1 + strspn(from->at + 1, " \t") : "^";
    bool square = !*after || !strchr("0123456789.e^", *after);
    insert(from->out, start, square ? "squared(" : "pow(");
    if (square) {
        from->at++;
    } else {
        xfas_text_print(from->out, ", ");
        translate_power(from);
    }
    xfas_text_print(from->out, ")");
}

/* OpenCL C allows no real as a condition. */
static void translate_expression(translator *from)
{
    for (size_t start = from->out->length;;) {
        translate_power(from);
        char mark = next(from);
        if (!mark || mark == ')' || mark == ',')
            return;
        int length = strchr("<>=!&|", mark) && from->at[1] && strchr("=&|", from->at[1]) ? 2 : 1;
        if (mark == '?')
            insert(from->out, start, "0 != (");
        xfas_text_print(from->out, mark == '?' ? ") %.*s " : " %.*s ", length, from->at);
        from->at += length;
        if (mark == '?' || mark == ':')
            start = from->out->length;
    }
}

xfas_status xfas_formula_to_opencl(const formula *parsed, xfas_text *expression, xfas_error *error)
{
    translator from = {xfas_formula_text(parsed), expression, true};
    translate_expression(&from);
    XFAS_CHECK_ALLOCATED(!expression->failed, error);
    XFAS_CHECK_INPUT(from.understood && !*from.at, error, "'%.200s' cannot be evaluated on the device",
                     xfas_formula_text(parsed));
    return XFAS_OK;
}
