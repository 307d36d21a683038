/* The scalars that a flow carries, behind the public handle. */
#ifndef XFAS_MODELS_FLOW_CARRIED_H
#define XFAS_MODELS_FLOW_CARRIED_H

#include "models/flow/flow.h"

enum {
    XFAS_SOLID_FLUX = 6, /* follows those of the sides */
    XFAS_CARRIED_NUMBERS = 13,
    XFAS_CARRIED_NAME = 32
};

/* The values that a scalar has or is given, and the bounds that it therefore keeps. */
typedef struct {
    double least, greatest;
    bool may_fall, may_rise; /* past them, by a source or a flux */
} xfas_span;

struct xfas_carried {
    xfas_flow *flow;
    xfas_carried *next;
    char name[XFAS_CARRIED_NAME], average_name[2 * XFAS_CARRIED_NAME];
    char number_names[XFAS_CARRIED_NUMBERS][2 * XFAS_CARRIED_NAME];
    double diffusivity, buoyancy[3];
    bool is_held;
    xfas_boundary boundary;
    xfas_forcing source, solid_value;

    xfas_field q, before; /* the second as a step began. cl/models/flow/carried.cl says what their ghosts hold */
    xfas_field average;
    uint64_t sides_revision; /* of the boundary, plus one, that those and the next two reflect */
    xfas_span of_sides;
    double side_rise; /* the most that a given flux raises q over a cell */

    /* Of the present step */
    xfas_span span;
    int parts;
    bool is_implicit;
    double greatest_rate, earlier_rate; /* the second is the mean one of the step before */

    double integral, least, greatest, fluxes[XFAS_SOLID_FLUX + 1];
    double mean_rate; /* the root mean square of dq/dt in the latest step */
    double size;      /* that its errors are relative to */
    double foreseen;  /* a size that inputs in time will give it, at the least */
};

#define XFAS_FOR_CARRIED(flow, scalar) for (xfas_carried *scalar = (flow)->scalars; scalar; scalar = scalar->next)

static inline void xfas_span_widen(xfas_span *span, xfas_span more)
{
    *span = (xfas_span){fmin(span->least, more.least), fmax(span->greatest, more.greatest),
                        span->may_fall || more.may_fall, span->may_rise || more.may_rise};
}

/* carried.c: what a flow's own description and storage hand on. */
xfas_status xfas_carried_check(xfas_flow *flow);
/* Fills in rows of the flow's numbers, and returns the row after them. */
xfas_named_number *xfas_carried_list_numbers(xfas_flow *flow, xfas_named_number *rows);
/* Counts `index` down past those that it has, and then gives a NULL name. */
xfas_named_field xfas_carried_field_at(xfas_flow *flow, int *index);
/* With a tally on the device, on the grid of this copy of the flow. */
xfas_status xfas_carried_count_bytes(const xfas_flow *flow);
xfas_status xfas_carried_allocate(xfas_flow *flow);
void xfas_carried_release(xfas_flow *flow);

/* carried_sides.c */
/* Whether nothing can pass a side. */
bool xfas_carried_is_sealed(const xfas_carried *scalar, int side);
/* Makes the ghosts and `of_sides` those of the boundary as it now is. */
xfas_status xfas_carried_load_sides(xfas_carried *scalar);

/* carried_kernels.c: the launches of cl/models/flow/carried.cl. The pressure's source is their scratch. */
typedef struct {
    double stage_share, carry_time, diffusion;
    double earlier; /* the share of the previous velocity in the one that carries */
} xfas_stage_terms;

xfas_status xfas_carried_stage(xfas_carried *scalar, const xfas_field *base, xfas_stage_terms terms);
xfas_status xfas_carried_take(xfas_carried *scalar, bool in_solid);
/* Solves  q - diffusion lap q = the scratch,  in an iteration that the solver has begun. */
xfas_status xfas_carried_solve(xfas_carried *scalar, double diffusion);
xfas_status xfas_carried_buoy(xfas_carried *scalar, int c, double later, double factor, xfas_field *out);
/* Puts q within its span without changing its integral, or if it `conserves`, so that this is the one before. */
xfas_status xfas_carried_settle(xfas_carried *scalar, bool conserves, double dt);
/* Only finds its integral and its range. */
xfas_status xfas_carried_survey(xfas_carried *scalar);
xfas_status xfas_carried_find_fluxes(xfas_carried *scalar);

/* transport.c: what all of a flow's scalars do at each point of its own steps. */
xfas_status xfas_transport_begin(xfas_flow *flow, bool fresh);
xfas_status xfas_transport_predict(xfas_flow *flow, double dt);
/* out += factor (the buoyancy at this share of the step, which is 0 outside one). */
xfas_status xfas_transport_buoy(xfas_flow *flow, int c, double share, double factor, xfas_field *out);
xfas_status xfas_transport_finish(xfas_flow *flow, double dt);
xfas_status xfas_transport_undo(xfas_flow *flow);

/* carried_control.c: what they mean for the length of a step. */
double xfas_carried_buoyancy_size(const xfas_flow *flow);
void xfas_carried_set_least_speed(xfas_flow *flow);
double xfas_carried_diffusion_rate(const xfas_flow *flow);
void xfas_carried_limit_step(const xfas_flow *flow, double cfl, xfas_step_limits *limits);
xfas_status xfas_carried_foresee(xfas_flow *flow, double time, double duration);
xfas_status xfas_carried_choose_size(xfas_carried *scalar, double time);
void xfas_carried_report(xfas_flow *flow, double dt, xfas_step_report *report);

#endif
