/* Turning an elliptic problem into an operator, and solving it. */
#include "models/elliptic/elliptic.h"

#include "grid/exchange.h"
#include "grid/fit.h"
#include "multigrid/krylov.h"
#include "multigrid/walls.h"
#include "reference/reference.h"

#include <math.h>

static xfas_device *device_of(const xfas_elliptic *problem)
{
    return problem->boundary.grid.device;
}

static bool may_be_indefinite(const xfas_elliptic *problem)
{
    return xfas_term_least(&problem->parts[XFAS_A]) < 0 || problem->nonlinear_form == XFAS_FORM_USERS ||
           (problem->nonlinear_form && xfas_term_least(&problem->parts[XFAS_C]) < 0);
}

static xfas_scalar_spec operator_spec(const xfas_elliptic *problem, bool rough)
{
    const xfas_elliptic_term *parts = problem->parts;
    const xfas_solver *solver = &problem->solver;
    xfas_scalar_spec spec = {
        .backend = xfas_scalar_backend_for(device_of(problem)),
        .boundary = &problem->boundary,
        .style = {solver->levels, xfas_solver_is_tuned(solver), rough, may_be_indefinite(problem)},
        .form = problem->nonlinear_form | (parts[XFAS_A].varies ? XFAS_FORM_A_FIELD : 0) |
                (parts[XFAS_B].varies ? XFAS_FORM_B_FIELD : 0) |
                (parts[XFAS_C].varies && problem->nonlinear_form ? XFAS_FORM_C_FIELD : 0),
        .users_term = problem->users_term,
        .krylov = !problem->nonlinear_form &&
                  (solver->krylov == XFAS_KRYLOV_ON || (solver->krylov == XFAS_KRYLOV_AUTO && rough))};
    return xfas_scalar_spec_for(spec, solver, true);
}

static xfas_status count_scalar(const xfas_elliptic *problem, const xfas_boundary *boundary)
{
    xfas_scalar_spec spec =
        operator_spec(problem, problem->parts[XFAS_B].varies && problem->solver.mixed != XFAS_ON);
    spec.boundary = boundary;
    spec.style.softening = false;
    xfas_scalar *scalar;
    XFAS_TRY(xfas_scalar_create(&spec, &scalar));
    xfas_scalar_destroy(scalar);
    return XFAS_OK;
}

static xfas_status count_network(const xfas_elliptic *problem, const xfas_boundary *boundary)
{
    xfas_network network = xfas_elliptic_describe_network(problem, boundary);
    xfas_pieces *pieces;
    XFAS_TRY(xfas_pieces_create(xfas_pieces_backend_for(device_of(problem)), &network, false, &pieces));
    xfas_status status = xfas_pieces_need_inflow(pieces);
    xfas_pieces_destroy(pieces);
    return status;
}

/* The values of b may not be known yet, so this counts on their being rough, unless that would be refused. What
 * pieces would take besides is no reason to refuse a grid before b is seen to jump. */
xfas_status xfas_elliptic_count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_elliptic *problem = subject;
    xfas_tally *tally = grid->device->tally;
    xfas_boundary boundary = problem->boundary;
    boundary.grid = *grid;
    XFAS_TRY(xfas_elliptic_count_parts(problem, grid));
    bool is_judged = problem->judged_revision == xfas_elliptic_revision(problem);
    bool may_have_pieces = xfas_elliptic_may_have_pieces(problem) && (!is_judged || problem->b_jumps);
    if (xfas_elliptic_must_have_pieces(problem) || (may_have_pieces && is_judged))
        return count_network(problem, &boundary);
    xfas_tally with_pieces = *tally;
    XFAS_TRY(count_scalar(problem, &boundary));
    grid->device->tally = &with_pieces;
    xfas_status status = may_have_pieces ? count_network(problem, &boundary) : XFAS_OK;
    grid->device->tally = tally;
    tally->optional = may_have_pieces ? fmax(tally->optional, with_pieces.total - tally->total) : tally->optional;
    return status;
}

