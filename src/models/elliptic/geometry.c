#include "models/elliptic/geometry.h"

#include "grid/cut_cells.h"

#include <stdlib.h>

/* A surface is taken to pass no nearer to a centre than this share of a cell, which keeps its link finite. */
#define NEAREST_CROSSING 1e-5

static bool shares_values(const xfas_elliptic *problem, int axis, int earlier)
{
    return xfas_elliptic_b_across(problem, axis) == xfas_elliptic_b_across(problem, earlier);
}

xfas_status xfas_geometry_prepare(const xfas_elliptic *problem)
{
    int periodic = xfas_boundary_periodic_axes(&problem->boundary);
    for (int part = XFAS_B; part <= XFAS_B_Z; part++)
        if (part != XFAS_C && problem->parts[part].varies)
            XFAS_TRY(xfas_copy_prepare(&problem->parts[part].field, periodic));
    return problem->solid.kind == XFAS_NO_SOLID ? XFAS_OK : xfas_copy_prepare(&problem->solid.field, periodic);
}

static xfas_status take_b(xfas_geometry *geometry, xfas_box unknowns, int axis)
{
    const xfas_elliptic_term *term = xfas_elliptic_b_across(geometry->problem, axis);
    geometry->b[axis].constant = term->constant;
    for (int earlier = 0; earlier < axis; earlier++)
        if (shares_values(geometry->problem, axis, earlier)) {
            geometry->b[axis] = geometry->b[earlier];
            return XFAS_OK;
        }
    return term->varies ? xfas_copy_take(&term->field, unknowns, 1, geometry->periodic, XFAS_LEVEL_BEYOND_WALLS,
                                         &geometry->b[axis])
                        : XFAS_OK;
}

xfas_status xfas_geometry_take(const xfas_elliptic *problem, xfas_box unknowns, xfas_geometry *geometry)
{
    const xfas_solid *solid = &problem->solid;
    xfas_copy *distance = &geometry->distance;
    *geometry = (xfas_geometry){
        .problem = problem, .periodic = xfas_boundary_periodic_axes(&problem->boundary), .distance.constant = 1};
    for (int axis = 0; axis < problem->boundary.grid.dimensions && axis < 3; axis++)
        XFAS_TRY(take_b(geometry, unknowns, axis));
    if (solid->kind == XFAS_NO_SOLID)
        return XFAS_OK;
    XFAS_TRY(xfas_solid_take_distance(solid, unknowns, geometry->periodic, distance));
    return solid->kind == XFAS_SOLID_MASK || solid->holds_value
               ? XFAS_OK
               : xfas_corners_from(&solid->grid, distance, &geometry->corners);
}

void xfas_geometry_release(xfas_geometry *geometry)
{
    const xfas_copy *b = geometry->b;
    for (int axis = 2; axis >= 0; axis--)
        if (axis == 0 || (b[axis].values != b[0].values && b[axis].values != b[axis - 1].values))
            free(b[axis].values);
    free(geometry->distance.values);
    free(geometry->corners.values);
    *geometry = (xfas_geometry){0};
}

/* Two half cells in series. */
static double in_series(double a, double b)
{
    return a == b ? a : a * (2 * b / (a + b));
}

/* An entry on a wall has half a cell's width. */
static double width_share(const xfas_geometry *geometry, const int *entry)
{
    const xfas_boundary *boundary = &geometry->problem->boundary;
    int axis = boundary->centring;
    bool is_on_wall = axis != XFAS_CELLS && !(geometry->periodic >> axis & 1) &&
                      (entry[axis] == 0 || entry[axis] == boundary->grid.cells[axis]);
    return is_on_wall ? 0.5 : 1;
}

/* Between faces, the link along their own axis lies within a cell. Across it, b is first averaged to the faces. */
static double between_faces(const xfas_geometry *geometry, int axis, const int *entry, const int *before)
{
    int own_axis = geometry->problem->boundary.centring;
    const xfas_copy *b = &geometry->b[axis];
    if (axis == own_axis)
        return xfas_copy_at(b, before);
    double at_face[2];
    for (int n = 0; n < 2; n++) {
        const int *face = n ? entry : before;
        int behind[3] = {face[0], face[1], face[2]};
        behind[own_axis]--;
        at_face[n] = xfas_copy_at(b, face) / 2 + xfas_copy_at(b, behind) / 2;
    }
    return in_series(at_face[0], at_face[1]) * width_share(geometry, entry);
}

static bool is_beyond_wall(const xfas_geometry *geometry, const int *cell, int axis)
{
    return !(geometry->periodic >> axis & 1) &&
           (cell[axis] < 0 || cell[axis] >= geometry->problem->boundary.grid.cells[axis]);
}

/* The distance at the end of a link from a cell: at its neighbour's centre, or on the wall before that. */
static double distance_at_end(const xfas_geometry *geometry, const int *cell, const int *beside, int axis)
{
    double there = xfas_copy_at(&geometry->distance, beside);
    return is_beyond_wall(geometry, beside, axis) ? (xfas_copy_at(&geometry->distance, cell) + there) / 2 : there;
}

/* Averaging to the corners blunts the middle of a thin wall, which would then leak. So the cells there are solid.
 */
static bool is_core(const xfas_geometry *geometry, const int *cell)
{
    return xfas_copy_at(&geometry->distance, cell) <= 0 &&
           xfas_crease_at(&geometry->distance, geometry->problem->boundary.grid.dimensions, cell, 1).exists;
}

double xfas_geometry_conductivity(const xfas_geometry *geometry, int axis, const int *entry)
{
    const xfas_boundary *boundary = &geometry->problem->boundary;
    const int before[3] = {entry[0] - (axis == 0), entry[1] - (axis == 1), entry[2] - (axis == 2)};
    if (boundary->centring != XFAS_CELLS)
        return between_faces(geometry, axis, entry, before);
    double b = in_series(xfas_copy_at(&geometry->b[axis], entry), xfas_copy_at(&geometry->b[axis], before));
    if (geometry->corners.values)
        return is_core(geometry, entry) || is_core(geometry, before)
                   ? 0
                   : b * xfas_open_face_share(&geometry->corners, boundary->grid.dimensions, axis, entry);
    bool is_open = !geometry->distance.values || (distance_at_end(geometry, entry, before, axis) > 0 &&
                                                  distance_at_end(geometry, before, entry, axis) > 0);
    return is_open ? b : 0;
}

double xfas_geometry_volume(const xfas_geometry *geometry, const int *entry)
{
    if (geometry->corners.values)
        return is_core(geometry, entry)
                   ? 0
                   : xfas_open_cell_share(&geometry->corners, geometry->problem->boundary.grid.dimensions, entry);
    return xfas_copy_at(&geometry->distance, entry) > 0 ? width_share(geometry, entry) : 0;
}

double xfas_geometry_crossing(const xfas_geometry *geometry, const int *cell, int side)
{
    int beside[3] = {cell[0], cell[1], cell[2]};
    beside[side / 2] += side % 2 ? 1 : -1;
    if (distance_at_end(geometry, cell, beside, side / 2) > 0)
        return 0;
    double here = xfas_copy_at(&geometry->distance, cell), there = xfas_copy_at(&geometry->distance, beside);
    return fmax(NEAREST_CROSSING, here / (here - there));
}
