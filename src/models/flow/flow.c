/* Describing a flow. */
#include "models/flow/carried.h"

#include <stdlib.h>
#include <string.h>

// clang-format off
#define LOAD(name, member, axis) {name, offsetof(xfas_flow, obstacle.member[axis]), true, NULL}
#define MEAN(name, axis) {name, offsetof(xfas_flow, mean_velocity[axis]), true, NULL}
// clang-format on

static const xfas_named_number numbers[] = {XFAS_NUMBER(xfas_flow, kinetic_energy, true),
                                            XFAS_NUMBER(xfas_flow, max_divergence, true),
                                            XFAS_NUMBER(xfas_flow, max_speed, true),
                                            XFAS_NUMBER(xfas_flow, cfl, true),
                                            XFAS_NUMBER(xfas_flow, pressure_cycles, true),
                                            XFAS_NUMBER(xfas_flow, onset_cfl, false),
                                            XFAS_NUMBER(xfas_flow, walls_time, false),
                                            XFAS_NUMBER(xfas_flow, previous_time, false),
                                            XFAS_NUMBER(xfas_flow, flux_correction, false),
                                            XFAS_NUMBER(xfas_flow, force_size, false),
                                            XFAS_NUMBER(xfas_flow, explained_speed, false),
                                            XFAS_NUMBER(xfas_flow, explained_time, false),
                                            XFAS_NUMBER(xfas_flow, is_surprised, false),
                                            XFAS_NUMBER(xfas_flow, pressure_time, false),
                                            XFAS_NUMBER(xfas_flow, averaged_from, false),
                                            XFAS_NUMBER(xfas_flow, averaged_time, false),
                                            XFAS_NUMBER(xfas_flow, velocity_rate, false),
                                            {"trend_was_found", offsetof(xfas_flow, trend.was_found), false, NULL},
                                            {"trend_lead", offsetof(xfas_flow, trend.lead), false, NULL},
                                            {"trend_speed", offsetof(xfas_flow, trend.speed), false, NULL},
                                            MEAN("mean_u", 0),
                                            MEAN("mean_v", 1),
                                            MEAN("mean_w", 2),
                                            LOAD("force_x", force, 0),
                                            LOAD("force_y", force, 1),
                                            LOAD("force_z", force, 2),
                                            LOAD("torque_x", torque, 0),
                                            LOAD("torque_y", torque, 1),
                                            LOAD("torque_z", torque, 2),
                                            {0}};

/* Only those that mean something for this flow are diagnostics. */
xfas_status xfas_flow_list_numbers(xfas_flow *flow)
{
    size_t count = XFAS_LENGTH(numbers);
    XFAS_FOR_CARRIED (flow, scalar)
        count += XFAS_CARRIED_NUMBERS;
    xfas_named_number *rows = realloc(flow->numbers, count * sizeof *rows);
    XFAS_CHECK_ALLOCATED(rows, &flow->model.grid.device->error);
    flow->model.numbers = flow->numbers = memcpy(rows, numbers, sizeof numbers);
    for (xfas_named_number *number = flow->numbers; number->name; number++) {
        bool needs_solid = strstr("force_x force_y force_z torque_x torque_y torque_z", number->name);
        bool needs_3d = strstr("mean_w force_z torque_x torque_y", number->name);
        number->is_diagnostic &= !(needs_solid && flow->obstacle.solid.kind == XFAS_NO_SOLID) &&
                                 !(needs_3d && xfas_flow_dimensions(flow) == 2);
    }
    *xfas_carried_list_numbers(flow, rows + XFAS_LENGTH(numbers) - 1) = (xfas_named_number){0};
    return XFAS_OK;
}

static xfas_status check(xfas_model *model)
{
    XFAS_TRY(xfas_flow_list_numbers((xfas_flow *)model));
    XFAS_TRY(xfas_carried_check((xfas_flow *)model));
    XFAS_TRY(xfas_obstacle_check((xfas_flow *)model));
    XFAS_TRY(xfas_model_update_boundary(model, model->time));
    return xfas_flow_check_sides((xfas_flow *)model);
}

static uint64_t inputs_held(const xfas_model *model)
{
    const xfas_flow *flow = (const xfas_flow *)model;
    uint64_t bytes = flow->obstacle.solid.field.buffer.bytes;
    for (int c = 0; c < 3; c++)
        bytes += flow->force[c].field.buffer.bytes + flow->obstacle.velocity[c].field.buffer.bytes;
    XFAS_FOR_CARRIED (flow, scalar)
        bytes += scalar->source.field.buffer.bytes + scalar->solid_value.field.buffer.bytes;
    return bytes;
}

static bool may_use_pieces(const xfas_model *model)
{
    return xfas_flow_has_obstacle((const xfas_flow *)model);
}

const xfas_model_ops xfas_flow_ops = {.name = "flow",
                                      .numbers = numbers,
                                      .field_at = xfas_flow_field_at,
                                      .check = check,
                                      .count_bytes = xfas_flow_count_bytes,
                                      .inputs_held = inputs_held,
                                      .allocate = xfas_flow_allocate,
                                      .begin = xfas_flow_begin,
                                      .restart = xfas_flow_restart,
                                      .own_time = xfas_flow_own_time,
                                      .input_effect = xfas_flow_input_effect,
                                      .step_limits = xfas_flow_step_limits,
                                      .first_part = xfas_flow_first_part,
                                      .step = xfas_flow_step,
                                      .after_step = xfas_flow_average,
                                      .undo = xfas_flow_undo,
                                      .release = xfas_flow_release,
                                      .may_use_pieces = may_use_pieces};

