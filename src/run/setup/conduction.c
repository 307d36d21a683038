#include "run/setup/conduction.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* The error may be the residual times the ratio of the coefficient's extremes. This much of that draws a warning.
 */
#define DOUBTFUL_ERROR 1e-2

xfas_status xfas_axis_fields_open(session *run, const char *key, axis_fields *opened)
{
    value_list list;
    xfas_case_fields(&run->settings, key, &list);
    *opened = (axis_fields){.key = key, .count = list.count};
    for (int n = 0; n < list.count && n < XFAS_LENGTH(opened->fields); n++)
        XFAS_TRY(xfas_session_source(run, key, list.items[n], &opened->fields[n]));
    return XFAS_OK;
}

xfas_status xfas_axis_fields_take_shape(session *run, const axis_fields *opened)
{
    for (int n = 0; n < XFAS_LENGTH(opened->fields); n++)
        XFAS_TRY(xfas_session_take_shape(run, opened->fields[n], XFAS_CELLS));
    return XFAS_OK;
}

/* One between two digits, outside brackets. */
static bool has_decimal_comma(const char *text)
{
    int depth = 0;
    for (const char *at = text; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 0 && *at == ',' && at > text && isdigit((unsigned char)at[-1]) &&
            isdigit((unsigned char)at[1]))
            return true;
    }
    return false;
}

static xfas_status check_fields(const session *run, const axis_fields *opened)
{
    XFAS_CHECK_INPUT(
        opened->count == 1 || opened->count == run->dimensions, run->error,
        "it has %d items, but a %dD grid takes one, or one for each axis; write a decimal comma as a point",
        opened->count, run->dimensions);
    const char *text = xfas_case_text(&run->settings, opened->key);
    XFAS_CHECK_INPUT(
        opened->count != 2 || !has_decimal_comma(text), run->error,
        "'%.100s' may have a decimal comma or one field for each axis; write a point, or a space after the comma",
        text);
    for (int n = 0; n < opened->count; n++)
        XFAS_TRY(xfas_source_check_shape(opened->fields[n], run->grid, XFAS_CELLS, run->error));
    return XFAS_OK;
}

xfas_status xfas_axis_fields_check(session *run, const axis_fields *opened)
{
    return xfas_session_blame(run, opened->key, check_fields(run, opened));
}

void xfas_axis_fields_doubt(const session *run, const axis_fields *loaded, const xfas_solver *solver)
{
    const field_source *source = loaded->fields[0];
    double ratio = source->greatest / source->least;
    double reached = fmax(xfas_solver_tolerance(solver), xfas_solver_residual(solver) / xfas_solver_scale(solver));
    if (xfas_solver_cycles(solver) > 0 && !xfas_solver_used_pieces(solver) && ratio > 1e4 &&
        ratio * reached >= DOUBTFUL_ERROR)
        xfas_session_warn(
            run,
            "%s spans %.2g to 1, and these settings rule out the multigrid of pieces, so only the residual "
            "was tested. A small one may hide a large error where %s is small",
            loaded->key, ratio, loaded->key);
}

const char *const xfas_flux_names[] = {"flux_xmin", "flux_xmax", "flux_ymin", "flux_ymax",
                                       "flux_zmin", "flux_zmax", "flux_solid"};

void xfas_summary_add_fluxes(const session *run, json_t *summary, const double *fluxes, double roundoff)
{
    double greatest = 0;
    char line[FLUX_COUNT * 32] = "";
    for (int n = 0; n < FLUX_COUNT; n++) {
        if (n >= 2 * run->dimensions && n != SOLID_FLUX)
            continue;
        json_object_set_new(summary, xfas_flux_names[n], xfas_json_number(fluxes[n]));
        greatest = fmax(greatest, fabs(fluxes[n]));
        if (fluxes[n] != 0 && !isnan(fluxes[n]))
            snprintf(line + strlen(line), sizeof line - strlen(line), "%s %s %.6g", *line ? "," : "",
                     xfas_flux_names[n] + strlen("flux_"), fluxes[n]);
    }
    json_object_set_new(summary, "roundoff_of_fluxes", xfas_json_number(roundoff));
    if (roundoff > 0.01 * greatest)
        xfas_session_warn(
            run, "rounding p may have moved a flux by up to %.2g. Measure p from its value on that side%s",
            roundoff, xfas_device_precision(run->device) == XFAS_SINGLE ? ", or use double precision" : "");
    if (*line)
        xfas_session_say(run, "  flux in %s", line);
}
