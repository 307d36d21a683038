/* Checks, fields and scales that several models need. */
#include "models/model.h"

#include <math.h>

static xfas_error *error_of(const xfas_model *model)
{
    return &model->grid.device->error;
}

xfas_status xfas_model_check_kind(const xfas_model *model, const xfas_model_ops *ops)
{
    XFAS_CHECK_INPUT(model->ops == ops, error_of(model), "this is a %s model, not a %s model", model->ops->name,
                     ops->name);
    return XFAS_OK;
}

xfas_status xfas_model_check_positive(const xfas_model *model, const char *what, double value)
{
    XFAS_CHECK_INPUT(value > 0 && xfas_real_fits(model->grid.device, value) &&
                         xfas_real_fits(model->grid.device, 1 / value),
                     error_of(model), "%s must be positive and within this precision's range, not %g", what, value);
    return XFAS_OK;
}

xfas_status xfas_model_check_unallocated(const xfas_model *model, const char *what)
{
    XFAS_CHECK_INPUT(!model->is_allocated, error_of(model), "%s must be set before any field is asked for", what);
    return XFAS_OK;
}

xfas_status xfas_model_join_sides(const xfas_model *model, xfas_boundary *boundary, int axis)
{
    XFAS_TRY(xfas_model_check_unallocated(model, "periodic sides"));
    XFAS_CHECK_INPUT(axis >= 0 && axis < model->grid.dimensions, error_of(model), "a %dD grid has no axis %d",
                     model->grid.dimensions, axis);
    return xfas_boundary_set_periodic(boundary, (xfas_side)(2 * axis));
}

xfas_status xfas_model_check(xfas_model *model)
{
    const xfas_model_ops *ops = model->ops;
    XFAS_CHECK_INPUT(
        model->solver->pieces != XFAS_ON || (ops->may_use_pieces && ops->may_use_pieces(model)), error_of(model),
        "pieces = on does not go with this %s model, which has no use for the multigrid of pieces", ops->name);
    return ops->check(model);
}

xfas_status xfas_model_check_plain_cycles(xfas_model *model)
{
    XFAS_CHECK_INPUT(
        model->solver->cycle != XFAS_CYCLE_FMG && model->solver->krylov != XFAS_KRYLOV_ON, error_of(model),
        "the %s model takes plain V- or W-cycles: neither cycle = fmg nor krylov = on", model->ops->name);
    return XFAS_OK;
}

xfas_status xfas_model_cell_field(const xfas_boundary *boundary, xfas_field *field)
{
    if (field->ops)
        return XFAS_OK;
    *field = xfas_field_describe(&xfas_opencl_field_ops, &boundary->grid, XFAS_CELLS,
                                 xfas_boundary_periodic_axes(boundary));
    return xfas_field_allocate(field);
}

static double least_over_axes(const xfas_grid *grid, double (*measure)(const xfas_grid *, int))
{
    double least = HUGE_VAL;
    for (int axis = 0; axis < grid->dimensions; axis++)
        if (grid->cells[axis] > 1)
            least = fmin(least, measure(grid, axis));
    return isfinite(least) ? least : measure(grid, 0);
}

double xfas_shortest_length(const xfas_grid *grid)
{
    return least_over_axes(grid, xfas_grid_size);
}

double xfas_least_spacing(const xfas_grid *grid)
{
    return least_over_axes(grid, xfas_grid_spacing);
}

double xfas_diffusion_step(const xfas_grid *grid, double diffusivity, double cfl)
{
    return cfl * xfas_least_spacing(grid) * xfas_shortest_length(grid) / (10 * diffusivity);
}
