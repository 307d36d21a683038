/* Evenly spaced streamlines of a 2D velocity, over a picture. */
#ifndef XFAS_IO_PICTURES_STREAMLINES_H
#define XFAS_IO_PICTURES_STREAMLINES_H

#include "io/pictures/canvas.h"
#include "io/pictures/slices.h"

/* `velocity` has the slices of its two components, and `place` is where they are drawn. */
xfas_status xfas_streamlines_draw(cairo_t *canvas, const xfas_slices *velocity, cairo_rectangle_t place,
                                  xfas_error *error);

#endif
