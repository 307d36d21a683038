/* What the steps of two-phase flow share, whatever the interface. */
#include "models/two_phase/two_phase.h"

/* c this far beyond 0 or 1 is no mixture any more. */
#define MOST_EXCESS 0.25

double xfas_two_phase_capillary_limit(const xfas_two_phase *self)
{
    double spacing = xfas_least_spacing(&self->flow.model.grid), density = self->densities[0] + self->densities[1];
    return sqrt(density * pow(spacing, 3) / (4 * M_PI * self->tension));
}

double xfas_two_phase_motion_limit(const xfas_two_phase *self, double cfl)
{
    double acceleration = fmax(self->flow.model.max_rate, 2 * xfas_two_phase_gravity(self));
    return xfas_flow_motion_limit(&self->flow, cfl, acceleration);
}

xfas_status xfas_two_phase_begin(xfas_model *model, bool fresh)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    self->stirring *= !fresh;
    XFAS_TRY(xfas_two_phase_prepare(self));
    if (fresh || model->was_written != 0) {
        self->uncounted_change = 1;
        self->first_volume = 0;
    }
    self->change = 0;
    XFAS_TRY(self->interface->begin(self, fresh));
    self->flow.explained_speed = fmax(self->flow.explained_speed, self->flow.max_speed);
    return XFAS_OK;
}

xfas_status xfas_two_phase_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    limits->stable = self->interface->stable_step(self, cfl);
    limits->first = fmin(limits->stable, xfas_model_own_time(model)) * fmin(1, 50 * model->control.accuracy);
    if (xfas_flow_greatest_wall_speed(&self->flow) > 0) /* its layer starts with no thickness */
        limits->first /= 100;
    return XFAS_OK;
}

xfas_status xfas_two_phase_step(xfas_model *model, double dt, xfas_step_report *report)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    double earlier_excess = self->excess;
    XFAS_TRY(xfas_two_phase_prepare(self));
    XFAS_TRY(xfas_flow_guard(&self->flow, dt, self->interface->advance, report));
    XFAS_CHECK(
        self->excess <= fmax(MOST_EXCESS, earlier_excess), &model->grid.device->error, XFAS_ERROR_SOLVE,
        "c has left the range from 0 to 1 by %.2g, so the grid cannot hold the interface; refine it, or take "
        "a smaller step",
        self->excess);
    /* Currents far below the natural speed, as around a drop at rest, are errors of the grid already. */
    if (xfas_flow_greatest_wall_speed(&self->flow) == 0)
        report->error *= fmin(1, xfas_flow_speed(&self->flow) / xfas_two_phase_natural_speed(self));
    report->change = fmax(report->change, self->change);
    report->is_roundoff &= self->change <= 4 * xfas_real_epsilon(model->grid.device);
    return XFAS_OK;
}
