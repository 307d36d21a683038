#include "models/flow/openings.h"

/* A face within this share of a cell from the surface is on it. Its code could not hold its drag. */
#define MARGIN 1e-4

/* A shape need not be a true distance, so its slope is measured where it changes sign. */
static xfas_status find_step(xfas_openings *openings)
{
    const xfas_grid *grid = &openings->flow->model.grid;
    xfas_box cells = xfas_grid_own_cells(grid);
    double sums[2] = {0, 0};
    XFAS_FOR_PLACES (cells, cell)
        for (int axis = 0; axis < grid->dimensions; axis++) {
            double here = xfas_copy_at(&openings->distance, cell);
            double before = xfas_copy_at(
                &openings->distance, (int[]){cell[0] - (axis == 0), cell[1] - (axis == 1), cell[2] - (axis == 2)});
            sums[0] += (here > 0) != (before > 0) ? fabs(here - before) : 0;
            sums[1] += (here > 0) != (before > 0);
        }
    XFAS_TRY(xfas_ranks_sum(grid->device, sums, XFAS_LENGTH(sums)));
    openings->step = sums[1] > 0 ? exp2(round(8 * log2(sums[0] / sums[1])) / 8) : 1; /* the same on any ranks */
    return XFAS_OK;
}

xfas_status xfas_openings_take(const xfas_flow *flow, xfas_openings *openings)
{
    const xfas_solid *solid = &flow->obstacle.solid;
    *openings = (xfas_openings){.flow = flow,
                                .periodic = xfas_boundary_periodic_axes(&flow->boundaries[XFAS_PRESSURE]),
                                .distance.constant = 1,
                                .step = 1};
    if (solid->kind == XFAS_NO_SOLID)
        return XFAS_OK;
    XFAS_TRY(xfas_copy_prepare(&solid->field, openings->periodic));
    XFAS_TRY(xfas_solid_take_distance(solid, xfas_grid_own_cells(&solid->grid), openings->periodic,
                                      &openings->distance));
    return find_step(openings);
}

/* For a mask this is 0 on its surface, and -1 within. */
static double distance_at(const xfas_openings *openings, int c, const int *face)
{
    const int before[3] = {face[0] - (c == 0), face[1] - (c == 1), face[2] - (c == 2)};
    return (xfas_copy_at(&openings->distance, face) + xfas_copy_at(&openings->distance, before)) / 2;
}

static bool is_outside(const xfas_openings *openings, int c, const int *face)
{
    return distance_at(openings, c, face) > MARGIN * openings->step;
}

static bool is_dead_end(const xfas_openings *openings, const int *cell)
{
    int ways = 0;
    for (int side = 0; side < 2 * xfas_flow_dimensions(openings->flow) && side < 6; side++) {
        int face[3] = {cell[0], cell[1], cell[2]};
        face[side / 2] += side % 2;
        ways += is_outside(openings, side / 2, face);
    }
    return ways < 2;
}

/* No flow can change what a cell with one open face holds, so such cells would pin an interface. */
bool xfas_face_is_open(const xfas_openings *openings, int c, const int *face)
{
    const int before[3] = {face[0] - (c == 0), face[1] - (c == 1), face[2] - (c == 2)};
    return is_outside(openings, c, face) &&
           !(openings->flow->light_share && (is_dead_end(openings, face) || is_dead_end(openings, before)));
}

/* How much the surface adds to the link on one side, in units of a plain link. */
static double extra_link(const xfas_openings *openings, int c, const int *face, int side)
{
    const xfas_flow *flow = openings->flow;
    int axis = side / 2, beside[3] = {face[0], face[1], face[2]};
    beside[axis] += side % 2 ? 1 : -1;
    bool is_beyond = !(openings->periodic >> axis & 1) &&
                     (beside[axis] < 0 || beside[axis] >= flow->model.grid.cells[axis] + (axis == c));
    if (is_beyond && axis == c)
        beside[axis] = 2 * face[axis] - beside[axis]; /* an outflow mirrors the inside */
    double here = distance_at(openings, c, face), there = distance_at(openings, c, beside);
    double cut_link = there < 0 ? (here - there) / here : 1;
    if (!is_beyond || axis == c)
        return cut_link - 1;
    bool is_fixed = flow->boundaries[c].sides[side].robin.b == 0; /* its link is 2, as it is half a cell away */
    return cut_link > 2 ? cut_link - 2 * is_fixed : 0;
}

uint16_t xfas_face_code(const xfas_openings *openings, int c, const int *face)
{
    const xfas_grid *grid = &openings->flow->model.grid;
    if (!xfas_face_is_open(openings, c, face))
        return 0;
    double drag = 0;
    for (int side = 0; side < 6 && side < 2 * grid->dimensions; side++) {
        double extra = extra_link(openings, c, face, side);
        drag += extra > 0 ? extra * pow(xfas_least_spacing(grid) / xfas_grid_spacing(grid, side / 2), 2) : 0;
    }
    return drag == 0 ? XFAS_FREE_FACE : (uint16_t)fmax(1, round(XFAS_FREE_FACE / (1 + drag)));
}

int xfas_face_factor(const xfas_openings *openings, int c, const int *face)
{
    const xfas_flow *flow = openings->flow;
    int cells = flow->model.grid.cells[c];
    if (!xfas_face_is_open(openings, c, face))
        return 0;
    if (openings->periodic >> c & 1)
        return cells > 1;
    if (face[c] > 0 && face[c] < cells)
        return 1;
    return flow->kinds[2 * c + (face[c] > 0)] == XFAS_FLOW_OUTFLOW ? 2 : 0;
}
