/* The flow model behind the public handle. */
#ifndef XFAS_MODELS_FLOW_FLOW_H
#define XFAS_MODELS_FLOW_FLOW_H

#include "models/flow/shared.h"
#include "models/forcing.h"
#include "models/model.h"
#include "multigrid/scalar/scalar.h"

enum {
    XFAS_PRESSURE = 3
}; /* follows the components in arrays of four */

/* A velocity field, and the boundary values that its walls hold. */
typedef struct {
    xfas_field field;
    uint64_t walls; /* their revision, plus one; 0 if the walls must be filled */
} xfas_velocity;

typedef struct {
    xfas_model model;
    xfas_solver solver;
    double viscosity;
    int order;
    xfas_flow_scheme scheme;
    xfas_storage storage;
    xfas_convection convection;
    xfas_flow_side kinds[6];
    xfas_boundary boundaries[4];
    double *profiles[6]; /* the normal velocity as given, where it varies over a side */
    bool is_balanced;    /* the boundaries hold those, corrected */
    bool sides_vary;     /* in the present step */
    xfas_forcing force[3];
    const xfas_field *light_share; /* in a mixture, whose density is 1 - contrast times this; else NULL */
    double contrast;
    double least_speed; /* to scale tolerances by */

    /* Lean storage has u, previous, p and one source: u* overwrites `previous`, and the pressure is solved for in
     * place. Classical storage adds a source for each component, the increment of p, and at second order u*. */
    xfas_velocity u[3], previous[3], star[3];
    xfas_field p, increment, sources[4];
    xfas_scalar *operators[4];
    xfas_program *program;
    xfas_program *upwind_program; /* for central convection beside an outflow; else NULL */
    xfas_buffer samples;
    int sampled_slots; /* in the present step */

    double kinetic_energy, max_divergence, max_speed, cfl, pressure_cycles;
    double crossing_rate;             /* the most cells crossed per unit time */
    double onset_cfl;                 /* before the suspect steps began */
    double walls_time, previous_time; /* at which the walls of u and of `previous` were sampled */
    double flux_correction;
    double force_size;      /* when it was last looked at */
    double explained_speed; /* the greatest that the start, the sides or the force account for */
    double explained_time;
    double is_surprised; /* the last step was far from its trend */
} xfas_flow;

extern const xfas_model_ops xfas_flow_ops;

static inline int xfas_flow_dimensions(const xfas_flow *flow)
{
    return flow->model.grid.dimensions;
}

static inline xfas_box xfas_flow_unknowns(const xfas_flow *flow, int which)
{
    return flow->operators[which]->hierarchy.levels->unknowns;
}

#define XFAS_VELOCITY(velocity)                                                                                    \
    XFAS_FIELD((velocity)[0].field), XFAS_FIELD((velocity)[1].field), XFAS_FIELD((velocity)[2].field)

/* What u is blended with, and the shares. Where a share is 0 the previous velocity may hold anything. */
#define XFAS_BLEND_PARTNER(flow, shares, c) XFAS_FIELD(((shares)[c] != 0 ? (flow)->previous : (flow)->u)[c].field)
#define XFAS_BLENDED(flow, shares)                                                                                 \
    XFAS_BLEND_PARTNER(flow, shares, 0), XFAS_BLEND_PARTNER(flow, shares, 1), XFAS_BLEND_PARTNER(flow, shares, 2), \
        XFAS_REAL((shares)[0]), XFAS_REAL((shares)[1]), XFAS_REAL((shares)[2])

/* flow.c: the defaults of a new flow. */
xfas_status xfas_flow_describe(xfas_flow *flow);

/* sides.c */
xfas_status xfas_flow_describe_side(xfas_flow *flow, xfas_side side, xfas_flow_side kind, const double *velocity);
xfas_status xfas_flow_check_sides(xfas_flow *flow);
uint64_t xfas_flow_side_revisions(const xfas_flow *flow);
double xfas_flow_wall_speed(const xfas_flow *flow, int component);
double xfas_flow_greatest_wall_speed(const xfas_flow *flow); /* of any component */
int xfas_flow_ends(const xfas_flow *flow, int component);
/* Makes a velocity's walls and ghosts current. */
xfas_status xfas_flow_fill_walls(xfas_flow *flow, int component, xfas_velocity *velocity);

/* balance.c. The values are NULL for a side whose normal velocity is uniform. */
xfas_status xfas_flow_keep_profile(xfas_flow *flow, int side, const double *values);
xfas_status xfas_flow_balance(xfas_flow *flow);

