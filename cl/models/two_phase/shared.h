/* Read by the host and by the two-phase kernels. */
#ifndef XFAS_TWO_PHASE_SHARED_H
#define XFAS_TWO_PHASE_SHARED_H

enum xfas_two_phase_sums {
    XFAS_SUM_SHAPE,    /* the inner fluid's volume and surface */
    XFAS_SUM_ENERGIES, /* kinetic and gravitational, over the heavy density */
    XFAS_SUM_MOMENTS   /* plus an axis: the inner fluid's position from the box's corner, and its velocity */
};

#endif
