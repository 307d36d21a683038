/* A step of the heat equation. With A p = -div(conductivity grad p) / capacity, every scheme is made of stages
 *     p + tau A p = start + tau source / capacity,
 * each of which is an elliptic solve with a = 1 / tau. */
#include "models/heat/heat.h"

#include <math.h>
#include <string.h>

/* Of Alexander's (1977) two-stage scheme, which is second order and damps the stiffest modes completely. */
#define GAMMA (1 - M_SQRT1_2)

/* That scheme overshoots where a step is far too long for a rough p. Such a step misses its prediction by this
 * share of its change, and matters if that is this share of the range of p. */
#define RINGING_SHARE 0.1
#define VISIBLE_SHARE 1e-3

/* Sources and fluxes balance if what is left of them is under this share, which sampling may explain. */
#define BALANCED_SHARE 0.01

static xfas_field *solution(const xfas_heat *heat)
{
    return xfas_heat_part(heat, XFAS_SOLUTION);
}

/* y = x_factor x + y_factor y */
static xfas_status combine(xfas_field *y, double y_factor, const xfas_field *x, double x_factor)
{
    return y->ops->combine(y, xfas_field_interior(y),
                           (xfas_combination){.x = x, .x_factor = x_factor, .y_factor = y_factor});
}

static const xfas_elliptic_term *capacity_of(const xfas_heat *heat)
{
    return &heat->problem->parts[XFAS_CAPACITY_PART];
}

/* f += share source / capacity */
static xfas_status add_source(xfas_heat *heat, double time, double share)
{
    const xfas_elliptic_term *capacity = capacity_of(heat);
    const xfas_forcing *source = &heat->source;
    xfas_field *f = xfas_heat_part(heat, XFAS_SOURCE);
    xfas_box box = xfas_field_interior(f);
    if (!capacity->varies)
        return xfas_forcing_add(&heat->source, time, share / capacity->constant, f, box);
    if (!source->source && !source->varies && source->constant == 0)
        return XFAS_OK;
    XFAS_TRY(f->ops->scale(f, box, &capacity->field, false));
    XFAS_TRY(xfas_forcing_add(&heat->source, time, share, f, box));
    return f->ops->scale(f, box, &capacity->field, true);
}

static xfas_status diagnose(xfas_heat *heat)
{
    const xfas_field *p = solution(heat);
    const xfas_elliptic_network *network = &heat->problem->network;
    const xfas_field *mass = network->pieces && network->pieces->mass.ops ? &network->pieces->mass : NULL;
    xfas_totals totals;
    XFAS_TRY(p->ops->moments(p, mass ? mass : p, &totals));
    heat->mean = mass ? totals.sum[1] / network->total_mass : totals.sum[0] / xfas_grid_cell_count(&p->grid);
    heat->greatest = totals.max[0];
    heat->least = -totals.max[1];
    return XFAS_OK;
}

xfas_status xfas_heat_begin(xfas_model *model, bool fresh)
{
    xfas_heat *heat = (xfas_heat *)model;
    xfas_control *control = &model->control;
    heat->found_rough = fresh ? 0 : heat->found_rough;
    heat->problem->rough_revision = heat->found_rough != 0 ? xfas_heat_part(heat, XFAS_B)->revision + 1 : 0;
    XFAS_TRY(xfas_elliptic_set_a(heat->problem, 1));
    heat->problem->solid_is_filled = !fresh && model->was_written == 0;
    xfas_status status = xfas_elliptic_prepare(heat->problem);
    heat->problem->solid_is_filled = false;
    XFAS_TRY(status);
    XFAS_TRY(xfas_elliptic_apply(heat->problem, 0, 0, &heat->before)); /* these have their kernels compiled */
    XFAS_TRY(xfas_forcing_add(&heat->source, model->time, 0, &heat->before, (xfas_box){{0}, {0}}));
    XFAS_TRY(diagnose(heat));
    if (fresh)
        XFAS_TRY(xfas_elliptic_find_fluxes(heat->problem, heat->fluxes));
    if (control->least_seen == control->greatest_seen)
        control->least_seen = control->greatest_seen = heat->least;
    xfas_control_see(control, heat->least, heat->greatest);
    return XFAS_OK;
}

