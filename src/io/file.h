/* Files and folders.
 * Here, in a run and in the command, a failure that leaves the message empty came from the library, whose device
 * has it. */
#ifndef XFAS_IO_FILE_H
#define XFAS_IO_FILE_H

#include "base/error.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    char text[4096];
} xfas_path;

/* `name` itself if it is absolute or `folder` is empty. A path that is too long comes back empty. */
xfas_path xfas_path_join(const char *folder, const char *name);
xfas_path xfas_path_folder(const char *path);
xfas_path xfas_path_stem(const char *path);       /* the name without folder and ending */
xfas_path xfas_path_unfinished(const char *path); /* the temporary name of xfas_write_file */
bool xfas_path_ends_with(const char *path, const char *ending);
bool xfas_is_file(const char *path);
bool xfas_is_folder(const char *path);
xfas_status xfas_make_folders(const char *path, xfas_error *error);

/* A file's bytes, mapped for reading. */
typedef struct {
    const unsigned char *bytes;
    size_t size;
} xfas_mapping;

xfas_status xfas_map_file(const char *path, xfas_mapping *mapping, xfas_error *error);
void xfas_unmap(xfas_mapping *mapping);

/* Writes a file under a temporary name and renames it once `write` has succeeded and all is flushed, so a
 * reader never sees half a file and a failure leaves the old one. */
typedef xfas_status (*xfas_writer)(FILE *stream, const void *content, xfas_error *error);
xfas_status xfas_write_file(const char *path, xfas_writer write, const void *content, xfas_error *error);
xfas_status xfas_write_text(const char *path, const char *text, xfas_error *error);

#endif
