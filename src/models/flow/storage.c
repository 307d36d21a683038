/* The fields and operators that a flow holds. */
#include "models/flow/carried.h"

#include "multigrid/krylov.h"

#include <stdlib.h>

enum {
    MAX_FIELDS = 19
};

/* From here on, a pass saved is worth more than the time to compile for single precision. */
#define LEAST_MIXED_CELLS 0x1p18

static bool keeps_increment(const xfas_flow *flow)
{
    return flow->storage != XFAS_STORAGE_LEAN;
}

/* In 3D, 8 fields for lean storage, 12 for automatic, and 12 or 15 for classical; and 4 more for averages. */
static int all_fields(xfas_flow *flow, xfas_field **fields, xfas_centring *centrings)
{
    bool is_classical = flow->storage == XFAS_STORAGE_CLASSICAL,
         has_star = keeps_increment(flow) && flow->order == 2;
    int count = 0;
    for (int c = -1; c < xfas_flow_dimensions(flow); c++) {
        int first = count;
        if (c < 0) {
            fields[count++] = &flow->p;
            fields[count++] = &flow->sources[XFAS_PRESSURE];
            if (keeps_increment(flow))
                fields[count++] = &flow->increment;
        } else {
            fields[count++] = &flow->u[c].field;
            fields[count++] = &flow->previous[c].field;
            if (is_classical)
                fields[count++] = &flow->sources[c];
            if (has_star)
                fields[count++] = &flow->star[c].field;
        }
        if (isfinite(flow->average_from))
            fields[count++] = &flow->averages[c < 0 ? XFAS_PRESSURE : c];
        for (int n = first; n < count; n++)
            centrings[n] = (xfas_centring)c;
    }
    return count;
}

/* The paper's schemes have no explicit steps, and a solid's drag is always implicit. */
static bool gains_by_room(const xfas_flow *flow)
{
    return flow->scheme == XFAS_FLOW_DAMPED && flow->order == 2 && !xfas_flow_has_obstacle(flow);
}

/* Those that only some flows have. */
static xfas_named_field further_field(xfas_flow *flow, int index)
{
    static const char *const names[] = {"u_average", "v_average", "w_average", "p_average"};
    xfas_named_field carried = xfas_carried_field_at(flow, &index);
    if (carried.name)
        return carried;
    bool is_undecided = flow->storage == XFAS_STORAGE_AUTO && !flow->model.is_allocated;
    if (keeps_increment(flow) && !is_undecided && index-- == 0)
        return (xfas_named_field){"p_increment", &flow->increment, XFAS_IS_STATE};
    for (int which = 0; which <= XFAS_PRESSURE && isfinite(flow->average_from); which++)
        if ((which < xfas_flow_dimensions(flow) || which == XFAS_PRESSURE) && index-- == 0)
            return (xfas_named_field){names[which], &flow->averages[which], XFAS_IS_BOTH};
    bool is_solid = index == 0 && flow->obstacle.solid.kind != XFAS_NO_SOLID;
    return (xfas_named_field){is_solid ? "solid" : NULL, &flow->obstacle.solid.field, XFAS_IS_SOLUTION};
}

xfas_named_field xfas_flow_field_at(xfas_model *model, int index)
{
    static const char *const names[2][3] = {{"u", "v", "w"}, {"u_previous", "v_previous", "w_previous"}};
    xfas_flow *flow = (xfas_flow *)model;
    int dimensions = xfas_flow_dimensions(flow), c = index % (dimensions + 1);
    if (index < dimensions)
        return (xfas_named_field){names[0][c], &flow->u[c].field, XFAS_IS_BOTH};
    if (index == dimensions)
        return (xfas_named_field){"p", &flow->p, XFAS_IS_BOTH};
    if (index <= 2 * dimensions)
        return (xfas_named_field){names[1][c], &flow->previous[c].field, XFAS_IS_STATE};
    return further_field(flow, index - 2 * dimensions - 1);
}

static xfas_status allocate_fields(xfas_flow *flow)
{
    xfas_field *fields[MAX_FIELDS];
    xfas_centring centrings[MAX_FIELDS];
    for (int n = 0, count = all_fields(flow, fields, centrings); n < count; n++) {
        if (fields[n]->ops && !flow->model.grid.device->tally)
            continue;
        *fields[n] = xfas_field_describe(&xfas_opencl_field_ops, &flow->model.grid, centrings[n], 0);
        XFAS_TRY(xfas_field_allocate(fields[n]));
    }
    return flow->samples.memory && !flow->model.grid.device->tally ? XFAS_OK : xfas_flow_allocate_samples(flow);
}

