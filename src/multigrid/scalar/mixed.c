#include "multigrid/scalar/mixed.h"

#include "multigrid/scalar/extras.h"

#include <math.h>
#include <stdlib.h>

xfas_boundary xfas_boundary_for_corrections(const xfas_boundary *outer, xfas_precision precision, double *stretch)
{
    xfas_boundary inner = *outer;
    double least = HUGE_VAL;
    for (int axis = 0; axis < inner.grid.dimensions; axis++)
        least = fmin(least, xfas_grid_spacing(&inner.grid, axis));
    *stretch = exp2(-logb(least)); /* a power of two, so that the inner levels are exactly the outer ones */
    inner.grid.precision = precision;
    for (int axis = 0; axis < inner.grid.dimensions; axis++)
        inner.grid.size[axis] *= *stretch;
    for (int side = 0; side < 2 * inner.grid.dimensions; side++) {
        inner.sides[side].robin.b *= *stretch; /* in A p + B dp/dn, B / A is a length */
        inner.sides[side].value = 0;
        inner.sides[side].values = NULL;
    }
    return inner;
}

static xfas_status add(xfas_scalar *scalar)
{
    xfas_mixed *mixed = scalar->mixed = calloc(1, sizeof *mixed);
    XFAS_CHECK_ALLOCATED(mixed, &scalar->device->error);
    mixed->boundary = xfas_boundary_for_corrections(scalar->spec.boundary, XFAS_SINGLE, &mixed->stretch);
    xfas_scalar_spec spec = scalar->spec;
    spec.boundary = &mixed->boundary;
    spec.mixed = XFAS_OFF;
    spec.lender = NULL;
    XFAS_TRY(xfas_scalar_create(&spec, &mixed->inner));
    mixed->p = mixed->f = mixed->inner->fields[XFAS_ROLE_P][0];
    XFAS_TRY(xfas_field_allocate(&mixed->p));
    XFAS_TRY(xfas_field_allocate(&mixed->f));
    xfas_scalar_bind(mixed->inner, XFAS_ROLE_P, &mixed->p);
    xfas_scalar_bind(mixed->inner, XFAS_ROLE_F, &mixed->f);
    return spec.form & XFAS_FORM_A_FIELD ? xfas_field_allocate(&mixed->inner->fields[XFAS_ROLE_A][0]) : XFAS_OK;
}

void xfas_mixed_release(xfas_scalar *scalar)
{
    xfas_mixed *mixed = scalar->mixed;
    if (!mixed)
        return;
    xfas_scalar_destroy(mixed->inner);
    xfas_field_release(&mixed->p);
    xfas_field_release(&mixed->f);
    free(mixed);
    scalar->mixed = NULL;
}

/* Smaller problems wait for launches, or lie in the cache. On several ranks, mixed cycles also halve the messages.
 */
static bool pays(const xfas_scalar *scalar)
{
    const xfas_scalar_spec *spec = &scalar->spec;
    const xfas_grid *grid = &spec->boundary->grid;
    if (!spec->style.tuned || spec->style.rough || spec->style.softening)
        return false;
    return xfas_grid_cell_count(grid) >= (scalar->device->team ? 0x1p19 : 0x1p21) &&
           (scalar->device->gpu_shape || grid->dimensions == 3);
}

xfas_status xfas_mixed_equip(xfas_scalar *scalar)
{
    const xfas_scalar_spec *spec = &scalar->spec;
    xfas_error *error = &scalar->device->error;
    if (spec->boundary->grid.precision == XFAS_SINGLE)
        return XFAS_OK;
    if (spec->mixed !=
        XFAS_ON) /* every rank takes part in the offer, though their devices may ask for different things */
        return xfas_extra_offer(scalar, (xfas_extra){.add = add, .remove = xfas_mixed_release},
                                spec->mixed == XFAS_AUTO && pays(scalar));
    XFAS_CHECK_INPUT(scalar->device->queue, error,
                     "mixed = on needs an OpenCL device; the reference has one precision");
    XFAS_CHECK_INPUT(!(spec->form & XFAS_FORM_NONLINEAR), error,
                     "mixed = on needs a linear problem; leave it at auto for a nonlinear one");
    XFAS_CHECK_INPUT(!spec->krylov, error, "mixed = on does not work with conjugate gradients%s; leave it at auto",
                     spec->style.rough ? ", which jumps in b call for" : "");
    return add(scalar);
}

