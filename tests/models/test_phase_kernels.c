/* The phase-field kernels against plain statements of their schemes, on grids small enough for a simulator. */
#include "portable.h"

#include <stdio.h>

/* x is periodic, and the other sides are walls. */
static const test_box boxes[] = {{2, {5, 4, 1}, {5, 3, 1}}, {3, {3, 2, 3}, {3, 2.5, 3}}};

enum {
    MAX_CELLS = 20
};

static int cells_of(const test_box *box)
{
    return box->cells[0] * box->cells[1] * box->cells[2];
}

static double cell_volume(const test_box *box)
{
    return box->size[0] * box->size[1] * box->size[2] / cells_of(box);
}

/* div(b grad p) in cell n, with the mean of b between two cells. Without b it is the Laplacian. */
static double diffusion(const test_box *box, const double *b, const double *p, int n)
{
    double sum = 0;
    for (int axis = 0, stride = 1; axis < 3; stride *= box->cells[axis++])
        for (int step = -1; step <= 1; step += 2) {
            int count = box->cells[axis], index = n / stride % count, next = index + step;
            next = axis == 0 ? (next + count) % count : next < 0 || next == count ? index : next;
            int m = n + (next - index) * stride;
            sum += (b ? (b[n] + b[m]) / 2 : 1) * (p[m] - p[n]) * pow(count / box->size[axis], 2);
        }
    return sum;
}

static void read_field(xfas_model *model, const char *name, double *values)
{
    xfas_field *field = field_named(model, name);
    double *all = contents(field);
    memcpy(values, all, entries_of(field) * sizeof *all);
    free(all);
}

static double rough(const double *x, const void *seed)
{
    return 0.3 + 0.3 * sin(1e3 * (x[0] + 1.7 * x[1] + 2.3 * x[2]) * (1 + x[0]) + *(const int *)seed);
}

static double tilted_plane(const double *x, const void *unused)
{
    (void)unused;
    return x[1] + x[0] / 2 - 0.6;
}

/* f = (c^2 - 1)^2 / 4 and kappa = 1, so that mu = c^3 - (the old c) - div(weight grad c) / weight. */
static xfas_model *rough_membrane(test_build build, const test_box *box, double width)
{
    xfas_grid *grid = make_grid(test_device(build.precision), *box);
    xfas_model *model;
    OK(xfas_cahn_hilliard_create(grid, &model));
    xfas_grid_destroy(grid);
    OK(xfas_cahn_hilliard_set_periodic(model, 0));
    OK(xfas_cahn_hilliard_set_membrane(model, width));
    OK(xfas_cahn_hilliard_set_energy(model, 0.25, -1, 1, 1));
    OK(xfas_cahn_hilliard_set_mobility(model, 0.5, 8));
    fill_with(field_named(model, "surface"), tilted_plane, NULL);
    fill_with(field_named(model, "c"), rough, &(int){0});
    OK(xfas_model_start(model));
    return model;
}

START_TEST(a_step_on_a_membrane_solves_the_convex_splitting)
{
    test_build build = build_number(_i);
    const test_box *box = &boxes[build.dimensions - 2];
    double width = 0.3, dt = 0.2, peak = 3 / (8 * M_SQRT2 * width), mass = 0, energy = 0;
    double old[MAX_CELLS], c[MAX_CELLS], mu[MAX_CELLS], weight[MAX_CELLS], mobility[MAX_CELLS];
    xfas_model *model = rough_membrane(build, box, width);
    read_field(model, "c", old);
    OK(xfas_model_step(model, dt));
    read_field(model, "c", c);
    read_field(model, "mu", mu);
    read_field(model, "surface", weight);
    for (int n = 0; n < cells_of(box); n++) {
        weight[n] = pow(cosh(weight[n] / (2 * M_SQRT2 * width)), -4) + 1e-6;
        mobility[n] = weight[n] * (0.5 + 8 * pow((1 - old[n] * old[n]) / 4, 2));
    }
    for (int n = 0; n < cells_of(box); n++) {
        double bend = diffusion(box, weight, c, n);
        ck_assert_double_eq_tol(weight[n] * (c[n] - old[n]), dt * diffusion(box, mobility, mu, n), 1e-3);
        ck_assert_double_eq_tol(weight[n] * mu[n], weight[n] * (pow(c[n], 3) - old[n]) - bend, 1e-3);
        mass += peak * cell_volume(box) * weight[n] * old[n];
        energy += peak * cell_volume(box) * (weight[n] * pow(c[n] * c[n] - 1, 2) / 4 - c[n] * bend / 2);
    }
    ck_assert_int_le((int)xfas_model_number(model, "cycles"), 5);
    ck_assert_double_eq_tol(xfas_model_number(model, "mass") / mass, 1,
                            fmax(1e-12, 20 * epsilon_of(build.precision)));
    ck_assert_double_eq_tol(xfas_model_number(model, "energy") / energy, 1, 1e-5);
    xfas_model_destroy(model);
}
END_TEST

