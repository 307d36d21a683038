#include "io/pictures/canvas.h"

#include "base/sizes.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

xfas_status xfas_canvas_create(int width, int height, xfas_canvas *canvas, xfas_error *error)
{
    size_t bytes = (size_t)width * (size_t)height * sizeof(xfas_rgb);
    *canvas = (xfas_canvas){width, height, malloc(bytes)};
    XFAS_CHECK_ALLOCATED(canvas->pixels, error);
    memset(canvas->pixels, 255, bytes);
    return XFAS_OK;
}

static xfas_status put_png(FILE *stream, const void *content, xfas_error *error)
{
    const xfas_canvas *canvas = content;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)canvas->width,
                       .height = (png_uint_32)canvas->height,
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    XFAS_CHECK(png_image_write_to_stdio(&image, stream, 0, canvas->pixels, 0, NULL), error, XFAS_ERROR_FILE,
               "cannot write a picture: %s", image.message);
    return XFAS_OK;
}

xfas_status xfas_canvas_write(const xfas_canvas *canvas, const char *path, xfas_error *error)
{
    return xfas_write_file(path, put_png, canvas, error);
}

void xfas_canvas_fill(xfas_canvas *canvas, int left, int top, int width, int height, xfas_rgb colour)
{
    for (int y = xfas_max(top, 0); y < xfas_min(top + height, canvas->height); y++)
        for (int x = xfas_max(left, 0); x < xfas_min(left + width, canvas->width); x++)
            canvas->pixels[(ptrdiff_t)y * canvas->width + x] = colour;
}

/* Nine rows of five dots for each letter, the last two below the line; a row is one base-32 digit. */
static const char *glyph(char letter)
{
    static const char letters[] = "0123456789abcdefghijklmnopqrstuvwxyz.,+-=|()/_:";
    static const char rows[][10] = {
        "ehjlphe00", "4c4444e00", "eh1248v00", "u11e11u00", "26aiv2200", "vgu11he00", "68guhhe00", "v12488800",
        "ehhehhe00", "ehhf12c00", "00e1fhf00", "ggmphhu00", "00egghe00", "11djhhf00", "00ehvge00", "698s88800",
        "00fhhhf1e", "ggmphhh00", "40c444e00", "2062222ic", "ggikoki00", "c44444e00", "00qllll00", "00mphhh00",
        "00ehhhe00", "00uhhhugg", "00fhhhf11", "00mpggg00", "00fge1u00", "88s889600", "00hhhjd00", "00hhha400",
        "00hhlla00", "00ha4ah00", "00hhhhf1e", "00v248v00", "00000cc00", "00000c480", "044v44000", "000v00000",
        "00v0v0000", "444444444", "248884200", "842224800", "11248gg00", "0000000v0", "0cc0cc000"};
    const char *found = strchr(letters, letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
    return found ? rows[found - letters] : "";
}

void xfas_canvas_text(xfas_canvas *canvas, int x, int top, double anchor, const char *text)
{
    x -= (int)(anchor * (XFAS_LETTER_WIDTH * (double)strlen(text) - 2));
    for (; *text; text++, x += XFAS_LETTER_WIDTH) {
        const char *rows = glyph(*text);
        for (int row = 0; rows[row]; row++) {
            int dots = rows[row] <= '9' ? rows[row] - '0' : rows[row] - 'a' + 10;
            for (int column = 0; column < 5; column++)
                if (dots >> (4 - column) & 1)
                    xfas_canvas_fill(canvas, x + 2 * column, top + 2 * row, 2, 2, XFAS_INK);
        }
    }
}

static unsigned char blend(unsigned char from, unsigned char to, double share)
{
    return (unsigned char)lround(from + share * (to - from));
}

xfas_rgb xfas_scale_colour(double fraction, bool diverging)
{
    enum {
        STOPS = 7
    };
    static const xfas_rgb scales[2][STOPS] = {{{56, 8, 84},
                                               {66, 58, 130},
                                               {48, 104, 142},
                                               {32, 146, 140},
                                               {56, 184, 118},
                                               {146, 214, 66},
                                               {252, 232, 40}},
                                              {{16, 56, 120},
                                               {56, 124, 186},
                                               {156, 198, 224},
                                               {247, 247, 245},
                                               {244, 176, 146},
                                               {204, 82, 66},
                                               {124, 12, 34}}};
    if (isnan(fraction))
        return (xfas_rgb){255, 0, 255};
    double position = fmin(fmax(fraction, 0), 1) * (STOPS - 1);
    int stop = xfas_min((int)position, STOPS - 2);
    xfas_rgb low = scales[diverging][stop], high = scales[diverging][stop + 1];
    double share = position - stop;
    return (xfas_rgb){blend(low.red, high.red, share), blend(low.green, high.green, share),
                      blend(low.blue, high.blue, share)};
}

/* Steps of the golden ratio around the hues never come back to one. */
xfas_rgb xfas_label_colour(int label)
{
    if (label == 0)
        return XFAS_INK;
    double hue = 0.381966 * label, brightness = 150 + 25 * sin(2.1 * label), depth = 60 + 18 * cos(1.3 * label);
    unsigned char parts[3];
    for (int n = 0; n < 3; n++)
        parts[n] = (unsigned char)(brightness + depth * cos(2 * M_PI * (hue - n / 3.0)));
    return (xfas_rgb){parts[0], parts[1], parts[2]};
}