/* Where only a tiny `a` fixes the constant in p, the constant in e swamps all its other digits. Where smoothing
 * alone does the work, a cycle is too cheap to pay for the passes in double precision. */
bool xfas_mixed_suits(const xfas_scalar *scalar, const xfas_solver *solver)
{
    double diagonal = scalar->b * scalar->b_size * scalar->hierarchy.levels->diagonal;
    bool is_nearly_singular =
        scalar->a > 0 && scalar->a < 0x1p-48 * diagonal && !xfas_boundary_is_anchored(scalar->spec.boundary);
    return scalar->mixed && !is_nearly_singular && (solver->mixed == XFAS_ON || scalar->levels_in_use > 1);
}

static xfas_status copy_coefficient(xfas_scalar *scalar, int role, double factor)
{
    xfas_mixed *mixed = scalar->mixed;
    for (int level = 0; level < scalar->hierarchy.count && (mixed->stale_roles >> role & 1); level++)
        XFAS_TRY(xfas_field_narrow(&mixed->inner->fields[role][level], factor, &scalar->fields[role][level]));
    mixed->stale_roles &= ~(1U << role);
    return XFAS_OK;
}

/* inner L = outer L / diagonal */
static xfas_status follow_outer_operator(xfas_scalar *scalar)
{
    xfas_mixed *mixed = scalar->mixed;
    xfas_scalar *inner = mixed->inner;
    double b = scalar->b * scalar->b_size * mixed->stretch * mixed->stretch, diagonal = fabs(scalar->a) + b;
    if (diagonal != mixed->diagonal && (scalar->spec.form & XFAS_FORM_A_FIELD))
        mixed->stale_roles |= 1U << XFAS_ROLE_A;
    mixed->diagonal = diagonal;
    mixed->unit = scalar->unit / diagonal;
    inner->a = scalar->a / diagonal;
    inner->b = b / diagonal;
    XFAS_TRY(copy_coefficient(scalar, XFAS_ROLE_A, 1 / diagonal));
    for (int axis = 0; axis < 3; axis++)
        XFAS_TRY(copy_coefficient(scalar, XFAS_ROLE_B + axis, 1 / scalar->b_size));
    return XFAS_OK;
}

xfas_status xfas_mixed_find_correction(xfas_scalar *scalar, const xfas_solver *solver)
{
    XFAS_TRY(follow_outer_operator(scalar));
    XFAS_TRY(xfas_scalar_cycle_from_zero(scalar->mixed->inner, solver));
    return scalar->spec.backend->flush(scalar->mixed->inner);
}

xfas_status xfas_mixed_cycle(xfas_scalar *scalar, const xfas_solver *solver)
{
    const xfas_scalar_backend *backend = scalar->spec.backend;
    XFAS_TRY(xfas_mixed_find_correction(scalar, solver));
    XFAS_TRY(backend->step(scalar, XFAS_STEP(XFAS_STEP_ACCEPT, 0)));
    return xfas_hierarchy_has_ghosts(&scalar->hierarchy, 0) ? backend->step(scalar, XFAS_STEP(XFAS_STEP_WRAP, 0))
                                                            : XFAS_OK;
}

/* The first cycle may raise the residual while it lowers the error: on a fine grid, rounding a smooth e to single
 * precision leaves a rough residual, which the next cycle removes. */
bool xfas_mixed_falters(const xfas_solver *solver)
{
    return solver->used_mixed && solver->cycles >= 2 &&
           !(xfas_solver_residual(solver) < xfas_solver_history(solver, solver->cycles - 1) / 2);
}
