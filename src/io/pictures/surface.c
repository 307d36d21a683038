#include "io/pictures/surface.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PIXELS = 600, /* along the longer side of the box's outline */
    MARGIN = 24,
    KEPT_PLANES = 4 /* two around a crossing, and one more on each side for the normal */
};

enum {
    SHAPE,
    SOLID, /* negative inside */
    COLOUR,
    LAYERS
};

#define AZIMUTH 0.35
#define ELEVATION 0.25

typedef struct {
    const xfas_surface *surface;
    int cells[3];
    double spacing[3];
    double right[3], up[3], ahead[3]; /* unit vectors */
    double scale;                     /* pixels per length */
    int width, height;
    double *planes[LAYERS]; /* the latest xz planes of each */
    double *read;
    uint32_t *pixels; /* 0 until a ray has met a surface */
    cairo_t *canvas;
} scene;

static void aim(scene *view)
{
    double ca = cos(AZIMUTH), sa = sin(AZIMUTH), ce = cos(ELEVATION), se = sin(ELEVATION), outline[2] = {0, 0};
    const double right[3] = {ca, sa, 0}, up[3] = {-sa * se, ca * se, ce}, ahead[3] = {-sa * ce, ca * ce, -se};
    const xfas_grid *grid = xfas_view_grid(&view->surface->shape);
    for (int axis = 0; axis < 3; axis++) {
        view->cells[axis] = xfas_grid_cells(grid, axis);
        view->spacing[axis] = xfas_grid_spacing(grid, axis);
        view->right[axis] = right[axis];
        view->up[axis] = up[axis];
        view->ahead[axis] = ahead[axis];
        outline[0] += fabs(right[axis]) * xfas_grid_size(grid, axis);
        outline[1] += fabs(up[axis]) * xfas_grid_size(grid, axis);
    }
    view->scale = PIXELS / fmax(outline[0], outline[1]);
    view->width = xfas_max(160, (int)(view->scale * outline[0]) + 1);
    view->height = xfas_max(160, (int)(view->scale * outline[1]) + 1);
}

static double *plane_of(const scene *view, int field, int j)
{
    return view->planes[field] + (size_t)(j % KEPT_PLANES) * (size_t)view->cells[0] * (size_t)view->cells[2];
}

/* Positions are in cells, with cell centres at whole numbers. */
static double in_plane(const scene *view, const double *plane, double x, double z)
{
    int nx = view->cells[0], nz = view->cells[2];
    x = x < 0 ? 0 : x > nx - 1 ? nx - 1 : x;
    z = z < 0 ? 0 : z > nz - 1 ? nz - 1 : z;
    int i = (int)x, k = (int)z, next = i + 1 < nx;
    const double *low = plane + i + (ptrdiff_t)k * nx, *high = k + 1 < nz ? low + nx : low;
    double below = low[0] + (x - i) * (low[next] - low[0]), above = high[0] + (x - i) * (high[next] - high[0]);
    return below + (z - k) * (above - below);
}

static double sample(const scene *view, int field, const double *at)
{
    double y = fmin(fmax(at[1], 0), view->cells[1] - 1);
    int j = (int)y;
    double near = in_plane(view, plane_of(view, field, j), at[0], at[2]);
    return y == j ? near : near + (y - j) * (in_plane(view, plane_of(view, field, j + 1), at[0], at[2]) - near);
}