/* Bounds on conductivity / capacity, among the cells that conduct. */
static double diffusivity(const xfas_heat *heat, bool greatest)
{
    const xfas_elliptic *problem = heat->problem;
    double least_b = HUGE_VAL, greatest_b = 0;
    for (int axis = 0; axis < heat->model.grid.dimensions; axis++) {
        least_b = fmin(least_b, xfas_term_least(xfas_elliptic_b_across(problem, axis)));
        greatest_b = fmax(greatest_b, xfas_term_greatest(xfas_elliptic_b_across(problem, axis)));
    }
    if (least_b == 0)
        least_b = problem->network.pieces ? problem->network.least_positive_b : greatest_b;
    return greatest ? greatest_b / xfas_term_least(capacity_of(heat))
                    : least_b / xfas_term_greatest(capacity_of(heat));
}

/* A bound on the time in which the slowest mode decays: across the box, and then through the best of its sides. */
double xfas_heat_own_time(const xfas_model *model)
{
    const xfas_heat *heat = (const xfas_heat *)model;
    const xfas_grid *grid = &model->grid;
    double anchored = HUGE_VAL, free = 0;
    for (int side = 0; side < 2 * grid->dimensions; side++) {
        xfas_robin robin = heat->problem->boundary.sides[side].robin;
        double length = grid->size[side / 2], crossing = pow(2 * length / M_PI, 2);
        if (robin.a > 0)
            anchored = fmin(anchored, crossing + length * robin.b / robin.a);
        else if (grid->cells[side / 2] > 1)
            free = fmax(free, crossing / 4);
    }
    double area = isfinite(anchored) ? anchored : free > 0 ? free : pow(grid->size[0], 2);
    return area / diffusivity(heat, false);
}

static double cell_time(const xfas_heat *heat)
{
    return pow(xfas_least_spacing(&heat->model.grid), 2) / diffusivity(heat, true);
}

xfas_status xfas_heat_input_effect(xfas_model *model, double time, double duration, double *effect)
{
    xfas_heat *heat = (xfas_heat *)model;
    double span = fmin(duration, cell_time(heat));
    XFAS_TRY(xfas_forcing_size(&heat->source, time, xfas_heat_part(heat, XFAS_SOURCE), effect));
    *effect *= span / xfas_term_greatest(capacity_of(heat));
    for (int side = 0; side < 2 * model->grid.dimensions; side++) {
        const xfas_side_condition *condition = &heat->problem->boundary.sides[side];
        double held = condition->robin.a + condition->robin.b / xfas_grid_spacing(&model->grid, side / 2);
        double pull =
            fabs(condition->greatest - condition->robin.a * fmax(fabs(heat->least), fabs(heat->greatest)));
        *effect = fmax(*effect, pull / held * span / cell_time(heat));
    }
    return XFAS_OK;
}

static bool is_crank_nicolson(const xfas_heat *heat)
{
    return heat->order == 2 && heat->scheme == XFAS_HEAT_CRANK_NICOLSON;
}

xfas_status xfas_heat_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    xfas_heat *heat = (xfas_heat *)model;
    XFAS_TRY(xfas_elliptic_inspect(heat->problem));
    limits->first = cell_time(heat) / 16;
    limits->growth = 4;
    limits->share = fmin(1, 2 * cfl);
    if (is_crank_nicolson(heat) || model->control.accuracy == 0)
        limits->stable = xfas_diffusion_step(&model->grid, diffusivity(heat, true), cfl);
    return XFAS_OK;
}

/* f holds a start / tau on entry, and the source's share is added. The solve begins from p. */
static xfas_status solve_stage(xfas_heat *heat, double tau, double side_time, double source_time,
                               double source_share)
{
    XFAS_TRY(add_source(heat, source_time, source_share));
    XFAS_TRY(xfas_elliptic_set_a(heat->problem, 1 / tau));
    XFAS_TRY(xfas_model_update_boundary(&heat->model, side_time));
    XFAS_TRY(xfas_elliptic_solve(heat->problem));
    heat->model.cycles += xfas_solver_cycles(heat->model.solver);
    heat->found_rough = heat->problem->rough_revision == xfas_heat_part(heat, XFAS_B)->revision + 1;
    return XFAS_OK;
}

