/* Read by the host and by the two-phase kernels. */
#ifndef XFAS_TWO_PHASE_SHARED_H
#define XFAS_TWO_PHASE_SHARED_H

/* The level of a cell in a solid or a wall, unless the fluid's has been continued there. */
enum {
    XFAS_NO_LEVEL = -1000
};

#endif
