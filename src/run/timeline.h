/* A run in time: timeline.c has its loop, and timeline_output.c what it writes and sums up. */
#ifndef XFAS_RUN_TIMELINE_H
#define XFAS_RUN_TIMELINE_H

#include "run/curves.h"
#include "run/doubts.h"
#include "run/driver.h"
#include "run/output/checkpoints.h"
#include "run/output/snapshots.h"
#include "run/points.h"
#include "run/schedule.h"

typedef struct {
    driver base;
    const time_model *kind;
    simulation sim;
    schedule plan;
    curves curves;
    probe_points points;
    step_doubts doubts;
    const char *first_served;         /* the name of that state field */
    double checkpoint_time, saved_at; /* the next by the model's clock, and the latest by the wall's */

    /* With a folder. Only the first rank writes. */
    FILE *history_file;
    xfas_status write_status; /* of the history and the snapshots */
    snapshots shots;
    checkpoints saved;
} timeline;

static inline double timeline_number(const timeline *line, const char *name)
{
    return xfas_model_number(line->sim.model, name);
}

bool xfas_timeline_is_at_output_time(const timeline *line);

/* On the first rank. These two come within the loop, and the others are those of driver_ops. */
xfas_status xfas_timeline_save_and_go_on(driver *self);
xfas_status xfas_timeline_write_or_rescue(driver *self); /* the snapshot that is due */

xfas_status xfas_timeline_begin_output(driver *self);
xfas_status xfas_timeline_save_output(driver *self);
xfas_status xfas_timeline_summarise(driver *self, json_t *summary);
xfas_status xfas_timeline_finish_output(driver *self, report *page);
void xfas_timeline_close_output(driver *self);

#endif
