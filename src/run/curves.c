#include "run/curves.h"

#include "case/shipped.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What the first column of a published table stands for. */
static const char *const published_curves[][2] = {{"y", "u"},
                                                  {"x", "v"},
                                                  {"time", "kinetic_energy"},
                                                  {"time", "energy"},
                                                  {"time", "centroid_height"},
                                                  {"time", "rise_velocity"},
                                                  {"time", "circularity"}};

/* Diagnostics that describe the stepping, not the solution, get no plot. */
static const char *const unplotted[] = {
    "step",   "time",   "dt",     "cycles",     "cfl",        "pressure_cycles", "max_speed",
    "mean_u", "mean_v", "mean_w", "c_integral", "centroid_x", "centroid_y",      "centroid_z"};

static xfas_status open_tables(session *run, curves *traced)
{
    const char *text = xfas_case_text(&run->settings, "output.published");
    XFAS_TRY(xfas_split_list(text ? text : "", true, &traced->names, run->error));
    XFAS_CHECK_INPUT(traced->names.count <= XFAS_LENGTH(traced->tables), run->error,
                     "at most %d tables fit in a plot", XFAS_LENGTH(traced->tables));
    for (int n = 0; n < traced->names.count; n++) {
        XFAS_TRY(xfas_shipped_table(traced->names.items[n], &traced->tables[n], run->error));
        XFAS_CHECK_INPUT(strstr(xfas_shipped_reference(traced->names.items[n]), "curve,position,value"), run->error,
                         "the table '%s' holds no curves", traced->names.items[n]);
    }
    return XFAS_OK;
}

static xfas_status find_point(session *run, curves *traced)
{
    int dimensions = run->dimensions, given = xfas_case_numbers(&run->settings, "output.probe", traced->point);
    XFAS_CHECK_INPUT(given == 0 || given == dimensions, run->error, "it has %d numbers, but the grid is %dD", given,
                     dimensions);
    for (int axis = 0; axis < dimensions; axis++) {
        double low = xfas_grid_origin(run->grid, axis), high = low + xfas_grid_size(run->grid, axis);
        traced->point[axis] = given ? traced->point[axis] : (low + high) / 2;
        XFAS_CHECK_INPUT(traced->point[axis] >= low && traced->point[axis] <= high, run->error,
                         "the point lies outside the box");
    }
    return XFAS_OK;
}

xfas_status xfas_curves_open(session *run, curves *traced)
{
    XFAS_TRY(xfas_session_blame(run, "output.published", open_tables(run, traced)));
    return xfas_session_blame(run, "output.probe", find_point(run, traced));
}

static void forget_trace(curves *traced)
{
    for (int axis = 0; axis < 3; axis++)
        xfas_columns_release(&traced->probes[axis]);
    free(traced->plots);
    traced->plots = NULL;
    traced->plot_count = 0;
    for (int n = 0; n < XFAS_LENGTH(traced->distances); n++)
        traced->distances[n] = (double)NAN;
}

void xfas_curves_release(curves *traced)
{
    forget_trace(traced);
    for (int n = 0; n < XFAS_LENGTH(traced->tables); n++)
        xfas_array_close(&traced->tables[n]);
}

/* The greatest distance of the published points from the computed curve, where that reaches. */
static double deviation(const xfas_series *computed, const xfas_series *published)
{
    double greatest = (double)NAN;
    for (ptrdiff_t m = 0; m < published->count; m++)
        for (ptrdiff_t n = 0; n + 1 < computed->count; n++) {
            const double *x = computed->x + n * computed->stride, *y = computed->y + n * computed->stride;
            double share = (published->x[m * published->stride] - x[0]) / (x[computed->stride] - x[0]);
            if (share >= 0 && share <= 1)
                greatest = fmax(greatest, fabs(y[0] + share * (y[computed->stride] - y[0]) -
                                               published->y[m * published->stride]));
        }
    return greatest;
}

/* A table's rows are sorted by curve, and its first line names its source. */
static void add_published(curves *traced, int which, xfas_plot *plot)
{
    const xfas_array *table = &traced->tables[which];
    xfas_series series = {.stride = 3};
    for (const double *row = (const double *)table->data, *end = row + 3 * table->shape[0]; row < end; row += 3) {
        const char *const *curve = published_curves[(int)row[0]];
        if (strcmp(curve[0], plot->x_label) == 0 && strcmp(curve[1], plot->y_label) == 0 && series.count++ == 0) {
            series.x = row + 1;
            series.y = row + 2;
        }
    }
    if (series.count == 0)
        return;
    const char *source = xfas_shipped_reference(traced->names.items[which]) + 2;
    snprintf(series.label, sizeof series.label, "%.*s", (int)strcspn(source, "\n"), source);
    plot->series[plot->count++] = series;
    traced->distances[which] = fmax(traced->distances[which], deviation(plot->series, &series));
}

