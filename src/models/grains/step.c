/* Steps of grain growth, by the odd-even hopscotch of Gourlay (1970). The cells of one colour hop at the rate of
 * the step's start, and then the others at the rate of its end, which needs only the neighbours' new values. The
 * colours swap roles from step to step. That makes the scheme second order, with no solve and no second copy of
 * eta.
 *
 * A step that is too long for the scheme is taken in equal parts. */
#include "models/grains/grains.h"

#include "base/sizes.h"

enum {
    MAX_PARTS = 1000000
};

/* Automatic storage tries the slots at this interval, in units of 1 / (mobility alpha). It keeps them once they
 * drop no more than this share of the sum of eta^2, and no value above this share of a grain's. */
#define TRIAL_INTERVAL 5
#define NEGLIGIBLE_SHARE 1e-5
#define NEGLIGIBLE_VALUE 0.1

/* Hopscotch adds a term lag d^2 eta/dt^2, where lag = dt^2 times half the rate of diffusion out of a cell. That is
 * kept under these shares of 1 / (mobility alpha), and of the time that a rough start has had to smooth out. */
#define LAG_OF_GROWTH 0.0625
#define LAG_OF_AGE 0.05

static bool is_paper(const xfas_grains *grains)
{
    return grains->scheme == XFAS_GRAINS_PAPER;
}

static double growth_rate(const xfas_grains *grains)
{
    return grains->mobility * grains->alpha;
}

static double diffusion_rate(const xfas_grains *grains)
{
    return 2 * grains->mobility *
           (xfas_grains_link(grains, 0) + xfas_grains_link(grains, 1) + xfas_grains_link(grains, 2));
}

static xfas_status survey(xfas_grains *grains)
{
    return xfas_grains_is_dense(grains) ? xfas_dense_grains_survey(grains) : xfas_sparse_grains_survey(grains);
}

/* The one wait of a step. */
static xfas_status finish_survey(xfas_grains *grains, xfas_totals *totals)
{
    XFAS_TRY(xfas_pending_finish(&grains->pending, grains->model.grid.device, totals));
    grains->energy = totals->sum[XFAS_GRAINS_SUM_ENERGY] * xfas_grid_cell_volume(&grains->model.grid);
    grains->greatest_squares = totals->max[XFAS_GRAINS_MAX_SQUARES];
    grains->table_is_current = false;
    if (-totals->max[XFAS_GRAINS_MAX_LACK] >= grains->least_squares)
        grains->least_squares = 0;
    return XFAS_OK;
}

static xfas_status derive_from_state(xfas_grains *grains)
{
    XFAS_TRY(xfas_grains_is_dense(grains) ? xfas_dense_grains_wrap(grains) : xfas_sparse_grains_wrap(grains));
    XFAS_TRY(survey(grains));
    return finish_survey(grains, &(xfas_totals){0});
}

/* The faint tail of a grain reaches far into empty space, which is no part of it for that. So where a new state has
 * both, a cell counts only once S is a good part of what it is within a boundary. */
static xfas_status look_for_empty_space(xfas_grains *grains)
{
    double least, greatest, full = grains->alpha / grains->beta;
    XFAS_TRY(xfas_field_range(&grains->squares, &least, &greatest));
    if (least > 1e-4 * full || greatest < 0.5 * full)
        return XFAS_OK;
    grains->least_squares = 0.25 * full * fmin(1, sqrt(grains->beta / grains->gamma));
    return derive_from_state(grains);
}

/* Of the sum of eta^2 that has been surveyed. */
static xfas_status share_of_squares(const xfas_grains *grains, double amount, double *share)
{
    xfas_totals totals;
    XFAS_TRY(grains->squares.ops->moments(&grains->squares, &grains->squares, &totals));
    *share = amount > 0 ? amount / (totals.sum[0] + (xfas_grains_is_dense(grains) ? 0 : amount)) : 0;
    return XFAS_OK;
}

static void note_sparse(xfas_grains *grains)
{
    grains->sparse_from = grains->slots > 0 ? grains->sparse_from : grains->model.time;
    grains->slots = grains->slot_count;
}

