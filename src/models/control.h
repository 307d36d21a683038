/* What every model's steps share: choosing them by their error, and telling when the state has settled.
 *
 * A step's error is the distance of its result from a prediction of one order less, relative to the size of the
 * solution. The error that builds up over a run is proportional to that. */
#ifndef XFAS_MODELS_CONTROL_H
#define XFAS_MODELS_CONTROL_H

#include <stdbool.h>

/* What a model says of the step that it has taken. */
typedef struct {
    double error;     /* scaled so that it should equal the accuracy */
    int order;        /* the error grows as this power of the step */
    double change;    /* the greatest, relative to the size of the solution */
    bool is_roundoff; /* that change is */
    bool is_unstable; /* however small it is, it will grow */
} xfas_step_report;

/* All but `accuracy` are part of a model's state, and start as 0. */
typedef struct {
    double accuracy; /* 0 if steps are not chosen by their error */
    double foreseen; /* a size that inputs in time will give the solution, at the least */

    double step_error;
    double accurate_dt;  /* 0 until a step has been judged */
    double last_part;    /* of the latest step, which is all of it unless it was taken in parts */
    double lacks_trend;  /* the state did not come from the latest step, which therefore says nothing of the next */
    double must_restart; /* what the model derives from its state is to be derived anew */
    double least_seen, greatest_seen; /* of the solution, over the run */
    double start_time, short_steps;

    /* The latest run of steps that hardly changed the solution, and its relative rates of change. */
    double quiet_steps, quiet_time, first_quiet_rate, least_quiet_rate;
    double is_settled;
} xfas_control;

/* What errors and changes are relative to: the present size of the solution, but no less than a small part of the
 * greatest so far. Otherwise a solution that dies away would be followed for ever. */
double xfas_control_size(const xfas_control *control, double present);
/* Notes the range of the solution. */
void xfas_control_see(xfas_control *control, double least, double greatest);

/* Sets `step_error` and `accurate_dt`. Returns whether the step is good enough to keep. */
bool xfas_control_judge(xfas_control *control, const xfas_step_report *report, double dt);

/* After a step that is kept. `own_time` is how long the model may take to answer a disturbance. */
void xfas_control_watch(xfas_control *control, const xfas_step_report *report, double dt, double time,
                        double own_time);
/* Whether steps have been too short, for too long, for the run ever to end. */
bool xfas_control_has_collapsed(const xfas_control *control);

#endif
