#include "io/pictures/plot.h"

#include "io/markup.h"
#include "io/pictures/scale.h"

#include <math.h>
#include <stddef.h>

enum {
    WIDTH = 480,
    HEIGHT = 340,
    LEFT = 76,
    RIGHT = 464,
    TOP = 22,
    BOTTOM = 296,
    LEGEND_LINE = 18,
    MOST_POINTS = 2000
};

typedef struct {
    double least, greatest, step;
} plot_axis;

static double x_at(const xfas_series *series, int n)
{
    return series->x[(ptrdiff_t)n * series->stride];
}

static double y_at(const xfas_plot *plot, const xfas_series *series, int n)
{
    double y = series->y[(ptrdiff_t)n * series->stride];
    return plot->logarithmic ? log10(y) : y;
}

/* Widens a range to ticks at 1, 2 or 5 times a power of ten. */
static plot_axis round_axis(double least, double greatest, double least_step)
{
    if (!(greatest - least > 1e-9 * fabs(greatest)) || !isfinite(greatest - least)) {
        double middle = isfinite(least) ? least : 0, margin = middle == 0 ? 1 : fabs(middle) / 10;
        least = middle - margin;
        greatest = middle + margin;
    }
    double step = fmax(least_step, xfas_round_step(greatest - least, 6));
    return (plot_axis){floor(least / step + 1e-6) * step, ceil(greatest / step - 1e-6) * step, step};
}

static void find_axes(const xfas_plot *plot, plot_axis *axes)
{
    double least[2] = {HUGE_VAL, HUGE_VAL}, greatest[2] = {-HUGE_VAL, -HUGE_VAL};
    for (const xfas_series *series = plot->series; series < plot->series + plot->count; series++) {
        for (int n = 0; n < series->count; n++) {
            const double point[2] = {x_at(series, n), y_at(plot, series, n)};
            bool shown = series == plot->series || (point[0] >= axes[0].least && point[0] <= axes[0].greatest);
            for (int a = 0; a < 2 && shown && isfinite(point[1]); a++) {
                least[a] = fmin(least[a], point[a]);
                greatest[a] = fmax(greatest[a], point[a]);
            }
        }
        if (series == plot->series)
            axes[0] = round_axis(least[0], greatest[0], 0);
    }
    axes[1] = round_axis(least[1], greatest[1], plot->logarithmic);
}

static double pixel(const plot_axis *axes, int which, double value)
{
    double fraction = (value - axes[which].least) / (axes[which].greatest - axes[which].least);
    return which == 0 ? LEFT + fraction * (RIGHT - LEFT) : BOTTOM - fraction * (BOTTOM - TOP);
}

static void put_axes(FILE *stream, const xfas_plot *plot, const plot_axis *axes)
{
    for (int a = 0; a < 2; a++)
        for (int tick = 0; tick <= 20 && tick < (axes[a].greatest - axes[a].least) / axes[a].step + 0.5; tick++) {
            double value = (round(axes[a].least / axes[a].step) + tick) * axes[a].step + 0.0,
                   at = pixel(axes, a, value);
            char label[32];
            snprintf(label, sizeof label, a == 1 && plot->logarithmic ? "1e%.0f" : "%.6g", value);
            if (a == 0)
                fprintf(stream, "<path d=\"M%.1f %dV%d\" stroke=\"#ddd\"/>\n", at, TOP, BOTTOM);
            else
                fprintf(stream, "<path d=\"M%d %.1fH%d\" stroke=\"#ddd\"/>\n", LEFT, at, RIGHT);
            xfas_put_svg_text(stream, a == 0 ? at : LEFT - 6, a == 0 ? BOTTOM + 16 : at + 4,
                              a == 0 ? "text-anchor=\"middle\"" : "text-anchor=\"end\"", label);
        }
    xfas_put_svg_text(stream, (LEFT + RIGHT) / 2.0, BOTTOM + 36, "text-anchor=\"middle\"", plot->x_label);
    xfas_put_svg_text(stream, -(TOP + BOTTOM) / 2.0, 14, "text-anchor=\"middle\" transform=\"rotate(-90)\"",
                      plot->y_label);
}

static void put_series(FILE *stream, const xfas_plot *plot, const plot_axis *axes, int which)
{
    static const char *const colours[XFAS_PLOT_SERIES] = {"#1860a8", "#c83c28", "#202020", "#208850"};
    if (which >= XFAS_PLOT_SERIES)
        return;
    const xfas_series *series = &plot->series[which];
    fprintf(stream, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"1.6\" d=\"", colours[which]);
    int drawn = 0, every = series->count / MOST_POINTS + 1, radius = 2 + which;
    for (int n = 0; n < series->count; n++) {
        double x = pixel(axes, 0, x_at(series, n)), y = pixel(axes, 1, y_at(plot, series, n));
        if (!isfinite(y) || !(x >= LEFT && x <= RIGHT) || (n % every && n + 1 < series->count))
            continue;
        fprintf(stream, "%c%.1f %.1f", which > 0 || drawn++ == 0 ? 'M' : 'L', x - (which ? radius : 0), y);
        for (int half = 0; half < 2 && which > 0; half++)
            fprintf(stream, "a%d %d 0 0 0 %d 0", radius, radius, half ? -2 * radius : 2 * radius);
    }
    fputs("\"/>\n", stream);
    char attributes[32];
    snprintf(attributes, sizeof attributes, "fill=\"%s\"", colours[which]);
    if (plot->count > 1)
        xfas_put_svg_text(stream, LEFT, HEIGHT + 10 + LEGEND_LINE * which, attributes, series->label);
}

static xfas_status put_plot(FILE *stream, const void *content, xfas_error *error)
{
    (void)error;
    const xfas_plot *plot = content;
    plot_axis axes[2] = {{0}};
    find_axes(plot, axes);
    xfas_put_svg_start(stream, WIDTH, HEIGHT + (plot->count > 1) * plot->count * LEGEND_LINE);
    if (*plot->title)
        xfas_put_svg_text(stream, LEFT, TOP - 8, "", plot->title);
    put_axes(stream, plot, axes);
    for (int which = plot->count - 1; which >= 0; which--)
        put_series(stream, plot, axes, which);
    fputs("</svg>\n", stream);
    return XFAS_OK;
}

xfas_status xfas_plot_write(const char *path, const xfas_plot *plot, xfas_error *error)
{
    return xfas_write_file(path, put_plot, plot, error);
}
