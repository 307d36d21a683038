/* The launches of cl/models/two_phase/diagnose.cl. */
#include "models/two_phase/two_phase.h"

/* Counting reads c on the host, so it waits until c may have moved this far. */
#define RECOUNT_CHANGE 0.25

/* A surface counts as a distance while its slope is within about this share of 1. */
#define SLOPE_MARGIN 0.15

static int is_light(double c)
{
    return c > 0.5;
}

static int is_heavy(double c)
{
    return c < 0.5;
}

#define FLUIDS_ARGS                                                                                                \
    XFAS_STRUCT(self->phase.c.layout), XFAS_STRUCT(box), XFAS_FIELD(self->phase.c), XFAS_VELOCITY(self->flow.u),   \
        XFAS_REAL(self->inner_is_heavy ? -1 : 1), XFAS_OVER_SPACINGS(grid, 1, -1), XFAS_FACES(&self->flow)

static xfas_status derive_fields(xfas_two_phase *self)
{
    const xfas_grid *grid = &self->flow.model.grid;
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    bool derives_mu = xfas_two_phase_is_conservative(self);
    return xfas_launch(self->diagnosing_program, "two_phase_derive", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(self->pressure), XFAS_FIELD(self->phase.mu), XFAS_FIELD(self->flow.p),
                                 XFAS_REAL(self->densities[0]),
                                 XFAS_REAL(derives_mu ? 0 : xfas_two_phase_strength(self) / self->densities[0]),
                                 XFAS_REAL(derives_mu ? xfas_two_phase_width(&self->flow.model) : 0), FLUIDS_ARGS));
}

static xfas_status measure_whole(xfas_two_phase *self, double surface_energy)
{
    const xfas_grid *grid = &self->flow.model.grid;
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    xfas_totals totals[2];
    XFAS_TRY(xfas_reduce_work(self->diagnosing_program, "two_phase_measure", xfas_half_row_work(box),
                              XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_REAL(self->flow.contrast),
                                        XFAS_REAL(self->gravity[0]), XFAS_REAL(self->gravity[1]),
                                        XFAS_REAL(self->gravity[2]), FLUIDS_ARGS),
                              XFAS_LENGTH(totals), totals));
    double cell = xfas_grid_cell_volume(grid), volume = cell * totals[0].sum[0], surface = cell * totals[0].sum[1];
    double round_surface = grid->dimensions == 2 ? sqrt(4 * M_PI * volume) : cbrt(36 * M_PI * volume * volume);
    double room =
        cell * (xfas_flow_has_obstacle(&self->flow) ? self->conservative.fluid_cells : xfas_grid_cell_count(grid));
    self->volume = volume;
    self->roundness = surface > 0 ? round_surface / surface : 0;
    self->mass = self->densities[0] * (room - self->flow.contrast * self->c_integral);
    self->kinetic_energy = self->densities[0] * cell * totals[1].sum[0];
    self->energy = self->kinetic_energy + self->densities[0] * cell * totals[1].sum[1] +
                   (isnan(surface_energy) ? self->tension * surface : surface_energy);
    self->first_volume = self->first_volume > 0 ? self->first_volume : volume;
    self->volume_change =
        (volume - self->first_volume) / fmax(cell, fmin(self->first_volume, room - self->first_volume));
    return XFAS_OK;
}

static xfas_status locate_inner_fluid(xfas_two_phase *self)
{
    const xfas_grid *grid = &self->flow.model.grid;
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    double gravity = xfas_two_phase_gravity(self),
           per_volume = self->volume > 0 ? xfas_grid_cell_volume(grid) / self->volume : 0;
    xfas_totals totals[2];
    self->centroid_height = self->rise_velocity = 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        if (axis % 2 == 0)
            XFAS_TRY(xfas_reduce_work(self->diagnosing_program, "two_phase_moments", xfas_half_row_work(box),
                                      XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_INT(axis), FLUIDS_ARGS),
                                      XFAS_LENGTH(totals), totals));
        double up = gravity > 0 ? -self->gravity[axis] / gravity : axis == grid->dimensions - 1;
        self->centroid[axis] = grid->origin[axis] + totals[axis % 2].sum[0] * per_volume;
        self->centroid_height += up * self->centroid[axis];
        self->rise_velocity += up * totals[axis % 2].sum[1] * per_volume;
    }
    return XFAS_OK;
}

xfas_status xfas_two_phase_diagnose(xfas_two_phase *self, double surface_energy)
{
    double radius;
    XFAS_TRY(derive_fields(self));
    XFAS_TRY(measure_whole(self, surface_energy));
    XFAS_TRY(locate_inner_fluid(self));
    self->uncounted_change += self->change;
    if (self->uncounted_change < RECOUNT_CHANGE)
        return XFAS_OK;
    self->uncounted_change = 0;
    return xfas_regions_count(&self->regions, &self->phase.c, self->inner_is_heavy ? is_heavy : is_light,
                              &self->bubbles, &radius);
}

/* The function need not be periodic, so it is mirrored in every side. */
xfas_status xfas_two_phase_take_surface(xfas_model *model, int *is_scaled)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    XFAS_TRY(xfas_model_allocate(model));
    const xfas_grid *grid = &model->grid;
    xfas_field *c = &self->phase.c, mirrored = *c;
    xfas_box box = xfas_field_own(c);
    xfas_totals totals;
    mirrored.layout.periodic = 0;
    XFAS_TRY(xfas_field_extend(&mirrored, 1));
    XFAS_TRY(xfas_two_phase_get_diagnosing_program(self));
    for (*is_scaled = 0;; *is_scaled = 1) {
        XFAS_TRY(xfas_reduce(self->diagnosing_program, "two_phase_profile", box,
                             XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(self->phase.mu), XFAS_INT(*is_scaled),
                                       XFAS_REAL(xfas_two_phase_thickness(self)), FLUIDS_ARGS),
                             &totals));
        if (*is_scaled || totals.sum[1] <= SLOPE_MARGIN * SLOPE_MARGIN * totals.sum[0])
            break;
    }
    xfas_model_touch(model);
    return c->ops->combine(c, box, (xfas_combination){.x = &self->phase.mu, .x_factor = 1});
}

xfas_status xfas_two_phase_get_diagnosing_program(xfas_two_phase *self)
{
    xfas_recipe recipe = {.file = "models/two_phase/diagnose.cl", .dimensions = xfas_flow_dimensions(&self->flow)};
    return xfas_program_get(self->flow.model.grid.device, recipe, &self->diagnosing_program);
}
