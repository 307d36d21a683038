/* The flow model behind the public handle. */
#ifndef XFAS_MODELS_FLOW_FLOW_H
#define XFAS_MODELS_FLOW_FLOW_H

#include "models/flow/shared.h"
#include "models/forcing.h"
#include "models/model.h"
#include "models/solid.h"
#include "multigrid/pieces/pieces.h"
#include "multigrid/scalar/scalar.h"

enum {
    XFAS_PRESSURE = 3
}; /* follows the components in arrays of four */

/* A velocity field, and the boundary values that its walls hold. */
typedef struct {
    xfas_field field;
    uint64_t walls; /* their revision, plus one; 0 if the walls must be filled */
} xfas_velocity;

/* A flow's solid. Stokes flow takes the same path even without one. */
typedef struct {
    xfas_solid solid;
    xfas_forcing velocity[3];
    double centre[3]; /* of the torque; NaN for the solid's centroid */
    double force[3], torque[3];

    uint64_t revision; /* of the solid, plus one, that the rest reflects */
    xfas_program *program;
    xfas_buffer codes[3]; /* see XFAS_FREE_FACE */
    xfas_buffer faces;    /* the bytes of a network of faces */
    xfas_box reach;       /* of this rank's faces that the solid closes or drags */
    double centroid[3];
    xfas_field held;       /* one component of its velocity, if it moves */
    xfas_pieces *pressure; /* for steps in time, unless the flow has solvers of its own */
} xfas_obstacle;

