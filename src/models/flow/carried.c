/* Describing the scalars that a flow carries, and their storage. */
#include "models/flow/carried.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const number_endings[XFAS_CARRIED_NUMBERS] = {
    "flux_xmin", "flux_xmax", "flux_ymin", "flux_ymax", "flux_zmin", "flux_zmax", "flux_solid",
    "integral",  "least",     "greatest",  "mean_rate", "size",      "foreseen"};

enum {
    DIAGNOSTICS = 10
};

static xfas_error *error_of(const xfas_flow *flow)
{
    return &flow->model.grid.device->error;
}

static xfas_status check_name(xfas_flow *flow, const char *name)
{
    static const char *const suffixes[] = {"_average", "_previous", "_increment"};
    size_t length = name ? strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") : 0;
    XFAS_CHECK_INPUT(
        length > 0 && length < XFAS_CARRIED_NAME && !name[length] && isalpha((unsigned char)*name), error_of(flow),
        "a scalar's name is a letter and then up to 30 letters, digits and underscores, unlike '%.100s'",
        name ? name : "");
    bool is_taken = strcmp(name, "solid") == 0 || (length == 1 && strchr("uvwp", *name));
    for (int n = 0; n < XFAS_LENGTH(suffixes); n++)
        is_taken |= strstr(name, suffixes[n]) != NULL;
    XFAS_FOR_CARRIED (flow, other)
        is_taken |= strcmp(name, other->name) == 0;
    XFAS_CHECK_INPUT(!is_taken, error_of(flow), "a scalar cannot be called %s, since that name is taken", name);
    return XFAS_OK;
}

xfas_status xfas_flow_add_scalar(xfas_model *model, const char *name, xfas_carried **added)
{
    xfas_flow *flow = (xfas_flow *)model;
    *added = NULL;
    XFAS_TRY(xfas_model_check_kind(model, &xfas_flow_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "a scalar"));
    XFAS_TRY(check_name(flow, name));
    xfas_carried *scalar = malloc(sizeof *scalar), **last = &flow->scalars;
    XFAS_CHECK_ALLOCATED(scalar, error_of(flow));
    xfas_forcing none = {.grid = model->grid, .centring = XFAS_CELLS};
    *scalar = (xfas_carried){.flow = flow,
                             .boundary = xfas_boundary_describe(&model->grid, XFAS_CELLS),
                             .source = none,
                             .solid_value = none};
    snprintf(scalar->name, sizeof scalar->name, "%s", name);
    snprintf(scalar->average_name, sizeof scalar->average_name, "%s_average", name);
    for (int n = 0; n < XFAS_CARRIED_NUMBERS; n++)
        snprintf(scalar->number_names[n], sizeof scalar->number_names[n], "%s_%s", name, number_endings[n]);
    while (*last)
        last = &(*last)->next;
    *added = *last = scalar;
    XFAS_TRY(xfas_boundary_set_neumann(&scalar->boundary, XFAS_ALL_SIDES, 0));
    return xfas_flow_list_numbers(flow);
}

xfas_status xfas_carried_set_diffusivity(xfas_carried *scalar, double diffusivity)
{
    XFAS_CHECK_INPUT(diffusivity >= 0 && xfas_real_fits(scalar->flow->model.grid.device, diffusivity),
                     error_of(scalar->flow), "the diffusivity must be finite and not negative, not %g",
                     diffusivity);
    scalar->diffusivity = diffusivity;
    scalar->sides_revision = 0;
    return XFAS_OK;
}

xfas_status xfas_carried_set_buoyancy(xfas_carried *scalar, const double *buoyancy)
{
    const xfas_grid *grid = &scalar->flow->model.grid;
    for (int axis = 0; axis < grid->dimensions; axis++)
        XFAS_CHECK_INPUT(buoyancy && xfas_real_fits(grid->device, buoyancy[axis]), error_of(scalar->flow),
                         "the buoyancy must be finite");
    memcpy(scalar->buoyancy, buoyancy, (size_t)grid->dimensions * sizeof *buoyancy);
    return XFAS_OK;
}

xfas_forcing *xfas_carried_source(xfas_carried *scalar)
{
    return &scalar->source;
}

xfas_boundary *xfas_carried_boundary(xfas_carried *scalar)
{
    return &scalar->boundary;
}

xfas_status xfas_carried_set_held(xfas_carried *scalar, int is_held)
{
    if (scalar->is_held != (is_held != 0))
        xfas_model_touch(&scalar->flow->model);
    scalar->is_held = is_held != 0;
    return XFAS_OK;
}

xfas_forcing *xfas_carried_solid_value(xfas_carried *scalar)
{
    return &scalar->solid_value;
}

