/* Fields that a kernel in double precision may meet in single precision, with the same layout. */
#ifndef XFAS_NARROW_CL
#define XFAS_NARROW_CL

#include "device/real.cl"

INLINE lanes load_vector(bool is_narrow, global const real *vector, long at)
{
    return XFAS_DOUBLE && is_narrow ? TO_LANES(LOAD_FLOATS((global const float *)vector + at)) : LOAD(vector + at);
}

INLINE void fetch_vector(bool is_narrow, global const real *vector, long at)
{
    FETCH_AHEAD((global const float *)vector + (XFAS_DOUBLE && !is_narrow ? 2 * at : at));
}

INLINE void store_vector(bool is_narrow, global real *vector, long at, lanes value)
{
    if (XFAS_DOUBLE && is_narrow)
        STORE_FLOATS((global float *)vector + at, value);
    else
        STORE(vector + at, value);
}

#endif
