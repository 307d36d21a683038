/* The velocity and the pressure beside a conservative interface: the launches of cl/models/two_phase/momentum.cl.
 */
#include "models/two_phase/two_phase.h"

#define FLUIDS_ARGS                                                                                                \
    XFAS_STRUCT(self->phase.c.layout), XFAS_STRUCT(box), XFAS_FIELD(self->phase.previous),                         \
        XFAS_REAL(flow->contrast), XFAS_REAL(self->viscosities[0] / self->densities[0]),                           \
        XFAS_REAL(self->viscosities[1] / self->densities[0]), XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1),         \
        XFAS_FACES(flow)

#define DRAG_ARGS(c)                                                                                               \
    XFAS_MEMORY(flow->obstacle.codes[c].memory),                                                                   \
        XFAS_REAL(job->is_trial ? 0 : pow(xfas_least_spacing(&flow->model.grid), -2))

typedef struct {
    xfas_two_phase *self;
    int component;
    double dt, earlier_share;
    xfas_stiffness stiffness;
    bool is_trial;
    double shares[3]; /* of the previous velocity, or of u*, in that of the middle of the step */
} prediction;

/* The result goes into the pressure's source. */
static xfas_status find_explicit_part(const prediction *job)
{
    xfas_two_phase *self = job->self;
    xfas_flow *flow = &self->flow;
    int c = job->component;
    xfas_box box = xfas_flow_unknowns(flow, c);
    return xfas_launch(self->conservative.momentum_program, "momentum_predict", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(flow->sources[XFAS_PRESSURE]), XFAS_INT(c),
                                 XFAS_INT(xfas_flow_ends(flow, c)), XFAS_VELOCITY(flow->u),
                                 XFAS_BLENDED(flow, job->shares), XFAS_NARROW_LINKS(self->conservative.network),
                                 XFAS_FIELD(flow->p), XFAS_FIELD(self->phase.mu), XFAS_REAL(job->dt),
                                 XFAS_REAL(job->stiffness.theta), XFAS_REAL(job->stiffness.least),
                                 XFAS_REAL(job->stiffness.ripple_rate), XFAS_REAL(self->gravity[c]),
                                 XFAS_REAL(self->tension / self->densities[0] / xfas_two_phase_thickness(self)),
                                 DRAG_ARGS(c), FLUIDS_ARGS));
}

static xfas_status relax(const xfas_sweeps *sweeps, int colour, xfas_totals *totals)
{
    const prediction *job = sweeps->subject;
    xfas_two_phase *self = job->self;
    xfas_flow *flow = &self->flow;
    int c = job->component;
    xfas_box box = xfas_flow_unknowns(flow, c);
    xfas_args args = XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_FIELD(flow->previous[c].field),
                               XFAS_FIELD(flow->sources[XFAS_PRESSURE]), XFAS_INT(c),
                               XFAS_INT(xfas_flow_ends(flow, c)), XFAS_INT(colour), XFAS_REAL(job->dt),
                               XFAS_REAL(job->stiffness.theta), XFAS_REAL(job->stiffness.least),
                               XFAS_REAL(sweeps->over), XFAS_REAL(1 / sweeps->unit), DRAG_ARGS(c), FLUIDS_ARGS);
    XFAS_TRY(xfas_reduce_if_asked(self->conservative.momentum_program, "momentum_relax", box, args, totals));
    return xfas_field_wrap(&flow->previous[c].field, 1);
}

static xfas_status predict_component(prediction *job)
{
    xfas_flow *flow = &job->self->flow;
    int c = job->component;
    xfas_velocity *star = &flow->previous[c];
    xfas_box box = xfas_flow_unknowns(flow, c);
    XFAS_TRY(find_explicit_part(job));
    XFAS_TRY(xfas_launch(job->self->conservative.momentum_program, "momentum_guess", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(star->field), XFAS_FIELD(flow->u[c].field),
                                   XFAS_FIELD(flow->sources[XFAS_PRESSURE]), XFAS_REAL(-2 * job->earlier_share),
                                   XFAS_REAL(job->stiffness.least), XFAS_STRUCT(star->field.layout),
                                   XFAS_STRUCT(box), XFAS_FIELD(job->self->phase.previous))));
    XFAS_TRY(xfas_flow_fill_walls(flow, c, star));
    if (job->stiffness.theta == 0)
        return XFAS_OK;
    double diffusion = job->stiffness.theta * job->dt * flow->viscosity;
    xfas_flow_begin_component(flow, c, job->dt, diffusion);
    XFAS_TRY(xfas_sweeps_solve(
        flow,
        (xfas_sweeps){.relax = relax, .subject = job, .diffusion = diffusion, .unit = xfas_flow_speed(flow)}));
    XFAS_TRY(xfas_flow_end_solve(flow, (char[]){"uvw"[c], 0}));
    return xfas_field_wrap(&star->field, XFAS_GHOSTS);
}

