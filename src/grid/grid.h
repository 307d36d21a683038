/* Grids and boxes of indices. */
#ifndef XFAS_GRID_GRID_H
#define XFAS_GRID_GRID_H

#include "device/device.h"
#include "grid/layout.h"

/* How a team shares a grid out; see grid/division.h. */
typedef struct {
    int parts[3];
    int finest_cells[3], grain[3], halvings[3];
    bool is_gathered; /* every rank holds it all, and computes its part from the finer level */
} xfas_division;

struct xfas_grid {
    xfas_device *device;      /* retained by public handles only, not by copies */
    xfas_precision precision; /* that of the device, but under a correction in single precision */
    int dimensions;
    int cells[3];
    double size[3], origin[3];
    xfas_division division;
};

#define XFAS_FOR_ROWS(box, j, k)                                                                                   \
    for (int k = (box).first[2]; (k) < (box).end[2]; (k)++)                                                        \
        for (int j = (box).first[1]; (j) < (box).end[1]; (j)++)

/* Each index of a box, with x fastest. */
#define XFAS_FOR_PLACES(box, place)                                                                                \
    for (int place[3] = {0, 0, (box).first[2]}; (place)[2] < (box).end[2]; (place)[2]++)                           \
        for ((place)[1] = (box).first[1]; (place)[1] < (box).end[1]; (place)[1]++)                                 \
            for ((place)[0] = (box).first[0]; (place)[0] < (box).end[0]; (place)[0]++)

/* All entries of a field with this centring. */
xfas_box xfas_grid_box(const xfas_grid *grid, xfas_centring centring);
/* A user's block of those entries, once it is checked. */
xfas_status xfas_grid_block(const xfas_grid *grid, xfas_centring centring, const int *first, const int *count,
                            xfas_box *box);
double xfas_grid_cell_volume(const xfas_grid *grid);

static inline int xfas_box_length(xfas_box box, int axis)
{
    return box.end[axis] - box.first[axis];
}

static inline int64_t xfas_box_count(xfas_box box)
{
    return (int64_t)xfas_box_length(box, 0) * xfas_box_length(box, 1) * xfas_box_length(box, 2);
}

static inline bool xfas_box_holds(xfas_box box, const int *index)
{
    bool holds = true;
    for (int axis = 0; axis < 3; axis++)
        holds &= index[axis] >= box.first[axis] && index[axis] < box.end[axis];
    return holds;
}

xfas_box xfas_box_grown(xfas_box box, int dimensions, int layers);
/* Its outermost layer on one side. */
xfas_box xfas_box_layer(xfas_box box, int side);
/* The blocks of two entries along each axis that it reaches into. */
xfas_box xfas_box_halved(xfas_box box);

/* The entries in both. A box without any has a length of 0. */
xfas_box xfas_box_overlap(xfas_box a, xfas_box b);

/* The longest run of an array over `box`, from entry `done` on, that is a box and has at most `room` entries. */
xfas_box xfas_box_piece(xfas_box box, int64_t done, int64_t room);

/* The position of an entry in an array over `box` that has x fastest. */
static inline int64_t xfas_box_index(xfas_box box, int i, int j, int k)
{
    return i - box.first[0] +
           xfas_box_length(box, 0) * (j - box.first[1] + (int64_t)xfas_box_length(box, 1) * (k - box.first[2]));
}

static inline double xfas_grid_cell_count(const xfas_grid *grid)
{
    return (double)xfas_box_count(xfas_grid_box(grid, XFAS_CELLS));
}

#endif
