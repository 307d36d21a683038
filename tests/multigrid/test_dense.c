/* Random problems against a dense matrix, assembled here from the textbook formulas and solved by elimination. */
#include "sample.h"

typedef struct {
    const sample *drawn;
    int extent[3], count;
    double *matrix; /* `count` rows, each followed by its right-hand side */
    double *volume;
} dense_system;

static double *row_of(const dense_system *system, int row)
{
    return system->matrix + (ptrdiff_t)row * (system->count + 1);
}

static int position_of(const dense_system *system, const int *index)
{
    return index[0] + system->extent[0] * (index[1] + system->extent[1] * index[2]);
}

static double cell_b(const sample *drawn, const int *index)
{
    int cell[3];
    for (int side = 0; side < 6; side += 2) {
        int axis = side / 2, n = drawn->box.cells[axis], i = index[axis];
        cell[axis] = drawn->sides[side] == 'p' ? (i + n) % n : i < 0 ? 0 : i >= n ? n - 1 : i;
    }
    return sample_part(drawn, XFAS_B, cell);
}

/* b half a step from an unknown along `axis`. */
static double link_b(const sample *drawn, const int *index, int axis, int step)
{
    int here[3] = {index[0], index[1], index[2]}, face = drawn->centring;
    if (axis == face) {
        here[axis] -= step < 0;
        return cell_b(drawn, here);
    }
    double resistance = 0;
    for (int n = 0; n < 2; n++, here[axis] += step) {
        int behind[3] = {here[0], here[1], here[2]};
        if (face >= 0)
            behind[face]--;
        resistance += 1 / (cell_b(drawn, here) + cell_b(drawn, behind));
    }
    return 1 / resistance;
}

static void add_flux(dense_system *system, const int *index, int side, double *row)
{
    const sample *drawn = system->drawn;
    int axis = side / 2, step = side % 2 ? 1 : -1, n = drawn->box.cells[axis], self = position_of(system, index);
    bool periodic = drawn->sides[side] == 'p', faces = axis == drawn->centring && !periodic;
    double h = drawn->box.size[axis] / n, width = faces && (index[axis] == 0 || index[axis] == n) ? h / 2 : h;
    double conductance = link_b(drawn, index, axis, step) / width;
    int other[3] = {index[0], index[1], index[2]};
    other[axis] = periodic ? (index[axis] + step + n) % n : index[axis] + step;
    if (other[axis] >= 0 && other[axis] < system->extent[axis]) {
        row[self] += conductance / h;
        row[position_of(system, other)] -= conductance / h;
        return;
    }
    double a, b, value;
    sample_side(drawn, side, index, &a, &b, &value);
    double denominator = faces ? b : b + a * h / 2;
    row[self] += conductance * a / denominator;
    row[system->count] += conductance * value / denominator;
}

static void add_row(dense_system *system, int number)
{
    const sample *drawn = system->drawn;
    int index[3] = {number % system->extent[0], number / system->extent[0] % system->extent[1],
                    number / system->extent[0] / system->extent[1]};
    int face = drawn->centring;
    double *row = row_of(system, number), a, b;
    int wall = face < 0                                ? -1
               : index[face] == 0                      ? 2 * face
               : index[face] == drawn->box.cells[face] ? 2 * face + 1
                                                       : -1;
    if (wall >= 0 && (drawn->sides[wall] == 'd' || (drawn->sides[wall] == 'p' && wall % 2))) {
        row[number] = 1;
        if (drawn->sides[wall] == 'd')
            sample_side(drawn, wall, index, &a, &b, &row[system->count]);
        index[face] = 0;
        row[position_of(system, index)] -= drawn->sides[wall] == 'p';
        return;
    }
    system->volume[number] = wall >= 0 && drawn->sides[wall] != 'p' ? 0.5 : 1;
    row[number] = sample_part(drawn, XFAS_A, index);
    row[system->count] = sample_part(drawn, XFAS_SOURCE, index);
    for (int side = 0; side < 2 * drawn->box.dimensions; side++)
        add_flux(system, index, side, row);
}

/* Makes the sources sum to zero, and asks for a zero mean by adding it to every equation. */
static double fix_constant(dense_system *system)
{
    double total = 0, volume = 0;
    for (int n = 0; n < system->count; n++) {
        total += system->volume[n] * row_of(system, n)[system->count];
        volume += system->volume[n];
    }
    for (int n = 0; n < system->count; n++)
        for (int column = 0; column <= system->count && system->volume[n] > 0; column++)
            row_of(system, n)[column] += column < system->count ? system->volume[column] / volume : -total / volume;
    return total / volume;
}

/* Newton's linearisation about p, so that the answer is p only if p solves the nonlinear equations. */
static void add_cubic(dense_system *system, const double *p)
{
    for (int n = 0; n < system->count; n++) {
        const int index[3] = {n % system->extent[0], n / system->extent[0] % system->extent[1],
                              n / system->extent[0] / system->extent[1]};
        double c = system->volume[n] > 0 ? sample_part(system->drawn, XFAS_C, index) : 0;
        row_of(system, n)[n] += 3 * c * p[n] * p[n];
        row_of(system, n)[system->count] += 2 * c * p[n] * p[n] * p[n];
    }
}

