#include "io/pictures/bars.h"

#include "io/markup.h"

#include <math.h>

enum {
    WIDTH = 900,
    LEFT = 480,
    LONGEST = 360,
    LINE = 18,
    TOP = 28
};

static bool starts_group(const xfas_bars *chart, int n)
{
    return n == 0 || chart->bars[n].group != chart->bars[n - 1].group;
}

static xfas_status put_bars(FILE *stream, const void *content, xfas_error *error)
{
    static const char *const colours[] = {"#1860a8", "#c83c28", "#208850", "#d89018",
                                          "#7048a0", "#606060", "#30a0b0"};
    (void)error;
    const xfas_bars *chart = content;
    double greatest = 0;
    int lines = 0, y = TOP;
    for (int n = 0; n < chart->count; n++) {
        greatest = fmax(greatest, chart->bars[n].value);
        lines += 1 + starts_group(chart, n);
    }
    xfas_put_svg_start(stream, WIDTH, TOP + (lines + 1) * LINE);
    xfas_put_svg_text(stream, LEFT, LINE, "font-weight=\"bold\"", chart->title);
    for (int n = 0; n < chart->count; n++) {
        const xfas_bar *bar = &chart->bars[n];
        if (starts_group(chart, n))
            xfas_put_svg_text(stream, 8, y += LINE, "font-weight=\"bold\"", bar->group);
        xfas_put_svg_text(stream, LEFT - 6, y += LINE, "text-anchor=\"end\"", bar->label);
        double length = LONGEST * (bar->value / greatest);
        fprintf(stream, "<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"14\" fill=\"%s\"/>\n", LEFT, y - 11,
                length, colours[bar->colour % XFAS_LENGTH(colours)]);
        char value[32];
        snprintf(value, sizeof value, "%.4g", bar->value);
        xfas_put_svg_text(stream, LEFT + length + 4, y, "", value);
    }
    fputs("</svg>\n", stream);
    return XFAS_OK;
}

xfas_status xfas_bars_write(const char *path, const xfas_bars *chart, xfas_error *error)
{
    return xfas_write_file(path, put_bars, chart, error);
}