xfas_status xfas_elliptic_check_fit(xfas_elliptic *problem, uint64_t *bytes)
{
    uint64_t held = problem->held_bytes + problem->solid.field.buffer.bytes + problem->solid.values.buffer.bytes;
    return xfas_check_fit(&problem->boundary.grid, xfas_elliptic_count_bytes, problem, held, bytes, NULL);
}

static xfas_status check_settings(const xfas_elliptic *problem)
{
    XFAS_CHECK_INPUT(!problem->nonlinear_form || problem->solver.krylov != XFAS_KRYLOV_ON,
                     &device_of(problem)->error,
                     "krylov = on needs a linear problem; leave it at auto for a nonlinear one");
    XFAS_TRY(xfas_elliptic_check_method(problem));
    return xfas_boundary_check(&problem->boundary);
}

xfas_status xfas_elliptic_bytes(xfas_elliptic *problem, uint64_t *bytes)
{
    *bytes = 0;
    XFAS_TRY(check_settings(problem));
    return xfas_elliptic_check_fit(problem, bytes);
}

void xfas_elliptic_discard_operator(xfas_elliptic *problem)
{
    xfas_scalar_destroy(problem->scalar);
    problem->scalar = NULL;
    xfas_elliptic_forget_network(problem);
    problem->held_bytes = 0;
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++) {
        problem->parts[part].coarsened = 0;
        problem->held_bytes += problem->parts[part].field.buffer.bytes;
    }
}

/* A scalar operator, or without `spec` a network. */
static xfas_status build_operator(xfas_elliptic *problem, const xfas_scalar_spec *spec)
{
    xfas_elliptic_discard_operator(problem);
    uint64_t bytes, before = xfas_device_count(device_of(problem), XFAS_COUNT_BYTES);
    XFAS_TRY(xfas_elliptic_check_fit(problem, &bytes));
    XFAS_TRY(spec ? xfas_scalar_create(spec, &problem->scalar) : xfas_elliptic_assemble(problem));
    problem->held_bytes += xfas_device_count(device_of(problem), XFAS_COUNT_BYTES) - before;
    problem->prepared_boundary = problem->boundary.kind_revision;
    problem->network.revision = spec ? 0 : xfas_elliptic_revision(problem);
    if (!spec)
        return XFAS_OK;
    XFAS_TRY(xfas_scalar_prepare(problem->scalar));
    return spec->krylov ? xfas_krylov_warm_up(problem->scalar) : XFAS_OK;
}

static xfas_status set_coefficient(xfas_elliptic *problem, xfas_elliptic_part part, xfas_role role, int bit,
                                   double *value)
{
    xfas_elliptic_term *term = &problem->parts[part];
    *value = !term->varies ? term->constant : part != XFAS_A;
    if (!(problem->scalar->spec.form & bit) || term->coarsened == term->field.revision + 1)
        return XFAS_OK;
    XFAS_TRY(xfas_scalar_set_field(problem->scalar, role, &term->field));
    term->coarsened = term->field.revision + 1;
    return XFAS_OK;
}

static bool is_zero(const xfas_elliptic_term *term)
{
    return term->varies ? term->least == 0 && term->greatest == 0 : term->constant == 0;
}

static xfas_status renew_scalar(xfas_elliptic *problem)
{
    const xfas_elliptic_term *b = &problem->parts[XFAS_B];
    xfas_scalar_spec spec = operator_spec(problem, xfas_elliptic_is_rough(problem));
    if (!xfas_scalar_matches(problem->scalar, &spec) ||
        problem->prepared_boundary != problem->boundary.kind_revision)
        XFAS_TRY(build_operator(problem, &spec));
    xfas_scalar *scalar = problem->scalar;
    XFAS_TRY(set_coefficient(problem, XFAS_A, XFAS_ROLE_A, XFAS_FORM_A_FIELD, &scalar->a));
    XFAS_TRY(set_coefficient(problem, XFAS_B, XFAS_ROLE_B, XFAS_FORM_B_FIELD, &scalar->b));
    XFAS_TRY(set_coefficient(problem, XFAS_C, XFAS_ROLE_C, XFAS_FORM_C_FIELD, &scalar->c));
    scalar->b /= problem->parts[XFAS_CAPACITY_PART].constant;
    scalar->b_size = b->varies ? sqrt(b->least) * sqrt(b->greatest) : 1;
    scalar->is_singular = problem->is_singular;
    return XFAS_OK;
}

