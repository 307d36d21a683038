/* A formula in t, seen ahead of the time loop: where it jumps, and how long a step may be to follow it.
 *
 * Samples in time can miss a short pulse. Bounds over a whole step cannot, so each part of the formula is bounded
 * over the box and the step, and compared with its bounds at single times. A part is measured against its own
 * range, which is why a weak pulse on top of a strong source is found too. */
#ifndef XFAS_CASE_SIGNAL_H
#define XFAS_CASE_SIGNAL_H

#include "case/bounds.h"

typedef struct input_signal input_signal;

/* `box` has x, y and z. The run goes from 0 to `end`, which may be infinite. Destroy it even after a failure. */
xfas_status xfas_signal_create(const formula *parsed, const interval *box, double end, input_signal **created,
                               xfas_error *error);
void xfas_signal_destroy(input_signal *input);

/* Times closer than this are one. */
static inline double xfas_signal_blur(double time)
{
    return 5e-14 * (time < 0 ? -time : time) + 1e-300;
}

bool xfas_signal_jumps_at(input_signal *input, double time);
/* The first jump after `from` and up to `to`; infinite if there is none. */
double xfas_signal_next_jump(input_signal *input, double from, double to);

/* Whether, over a step with no jump in it, each part keeps to a straight line within this share of its range. */
bool xfas_signal_is_resolved(input_signal *input, double from, double dt, double share);
/* The longest such step, up to `dt`. */
double xfas_signal_step(input_signal *input, double from, double dt, double share);

/* Whether it has all but stopped changing for the rest of the run. */
bool xfas_signal_is_calm(input_signal *input, double from);

/* Whether it grows without bound towards some time after the start. */
bool xfas_signal_has_pole(input_signal *input, double *time);

/* When it is strongest, and a time for which it is about that strong. False if it only grows and grows. */
bool xfas_signal_peak(input_signal *input, double *time, double *duration);

#endif
