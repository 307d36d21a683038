/* When a run in time steps, writes and ends. */
#ifndef XFAS_RUN_SCHEDULE_H
#define XFAS_RUN_SCHEDULE_H

#include "run/foresight.h"

typedef struct {
    double end, steps, steady; /* infinite, infinite and 0 where there is no such limit */
} run_limits;

typedef struct {
    run_limits limits;
    double dt, cfl;                 /* one of them is 0 */
    double usual_accuracy;          /* the model's default */
    double every, checkpoint_every; /* infinite if not given */
    foresight ahead;
} schedule;

xfas_status xfas_schedule_read(session *run, schedule *plan);
/* Gives the model its accuracy, and its solver a tolerance to match unless the case has one. */
xfas_status xfas_schedule_configure(session *run, schedule *plan, xfas_model *model);

/* Whether the model's clock shows `time`, to within a small part of a step, or more; and whether it shows more. */
bool xfas_schedule_has_reached(const xfas_model *model, double time);
bool xfas_schedule_has_passed(const xfas_model *model, double time);
/* The first multiple of `period` that has not been reached. */
double xfas_schedule_next_multiple(const xfas_model *model, double period);

/* Takes the next step on the way to `target`. That becomes `end` if it is after it, or only just before. */
xfas_status xfas_schedule_step(schedule *plan, xfas_model *model, double end, double *target);

/* "steady" or "finished" once a limit is reached, and NULL before. */
const char *xfas_schedule_ending(schedule *plan, const run_limits *limits, const xfas_model *model);

#endif
