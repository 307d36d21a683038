#include "run/statistics.h"

#include <math.h>
#include <string.h>

/* A swing below this share of the size of all columns of its kind is noise, and has no frequency. */
#define LEAST_SWING 1e-4
/* Nor have rises whose gaps differ by more than this share. */
#define MOST_SCATTER 0.25

static bool is_load(const char *name)
{
    return strstr(name, "force_") == name || strstr(name, "torque_") == name;
}

void xfas_statistics_add_latest(const session *run, const xfas_columns *history, json_t *summary)
{
    char line[256] = "";
    for (const xfas_column *column = history->columns;
         column < history->columns + history->count && history->rows > 0; column++) {
        double value = column->values[history->rows - 1];
        if (is_load(column->name) || strstr(column->name, "mean_") == column->name)
            json_object_set_new(summary, column->name, xfas_json_number(value));
        if (is_load(column->name))
            snprintf(line + strlen(line), sizeof line - strlen(line), "%s %s %.6g", *line ? "," : "", column->name,
                     value);
    }
    if (*line)
        xfas_session_say(run, " %s", line);
}

typedef struct {
    const double *times, *values;
    size_t count;
} series;

typedef struct {
    double mean, rms, least, greatest;
} moments;

/* By the trapezoid rule. */
static double mean_of(series samples, double centre, int power)
{
    double sum = 0;
    for (size_t n = 1; n < samples.count; n++)
        sum += (samples.times[n] - samples.times[n - 1]) *
               (pow(samples.values[n] - centre, power) + pow(samples.values[n - 1] - centre, power)) / 2;
    return sum / (samples.times[samples.count - 1] - samples.times[0]);
}

static moments moments_of(series samples)
{
    moments found = {.mean = mean_of(samples, 0, 1), .least = HUGE_VAL, .greatest = -HUGE_VAL};
    found.rms = sqrt(mean_of(samples, found.mean, 2));
    for (size_t n = 0; n < samples.count; n++) {
        found.least = fmin(found.least, samples.values[n]);
        found.greatest = fmax(found.greatest, samples.values[n]);
    }
    return found;
}

/* From the times at which it rises through its mean, after it has been well below. NaN under two whole periods. */
static double frequency_of(series samples, moments found)
{
    double first = 0, latest = 0, shortest = HUGE_VAL, longest = 0;
    int rises = 0;
    bool was_low = false;
    for (size_t n = 1; n < samples.count; n++) {
        double before = samples.values[n - 1] - found.mean, now = samples.values[n] - found.mean;
        was_low |= before < -found.rms / 2;
        if (!was_low || now < 0)
            continue;
        double time = samples.times[n] - (samples.times[n] - samples.times[n - 1]) * now / (now - before);
        shortest = rises > 0 ? fmin(shortest, time - latest) : shortest;
        longest = rises > 0 ? fmax(longest, time - latest) : longest;
        first = rises++ > 0 ? first : time;
        latest = time;
        was_low = false;
    }
    return rises > 2 && shortest >= (1 - MOST_SCATTER) * longest ? (rises - 1) / (latest - first) : (double)NAN;
}

static double greatest_force(const xfas_columns *history)
{
    double size = 0;
    for (const xfas_column *column = history->columns; column < history->columns + history->count; column++)
        size = strstr(column->name, "force_") ? fmax(size, fabs(column->values[history->rows - 1])) : size;
    return size;
}

/* Vortices are shed at the frequency of the force that swings the most, which is the lift. */
void xfas_statistics_add_window(const session *run, const xfas_columns *history, double from, json_t *summary)
{
    const double *times = xfas_columns_find(history, "time");
    size_t first = 0;
    while (first < history->rows && times[first] < from)
        first++;
    if (first + 1 >= history->rows)
        return;
    json_t *window = json_pack("{sf sf}", "from", times[first], "to", times[history->rows - 1]);
    double swing = -1, shedding = (double)NAN;
    for (const xfas_column *column = history->columns; column < history->columns + history->count; column++) {
        if (!is_load(column->name) && !strstr(column->name, "_at_") && !strstr(column->name, "_flux_"))
            continue;
        series samples = {times + first, column->values + first, history->rows - first};
        moments found = moments_of(samples);
        bool is_force = strstr(column->name, "force_");
        double frequency = found.rms > LEAST_SWING * (is_force ? greatest_force(history) : fabs(found.mean))
                               ? frequency_of(samples, found)
                               : (double)NAN;
        json_object_set_new(window, column->name,
                            json_pack("{so so so so so}", "mean", xfas_json_number(found.mean), "rms",
                                      xfas_json_number(found.rms), "least", xfas_json_number(found.least),
                                      "greatest", xfas_json_number(found.greatest), "frequency",
                                      xfas_json_number(frequency)));
        shedding = is_force && found.rms > swing ? frequency : shedding;
        swing = is_force ? fmax(swing, found.rms) : swing;
    }
    if (json_object_size(window) > 2)
        json_object_set(summary, "window", window);
    json_decref(window);
    if (swing >= 0)
        json_object_set_new(summary, "shedding_frequency", xfas_json_number(shedding));
    if (!isnan(shedding))
        xfas_session_say(run, "  the force swings with a frequency of %.5g from t = %.4g on", shedding,
                         times[first]);
}
