/* Describing a two-phase flow, and the storage that it holds. */
#include "models/two_phase/two_phase.h"

#define CELLS_PER_WIDTH 0.6
#define GREATEST_RELAXATION 3000
#define SETTLING 5
#define DEFAULT_FLOOR 1e-4

static const xfas_model_ops two_phase_ops;

static xfas_named_field field_at(xfas_model *model, int index)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    const xfas_named_field own[] = {{"p", &self->pressure, XFAS_IS_SOLUTION},
                                    {"mu", &self->phase.mu, XFAS_IS_BOTH},
                                    {"c_previous", &self->phase.previous, XFAS_IS_STATE},
                                    {"carried", &self->carried, XFAS_IS_STATE}};
    int flow_fields = 2 * model->grid.dimensions + 1;
    if (index == 0)
        return (xfas_named_field){"c", &self->phase.c, XFAS_IS_BOTH};
    if (index == 1 + model->grid.dimensions)
        return (xfas_named_field){"potential", &self->flow.p, XFAS_IS_STATE};
    if (index <= flow_fields)
        return xfas_flow_field_at(model, index - 1);
    return index - flow_fields <= XFAS_LENGTH(own) ? own[index - flow_fields - 1] : (xfas_named_field){0};
}

static xfas_status check(xfas_model *model)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
    xfas_error *error = &model->grid.device->error;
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
    xfas_boundary boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    XFAS_TRY(xfas_model_cell_field(&boundary, &(xfas_field){0}));
    XFAS_TRY(xfas_phase_count_bytes(&self->phase, false, &self->flow.solver, grid));
    return xfas_flow_count_bytes(&self->flow, grid);
}

static void borrow(xfas_field *field, const xfas_field *like, const xfas_field *owner)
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
    borrow(&self->pressure, &self->phase.c, &self->flow.sources[XFAS_PRESSURE]);
    return xfas_model_cell_field(&self->phase.boundary, &self->carried);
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

static double own_time(const xfas_model *model)
{
    return 2 * xfas_shortest_length(&model->grid) / xfas_two_phase_natural_speed((const xfas_two_phase *)model);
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
    if (model->ops != &two_phase_ops)
        return (double)NAN;
    return self->width > 0 ? self->width : CELLS_PER_WIDTH * xfas_grid_widest_spacing(&model->grid);
}

/* m0 = K U width^2 / S. A large K lets the interface regain its profile faster than the flow strains it. But
 * gravity drives a drift through the interface of K U times the Bond number of its width, which caps K. */
double xfas_two_phase_mobility(const xfas_model *model)
{
    const xfas_two_phase *self = (const xfas_two_phase *)model;
    if (model->ops != &two_phase_ops)
        return (double)NAN;
    double area = pow(xfas_two_phase_width(model), 2);
    double bond = (self->densities[0] - self->densities[1]) * xfas_two_phase_gravity(self) * area / self->tension;
    double relaxation = 1 / (1.0 / GREATEST_RELAXATION + bond / SETTLING);
    return self->mobility > 0
               ? self->mobility
               : relaxation * xfas_two_phase_natural_speed(self) * area / xfas_two_phase_strength(self);
}

double xfas_two_phase_profile(const xfas_model *model, double distance)
{
    double step = tanh(distance / (2 * M_SQRT2 * xfas_two_phase_width(model)));
    return isnan(step) ? step : (1 + (((const xfas_two_phase *)model)->inner_is_heavy ? step : -step)) / 2;
}

xfas_status xfas_two_phase_prepare(xfas_two_phase *self)
{
    xfas_flow *flow = &self->flow;
    xfas_phase *phase = &self->phase;
    const xfas_grid *grid = &flow->model.grid;
    XFAS_TRY(check(&flow->model));
    double width = xfas_two_phase_width(&flow->model),
           mobility = xfas_two_phase_mobility(&flow->model) * xfas_two_phase_strength(self);
    phase->laws =
        (xfas_phase_laws){1 / (4 * width), {0, 1}, width, mobility * self->floor, mobility, contrast_of(self)};
    flow->contrast = contrast_of(self);
    flow->least_speed = xfas_two_phase_natural_speed(self) / 10;
    flow->explained_speed = fmax(flow->explained_speed, greatest_natural_speed(self));
    XFAS_TRY(xfas_flow_prepare_operators(flow));
    XFAS_TRY(xfas_phase_prepare(phase, &flow->solver));
    borrow(&phase->sources[0], &phase->c, &flow->sources[XFAS_PRESSURE]);
    borrow(&phase->sources[1], &phase->c, flow->operators[XFAS_PRESSURE]->fields[XFAS_ROLE_B]);
    borrow(&phase->mobility, &phase->c, flow->operators[XFAS_PRESSURE]->fields[XFAS_ROLE_B + 1]);
    return xfas_program_get(grid->device,
                            (xfas_recipe){.file = "models/two_phase/two_phase.cl", .dimensions = grid->dimensions},
                            &self->program);
}

