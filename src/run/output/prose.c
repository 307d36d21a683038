#include "run/output/prose.h"

#include "base/sizes.h"
#include "io/markup.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef struct {
    const char *key, *words;
} phrase;

static const phrase endings[] = {{"converged", "converged"},
                                 {"roundoff", "converged as far as round-off allows"},
                                 {"finished", "reached its end"},
                                 {"steady", "became steady"},
                                 {"interrupted", "was interrupted"},
                                 {"max_cycles", "failed to converge in the cycles allowed"},
                                 {"stalled", "failed, since its solver stalled"},
                                 {"diverged", "blew up"},
                                 {"nonfinite", "failed with values that are not finite"},
                                 {"unsolved", "was not solved"},
                                 {0}};

/* Other keys read well enough as they are, without their underscores. */
static const phrase names[] = {{"error", "error against the exact solution"},
                               {"residual", "last residual"},
                               {"scale", "scale of the residual"},
                               {"iteration_error", "greatest error left by the iteration"},
                               {"removed_mean", "mean taken off the source"},
                               {"pockets", "parts in which nothing fixes p"},
                               {"roundoff_of_fluxes", "round-off of the fluxes"},
                               {"max_divergence", "greatest divergence"},
                               {"published_distance", "greatest distance from"},
                               {"grains", "number of grains"},
                               {"sparse_from", "sparse from the time"},
                               {"dropped", "share of the sum of eta^2 dropped for that"},
                               {"crowding", "greatest eta that has found no slot since"},
                               {"bubbles", "number of bubbles"},
                               {"growth_law", "growth law:"},
                               {"window", "in the window:"},
                               {"rms", "r.m.s."},
                               {"no_path", "along"},
                               {"averaged_time", "time averaged over"},
                               {0}};

/* Within a key. */
static const phrase parts[] = {{"flux_solid", "flux out of the solid"},
                               {"flux_", "flux in through "},
                               {"force_", "force on the solid along "},
                               {"torque_", "torque on the solid about "},
                               {"_at_", " at point "},
                               {"_least", ", least"},
                               {"_greatest", ", greatest"},
                               {"_integral", ", integral"},
                               {"_error", ", estimated error"},
                               {"_", " "},
                               {0}};

static const char *words_for(const phrase *table, const char *key, const char *otherwise)
{
    while (table->key && strcmp(table->key, key) != 0)
        table++;
    return table->key ? table->words : otherwise;
}

static const char *text_of(const json_t *summary, const char *key)
{
    const char *text = json_string_value(json_object_get(summary, key));
    return text ? text : "";
}

static double number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static void put_count(FILE *stream, double count, const char *thing)
{
    fprintf(stream, "%.0f %s%s", count, thing, count == 1 ? "" : "s");
}

static void put_seconds(FILE *stream, double seconds)
{
    if (seconds < 100)
        fprintf(stream, seconds < 1 ? "%.2g s" : "%.3g s", seconds);
    else
        fprintf(stream, seconds < 6000 ? "%.3g minutes" : "%.3g hours", seconds / (seconds < 6000 ? 60 : 3600));
}

static void put_name(FILE *stream, const char *key)
{
    for (key = words_for(names, key, key); *key;) {
        const phrase *part = parts;
        while (part->key && strncmp(key, part->key, strlen(part->key)) != 0)
            part++;
        xfas_put_escaped(stream, part->key ? part->words : (char[]){*key, 0});
        key += part->key ? strlen(part->key) : 1;
    }
}

static void put_value(FILE *stream, const json_t *value)
{
    const char *key, *lead = "";
    json_t *item;
    double number = json_number_value(value);
    if (json_is_number(value))
        fprintf(stream, number == floor(number) && fabs(number) < 1e12 ? "%.0f" : "%.6g", number + 0.0);
    else if (json_is_string(value))
        xfas_put_escaped(stream, json_string_value(value));
    else if (!json_is_array(value) && !json_is_object(value))
        fputs(json_is_null(value) ? "none" : json_is_true(value) ? "yes" : "no", stream);
    for (size_t n = 0; n < json_array_size(value); n++) {
        fputs(n ? " &times; " : "", stream);
        put_value(stream, json_array_get(value, n));
    }
    json_object_foreach ((json_t *)value, key, item) {
        fputs(lead, stream);
        put_name(stream, key);
        fputc(' ', stream);
        put_value(stream, item);
        lead = ", ";
    }
}

