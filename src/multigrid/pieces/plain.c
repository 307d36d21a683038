/* The plain cycle of the empty box, as a cheaper preconditioner for a network of faces.
 *
 * Closing faces only lowers the energy of a field, and by a bounded factor if the field can be continued smoothly
 * through the solid: 2 for a disc, and 3/2 for a ball. Thin walls and pores have no such bound, and need the
 * K-cycle. */
#include "multigrid/pieces/pieces.h"
#include "multigrid/scalar/mixed.h"

#include <stdlib.h>

struct xfas_plain_cycle {
    xfas_boundary boundary;
    xfas_scalar *scalar;
};

xfas_status xfas_pieces_add_plain_cycle(xfas_pieces *pieces, const xfas_boundary *boundary)
{
    xfas_device *device = pieces->settings.device;
    xfas_plain_cycle *plain = pieces->plain = calloc(1, sizeof *plain);
    XFAS_CHECK_ALLOCATED(plain, &device->error);
    double stretch;
    plain->boundary = xfas_boundary_for_corrections(boundary, pieces->settings.precision, &stretch);
    xfas_scalar_spec spec = {.backend = &xfas_opencl_scalar,
                             .boundary = &plain->boundary,
                             .style.tuned = true,
                             .mixed = XFAS_OFF,
                             .fused = XFAS_OFF};
    XFAS_TRY(xfas_scalar_create(&spec, &plain->scalar));
    xfas_scalar *scalar = plain->scalar;
    scalar->b = pieces->network.weights[0] * pow(xfas_grid_spacing(&plain->boundary.grid, 0), 2);
    scalar->is_singular = !xfas_boundary_is_anchored(boundary);
    for (int role = XFAS_ROLE_P; role <= XFAS_ROLE_F; role++) {
        const xfas_field *vector = &pieces->vectors[role == XFAS_ROLE_P ? XFAS_CORRECTION : XFAS_RESIDUAL];
        scalar->fields[role][0].layout = vector->layout;
        scalar->fields[role][0].entries = vector->entries;
        xfas_scalar_bind(scalar, (xfas_role)role, vector);
    }
    return device->tally ? XFAS_OK : xfas_scalar_prepare(scalar);
}

void xfas_pieces_release_plain_cycle(xfas_pieces *pieces)
{
    if (pieces->plain)
        xfas_scalar_destroy(pieces->plain->scalar);
    free(pieces->plain);
    pieces->plain = NULL;
}

/* The last sweeps are the network's own, and mend the cells beside the surface. */
xfas_status xfas_pieces_plain_cycle(xfas_pieces *pieces)
{
    xfas_scalar *scalar = pieces->plain->scalar;
    xfas_solver settings = xfas_solver_defaults(pieces->settings.device);
    settings.sweeps = 1;
    XFAS_TRY(xfas_scalar_cycle_from_zero(scalar, &settings));
    XFAS_TRY(scalar->spec.backend->flush(scalar));
    for (int sweep = 0; sweep < pieces->settings.sweeps; sweep++)
        XFAS_TRY(pieces->tier.ops->sweep(&pieces->tier, XFAS_CORRECTION, false));
    return XFAS_OK;
}
