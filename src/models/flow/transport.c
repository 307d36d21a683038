/* The steps of carried scalars. Each has two stages, which with C for carrying and sources, and D for diffusion,
 * are
 *
 *     (1 - implicit dt D) q1 = q + first dt C q + first_diffusion dt D q
 *     (1 - implicit dt D) q' = q + kept (q1 - q) + second dt C q1 + second_diffusion dt D q1
 *
 * The first comes before the flow's own step, and gives that its buoyancy. The second has the new velocity. For a
 * wave in a layered fluid, that order is Verlet's scheme, which neither feeds nor damps it. */
#include "models/flow/carried.h"

/* A step that carries further than this many cells is taken in equal parts. */
#define MOST_CELLS_CARRIED 0.6
#define MOST_PARTS 1e6
/* Diffusion is explicit while it moves at most this share of a cell's content. */
#define MOST_EXPLICIT_SHARE 0.5

#define GAMMA (1 - M_SQRT1_2)
#define DELTA (1 - 1 / (2 * GAMMA))

typedef struct {
    double implicit, first, first_diffusion, kept, second, second_diffusion;
} stages;

/* Heun's scheme, which makes no new extremum; or the L-stable one of Ascher, Ruuth & Spiteri (1997). Both are of
 * second order, and keep a steady state whatever the step. */
static stages stages_of(const xfas_carried *scalar)
{
    if (!scalar->is_implicit)
        return (stages){.first = 1, .first_diffusion = 1, .kept = 0.5, .second = 0.5, .second_diffusion = 0.5};
    return (stages){.implicit = GAMMA,
                    .first = GAMMA,
                    .kept = DELTA / GAMMA,
                    .second = 1 - DELTA,
                    .second_diffusion = 1 - GAMMA - DELTA};
}

static bool is_zero(const xfas_forcing *forcing)
{
    return !forcing->source && !forcing->varies && forcing->constant == 0;
}

static xfas_status copy(xfas_field *to, const xfas_field *from)
{
    XFAS_TRY(to->ops->combine(to, xfas_field_own(to), (xfas_combination){.x = from, .x_factor = 1}));
    return xfas_field_wrap(to, XFAS_GHOSTS);
}

/* Notes which bounds it may break. */
static xfas_status look_at_source(xfas_carried *scalar, double time)
{
    xfas_field *scratch = &scalar->flow->sources[XFAS_PRESSURE];
    double least = scalar->source.constant, greatest = least;
    if (scalar->source.source || scalar->source.varies) {
        XFAS_TRY(xfas_field_set(scratch, xfas_field_own(scratch), 0));
        XFAS_TRY(xfas_forcing_add(&scalar->source, time, 1, scratch, xfas_field_own(scratch)));
        XFAS_TRY(xfas_field_range(scratch, &least, &greatest));
    }
    scalar->span.may_fall |= least < 0;
    scalar->span.may_rise |= greatest > 0;
    return XFAS_OK;
}

static xfas_status sample_sides(xfas_carried *scalar, double time)
{
    XFAS_TRY(xfas_model_update_boundary(&scalar->flow->model, time));
    XFAS_TRY(xfas_carried_load_sides(scalar));
    xfas_span_widen(&scalar->span, scalar->of_sides);
    return XFAS_OK;
}

/* Gives the cells within the solid its value, by way of the scratch. */
static xfas_status hold_in_solid(xfas_carried *scalar, double time)
{
    xfas_field *scratch = &scalar->flow->sources[XFAS_PRESSURE];
    if (!scalar->is_held)
        return XFAS_OK;
    XFAS_TRY(xfas_field_set(scratch, xfas_field_own(scratch), 0));
    XFAS_TRY(xfas_forcing_add(&scalar->solid_value, time, 1, scratch, xfas_field_own(scratch)));
    XFAS_TRY(xfas_carried_take(scalar, true));
    XFAS_TRY(xfas_carried_survey(scalar));
    xfas_span_widen(&scalar->span, (xfas_span){.least = scalar->least, .greatest = scalar->greatest});
    return XFAS_OK;
}

/* Its source is in the scratch. */
static xfas_status end_stage(xfas_carried *scalar, double dt)
{
    xfas_flow *flow = scalar->flow;
    if (!scalar->is_implicit)
        return xfas_carried_take(scalar, false);
    const xfas_grid *grid = &flow->model.grid;
    double length = xfas_shortest_length(grid), volume = xfas_grid_cell_volume(grid) * xfas_grid_cell_count(grid);
    double rate = (xfas_flow_speed(flow) + scalar->diffusivity / length) / length;
    flow->solver.stepping = (xfas_stepping){
        .active = true, .scale = scalar->size * fmin(1, dt * rate) * sqrt(volume), .stops_at_floor = true};
    xfas_solver_begin(&flow->solver);
    XFAS_TRY(xfas_carried_solve(scalar, GAMMA * dt * scalar->diffusivity));
    return xfas_flow_end_solve(flow, scalar->name);
}

typedef struct {
    double start, dt;       /* of the part */
    double whole;           /* the step */
    bool has_velocity;      /* of the step's end */
    const xfas_field *base; /* q at its start */
} part;

