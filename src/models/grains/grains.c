/* Describing grain growth, and the storage that it holds. */
#include "models/grains/grains.h"

#include "base/sizes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_ORIENTATIONS = 16384,
    STACK_CELLS = 1 << 22 /* enough to fill a GPU */
};

static const xfas_model_ops grains_ops;

/* The workspace is under three fields a member, and so a small part of the whole where orientations are many. */
static int members_for(int count, const xfas_grid *grid)
{
    int64_t cells = xfas_box_count(xfas_grid_box(grid, XFAS_CELLS));
    int fitting = (int)(STACK_CELLS / cells);
    int most = xfas_max(1, xfas_min(fitting, xfas_max(16, count / 32)));
    return (int)xfas_ceil_div(count, xfas_ceil_div(count, most));
}

static xfas_named_field field_at(xfas_model *model, int index)
{
    xfas_grains *grains = (xfas_grains *)model;
    if (index < 2)
        return (xfas_named_field){index ? "orientation" : "boundaries",
                                  index ? &grains->orientation : &grains->squares, XFAS_IS_SOLUTION};
    if (index - 2 >= grains->count)
        return (xfas_named_field){0};
    return (xfas_named_field){grains->orientations[index - 2].name, &grains->orientations[index - 2].field,
                              XFAS_IS_STATE};
}

static xfas_status allocate_stack(const xfas_grains *grains, xfas_field *stack)
{
    if (stack->ops)
        return XFAS_OK;
    *stack = xfas_field_stack(xfas_field_describe(&xfas_opencl_field_ops, &grains->boundary.grid, XFAS_CELLS,
                                                  xfas_boundary_periodic_axes(&grains->boundary)),
                              grains->members);
    stack->entries =
        xfas_round_up(stack->entries, stack->layout.row); /* so that a kernel can walk all of it by rows */
    return xfas_field_allocate(stack);
}

static xfas_status allocate_workspace(xfas_grains *grains)
{
    xfas_field *const plain[] = {&grains->squares, &grains->next_squares, &grains->strongest, &grains->orientation};
    for (int n = 0; n < XFAS_LENGTH(plain); n++)
        XFAS_TRY(xfas_model_cell_field(&grains->boundary, plain[n]));
    XFAS_TRY(allocate_stack(grains, &grains->change));
    return allocate_stack(grains, &grains->source);
}

static xfas_status allocate(xfas_model *model)
{
    xfas_grains *grains = (xfas_grains *)model;
    for (int n = 0; n < grains->stack_count; n++)
        XFAS_TRY(allocate_stack(grains, &grains->stacks[n]));
    for (int n = 0; n < grains->count; n++) {
        xfas_field *field = &grains->orientations[n].field;
        *field = grains->stacks[n / grains->members];
        field->layout.origin += n % grains->members * field->layout.member;
        field->members = 1;
        field->borrows_buffer = true;
    }
    return allocate_workspace(grains);
}

static xfas_scalar_spec operator_spec(const xfas_grains *grains, const xfas_solver *solver)
{
    xfas_scalar_spec spec = {.backend = &xfas_opencl_scalar,
                             .boundary = &grains->boundary,
                             .style = {.max_levels = solver->levels, .tuned = xfas_solver_is_tuned(solver)},
                             .members = grains->members};
    return xfas_scalar_spec_for(spec, solver, solver->mixed == XFAS_ON);
}

static xfas_status count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_grains *grains = subject;
    xfas_grains copy = {.boundary = grains->boundary, .members = members_for(grains->count, grid)};
    copy.boundary.grid = *grid;
    for (int n = 0; n < grains->count; n += copy.members)
        XFAS_TRY(allocate_stack(&copy, &(xfas_field){0}));
    XFAS_TRY(allocate_workspace(&copy));
    xfas_scalar_spec spec = operator_spec(&copy, &grains->solver);
    XFAS_TRY(xfas_scalar_create(&spec, &copy.diffusion));
    xfas_scalar_destroy(copy.diffusion);
    return XFAS_OK;
}

xfas_status xfas_grains_prepare(xfas_grains *grains)
{
    const xfas_grid *grid = &grains->model.grid;
    XFAS_TRY(xfas_model_check_plain_cycles(&grains->model));
    XFAS_TRY(xfas_program_get(grid->device,
                              (xfas_recipe){.file = "models/grains/grains.cl", .dimensions = grid->dimensions},
                              &grains->program));
    xfas_scalar_spec spec = operator_spec(grains, &grains->solver);
    return xfas_scalar_renew(&spec, &grains->diffusion);
}