/* A lamp above the viewer's left shoulder lights whichever side is seen. */
static xfas_rgb shade(const scene *view, int layer, const double *at)
{
    double length = 0, facing = 0, lit = 0;
    for (int axis = 0; axis < 3; axis++) {
        double low[3] = {at[0], at[1], at[2]}, high[3] = {at[0], at[1], at[2]};
        low[axis]--;
        high[axis]++;
        double slope = (sample(view, layer, high) - sample(view, layer, low)) / view->spacing[axis];
        length = hypot(length, slope);
        facing -= slope * view->ahead[axis];
        lit += slope * (0.48 * view->up[axis] - 0.36 * view->right[axis] - 0.8 * view->ahead[axis]);
    }
    double cosine = length > 0 ? fmax(0, (facing < 0 ? -lit : lit) / length) : 1;
    double light = 0.35 + 0.65 * cosine, gloss = 0.25 * pow(cosine, 60);
    const xfas_surface *surface = view->surface;
    xfas_rgb base = layer == SOLID               ? (xfas_rgb){200, 200, 200}
                    : surface->colour.components ? xfas_scale_colour(surface->style.scale, sample(view, COLOUR, at))
                                                 : (xfas_rgb){120, 180, 235};
    return (xfas_rgb){(unsigned char)fmin(255, light * base.red + 255 * gloss),
                      (unsigned char)fmin(255, light * base.green + 255 * gloss),
                      (unsigned char)fmin(255, light * base.blue + 255 * gloss)};
}

/* Paints the pixels whose rays first cross a layer's 0 between planes j - 1 and j. */
static void trace_slab(scene *view, int layer, int j)
{
    const double *front = plane_of(view, layer, j - 1), *back = plane_of(view, layer, j);
    double start[3], across[3], down[3], step[3];
    for (int a = 0; a < 3; a++) { /* each slides along the ray into the plane */
        double slide = view->ahead[a] / view->ahead[1];
        step[a] = slide * view->spacing[1] / view->spacing[a];
        across[a] = (view->right[a] - slide * view->right[1]) / view->scale / view->spacing[a];
        down[a] = (slide * view->up[1] - view->up[a]) / view->scale / view->spacing[a];
        start[a] = (view->cells[a] - 1) / 2.0 + (j - 1 - (view->cells[1] - 1) / 2.0) * step[a] -
                   across[a] * view->width / 2 - down[a] * view->height / 2;
    }
    uint32_t *pixel = view->pixels;
    for (int row = 0; row < view->height; row++)
        for (int column = 0; column < view->width; column++, pixel++) {
            double x = start[0] + column * across[0] + row * down[0],
                   z = start[2] + column * across[2] + row * down[2];
            if (*pixel || x < -0.5 || x > view->cells[0] - 0.5 || z < -0.5 || z > view->cells[2] - 0.5)
                continue;
            double before = in_plane(view, front, x, z), after = in_plane(view, back, x + step[0], z + step[2]);
            double share = before / (before - after);
            if ((before < 0) != (after < 0) && isfinite(share))
                *pixel = xfas_pixel_of(
                    shade(view, layer, (double[]){x + share * step[0], j - 1 + share, z + share * step[2]}));
        }
}

static void draw_box(scene *view)
{
    cairo_save(view->canvas);
    xfas_canvas_colour(view->canvas, (xfas_rgb){170, 170, 170});
    for (int edge = 0; edge < 12; edge++) {
        double x = MARGIN + view->width / 2.0, y = XFAS_TOP_MARGIN + view->height / 2.0, lengths[3];
        for (int n = 0; n < 3; n++) {
            int axis = (edge / 4 + n) % 3;
            lengths[n] = view->scale * view->cells[axis] * view->spacing[axis];
            double offset = lengths[n] * (n > 0 && edge >> (n - 1) & 1 ? 0.5 : -0.5);
            x += offset * view->right[axis];
            y -= offset * view->up[axis];
        }
        xfas_canvas_line(view->canvas, x, y, lengths[0] * view->right[edge / 4], -lengths[0] * view->up[edge / 4]);
        if (edge % 4 == 0) /* the three that leave the origin */
            xfas_canvas_text(view->canvas, x + lengths[0] * view->right[edge / 4] / 2 - 10,
                             y - lengths[0] * view->up[edge / 4] / 2 + 8, 0.5, (char[]){"xyz"[edge / 4], 0});
    }
    cairo_restore(view->canvas);
}

