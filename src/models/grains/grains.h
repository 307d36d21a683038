/* The grain-growth model behind the public handle. Dense orientations lie in stacks of equal size, one buffer each.
 * Sparse ones lie in two stacks of slots: the numbers of the orientations, and their values. */
#ifndef XFAS_MODELS_GRAINS_GRAINS_H
#define XFAS_MODELS_GRAINS_GRAINS_H

#include "grid/region_table.h"
#include "models/grains/shared.h"
#include "models/model.h"
#include "multigrid/scalar/scalar.h"

typedef struct xfas_grains xfas_grains;

/* A member of a stack, or a window on the slots. It is made when it is first asked for. */
typedef struct {
    xfas_field field;
    xfas_grains *owner;
    char name[32];
} xfas_grain_field;

struct xfas_grains {
    xfas_model model;
    xfas_solver solver;
    xfas_boundary boundary;
    double mobility, alpha, beta, gamma, kappa;
    xfas_grains_scheme scheme;
    xfas_grains_storage storage;
    int count, slot_count;
    double count_interval;

    xfas_grain_field *orientations;
    xfas_field squares, orientation, grain;
    xfas_field strongest; /* the greatest |eta| during a dense survey; in sparse storage, the window */
    xfas_pending pending;

    struct {
        int members, stack_count; /* the last stack is filled up with orientations that stay 0 */
        xfas_field *stacks;       /* NULL in sparse storage */
        xfas_field next_squares;
        xfas_program *program;
    } dense;
    struct {
        xfas_field change, source; /* the stacks take turns on these and on the operator */
        xfas_scalar *diffusion;
    } paper;
    struct {
        xfas_field numbers, values;
        xfas_grain_field members[2 * XFAS_GRAINS_MOST_SLOTS];
        xfas_pending written; /* what this rank's writes have dropped since the model last began */
        xfas_program *program;
    } sparse;

    xfas_regions regions;
    xfas_region_table table;
    bool table_is_current;

    double energy, grains, mean_radius, greatest_squares;
    double slots, sparse_from, dropped, crowding;
    double least_squares; /* of a cell in a grain; 0 unless grains are growing into empty space */
    double first_colour;  /* of the next hop */
    double smooth_time;   /* since the start or the latest write */
};

/* eta inside a grain. */
static inline double xfas_grains_amplitude(const xfas_grains *grains)
{
    return sqrt(grains->alpha / grains->beta);
}

static inline bool xfas_grains_is_dense(const xfas_grains *grains)
{
    return grains->dense.stacks;
}

/* kappa / h^2, or 0 along an axis of one cell. */
static inline double xfas_grains_link(const xfas_grains *grains, int axis)
{
    const xfas_grid *grid = &grains->model.grid;
    return grid->cells[axis] > 1 ? grains->kappa / pow(xfas_grid_spacing(grid, axis), 2) : 0;
}

/* Smaller values are taken as 0. */
static inline double xfas_grains_negligible(const xfas_grains *grains)
{
    return xfas_grains_amplitude(grains) * pow(xfas_real_epsilon(grains->model.grid.device), 2);
}

/* LAW_PARAMETERS and STACK_PARAMETERS of the kernels. */
#define XFAS_GRAIN_LAW(grains)                                                                                     \
    XFAS_REAL((grains)->alpha), XFAS_REAL((grains)->beta), XFAS_REAL((grains)->gamma),                             \
        XFAS_REAL(xfas_grains_link(grains, 0)), XFAS_REAL(xfas_grains_link(grains, 1)),                            \
        XFAS_REAL(xfas_grains_link(grains, 2))
#define XFAS_GRAIN_STACK(grains, n, box)                                                                           \
    XFAS_STRUCT((grains)->dense.stacks[n].layout), XFAS_STRUCT(box), XFAS_INT((grains)->dense.members),            \
        XFAS_INT(1 + (n) * (grains)->dense.members), XFAS_FIELD((grains)->dense.stacks[n])

/* The cells of one colour move over `step`, in units of 1 / mobility. See cl/models/grains/law.cl. */
typedef struct {
    int colour;
    double step, ahead;
} xfas_hop;

/* storage.c */
xfas_named_field xfas_grains_field_at(xfas_model *model, int index);
xfas_field *xfas_grains_find_field(xfas_model *model, const char *name);
xfas_status xfas_grains_count_bytes(const void *subject, const xfas_grid *grid);
xfas_status xfas_grains_allocate(xfas_model *model);
/* Once the slots hold the state. */
void xfas_grains_give_up_dense(xfas_grains *grains);
void xfas_grains_release_storage(xfas_grains *grains);

/* In the next two files, hops and surveys leave their totals pending. */

/* dense.c */
xfas_status xfas_dense_grains_wrap(xfas_grains *grains);
xfas_status xfas_dense_grains_hop(xfas_grains *grains, xfas_hop hop);
xfas_status xfas_dense_grains_survey_stack(xfas_grains *grains, int n); /* in their order */
xfas_status xfas_dense_grains_survey(xfas_grains *grains);
xfas_status xfas_dense_grains_take_labels(xfas_grains *grains);

/* sparse.c */
extern const xfas_window_ops xfas_sparse_grains_window;
xfas_status xfas_sparse_grains_wrap(xfas_grains *grains);
xfas_status xfas_sparse_grains_hop(xfas_grains *grains, xfas_hop hop);
xfas_status xfas_sparse_grains_survey(xfas_grains *grains);
xfas_status xfas_sparse_grains_take_labels(xfas_grains *grains);
/* Fills the slots from the dense stacks, and gives what finds no slot. */
xfas_status xfas_sparse_grains_pack(xfas_grains *grains, xfas_totals *left_out);

/* paper.c */
xfas_scalar_spec xfas_paper_grains_operator(const xfas_grains *grains, const xfas_solver *solver);
xfas_status xfas_paper_grains_prepare(xfas_grains *grains);
/* A step and its survey, whose totals are left pending. */
xfas_status xfas_paper_grains_advance(xfas_grains *grains, double dt);

/* step.c */
xfas_status xfas_grains_begin(xfas_model *model, bool fresh);
double xfas_grains_own_time(const xfas_model *model);
xfas_status xfas_grains_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits);
xfas_status xfas_grains_step(xfas_model *model, double dt, xfas_step_report *report);
xfas_status xfas_grains_after_step(xfas_model *model, double dt);

/* grains.c */
xfas_status xfas_grains_recount(xfas_grains *grains);

#endif
