/* Fitting  R^m - R0^m = k (t - t0)  to a history of the mean radius. */
#ifndef XFAS_RUN_SETUP_GROWTH_LAW_H
#define XFAS_RUN_SETUP_GROWTH_LAW_H

#include "io/pictures/plot.h"

typedef struct {
    double m, k, t0, r0;
} growth_law;

/* Over the points from time `from` on. False if they are too few, or if R grew too little to tell m. */
bool xfas_growth_law_fit(const xfas_series *radius, double from, growth_law *law);

#endif
