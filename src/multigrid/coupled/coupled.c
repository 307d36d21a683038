#include "multigrid/coupled/coupled.h"

#include "grid/exchange.h"
#include "multigrid/cycle.h"

#include <math.h>
#include <stdlib.h>

#define MEMORY(role, level) XFAS_MEMORY(coupled->fields[role][level].buffer.memory)
#define UNKNOWNS_AND_SOURCES(level)                                                                                \
    MEMORY(XFAS_COUPLED_C, level), MEMORY(XFAS_COUPLED_W, level), MEMORY(XFAS_COUPLED_F_C, level),                 \
        MEMORY(XFAS_COUPLED_F_W, level), MEMORY(XFAS_COUPLED_SLOPE, level), MEMORY(XFAS_COUPLED_BEND, level)
#define OPERATOR_ARGUMENTS(level)                                                                                  \
    XFAS_MEMORY(coupled->tables.records.memory), XFAS_MEMORY(coupled->tables.weights.memory),                      \
        UNKNOWNS_AND_SOURCES(level), MEMORY(XFAS_COUPLED_WEIGHT, level), MEMORY(XFAS_COUPLED_MOBILITY, level),     \
        XFAS_INT(coupled->is_weighted), XFAS_REAL(coupled->tau), XFAS_REAL(coupled->kappa),                        \
        XFAS_REAL(coupled->steepness), XFAS_REAL(coupled->middle)

static xfas_status launch(xfas_coupled *coupled, const char *name, int level, xfas_work work, int steps, int end)
{
    int coarse = end > 0 ? level : level + 1;
    xfas_label label = xfas_label_steps(&steps, end == 0 && coupled->device->profile);
    work.steps = end > 0 ? "all smaller levels" : label.text;
    work.level = level;
    return xfas_launch(coupled->program, name, work,
                       XFAS_ARGS(XFAS_MEMORY(coupled->batch.buffer.memory), XFAS_INT(steps), XFAS_INT(end),
                                 UNKNOWNS_AND_SOURCES(coarse), OPERATOR_ARGUMENTS(level)));
}

static xfas_status launch_list(void *self, const xfas_step_list *list)
{
    xfas_coupled *coupled = self;
    int first;
    XFAS_TRY(xfas_batch_send(&coupled->batch, list->steps, list->count, &first));
    return launch(coupled, "coupled_steps", coupled->batch.first_level, (xfas_work){.spread = XFAS_ONE_GROUP},
                  first, first + list->count);
}

static xfas_status launch_step(void *self, int step)
{
    xfas_coupled *coupled = self;
    int kind = XFAS_STEP_KIND(step), level = XFAS_STEP_LEVEL(step);
    const xfas_level *own = &coupled->hierarchy.levels[level];
    xfas_work work = kind == XFAS_STEP_WRAP                ? xfas_ghost_work(&own->grid, 1)
                     : kind == XFAS_STEP_RESTRICT_RESIDUAL ? xfas_entry_work(own[1].restricted)
                                                           : xfas_half_row_work(own->unknowns);
    bool has_own_kernel = kind == XFAS_STEP_RELAX && coupled->device->gpu_shape;
    work.spread = has_own_kernel ? XFAS_ITEM_EACH : XFAS_SPREAD;
    if (kind != XFAS_STEP_WRAP || coupled->hierarchy.periodic)
        XFAS_TRY(launch(coupled, has_own_kernel ? "coupled_relax" : "coupled_steps", level, work, step, 0));
    for (int role = XFAS_COUPLED_C; role <= XFAS_COUPLED_W && kind == XFAS_STEP_WRAP; role++)
        XFAS_TRY(xfas_field_exchange(&coupled->fields[role][level], 1));
    return XFAS_OK;
}

static xfas_status check_settings(const xfas_solver *solver)
{
    XFAS_CHECK_INPUT(
        solver->mixed != XFAS_ON || solver->device->precision == XFAS_SINGLE, &solver->device->error,
        "mixed = on needs a linear problem, which the Cahn-Hilliard equations are not; leave it at auto");
    XFAS_CHECK_INPUT(solver->fused != XFAS_ON, &solver->device->error,
                     "the Cahn-Hilliard equations have no fused sweeps; leave fused at auto");
    return XFAS_OK;
}

