#include "grid/boundary.h"

#include <math.h>
#include <stdlib.h>

const char *xfas_side_name(int side)
{
    static const char *const names[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    return names[side];
}

xfas_boundary xfas_boundary_describe(const xfas_grid *grid, xfas_centring centring)
{
    xfas_boundary boundary = {.grid = *grid, .centring = centring};
    for (int side = 0; side < 6; side++) {
        xfas_robin robin = side < 2 * grid->dimensions ? (xfas_robin){1, 0} : (xfas_robin){0, 1};
        boundary.sides[side] = (xfas_side_condition){.robin = robin, .sign = 1};
    }
    return boundary;
}

void xfas_boundary_release(xfas_boundary *boundary)
{
    for (int side = 0; side < 6; side++) {
        free(boundary->sides[side].values);
        free(boundary->sides[side].factors);
        boundary->sides[side].values = NULL;
        boundary->sides[side].factors = NULL;
    }
}

static void replace(xfas_boundary *boundary, int side, xfas_side_condition condition)
{
    xfas_side_condition *old = &boundary->sides[side];
    boundary->kind_revision += old->periodic != condition.periodic || old->robin.a != condition.robin.a ||
                               old->robin.b != condition.robin.b || old->factors;
    free(old->values);
    free(old->factors);
    *old = condition;
    old->mean = old->value;
    old->greatest = fabs(old->value);
    boundary->value_revision++;
}

static xfas_status set_sides(xfas_boundary *boundary, xfas_side side, xfas_side_condition condition)
{
    int count = 2 * boundary->grid.dimensions;
    XFAS_CHECK_INPUT(side >= XFAS_ALL_SIDES && side < count, &boundary->grid.device->error,
                     "a %dD grid has no side number %d", boundary->grid.dimensions, side);
    for (int each = 0; each < count; each++)
        if (side == XFAS_ALL_SIDES || each == side || (condition.periodic && each == (side ^ 1)))
            replace(boundary, each, condition);
    return XFAS_OK;
}

static xfas_status check_robin(xfas_device *device, double a, double b, double value)
{
    XFAS_CHECK_INPUT(isfinite(a) && isfinite(b) && xfas_real_fits(device, value), &device->error,
                     "the numbers of a boundary condition must be finite");
    XFAS_CHECK_INPUT(a != 0 || b != 0, &device->error, "a Robin side needs A or B to be non-zero");
    XFAS_CHECK_INPUT(!(a < 0 && b > 0) && !(a > 0 && b < 0), &device->error,
                     "A = %g and B = %g of a Robin side differ in sign, which can make the operator indefinite; "
                     "the derivative points out of the box",
                     a, b);
    return XFAS_OK;
}

xfas_status xfas_boundary_set_robin(xfas_boundary *boundary, xfas_side side, double a, double b, double value)
{
    XFAS_TRY(check_robin(boundary->grid.device, a, b, value));
    double sign = a < 0 || b < 0 ? -1 : 1;
    return set_sides(boundary, side,
                     (xfas_side_condition){.robin = {fabs(a), fabs(b)}, .sign = sign, .value = sign * value});
}

xfas_status xfas_boundary_set_dirichlet(xfas_boundary *boundary, xfas_side side, double value)
{
    return xfas_boundary_set_robin(boundary, side, 1, 0, value);
}

xfas_status xfas_boundary_set_neumann(xfas_boundary *boundary, xfas_side side, double value)
{
    return xfas_boundary_set_robin(boundary, side, 0, 1, value);
}

xfas_status xfas_boundary_set_periodic(xfas_boundary *boundary, xfas_side side)
{
    return set_sides(boundary, side, (xfas_side_condition){.periodic = true, .robin = {0, 1}, .sign = 1});
}

static xfas_box entries_of_side(const xfas_boundary *boundary, int side)
{
    xfas_box box = xfas_grid_box(&boundary->grid, boundary->centring);
    box.end[side / 2] = 1;
    return box;
}

static xfas_status check_takes_array(const xfas_boundary *boundary, xfas_side side, bool has_array)
{
    xfas_error *error = &boundary->grid.device->error;
    XFAS_CHECK_INPUT(side >= 0 && side < 2 * boundary->grid.dimensions && has_array, error,
                     "boundary values need one side of the grid and an array");
    XFAS_CHECK_INPUT(!boundary->sides[side].periodic, error, "side %s is periodic and takes no values",
                     xfas_side_name(side));
    return XFAS_OK;
}

xfas_status xfas_boundary_set_factors(xfas_boundary *boundary, xfas_side side, const double *a, const double *b)
{
    xfas_device *device = boundary->grid.device;
    XFAS_TRY(check_takes_array(boundary, side, a && b));
    size_t count = (size_t)xfas_box_count(entries_of_side(boundary, side));
    xfas_robin mean = {0, 0};
    for (size_t i = 0; i < count; i++) {
        XFAS_CHECK_INPUT(check_robin(device, a[i], b[i], 0) == XFAS_OK, &device->error,
                         "at index %zu of side %s: %s", i, xfas_side_name(side), device->error.message);
        mean = (xfas_robin){mean.a + fabs(a[i]) / (double)count, mean.b + fabs(b[i]) / (double)count};
    }
    xfas_robin *factors = count > 0 ? malloc(count * sizeof *factors) : NULL;
    XFAS_CHECK_ALLOCATED(factors, &device->error);
    for (size_t i = 0; i < count; i++)
        factors[i] = (xfas_robin){a[i], b[i]};
    const xfas_side_condition *old = &boundary->sides[side];
    replace(boundary, side,
            (xfas_side_condition){.robin = mean, .sign = 1, .value = old->sign * old->value, .factors = factors});
    boundary->kind_revision++;
    return XFAS_OK;
}

xfas_wall xfas_boundary_at(const xfas_boundary *boundary, int side, const int *entry)
{
    const xfas_side_condition *condition = &boundary->sides[side];
    int64_t index = !condition->values && !condition->factors
                        ? 0
                        : xfas_box_index(entries_of_side(boundary, side), side / 2 == 0 ? 0 : entry[0],
                                         side / 2 == 1 ? 0 : entry[1], side / 2 == 2 ? 0 : entry[2]);
    xfas_robin robin = condition->factors ? condition->factors[index] : condition->robin;
    return (xfas_wall){robin.a, robin.b, condition->values ? condition->values[index] : condition->value};
}

xfas_status xfas_boundary_set_values(xfas_boundary *boundary, xfas_side side, const double *values)
{
    xfas_device *device = boundary->grid.device;
    XFAS_TRY(check_takes_array(boundary, side, values));
    xfas_side_condition *condition = &boundary->sides[side];
    size_t count = (size_t)xfas_box_count(entries_of_side(boundary, side));
    for (size_t i = 0; i < count; i++)
        XFAS_CHECK_INPUT(xfas_real_fits(device, values[i]), &device->error,
                         "the value at index %zu of side %s is %g, which is not finite in this precision", i,
                         xfas_side_name(side), values[i]);
    if (!condition->values && count > 0)
        condition->values = malloc(count * sizeof *values);
    XFAS_CHECK_ALLOCATED(condition->values, &device->error);
    condition->mean = condition->greatest = 0;
    for (size_t i = 0; i < count; i++) {
        condition->values[i] = condition->sign * values[i];
        condition->mean += condition->values[i] / (double)count;
        condition->greatest = fmax(condition->greatest, fabs(values[i]));
    }
    boundary->value_revision++;
    return XFAS_OK;
}

xfas_status xfas_boundary_check(const xfas_boundary *boundary)
{
    xfas_error *error = &boundary->grid.device->error;
    const xfas_side_condition *sides = boundary->sides;
    for (int side = 0; side < 6; side++) {
        XFAS_CHECK_INPUT(!sides[side].periodic || sides[side ^ 1].periodic, error,
                         "side %s is periodic, so %s must be too", xfas_side_name(side), xfas_side_name(side ^ 1));
        XFAS_CHECK_INPUT(side / 2 != boundary->centring || boundary->grid.cells[side / 2] > 1 ||
                             sides[side].robin.b != 0 || sides[side ^ 1].robin.b != 0,
                         error, "one cell between two Dirichlet sides has no face to solve for");
    }
    return XFAS_OK;
}

int xfas_boundary_periodic_axes(const xfas_boundary *boundary)
{
    int axes = 0;
    for (int side = 0; side < 6; side++)
        axes |= boundary->sides[side].periodic << side / 2;
    return axes;
}

bool xfas_boundary_is_anchored(const xfas_boundary *boundary)
{
    bool anchored = false;
    for (int side = 0; side < 6; side++)
        anchored |= boundary->sides[side].robin.a != 0;
    return anchored;
}
