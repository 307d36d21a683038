/* What flows into a cell of sparse grains: its slots are matched with those of its neighbours. */
#ifndef XFAS_GRAINS_SURROUNDINGS_CL
#define XFAS_GRAINS_SURROUNDINGS_CL

#include "models/grains/slots.cl"

/* Sides count as xmin, xmax, ymin and so on. */
INLINE long beside_side(site here, int side)
{
    return beside(here, side / 2, side % 2 ? 1 : -1);
}

INLINE void fetch_next(slot_stacks slots, int slot, long at)
{
    FETCH_NEXT(slots.numbers + slot * slots.stride + at);
    FETCH_NEXT(slots.values + slot * slots.stride + at);
}

/* How many slots are in use, at the most, in the chunk and its neighbours. */
INLINE int slots_in_use(slot_stacks slots, site here)
{
    KEEP_LOOP
    for (int slot = 0; slot < slots.count; slot++) {
        fetch_next(slots, slot, here.at);
        UNROLL
        for (int side = 3; side < 2 * XFAS_DIM; side++)
            fetch_next(slots, slot, beside_side(here, side));
    }
    KEEP_LOOP
    for (int slot = 0; slot < slots.count; slot++) {
        mask is_used = is_filled(slots, slot, here.at);
        FOR_AXES (axis)
            is_used |=
                is_filled(slots, slot, beside(here, axis, -1)) | is_filled(slots, slot, beside(here, axis, 1));
        if (!ANY(is_used))
            return slot;
    }
    return slots.count;
}

/* The inflow of an orientation from the neighbours above, and unless `only_above` from those below. */
INLINE lanes inflow_of(grain_law law, slot_stacks slots, int used, site here, lanes number, bool only_above)
{
    lanes below[XFAS_DIM], above[XFAS_DIM], inflow = ZERO;
    FOR_AXES (axis)
        below[axis] = above[axis] = ZERO;
    KEEP_LOOP
    for (int slot = 0; slot < used; slot++)
        FOR_AXES (axis) {
            if (!only_above)
                below[axis] += value_if_held(slots, slot, beside(here, axis, -1), number);
            above[axis] += value_if_held(slots, slot, beside(here, axis, 1), number);
        }
    FOR_AXES (axis)
        inflow += OF_AXIS(law.link, axis) * (below[axis] + above[axis]);
    return inflow;
}

/* One look at the neighbours serves the first slots, which are then worked on in registers. */
#define QUICK_SLOTS 8
#define FOR_QUICK_SLOTS(slot)                                                                                      \
    UNROLL                                                                                                         \
    for (int slot = 0; slot < QUICK_SLOTS; slot++)

/* The stranger is that orientation, of those that the cell lacks, with the greatest |inflow| from one side. */
typedef struct {
    lanes inflows[QUICK_SLOTS];
    content stranger;
} surroundings;

INLINE void look_around(grain_law law, slot_stacks slots, int used, int own_used, site here, bool only_above,
                        surroundings *seen)
{
    lanes own[QUICK_SLOTS];
    FOR_QUICK_SLOTS (slot) {
        own[slot] = slot < own_used ? number_in(slots, slot, here.at) : ZERO;
        seen->inflows[slot] = ZERO;
    }
    seen->stranger = NOTHING;
    KEEP_LOOP
    for (int side = only_above; side < 2 * XFAS_DIM; side += 1 + only_above) {
        long at = beside_side(here, side);
        real link = OF_AXIS(law.link, side / 2);
        KEEP_LOOP
        for (int other_slot = 0; other_slot < used; other_slot++) {
            content other = content_of(slots, other_slot, at);
            lanes inflow = link * other.value, unclaimed = fabs(inflow);
            FOR_QUICK_SLOTS (slot) {
                mask is_own = same(own[slot], other.number);
                seen->inflows[slot] = is_own ? seen->inflows[slot] + inflow : seen->inflows[slot];
                unclaimed = is_own ? ZERO : unclaimed;
            }
            KEEP_LOOP
            for (int slot = QUICK_SLOTS; slot < own_used; slot++)
                unclaimed = same(number_in(slots, slot, here.at), other.number) ? ZERO : unclaimed;
            seen->stranger =
                either(unclaimed > seen->stranger.value, (content){other.number, unclaimed}, seen->stranger);
        }
    }
}

/* The inflow of each slot's orientation in turn. The quick ones move up, since an index would put them in memory.
 */
INLINE lanes next_inflow(grain_law law, slot_stacks slots, int used, site here, int slot, surroundings *seen,
                         bool only_above)
{
    if (slot >= QUICK_SLOTS)
        return inflow_of(law, slots, used, here, number_in(slots, slot, here.at), only_above);
    lanes inflow = seen->inflows[0];
    FOR_QUICK_SLOTS (n)
        seen->inflows[n] = seen->inflows[min(n + 1, QUICK_SLOTS - 1)];
    return inflow;
}

#endif
