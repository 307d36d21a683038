/* The scalar operator's fields, and its table of operations for the cycle. */
#include "multigrid/scalar/scalar.h"

#include "grid/exchange.h"
#include "multigrid/scalar/mixed.h"
#include "multigrid/walls.h"

#include <stdlib.h>

static bool is_nonlinear(const xfas_scalar *scalar)
{
    return scalar->spec.form & XFAS_FORM_NONLINEAR;
}

static bool has_role(const xfas_scalar *scalar, int role)
{
    int form = scalar->spec.form;
    if (role >= XFAS_ROLE_B)
        return (form & XFAS_FORM_B_FIELD) && role - XFAS_ROLE_B < scalar->spec.boundary->grid.dimensions;
    return role == XFAS_ROLE_ANCHOR ? is_nonlinear(scalar)
           : role == XFAS_ROLE_A    ? (form & XFAS_FORM_A_FIELD) != 0
           : role == XFAS_ROLE_C    ? (form & XFAS_FORM_C_FIELD) != 0
                                    : true;
}

static xfas_status allocate(xfas_scalar *scalar)
{
    const xfas_scalar_spec *spec = &scalar->spec;
    const xfas_field_ops *ops = spec->backend->field_ops;
    XFAS_TRY(xfas_hierarchy_create(spec->boundary, spec->style, &scalar->hierarchy));
    scalar->hierarchy.members = spec->members;
    scalar->pooled = scalar->levels_in_use = scalar->hierarchy.count;
    XFAS_TRY(spec->backend->allocate(scalar));
    xfas_field finest = xfas_hierarchy_describe(&scalar->hierarchy, ops, 0);
    if (spec->like) {
        finest.layout = spec->like->layout;
        finest.entries = spec->like->entries;
    }
    for (int role = 0; role < XFAS_ROLES; role++) {
        if (!has_role(scalar, role))
            continue;
        scalar->fields[role][0] = finest;
        if (role >= XFAS_ROLE_B)
            XFAS_TRY(xfas_field_allocate(&scalar->fields[role][0]));
        const xfas_scalar *lender = role == XFAS_ROLE_F ? spec->lender : NULL;
        XFAS_TRY(xfas_hierarchy_allocate(&scalar->hierarchy, ops, scalar->pooled,
                                         lender && lender->pooled == scalar->pooled ? lender->fields[role] : NULL,
                                         scalar->fields[role]));
    }
    for (int i = 0; i < XFAS_KRYLOV_VECTORS && spec->krylov; i++) {
        scalar->krylov[i] = finest;
        XFAS_TRY(xfas_field_allocate(&scalar->krylov[i]));
    }
    XFAS_TRY(xfas_mixed_equip(scalar));
    return spec->backend->equip ? spec->backend->equip(scalar) : XFAS_OK;
}

xfas_scalar_spec xfas_scalar_spec_for(xfas_scalar_spec spec, const xfas_solver *solver, bool takes_room)
{
    bool can_mix = !(spec.form & XFAS_FORM_NONLINEAR) && !spec.krylov && spec.backend == &xfas_opencl_scalar;
    bool is_lean = !takes_room || solver->mixed == XFAS_OFF;
    spec.mixed = solver->mixed != XFAS_AUTO ? solver->mixed : can_mix ? solver->resumed_mixed : XFAS_OFF;
    /* The one or two cycles of a time step do not pay a CPU for the first residual. */
    bool is_too_short = spec.mixed == XFAS_AUTO && solver->stepping.active && !solver->device->gpu_shape;
    if (!takes_room || is_too_short || solver->device->precision == XFAS_SINGLE)
        spec.mixed = XFAS_OFF;
    spec.fused = solver->fused == XFAS_AUTO && is_lean && solver->device->gpu_shape ? XFAS_OFF : solver->fused;
    return spec;
}

xfas_status xfas_scalar_create(const xfas_scalar_spec *spec, xfas_scalar **created)
{
    xfas_device *device = spec->boundary->grid.device;
    xfas_scalar *scalar = *created = calloc(1, sizeof *scalar);
    XFAS_CHECK_ALLOCATED(scalar, &device->error);
    scalar->spec = *spec;
    scalar->device = device;
    scalar->b = scalar->b_size = scalar->c = scalar->unit = 1;
    xfas_status status = allocate(scalar);
    if (status != XFAS_OK) {
        xfas_scalar_destroy(scalar);
        *created = NULL;
    }
    return status;
}