START_TEST(the_papers_step_of_grains_is_implicit_in_diffusion)
{
    test_build build = build_number(_i);
    const test_box *box = &boxes[build.dimensions - 2];
    static const char *const names[] = {"eta_1", "eta_2"};
    double dt = 0.4, old[2][MAX_CELLS], eta[2][MAX_CELLS], orientation[MAX_CELLS], energy = 0;
    xfas_grid *grid = make_grid(test_device(build.precision), *box);
    xfas_model *model;
    OK(xfas_grains_create(grid, 2, &model));
    OK(xfas_grains_set_periodic(model, 0));
    OK(xfas_grains_set_scheme(model, XFAS_GRAINS_PAPER));
    for (int q = 0; q < 2; q++) {
        fill_with(field_named(model, names[q]), rough, &q);
        read_field(model, names[q], old[q]);
    }
    OK(xfas_model_start(model));
    OK(xfas_model_step(model, dt));
    read_field(model, "orientation", orientation);
    for (int q = 0; q < 2; q++)
        read_field(model, names[q], eta[q]);
    for (int n = 0; n < cells_of(box); n++) {
        for (int q = 0; q < 2; q++) {
            double local = old[q][n] * (1 - pow(old[q][n], 2) - 2 * pow(old[!q][n], 2)), new = eta[q][n];
            double bend = 2 * diffusion(box, NULL, eta[q], n);
            ck_assert_double_eq_tol(new - old[q][n], dt * (local + bend), 3e-3);
            energy += pow(new, 4) / 4 - new *(new + bend) / 2;
        }
        energy += pow(eta[0][n] * eta[1][n], 2) + 0.25;
        ck_assert_double_eq(orientation[n], 1 + (eta[1][n] > eta[0][n]));
    }
    ck_assert_double_eq_tol(xfas_model_number(model, "energy") / (energy * cell_volume(box)), 1, 1e-5);
    xfas_model_destroy(model);
    xfas_grid_destroy(grid);
}
END_TEST

enum {
    ORIENTATIONS = 10 /* more than the kernel keeps in registers */
};

/* The link across an odd periodic axis is first order. */
static const test_box even_boxes[] = {{2, {4, 5, 1}, {4, 4, 1}}, {3, {2, 3, 3}, {2, 3.5, 3}}};

static xfas_model *make_grains(test_build build, xfas_grains_storage storage, int slots)
{
    xfas_grid *grid = make_grid(test_device(build.precision), even_boxes[build.dimensions - 2]);
    xfas_model *model;
    OK(xfas_grains_create(grid, ORIENTATIONS, &model));
    xfas_grid_destroy(grid);
    OK(xfas_grains_set_periodic(model, 0));
    OK(xfas_grains_set_storage(model, storage));
    OK(xfas_grains_set_slots(model, slots));
    return model;
}

static xfas_field *eta_of(xfas_model *model, int orientation)
{
    char name[16];
    snprintf(name, sizeof name, "eta_%d", orientation + 1);
    return field_named(model, name);
}

/* The equation in many short steps of Euler's. Returns the energy before the last. */
static double follow_grains(const test_box *box, double time, double (*eta)[MAX_CELLS])
{
    double energy = 0;
    for (int step = 0; step < 1000; step++) {
        double old[ORIENTATIONS][MAX_CELLS];
        memcpy(old, eta, sizeof old);
        energy = 0;
        for (int n = 0; n < cells_of(box); n++) {
            double squares = 0;
            for (int q = 0; q < ORIENTATIONS; q++)
                squares += old[q][n] * old[q][n];
            for (int q = 0; q < ORIENTATIONS; q++) {
                double value = old[q][n], bend = 2 * diffusion(box, NULL, old[q], n);
                eta[q][n] += time / 1000 * (value * (1 + value * value - 2 * squares) + bend);
                energy -= pow(value, 4) / 4 + value * (value + bend) / 2;
            }
            energy += squares * squares / 2 + 0.25;
        }
    }
    return energy * cell_volume(box);
}

