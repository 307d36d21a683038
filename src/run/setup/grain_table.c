#include "run/setup/grain_table.h"

#include <math.h>

static xfas_status fill_table(simulation *sim, int count)
{
    const char *const names[] = {[XFAS_GRAIN_ORIENTATION] = "orientation",
                                 [XFAS_GRAIN_SIZE] = "size",
                                 [XFAS_GRAIN_RADIUS] = "radius",
                                 [XFAS_GRAIN_NEIGHBOURS] = "neighbours",
                                 [XFAS_GRAIN_X] = "x",
                                 [XFAS_GRAIN_Y] = "y",
                                 [XFAS_GRAIN_Z] = "z"};
    int properties = XFAS_GRAIN_X + sim->run->dimensions;
    xfas_columns *table = sim->table;
    xfas_columns_release(table);
    XFAS_TRY(xfas_columns_add(table, "grain", sim->run->error));
    for (int which = 0; which < properties && which < XFAS_LENGTH(names); which++)
        XFAS_TRY(xfas_columns_add(table, names[which], sim->run->error));
    XFAS_TRY(count > 0 ? xfas_columns_add_rows(table, (size_t)count, sim->run->error) : XFAS_OK);
    for (int row = 0; row < count; row++) {
        table->columns[0].values[row] = row + 1;
        for (int which = 0; which < properties; which++)
            table->columns[1 + which].values[row] =
                xfas_grains_property(sim->model, row + 1, (xfas_grain_property)which);
    }
    return XFAS_OK;
}

/* The density of radius / mean radius, in about as many bins as the root of the number of grains. */
static xfas_series trace_histogram(const double *radii, grain_sizes *sizes)
{
    int bins = (int)fmin(GRAIN_SIZE_BINS, fmax(5, sqrt(sizes->count)));
    double greatest = 0, densities[GRAIN_SIZE_BINS] = {0};
    for (int n = 0; n < sizes->count; n++)
        greatest = fmax(greatest, radii[n] / sizes->mean_radius);
    double width = fmax(2, 1.001 * greatest) / bins;
    for (int n = 0; n < sizes->count; n++)
        densities[(int)(radii[n] / sizes->mean_radius / width)] += 1 / (width * sizes->count);
    for (int corner = 0; corner < 2 * bins + 2; corner++) {
        int edge = corner / 2, bin = edge - 1 + corner % 2;
        sizes->outline[corner][0] = edge * width;
        sizes->outline[corner][1] = bin >= 0 && bin < bins ? densities[bin] : 0;
    }
    return (xfas_series){
        .x = &sizes->outline[0][0], .y = &sizes->outline[0][1], .count = 2 * bins + 2, .stride = 2};
}

xfas_status xfas_grain_table_make(simulation *sim, grain_sizes *sizes)
{
    XFAS_TRY(xfas_grains_list(sim->model, &sizes->count));
    XFAS_TRY(fill_table(sim, sizes->count));
    const double *radii = xfas_columns_find(sim->table, "radius");
    double sum = 0;
    for (int n = 0; n < sizes->count; n++)
        sum += radii[n];
    sizes->mean_radius = sizes->count > 0 ? sum / sizes->count : 0;
    sim->plot = (xfas_plot){.x_label = "relative_radius",
                            .y_label = "density",
                            .title = "the sizes of the grains, as radius / mean radius",
                            .series = {trace_histogram(radii, sizes)},
                            .count = 1};
    return XFAS_OK;
}
