#include "io/meshes/mesh.h"

#include <math.h>

static void place_point(const xfas_placement *placement, const double *cosines, const double *sines, double *point)
{
    for (int axis = 0; axis < 3; axis++)
        point[axis] *= placement->scale[axis];
    for (int axis = 0; axis < 3; axis++) {
        double a = point[(axis + 1) % 3], b = point[(axis + 2) % 3];
        point[(axis + 1) % 3] = cosines[axis] * a - sines[axis] * b;
        point[(axis + 2) % 3] = sines[axis] * a + cosines[axis] * b;
    }
    for (int axis = 0; axis < 3; axis++)
        point[axis] += placement->shift[axis];
}

void xfas_mesh_place(xfas_mesh *mesh, xfas_placement placement)
{
    double cosines[3], sines[3];
    for (int axis = 0; axis < 3; axis++) {
        cosines[axis] = cos(placement.degrees[axis] * M_PI / 180);
        sines[axis] = sin(placement.degrees[axis] * M_PI / 180);
    }
    for (size_t n = 0; n < 3 * mesh->count; n++)
        place_point(&placement, cosines, sines, mesh->triangles[n / 3].corners[n % 3]);
}

void xfas_mesh_bounds(const xfas_mesh *mesh, double *low, double *high)
{
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = HUGE_VAL;
        high[axis] = -HUGE_VAL;
        for (size_t n = 0; n < 3 * mesh->count; n++) {
            low[axis] = fmin(low[axis], mesh->triangles[n / 3].corners[n % 3][axis]);
            high[axis] = fmax(high[axis], mesh->triangles[n / 3].corners[n % 3][axis]);
        }
    }
}
