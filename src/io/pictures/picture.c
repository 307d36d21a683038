#include "io/pictures/picture.h"

#include "base/sizes.h"
#include "io/pictures/streamlines.h"

#include <stdlib.h>

enum {
    LEFT_MARGIN = 96,
    BOTTOM_MARGIN = 56,
    BAR_GAP = 36,
    BAR_WIDTH = 18,
    LEAST_BAR = 160,
    TICK = 5,
    POINT = 14,      /* of the triangle at an end of a bar that clips */
    LOW_SLICE = 330, /* a single one that is lower than this is drawn half as large again */
    SCALE_SAMPLES = 20000
};

typedef struct {
    double low, high;
    double x, y, right, down; /* where `low` is, and how far from there `high` */
    int side;                 /* of the numbers beside an upright ruler: -1 for left and 1 for right */
} ruler;

/* With as many digits as tell one step from the next. */
static void draw_number(cairo_t *canvas, double x, double y, double anchor, double value, double step)
{
    char text[40];
    double digits = floor(log10(fabs(value))) - floor(log10(step)) + 1;
    snprintf(text, sizeof text, "%.*g", (int)fmax(4, fmin(15, digits)), value + 0.0);
    xfas_canvas_text(canvas, x, y, anchor, text);
}

static void draw_ticks(cairo_t *canvas, ruler along)
{
    double range = along.high - along.low,
           step = xfas_round_step(range, fmax(2.5, along.right / 80 - along.down / 48));
    for (int n = 0; n < 20; n++) {
        double value = (ceil(along.low / step - 1e-9) + n) * step, share = (value - along.low) / range;
        if (!(share <= 1 + 1e-9))
            break;
        double x = floor(along.x + share * along.right) + 0.5, y = floor(along.y + share * along.down) + 0.5;
        xfas_canvas_line(canvas, x, y, along.side * TICK, along.side ? 0 : TICK);
        draw_number(canvas, x + along.side * (TICK + 4), y + (along.side ? 0 : 17), (1 - along.side) / 2.0, value,
                    step);
    }
}

static void draw_frame(cairo_t *canvas, cairo_rectangle_t place)
{
    cairo_rectangle(canvas, place.x - 0.5, place.y - 0.5, place.width + 1, place.height + 1);
    cairo_stroke(canvas);
}

static void draw_axes(cairo_t *canvas, const xfas_slices *slices, const xfas_slice *slice, cairo_rectangle_t place)
{
    const xfas_grid *grid = slices->grid;
    double left = xfas_grid_origin(grid, slice->across), low = xfas_grid_origin(grid, slice->up);
    double bottom = place.y + place.height, middle = place.x + place.width / 2;
    draw_frame(canvas, place);
    draw_ticks(canvas,
               (ruler){left, left + xfas_grid_size(grid, slice->across), place.x, bottom, place.width, 0, 0});
    xfas_canvas_text(canvas, middle, bottom + 38, 0.5, (char[]){"xyz"[slice->across], 0});
    if (slices->is_line)
        return;
    draw_ticks(canvas,
               (ruler){low, low + xfas_grid_size(grid, slice->up), place.x - 1, bottom, 0, -place.height, -1});
    xfas_canvas_text(canvas, place.x - LEFT_MARGIN + 20, bottom - place.height / 2, 0,
                     (char[]){"xyz"[slice->up], 0});
    if (slices->count == 1)
        return;
    char title[40];
    snprintf(title, sizeof title, "%c = %.3g", "xyz"[slice->normal],
             xfas_grid_position(grid, XFAS_CELLS, slice->normal, xfas_grid_cells(grid, slice->normal) / 2));
    xfas_canvas_text(canvas, middle, place.y - 14, 0.5, title);
}

static xfas_status draw_slice(cairo_t *canvas, const xfas_slices *slices, const xfas_slice *slice,
                              xfas_picture_style style, cairo_rectangle_t place, xfas_error *error)
{
    uint32_t *pixels = malloc((size_t)slice->columns * (size_t)slice->rows * sizeof *pixels);
    XFAS_CHECK_ALLOCATED(pixels, error);
    const double *value = slices->values + slice->start;
    for (int row = slice->rows - 1; row >= 0; row--)
        for (int column = 0; column < slice->columns; column++)
            pixels[row * slice->columns + column] = xfas_pixel_of(xfas_scale_colour(style.scale, *value++));
    xfas_canvas_paint(canvas, pixels, slice->columns, slice->rows, place, style.is_smooth);
    free(pixels);
    draw_axes(canvas, slices, slice, place);
    return style.velocity ? xfas_streamlines_draw(canvas, style.velocity, place, error) : XFAS_OK;
}

/* A triangle, and the value that lies furthest beyond. `out` is -1 at the top. */
static void mark_clipping(cairo_t *canvas, xfas_scale scale, double left, double y, int out)
{
    char text[40];
    cairo_move_to(canvas, left - 0.5, y);
    cairo_rel_line_to(canvas, (BAR_WIDTH + 1) / 2.0, out * POINT);
    cairo_rel_line_to(canvas, (BAR_WIDTH + 1) / 2.0, -out * POINT);
    cairo_save(canvas);
    xfas_canvas_colour(canvas, xfas_scale_colour(scale, out < 0 ? scale.high : scale.low));
    cairo_fill_preserve(canvas);
    cairo_restore(canvas);
    cairo_stroke(canvas);
    snprintf(text, sizeof text, "to %.3g", out < 0 ? scale.greatest : scale.least);
    xfas_canvas_text(canvas, left + BAR_WIDTH + TICK + 4, y + out * (POINT + 3), 0, text);
}

