/* The convergence in time of the projection schemes, on a forced flow in the unit square at Re = 10:
 *     u = sin t sin^2(pi x) sin(2 pi y),   v = -sin t sin(2 pi x) sin^2(pi y),   p = sin t (sin(pi y) - 2 / pi) */
#include "case/shipped.h"
#include "cli/verify/verify.h"
#include "io/blocks.h"

#include <math.h>

#define PI "(real)3.141592653589793"
#define S(a) "sinpi(" a ")"
#define SS(a) "squared(sinpi(" a "))"
#define S2(a) "sinpi(2 * " a ")"
#define C2(a) "(1 - 2 * " SS(a) ")"

/* With (a, b) = (x, y) this is u_t - lap u / 10; with (y, x), the same for -v. */
#define LINEAR_PART(a, b)                                                                                          \
    S2(b) " * (cos(t) * " SS(a) " - sin(t) * squared(" PI ") * (2 * " C2(a) " - 4 * " SS(a) ") / 10)"
/* And this is (u . grad) of the component along a. */
#define CONVECTION(a, b)                                                                                           \
    "squared(sin(t)) * " PI " * " SS(a) " * " S2(a) " * (squared(" S2(b) ") - 2 * " SS(b) " * " C2(b) ")"

static const char *const forces[] = {LINEAR_PART("x", "y") " + " CONVECTION("x", "y"),
                                     "-" LINEAR_PART("y", "x") " + " CONVECTION("y", "x") " + sin(t) * " PI
                                                                                          " * cospi(y)"};

static xfas_status fill_exact(xfas_block *block, void *unused)
{
    (void)unused;
    double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        double x = M_PI * xfas_grid_position(block->grid, block->centring, 0, i),
               y = M_PI * xfas_grid_position(block->grid, block->centring, 1, j);
        *value++ = sin(1.0) * (block->centring == XFAS_X_FACES   ? sin(x) * sin(x) * sin(2 * y)
                               : block->centring == XFAS_Y_FACES ? -sin(2 * x) * sin(y) * sin(y)
                                                                 : sin(y) - 2 / M_PI);
    }
    return XFAS_OK;
}

typedef struct {
    int row, order, steps;
    xfas_storage storage;
    double accuracy; /* of automatic steps, or 0 for those of the table */
} flow_trial;

static xfas_status start_forced(xfas_model *flow)
{
    XFAS_TRY(xfas_flow_set_viscosity(flow, 0.1));
    for (int c = 0; c < 2; c++)
        XFAS_TRY(xfas_forcing_set_source(xfas_flow_force(flow, c), forces[c]));
    return xfas_model_start(flow);
}

static xfas_status measure_automatic(verifier *run, flow_trial asked, xfas_model *flow)
{
    XFAS_TRY(xfas_model_set_accuracy(flow, asked.accuracy));
    XFAS_TRY(xfas_solver_set_tolerance(xfas_model_solver(flow), asked.accuracy / 20));
    XFAS_TRY(start_forced(flow));
    for (double dt, left; (left = 1 - xfas_model_number(flow, "time")) > 1e-9;) {
        XFAS_TRY(xfas_model_step_limit(flow, 0.5, &dt));
        XFAS_TRY(xfas_model_try_step(flow, fmin(dt, left), &(int){0}));
    }
    xfas_field *u;
    double error;
    XFAS_TRY(xfas_model_field(flow, "u", &u));
    XFAS_TRY(xfas_field_distance(u, fill_exact, NULL, false, &error, &run->command->error));
    char what[64];
    snprintf(what, sizeof what, "accuracy %g, %.0f steps, u", asked.accuracy, xfas_model_number(flow, "step"));
    expect_at_most(run, what, asked.accuracy, error);
    return XFAS_OK;
}

static xfas_status measure(verifier *run, flow_trial asked, xfas_model *flow)
{
    XFAS_TRY(xfas_solver_set_tolerance(xfas_model_solver(flow), 1e-6));
    XFAS_TRY(xfas_flow_set_scheme(flow, XFAS_FLOW_PAPER));
    XFAS_TRY(xfas_flow_set_order(flow, asked.order));
    XFAS_TRY(xfas_flow_set_storage(flow, asked.storage));
    XFAS_TRY(start_forced(flow));
    for (int step = 0; step < asked.steps; step++)
        XFAS_TRY(xfas_model_step(flow, 1.0 / asked.steps));
    for (int n = 0; n < 3; n++) {
        const char *name = xfas_model_name(flow, XFAS_MODEL_FIELDS, n);
        xfas_field *field;
        double error;
        XFAS_TRY(xfas_model_field(flow, name, &field));
        XFAS_TRY(xfas_field_distance(field, fill_exact, NULL, false, &error, &run->command->error));
        char what[64];
        snprintf(what, sizeof what, "order %d, %s, dt 1/%d, %s", asked.order, asked.storage ? "classical" : "lean",
                 asked.steps, name);
        expect_near(run, what, xfas_table_entry(&run->table, asked.row, 3 * asked.order - 2 + n), error,
                    asked.order == 1 ? 0.03 : 0.12);
    }
    return XFAS_OK;
}

/* The grid is refined with the step, so that the error in space stays a small part of that in time. */
static int cells_for(flow_trial asked)
{
    if (asked.order == 1)
        return asked.steps <= 40 ? 256 : 512;
    return asked.steps <= 20 ? 512 : asked.steps <= 80 ? 1024 : 2048;
}

static xfas_status run_trial(verifier *run, flow_trial asked)
{
    int cells = asked.accuracy > 0 ? 128 : cells_for(asked);
    xfas_grid *grid;
    xfas_model *flow;
    XFAS_TRY(xfas_grid_create(run->device, 2, (int[]){cells, cells}, &grid));
    xfas_status status = xfas_flow_create(grid, &flow);
    if (status == XFAS_OK)
        status = asked.accuracy > 0 ? measure_automatic(run, asked, flow) : measure(run, asked, flow);
    xfas_model_destroy(flow);
    xfas_grid_destroy(grid);
    return status;
}

xfas_status verify_time_convergence(verifier *run)
{
    if (device_is_reference(run->device)) {
        skip_row(run, "all", "flow needs an OpenCL device");
        return XFAS_OK;
    }
    bool every_row = run->command->full && xfas_device_precision(run->device) == XFAS_DOUBLE;
    for (int scheme = 0; scheme < 4; scheme++)
        for (int row = 0; row < (every_row ? run->table.shape[0] : 2); row++)
            XFAS_TRY(run_trial(run, (flow_trial){row, 1 + scheme / 2, (int)xfas_table_entry(&run->table, row, 0),
                                                 (xfas_storage)(scheme % 2), 0}));
    return XFAS_OK;
}

xfas_status verify_automatic_step(verifier *run)
{
    if (device_is_reference(run->device)) {
        skip_row(run, "all", "flow needs an OpenCL device");
        return XFAS_OK;
    }
    XFAS_TRY(run_trial(run, (flow_trial){.accuracy = 5e-3}));
    return run_trial(run, (flow_trial){.accuracy = 3e-4});
}
