/* The two-phase model behind the public handle: a flow and a phase field. */
#ifndef XFAS_MODELS_TWO_PHASE_TWO_PHASE_H
#define XFAS_MODELS_TWO_PHASE_TWO_PHASE_H

#include "grid/regions.h"
#include "models/flow/flow.h"
#include "models/phase.h"

/* The flow's p holds the potential (p + S mu) / (the heavy density), whose force vanishes in the light fluid. The
 * phase field's workspace and the mechanical pressure borrow buffers that the projection has no use for then. */
typedef struct {
    xfas_flow flow;
    xfas_phase phase;
    xfas_field carried, pressure;
    xfas_program *program;
    xfas_regions regions;

    double densities[2], viscosities[2]; /* of the heavy fluid, then of the light one */
    bool inner_is_heavy;
    double tension, gravity[3];
    double width, mobility, floor; /* as set */

    double volume, centroid_height, rise_velocity, roundness, bubbles, centroid[3];
    double mass, c_integral, energy, kinetic_energy;
    double uncounted_change; /* a bound on how far c has moved since the bubbles were counted */
    double change;           /* the greatest of c in the latest step */
    double has_rung;         /* whether a step has raised the energy */
} xfas_two_phase;

/* S = 6 sqrt2 sigma */
static inline double xfas_two_phase_strength(const xfas_two_phase *self)
{
    return 6 * M_SQRT2 * self->tension;
}

static inline double xfas_two_phase_gravity(const xfas_two_phase *self)
{
    return hypot(hypot(self->gravity[0], self->gravity[1]), self->gravity[2]);
}

static inline double xfas_two_phase_greatest_diffusivity(const xfas_two_phase *self)
{
    return fmax(self->viscosities[0] / self->densities[0], self->viscosities[1] / self->densities[1]);
}

/* two_phase.c: brings the operators, the laws and the borrowed buffers up to date with the settings. */
xfas_status xfas_two_phase_prepare(xfas_two_phase *self);
/* What buoyancy, capillarity or a moving wall can drive across the box, less what viscosity takes. */
double xfas_two_phase_natural_speed(const xfas_two_phase *self);

/* kernels.c: the launches of cl/models/two_phase/two_phase.cl. */
xfas_status xfas_two_phase_carry(xfas_two_phase *self, xfas_backward_step step, double lag);
xfas_status xfas_two_phase_momentum(xfas_two_phase *self, int component, const double *shares,
                                    xfas_backward_step step, double damping, xfas_field *out);
/* Without `diffuses`, J is left out. */
xfas_status xfas_two_phase_pose(xfas_two_phase *self, const xfas_velocity *velocity, double tau, bool diffuses);
xfas_status xfas_two_phase_add_slip(xfas_two_phase *self, int component);
xfas_status xfas_two_phase_sum(xfas_two_phase *self, int what, double *integrals);

/* diagnostics.c: the diagnostics and the mechanical pressure. */
xfas_status xfas_two_phase_diagnose(xfas_two_phase *self, bool stepped);

/* step.c */
xfas_status xfas_two_phase_begin(xfas_model *model, bool fresh);
xfas_status xfas_two_phase_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits);
xfas_status xfas_two_phase_step(xfas_model *model, double dt, xfas_step_report *report);

#endif
