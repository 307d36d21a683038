#include "io/pictures/picture.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEFT_MARGIN = 104,
    BOTTOM_MARGIN = 40,
    BAR_GAP = 36,
    BAR_WIDTH = 20,
    LEAST_BAR = 160
};

typedef struct {
    const xfas_slices *slices;
    xfas_picture_style style;
    int height; /* of the colour bar, and of the tallest slice */
    xfas_canvas canvas;
} picture;

static xfas_picture_style with_usable_scale(xfas_picture_style style)
{
    if (style.least < -style.greatest / 8 &&
        style.greatest > -style.least / 8) { /* both signs matter, so centre on 0 */
        style.greatest = fmax(style.greatest, -style.least);
        style.least = -style.greatest;
    }
    if (!(style.least < style.greatest)) {
        style.least = isfinite(style.least) ? style.least : 0;
        style.greatest = style.least + (style.least == 0 ? 1 : fabs(style.least));
    }
    return style;
}

xfas_rgb xfas_picture_colour(xfas_picture_style style, double value)
{
    if (value == XFAS_MASKED)
        return (xfas_rgb){255, 255, 255};
    if (style.shows_labels && isfinite(value))
        return xfas_label_colour((int)value);
    return xfas_scale_colour((value - style.least) / (style.greatest - style.least),
                             style.least == -style.greatest);
}

static void draw_number(xfas_canvas *canvas, int x, int top, double anchor, int digits, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    xfas_canvas_text(canvas, x, top, anchor, text);
}

static void draw_axes(picture *made, const xfas_slice *slice, int left)
{
    const xfas_grid *grid = made->slices->grid;
    int bottom = XFAS_TOP_MARGIN + made->height, top = bottom - slice->height, middle = left + slice->width / 2;
    for (int end = 0; end < 2; end++) {
        draw_number(&made->canvas, left + end * slice->width, bottom + 8, end, 4,
                    xfas_grid_origin(grid, slice->across) + end * xfas_grid_size(grid, slice->across));
        draw_number(&made->canvas, left - 8, end ? top : bottom - XFAS_LETTER_HEIGHT, 1, 4,
                    xfas_grid_origin(grid, slice->up) + end * xfas_grid_size(grid, slice->up));
    }
    xfas_canvas_text(&made->canvas, middle, bottom + 20, 0.5, (char[]){"xyz"[slice->across], 0});
    xfas_canvas_text(&made->canvas, left - 8, (top + bottom - XFAS_LETTER_HEIGHT) / 2, 1,
                     (char[]){"xyz"[slice->up], 0});
    if (made->slices->count == 1)
        return;
    char title[40];
    snprintf(title, sizeof title, "%c = %.3g", "xyz"[slice->normal],
             xfas_grid_position(grid, XFAS_CELLS, slice->normal, xfas_grid_cells(grid, slice->normal) / 2));
    xfas_canvas_text(&made->canvas, middle, top - 24, 0.5, title);
}

static void draw_slice(picture *made, const xfas_slice *slice, int left)
{
    int bottom = XFAS_TOP_MARGIN + made->height;
    xfas_canvas_fill(&made->canvas, left - 1, bottom - slice->height - 1, slice->width + 2, slice->height + 2,
                     XFAS_INK);
    const double *value = made->slices->values + slice->start;
    for (int row = 0; row < slice->rows; row++)
        for (int column = 0; column < slice->columns; column++, value++) {
            int x = column * slice->width / slice->columns, y = (row + 1) * slice->height / slice->rows;
            xfas_canvas_fill(&made->canvas, left + x, bottom - y, (column + 1) * slice->width / slice->columns - x,
                             y - row * slice->height / slice->rows, xfas_picture_colour(made->style, *value));
        }
    draw_axes(made, slice, left);
}

void xfas_picture_bar(xfas_canvas *canvas, xfas_picture_style style, int left, int height)
{
    int last = height - 1;
    double least = style.least, range = style.greatest - least, size = fmax(fabs(least), fabs(style.greatest));
    int digits = (int)fmin(10, 3 + fmax(0, floor(log10(size / range)))); /* enough to tell the ticks apart */
    xfas_canvas_fill(canvas, left - 1, XFAS_TOP_MARGIN - 1, BAR_WIDTH + 2, height + 2, XFAS_INK);
    for (int y = 0; y <= last; y++)
        xfas_canvas_fill(canvas, left, XFAS_TOP_MARGIN + last - y, BAR_WIDTH, 1,
                         xfas_picture_colour(style, least + range * y / last));
    for (int tick = 0; tick <= 4; tick++) {
        int y = XFAS_TOP_MARGIN + last - tick * last / 4;
        xfas_canvas_fill(canvas, left + BAR_WIDTH, y, 6, 1, XFAS_INK);
        draw_number(canvas, left + BAR_WIDTH + 10, y - XFAS_LETTER_HEIGHT / 2, 0, digits, least + range * tick / 4);
    }
    xfas_canvas_text(canvas, left, XFAS_TOP_MARGIN - 32, 0, style.label);
}

xfas_status xfas_picture_draw(const char *path, const xfas_slices *slices, xfas_picture_style style,
                              xfas_error *error)
{
    picture made = {.slices = slices, .style = with_usable_scale(style), .height = LEAST_BAR};
    int edges[4] = {0};
    for (int n = 0; n < slices->count; n++) {
        edges[n + 1] = edges[n] + LEFT_MARGIN + slices->slices[n].width;
        made.height = xfas_max(made.height, slices->slices[n].height);
    }
    int bar = edges[slices->count] + BAR_GAP;
    XFAS_TRY(xfas_canvas_create(bar + (style.shows_labels ? 0 : XFAS_BAR_ROOM),
                                XFAS_TOP_MARGIN + made.height + BOTTOM_MARGIN, &made.canvas, error));
    for (int n = 0; n < slices->count; n++)
        draw_slice(&made, &slices->slices[n], edges[n] + LEFT_MARGIN);
    if (!style.shows_labels)
        xfas_picture_bar(&made.canvas, made.style, bar, made.height);
    if (style.caption)
        xfas_canvas_text(&made.canvas, LEFT_MARGIN, slices->count == 1 ? XFAS_TOP_MARGIN - 32 : 10, 0,
                         style.caption);
    xfas_status status = xfas_canvas_write(&made.canvas, path, error);
    free(made.canvas.pixels);
    return status;
}

xfas_status xfas_picture_write(const char *path, const xfas_view *view, const char *label, const char *caption,
                               xfas_error *error)
{
    xfas_slices slices;
    XFAS_TRY(xfas_slices_create(xfas_view_grid(view), &slices, error));
    xfas_picture_style style = {label, caption, view->components > 1 ? 0 : HUGE_VAL, -HUGE_VAL, view->holds_labels};
    xfas_status status = xfas_slices_take(&slices, view, error);
    xfas_slices_widen(&slices, &style.least, &style.greatest);
    if (status == XFAS_OK)
        status = xfas_picture_draw(path, &slices, style, error);
    free(slices.values);
    return status;
}
