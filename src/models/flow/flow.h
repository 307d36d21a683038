/* The flow model behind the public handle. */
#ifndef XFAS_MODELS_FLOW_FLOW_H
#define XFAS_MODELS_FLOW_FLOW_H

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
    xfas_storage storage;
    xfas_convection convection;
    xfas_flow_side kinds[6];
    xfas_boundary boundaries[4];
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

    double kinetic_energy, max_divergence, max_speed, cfl, pressure_cycles;
    double crossing_rate;             /* the most cells crossed per unit time */
    double onset_cfl;                 /* before the suspect steps began */
    double walls_time, previous_time; /* at which the walls of u and of `previous` were sampled */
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
double xfas_flow_wall_speed(const xfas_flow *flow, int component);
int xfas_flow_ends(const xfas_flow *flow, int component);
/* Makes a velocity's walls and ghosts current. */
xfas_status xfas_flow_fill_walls(xfas_flow *flow, int component, xfas_velocity *velocity);

/* storage.c */
xfas_named_field xfas_flow_field_at(xfas_model *model, int index);
xfas_status xfas_flow_count_bytes(const void *subject, const xfas_grid *grid);
xfas_status xfas_flow_allocate(xfas_model *model);
xfas_status xfas_flow_prepare_operators(xfas_flow *flow);
void xfas_flow_release(xfas_model *model);

/* kernels.c: the launches of cl/models/flow/flow.cl. */
xfas_status xfas_flow_momentum(xfas_flow *flow, int component, const double *shares, double dt, double viscosity,
                               double speed, xfas_field *out);
xfas_status xfas_flow_add_gradient(xfas_flow *flow, xfas_velocity *velocity, const xfas_field *p, double factor);
xfas_status xfas_flow_divergence(xfas_flow *flow, const xfas_velocity *velocity, double factor, xfas_field *out);
/* Updates the diagnostics. `max_rate` is the greatest |u - previous| / dt. */
xfas_status xfas_flow_diagnose(xfas_flow *flow, double dt, double *max_rate);

/* projection.c: the parts of a step that do not depend on what drives the flow. */
double xfas_flow_speed(const xfas_flow *flow); /* the greatest, walls included */
double xfas_flow_motion_limit(const xfas_flow *flow, double cfl, double acceleration, double viscosity);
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
/* Takes a step with `advance`, and watches for a blow-up. */
xfas_status xfas_flow_guard(xfas_flow *flow, double dt, xfas_status (*advance)(xfas_flow *flow, double dt));

/* step.c */
xfas_status xfas_flow_begin(xfas_model *model, bool fresh);
xfas_status xfas_flow_step_limit(xfas_model *model, double cfl, double *dt);
xfas_status xfas_flow_step(xfas_model *model, double dt);

#endif
