#include "grid/reduce.h"

#include <math.h>

/* Every rank adds them up in the same order, so that all take the same decisions. */
static xfas_status add_up_ranks(xfas_device *device, xfas_totals *totals)
{
    XFAS_TRY(xfas_team_share_each(device, totals, sizeof *totals));
    const xfas_totals *all = (const xfas_totals *)device->team->space;
    *totals = all[0];
    for (int rank = 1; rank < device->team->size; rank++)
        for (int which = 0; which < 4; which++) {
            if (which < 2)
                totals->sum[which] += all[rank].sum[which];
            totals->max[which] = fmax(totals->max[which], all[rank].max[which]);
        }
    return XFAS_OK;
}

xfas_pending xfas_no_pending(void)
{
    return (xfas_pending){.totals = {{0, 0}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL}}};
}

static xfas_status read_results(xfas_device *device, xfas_precision precision, int groups)
{
    size_t bytes = XFAS_GROUP_RESULTS * (size_t)groups * xfas_size_of(precision);
    return xfas_buffer_read(device, &device->scratch, 0, bytes, device->host_scratch);
}

/* The results of the groups are in the host's scratch, from group `first` on. */
static void add_up_groups(const xfas_device *device, xfas_precision precision, int first, int groups,
                          xfas_totals *totals)
{
    for (size_t n = XFAS_GROUP_RESULTS * (size_t)first; n < XFAS_GROUP_RESULTS * (size_t)(first + groups); n++) {
        double value = xfas_real_get(precision, device->host_scratch, n);
        size_t which = n % XFAS_GROUP_RESULTS;
        if (which < 2)
            totals->sum[which] += value;
        else
            totals->max[which - 2] = fmax(totals->max[which - 2], value);
    }
}

static xfas_status conclude(xfas_device *device, xfas_totals *totals)
{
    if (device->team)
        XFAS_TRY(add_up_ranks(device, totals));
    for (int which = 0; which < 4 && (isnan(totals->sum[0]) || isnan(totals->sum[1])); which++)
        totals->max[which] = (double)NAN;
    return XFAS_OK;
}

static xfas_status finish(xfas_device *device, xfas_precision precision, int groups, int count, xfas_totals *totals)
{
    XFAS_TRY(read_results(device, precision, groups * count));
    for (int n = 0; n < count; n++) {
        totals[n] = xfas_no_pending().totals;
        add_up_groups(device, precision, n * groups, groups, &totals[n]);
        XFAS_TRY(conclude(device, &totals[n]));
    }
    return XFAS_OK;
}

xfas_status xfas_reduce_finish(xfas_device *device, int groups, xfas_totals *totals)
{
    return finish(device, device->precision, groups, 1, totals);
}

xfas_status xfas_reduce_work(xfas_program *program, const char *name, xfas_work work, xfas_args args, int count,
                             xfas_totals *totals)
{
    work.spread = XFAS_FEW_GROUPS;
    int groups;
    XFAS_TRY(xfas_launch_groups(program, name, work, args, &groups));
    return finish(program->device, xfas_program_precision(program), groups, count, totals);
}

xfas_status xfas_reduce(xfas_program *program, const char *name, xfas_box box, xfas_args args, xfas_totals *totals)
{
    return xfas_reduce_work(program, name, xfas_half_row_work(box), args, 1, totals);
}

static xfas_status launch_only(xfas_program *program, const char *name, xfas_box box, xfas_args args, int *groups)
{
    xfas_work work = xfas_half_row_work(box);
    work.spread = XFAS_FEW_GROUPS;
    return xfas_launch_groups(program, name, work, args, groups);
}

xfas_status xfas_reduce_if_asked(xfas_program *program, const char *name, xfas_box box, xfas_args args,
                                 xfas_totals *totals)
{
    return totals ? xfas_reduce(program, name, box, args, totals)
                  : launch_only(program, name, box, args, &(int){0});
}

xfas_status xfas_pending_add(xfas_pending *pending, xfas_program *program, const char *name, xfas_box box,
                             xfas_args args)
{
    xfas_device *device = program->device;
    int groups;
    XFAS_TRY(launch_only(program, name, box, args, &groups));
    pending->groups += groups;
    size_t after_next = XFAS_GROUP_RESULTS * (size_t)(pending->groups + XFAS_MAX_GROUPS) * xfas_real_size(device);
    return after_next > device->scratch.bytes ? xfas_pending_collect(pending, device) : XFAS_OK;
}

xfas_status xfas_pending_collect(xfas_pending *pending, xfas_device *device)
{
    int groups = pending->groups;
    pending->groups = 0;
    if (groups > 0)
        XFAS_TRY(read_results(device, device->precision, groups));
    add_up_groups(device, device->precision, 0, groups, &pending->totals);
    return XFAS_OK;
}

xfas_status xfas_pending_finish(xfas_pending *pending, xfas_device *device, xfas_totals *totals)
{
    XFAS_TRY(xfas_pending_collect(pending, device));
    *totals = pending->totals;
    *pending = xfas_no_pending();
    return conclude(device, totals);
}
