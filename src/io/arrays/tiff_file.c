#include "io/arrays/tiff_file.h"

#include <stdio.h>
#include <string.h>

static tmsize_t read_bytes(thandle_t handle, void *to, tmsize_t wanted)
{
    xfas_tiff_file *file = handle;
    if (file->at >= file->size || wanted <= 0)
        return 0;
    size_t count = (size_t)wanted < file->size - file->at ? (size_t)wanted : (size_t)(file->size - file->at);
    memcpy(to, file->bytes + file->at, count);
    file->at += count;
    return (tmsize_t)count;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    xfas_tiff_file *file = handle;
    return file->at = offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file->at : file->size);
}

static toff_t size_of(thandle_t handle)
{
    return ((xfas_tiff_file *)handle)->size;
}

static int leave_open(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* A file that is opened for reading is never written, and with "m" never mapped. */
#define CLIENT(file) "TIFF", "rm", file, read_bytes, read_bytes, seek, leave_open, size_of, NULL, NULL

#if TIFFLIB_VERSION >= 20221213 /* 4.5, whose files have handlers of their own */
static int keep_complaint(TIFF *tiff, void *context, const char *module, const char *format, va_list arguments)
{
    xfas_tiff_file *file = context;
    (void)tiff;
    (void)module;
    if (file)
        vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
    return 1;
}

void xfas_tiff_open(xfas_tiff_file *file)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return;
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_complaint, file);
    TIFFOpenOptionsSetWarningHandlerExtR(options, keep_complaint, NULL);
    file->tiff = TIFFClientOpenExt(CLIENT(file), options);
    TIFFOpenOptionsFree(options);
}
#else
void xfas_tiff_open(xfas_tiff_file *file)
{
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    file->tiff = TIFFClientOpen(CLIENT(file));
}
#endif

void xfas_tiff_close(xfas_tiff_file *file)
{
    if (file->tiff)
        TIFFClose(file->tiff);
    file->tiff = NULL;
}
