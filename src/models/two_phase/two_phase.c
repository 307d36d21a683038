/* A two-phase flow: its storage, its scales and its defaults. */
#include "models/two_phase/two_phase.h"

#define GREATEST_RELAXATION 3000
#define SETTLING 5
#define HELD_BOND 0.05
#define LEAST_SHARE 2e-4
#define DEFAULT_FLOOR 1e-4

static xfas_named_field field_at(xfas_model *model, int index)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    xfas_solid *solid = &self->flow.obstacle.solid;
    const xfas_named_field diffusing[] = {{"p", &self->pressure, XFAS_IS_SOLUTION},
                                          {"mu", &self->phase.mu, XFAS_IS_BOTH},
                                          {"c_previous", &self->phase.previous, XFAS_IS_STATE},
                                          {"carried", &self->carried, XFAS_IS_STATE}};
    const xfas_named_field conservative[XFAS_LENGTH(diffusing)] = {
        {"p", &self->pressure, XFAS_IS_SOLUTION},
        {"mu", &self->phase.mu, XFAS_IS_SOLUTION},
        {solid->kind != XFAS_NO_SOLID ? "solid" : NULL, &solid->field, XFAS_IS_SOLUTION}};
    const xfas_named_field *own = xfas_two_phase_is_conservative(self) ? conservative : diffusing;
    int flow_fields = 2 * model->grid.dimensions + 1;
    if (index == 0)
        return (xfas_named_field){"c", &self->phase.c, XFAS_IS_BOTH};
    if (index == 1 + model->grid.dimensions)
        return (xfas_named_field){"potential", &self->flow.p, XFAS_IS_STATE};
    if (index <= flow_fields)
        return xfas_flow_field_at(model, index - 1);
    return index - flow_fields <= XFAS_LENGTH(diffusing) ? own[index - flow_fields - 1] : (xfas_named_field){0};
}

static xfas_status check_interface(const xfas_two_phase *self)
{
    const xfas_flow *flow = &self->flow;
    xfas_error *error = &flow->model.grid.device->error;
    const char *need = self->tension == 0             ? "a tension of 0"
                       : self->contact_angle != 90    ? "a contact angle"
                       : xfas_flow_has_obstacle(flow) ? "a solid"
                                                      : NULL;
    XFAS_CHECK_INPUT(!flow->obstacle.solid.holds_value, error, "the solid of two fluids holds no value");
    XFAS_CHECK_INPUT(!need || xfas_two_phase_is_conservative(self), error,
                     "%s needs the conservative interface, not that of Cahn-Hilliard", need);
    XFAS_CHECK_INPUT(self->mobility == 0 || !xfas_two_phase_is_conservative(self), error,
                     "the conservative interface has no mobility");
    return XFAS_OK;
}

static xfas_status check(xfas_model *model)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    xfas_error *error = &model->grid.device->error;
    XFAS_TRY(check_interface(self));
    XFAS_CHECK_INPUT(model->solver->cycle != XFAS_CYCLE_FMG, error,
                     "the two-phase model starts each solve from the last step, so it has no use for cycle = fmg");
    for (int axis = 0; axis < 3; axis++)
        XFAS_CHECK_INPUT(self->gravity[axis] == 0 || self->flow.kinds[2 * axis] != XFAS_FLOW_PERIODIC, error,
                         "gravity acts along %c, whose sides are periodic, so nothing would hold the fluids up",
                         "xyz"[axis]);
    return xfas_flow_check_sides(&self->flow);
}

static xfas_status count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_two_phase *self = subject;
    XFAS_TRY(self->interface->count_bytes(self, grid));
    return xfas_flow_count_bytes(&self->flow, grid);
}

static uint64_t inputs_held(const xfas_model *model)
{
    return ((const xfas_flow *)model)->obstacle.solid.field.buffer.bytes;
}

void xfas_two_phase_borrow(xfas_field *field, const xfas_field *like, const xfas_field *owner)
{
    uint64_t revision = field->revision;
    *field = *like;
    field->buffer = owner->buffer;
    field->borrows_buffer = true;
    field->revision = revision;
}

