/* The launches of cl/models/flow/carried.cl. */
#include "models/flow/carried.h"

static int solid_seen_by(const xfas_carried *scalar)
{
    xfas_solid_kind kind = scalar->flow->obstacle.solid.kind;
    return kind == XFAS_NO_SOLID      ? XFAS_SEES_NO_SOLID
           : !scalar->is_held         ? XFAS_SEES_INSULATOR
           : kind == XFAS_SOLID_SHAPE ? XFAS_SEES_HELD_SHAPE
                                      : XFAS_SEES_HELD_MASK;
}

#define MEDIUM_ARGS(scalar, box)                                                                                   \
    XFAS_STRUCT((scalar)->q.layout), XFAS_STRUCT(box), XFAS_FIELD((scalar)->before),                               \
        XFAS_FIELD((scalar)->flow->obstacle.solid.field), XFAS_MEMORY((scalar)->flow->obstacle.faces.memory),      \
        XFAS_INT(solid_seen_by(scalar)), XFAS_OVER_SPACINGS(&(scalar)->q.grid, 1, 1)

#define VELOCITY_ARGS(flow, earlier)                                                                               \
    XFAS_VELOCITY((flow)->u), XFAS_VELOCITY((earlier) != 0 ? (flow)->previous : (flow)->u), XFAS_REAL(earlier)

static xfas_field *scratch_of(const xfas_carried *scalar)
{
    return &scalar->flow->sources[XFAS_PRESSURE];
}

static xfas_device *device_of(const xfas_carried *scalar)
{
    return scalar->q.grid.device;
}

xfas_status xfas_carried_stage(xfas_carried *scalar, const xfas_field *base, xfas_stage_terms terms)
{
    xfas_box box = xfas_field_own(&scalar->q);
    return xfas_launch(scalar->flow->carrying_program, "carried_stage", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(*scratch_of(scalar)), XFAS_FIELD(scalar->q), XFAS_FIELD(*base),
                                 XFAS_REAL(terms.stage_share), XFAS_REAL(terms.carry_time),
                                 XFAS_REAL(terms.diffusion), VELOCITY_ARGS(scalar->flow, terms.earlier),
                                 MEDIUM_ARGS(scalar, box)));
}

xfas_status xfas_carried_take(xfas_carried *scalar, bool in_solid)
{
    xfas_box box = xfas_field_own(&scalar->q);
    XFAS_TRY(xfas_launch(scalar->flow->carrying_program, "carried_take", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(scalar->q), XFAS_FIELD(*scratch_of(scalar)), XFAS_INT(in_solid),
                                   MEDIUM_ARGS(scalar, box))));
    return xfas_field_wrap(&scalar->q, XFAS_GHOSTS);
}

/* A change times the diagonal is a residual. */
static xfas_status relax(const xfas_sweeps *job, int colour, xfas_totals *totals)
{
    xfas_carried *scalar = job->subject;
    xfas_box box = xfas_field_own(&scalar->q);
    double diagonal = 1;
    for (int axis = 0; axis < scalar->q.grid.dimensions; axis++)
        diagonal += 2 * job->diffusion / pow(xfas_grid_spacing(&scalar->q.grid, axis), 2);
    xfas_args args = XFAS_ARGS(XFAS_RESULTS(device_of(scalar)), XFAS_FIELD(scalar->q),
                               XFAS_FIELD(*scratch_of(scalar)), XFAS_INT(colour), XFAS_REAL(job->diffusion),
                               XFAS_REAL(job->over), XFAS_REAL(diagonal / job->unit), MEDIUM_ARGS(scalar, box));
    XFAS_TRY(xfas_reduce_if_asked(scalar->flow->carrying_program, "carried_relax", box, args, totals));
    return xfas_field_wrap(&scalar->q, 1);
}

xfas_status xfas_carried_solve(xfas_carried *scalar, double diffusion)
{
    XFAS_TRY(xfas_sweeps_solve(
        scalar->flow,
        (xfas_sweeps){.relax = relax, .subject = scalar, .diffusion = diffusion, .unit = scalar->size}));
    return xfas_field_wrap(&scalar->q, XFAS_GHOSTS);
}

xfas_status xfas_carried_buoy(xfas_carried *scalar, int c, double later, double factor, xfas_field *out)
{
    xfas_box box = xfas_flow_unknowns(scalar->flow, c);
    return xfas_launch(scalar->flow->carrying_program, "carried_buoy", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(*out), XFAS_FIELD(scalar->q),
                                 XFAS_FIELD(later != 0 ? scalar->before : scalar->q), XFAS_REAL(later),
                                 XFAS_REAL(factor), XFAS_INT(c), XFAS_STRUCT(scalar->q.layout), XFAS_STRUCT(box)));
}

