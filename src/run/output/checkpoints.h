/* The two latest checkpoints of a run: saving one, and going on from the newest that is sound. */
#ifndef XFAS_RUN_OUTPUT_CHECKPOINTS_H
#define XFAS_RUN_OUTPUT_CHECKPOINTS_H

#include "run/session.h"

typedef struct {
    session *run;
    xfas_model *model;
    const char *const *fixed_keys; /* the model's own that a resumed run cannot change; NULL, or ends with NULL */
    double step;                   /* that checkpoint.h5 holds; -1 if it holds nothing sound */
} checkpoints;

static inline checkpoints xfas_checkpoints_of(session *run, xfas_model *model, const char *const *fixed_keys)
{
    return (checkpoints){.run = run, .model = model, .fixed_keys = fixed_keys, .step = -1};
}

/* Beside the model's state, a checkpoint holds the times of the scheduled snapshots so far, as doubles.
 * The first rank saves, and all load. */
xfas_status xfas_checkpoints_save(checkpoints *saved, const xfas_text *snapshot_times);
xfas_status xfas_checkpoints_load(checkpoints *saved, xfas_text *snapshot_times);

#endif
