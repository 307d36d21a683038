/* Warnings about how the steps of a run are going. Each is given once. */
#ifndef XFAS_RUN_DOUBTS_H
#define XFAS_RUN_DOUBTS_H

#include "run/schedule.h"

/* Starts as zeros. */
typedef struct {
    bool told_of_cfl, told_of_error, told_of_rounding, told_of_no_end, told_of_volume;
    int coarse_steps; /* in a row */
} step_doubts;

/* After each step, on every rank. `is_written` says that its state goes into the results. */
xfas_status xfas_doubt_step(const session *run, const schedule *plan, xfas_model *model, bool is_written,
                            step_doubts *doubts);

#endif
