/* How a kernel's work-items share out a box, whatever the size of the launch. Neighbouring items along axis 0 take
 * neighbouring entries, which coalesces on a GPU. Along the other axes each item takes a block. */
#ifndef XFAS_WORK_CL
#define XFAS_WORK_CL

#include "device/real.cl"

/* The most work-items in a group. */
#define XFAS_GROUP_ITEMS (XFAS_LANES == 1 ? 256 : 1)

/* Where this item's block starts (next = 0) or ends (next = 1). */
INLINE int block_edge(int first, int end, int axis, int next)
{
    int items = (int)get_global_size(axis);
    int per_item = (end - first + items - 1) / items;
    return min(first + per_item * ((int)get_global_id(axis) + next), end);
}

#define FOR_BLOCK(index, first, end, axis)                                                                         \
    for (int index = block_edge(first, end, axis, 0), index##_end = block_edge(first, end, axis, 1);               \
         index < index##_end; index++)

#define FOR_ROWS(box, j, k)                                                                                        \
    FOR_BLOCK (k, (box).first[2], (box).end[2], 2)                                                                 \
        FOR_BLOCK (j, (box).first[1], (box).end[1], 1)

/* Along a row, one entry at a time. The min keeps LLVM 15 from working out the parity of i in one-bit arithmetic,
 * on which its AMD back end fails. */
#define FOR_ENTRIES(i, first, end)                                                                                 \
    for (int i = min((first) + (int)get_global_id(0), (end)); i < (end); i += (int)get_global_size(0))

/* Along a row of at most `length`, in chunks of XFAS_LANES: FOR_STRIPS goes around the loops over rows, and
 * FOR_CHUNKS inside them.
 *
 * In the CPU shape an item walks whole rows, so the inner loop is the real one. In the GPU shape the outer loop is:
 * with a loop inside each row, compilers would hold all that the row's entries share in registers. */
#if XFAS_LANES == 1
#define FOR_STRIPS(length)                                                                                         \
    for (int strip = (int)get_global_id(0); strip < (length); strip += (int)get_global_size(0))
#define FOR_CHUNKS(chunk, end) for (int chunk = strip, pending = chunk < (end); pending; pending = 0)
#else
#define FOR_STRIPS(length)
#define FOR_CHUNKS(chunk, end) for (int chunk = 0; chunk < (end); chunk += XFAS_LANES)
#endif

/* The rows of a box that is walked by half rows. */
#define FOR_CHUNKED_ROWS(box, j, k)                                                                                \
    FOR_STRIPS (((box).end[0] - min((box).first[0], 0) + 1) / 2)                                                   \
        FOR_ROWS (box, j, k)

#define FOR_AXES(axis)                                                                                             \
    UNROLL                                                                                                         \
    for (int axis = 0; axis < XFAS_DIM; axis++)

/* For long bodies: on a GPU, one axis at a time needs a third of the registers. */
#define FOR_AXES_IN_TURN(axis)                                                                                     \
    FOR_AXES_HINT                                                                                                  \
    for (int axis = 0; axis < XFAS_DIM; axis++)
#if XFAS_LANES == 1
#define FOR_AXES_HINT KEEP_LOOP
#else
#define FOR_AXES_HINT UNROLL
#endif

#endif
