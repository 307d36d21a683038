/* What the time loop knows in advance of the sources, forces and sides that depend on t. */
#ifndef XFAS_RUN_FORESIGHT_H
#define XFAS_RUN_FORESIGHT_H

#include "case/signal.h"
#include "run/session.h"

/* Starts as zeros. */
typedef struct {
    session *run;
    input_signal *signals[SESSION_MAX_SOURCES];
    const field_source *sources[SESSION_MAX_SOURCES];
    int count;
    double end; /* that they were surveyed to */
    bool has_warned;
} foresight;

/* Surveys them, in place of any earlier survey. */
xfas_status xfas_foresight_open(session *run, double end, foresight *ahead);
void xfas_foresight_release(foresight *ahead);
/* Tells a model that has just started how strong they will be. */
xfas_status xfas_foresight_inform(foresight *ahead, xfas_model *model);

bool xfas_foresight_jumps_at(foresight *ahead, double time);
double xfas_foresight_next_jump(foresight *ahead, double from, double to); /* infinite if there is none */
/* The longest step up to `dt` that follows them to this accuracy. */
double xfas_foresight_step(foresight *ahead, double from, double dt, double accuracy);
/* Warns, once, of a step that cannot follow them. */
void xfas_foresight_check_step(foresight *ahead, double from, double dt, bool is_fixed);

/* The key of one that has not stopped changing by this time, or NULL. */
const char *xfas_foresight_restless_key(foresight *ahead, double from);

#endif
