#include "io/pictures/scale.h"

#include "base/sizes.h"

#include <stdlib.h>

/* This share of the values at each end may be outliers. They are if they reach as far again as all the rest span.
 */
#define OUTLYING_SHARE 0.01
/* But where the rest span less than this part of the whole, those few are all that there is to see. */
#define LEAST_BULK 2e-3

void xfas_spread_add(xfas_spread *spread, const double *values, size_t count, size_t most)
{
    size_t every = (count / most) | 1; /* odd, so as not to follow the rows */
    for (size_t n = 0; n < count; n++) {
        if (!isfinite(values[n]))
            continue;
        spread->least = spread->has_any ? fmin(spread->least, values[n]) : values[n];
        spread->greatest = spread->has_any ? fmax(spread->greatest, values[n]) : values[n];
        spread->has_any = true;
        if (n % every == 0)
            xfas_text_append(&spread->kept, (const char *)&values[n], sizeof values[n]);
    }
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double xfas_spread_quantile(xfas_spread *spread, double share)
{
    size_t count = spread->kept.length / sizeof(double);
    if (count == 0)
        return 0;
    qsort(spread->kept.data, count, sizeof(double), compare);
    return ((const double *)spread->kept.data)[lround(share * (double)(count - 1))];
}

xfas_scale xfas_scale_fit(xfas_spread *spread, xfas_zero_place zero)
{
    bool is_length = zero == XFAS_ZERO_AT_START;
    xfas_scale scale = {.least = is_length ? 0 : spread->least, .greatest = spread->greatest};
    double low = is_length ? 0 : xfas_spread_quantile(spread, OUTLYING_SHARE),
           high = xfas_spread_quantile(spread, 1 - OUTLYING_SHARE);
    double bulk = high - low > LEAST_BULK * (scale.greatest - scale.least) ? high - low : HUGE_VAL;
    scale.low = low - scale.least > bulk ? low : scale.least;
    scale.high = scale.greatest - high > bulk ? high : scale.greatest;
    if (zero == XFAS_ZERO_IN_MIDDLE ||
        (scale.low < -scale.high / 8 && scale.high > -scale.low / 8)) { /* both signs matter */
        scale.high = fmax(scale.high, -scale.low);
        scale.low = -scale.high;
    }
    if (!(scale.high - scale.low > 1e-14 * fabs(scale.high)))
        scale.high = scale.low + (scale.low == 0 ? 1 : fabs(scale.low));
    return scale;
}

static unsigned char blend(unsigned char from, unsigned char to, double share)
{
    return (unsigned char)lround(from + share * (to - from));
}

/* Dark to bright, or blue through white to red. */
static xfas_rgb colour_at(double fraction, bool diverging)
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
static xfas_rgb label_colour(int label)
{
    if (label == 0)
        return (xfas_rgb){32, 32, 32};
    double hue = 0.381966 * label, brightness = 150 + 25 * sin(2.1 * label), depth = 60 + 18 * cos(1.3 * label);
    unsigned char parts[3];
    for (int n = 0; n < 3; n++)
        parts[n] = (unsigned char)(brightness + depth * cos(2 * M_PI * (hue - n / 3.0)));
    return (xfas_rgb){parts[0], parts[1], parts[2]};
}

xfas_rgb xfas_scale_colour(xfas_scale scale, double value)
{
    if (value == XFAS_MASKED)
        return (xfas_rgb){184, 184, 184};
    if (scale.shows_labels && isfinite(value))
        return label_colour((int)value);
    return colour_at((value - scale.low) / (scale.high - scale.low), scale.low == -scale.high);
}

double xfas_round_step(double range, double most_steps)
{
    double rough = range / most_steps, power = pow(10, floor(log10(rough)));
    return power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
}