static void add_plot(curves *traced, const xfas_columns *table, const char *x_name, const char *y_name)
{
    xfas_plot *plot = &traced->plots[traced->plot_count++];
    *plot = (xfas_plot){
        .x_label = x_name, .y_label = y_name, .logarithmic = strncmp(y_name, "max_", 4) == 0, .count = 1};
    plot->series[0] = (xfas_series){"computed", xfas_columns_find(table, x_name), xfas_columns_find(table, y_name),
                                    (int)table->rows, 1};
    for (int n = 0; n < traced->names.count; n++)
        add_published(traced, n, plot);
}

static const char *const axis_names[] = {"x", "y", "z"};

/* As xfas_read_line, but from the cells that the line passes through, since labels cannot be blended. */
static xfas_status read_labels(const xfas_field *field, const double *point, int axis, double *values,
                               xfas_error *error)
{
    (void)error;
    const xfas_grid *grid = xfas_field_grid(field);
    int first[3] = {0, 0, 0}, count[3] = {1, 1, 1};
    for (int other = 0; other < 3 && other < xfas_grid_dimensions(grid); other++) {
        double cell = floor((point[other] - xfas_grid_origin(grid, other)) / xfas_grid_spacing(grid, other));
        first[other] = other == axis ? 0 : (int)fmin(fmax(cell, 0), xfas_grid_cells(grid, other) - 1);
    }
    count[axis] = xfas_grid_cells(grid, axis);
    return xfas_field_read_block(field, first, count, values);
}

static xfas_status take_probe(session *run, const scene *shown, const double *point, int axis, xfas_columns *probe)
{
    int dimensions = run->dimensions, cells = xfas_grid_cells(run->grid, axis);
    for (int n = 0; n < dimensions && n < 3; n++)
        XFAS_TRY(xfas_columns_add(probe, axis_names[n], run->error));
    for (int n = 0; n < shown->field_count; n++)
        XFAS_TRY(xfas_columns_add(probe, shown->fields[n].name, run->error));
    XFAS_TRY(xfas_columns_add_rows(probe, (size_t)cells, run->error));
    for (int n = 0; n < dimensions; n++)
        for (int i = 0; i < cells; i++)
            probe->columns[n].values[i] = n == axis ? xfas_grid_position(run->grid, XFAS_CELLS, axis, i) : point[n];
    for (int n = 0; n < shown->field_count; n++) {
        const xfas_view *view = xfas_scene_view(shown, shown->fields[n].name);
        XFAS_TRY((view && view->holds_labels ? read_labels : xfas_read_line)(
            shown->fields[n].field, point, axis, probe->columns[dimensions + n].values, run->error));
    }
    return XFAS_OK;
}

static void name_line(const session *run, const double *point, int axis, xfas_plot *plot)
{
    char *title = plot->title;
    snprintf(title, sizeof plot->title, "%s along %s", plot->y_label, axis_names[axis]);
    for (int other = 0, count = 0; other < run->dimensions && other < 3; other++)
        if (other != axis)
            snprintf(title + strlen(title), sizeof plot->title - strlen(title), "%s %s = %.6g",
                     count++ ? " and" : ", at", axis_names[other], point[other]);
}

static bool is_plotted(const char *diagnostic, const double *values, size_t rows)
{
    size_t zeros = 0;
    while (zeros < rows && values[zeros] == 0)
        zeros++;
    if (zeros == rows && strstr(diagnostic, "flux_"))
        return false; /* of a side that is insulated */
    if (strstr(diagnostic, "_least") || strstr(diagnostic, "_greatest"))
        return false;
    for (int n = 0; n < XFAS_LENGTH(unplotted); n++)
        if (strcmp(diagnostic, unplotted[n]) == 0)
            return false;
    return true;
}

xfas_status xfas_curves_trace(session *run, const scene *shown, const xfas_columns *history, curves *traced)
{
    forget_trace(traced);
    for (int axis = 0; axis < run->dimensions; axis++)
        XFAS_TRY(take_probe(run, shown, traced->point, axis, &traced->probes[axis]));
    traced->plots = calloc(2 + (size_t)history->count, sizeof *traced->plots);
    XFAS_CHECK_ALLOCATED(traced->plots, run->error);
    for (int axis = run->dimensions > 1; axis >= 0;
         axis--) { /* the velocity across the line, or else the first field */
        int field = shown->views->components > 1 ? 1 - axis : 0;
        add_plot(traced, &traced->probes[axis], axis_names[axis], shown->fields[field].name);
        name_line(run, traced->point, axis, &traced->plots[traced->plot_count - 1]);
    }
    for (int n = 0; n < history->count; n++)
        if (is_plotted(history->columns[n].name, history->columns[n].values, history->rows))
            add_plot(traced, history, "time", history->columns[n].name);
    return XFAS_OK;
}

void xfas_curves_summarise(const session *run, const curves *traced, json_t *summary)
{
    json_t *distances = json_object();
    for (int n = 0; n < traced->names.count; n++) {
        if (isnan(traced->distances[n]))
            continue;
        xfas_session_say(run, "  greatest distance from %s: %.3g", traced->names.items[n], traced->distances[n]);
        json_object_set_new(distances, traced->names.items[n], xfas_json_number(traced->distances[n]));
    }
    if (json_object_size(distances) > 0)
        json_object_set(summary, "published_distance", distances);
    json_decref(distances);
}
