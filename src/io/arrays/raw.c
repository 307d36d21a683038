/* A volume with no header, whose shape and type the user states. x runs fastest. */
#include "base/sizes.h"
#include "base/text.h"
#include "io/arrays/array.h"
#include "io/decode.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EXAMPLE "as in 'raw 400x300x200 uint16', perhaps with 'big-endian' and 'skip BYTES' after that"

static xfas_status parse_shape(const char *word, xfas_array *array, xfas_error *error)
{
    for (char *end = NULL; !end || *end; word = end + 1) {
        long long length = strtoll(word, &end, 10);
        XFAS_CHECK_INPUT(length > 0 && length <= INT_MAX && array->dimensions < 3 && strchr("xX", *end), error,
                         "'raw' must be followed by a shape and a type, " EXAMPLE);
        array->shape[array->dimensions++] = (int)length;
    }
    return XFAS_OK;
}

static xfas_status parse_type(const char *word, xfas_array *array, xfas_error *error)
{
    static const char *const types[] = {"uint8", "uint16", "uint32", "uint64",  "int8",
                                        "int16", "int32",  "int64",  "float32", "float64"};
    for (int n = 0; n < XFAS_LENGTH(types); n++)
        if (xfas_same_word(word, types[n])) {
            array->kind = types[n][0];
            array->item_size = (int)strtol(strpbrk(types[n], "1368"), NULL, 10) / 8;
            return XFAS_OK;
        }
    return XFAS_FAIL(error, XFAS_ERROR_INPUT,
                     "the type of a raw volume is uint8 to uint64, int8 to int64, float32 or float64, not '%.40s'",
                     word);
}

static const char *next_word(char **rest)
{
    *rest += strspn(*rest, " \t");
    char *word = *rest;
    *rest += strcspn(word, " \t");
    if (**rest)
        *(*rest)++ = '\0';
    return word;
}

xfas_status xfas_raw_parse(const unsigned char *bytes, size_t size, const char *layout, xfas_array *array,
                           xfas_error *error)
{
    xfas_path words = xfas_path_join("", layout);
    char *rest = words.text;
    XFAS_TRY(parse_shape(next_word(&rest), array, error));
    XFAS_TRY(parse_type(next_word(&rest), array, error));
    double skipped = 0;
    bool is_big_endian = false;
    for (const char *word; *(word = next_word(&rest));) {
        if (xfas_same_word(word, "big-endian") || xfas_same_word(word, "little-endian"))
            is_big_endian = xfas_same_word(word, "big-endian");
        else
            XFAS_CHECK_INPUT(xfas_same_word(word, "skip") && xfas_parse_number(next_word(&rest), &skipped) &&
                                 skipped >= 0 && skipped == floor(skipped),
                             error, "'%.40s' is out of place: a raw volume is described " EXAMPLE, word);
    }
    XFAS_CHECK_INPUT(skipped + xfas_array_bytes(array) == (double)size, error,
                     "%s entries of %d byte%s need %.0f bytes%s, but it has %zu",
                     xfas_label_shape(array->dimensions, array->shape).text, array->item_size,
                     array->item_size > 1 ? "s" : "", skipped + xfas_array_bytes(array),
                     skipped > 0 ? " with those skipped" : "", size);
    array->data = bytes + (size_t)skipped;
    array->swapped = is_big_endian == xfas_host_is_little_endian();
    for (int axis = 0; axis < 3; axis++)
        array->strides[axis] = axis == 0 ? array->item_size : array->strides[axis - 1] * array->shape[axis - 1];
    return XFAS_OK;
}
