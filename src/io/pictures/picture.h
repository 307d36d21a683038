/* Slices as a PNG with axes and a labelled colour bar. */
#ifndef XFAS_IO_PICTURES_PICTURE_H
#define XFAS_IO_PICTURES_PICTURE_H

#include "io/pictures/canvas.h"
#include "io/pictures/slices.h"

typedef struct {
    const char *label;   /* above the colour bar */
    const char *caption; /* above the picture, or NULL */
    xfas_scale scale;
    bool is_smooth;              /* rather than cell by cell */
    const xfas_slices *velocity; /* in 2D, its two components, for streamlines; or NULL */
} xfas_picture_style;

/* In pixels: above a picture, and the width of a colour bar with its numbers. */
enum {
    XFAS_TOP_MARGIN = 64,
    XFAS_BAR_ROOM = 130
};

void xfas_picture_bar(cairo_t *canvas, xfas_picture_style style, int left, int height);

static inline xfas_zero_place xfas_view_zero(const xfas_view *view)
{
    return xfas_view_width(view) > 1            ? XFAS_ZERO_AT_START
           : view->derivation != XFAS_AS_STORED ? XFAS_ZERO_IN_MIDDLE
                                                : XFAS_ZERO_ANYWHERE;
}

xfas_scale xfas_slices_scale(const xfas_slices *slices, xfas_zero_place zero);
xfas_status xfas_picture_draw(const char *path, const xfas_slices *slices, xfas_picture_style style,
                              xfas_error *error);
xfas_status xfas_picture_put(FILE *stream, const xfas_slices *slices, xfas_picture_style style, xfas_error *error);

/* All that the picture of a view needs. */
typedef struct {
    xfas_slices slices[3]; /* the view's; and for streamlines, those of its two components */
    xfas_zero_place zero;
    bool holds_labels;
} xfas_view_slices;

/* They must be released even if this fails. */
xfas_status xfas_view_slices_take(const xfas_view *view, xfas_view_slices *taken, xfas_error *error);
xfas_picture_style xfas_view_slices_style(const xfas_view_slices *taken, const char *label, const char *caption);
void xfas_view_slices_release(xfas_view_slices *taken);

/* A view on a colour scale of its own. A velocity in 2D gets streamlines. */
xfas_status xfas_picture_write(const char *path, const xfas_view *view, const char *label, const char *caption,
                               xfas_error *error);

#endif
