/* A string that grows. After an allocation fails, appends do nothing and `failed` stays set. */
#ifndef XFAS_BASE_TEXT_H
#define XFAS_BASE_TEXT_H

#include "base/error.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *data; /* NULL until the first append; the owner frees it */
    size_t length, capacity;
    bool failed;
} xfas_text;

void xfas_text_append(xfas_text *text, const char *bytes, size_t length);
void xfas_text_print(xfas_text *text, const char *format, ...) XFAS_PRINTF(2, 3);
void xfas_text_print_list(xfas_text *text, const char *format, va_list arguments) XFAS_PRINTF(2, 0);

/* Letter case is ignored for ASCII only, so that the locale has no say. */
bool xfas_same_word(const char *a, const char *b);
bool xfas_contains_word(const char *text, const char *word);

#endif
