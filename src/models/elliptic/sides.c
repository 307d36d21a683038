/* The links from the unknowns to the sides of the box, and the fluxes along them. */
#include "models/elliptic/geometry.h"

#include <stdlib.h>

void xfas_elliptic_forget_sides(xfas_elliptic *problem)
{
    for (int side = 0; side < 6; side++) {
        free(problem->sides[side].conductivities);
        problem->sides[side] = (xfas_side_links){0};
    }
    problem->sides_revision = 0;
}

static xfas_status link_side(xfas_elliptic *problem, int side, xfas_geometry *geometry)
{
    const xfas_boundary *boundary = &problem->boundary;
    xfas_side_links *links = &problem->sides[side];
    int axis = side / 2;
    xfas_network extent = xfas_network_describe(NULL, boundary, 0, false);
    xfas_box layer = xfas_box_overlap(xfas_box_layer(extent.all_unknowns, side), extent.unknowns);
    if (xfas_box_count(layer) == 0)
        return XFAS_OK;
    bool is_on_faces = axis == boundary->centring;
    *links = (xfas_side_links){.layer = layer,
                               .distance = xfas_grid_spacing(&boundary->grid, axis) *
                                           (!is_on_faces ? 0.5 : boundary->sides[side].robin.b == 0),
                               .conductivities = calloc(3 * (size_t)xfas_box_count(layer), sizeof(double))};
    XFAS_CHECK_ALLOCATED(links->conductivities, &boundary->grid.device->error);
    links->spare = links->conductivities + xfas_box_count(layer);
    XFAS_TRY(xfas_geometry_take(problem, layer, geometry));
    double *conductivity = links->conductivities;
    XFAS_FOR_PLACES (layer, entry) {
        int higher[3] = {entry[0], entry[1], entry[2]};
        higher[axis] += side % 2;
        *conductivity++ = xfas_geometry_conductivity(geometry, axis, higher);
    }
    return XFAS_OK;
}

xfas_status xfas_elliptic_link_sides(xfas_elliptic *problem)
{
    if (problem->sides_revision == xfas_elliptic_revision(problem))
        return XFAS_OK;
    xfas_elliptic_forget_sides(problem);
    XFAS_TRY(xfas_geometry_prepare(problem));
    for (int side = 0; side < 6 && side < 2 * problem->boundary.grid.dimensions; side++) {
        xfas_geometry geometry = {0};
        xfas_status status = link_side(problem, side, &geometry);
        xfas_geometry_release(&geometry);
        XFAS_TRY(status);
    }
    problem->sides_revision = xfas_elliptic_revision(problem);
    return XFAS_OK;
}

/* With the wall at distance d, A p + B dp/dn = V gives dp/dn = (V - A p) / (B + A d). */
xfas_wall_link xfas_elliptic_wall_link(const xfas_elliptic *problem, int side, const int *entry)
{
    const xfas_side_links *links = &problem->sides[side];
    xfas_wall wall = xfas_boundary_at(&problem->boundary, side, entry);
    double weight = links->conductivities[xfas_box_index(links->layer, entry[0], entry[1], entry[2])] /
                    xfas_grid_spacing(&problem->boundary.grid, side / 2) / (wall.b + wall.a * links->distance);
    return (xfas_wall_link){.link = weight * wall.a,
                            .held = wall.b == 0 ? wall.value / wall.a : 0,
                            .inflow = wall.b == 0 ? 0 : weight * wall.value};
}

xfas_box xfas_elliptic_beyond(const xfas_elliptic *problem, int side)
{
    xfas_box beyond = problem->sides[side].layer;
    beyond.first[side / 2] += side % 2 ? 1 : -1;
    beyond.end[side / 2] += side % 2 ? 1 : -1;
    return beyond;
}