/* The sides hold the time at which the stage starts, and are left at that at which it ends. */
static xfas_status take_stage(xfas_carried *scalar, const part *job, bool is_second)
{
    xfas_flow *flow = scalar->flow;
    xfas_field *scratch = &flow->sources[XFAS_PRESSURE];
    stages scheme = stages_of(scalar);
    double from = job->start + (is_second ? scheme.first : 0) * job->dt,
           to = job->start + (is_second ? 1 : scheme.first) * job->dt;
    double earliest = xfas_model_just_after(&flow->model),
           latest = xfas_model_just_before(&flow->model, job->whole);
    xfas_stage_terms terms = {.stage_share = is_second ? scheme.kept : 0,
                              .carry_time = job->dt * (is_second ? scheme.second : scheme.first),
                              .diffusion = job->dt * scalar->diffusivity *
                                           (is_second ? scheme.second_diffusion : scheme.first_diffusion),
                              .earlier = job->has_velocity ? 1 - from / job->whole : 0};
    double time = fmin(latest, fmax(earliest, flow->model.time + from));
    XFAS_TRY(look_at_source(scalar, time));
    XFAS_TRY(xfas_carried_stage(scalar, job->base, terms));
    XFAS_TRY(xfas_forcing_add(&scalar->source, time, terms.carry_time, scratch, xfas_field_own(scratch)));
    XFAS_TRY(sample_sides(scalar, fmin(latest, flow->model.time + to)));
    return end_stage(scalar, job->dt);
}

xfas_status xfas_transport_begin(xfas_flow *flow, bool fresh)
{
    xfas_recipe recipe = {.file = "models/flow/carried.cl", .dimensions = xfas_flow_dimensions(flow)};
    XFAS_FOR_CARRIED (flow, scalar) {
        XFAS_TRY(xfas_program_get(flow->model.grid.device, recipe, &flow->carrying_program));
        scalar->q.layout.periodic = scalar->before.layout.periodic = flow->part_start.layout.periodic =
            flow->p.layout.periodic;
        if (fresh)
            scalar->size = scalar->foreseen = scalar->mean_rate = 0;
        XFAS_TRY(sample_sides(scalar, flow->walls_time));
        XFAS_TRY(fresh ? hold_in_solid(scalar, flow->walls_time) : XFAS_OK);
        XFAS_TRY(xfas_carried_survey(scalar));
        XFAS_CHECK_INPUT(isfinite(scalar->integral), &flow->model.grid.device->error, "%s is not finite",
                         scalar->name);
        XFAS_TRY(xfas_carried_find_fluxes(scalar));
    }
    xfas_carried_set_least_speed(flow);
    return XFAS_OK;
}

xfas_status xfas_transport_predict(xfas_flow *flow, double dt)
{
    XFAS_FOR_CARRIED (flow, scalar) {
        scalar->parts = (int)fmax(1, fmin(MOST_PARTS, ceil(flow->cfl / MOST_CELLS_CARRIED)));
        part first = {.dt = dt / scalar->parts, .whole = dt, .base = &scalar->before};
        double share = first.dt * xfas_flow_diffusion_rate(flow, scalar->diffusivity);
        scalar->is_implicit = share > (scalar->is_held ? 0 : MOST_EXPLICIT_SHARE);
        scalar->earlier_rate = scalar->mean_rate;
        scalar->span = (xfas_span){.least = scalar->least, .greatest = scalar->greatest};
        XFAS_TRY(copy(&scalar->before, &scalar->q));
        XFAS_TRY(sample_sides(scalar, xfas_model_just_after(&flow->model)));
        XFAS_TRY(hold_in_solid(scalar, flow->model.time + dt / 2)); /* for the whole step */
        XFAS_TRY(xfas_carried_choose_size(scalar, xfas_model_just_before(&flow->model, dt)));
        XFAS_TRY(take_stage(scalar, &first, false));
    }
    return XFAS_OK;
}

xfas_status xfas_transport_buoy(xfas_flow *flow, int c, double share, double factor, xfas_field *out)
{
    XFAS_FOR_CARRIED (flow, scalar)
        if (scalar->buoyancy[c] != 0)
            XFAS_TRY(xfas_carried_buoy(scalar, c, share * scalar->parts / stages_of(scalar).first,
                                       factor * scalar->buoyancy[c], out));
    return XFAS_OK;
}

static bool conserves(const xfas_carried *scalar)
{
    bool is_sealed = is_zero(&scalar->source) && !scalar->is_held;
    for (int side = 0; side < 2 * xfas_flow_dimensions(scalar->flow); side++)
        is_sealed &= xfas_carried_is_sealed(scalar, side);
    return is_sealed && !scalar->span.may_fall && !scalar->span.may_rise;
}

xfas_status xfas_transport_finish(xfas_flow *flow, double dt)
{
    XFAS_FOR_CARRIED (flow, scalar) {
        part job = {.dt = dt / scalar->parts, .whole = dt, .has_velocity = true, .base = &scalar->before};
        XFAS_TRY(take_stage(scalar, &job, true));
        job.base = &flow->part_start;
        for (int n = 1; n < scalar->parts; n++) {
            job.start = n * job.dt;
            XFAS_TRY(copy(&flow->part_start, &scalar->q));
            XFAS_TRY(take_stage(scalar, &job, false));
            XFAS_TRY(take_stage(scalar, &job, true));
        }
        XFAS_TRY(xfas_carried_settle(scalar, conserves(scalar), dt));
        XFAS_CHECK(isfinite(scalar->integral), &flow->model.grid.device->error, XFAS_ERROR_SOLVE,
                   "%s is no longer finite; check its source and its sides", scalar->name);
        XFAS_TRY(xfas_carried_find_fluxes(scalar));
    }
    xfas_carried_set_least_speed(flow);
    return XFAS_OK;
}

xfas_status xfas_transport_undo(xfas_flow *flow)
{
    XFAS_FOR_CARRIED (flow, scalar)
        XFAS_TRY(copy(&scalar->q, &scalar->before));
    return XFAS_OK;
}
