/* The picture is divided into squares. A line starts in each that no line has come near, and goes both ways until
 * it meets a square of another line, or closes. */
#include "io/pictures/streamlines.h"

#include "base/sizes.h"

#include <stdlib.h>

/* In pixels, which is also the length of a step. */
enum {
    SQUARE = 6,
    SHORTEST_LINE = 30,
    LONGEST_HALF = 3000,
    ARROW = 7
};

typedef struct {
    double x, y; /* from the bottom left of the picture, with y up */
} point;

typedef struct {
    const xfas_slices *velocity;
    cairo_rectangle_t place;
    int columns, rows;
    int *owners; /* of the squares: the number of a line, or 0 */
    point points[2 * LONGEST_HALF + 1];
} tracing;

static double component_at(const tracing *job, int c, point at)
{
    const xfas_slice *slice = job->velocity[c].slices;
    double x = fmin(fmax(at.x / job->place.width * slice->columns - 0.5, 0), slice->columns - 1);
    double y = fmin(fmax(at.y / job->place.height * slice->rows - 0.5, 0), slice->rows - 1);
    int i = (int)x, j = (int)y, right = i + 1 < slice->columns, up = j + 1 < slice->rows ? slice->columns : 0;
    const double *corner = job->velocity[c].values + i + (ptrdiff_t)j * slice->columns;
    double below = corner[0] + (x - i) * (corner[right] - corner[0]),
           above = corner[up] + (x - i) * (corner[up + right] - corner[up]);
    return below + (y - j) * (above - below);
}

/* Of length 1 in the picture; NaN at rest or beside a solid. */
static point direction_at(const tracing *job, point at)
{
    const xfas_grid *grid = job->velocity->grid;
    double x = component_at(job, 0, at) * job->place.width / xfas_grid_size(grid, 0);
    double y = component_at(job, 1, at) * job->place.height / xfas_grid_size(grid, 1), length = hypot(x, y);
    return (point){x / length, y / length};
}

/* NULL outside the picture. */
static int *owner_at(const tracing *job, point at)
{
    bool is_inside = at.x >= 0 && at.x < job->place.width && at.y >= 0 && at.y < job->place.height;
    return is_inside ? job->owners + (int)(at.x / SQUARE) + (ptrdiff_t)job->columns * (int)(at.y / SQUARE) : NULL;
}

/* Takes midpoint steps from the middle of `points`, in the direction `sign`, and counts them. */
static int follow(tracing *job, int line, int sign)
{
    point *at = job->points + LONGEST_HALF, start = *at;
    int steps = 0, own_steps = 0;
    for (const int *last = owner_at(job, start); steps < LONGEST_HALF; steps++, at += sign) {
        point first = direction_at(job, *at), middle = {at->x + sign * first.x / 2, at->y + sign * first.y / 2};
        if (!owner_at(job, middle))
            break;
        point second = direction_at(job, middle), next = {at->x + sign * second.x, at->y + sign * second.y};
        int *owner = owner_at(job, next);
        if (!owner || (*owner != 0 && *owner != line) || first.x * second.x + first.y * second.y < 0.5)
            break;
        own_steps = *owner == 0 ? 0 : own_steps + 1;
        if (own_steps > 2 * SQUARE ||
            (owner != last && steps > 2 * SQUARE && hypot(next.x - start.x, next.y - start.y) < 1))
            break;
        *owner = line;
        last = owner;
        at[sign] = next;
    }
    return steps;
}

static bool is_crowded(const tracing *job, int column, int row)
{
    for (int j = xfas_max(0, row - 2); j <= xfas_min(job->rows - 1, row + 2); j++)
        for (int i = xfas_max(0, column - 2); i <= xfas_min(job->columns - 1, column + 2); i++)
            if (job->owners[i + j * job->columns] != 0)
                return true;
    return false;
}

static void draw_line(cairo_t *canvas, const point *points, int count)
{
    for (int n = 0; n < count; n++)
        cairo_line_to(canvas, points[n].x, points[n].y);
    cairo_stroke(canvas);
    const point *tip = points + count / 2;
    double x = ARROW * (tip[1].x - tip->x), y = ARROW * (tip[1].y - tip->y);
    cairo_move_to(canvas, tip->x + x / 2, tip->y + y / 2);
    cairo_rel_line_to(canvas, -x - 0.4 * y, -y + 0.4 * x);
    cairo_rel_line_to(canvas, 0.8 * y, -0.8 * x);
    cairo_fill(canvas);
}

static void trace_from(cairo_t *canvas, tracing *job, int square)
{
    int column = square % job->columns, row = square / job->columns;
    point *start = job->points + LONGEST_HALF;
    *start = (point){(column + 0.5) * SQUARE, (row + 0.5) * SQUARE};
    if (!owner_at(job, *start) || is_crowded(job, column, row))
        return;
    int ahead = follow(job, square + 1, 1), behind = follow(job, square + 1, -1);
    if (ahead + behind >= SHORTEST_LINE)
        draw_line(canvas, start - behind, ahead + behind + 1);
    for (int n = -behind; n <= ahead && ahead + behind < SHORTEST_LINE; n++)
        *owner_at(job, start[n]) = 0;
}

xfas_status xfas_streamlines_draw(cairo_t *canvas, const xfas_slices *velocity, cairo_rectangle_t place,
                                  xfas_error *error)
{
    tracing job = {.velocity = velocity,
                   .place = place,
                   .columns = (int)place.width / SQUARE + 1,
                   .rows = (int)place.height / SQUARE + 1};
    int squares = job.columns * job.rows;
    job.owners = calloc((size_t)squares, sizeof *job.owners);
    XFAS_CHECK_ALLOCATED(job.owners, error);
    cairo_save(canvas);
    cairo_translate(canvas, place.x, place.y + place.height);
    cairo_scale(canvas, 1, -1);
    cairo_set_source_rgba(canvas, 1, 1, 1, 0.7);
    cairo_set_line_width(canvas, 0.9);
    for (int64_t n = 0; n < squares;
         n++) /* a stride that is prime, and longer than any count, scatters the starts */
        trace_from(canvas, &job, (int)((squares / 2 + n * 1000003) % squares));
    cairo_restore(canvas);
    free(job.owners);
    return XFAS_OK;
}
