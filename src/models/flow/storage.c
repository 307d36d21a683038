/* The fields and operators that a flow holds. */
#include "models/flow/carried.h"

#include "multigrid/krylov.h"

#include <stdlib.h>

enum {
    MAX_FIELDS = 19
};

static bool is_classical(const xfas_flow *flow)
{
    return flow->storage == XFAS_STORAGE_CLASSICAL;
}

/* 8 fields for lean storage in 3D, and 12 or 15 for classical; and 4 more for averages. */
static int all_fields(xfas_flow *flow, xfas_field **fields, xfas_centring *centrings)
{
    int count = 0;
    for (int c = -1; c < xfas_flow_dimensions(flow); c++) {
        xfas_field *const at_cells[] = {&flow->p, &flow->sources[XFAS_PRESSURE], &flow->increment};
        int wanted = 2 + is_classical(flow) + (c >= 0 && is_classical(flow) && flow->order == 2);
        for (int n = 0; n < wanted; n++) {
            centrings[count] = (xfas_centring)c;
            fields[count++] = c < 0 ? at_cells[n]
                                    : (xfas_field *[]){&flow->u[c].field, &flow->previous[c].field,
                                                       &flow->sources[c], &flow->star[c].field}[n];
        }
        if (isfinite(flow->average_from)) {
            centrings[count] = (xfas_centring)c;
            fields[count++] = &flow->averages[c < 0 ? XFAS_PRESSURE : c];
        }
    }
    return count;
}

/* Those that only some flows have. */
static xfas_named_field further_field(xfas_flow *flow, int index)
{
    static const char *const names[] = {"u_average", "v_average", "w_average", "p_average"};
    xfas_named_field carried = xfas_carried_field_at(flow, &index);
    if (carried.name)
        return carried;
    if (is_classical(flow) && index-- == 0)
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
    XFAS_TRY(xfas_solid_inspect(&((xfas_flow *)model)->obstacle.solid));
    XFAS_TRY(xfas_carried_allocate((xfas_flow *)model));
    return allocate_fields((xfas_flow *)model);
}

/* Otherwise they only describe the unknowns and the walls. */
static bool operators_solve(const xfas_flow *flow)
{
    return !xfas_flow_has_obstacle(flow) && !flow->has_own_solvers;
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
    if (operators_solve(flow))
        return xfas_scalar_spec_for(spec, solver, which == XFAS_PRESSURE);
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

xfas_status xfas_flow_count_bytes(const void *subject, const xfas_grid *grid)
{
    xfas_flow copy = *(const xfas_flow *)subject;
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
    xfas_recipe recipe = {
        .file = "models/flow/flow.cl", .dimensions = xfas_flow_dimensions(flow), .variant = (int)flow->convection};
    XFAS_TRY(xfas_program_get(flow->model.grid.device, recipe, &flow->program));
    if (flow->convection != XFAS_CONVECTION_CENTRAL || flow->operators[XFAS_PRESSURE]->is_singular)
        return XFAS_OK;
    recipe.variant = XFAS_CONVECTION_WENO3;
    return xfas_program_get(flow->model.grid.device, recipe, &flow->upwind_program);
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
