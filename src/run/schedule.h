/* When a run in time steps, writes and ends. */
#ifndef XFAS_RUN_SCHEDULE_H
#define XFAS_RUN_SCHEDULE_H

#include "run/session.h"

typedef struct {
    double end, steps, steady; /* infinite, infinite and 0 where there is no such limit */
} run_limits;

typedef struct {
    run_limits limits;
    double dt, cfl;                 /* one of them is 0 */
    double every, checkpoint_every; /* infinite if not given */
} schedule;

xfas_status xfas_schedule_read(session *run, schedule *plan);

/* Whether the model's clock shows `time`, to within a small part of a step, or more. */
bool xfas_schedule_has_reached(const xfas_model *model, double time);
/* The first multiple of `interval` that has not been reached. */
double xfas_schedule_next_multiple(const xfas_model *model, double interval);

/* The next step, on the way to `target`. That becomes `end` if it is after it, or only just before. */
xfas_status xfas_schedule_choose_step(const schedule *plan, xfas_model *model, double end, double *target,
                                      double *dt);

/* "steady" or "finished" once a limit is reached, and NULL before. */
const char *xfas_schedule_ending(const run_limits *limits, const xfas_model *model);

#endif
