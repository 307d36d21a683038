/* Read by the host and by the flow kernels. */
#ifndef XFAS_FLOW_SHARED_H
#define XFAS_FLOW_SHARED_H

#include "grid/layout.h"

/* How a velocity component goes on beyond a side. The entry there holds the wall's value for XFAS_END_FIXED. */
enum xfas_end {
    XFAS_END_PERIODIC,
    XFAS_END_FIXED,
    XFAS_END_LEVEL
};

/* Two bits for each side. */
#define XFAS_END_AT(ends, axis, high) ((ends) >> (4 * (axis) + 2 * (high)) & 3)

typedef struct {
    xfas_box unknowns[3]; /* of each component */
} xfas_flow_boxes;

typedef struct {
    int cells[3], count[3]; /* in a block, and of blocks */
} xfas_flow_blocks;

/* What is kept of the velocity at each sampled point. */
enum xfas_sample_slot {
    XFAS_SAMPLE_PREDICTED,
    XFAS_SAMPLE_UNPROJECTED,
    XFAS_SAMPLE_SLOTS
};

/* What a carried scalar sees of a solid. */
enum xfas_carried_solid {
    XFAS_SEES_NO_SOLID,
    XFAS_SEES_INSULATOR,
    XFAS_SEES_HELD_SHAPE,
    XFAS_SEES_HELD_MASK
};

/* Each face has a code of 16 bits for the drag of a solid nearby: the code over this is 1 / (1 + drag h^2), for the
 * least spacing h. A face within the solid has 0. */
enum {
    XFAS_FREE_FACE = 65535
};

#endif