static xfas_status allocate(xfas_model *model)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    XFAS_TRY(xfas_flow_allocate(model));
    XFAS_TRY(xfas_phase_allocate(&self->phase, false));
    xfas_two_phase_borrow(&self->pressure, &self->phase.c, &self->flow.sources[XFAS_PRESSURE]);
    return xfas_two_phase_is_conservative(self) ? XFAS_OK
                                                : xfas_model_cell_field(&self->phase.boundary, &self->carried);
}

static double contrast_of(const xfas_two_phase *self)
{
    return 1 - self->densities[1] / self->densities[0];
}

double xfas_two_phase_natural_speed(const xfas_two_phase *self)
{
    double length = xfas_shortest_length(&self->flow.model.grid), density = self->densities[0];
    double speed =
        sqrt(contrast_of(self) * xfas_two_phase_gravity(self) * length + self->tension / (density * length));
    speed /= 1 + 10 * fmax(self->viscosities[0], self->viscosities[1]) / (density * speed * length);
    return fmax(speed, xfas_flow_greatest_wall_speed(&self->flow));
}

/* With neither tension nor buoyancy, it is that of the flow alone. */
static double own_time(const xfas_model *model)
{
    double speed = xfas_two_phase_natural_speed((const xfas_two_phase *)model);
    return speed > 0 ? 2 * xfas_shortest_length(&model->grid) / speed : xfas_flow_own_time(model);
}

/* The light fluid may get all the energy of the heavy one, or that of a piece of interface one cell across. */
static double greatest_natural_speed(const xfas_two_phase *self)
{
    const xfas_grid *grid = &self->flow.model.grid;
    double height = fmax(fmax(grid->size[0], grid->size[1]), grid->dimensions == 3 ? grid->size[2] : 0);
    double energy =
        self->densities[0] * xfas_two_phase_gravity(self) * height + self->tension / xfas_least_spacing(grid);
    return sqrt(energy / self->densities[1]);
}

double xfas_two_phase_width(const xfas_model *model)
{
    const xfas_two_phase *self = (const xfas_two_phase *)model;
    if (model->ops != &xfas_two_phase_ops)
        return (double)NAN;
    return self->width > 0 ? self->width
                           : self->interface->cells_per_width * xfas_grid_widest_spacing(&model->grid);
}

double xfas_two_phase_bond_number(const xfas_two_phase *self)
{
    double area = pow(xfas_two_phase_width(&self->flow.model), 2);
    return (self->densities[0] - self->densities[1]) * xfas_two_phase_gravity(self) * area / self->tension;
}

/* m0 = K U width^2 / S. A large K lets the interface regain its profile faster than the flow strains it. But
 * gravity drives a drift through the interface of K U times the Bond number of its width, which caps K. */
double xfas_two_phase_full_mobility(const xfas_two_phase *self)
{
    double area = pow(xfas_two_phase_width(&self->flow.model), 2);
    double relaxation = 1 / (1.0 / GREATEST_RELAXATION + xfas_two_phase_bond_number(self) / SETTLING);
    return relaxation * xfas_two_phase_natural_speed(self) * area / xfas_two_phase_strength(self);
}

/* Beyond HELD_BOND tension cannot bring that drift to a halt, and it would sort the fluids to beyond their pure
 * states. */
double xfas_two_phase_mobility(const xfas_model *model)
{
    const xfas_two_phase *self = (const xfas_two_phase *)model;
    if (model->ops != &xfas_two_phase_ops || xfas_two_phase_is_conservative(self))
        return (double)NAN;
    double share = fmax(LEAST_SHARE, fmin(1, pow(HELD_BOND / xfas_two_phase_bond_number(self), 3)));
    return self->mobility > 0 ? self->mobility : share * xfas_two_phase_full_mobility(self);
}

double xfas_two_phase_profile(const xfas_model *model, double distance)
{
    double step = tanh(distance / (2 * M_SQRT2 * xfas_two_phase_width(model)));
    return isnan(step) ? step : (1 + (((const xfas_two_phase *)model)->inner_is_heavy ? step : -step)) / 2;
}