static void release(xfas_model *model)
{
    xfas_two_phase *self = (xfas_two_phase *)model;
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
        {"centroid_x", offsetof(xfas_two_phase, centroid[0]), true, NULL},                                         \
    {                                                                                                              \
        "centroid_y", offsetof(xfas_two_phase, centroid[1]), true, NULL                                            \
    }

static const xfas_named_number plane_numbers[] = {NUMBERS("circularity"), {0}};
static const xfas_named_number space_numbers[] = {
    NUMBERS("sphericity"), {"centroid_z", offsetof(xfas_two_phase, centroid[2]), true, NULL}, {0}};

static const xfas_model_ops two_phase_ops = {.name = "two-phase",
                                             .numbers = plane_numbers,
                                             .field_at = field_at,
                                             .check = check,
                                             .count_bytes = count_bytes,
                                             .allocate = allocate,
                                             .begin = xfas_two_phase_begin,
                                             .own_time = own_time,
                                             .step_limits = xfas_two_phase_step_limits,
                                             .step = xfas_two_phase_step,
                                             .release = release};

xfas_status xfas_two_phase_create(const xfas_grid *grid, xfas_model **created)
{
    XFAS_TRY(xfas_model_create_on_opencl(&two_phase_ops, sizeof(xfas_two_phase), grid, created));
    xfas_two_phase *self = (xfas_two_phase *)*created;
    if (grid->dimensions == 3)
        (*created)->numbers = space_numbers;
    self->densities[0] = self->densities[1] = self->viscosities[0] = self->viscosities[1] = self->tension = 1;
    self->floor = DEFAULT_FLOOR;
    self->phase.boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    self->phase.adds_to_source = true;
    self->flow.light_share = &self->phase.c;
    XFAS_TRY(xfas_flow_describe(&self->flow));
    self->flow.model.control.accuracy = 1e-2;
    return xfas_boundary_set_neumann(&self->phase.boundary, XFAS_ALL_SIDES, 0);
}

xfas_status xfas_two_phase_set_fluids(xfas_model *model, const double *densities, const double *viscosities,
                                      double tension)
{
    XFAS_TRY(xfas_model_check_kind(model, &two_phase_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "the fluids"));
    XFAS_TRY(xfas_model_check_positive(model, "the tension", tension));
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(xfas_model_check_positive(model, "a density", densities[n]));
        XFAS_TRY(xfas_model_check_positive(model, "a viscosity", viscosities[n]));
    }
    XFAS_CHECK_INPUT(fmin(densities[0] / densities[1], densities[1] / densities[0]) >
                         16 * xfas_real_epsilon(model->grid.device),
                     &model->grid.device->error, "the densities %g and %g are too far apart for this precision",
                     densities[0], densities[1]);
    xfas_two_phase *self = (xfas_two_phase *)model;
    self->inner_is_heavy = densities[1] > densities[0];
    self->tension = tension;
    for (int n = 0; n < 2; n++) {
        self->densities[n] = densities[n ^ self->inner_is_heavy];
        self->viscosities[n] = viscosities[n ^ self->inner_is_heavy];
    }
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_gravity(xfas_model *model, const double *gravity)
{
    XFAS_TRY(xfas_model_check_kind(model, &two_phase_ops));
    for (int axis = 0; axis < model->grid.dimensions; axis++)
        XFAS_CHECK_INPUT(xfas_real_fits(model->grid.device, gravity[axis]), &model->grid.device->error,
                         "gravity must be finite");
    for (int axis = 0; axis < model->grid.dimensions; axis++)
        ((xfas_two_phase *)model)->gravity[axis] = gravity[axis];
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_side(xfas_model *model, xfas_side side, xfas_flow_side kind, const double *velocity)
{
    XFAS_TRY(xfas_model_check_kind(model, &two_phase_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "the sides"));
    XFAS_CHECK_INPUT(kind != XFAS_FLOW_INFLOW && kind != XFAS_FLOW_OUTFLOW, &model->grid.device->error,
                     "two fluids need a closed box: walls, slip or periodic sides");
    xfas_two_phase *self = (xfas_two_phase *)model;
    XFAS_TRY(xfas_flow_describe_side(&self->flow, side, kind, velocity));
    xfas_boundary *boundary = &self->phase.boundary;
    return kind == XFAS_FLOW_PERIODIC ? xfas_boundary_set_periodic(boundary, side)
                                      : xfas_boundary_set_neumann(boundary, side, 0);
}

xfas_status xfas_two_phase_set_width(xfas_model *model, double width)
{
    XFAS_TRY(xfas_model_check_kind(model, &two_phase_ops));
    if (width != 0)
        XFAS_TRY(xfas_model_check_positive(model, "the width", width));
    ((xfas_two_phase *)model)->width = width;
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_mobility(xfas_model *model, double mobility, double floor)
{
    XFAS_TRY(xfas_model_check_kind(model, &two_phase_ops));
    if (mobility != 0)
        XFAS_TRY(xfas_model_check_positive(model, "the mobility", mobility));
    XFAS_TRY(xfas_model_check_positive(model, "the mobility's floor", floor));
    ((xfas_two_phase *)model)->mobility = mobility;
    ((xfas_two_phase *)model)->floor = floor;
    return XFAS_OK;
}
