/* Describing the heat model, and the storage that it holds. */
#include "models/heat/heat.h"

#include "reference/reference.h"

static const xfas_model_ops heat_ops;

static xfas_named_field field_at(xfas_model *model, int index)
{
    return (xfas_named_field){index == 0 ? "p" : NULL, xfas_heat_part((xfas_heat *)model, XFAS_SOLUTION),
                              XFAS_IS_BOTH};
}

static xfas_status check(xfas_model *model)
{
    return xfas_boundary_check(&((xfas_heat *)model)->problem->boundary);
}

static xfas_field describe(const xfas_grid *grid)
{
    return xfas_field_describe(xfas_scalar_backend_for(grid->device)->field_ops, grid, XFAS_CELLS, 0);
}

static xfas_status count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_heat *heat = subject;
    xfas_field before = describe(grid);
    XFAS_TRY(xfas_field_allocate(&before));
    XFAS_TRY(xfas_forcing_count_bytes(&heat->source, grid));
    return xfas_elliptic_count_bytes(heat->problem, grid);
}

static uint64_t inputs_held(const xfas_model *model)
{
    const xfas_heat *heat = (const xfas_heat *)model;
    return heat->source.field.buffer.bytes + xfas_heat_part(heat, XFAS_B)->buffer.bytes;
}

static xfas_status allocate(xfas_model *model)
{
    xfas_heat *heat = (xfas_heat *)model;
    xfas_field *p;
    XFAS_TRY(xfas_elliptic_field(heat->problem, XFAS_SOLUTION, &p));
    heat->before = describe(&model->grid);
    return xfas_field_allocate(&heat->before);
}

static void release(xfas_model *model)
{
    xfas_heat *heat = (xfas_heat *)model;
    xfas_field_release(&heat->before);
    xfas_forcing_release(&heat->source);
    xfas_elliptic_destroy(heat->problem);
}

static const xfas_named_number numbers[] = {
    XFAS_NUMBER(xfas_heat, mean, true), XFAS_NUMBER(xfas_heat, found_rough, false), {0}};

static const xfas_model_ops heat_ops = {.name = "heat",
                                        .numbers = numbers,
                                        .field_at = field_at,
                                        .check = check,
                                        .count_bytes = count_bytes,
                                        .inputs_held = inputs_held,
                                        .allocate = allocate,
                                        .begin = xfas_heat_begin,
                                        .own_time = xfas_heat_own_time,
                                        .input_effect = xfas_heat_input_effect,
                                        .step_limits = xfas_heat_step_limits,
                                        .step = xfas_heat_step,
                                        .undo = xfas_heat_undo,
                                        .release = release};

xfas_status xfas_heat_create(const xfas_grid *grid, xfas_model **created)
{
    XFAS_TRY(xfas_model_create(&heat_ops, sizeof(xfas_heat), grid, created));
    xfas_heat *heat = (xfas_heat *)*created;
    xfas_status status = xfas_elliptic_create(grid, XFAS_CELLS, &heat->problem);
    if (status != XFAS_OK) {
        xfas_model_destroy(*created);
        *created = NULL;
        return status;
    }
    heat->order = 2;
    heat->model.control.accuracy = 1e-3;
    heat->source = (xfas_forcing){.grid = *grid, .centring = XFAS_CELLS};
    heat->model.solver = &heat->problem->solver;
    heat->model.solver->tolerance = 1e-6;
    heat->model.solver->stepping.active = true;
    return XFAS_OK;
}

xfas_status xfas_heat_set_order(xfas_model *heat, int order)
{
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    XFAS_CHECK_INPUT(order == 1 || order == 2, &heat->grid.device->error, "the order must be 1 or 2, not %d",
                     order);
    ((xfas_heat *)heat)->order = order;
    return XFAS_OK;
}

xfas_status xfas_heat_set_scheme(xfas_model *heat, xfas_heat_scheme scheme)
{
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    XFAS_CHECK_INPUT((unsigned)scheme <= XFAS_HEAT_CRANK_NICOLSON, &heat->grid.device->error,
                     "there is no scheme %d", scheme);
    ((xfas_heat *)heat)->scheme = scheme;
    return XFAS_OK;
}

xfas_status xfas_heat_set_diffusivity(xfas_model *heat, double diffusivity)
{
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    XFAS_CHECK_INPUT(diffusivity > 0, &heat->grid.device->error, "the diffusivity must be positive, not %g",
                     diffusivity);
    return xfas_elliptic_set_b(((xfas_heat *)heat)->problem, diffusivity);
}

xfas_status xfas_heat_vary_diffusivity(xfas_model *heat)
{
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    return xfas_elliptic_vary(((xfas_heat *)heat)->problem, XFAS_B);
}

xfas_status xfas_heat_diffusivity_field(xfas_model *heat, xfas_field **field)
{
    *field = NULL;
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    return xfas_elliptic_field(((xfas_heat *)heat)->problem, XFAS_B, field);
}

xfas_boundary *xfas_heat_boundary(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((xfas_heat *)heat)->problem->boundary : NULL;
}

xfas_forcing *xfas_heat_source(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((xfas_heat *)heat)->source : NULL;
}
