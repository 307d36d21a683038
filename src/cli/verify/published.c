#include "cli/verify/published.h"

#include <math.h>
#include <stdlib.h>

static xfas_status tabulate(published_test *test, grid_shape shape, int axis, bool algebraic)
{
    int count = shape.cells[axis];
    double *value = test->values[axis] = calloc((size_t)count, sizeof *value);
    double *curvature = test->curvatures[axis] = calloc((size_t)count, sizeof *curvature);
    XFAS_CHECK_ALLOCATED(value && curvature, test->error);
    value[0] = 1;
    for (int i = 0; i < count && axis < shape.dimensions; i++) {
        double angle = M_PI * (i + 0.5) / count, inner = M_PI * sin(angle), slope = M_PI * M_PI * cos(angle);
        value[i] = sin(inner);
        curvature[i] = -slope * slope * sin(inner) - M_PI * M_PI * inner * cos(inner);
    }
    for (int i = 0; i < count && axis < shape.dimensions && algebraic; i++) {
        double below = i > 0 ? value[i - 1] : -value[i], above = i + 1 < count ? value[i + 1] : -value[i];
        curvature[i] = ((below - value[i]) + (above - value[i])) * count * count;
    }
    return XFAS_OK;
}

static xfas_status fill_source(xfas_block *block, void *context)
{
    const published_test *test = context;
    double *const *s = test->values, *const *c = test->curvatures, *value = block->values;
    XFAS_FOR_BOX (block, i, j, k)
        *value++ = (s[0][i] - c[0][i]) * s[1][j] * s[2][k] - s[0][i] * (c[1][j] * s[2][k] + s[1][j] * c[2][k]);
    return XFAS_OK;
}

static xfas_status fill_exact(xfas_block *block, void *context)
{
    const published_test *test = context;
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k)
        *value++ = test->values[0][i] * test->values[1][j] * test->values[2][k];
    return XFAS_OK;
}

xfas_status published_create(xfas_device *device, grid_shape shape, bool algebraic, published_test *test,
                             xfas_error *error)
{
    *test = (published_test){.error = error};
    xfas_grid *grid;
    XFAS_TRY(xfas_grid_create(device, shape.dimensions, shape.cells, &grid));
    xfas_status status = xfas_elliptic_create(grid, XFAS_CELLS, &test->problem);
    xfas_grid_destroy(grid);
    XFAS_TRY(status);
    test->solver = xfas_elliptic_solver(test->problem);
    xfas_field *f;
    XFAS_TRY(xfas_elliptic_set_a(test->problem, 1));
    XFAS_TRY(xfas_elliptic_field(test->problem, XFAS_SOLUTION, &test->p));
    XFAS_TRY(xfas_elliptic_field(test->problem, XFAS_SOURCE, &f));
    for (int axis = 0; axis < 3; axis++)
        XFAS_TRY(tabulate(test, shape, axis, algebraic));
    if (algebraic)
        XFAS_TRY(xfas_fill_blocks(test->p, xfas_random_block, &(uint64_t){1}, error));
    return xfas_fill_blocks(f, fill_source, test, error);
}

void published_release(published_test *test)
{
    xfas_elliptic_destroy(test->problem);
    for (int axis = 0; axis < 3; axis++) {
        free(test->values[axis]);
        free(test->curvatures[axis]);
    }
    *test = (published_test){0};
}

xfas_status published_solve(published_test *test, double tolerance, double absolute, int max_cycles)
{
    XFAS_TRY(xfas_solver_set_tolerance(test->solver, tolerance));
    XFAS_TRY(xfas_solver_set_absolute(test->solver, absolute));
    XFAS_TRY(xfas_solver_set_max_cycles(test->solver, max_cycles));
    xfas_status status = xfas_elliptic_solve(test->problem);
    return status == XFAS_ERROR_SOLVE && xfas_solver_outcome(test->solver) == XFAS_MAX_CYCLES ? XFAS_OK : status;
}

xfas_status published_error(published_test *test, double *error)
{
    return xfas_field_distance(test->p, fill_exact, test, false, error, test->error);
}
