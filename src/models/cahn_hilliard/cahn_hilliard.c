/* The Cahn-Hilliard model, in a box or on a membrane. */
#include "models/model.h"
#include "models/phase.h"

#include <math.h>

/* The error of a run, over the miss of its steps. */
#define FIRST_ORDER_WEIGHT 0.3
#define SECOND_ORDER_WEIGHT 4

typedef struct {
    xfas_model model;
    xfas_solver solver;
    xfas_phase phase;
    xfas_field surface;
    double membrane_width; /* 0 without a membrane */
    int order;
    double energy, mass, least, greatest;
} separation;

static const xfas_model_ops separation_ops;

static xfas_named_field field_at(xfas_model *model, int index)
{
    separation *self = (separation *)model;
    const xfas_named_field fields[] = {{"c", &self->phase.c, XFAS_IS_BOTH},
                                       {"mu", &self->phase.mu, XFAS_IS_BOTH},
                                       {"c_previous", &self->phase.previous, XFAS_IS_STATE},
                                       {"surface", &self->surface, XFAS_IS_SOLUTION}};
    return index < 3 + self->phase.is_weighted ? fields[index] : (xfas_named_field){0};
}

static xfas_status count_bytes(const void *subject, const xfas_grid *grid)
{
    const separation *self = subject;
    xfas_boundary boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    if (self->phase.is_weighted)
        XFAS_TRY(xfas_model_cell_field(&boundary, &(xfas_field){0}));
    return xfas_phase_count_bytes(&self->phase, true, &self->solver, grid);
}

static xfas_status allocate(xfas_model *model)
{
    separation *self = (separation *)model;
    XFAS_TRY(xfas_phase_allocate(&self->phase, true));
    return self->phase.is_weighted ? xfas_model_cell_field(&self->phase.boundary, &self->surface) : XFAS_OK;
}

/* The device's weight is 1 at the middle of the membrane; the true one integrates to 1 across it. */
static xfas_status diagnose(separation *self, bool finds_potential, double *change)
{
    xfas_phase_totals totals;
    XFAS_TRY(xfas_phase_diagnose(&self->phase, finds_potential, &totals));
    double peak = self->phase.is_weighted ? 3 / (8 * M_SQRT2 * self->membrane_width) : 1;
    self->energy = peak * totals.energy;
    self->mass = peak * totals.mass;
    self->least = totals.least;
    self->greatest = totals.greatest;
    *change = totals.greatest_change;
    return XFAS_OK;
}

static xfas_status begin(xfas_model *model, bool fresh)
{
    separation *self = (separation *)model;
    xfas_phase *phase = &self->phase;
    XFAS_TRY(xfas_phase_prepare(phase, &self->solver));
    if (phase->is_weighted)
        XFAS_TRY(xfas_phase_weigh(phase, &self->surface, 2 * M_SQRT2 * self->membrane_width));
    XFAS_TRY(xfas_phase_extend(phase));
    double unused;
    XFAS_TRY(diagnose(self, fresh, &unused));
    XFAS_CHECK_INPUT(isfinite(self->energy), &model->grid.device->error,
                     "the energy of c overflows this precision; change units");
    return XFAS_OK;
}

/* That of the fastest spinodal growth. */
static double growth_time(const separation *self)
{
    const xfas_phase_laws *laws = &self->phase.laws;
    double concavity = 4 * laws->barrier * pow(xfas_phase_reach(laws), 2);
    return 4 * laws->kappa / (xfas_phase_greatest_mobility(laws) * concavity * concavity);
}

static double own_time(const xfas_model *model)
{
    return 10 * growth_time((const separation *)model);
}

/* The fastest rate at which a wave grows on a nearly uniform mixture, and 0 if none does or it is not such. */
static double instability(const separation *self)
{
    const xfas_grid *grid = &self->model.grid;
    const xfas_phase_laws *laws = &self->phase.laws;
    double reach = xfas_phase_reach(laws),
           off = (self->least + self->greatest - laws->wells[0] - laws->wells[1]) / 2;
    double concavity = 4 * laws->barrier * (reach * reach - 3 * off * off),
           longest = HUGE_VAL; /* as a wavenumber squared */
    for (int axis = 0; axis < grid->dimensions; axis++)
        if (grid->cells[axis] > 1)
            longest = fmin(
                longest, pow((self->phase.boundary.sides[2 * axis].periodic ? 2 : 1) * M_PI / grid->size[axis], 2));
    double wave = fmax(concavity / (2 * laws->kappa), longest);
    bool is_nearly_uniform = self->greatest > self->least && self->greatest - self->least < 0.05 * reach;
    return is_nearly_uniform ? fmax(0, xfas_phase_greatest_mobility(laws) * wave * (concavity - laws->kappa * wave))
                             : 0;
}

