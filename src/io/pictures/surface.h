/* A level surface of a 3D field as a shaded PNG, seen from the front and a little above, with z up. The fields are
 * read one plane at a time. */
#ifndef XFAS_IO_PICTURES_SURFACE_H
#define XFAS_IO_PICTURES_SURFACE_H

#include "io/pictures/picture.h"

typedef struct {
    const xfas_field *shape; /* the surface is where this equals `level` */
    double level;
    const xfas_field *colour; /* or NULL for a plain surface */
    xfas_picture_style style;
} xfas_surface;

xfas_status xfas_surface_write(const char *path, const xfas_surface *surface, const char *caption,
                               xfas_error *error);

#endif
