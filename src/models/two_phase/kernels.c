/* The launches of cl/models/two_phase/diffusing.cl. */
#include "models/two_phase/two_phase.h"

#define MIXTURE_ARGUMENTS(diffuses)                                                                                \
    XFAS_STRUCT(self->phase.c.layout), XFAS_STRUCT(box), XFAS_FIELD(self->phase.c), XFAS_FIELD(self->phase.mu),    \
        XFAS_FIELD(self->flow.p), XFAS_REAL(self->flow.contrast),                                                  \
        XFAS_REAL(xfas_two_phase_strength(self) / self->densities[0]),                                             \
        XFAS_REAL((diffuses) ? self->phase.laws.bulk_mobility : 0),                                                \
        XFAS_REAL((diffuses) ? self->phase.laws.interface_mobility : 0),                                           \
        XFAS_OVER_SPACINGS(&self->flow.model.grid, 1, 1)

xfas_status xfas_two_phase_carry(xfas_two_phase *self, xfas_backward_step step, double lag, xfas_totals *totals)
{
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    return xfas_reduce_if_asked(self->program, "two_phase_carry", box,
                                XFAS_ARGS(XFAS_RESULTS(self->flow.model.grid.device),
                                          XFAS_FIELD(self->phase.sources[0]), XFAS_FIELD(self->carried),
                                          XFAS_VELOCITY(self->flow.u), XFAS_REAL(step.tau), XFAS_REAL(step.ratio),
                                          XFAS_REAL(lag), MIXTURE_ARGUMENTS(true)),
                                totals);
}

xfas_status xfas_two_phase_momentum(xfas_two_phase *self, int component, const double *shares,
                                    xfas_backward_step step, double damping, xfas_field *out)
{
    xfas_flow *flow = &self->flow;
    xfas_box box = xfas_flow_unknowns(flow, component);
    return xfas_launch(self->program, "two_phase_momentum", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(*out), XFAS_INT(component), XFAS_INT(xfas_flow_ends(flow, component)),
                                 XFAS_VELOCITY(flow->u), XFAS_BLENDED(flow, shares), XFAS_REAL(step.memory),
                                 XFAS_REAL(step.tau), XFAS_REAL(self->gravity[component]),
                                 XFAS_REAL(self->viscosities[0] / self->densities[0]),
                                 XFAS_REAL(self->viscosities[1] / self->densities[0]), XFAS_REAL(damping),
                                 XFAS_REAL(1 / xfas_flow_speed(flow)), MIXTURE_ARGUMENTS(true)));
}

xfas_status xfas_two_phase_pose(xfas_two_phase *self, const xfas_velocity *velocity, double tau, bool diffuses)
{
    xfas_scalar *scalar = self->flow.operators[XFAS_PRESSURE];
    xfas_field(*links)[XFAS_MAX_LEVELS] = scalar->fields + XFAS_ROLE_B;
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    XFAS_TRY(xfas_launch(self->program, "two_phase_pose", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(self->flow.sources[XFAS_PRESSURE]), XFAS_FIELD(*links[0]),
                                   XFAS_FIELD(*links[1]), XFAS_FIELD(*links[2]), XFAS_VELOCITY(velocity),
                                   XFAS_REAL(1 / tau), MIXTURE_ARGUMENTS(diffuses))));
    for (int axis = 0; axis < xfas_flow_dimensions(&self->flow); axis++) {
        XFAS_TRY(xfas_field_wrap(links[axis], 1));
        XFAS_TRY(xfas_scalar_coarsen(scalar, (xfas_role)(XFAS_ROLE_B + axis)));
    }
    return XFAS_OK;
}

xfas_status xfas_two_phase_add_slip(xfas_two_phase *self, int component)
{
    xfas_box box = xfas_flow_unknowns(&self->flow, component);
    xfas_field *u = &self->flow.u[component].field;
    XFAS_TRY(xfas_launch(self->program, "two_phase_slip", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(*u), XFAS_INT(component), MIXTURE_ARGUMENTS(true))));
    return xfas_field_wrap(u, XFAS_GHOSTS);
}
