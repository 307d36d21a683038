/* A level surface of a 3D field as a shaded PNG, seen from the front and a little above, with z up. The fields are
 * read one plane at a time. */
#ifndef XFAS_IO_PICTURES_SURFACE_H
#define XFAS_IO_PICTURES_SURFACE_H

#include "io/pictures/picture.h"

typedef struct {
    xfas_view shape; /* the surface is where this equals `level`. Its mask, if any, is drawn as a grey solid */
    double level;
    xfas_view colour; /* with no components for a plain surface */
    xfas_picture_style style;
} xfas_surface;

xfas_status xfas_surface_write(const char *path, const xfas_surface *surface, const char *caption,
                               xfas_error *error);

/* The vortices of a view of Q: a level that few cells pass, coloured by the speed. */
xfas_status xfas_vortices_write(const char *path, const xfas_view *view, const char *caption, xfas_error *error);

#endif