typedef struct {
    xfas_model model;
    xfas_solver solver;
    double viscosity;
    int order;
    xfas_flow_equations equations;
    xfas_flow_scheme scheme;
    xfas_storage storage; /* XFAS_STORAGE_AUTO stays so after the allocation only if it has its further fields */
    xfas_convection convection;
    xfas_flow_side kinds[6];
    xfas_boundary boundaries[4];
    double *profiles[6];    /* the normal velocity as given, where it varies over a side */
    bool is_balanced;       /* the boundaries hold those, corrected */
    bool sides_vary;        /* in the present step */
    bool has_side_pressure; /* some outflow has been given one */
    xfas_forcing force[3];
    xfas_obstacle obstacle;
    xfas_carried *scalars; /* a list */
    xfas_field part_start; /* a scalar, as a part of a step began */
    xfas_program *carrying_program;
    double velocity_rate;          /* with scalars, what `max_rate` would be without them */
    const xfas_field *light_share; /* in a mixture, whose density is 1 - contrast times this; else NULL */
    double contrast;
    bool has_own_solvers; /* that mixture's, so that the operators only describe the unknowns and the walls */
    double least_speed;   /* to scale tolerances by */

    /* Lean storage has u, previous, p and one source: u* overwrites `previous`, and the pressure is solved for in
     * place. Classical storage adds a source for each component, the increment of p, and at second order u*.
     * Automatic storage adds the increment and `star`, which holds the trend after an explicit step, and the
     * sources within an implicit one. */
    xfas_velocity u[3], previous[3], star[3];
    xfas_field p, increment, sources[4];
    xfas_scalar *operators[4];
    xfas_program *program;
    xfas_program *upwind_program; /* for central convection beside an outflow; else NULL */
    xfas_program *mixed_program;  /* for automatic storage whose pressure has mixed cycles; else NULL */
    struct {
        bool is_held;       /* `star` has that of `previous` */
        double was_found;   /* by the last step, which was thus explicit */
        double lead, speed; /* that it was found with */
        double viscosity;
    } trend;
    xfas_buffer samples;
    int sampled_slots; /* in the present step */

    double kinetic_energy, max_divergence, max_speed, cfl, pressure_cycles;
    double mean_velocity[3];
    xfas_field averages[4];
    double average_from;                 /* infinite if there are none */
    double averaged_from, averaged_time; /* what those fields hold */
    double pressure_time;                /* at which the sides of p were sampled */
    xfas_named_number *numbers;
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

static inline bool xfas_flow_has_obstacle(const xfas_flow *flow)
{
    return flow->obstacle.solid.kind != XFAS_NO_SOLID || flow->equations == XFAS_STOKES;
}

#define XFAS_VELOCITY(velocity)                                                                                    \
    XFAS_FIELD((velocity)[0].field), XFAS_FIELD((velocity)[1].field), XFAS_FIELD((velocity)[2].field)

#define XFAS_FACES(flow) XFAS_MEMORY((flow)->obstacle.faces.memory), XFAS_INT((flow)->obstacle.faces.memory != NULL)

/* What u is blended with, and the shares. Where a share is 0 the previous velocity may hold anything. */
#define XFAS_BLEND_PARTNER(flow, shares, c) XFAS_FIELD(((shares)[c] != 0 ? (flow)->previous : (flow)->u)[c].field)
#define XFAS_BLENDED(flow, shares)                                                                                 \
    XFAS_BLEND_PARTNER(flow, shares, 0), XFAS_BLEND_PARTNER(flow, shares, 1), XFAS_BLEND_PARTNER(flow, shares, 2), \
        XFAS_REAL((shares)[0]), XFAS_REAL((shares)[1]), XFAS_REAL((shares)[2])

/* flow.c: the defaults of a new flow. */
xfas_status xfas_flow_describe(xfas_flow *flow);
/* Again whenever a scalar or a solid may have been added. */
xfas_status xfas_flow_list_numbers(xfas_flow *flow);

/* sides.c */
xfas_status xfas_flow_describe_side(xfas_flow *flow, xfas_side side, xfas_flow_side kind, const double *velocity);
xfas_status xfas_flow_check_sides(xfas_flow *flow);
uint64_t xfas_flow_side_revisions(const xfas_flow *flow);
double xfas_flow_wall_speed(const xfas_flow *flow, int component);
double xfas_flow_greatest_wall_speed(const xfas_flow *flow); /* of any component */
int xfas_flow_ends(const xfas_flow *flow, int component);
/* Makes a velocity's walls current; and its ghosts too. */
xfas_status xfas_flow_impose_walls(xfas_flow *flow, int component, xfas_velocity *velocity);
xfas_status xfas_flow_fill_walls(xfas_flow *flow, int component, xfas_velocity *velocity);

/* Gives q the pressures of the outflows; or with `less_p`, what those of p lack. */
xfas_status xfas_flow_impose_pressure(xfas_flow *flow, xfas_field *q, bool less_p);
/* The greatest difference between those, over the box's shortest length. */
double xfas_flow_side_gradient(const xfas_flow *flow);

/* obstacle.c */
xfas_status xfas_obstacle_check(xfas_flow *flow);
/* That of the pressure. In its units, the link along the axis of the least spacing is 1. */
xfas_network xfas_flow_describe_network(const xfas_flow *flow, bool of_faces);
xfas_status xfas_obstacle_count_bytes(const xfas_flow *flow);
xfas_status xfas_obstacle_prepare(xfas_flow *flow);
void xfas_obstacle_release(xfas_flow *flow);
bool xfas_obstacle_moves(const xfas_flow *flow);
/* Whether something may put a net flux into a pocket. */
bool xfas_obstacle_may_be_fed(const xfas_flow *flow);
/* Refuses a velocity that has kept a divergence for that reason. */
xfas_status xfas_obstacle_check_way_out(xfas_flow *flow);

/* sweeps.c */
/* In units of h^2 over the diffusivity. Longer steps cost more sweeps than they save steps. */
#define XFAS_STIFFEST_SWEPT 64

typedef struct xfas_sweeps {
    /* One colour. The totals, which may be NULL, are the sums of the squares of the residual and of its terms. */
    xfas_status (*relax)(const struct xfas_sweeps *job, int colour, xfas_totals *totals);
    void *subject;
    double diffusion;
    double unit; /* of those, near the size of the solution */
    double over; /* the factor, which the solve chooses */
} xfas_sweeps;

/* In an iteration that the solver has begun. */
xfas_status xfas_sweeps_solve(xfas_flow *flow, xfas_sweeps job);

/* viscous.c: the launches of cl/models/flow/solid.cl. */
/* Makes `held` component c of the solid's velocity at this time, which the next three then use; and gives it to the
 * entries of u within the solid, if u is not NULL. */
xfas_status xfas_obstacle_hold(xfas_flow *flow, int c, double time, xfas_field *u);
/* Solves  u - diffusion lap u + drag_time drag (u - held) = source,  in an iteration that the solver has begun. */
xfas_status xfas_obstacle_solve_component(xfas_flow *flow, int c, double diffusion, double drag_time, xfas_field *u,
                                          const xfas_field *source);
/* out = force_share out + viscosity (lap u - drag (u - held)) - grad p, where p may be NULL. */
xfas_status xfas_obstacle_imbalance(xfas_flow *flow, int c, double force_share, double viscosity,
                                    const xfas_field *p, xfas_field *out);
/* The force and the torque start as those of viscosity on each component in turn, and then gain the rest. */
xfas_status xfas_obstacle_load_by_viscosity(xfas_flow *flow, int c, const xfas_field *u);
xfas_status xfas_obstacle_load_by_pressure(xfas_flow *flow);
/* Both, for the velocity as it is. */
xfas_status xfas_obstacle_find_load(xfas_flow *flow);

/* stokes.c */
xfas_status xfas_stokes_count_bytes(const xfas_flow *flow);

/* averages.c */
xfas_status xfas_flow_average(xfas_model *model, double dt);

/* balance.c. The values are NULL for a side whose normal velocity is uniform. */
xfas_status xfas_flow_keep_profile(xfas_flow *flow, int side, const double *values);
xfas_status xfas_flow_balance(xfas_flow *flow);
double xfas_flow_gross_inflow(const xfas_flow *flow);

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

/* See predict_component in cl/models/flow/explicit.cl. */
typedef struct {
    double dt, ratio, lead, next_lead, pressure_lead;
    double speed; /* that WENO measures roughness by */
} xfas_explicit_terms;

/* Writes `previous`, and the trend in `star`. */
xfas_status xfas_flow_predict(xfas_flow *flow, const xfas_velocity *from, xfas_explicit_terms terms);
/* The unknowns of each component, and a box that covers those and the cells. */
xfas_box xfas_flow_boxes_of(const xfas_flow *flow, xfas_flow_boxes *boxes);
xfas_status xfas_flow_wrap(const xfas_flow *flow, xfas_velocity *velocity);
xfas_status xfas_flow_add_gradient(xfas_flow *flow, xfas_velocity *velocity, const xfas_field *p, double factor);
xfas_status xfas_flow_divergence(xfas_flow *flow, const xfas_velocity *velocity, double factor, xfas_field *out);

typedef struct {
    double kinetic_energy, max_divergence, max_speed, crossing_rate, mean_velocity[3];
    double greatest_change;
    double divergence_squares; /* their sum, in the unit that was asked for */
} xfas_flow_survey;

xfas_status xfas_flow_take_survey(xfas_flow *flow, const xfas_velocity *velocity, const xfas_velocity *before,
                                  double per_unit, xfas_flow_survey *survey);
void xfas_flow_adopt_survey(xfas_flow *flow, const xfas_flow_survey *survey);
/* Both, for u. `max_rate` is the greatest |u - previous| / dt. */
xfas_status xfas_flow_diagnose(xfas_flow *flow, double dt, double *max_rate);

/* projection.c: the parts of a step that do not depend on what drives the flow. */
double xfas_flow_speed(const xfas_flow *flow); /* the greatest, walls included */
double xfas_flow_crossing_rate(const xfas_flow *flow);
double xfas_flow_motion_limit(const xfas_flow *flow, double cfl, double acceleration);
double xfas_flow_own_time(const xfas_model *model);
/* The diagonal of diffusivity lap, in a corner. */
double xfas_flow_diffusion_rate(const xfas_flow *flow, double diffusivity);
/* Counts the cycles of a solve, and names what it was for if it failed. */
xfas_status xfas_flow_end_solve(xfas_flow *flow, const char *name);
xfas_status xfas_flow_clear(xfas_flow *flow, xfas_field *q);
/* Derives all that is not state from the state. */
xfas_status xfas_flow_begin_as_is(xfas_flow *flow);
/* Makes the previous velocity the present one, as at a start. */
xfas_status xfas_flow_forget_past(xfas_flow *flow);
/* Begins the solver's iteration for a component. */
void xfas_flow_begin_component(xfas_flow *flow, int c, double dt, double diffusion);
/* Solves  star - diffusion lap star = source,  with the drag of a solid over `drag_time`, which is tau times the
 * viscosity. */
xfas_status xfas_flow_solve_component(xfas_flow *flow, int c, double dt, double diffusion, double drag_time,
                                      xfas_velocity *star, const xfas_field *source);
/* Solves the pressure's operator for its source from the guess in q, and takes dt grad q / density off the
 * velocity. */
xfas_status xfas_flow_project(xfas_flow *flow, xfas_velocity *velocity, double dt, bool guess_may_do,
                              xfas_field *q);
/* Begins the solver's iteration for the pressure, and ends it. */
void xfas_flow_begin_pressure(xfas_flow *flow, double dt, bool guess_may_do);
xfas_status xfas_flow_end_pressure(xfas_flow *flow);
/* The solve alone, by a network if there is one. */
xfas_status xfas_flow_solve_pressure(xfas_flow *flow, xfas_pieces *pieces, double dt, bool guess_may_do,
                                     xfas_field *q);
/* Makes `star` the velocity, and the velocity the previous one. */
xfas_status xfas_flow_accept(xfas_flow *flow, double dt, xfas_velocity *star);
/* The same for one that has been surveyed against u. */
void xfas_flow_accept_surveyed(xfas_flow *flow, double dt, xfas_velocity *star, const xfas_flow_survey *survey);
void xfas_flow_exchange(xfas_flow *flow, xfas_velocity *a, xfas_velocity *b);

/* explicit.c */
/* The longest step that can take viscosity explicitly; 0 if none can. */
double xfas_flow_explicit_limit(const xfas_flow *flow);
/* Makes the unknowns of `previous` all of such a step but its forces and its projection. `ratio` is this step over
 * the last, or 0 if nothing is extrapolated. */
xfas_status xfas_flow_predict_explicitly(xfas_flow *flow, double dt, double ratio, double pressure_lead);

/* mixed.c */
bool xfas_flow_projects_mixed(const xfas_flow *flow);
/* Projects u*, which is in `previous` and has lost the gradient of `lead` times the increment already; adds the new
 * increment to p; and accepts the step. */
xfas_status xfas_flow_finish_mixed(xfas_flow *flow, double dt, double lead);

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
