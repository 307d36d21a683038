#include "models/flow/stokes_networks.h"

#include <stdlib.h>

/* Keeps a link positive where a rough solve has left K at 0 or below. */
#define LEAST_PERMEABILITY 1e-5

static double weight_of(const xfas_grid *grid, int axis)
{
    return pow(xfas_least_spacing(grid) / xfas_grid_spacing(grid, axis), 2);
}

/* A face on an outflow has half a cell, and so half of all that does not cross that cell's inner side. */
static void link_face(const xfas_openings *openings, int c, const int *face, xfas_network *network)
{
    const xfas_grid *grid = &network->grid;
    int64_t at = xfas_network_index(network, face[0], face[1], face[2]);
    uint16_t code = xfas_face_code(openings, c, face);
    double share = !(network->periodic >> c & 1) && (face[c] == 0 || face[c] == grid->cells[c]) ? 0.5 : 1;
    if (code == 0)
        return;
    network->mass[at] = share;
    network->ground[at] = share * (XFAS_FREE_FACE - code) / code;
    for (int side = 0; side < 6 && side < 2 * grid->dimensions; side++) {
        int axis = side / 2, beside[3] = {face[0], face[1], face[2]};
        beside[axis] += side % 2 ? 1 : -1;
        double link = weight_of(grid, axis) * (axis == c ? 1 : share);
        bool is_periodic = network->periodic >> axis & 1,
             is_fixed = openings->flow->boundaries[c].sides[side].robin.b == 0;
        if (!is_periodic &&
            (beside[axis] < network->all_unknowns.first[axis] || beside[axis] >= network->all_unknowns.end[axis]))
            network->ground[at] += is_fixed * (axis == c ? link : 2 * link);
        else if (!xfas_face_is_open(openings, c, beside))
            network->ground[at] += link;
        else if (!is_periodic || grid->cells[axis] > 1)
            network->links[axis][at + side % 2 * network->strides[axis]] = link;
    }
}

xfas_status xfas_viscous_network(const xfas_flow *flow, const xfas_openings *openings, int c, xfas_pieces **created)
{
    xfas_network network =
        xfas_network_describe(&xfas_opencl_field_ops, &flow->boundaries[c], XFAS_HAS_GROUND | XFAS_HAS_MASS, false);
    xfas_status status = openings ? xfas_network_allocate(&network) : XFAS_OK;
    if (status == XFAS_OK && openings)
        XFAS_FOR_PLACES (network.unknowns, face)
            link_face(openings, c, face, &network);
    if (status == XFAS_OK)
        status = xfas_pieces_create(&xfas_opencl_pieces, &network, false, created);
    xfas_network_release(&network);
    return status;
}

static xfas_status link_cells(const xfas_openings *openings, const xfas_velocity *permeability,
                              xfas_network *network)
{
    XFAS_TRY(xfas_network_allocate(network));
    for (int c = 0; c < network->grid.dimensions && c < 3; c++) {
        xfas_box faces = network->unknowns;
        faces.end[c]++;
        double *values = malloc((size_t)xfas_box_count(faces) * sizeof *values), *value = values,
               weight = weight_of(&network->grid, c);
        XFAS_CHECK_ALLOCATED(values, &network->grid.device->error);
        xfas_status status = xfas_field_download(&permeability[c].field, faces, XFAS_DOUBLE, values);
        if (status == XFAS_OK)
            XFAS_FOR_PLACES (faces, face)
                network->links[c][xfas_network_index(network, face[0], face[1], face[2])] =
                    weight * xfas_face_factor(openings, c, face) * fmax(*value++, LEAST_PERMEABILITY);
        free(values);
        XFAS_TRY(status);
    }
    return XFAS_OK;
}

xfas_status xfas_darcy_network(const xfas_flow *flow, const xfas_openings *openings,
                               const xfas_velocity *permeability, xfas_pieces **created)
{
    xfas_network network =
        xfas_network_describe(&xfas_opencl_field_ops, &flow->boundaries[XFAS_PRESSURE], 0, false);
    xfas_status status = openings ? link_cells(openings, permeability, &network) : XFAS_OK;
    if (status == XFAS_OK)
        status = xfas_pieces_create(&xfas_opencl_pieces, &network, false, created);
    xfas_network_release(&network);
    return status;
}