xfas_status xfas_flow_describe(xfas_flow *flow)
{
    const xfas_grid *grid = &flow->model.grid;
    flow->solver = xfas_solver_defaults(grid->device);
    flow->solver.stepping.active = true;
    flow->solver.tolerance = 1e-5;
    flow->model.solver = &flow->solver;
    flow->model.control.accuracy = 5e-3;
    flow->viscosity = 1;
    flow->order = 2;
    flow->average_from = HUGE_VAL;
    flow->obstacle.solid.grid = *grid;
    for (int axis = 0; axis < 3; axis++)
        flow->obstacle.centre[axis] = (double)NAN;
    for (int component = 0; component < grid->dimensions; component++) {
        flow->boundaries[component] = xfas_boundary_describe(grid, (xfas_centring)component);
        flow->force[component] = flow->obstacle.velocity[component] =
            (xfas_forcing){.grid = *grid, .centring = (xfas_centring)component};
    }
    flow->boundaries[XFAS_PRESSURE] = xfas_boundary_describe(grid, XFAS_CELLS);
    return xfas_flow_describe_side(flow, XFAS_ALL_SIDES, XFAS_FLOW_WALL, NULL);
}

xfas_status xfas_flow_create(const xfas_grid *grid, xfas_model **created)
{
    XFAS_TRY(xfas_model_create_on_opencl(&xfas_flow_ops, sizeof(xfas_flow), grid, created));
    XFAS_TRY(xfas_flow_list_numbers((xfas_flow *)*created));
    ((xfas_flow *)*created)->storage = XFAS_STORAGE_AUTO;
    return xfas_flow_describe((xfas_flow *)*created);
}

xfas_status xfas_flow_set_viscosity(xfas_model *flow, double viscosity)
{
    XFAS_TRY(xfas_model_check_kind(flow, &xfas_flow_ops));
    XFAS_CHECK_INPUT(viscosity >= 0 && xfas_real_fits(flow->grid.device, viscosity), &flow->grid.device->error,
                     "the viscosity must be finite and not negative, not %g", viscosity);
    ((xfas_flow *)flow)->viscosity = viscosity;
    return XFAS_OK;
}

static xfas_status check_scheme(xfas_model *flow, const char *name, int value, int least)
{
    XFAS_TRY(xfas_model_check_kind(flow, &xfas_flow_ops));
    xfas_error *error = &flow->grid.device->error;
    XFAS_CHECK_INPUT(value == least || value == least + 1, error, "%s must be %d or %d, not %d", name, least,
                     least + 1, value);
    return xfas_model_check_unallocated(flow, name);
}

xfas_status xfas_flow_set_order(xfas_model *flow, int order)
{
    XFAS_TRY(check_scheme(flow, "the order", order, 1));
    ((xfas_flow *)flow)->order = order;
    return XFAS_OK;
}

xfas_status xfas_flow_set_scheme(xfas_model *flow, xfas_flow_scheme scheme)
{
    XFAS_TRY(check_scheme(flow, "the scheme", (int)scheme, XFAS_FLOW_DAMPED));
    ((xfas_flow *)flow)->scheme = scheme;
    return XFAS_OK;
}

xfas_status xfas_flow_set_storage(xfas_model *flow, xfas_storage storage)
{
    XFAS_TRY(xfas_model_check_kind(flow, &xfas_flow_ops));
    XFAS_CHECK_INPUT((unsigned)storage <= XFAS_STORAGE_AUTO, &flow->grid.device->error,
                     "the storage must be 0, 1 or 2, not %d", storage);
    XFAS_TRY(xfas_model_check_unallocated(flow, "the storage"));
    ((xfas_flow *)flow)->storage = storage;
    return XFAS_OK;
}

xfas_status xfas_flow_set_convection(xfas_model *flow, xfas_convection convection)
{
    XFAS_TRY(check_scheme(flow, "the convection scheme", (int)convection, XFAS_CONVECTION_WENO3));
    ((xfas_flow *)flow)->convection = convection;
    return XFAS_OK;
}

xfas_forcing *xfas_flow_force(xfas_model *flow, int component)
{
    bool exists = flow->ops == &xfas_flow_ops && component >= 0 && component < flow->grid.dimensions;
    return exists ? &((xfas_flow *)flow)->force[component] : NULL;
}

xfas_status xfas_flow_set_equations(xfas_model *flow, xfas_flow_equations equations)
{
    XFAS_TRY(check_scheme(flow, "the choice of equations", (int)equations, XFAS_NAVIER_STOKES));
    ((xfas_flow *)flow)->equations = equations;
    return XFAS_OK;
}

xfas_solid *xfas_flow_solid(xfas_model *flow)
{
    return flow->ops == &xfas_flow_ops ? &((xfas_flow *)flow)->obstacle.solid : NULL;
}

xfas_forcing *xfas_flow_solid_velocity(xfas_model *flow, int component)
{
    return xfas_flow_force(flow, component) ? &((xfas_flow *)flow)->obstacle.velocity[component] : NULL;
}

xfas_status xfas_flow_set_torque_centre(xfas_model *flow, const double *centre)
{
    XFAS_TRY(xfas_model_check_kind(flow, &xfas_flow_ops));
    for (int axis = 0; axis < flow->grid.dimensions; axis++)
        XFAS_CHECK_INPUT(!centre || isfinite(centre[axis]), &flow->grid.device->error, "the centre must be finite");
    for (int axis = 0; axis < flow->grid.dimensions && axis < 3; axis++)
        ((xfas_flow *)flow)->obstacle.centre[axis] = centre ? centre[axis] : (double)NAN;
    return XFAS_OK;
}
