#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(xfas_text *text, size_t more)
{
    if (!text->failed && text->length + more >= text->capacity) {
        size_t capacity = 2 * (text->length + more) + 64;
        char *grown = realloc(text->data, capacity);
        text->failed = !grown;
        if (grown) {
            text->data = grown;
            text->capacity = capacity;
        }
    }
    return !text->failed;
}

void xfas_text_append(xfas_text *text, const char *bytes, size_t length)
{
    if (!reserve(text, length))
        return;
    memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void xfas_text_print_list(xfas_text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    if (length >= 0 && reserve(text, (size_t)length)) {
        vsnprintf(text->data + text->length, (size_t)length + 1, format, again);
        text->length += (size_t)length;
    }
    va_end(again);
}

void xfas_text_print(xfas_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    xfas_text_print_list(text, format, arguments);
    va_end(arguments);
}

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool starts_with_word(const char *text, const char *word)
{
    for (; *word; text++, word++)
        if (lower(*text) != lower(*word))
            return false;
    return true;
}

bool xfas_same_word(const char *a, const char *b)
{
    return strlen(a) == strlen(b) && starts_with_word(a, b);
}

bool xfas_contains_word(const char *text, const char *word)
{
    for (; *text; text++)
        if (starts_with_word(text, word))
            return true;
    return false;
}
