/* A PNG as an array: x to the right, y upwards, 0 for black and 1 for white. */
#include "io/arrays/array.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

/* Deflate cannot do better than this, so a header that claims more is lying. */
#define MAX_COMPRESSION 1032.0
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

/* Samples are taken as they are stored, with no gamma. Colours become Rec. 709 luma; transparency is ignored. */
static double grey_of(const unsigned char *pixel, size_t channels)
{
    double level[3];
    for (size_t c = 0; c < 3; c++)
        level[c] = (pixel[c < channels ? 2 * c : 0] << 8 | pixel[c < channels ? 2 * c + 1 : 1]) / 65535.0;
    return level[1] + 0.2126 * (level[0] - level[1]) + 0.0722 * (level[2] - level[1]);
}

static void decode(png_structp png, png_infop info, png_source *source, xfas_array *array)
{
    double file_size = (double)(source->end - source->at);
    png_read_info(png, info);
    size_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if ((double)width * (double)height > MAX_PIXELS)
        png_error(png, "it has more than 2^30 pixels");
    if ((double)png_get_rowbytes(png, info) * (double)height > MAX_COMPRESSION * file_size)
        png_error(png, "the file is truncated");
    png_set_expand_16(png);
    png_set_strip_alpha(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    size_t channels = png_get_channels(png, info), row_bytes = png_get_rowbytes(png, info);
    source->samples = calloc(height, row_bytes);
    double *values = array->owned = malloc(width * height * sizeof *values);
    if (!source->samples || !values)
        png_error(png, "out of host memory");
    for (size_t row = 0; row < (size_t)passes * height; row++)
        png_read_row(png, source->samples + row % height * row_bytes, NULL);
    for (size_t j = 0; j < height; j++)
        for (size_t i = 0; i < width; i++)
            values[i + width * j] =
                grey_of(source->samples + (height - 1 - j) * row_bytes + 2 * channels * i, channels);
    *array = (xfas_array){.dimensions = 2,
                          .shape = {(int)width, (int)height, 1},
                          .data = array->owned,
                          .strides = {sizeof(double), (int64_t)(width * sizeof(double)), 0},
                          .kind = 'f',
                          .item_size = sizeof(double),
                          .is_picture = true,
                          .mapping = array->mapping,
                          .owned = values};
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
