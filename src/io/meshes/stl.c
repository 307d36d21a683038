/* STL files. A binary one may start with "solid" too, so it is told by its size. */
#include "io/decode.h"
#include "io/meshes/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    TITLE_BYTES = 80,
    HEADER_BYTES = 84,
    FACET_BYTES = 50,
    NORMAL_BYTES = 12
};

static uint32_t little_endian(const unsigned char *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static xfas_status parse_binary(const unsigned char *bytes, xfas_mesh *mesh, xfas_error *error)
{
    mesh->count = little_endian(bytes + TITLE_BYTES);
    mesh->triangles = calloc(mesh->count + 1, sizeof *mesh->triangles);
    XFAS_CHECK_ALLOCATED(mesh->triangles, error);
    for (size_t n = 0; n < mesh->count; n++)
        for (size_t number = 0; number < 9; number++) {
            uint32_t bits = little_endian(bytes + HEADER_BYTES + n * FACET_BYTES + NORMAL_BYTES + 4 * number);
            float value;
            memcpy(&value, &bits, sizeof value);
            mesh->triangles[n].corners[number / 3][number % 3] = (double)value;
        }
    return XFAS_OK;
}

static const char *next_word(char **rest)
{
    *rest += strspn(*rest, " \t\n");
    const char *word = *rest;
    *rest += strcspn(word, " \t\n");
    if (**rest)
        *(*rest)++ = '\0';
    return word;
}

static xfas_status parse_words(char *rest, xfas_text *numbers, xfas_error *error)
{
    size_t facets = 0;
    int corners = 0;
    bool is_open = false;
    for (const char *word; *(word = next_word(&rest));) {
        if (xfas_same_word(word, "solid") || xfas_same_word(word, "endsolid"))
            is_open = xfas_same_word(word, "solid");
        if (xfas_same_word(word, "endloop")) {
            XFAS_CHECK_INPUT(corners == 3, error, "facet %zu has %d vertices, not 3", facets + 1, corners);
            facets++;
            corners = 0;
        }
        bool is_vertex = xfas_same_word(word, "vertex") && strchr("0123456789+-.nNiI", rest[strspn(rest, " \t")]);
        corners += is_vertex;
        for (int axis = 0; axis < 3 && is_vertex; axis++) {
            double value;
            word = next_word(&rest);
            XFAS_CHECK_INPUT(xfas_parse_number(word, &value), error, "facet %zu has '%.40s' in place of a number%s",
                             facets + 1, word,
                             strchr(word, ',') ? "; save it with decimal points"
                             : *word           ? ""
                                               : ", so it is truncated");
            xfas_text_append(numbers, (const char *)&value, sizeof value);
        }
    }
    XFAS_CHECK_INPUT(!is_open && corners == 0, error, "it is truncated after facet %zu", facets);
    XFAS_CHECK_ALLOCATED(!numbers->failed, error);
    return XFAS_OK;
}

static xfas_status parse_text(const unsigned char *bytes, size_t size, xfas_mesh *mesh, xfas_error *error)
{
    xfas_text text = {0}, numbers = {0};
    xfas_status status = xfas_decode_text(bytes, size, &text, error);
    if (status == XFAS_OK)
        status = parse_words(text.data, &numbers, error);
    free(text.data);
    *mesh = (xfas_mesh){(xfas_triangle *)numbers.data, numbers.length / sizeof(xfas_triangle)};
    return status;
}

xfas_status xfas_stl_parse(const unsigned char *bytes, size_t size, xfas_mesh *mesh, xfas_error *error)
{
    double promised =
        size < HEADER_BYTES ? HUGE_VAL : HEADER_BYTES + (double)FACET_BYTES * little_endian(bytes + TITLE_BYTES);
    *mesh = (xfas_mesh){0};
    bool is_binary = promised <= (double)size && (double)size < promised + FACET_BYTES;
    xfas_status status = is_binary ? parse_binary(bytes, mesh, error) : parse_text(bytes, size, mesh, error);
    XFAS_CHECK_INPUT(is_binary || mesh->count > 0 || !isfinite(promised) || !memchr(bytes, 0, size), error,
                     "as a binary STL file its header promises %.0f bytes, but it has %zu", promised, size);
    XFAS_TRY(status);
    XFAS_CHECK_INPUT(mesh->count > 0, error, "it has no facets");
    for (size_t n = 0; n < 9 * mesh->count; n++)
        XFAS_CHECK_INPUT(isfinite(mesh->triangles[n / 9].corners[n / 3 % 3][n % 3]), error,
                         "facet %zu is not finite", n / 9 + 1);
    return XFAS_OK;
}