/* storage.c */
xfas_named_field xfas_flow_field_at(xfas_model *model, int index);
xfas_status xfas_flow_count_bytes(const void *subject, const xfas_grid *grid);
xfas_status xfas_flow_allocate(xfas_model *model);
xfas_status xfas_flow_prepare_operators(xfas_flow *flow);
void xfas_flow_release(xfas_model *model);

/* kernels.c: the launches of cl/models/flow/flow.cl. */
typedef struct {
    double shares[3]; /* of the previous velocity in the one that advects; non-zero wherever there is a memory */
    double tau, memory, viscosity;
    double speed; /* that WENO measures roughness by */
} xfas_momentum_terms;

xfas_status xfas_flow_momentum(xfas_flow *flow, int component, xfas_momentum_terms terms, xfas_field *out);
xfas_status xfas_flow_add_gradient(xfas_flow *flow, xfas_velocity *velocity, const xfas_field *p, double factor);
xfas_status xfas_flow_divergence(xfas_flow *flow, const xfas_velocity *velocity, double factor, xfas_field *out);
/* Updates the diagnostics. `max_rate` is the greatest |u - previous| / dt. */
xfas_status xfas_flow_diagnose(xfas_flow *flow, double dt, double *max_rate);

/* projection.c: the parts of a step that do not depend on what drives the flow. */
double xfas_flow_speed(const xfas_flow *flow); /* the greatest, walls included */
double xfas_flow_crossing_rate(const xfas_flow *flow);
double xfas_flow_motion_limit(const xfas_flow *flow, double cfl, double acceleration);
double xfas_flow_own_time(const xfas_model *model);
xfas_status xfas_flow_clear(xfas_flow *flow, xfas_field *q);
/* Derives all that is not state from the state. */
xfas_status xfas_flow_begin_as_is(xfas_flow *flow);
/* Makes the previous velocity the present one, as at a start. */
xfas_status xfas_flow_forget_past(xfas_flow *flow);
/* Solves  star - diffusion lap star = source. */
xfas_status xfas_flow_solve_component(xfas_flow *flow, int c, double dt, double diffusion, xfas_velocity *star,
                                      const xfas_field *source);
/* Solves the pressure's operator for its source from the guess in q, and takes dt grad q / density off the
 * velocity. */
xfas_status xfas_flow_project(xfas_flow *flow, xfas_velocity *velocity, double dt, bool guess_may_do,
                              xfas_field *q);
/* Makes `star` the velocity, and the velocity the previous one. */
xfas_status xfas_flow_accept(xfas_flow *flow, double dt, xfas_velocity *star);
void xfas_flow_exchange(xfas_flow *flow, xfas_velocity *a, xfas_velocity *b);

/* guard.c: takes a step with `advance`, reports on it, and watches for a blow-up. */
xfas_status xfas_flow_guard(xfas_flow *flow, double dt, xfas_status (*advance)(xfas_flow *flow, double dt),
                            xfas_step_report *report);

/* error.c */
xfas_status xfas_flow_allocate_samples(xfas_flow *flow);
/* The slot becomes velocity + share (other - velocity). */
xfas_status xfas_flow_sample(xfas_flow *flow, int slot, const xfas_velocity *velocity, const xfas_velocity *other,
                             double share);
/* The distance of u from the first slots: its root mean square and its greatest. `unit` is near the size of u. */
xfas_status xfas_flow_compare_samples(xfas_flow *flow, int slots, double unit, double *mean, double *greatest);
/* Before a step overwrites the previous velocity. A stiff one must also sample u*. */
xfas_status xfas_flow_predict_samples(xfas_flow *flow, double dt, bool is_stiff);
xfas_status xfas_flow_report(xfas_flow *flow, double dt, double earlier_rate, double earlier_speed,
                             xfas_step_report *report);

/* step.c */
xfas_status xfas_flow_begin(xfas_model *model, bool fresh);
xfas_status xfas_flow_restart(xfas_model *model);
double xfas_flow_creeping_limit(const xfas_flow *flow, double cfl);
xfas_status xfas_flow_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits);
double xfas_flow_first_part(const xfas_model *model);
xfas_status xfas_flow_input_effect(xfas_model *model, double time, double duration, double *effect);
xfas_status xfas_flow_step(xfas_model *model, double dt, xfas_step_report *report);
xfas_status xfas_flow_undo(xfas_model *model);

#endif
