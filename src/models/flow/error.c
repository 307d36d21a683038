/* The error of a flow's step: how far the new velocity is from the one extrapolated from the last two, plus how far
 * the projection moved it in a stiff step, since that leaves a slip at walls. Lean storage has no room to keep
 * either, so they are compared at a few thousand scattered points. What happens between those shows in the greatest
 * change. */
#include "models/flow/flow.h"

#include "base/sizes.h"

#include <math.h>

enum {
    SAMPLES_ACROSS_2D = 48,
    SAMPLES_ACROSS_3D = 16,
    SAMPLED_EVERY = 8 /* steps, while the error is far below the accuracy */
};

/* The error of a run is about this many times the root-mean-square miss of its steps. A miss in one place counts
 * for less. */
#define WEIGHT_OF_MEAN 2
#define WEIGHT_OF_GREATEST 0.1
/* A step with no trend misses by all its change, but there are few of those. */
#define WEIGHT_WITHOUT_TREND 0.25

/* Each block of cells has one point. */
static xfas_flow_blocks blocks_of(const xfas_grid *grid)
{
    xfas_flow_blocks blocks;
    for (int axis = 0; axis < 3; axis++) {
        blocks.cells[axis] =
            (int)xfas_ceil_div(grid->cells[axis], grid->dimensions == 2 ? SAMPLES_ACROSS_2D : SAMPLES_ACROSS_3D);
        blocks.count[axis] = (int)xfas_ceil_div(grid->cells[axis], blocks.cells[axis]);
    }
    return blocks;
}

xfas_status xfas_flow_allocate_samples(xfas_flow *flow)
{
    const xfas_grid *grid = &flow->model.grid;
    xfas_flow_blocks blocks = blocks_of(grid);
    size_t reals = (size_t)blocks.count[0] * (size_t)blocks.count[1] * (size_t)blocks.count[2] * XFAS_SAMPLE_SLOTS *
                   (size_t)grid->dimensions;
    return xfas_buffer_create(grid->device, reals * xfas_real_size(grid->device), &flow->samples);
}

/* Those that hold any of this rank's cells. */
static xfas_box own_blocks(const xfas_flow_blocks *blocks, xfas_box cells)
{
    for (int axis = 0; axis < 3; axis++) {
        cells.first[axis] /= blocks->cells[axis];
        cells.end[axis] = (int)xfas_ceil_div(cells.end[axis], blocks->cells[axis]);
    }
    return cells;
}

#define SAMPLE_ARGUMENTS                                                                                           \
    XFAS_MEMORY(flow->samples.memory), XFAS_STRUCT(flow->p.layout), XFAS_STRUCT(cells), XFAS_STRUCT(blocks),       \
        XFAS_STRUCT(own)

xfas_status xfas_flow_sample(xfas_flow *flow, int slot, const xfas_velocity *velocity, const xfas_velocity *other,
                             double share)
{
    xfas_flow_blocks blocks = blocks_of(&flow->model.grid);
    xfas_box cells = xfas_flow_unknowns(flow, XFAS_PRESSURE), own = own_blocks(&blocks, cells);
    return xfas_launch(flow->program, "flow_sample", xfas_entry_work(own),
                       XFAS_ARGS(SAMPLE_ARGUMENTS, XFAS_INT(slot), XFAS_VELOCITY(velocity), XFAS_VELOCITY(other),
                                 XFAS_REAL(share)));
}

xfas_status xfas_flow_compare_samples(xfas_flow *flow, int slots, double unit, double *mean, double *greatest)
{
    xfas_flow_blocks blocks = blocks_of(&flow->model.grid);
    xfas_box cells = xfas_flow_unknowns(flow, XFAS_PRESSURE), own = own_blocks(&blocks, cells);
    xfas_totals totals;
    XFAS_TRY(xfas_reduce(flow->program, "flow_compare_samples", own,
                         XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), SAMPLE_ARGUMENTS, XFAS_INT(slots),
                                   XFAS_VELOCITY(flow->u), XFAS_REAL(1 / unit)),
                         &totals));
    *mean = unit * sqrt(totals.sum[0] / totals.sum[1]);
    *greatest = unit * sqrt(totals.max[0]);
    return XFAS_OK;
}

static bool has_inputs_in_time(const xfas_flow *flow)
{
    bool has_any = flow->sides_vary;
    for (int c = 0; c < 3; c++)
        has_any |= flow->force[c].source || flow->obstacle.velocity[c].source;
    return has_any;
}

xfas_status xfas_flow_predict_samples(xfas_flow *flow, double dt, bool is_stiff)
{
    const xfas_model *model = &flow->model;
    const xfas_control *control = &model->control;
    double last_dt = xfas_model_trend_dt(model);
    bool is_watched = control->accuracy > 0 && (control->step_error > control->accuracy / 4 || dt > 1.1 * last_dt);
    bool is_due =
        is_stiff || is_watched || has_inputs_in_time(flow) || last_dt == 0 || fmod(model->step, SAMPLED_EVERY) == 0;
    flow->sampled_slots = !is_due ? 0 : is_stiff ? XFAS_SAMPLE_SLOTS : 1;
    double ratio = flow->order == 2 && last_dt > 0 ? dt / last_dt : 0;
    return is_due ? xfas_flow_sample(flow, XFAS_SAMPLE_PREDICTED, flow->u, flow->previous, -ratio) : XFAS_OK;
}

xfas_status xfas_flow_report(xfas_flow *flow, double dt, double earlier_rate, double earlier_speed,
                             xfas_step_report *report)
{
    xfas_model *model = &flow->model;
    xfas_control *control = &model->control;
    xfas_device *device = model->grid.device;
    xfas_control_see(control, 0, earlier_speed);
    bool has_size = xfas_control_size(control, earlier_speed) > 0;
    bool has_trend = flow->order == 2 && xfas_model_trend_dt(model) > 0;
    double size = xfas_control_size(control, fmax(earlier_speed, xfas_flow_speed(flow))),
           change = model->max_rate * dt;

    /* A force that the pressure balances leaves its round-off in u. */
    double across = xfas_shortest_length(&model->grid) / xfas_least_spacing(&model->grid);
    double roundoff = 4 * xfas_real_epsilon(device) * (size + across * flow->force_size * dt);
    *report = (xfas_step_report){.order = has_trend ? 2 : 1, .is_roundoff = change <= roundoff};
    flow->is_surprised = false;
    if (report->is_roundoff || !xfas_real_fits(device, 1 / size))
        return XFAS_OK;
    report->change = change / size;

    double mean = 0, greatest = 0;
    if (flow->sampled_slots > 0)
        XFAS_TRY(xfas_flow_compare_samples(flow, flow->sampled_slots, size, &mean, &greatest));
    greatest = fmax(greatest, fabs(change - (has_trend ? earlier_rate * dt : 0)));
    double miss = fmax(WEIGHT_OF_MEAN * mean, WEIGHT_OF_GREATEST * greatest);
    miss *= flow->order == 2 && !has_trend ? WEIGHT_WITHOUT_TREND : 1;
    report->error = has_size ? fmax(0, (miss - 4 * roundoff) / size - flow->solver.tolerance) : 0;
    flow->is_surprised = greatest > 0.4 * change && greatest > 0.03 * size;
    return XFAS_OK;
}