static xfas_status bring_up_to_date(xfas_elliptic *problem)
{
    bool wants_pieces;
    XFAS_TRY(xfas_elliptic_inspect(problem));
    XFAS_TRY(check_settings(problem));
    XFAS_TRY(xfas_elliptic_wants_pieces(problem, &wants_pieces));
    problem->is_singular = is_zero(&problem->parts[XFAS_A]) &&
                           (!problem->nonlinear_form || is_zero(&problem->parts[XFAS_C])) &&
                           !xfas_boundary_is_anchored(&problem->boundary) && !xfas_solid_holds_p(&problem->solid);
    if (!wants_pieces)
        return renew_scalar(problem);
    return problem->network.revision == xfas_elliptic_revision(problem) ? XFAS_OK : build_operator(problem, NULL);
}

/* After a fault the operator may be half built, or hold NaN in its ghosts; the next solve starts afresh. */
static xfas_status discard_on_failure(xfas_elliptic *problem, xfas_status status)
{
    if (status != XFAS_OK)
        xfas_elliptic_discard_operator(problem);
    return status;
}

xfas_status xfas_elliptic_prepare(xfas_elliptic *problem)
{
    XFAS_TRY(discard_on_failure(problem, bring_up_to_date(problem)));
    if (!problem->scalar)
        return xfas_elliptic_impose(problem);
    xfas_field *p = &problem->parts[XFAS_SOLUTION].field;
    const xfas_box nothing = {{0}, {0}};
    XFAS_TRY(xfas_field_set(p, nothing, 0)); /* these only have their kernels compiled */
    if (problem->scalar->hierarchy.periodic)
        XFAS_TRY(p->ops->wrap(p, 0));
    XFAS_TRY(xfas_field_exchange(p, 1));
    if (problem->is_singular)
        XFAS_TRY(p->ops->moments(p, p, &(xfas_totals){{0}, {0}}));
    return xfas_device_wait(device_of(problem));
}

static const char *suspicion(const xfas_elliptic *problem)
{
    if (xfas_term_least(&problem->parts[XFAS_A]) < 0)
        return "a is negative, so the operator is probably indefinite, which multigrid cannot solve";
    if (!problem->scalar)
        return problem->solver.outcome == XFAS_STALLED
                   ? "the jumps in b may be too large for this precision; an insulator can have b = 0"
                   : NULL;
    const xfas_scalar_spec *spec = &problem->scalar->spec;
    if (problem->nonlinear_form && problem->solver.outcome != XFAS_MAX_CYCLES)
        return spec->style.softening
                   ? "where g falls with p the operator can be indefinite, and there may be no solution"
                   : "the nonlinear term is steep, or no solution exists; try cycle = fmg or a better guess";
    if (spec->style.rough)
        return "the jumps in b are too strong for plain cycles; the multigrid of pieces solves linear problems "
               "with any";
    return problem->solver.levels ? "too few levels may be allowed" : NULL;
}

static xfas_status impose_walls(xfas_elliptic *problem)
{
    xfas_field *p = &problem->parts[XFAS_SOLUTION].field;
    XFAS_TRY(bring_up_to_date(problem));
    if (!problem->scalar)
        return xfas_elliptic_impose_on_network(problem);
    p->layout.periodic = problem->scalar->hierarchy.periodic;
    return xfas_walls_impose(&problem->scalar->hierarchy, &problem->boundary, 0, p);
}

