#include "io/arrays/tiff_notes.h"

#include <stdlib.h>
#include <string.h>

static double number_after(const char *text, const char *key, double otherwise)
{
    const char *at = strstr(text, key);
    return at ? strtod(at + strlen(key), NULL) : otherwise;
}

static void add_axis(xfas_tiff_notes *notes, double length)
{
    notes->pages *= length;
    notes->axes += length > 1;
}

/* The last lengths are those of a page, whose samples may stand before or after its rows and columns. */
static xfas_tiff_notes read_shape(const char *list, int samples)
{
    double lengths[32];
    int count = 0;
    for (char *end; count < 32 && (lengths[count] = strtod(list, &end)) > 0; count++)
        list = end + strspn(end, ", ");
    while (count > 0 && lengths[count - 1] == 1)
        count--;
    xfas_tiff_notes notes = {.pages = 1};
    for (int n = 0; n < count - 2 - (samples > 1); n++)
        add_axis(&notes, lengths[n]);
    return notes;
}

xfas_tiff_notes xfas_tiff_notes_read(const char *description, int samples)
{
    static const char shape[] = "\"shape\": [";
    xfas_tiff_notes notes = {.pages = 1};
    if (strncmp(description, "ImageJ=", strlen("ImageJ=")) == 0) {
        add_axis(&notes, number_after(description, "\nchannels=", 1));
        add_axis(&notes, number_after(description, "\nslices=", 1));
        add_axis(&notes, number_after(description, "\nframes=", 1));
        notes.pages = number_after(description, "\nimages=", 1);
        notes.spacing = number_after(description, "\nspacing=", 0);
        notes.may_omit_tags = true;
    } else if (*description == '{' && strstr(description, shape)) {
        notes = read_shape(strstr(description, shape) + strlen(shape), samples);
        notes.may_omit_tags = strstr(description, "\"truncated\": true");
    } else {
        add_axis(&notes, number_after(description, " SizeC=\"", 1) / samples);
        add_axis(&notes, number_after(description, " SizeZ=\"", 1));
        add_axis(&notes, number_after(description, " SizeT=\"", 1));
        notes.pages = 0; /* an OME data set may span several files */
    }
    return notes;
}