static double inverse_or_0(const xfas_carried *scalar, double value)
{
    return xfas_real_fits(device_of(scalar), 1 / value) ? 1 / value : 0;
}

#define SPAN_ARGS(scalar, span)                                                                                    \
    XFAS_FIELD((scalar)->q), XFAS_FIELD((scalar)->before), XFAS_REAL((span).may_fall ? -HUGE_VAL : (span).least),  \
        XFAS_REAL((span).may_rise ? HUGE_VAL : (span).greatest), XFAS_REAL((span).least),                          \
        XFAS_REAL(inverse_or_0(scalar, (span).greatest - (span).least))

static xfas_status settle(xfas_carried *scalar, xfas_span span, double repair, xfas_totals *totals)
{
    xfas_box box = xfas_field_own(&scalar->q);
    XFAS_TRY(xfas_reduce_work(scalar->flow->carrying_program, "carried_settle", xfas_half_row_work(box),
                              XFAS_ARGS(XFAS_RESULTS(device_of(scalar)), SPAN_ARGS(scalar, span), XFAS_REAL(repair),
                                        XFAS_REAL(inverse_or_0(scalar, scalar->size)), MEDIUM_ARGS(scalar, box)),
                              1, totals));
    scalar->integral = xfas_grid_cell_volume(&scalar->q.grid) * totals->sum[0];
    scalar->greatest = totals->max[0];
    scalar->least = 0 - totals->max[1];
    return xfas_field_wrap(&scalar->q, XFAS_GHOSTS);
}

xfas_status xfas_carried_survey(xfas_carried *scalar)
{
    return settle(scalar, (xfas_span){.may_fall = true, .may_rise = true}, 0, &(xfas_totals){0});
}

/* A repair of at most the range moves no value past an end of it. */
xfas_status xfas_carried_settle(xfas_carried *scalar, bool conserves, double dt)
{
    xfas_box box = xfas_field_own(&scalar->q);
    xfas_totals totals[2];
    XFAS_TRY(xfas_reduce_work(
        scalar->flow->carrying_program, "carried_weigh", xfas_half_row_work(box),
        XFAS_ARGS(XFAS_RESULTS(device_of(scalar)), SPAN_ARGS(scalar, scalar->span), MEDIUM_ARGS(scalar, box)),
        XFAS_LENGTH(totals), totals));
    double excess = totals[0].sum[1] + (conserves ? totals[0].sum[0] : 0), room = totals[1].sum[0];
    double range = scalar->span.greatest - scalar->span.least;
    XFAS_TRY(settle(scalar, scalar->span, room > 0 ? fmax(-range, fmin(range, -excess / room)) : 0, totals));
    scalar->mean_rate = scalar->size * sqrt(totals->sum[1] / xfas_grid_cell_count(&scalar->q.grid)) / dt;
    scalar->greatest_rate = totals->max[2] / dt;
    return XFAS_OK;
}

static xfas_status find_flux(xfas_carried *scalar, int side, xfas_box box, double *flux)
{
    xfas_totals totals;
    box = xfas_box_overlap(box, xfas_field_own(&scalar->q));
    box = xfas_box_count(box) > 0 ? box : (xfas_box){{0}, {0}};
    XFAS_TRY(xfas_reduce_work(scalar->flow->carrying_program, "carried_flux", xfas_half_row_work(box),
                              XFAS_ARGS(XFAS_RESULTS(device_of(scalar)), XFAS_FIELD(scalar->q), XFAS_INT(side),
                                        XFAS_REAL(scalar->diffusivity), VELOCITY_ARGS(scalar->flow, 0.0),
                                        MEDIUM_ARGS(scalar, box)),
                              1, &totals));
    *flux = xfas_grid_cell_volume(&scalar->q.grid) * totals.sum[0];
    return XFAS_OK;
}

xfas_status xfas_carried_find_fluxes(xfas_carried *scalar)
{
    xfas_box all = xfas_grid_box(&scalar->q.grid, XFAS_CELLS);
    for (int side = 0; side <= XFAS_SOLID_FLUX; side++) {
        scalar->fluxes[side] = 0;
        if (side < 2 * scalar->q.grid.dimensions && !xfas_carried_is_sealed(scalar, side))
            XFAS_TRY(find_flux(scalar, side, xfas_box_layer(all, side), &scalar->fluxes[side]));
    }
    return scalar->is_held ? find_flux(scalar, -1, all, &scalar->fluxes[XFAS_SOLID_FLUX]) : XFAS_OK;
}
