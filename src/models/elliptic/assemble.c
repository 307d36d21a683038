/* Turning an elliptic problem into a network. Each equation is that of one cell's volume, over `scale`. */
#include "models/elliptic/geometry.h"

#include "reference/reference.h"

#include <stdlib.h>

typedef struct {
    xfas_elliptic *problem;
    xfas_network network;
    xfas_geometry geometry;
    double *part; /* the values of one over this rank's unknowns */
} assembly;

xfas_network xfas_elliptic_describe_network(const xfas_elliptic *problem, const xfas_boundary *boundary)
{
    const xfas_solid *solid = &problem->solid;
    bool has_ground = problem->parts[XFAS_A].varies || xfas_solid_holds_p(solid);
    bool has_mass = solid->kind != XFAS_NO_SOLID || boundary->centring != XFAS_CELLS ||
                    problem->parts[XFAS_CAPACITY_PART].varies;
    return xfas_network_describe(xfas_scalar_backend_for(boundary->grid.device)->field_ops, boundary,
                                 (has_ground ? XFAS_HAS_GROUND : 0) | (has_mass ? XFAS_HAS_MASS : 0), false);
}

static int64_t index_of(const assembly *job, const int *entry)
{
    return xfas_network_index(&job->network, entry[0], entry[1], entry[2]);
}

static void link_along(assembly *job, int axis)
{
    const xfas_grid *grid = &job->network.grid;
    double weight = 1 / (pow(xfas_grid_spacing(grid, axis), 2) * job->problem->network.scale);
    if (grid->cells[axis] == 1 && (job->network.periodic >> axis & 1))
        return; /* a link from a cell to itself carries nothing */
    xfas_box links = xfas_links_of(job->network.unknowns, axis);
    XFAS_FOR_PLACES (links, entry)
        job->network.links[axis][index_of(job, entry)] =
            weight * xfas_geometry_conductivity(&job->geometry, axis, entry);
}

static void link_to_wall(assembly *job, int side)
{
    const xfas_elliptic *problem = job->problem;
    int axis = side / 2;
    XFAS_FOR_PLACES (problem->sides[side].layer, entry)
        job->network.links[axis][index_of(job, entry) + side % 2 * job->network.strides[axis]] =
            xfas_elliptic_wall_link(problem, side, entry).link / problem->network.scale;
}

static xfas_status read_part(assembly *job, int part)
{
    if (!job->part)
        job->part = xfas_host_allocate((size_t)xfas_box_count(job->network.unknowns) * sizeof(double));
    XFAS_CHECK_ALLOCATED(job->part, &job->network.grid.device->error);
    return xfas_field_download(&job->problem->parts[part].field, job->network.unknowns, XFAS_DOUBLE, job->part);
}

static xfas_status weigh(assembly *job)
{
    xfas_elliptic *problem = job->problem;
    xfas_network *network = &job->network;
    bool has_capacity = problem->parts[XFAS_CAPACITY_PART].varies;
    if (has_capacity)
        XFAS_TRY(read_part(job, XFAS_CAPACITY_PART));
    int64_t n = 0;
    double *total = &problem->network.total_mass;
    *total = 0;
    XFAS_FOR_PLACES (network->unknowns, entry) {
        double mass = xfas_geometry_volume(&job->geometry, entry) *
                      (has_capacity ? job->part[n++] / problem->parts[XFAS_CAPACITY_PART].greatest : 1);
        network->mass[index_of(job, entry)] = mass;
        *total += mass;
    }
    XFAS_TRY(xfas_ranks_sum(network->grid.device, total, 1));
    XFAS_CHECK_INPUT(*total > 0, &network->grid.device->error,
                     "the solid fills the whole box, but for any gaps that are narrower than a cell; a shape is "
                     "negative inside it, and a mask non-zero");
    return XFAS_OK;
}

static xfas_status ground_by_a(assembly *job)
{
    XFAS_TRY(read_part(job, XFAS_A));
    const double *a = job->part;
    XFAS_FOR_PLACES (job->network.unknowns, entry)
        job->network.ground[index_of(job, entry)] =
            *a++ * xfas_network_mass(&job->network, index_of(job, entry)) / job->problem->network.scale;
    return XFAS_OK;
}

static xfas_status add_contact(xfas_elliptic_network *state, xfas_contact contact, xfas_error *error)
{
    if (state->contact_count == state->contact_room) {
        state->contact_room = 2 * state->contact_room + 1024;
        xfas_contact *grown = realloc(state->contacts, state->contact_room * sizeof *grown);
        XFAS_CHECK_ALLOCATED(grown, error);
        state->contacts = grown;
    }
    state->contacts[state->contact_count++] = contact;
    return XFAS_OK;
}

