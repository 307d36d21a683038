/* A bar chart as SVG. */
#ifndef XFAS_IO_PICTURES_BARS_H
#define XFAS_IO_PICTURES_BARS_H

#include "io/file.h"

typedef struct {
    const char *group; /* bars in a row with the same pointer share a heading */
    char label[160];
    double value; /* positive */
    int colour;
} xfas_bar;

typedef struct {
    const char *title;
    const xfas_bar *bars;
    int count;
} xfas_bars;

xfas_status xfas_bars_write(const char *path, const xfas_bars *chart, xfas_error *error);

#endif
