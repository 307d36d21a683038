/* The signed distance of a mesh. Its size is found cell by cell around each triangle. Its sign is put to the vote
 * of the lines of cells along each axis, so that a hole or a flipped facet misleads at most one of them. */
#include "base/sizes.h"
#include "io/meshes/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BAND_CELLS 3

/* Lines pass the centres by these shares of a cell, so that none goes exactly through an edge. */
static const double askew[3] = {1.41421356e-7, 1.73205081e-7, 2.23606798e-7};

typedef struct {
    const xfas_mesh *mesh;
    int dimensions, cells[3];
    double first[3], spacing[3]; /* of the centres */
    double band;
    int64_t strides[3];
    float *distance;
    int8_t *votes;                /* for being inside, less those against */
    int8_t *windings, *crossings; /* that a line gains on its way to each cell; each line has one more entry */
    double met_lines, leaky_lines;
} sampling;

static double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void subtract(const double *a, const double *b, double *difference)
{
    for (int axis = 0; axis < 3; axis++)
        difference[axis] = a[axis] - b[axis];
}

static void cross(const double *a, const double *b, double *product)
{
    for (int axis = 0; axis < 3; axis++)
        product[axis] = a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
}

typedef struct {
    double edges[3][3], inwards[3][3]; /* from each corner to the next, and across that within the plane */
    double normal[3];                  /* of length 1, or 0 for a triangle with no area */
} facet;

static facet facet_of(const xfas_triangle *triangle)
{
    facet made;
    for (int n = 0; n < 3; n++)
        subtract(triangle->corners[(n + 1) % 3], triangle->corners[n], made.edges[n]);
    cross(made.edges[0], made.edges[1], made.normal);
    double length = sqrt(dot(made.normal, made.normal));
    for (int axis = 0; axis < 3; axis++)
        made.normal[axis] = length > 0 ? made.normal[axis] / length : 0;
    for (int n = 0; n < 3; n++)
        cross(made.normal, made.edges[n], made.inwards[n]);
    return made;
}

/* Or `limit`, if that is less. */
static double distance_to(const xfas_triangle *triangle, const facet *shape, const double *point, double limit)
{
    double from_corner[3], squared = limit * limit;
    subtract(point, triangle->corners[0], from_corner);
    double height = fabs(dot(from_corner, shape->normal));
    bool is_above = true;
    for (int n = 0; n < 3 && height < limit; n++) {
        const double *edge = shape->edges[n];
        subtract(point, triangle->corners[n], from_corner);
        is_above &= dot(from_corner, shape->inwards[n]) > 0;
        double along = fmin(1, fmax(0, dot(from_corner, edge) / dot(edge, edge)));
        subtract(from_corner, (double[]){along * edge[0], along * edge[1], along * edge[2]}, from_corner);
        squared = fmin(squared, dot(from_corner, from_corner));
    }
    return is_above ? fmin(height, limit) : sqrt(squared);
}

/* The cells whose centres lie within `reach` of the triangle's bounds. */
static void cells_near(const sampling *job, const xfas_triangle *triangle, double reach, int *first, int *end)
{
    for (int axis = 0; axis < 3; axis++) {
        const double(*corners)[3] = triangle->corners;
        double low = fmin(fmin(corners[0][axis], corners[1][axis]), corners[2][axis]) - reach - job->first[axis];
        double high = fmax(fmax(corners[0][axis], corners[1][axis]), corners[2][axis]) + reach - job->first[axis];
        first[axis] = (int)fmin(job->cells[axis], fmax(0, ceil(low / job->spacing[axis] - 1e-6)));
        end[axis] = (int)fmin(job->cells[axis], fmax(0, floor(high / job->spacing[axis] + 1e-6) + 1));
    }
}

static void measure_around(const sampling *job, const xfas_triangle *triangle)
{
    facet shape = facet_of(triangle);
    int first[3], end[3];
    cells_near(job, triangle, job->band, first, end);
    for (int k = first[2]; k < end[2]; k++)
        for (int j = first[1]; j < end[1]; j++)
            for (int i = first[0]; i < end[0]; i++) {
                float *least = job->distance + i + j * job->strides[1] + k * job->strides[2];
                const double point[] = {job->first[0] + i * job->spacing[0], job->first[1] + j * job->spacing[1],
                                        job->first[2] + k * job->spacing[2]};
                *least = (float)distance_to(triangle, &shape, point, (double)*least);
            }
}

static int64_t line_start(const sampling *job, int axis, int a, int b)
{
    return ((int64_t)b * job->cells[(axis + 1) % 3] + a) * (job->cells[axis] + 1);
}

