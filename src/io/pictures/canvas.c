#include "io/pictures/canvas.h"

#include <png.h>
#include <stdlib.h>

#define FONT_SIZE 15

xfas_status xfas_canvas_create(int width, int height, cairo_t **created, xfas_error *error)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *canvas = *created = cairo_create(surface);
    cairo_surface_destroy(surface);
    XFAS_CHECK_ALLOCATED(cairo_status(canvas) == CAIRO_STATUS_SUCCESS, error);
    cairo_set_source_rgb(canvas, 1, 1, 1);
    cairo_paint(canvas);
    xfas_canvas_colour(canvas, (xfas_rgb){32, 32, 32});
    cairo_set_line_width(canvas, 1);
    cairo_select_font_face(canvas, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(canvas, FONT_SIZE);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(canvas, options);
    cairo_font_options_destroy(options);
    return XFAS_OK;
}

/* Through libpng, whose fast setting takes a fraction of the time of Cairo's own writer. */
static xfas_status put_png(FILE *stream, const void *content, xfas_error *error)
{
    cairo_surface_t *surface = (cairo_surface_t *)content;
    int width = cairo_image_surface_get_width(surface), height = cairo_image_surface_get_height(surface);
    xfas_rgb *colours = malloc((size_t)width * (size_t)height * sizeof *colours), *colour = colours;
    XFAS_CHECK_ALLOCATED(colours, error);
    for (int y = 0; y < height; y++) {
        const uint32_t *row = (const uint32_t *)(cairo_image_surface_get_data(surface) +
                                                 (ptrdiff_t)y * cairo_image_surface_get_stride(surface));
        for (int x = 0; x < width; x++)
            *colour++ =
                (xfas_rgb){(unsigned char)(row[x] >> 16), (unsigned char)(row[x] >> 8), (unsigned char)row[x]};
    }
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)width,
                       .height = (png_uint_32)height,
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    bool is_written = png_image_write_to_stdio(&image, stream, 0, colours, 0, NULL);
    free(colours);
    XFAS_CHECK(is_written, error, XFAS_ERROR_FILE, "cannot write a picture: %s", image.message);
    return XFAS_OK;
}

static xfas_status finish_drawing(cairo_t *canvas, const char *name, xfas_error *error)
{
    XFAS_CHECK(cairo_status(canvas) == CAIRO_STATUS_SUCCESS, error, XFAS_ERROR_FILE, "cannot draw %s: %s", name,
               cairo_status_to_string(cairo_status(canvas)));
    cairo_surface_flush(cairo_get_target(canvas));
    return XFAS_OK;
}

xfas_status xfas_canvas_write(cairo_t *canvas, const char *path, xfas_error *error)
{
    XFAS_TRY(finish_drawing(canvas, path, error));
    return xfas_write_file(path, put_png, cairo_get_target(canvas), error);
}

xfas_status xfas_canvas_put(cairo_t *canvas, FILE *stream, xfas_error *error)
{
    XFAS_TRY(finish_drawing(canvas, "a picture", error));
    return put_png(stream, cairo_get_target(canvas), error);
}

void xfas_canvas_text(cairo_t *canvas, double x, double y, double anchor, const char *text)
{
    cairo_text_extents_t extents;
    cairo_text_extents(canvas, text, &extents);
    cairo_move_to(canvas, x - anchor * extents.x_advance, y + 0.36 * FONT_SIZE);
    cairo_show_text(canvas, text);
    cairo_new_path(canvas);
}

void xfas_canvas_line(cairo_t *canvas, double x, double y, double right, double down)
{
    cairo_move_to(canvas, x, y);
    cairo_rel_line_to(canvas, right, down);
    cairo_stroke(canvas);
}

void xfas_canvas_colour(cairo_t *canvas, xfas_rgb colour)
{
    cairo_set_source_rgb(canvas, colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0);
}

void xfas_canvas_paint(cairo_t *canvas, uint32_t *pixels, int columns, int rows, cairo_rectangle_t place,
                       bool is_smooth)
{
    cairo_surface_t *image = cairo_image_surface_create_for_data((unsigned char *)pixels, CAIRO_FORMAT_ARGB32,
                                                                 columns, rows, 4 * columns);
    cairo_save(canvas);
    cairo_translate(canvas, place.x, place.y);
    cairo_scale(canvas, place.width / columns, place.height / rows);
    cairo_set_source_surface(canvas, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(canvas), is_smooth ? CAIRO_FILTER_BILINEAR : CAIRO_FILTER_NEAREST);
    cairo_pattern_set_extend(cairo_get_source(canvas), CAIRO_EXTEND_PAD);
    cairo_rectangle(canvas, 0, 0, columns, rows);
    cairo_fill(canvas);
    cairo_restore(canvas);
    cairo_surface_destroy(image);
}
