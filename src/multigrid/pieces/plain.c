/* A plain cycle as the preconditioner of a network.
 *
 * For a network of faces it is that of the empty box, which is cheaper than the K-cycle. Closing faces only lowers
 * the energy of a field, and by a bounded factor if the field can be continued smoothly through the solid: 2 for a
 * disc, and 3/2 for a ball. Thin walls and pores have no such bound, and need the K-cycle.
 *
 * For a network whose links change at every step it is a cycle on those links, since finding pieces takes far
 * longer than a solve. */
#include "multigrid/pieces/pieces.h"
#include "multigrid/scalar/mixed.h"

#include <stdlib.h>

struct xfas_plain_cycle {
    xfas_boundary boundary;
    xfas_scalar *scalar;
};

static xfas_status add_cycle(xfas_pieces *pieces, const xfas_boundary *boundary, xfas_scalar_spec spec)
{
    xfas_device *device = pieces->settings.device;
    xfas_plain_cycle *plain = pieces->plain = calloc(1, sizeof *plain);
    XFAS_CHECK_ALLOCATED(plain, &device->error);
    double stretch;
    plain->boundary = xfas_boundary_for_corrections(boundary, pieces->settings.precision, &stretch);
    spec.backend = &xfas_opencl_scalar;
    spec.boundary = &plain->boundary;
    spec.like = pieces->vectors;
    spec.mixed = XFAS_OFF;
    XFAS_TRY(xfas_scalar_create(&spec, &plain->scalar));
    xfas_scalar *scalar = plain->scalar;
    scalar->b = pieces->network.weights[0] * pow(xfas_grid_spacing(&plain->boundary.grid, 0), 2);
    scalar->is_singular = !xfas_boundary_is_anchored(boundary);
    xfas_scalar_bind(scalar, XFAS_ROLE_P, &pieces->vectors[XFAS_CORRECTION]);
    xfas_scalar_bind(scalar, XFAS_ROLE_F, &pieces->vectors[XFAS_RESIDUAL]);
    return device->tally ? XFAS_OK : xfas_scalar_prepare(scalar);
}

xfas_status xfas_pieces_add_plain_cycle(xfas_pieces *pieces, const xfas_boundary *boundary)
{
    return add_cycle(pieces, boundary, (xfas_scalar_spec){.style.tuned = true, .fused = XFAS_OFF});
}

xfas_status xfas_pieces_add_cycle_on_links(xfas_pieces *pieces, const xfas_boundary *boundary,
                                           const xfas_solver *solver)
{
    xfas_scalar_spec spec = {
        .style = {.max_levels = solver->levels, .tuned = xfas_solver_is_tuned(solver), .rough = true},
        .form = XFAS_FORM_B_FIELD,
        .fused = solver->fused == XFAS_ON ? XFAS_ON : XFAS_OFF};
    XFAS_TRY(add_cycle(pieces, boundary, spec));
    for (int axis = 0; axis < boundary->grid.dimensions && axis < 3; axis++) {
        pieces->links[axis] = pieces->plain->scalar->fields[XFAS_ROLE_B + axis][0];
        pieces->links[axis].borrows_buffer = true;
    }
    return XFAS_OK;
}

xfas_status xfas_pieces_follow_links(xfas_pieces *pieces)
{
    for (int axis = 0; axis < pieces->settings.dimensions && axis < 3; axis++) {
        XFAS_TRY(xfas_field_wrap(&pieces->links[axis], 1));
        XFAS_TRY(xfas_scalar_coarsen(pieces->plain->scalar, (xfas_role)(XFAS_ROLE_B + axis)));
    }
    for (int n = 0; n < XFAS_TIER_VECTORS; n++)
        if (pieces->vectors[n].borrows_buffer)
            XFAS_TRY(pieces->tier.ops->clear(&pieces->tier, (xfas_vector)n));
    return XFAS_OK;
}

void xfas_pieces_release_plain_cycle(xfas_pieces *pieces)
{
    if (pieces->plain)
        xfas_scalar_destroy(pieces->plain->scalar);
    free(pieces->plain);
    pieces->plain = NULL;
}

static xfas_status cycle_on_links(xfas_pieces *pieces, const xfas_solver *solver)
{
    xfas_scalar *scalar = pieces->plain->scalar;
    XFAS_TRY(xfas_scalar_cycle_from_zero(scalar, solver));
    return scalar->spec.backend->flush(scalar);
}

/* After the cycle of the empty box, the last sweeps are the network's own, and mend the cells beside the surface.
 */
xfas_status xfas_pieces_plain_cycle(xfas_pieces *pieces, const xfas_solver *solver)
{
    xfas_scalar *scalar = pieces->plain->scalar;
    if (scalar->spec.form & XFAS_FORM_B_FIELD)
        return cycle_on_links(pieces, solver);
    xfas_solver settings = xfas_solver_defaults(pieces->settings.device);
    settings.sweeps = 1;
    XFAS_TRY(xfas_scalar_cycle_from_zero(scalar, &settings));
    XFAS_TRY(scalar->spec.backend->flush(scalar));
    for (int sweep = 0; sweep < pieces->settings.sweeps; sweep++)
        XFAS_TRY(pieces->tier.ops->sweep(&pieces->tier, XFAS_CORRECTION, false));
    return XFAS_OK;
}
