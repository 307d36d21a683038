/* A step of grain growth. With L the mobility and F the energy, each orientation changes by the d of
 *     d - dt L kappa lap d = -dt L dF/d eta
 * so diffusion is implicit. The local terms are explicit, and a step too long for them is taken in equal parts. */
#include "models/grains/grains.h"

#include "base/sizes.h"

#include <math.h>

enum {
    MAX_PARTS = 1000000
};

#define GRAIN_ARGUMENTS(stack)                                                                                     \
    XFAS_STRUCT((stack).layout), XFAS_STRUCT(box), XFAS_INT(grains->members), XFAS_FIELD(stack),                   \
        XFAS_REAL(grains->alpha), XFAS_REAL(grains->beta), XFAS_REAL(grains->gamma),                               \
        XFAS_OVER_SPACINGS(&grains->model.grid, grains->kappa, 2)

/* eta inside a grain. */
static double amplitude(const xfas_grains *grains)
{
    return sqrt(grains->alpha / grains->beta);
}

static xfas_status diagnose_stack(xfas_grains *grains, int n)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    xfas_totals totals;
    XFAS_TRY(xfas_reduce(grains->program, "grains_diagnose", box,
                         XFAS_ARGS(XFAS_RESULTS(grains->model.grid.device), XFAS_FIELD(grains->next_squares),
                                   XFAS_FIELD(grains->strongest), XFAS_FIELD(grains->orientation),
                                   XFAS_INT(1 + n * grains->members), XFAS_INT(n + 1 == grains->stack_count),
                                   GRAIN_ARGUMENTS(grains->stacks[n])),
                         &totals));
    grains->energy = (n > 0 ? grains->energy : 0) + totals.sum[0] * xfas_grid_cell_volume(&grains->model.grid);
    if (n + 1 < grains->stack_count)
        return XFAS_OK;
    grains->greatest_squares = totals.max[0];
    xfas_buffer spare = grains->squares.buffer;
    grains->squares.buffer = grains->next_squares.buffer;
    grains->next_squares.buffer = spare;
    return XFAS_OK;
}

static int label_of(double value)
{
    return (int)value;
}

static xfas_status count_grains(xfas_grains *grains)
{
    return xfas_regions_count(&grains->regions, &grains->orientation, label_of, &grains->grains,
                              &grains->mean_radius);
}

xfas_status xfas_grains_begin(xfas_model *model, bool fresh)
{
    xfas_grains *grains = (xfas_grains *)model;
    (void)fresh;
    XFAS_TRY(xfas_buffer_clear(model->grid.device, &grains->change.buffer)); /* of what a failed step left */
    XFAS_TRY(xfas_grains_prepare(grains));
    for (int n = 0; n < grains->count; n++)
        XFAS_TRY(xfas_field_wrap(&grains->orientations[n].field, 1));
    for (int n = 0; n < grains->stack_count; n++)
        XFAS_TRY(diagnose_stack(grains, n));
    XFAS_CHECK_INPUT(isfinite(grains->energy), &model->grid.device->error,
                     "the energy of eta overflows this precision; change units");
    return count_grains(grains);
}

/* The local terms are stable up to twice this. The bound on their Jacobian has a quarter to spare for boundaries.
 */
static double reaction_time(const xfas_grains *grains)
{
    double squares = fmax(grains->greatest_squares, grains->alpha / grains->beta);
    return 1 / (1.25 * grains->mobility * (fmax(3 * grains->beta, 2 * grains->gamma) * squares - grains->alpha));
}

double xfas_grains_own_time(const xfas_model *model)
{
    const xfas_grains *grains = (const xfas_grains *)model;
    return 10 / (grains->mobility * grains->alpha);
}

/* Every boundary has the same profile, so a step slows all by the same share, whatever their shape and the grid. */
static double slowing_per_time(const xfas_grains *grains)
{
    return 0.65 * grains->mobility * grains->alpha;
}

