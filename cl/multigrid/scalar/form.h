/* Which terms the scalar operator has. Read by the host and by kernels. */
#ifndef XFAS_SCALAR_FORM_H
#define XFAS_SCALAR_FORM_H

/* Chosen at compile time, so that a simple problem pays nothing for a general one. */
#define XFAS_WITH_CONSTANTS 0
#define XFAS_WITH_FIELDS 1
#define XFAS_WITH_BUILT_IN_TERM 2
#define XFAS_WITH_USERS_TERM 3

/* Chosen at run time. */
enum xfas_scalar_form {
    XFAS_FORM_A_FIELD = 1,
    XFAS_FORM_B_FIELD = 2,
    XFAS_FORM_C_FIELD = 4,
    XFAS_FORM_CUBIC = 8,
    XFAS_FORM_EXPONENTIAL = 16,
    XFAS_FORM_SINH = 32,
    XFAS_FORM_USERS = 64,
    XFAS_FORM_NONLINEAR = XFAS_FORM_CUBIC | XFAS_FORM_EXPONENTIAL | XFAS_FORM_SINH | XFAS_FORM_USERS
};

/* What a pass over the grid sums, besides r^2. */
enum xfas_measure {
    XFAS_MEASURE_RESIDUAL, /* s^2, for the size s of the terms that make up r */
    XFAS_MEASURE_AND_KEEP, /* the same, and r becomes the source of a correction in single precision */
    XFAS_MEASURE_BALANCE,  /* r */
    XFAS_MEASURE_SOURCE,   /* r, which here is the residual of p = 0 */
    XFAS_MEASURE_F         /* the same, where no wall has a value other than 0 */
};

/* The stencil of a level's regular entries for constant a and b, as the host works it out. */
enum xfas_regular_weight {
    XFAS_REGULAR_LINK, /* along x; y and z follow */
    XFAS_REGULAR_DIAGONAL = XFAS_REGULAR_LINK + 3,
    XFAS_REGULAR_GAIN,
    XFAS_REGULAR_KEEP,
    XFAS_OMEGA, /* for all entries */
    XFAS_REGULAR_WEIGHTS
};

/* The tiles of fused sweeps in the GPU shape: the most steps of a pass, the entries along x, and the layers kept.
 */
#define XFAS_TILE_STEPS 4
#define XFAS_TILE_WIDTH(dimensions) ((dimensions) == 3 ? 32 : 256)
#define XFAS_TILE_P_LAYERS (XFAS_TILE_STEPS + 2)
#define XFAS_TILE_F_LAYERS XFAS_TILE_STEPS

#endif
