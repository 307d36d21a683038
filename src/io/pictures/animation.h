/* Joining PNG files into one animated PNG, which browsers play. */
#ifndef XFAS_IO_PICTURES_ANIMATION_H
#define XFAS_IO_PICTURES_ANIMATION_H

#include "io/file.h"

/* `pattern` turns an index into the name of a frame beside `path`, as printf does. Frames that are missing, or of
 * another size than the last, are left out. */
xfas_status xfas_animation_write(const char *path, const char *pattern, int count, xfas_error *error);

#endif