/* The first cell starts with all orientations, and the others with one. */
START_TEST(grains_hop_as_their_equation_says)
{
    test_build build = build_number(_i);
    const test_box *box = &even_boxes[build.dimensions - 2];
    xfas_model *model = make_grains(build, _i < BUILD_COUNT ? XFAS_GRAINS_DENSE : XFAS_GRAINS_SPARSE, ORIENTATIONS);
    double labels[MAX_CELLS], expected[ORIENTATIONS][MAX_CELLS] = {{0}}, found[MAX_CELLS];
    for (int n = 0; n < cells_of(box); n++) {
        labels[n] = (n % 3 ? 1 : -1) * (1 + n * 7 % ORIENTATIONS);
        expected[n * 7 % ORIENTATIONS][n] = n % 3 ? 1 : -1;
    }
    OK(xfas_field_write(field_named(model, "orientation"), labels));
    OK(xfas_grains_take_labels(model));
    for (int q = 0; q < ORIENTATIONS; q++) {
        expected[q][0] = 0.4 - 0.03 * q;
        OK(xfas_field_write_block(eta_of(model, q), (int[]){0, 0, 0}, (int[]){1, 1, 1}, &expected[q][0]));
    }
    OK(xfas_model_start(model));
    for (int step = 0; step < 4; step++)
        OK(xfas_model_step(model, 0.0025));
    ck_assert_double_eq_tol(xfas_model_number(model, "energy") / follow_grains(box, 0.01, expected), 1, 5e-4);
    for (int q = 0; q < ORIENTATIONS; q++) {
        OK(xfas_field_read(eta_of(model, q), found));
        for (int n = 0; n < cells_of(box); n++)
            ck_assert_double_eq_tol(found[n], expected[q][n], 3e-4);
    }
    read_field(model, "orientation", found);
    ck_assert_mem_eq(found + 1, labels + 1, (size_t)(cells_of(box) - 1) * sizeof *found);
    xfas_model_destroy(model);
}
END_TEST

START_TEST(slots_keep_the_strongest_of_what_is_written)
{
    static const double written[] = {0.25, -1, 0.125, 0.5}, kept[] = {0, -1, 0, 0.5};
    xfas_model *model = make_grains(build_number(_i), XFAS_GRAINS_SPARSE, 2);
    double least, greatest;
    for (int q = 0; q < XFAS_LENGTH(written); q++)
        OK(xfas_field_fill(eta_of(model, q), written[q]));
    OK(xfas_model_start(model));
    ck_assert_double_eq_tol(xfas_model_number(model, "dropped"), 5.0 / 85, 1e-6);
    for (int q = 0; q < XFAS_LENGTH(kept); q++) {
        OK(xfas_field_range(eta_of(model, q), &least, &greatest));
        ck_assert(least == kept[q] && greatest == kept[q]);
    }
    OK(xfas_field_fill(eta_of(model, 1), 0));
    OK(xfas_field_fill(eta_of(model, 2), 0.125));
    OK(xfas_model_step_limit(model, 0.5, &least));
    ck_assert_double_eq(greatest_size(field_named(model, "boundaries")), 0.25 + 1.0 / 64);
    xfas_model_destroy(model);
}
END_TEST

static double light_above(const double *x, const void *model)
{
    return xfas_two_phase_profile(model, 0.45 - x[1]);
}

