/* An elliptic problem as a linear system, for an iteration of the caller's own. */
#include "models/elliptic/elliptic.h"

static xfas_field *solution(xfas_elliptic *problem)
{
    return &problem->parts[XFAS_SOLUTION].field;
}

static xfas_field *source(xfas_elliptic *problem)
{
    return &problem->parts[XFAS_SOURCE].field;
}

/* product = f_factor source + factor (the operator on the solution, with the values that have been imposed). */
static xfas_status apply(xfas_elliptic *problem, double f_factor, double factor)
{
    xfas_scalar *scalar = problem->scalar;
    if (scalar) {
        xfas_scalar_bind(scalar, XFAS_ROLE_P, solution(problem));
        xfas_scalar_bind(scalar, XFAS_ROLE_F, f_factor != 0 ? source(problem) : solution(problem));
        scalar->shift = 0;
        return scalar->spec.backend->apply(scalar, f_factor, factor, &problem->product);
    }
    xfas_pieces *pieces = problem->network.pieces;
    double scale = xfas_elliptic_network_scale(problem);
    xfas_residual_terms terms = {.f = f_factor != 0 ? source(problem) : NULL,
                                 .f_factor = -f_factor / (factor * scale),
                                 .per_unit = -factor * scale};
    return pieces->backend->residual(pieces, solution(problem), terms, &problem->product, &(xfas_totals){{0}, {0}});
}

static xfas_status cycle_scalar(xfas_elliptic *problem)
{
    xfas_scalar *scalar = problem->scalar;
    xfas_scalar_bind(scalar, XFAS_ROLE_P, solution(problem));
    xfas_scalar_bind(scalar, XFAS_ROLE_F, source(problem));
    scalar->shift = 0;
    scalar->has_coarse_source = false;
    xfas_multigrid multigrid = xfas_scalar_multigrid(scalar, &problem->solver);
    multigrid.self_adjoint = true;
    XFAS_TRY(xfas_multigrid_cycle(&multigrid, 0));
    return scalar->spec.backend->flush(scalar);
}

/* The K-cycle takes products of its vectors, so it works in units near their size. */
static xfas_status cycle_network(xfas_elliptic *problem)
{
    xfas_pieces *pieces = problem->network.pieces;
    xfas_field *residual = &pieces->vectors[XFAS_RESIDUAL], *p = solution(problem);
    xfas_box box = pieces->network.unknowns;
    double size;
    XFAS_TRY(xfas_field_greatest_size(source(problem), &size));
    if (size == 0)
        return XFAS_OK;
    double unit = exp2(logb(size));
    pieces->settings.sweeps = problem->solver.sweeps;
    XFAS_TRY(residual->ops->combine(residual, box, (xfas_combination){.x = source(problem), .x_factor = 1 / unit}));
    XFAS_TRY(xfas_tier_cycle(&pieces->tier, XFAS_CORRECTION));
    return p->ops->combine(p, box,
                           (xfas_combination){.x = &pieces->vectors[XFAS_CORRECTION],
                                              .x_factor = unit / xfas_elliptic_network_scale(problem)});
}

static xfas_status work_out(xfas_elliptic *problem, xfas_system_part part)
{
    if (part != XFAS_SYSTEM_PRODUCT)
        XFAS_TRY(xfas_field_fill(solution(problem), 0));
    XFAS_TRY(xfas_elliptic_impose(problem));
    solution(problem)->zero_revision = UINT64_MAX;
    if (part == XFAS_SYSTEM_CYCLE)
        return problem->scalar ? cycle_scalar(problem) : cycle_network(problem);
    return part == XFAS_SYSTEM_PRODUCT ? apply(problem, 0, 1) : apply(problem, 1, -1);
}

static void note_new_values(xfas_elliptic *problem)
{
    problem->boundary.value_revision++;
    problem->solid.value_changes++;
}

/* The sides and the solid hold 0 meanwhile. */
static xfas_status work_out_without_values(xfas_elliptic *problem, xfas_system_part part)
{
    const xfas_boundary boundary = problem->boundary;
    const xfas_solid solid = problem->solid;
    for (xfas_side_condition *side = problem->boundary.sides; side < problem->boundary.sides + 6; side++) {
        side->values = NULL;
        side->value = side->mean = side->greatest = 0;
    }
    problem->solid.value = 0;
    problem->solid.value_varies = false;
    note_new_values(problem);
    xfas_status status = work_out(problem, part);
    for (int side = 0; side < 6; side++)
        problem->boundary.sides[side] = boundary.sides[side];
    problem->solid.value = solid.value;
    problem->solid.value_varies = solid.value_varies;
    note_new_values(problem);
    return status;
}

xfas_status xfas_elliptic_system(xfas_elliptic *problem, xfas_system_part part, xfas_field **result)
{
    xfas_error *error = &problem->boundary.grid.device->error;
    xfas_field *p;
    *result = NULL;
    XFAS_CHECK_INPUT((unsigned)part <= XFAS_SYSTEM_CYCLE, error, "the system has no part number %u",
                     (unsigned)part);
    XFAS_CHECK_INPUT(!problem->nonlinear_form, error, "a nonlinear problem is no linear system");
    XFAS_CHECK_INPUT(problem->boundary.centring == XFAS_CELLS, error,
                     "only a problem at cells is offered as a linear system");
    XFAS_TRY(xfas_elliptic_field(problem, XFAS_SOLUTION, &p));
    if (!problem->product.ops) {
        problem->product = xfas_field_describe(p->ops, &p->grid, XFAS_CELLS, 0);
        XFAS_TRY(xfas_field_allocate(&problem->product));
    }
    XFAS_TRY(part == XFAS_SYSTEM_RIGHT_SIDE ? work_out(problem, part) : work_out_without_values(problem, part));
    *result = part == XFAS_SYSTEM_CYCLE ? p : &problem->product;
    return XFAS_OK;
}
