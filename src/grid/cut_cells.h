/* The shares of faces and cells that lie outside a solid, from its signed distance at cell centres.
 *
 * The distance is averaged to the corners, and taken as linear on simplices that meet at the centres of faces and
 * cells. A face is thus open exactly if one of its corners is, and so is a cell. */
#ifndef XFAS_GRID_CUT_CELLS_H
#define XFAS_GRID_CUT_CELLS_H

#include "grid/copy.h"

/* The distance at the corners that have all their cells in `centres`. Corner (i, j, k) is the lowest of that cell.
 */
xfas_status xfas_corners_from(const xfas_grid *grid, const xfas_copy *centres, xfas_copy *corners);

/* Of the face across `axis` at the low side of a cell. */
double xfas_open_face_share(const xfas_copy *corners, int dimensions, int axis, const int *cell);
double xfas_open_cell_share(const xfas_copy *corners, int dimensions, const int *cell);

/* A distance has a crease in the middle of a wall, where it is least, and with `sign` -1 in the middle of a gap. */
typedef struct {
    bool exists;   /* within this cell */
    double middle; /* the distance there, times the sign */
    double step;   /* its greatest change to a neighbour */
} xfas_crease;

xfas_crease xfas_crease_at(const xfas_copy *centres, int dimensions, const int *cell, double sign);

#endif
