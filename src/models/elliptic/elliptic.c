/* Describing an elliptic problem. */
#include "models/elliptic/elliptic.h"

#include "device/expression.h"

#include <stdlib.h>
#include <string.h>

static xfas_device *device_of(const xfas_elliptic *problem)
{
    return problem->boundary.grid.device;
}

xfas_status xfas_elliptic_create(const xfas_grid *grid, xfas_centring centring, xfas_elliptic **created)
{
    *created = NULL;
    XFAS_CHECK_INPUT(centring >= XFAS_CELLS && centring < grid->dimensions, &grid->device->error,
                     "a %dD grid has no faces across axis %d", grid->dimensions, centring);
    xfas_elliptic *problem = *created = calloc(1, sizeof *problem);
    XFAS_CHECK_ALLOCATED(problem, &grid->device->error);
    problem->boundary = xfas_boundary_describe(grid, centring);
    problem->solver = xfas_solver_defaults(xfas_device_retain(grid->device));
    problem->parts[XFAS_SOLUTION].varies = problem->parts[XFAS_SOURCE].varies = true;
    problem->solid.grid = *grid;
    for (int part = XFAS_B; part < XFAS_ELLIPTIC_PARTS; part++)
        problem->parts[part].constant = 1;
    return XFAS_OK;
}

void xfas_elliptic_destroy(xfas_elliptic *problem)
{
    if (!problem)
        return;
    xfas_elliptic_discard_operator(problem);
    xfas_elliptic_forget_sides(problem);
    xfas_solid_release(&problem->solid);
    xfas_field_release(&problem->product);
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++)
        xfas_field_release(&problem->parts[part].field);
    xfas_boundary_release(&problem->boundary);
    xfas_solver_release(&problem->solver);
    xfas_device_destroy(device_of(problem));
    free(problem->users_term);
    free(problem);
}

xfas_boundary *xfas_elliptic_boundary(xfas_elliptic *problem)
{
    return &problem->boundary;
}

xfas_solver *xfas_elliptic_solver(xfas_elliptic *problem)
{
    return &problem->solver;
}

xfas_solid *xfas_elliptic_solid(xfas_elliptic *problem)
{
    return &problem->solid;
}

uint64_t xfas_elliptic_revision(const xfas_elliptic *problem)
{
    uint64_t sum = 1 + problem->changes + problem->boundary.kind_revision + problem->solid.changes +
                   problem->solid.field.revision;
    for (int part = XFAS_A; part < XFAS_ELLIPTIC_PARTS; part++)
        sum += problem->parts[part].field.revision;
    return sum;
}

/* A field that was handed out stays allocated, since the caller may still hold it. */
xfas_status xfas_elliptic_set_constant(xfas_elliptic *problem, int part, double value)
{
    xfas_elliptic_term *term = &problem->parts[part];
    XFAS_CHECK_INPUT(xfas_real_fits(device_of(problem), value), &device_of(problem)->error,
                     "%s = %g is not finite in this precision", xfas_elliptic_part_name(part), value);
    problem->changes += term->varies || (part != XFAS_A && (value != term->constant || !term->is_given));
    term->constant = value;
    term->varies = false;
    term->is_given = true;
    return XFAS_OK;
}

xfas_status xfas_elliptic_set_a(xfas_elliptic *problem, double a)
{
    return xfas_elliptic_set_constant(problem, XFAS_A, a);
}

xfas_status xfas_elliptic_set_b(xfas_elliptic *problem, double b)
{
    XFAS_CHECK_INPUT(
        b > 0, &device_of(problem)->error,
        "b must be positive, not %g: negative b is not elliptic, and with 0 everywhere nothing conducts", b);
    XFAS_TRY(xfas_elliptic_set_constant(problem, XFAS_B, b));
    for (int part = XFAS_B_X; part <= XFAS_B_Z; part++) {
        problem->changes += problem->parts[part].is_given;
        problem->parts[part].is_given = problem->parts[part].varies = false;
    }
    return XFAS_OK;
}