/* The layer slides along x as a whole, under gravity. */
START_TEST(a_flat_layer_keeps_its_motion_under_its_weight)
{
    test_build build = build_number(_i);
    xfas_grid *grid =
        make_grid(test_device(build.precision), (test_box){build.dimensions, {2, 6, 1}, {0.4, 1, 0.2}});
    xfas_model *model;
    OK(xfas_two_phase_create(grid, &model));
    OK(xfas_two_phase_set_fluids(model, (double[]){10, 1}, (double[]){1e-2, 1e-3}, 1e-2));
    OK(xfas_two_phase_set_gravity(model, (double[]){0, -2, 0}));
    OK(xfas_two_phase_set_mobility(model, 1e-6, 1e-4));
    for (int side = 0; side < 2 * build.dimensions; side++)
        OK(xfas_two_phase_set_side(model, (xfas_side)side, side / 2 == 1 ? XFAS_FLOW_SLIP : XFAS_FLOW_PERIODIC,
                                   NULL));
    OK(xfas_solver_set_tolerance(xfas_model_solver(model), 1e-3));
    fill_with(field_named(model, "c"), light_above, model);
    OK(xfas_field_fill(field_named(model, "u"), 0.5));
    OK(xfas_model_start(model));
    OK(xfas_model_step(model, 0.05));
    double c[MAX_CELLS], p[MAX_CELLS], mass = 0, drop = 0, area = build.dimensions == 2 ? 0.4 : 0.08;
    read_field(model, "c", c);
    read_field(model, "p", p);
    for (int n = 0; n < 12; n += 2) {
        mass += (10 - 9 * c[n]) * area / 6;
        drop += 2 * (10 - 9 * c[n]) / (n == 0 || n == 10 ? 12 : 6);
    }
    ck_assert_double_eq_tol(p[0] - p[10], drop, 0.01 * drop);
    ck_assert_double_le(greatest_size(field_named(model, "v")), 1e-3);
    ck_assert_double_eq_tol(xfas_model_number(model, "mass") / mass, 1, 1e-5);
    ck_assert_double_eq_tol(xfas_model_number(model, "kinetic_energy") / mass, 0.125, 1e-4);
    ck_assert_double_eq_tol(xfas_model_number(model, "volume") / area, 0.55, 0.01);
    ck_assert_double_eq_tol(xfas_model_number(model, "centroid_height"), 0.725, 0.02);
    xfas_model_destroy(model);
    xfas_grid_destroy(grid);
}
END_TEST

/* The upper wall shears two layers of one density. In the first instant only the walls' stresses change the
 * momentum. */
static double linear_shear(const double *x, const void *unused)
{
    (void)unused;
    return x[1];
}

static double inner_above(const double *x, const void *unused)
{
    (void)unused;
    return x[1] < 0.35 ? 0 : x[1] > 0.65 ? 1 : 0.5;
}

START_TEST(each_layer_is_sheared_by_its_own_viscosity)
{
    test_build build = build_number(_i);
    xfas_grid *grid =
        make_grid(test_device(build.precision), (test_box){build.dimensions, {2, 6, 1}, {0.4, 1, 0.2}});
    xfas_model *model;
    double dt = 1e-3, u[MAX_CELLS], gained = 0;
    OK(xfas_two_phase_create(grid, &model));
    OK(xfas_two_phase_set_fluids(model, (double[]){2, 2}, (double[]){0.1, 0.5}, 1e-6));
    for (int side = 0; side < 2 * build.dimensions; side++)
        OK(xfas_two_phase_set_side(model, (xfas_side)side, side / 2 == 1 ? XFAS_FLOW_WALL : XFAS_FLOW_PERIODIC,
                                   side == XFAS_YMAX ? (double[]){1, 0, 0} : NULL));
    fill_with(field_named(model, "c"), inner_above, NULL);
    fill_with(field_named(model, "u"), linear_shear, NULL);
    OK(xfas_model_start(model));
    OK(xfas_model_step(model, dt));
    read_field(model, "u", u);
    for (int j = 0; j < 6; j++)
        gained += 2 * (u[3 * j] - (j + 0.5) / 6) / 6;
    ck_assert_double_eq_tol(gained / dt, 0.5 - 0.1, 0.01);
    xfas_model_destroy(model);
    xfas_grid_destroy(grid);
}
END_TEST

static double corner_drop(const double *x, const void *model)
{
    return xfas_two_phase_profile(model, hypot(hypot(x[0], x[1]), x[2]) - 0.6);
}

