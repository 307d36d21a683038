#include "multigrid/pieces/network.h"

#include "multigrid/axis.h"

#include <stdlib.h>
#include <string.h>

xfas_network xfas_network_describe(const xfas_field_ops *ops, const xfas_boundary *boundary, int form,
                                   bool has_phases)
{
    xfas_network network = {.field_ops = ops,
                            .grid = boundary->grid,
                            .centring = boundary->centring,
                            .periodic = xfas_boundary_periodic_axes(boundary),
                            .form = form,
                            .weights = {1, 1, 1},
                            .has_phases = has_phases};
    for (int axis = 0; axis < 3; axis++) {
        xfas_axis line = xfas_axis_finest(boundary, axis);
        network.all_unknowns.first[axis] = line.first;
        network.all_unknowns.end[axis] = line.end;
    }
    network.unknowns = xfas_grid_own(&network.grid, network.all_unknowns);
    network.stored = xfas_box_grown(network.unknowns, network.grid.dimensions, 1);
    for (int axis = 0; axis < 3; axis++)
        network.strides[axis] =
            axis == 0 ? 1 : network.strides[axis - 1] * xfas_box_length(network.stored, axis - 1);
    return network;
}

static void *zeros(size_t bytes)
{
    void *array = xfas_host_allocate(bytes);
    return array ? memset(array, 0, bytes) : NULL;
}

static xfas_status allocate_phases(xfas_network *network, size_t count)
{
    network->phases = zeros(count);
    network->pairs = malloc(XFAS_PHASE_CODES * sizeof *network->pairs);
    XFAS_CHECK_ALLOCATED(network->phases && network->pairs, &network->grid.device->error);
    for (int a = 0; a < XFAS_PHASE_CODES; a++)
        for (int b = 0; b < XFAS_PHASE_CODES; b++)
            network->pairs[a][b] = 1 / (network->resistances[a] + network->resistances[b]);
    return XFAS_OK;
}

xfas_status xfas_network_allocate(xfas_network *network)
{
    size_t count = (size_t)xfas_box_count(network->stored);
    if (network->has_phases)
        return allocate_phases(network, count);
    double **arrays[] = {&network->links[0], &network->links[1],
                         network->grid.dimensions == 3 ? &network->links[2] : NULL,
                         network->form & XFAS_HAS_GROUND ? &network->ground : NULL,
                         network->form & XFAS_HAS_MASS ? &network->mass : NULL};
    for (int n = 0; n < XFAS_LENGTH(arrays); n++)
        if (arrays[n]) {
            *arrays[n] = zeros(count * sizeof(double));
            XFAS_CHECK_ALLOCATED(*arrays[n], &network->grid.device->error);
        }
    return XFAS_OK;
}

xfas_network xfas_network_without_arrays(const xfas_network *network)
{
    xfas_network bare = *network;
    bare.links[0] = bare.links[1] = bare.links[2] = bare.ground = bare.mass = NULL;
    bare.phases = NULL;
    bare.pairs = NULL;
    return bare;
}

void xfas_network_release(xfas_network *network)
{
    void *arrays[] = {network->links[0], network->links[1], network->links[2], network->ground,
                      network->mass,     network->phases,   network->pairs};
    for (int n = 0; n < XFAS_LENGTH(arrays); n++)
        free(arrays[n]);
    *network = xfas_network_without_arrays(network);
}

xfas_status xfas_network_spell_out(xfas_network *network)
{
    network->has_phases = false;
    if (!network->phases)
        return XFAS_OK;
    XFAS_TRY(xfas_network_allocate(network));
    XFAS_FOR_PLACES (network->unknowns, place)
        for (int side = 0; side < 6 && side < 2 * network->grid.dimensions; side++) {
            int64_t at = xfas_network_index(network, place[0], place[1], place[2]);
            network->links[side / 2][at + side % 2 * network->strides[side / 2]] =
                xfas_network_link(network, at, side);
        }
    return XFAS_OK;
}

xfas_box xfas_network_blocks(const xfas_network *network)
{
    return xfas_box_halved(network->unknowns);
}

xfas_field xfas_network_field(const xfas_network *network)
{
    return xfas_field_describe(network->field_ops, &network->grid, network->centring, network->periodic);
}
