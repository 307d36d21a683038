/* The term g(p), which is c times a built-in function or the user's. */
#ifndef XFAS_SCALAR_NONLINEAR_CL
#define XFAS_SCALAR_NONLINEAR_CL

#include "device/real.cl"
#include "multigrid/scalar/form.h"

#define NONLINEAR (XFAS_VARIANT >= XFAS_WITH_BUILT_IN_TERM)

typedef struct {
    lanes value, slope;
} term;

#if XFAS_VARIANT == XFAS_WITH_USERS_TERM

/* The host appends these. */
INLINE real users_value(real p);
INLINE real users_slope(real p);

INLINE term unit_term(int form, lanes p)
{
    union {
        lanes all;
        real lane[XFAS_LANES];
    } in = {p}, value, slope;
    for (int n = 0; n < XFAS_LANES; n++) {
        value.lane[n] = users_value(in.lane[n]);
        slope.lane[n] = users_slope(in.lane[n]);
    }
    return (term){value.all, slope.all};
}

#else

INLINE term unit_term(int form, lanes p)
{
    if (form & XFAS_FORM_CUBIC)
        return (term){p * p * p, 3 * p * p};
    lanes power = exp(form & XFAS_FORM_SINH ? fabs(p) : p);
    if (form & XFAS_FORM_EXPONENTIAL)
        return (term){power, power};
    /* One exp gives sinh and cosh. Below 1/2 their difference would lose digits, and the series is exact. */
    lanes square = p * p, series = (lanes)1, inverse = 1 / power;
    UNROLL
    for (int order = 15; order > 1; order -= 2)
        series = 1 + series * square * ((real)1 / (order * (order - 1)));
    lanes size = (power - inverse) / 2;
    return (term){4 * square < 1 ? p * series : p < 0 ? -size : size, size + inverse};
}

#endif

INLINE term nonlinear_term(int form, lanes c, lanes p)
{
    if (!NONLINEAR)
        return (term){.value = ZERO, .slope = ZERO};
    term unit = unit_term(form, p);
    return (term){.value = c != 0 ? c * unit.value : ZERO, .slope = c != 0 ? c * unit.slope : ZERO};
}

/* One Newton step on an entry's own equation, whose linear part has this diagonal and leaves this residual. A large
 * step is cut back until it lessens the residual, since exp and sinh would overflow on the overshoot. Where the
 * slope is not positive, p stays. */
INLINE lanes newton_step(int form, lanes c, lanes p, lanes diagonal, lanes linear_residual, mask is_unknown)
{
    term g = nonlinear_term(form, c, p);
    lanes residual = linear_residual - g.value, slope = diagonal + g.slope;
    lanes step = slope > 0 ? residual / slope : ZERO;
    mask doubtful = is_unknown & (64 * fabs(step) > fabs(p));
    KEEP_LOOP
    for (int cut = 0; cut < 64 && ANY(doubtful); cut++) {
        lanes change = diagonal * step + (nonlinear_term(form, c, p + step).value - g.value);
        doubtful &= !(fabs(residual - change) <= fabs(residual));
        step = doubtful ? step / 4 : step;
    }
    return step;
}

#endif
