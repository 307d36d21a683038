/* Putting a network and its tiers on the device. */
#include "multigrid/pieces/pieces.h"

#include <stdlib.h>

/* The arrays of a network, if there are any, span its stored box. */
static xfas_status load_field(xfas_pieces *pieces, const double *values, xfas_field *field)
{
    *field = xfas_network_field(&pieces->network);
    XFAS_TRY(xfas_field_allocate(field));
    return values ? xfas_field_upload(field, pieces->network.stored, values) : XFAS_OK;
}

static xfas_status load_links(xfas_pieces *pieces, const xfas_network *network)
{
    for (int axis = 0; axis < network->grid.dimensions && axis < 3; axis++)
        XFAS_TRY(load_field(pieces, network->links[axis], &pieces->links[axis]));
    if (network->form & XFAS_HAS_GROUND)
        XFAS_TRY(load_field(pieces, network->ground, &pieces->ground));
    return network->form & XFAS_HAS_MASS ? load_field(pieces, network->mass, &pieces->mass) : XFAS_OK;
}

/* Narrow vectors keep the layout of p, so that one index serves all. */
static xfas_status allocate_vectors(xfas_pieces *pieces, const xfas_field *const *lent)
{
    for (int n = 0; n < XFAS_TIER_VECTORS; n++) {
        xfas_field *vector = &pieces->vectors[n];
        *vector = xfas_network_field(&pieces->network);
        vector->grid.precision = pieces->settings.precision;
        vector->borrows_buffer = lent && n != XFAS_DIRECTION;
        if (!vector->borrows_buffer) {
            XFAS_TRY(xfas_field_allocate(vector));
            continue;
        }
        vector->buffer = lent[n == XFAS_CORRECTION]->buffer;
        vector->buffer.bytes = (size_t)vector->entries * xfas_size_of(vector->grid.precision);
    }
    return XFAS_OK;
}

static xfas_status coarsen(xfas_pieces *pieces, const xfas_network *network, xfas_block_pieces *blocks,
                           size_t bytes, xfas_graph *graph)
{
    xfas_device *device = network->grid.device;
    XFAS_CHECK_ALLOCATED(blocks, &device->error);
    XFAS_TRY(xfas_graph_split(network, blocks, graph, &pieces->pockets));
    if (device->queue)
        XFAS_TRY(xfas_buffer_write(device, &pieces->blocks, 0, bytes, blocks));
    return xfas_tiers_create(&pieces->settings, graph, (double)xfas_box_count(network->all_unknowns),
                             &pieces->pockets, &pieces->tier.coarser);
}

static xfas_status build(xfas_pieces *pieces, const xfas_network *network)
{
    xfas_device *device = network->grid.device;
    size_t blocks = (size_t)xfas_box_count(xfas_network_blocks(network)),
           bytes = blocks * sizeof(xfas_block_pieces);
    XFAS_TRY(network->has_phases && pieces->backend->load ? pieces->backend->load(pieces, network)
                                                          : load_links(pieces, network));
    XFAS_TRY(allocate_vectors(pieces, NULL));
    XFAS_TRY(xfas_buffer_create(device, bytes, &pieces->blocks));
    if (device->tally)
        return xfas_list_tiers_count_bytes(&pieces->settings, &network->grid, (double)blocks);
    xfas_block_pieces *on_host = device->queue ? xfas_host_allocate(bytes) : pieces->blocks.host;
    xfas_graph graph = {0};
    xfas_status status = coarsen(pieces, network, on_host, bytes, &graph);
    xfas_graph_release(&graph);
    if (device->queue)
        free(on_host);
    return status;
}

static xfas_status create(const xfas_pieces_backend *backend, const xfas_network *network, bool narrow,
                          const xfas_field *const *lent, xfas_pieces **created)
{
    xfas_device *device = network->grid.device;
    xfas_pieces *pieces = calloc(1, sizeof *pieces);
    XFAS_CHECK_ALLOCATED(pieces, &device->error);
    pieces->tier = (xfas_tier){.ops = &backend->tier, .settings = &pieces->settings};
    pieces->backend = backend;
    pieces->settings = (xfas_tier_settings){.device = device,
                                            .dimensions = network->grid.dimensions,
                                            .precision = narrow ? XFAS_SINGLE : device->precision};
    pieces->network = xfas_network_without_arrays(network);
    pieces->unit = 1;
    xfas_status status = lent ? allocate_vectors(pieces, lent) : build(pieces, network);
    if (status == XFAS_OK)
        *created = pieces;
    else
        xfas_pieces_destroy(pieces);
    return status;
}

xfas_status xfas_pieces_create(const xfas_pieces_backend *backend, xfas_network *network, bool narrow,
                               xfas_pieces **created)
{
    *created = NULL;
    if (network->has_phases && !backend->load)
        XFAS_TRY(xfas_network_spell_out(network));
    return create(backend, network, narrow, NULL, created);
}

xfas_status xfas_pieces_create_changing(const xfas_pieces_backend *backend, const xfas_network *network,
                                        bool narrow, const xfas_field *const *lent, xfas_pieces **created)
{
    *created = NULL;
    return create(backend, network, narrow, lent, created);
}

xfas_status xfas_pieces_need_inflow(xfas_pieces *pieces)
{
    return pieces->inflow.ops ? XFAS_OK : load_field(pieces, NULL, &pieces->inflow);
}

void xfas_pieces_drop_cycle(xfas_pieces *pieces)
{
    xfas_pieces_release_plain_cycle(pieces);
    xfas_tiers_release(pieces->tier.coarser);
    pieces->tier.coarser = NULL;
    for (int n = 0; n < XFAS_TIER_VECTORS; n++)
        xfas_field_release(&pieces->vectors[n]);
    xfas_buffer_release(pieces->settings.device, &pieces->blocks);
}

void xfas_pieces_destroy(xfas_pieces *pieces)
{
    if (!pieces)
        return;
    xfas_pieces_drop_cycle(pieces);
    xfas_field *fields[] = {&pieces->links[0], &pieces->links[1], &pieces->links[2],
                            &pieces->ground,   &pieces->mass,     &pieces->inflow};
    for (int n = 0; n < XFAS_LENGTH(fields); n++)
        xfas_field_release(fields[n]);
    xfas_buffer_release(pieces->settings.device, &pieces->phases);
    for (int n = 0; n < XFAS_LENGTH(pieces->resistances); n++)
        xfas_buffer_release(pieces->settings.device, &pieces->resistances[n]);
    free(pieces);
}
