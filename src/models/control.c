#include "models/control.h"

#include <math.h>

#define SHARE_OF_PEAK 0.01

/* The next step aims at this share of the accuracy, and one with this multiple of it is not kept. */
#define AIM 0.8
#define EXCESS 3

/* A step is quiet if, at its rate, the solution would change by less than this part of its size in the time that a
 * disturbance needs to die out. After a decay by several powers of e, that time is under a quarter of the run. */
#define QUIET_CHANGE 2e-3
#define DECAY_SHARE 0.25
/* The model's own time may be a far bound, so this many quiet steps do in its place. */
#define LONG_QUIET 1000

#define COLLAPSED_SHARE 1e-9
#define COLLAPSED_STEPS 2000

double xfas_control_size(const xfas_control *control, double present)
{
    return fmax(fmax(present, control->foreseen), SHARE_OF_PEAK * (control->greatest_seen - control->least_seen));
}

void xfas_control_see(xfas_control *control, double least, double greatest)
{
    control->least_seen = fmin(control->least_seen, least);
    control->greatest_seen = fmax(control->greatest_seen, greatest);
}

bool xfas_control_judge(xfas_control *control, const xfas_step_report *report, double dt)
{
    control->step_error = report->error;
    if (control->accuracy == 0)
        return true;
    double factor = pow(AIM * control->accuracy / report->error, 1.0 / report->order);
    control->accurate_dt = dt * fmin(fmax(factor, 0.01), 1e3);
    return report->error <= EXCESS * control->accuracy;
}

/* The state has settled once it has been quiet for the model's own time, and its rate is falling still: a slow
 * drift or a growing mode is quiet too. */
static bool watch_quiet(xfas_control *control, const xfas_step_report *report, double dt, double elapsed,
                        double own_time)
{
    double rate = report->change / dt;
    if (report->is_unstable ||
        !(report->is_roundoff || rate * fmax(own_time, DECAY_SHARE * elapsed) <= QUIET_CHANGE)) {
        control->quiet_steps = control->quiet_time = 0;
        return false;
    }
    if (control->quiet_steps++ == 0)
        control->first_quiet_rate = control->least_quiet_rate = rate;
    control->quiet_time += dt;
    control->first_quiet_rate = fmax(control->first_quiet_rate, rate);
    control->least_quiet_rate = rate == control->first_quiet_rate ? rate : fmin(control->least_quiet_rate, rate);
    bool is_falling = rate <= 0.8 * control->first_quiet_rate && rate <= 1.05 * control->least_quiet_rate;
    return (is_falling || report->is_roundoff) &&
           (control->quiet_time >= own_time || control->quiet_steps >= LONG_QUIET);
}

void xfas_control_watch(xfas_control *control, const xfas_step_report *report, double dt, double time,
                        double own_time)
{
    double elapsed = time - control->start_time;
    control->is_settled = watch_quiet(control, report, dt, elapsed, own_time);
    control->short_steps = dt < COLLAPSED_SHARE * elapsed ? control->short_steps + 1 : 0;
}

bool xfas_control_has_collapsed(const xfas_control *control)
{
    return control->short_steps > COLLAPSED_STEPS;
}
