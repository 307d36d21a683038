/* A chart as SVG: one computed curve, over published points. */
#ifndef XFAS_IO_PICTURES_PLOT_H
#define XFAS_IO_PICTURES_PLOT_H

#include "io/file.h"

typedef struct {
    char label[128];
    const double *x, *y;
    int count, stride; /* point n is x[n * stride], y[n * stride] */
} xfas_series;

enum {
    XFAS_PLOT_SERIES = 4
};

typedef struct {
    const char *x_label, *y_label;
    char title[128];                      /* may be empty */
    bool logarithmic;                     /* in y */
    xfas_series series[XFAS_PLOT_SERIES]; /* the first is drawn as a line, and sets the range of x */
    int count;
} xfas_plot;

xfas_status xfas_plot_write(const char *path, const xfas_plot *plot, xfas_error *error);

#endif