static void release(xfas_model *model)
{
    xfas_grains *grains = (xfas_grains *)model;
    xfas_field *const own[] = {&grains->change,       &grains->source,    &grains->squares,
                               &grains->next_squares, &grains->strongest, &grains->orientation};
    xfas_scalar_destroy(grains->diffusion);
    for (int n = 0; n < XFAS_LENGTH(own); n++)
        xfas_field_release(own[n]);
    for (int n = 0; grains->stacks && n < grains->stack_count; n++)
        xfas_field_release(&grains->stacks[n]);
    free(grains->stacks);
    free(grains->orientations);
    xfas_regions_release(&grains->regions);
    xfas_solver_release(&grains->solver);
}

static const xfas_named_number numbers[] = {XFAS_NUMBER(xfas_grains, energy, true),
                                            XFAS_NUMBER(xfas_grains, grains, true),
                                            XFAS_NUMBER(xfas_grains, mean_radius, true),
                                            {0}};

static const xfas_model_ops grains_ops = {.name = "grain-growth",
                                          .numbers = numbers,
                                          .field_at = field_at,
                                          .check = xfas_model_check_plain_cycles,
                                          .count_bytes = count_bytes,
                                          .allocate = allocate,
                                          .begin = xfas_grains_begin,
                                          .own_time = xfas_grains_own_time,
                                          .step_limits = xfas_grains_step_limits,
                                          .step = xfas_grains_step,
                                          .release = release};

xfas_status xfas_grains_create(const xfas_grid *grid, int orientations, xfas_model **created)
{
    *created = NULL;
    XFAS_CHECK_INPUT(orientations >= 1 && orientations <= MAX_ORIENTATIONS, &grid->device->error,
                     "the number of orientations must be between 1 and %d, not %d", MAX_ORIENTATIONS, orientations);
    XFAS_TRY(xfas_model_create_on_opencl(&grains_ops, sizeof(xfas_grains), grid, created));
    xfas_grains *grains = (xfas_grains *)*created;
    grains->solver = xfas_solver_defaults(grid->device);
    grains->solver.tolerance = 1e-3;
    grains->model.solver = &grains->solver;
    grains->boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    grains->mobility = grains->alpha = grains->beta = grains->gamma = 1;
    grains->kappa = 2;
    grains->model.control.accuracy = 2e-2;
    grains->count = orientations;
    grains->members = members_for(orientations, grid);
    grains->stack_count = (int)xfas_ceil_div(orientations, grains->members);
    grains->orientations = calloc((size_t)orientations, sizeof *grains->orientations);
    grains->stacks = calloc((size_t)grains->stack_count, sizeof *grains->stacks);
    if (!grains->orientations || !grains->stacks) {
        xfas_model_destroy(*created);
        *created = NULL;
    }
    XFAS_CHECK_ALLOCATED(*created, &grid->device->error);
    for (int n = 0; n < orientations; n++)
        snprintf(grains->orientations[n].name, sizeof grains->orientations->name, "eta_%d", n + 1);
    return xfas_boundary_set_neumann(&grains->boundary, XFAS_ALL_SIDES, 0);
}

xfas_status xfas_grains_set_energy(xfas_model *model, double alpha, double beta, double gamma, double kappa)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_TRY(xfas_model_check_positive(model, "alpha", alpha));
    XFAS_TRY(xfas_model_check_positive(model, "beta", beta));
    XFAS_TRY(xfas_model_check_positive(model, "gamma", gamma));
    XFAS_TRY(xfas_model_check_positive(model, "kappa", kappa));
    XFAS_CHECK_INPUT(2 * gamma > beta, &model->grid.device->error,
                     "gamma = %g must exceed beta / 2 = %g, or orientations would mix instead of forming grains",
                     gamma, beta / 2);
    xfas_grains *grains = (xfas_grains *)model;
    grains->alpha = alpha;
    grains->beta = beta;
    grains->gamma = gamma;
    grains->kappa = kappa;
    return XFAS_OK;
}

xfas_status xfas_grains_set_mobility(xfas_model *model, double mobility)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_TRY(xfas_model_check_positive(model, "the mobility", mobility));
    ((xfas_grains *)model)->mobility = mobility;
    return XFAS_OK;
}

xfas_status xfas_grains_set_periodic(xfas_model *model, int axis)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    return xfas_model_join_sides(model, &((xfas_grains *)model)->boundary, axis);
}