xfas_status xfas_flow_allocate(xfas_model *model)
{
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_TRY(xfas_solid_inspect(&flow->obstacle.solid));
    if (flow->storage == XFAS_STORAGE_AUTO) {
        double stays_lean = !model->has_room || !gains_by_room(flow);
        XFAS_TRY(xfas_ranks_greatest(model->grid.device, &stays_lean, 1));
        flow->storage = stays_lean != 0 ? XFAS_STORAGE_LEAN : XFAS_STORAGE_AUTO;
    }
    XFAS_TRY(xfas_carried_allocate(flow));
    return allocate_fields(flow);
}

/* Otherwise they only describe the unknowns and the walls. */
static bool operators_solve(const xfas_flow *flow)
{
    return !xfas_flow_has_obstacle(flow) && !flow->has_own_solvers;
}

/* In explicit steps, mixed cycles pay on any device; see mixed.c. */
static bool prefers_mixed(const xfas_flow *flow, const xfas_scalar_spec *spec)
{
    const xfas_grid *grid = &flow->model.grid;
    return flow->storage == XFAS_STORAGE_AUTO && flow->solver.mixed == XFAS_AUTO && spec->style.tuned &&
           !spec->krylov && grid->precision == XFAS_DOUBLE && xfas_grid_cell_count(grid) >= LEAST_MIXED_CELLS;
}

static xfas_scalar_spec operator_spec(const xfas_flow *flow, int which)
{
    const xfas_solver *solver = &flow->solver;
    bool is_rough = which == XFAS_PRESSURE && flow->light_share;
    xfas_scalar_spec spec = {
        .backend = &xfas_opencl_scalar,
        .boundary = &flow->boundaries[which],
        .style = {.max_levels = solver->levels, .tuned = xfas_solver_is_tuned(solver), .rough = is_rough},
        .form = is_rough ? XFAS_FORM_B_FIELD : 0,
        .krylov = solver->krylov == XFAS_KRYLOV_ON || (is_rough && solver->krylov == XFAS_KRYLOV_AUTO),
        .lender = which == XFAS_PRESSURE ? NULL : flow->operators[XFAS_PRESSURE]};
    if (operators_solve(flow)) {
        spec = xfas_scalar_spec_for(spec, solver, which == XFAS_PRESSURE);
        spec.mixed = which == XFAS_PRESSURE && prefers_mixed(flow, &spec) ? XFAS_ON : spec.mixed;
        return spec;
    }
    spec.form = 0;
    spec.style.max_levels = 1;
    spec.krylov = false;
    spec.mixed = spec.fused = XFAS_OFF;
    return spec;
}

static void destroy_operators(xfas_flow *flow)
{
    for (int which = 0; which <= XFAS_PRESSURE; which++) {
        xfas_scalar_destroy(flow->operators[which]);
        flow->operators[which] = NULL;
    }
}

/* The pressure's comes first, and lends its coarse sources to the others. */
static xfas_status create_operators(xfas_flow *flow)
{
    for (int n = -1; n < xfas_flow_dimensions(flow); n++) {
        int which = n < 0 ? XFAS_PRESSURE : n;
        xfas_scalar_spec spec = operator_spec(flow, which);
        XFAS_TRY(xfas_scalar_create(&spec, &flow->operators[which]));
    }
    return XFAS_OK;
}

static xfas_status count_with(const xfas_flow *flow, const xfas_grid *grid, xfas_storage storage)
{
    xfas_flow copy = *flow;
    copy.storage = storage;
    copy.model.grid = *grid;
    for (int which = 0; which <= XFAS_PRESSURE; which++) {
        copy.boundaries[which].grid = *grid;
        copy.operators[which] = NULL;
    }
    XFAS_TRY(allocate_fields(&copy));
    for (int c = 0; c < grid->dimensions; c++)
        XFAS_TRY(xfas_forcing_count_bytes(&copy.force[c], grid));
    XFAS_TRY(xfas_obstacle_count_bytes(&copy));
    XFAS_TRY(xfas_carried_count_bytes(&copy));
    xfas_status status = create_operators(&copy);
    destroy_operators(&copy);
    return status;
}