void xfas_picture_bar(cairo_t *canvas, xfas_picture_style style, int left, int height)
{
    xfas_scale scale = style.scale;
    cairo_rectangle_t place = {left, XFAS_TOP_MARGIN, BAR_WIDTH, height};
    uint32_t pixels[256];
    for (int n = 0; n < XFAS_LENGTH(pixels); n++)
        pixels[n] = xfas_pixel_of(
            xfas_scale_colour(scale, scale.high + (scale.low - scale.high) * n / (XFAS_LENGTH(pixels) - 1)));
    xfas_canvas_paint(canvas, pixels, 1, XFAS_LENGTH(pixels), place, true);
    draw_frame(canvas, place);
    draw_ticks(canvas, (ruler){scale.low, scale.high, left + BAR_WIDTH, place.y + height, 0, -place.height, 1});
    if (scale.greatest > scale.high)
        mark_clipping(canvas, scale, left, place.y, -1);
    if (scale.least < scale.low)
        mark_clipping(canvas, scale, left, place.y + height, 1);
    xfas_canvas_text(canvas, left, XFAS_TOP_MARGIN - 40, 0, style.label);
}

xfas_scale xfas_slices_scale(const xfas_slices *slices, xfas_zero_place zero)
{
    xfas_spread spread = {0};
    xfas_spread_add(&spread, slices->values, slices->samples, SCALE_SAMPLES);
    xfas_scale scale = xfas_scale_fit(&spread, zero);
    free(spread.kept.data);
    return scale;
}

static xfas_status draw(cairo_t **canvas, const xfas_slices *slices, xfas_picture_style style, xfas_error *error)
{
    double zoom = slices->count == 1 && slices->slices->height < LOW_SLICE ? 1.5 : 1;
    cairo_rectangle_t places[3] = {{0}};
    int right = 0, height = LEAST_BAR;
    for (int n = 0; n < slices->count && n < 3; n++) {
        places[n] = (cairo_rectangle_t){right + LEFT_MARGIN, 0, round(zoom * slices->slices[n].width),
                                        round(zoom * slices->slices[n].height)};
        right += LEFT_MARGIN + (int)places[n].width;
        height = xfas_max(height, (int)places[n].height);
    }
    XFAS_TRY(xfas_canvas_create(right + BAR_GAP + (style.scale.shows_labels ? 0 : XFAS_BAR_ROOM),
                                XFAS_TOP_MARGIN + height + BOTTOM_MARGIN, canvas, error));
    for (int n = 0; n < slices->count && n < 3; n++) {
        places[n].y = XFAS_TOP_MARGIN + height - places[n].height;
        XFAS_TRY(draw_slice(*canvas, slices, &slices->slices[n], style, places[n], error));
    }
    if (!style.scale.shows_labels)
        xfas_picture_bar(*canvas, style, right + BAR_GAP, height);
    if (style.caption)
        xfas_canvas_text(*canvas, LEFT_MARGIN, XFAS_TOP_MARGIN - 40, 0, style.caption);
    return XFAS_OK;
}

xfas_status xfas_picture_draw(const char *path, const xfas_slices *slices, xfas_picture_style style,
                              xfas_error *error)
{
    cairo_t *canvas = NULL;
    xfas_status status = draw(&canvas, slices, style, error);
    if (status == XFAS_OK)
        status = xfas_canvas_write(canvas, path, error);
    cairo_destroy(canvas);
    return status;
}

xfas_status xfas_picture_put(FILE *stream, const xfas_slices *slices, xfas_picture_style style, xfas_error *error)
{
    cairo_t *canvas = NULL;
    xfas_status status = draw(&canvas, slices, style, error);
    if (status == XFAS_OK)
        status = xfas_canvas_put(canvas, stream, error);
    cairo_destroy(canvas);
    return status;
}

xfas_status xfas_view_slices_take(const xfas_view *view, xfas_view_slices *taken, xfas_error *error)
{
    bool has_streamlines = view->components == 2 && view->derivation == XFAS_AS_STORED;
    *taken = (xfas_view_slices){.zero = xfas_view_zero(view), .holds_labels = view->holds_labels};
    for (int n = 0; n < (has_streamlines ? 3 : 1); n++) {
        xfas_view part = *view;
        part.components = n == 0 ? view->components : 1;
        part.fields[0] = view->fields[xfas_max(0, n - 1)];
        XFAS_TRY(xfas_slices_create(xfas_view_grid(view), &taken->slices[n], error));
        XFAS_TRY(xfas_slices_take(&taken->slices[n], &part, error));
    }
    return XFAS_OK;
}

xfas_picture_style xfas_view_slices_style(const xfas_view_slices *taken, const char *label, const char *caption)
{
    xfas_picture_style style = {label, caption, xfas_slices_scale(taken->slices, taken->zero), !taken->holds_labels,
                                taken->slices[1].values ? taken->slices + 1 : NULL};
    style.scale.shows_labels = taken->holds_labels;
    return style;
}

void xfas_view_slices_release(xfas_view_slices *taken)
{
    for (int n = 0; n < XFAS_LENGTH(taken->slices); n++)
        free(taken->slices[n].values);
}

xfas_status xfas_picture_write(const char *path, const xfas_view *view, const char *label, const char *caption,
                               xfas_error *error)
{
    xfas_view_slices taken;
    xfas_status status = xfas_view_slices_take(view, &taken, error);
    if (status == XFAS_OK)
        status = xfas_picture_draw(path, taken.slices, xfas_view_slices_style(&taken, label, caption), error);
    xfas_view_slices_release(&taken);
    return status;
}
