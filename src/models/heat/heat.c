/* With A p = -div(D grad p) and a = 1 / (theta dt), a step solves
 *     (a + A) p' = a p - (1/theta - 1) A p + source / theta
 * as an elliptic problem, with theta = 1/2 or 1. */
#include "models/elliptic/elliptic.h"
#include "models/forcing.h"
#include "models/model.h"
#include "reference/reference.h"

typedef struct {
    xfas_model model;
    xfas_elliptic *problem;
    xfas_forcing source;
    xfas_field change; /* p before the step, then what the step added */
    int order;
    double mean;
    double found_rough; /* whether the solver has changed its cycle for this diffusivity */
} heat_model;

static const xfas_model_ops heat_ops;

static xfas_field *part(const heat_model *heat, xfas_elliptic_part which)
{
    return &heat->problem->parts[which].field;
}

static xfas_named_field field_at(xfas_model *model, int index)
{
    return (xfas_named_field){index == 0 ? "p" : NULL, part((heat_model *)model, XFAS_SOLUTION), XFAS_IS_BOTH};
}

static xfas_status check(xfas_model *model)
{
    return xfas_boundary_check(&((heat_model *)model)->problem->boundary);
}

static xfas_field describe(const xfas_grid *grid)
{
    return xfas_field_describe(xfas_scalar_backend_for(grid->device)->field_ops, grid, XFAS_CELLS, 0);
}

static xfas_status count_bytes(const void *subject, const xfas_grid *grid)
{
    const heat_model *heat = subject;
    xfas_field change = describe(grid);
    XFAS_TRY(xfas_field_allocate(&change));
    XFAS_TRY(xfas_forcing_count_bytes(&heat->source, grid));
    return xfas_elliptic_count_bytes(heat->problem, grid);
}

static uint64_t inputs_held(const xfas_model *model)
{
    const heat_model *heat = (const heat_model *)model;
    return heat->source.field.buffer.bytes + part(heat, XFAS_B)->buffer.bytes;
}

static xfas_status allocate(xfas_model *model)
{
    heat_model *heat = (heat_model *)model;
    xfas_field *p;
    XFAS_TRY(xfas_elliptic_field(heat->problem, XFAS_SOLUTION, &p));
    heat->change = describe(&model->grid);
    return xfas_field_allocate(&heat->change);
}

static xfas_status find_mean(heat_model *heat)
{
    const xfas_field *p = part(heat, XFAS_SOLUTION);
    xfas_totals totals;
    XFAS_TRY(p->ops->moments(p, p, &totals));
    heat->mean = totals.sum[0] / xfas_grid_cell_count(&p->grid);
    return XFAS_OK;
}

static xfas_status begin(xfas_model *model, bool fresh)
{
    heat_model *heat = (heat_model *)model;
    heat->found_rough = fresh ? 0 : heat->found_rough;
    heat->problem->rough_revision = heat->found_rough != 0 ? part(heat, XFAS_B)->revision + 1 : 0;
    XFAS_TRY(xfas_elliptic_set_a(heat->problem, 1));
    XFAS_TRY(xfas_elliptic_prepare(heat->problem));
    XFAS_TRY(xfas_elliptic_apply(heat->problem, 0, 0, &heat->change)); /* these have their kernels compiled */
    XFAS_TRY(xfas_forcing_add(&heat->source, model->time, 0, &heat->change, (xfas_box){{0}, {0}}));
    return find_mean(heat);
}

static xfas_status step_limit(xfas_model *model, double cfl, double *dt)
{
    xfas_elliptic *problem = ((heat_model *)model)->problem;
    XFAS_TRY(xfas_elliptic_inspect(problem, XFAS_B));
    const xfas_elliptic_term *diffusivity = &problem->parts[XFAS_B];
    *dt =
        xfas_diffusion_step(&model->grid, diffusivity->varies ? diffusivity->greatest : diffusivity->constant, cfl);
    return XFAS_OK;
}

