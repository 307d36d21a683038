/* The two latest checkpoints of a run: saving one, and going on from the newest that is sound. */
#ifndef XFAS_RUN_OUTPUT_CHECKPOINTS_H
#define XFAS_RUN_OUTPUT_CHECKPOINTS_H

#include "run/session.h"

typedef struct {
    session *run;
    xfas_model *model;
    const char *const *fixed_keys; /* the model's own that a resumed run cannot change; NULL, or ends with NULL */
    double step;                   /* that checkpoint.h5 holds; -1 if it holds nothing sound */
    bool keeps_room, has_warned;
    bool has_new_physics, has_new_end; /* since the checkpoint that was loaded */
} checkpoints;

static inline checkpoints xfas_checkpoints_of(session *run, xfas_model *model, const char *const *fixed_keys)
{
    return (checkpoints){.run = run, .model = model, .fixed_keys = fixed_keys, .step = -1};
}

/* Beside the model's state, a checkpoint holds the times of the scheduled snapshots so far, as doubles.
 * The first rank saves, and all load. */
xfas_status xfas_checkpoints_save(checkpoints *saved, const xfas_text *snapshot_times);
xfas_status xfas_checkpoints_load(checkpoints *saved, xfas_text *snapshot_times);

/* Whether the newest one that opens has this field. Returns false if none opens. */
bool xfas_checkpoints_hold(const session *run, const char *field, bool *holds);
/* A number in the case of the same checkpoint, or 0. */
double xfas_checkpoints_setting(const session *run, const char *key);

/* Sets aside as much of the disk as a checkpoint takes, until the next is saved; or warns that it cannot. */
void xfas_checkpoints_keep_room(checkpoints *saved);
void xfas_checkpoints_give_up_room(checkpoints *saved);
/* For a last checkpoint on a full disk: if no room was kept, removes the older of the two. */
void xfas_checkpoints_make_room(checkpoints *saved);

#endif
