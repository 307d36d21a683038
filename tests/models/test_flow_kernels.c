/* The flow and forcing kernels against a plain statement of the scheme, on grids small enough for a simulator. */
#include "models/flow/flow.h"
#include "portable.h"

#define WALL XFAS_FLOW_WALL
#define SLIP XFAS_FLOW_SLIP
#define IN XFAS_FLOW_INFLOW
#define OUT XFAS_FLOW_OUTFLOW
#define WRAP XFAS_FLOW_PERIODIC

typedef struct {
    test_box box;
    xfas_flow_side sides[6];
    xfas_convection convection;
} flow_sample;

static const flow_sample samples[][2] = {
    {{{2, {37, 4, 1}, {5, 1}}, {IN, OUT, WALL, SLIP}, XFAS_CONVECTION_WENO3},
     {{3, {35, 2, 3}, {5, 1, 1}}, {OUT, IN, WRAP, WRAP, WALL, OUT}, XFAS_CONVECTION_WENO3}},
    {{{2, {5, 7, 1}, {1, 1}}, {WRAP, WRAP, OUT, IN}, XFAS_CONVECTION_CENTRAL},
     {{3, {3, 5, 4}, {1, 1, 1}}, {WRAP, WRAP, WALL, OUT, IN, SLIP}, XFAS_CONVECTION_CENTRAL}}};

static const double side_velocity[3] = {0.3, -0.2, 0.1};

typedef struct {
    const flow_sample *drawn;
    double *values[3];
    int extent[3][3];
} host_flow;

static double wall_value(const flow_sample *drawn, int side, int component)
{
    return drawn->sides[side] == IN || (drawn->sides[side] == WALL && component != side / 2)
               ? side_velocity[component]
               : 0;
}

/* A component at any index, continued beyond the sides along one axis after another. */
static double velocity_at(const host_flow *flow, int c, int i, int j, int k)
{
    int at[3] = {i, j, k};
    for (int axis = 0; axis < 3; axis++) {
        int extent = flow->extent[c][axis], cells = flow->drawn->box.cells[axis], high = at[axis] >= extent,
            side = 2 * axis + high;
        if (at[axis] >= 0 && !high)
            continue;
        xfas_flow_side kind = flow->drawn->sides[side];
        at[axis] = kind == WRAP ? (at[axis] + cells) % cells : 2 * high * cells - at[axis] - (axis != c);
        double image = velocity_at(flow, c, at[0], at[1], at[2]);
        bool odd = kind == WALL || kind == IN || (kind == SLIP && axis == c);
        return odd ? 2 * wall_value(flow->drawn, side, c) - image : image;
    }
    return flow->values[c][i + flow->extent[c][0] * (j + flow->extent[c][1] * k)];
}

static double moved(const host_flow *flow, int c, const int *at, int axis, int steps, int back_along)
{
    int to[3] = {at[0], at[1], at[2]};
    to[axis] += steps;
    if (back_along >= 0)
        to[back_along]--;
    return velocity_at(flow, c, to[0], to[1], to[2]);
}

/* The textbook form: two candidate slopes, weighted 1/3 and 2/3 over their squared roughness. */
static double weno3_slope(double far, double near, double here, double ahead)
{
    double upwind = (3 * here - 4 * near + far) / 2, centred = (ahead - near) / 2;
    double upwind_weight = 1 / pow(1e-6 + pow(here - 2 * near + far, 2), 2),
           centred_weight = 2 / pow(1e-6 + pow(ahead - 2 * here + near, 2), 2);
    return (upwind_weight * upwind + centred_weight * centred) / (upwind_weight + centred_weight);
}

/* Central convection gives way to WENO3 within four cells of an outflow. */
static bool is_upwind(const flow_sample *drawn, int c, const int *at)
{
    bool is_near = false;
    for (int side = 0; side < 2 * drawn->box.dimensions; side++) {
        int axis = side / 2,
            cells_between = side % 2 ? drawn->box.cells[axis] - 1 - at[axis] : at[axis] - (axis == c);
        is_near |= drawn->sides[side] == OUT && cells_between < 4;
    }
    return is_near || drawn->convection == XFAS_CONVECTION_WENO3;
}

static double expected_rate(const host_flow *flow, int c, const int *at, double viscosity)
{
    double rate = 0;
    for (int axis = 0; axis < 3 && axis < flow->drawn->box.dimensions; axis++) {
        double h = flow->drawn->box.size[axis] / flow->drawn->box.cells[axis], w[5], carrier[2];
        for (int n = 0; n < 5; n++)
            w[n] = moved(flow, c, at, axis, n - 2, -1);
        for (int high = 0; high < 2; high++)
            carrier[high] = (moved(flow, axis, at, axis, high, -1) + moved(flow, axis, at, axis, high, c)) / 2;
        double speed = axis == c ? w[2] : (carrier[0] + carrier[1]) / 2;
        rate += viscosity * (w[1] - 2 * w[2] + w[3]) / h / h;
        rate -= (carrier[1] * w[3] - carrier[0] * w[1]) / 2 / h;
        double slope = speed > 0 ? weno3_slope(w[0], w[1], w[2], w[3]) : -weno3_slope(w[4], w[3], w[2], w[1]);
        if (is_upwind(flow->drawn, c, at))
            rate -= speed * (slope - (w[3] - w[1]) / 2) / h;
    }
    return rate;
}