static xfas_status build_source(heat_model *heat, double dt)
{
    double theta = 1.0 / heat->order, a = 1 / (theta * dt);
    xfas_field *p = part(heat, XFAS_SOLUTION), *f = part(heat, XFAS_SOURCE);
    xfas_box box = xfas_field_interior(p);
    if (heat->order == 2) {
        XFAS_TRY(xfas_model_update_boundary(&heat->model, heat->model.time));
        XFAS_TRY(xfas_elliptic_apply(heat->problem, -a, -1, f));
    } else {
        XFAS_TRY(f->ops->combine(f, box, (xfas_combination){.x = p, .x_factor = a}));
    }
    XFAS_TRY(xfas_forcing_add(&heat->source, heat->model.time + theta * dt, 1 / theta, f, box));
    return xfas_elliptic_set_a(heat->problem, a);
}

static xfas_status step(xfas_model *model, double dt)
{
    heat_model *heat = (heat_model *)model;
    xfas_field *p = part(heat, XFAS_SOLUTION), *change = &heat->change;
    xfas_box box = xfas_field_interior(p);
    XFAS_TRY(build_source(heat, dt));
    XFAS_TRY(change->ops->combine(change, box, (xfas_combination){.x = p, .x_factor = 1}));
    XFAS_TRY(xfas_model_update_boundary(model, model->time + dt));
    XFAS_TRY(xfas_elliptic_solve(heat->problem));
    model->cycles = xfas_solver_cycles(model->solver);
    heat->found_rough = heat->problem->rough_revision == part(heat, XFAS_B)->revision + 1;

    XFAS_TRY(change->ops->combine(change, box, (xfas_combination){p, 1, -1, 0}));
    XFAS_TRY(xfas_field_greatest_size(change, &model->max_rate));
    model->max_rate /= dt;
    return find_mean(heat);
}

static void release(xfas_model *model)
{
    heat_model *heat = (heat_model *)model;
    xfas_field_release(&heat->change);
    xfas_forcing_release(&heat->source);
    xfas_elliptic_destroy(heat->problem);
}

static const xfas_named_number numbers[] = {
    XFAS_NUMBER(heat_model, mean, true), XFAS_NUMBER(heat_model, found_rough, false), {0}};

static const xfas_model_ops heat_ops = {"heat",   numbers, field_at,   check, count_bytes, inputs_held,
                                        allocate, begin,   step_limit, step,  release};

xfas_status xfas_heat_create(const xfas_grid *grid, xfas_model **created)
{
    XFAS_TRY(xfas_model_create(&heat_ops, sizeof(heat_model), grid, created));
    heat_model *heat = (heat_model *)*created;
    xfas_status status = xfas_elliptic_create(grid, XFAS_CELLS, &heat->problem);
    if (status != XFAS_OK) {
        xfas_model_destroy(*created);
        *created = NULL;
        return status;
    }
    heat->order = 2;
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
    ((heat_model *)heat)->order = order;
    return XFAS_OK;
}

xfas_status xfas_heat_set_diffusivity(xfas_model *heat, double diffusivity)
{
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    XFAS_CHECK_INPUT(diffusivity > 0, &heat->grid.device->error, "the diffusivity must be positive, not %g",
                     diffusivity);
    return xfas_elliptic_set_b(((heat_model *)heat)->problem, diffusivity);
}

xfas_status xfas_heat_vary_diffusivity(xfas_model *heat)
{
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    return xfas_elliptic_vary(((heat_model *)heat)->problem, XFAS_B);
}

xfas_status xfas_heat_diffusivity_field(xfas_model *heat, xfas_field **field)
{
    *field = NULL;
    XFAS_TRY(xfas_model_check_kind(heat, &heat_ops));
    return xfas_elliptic_field(((heat_model *)heat)->problem, XFAS_B, field);
}

xfas_boundary *xfas_heat_boundary(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((heat_model *)heat)->problem->boundary : NULL;
}

xfas_forcing *xfas_heat_source(xfas_model *heat)
{
    return heat->ops == &heat_ops ? &((heat_model *)heat)->source : NULL;
}