/* A link that the surface cuts at a share d of its length ends there, and so is 1 / d times as strong (Gibou,
 * Fedkiw, Cheng & Kang 2002). */
static xfas_status touch_solid(assembly *job, const int *cell)
{
    xfas_elliptic_network *state = &job->problem->network;
    const xfas_grid *grid = &job->network.grid;
    for (int side = 0; side < 6 && side < 2 * grid->dimensions; side++) {
        double share = xfas_geometry_crossing(&job->geometry, cell, side),
               spacing = xfas_grid_spacing(grid, side / 2);
        if (share == 0)
            continue;
        xfas_contact contact = {.cell = {cell[0], cell[1], cell[2]},
                                .side = side,
                                .share = share,
                                .link =
                                    xfas_copy_at(&job->geometry.b[side / 2], cell) / (share * spacing * spacing)};
        job->network.ground[index_of(job, cell)] += contact.link / state->scale;
        XFAS_TRY(add_contact(state, contact, &grid->device->error));
    }
    return XFAS_OK;
}

static xfas_status place_solid(assembly *job)
{
    xfas_elliptic_network *state = &job->problem->network;
    uint8_t *inside = state->is_solid = malloc((size_t)xfas_box_count(job->network.unknowns));
    XFAS_CHECK_ALLOCATED(inside && job->network.mass, &job->network.grid.device->error);
    XFAS_FOR_PLACES (job->network.unknowns, cell) {
        *inside = job->network.mass[index_of(job, cell)] == 0;
        if (!*inside++ && job->problem->solid.holds_value)
            XFAS_TRY(touch_solid(job, cell));
    }
    return XFAS_OK;
}

static xfas_status find_least_b(assembly *job)
{
    double least = -HUGE_VAL; /* negated, for the ranks */
    for (int axis = 0; axis < job->network.grid.dimensions && axis < 3; axis++) {
        const xfas_copy *b = &job->geometry.b[axis];
        for (int64_t n = 0, count = b->values ? xfas_box_count(b->box) : 1; n < count; n++) {
            double value = b->values ? b->values[n] : b->constant;
            least = value > 0 && -value > least ? -value : least;
        }
    }
    XFAS_TRY(xfas_ranks_greatest(job->network.grid.device, &least, 1));
    job->problem->network.least_positive_b = -least;
    return XFAS_OK;
}

static xfas_status assemble(assembly *job)
{
    xfas_elliptic *problem = job->problem;
    const xfas_grid *grid = &problem->boundary.grid;
    problem->network.scale = 0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        problem->network.scale =
            fmax(problem->network.scale,
                 xfas_term_greatest(xfas_elliptic_b_across(problem, axis)) / pow(xfas_grid_spacing(grid, axis), 2));
    XFAS_TRY(xfas_elliptic_link_sides(problem));
    XFAS_TRY(xfas_geometry_take(problem, job->network.unknowns, &job->geometry));
    XFAS_TRY(xfas_network_allocate(&job->network));
    XFAS_TRY(find_least_b(job));
    for (int side = 0; side < 6 && side < 2 * grid->dimensions; side++) {
        if (side % 2 == 0)
            link_along(job, side / 2);
        if (!problem->boundary.sides[side].periodic)
            link_to_wall(job, side);
    }
    if (job->network.mass)
        XFAS_TRY(weigh(job));
    if (problem->parts[XFAS_A].varies)
        XFAS_TRY(ground_by_a(job));
    if (problem->solid.kind != XFAS_NO_SOLID)
        XFAS_TRY(place_solid(job));
    xfas_geometry_release(&job->geometry);
    XFAS_TRY(
        xfas_pieces_create(xfas_pieces_backend_for(grid->device), &job->network, false, &problem->network.pieces));
    problem->network.pieces->least_share =
        problem->network.least_positive_b / pow(xfas_grid_widest_spacing(grid), 2) / problem->network.scale;
    return XFAS_OK;
}

xfas_status xfas_elliptic_assemble(xfas_elliptic *problem)
{
    assembly job = {.problem = problem, .network = xfas_elliptic_describe_network(problem, &problem->boundary)};
    xfas_status status = assemble(&job);
    xfas_geometry_release(&job.geometry);
    xfas_network_release(&job.network);
    free(job.part);
    return status;
}
