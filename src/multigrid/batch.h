/* Steps on small levels wait here, to run in one launch: a launch each would cost more than their work. Steps on a
 * large level wait too, if the operator can fuse them into one pass through memory.
 * Cycles repeat the same lists of steps, so the device keeps them and is sent only new ones. */
#ifndef XFAS_MULTIGRID_BATCH_H
#define XFAS_MULTIGRID_BATCH_H

#include "base/sizes.h"
#include "multigrid/hierarchy.h"
#include "multigrid/steps.h"

enum {
    XFAS_BATCH_STEPS = 512,
    XFAS_SENT_STEPS = 12 * XFAS_BATCH_STEPS
};

typedef struct {
    int count;
    cl_int steps[XFAS_BATCH_STEPS];
} xfas_step_list;

/* How an operator launches one step of a large level, and a list of steps on small ones. */
typedef struct {
    xfas_status (*step)(void *self, int step);
    xfas_status (*list)(void *self, const xfas_step_list *list);
    /* Both may be NULL. Whether a step can be fused with those before it on its level, of which there may be none;
     * and the launch of such steps. */
    bool (*fuses)(void *self, const xfas_step_list *before, int step);
    xfas_status (*fused)(void *self, const xfas_step_list *list);
} xfas_step_launcher;

typedef struct {
    xfas_device *device;
    xfas_step_launcher launch;
    void *self;
    int first_level; /* that is small; never the finest, whose fields are the caller's */
    xfas_step_list waiting;
    cl_int sent[XFAS_SENT_STEPS]; /* as in `buffer`: each list's count, and then its steps */
    int sent_count;
    xfas_buffer buffer;
} xfas_batch;

/* `batch` starts as zeros. */
xfas_status xfas_batch_allocate(const xfas_hierarchy *hierarchy, xfas_step_launcher launch, void *self,
                                xfas_batch *batch);

/* Launches a step now, or by the next flush. */
xfas_status xfas_batch_step(xfas_batch *batch, int step);
xfas_status xfas_batch_flush(xfas_batch *batch);

/* Puts steps into the batch's buffer, unless they are there, and tells where they start. That is never at 0. */
xfas_status xfas_batch_send(xfas_batch *batch, const cl_int *steps, int count, int *first);

/* Such as "correct, relax x4, norm". Refreshing ghosts is named only on its own. */
xfas_label xfas_label_steps(const int *steps, int count);

#endif
