/* Opening bytes in memory with libtiff, whose complaints are kept and never printed. */
#ifndef XFAS_IO_ARRAYS_TIFF_FILE_H
#define XFAS_IO_ARRAYS_TIFF_FILE_H

#include <stddef.h>
#include <tiffio.h>

typedef struct {
    const unsigned char *bytes;
    size_t size;
    uint64_t at;
    char complaint[256]; /* the latest */
    TIFF *tiff;
} xfas_tiff_file;

/* Leaves `tiff` NULL if that fails. The file must be closed either way. */
void xfas_tiff_open(xfas_tiff_file *file);
void xfas_tiff_close(xfas_tiff_file *file);

#endif
