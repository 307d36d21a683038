/* Two sums and four maxima over a launch. The order of summation depends only on the launch's size, so a run
 * repeats bit for bit. Each group leaves its results for src/grid/reduce.c to finish. */
#ifndef XFAS_REDUCE_CL
#define XFAS_REDUCE_CL

#include "device/work.cl"

typedef struct {
    lanes sum[2], max[4];
} totals;

typedef struct {
    real sum[2], max[4];
} group_totals;

INLINE totals no_totals(void)
{
    lanes least = (lanes)-INFINITY;
    return (totals){{ZERO, ZERO}, {least, least, least, least}};
}

INLINE void add_to_sum(totals *running, int which, mask where, lanes value)
{
    running->sum[which] += where ? value : ZERO;
}

INLINE void add_to_max(totals *running, int which, mask where, lanes value)
{
    running->max[which] = where ? greater(value, running->max[which]) : running->max[which];
}

INLINE void add_totals(totals *running, totals more)
{
    UNROLL
    for (int n = 0; n < 4; n++) {
        if (n < 2)
            running->sum[n] += more.sum[n];
        running->max[n] = greater(more.max[n], running->max[n]);
    }
}

/* Every item of the group must get here. `shared` has XFAS_GROUP_ITEMS entries; the group's size is a power of 2.
 */
INLINE void finish_totals(totals running, local group_totals *shared, global group_totals *results)
{
    int item = (int)(get_local_id(0) + get_local_size(0) * get_local_id(1));
    UNROLL
    for (int n = 0; n < 4; n++) {
        if (n < 2)
            shared[item].sum[n] = lanes_sum(running.sum[n]);
        shared[item].max[n] = lanes_max(running.max[n]);
    }
#if XFAS_LANES == 1
    for (int reach = (int)(get_local_size(0) * get_local_size(1)) / 2; reach > 0; reach /= 2) {
        barrier(CLK_LOCAL_MEM_FENCE);
        for (int n = 0; n < 4 && item < reach; n++) {
            if (n < 2)
                shared[item].sum[n] += shared[item + reach].sum[n];
            shared[item].max[n] = fmax(shared[item].max[n], shared[item + reach].max[n]);
        }
    }
#endif
    if (item == 0)
        results[get_group_id(0) + get_num_groups(0) * (get_group_id(1) + get_num_groups(1) * get_group_id(2))] =
            shared[0];
}

INLINE size_t group_count(void)
{
    return get_num_groups(0) * get_num_groups(1) * get_num_groups(2);
}

/* For a kernel that has more sums than one set of totals holds. `shared` has twice as many entries, and its first
 * half is free again afterwards. */
INLINE void finish_two_totals(totals first, totals second, local group_totals *shared, global group_totals *results)
{
    finish_totals(first, shared, results);
    finish_totals(second, shared + XFAS_GROUP_ITEMS, results + group_count());
}

#endif