/* Twice the signed area that each edge spans with the line is the weight of the opposite corner. */
static void cross_line(const sampling *job, const xfas_triangle *triangle, int axis, int a, int b)
{
    int next = (axis + 1) % 3, last = (axis + 2) % 3, positive = 0;
    double at_next = job->first[next] + (a + askew[next]) * job->spacing[next],
           at_last = job->first[last] + (b + askew[last]) * job->spacing[last];
    double total = 0, place = 0;
    for (int n = 0; n < 3; n++) {
        const double *from = triangle->corners[(n + 1) % 3], *to = triangle->corners[(n + 2) % 3];
        double area = (from[next] - at_next) * (to[last] - at_last) - (from[last] - at_last) * (to[next] - at_next);
        positive += (area > 0) - (area < 0);
        total += area;
        place += area * triangle->corners[n][axis];
    }
    if (abs(positive) < 3)
        return;
    double index = ceil((place / total - job->first[axis]) / job->spacing[axis] - askew[axis]);
    int64_t at = line_start(job, axis, a, b) + (int64_t)fmin(job->cells[axis], fmax(0, index));
    job->windings[at] = (int8_t)(job->windings[at] + positive / 3);
    job->crossings[at] ^= 1;
}

/* Counting crossings with their signs unites bodies that overlap. Where a facet is flipped the signs do not add up
 * to 0, and the crossings are only counted. Where even their number is odd, the line has no vote. */
static void vote_along_line(sampling *job, int axis, int a, int b)
{
    const int8_t *windings = job->windings + line_start(job, axis, a, b),
                 *crossings = job->crossings + line_start(job, axis, a, b);
    int winding = 0, count = 0;
    for (int n = 0; n <= job->cells[axis]; n++) {
        winding += windings[n];
        count += crossings[n];
    }
    job->met_lines += count > 0;
    job->leaky_lines += count % 2;
    bool trusts_signs = winding == 0;
    int8_t *vote = job->votes + a * job->strides[(axis + 1) % 3] + b * job->strides[(axis + 2) % 3];
    for (int n = 0, wound = 0, crossed = 0; n < job->cells[axis] && count % 2 == 0;
         n++, vote += job->strides[axis]) {
        wound += windings[n];
        crossed ^= crossings[n];
        *vote = (int8_t)(*vote + ((trusts_signs ? wound != 0 : crossed) ? 1 : -1));
    }
}

static void vote_along(sampling *job, int axis, size_t room)
{
    int next = (axis + 1) % 3, last = (axis + 2) % 3, first[3], end[3];
    memset(job->windings, 0, 2 * room);
    for (const xfas_triangle *triangle = job->mesh->triangles; triangle < job->mesh->triangles + job->mesh->count;
         triangle++) {
        cells_near(job, triangle, 0, first, end);
        for (int b = first[last]; b < end[last]; b++)
            for (int a = first[next]; a < end[next]; a++)
                cross_line(job, triangle, axis, a, b);
    }
    for (int b = 0; b < job->cells[last]; b++)
        for (int a = 0; a < job->cells[next]; a++)
            vote_along_line(job, axis, a, b);
}

static sampling describe(const xfas_mesh *mesh, const xfas_grid *grid)
{
    sampling job = {.mesh = mesh,
                    .dimensions = xfas_grid_dimensions(grid),
                    .band = BAND_CELLS * xfas_grid_widest_spacing(grid)};
    for (int axis = 0; axis < 3; axis++) {
        bool exists = axis < job.dimensions;
        job.cells[axis] = xfas_grid_cells(grid, axis);
        job.first[axis] = exists ? xfas_grid_position(grid, XFAS_CELLS, axis, 0) : 0;
        job.spacing[axis] = xfas_grid_spacing(grid, exists ? axis : 0);
        job.strides[axis] = axis == 0 ? 1 : job.strides[axis - 1] * job.cells[axis - 1];
    }
    return job;
}

xfas_status xfas_mesh_distance(const xfas_mesh *mesh, const xfas_grid *grid, xfas_array *distance,
                               double *leaky_share, xfas_error *error)
{
    sampling job = describe(mesh, grid);
    *distance = (xfas_array){.dimensions = job.dimensions,
                             .shape = {job.cells[0], job.cells[1], job.cells[2]},
                             .kind = 'f',
                             .item_size = sizeof(float)};
    XFAS_TRY(xfas_array_allocate(distance, error));
    for (int axis = 0; axis < 3; axis++)
        distance->strides[axis] = job.strides[axis] * distance->item_size;
    size_t cells = xfas_array_entries(distance), room = 0;
    for (int axis = 0; axis < job.dimensions && axis < 3; axis++)
        room = (size_t)fmax((double)room, (double)cells / job.cells[axis] * (job.cells[axis] + 1));
    job.distance = distance->owned;
    job.votes = calloc(cells + 2 * room + 1, 1);
    XFAS_CHECK_ALLOCATED(job.votes, error);
    job.windings = job.votes + cells;
    job.crossings = job.windings + room;
    for (size_t n = 0; n < cells; n++)
        job.distance[n] = (float)job.band;
    for (size_t n = 0; n < mesh->count; n++)
        measure_around(&job, &mesh->triangles[n]);
    for (int axis = 0; axis < job.dimensions && axis < 3; axis++)
        vote_along(&job, axis, room);
    for (size_t n = 0; n < cells; n++)
        job.distance[n] = job.votes[n] > 0 ? -job.distance[n] : job.distance[n];
    free(job.votes);
    *leaky_share = job.leaky_lines / fmax(1, job.met_lines);
    return XFAS_OK;
}
