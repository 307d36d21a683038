/* Turning an elliptic problem into an operator, and solving it. */
#include "models/elliptic/elliptic.h"

#include "base/sizes.h"
#include "grid/exchange.h"
#include "grid/fit.h"
#include "multigrid/krylov.h"
#include "multigrid/walls.h"
#include "reference/reference.h"

#include <math.h>

/* Past this ratio in b, interpolating across cells stops paying and conjugate gradients start to. */
#define ROUGH_CONTRAST 10

static const char *const part_names[] = {"the guess", "the source", "a", "b", "c"};

static xfas_device *device_of(const xfas_elliptic *problem)
{
    return problem->boundary.grid.device;
}

static double least_of(const xfas_elliptic_term *term)
{
    return term->varies ? term->least : term->constant;
}

static bool may_be_indefinite(const xfas_elliptic *problem)
{
    return least_of(&problem->parts[XFAS_A]) < 0 || problem->nonlinear_form == XFAS_FORM_USERS ||
           (problem->nonlinear_form && least_of(&problem->parts[XFAS_C]) < 0);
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

static xfas_field describe_part(const xfas_elliptic *problem, const xfas_grid *grid, int part)
{
    return xfas_field_describe(xfas_scalar_backend_for(grid->device)->field_ops, grid,
                               part == XFAS_B ? XFAS_CELLS : problem->boundary.centring, 0);
}

/* The values of b may not be known yet, so this counts on their being rough, unless that would be refused. */
xfas_status xfas_elliptic_count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_elliptic *problem = subject;
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++) {
        xfas_field field = describe_part(problem, grid, part);
        if (problem->parts[part].varies || problem->parts[part].field.ops)
            XFAS_TRY(xfas_field_allocate(&field));
    }
    xfas_boundary boundary = problem->boundary;
    boundary.grid = *grid;
    xfas_scalar_spec spec =
        operator_spec(problem, problem->parts[XFAS_B].varies && problem->solver.mixed != XFAS_ON);
    spec.boundary = &boundary;
    spec.style.softening = false;
    xfas_scalar *scalar;
    XFAS_TRY(xfas_scalar_create(&spec, &scalar));
    xfas_scalar_destroy(scalar);
    return XFAS_OK;
}

static xfas_status check_fit(xfas_elliptic *problem, uint64_t *bytes)
{
    return xfas_check_fit(&problem->boundary.grid, xfas_elliptic_count_bytes, problem, problem->held_bytes, bytes);
}

static xfas_status check_settings(const xfas_elliptic *problem)
{
    XFAS_CHECK_INPUT(!problem->nonlinear_form || problem->solver.krylov != XFAS_KRYLOV_ON,
                     &device_of(problem)->error,
                     "krylov = on needs a linear problem; leave it at auto for a nonlinear one");
    return xfas_boundary_check(&problem->boundary);
}

xfas_status xfas_elliptic_bytes(xfas_elliptic *problem, uint64_t *bytes)
{
    *bytes = 0;
    XFAS_TRY(check_settings(problem));
    return check_fit(problem, bytes);
}

xfas_status xfas_elliptic_field(xfas_elliptic *problem, xfas_elliptic_part part, xfas_field **field)
{
    *field = NULL;
    XFAS_TRY(xfas_elliptic_vary(problem, part));
    xfas_elliptic_term *term = &problem->parts[part];
    if (!term->field.ops) {
        uint64_t bytes;
        XFAS_TRY(check_fit(problem, &bytes));
        term->field = describe_part(problem, &problem->boundary.grid, (int)part);
        XFAS_TRY(xfas_field_allocate(&term->field));
        problem->held_bytes += term->field.buffer.bytes;
        if (term->constant != 0)
            XFAS_TRY(xfas_field_fill(&term->field, term->constant));
    }
    *field = &term->field;
    return XFAS_OK;
}

/* Names the first entry of a coefficient that is not finite or, for b, not positive. */
static xfas_status refuse_entry(const xfas_field *field, int part)
{
    xfas_box box = xfas_field_own(field);
    double values[4096];
    XFAS_FOR_ROWS (box, j, k)
        for (int start = 0; start < box.end[0]; start += XFAS_LENGTH(values)) {
            int first[3] = {start, j, k}, count[3] = {xfas_min(XFAS_LENGTH(values), box.end[0] - start), 1, 1};
            XFAS_TRY(xfas_field_read_block(field, first, count, values));
            for (int i = 0; i < count[0]; i++, first[0]++)
                XFAS_CHECK_INPUT(isfinite(values[i]) && (part != XFAS_B || values[i] > 0),
                                 &field->grid.device->error, "%s must be %s, but is %g at index %s%s",
                                 part_names[part], part == XFAS_B ? "positive" : "finite", values[i],
                                 xfas_label_index(field->grid.dimensions, first).text,
                                 values[i] <= 0 && part == XFAS_B ? ": zero or negative b is not elliptic" : "");
        }
    XFAS_TRY(xfas_ranks_sum(field->grid.device, &(double){0}, 1)); /* which fails if another rank has found one */
    return XFAS_FAIL(&field->grid.device->error, XFAS_ERROR_INPUT, "%s is too large for this precision",
                     part_names[part]);
}

xfas_status xfas_elliptic_inspect(xfas_elliptic *problem, xfas_elliptic_part part)
{
    xfas_elliptic_term *term = &problem->parts[part];
    xfas_field *field;
    if (!term->varies)
        return XFAS_OK;
    XFAS_TRY(xfas_elliptic_field(problem, part, &field));
    if (part >= XFAS_A)
        XFAS_TRY(xfas_field_agree_on_revision(field));
    if (part < XFAS_A || term->inspected == field->revision + 1)
        return XFAS_OK;
    XFAS_TRY(xfas_field_range(field, &term->least, &term->greatest));
    if (!isfinite(term->least) || !isfinite(term->greatest) || (part == XFAS_B && term->least <= 0))
        return refuse_entry(field, (int)part);
    term->inspected = field->revision + 1;
    return XFAS_OK;
}

