/* A PNG as an array of its stored samples: x to the right, and y upwards. Transparency is ignored. */
#include "io/arrays/array.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PIXELS 0x1p30

typedef struct {
    const unsigned char *at, *end;
    xfas_error *error;
    unsigned char *samples;
} png_source;

static void on_error(png_structp png, png_const_charp message)
{
    png_source *source = png_get_error_ptr(png);
    xfas_error_set(source->error, "it cannot be read as a PNG: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void read_bytes(png_structp png, png_bytep to, size_t count)
{
    png_source *source = png_get_io_ptr(png);
    if (count > (size_t)(source->end - source->at))
        png_error(png, "the file is truncated");
    memcpy(to, source->at, count);
    source->at += count;
}

/* A palette of greys only saves room, so its entries become those greys. */
static void take_palette(png_structp png, png_infop info, xfas_array *array)
{
    png_colorp entries;
    int count = 0;
    png_get_PLTE(png, info, &entries, &count);
    for (int n = 0; n < count && n < XFAS_LENGTH(array->palette); n++) {
        array->palette[n] = (uint32_t)(entries[n].red << 16 | entries[n].green << 8 | entries[n].blue);
        array->has_palette |= array->palette[n] != entries[n].red * 0x010101U;
    }
    unsigned char *pixels = array->owned;
    array->bits = 8;
    for (size_t n = 0; n < xfas_array_entries(array) && !array->has_palette; n++)
        pixels[n] = (unsigned char)array->palette[pixels[n]];
}

/* A pixel's bytes are one big-endian number, which is widened to the size of an entry. */
static void widen_pixels(const unsigned char *samples, size_t pixel_bytes, xfas_array *array)
{
    unsigned char *end = array->owned;
    for (size_t n = 0; n < xfas_array_entries(array); n++) {
        end += array->item_size;
        memcpy(end - pixel_bytes, samples + n * pixel_bytes, pixel_bytes);
    }
}

static void decode(png_structp png, png_infop info, png_source *source, xfas_array *array)
{
    double file_size = (double)(source->end - source->at);
    png_read_info(png, info);
    size_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if ((double)width * (double)height > MAX_PIXELS)
        png_error(png, "it has more than 2^30 pixels");
    if ((double)png_get_rowbytes(png, info) * (double)height > XFAS_DEFLATE_LIMIT * file_size)
        png_error(png, "the file is truncated");
    int bits = png_get_bit_depth(png, info);
    png_set_packing(png);
    png_set_strip_alpha(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    size_t row_bytes = png_get_rowbytes(png, info);
    bool is_colour = png_get_channels(png, info) == 3;
    *array = (xfas_array){.dimensions = 2,
                          .shape = {(int)width, (int)height, 1},
                          .kind = 'u',
                          .item_size = (is_colour ? 4 : 1) * (bits == 16 ? 2 : 1),
                          .swapped = xfas_host_is_little_endian(),
                          .is_picture = true,
                          .bits = bits,
                          .is_colour = is_colour,
                          .mapping = array->mapping};
    source->samples = calloc(height, row_bytes);
    if (!source->samples || xfas_array_allocate_pages(array, source->error) != XFAS_OK)
        png_error(png, "out of host memory");
    for (size_t row = 0; row < (size_t)passes * height; row++)
        png_read_row(png, source->samples + row % height * row_bytes, NULL);
    widen_pixels(source->samples, row_bytes / width, array);
    if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE)
        take_palette(png, info, array);
}

static xfas_status try_decode(png_structp png, png_infop info, png_source *source, xfas_array *array)
{
    XFAS_CHECK_ALLOCATED(info, source->error);
    if (setjmp(png_jmpbuf(png)))
        return XFAS_ERROR_INPUT;
    png_set_read_fn(png, source, read_bytes);
    decode(png, info, source, array);
    return XFAS_OK;
}

xfas_status xfas_png_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error)
{
    png_source source = {bytes, bytes + size, error, NULL};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &source, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    xfas_status status = try_decode(png, info, &source, array);
    png_destroy_read_struct(&png, &info, NULL);
    free(source.samples);
    return status;
}
