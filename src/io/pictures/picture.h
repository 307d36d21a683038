/* Slices as a PNG with axes and a labelled colour bar. */
#ifndef XFAS_IO_PICTURES_PICTURE_H
#define XFAS_IO_PICTURES_PICTURE_H

#include "io/pictures/canvas.h"
#include "io/pictures/slices.h"

typedef struct {
    const char *label;      /* above the colour bar */
    const char *caption;    /* above the picture, or NULL */
    double least, greatest; /* what the colour scale must cover */
    bool shows_labels;      /* each whole number has its own colour, and there is no bar */
} xfas_picture_style;

/* In pixels: above a picture, and the width of a colour bar with its numbers. */
enum {
    XFAS_TOP_MARGIN = 64,
    XFAS_BAR_ROOM = 170
};

xfas_rgb xfas_picture_colour(xfas_picture_style style, double value);
void xfas_picture_bar(xfas_canvas *canvas, xfas_picture_style style, int left, int height);

xfas_status xfas_picture_draw(const char *path, const xfas_slices *slices, xfas_picture_style style,
                              xfas_error *error);

/* A view on a colour scale of its own. */
xfas_status xfas_picture_write(const char *path, const xfas_view *view, const char *label, const char *caption,
                               xfas_error *error);

#endif
