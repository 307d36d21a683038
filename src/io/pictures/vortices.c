/* Choosing the surface of Q that shows a flow's vortices. */
#include "base/sizes.h"
#include "io/pictures/surface.h"

#include <stdlib.h>

/* Of the cells, this share lie within it. */
#define ENCLOSED_SHARE 0.025

enum {
    SAMPLED_PLANES = 16,
    SAMPLES_A_PLANE = 2000
};

static xfas_status sample_planes(const xfas_view *view, xfas_spread *spread, xfas_error *error)
{
    const xfas_grid *grid = xfas_view_grid(view);
    const int count[] = {xfas_grid_cells(grid, 0), xfas_grid_cells(grid, 1), 1};
    int depth = xfas_grid_cells(grid, 2), planes = xfas_min(depth, SAMPLED_PLANES);
    size_t cells = (size_t)count[0] * (size_t)count[1];
    double *values = calloc(2 * cells, sizeof *values);
    XFAS_CHECK_ALLOCATED(values, error);
    xfas_status status = XFAS_OK;
    for (int n = 0; n < planes && status == XFAS_OK; n++) {
        status = xfas_view_read(view, -1, (int[]){0, 0, (2 * n + 1) * depth / (2 * planes)}, count, values, error);
        xfas_spread_add(spread, values, cells, SAMPLES_A_PLANE);
    }
    free(values);
    return status;
}

xfas_status xfas_vortices_write(const char *path, const xfas_view *view, const char *caption, xfas_error *error)
{
    xfas_surface surface = {.shape = *view, .colour = *view, .style.label = "speed"};
    surface.colour.derivation = XFAS_AS_STORED;
    xfas_spread q = {0}, speed = {0};
    xfas_status status = sample_planes(&surface.shape, &q, error);
    if (status == XFAS_OK)
        status = sample_planes(&surface.colour, &speed, error);
    surface.level = fmax(xfas_spread_quantile(&q, 1 - ENCLOSED_SHARE), 1e-4 * q.greatest);
    surface.level = surface.level > 0 ? xfas_round_step(surface.level, 1.5) : 1;
    surface.style.scale = xfas_scale_fit(&speed, XFAS_ZERO_AT_START);
    free(q.kept.data);
    free(speed.kept.data);
    XFAS_TRY(status);
    char text[160];
    snprintf(text, sizeof text, "%.100s%sQ = %g", caption ? caption : "", caption ? ",  " : "", surface.level);
    return xfas_surface_write(path, &surface, text, error);
}