static double noise(const double *x, const void *component)
{
    return sin(1e3 * (x[0] + 1.7 * x[1] + 2.3 * x[2]) * (1 + x[0]) + *(const int *)component) / 2;
}

static xfas_field *field_of(xfas_model *model, int index)
{
    return field_named(model, xfas_model_name(model, XFAS_MODEL_FIELDS, index));
}

static xfas_model *noisy_flow(xfas_device *device, const flow_sample *drawn)
{
    xfas_grid *grid = make_grid(device, drawn->box);
    xfas_model *model;
    OK(xfas_flow_create(grid, &model));
    xfas_grid_destroy(grid);
    OK(xfas_flow_set_viscosity(model, 0.01));
    OK(xfas_flow_set_convection(model, drawn->convection));
    for (int side = 0; side < 2 * drawn->box.dimensions; side++) {
        const double velocity[3] = {wall_value(drawn, side, 0), wall_value(drawn, side, 1),
                                    wall_value(drawn, side, 2)};
        OK(xfas_flow_set_side(model, (xfas_side)side, drawn->sides[side],
                              drawn->sides[side] == WALL || drawn->sides[side] == IN ? velocity : NULL));
    }
    for (int c = 0; c < drawn->box.dimensions; c++)
        fill_with(field_of(model, c), noise, &c);
    OK(xfas_model_resume(model)); /* which takes the fields as they are */
    return model;
}

static host_flow copy_to_host(xfas_model *model, const flow_sample *drawn)
{
    host_flow host = {.drawn = drawn};
    for (int c = 0; c < 3 && c < drawn->box.dimensions; c++) {
        host.values[c] = contents(field_of(model, c));
        for (int axis = 0; axis < 3; axis++)
            host.extent[c][axis] = xfas_field_extent(field_of(model, c), axis);
    }
    return host;
}

/* `previous` must be u + time * its rate. */
static void expect_moved(xfas_flow *flow, const host_flow *host, int c, double time, double tolerance)
{
    double *values = contents(&flow->previous[c].field), worst = 0;
    xfas_box box = xfas_flow_unknowns(flow, c);
    XFAS_FOR_ROWS (box, j, k)
        for (int i = box.first[0]; i < box.end[0]; i++) {
            double expected = velocity_at(host, c, i, j, k) + time * expected_rate(host, c, (int[]){i, j, k}, 0.01);
            worst += fabs(values[i + host->extent[c][0] * (j + host->extent[c][1] * k)] - expected) /
                     (double)xfas_box_count(box);
        }
    free(values);
    ck_assert_double_le(worst, tolerance);
}

START_TEST(momentum_matches_the_plain_scheme)
{
    test_build build = build_number(_i);
    const flow_sample *drawn = &samples[_i / BUILD_COUNT][build.dimensions - 2];
    xfas_model *model = noisy_flow(test_device(build.precision), drawn);
    host_flow host = copy_to_host(model, drawn);
    xfas_flow *flow = (xfas_flow *)model;
    double tolerance = fmax(1e-11, 10 * epsilon_of(build.precision)); /* the kernel's small constant is a float */
    for (int c = 0; c < build.dimensions; c++) {
        xfas_momentum_terms terms = {.tau = 0.1, .viscosity = 0.01, .speed = 1};
        OK(xfas_flow_momentum(flow, c, terms, &flow->previous[c].field));
        expect_moved(flow, &host, c, 0.1, tolerance);
    }
    /* The trend starts as 0, so the first prediction extrapolates by half its rate, and the second by nothing. */
    for (int turn = 0; turn < 2; turn++) {
        OK(xfas_flow_predict(
            flow, flow->u,
            (xfas_explicit_terms){.dt = 0.05, .ratio = 1, .lead = 0.5, .next_lead = 0.5, .speed = 1}));
        for (int c = 0; c < build.dimensions; c++)
            expect_moved(flow, &host, c, turn == 0 ? 0.075 : 0.05, tolerance);
    }
    for (int c = 0; c < build.dimensions; c++)
        free(host.values[c]);
    xfas_model_destroy(model);
}
END_TEST