/* A long step would damp a wave that is still too small to show in the error. */
static xfas_status step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    const separation *self = (const separation *)model;
    double accuracy = model->control.accuracy;
    limits->first = 0.01 * growth_time(self);
    limits->share = fmin(1, 2 * cfl);
    limits->stable = accuracy > 0 ? limits->share * pow(accuracy, 1.0 / self->order) / instability(self)
                                  : 2 * cfl * limits->first;
    return XFAS_OK;
}

static xfas_status solve(separation *self, double dt)
{
    XFAS_TRY(xfas_phase_solve(&self->phase, &self->solver));
    self->model.cycles += xfas_solver_cycles(&self->solver);
    XFAS_TRY(diagnose(self, false, &self->model.max_rate));
    self->model.max_rate /= dt;
    return XFAS_OK;
}

static bool is_at_floor(const xfas_solver *solver)
{
    return solver->outcome == XFAS_ROUNDOFF || xfas_solver_cycles(solver) == 0;
}

/* The exact first-order step lowers the energy, so solving it more closely must get there. */
static xfas_status step_downhill(separation *self, double dt, double ceiling)
{
    xfas_solver *solver = &self->solver;
    XFAS_TRY(xfas_phase_pose(&self->phase, xfas_backward_difference(dt, 0)));
    XFAS_TRY(solve(self, dt));
    double absolute = solver->absolute;
    xfas_status status = XFAS_OK;
    solver->absolute = 0;
    for (bool first = absolute > 0; status == XFAS_OK && self->energy > ceiling && (first || !is_at_floor(solver));
         first = false)
        status = solve(self, dt);
    solver->absolute = absolute;
    return status;
}

/* Gives the order that it had. */
static xfas_status advance(separation *self, double dt, int *order)
{
    xfas_model *model = &self->model;
    xfas_phase *phase = &self->phase;
    double ceiling = self->energy * (1 + 64 * xfas_real_epsilon(model->grid.device));
    XFAS_TRY(xfas_model_check_plain_cycles(model));
    XFAS_TRY(xfas_phase_prepare(phase, &self->solver));
    model->cycles = 0;
    xfas_backward_step backward = xfas_backward_difference(dt, self->order == 2 ? xfas_model_trend_dt(model) : 0);
    if (backward.ratio > 0) {
        *order = 2;
        XFAS_TRY(xfas_phase_pose(phase, backward));
        XFAS_TRY(solve(self, dt));
        if (self->energy <= ceiling)
            return XFAS_OK;
        XFAS_TRY(phase->c.ops->combine(&phase->c, xfas_field_interior(&phase->c),
                                       (xfas_combination){.x = &phase->previous, .x_factor = 1}));
    }
    *order = 1;
    return step_downhill(self, dt, ceiling);
}

/* The miss of a first-order step is its whole change, of which far less is error. */
static xfas_status step(xfas_model *model, double dt, xfas_step_report *report)
{
    separation *self = (separation *)model;
    xfas_control_see(&model->control, 0, self->greatest - self->least);
    XFAS_TRY(advance(self, dt, &report->order));
    double noise =
        16 * xfas_real_epsilon(model->grid.device) * (fabs(self->greatest) + xfas_phase_reach(&self->phase.laws));
    double size = xfas_control_size(&model->control, self->greatest - self->least), change = model->max_rate * dt;
    report->is_roundoff = change <= noise;
    report->is_unstable = instability(self) > 0;
    if (report->is_roundoff)
        return XFAS_OK;
    report->change = change / size;
    report->error =
        (report->order == 1 ? FIRST_ORDER_WEIGHT : SECOND_ORDER_WEIGHT) * fmax(0, self->phase.miss - noise) / size;
    return XFAS_OK;
}

static void release(xfas_model *model)
{
    separation *self = (separation *)model;
    xfas_phase_release(&self->phase);
    xfas_field_release(&self->surface);
    xfas_solver_release(&self->solver);
}

static const xfas_named_number numbers[] = {
    XFAS_NUMBER(separation, energy, true), XFAS_NUMBER(separation, mass, true), {0}};