xfas_status xfas_grains_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    const xfas_grains *grains = (const xfas_grains *)model;
    limits->stable = 1.25 * cfl * reaction_time(grains);
    limits->first = 0.5 * model->control.accuracy / slowing_per_time(grains);
    limits->share = fmin(1, 2 * cfl);
    return XFAS_OK;
}

static xfas_status advance_stack(xfas_grains *grains, xfas_field *stack, double dt, double *change)
{
    const xfas_grid *grid = &grains->model.grid;
    xfas_box box = xfas_field_interior(stack);
    xfas_totals totals;
    XFAS_TRY(xfas_reduce(grains->program, "grains_force", box,
                         XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(grains->source),
                                   XFAS_FIELD(grains->squares), XFAS_REAL(dt * grains->mobility),
                                   XFAS_REAL(1 / amplitude(grains)), GRAIN_ARGUMENTS(*stack)),
                         &totals));
    if (totals.sum[0] == 0) /* its orientations have died out */
        return XFAS_OK;
    xfas_solver *solver = &grains->solver;
    solver->stepping =
        (xfas_stepping){.active = true,
                        .scale = amplitude(grains) * sqrt(totals.sum[0] * xfas_grid_cell_volume(grid)),
                        .stops_at_floor = true};
    xfas_solver_begin(solver);
    XFAS_TRY(xfas_scalar_solve(grains->diffusion, solver, &grains->change, &grains->source));
    XFAS_TRY(xfas_solver_conclude(solver, NULL));
    grains->model.cycles += xfas_solver_cycles(solver);

    int length = (int)stack->layout.row, rows = (int)(stack->entries / length);
    double negligible = amplitude(grains) * pow(xfas_real_epsilon(grid->device), 2);
    XFAS_TRY(xfas_reduce(grains->program, "grains_advance", (xfas_box){{0}, {2 * length, rows, 1}},
                         XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(*stack), XFAS_FIELD(grains->change),
                                   XFAS_INT(length), XFAS_INT(rows), XFAS_REAL(negligible)),
                         &totals));
    *change = fmax(*change, totals.max[0]);
    return XFAS_OK;
}

static xfas_status advance(xfas_grains *grains, double dt)
{
    grains->diffusion->a = 1;
    grains->diffusion->b = dt * grains->mobility * grains->kappa;
    double change = 0;
    for (int n = 0; n < grains->stack_count; n++) {
        XFAS_TRY(advance_stack(grains, &grains->stacks[n], dt, &change));
        XFAS_TRY(diagnose_stack(grains, n));
    }
    grains->model.max_rate = change / dt;
    XFAS_CHECK(isfinite(grains->energy), &grains->model.grid.device->error, XFAS_ERROR_SOLVE,
               "eta is no longer finite");
    return XFAS_OK;
}

xfas_status xfas_grains_step(xfas_model *model, double dt, xfas_step_report *report)
{
    xfas_grains *grains = (xfas_grains *)model;
    XFAS_TRY(xfas_grains_prepare(grains));
    model->cycles = 0;
    for (double left = dt; left > 0;) {
        double parts = ceil(left / (2 * reaction_time(grains)));
        XFAS_CHECK_INPUT(parts <= MAX_PARTS, &model->grid.device->error,
                         "a step of %g is over a million times what the local terms allow; take a smaller one, or "
                         "start with eta near %g",
                         dt, amplitude(grains));
        double part = left / fmax(parts, 1);
        XFAS_TRY(advance(grains, part));
        left -= part;
    }
    double change = model->max_rate * dt / amplitude(grains),
           filled = grains->greatest_squares / pow(amplitude(grains), 2);
    *report = (xfas_step_report){.error = dt * slowing_per_time(grains),
                                 .order = 1,
                                 .change = change,
                                 .is_roundoff = change <= 4 * xfas_real_epsilon(model->grid.device),
                                 .is_unstable = filled > 0 && filled < 0.25};
    return count_grains(grains);
}