xfas_status xfas_elliptic_impose(xfas_elliptic *problem)
{
    return discard_on_failure(problem, impose_walls(problem));
}

xfas_status xfas_elliptic_apply(xfas_elliptic *problem, double a, double factor, xfas_field *out)
{
    XFAS_TRY(xfas_elliptic_impose(problem));
    xfas_scalar *scalar = problem->scalar;
    if (!scalar)
        return xfas_elliptic_apply_network(problem, a, factor, out);
    xfas_scalar_bind(scalar, XFAS_ROLE_P, &problem->parts[XFAS_SOLUTION].field);
    xfas_scalar_bind(scalar, XFAS_ROLE_F, &problem->parts[XFAS_SOLUTION].field); /* unused, but must be finite */
    scalar->a = a;
    return scalar->spec.backend->apply(scalar, 0, factor, out);
}

static xfas_status solve(xfas_elliptic *problem)
{
    xfas_solver_begin(&problem->solver);
    xfas_field *p;
    XFAS_TRY(xfas_elliptic_field(problem, XFAS_SOLUTION, &p));
    XFAS_TRY(xfas_field_agree_on_revision(p));
    problem->solver.guess_is_zero = p->revision == p->zero_revision;
    while (problem->solver.outcome == XFAS_UNSOLVED) {
        if (problem->solver.cycles >= 0)
            problem->rough_revision = problem->parts[XFAS_B].field.revision + 1;
        XFAS_TRY(impose_walls(problem));
        p->zero_revision = UINT64_MAX;
        if (!problem->scalar)
            return xfas_elliptic_solve_network(problem);
        XFAS_TRY(xfas_scalar_solve(problem->scalar, &problem->solver, p, &problem->parts[XFAS_SOURCE].field));
    }
    problem->removed_mean = problem->scalar->shift;
    return XFAS_OK;
}

xfas_status xfas_elliptic_solve(xfas_elliptic *problem)
{
    XFAS_TRY(discard_on_failure(problem, solve(problem)));
    xfas_status status = xfas_solver_conclude(&problem->solver, suspicion(problem));
    return problem->solver.outcome == XFAS_NONFINITE ? discard_on_failure(problem, status) : status;
}

static xfas_status write_part(xfas_elliptic *problem, xfas_elliptic_part part, const double *values, cl_mem buffer)
{
    xfas_field *field;
    XFAS_TRY(xfas_elliptic_field(problem, part, &field));
    xfas_status status = buffer ? xfas_field_write_buffer(field, buffer) : xfas_field_write(field, values);
    xfas_error *error = &device_of(problem)->error;
    return status == XFAS_ERROR_INPUT
               ? XFAS_FAIL(error, status, "%s: %s", xfas_elliptic_part_name((int)part), error->message)
               : status;
}

/* Each of the source and the solution is either a host array or a buffer. */
static xfas_status solve_through(xfas_elliptic *problem, const double *source, cl_mem source_buffer,
                                 double *solution, cl_mem solution_buffer)
{
    xfas_solver_begin(&problem->solver);
    XFAS_TRY(write_part(problem, XFAS_SOURCE, source, source_buffer));
    XFAS_TRY(write_part(problem, XFAS_SOLUTION, solution, solution_buffer));
    xfas_status status = xfas_elliptic_solve(problem);
    const xfas_field *p = &problem->parts[XFAS_SOLUTION].field;
    if (status == XFAS_OK || status == XFAS_ERROR_SOLVE)
        XFAS_TRY(solution ? xfas_field_read(p, solution) : xfas_field_read_buffer(p, solution_buffer));
    return status;
}

xfas_status xfas_elliptic_solve_arrays(xfas_elliptic *problem, const double *source, double *solution)
{
    return solve_through(problem, source, NULL, solution, NULL);
}

xfas_status xfas_elliptic_solve_buffers(xfas_elliptic *problem, cl_mem source, cl_mem solution)
{
    return solve_through(problem, NULL, source, NULL, solution);
}
