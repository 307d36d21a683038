/* Putting a flow's solid on the device. */
#include "base/sizes.h"
#include "models/flow/openings.h"

#include <limits.h>
#include <stdlib.h>

/* Sampling a profile, or the velocity of a surface, may leave this share of their flux unbalanced. */
#define SAMPLING_SHARE 0.05

static xfas_error *error_of(const xfas_flow *flow)
{
    return &flow->model.grid.device->error;
}

bool xfas_obstacle_moves(const xfas_flow *flow)
{
    bool moves = false;
    for (const xfas_forcing *velocity = flow->obstacle.velocity; velocity < flow->obstacle.velocity + 3; velocity++)
        moves |= velocity->varies || velocity->source || velocity->constant != 0;
    return moves;
}

bool xfas_obstacle_may_be_fed(const xfas_flow *flow)
{
    bool has_inflow = false;
    for (int side = 0; side < 2 * xfas_flow_dimensions(flow); side++)
        has_inflow |= flow->kinds[side] == XFAS_FLOW_INFLOW;
    return has_inflow || xfas_obstacle_moves(flow);
}

xfas_status xfas_obstacle_check(xfas_flow *flow)
{
    const xfas_solid *solid = &flow->obstacle.solid;
    const char *obstacle = xfas_pieces_obstacle(&flow->solver);
    XFAS_CHECK_INPUT(solid->kind != XFAS_NO_SOLID || !xfas_obstacle_moves(flow), error_of(flow),
                     "there is no solid to have a velocity");
    if (!xfas_flow_has_obstacle(flow))
        return XFAS_OK;
    const char *need = flow->equations == XFAS_STOKES ? "Stokes flow" : "a solid";
    XFAS_CHECK_INPUT(!obstacle, error_of(flow), "%s needs the multigrid of pieces, which does not go with %s", need,
                     obstacle);
    XFAS_CHECK_INPUT(flow->viscosity > 0, error_of(flow), "%s needs a viscosity above 0", need);
    XFAS_CHECK_INPUT(!solid->holds_value, error_of(flow), "the solid of a flow has a velocity, not a value");
    XFAS_CHECK_INPUT(flow->equations != XFAS_STOKES || flow->solver.mixed != XFAS_ON ||
                         flow->model.grid.device->precision == XFAS_SINGLE,
                     error_of(flow), "Stokes flow does not go with mixed = on");
    return XFAS_OK;
}

static xfas_field describe(const xfas_flow *flow)
{
    return xfas_field_describe(&xfas_opencl_field_ops, &flow->model.grid, XFAS_CELLS, 0);
}

xfas_network xfas_flow_describe_network(const xfas_flow *flow, bool of_faces)
{
    const xfas_grid *grid = &flow->model.grid;
    xfas_network network =
        xfas_network_describe(&xfas_opencl_field_ops, &flow->boundaries[XFAS_PRESSURE], 0, of_faces);
    network.of_faces = of_faces;
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++)
        network.weights[axis] = pow(xfas_least_spacing(grid) / xfas_grid_spacing(grid, axis), 2);
    return network;
}

static xfas_status load_network(const xfas_flow *flow, xfas_network *network, xfas_obstacle *obstacle)
{
    xfas_field like = describe(flow);
    bool is_narrow = flow->model.grid.device->precision == XFAS_DOUBLE && flow->solver.mixed != XFAS_OFF;
    XFAS_TRY(xfas_buffer_like_field(&like, network->stored, 1, network->phases, &obstacle->faces));
    if (flow->equations == XFAS_STOKES || flow->has_own_solvers)
        return XFAS_OK;
    XFAS_TRY(xfas_pieces_create(&xfas_opencl_pieces, network, is_narrow, &obstacle->pressure));
    return xfas_pieces_add_plain_cycle(obstacle->pressure, &flow->boundaries[XFAS_PRESSURE]);
}