static xfas_status try_slots(xfas_grains *grains)
{
    if (!xfas_grains_is_dense(grains) || !grains->sparse.values.ops)
        return XFAS_OK;
    xfas_totals left_out;
    double share;
    XFAS_TRY(xfas_sparse_grains_pack(grains, &left_out));
    XFAS_TRY(share_of_squares(grains, left_out.sum[XFAS_GRAINS_SUM_DROPPED], &share));
    if (!(share <= NEGLIGIBLE_SHARE &&
          left_out.max[XFAS_GRAINS_MAX_LEFT_OUT] <= NEGLIGIBLE_VALUE * xfas_grains_amplitude(grains)))
        return XFAS_OK;
    XFAS_TRY(xfas_device_wait(grains->model.grid.device));
    xfas_grains_give_up_dense(grains);
    note_sparse(grains);
    grains->dropped = share;
    return derive_from_state(grains);
}

/* Its state numbers say which storage holds a state that was put back. */
static xfas_status settle_storage(xfas_grains *grains)
{
    XFAS_CHECK_INPUT(grains->slots == 0 || (grains->sparse.values.ops && grains->slots <= grains->slot_count),
                     &grains->model.grid.device->error, "the state has %g slots in a cell, but this model has %d",
                     grains->slots, grains->sparse.values.ops ? grains->slot_count : 0);
    if (grains->slots > 0 && xfas_grains_is_dense(grains))
        xfas_grains_give_up_dense(grains);
    if (!xfas_grains_is_dense(grains))
        note_sparse(grains);
    return XFAS_OK;
}

static xfas_status count_what_writes_dropped(xfas_grains *grains)
{
    xfas_totals left_out;
    double share;
    XFAS_TRY(xfas_pending_finish(&grains->sparse.written, grains->model.grid.device, &left_out));
    XFAS_TRY(share_of_squares(grains, left_out.sum[XFAS_GRAINS_SUM_DROPPED], &share));
    grains->dropped += share;
    return XFAS_OK;
}

xfas_status xfas_grains_begin(xfas_model *model, bool fresh)
{
    xfas_grains *grains = (xfas_grains *)model;
    bool is_new_state = fresh || model->was_written != 0;
    grains->pending = xfas_no_pending(); /* of what a failed step left */
    if (is_paper(grains)) {
        XFAS_TRY(xfas_buffer_clear(model->grid.device, &grains->paper.change.buffer));
        XFAS_TRY(xfas_paper_grains_prepare(grains));
    }
    if (fresh) {
        grains->first_colour = grains->least_squares = grains->dropped = grains->crowding = 0;
        grains->sparse_from = model->time;
    }
    if (is_new_state)
        grains->smooth_time = 0;
    XFAS_TRY(settle_storage(grains));
    XFAS_TRY(derive_from_state(grains));
    XFAS_CHECK_INPUT(isfinite(grains->energy), &model->grid.device->error,
                     "the energy of eta overflows this precision; change units");
    XFAS_TRY(is_new_state ? look_for_empty_space(grains) : XFAS_OK);
    XFAS_TRY(xfas_grains_is_dense(grains) ? XFAS_OK : count_what_writes_dropped(grains));
    XFAS_TRY(fresh && grains->greatest_squares > 0 ? try_slots(grains) : XFAS_OK);
    return is_new_state || grains->count_interval == 0 ? xfas_grains_recount(grains) : XFAS_OK;
}

/* The local terms are stable up to twice this in the paper's scheme, and 1.5 times in hopscotch. The bound on their
 * Jacobian has a quarter to spare for boundaries. */
static double reaction_time(const xfas_grains *grains)
{
    double squares = fmax(grains->greatest_squares, grains->alpha / grains->beta);
    return 1 / (1.25 * grains->mobility * (fmax(3 * grains->beta, 2 * grains->gamma) * squares - grains->alpha));
}

static bool has_odd_periodic_axis(const xfas_grains *grains)
{
    const int *cells = grains->model.grid.cells;
    bool has_one = false;
    for (int axis = 0; axis < 3; axis++)
        has_one |= (grains->squares.layout.periodic >> axis & 1) && cells[axis] > 1 && cells[axis] % 2;
    return has_one;
}

/* Up to 1 / diffusion_rate, diffusion overshoots nothing. Longer parts suit a smooth state on a fine grid, but the
 * link across an odd periodic axis is always explicit. */
static double longest_part(const xfas_grains *grains)
{
    if (is_paper(grains))
        return 2 * reaction_time(grains);
    double rate = diffusion_rate(grains);
    double lag = has_odd_periodic_axis(grains)
                     ? 0
                     : fmin(LAG_OF_GROWTH / growth_rate(grains), LAG_OF_AGE * grains->smooth_time);
    return fmin(reaction_time(grains), fmax(1 / rate, sqrt(2 * lag / rate)));
}

