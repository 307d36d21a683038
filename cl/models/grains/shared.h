/* Where the kernels of grain growth leave their totals. Read by the host and by the kernels. */
#ifndef XFAS_GRAINS_SHARED_H
#define XFAS_GRAINS_SHARED_H

enum {
    XFAS_GRAINS_SUM_ENERGY,
    XFAS_GRAINS_SUM_DROPPED /* the squares of the values that found no slot */
};

enum {
    XFAS_GRAINS_MAX_SQUARES,
    XFAS_GRAINS_MAX_LACK, /* -S */
    XFAS_GRAINS_MAX_CHANGE,
    XFAS_GRAINS_MAX_LEFT_OUT /* a value that found no slot */
};

#endif