xfas_status xfas_obstacle_count_bytes(const xfas_flow *flow)
{
    if (!xfas_flow_has_obstacle(flow))
        return XFAS_OK;
    xfas_obstacle counted = {.held = describe(flow)};
    xfas_network network = xfas_flow_describe_network(flow, true);
    XFAS_TRY(xfas_solid_count_bytes(&flow->obstacle.solid, &flow->model.grid));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(xfas_buffer_like_field(&counted.held, network.stored, sizeof(uint16_t), NULL, counted.codes));
        XFAS_TRY(xfas_forcing_count_bytes(&flow->obstacle.velocity[c], &flow->model.grid));
    }
    if (xfas_obstacle_moves(flow))
        XFAS_TRY(xfas_field_allocate(&counted.held));
    xfas_status status = load_network(flow, &network, &counted);
    xfas_pieces_destroy(counted.pressure);
    XFAS_TRY(status);
    return flow->equations == XFAS_STOKES ? xfas_stokes_count_bytes(flow) : XFAS_OK;
}

static void forget_geometry(xfas_flow *flow)
{
    xfas_obstacle *obstacle = &flow->obstacle;
    for (int c = 0; c < 3; c++)
        xfas_buffer_release(flow->model.grid.device, &obstacle->codes[c]);
    xfas_buffer_release(flow->model.grid.device, &obstacle->faces);
    xfas_pieces_destroy(obstacle->pressure);
    obstacle->pressure = NULL;
    obstacle->revision = 0;
}

void xfas_obstacle_release(xfas_flow *flow)
{
    forget_geometry(flow);
    xfas_solid_release(&flow->obstacle.solid);
    xfas_field_release(&flow->obstacle.held);
    for (int c = 0; c < 3; c++)
        xfas_forcing_release(&flow->obstacle.velocity[c]);
}

static xfas_status load_codes(xfas_flow *flow, const xfas_openings *openings, int c)
{
    xfas_box faces = xfas_field_own(&flow->u[c].field), *reach = &flow->obstacle.reach;
    uint16_t *codes = malloc((size_t)xfas_box_count(faces) * sizeof *codes), *code = codes;
    XFAS_CHECK_ALLOCATED(codes, error_of(flow));
    XFAS_FOR_PLACES (faces, face) {
        *code = xfas_face_code(openings, c, face);
        for (int axis = 0; axis < 3 && *code != XFAS_FREE_FACE; axis++) {
            reach->first[axis] = xfas_min(reach->first[axis], face[axis]);
            reach->end[axis] = xfas_max(reach->end[axis], face[axis] + 1);
        }
        code++;
    }
    xfas_status status =
        xfas_buffer_like_field(&flow->u[c].field, faces, sizeof *codes, codes, &flow->obstacle.codes[c]);
    free(codes);
    return status;
}

/* Also finds the centroid, from the share of each cell that the distance suggests. */
static xfas_status mark_faces(xfas_flow *flow, const xfas_openings *openings, xfas_network *network)
{
    const xfas_grid *grid = &flow->model.grid;
    double sums[5] = {0}; /* the moments, the volume, and the cells that have an open face */
    XFAS_FOR_PLACES (network->unknowns, cell) {
        uint8_t *byte = network->phases + xfas_network_index(network, cell[0], cell[1], cell[2]);
        for (int side = 0; side < 6 && side < 2 * grid->dimensions; side++) {
            int c = side / 2, face[3] = {cell[0], cell[1], cell[2]};
            face[c] += side % 2;
            int factor = xfas_face_factor(openings, c, face);
            byte[side % 2 * network->strides[c]] |= (uint8_t)(factor << 2 * c);
            *byte |= factor > 0 ? XFAS_HAS_OPEN_FACE : 0;
        }
        double solid = fmin(1, fmax(0, 0.5 - xfas_copy_at(&openings->distance, cell) / openings->step));
        for (int axis = 0; axis < 3 && solid > 0; axis++)
            sums[axis] += solid * xfas_grid_position(grid, XFAS_CELLS, axis, cell[axis]);
        sums[3] += solid;
        sums[4] += *byte >= XFAS_HAS_OPEN_FACE;
    }
    XFAS_TRY(xfas_ranks_sum(grid->device, sums, XFAS_LENGTH(sums)));
    XFAS_CHECK_INPUT(
        sums[4] > 0 || sums[3] == 0, error_of(flow),
        "the solid fills the whole box, but for any gaps that are narrower than a cell; a shape is negative "
        "inside it, and a mask non-zero");
    for (int axis = 0; axis < 3; axis++)
        flow->obstacle.centroid[axis] = sums[3] > 0 ? sums[axis] / sums[3] : 0;
    return XFAS_OK;
}

