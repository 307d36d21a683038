/* The slots of sparse grains. Each holds the number of an orientation and its value, or two zeros. A cell's empty
 * slots come last, and the others lie roughly from the strongest to the weakest. */
#ifndef XFAS_GRAINS_SLOTS_CL
#define XFAS_GRAINS_SLOTS_CL

#include "models/grains/law.cl"

typedef struct {
    global real *numbers, *values;
    int count;
    long stride;
} slot_stacks;

#define SLOT_PARAMETERS xfas_layout layout, xfas_box box, int slot_count, global real *numbers, global real *values
#define THE_SLOTS ((slot_stacks){numbers, values, slot_count, layout.member})

typedef struct {
    lanes number, value;
} content;

#define NOTHING ((content){ZERO, ZERO})

/* Most GPUs compare doubles far more slowly than their bits. Operators in place of these functions would be merged
 * into vectors of single bits, which Oclgrind gets wrong. */
INLINE mask same(lanes number, lanes other)
{
#if XFAS_LANES == 1 && XFAS_DOUBLE
    return as_long(number) == as_long(other);
#else
    return isequal(number, other);
#endif
}

INLINE mask is_something(lanes number)
{
#if XFAS_LANES == 1 && XFAS_DOUBLE
    return as_long(number) != 0;
#else
    return isgreater(number, ZERO);
#endif
}

INLINE lanes number_in(slot_stacks slots, int slot, long at)
{
    return LOAD(slots.numbers + slot * slots.stride + at);
}

INLINE content content_of(slot_stacks slots, int slot, long at)
{
    return (content){number_in(slots, slot, at), LOAD(slots.values + slot * slots.stride + at)};
}

INLINE mask is_filled(slot_stacks slots, int slot, long at)
{
    return is_something(number_in(slots, slot, at));
}

INLINE content either(mask takes_first, content first, content second)
{
    return (content){takes_first ? first.number : second.number, takes_first ? first.value : second.value};
}

INLINE void fill_slot(mask where, slot_stacks slots, int slot, long at, content held)
{
    store_where(where, slots.numbers + slot * slots.stride + at, held.number);
    store_where(where, slots.values + slot * slots.stride + at, held.value);
}

/* The value of an orientation if this slot holds it, or else 0. */
INLINE lanes value_if_held(slot_stacks slots, int slot, long at, lanes number)
{
    content held = content_of(slots, slot, at);
    return same(held.number, number) ? held.value : ZERO;
}

/* Puts in an orientation that the cell lacks, before the first weaker one. Returns the value that then has no slot.
 */
INLINE lanes insert(mask where, slot_stacks slots, long at, content carried)
{
    for (int slot = 0; slot < slots.count && ANY(where & is_something(carried.number)); slot++) {
        content held = content_of(slots, slot, at);
        mask swaps = where & (same(held.number, ZERO) | (fabs(carried.value) > fabs(held.value)));
        fill_slot(swaps, slots, slot, at, carried);
        carried = either(swaps, held, carried);
    }
    return carried.value;
}

/* Takes an orientation out, and closes the gap. */
INLINE void take_out(mask where, slot_stacks slots, long at, lanes number)
{
    mask is_past = (mask)0;
    for (int slot = 0; slot < slots.count; slot++) {
        is_past |= where & same(number_in(slots, slot, at), number);
        content next = NOTHING;
        if (slot + 1 < slots.count)
            next = content_of(slots, slot + 1, at);
        fill_slot(is_past, slots, slot, at, next);
    }
}

#endif