xfas_status xfas_two_phase_prepare(xfas_two_phase *self)
{
    xfas_flow *flow = &self->flow;
    XFAS_TRY(check(&flow->model));
    flow->contrast = contrast_of(self);
    flow->least_speed = xfas_two_phase_natural_speed(self) / 10;
    flow->explained_speed = fmax(flow->explained_speed, greatest_natural_speed(self));
    XFAS_TRY(xfas_flow_prepare_operators(flow));
    XFAS_TRY(self->interface->prepare(self));
    return xfas_two_phase_get_diagnosing_program(self);
}

static void release(xfas_model *model)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    xfas_pieces_destroy(self->conservative.network);
    xfas_phase_release(&self->phase);
    xfas_field_release(&self->carried);
    xfas_regions_release(&self->regions);
    xfas_flow_release(model);
}

#define OWN(name) XFAS_NUMBER(xfas_two_phase, name, true)
#define OF_FLOW(name, is_diagnostic) XFAS_NUMBER(xfas_flow, name, is_diagnostic)
#define NUMBERS(roundness_name)                                                                                    \
    OWN(volume), OWN(centroid_height), OWN(rise_velocity),                                                         \
        {roundness_name, offsetof(xfas_two_phase, roundness), true, NULL}, OWN(bubbles), OWN(mass),                \
        OWN(c_integral), OWN(energy), OWN(kinetic_energy), OF_FLOW(max_speed, true), OF_FLOW(cfl, true),           \
        OF_FLOW(pressure_cycles, true), OF_FLOW(onset_cfl, false), OF_FLOW(explained_speed, false),                \
        XFAS_NUMBER(xfas_two_phase, uncounted_change, false), XFAS_NUMBER(xfas_two_phase, has_rung, false),        \
        XFAS_NUMBER(xfas_two_phase, stirring, false), XFAS_NUMBER(xfas_two_phase, first_volume, false),            \
        XFAS_NUMBER(xfas_two_phase, volume_change, false),                                                         \
        {"centroid_x", offsetof(xfas_two_phase, centroid[0]), true, NULL},                                         \
    {                                                                                                              \
        "centroid_y", offsetof(xfas_two_phase, centroid[1]), true, NULL                                            \
    }

static const xfas_named_number plane_numbers[] = {NUMBERS("circularity"), {0}};
static const xfas_named_number space_numbers[] = {
    NUMBERS("sphericity"), {"centroid_z", offsetof(xfas_two_phase, centroid[2]), true, NULL}, {0}};

const xfas_model_ops xfas_two_phase_ops = {.name = "two-phase",
                                           .numbers = plane_numbers,
                                           .field_at = field_at,
                                           .check = check,
                                           .count_bytes = count_bytes,
                                           .inputs_held = inputs_held,
                                           .allocate = allocate,
                                           .begin = xfas_two_phase_begin,
                                           .own_time = own_time,
                                           .step_limits = xfas_two_phase_step_limits,
                                           .step = xfas_two_phase_step,
                                           .release = release};

xfas_status xfas_two_phase_create(const xfas_grid *grid, xfas_model **created)
{
    XFAS_TRY(xfas_model_create_on_opencl(&xfas_two_phase_ops, sizeof(xfas_two_phase), grid, created));
    xfas_two_phase *self = (xfas_two_phase *)*created;
    if (grid->dimensions == 3)
        (*created)->numbers = space_numbers;
    self->densities[0] = self->densities[1] = self->viscosities[0] = self->viscosities[1] = self->tension = 1;
    self->floor = DEFAULT_FLOOR;
    self->contact_angle = 90;
    self->stirring = 1; /* for a state that was saved without it */
    self->interface = &xfas_diffusing_ops;
    self->phase.boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    self->phase.adds_to_source = true;
    self->flow.light_share = &self->phase.c;
    XFAS_TRY(xfas_flow_describe(&self->flow));
    self->flow.model.control.accuracy = 1e-2;
    return xfas_boundary_set_neumann(&self->phase.boundary, XFAS_ALL_SIDES, 0);
}
