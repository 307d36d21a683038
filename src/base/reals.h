/* Entries of host arrays of either precision. */
#ifndef XFAS_BASE_REALS_H
#define XFAS_BASE_REALS_H

#include <stddef.h>
#include <xfas/device.h>

static inline size_t xfas_size_of(xfas_precision precision)
{
    return precision == XFAS_DOUBLE ? sizeof(double) : sizeof(float);
}

static inline double xfas_real_get(xfas_precision precision, const void *array, size_t index)
{
    return precision == XFAS_DOUBLE ? ((const double *)array)[index] : (double)((const float *)array)[index];
}

static inline void xfas_real_put(xfas_precision precision, void *array, size_t index, double value)
{
    if (precision == XFAS_DOUBLE)
        ((double *)array)[index] = value;
    else
        ((float *)array)[index] = (float)value;
}

#endif