START_TEST(a_step_removes_the_divergence_that_it_reports)
{
    test_build build = build_number(_i);
    const flow_sample *drawn = &samples[1][build.dimensions - 2];
    xfas_model *model = noisy_flow(test_device(build.precision), drawn);
    OK(xfas_solver_set_tolerance(xfas_model_solver(model), 0.05));
    OK(xfas_solver_set_mixed(xfas_model_solver(model), _i < BUILD_COUNT ? XFAS_OFF : XFAS_ON));
    double before = xfas_model_number(model, "max_divergence"), greatest = 0, energy = 0;
    OK(xfas_model_step(model, 0.01));
    host_flow host = copy_to_host(model, drawn);
    xfas_box cells = xfas_grid_box(&model->grid, XFAS_CELLS);
    XFAS_FOR_ROWS (cells, j, k)
        for (int i = 0; i < cells.end[0]; i++) {
            double divergence = 0;
            for (int c = 0; c < 3 && c < build.dimensions; c++) {
                double low = velocity_at(&host, c, i, j, k), high = moved(&host, c, (int[]){i, j, k}, c, 1, -1);
                divergence += (high - low) * cells.end[c];
                energy += (low * low + high * high) / 4 / (double)xfas_box_count(cells);
            }
            greatest = fmax(greatest, fabs(divergence));
        }
    for (int c = 0; c < build.dimensions; c++)
        free(host.values[c]);
    ck_assert_double_lt(greatest, before / 20);
    ck_assert_double_eq_tol(xfas_model_number(model, "max_divergence"), greatest,
                            100 * epsilon_of(build.precision));
    ck_assert_double_eq_tol(xfas_model_number(model, "kinetic_energy"), energy, 10 * epsilon_of(build.precision));
    xfas_model_destroy(model);
}
END_TEST

static xfas_model *uniform_flow(test_build build)
{
    xfas_grid *grid = make_grid(test_device(build.precision), (test_box){build.dimensions, {5, 3, 2}, {0}});
    xfas_model *model;
    OK(xfas_flow_create(grid, &model));
    xfas_grid_destroy(grid);
    OK(xfas_flow_set_convection(model, XFAS_CONVECTION_CENTRAL));
    OK(xfas_flow_set_side(model, XFAS_ALL_SIDES, WRAP, NULL));
    OK(xfas_field_fill(field_of(model, 0), 1) || xfas_field_fill(field_of(model, 1), 2));
    OK(xfas_model_start(model));
    OK(xfas_field_fill(&((xfas_flow *)model)->previous[1].field, 5));
    return model;
}

START_TEST(momentum_remembers_the_previous_velocity)
{
    xfas_flow *flow = (xfas_flow *)uniform_flow(build_number(_i));
    xfas_momentum_terms terms = {.shares = {0, -1, 0}, .memory = 0.25, .speed = 1};
    OK(xfas_flow_momentum(flow, 1, terms, &flow->previous[0].field));
    double *values = contents(&flow->previous[0].field);
    ck_assert_double_eq(values[7], 2 + 0.25 * (2 - 5));
    free(values);
    xfas_model_destroy(&flow->model);
}
END_TEST

START_TEST(samples_tell_how_far_the_velocity_has_moved)
{
    test_build build = build_number(_i);
    xfas_flow *flow = (xfas_flow *)uniform_flow(build);
    OK(xfas_flow_sample(flow, XFAS_SAMPLE_PREDICTED, flow->u, flow->previous, -1));
    OK(xfas_flow_sample(flow, XFAS_SAMPLE_UNPROJECTED, flow->u, flow->u, 0));
    OK(xfas_field_set(&flow->u[0].field, (xfas_box){{2, 1, 0}, {3, 2, 1}}, 5));
    double mean, greatest, cells = xfas_grid_cell_count(&flow->model.grid);
    OK(xfas_flow_compare_samples(flow, XFAS_SAMPLE_SLOTS, 2, &mean, &greatest));
    ck_assert_double_eq_tol(greatest, sqrt(9 + 2 * 16), 1e-5); /* v is 3 from one slot, and one u is 4 from both */
    ck_assert_double_eq_tol(mean, sqrt(9 + 2 * 16 / cells), 1e-5);
    xfas_model_destroy(&flow->model);
}
END_TEST

static double twice_the_expression(const double *x, const void *unused)
{
    (void)unused;
    return 2 * (0.5 * x[0] + x[1] * x[1] - 3 * x[2]);
}

START_TEST(an_expression_is_evaluated_at_the_faces)
{
    test_build build = build_number(_i);
    xfas_elliptic *holder =
        make_problem(test_device(build.precision), (test_box){build.dimensions, {5, 3, 2}, {0}}, XFAS_Y_FACES);
    xfas_field *target = part_of(holder, XFAS_SOURCE);
    xfas_forcing forcing = {.grid = target->grid, .centring = XFAS_Y_FACES};
    OK(xfas_forcing_set_source(&forcing, "0.5 * x + squared(y) - t * z"));
    OK(xfas_forcing_add(&forcing, 3, 2, target, xfas_field_interior(target)));
    ck_assert_double_le(distance_from(target, twice_the_expression, NULL), 10 * epsilon_of(build.precision));
    xfas_forcing_release(&forcing);
    xfas_elliptic_destroy(holder);
}
END_TEST

Suite *flow_kernels_suite(void);
Suite *flow_kernels_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "flow_kernels");
    add_for_builds(tests, momentum_matches_the_plain_scheme, XFAS_LENGTH(samples));
    add_for_builds(tests, a_step_removes_the_divergence_that_it_reports, 2);
    add_for_builds(tests, momentum_remembers_the_previous_velocity, 1);
    add_for_builds(tests, samples_tell_how_far_the_velocity_has_moved, 1);
    add_for_builds(tests, an_expression_is_evaluated_at_the_faces, 1);
    return suite;
}
