#include "multigrid/batch.h"

#include <stdio.h>
#include <string.h>

xfas_status xfas_batch_allocate(const xfas_hierarchy *hierarchy, xfas_step_launcher launch, void *self,
                                xfas_batch *batch)
{
    batch->device = hierarchy->levels->grid.device;
    batch->launch = launch;
    batch->self = self;
    batch->first_level = xfas_max(1, xfas_hierarchy_first_within(hierarchy, batch->device->small_cells));
    return xfas_buffer_create(batch->device, sizeof batch->sent, &batch->buffer);
}

xfas_status xfas_batch_send(xfas_batch *batch, const cl_int *steps, int count, int *first)
{
    size_t bytes = (size_t)count * sizeof *steps;
    for (*first = 1; *first <= batch->sent_count; *first += batch->sent[*first - 1] + 1)
        if (batch->sent[*first - 1] == count && memcmp(batch->sent + *first, steps, bytes) == 0)
            return XFAS_OK;
    if (*first + count > XFAS_SENT_STEPS) {
        XFAS_TRY(xfas_device_wait(batch->device)); /* a list may still be on its way */
        *first = 1;
    }
    cl_int *list = batch->sent + *first - 1;
    list[0] = count;
    memcpy(list + 1, steps, bytes);
    batch->sent_count = *first + count;
    return xfas_buffer_send(batch->device, &batch->buffer, (size_t)(*first - 1) * sizeof *list,
                            sizeof *list + bytes, list);
}

static bool is_small(const xfas_batch *batch, int step)
{
    return XFAS_STEP_LEVEL(step) >= batch->first_level;
}

xfas_status xfas_batch_flush(xfas_batch *batch)
{
    xfas_step_list *waiting = &batch->waiting;
    if (waiting->count == 0)
        return XFAS_OK;
    xfas_status status =
        (is_small(batch, waiting->steps[0]) ? batch->launch.list : batch->launch.fused)(batch->self, waiting);
    waiting->count = 0;
    return status;
}

static bool can_wait(const xfas_batch *batch, int step)
{
    const xfas_step_list *waiting = &batch->waiting;
    int before = waiting->count > 0 ? waiting->steps[0] : step;
    if (waiting->count == XFAS_BATCH_STEPS)
        return false;
    if (is_small(batch, step))
        return is_small(batch, before);
    return XFAS_STEP_LEVEL(step) == XFAS_STEP_LEVEL(before) && batch->launch.fuses &&
           batch->launch.fuses(batch->self, waiting, step);
}

xfas_status xfas_batch_step(xfas_batch *batch, int step)
{
    if (!can_wait(batch, step))
        XFAS_TRY(xfas_batch_flush(batch));
    if (!can_wait(batch, step))
        return batch->launch.step(batch->self, step);
    batch->waiting.steps[batch->waiting.count++] = step;
    return XFAS_OK;
}

xfas_label xfas_label_steps(const int *steps, int count)
{
    static const char *const names[] = {[XFAS_STEP_RELAX] = "relax",
                                        [XFAS_STEP_WRAP] = "wrap",
                                        [XFAS_STEP_CLEAR] = "clear",
                                        [XFAS_STEP_RESTRICT_RESIDUAL] = "restrict",
                                        [XFAS_STEP_CORRECT] = "correct",
                                        [XFAS_STEP_RESTRICT_SOURCE] = "restrict f",
                                        [XFAS_STEP_INTERPOLATE] = "interpolate",
                                        [XFAS_STEP_RESTRICT_SOLUTION] = "restrict p",
                                        [XFAS_STEP_ANCHOR] = "anchor",
                                        [XFAS_STEP_SUBTRACT_ANCHOR] = "subtract anchor",
                                        [XFAS_STEP_ACCEPT] = "accept",
                                        [XFAS_STEP_MEASURE] = "norm"};
    xfas_label label = {""};
    for (int first = 0, end = 0; first < count; first = end) {
        int kind = XFAS_STEP_KIND(steps[first]), repeats = 0;
        for (; end < count && (XFAS_STEP_KIND(steps[end]) == kind || XFAS_STEP_KIND(steps[end]) == XFAS_STEP_WRAP);
             end++)
            repeats += XFAS_STEP_KIND(steps[end]) == kind;
        size_t used = strlen(label.text);
        snprintf(label.text + used, sizeof label.text - used, "%s%s%s%.0d", first ? ", " : "", names[kind],
                 repeats > 1 ? " x" : "", repeats > 1 ? repeats : 0);
    }
    return label;
}
