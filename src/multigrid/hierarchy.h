/* The levels under a grid, finest first, with their stencils and transfers. Knows no equation and no device. */
#ifndef XFAS_MULTIGRID_HIERARCHY_H
#define XFAS_MULTIGRID_HIERARCHY_H

#include "grid/field.h"
#include "multigrid/weights.h"

typedef struct {
    int max_levels; /* 0 for no limit */
    bool tuned;     /* over-relaxation and linear interpolation */
    bool rough;     /* coefficients jump, so corrections must not be interpolated across cells */
    bool softening; /* a term works against diffusion, so the very coarsest grids may have no solution */
} xfas_hierarchy_style;

typedef struct {
    xfas_axis axes[3];
    xfas_grid grid;
    xfas_box all_unknowns, unknowns; /* the second are this rank's */
    xfas_box restricted;             /* those that this rank computes from the finer level */
    xfas_weights stencil[3];
    xfas_weights transfers[XFAS_TRANSFER_KINDS][3]; /* to and from the next coarser level */
    xfas_box regular;       /* the unknowns that touch no wall, and have the stencil (-1, 2, -1) / spacing^2 */
    double diagonal;        /* of -lap, in the middle of the grid */
    double coupling;        /* the part of it that ties unknowns together */
    double over_relaxation; /* omega - 1 for pure diffusion */
} xfas_level;

typedef struct {
    xfas_hierarchy_style style;
    xfas_centring centring;
    int periodic;
    int members; /* of its fields, if they are stacks */
    int count;
    xfas_level *levels;
    int coarsest_sweeps; /* 0 where the usual ones do */
} xfas_hierarchy;

/* Chooses the levels, which is enough to count memory. */
xfas_status xfas_hierarchy_create(const xfas_boundary *boundary, xfas_hierarchy_style style,
                                  xfas_hierarchy *hierarchy);
xfas_status xfas_hierarchy_weigh(xfas_hierarchy *hierarchy);
void xfas_hierarchy_release(xfas_hierarchy *hierarchy);

/* 1 / spacing^2 */
double xfas_level_regular_weight(const xfas_level *level, int axis);

/* The smoother's omega for a p - b lap p. Over-relaxation fades as a takes over the diagonal, where it would only
 * slow. */
double xfas_level_omega(const xfas_level *level, double a, double b);

/* The first level with at most this many cells, or `count`. */
int xfas_hierarchy_first_within(const xfas_hierarchy *hierarchy, int64_t cells);

/* A field of one level, without storage. */
xfas_field xfas_hierarchy_describe(const xfas_hierarchy *hierarchy, const xfas_field_ops *ops, int level);

/* One field on each of the coarse levels; fields[0] is left alone. Those from level `pooled` on lie in one buffer,
 * so that a single launch can work on them all. The others borrow the buffers of `lent`, if given, where they
 * match. */
xfas_status xfas_hierarchy_allocate(const xfas_hierarchy *hierarchy, const xfas_field_ops *ops, int pooled,
                                    const xfas_field *lent, xfas_field *fields);

/* The links of these unknowns that cross `axis`, those to the walls included. */
static inline xfas_box xfas_links_of(xfas_box unknowns, int axis)
{
    unknowns.end[axis]++;
    return unknowns;
}

/* Whether a step on this level leaves ghosts out of date. */
static inline bool xfas_hierarchy_has_ghosts(const xfas_hierarchy *hierarchy, int level)
{
    return hierarchy->periodic || xfas_grid_is_split(&hierarchy->levels[level].grid);
}

/* Whether the restriction takes in residuals beyond a cut, and so needs two layers of ghosts of all that they
 * depend on. */
bool xfas_level_restricts_across_cuts(const xfas_level *level);

/* Each axis at most halves its cells 24 times, and merges its last two faces once. */
enum {
    XFAS_MAX_LEVELS = 80
};

#endif