xfas_status xfas_scalar_prepare(xfas_scalar *scalar)
{
    XFAS_TRY(xfas_hierarchy_weigh(&scalar->hierarchy));
    XFAS_TRY(scalar->spec.backend->prepare(scalar));
    return scalar->mixed ? xfas_scalar_prepare(scalar->mixed->inner) : XFAS_OK;
}

void xfas_scalar_destroy(xfas_scalar *scalar)
{
    if (!scalar)
        return;
    xfas_mixed_release(scalar);
    if (scalar->state)
        scalar->spec.backend->release(scalar);
    for (int role = 0; role < XFAS_ROLES; role++)
        for (int level = 0; level < scalar->hierarchy.count; level++)
            xfas_field_release(&scalar->fields[role][level]);
    for (int i = 0; i < XFAS_KRYLOV_VECTORS; i++)
        xfas_field_release(&scalar->krylov[i]);
    xfas_hierarchy_release(&scalar->hierarchy);
    free(scalar);
}

bool xfas_scalar_matches(const xfas_scalar *scalar, const xfas_scalar_spec *wanted)
{
    const xfas_scalar_spec *spec = scalar ? &scalar->spec : NULL;
    return spec && spec->form == wanted->form && spec->krylov == wanted->krylov && spec->mixed == wanted->mixed &&
           spec->fused == wanted->fused && spec->style.max_levels == wanted->style.max_levels &&
           spec->style.tuned == wanted->style.tuned && spec->style.rough == wanted->style.rough &&
           spec->style.softening == wanted->style.softening;
}

xfas_status xfas_scalar_renew(const xfas_scalar_spec *wanted, xfas_scalar **scalar)
{
    if (xfas_scalar_matches(*scalar, wanted))
        return XFAS_OK;
    xfas_scalar_destroy(*scalar);
    XFAS_TRY(xfas_scalar_create(wanted, scalar));
    xfas_status status = xfas_scalar_prepare(*scalar);
    if (status != XFAS_OK) {
        xfas_scalar_destroy(*scalar);
        *scalar = NULL;
    }
    return status;
}

void xfas_scalar_bind(xfas_scalar *scalar, xfas_role role, const xfas_field *field)
{
    scalar->fields[role][0].buffer = field->buffer;
    scalar->fields[role][0].borrows_buffer = true;
}

xfas_status xfas_scalar_coarsen(xfas_scalar *scalar, xfas_role role)
{
    if (scalar->mixed)
        scalar->mixed->stale_roles |= 1 << role;
    for (int level = 0; level + 1 < scalar->hierarchy.count; level++)
        XFAS_TRY(scalar->spec.backend->restrict_role(scalar, level, role));
    return XFAS_OK;
}

xfas_status xfas_scalar_set_field(xfas_scalar *scalar, xfas_role role, const xfas_field *field)
{
    const xfas_scalar_backend *backend = scalar->spec.backend;
    for (int axis = 0; axis < (role == XFAS_ROLE_B ? field->grid.dimensions : 1); axis++) {
        if (role == XFAS_ROLE_B)
            XFAS_TRY(backend->link(scalar, field, axis));
        else
            xfas_scalar_bind(scalar, role, field);
        XFAS_TRY(xfas_scalar_coarsen(scalar, (xfas_role)((int)role + axis)));
    }
    return XFAS_OK;
}

static xfas_status step(xfas_scalar *scalar, int kind, int level)
{
    return scalar->spec.backend->step(scalar, XFAS_STEP(kind, level));
}

static xfas_status refresh_changed(xfas_scalar *scalar, int level, int changed)
{
    if (!xfas_hierarchy_has_ghosts(&scalar->hierarchy, level))
        return XFAS_OK;
    return scalar->spec.backend->step(scalar, XFAS_WRAP_STEP(level, changed));
}

static xfas_status refresh_ghosts(xfas_scalar *scalar, int level)
{
    return refresh_changed(scalar, level, XFAS_BOTH_COLOURS);
}