static bool straddles(const scene *view, int layer, int j)
{
    const double *front = plane_of(view, layer, j - 1), *back = plane_of(view, layer, j);
    for (int64_t n = 0; n < (int64_t)view->cells[0] * view->cells[2]; n++)
        if ((front[n] < 0) != (front[0] < 0) || (back[n] < 0) != (front[0] < 0))
            return true;
    return false;
}

static xfas_status read_planes(scene *view, int j, xfas_error *error)
{
    const xfas_surface *surface = view->surface;
    const int first[] = {0, j, 0}, count[] = {view->cells[0], 1, view->cells[2]};
    size_t cells = (size_t)count[0] * (size_t)count[2];
    double *shape = plane_of(view, SHAPE, j), *solid = plane_of(view, SOLID, j);
    if (surface->shape.mask)
        XFAS_TRY(xfas_field_read_block(surface->shape.mask, first, count, solid));
    XFAS_TRY(xfas_view_read(&surface->shape, -1, first, count, view->read, error));
    for (size_t n = 0; n < cells; n++) {
        solid[n] = surface->shape.masks_negative ? solid[n] : surface->shape.mask && solid[n] != 0 ? -1 : 1;
        shape[n] = (solid[n] < 0 ? 0 : view->read[n]) - surface->level;
    }
    if (surface->colour.components == 0)
        return XFAS_OK;
    XFAS_TRY(xfas_view_read(&surface->colour, -1, first, count, view->read, error));
    memcpy(plane_of(view, COLOUR, j), view->read, cells * sizeof *view->read);
    return XFAS_OK;
}

static xfas_status draw(scene *view, const char *path, const char *caption, xfas_error *error)
{
    const xfas_surface *surface = view->surface;
    bool has_bar = surface->colour.components > 0;
    int bar = 2 * MARGIN + view->width;
    XFAS_CHECK_ALLOCATED(view->pixels, error);
    XFAS_TRY(xfas_canvas_create(bar + has_bar * XFAS_BAR_ROOM, XFAS_TOP_MARGIN + view->height + MARGIN + 8,
                                &view->canvas, error));
    draw_box(view);
    for (int j = 0; j <= view->cells[1]; j++) {
        XFAS_TRY(j < view->cells[1] ? read_planes(view, j, error) : XFAS_OK);
        for (int layer = SHAPE; layer <= SOLID && j >= 2; layer++)
            if (straddles(view, layer, j - 1))
                trace_slab(view, layer, j - 1);
    }
    xfas_canvas_paint(view->canvas, view->pixels, view->width, view->height,
                      (cairo_rectangle_t){MARGIN, XFAS_TOP_MARGIN, view->width, view->height}, false);
    if (has_bar)
        xfas_picture_bar(view->canvas, surface->style, bar, view->height);
    xfas_canvas_text(view->canvas, MARGIN, XFAS_TOP_MARGIN - 40, 0, caption ? caption : "");
    return xfas_canvas_write(view->canvas, path, error);
}

xfas_status xfas_surface_write(const char *path, const xfas_surface *surface, const char *caption,
                               xfas_error *error)
{
    scene view = {.surface = surface};
    aim(&view);
    size_t cells = (size_t)view.cells[0] * (size_t)view.cells[2];
    view.read = calloc((2 + LAYERS * KEPT_PLANES) * cells, sizeof(double));
    XFAS_CHECK_ALLOCATED(view.read, error);
    for (int layer = 0; layer < LAYERS; layer++)
        view.planes[layer] = view.read + (2 + (size_t)layer * KEPT_PLANES) * cells;
    view.pixels = calloc((size_t)view.width * (size_t)view.height, sizeof *view.pixels);
    xfas_status status = draw(&view, path, caption, error);
    free(view.read);
    free(view.pixels);
    cairo_destroy(view.canvas);
    return status;
}
