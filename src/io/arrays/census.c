#include "io/arrays/census.h"

#include "io/decode.h"

#include <math.h>
#include <string.h>

enum {
    BINS = 1024
};

static void list_value(xfas_census *census, double value)
{
    int at = 0;
    while (at < census->count && census->values[at] < value)
        at++;
    if (at == census->count || census->values[at] != value) {
        if (census->count++ == CENSUS_LISTED)
            return;
        size_t moved = (size_t)(census->count - 1 - at) * sizeof(double);
        memmove(census->values + at + 1, census->values + at, moved);
        memmove(census->shares + at + 1, census->shares + at, moved);
        census->values[at] = value;
        census->shares[at] = 0;
    }
    census->shares[at]++;
}

xfas_census xfas_census_take(const xfas_array *array)
{
    xfas_census census = {.least = HUGE_VAL, .greatest = -HUGE_VAL};
    double values[XFAS_RUN_LENGTH];
    for (xfas_array_run run = {0}; xfas_array_next_run(array, &run);) {
        xfas_array_get(array, run.first, (int[]){run.count, 1, 1}, values);
        for (int i = 0; i < run.count; i++) {
            double level = xfas_array_level(array, values[i]);
            census.least = level < census.least ? level : census.least;
            census.greatest = level > census.greatest ? level : census.greatest;
            census.has_colours |= array->is_colour && isnan(level);
            census.has_nan |= isnan(values[i]);
            if (census.count <= CENSUS_LISTED && !isnan(values[i]))
                list_value(&census, values[i]);
        }
    }
    for (int n = 0; n < CENSUS_LISTED; n++)
        census.shares[n] /= (double)xfas_array_entries(array);
    return census;
}

xfas_label xfas_label_stored(const xfas_array *array, double stored)
{
    double level = xfas_array_level(array, stored);
    xfas_label label = xfas_label_number(level);
    for (int digits = 6; array->kind == 'f' && array->item_size == sizeof(float) && digits <= 9; digits++) {
        snprintf(label.text, sizeof label.text, "%.*g", digits, level);
        if (xfas_parse_number(label.text, &stored) && (double)(float)stored == level)
            break;
    }
    if (array->is_colour && isnan(level))
        snprintf(label.text, sizeof label.text, "0x%06x", (unsigned)xfas_array_colour(array, stored));
    if (array->has_palette)
        snprintf(label.text, sizeof label.text, "%.0f or 0x%06x", stored,
                 (unsigned)xfas_array_colour(array, stored));
    return label;
}

xfas_sentence xfas_census_describe(const xfas_array *array, const xfas_census *census)
{
    xfas_sentence all = {""};
    for (int n = 0; n < census->count && census->count <= CENSUS_LISTED; n++)
        snprintf(all.text + strlen(all.text), sizeof all.text - strlen(all.text), "%s%s (%.3g%%)", n ? ", " : "",
                 xfas_label_stored(array, census->values[n]).text, 100 * census->shares[n]);
    if (census->count > CENSUS_LISTED && census->has_colours)
        snprintf(all.text, sizeof all.text,
                 "more than %d colours, as a photograph or a drawing with smoothed edges does", CENSUS_LISTED);
    else if (census->count > CENSUS_LISTED)
        snprintf(all.text, sizeof all.text, "more than %d values, from %.9g to %.9g", CENSUS_LISTED, census->least,
                 census->greatest);
    if (census->has_nan)
        snprintf(all.text + strlen(all.text), sizeof all.text - strlen(all.text), "%sNaN",
                 *all.text ? ", and " : "");
    return all;
}

double xfas_census_threshold(const xfas_array *array, const xfas_census *census, double *share)
{
    double counts[BINS] = {0}, sums[BINS] = {0}, tops[BINS] = {0}, values[XFAS_RUN_LENGTH], count = 0, sum = 0;
    for (xfas_array_run run = {0}; xfas_array_next_run(array, &run);) {
        xfas_array_get(array, run.first, (int[]){run.count, 1, 1}, values);
        for (int i = 0; i < run.count; i++) {
            double level = xfas_array_level(array, values[i]);
            double place = (level - census->least) / (census->greatest - census->least);
            if (!(place >= 0 && place <= 1))
                continue;
            int bin = (int)(place * (BINS - 1));
            tops[bin] = counts[bin]++ > 0 ? fmax(tops[bin], level) : level;
            sums[bin] += place;
            sum += place;
            count++;
        }
    }
    double best = 0, threshold = census->least, dark = 0, dark_sum = 0;
    *share = 0;
    for (int bin = 0; bin < BINS - 1; bin++) {
        dark += counts[bin];
        dark_sum += sums[bin];
        double between = dark * (count - dark) * pow(dark_sum / dark - (sum - dark_sum) / (count - dark), 2);
        if (counts[bin] > 0 && between > best) {
            best = between;
            threshold = tops[bin];
            *share = dark / count;
        }
    }
    return threshold;
}