/* Ghosts are refreshed between colours and never within one, so an odd periodic axis cannot race. */
static xfas_status smooth(void *self, int level, xfas_smoothing smoothing)
{
    xfas_scalar *scalar = self;
    bool has_depth = scalar->hierarchy.levels->grid.cells[2] > 1;
    if (scalar->is_just_corrected) /* the colour that relaxes first is refreshed after that */
        XFAS_TRY(refresh_changed(scalar, level, !xfas_smoothing_colour(smoothing, has_depth, 0).parity));
    scalar->is_just_corrected = false;
    for (int position = 0; position < xfas_smoothing_length(smoothing, has_depth); position++) {
        xfas_colour colour = xfas_smoothing_colour(smoothing, has_depth, position);
        XFAS_TRY(scalar->spec.backend->step(scalar, XFAS_RELAX_STEP(level, colour.parity, colour.rows)));
        XFAS_TRY(refresh_changed(scalar, level, colour.parity));
    }
    return XFAS_OK;
}

/* These two move a field between ranks where need be, once the steps so far have run. */
static xfas_status exchange(xfas_scalar *scalar, xfas_role role, int level, int depth)
{
    if (!xfas_grid_is_split(&scalar->hierarchy.levels[level].grid))
        return XFAS_OK;
    XFAS_TRY(scalar->spec.backend->flush(scalar));
    return xfas_field_exchange(&scalar->fields[role][level], depth);
}

static xfas_status gather(xfas_scalar *scalar, xfas_role role, int level)
{
    if (!scalar->hierarchy.levels[level].grid.division.is_gathered)
        return XFAS_OK;
    XFAS_TRY(scalar->spec.backend->flush(scalar));
    return xfas_field_gather(&scalar->fields[role][level]);
}

static xfas_status clear(xfas_scalar *scalar, int level)
{
    XFAS_TRY(step(scalar, XFAS_STEP_CLEAR, level));
    return refresh_changed(scalar, level, XFAS_CLEARED);
}

static xfas_status restrict_residual(xfas_scalar *scalar, int level, int flags)
{
    if (xfas_level_restricts_across_cuts(&scalar->hierarchy.levels[level])) {
        XFAS_TRY(exchange(scalar, XFAS_ROLE_P, level, XFAS_GHOSTS));
        XFAS_TRY(exchange(scalar, XFAS_ROLE_F, level, 1));
    }
    XFAS_TRY(step(scalar, XFAS_STEP_RESTRICT_RESIDUAL | flags, level));
    return gather(scalar, XFAS_ROLE_F, level + 1);
}

/* Full multigrid leaves the data of the walls around the coarse p, where a correction needs 0. */
static xfas_status clear_walls(xfas_scalar *scalar, int level)
{
    if (scalar->walled_level != level)
        return XFAS_OK;
    scalar->walled_level = 0;
    XFAS_TRY(scalar->spec.backend->flush(scalar));
    return xfas_walls_clear(&scalar->hierarchy, scalar->spec.boundary, level, &scalar->fields[XFAS_ROLE_P][level]);
}

/* For a linear L the terms in R p cancel, so the coarse level starts from 0 and holds the correction itself. */
static xfas_status restrict_problem(void *self, int level)
{
    xfas_scalar *scalar = self;
    XFAS_TRY(restrict_residual(scalar, level, 0));
    XFAS_TRY(clear_walls(scalar, level + 1));
    if (!is_nonlinear(scalar))
        return clear(scalar, level + 1);
    XFAS_TRY(step(scalar, XFAS_STEP_RESTRICT_SOLUTION, level));
    XFAS_TRY(gather(scalar, XFAS_ROLE_P, level + 1));
    XFAS_TRY(refresh_ghosts(scalar, level + 1));
    return step(scalar, XFAS_STEP_ANCHOR, level + 1);
}

static xfas_status correct(void *self, int level)
{
    xfas_scalar *scalar = self;
    if (is_nonlinear(scalar)) {
        XFAS_TRY(step(scalar, XFAS_STEP_SUBTRACT_ANCHOR, level + 1));
        XFAS_TRY(refresh_ghosts(scalar, level + 1));
    }
    scalar->is_just_corrected = true;
    return step(scalar, XFAS_STEP_CORRECT, level);
}

/* The finest level has its walls already, and the others have 0 there. */
static xfas_status impose_walls(xfas_scalar *scalar, int level)
{
    if (level == 0 || !xfas_walls_have_data(scalar->spec.boundary))
        return XFAS_OK;
    XFAS_TRY(scalar->spec.backend->flush(scalar));
    return xfas_walls_impose(&scalar->hierarchy, scalar->spec.boundary, level, &scalar->fields[XFAS_ROLE_P][level]);
}

