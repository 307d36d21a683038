#include "case/map.h"

#include "case/formula.h"
#include "io/arrays/census.h"
#include "io/decode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t,"

static bool parse_colour(const char *text, map_rule *rule)
{
    const char *digits = text + (*text == '#' ? 1 : text[0] == '0' && text[1] == 'x' ? 2 : 0);
    rule->is_colour = digits > text && strlen(digits) == 6 && strspn(digits, "0123456789abcdefABCDEF") == 6;
    rule->low = rule->high = (double)strtol(digits, NULL, 16);
    return rule->is_colour;
}

static bool parse_end(const char *text, double if_open, double *end)
{
    *end = if_open;
    return !*text || (xfas_parse_number(text, end) && !isnan(*end));
}

static bool parse_range(char *text, map_rule *rule)
{
    char *dots = strstr(text, "..");
    if (dots)
        *dots = '\0';
    return (dots || *text) && parse_end(text, -HUGE_VAL, &rule->low) &&
           parse_end(dots ? dots + 2 : text, HUGE_VAL, &rule->high) && rule->low <= rule->high;
}

static xfas_status parse_rule(const char *item, bool has_numbers, map_rule *rule, xfas_error *error)
{
    xfas_path copy = xfas_path_join("", item);
    char *colon = strchr(copy.text, ':');
    *rule = (map_rule){.number = 1};
    if (colon)
        *colon = '\0';
    XFAS_CHECK_INPUT(
        (colon && colon[1]) == has_numbers && (parse_colour(copy.text, rule) || parse_range(copy.text, rule)),
        error, "'%.100s' is not a stored value, a range or a colour%s", item,
        has_numbers ? " and its number, as in 85:0.1, 0..89:1 or 0xff0000:1" : ", as in 85, 0..89 or 0xff0000");
    return has_numbers ? xfas_formula_constant(colon + 1, &rule->number, error) : XFAS_OK;
}

/* Two ranges may share an end, which then belongs to the first. */
static bool conflict(const map_rule *a, const map_rule *b)
{
    double shared = fmin(a->high, b->high) - fmax(a->low, b->low);
    return a->is_colour == b->is_colour && a->number != b->number &&
           (shared > 0 || (shared == 0 && (a->low == a->high || b->low == b->high)));
}

xfas_status xfas_map_parse(const char *text, bool has_numbers, value_map *map, xfas_error *error)
{
    map->count = 0;
    for (size_t length; *(text += strspn(text, SEPARATORS)); text += length) {
        char item[400];
        length = strcspn(text, SEPARATORS);
        XFAS_CHECK_INPUT(length < sizeof item && map->count < MAP_MAX_RULES, error,
                         "a map may have up to %d items, of under %zu characters each", MAP_MAX_RULES, sizeof item);
        snprintf(item, sizeof item, "%.*s", (int)length, text);
        map_rule *rule = &map->rules[map->count++];
        XFAS_TRY(parse_rule(item, has_numbers, rule, error));
        for (const map_rule *earlier = map->rules; earlier < rule; earlier++)
            XFAS_CHECK_INPUT(!conflict(earlier, rule), error,
                             "'%s' covers values that item %d has given another number", item,
                             (int)(earlier - map->rules) + 1);
    }
    XFAS_CHECK_INPUT(map->count > 0, error,
                     "the map is empty; in a case file # starts a comment, so write a colour as 0xff0000");
    return XFAS_OK;
}

void xfas_map_echo(const char *text, xfas_text *echo)
{
    for (; *text; text++)
        xfas_text_append(echo, *text == '#' ? "0x" : text, *text == '#' ? 2 : 1);
}

/* An end such as 0.1 means the number that the array would store for it. */
static double as_stored(const xfas_array *array, double end)
{
    return array->kind == 'f' && array->item_size == sizeof(float) && fabs(end) < 1e38 ? (double)(float)end : end;
}