double xfas_grains_own_time(const xfas_model *model)
{
    return 10 / growth_rate((const xfas_grains *)model);
}

/* Every boundary has the same profile, so the paper's step slows all by the same share, whatever their shape and
 * the grid. Hopscotch errs by about this much in the quickest changes, and by far less in the speed of boundaries;
 * but by more in that of a front that runs into empty space.
 */
static xfas_step_report error_of_step(const xfas_grains *grains, double dt, double part)
{
    double rate = growth_rate(grains), factor = grains->least_squares > 0 ? 0.7 : 0.08;
    return is_paper(grains)
               ? (xfas_step_report){.error = 0.65 * rate * dt, .order = 1}
               : (xfas_step_report){.error = factor * rate * (rate + diffusion_rate(grains)) * part * part,
                                    .order = 2};
}

xfas_status xfas_grains_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits)
{
    const xfas_grains *grains = (const xfas_grains *)model;
    xfas_step_report unit_step = error_of_step(grains, 1, 1);
    limits->share = fmin(1, 2 * cfl);
    limits->stable = is_paper(grains) ? 1.25 * cfl * reaction_time(grains) : limits->share * longest_part(grains);
    limits->first = pow(0.5 * model->control.accuracy / unit_step.error, 1.0 / unit_step.order);
    return XFAS_OK;
}

static xfas_status hop_both_colours(xfas_grains *grains, double dt)
{
    double step = dt * grains->mobility;
    int first = grains->first_colour != 0;
    const xfas_hop hops[] = {{.colour = first, .step = step}, {.colour = !first, .step = step, .ahead = step}};
    for (int n = 0; n < XFAS_LENGTH(hops); n++)
        XFAS_TRY(xfas_grains_is_dense(grains) ? xfas_dense_grains_hop(grains, hops[n])
                                              : xfas_sparse_grains_hop(grains, hops[n]));
    grains->first_colour = !first;
    return survey(grains);
}

static xfas_status advance(xfas_grains *grains, double dt)
{
    xfas_totals totals;
    XFAS_TRY(is_paper(grains) ? xfas_paper_grains_advance(grains, dt) : hop_both_colours(grains, dt));
    XFAS_TRY(finish_survey(grains, &totals));
    XFAS_CHECK(isfinite(grains->energy), &grains->model.grid.device->error, XFAS_ERROR_SOLVE,
               "eta is no longer finite");
    grains->model.max_rate = fmax(0, totals.max[XFAS_GRAINS_MAX_CHANGE]) / dt;
    grains->crowding = fmax(grains->crowding, totals.max[XFAS_GRAINS_MAX_LEFT_OUT] / xfas_grains_amplitude(grains));
    grains->smooth_time += dt;
    return XFAS_OK;
}

xfas_status xfas_grains_step(xfas_model *model, double dt, xfas_step_report *report)
{
    xfas_grains *grains = (xfas_grains *)model;
    double amplitude = xfas_grains_amplitude(grains), part = dt;
    model->cycles = 0;
    for (double left = dt; left > 0;) {
        XFAS_CHECK_INPUT(left <= 2 * MAX_PARTS * reaction_time(grains), &model->grid.device->error,
                         "a step of %g is over a million times what the local terms allow; take a smaller one, or "
                         "start with eta near %g",
                         dt, amplitude);
        part = left / fmax(ceil(left / longest_part(grains) - 1e-6), 1);
        XFAS_TRY(advance(grains, part));
        left -= part;
    }
    double filled = grains->greatest_squares / pow(amplitude, 2);
    *report = error_of_step(grains, dt, part);
    report->change = model->max_rate * dt / amplitude;
    report->is_roundoff = report->change <= 4 * xfas_real_epsilon(model->grid.device);
    report->is_unstable = filled > 0 && filled < 0.25;
    return XFAS_OK;
}

/* Whether the latest step has reached a multiple of the interval. */
static bool is_due(const xfas_model *model, double dt, double interval)
{
    double time = model->time + 1e-6 * dt;
    return interval == 0 || floor(time / interval) > floor((time - dt) / interval);
}

xfas_status xfas_grains_after_step(xfas_model *model, double dt)
{
    xfas_grains *grains = (xfas_grains *)model;
    if (is_due(model, dt, TRIAL_INTERVAL / growth_rate(grains)))
        XFAS_TRY(try_slots(grains));
    return is_due(model, dt, grains->count_interval) ? xfas_grains_recount(grains) : XFAS_OK;
}
