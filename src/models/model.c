/* Creating a model, and its named fields and numbers. */
#include "models/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define CONTROL(name) {#name, offsetof(xfas_model, control.name), false, NULL}
// clang-format on

static const xfas_named_number common_numbers[] = {XFAS_NUMBER(xfas_model, step, true),
                                                   XFAS_NUMBER(xfas_model, time, true),
                                                   XFAS_NUMBER(xfas_model, dt, true),
                                                   XFAS_NUMBER(xfas_model, cycles, true),
                                                   XFAS_NUMBER(xfas_model, max_rate, true),
                                                   XFAS_NUMBER(xfas_model, total_cycles, false),
                                                   XFAS_NUMBER(xfas_model, time_remainder, false),
                                                   XFAS_NUMBER(xfas_model, suspect_steps, false),
                                                   XFAS_NUMBER(xfas_model, was_written, false),
                                                   XFAS_NUMBER(xfas_model, mixed, false),
                                                   CONTROL(foreseen),
                                                   CONTROL(step_error),
                                                   CONTROL(last_part),
                                                   CONTROL(accurate_dt),
                                                   CONTROL(lacks_trend),
                                                   CONTROL(must_restart),
                                                   CONTROL(least_seen),
                                                   CONTROL(greatest_seen),
                                                   CONTROL(start_time),
                                                   CONTROL(short_steps),
                                                   CONTROL(quiet_steps),
                                                   CONTROL(quiet_time),
                                                   CONTROL(first_quiet_rate),
                                                   CONTROL(least_quiet_rate),
                                                   CONTROL(is_settled)};

static xfas_error *error_of(const xfas_model *model)
{
    return &model->grid.device->error;
}

xfas_status xfas_model_create(const xfas_model_ops *ops, size_t size, const xfas_grid *grid, xfas_model **model)
{
    *model = calloc(1, size);
    XFAS_CHECK_ALLOCATED(*model, &grid->device->error);
    (*model)->ops = ops;
    (*model)->numbers = ops->numbers;
    (*model)->grid = *grid;
    xfas_device_retain(grid->device);
    return XFAS_OK;
}

xfas_status xfas_model_create_on_opencl(const xfas_model_ops *ops, size_t size, const xfas_grid *grid,
                                        xfas_model **model)
{
    *model = NULL;
    XFAS_CHECK_INPUT(grid->device->queue, &grid->device->error,
                     "the %s model needs an OpenCL device; the reference has only the scalar solver", ops->name);
    return xfas_model_create(ops, size, grid, model);
}

void xfas_model_destroy(xfas_model *model)
{
    if (!model)
        return;
    model->ops->release(model);
    xfas_device_destroy(model->grid.device);
    free(model);
}

xfas_solver *xfas_model_solver(xfas_model *model)
{
    return model->solver;
}

xfas_status xfas_model_set_boundary_update(xfas_model *model, xfas_boundary_update update, void *context)
{
    model->update = update;
    model->update_context = context;
    return XFAS_OK;
}

xfas_status xfas_model_update_boundary(xfas_model *model, double time)
{
    model->input_time = time;
    return model->update ? model->update(model->update_context, time) : XFAS_OK;
}

static xfas_status check_fit(xfas_model *model, uint64_t *bytes)
{
    return xfas_check_fit(&model->grid, model->ops->count_bytes, model,
                          model->held_bytes + (model->ops->inputs_held ? model->ops->inputs_held(model) : 0), bytes,
                          &model->has_room);
}

xfas_status xfas_model_bytes(xfas_model *model, uint64_t *bytes)
{
    *bytes = 0;
    XFAS_TRY(xfas_model_check(model));
    return check_fit(model, bytes);
}

static const xfas_named_number *number_at(const xfas_model *model, int index)
{
    if (index < XFAS_LENGTH(common_numbers))
        return &common_numbers[index];
    const xfas_named_number *number = &model->numbers[index - XFAS_LENGTH(common_numbers)];
    return number->name ? number : NULL;
}

const char *xfas_model_name(const xfas_model *model, xfas_model_names kind, int index)
{
    if (kind == XFAS_MODEL_FIELDS || kind == XFAS_MODEL_STATE_FIELDS) {
        xfas_named_field field;
        for (int n = 0; (field = model->ops->field_at((xfas_model *)model, n)).name; n++)
            if ((field.role & (kind == XFAS_MODEL_FIELDS ? XFAS_IS_SOLUTION : XFAS_IS_STATE)) && index-- == 0)
                break;
        return field.name;
    }
    for (int n = 0; number_at(model, n); n++)
        if ((kind == XFAS_MODEL_STATE_NUMBERS || number_at(model, n)->is_diagnostic) && index-- == 0)
            return number_at(model, n)->name;
    return NULL;
}

static double *find_number(const xfas_model *model, const char *name)
{
    for (int n = 0; number_at(model, n); n++)
        if (strcmp(number_at(model, n)->name, name) == 0)
            return number_at(model, n)->place ? number_at(model, n)->place
                                              : (double *)((char *)model + number_at(model, n)->offset);
    return NULL;
}

double xfas_model_number(const xfas_model *model, const char *name)
{
    const double *number = find_number(model, name);
    if (number == &model->was_written)
        return xfas_model_is_written(model);
    return number ? *number : (double)NAN;
}

xfas_status xfas_model_set_number(xfas_model *model, const char *name, double value)
{
    double *number = find_number(model, name);
    XFAS_CHECK_INPUT(number, error_of(model), "the %s model has no number '%.100s'", model->ops->name, name);
    XFAS_CHECK_INPUT(isfinite(value), error_of(model), "%s must be finite", name);
    *number = value;
    return XFAS_OK;
}

static uint64_t device_bytes(const xfas_model *model)
{
    return xfas_device_count(model->grid.device, XFAS_COUNT_BYTES);
}

xfas_status xfas_model_allocate(xfas_model *model)
{
    if (model->is_allocated)
        return XFAS_OK;
    uint64_t bytes, before = device_bytes(model);
    XFAS_TRY(check_fit(model, &bytes));
    xfas_status status = model->ops->allocate(model);
    model->held_bytes += device_bytes(model) - before;
    model->is_allocated = status == XFAS_OK;
    return status;
}

xfas_status xfas_model_field(xfas_model *model, const char *name, xfas_field **field)
{
    *field = NULL;
    xfas_named_field found;
    for (int n = 0; (found = model->ops->field_at(model, n)).name && strcmp(found.name, name) != 0;)
        n++;
    if (!found.name)
        found.field = model->ops->find_field ? model->ops->find_field(model, name) : NULL;
    XFAS_CHECK_INPUT(found.field, error_of(model), "the %s model has no field '%.100s'", model->ops->name, name);
    XFAS_TRY(xfas_model_allocate(model));
    *field = found.field;
    return XFAS_OK;
}