static xfas_status restrict_source(xfas_scalar *scalar, int level)
{
    XFAS_TRY(exchange(scalar, XFAS_ROLE_F, level, XFAS_GHOSTS));
    return step(scalar, XFAS_STEP_RESTRICT_SOURCE, level);
}

xfas_status xfas_scalar_restrict_source_early(xfas_scalar *scalar)
{
    scalar->has_coarse_source = !scalar->is_singular && scalar->levels_in_use > 1;
    scalar->shift = 0;
    return scalar->has_coarse_source ? restrict_source(scalar, 0) : XFAS_OK;
}

static xfas_status pose_coarse(void *self, int level)
{
    xfas_scalar *scalar = self;
    if (level > 0 || !scalar->has_coarse_source)
        XFAS_TRY(restrict_source(scalar, level));
    XFAS_TRY(gather(scalar, XFAS_ROLE_F, level + 1));
    if (level + 2 < scalar->levels_in_use)
        return XFAS_OK;
    XFAS_TRY(clear(scalar, level + 1));
    return impose_walls(scalar, level + 1);
}

static xfas_status adopt_coarse(void *self, int level)
{
    xfas_scalar *scalar = self;
    XFAS_TRY(impose_walls(scalar, level));
    XFAS_TRY(exchange(scalar, XFAS_ROLE_P, level + 1, XFAS_GHOSTS));
    XFAS_TRY(step(scalar, XFAS_STEP_INTERPOLATE, level));
    scalar->walled_level = xfas_walls_have_data(scalar->spec.boundary) ? level + 1 : 0;
    return refresh_ghosts(scalar, level);
}

/* Once `a` is two thirds of the diagonal, smoothing alone gains three digits and coarser levels add nothing. */
static int useful_levels(const xfas_scalar *scalar)
{
    const xfas_hierarchy *hierarchy = &scalar->hierarchy;
    if (!hierarchy->style.tuned || scalar->spec.form != 0)
        return hierarchy->count;
    int levels = 1;
    while (levels < hierarchy->count && scalar->a < 2 * scalar->b * hierarchy->levels[levels - 1].coupling)
        levels++;
    return levels;
}

/* The first with fewer cells than 64 along each axis would give. */
static int first_small_level(const xfas_scalar *scalar)
{
    return xfas_hierarchy_first_within(&scalar->hierarchy,
                                       (scalar->hierarchy.levels->grid.cells[2] > 1 ? 64 * 64 * 64 : 64 * 64) - 1);
}

xfas_multigrid xfas_scalar_multigrid(xfas_scalar *scalar, const xfas_solver *solver)
{
    static const xfas_operator_ops ops = {smooth, restrict_problem, correct, pose_coarse, adopt_coarse};
    scalar->levels_in_use = useful_levels(scalar);
    return (xfas_multigrid){.ops = &ops,
                            .self = scalar,
                            .levels = scalar->levels_in_use,
                            .first_small_level = first_small_level(scalar),
                            .coarsest_sweeps = scalar->hierarchy.coarsest_sweeps,
                            .smoothing = {solver->ordering, solver->sweeps, solver->symmetric, false},
                            .trusts_interpolant = scalar->hierarchy.style.tuned && !scalar->hierarchy.style.rough &&
                                                  !is_nonlinear(scalar),
                            .visits = solver->cycle == XFAS_CYCLE_W ? 2 : 1};
}

xfas_status xfas_scalar_cycle_from_zero(xfas_scalar *scalar, const xfas_solver *solver)
{
    xfas_multigrid multigrid = xfas_scalar_multigrid(scalar, solver);
    if (multigrid.levels == 1) {
        XFAS_TRY(clear(scalar, 0));
        return xfas_multigrid_cycle(&multigrid, 0);
    }
    XFAS_TRY(restrict_residual(scalar, 0, XFAS_FROM_ZERO));
    XFAS_TRY(clear(scalar, 1));
    for (int visit = 0; visit < multigrid.visits; visit++)
        XFAS_TRY(xfas_multigrid_cycle(&multigrid, 1));
    XFAS_TRY(step(scalar, XFAS_STEP_CORRECT | XFAS_FROM_ZERO, 0));
    scalar->is_just_corrected = true;
    multigrid.smoothing.sweeps *= 2;
    return smooth(scalar, 0, multigrid.smoothing);
}
