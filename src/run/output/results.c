#include "run/output/results.h"

#include "run/output/folder.h"

#include <stdlib.h>
#include <string.h>

xfas_status xfas_results_write_fields(report *page, const scene *shown, const char *caption)
{
    session *run = page->run;
    for (const named_field *named = shown->fields; named < shown->fields + shown->field_count; named++)
        XFAS_TRY(xfas_npy_write(xfas_folder_path(run, ARRAY_FILE, named->name).text, named->field, run->dimensions,
                                xfas_device_precision(run->device), run->error));
    if (shown->surface.shape.components)
        XFAS_TRY(xfas_report_surface(page, &shown->surface, caption));
    for (int n = 0; n < shown->view_count; n++)
        if (shown->views[n].is_pictured)
            XFAS_TRY(xfas_report_picture(page, &shown->views[n], caption));
    page->main = shown->view_count > 0 ? xfas_scene_main_label(shown) : NULL;
    return XFAS_OK;
}

typedef struct {
    const xfas_grid *grid;
    field_source *source;
} given_field;

static double given_at(const void *context, const int *cell)
{
    const given_field *given = context;
    const xfas_grid *grid = given->grid;
    double value = 0, position[3];
    for (int axis = 0; axis < 3; axis++)
        position[axis] =
            axis < xfas_grid_dimensions(grid) ? xfas_grid_position(grid, XFAS_CELLS, axis, cell[axis]) : 0;
    if (given->source->formula)
        return xfas_formula_value(given->source->formula, position, 0);
    xfas_block block = {.grid = grid,
                        .centring = XFAS_CELLS,
                        .first = {cell[0], cell[1], cell[2]},
                        .count = {1, 1, 1},
                        .entries = 1,
                        .values = &value};
    return xfas_source_sample(&block, given->source) == XFAS_OK ? value : (double)NAN;
}

/* A start, a solid and an image show in other pictures. */
static bool is_pictured(const field_source *source)
{
    static const char *const others[] = {".initial", ".guess",  ".exact",         ".solid",
                                         "solid.",   "sample.", "vesicle.surface"};
    bool is_wanted = source->side < 0 && source->least < source->greatest && !xfas_source_uses_time(source) &&
                     !xfas_source_is_constant(source) && !source->function.evaluate;
    for (int n = 0; n < XFAS_LENGTH(others); n++)
        is_wanted &= !strstr(source->key, others[n]);
    return is_wanted;
}

xfas_status xfas_results_write_inputs(report *page)
{
    session *run = page->run;
    xfas_slices slices;
    XFAS_TRY(xfas_slices_create(run->grid, &slices, run->error));
    xfas_status status = XFAS_OK;
    for (int n = 0, place = 0; n < run->source_count && status == XFAS_OK; n++) {
        field_source *source = run->sources[n];
        place = n > 0 && strcmp(run->sources[n - 1]->key, source->key) == 0 ? place + 1 : 0;
        if (!is_pictured(source))
            continue;
        bool is_one_of_list =
            place > 0 || (n + 1 < run->source_count && strcmp(run->sources[n + 1]->key, source->key) == 0);
        char name[128];
        snprintf(name, sizeof name, GIVEN_PICTURE "%s%.0d", source->key, is_one_of_list ? "." : "",
                 is_one_of_list ? place + 1 : 0);
        xfas_slices_sample(&slices, given_at, &(given_field){run->grid, source});
        status = xfas_report_slices(
            page, INPUT_PICTURES, name, &slices,
            (xfas_picture_style){.label = strchr(source->key, '.') + 1, .caption = strchr(name, '.') + 1});
    }
    free(slices.values);
    return status;
}

xfas_status xfas_results_write_curves(report *page, const curves *traced)
{
    session *run = page->run;
    for (int axis = 0; axis < run->dimensions; axis++) {
        const xfas_columns *probe = &traced->probes[axis];
        XFAS_TRY(xfas_columns_write(xfas_folder_path(run, PROBE_FILE, probe->columns[axis].name).text, probe,
                                    run->error));
    }
    for (int n = 0; n < traced->plot_count; n++)
        XFAS_TRY(xfas_report_plot(page, &traced->plots[n]));
    return XFAS_OK;
}