static bool has_time(const json_t *summary)
{
    return json_object_get(summary, "time") && !json_object_get(summary, "iterations");
}

void xfas_prose_put_ending(FILE *stream, const json_t *summary)
{
    const char *message = text_of(summary, "message");
    bool is_in_time = has_time(summary);
    fprintf(stream, "<p id=\"ending\"%s>This %s run on ", *message ? " class=\"failed\"" : "",
            text_of(summary, "model"));
    put_value(stream, json_object_get(summary, "cells"));
    fprintf(stream, " cells %s", words_for(endings, text_of(summary, "status"), "failed"));
    if (is_in_time)
        fprintf(stream, " at t = %.6g,", number_of(summary, "time"));
    const char *counted = is_in_time ? "steps" : json_object_get(summary, "iterations") ? "iterations" : "cycles";
    fputs(" after ", stream);
    put_count(stream, number_of(summary, counted), is_in_time ? "step" : *counted == 'i' ? "iteration" : "cycle");
    fputs(*message ? ": " : "", stream);
    xfas_put_escaped(stream, message);
    fputs(".\n<p>", stream);
}

static void put_row(FILE *stream, const char *key, const char *inner_key, const json_t *value)
{
    fputs("<tr><th>", stream);
    put_name(stream, key);
    fputs(!*inner_key                                                                          ? ""
          : strlen(inner_key) == 1 && strchr("xyz", *inner_key) && strcmp(key, "no_path") != 0 ? " along "
                                                                                               : " ",
          stream);
    put_name(stream, inner_key);
    fputs("<td>", stream);
    put_value(stream, value);
    fputs(strstr(key, "permeability") == key && json_is_number(value) ? " (length&sup2;)\n"
          : strstr(key, "frequency") && json_is_number(value)         ? " per unit of time\n"
                                                                      : "\n",
          stream);
}

static void put_effort(FILE *stream, const json_t *summary)
{
    const json_t *seconds = json_object_get(summary, "seconds");
    fputs("<p>The values are in the units of the case, whose cells measure ", stream);
    put_value(stream, json_object_get(summary, "spacing"));
    fputs(". The run took ", stream);
    put_seconds(stream, number_of(seconds, "total"));
    fputs(", of which ", stream);
    put_seconds(stream, number_of(seconds, "compute"));
    fputs(" went on computing, with ", stream);
    put_count(stream, number_of(summary, "cycles"), "multigrid cycle");
    fputs(json_is_true(json_object_get(summary, "pieces"))   ? " on pieces"
          : json_is_true(json_object_get(summary, "krylov")) ? " within conjugate gradients"
          : json_is_true(json_object_get(summary, "mixed"))  ? " of mixed precision"
                                                             : "",
          stream);
    fprintf(stream, ". xfas %s ran it in %s precision, as ", text_of(summary, "version"),
            text_of(summary, "precision"));
    put_count(stream, number_of(summary, "ranks"), "rank");
    fputs(" on ", stream);
    xfas_put_escaped(stream, text_of(summary, "device"));
    fprintf(stream, ", and held at most %s there.\n", xfas_label_bytes(number_of(summary, "device_bytes")).text);
}

/* Of a flux that is 0, or has been so over the window. */
static bool is_sealed(const char *key, const json_t *value)
{
    return strstr(key, "flux_") && json_number_value(value) == 0 && number_of(value, "least") == 0 &&
           number_of(value, "greatest") == 0;
}

void xfas_prose_put_results(FILE *stream, json_t *summary)
{
    static const char told[] =
        " status message model device precision cells device_bytes version ranks spacing steps time cycles "
        "iterations output seconds krylov mixed pieces messages message_bytes ";
    const char *key, *inner_key;
    json_t *value, *inner;
    bool is_in_time = has_time(summary);
    fputs("<table>\n", stream);
    json_object_foreach (summary, key, value) {
        char word[128];
        snprintf(word, sizeof word, " %.100s ", key);
        if (strstr(told, word) || json_is_null(value) || is_sealed(key, value) ||
            (is_in_time && strcmp(key, "residual") == 0))
            continue;
        if (!json_is_object(value))
            put_row(stream, key, "", value);
        json_object_foreach (value, inner_key, inner)
            if (!is_sealed(inner_key, inner))
                put_row(stream, key, inner_key, inner);
    }
    fputs("</table>\n", stream);
    put_effort(stream, summary);
}
