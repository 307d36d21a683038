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
    const xfas_elliptic *problem = ((xfas_heat *)model)->problem;
    XFAS_TRY(xfas_elliptic_check_method(problem));
    return xfas_boundary_check(&problem->boundary);
}

static bool may_use_pieces(const xfas_model *model)
{
    (void)model;
    return true;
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
    const xfas_solid *solid = &heat->problem->solid;
    uint64_t bytes = heat->source.field.buffer.bytes + solid->field.buffer.bytes + solid->values.buffer.bytes;
    for (int part = XFAS_B; part < XFAS_ELLIPTIC_PARTS; part++)
        bytes += heat->problem->parts[part].field.buffer.bytes;
    return bytes;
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

// clang-format off
#define FLUX(name, index) {"flux_" name, offsetof(xfas_heat, fluxes[index]), true, NULL}
#define PLANE_NUMBERS XFAS_NUMBER(xfas_heat, mean, true), XFAS_NUMBER(xfas_heat, found_rough, false), \
                      XFAS_NUMBER(xfas_heat, flux_roundoff, false), \
                      FLUX("xmin", 0), FLUX("xmax", 1), FLUX("ymin", 2), FLUX("ymax", 3)
// clang-format on

static const xfas_named_number numbers[] = {
    PLANE_NUMBERS, FLUX("zmin", 4), FLUX("zmax", 5), FLUX("solid", XFAS_SOLID_FLUX), {0}};
static const xfas_named_number numbers_in_2d[] = {PLANE_NUMBERS, FLUX("solid", XFAS_SOLID_FLUX), {0}};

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
                                        .release = release,
                                        .may_use_pieces = may_use_pieces};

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
    heat->model.numbers = grid->dimensions == 2 ? numbers_in_2d : numbers;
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

static xfas_status find_part(const xfas_model *heat, xfas_heat_coefficient which, int *part)
{
    static const int parts[] = {XFAS_B, XFAS_B_X, XFAS_B_Y, XFAS_B_Z, XFAS_CAPACITY_PART};
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    XFAS_CHECK_INPUT((unsigned)which <= XFAS_CAPACITY, &heat->grid.device->error,
                     "the heat model has no coefficient number %u", (unsigned)which);
    *part = parts[which];
    return XFAS_OK;
}

xfas_status xfas_heat_set_coefficient(xfas_model *heat, xfas_heat_coefficient which, double value)
{
    int part;
    XFAS_TRY(find_part(heat, which, &part));
    xfas_elliptic *problem = ((xfas_heat *)heat)->problem;
    if (which == XFAS_CAPACITY) {
        XFAS_TRY(xfas_model_check_positive(heat, "the capacity", value));
        return xfas_elliptic_set_constant(problem, part, value);
    }
    if (which != XFAS_CONDUCTIVITY)
        return xfas_elliptic_set_b_across(problem, part - XFAS_B_X, value);
    XFAS_CHECK_INPUT(value > 0, &heat->grid.device->error, "the diffusivity must be positive somewhere, but is %g",
                     value);
    return xfas_elliptic_set_b(problem, value);
}

xfas_status xfas_heat_vary_coefficient(xfas_model *heat, xfas_heat_coefficient which)
{
    int part;
    XFAS_TRY(find_part(heat, which, &part));
    return xfas_elliptic_vary_part(((xfas_heat *)heat)->problem, part);
}

xfas_status xfas_heat_coefficient_field(xfas_model *heat, xfas_heat_coefficient which, xfas_field **field)
{
    int part;
    *field = NULL;
    XFAS_TRY(find_part(heat, which, &part));
    return xfas_elliptic_part_field(((xfas_heat *)heat)->problem, part, field);
}

xfas_status xfas_heat_set_diffusivity(xfas_model *heat, double diffusivity)
{
    return xfas_heat_set_coefficient(heat, XFAS_CONDUCTIVITY, diffusivity);
}

xfas_status xfas_heat_vary_diffusivity(xfas_model *heat)
{
    return xfas_heat_vary_coefficient(heat, XFAS_CONDUCTIVITY);
}

xfas_status xfas_heat_diffusivity_field(xfas_model *heat, xfas_field **field)
{
    return xfas_heat_coefficient_field(heat, XFAS_CONDUCTIVITY, field);
}

xfas_solid *xfas_heat_solid(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((xfas_heat *)heat)->problem->solid : NULL;
}

xfas_boundary *xfas_heat_boundary(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((xfas_heat *)heat)->problem->boundary : NULL;
}

xfas_forcing *xfas_heat_source(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((xfas_heat *)heat)->source : NULL;
}
