#include "run/setup/elliptic.h"

#include "base/timing.h"
#include "run/summary.h"

#include <math.h>

static const case_key elliptic_keys[] = {
    {"elliptic.a", KEY_FIELD, ANY_SIGN, NULL, "0", "a in  a p + g(p) - div(b grad p) = f"},
    {"elliptic.b", KEY_PER_AXIS, ANY_SIGN, NULL, "1",
     "b, at cells, or one for each axis; where it is 0 it insulates"},
    {"elliptic.source", KEY_FIELD, ANY_SIGN, NULL, "0", "f"},
    {"elliptic.guess", KEY_FIELD, ANY_SIGN, NULL, "0", "p to start from"},
    {"elliptic.exact", KEY_FIELD, ANY_SIGN, NULL, NULL, "the solution, to report the error"},
    {"elliptic.nonlinear", KEY_TAGGED, ANY_SIGN, "none|cubic|exp|sinh|exponential", "none",
     "g, then a field c to multiply it (1 if not given)"},
    {"elliptic.centring", KEY_CHOICE, ANY_SIGN, "cells|x|y|z", "cells",
     "p sits at cells, or on the faces across an axis"},
    {0}};

/* In the order of xfas_elliptic_part. */
static const char *const part_keys[] = {"elliptic.guess", "elliptic.source",    "elliptic.a",
                                        "elliptic.b",     "elliptic.nonlinear", "elliptic.exact"};

static xfas_status open_parts(elliptic_setup *setup)
{
    session *run = setup->run;
    setup->centring = (xfas_centring)(xfas_case_choice(&run->settings, "elliptic.centring") - 1);
    for (int part = 0; part < ELLIPTIC_PARTS; part++) {
        const char *key = part_keys[part];
        const char *text =
            part == XFAS_C ? xfas_case_after_choice(&run->settings, key) : xfas_case_text(&run->settings, key);
        if (part == XFAS_C && *text && xfas_case_choice(&run->settings, key) == 0)
            return xfas_session_blame(run, key, XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "none takes no factor"));
        if (part == XFAS_B)
            XFAS_TRY(xfas_axis_fields_open(run, key, &setup->b));
        else if (text)
            XFAS_TRY(xfas_session_source(run, key, *text ? text : "1", &setup->parts[part]));
    }
    for (int n = 0; n < ELLIPTIC_PARTS; n++) { /* the source first */
        int part = (n + XFAS_SOURCE) % ELLIPTIC_PARTS;
        XFAS_TRY(part == XFAS_B ? xfas_axis_fields_take_shape(run, &setup->b)
                                : xfas_session_take_shape(run, setup->parts[part], setup->centring));
    }
    return xfas_solid_open(run, &setup->solid);
}

static xfas_status describe_part(elliptic_setup *setup, int part)
{
    const field_source *source = setup->parts[part];
    XFAS_TRY(xfas_source_check_shape(source, setup->run->grid, setup->centring, setup->run->error));
    if (part == XFAS_C) {
        int term = xfas_case_choice(&setup->run->settings, part_keys[part]);
        XFAS_TRY(xfas_elliptic_set_nonlinear(
            setup->problem, term > XFAS_SINH ? XFAS_EXPONENTIAL : (xfas_nonlinear)term, source->constant));
    }
    if (!xfas_source_is_constant(source))
        return part == ELLIPTIC_EXACT ? XFAS_OK : xfas_elliptic_vary(setup->problem, (xfas_elliptic_part)part);
    return part == XFAS_A ? xfas_elliptic_set_a(setup->problem, source->constant) : XFAS_OK;
}

static xfas_elliptic_part part_of_b(const elliptic_setup *setup, int item)
{
    return setup->b.count == 1 ? XFAS_B : (xfas_elliptic_part)(XFAS_B_X + item);
}

static xfas_status describe_b(elliptic_setup *setup, int item)
{
    const field_source *source = setup->b.fields[item];
    if (!xfas_source_is_constant(source))
        return xfas_elliptic_vary(setup->problem, part_of_b(setup, item));
    return setup->b.count == 1 ? xfas_elliptic_set_b(setup->problem, source->constant)
                               : xfas_elliptic_set_b_across(setup->problem, item, source->constant);
}

xfas_status xfas_setup_describe_elliptic(session *run, elliptic_setup *setup)
{
    setup->run = run;
    XFAS_TRY(open_parts(setup));
    XFAS_TRY(xfas_session_open(run));
    XFAS_CHECK_INPUT(run->dimensions > 1 || setup->centring <= XFAS_X_FACES, run->error,
                     "elliptic.centring: a 1D grid has faces only across x");
    XFAS_TRY(xfas_session_blame(run, "elliptic.centring",
                                xfas_elliptic_create(run->grid, setup->centring, &setup->problem)));
    for (int part = 0; part < ELLIPTIC_PARTS; part++)
        if (setup->parts[part])
            XFAS_TRY(xfas_session_blame(run, part_keys[part], describe_part(setup, part)));
    XFAS_TRY(xfas_axis_fields_check(run, &setup->b));
    for (int item = 0; item < setup->b.count; item++)
        XFAS_TRY(xfas_session_blame(run, setup->b.key, describe_b(setup, item)));
    XFAS_TRY(xfas_solid_describe(&setup->solid, xfas_elliptic_solid(setup->problem)));
    for (int n = 0; n < FLUX_COUNT; n++)
        setup->fluxes[n] = (double)NAN;
    XFAS_TRY(xfas_scalar_sides_read(run, xfas_elliptic_boundary(setup->problem), setup->centring, &setup->sides));
    return xfas_setup_solver(run, xfas_elliptic_solver(setup->problem));
}