static uint8_t class_of(const value_map *map, const xfas_array *array, double stored)
{
    double level = xfas_array_level(array, stored);
    for (const map_rule *rule = map->rules; rule < map->rules + map->count; rule++)
        if (rule->is_colour ? xfas_array_colour(array, stored) == rule->low
                            : level >= as_stored(array, rule->low) && level <= as_stored(array, rule->high))
            return (uint8_t)(rule - map->rules);
    return MAP_UNCOVERED;
}

typedef struct {
    const value_map *map;
    const xfas_array *array;
    uint8_t of_byte[256]; /* where an entry is one */
} classifier;

static void classify_run(const classifier *job, const int *first, int count, uint8_t *classes)
{
    const xfas_array *array = job->array;
    if (array->item_size == 1) {
        const unsigned char *item = array->data + first[0] * array->strides[0] + first[1] * array->strides[1] +
                                    first[2] * array->strides[2];
        for (int64_t i = 0, stride = array->strides[0]; i < count; i++)
            classes[i] = job->of_byte[item[i * stride]];
        return;
    }
    double values[XFAS_RUN_LENGTH];
    xfas_array_get(array, first, (int[]){count, 1, 1}, values);
    for (int i = 0; i < count; i++)
        classes[i] = i > 0 && values[i] == values[i - 1] ? classes[i - 1] : class_of(job->map, array, values[i]);
}

/* Four tallies, so that a run of one class does not wait on one counter. */
static void count_classes(const uint8_t *classes, size_t entries, int64_t *counts)
{
    int64_t tallies[4][256] = {{0}};
    for (size_t n = 0; n < entries; n++)
        tallies[n % 4][classes[n]]++;
    for (int n = 0; n < 256; n++)
        counts[n] = tallies[0][n] + tallies[1][n] + tallies[2][n] + tallies[3][n];
}

xfas_status xfas_map_classify(const value_map *map, const xfas_array *array, xfas_array *classes, int64_t *counts,
                              xfas_error *error)
{
    const int *shape = array->shape;
    uint8_t *bytes = calloc(xfas_array_entries(array), 1);
    *classes = (xfas_array){.dimensions = array->dimensions,
                            .shape = {shape[0], shape[1], shape[2]},
                            .data = bytes,
                            .strides = {1, shape[0], (int64_t)shape[0] * shape[1]},
                            .kind = 'u',
                            .item_size = 1,
                            .is_table = array->is_table,
                            .spacing = {array->spacing[0], array->spacing[1], array->spacing[2]},
                            .doubt = array->doubt,
                            .lists_points = array->lists_points,
                            .owned = bytes};
    XFAS_CHECK_ALLOCATED(bytes, error);
    classifier job = {.map = map, .array = array};
    for (int byte = 0; byte < 256 && array->item_size == 1; byte++)
        job.of_byte[byte] = class_of(map, array,
                                     array->kind == 'i'   ? (int8_t)byte
                                     : array->kind == 'b' ? byte > 0
                                                          : byte);
    for (xfas_array_run run = {0}; xfas_array_next_run(array, &run);)
        classify_run(&job, run.first, run.count,
                     bytes + run.first[0] + run.first[1] * classes->strides[1] +
                         run.first[2] * classes->strides[2]);
    count_classes(bytes, xfas_array_entries(array), counts);
    return XFAS_OK;
}

xfas_status xfas_map_refuse(const xfas_array *array, const xfas_array *classes, xfas_error *error)
{
    int64_t at = (const uint8_t *)memchr(classes->data, MAP_UNCOVERED, xfas_array_entries(classes)) - classes->data;
    const int index[] = {(int)(at % classes->strides[1]), (int)(at % classes->strides[2] / classes->strides[1]),
                         (int)(at / classes->strides[2])};
    double stored;
    xfas_array_get(array, index, (int[]){1, 1, 1}, &stored);
    xfas_census census = xfas_census_take(array);
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "the value %s at index %s is not covered. The array holds %s",
                     xfas_label_stored(array, stored).text, xfas_label_index(array->dimensions, index).text,
                     xfas_census_describe(array, &census).text);
}
