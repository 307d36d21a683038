/* The test of Meng, Tang, Wise & Guo:  p - lap p = f  on the unit box with p = 0 on the walls, where the exact
 * solution is the product over the axes of sin(pi sin(pi x)). */
#ifndef XFAS_CLI_VERIFY_PUBLISHED_H
#define XFAS_CLI_VERIFY_PUBLISHED_H

#include "io/blocks.h"

#include <stdbool.h>
#include <xfas/xfas.h>

typedef struct {
    int dimensions, cells[3];
} grid_shape;

static inline grid_shape cube_of(int dimensions, int cells)
{
    return (grid_shape){dimensions, {cells, cells, dimensions == 3 ? cells : 1}};
}

static inline double cell_count(grid_shape shape)
{
    return (double)shape.cells[0] * shape.cells[1] * shape.cells[2];
}

typedef struct {
    xfas_elliptic *problem;
    xfas_solver *solver;
    xfas_field *p;
    double *values[3], *curvatures[3]; /* of the factors along each axis */
    xfas_error *error;
} published_test;

/* With `algebraic`, f is the discrete operator applied to the exact solution, and the guess is random in [0, 1).
 * The test must be released even if this fails. */
xfas_status published_create(xfas_device *device, grid_shape shape, bool algebraic, published_test *test,
                             xfas_error *error);
void published_release(published_test *test);

/* Running out of cycles is no failure here, since callers set that limit on purpose. */
xfas_status published_solve(published_test *test, double tolerance, double absolute, int max_cycles);
xfas_status published_error(published_test *test, double *error);

#endif