static xfas_status load_part(elliptic_setup *setup, xfas_elliptic_part part, field_source *source)
{
    session *run = setup->run;
    if (!source || (part >= XFAS_A && xfas_source_is_constant(source)))
        return XFAS_OK;
    double start = xfas_now();
    xfas_field *field;
    XFAS_TRY(xfas_elliptic_field(setup->problem, part, &field));
    if (xfas_source_is_constant(source)) /* the first fill compiles the field kernels */
        XFAS_TRY(xfas_session_blame(run, source->key, xfas_source_write(source, field, run->error)));
    run->setup_seconds += xfas_now() - start;
    return xfas_source_is_constant(source)
               ? XFAS_OK
               : xfas_session_blame(run, source->key, xfas_source_write(source, field, run->error));
}

xfas_status xfas_setup_load_elliptic(elliptic_setup *setup)
{
    session *run = setup->run;
    for (int part = 0; part < ELLIPTIC_EXACT; part++)
        XFAS_TRY(load_part(setup, (xfas_elliptic_part)part, setup->parts[part]));
    for (int item = 0; item < setup->b.count; item++)
        XFAS_TRY(load_part(setup, part_of_b(setup, item), setup->b.fields[item]));
    XFAS_TRY(xfas_solid_load(&setup->solid));
    XFAS_TRY(xfas_scalar_sides_sample(run, &setup->sides, 0));
    double start = xfas_now();
    xfas_status status = xfas_session_explain(run, xfas_elliptic_prepare(setup->problem));
    run->setup_seconds += xfas_now() - start;
    return status;
}

xfas_status xfas_setup_find_fluxes(elliptic_setup *setup)
{
    for (int side = 0; side < 2 * setup->run->dimensions; side++)
        XFAS_TRY(xfas_elliptic_flux(setup->problem, (xfas_side)side, &setup->fluxes[side]));
    XFAS_TRY(xfas_elliptic_solid_flux(setup->problem, &setup->fluxes[SOLID_FLUX]));
    if (xfas_elliptic_removed_mean(setup->problem) == 0)
        return XFAS_OK;
    xfas_field *source;
    double least, greatest;
    XFAS_TRY(xfas_elliptic_field(setup->problem, XFAS_SOURCE, &source));
    XFAS_TRY(xfas_field_range(source, &least, &greatest));
    setup->size_of_source = fmax(-least, greatest);
    return XFAS_OK;
}

/* A mean that only round-off or quadrature explains is small beside the source itself. */
static void report_removed_mean(const elliptic_setup *setup, json_t *summary)
{
    const xfas_grid *grid = setup->run->grid;
    double mean = xfas_elliptic_removed_mean(setup->problem);
    double volume = xfas_grid_size(grid, 0) * xfas_grid_size(grid, 1) * xfas_grid_size(grid, 2);
    double pockets = (double)xfas_elliptic_pockets(setup->problem);
    bool is_whole_box = xfas_elliptic_is_singular(setup->problem) && pockets <= 1;
    json_object_set_new(summary, "removed_mean", xfas_json_number(mean));
    json_object_set_new(summary, "pockets", json_integer((json_int_t)pockets));
    if (is_whole_box)
        xfas_session_say(setup->run,
                         "  no side fixes p, so its mean is set to 0; a mean of %.3g was removed from the source\n",
                         mean);
    else if (pockets > 0)
        xfas_session_say(setup->run, "  nothing fixes p in %.0f pocket%s, so its mean there is set to 0", pockets,
                         pockets > 1 ? "s" : "");
    if (fabs(mean) * sqrt(volume) <= 1e-5 * xfas_solver_scale(xfas_elliptic_solver(setup->problem)) && is_whole_box)
        return;
    if (is_whole_box)
        xfas_session_warn(
            setup->run,
            "the source does not balance the flux through the sides: its mean is off by %.6g, which was removed",
            mean);
    else if (fabs(mean) > 1e-5 * setup->size_of_source)
        xfas_session_warn(setup->run,
                          "what a source or a side feeds into cells that insulators cut off has no way out, so its "
                          "mean there, of up to %.6g, "
                          "was removed. The fluxes balance only the rest",
                          mean);
}

xfas_status xfas_setup_summarise_elliptic(elliptic_setup *setup, json_t *summary)
{
    xfas_field *p;
    bool is_singular = xfas_elliptic_is_singular(setup->problem);
    XFAS_TRY(xfas_elliptic_field(setup->problem, XFAS_SOLUTION, &p));
    const xfas_solver *solver = xfas_elliptic_solver(setup->problem);
    if (xfas_solver_used_pieces(solver))
        json_object_set_new(summary, "iteration_error", xfas_json_number(xfas_solver_error(solver)));
    xfas_axis_fields_doubt(setup->run, &setup->b, solver);
    xfas_summary_add_fluxes(setup->run, summary, setup->fluxes, xfas_elliptic_flux_roundoff(setup->problem));
    if (setup->parts[ELLIPTIC_EXACT])
        XFAS_TRY(xfas_solid_add_error(&setup->solid, summary, p, setup->parts[ELLIPTIC_EXACT], is_singular));
    if (is_singular || xfas_elliptic_pockets(setup->problem) > 0 || xfas_elliptic_removed_mean(setup->problem) != 0)
        report_removed_mean(setup, summary);
    return XFAS_OK;
}

static const case_key *const tables[] = {
    xfas_case_keys,         xfas_grid_keys, xfas_scalar_boundary_keys, xfas_solid_keys,
    xfas_scalar_solid_keys, elliptic_keys,  xfas_solver_keys,          NULL};

const model_row xfas_elliptic_model = {"elliptic", tables, NULL};
