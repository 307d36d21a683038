#include "run/foresight.h"

#include <float.h>
#include <math.h>

/* A fixed step draws a warning if an input bends by this share of its range within it. */
#define COARSE_SHARE 0.1

static void box_of(const session *run, const field_source *source, interval *box)
{
    for (int axis = 0; axis < 3; axis++) {
        double low = xfas_grid_origin(run->grid, axis), high = low + xfas_grid_size(run->grid, axis);
        box[axis] = axis < xfas_grid_dimensions(run->grid) ? (interval){low, high} : (interval){0, 0};
        if (source->side >= 0 && source->side / 2 == axis)
            box[axis] = source->side % 2 ? (interval){high, high} : (interval){low, low};
    }
}

void xfas_foresight_release(foresight *ahead)
{
    while (ahead->count > 0)
        xfas_signal_destroy(ahead->signals[--ahead->count]);
}

xfas_status xfas_foresight_open(session *run, double end, foresight *ahead)
{
    xfas_foresight_release(ahead);
    ahead->run = run;
    ahead->end = end;
    for (int n = 0; n < run->source_count; n++) {
        const field_source *source = run->sources[n];
        if (!source->drives || !xfas_source_uses_time(source))
            continue;
        interval box[3];
        box_of(run, source, box);
        ahead->sources[ahead->count] = source;
        XFAS_TRY(xfas_session_blame(
            run, source->key,
            xfas_signal_create(source->formula, box, end, &ahead->signals[ahead->count++], run->error)));
    }
    return XFAS_OK;
}

xfas_status xfas_foresight_inform(foresight *ahead, xfas_model *model)
{
    for (int n = 0; n < ahead->count; n++) {
        double time, duration;
        if (xfas_signal_has_pole(ahead->signals[n], &time))
            xfas_session_warn(ahead->run, "%s grows without bound near t = %.6g, so what follows may be far off",
                              ahead->sources[n]->key, time);
        else if (xfas_signal_peak(ahead->signals[n], &time, &duration))
            XFAS_TRY(xfas_model_foresee(model, time, duration));
        ahead->run->error->message[0] = '\0'; /* of a side that is not finite then */
    }
    return XFAS_OK;
}

bool xfas_foresight_jumps_at(foresight *ahead, double time)
{
    for (int n = 0; n < ahead->count; n++)
        if (xfas_signal_jumps_at(ahead->signals[n], time))
            return true;
    return false;
}

double xfas_foresight_next_jump(foresight *ahead, double from, double to)
{
    double first = HUGE_VAL;
    for (int n = 0; n < ahead->count; n++)
        first = fmin(first, xfas_signal_next_jump(ahead->signals[n], from, fmin(first, to)));
    return first;
}

double xfas_foresight_step(foresight *ahead, double from, double dt, double accuracy)
{
    for (int n = 0; n < ahead->count; n++)
        dt = xfas_signal_step(ahead->signals[n], from, dt, fmin(2 * accuracy, 0.01));
    return dt;
}

void xfas_foresight_check_step(foresight *ahead, double from, double dt, bool is_fixed)
{
    const session *run = ahead->run;
    double tick = xfas_device_precision(run->device) == XFAS_SINGLE ? 50 * (double)FLT_EPSILON * from : 0;
    for (int n = 0; n < ahead->count && !ahead->has_warned; n++) {
        const char *key = ahead->sources[n]->key;
        ahead->has_warned = true;
        if (is_fixed && !xfas_signal_is_resolved(ahead->signals[n], from, dt, COARSE_SHARE))
            xfas_session_warn(run,
                              "time.dt is too long to follow %s from t = %.6g, so the answer may be far off. "
                              "Without time.dt, steps follow it",
                              key, from);
        else if (dt < tick && ahead->sources[n]->side < 0 &&
                 !xfas_signal_is_resolved(ahead->signals[n], from, tick, COARSE_SHARE))
            xfas_session_warn(
                run,
                "%s changes faster at t = %.9g than single precision can tell times apart; use double precision",
                key, from);
        else
            ahead->has_warned = false;
    }
}

const char *xfas_foresight_restless_key(foresight *ahead, double from)
{
    for (int n = 0; n < ahead->count; n++)
        if (!xfas_signal_is_calm(ahead->signals[n], from))
            return ahead->sources[n]->key;
    return NULL;
}
