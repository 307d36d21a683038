#include "grid/cut_cells.h"

/* A corner this near the surface, as a share of a cell, is put on it. That keeps slivers above round-off. */
#define NEAR_SURFACE 1e-5

xfas_status xfas_corners_from(const xfas_grid *grid, const xfas_copy *centres, xfas_copy *corners)
{
    xfas_box box = centres->box;
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++)
        box.first[axis]++;
    *corners = (xfas_copy){.box = box, .values = xfas_host_allocate((size_t)xfas_box_count(box) * sizeof(double))};
    XFAS_CHECK_ALLOCATED(corners->values, &grid->device->error);
    double *value = corners->values;
    XFAS_FOR_PLACES (box, corner) {
        double mean = 0, size = 0;
        for (int n = 0, count = 1 << grid->dimensions; n < count; n++) {
            double distance =
                xfas_copy_at(centres, (int[]){corner[0] - (n & 1), corner[1] - (n >> 1 & 1), corner[2] - (n >> 2)});
            mean += distance / count;
            size += fabs(distance) / count;
        }
        *value++ = fabs(mean) > NEAR_SURFACE * size ? mean : 0;
    }
    return XFAS_OK;
}

/* The share of a segment, a triangle or a tetrahedron where a linear function with these `count` values is
 * positive.
 */
static double positive_share(const double *values, int count)
{
    double above[4], below[4];
    int above_count = 0, below_count = 0;
    for (int n = 0; n < count; n++)
        *(values[n] > 0 ? &above[above_count++] : &below[below_count++]) = values[n];
    if (above_count == 0 || below_count == 0)
        return below_count == 0;
    if (above_count == 2 && below_count == 2) { /* a wedge, in units of the greater value */
        double unit = fmax(above[0], above[1]);
        double a = above[0] / unit, b = above[1] / unit, c = below[0] / unit, d = below[1] / unit;
        return (a * a * b * b - a * b * (a + b) * (c + d) + (a * a + a * b + b * b) * c * d) /
               ((a - c) * (a - d) * (b - c) * (b - d));
    }
    /* The surface cuts off one vertex, with a small simplex like the whole. */
    const double *lone = above_count == 1 ? above : below, *others = above_count == 1 ? below : above;
    double share = 1;
    for (int n = 0; n < count - 1; n++)
        share *= *lone / (*lone - others[n]);
    return above_count == 1 ? share : 1 - share;
}

/* The same for a face or a cell, which spans `axes` (one bit each) from a corner. It is a fan of the simplices of
 * its sides, to each of which its centre is added. `centres` has those of the `count` parts that it belongs to
 * itself. */
static double fan_share(const xfas_copy *corners, const int *corner, int axes, double *centres, int count)
{
    double mean = 0, least = HUGE_VAL, greatest = -HUGE_VAL;
    int spanned = __builtin_popcount((unsigned)axes);
    for (int n = 0; n < 8; n++) {
        if (n & ~axes)
            continue;
        double value =
            xfas_copy_at(corners, (int[]){corner[0] + (n & 1), corner[1] + (n >> 1 & 1), corner[2] + (n >> 2)});
        mean += value / (1 << spanned);
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
    }
    if (count == 0 && (least > 0 || greatest <= 0))
        return least > 0;
    centres[count] = mean;
    if (spanned == 0)
        return positive_share(centres, count + 1);
    double share = 0;
    for (int side = 0; side < 6; side++) {
        int moved[3] = {corner[0], corner[1], corner[2]};
        moved[side / 2] += side % 2;
        if (axes >> side / 2 & 1)
            share += fan_share(corners, moved, axes & ~(1 << side / 2), centres, count + 1) / (2 * spanned);
    }
    return share;
}

double xfas_open_face_share(const xfas_copy *corners, int dimensions, int axis, const int *cell)
{
    return fan_share(corners, cell, ((1 << dimensions) - 1) & ~(1 << axis), (double[4]){0}, 0);
}

double xfas_open_cell_share(const xfas_copy *corners, int dimensions, const int *cell)
{
    return fan_share(corners, cell, (1 << dimensions) - 1, (double[4]){0}, 0);
}

xfas_crease xfas_crease_at(const xfas_copy *centres, int dimensions, const int *cell, double sign)
{
    double own = sign * xfas_copy_at(centres, cell), bend = 0;
    xfas_crease crease = {0};
    for (int axis = 0; axis < dimensions; axis++) {
        double rises[2];
        for (int high = 0; high < 2; high++) {
            int beside[3] = {cell[0], cell[1], cell[2]};
            beside[axis] += high ? 1 : -1;
            rises[high] = sign * xfas_copy_at(centres, beside) - own;
            crease.step = fmax(crease.step, fabs(rises[high]));
        }
        if (rises[0] + rises[1] > bend) {
            bend = rises[0] + rises[1];
            crease.middle = own - fabs(rises[1] - rises[0]) / 2;
        }
    }
    crease.exists = bend > 0.9 * crease.step;
    return crease;
}
