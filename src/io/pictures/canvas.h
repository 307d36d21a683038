/* A picture in memory, which Cairo draws on. Row 0 is at the top. */
#ifndef XFAS_IO_PICTURES_CANVAS_H
#define XFAS_IO_PICTURES_CANVAS_H

#include "io/file.h"
#include "io/pictures/scale.h"

#include <cairo.h>
#include <stdint.h>

/* It starts white, with a thin dark pen. The owner calls cairo_destroy, even after a failure. Cairo keeps its own
 * faults until the picture is written. */
xfas_status xfas_canvas_create(int width, int height, cairo_t **canvas, xfas_error *error);
xfas_status xfas_canvas_write(cairo_t *canvas, const char *path, xfas_error *error);
xfas_status xfas_canvas_put(cairo_t *canvas, FILE *stream, xfas_error *error);

/* The middle of the text is at the height y. `anchor` is 0, 0.5 or 1 for text that starts, centres or ends at x. */
void xfas_canvas_text(cairo_t *canvas, double x, double y, double anchor, const char *text);
void xfas_canvas_line(cairo_t *canvas, double x, double y, double right, double down);
void xfas_canvas_colour(cairo_t *canvas, xfas_rgb colour);

static inline uint32_t xfas_pixel_of(xfas_rgb colour)
{
    return 0xff000000U | (uint32_t)colour.red << 16 | (uint32_t)colour.green << 8 | colour.blue;
}

/* Stretches columns x rows of such pixels over a rectangle. A pixel of 0 is clear. */
void xfas_canvas_paint(cairo_t *canvas, uint32_t *pixels, int columns, int rows, cairo_rectangle_t place,
                       bool is_smooth);

#endif
