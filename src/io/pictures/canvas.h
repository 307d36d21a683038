/* An RGB picture in memory, with rectangles, lettering and colour scales. Row 0 is at the top. */
#ifndef XFAS_IO_PICTURES_CANVAS_H
#define XFAS_IO_PICTURES_CANVAS_H

#include "io/file.h"

typedef struct {
    unsigned char red, green, blue;
} xfas_rgb;

typedef struct {
    int width, height;
    xfas_rgb *pixels;
} xfas_canvas;

enum {
    XFAS_LETTER_WIDTH = 12,
    XFAS_LETTER_HEIGHT = 14
};

#define XFAS_INK ((xfas_rgb){32, 32, 32})

/* Starts white. The owner frees `pixels`. */
xfas_status xfas_canvas_create(int width, int height, xfas_canvas *canvas, xfas_error *error);
xfas_status xfas_canvas_write(const xfas_canvas *canvas, const char *path, xfas_error *error);

/* Whatever falls outside is cut off. */
void xfas_canvas_fill(xfas_canvas *canvas, int left, int top, int width, int height, xfas_rgb colour);

/* `anchor` is 0, 0.5 or 1 for text that starts, centres or ends at x. Capitals are drawn as small letters. */
void xfas_canvas_text(xfas_canvas *canvas, int x, int top, double anchor, const char *text);

/* The colour of `fraction` in [0, 1]: dark to bright, or blue through white to red. NaN is magenta. */
xfas_rgb xfas_scale_colour(double fraction, bool diverging);

/* A colour unlike those of nearby labels; 0 is ink. */
xfas_rgb xfas_label_colour(int label);

#endif
