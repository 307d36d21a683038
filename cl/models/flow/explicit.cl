/* The whole predictor of a step with explicit viscosity, in one pass; see src/models/flow/explicit.c. */
#ifndef XFAS_FLOW_EXPLICIT_CL
#define XFAS_FLOW_EXPLICIT_CL

#include "models/convection.cl"

typedef struct {
    global const real *u_x, *u_y, *u_z, *p, *increment;
    global real *out_x, *out_y, *out_z, *trend_x, *trend_y, *trend_z;
    xfas_layout layout;
    xfas_flow_boxes boxes;
    int ends_x, ends_y, ends_z;
    real per_spacing_x, per_spacing_y, per_spacing_z, viscosity, per_speed;
    real dt, ratio, lead, next_lead, pressure_lead;
} predictor;

/* Component c along an axis, continued beyond the sides. */
INLINE window entries_along(predictor job, site here, int axis, int c)
{
    window w;
    UNROLL
    for (int n = 0; n < 5; n++)
        w.at[n] =
            XFAS_VARIANT == 0 || (n > 0 && n < 4) ? LOAD(OF_AXIS(job.u, c) + beside(here, axis, n - 2)) : ZERO;
    return is_near_side(here, axis) ? mirror_ends(w, here, axis, axis == c, OF_AXIS(job.ends, c)) : w;
}

/* Twice the velocity through the low or high face of the entry's volume. At an outflow that has only its inner
 * half. */
INLINE lanes twice_through(predictor job, site here, int axis, int c, window w, int high)
{
    if (axis == c)
        return w.at[1 + high] + w.at[2 + high];
    lanes ahead = LOAD(OF_AXIS(job.u, axis) + beside(here, axis, high));
    lanes behind = LOAD(OF_AXIS(job.u, axis) + beside_twice(here, axis, high, c, -1));
    if (is_near_side(here, c)) {
        behind = has_index(here, c, 0) ? ahead : behind;
        ahead = has_index(here, c, cells_along(here.layout, c)) ? behind : ahead;
    }
    return ahead + behind;
}

/* The terms are those of models/convection.cl. With C for central convection, and D for viscosity and upwinding:
 *     out = u + dt (C + D + ratio (C / 2 + lead D - trend) - grad (p + pressure_lead increment)),
 *     trend = C / 2 + next_lead D.
 * With dt = 0 only the trend is found. */
INLINE void predict_component(predictor job, site here, int c)
{
    lanes carrying = ZERO, damping = ZERO, upwinding[XFAS_DIM], weight[XFAS_DIM];
    curvatures bend[XFAS_DIM];
    FOR_AXES (axis) {
        real per_spacing = OF_AXIS(job.per_spacing, axis);
        window w = entries_along(job, here, axis, c);
        lanes low = twice_through(job, here, axis, c, w, 0), high = twice_through(job, here, axis, c, w, 1);
        lanes velocity = axis == c ? w.at[2] : low + high;
        real per_velocity = axis == c ? 1 : 0.25f;
        bend[axis] = curvatures_of(w, velocity);
        carrying -= per_spacing / 4 * (high * w.at[3] - low * w.at[1]);
        damping += job.viscosity * per_spacing * per_spacing * bend[axis].middle;
        upwinding[axis] = per_spacing * per_velocity / 2 * fabs(velocity) * (bend[axis].upwind - bend[axis].middle);
    }
    if (XFAS_VARIANT == 0) { /* the slow divisions come together, so that they overlap */
        FOR_AXES (axis)
            weight[axis] = weno3_weight(bend[axis], job.per_speed);
        FOR_AXES (axis)
            damping -= weight[axis] * upwinding[axis];
    }
    global real *trend = OF_AXIS(job.trend, c) + here.at;
    lanes change = job.ratio != 0 ? carrying / 2 + job.lead * damping - LOAD(trend) : ZERO;
    lanes push = face_difference(here, job.p, c) + job.pressure_lead * face_difference(here, job.increment, c);
    lanes rate = carrying + damping + job.ratio * change - OF_AXIS(job.per_spacing, c) * push;
    mask inside = lanes_in_box(unknowns_of(job.boxes, c), here.parity, here.chunk);
    store_where(inside, trend, carrying / 2 + job.next_lead * damping);
    if (job.dt != 0)
        store_where(inside, OF_AXIS(job.out, c) + here.at, LOAD(OF_AXIS(job.u, c) + here.at) + job.dt * rate);
}

#if XFAS_LANES == 1

INLINE void predict_box(predictor job, xfas_box box)
{
    FOR_SITES (box, job.layout, here)
        FOR_AXES (c)
            if (has_row(unknowns_of(job.boxes, c), here))
                predict_component(job, here, c);
}

#else

/* The same place, as if only these axes had sides. */
INLINE site with_sides(site here, int axes)
{
    here.layout.periodic = ~axes;
    return here;
}

/* Most chunks are far from most sides, and get a copy of the code that has no tests for those. */
INLINE void predict_chunk(predictor job, site here, int c)
{
    FETCH_AHEAD(OF_AXIS(job.u, c) + beside(here, XFAS_DIM - 1, XFAS_VARIANT == 0 ? 2 : 1));
    FETCH_AHEAD(OF_AXIS(job.trend, c) + here.at);
    FETCH_AHEAD(OF_AXIS(job.out, c) + here.at);
    FETCH_AHEAD((c == 0 ? job.p : job.increment) + here.at);
    if (is_near_side(here, 1) || (XFAS_DIM == 3 && is_near_side(here, 2)))
        predict_component(job, here, c);
    else if (is_near_side(here, 0))
        predict_component(job, with_sides(here, 1), c);
    else
        predict_component(job, with_sides(here, 0), c);
}

/* Unlike a kernel, a function of its own has a stack that is aligned for wide vectors. */
NOT_INLINE void predict_row(private const predictor *given, int j, int k)
{
    predictor job = *given;
    FOR_AXES (c) {
        xfas_box own = unknowns_of(job.boxes, c);
        KEEP_LOOP
        for (int parity = 0; parity < 2 && has_row(own, site_at(job.layout, 0, 0, j, k)); parity++)
            for (int chunk = half_index(own.first[0], parity) & -XFAS_LANES; chunk < half_index(own.end[0], parity);
                 chunk += XFAS_LANES)
                predict_chunk(job, site_at(job.layout, parity, chunk, j, k), c);
    }
}

INLINE void predict_box(predictor job, xfas_box box)
{
    FOR_ROWS (box, j, k)
        predict_row(&job, j, k);
}

#endif

/* `box` covers the unknowns of all components. */
KERNEL flow_predict(VECTOR(global real *, out), VECTOR(global real *, trend), xfas_layout layout, xfas_box box,
                    xfas_flow_boxes boxes, VECTOR(int, ends), VECTOR(global const real *, u), global const real *p,
                    global const real *increment, VECTOR(real, per_spacing), real viscosity, real per_speed,
                    real dt, real ratio, real lead, real next_lead, real pressure_lead)
{
    predictor job = {.u_x = SPREAD(u),
                     .p = p,
                     .increment = increment,
                     .out_x = SPREAD(out),
                     .trend_x = SPREAD(trend),
                     .layout = layout,
                     .boxes = boxes,
                     .ends_x = SPREAD(ends),
                     .per_spacing_x = SPREAD(per_spacing),
                     .viscosity = viscosity,
                     .per_speed = per_speed,
                     .dt = dt,
                     .ratio = ratio,
                     .lead = lead,
                     .next_lead = next_lead,
                     .pressure_lead = pressure_lead};
    predict_box(job, box);
}

#endif