static xfas_status check_axis(const xfas_elliptic *problem, int axis)
{
    int dimensions = problem->boundary.grid.dimensions;
    XFAS_CHECK_INPUT(axis >= 0 && axis < dimensions, &device_of(problem)->error, "a %dD grid has no axis %d",
                     dimensions, axis);
    return XFAS_OK;
}

xfas_status xfas_elliptic_set_b_across(xfas_elliptic *problem, int axis, double b)
{
    XFAS_TRY(check_axis(problem, axis));
    XFAS_CHECK_INPUT(b >= 0, &device_of(problem)->error, "b must not be negative, but is %g: that is not elliptic",
                     b);
    return xfas_elliptic_set_constant(problem, XFAS_B_X + axis, b);
}

static void replace_term(xfas_elliptic *problem, int form, char *users_term)
{
    if (problem->users_term)
        xfas_elliptic_discard_operator(problem);
    free(problem->users_term);
    problem->users_term = users_term;
    problem->nonlinear_form = form;
}

xfas_status xfas_elliptic_set_nonlinear(xfas_elliptic *problem, xfas_nonlinear term, double c)
{
    static const int forms[] = {0, XFAS_FORM_CUBIC, XFAS_FORM_EXPONENTIAL, XFAS_FORM_SINH};
    XFAS_CHECK_INPUT((unsigned)term <= XFAS_SINH, &device_of(problem)->error,
                     "there is no nonlinear term number %u", (unsigned)term);
    XFAS_TRY(xfas_elliptic_set_constant(problem, XFAS_C, c));
    replace_term(problem, forms[term], NULL);
    return XFAS_OK;
}

static xfas_status write_term(xfas_elliptic *problem, const char *value, const char *derivative, double c,
                              xfas_text *source)
{
    XFAS_TRY(xfas_append_expression(device_of(problem), "users_value(real p)", value, source));
    XFAS_TRY(xfas_append_expression(device_of(problem), "users_slope(real p)", derivative, source));
    return xfas_elliptic_set_constant(problem, XFAS_C, c);
}

xfas_status xfas_elliptic_set_nonlinear_source(xfas_elliptic *problem, const char *value, const char *derivative,
                                               double c)
{
    xfas_text source = {0};
    xfas_status status = write_term(problem, value, derivative, c, &source);
    if (status == XFAS_OK)
        replace_term(problem, XFAS_FORM_USERS, source.data);
    else
        free(source.data);
    return status;
}

xfas_status xfas_elliptic_vary_part(xfas_elliptic *problem, int part)
{
    xfas_elliptic_term *term = &problem->parts[part];
    if (part >= XFAS_B_X && part <= XFAS_B_Z)
        XFAS_TRY(check_axis(problem, part - XFAS_B_X));
    if (!term->varies && term->field.ops)
        XFAS_TRY(xfas_field_fill(&term->field, term->constant));
    problem->changes += !term->varies;
    term->varies = term->is_given = true;
    return XFAS_OK;
}

xfas_status xfas_elliptic_vary(xfas_elliptic *problem, xfas_elliptic_part coefficient)
{
    XFAS_CHECK_INPUT((unsigned)coefficient <= XFAS_B_Z, &device_of(problem)->error,
                     "the problem has no part number %u", (unsigned)coefficient);
    return xfas_elliptic_vary_part(problem, (int)coefficient);
}

xfas_status xfas_elliptic_field(xfas_elliptic *problem, xfas_elliptic_part part, xfas_field **field)
{
    *field = NULL;
    XFAS_TRY(xfas_elliptic_vary(problem, part));
    return xfas_elliptic_part_field(problem, (int)part, field);
}

uint64_t xfas_elliptic_pockets(const xfas_elliptic *problem)
{
    const xfas_pieces *pieces = problem->network.pieces;
    return pieces && xfas_pieces_is_singular(pieces) ? (uint64_t)(pieces->pockets.floating - pieces->pockets.lone)
                                                     : problem->is_singular;
}

int xfas_elliptic_is_singular(const xfas_elliptic *problem)
{
    return problem->is_singular;
}

double xfas_elliptic_removed_mean(const xfas_elliptic *problem)
{
    return problem->removed_mean;
}
