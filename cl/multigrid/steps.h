/* The steps of a cycle. Read by the host and by kernels. One launch may run a list of them, so each packs into an
 * int. */
#ifndef XFAS_STEPS_H
#define XFAS_STEPS_H

#include "multigrid/level_view.h"

enum xfas_step_kind {
    XFAS_STEP_RELAX,
    XFAS_STEP_WRAP,              /* refreshes the ghosts of p */
    XFAS_STEP_CLEAR,             /* p = 0 */
    XFAS_STEP_RESTRICT_RESIDUAL, /* coarse f = R (f - L p) */
    XFAS_STEP_CORRECT,           /* p += P (coarse p) */
    XFAS_STEP_RESTRICT_SOURCE,   /* coarse f = R f; this and the next for full multigrid */
    XFAS_STEP_INTERPOLATE,       /* p = the cubic interpolant of the coarse p */
    XFAS_STEP_RESTRICT_SOLUTION, /* coarse p = R p; this and the next two for a nonlinear L only */
    XFAS_STEP_ANCHOR,            /* f += L p, anchor = p */
    XFAS_STEP_SUBTRACT_ANCHOR,   /* p -= anchor */
    XFAS_STEP_ACCEPT,            /* p += the correction that was found in single precision */
    XFAS_STEP_MEASURE
};

/* The kind has a whole byte: compilers make a narrower one an odd-sized integer, which some drivers mishandle. */
#define XFAS_STEP(kind, level) ((kind) | (level) << 8)
#define XFAS_STEP_KIND(step) ((step)&255)
#define XFAS_STEP_LEVEL(step) ((step) >> 8 & 255)

/* A relaxation updates one colour, in the rows whose bit (j & 1) + 2 (k & 1) is set. */
#define XFAS_ALL_ROWS 15
#define XFAS_RELAX_STEP(level, colour, rows) (XFAS_STEP(XFAS_STEP_RELAX, level) | (colour) << 16 | (rows) << 17)
#define XFAS_STEP_COLOUR(step) ((step) >> 16 & 1)
#define XFAS_STEP_HAS_ROW(step, j, k) ((step) >> (17 + ((j)&1) + 2 * ((k)&1)) & 1)

/* A flag for the restriction of a residual and for a correction: p is taken to be 0, whatever it holds. */
#define XFAS_FROM_ZERO (1 << 21)

/* What has changed since the ghosts were last refreshed, which is all that other ranks need be sent: the colour 0
 * or 1, XFAS_BOTH_COLOURS, or XFAS_CLEARED if p is now 0. */
#define XFAS_CLEARED 3
#define XFAS_WRAP_STEP(level, changed) (XFAS_STEP(XFAS_STEP_WRAP, level) | ((changed) ^ XFAS_BOTH_COLOURS) << 16)
#define XFAS_STEP_CHANGED(step) (((step) >> 16 & 3) ^ XFAS_BOTH_COLOURS)

/* In a wave, the rows and planes by which a step stays behind the front. */
#define XFAS_WITH_LAG(step, lag) ((step) | (lag) << 24)
#define XFAS_STEP_LAG(step) ((step) >> 24)

static inline int xfas_step_restricts(int step)
{
    int kind = XFAS_STEP_KIND(step);
    return kind == XFAS_STEP_RESTRICT_RESIDUAL || kind == XFAS_STEP_RESTRICT_SOURCE ||
           kind == XFAS_STEP_RESTRICT_SOLUTION;
}

static inline int xfas_step_interpolates(int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_CORRECT || XFAS_STEP_KIND(step) == XFAS_STEP_INTERPOLATE;
}

/* Whether an interpolation adds to p. */
static inline int xfas_step_adds(int step)
{
    return XFAS_STEP_KIND(step) == XFAS_STEP_CORRECT && !(step & XFAS_FROM_ZERO);
}

/* The weights of a step that restricts or interpolates. */
static inline enum xfas_transfer xfas_step_transfer(int step)
{
    if (XFAS_STEP_KIND(step) == XFAS_STEP_RESTRICT_RESIDUAL)
        return XFAS_RESTRICT_RESIDUAL;
    if (XFAS_STEP_KIND(step) == XFAS_STEP_CORRECT)
        return XFAS_INTERPOLATE_CORRECTION;
    return XFAS_STEP_KIND(step) == XFAS_STEP_INTERPOLATE ? XFAS_INTERPOLATE_GUESS : XFAS_RESTRICT_VALUE;
}

/* How the work-items of a CPU walk a level; see src/multigrid/wave.h. Axis 0 is unused, since rows stay whole. */
typedef struct {
    xfas_box box;
    int tile[3];
    int slab_axis;                    /* along which the items share out the box */
    int at_seams;                     /* they take what the slabs left, and not the slabs */
    int first_slope[3], end_slope[3]; /* a step with a lag has the box's sides moved up by this times the lag */
    int wraps[3];                     /* rows past one end of the axis are those at its other end */
    int depth;                        /* the greatest lag */
} xfas_wave_plan;

#endif