static xfas_status predict(prediction job)
{
    for (; job.component < xfas_flow_dimensions(&job.self->flow) && job.component < 3; job.component++) {
        XFAS_TRY(predict_component(&job));
        job.shares[job.component] = job.is_trial ? 0 : 0.5;
    }
    return XFAS_OK;
}

xfas_status xfas_mixture_predict(xfas_two_phase *self, double dt, double earlier_share, xfas_stiffness stiffness)
{
    return predict((prediction){.self = self,
                                .dt = dt,
                                .earlier_share = earlier_share,
                                .stiffness = stiffness,
                                .shares = {earlier_share, earlier_share, earlier_share}});
}

xfas_status xfas_mixture_try(xfas_two_phase *self, double dt)
{
    return predict((prediction){.self = self, .dt = dt, .stiffness.least = 2, .is_trial = true});
}

#define LINKS_ARGS                                                                                                 \
    XFAS_NARROW_LINKS(self->conservative.network), XFAS_FIELD(flow->p),                                            \
        XFAS_OVER_SPACINGS(&flow->model.grid, 1, 1), XFAS_STRUCT(flow->p.layout), XFAS_STRUCT(box),                \
        XFAS_FACES(flow)

xfas_status xfas_mixture_residual(xfas_pieces *pieces, const xfas_field *p, xfas_residual_terms terms,
                                  xfas_field *out, xfas_totals *totals)
{
    xfas_two_phase *self = pieces->owner;
    const xfas_conservative *own = &self->conservative;
    xfas_flow *flow = &self->flow;
    xfas_device *device = p->grid.device;
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    return xfas_reduce(own->momentum_program, "pressure_residual", box,
                       XFAS_ARGS(XFAS_RESULTS(device), XFAS_FIELD(*out), XFAS_VELOCITY(own->projected),
                                 XFAS_REAL(own->projected_dt),
                                 XFAS_REAL(terms.per_unit * terms.f_factor / own->projected_dt),
                                 XFAS_REAL(terms.per_unit), XFAS_REAL(xfas_real_epsilon(device)), LINKS_ARGS),
                       totals);
}

static xfas_status push(xfas_two_phase *self, xfas_velocity *velocity, double dt)
{
    xfas_flow *flow = &self->flow;
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    XFAS_TRY(xfas_launch(self->conservative.momentum_program, "pressure_push", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_VELOCITY(velocity), XFAS_REAL(dt), LINKS_ARGS)));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++)
        XFAS_TRY(xfas_field_wrap(&velocity[c].field, XFAS_GHOSTS));
    return XFAS_OK;
}

/* As in lean flow, the old gradient goes back into u*, and p is solved for in place. */
xfas_status xfas_mixture_project(xfas_two_phase *self, xfas_velocity *velocity, double dt, double theta)
{
    xfas_conservative *own = &self->conservative;
    xfas_flow *flow = &self->flow;
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    XFAS_TRY(xfas_launch(own->momentum_program, "pressure_pose", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_NARROW_LINKS(own->network), XFAS_FIELD(flow->p), XFAS_VELOCITY(velocity),
                                   XFAS_REAL(theta), FLUIDS_ARGS)));
    XFAS_TRY(xfas_pieces_follow_links(own->network));
    XFAS_TRY(xfas_field_wrap(&flow->p, 1));
    if (theta >= 0)
        XFAS_TRY(push(self, velocity, dt));
    own->projected = velocity;
    own->projected_dt = dt;
    XFAS_TRY(xfas_flow_solve_pressure(flow, own->network, dt, theta < 0, &flow->p));
    return push(self, velocity, -dt);
}
