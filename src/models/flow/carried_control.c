/* What carried scalars mean for the length of a flow's step. Each is measured against a size of its own. */
#include "models/flow/carried.h"

/* As in control.c and stepping.c: a size is no less than these parts of what it has been, and will be. */
#define SHARE_OF_PEAK 0.01
#define SHARE_FORESEEN 1e-3

/* A speed below this part of what buoyancy could give is as good as rest. */
#define SHARE_OF_BUOYANT_SPEED 1e-4

/* The error of a run is about this many times what a step changes the mean rate by. */
#define WEIGHT_OF_MEAN 2
#define WEIGHT_WITHOUT_TREND 0.25

static double size_of(const double *vector)
{
    return fabs(vector[0]) + fabs(vector[1]) + fabs(vector[2]);
}

/* That of q and its sides. */
static xfas_span span_of(const xfas_carried *scalar)
{
    xfas_span span = scalar->of_sides;
    xfas_span_widen(&span, (xfas_span){.least = scalar->least, .greatest = scalar->greatest});
    return span;
}

double xfas_carried_buoyancy_size(const xfas_flow *flow)
{
    double size = 0;
    XFAS_FOR_CARRIED (flow, scalar)
        size += size_of(scalar->buoyancy) * fmax(fabs(span_of(scalar).least), fabs(span_of(scalar).greatest));
    return size;
}

/* Otherwise steps would follow the noise of a layered fluid at rest. */
void xfas_carried_set_least_speed(xfas_flow *flow)
{
    double length = xfas_shortest_length(&flow->model.grid), force = 0;
    XFAS_FOR_CARRIED (flow, scalar)
        force += size_of(scalar->buoyancy) * (span_of(scalar).greatest - span_of(scalar).least);
    flow->least_speed =
        SHARE_OF_BUOYANT_SPEED * fmin(sqrt(force * length), force * pow(length / 10, 2) / flow->viscosity);
}

double xfas_carried_diffusion_rate(const xfas_flow *flow)
{
    double rate = 0;
    XFAS_FOR_CARRIED (flow, scalar)
        rate = fmax(rate, xfas_flow_diffusion_rate(flow, scalar->diffusivity));
    return rate;
}

/* A layered fluid swings at most at the frequency N of its whole range over one cell. Where viscosity is strong it
 * creeps instead, at N^2 / (viscosity k^2) for the longest wave k. */
void xfas_carried_limit_step(const xfas_flow *flow, double cfl, xfas_step_limits *limits)
{
    const xfas_grid *grid = &flow->model.grid;
    double spacing = xfas_least_spacing(grid), squared_frequency = 0, longest = 0;
    XFAS_FOR_CARRIED (flow, scalar) {
        xfas_span span = span_of(scalar);
        double cell_time = spacing * spacing / scalar->diffusivity;
        squared_frequency += size_of(scalar->buoyancy) * (span.greatest - span.least + scalar->side_rise) / spacing;
        limits->stable =
            fmin(limits->stable, fmin(cfl / xfas_flow_crossing_rate(flow), XFAS_STIFFEST_SWEPT * cell_time));
        limits->first = fmin(limits->first, cell_time / 4);
    }
    for (int axis = 0; axis < grid->dimensions; axis++)
        longest = fmax(longest, grid->size[axis]);
    if (squared_frequency > 0)
        limits->stable =
            fmin(limits->stable, 2 * cfl *
                                     fmax(1 / sqrt(squared_frequency),
                                          flow->viscosity * pow(M_PI / longest, 2) / squared_frequency));
}

/* How far its inputs at this time, which its sides hold, move it within the duration. */
static xfas_status find_effect(xfas_carried *scalar, double time, double duration, double *effect)
{
    xfas_field *scratch = &scalar->flow->sources[XFAS_PRESSURE];
    double source, held = 0;
    XFAS_TRY(xfas_carried_load_sides(scalar));
    XFAS_TRY(xfas_forcing_size(&scalar->source, time, scratch, &source));
    if (scalar->is_held && scalar->solid_value.source)
        XFAS_TRY(xfas_forcing_size(&scalar->solid_value, time, scratch, &held));
    xfas_span span = span_of(scalar);
    double length = xfas_shortest_length(&scratch->grid);
    *effect = fmax(fmax(span.greatest - span.least, scalar->side_rise),
                   fmax(source * fmin(duration, length * length / scalar->diffusivity), SHARE_OF_PEAK * held));
    return XFAS_OK;
}

xfas_status xfas_carried_foresee(xfas_flow *flow, double time, double duration)
{
    XFAS_FOR_CARRIED (flow, scalar) {
        double effect;
        XFAS_TRY(find_effect(scalar, time, duration, &effect));
        scalar->foreseen = isfinite(effect) ? fmax(scalar->foreseen, SHARE_FORESEEN * effect) : scalar->foreseen;
    }
    return XFAS_OK;
}

xfas_status xfas_carried_choose_size(xfas_carried *scalar, double time)
{
    double effect;
    XFAS_TRY(find_effect(scalar, time, SHARE_OF_PEAK * xfas_flow_own_time(&scalar->flow->model), &effect));
    XFAS_CHECK_INPUT(isfinite(effect), &scalar->q.grid.device->error, "the source of %s is not finite",
                     scalar->name);
    scalar->foreseen = fmax(scalar->foreseen, SHARE_OF_PEAK * effect);
    scalar->size = fmax(effect, scalar->foreseen);
    return XFAS_OK;
}

/* Carrying is kept accurate by the CFL number. Diffusion and sources show in how the mean rate changes. */
void xfas_carried_report(xfas_flow *flow, double dt, xfas_step_report *report)
{
    xfas_model *model = &flow->model;
    bool has_trend = xfas_model_trend_dt(model) > 0;
    XFAS_FOR_CARRIED (flow, scalar) {
        double roundoff =
            8 * xfas_real_epsilon(model->grid.device) * fmax(fabs(scalar->least), fabs(scalar->greatest));
        double size = fmax(scalar->size, scalar->greatest - scalar->least);
        model->max_rate = fmax(model->max_rate, scalar->greatest_rate);
        if (scalar->greatest_rate * dt <= roundoff)
            continue;
        double miss =
            WEIGHT_OF_MEAN * dt *
            (has_trend ? fabs(scalar->mean_rate - scalar->earlier_rate) : WEIGHT_WITHOUT_TREND * scalar->mean_rate);
        report->is_roundoff = false;
        report->change = fmax(report->change, scalar->greatest_rate * dt / fmax(size, scalar->greatest_rate * dt));
        if (scalar->size > 0)
            report->error = fmax(report->error, (miss - roundoff) / size);
    }
}
