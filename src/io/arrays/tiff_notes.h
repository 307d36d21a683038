/* What ImageJ, OME and tifffile write into the description of a TIFF's first page. */
#ifndef XFAS_IO_ARRAYS_TIFF_NOTES_H
#define XFAS_IO_ARRAYS_TIFF_NOTES_H

#include <stdbool.h>

typedef struct {
    double pages;       /* or 0 if it does not say */
    int axes;           /* that the pages count along: depth, time and channels are one each */
    bool may_omit_tags; /* so that the pages after the first follow its pixels, with no tags of their own */
    double spacing;     /* between pages, in the unit of the resolution; or 0 */
} xfas_tiff_notes;

/* `samples` is the number in each pixel. */
xfas_tiff_notes xfas_tiff_notes_read(const char *description, int samples);

#endif
