#include "run/setup/growth_law.h"

#include <math.h>
#include <stddef.h>

enum {
    LEAST_POINTS = 10
};

#define LEAST_GROWTH 1.2
#define LEAST_M 0.5
#define GREATEST_M 10

/* For a given m the law is a straight line in R^m. The weights make each residual one of ln R, and give each factor
 * of time the same say. Returns the weighted sum of their squares. */
static double fit_line(const xfas_series *points, growth_law *law)
{
    double w = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0, unit = points->y[0];
    for (ptrdiff_t n = 1; n < points->count; n++) {
        const double *time = points->x + n * points->stride;
        double t = *time - law->t0, power = pow(points->y[n * points->stride] / unit, law->m);
        double weight = (*time - time[-points->stride]) / *time / pow(law->m * power, 2);
        w += weight;
        x += weight * t;
        y += weight * power;
        xx += weight * t * t;
        xy += weight * t * power;
        yy += weight * power * power;
    }
    double slope = (w * xy - x * y) / (w * xx - x * x), start = (y - slope * x) / w;
    law->k = slope * pow(unit, law->m);
    law->r0 = unit * pow(start, 1 / law->m);
    return yy - start * y - slope * xy;
}

bool xfas_growth_law_fit(const xfas_series *radius, double from, growth_law *law)
{
    xfas_series points = *radius;
    for (; points.count > 0 && (points.x[0] < from || !(points.y[0] > 0)); points.count--) {
        points.x += points.stride;
        points.y += points.stride;
    }
    if (points.count < LEAST_POINTS ||
        !(points.y[(ptrdiff_t)(points.count - 1) * points.stride] >= LEAST_GROWTH * points.y[0]))
        return false;
    double bounds[2] = {LEAST_M, GREATEST_M};
    while (bounds[1] - bounds[0] > 1e-4) {
        double third = (bounds[1] - bounds[0]) / 3;
        growth_law low = {.m = bounds[0] + third, .t0 = points.x[0]},
                   high = {.m = bounds[1] - third, .t0 = points.x[0]};
        bool is_lower = fit_line(&points, &low) < fit_line(&points, &high);
        *law = is_lower ? low : high;
        bounds[is_lower] = is_lower ? high.m : low.m;
    }
    return bounds[0] > LEAST_M && bounds[1] < GREATEST_M && isfinite(law->k) && isfinite(law->r0);
}
