#include "grid/division.h"

#include "base/sizes.h"

#include <math.h>

enum {
    LEAST_PART = 4,          /* cells: the reach of the widest transfer */
    GATHERED_CELLS = 1 << 15 /* a level this small costs less to repeat on every rank than to exchange */
};

static int cut_at(const xfas_grid *grid, int axis, int place)
{
    const xfas_division *division = &grid->division;
    if (place == 0 || place >= division->parts[axis])
        return place ? grid->cells[axis] : 0;
    int grain = division->grain[axis];
    double even_share = (double)division->finest_cells[axis] * place / division->parts[axis];
    return grain * (int)lround(even_share / grain) >> division->halvings[axis];
}

static int most_parts(const xfas_grid *grid, int axis)
{
    return xfas_max(1, grid->cells[axis] / LEAST_PART);
}

/* Rows of ghosts per rank. A cut along y counts double in 3D: it adds a round of messages, and rules out waves. */
static double cost_of_parts(const xfas_grid *grid, int along_y, int along_z)
{
    if (along_y > most_parts(grid, 1) || along_z > most_parts(grid, 2))
        return HUGE_VAL;
    double rows =
        (along_z > 1) * (double)grid->cells[1] / along_y + (along_y > 1) * (double)grid->cells[2] / along_z;
    return along_y > 1 ? 2 * rows : rows;
}

/* The parts along y, or 0 if there is no way. */
static int choose_parts(const xfas_grid *grid, int ranks)
{
    int best = 0;
    double least = HUGE_VAL;
    for (int along_y = 1; along_y <= ranks; along_y++)
        if (ranks % along_y == 0 && cost_of_parts(grid, along_y, ranks / along_y) < least) {
            least = cost_of_parts(grid, along_y, ranks / along_y);
            best = along_y;
        }
    return best;
}

/* Cuts at multiples of a large grain nest further down, which leaves less to repeat, but they are less even. */
static void choose_grain(xfas_grid *grid, int axis, int ranks)
{
    xfas_division *division = &grid->division;
    int parts = division->parts[axis], best = 2;
    double least = HUGE_VAL;
    for (int grain = 2; 2 * grain <= grid->cells[axis] / parts; grain *= 2) {
        division->grain[axis] = grain;
        int longest = 0;
        for (int place = 0; place < parts; place++)
            longest = xfas_max(longest, cut_at(grid, axis, place + 1) - cut_at(grid, axis, place));
        double work = (double)longest * parts / grid->cells[axis] / ranks + pow(grain, -grid->dimensions);
        best = work < least ? grain : best;
        least = fmin(least, work);
    }
    division->grain[axis] = best;
}

xfas_status xfas_grid_divide(xfas_grid *grid)
{
    int ranks = xfas_team_size(grid->device->team), along_y = choose_parts(grid, ranks), usable = ranks;
    while (!choose_parts(grid, usable))
        usable--;
    XFAS_CHECK_INPUT(along_y > 0, &grid->device->error,
                     "%d ranks cannot share a grid of %s cells: it is cut along %s into parts of %d cells or more. "
                     "Use %d, or a finer grid",
                     ranks, xfas_label_shape(grid->dimensions, grid->cells).text,
                     grid->dimensions == 3 ? "y and z" : "y", LEAST_PART, usable);
    grid->division = (xfas_division){.parts = {1, along_y, ranks / along_y}};
    for (int axis = 1; axis < 3; axis++) {
        grid->division.finest_cells[axis] = grid->cells[axis];
        choose_grain(grid, axis, ranks);
    }
    return XFAS_OK;
}

void xfas_grid_divide_under(const xfas_grid *fine, int halved, xfas_grid *coarse)
{
    xfas_division *division = &coarse->division;
    *division = xfas_grid_is_split(fine) ? fine->division : (xfas_division){.parts = {1, 1, 1}};
    if (!xfas_grid_is_split(fine))
        return;
    division->is_gathered = xfas_grid_cell_count(coarse) <= GATHERED_CELLS;
    for (int axis = 1; axis < 3; axis++) {
        division->halvings[axis] += halved >> axis & 1;
        for (int place = 0; place < division->parts[axis] && division->parts[axis] > 1; place++) {
            int first = cut_at(coarse, axis, place);
            division->is_gathered |= first % 2 || cut_at(coarse, axis, place + 1) - first < LEAST_PART;
        }
    }
}

static int stride_of(const xfas_grid *grid, int axis)
{
    return axis == 1 ? 1 : grid->division.parts[1];
}

static int place_of(const xfas_grid *grid, int axis, int rank)
{
    return rank / stride_of(grid, axis) % grid->division.parts[axis];
}

xfas_box xfas_grid_part(const xfas_grid *grid, int rank, xfas_box box)
{
    xfas_box part = box;
    for (int axis = 1; axis < 3; axis++) {
        int place = place_of(grid, axis, rank);
        if (place > 0)
            part.first[axis] = cut_at(grid, axis, place);
        if (place + 1 < grid->division.parts[axis])
            part.end[axis] = cut_at(grid, axis, place + 1);
    }
    return xfas_box_overlap(box, part);
}

xfas_box xfas_grid_own(const xfas_grid *grid, xfas_box box)
{
    return xfas_grid_is_split(grid) ? xfas_grid_part(grid, grid->device->team->rank, box) : box;
}

xfas_box xfas_grid_own_cells(const xfas_grid *grid)
{
    return xfas_grid_own(grid, xfas_grid_box(grid, XFAS_CELLS));
}

xfas_box xfas_grid_stored(const xfas_grid *grid)
{
    return xfas_box_grown(xfas_grid_own_cells(grid), grid->dimensions, XFAS_GHOSTS);
}

int xfas_grid_neighbour(const xfas_grid *grid, int axis, int high, bool periodic)
{
    int parts = grid->division.parts[axis];
    if (!xfas_grid_is_split(grid) || parts == 1)
        return -1;
    int rank = grid->device->team->rank, place = place_of(grid, axis, rank), next = place + 2 * high - 1;
    return periodic || (next >= 0 && next < parts) ? rank + ((next + parts) % parts - place) * stride_of(grid, axis)
                                                   : -1;
}
