/* Launching kernels. Kernels share out their work themselves (cl/device/work.cl), so any launch size gives the
 * same result; this file picks the fast one. */
#ifndef XFAS_DEVICE_LAUNCH_H
#define XFAS_DEVICE_LAUNCH_H

#include "device/program.h"

typedef struct {
    enum {
        XFAS_ARG_INT,
        XFAS_ARG_REAL,
        XFAS_ARG_MEMORY,
        XFAS_ARG_BYTES,
        XFAS_ARG_LOCAL
    } kind;
    cl_int integer;
    double real; /* passed in the program's precision */
    cl_mem memory;
    const void *bytes;
    size_t size;
} xfas_arg;

typedef struct {
    const xfas_arg *items;
    int count;
} xfas_args;

#define XFAS_INT(value) ((xfas_arg){.kind = XFAS_ARG_INT, .integer = (value)})
#define XFAS_REAL(value) ((xfas_arg){.kind = XFAS_ARG_REAL, .real = (value)})
#define XFAS_MEMORY(value) ((xfas_arg){.kind = XFAS_ARG_MEMORY, .memory = (value)})
#define XFAS_STRUCT(value) ((xfas_arg){.kind = XFAS_ARG_BYTES, .bytes = &(value), .size = sizeof(value)})
#define XFAS_LOCAL(bytes) ((xfas_arg){.kind = XFAS_ARG_LOCAL, .size = (bytes)})
#define XFAS_ARGS(...) ((xfas_args){(xfas_arg[]){__VA_ARGS__}, XFAS_LENGTH(((xfas_arg[]){__VA_ARGS__}))})

typedef enum {
    XFAS_SPREAD,     /* over the whole device */
    XFAS_FEW_GROUPS, /* at most XFAS_MAX_GROUPS work-groups, for a reduction */
    XFAS_ONE_GROUP,  /* so that barriers order all the work */
    XFAS_ITEM_EACH,  /* in the GPU shape, for a kernel without loops: at least `extent` items along each axis */
    XFAS_GROUP_EACH  /* `extent` counts work-groups */
} xfas_spread;

/* Each group of a reduction leaves this many reals in the scratch buffer, or up to three times as many. */
enum {
    XFAS_MAX_GROUPS = 1024,
    XFAS_GROUP_RESULTS = 6
};

typedef struct {
    int extent[3]; /* entries per row, rows and planes */
    xfas_spread spread;
    int block_entries; /* of a plane that a CPU's item takes, for a kernel that reads many planes; 0 for the usual
                        */
    int copies;        /* of the work along axis 2, which then has no extent of its own; 0 for one */
    const char *steps; /* for a profile: what a launch of the cycle does, and on which level; or NULL */
    int level;
} xfas_work;

xfas_status xfas_launch(xfas_program *program, const char *name, xfas_work work, xfas_args args);

/* As xfas_launch, and tells how many work-groups ran. */
xfas_status xfas_launch_groups(xfas_program *program, const char *name, xfas_work work, xfas_args args,
                               int *groups);

#endif