/* Per unit of a cell's volume. `size` is that of the terms that cancel. */
static xfas_status sum_side(xfas_elliptic *problem, int side, double *sum, double *size)
{
    const xfas_side_links *links = &problem->sides[side];
    const xfas_side_condition *condition = &problem->boundary.sides[side];
    const xfas_field *p = &problem->parts[XFAS_SOLUTION].field;
    int64_t count = xfas_box_count(links->layer), n = 0;
    double *inside = links->spare, *beyond = links->spare + count;
    double spacing = xfas_grid_spacing(&problem->boundary.grid, side / 2);
    if (condition->periodic)
        XFAS_TRY(xfas_field_download(p, xfas_elliptic_beyond(problem, side), XFAS_DOUBLE, beyond));
    if (condition->periodic || condition->robin.a != 0)
        XFAS_TRY(xfas_field_download(p, links->layer, XFAS_DOUBLE, inside));
    XFAS_FOR_PLACES (links->layer, entry) {
        xfas_wall_link wall =
            condition->periodic
                ? (xfas_wall_link){.link = links->conductivities[n] / (spacing * spacing), .held = beyond[n]}
                : xfas_elliptic_wall_link(problem, side, entry);
        *sum += wall.inflow + (wall.link != 0 ? wall.link * (wall.held - inside[n]) : 0);
        *size += wall.link != 0 ? wall.link * fabs(inside[n]) : 0;
        n++;
    }
    return XFAS_OK;
}

/* Those from `first` up to `end`. */
static xfas_status find_fluxes(xfas_elliptic *problem, int first, int end, double *fluxes)
{
    const xfas_grid *grid = &problem->boundary.grid;
    double sums[XFAS_FLUXES][2];
    XFAS_TRY(xfas_elliptic_link_sides(problem));
    int periodic = xfas_boundary_periodic_axes(&problem->boundary);
    if (periodic)
        XFAS_TRY(xfas_copy_prepare(&problem->parts[XFAS_SOLUTION].field, periodic));
    for (int side = first; side < end; side++) {
        double sum = 0, size = 0;
        if (side == XFAS_SOLID_FLUX)
            XFAS_TRY(xfas_elliptic_sum_surface(problem, &sum, &size));
        else if (problem->sides[side].conductivities)
            XFAS_TRY(sum_side(problem, side, &sum, &size));
        sums[side][0] = sum * xfas_grid_cell_volume(grid);
        sums[side][1] = size * xfas_grid_cell_volume(grid) * xfas_real_epsilon(grid->device) / 2;
    }
    XFAS_TRY(xfas_ranks_sum(grid->device, sums[first], 2 * (end - first)));
    for (int side = first; side < end; side++) {
        fluxes[side - first] = sums[side][0];
        problem->flux_roundoff[side] = sums[side][1];
    }
    return XFAS_OK;
}

xfas_status xfas_elliptic_find_fluxes(xfas_elliptic *problem, double *fluxes)
{
    return find_fluxes(problem, 0, XFAS_FLUXES, fluxes);
}

static xfas_status find_flux(xfas_elliptic *problem, int which, double *flux)
{
    XFAS_TRY(xfas_elliptic_impose(problem));
    return find_fluxes(problem, which, which + 1, flux);
}

xfas_status xfas_elliptic_flux(xfas_elliptic *problem, xfas_side side, double *flux)
{
    const xfas_grid *grid = &problem->boundary.grid;
    *flux = (double)NAN;
    XFAS_CHECK_INPUT(side >= 0 && side < 2 * grid->dimensions, &grid->device->error,
                     "a %dD grid has no side number %d", grid->dimensions, side);
    return find_flux(problem, side, flux);
}

xfas_status xfas_elliptic_solid_flux(xfas_elliptic *problem, double *flux)
{
    *flux = (double)NAN;
    return find_flux(problem, XFAS_SOLID_FLUX, flux);
}

double xfas_elliptic_flux_roundoff(const xfas_elliptic *problem)
{
    double greatest = 0;
    for (int side = 0; side < XFAS_FLUXES; side++)
        greatest = fmax(greatest, problem->flux_roundoff[side]);
    return greatest;
}