static xfas_status allocate(xfas_coupled *coupled, const xfas_boundary *boundary, const xfas_solver *solver)
{
    xfas_hierarchy *hierarchy = &coupled->hierarchy;
    xfas_hierarchy_style style = {.max_levels = solver->levels, .tuned = xfas_solver_is_tuned(solver)};
    XFAS_TRY(check_settings(solver));
    XFAS_TRY(xfas_hierarchy_create(boundary, style, hierarchy));
    XFAS_TRY(xfas_batch_allocate(hierarchy, (xfas_step_launcher){.step = launch_step, .list = launch_list}, coupled,
                                 &coupled->batch));
    XFAS_TRY(xfas_tables_allocate(hierarchy, &coupled->tables));
    for (int role = 0; role < XFAS_COUPLED_ROLES; role++) {
        coupled->fields[role][0] = xfas_hierarchy_describe(hierarchy, &xfas_opencl_field_ops, 0);
        coupled->fields[role][0].borrows_buffer = true;
        if (role != XFAS_COUPLED_WEIGHT || coupled->is_weighted)
            XFAS_TRY(xfas_hierarchy_allocate(hierarchy, &xfas_opencl_field_ops, coupled->batch.first_level, NULL,
                                             coupled->fields[role]));
    }
    return XFAS_OK;
}

xfas_status xfas_coupled_create(const xfas_boundary *boundary, const xfas_solver *solver, bool is_weighted,
                                xfas_coupled **created)
{
    xfas_coupled *coupled = *created = calloc(1, sizeof *coupled);
    XFAS_CHECK_ALLOCATED(coupled, &boundary->grid.device->error);
    coupled->device = boundary->grid.device;
    coupled->is_weighted = is_weighted;
    xfas_status status = allocate(coupled, boundary, solver);
    if (status != XFAS_OK) {
        xfas_coupled_destroy(coupled);
        *created = NULL;
    }
    return status;
}

xfas_status xfas_coupled_prepare(xfas_coupled *coupled)
{
    xfas_recipe recipe = {.file = "multigrid/coupled/coupled.cl",
                          .dimensions = coupled->hierarchy.levels->grid.dimensions};
    XFAS_TRY(xfas_program_get(coupled->device, recipe, &coupled->program));
    XFAS_TRY(xfas_hierarchy_weigh(&coupled->hierarchy));
    XFAS_TRY(xfas_tables_upload(&coupled->tables, coupled->fields[XFAS_COUPLED_C]));
    return launch_list(coupled, &(xfas_step_list){0}); /* some drivers compile at the first launch */
}

void xfas_coupled_destroy(xfas_coupled *coupled)
{
    if (!coupled)
        return;
    for (int role = 0; role < XFAS_COUPLED_ROLES; role++)
        for (int level = 0; level < coupled->hierarchy.count; level++)
            xfas_field_release(&coupled->fields[role][level]);
    xfas_tables_release(&coupled->tables);
    xfas_buffer_release(coupled->device, &coupled->batch.buffer);
    xfas_hierarchy_release(&coupled->hierarchy);
    free(coupled);
}

/* Once a cell's two equations lean on its neighbours this little, smoothing alone gains over two digits. */
static int useful_levels(const xfas_coupled *coupled)
{
    int levels = 1;
    for (; levels < coupled->hierarchy.count; levels++) {
        double diagonal = coupled->hierarchy.levels[levels - 1].coupling;
        double stiffness = coupled->kappa * diagonal + 3 * coupled->steepness * coupled->reach * coupled->reach;
        if (coupled->hierarchy.style.tuned &&
            coupled->tau * coupled->greatest_mobility * diagonal * stiffness < 0.5)
            break;
    }
    return levels;
}

xfas_status xfas_coupled_bind(xfas_coupled *coupled, xfas_coupled_role role, const xfas_field *field)
{
    xfas_field *fields = coupled->fields[role];
    fields->buffer = field->buffer;
    int levels = role == XFAS_COUPLED_MOBILITY ? useful_levels(coupled) : coupled->hierarchy.count;
    for (int level = 0; role >= XFAS_COUPLED_WEIGHT && level < levels; level++) {
        if (level > 0)
            XFAS_TRY(xfas_tables_restrict(&coupled->tables, level - 1, -1, &fields[level - 1], &fields[level]));
        XFAS_TRY(xfas_field_wrap(&fields[level], 1));
    }
    return XFAS_OK;
}

