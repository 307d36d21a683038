#include "run/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDEST = 4, /* entries along an axis */
    MOST_ENTRIES = WIDEST * WIDEST * WIDEST
};

/* A weighted sum over a small block of a field. */
struct point_gauge {
    xfas_label name;
    const xfas_field *field;
    int first[3], count[3];
    double offset[3]; /* of the point from the first entry, in cells */
    double weights[MOST_ENTRIES];
};

static xfas_status read_points(session *run, const char *text, probe_points *points)
{
    value_list list;
    XFAS_TRY(xfas_split_list(text, false, &list, run->error));
    for (points->count = 0; points->count < list.count; points->count++) {
        double *place = points->places[points->count];
        int count;
        XFAS_TRY(xfas_parse_numbers(&(case_key){.kind = KEY_NUMBERS}, list.items[points->count], place, &count,
                                    run->error));
        XFAS_CHECK_INPUT(
            count == run->dimensions, run->error,
            "point %d has %d number%s, but the grid is %dD; put spaces within a point, and commas between points",
            points->count + 1, count, count == 1 ? "" : "s", run->dimensions);
        for (int axis = 0; axis < count; axis++) {
            double share = (place[axis] - xfas_grid_origin(run->grid, axis)) / xfas_grid_size(run->grid, axis);
            XFAS_CHECK_INPUT(fabs(share - 0.5) <= 0.5 + 1e-12, run->error, "point %d lies outside the box",
                             points->count + 1);
        }
    }
    return XFAS_OK;
}

xfas_status xfas_points_open(session *run, probe_points *points)
{
    const char *text = xfas_case_text(&run->settings, "output.points");
    return text ? xfas_session_blame(run, "output.points", read_points(run, text, points)) : XFAS_OK;
}

void xfas_points_release(probe_points *points)
{
    free(points->gauges);
    *points = (probe_points){0};
}

static int entries_of(const point_gauge *gauge)
{
    return gauge->count[0] * gauge->count[1] * gauge->count[2];
}

static int index_along(const point_gauge *gauge, int entry, int axis)
{
    for (int below = 0; below < axis; below++)
        entry /= gauge->count[below];
    return entry % gauge->count[axis];
}

static void choose_block(point_gauge *gauge, const double *place, int width)
{
    for (int axis = 0; axis < 3; axis++) {
        const xfas_grid *grid = xfas_field_grid(gauge->field);
        int extent = xfas_field_extent(gauge->field, axis);
        double index = extent == 1
                           ? 0
                           : (place[axis] - xfas_grid_position(grid, xfas_field_centring(gauge->field), axis, 0)) /
                                 xfas_grid_spacing(grid, axis);
        gauge->count[axis] = xfas_min(width, extent);
        gauge->first[axis] =
            xfas_max(0, xfas_min((int)floor(index + 1 - width / 2.0), extent - gauge->count[axis]));
        gauge->offset[axis] = index - gauge->first[axis];
    }
}

/* Each rank adds the part that it holds. */
static xfas_status read_own_part(const point_gauge *gauge, const xfas_field *field, double *values)
{
    int first[3], count[3];
    double part[MOST_ENTRIES];
    memset(values, 0, MOST_ENTRIES * sizeof *values);
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = xfas_max(gauge->first[axis], xfas_field_first(field, axis));
        count[axis] = xfas_min(gauge->first[axis] + gauge->count[axis],
                               xfas_field_first(field, axis) + xfas_field_count(field, axis)) -
                      first[axis];
        if (count[axis] <= 0)
            return XFAS_OK;
    }
    XFAS_TRY(xfas_field_read_block(field, first, count, part));
    const double *value = part;
    for (int k = first[2] - gauge->first[2]; k < first[2] - gauge->first[2] + count[2]; k++)
        for (int j = first[1] - gauge->first[1]; j < first[1] - gauge->first[1] + count[1]; j++)
            for (int i = 0; i < count[0]; i++)
                values[first[0] - gauge->first[0] + i + gauge->count[0] * (j + gauge->count[1] * k)] = *value++;
    return XFAS_OK;
}

static xfas_status read_block(session *run, const point_gauge *gauge, const xfas_field *field, double *values)
{
    XFAS_TRY(read_own_part(gauge, field, values));
    return xfas_ranks_sum(run->device, values, entries_of(gauge));
}

static void weigh_linearly(point_gauge *gauge)
{
    for (int entry = 0; entry < entries_of(gauge); entry++) {
        gauge->weights[entry] = 1;
        for (int axis = 0; axis < 3; axis++)
            gauge->weights[entry] *=
                index_along(gauge, entry, axis) ? gauge->offset[axis] : 1 - gauge->offset[axis];
    }
}

