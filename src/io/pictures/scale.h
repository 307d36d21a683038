/* Colour scales, and the round numbers that mark scales and axes. */
#ifndef XFAS_IO_PICTURES_SCALE_H
#define XFAS_IO_PICTURES_SCALE_H

#include "base/text.h"

#include <math.h>

/* A sample that is not to be shown. */
#define XFAS_MASKED (-HUGE_VAL)

typedef struct {
    unsigned char red, green, blue;
} xfas_rgb;

typedef struct {
    double low, high;       /* the ends of the colours. If they are opposite, the middle is white */
    double least, greatest; /* of the values, which may lie beyond those */
    bool shows_labels;      /* each whole number has its own colour instead */
} xfas_scale;

/* Values to fit a scale to. Starts as zeros; the owner frees `kept.data`. */
typedef struct {
    xfas_text kept; /* doubles */
    bool has_any;
    double least, greatest;
} xfas_spread;

/* Of the finite values, it keeps about `most`, evenly chosen. */
void xfas_spread_add(xfas_spread *spread, const double *values, size_t count, size_t most);
/* The value that this share of them lie below; 0 if there are none. */
double xfas_spread_quantile(xfas_spread *spread, double share);

/* Where a scale has 0. */
typedef enum {
    XFAS_ZERO_ANYWHERE,
    XFAS_ZERO_AT_START,
    XFAS_ZERO_IN_MIDDLE
} xfas_zero_place;

/* Covers all the values but a few that lie far beyond the rest. */
xfas_scale xfas_scale_fit(xfas_spread *spread, xfas_zero_place zero);

/* NaN is magenta, and XFAS_MASKED grey. */
xfas_rgb xfas_scale_colour(xfas_scale scale, double value);

/* 1, 2 or 5 times a power of ten, such that the range has at most this many. */
double xfas_round_step(double range, double most_steps);

#endif