static xfas_status build(xfas_flow *flow, xfas_openings *openings, xfas_network *network)
{
    xfas_obstacle *obstacle = &flow->obstacle;
    XFAS_TRY(xfas_openings_take(flow, openings));
    obstacle->reach = (xfas_box){{INT_MAX, INT_MAX, INT_MAX}, {0}};
    for (int c = 0; c < xfas_flow_dimensions(flow) && c < 3; c++)
        XFAS_TRY(load_codes(flow, openings, c));
    if (obstacle->reach.end[0] == 0)
        obstacle->reach = (xfas_box){{0}, {0}};
    XFAS_TRY(xfas_network_allocate(network));
    XFAS_TRY(mark_faces(flow, openings, network));
    XFAS_TRY(load_network(flow, network, obstacle));
    xfas_recipe recipe = {.file = "models/flow/solid.cl", .dimensions = xfas_flow_dimensions(flow)};
    return xfas_program_get(flow->model.grid.device, recipe, &obstacle->program);
}

xfas_status xfas_obstacle_prepare(xfas_flow *flow)
{
    xfas_obstacle *obstacle = &flow->obstacle;
    xfas_solid *solid = &obstacle->solid;
    if (!xfas_flow_has_obstacle(flow)) {
        forget_geometry(flow);
        return XFAS_OK;
    }
    XFAS_TRY(xfas_solid_inspect(solid));
    if (xfas_obstacle_moves(flow) && !obstacle->held.ops) {
        obstacle->held = describe(flow);
        XFAS_TRY(xfas_field_allocate(&obstacle->held));
    }
    uint64_t revision = 1 + solid->changes + solid->field.revision;
    if (obstacle->revision == revision)
        return XFAS_OK;
    forget_geometry(flow);
    xfas_openings openings = {0};
    xfas_network network = xfas_flow_describe_network(flow, true);
    xfas_status status = build(flow, &openings, &network);
    free(openings.distance.values);
    xfas_network_release(&network);
    obstacle->revision = status == XFAS_OK ? revision : 0;
    return status;
}

/* The root mean square of the divergence, times the volume, bounds the flux that is lost. */
xfas_status xfas_obstacle_check_way_out(xfas_flow *flow)
{
    const xfas_grid *grid = &flow->model.grid;
    xfas_field *divergence = &flow->sources[XFAS_PRESSURE];
    double volume = xfas_grid_cell_volume(grid) * xfas_grid_cell_count(grid), length = xfas_shortest_length(grid);
    double gross =
        xfas_flow_gross_inflow(flow) + (xfas_obstacle_moves(flow) ? flow->max_speed * volume / length / 4 : 0);
    if (!xfas_flow_has_obstacle(flow) || !(gross > 0) || !xfas_real_fits(grid->device, volume / gross))
        return XFAS_OK;
    xfas_totals totals;
    XFAS_TRY(xfas_flow_divergence(flow, flow->u, volume / gross, divergence));
    XFAS_TRY(divergence->ops->moments(divergence, divergence, &totals));
    double allowed = SAMPLING_SHARE + 10 * flow->solver.tolerance * xfas_flow_speed(flow) / length * volume / gross;
    XFAS_CHECK_INPUT(
        !(sqrt(totals.sum[1] / xfas_grid_cell_count(grid)) > allowed), error_of(flow),
        "what flows in has no way out: the solid cuts an inflow off from every outflow, or its own velocity "
        "points through its surface");
    return XFAS_OK;
}
