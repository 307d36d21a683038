#include "io/decode.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const unsigned char *at, *end;
    int unit; /* bytes per code unit */
    bool big_endian;
} decoder;

/* Without a mark, the zero bytes of the first character tell the width. */
static decoder detect_encoding(const unsigned char *bytes, size_t size)
{
    decoder from = {bytes, bytes + size, 1, false};
    if (size >= 4 && ((!bytes[2] && !bytes[3]) || (!bytes[0] && !bytes[1]))) {
        from.unit = 4;
        from.big_endian = !bytes[0];
    } else if (size >= 2 && (!bytes[0] || !bytes[1] || bytes[0] + bytes[1] == 0xff + 0xfe)) {
        from.unit = 2;
        from.big_endian = !bytes[0] || bytes[0] == 0xfe;
    }
    return from;
}

static uint32_t next_unit(decoder *from)
{
    uint32_t unit = 0;
    for (int i = 0; i < from->unit && from->at < from->end; i++)
        unit |= (uint32_t)*from->at++ << 8 * (from->big_endian ? from->unit - 1 - i : i);
    return unit;
}

static uint32_t next_character(decoder *from)
{
    uint32_t first = next_unit(from);
    if (from->unit == 2 && first >= 0xd800 && first < 0xdc00)
        return 0x10000 + ((first - 0xd800) << 10) + (next_unit(from) & 0x3ff);
    int more = from->unit > 1 || first < 0xc2 || first > 0xf4 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    if (more == 0 || from->end - from->at < more)
        return first;
    uint32_t character = first & (0x3fU >> more);
    for (int i = 0; i < more; i++) {
        if ((from->at[i] & 0xc0) != 0x80)
            return first;
        character = character << 6 | (from->at[i] & 0x3fU);
    }
    from->at += more;
    return character;
}

static uint32_t plain_form(uint32_t character)
{
    switch (character) {
    case 0xa0:
    case 0x2009:
    case 0x202f:
        return ' ';
    case 0x2212:
        return '-';
    case 0x201c:
    case 0x201d:
        return '"';
    default:
        return character > 0x10ffff || (character >= 0xd800 && character < 0xe000) ? 0xfffd : character;
    }
}

static void append_character(xfas_text *text, uint32_t character)
{
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    char bytes[4] = {(char)(more ? (0xff80U >> more) | character >> 6 * more : character)};
    for (int i = 1; i <= more; i++)
        bytes[i] = (char)(0x80 | (character >> 6 * (more - i) & 0x3f));
    xfas_text_append(text, bytes, (size_t)more + 1);
}

xfas_status xfas_decode_text(const unsigned char *bytes, size_t size, xfas_text *text, xfas_error *error)
{
    decoder from = detect_encoding(bytes, size);
    xfas_text_append(text, "", 0);
    for (uint32_t previous = 0; from.at < from.end;) {
        uint32_t character = plain_form(next_character(&from));
        XFAS_CHECK_INPUT(character != 0, error, "it holds binary data, not text");
        bool dropped = character == 0xfeff || character == 0x1a || (character == '\n' && previous == '\r');
        if (!dropped)
            append_character(text, character == '\r' ? '\n' : character);
        previous = character;
    }
    XFAS_CHECK_ALLOCATED(!text->failed, error);
    return XFAS_OK;
}

char *xfas_trim(char *text)
{
    text += strspn(text, " \t\n");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t\n", text[length - 1]))
        text[--length] = '\0';
    return text;
}

char *xfas_unquote(char *text)
{
    text = xfas_trim(text);
    char *closing = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    if (!closing || closing[1])
        return text;
    *closing = '\0';
    return xfas_trim(text + 1);
}

bool xfas_parse_number(const char *text, double *value)
{
    char copy[400], *end;
    if (strlen(text) >= sizeof copy || strpbrk(text, "xX("))
        return false;
    memcpy(copy, text, strlen(text) + 1);
    char *exponent = strpbrk(copy, "dD");
    if (exponent)
        *exponent = 'e';
    *value = strtod(copy, &end); /* the command and every call of a run work in the C locale */
    return end != copy && !*end;
}

xfas_label xfas_label_number(double value)
{
    xfas_label label;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(label.text, sizeof label.text, "%.*g", digits, value);
        if (strtod(label.text, NULL) == value)
            break;
    }
    return label;
}