void xfas_elliptic_discard_operator(xfas_elliptic *problem)
{
    xfas_scalar_destroy(problem->scalar);
    problem->scalar = NULL;
    problem->held_bytes = 0;
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++) {
        problem->parts[part].coarsened = 0;
        problem->held_bytes += problem->parts[part].field.buffer.bytes;
    }
}

static xfas_status build_operator(xfas_elliptic *problem, const xfas_scalar_spec *spec)
{
    uint64_t bytes, before = xfas_device_count(device_of(problem), XFAS_COUNT_BYTES);
    XFAS_TRY(check_fit(problem, &bytes));
    XFAS_TRY(xfas_scalar_create(spec, &problem->scalar));
    problem->held_bytes += xfas_device_count(device_of(problem), XFAS_COUNT_BYTES) - before;
    problem->prepared_boundary = problem->boundary.kind_revision;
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

static xfas_status bring_up_to_date(xfas_elliptic *problem)
{
    XFAS_TRY(check_settings(problem));
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++)
        XFAS_TRY(xfas_elliptic_inspect(problem, (xfas_elliptic_part)part));
    const xfas_elliptic_term *b = &problem->parts[XFAS_B];
    bool rough = b->greatest > ROUGH_CONTRAST * b->least || problem->rough_revision == b->field.revision + 1;
    xfas_scalar_spec spec = operator_spec(problem, b->varies && rough);
    if (!xfas_scalar_matches(problem->scalar, &spec) ||
        problem->prepared_boundary != problem->boundary.kind_revision) {
        xfas_elliptic_discard_operator(problem);
        XFAS_TRY(build_operator(problem, &spec));
    }
    xfas_scalar *scalar = problem->scalar;
    XFAS_TRY(set_coefficient(problem, XFAS_A, XFAS_ROLE_A, XFAS_FORM_A_FIELD, &scalar->a));
    XFAS_TRY(set_coefficient(problem, XFAS_B, XFAS_ROLE_B, XFAS_FORM_B_FIELD, &scalar->b));
    XFAS_TRY(set_coefficient(problem, XFAS_C, XFAS_ROLE_C, XFAS_FORM_C_FIELD, &scalar->c));
    scalar->b_size = b->varies ? sqrt(b->least) * sqrt(b->greatest) : 1;
    problem->is_singular = scalar->is_singular = is_zero(&problem->parts[XFAS_A]) &&
                                                 (!problem->nonlinear_form || is_zero(&problem->parts[XFAS_C])) &&
                                                 !xfas_boundary_is_anchored(&problem->boundary);
    return XFAS_OK;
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
    const xfas_scalar_spec *spec = &problem->scalar->spec;
    if (least_of(&problem->parts[XFAS_A]) < 0)
        return "a is negative, so the operator is probably indefinite, which multigrid cannot solve";
    if (problem->nonlinear_form && problem->solver.outcome != XFAS_MAX_CYCLES)
        return spec->style.softening
                   ? "where g falls with p the operator can be indefinite, and there may be no solution"
                   : "the nonlinear term is steep, or no solution exists; try cycle = fmg or a better guess";
    if (spec->style.rough)
        return spec->krylov ? "the jumps in b are too strong, as across a thin sealing film; more cycles may help"
                            : "the jumps in b are too strong for plain cycles";
    return problem->solver.levels ? "too few levels may be allowed" : NULL;
}

static xfas_status impose_walls(xfas_elliptic *problem)
{
    xfas_field *p = &problem->parts[XFAS_SOLUTION].field;
    XFAS_TRY(bring_up_to_date(problem));
    p->layout.periodic = problem->scalar->hierarchy.periodic;
    return xfas_walls_impose(&problem->scalar->hierarchy, &problem->boundary, 0, p);
}

xfas_status xfas_elliptic_apply(xfas_elliptic *problem, double a, double factor, xfas_field *out)
{
    XFAS_TRY(discard_on_failure(problem, impose_walls(problem)));
    xfas_scalar *scalar = problem->scalar;
    xfas_scalar_bind(scalar, XFAS_ROLE_P, &problem->parts[XFAS_SOLUTION].field);
    xfas_scalar_bind(scalar, XFAS_ROLE_F, &problem->parts[XFAS_SOLUTION].field); /* unused, but must be finite */
    scalar->a = a;
    return scalar->spec.backend->apply(scalar, 0, factor, out);
}

static xfas_status solve(xfas_elliptic *problem)
{
    xfas_solver_begin(&problem->solver);
    xfas_field *p = &problem->parts[XFAS_SOLUTION].field;
    XFAS_TRY(xfas_elliptic_inspect(problem, XFAS_SOLUTION));
    XFAS_TRY(xfas_field_agree_on_revision(p));
    problem->solver.guess_is_zero = p->revision == p->zero_revision;
    while (problem->solver.outcome == XFAS_UNSOLVED) {
        if (problem->solver.cycles >= 0)
            problem->rough_revision = problem->parts[XFAS_B].field.revision + 1;
        XFAS_TRY(impose_walls(problem));
        p->zero_revision = UINT64_MAX;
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
    return status == XFAS_ERROR_INPUT ? XFAS_FAIL(error, status, "%s: %s", part_names[part], error->message)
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
