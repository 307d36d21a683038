/* A surface of triangles, and its signed distance on a grid. */
#ifndef XFAS_IO_MESHES_MESH_H
#define XFAS_IO_MESHES_MESH_H

#include "io/arrays/array.h"

typedef struct {
    double corners[3][3];
} xfas_triangle;

typedef struct {
    xfas_triangle *triangles; /* the owner frees them, even after a failure */
    size_t count;
} xfas_mesh;

/* stl.c: binary or text. The normals that the file states are ignored. */
xfas_status xfas_stl_parse(const unsigned char *bytes, size_t size, xfas_mesh *mesh, xfas_error *error);

/* mesh.c */
/* In this order: scales about the origin, turns about x, then y, then z, and shifts. */
typedef struct {
    double scale[3], degrees[3], shift[3];
} xfas_placement;

void xfas_mesh_place(xfas_mesh *mesh, xfas_placement placement);
void xfas_mesh_bounds(const xfas_mesh *mesh, double *low, double *high);

/* distance.c: at the centres of all cells, which in 2D lie at z = 0. It is negative inside, and levels off a few
 * cells from the surface. `leaky_share` is that of the lines of cells which meet the surface but leave through a
 * hole. */
xfas_status xfas_mesh_distance(const xfas_mesh *mesh, const xfas_grid *grid, xfas_array *distance,
                               double *leaky_share, xfas_error *error);

#endif
