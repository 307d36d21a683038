/* The diagnostics of a two-phase flow. */
#include "models/two_phase/shared.h"
#include "models/two_phase/two_phase.h"

/* Counting reads c on the host, so it waits until c may have moved this far. */
#define RECOUNT_CHANGE 0.05

static int is_light(double c)
{
    return c > 0.5;
}

static int is_heavy(double c)
{
    return c < 0.5;
}

static xfas_status measure_inner_fluid(xfas_two_phase *self)
{
    const xfas_grid *grid = &self->flow.model.grid;
    double sums[2], gravity = xfas_two_phase_gravity(self);
    XFAS_TRY(xfas_two_phase_sum(self, XFAS_SUM_SHAPE, sums));
    self->volume = sums[0];
    double round_surface = grid->dimensions == 2 ? sqrt(4 * M_PI * sums[0]) : cbrt(36 * M_PI * sums[0] * sums[0]);
    self->roundness = sums[1] > 0 ? round_surface / sums[1] : 0;
    self->centroid_height = self->rise_velocity = 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        XFAS_TRY(xfas_two_phase_sum(self, XFAS_SUM_MOMENTS + axis, sums));
        double per_volume = self->volume > 0 ? 1 / self->volume : 0;
        double up = gravity > 0 ? -self->gravity[axis] / gravity : axis == grid->dimensions - 1;
        self->centroid[axis] = grid->origin[axis] + sums[0] * per_volume;
        self->centroid_height += up * self->centroid[axis];
        self->rise_velocity += up * sums[1] * per_volume;
    }
    return XFAS_OK;
}

xfas_status xfas_two_phase_diagnose(xfas_two_phase *self, bool stepped)
{
    const double *size = self->flow.model.grid.size;
    xfas_phase_totals totals;
    double energies[2], radius;
    XFAS_TRY(xfas_phase_diagnose(&self->phase, false, &totals));
    XFAS_CHECK(!(totals.greatest - totals.least > 2), &self->flow.model.grid.device->error, XFAS_ERROR_SOLVE,
               "c has left the range from 0 to 1 by far, so the grid cannot hold the interface; refine it, or take "
               "a smaller step");
    XFAS_TRY(xfas_two_phase_sum(self, XFAS_SUM_ENERGIES, energies));
    self->c_integral = totals.mass;
    self->mass = self->densities[0] * (size[0] * size[1] * size[2] - self->flow.contrast * totals.mass);
    self->kinetic_energy = self->densities[0] * energies[0];
    self->energy =
        self->kinetic_energy + self->densities[0] * energies[1] + xfas_two_phase_strength(self) * totals.energy;
    XFAS_TRY(measure_inner_fluid(self));
    self->change = stepped ? totals.greatest_change : 0;
    self->uncounted_change += self->change;
    if (self->uncounted_change < RECOUNT_CHANGE)
        return XFAS_OK;
    self->uncounted_change = 0;
    return xfas_regions_count(&self->regions, &self->phase.c, self->inner_is_heavy ? is_heavy : is_light,
                              &self->bubbles, &radius);
}