static xfas_status backward_euler(xfas_heat *heat, double dt, double end_time)
{
    XFAS_TRY(combine(xfas_heat_part(heat, XFAS_SOURCE), 0, solution(heat), 1 / dt));
    return solve_stage(heat, dt, end_time, end_time, 1);
}

static xfas_status crank_nicolson(xfas_heat *heat, double dt)
{
    xfas_model *model = &heat->model;
    XFAS_TRY(xfas_model_update_boundary(model, xfas_model_just_after(model)));
    XFAS_TRY(xfas_elliptic_apply(heat->problem, -2 / dt, -1, xfas_heat_part(heat, XFAS_SOURCE)));
    return solve_stage(heat, dt / 2, xfas_model_just_before(model, dt), model->time + dt / 2, 2);
}

/* The first stage is backward Euler to gamma dt, with the slope k = (p - before) / (gamma dt). The second starts
 * from before + (1 - gamma) dt k. Its guess, before + dt k, is the prediction; `miss` is the distance from that. */
static xfas_status two_stages(xfas_heat *heat, double done, double dt, double *miss)
{
    xfas_field *p = solution(heat), *f = xfas_heat_part(heat, XFAS_SOURCE), *before = &heat->before;
    double tau = GAMMA * dt, end_time = xfas_model_just_before(&heat->model, done + dt);
    XFAS_TRY(backward_euler(heat, tau, heat->model.time + done + tau));
    XFAS_TRY(combine(p, 1 / GAMMA, before, 1 - 1 / GAMMA));
    XFAS_TRY(combine(f, 0, p, (1 - GAMMA) / tau));
    XFAS_TRY(combine(f, 1, before, GAMMA / tau));
    XFAS_TRY(solve_stage(heat, tau, end_time, end_time, 1));

    /* The guess is got back from f. */
    XFAS_TRY(add_source(heat, end_time, -1));
    XFAS_TRY(combine(f, tau / (1 - GAMMA), before, -GAMMA / (1 - GAMMA)));
    XFAS_TRY(combine(f, 1, p, -1));
    return xfas_field_greatest_size(f, miss);
}

typedef struct {
    double change, miss; /* the greatest, less round-off */
    double size;         /* that they are relative to */
} heat_outcome;

/* From `done` after the model's time. */
static xfas_status advance(xfas_heat *heat, double done, double dt, heat_outcome *outcome)
{
    xfas_model *model = &heat->model;
    xfas_field *f = xfas_heat_part(heat, XFAS_SOURCE);
    double miss = 0, earlier_range = heat->greatest - heat->least;
    XFAS_TRY(combine(&heat->before, 0, solution(heat), 1));
    if (heat->order == 1)
        XFAS_TRY(backward_euler(heat, dt, xfas_model_just_before(model, dt)));
    else
        XFAS_TRY(is_crank_nicolson(heat) ? crank_nicolson(heat, dt) : two_stages(heat, done, dt, &miss));
    XFAS_TRY(combine(f, 0, solution(heat), 1));
    XFAS_TRY(combine(f, 1, &heat->before, -1));
    XFAS_TRY(xfas_field_greatest_size(f, &model->max_rate));
    XFAS_TRY(diagnose(heat));
    double noise = 4 * xfas_real_epsilon(model->grid.device) * fmax(fabs(heat->least), fabs(heat->greatest));
    double present = fmax(fmax(earlier_range, heat->greatest - heat->least), model->max_rate);
    *outcome = (heat_outcome){.change = fmax(0, model->max_rate - noise),
                              .miss = fmax(0, miss - 4 * noise),
                              .size = xfas_control_size(&model->control, present)};
    model->max_rate /= dt;
    return XFAS_OK;
}