static const xfas_model_ops separation_ops = {.name = "Cahn-Hilliard",
                                              .numbers = numbers,
                                              .field_at = field_at,
                                              .check = xfas_model_check_plain_cycles,
                                              .count_bytes = count_bytes,
                                              .allocate = allocate,
                                              .begin = begin,
                                              .own_time = own_time,
                                              .step_limits = step_limits,
                                              .step = step,
                                              .release = release};

xfas_status xfas_cahn_hilliard_create(const xfas_grid *grid, xfas_model **created)
{
    XFAS_TRY(xfas_model_create_on_opencl(&separation_ops, sizeof(separation), grid, created));
    separation *self = (separation *)*created;
    self->solver = xfas_solver_defaults(grid->device);
    self->solver.tolerance = 1e-4;
    self->solver.stepping = (xfas_stepping){.active = true, .stops_at_floor = true};
    self->model.solver = &self->solver;
    self->order = 2;
    self->model.control.accuracy = 1e-2;
    self->phase.laws = (xfas_phase_laws){.barrier = 0.25, .wells = {0, 1}, .kappa = 1, .bulk_mobility = 1};
    self->phase.boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    return xfas_boundary_set_neumann(&self->phase.boundary, XFAS_ALL_SIDES, 0);
}

xfas_status xfas_cahn_hilliard_set_energy(xfas_model *model, double barrier, double low_well, double high_well,
                                          double kappa)
{
    XFAS_TRY(xfas_model_check_kind(model, &separation_ops));
    XFAS_TRY(xfas_model_check_positive(model, "the barrier", barrier));
    XFAS_TRY(xfas_model_check_positive(model, "kappa", kappa));
    XFAS_TRY(xfas_model_check_positive(model, "the distance from the first well up to the second",
                                       high_well - low_well));
    xfas_phase_laws *laws = &((separation *)model)->phase.laws;
    laws->barrier = barrier;
    laws->wells[0] = low_well;
    laws->wells[1] = high_well;
    laws->kappa = kappa;
    xfas_model_touch(model);
    return XFAS_OK;
}

xfas_status xfas_cahn_hilliard_set_mobility(xfas_model *model, double bulk, double interface_part)
{
    XFAS_TRY(xfas_model_check_kind(model, &separation_ops));
    XFAS_TRY(xfas_model_check_positive(model, "the mobility", bulk));
    if (interface_part != 0)
        XFAS_TRY(xfas_model_check_positive(model, "the mobility in the interface", interface_part));
    ((separation *)model)->phase.laws.bulk_mobility = bulk;
    ((separation *)model)->phase.laws.interface_mobility = interface_part;
    return XFAS_OK;
}

xfas_status xfas_cahn_hilliard_set_order(xfas_model *model, int order)
{
    XFAS_TRY(xfas_model_check_kind(model, &separation_ops));
    XFAS_CHECK_INPUT(order == 1 || order == 2, &model->grid.device->error, "the order must be 1 or 2, not %d",
                     order);
    ((separation *)model)->order = order;
    return XFAS_OK;
}

xfas_status xfas_cahn_hilliard_set_periodic(xfas_model *model, int axis)
{
    XFAS_TRY(xfas_model_check_kind(model, &separation_ops));
    return xfas_model_join_sides(model, &((separation *)model)->phase.boundary, axis);
}

xfas_status xfas_cahn_hilliard_set_membrane(xfas_model *model, double width)
{
    XFAS_TRY(xfas_model_check_kind(model, &separation_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "the membrane"));
    XFAS_TRY(xfas_model_check_positive(model, "the membrane's width", width));
    ((separation *)model)->membrane_width = width;
    ((separation *)model)->phase.is_weighted = true;
    return XFAS_OK;
}

/* mu = 6 sqrt2 (F'(c) / width - width lap c) with F = c^2 (1 - c)^2 / 4, and mobility (c^2 (1 - c)^2 + width) / Pe.
 */
xfas_status xfas_cahn_hilliard_set_lipids(xfas_model *model, double interface_width, double peclet)
{
    XFAS_TRY(xfas_model_check_positive(model, "the interface's width", interface_width));
    XFAS_TRY(xfas_model_check_positive(model, "the Peclet number", peclet));
    XFAS_TRY(xfas_cahn_hilliard_set_energy(model, 6 * M_SQRT2 / (4 * interface_width), 0, 1,
                                           6 * M_SQRT2 * interface_width));
    return xfas_cahn_hilliard_set_mobility(model, interface_width / peclet, 1 / peclet);
}