/* Until automatic storage has been decided, what it would take beyond lean storage is optional. */
xfas_status xfas_flow_count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_flow *flow = subject;
    if (flow->storage != XFAS_STORAGE_AUTO || flow->model.is_allocated)
        return count_with(flow, grid, flow->storage);
    xfas_tally *tally = grid->device->tally, roomy = *tally;
    XFAS_TRY(count_with(flow, grid, XFAS_STORAGE_LEAN));
    if (!gains_by_room(flow))
        return XFAS_OK;
    grid->device->tally = &roomy;
    xfas_status status = count_with(flow, grid, XFAS_STORAGE_AUTO);
    grid->device->tally = tally;
    tally->lesser = tally->optional;
    tally->optional = roomy.total + roomy.optional - tally->total;
    return status;
}

static xfas_status build_programs(xfas_flow *flow)
{
    xfas_device *device = flow->model.grid.device;
    const xfas_scalar *pressure = flow->operators[XFAS_PRESSURE];
    xfas_recipe recipe = {
        .file = "models/flow/mixed.cl", .dimensions = xfas_flow_dimensions(flow), .is_wide = true};
    flow->mixed_program = NULL;
    if (flow->storage == XFAS_STORAGE_AUTO && pressure->mixed)
        XFAS_TRY(xfas_program_get(device, recipe, &flow->mixed_program));
    recipe.file = "models/flow/flow.cl";
    recipe.variant = (int)flow->convection;
    XFAS_TRY(xfas_program_get(device, recipe, &flow->program));
    if (flow->convection != XFAS_CONVECTION_CENTRAL || pressure->is_singular)
        return XFAS_OK;
    recipe.variant = XFAS_CONVECTION_WENO3;
    return xfas_program_get(device, recipe, &flow->upwind_program);
}

static xfas_status build_operators(xfas_flow *flow)
{
    XFAS_TRY(create_operators(flow));
    for (int which = 0; which <= XFAS_PRESSURE; which++) {
        xfas_scalar *scalar = flow->operators[which];
        if (scalar && operators_solve(flow))
            XFAS_TRY(xfas_scalar_prepare(scalar));
        if (scalar && scalar->spec.krylov)
            XFAS_TRY(xfas_krylov_warm_up(scalar));
    }
    xfas_field *fields[MAX_FIELDS];
    xfas_centring centrings[MAX_FIELDS];
    for (int n = 0, count = all_fields(flow, fields, centrings); n < count; n++)
        fields[n]->layout.periodic = flow->operators[XFAS_PRESSURE]->hierarchy.periodic;
    flow->operators[XFAS_PRESSURE]->is_singular = !xfas_boundary_is_anchored(&flow->boundaries[XFAS_PRESSURE]);
    return build_programs(flow);
}

xfas_status xfas_flow_prepare_operators(xfas_flow *flow)
{
    xfas_scalar_spec wanted = operator_spec(flow, XFAS_PRESSURE);
    if (xfas_scalar_matches(flow->operators[XFAS_PRESSURE], &wanted))
        return XFAS_OK;
    destroy_operators(flow);
    xfas_status status = build_operators(flow);
    if (status != XFAS_OK)
        destroy_operators(flow);
    return status;
}

void xfas_flow_release(xfas_model *model)
{
    xfas_flow *flow = (xfas_flow *)model;
    destroy_operators(flow);
    xfas_obstacle_release(flow);
    xfas_carried_release(flow);
    free(flow->numbers);
    xfas_field *fields[MAX_FIELDS];
    xfas_centring centrings[MAX_FIELDS];
    for (int n = 0, count = all_fields(flow, fields, centrings); n < count; n++)
        xfas_field_release(fields[n]);
    for (int c = 0; c < 3; c++)
        xfas_forcing_release(&flow->force[c]);
    for (int which = 0; which <= XFAS_PRESSURE; which++)
        xfas_boundary_release(&flow->boundaries[which]);
    for (int side = 0; side < 6; side++)
        free(flow->profiles[side]);
    xfas_buffer_release(model->grid.device, &flow->samples);
    xfas_solver_release(&flow->solver);
}