xfas_status xfas_heat_undo(xfas_model *model)
{
    xfas_heat *heat = (xfas_heat *)model;
    memcpy(heat->fluxes, heat->fluxes_before, sizeof heat->fluxes);
    XFAS_TRY(combine(solution(heat), 0, &heat->before, 1));
    return diagnose(heat);
}

/* Above 1 if the part may have overshot visibly. */
static double ringing(heat_outcome part, double size)
{
    return part.miss > 0 ? part.miss / fmax(RINGING_SHARE * part.change, VISIBLE_SHARE * size) : 0;
}

/* A given step that rings is taken again in parts, which start short and grow. */
static xfas_status advance_in_parts(xfas_heat *heat, double dt, heat_outcome *outcome)
{
    double size = outcome->size, done = 0, length = dt, worst_miss = 0;
    for (;;) {
        double excess = ringing(*outcome, size);
        if (excess > 1 && length > 1e-12 * dt) {
            XFAS_TRY(xfas_heat_undo(&heat->model));
            length /= excess > 4 ? 8 : 2;
        } else {
            worst_miss = fmax(worst_miss, outcome->miss);
            if (length == dt - done)
                break;
            done += length;
            length *= excess > 0.5 ? 1.2 : 2;
        }
        length = length > 0.9 * (dt - done) ? dt - done : length;
        XFAS_TRY(advance(heat, done, length, outcome));
    }
    outcome->change *= dt / length;
    outcome->miss = worst_miss;
    outcome->size = size;
    return XFAS_OK;
}

/* With no side that holds p, sources and fluxes that do not balance leave no steady state, however weak they are.
 * `drift` is the rate at which the mean has moved. */
static xfas_status find_imbalance(xfas_heat *heat, double drift, bool *is_unbalanced)
{
    const xfas_grid *grid = &heat->model.grid;
    if (xfas_boundary_is_anchored(&heat->problem->boundary) || xfas_solid_holds_p(&heat->problem->solid))
        return XFAS_OK;
    double gross;
    XFAS_TRY(xfas_forcing_size(&heat->source, heat->model.time, xfas_heat_part(heat, XFAS_SOURCE), &gross));
    gross /= xfas_term_least(capacity_of(heat));
    for (int side = 0; side < 2 * grid->dimensions; side++) {
        const xfas_side_condition *condition = &heat->problem->boundary.sides[side];
        if (condition->robin.b > 0)
            gross += diffusivity(heat, true) * condition->greatest / condition->robin.b / grid->size[side / 2];
    }
    *is_unbalanced = drift > BALANCED_SHARE * gross && drift < 2 * gross; /* more is the error of the solves */
    return XFAS_OK;
}

xfas_status xfas_heat_step(xfas_model *model, double dt, xfas_step_report *report)
{
    xfas_heat *heat = (xfas_heat *)model;
    heat_outcome outcome;
    model->cycles = 0;
    memcpy(heat->fluxes_before, heat->fluxes, sizeof heat->fluxes);
    xfas_control_see(&model->control, heat->least, heat->greatest);
    bool has_size = xfas_control_size(&model->control, heat->greatest - heat->least) > 0;
    double earlier_mean = heat->mean;
    XFAS_TRY(advance(heat, 0, dt, &outcome));
    if (!model->is_trying)
        XFAS_TRY(advance_in_parts(heat, dt, &outcome));
    XFAS_TRY(xfas_elliptic_find_fluxes(heat->problem, heat->fluxes));
    heat->flux_roundoff = xfas_elliptic_flux_roundoff(heat->problem);
    double change = outcome.change > 0 ? outcome.change / outcome.size : 0;
    *report = (xfas_step_report){.order = heat->order, .change = change, .is_roundoff = change == 0};
    if (change > 0)
        XFAS_TRY(find_imbalance(heat, fabs(heat->mean - earlier_mean) / dt, &report->is_unstable));
    /* While p leaves a uniform state, nothing tells yet what is a small error. */
    if (!has_size && dt <= cell_time(heat))
        return XFAS_OK;
    report->error = heat->order == 1          ? change / 2
                    : is_crank_nicolson(heat) ? change * change
                    : outcome.miss > 0        ? outcome.miss / outcome.size
                                              : 0;
    return XFAS_OK;
}