static xfas_status refresh_ghosts(xfas_coupled *coupled, int level)
{
    return xfas_hierarchy_has_ghosts(&coupled->hierarchy, level)
               ? xfas_batch_step(&coupled->batch, XFAS_STEP(XFAS_STEP_WRAP, level))
               : XFAS_OK;
}

/* A step that changes the unknowns of its level, and then their ghosts. */
static xfas_status run_step(xfas_coupled *coupled, int step)
{
    XFAS_TRY(xfas_batch_step(&coupled->batch, step));
    return refresh_ghosts(coupled, XFAS_STEP_LEVEL(step));
}

static xfas_status smooth(void *self, int level, xfas_smoothing smoothing)
{
    bool has_depth = ((xfas_coupled *)self)->hierarchy.levels->grid.cells[2] > 1;
    for (int position = 0; position < xfas_smoothing_length(smoothing, has_depth); position++) {
        xfas_colour colour = xfas_smoothing_colour(smoothing, has_depth, position);
        XFAS_TRY(run_step(self, XFAS_RELAX_STEP(level, colour.parity, colour.rows)));
    }
    return XFAS_OK;
}

static xfas_status restrict_problem(void *self, int level)
{
    xfas_coupled *coupled = self;
    bool crosses = xfas_level_restricts_across_cuts(&coupled->hierarchy.levels[level]);
    for (int role = 0; role < XFAS_COUPLED_ROLES && crosses; role++)
        if (coupled->fields[role][level].buffer.memory)
            XFAS_TRY(xfas_field_exchange(&coupled->fields[role][level], XFAS_GHOSTS));
    XFAS_TRY(xfas_batch_step(&coupled->batch, XFAS_STEP(XFAS_STEP_RESTRICT_RESIDUAL, level)));
    for (int role = XFAS_COUPLED_F_C; role < XFAS_COUPLED_WEIGHT;
         role++) /* a split level's steps are never put off */
        XFAS_TRY(xfas_field_gather(&coupled->fields[role][level + 1]));
    return run_step(coupled, XFAS_STEP(XFAS_STEP_CLEAR, level + 1));
}

static xfas_status correct(void *self, int level)
{
    return run_step(self, XFAS_STEP(XFAS_STEP_CORRECT, level));
}

/* With w in units of sqrt(kappa / (tau mobility)), both equations have the same factor on their Laplacian. */
static xfas_status judge(xfas_coupled *coupled, xfas_solver *solver)
{
    const xfas_level *finest = coupled->hierarchy.levels;
    double per_w = sqrt(coupled->tau * coupled->greatest_mobility / coupled->kappa),
           volume = xfas_grid_cell_volume(&finest->grid);
    xfas_totals totals;
    XFAS_TRY(xfas_batch_flush(&coupled->batch));
    XFAS_TRY(xfas_reduce(coupled->program, "coupled_measure", finest->unknowns,
                         XFAS_ARGS(XFAS_RESULTS(coupled->device), XFAS_REAL(1 / coupled->reach),
                                   XFAS_REAL(per_w / coupled->reach), OPERATOR_ARGUMENTS(0)),
                         &totals));
    return xfas_solver_judge(
        solver, (xfas_norms){.residual = sqrt(volume * totals.sum[0]), .size = sqrt(volume * totals.sum[1])});
}

xfas_status xfas_coupled_solve(xfas_coupled *coupled, xfas_solver *solver)
{
    static const xfas_operator_ops ops = {
        .smooth = smooth, .restrict_problem = restrict_problem, .correct = correct};
    xfas_multigrid multigrid = {.ops = &ops,
                                .self = coupled,
                                .levels = useful_levels(coupled),
                                .smoothing = {solver->ordering, solver->sweeps, solver->symmetric, false},
                                .visits = solver->cycle == XFAS_CYCLE_W ? 2 : 1};
    XFAS_TRY(check_settings(solver));
    xfas_solver_begin(solver);
    solver->scale = solver->stepping.scale;
    XFAS_TRY(solver->scale > 0 ? xfas_solver_skip_guess(solver) : judge(coupled, solver));
    while (solver->outcome == XFAS_UNSOLVED) {
        XFAS_TRY(xfas_multigrid_cycle(&multigrid, 0));
        XFAS_TRY(judge(coupled, solver));
    }
    return xfas_solver_conclude(solver, NULL);
}