/* Gauss-Jordan with row pivoting; the answer is left in the right-hand sides. */
static void eliminate(dense_system *system)
{
    int count = system->count;
    for (int pivot = 0; pivot < count; pivot++) {
        double *top = row_of(system, pivot), *best = top;
        for (int n = pivot; n < count; n++)
            best = fabs(row_of(system, n)[pivot]) > fabs(best[pivot]) ? row_of(system, n) : best;
        double divisor = best[pivot];
        for (int column = pivot; column <= count; column++) {
            double chosen = best[column];
            best[column] = top[column];
            top[column] = chosen / divisor;
        }
        for (int n = 0; n < count; n++) {
            double *row = row_of(system, n), factor = row[pivot];
            for (int column = pivot; column <= count && n != pivot && factor != 0; column++)
                row[column] -= factor * top[column];
        }
    }
}

static sample draw_sample(uint64_t seed)
{
    uint64_t used = 0;
    sample drawn = {.seed = seed, .box = {2 + pick(seed, &used, 2), {1, 1, 1}, {1, 1, 1}}};
    int dimensions = drawn.box.dimensions;
    drawn.centring = (xfas_centring)(pick(seed, &used, dimensions + 1) - 1);
    bool closed = pick(seed, &used, 5) == 0;
    for (int side = 0; side < 2 * dimensions; side++) {
        int axis = side / 2;
        drawn.sides[side] = (char)(closed ? 'n' : "dnr"[pick(seed, &used, 3)]);
        if (side % 2 && pick(seed, &used, 4) == 0)
            drawn.sides[side] = drawn.sides[side - 1] = 'p';
        drawn.box.cells[axis] = 1 + (axis == drawn.centring) + pick(seed, &used, dimensions == 2 ? 23 : 8);
        drawn.box.size[axis] = pow(10, xfas_random(seed, ++used) * 1.5 - 0.75);
    }
    drawn.a = (double[]){0, 0, 0.01, 1, 300}[pick(seed, &used, 5)];
    drawn.a_varies = pick(seed, &used, 2);
    drawn.b_contrast = (double[]){0, 0, 3, 10, 100, 1000}[pick(seed, &used, 6)];
    drawn.sides_vary = pick(seed, &used, 2);
    drawn.term = drawn.b_contrast <= 10 && pick(seed, &used, 4) == 0 ? XFAS_CUBIC : XFAS_LINEAR;
    drawn.c_varies = drawn.term && pick(seed, &used, 2);
    if (drawn.term && !strpbrk(drawn.sides, "dr"))
        drawn.a += 1; /* a cubic alone barely holds the constant; docs/method.md gives this limit */
    return drawn;
}

static void compare_with_dense(const sample *drawn, xfas_elliptic *problem)
{
    xfas_field *p = part_of(problem, XFAS_SOLUTION);
    size_t count = entries_of(p);
    dense_system system = {drawn,
                           {xfas_field_extent(p, 0), xfas_field_extent(p, 1), xfas_field_extent(p, 2)},
                           (int)count,
                           calloc(count * (count + 1), sizeof(double)),
                           calloc(count, sizeof(double))};
    double *values = contents(p), error = 0;
    for (int n = 0; n < system.count; n++)
        add_row(&system, n);
    bool singular = drawn->a == 0 && !drawn->term && !strpbrk(drawn->sides, "dr");
    double mean = singular ? fix_constant(&system) : 0;
    if (drawn->term)
        add_cubic(&system, values);
    eliminate(&system);
    for (int n = 0; n < system.count; n++)
        error += fabs(values[n] - row_of(&system, n)[count]) / (double)count;
    free(values);
    free(system.matrix);
    free(system.volume);
    ck_assert_int_eq(xfas_elliptic_is_singular(problem), singular);
    ck_assert_double_eq_tol(xfas_elliptic_removed_mean(problem), mean, 1e-10 * (1 + fabs(mean)));
    ck_assert_double_le(error, 1e-7 * fmax(greatest_size(p), 1e-3));
}

START_TEST(agrees_with_a_dense_solve)
{
    sample drawn = draw_sample((uint64_t)_i);
    xfas_elliptic *problem =
        sample_problem(_i % 3 ? test_device(XFAS_DOUBLE) : test_reference(XFAS_DOUBLE), &drawn);
    xfas_solver *solver = xfas_elliptic_solver(problem);
    OK(xfas_solver_set_tolerance(solver, 1e-13));
    OK(xfas_solver_set_cycle(solver, _i % 7 == 0 ? XFAS_CYCLE_W : _i % 7 == 1 ? XFAS_CYCLE_FMG : XFAS_CYCLE_V));
    OK(xfas_solver_set_variant(solver, _i % 5 == 0 ? XFAS_VARIANT_PAPER : XFAS_VARIANT_TUNED));
    test_forget_messages();
    ck_assert_msg(
        xfas_elliptic_solve(problem) == XFAS_OK,
        "%d x %d x %d cells of size %.2f x %.2f x %.2f, centring %d, sides %s, a %g, contrast %g, term %d: %s",
        drawn.box.cells[0], drawn.box.cells[1], drawn.box.cells[2], drawn.box.size[0], drawn.box.size[1],
        drawn.box.size[2], drawn.centring, drawn.sides, drawn.a, drawn.b_contrast, drawn.term, test_messages());
    compare_with_dense(&drawn, problem);
    xfas_elliptic_destroy(problem);
}
END_TEST

Suite *dense_suite(void);
Suite *dense_suite(void)
{
    Suite *suite;
    const char *seeds = getenv("XFAS_TEST_SEEDS");
    tcase_add_loop_test(add_case(&suite, "dense"), agrees_with_a_dense_solve, 0,
                        seeds ? (int)strtol(seeds, NULL, 10) : 300);
    return suite;
}
