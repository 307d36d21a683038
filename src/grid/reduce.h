/* The one door for sums and maxima over the grid. */
#ifndef XFAS_GRID_REDUCE_H
#define XFAS_GRID_REDUCE_H

#include "device/launch.h"
#include "grid/layout.h"

typedef struct {
    double sum[2], max[4];
} xfas_totals;

/* Runs a kernel built on cl/grid/reduce.cl over `box`, and waits for it and for the other ranks. Its first argument
 * is XFAS_RESULTS. If a sum is NaN, so are the maxima. */
xfas_status xfas_reduce(xfas_program *program, const char *name, xfas_box box, xfas_args args, xfas_totals *totals);
/* The same over any work, for a kernel that leaves `count` totals, which is 1 or 2. */
xfas_status xfas_reduce_work(xfas_program *program, const char *name, xfas_work work, xfas_args args, int count,
                             xfas_totals *totals);
/* Its second half, for launches that have left the results of this many work-groups. */
xfas_status xfas_reduce_finish(xfas_device *device, int groups, xfas_totals *totals);

/* As xfas_reduce; or without `totals` the same launch, and no wait. */
xfas_status xfas_reduce_if_asked(xfas_program *program, const char *name, xfas_box box, xfas_args args,
                                 xfas_totals *totals);

#define XFAS_RESULTS(device) XFAS_MEMORY((device)->scratch.memory)

/* The totals of several launches, for one wait. Their results lie in the scratch buffer until they are collected,
 * so nothing else may use it meanwhile. */
typedef struct {
    int groups;
    xfas_totals totals; /* those collected so far */
} xfas_pending;

xfas_pending xfas_no_pending(void);
/* The kernel's first two arguments are XFAS_PENDING_RESULTS: the results, and the place of its own among them. */
xfas_status xfas_pending_add(xfas_pending *pending, xfas_program *program, const char *name, xfas_box box,
                             xfas_args args);
/* Waits for this rank's launches. */
xfas_status xfas_pending_collect(xfas_pending *pending, xfas_device *device);
/* Waits for those of all ranks, and leaves nothing pending. */
xfas_status xfas_pending_finish(xfas_pending *pending, xfas_device *device, xfas_totals *totals);

#define XFAS_PENDING_RESULTS(device, pending) XFAS_RESULTS(device), XFAS_INT((pending)->groups)

/* The work of a kernel that walks the entries of `box`. */
static inline xfas_work xfas_entry_work(xfas_box box)
{
    return (xfas_work){.extent = {box.end[0] - box.first[0], box.end[1] - box.first[1], box.end[2] - box.first[2]}};
}

/* The work of a kernel that walks the half rows of `box`. */
static inline xfas_work xfas_half_row_work(xfas_box box)
{
    return (xfas_work){.extent = {(box.end[0] - box.first[0]) / 2 + (box.first[0] != 0 || box.end[0] % 2),
                                  box.end[1] - box.first[1], box.end[2] - box.first[2]}};
}

#endif
