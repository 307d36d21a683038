/* The greys and colours that the stored values of an image stand for. */
#include "io/arrays/array.h"

#include <math.h>

typedef struct {
    double red, green, blue, white;
} samples;

static samples samples_of(const xfas_array *array, double stored)
{
    int bits = array->has_palette ? 8 : array->bits;
    uint64_t white = (UINT64_C(1) << bits) - 1;
    if (!array->has_palette && !array->is_colour)
        return (samples){stored, stored, stored, (double)white};
    uint64_t all = array->has_palette ? array->palette[(uint8_t)stored] : (uint64_t)stored;
    return (samples){(double)(all >> 2 * bits), (double)(all >> bits & white), (double)(all & white),
                     (double)white};
}

int32_t xfas_array_colour(const xfas_array *array, double stored)
{
    if (array->bits == 0 || array->kind != 'u' || (array->bits > 8 && !array->is_colour))
        return -1;
    samples pixel = samples_of(array, stored);
    double scale = 255 / pixel.white;
    return (int32_t)(lround(pixel.red * scale) << 16 | lround(pixel.green * scale) << 8 |
                     lround(pixel.blue * scale));
}

double xfas_array_level(const xfas_array *array, double stored)
{
    if (!array->is_colour)
        return stored;
    samples pixel = samples_of(array, stored);
    return pixel.red == pixel.green && pixel.blue == pixel.green ? pixel.green : (double)NAN;
}

/* Samples are taken as they are stored, with no gamma. Colours become Rec. 709 luma. */
double xfas_array_shade(const xfas_array *array, double stored)
{
    samples pixel = samples_of(array, stored);
    double green = pixel.green / pixel.white;
    return green + 0.2126 * (pixel.red / pixel.white - green) + 0.0722 * (pixel.blue / pixel.white - green);
}
