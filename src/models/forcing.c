#include "models/forcing.h"

#include "device/expression.h"
#include "reference/reference.h"

#include <math.h>
#include <stdlib.h>

static void replace(xfas_forcing *forcing, double constant, bool varies, char *source)
{
    free(forcing->source);
    forcing->constant = constant;
    forcing->varies = varies;
    forcing->source = source;
}

void xfas_forcing_release(xfas_forcing *forcing)
{
    replace(forcing, 0, false, NULL);
    xfas_field_release(&forcing->field);
}

xfas_status xfas_forcing_set_constant(xfas_forcing *forcing, double value)
{
    XFAS_CHECK_INPUT(xfas_real_fits(forcing->grid.device, value), &forcing->grid.device->error,
                     "the value %g is not finite in this precision", value);
    replace(forcing, value, false, NULL);
    return XFAS_OK;
}

xfas_status xfas_forcing_set_source(xfas_forcing *forcing, const char *expression)
{
    xfas_text source = {0};
    xfas_status status = xfas_append_expression(
        forcing->grid.device, "users_forcing(real x, real y, real z, real t)", expression, &source);
    if (status == XFAS_OK)
        replace(forcing, 0, false, source.data);
    else
        free(source.data);
    return status;
}

xfas_status xfas_forcing_vary(xfas_forcing *forcing)
{
    if (!forcing->varies && forcing->field.ops)
        XFAS_TRY(xfas_field_fill(&forcing->field, 0));
    replace(forcing, 0, true, NULL);
    return XFAS_OK;
}

static xfas_field describe(const xfas_forcing *forcing, const xfas_grid *grid)
{
    return xfas_field_describe(xfas_scalar_backend_for(grid->device)->field_ops, grid, forcing->centring, 0);
}

xfas_status xfas_forcing_field(xfas_forcing *forcing, xfas_field **field)
{
    *field = NULL;
    if (!forcing->field.ops) {
        forcing->field = describe(forcing, &forcing->grid);
        XFAS_TRY(xfas_field_allocate(&forcing->field));
    }
    *field = &forcing->field;
    return xfas_forcing_vary(forcing);
}

xfas_status xfas_forcing_count_bytes(const xfas_forcing *forcing, const xfas_grid *grid)
{
    xfas_field field = describe(forcing, grid);
    return forcing->varies || forcing->field.ops ? xfas_field_allocate(&field) : XFAS_OK;
}

static xfas_status add_expression(const xfas_forcing *forcing, double time, double factor, xfas_field *target,
                                  xfas_box box)
{
    const xfas_grid *grid = &forcing->grid;
    xfas_recipe recipe = {.file = "models/forcing.cl", .dimensions = grid->dimensions, .appendix = forcing->source};
    xfas_program *program;
    XFAS_TRY(xfas_program_get(grid->device, recipe, &program));
    double first[3], spacing[3];
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = xfas_grid_position(grid, forcing->centring, axis, 0);
        spacing[axis] = xfas_grid_spacing(grid, axis);
    }
    return xfas_launch(program, "add_forcing", xfas_entry_work(box),
                       XFAS_ARGS(XFAS_MEMORY(target->buffer.memory), XFAS_STRUCT(target->layout), XFAS_STRUCT(box),
                                 XFAS_REAL(factor), XFAS_REAL(time), XFAS_REAL(first[0]), XFAS_REAL(first[1]),
                                 XFAS_REAL(first[2]), XFAS_REAL(spacing[0]), XFAS_REAL(spacing[1]),
                                 XFAS_REAL(spacing[2])));
}

xfas_status xfas_forcing_add(xfas_forcing *forcing, double time, double factor, xfas_field *target, xfas_box box)
{
    if (forcing->source)
        return add_expression(forcing, time, factor, target, box);
    if (forcing->varies && forcing->field.ops)
        return target->ops->combine(target, box, (xfas_combination){&forcing->field, factor, 1, 0});
    xfas_combination shifted = {.y_factor = 1, .constant = factor * forcing->constant};
    return forcing->constant == 0 ? XFAS_OK : target->ops->combine(target, box, shifted);
}

xfas_status xfas_forcing_size(xfas_forcing *forcing, double time, xfas_field *scratch, double *size)
{
    *size = fabs(forcing->constant);
    if (forcing->source) {
        xfas_box box = xfas_field_interior(scratch);
        XFAS_TRY(xfas_field_set(scratch, box, 0));
        XFAS_TRY(add_expression(forcing, time, 1, scratch, box));
        return xfas_field_greatest_size(scratch, size);
    }
    if (!forcing->varies || !forcing->field.ops)
        return XFAS_OK;
    XFAS_TRY(xfas_field_agree_on_revision(&forcing->field));
    if (forcing->inspected != forcing->field.revision + 1)
        XFAS_TRY(xfas_field_greatest_size(&forcing->field, &forcing->greatest));
    forcing->inspected = forcing->field.revision + 1;
    *size = forcing->greatest;
    return XFAS_OK;
}