/* The value at the point of the plane that best fits the entries outside the solid, where near ones count more. */
static void weigh_by_fit(point_gauge *gauge, const bool *is_outside)
{
    double terms[MOST_ENTRIES][4], system[4][5] = {{0, 0, 0, 0, 1}};
    for (int entry = 0; entry < entries_of(gauge); entry++) {
        double *term = terms[entry];
        term[0] = 1;
        for (int axis = 0; axis < 3; axis++)
            term[axis + 1] = index_along(gauge, entry, axis) - gauge->offset[axis];
        gauge->weights[entry] =
            is_outside[entry] * exp(-(term[1] * term[1] + term[2] * term[2] + term[3] * term[3]) / 2);
        for (int n = 0; n < 16; n++)
            system[n / 4][n % 4] += gauge->weights[entry] * term[n / 4] * term[n % 4];
    }
    for (int n = 1; n < 4; n++)
        system[n][n] += 1e-9 * system[0][0]; /* a slope that the entries leave open is 0 */
    for (int pivot = 0; pivot < 4; pivot++)
        for (int row = 0; row < 4; row++)
            for (int column = 4; column >= pivot && row != pivot; column--)
                system[row][column] -= system[row][pivot] / system[pivot][pivot] * system[pivot][column];
    for (int entry = 0; entry < entries_of(gauge); entry++) {
        double factor = 0;
        for (int n = 0; n < 4; n++)
            factor += system[n][4] / system[n][n] * terms[entry][n];
        gauge->weights[entry] *= factor;
    }
}

/* Counts the entries of the block that the view leaves in. */
static xfas_status find_outside(session *run, const point_gauge *gauge, const xfas_view *view, bool *is_outside,
                                int *count)
{
    double values[MOST_ENTRIES];
    XFAS_TRY(read_block(run, gauge, view->mask, values));
    *count = 0;
    for (int entry = 0; entry < entries_of(gauge); entry++) {
        is_outside[entry] = view->masks_negative ? values[entry] > 0 : fabs(values[entry]) <= view->mask_reach;
        *count += is_outside[entry];
    }
    return XFAS_OK;
}

/* A velocity goes on into a solid, but a field at cells does not. `view` is NULL for the first. */
static xfas_status calibrate(session *run, point_gauge *gauge, const double *place, const xfas_view *view)
{
    bool is_outside[MOST_ENTRIES];
    int outside;
    choose_block(gauge, place, 2);
    weigh_linearly(gauge);
    if (!view || !view->mask)
        return XFAS_OK;
    XFAS_TRY(find_outside(run, gauge, view, is_outside, &outside));
    if (outside == entries_of(gauge))
        return XFAS_OK;
    choose_block(gauge, place, WIDEST);
    XFAS_TRY(find_outside(run, gauge, view, is_outside, &outside));
    XFAS_CHECK_INPUT(outside > 0, run->error, "the point of %s lies deep within the solid", gauge->name.text);
    weigh_by_fit(gauge, is_outside);
    return XFAS_OK;
}

xfas_status xfas_points_add_columns(session *run, probe_points *points, const scene *shown, xfas_columns *history)
{
    points->gauges = calloc((size_t)points->count * (size_t)shown->field_count + 1, sizeof *points->gauges);
    XFAS_CHECK_ALLOCATED(points->gauges, run->error);
    for (int point = 0; point < points->count; point++)
        for (const named_field *named = shown->fields; named < shown->fields + shown->field_count; named++) {
            if (strcmp(named->name, "solid") == 0 || strcmp(named->name, "grain") == 0 ||
                strstr(named->name, "_average"))
                continue;
            point_gauge *gauge = &points->gauges[points->gauge_count++];
            gauge->field = named->field;
            snprintf(gauge->name.text, sizeof gauge->name.text, "%s_at_%d", named->name, point + 1);
            XFAS_TRY(xfas_session_blame(
                run, "output.points",
                calibrate(run, gauge, points->places[point], xfas_scene_view(shown, named->name))));
            XFAS_TRY(xfas_columns_add(history, gauge->name.text, run->error));
        }
    return XFAS_OK;
}

xfas_status xfas_points_record(session *run, const probe_points *points, xfas_columns *history)
{
    for (const point_gauge *gauge = points->gauges; gauge < points->gauges + points->gauge_count; gauge++) {
        double values[MOST_ENTRIES], sum = 0;
        XFAS_TRY(read_block(run, gauge, gauge->field, values));
        for (int entry = 0; entry < entries_of(gauge); entry++)
            sum += gauge->weights[entry] * values[entry];
        xfas_columns_find(history, gauge->name.text)[history->rows - 1] = sum;
    }
    return XFAS_OK;
}