xfas_status xfas_carried_check(xfas_flow *flow)
{
    XFAS_CHECK_INPUT(!flow->scalars || flow->equations != XFAS_STOKES, error_of(flow),
                     "Stokes flow carries no scalars, since it takes no steps");
    XFAS_FOR_CARRIED (flow, scalar) {
        XFAS_CHECK_INPUT(!scalar->is_held || flow->obstacle.solid.kind != XFAS_NO_SOLID, error_of(flow),
                         "there is no solid to hold %s", scalar->name);
        for (int side = 0; side < 2 * xfas_flow_dimensions(flow); side++) {
            bool is_periodic = flow->kinds[side] == XFAS_FLOW_PERIODIC;
            XFAS_CHECK_INPUT(is_periodic || !scalar->boundary.sides[side].periodic, error_of(flow),
                             "%s cannot be periodic at %s, since the flow is not", scalar->name,
                             xfas_side_name(side));
            if (is_periodic && !scalar->boundary.sides[side].periodic)
                XFAS_TRY(xfas_boundary_set_periodic(&scalar->boundary, (xfas_side)side));
        }
    }
    return XFAS_OK;
}

xfas_named_number *xfas_carried_list_numbers(xfas_flow *flow, xfas_named_number *rows)
{
    XFAS_FOR_CARRIED (flow, scalar) {
        double *const others[] = {&scalar->integral,  &scalar->least, &scalar->greatest,
                                  &scalar->mean_rate, &scalar->size,  &scalar->foreseen};
        for (int n = 0; n < XFAS_CARRIED_NUMBERS; n++) {
            bool is_missing = n == XFAS_SOLID_FLUX ? flow->obstacle.solid.kind == XFAS_NO_SOLID
                                                   : n < XFAS_SOLID_FLUX && n >= 2 * xfas_flow_dimensions(flow);
            *rows++ = (xfas_named_number){.name = scalar->number_names[n],
                                          .is_diagnostic = n < DIAGNOSTICS && !is_missing,
                                          .place = n <= XFAS_SOLID_FLUX ? &scalar->fluxes[n]
                                                                        : others[n - XFAS_SOLID_FLUX - 1]};
        }
    }
    return rows;
}

xfas_named_field xfas_carried_field_at(xfas_flow *flow, int *index)
{
    XFAS_FOR_CARRIED (flow, scalar) {
        if ((*index)-- == 0)
            return (xfas_named_field){scalar->name, &scalar->q, XFAS_IS_BOTH};
        if (isfinite(flow->average_from) && (*index)-- == 0)
            return (xfas_named_field){scalar->average_name, &scalar->average, XFAS_IS_BOTH};
    }
    return (xfas_named_field){0};
}

xfas_status xfas_carried_count_bytes(const xfas_flow *flow)
{
    const xfas_grid *grid = &flow->model.grid;
    int fields = flow->scalars != NULL;
    XFAS_FOR_CARRIED (flow, scalar) {
        fields += 2 + (isfinite(flow->average_from) != 0);
        XFAS_TRY(xfas_forcing_count_bytes(&scalar->source, grid));
        XFAS_TRY(xfas_forcing_count_bytes(&scalar->solid_value, grid));
    }
    for (int n = 0; n < fields; n++)
        XFAS_TRY(xfas_model_cell_field(&flow->boundaries[XFAS_PRESSURE], &(xfas_field){0}));
    return XFAS_OK;
}

xfas_status xfas_carried_allocate(xfas_flow *flow)
{
    const xfas_boundary *sides = &flow->boundaries[XFAS_PRESSURE];
    XFAS_FOR_CARRIED (flow, scalar) {
        XFAS_TRY(xfas_model_cell_field(sides, &scalar->q));
        XFAS_TRY(xfas_model_cell_field(sides, &scalar->before));
        if (isfinite(flow->average_from))
            XFAS_TRY(xfas_model_cell_field(sides, &scalar->average));
    }
    return flow->scalars ? xfas_model_cell_field(sides, &flow->part_start) : XFAS_OK;
}

void xfas_carried_release(xfas_flow *flow)
{
    xfas_field_release(&flow->part_start);
    while (flow->scalars) {
        xfas_carried *scalar = flow->scalars;
        flow->scalars = scalar->next;
        xfas_boundary_release(&scalar->boundary);
        xfas_forcing_release(&scalar->source);
        xfas_forcing_release(&scalar->solid_value);
        xfas_field_release(&scalar->q);
        xfas_field_release(&scalar->before);
        xfas_field_release(&scalar->average);
        free(scalar);
    }
}