/* Laplace's law, as far as seven cells can show it: the pressure rises by (dimensions - 1) tension / R. */
START_TEST(curvature_raises_the_pressure_in_a_drop)
{
    test_build build = build_number(_i);
    xfas_grid *grid = make_grid(test_device(build.precision), (test_box){build.dimensions, {7, 7, 7}, {0}});
    xfas_model *model;
    OK(xfas_two_phase_create(grid, &model));
    xfas_interface kind = (xfas_interface)(_i / BUILD_COUNT);
    OK(xfas_two_phase_set_interface(model, kind));
    OK(xfas_two_phase_set_fluids(model, (double[]){2, 1}, (double[]){1e-3, 1e-3}, 3));
    OK(xfas_two_phase_set_width(model, 0.07));
    OK(xfas_solver_set_tolerance(xfas_model_solver(model), 1e-2));
    fill_with(field_named(model, "c"), corner_drop, model);
    OK(xfas_model_start(model));
    OK(xfas_model_step(model, 1e-3));
    double *p = contents(field_named(model, "p")), jump = p[0] - p[entries_of(field_named(model, "p")) - 1];
    free(p);
    ck_assert_double_eq_tol(jump * 0.6 / 3 / (build.dimensions - 1), 1,
                            kind == XFAS_INTERFACE_CONSERVATIVE ? 0.02 : 0.15);
    xfas_model_destroy(model);
    xfas_grid_destroy(grid);
}
END_TEST

static double inner_below(const double *x, const void *unused)
{
    (void)unused;
    return 7 * (x[1] - 0.5);
}

static double left_post(const double *x, const void *unused)
{
    (void)unused;
    return x[0] - 0.25;
}

/* The heavy inner fluid lies under a level surface, between a solid and a plane of symmetry. The solid pulls on it
 * with tension cos(angle) for each unit of depth, and the pressure on the floor falls by as much. */
START_TEST(a_wetting_fluid_starts_to_climb_a_solid)
{
    test_build build = build_number(_i);
    xfas_grid *grid =
        make_grid(test_device(build.precision), (test_box){build.dimensions, {4, 6, 1}, {1, 1.5, 0.25}});
    xfas_model *model;
    xfas_field *shape;
    OK(xfas_two_phase_create(grid, &model));
    OK(xfas_two_phase_set_interface(model, XFAS_INTERFACE_CONSERVATIVE));
    OK(xfas_two_phase_set_fluids(model, (double[]){1, 2}, (double[]){10, 20}, 3));
    OK(xfas_two_phase_set_contact_angle(model, 80));
    OK(xfas_two_phase_set_side(model, XFAS_ALL_SIDES, XFAS_FLOW_SLIP, NULL));
    if (build.dimensions == 3)
        OK(xfas_two_phase_set_side(model, XFAS_ZMIN, XFAS_FLOW_PERIODIC, NULL));
    OK(xfas_solid_set_kind(xfas_two_phase_solid(model), XFAS_SOLID_SHAPE));
    OK(xfas_solid_field(xfas_two_phase_solid(model), &shape));
    OK(xfas_solver_set_tolerance(xfas_model_solver(model), 1e-4));
    fill_with(shape, left_post, NULL);
    fill_with(field_named(model, "c"), inner_below, NULL);
    OK(xfas_two_phase_take_surface(model, &(int){0}));
    OK(xfas_model_start(model));
    double p[4 * 6], v[4 * 7], lift = 0, integral = xfas_model_number(model, "c_integral");
    read_field(model, "p", p);
    for (int i = 1; i < 4; i++)
        lift += 0.25 * (p[20 + i] - p[i]);
    ck_assert_double_eq_tol(lift / 3 / cos(80 * M_PI / 180), 1, 0.05);
    OK(xfas_model_step(model, 1e-3));
    read_field(model, "v", v);
    ck_assert(v[12] == 0 && v[13] > 0 && v[15] < 0);
    ck_assert_double_eq_tol(xfas_model_number(model, "c_integral") / integral, 1, 1e-6);
    xfas_model_destroy(model);
    xfas_grid_destroy(grid);
}
END_TEST

Suite *phase_kernels_suite(void);
Suite *phase_kernels_suite(void)
{
    Suite *suite;
    TCase *tests = add_case(&suite, "phase_kernels");
    add_for_builds(tests, a_step_on_a_membrane_solves_the_convex_splitting, 1);
    add_for_builds(tests, the_papers_step_of_grains_is_implicit_in_diffusion, 1);
    add_for_builds(tests, grains_hop_as_their_equation_says, 2);
    add_for_builds(tests, slots_keep_the_strongest_of_what_is_written, 1);
    add_for_builds(tests, a_flat_layer_keeps_its_motion_under_its_weight, 1);
    add_for_builds(tests, each_layer_is_sheared_by_its_own_viscosity, 1);
    add_for_builds(tests, curvature_raises_the_pressure_in_a_drop, 2);
    add_for_builds(tests, a_wetting_fluid_starts_to_climb_a_solid, 1);
    return suite;
}
