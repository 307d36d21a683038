/* A scalar q that the flow carries. On a side its value is  given + kept q,  for the q of the cell there. The entry
 * beyond the side holds `given` in q itself, and `kept` in the field `keeps`. */
#include "device/bytes.cl"
#include "grid/reduce.cl"
#include "models/convection.cl"
#include "multigrid/pieces/shared.h"

/* A cell whose centre is nearer than this share of a link to a surface is taken as that near. */
#define NEAREST_CUT (real)1e-3f

typedef struct {
    global const real *keeps, *solid;
    global const uchar *faces; /* the bytes of the pressure's network */
    int sees;                  /* an xfas_carried_solid */
    real per_spacing[3];
} medium;

/* Every kernel ends with these. */
#define MEDIUM_PARAMETERS                                                                                          \
    xfas_layout layout, xfas_box box, global const real *keeps, global const real *solid,                          \
        global const uchar *faces, int sees, VECTOR(real, per_spacing)
#define THE_MEDIUM ((medium){keeps, solid, faces, sees, {SPREAD(per_spacing)}})

/* Whether a solid holds q there. */
INLINE mask is_held(medium around, long at)
{
    if (around.sees < XFAS_SEES_HELD_SHAPE)
        return ZERO != 0;
    lanes solid = LOAD(around.solid + at);
    return around.sees == XFAS_SEES_HELD_SHAPE ? solid <= 0 : solid != 0;
}

INLINE mask is_fluid(medium around, long at)
{
    if (around.sees == XFAS_SEES_INSULATOR)
        return (LOAD_BYTES_AS_MASK(around.faces + at) & XFAS_HAS_OPEN_FACE) != 0;
    return is_held(around, at) == 0;
}

INLINE mask lies_by_side(site here, int axis, int high, int layer)
{
    return has_index(here, axis, high ? cells_along(here.layout, axis) - 1 - layer : layer);
}

/* One face of a cell. What is conducted in through it is  diffusivity link (beyond - q),  per volume. */
typedef struct {
    lanes link, beyond;
    lanes kept; /* the part of `beyond` that follows q */
    mask is_open, is_to_solid;
} passage;

INLINE passage passage_at(medium around, site here, global const real *q, int axis, int high)
{
    long next = beside(here, axis, high ? 1 : -1);
    real plain = around.per_spacing[axis] * around.per_spacing[axis];
    passage way = {(lanes)plain, LOAD(q + next), ZERO, ZERO == 0, is_held(around, next)};
    if (around.sees != XFAS_SEES_NO_SOLID)
        way.is_open = (LOAD_BYTES_AS_MASK(around.faces + (high ? next : here.at)) & (3 << 2 * axis)) != 0;
    if (around.sees == XFAS_SEES_INSULATOR)
        way.link = way.is_open ? way.link : ZERO;
    if (around.sees == XFAS_SEES_HELD_MASK)
        way.link = way.is_to_solid ? 2 * way.link : way.link;
    if (around.sees == XFAS_SEES_HELD_SHAPE) { /* the link ends at the surface (Gibou et al. 2002) */
        lanes distance = LOAD(around.solid + here.at), share = distance / (distance - LOAD(around.solid + next));
        way.link = way.is_to_solid ? way.link / fmax(share, NEAREST_CUT) : way.link;
    }
    if (!is_near_side(here, axis))
        return way;
    mask on_side = lies_by_side(here, axis, high, 0);
    way.kept = on_side ? LOAD(around.keeps + next) : ZERO;
    way.beyond += way.kept * LOAD(q + here.at);
    way.link = on_side ? (lanes)(2 * plain) : way.link;
    way.is_open |= on_side;
    way.is_to_solid &= on_side == 0;
    return way;
}

/* Cells -2 to 2 along an axis. The one beyond a side is the mirror image about the value on it. */
INLINE window cells_around(medium around, site here, global const real *q, int axis)
{
    window w;
    UNROLL
    for (int n = 0; n < 5; n++)
        w.at[n] = LOAD(q + beside(here, axis, n - 2));
    if (!is_near_side(here, axis))
        return w;
    window raw = w;
    UNROLL
    for (int n = 0; n < 4; n++) {
        int high = n & 1, layer = n >> 1, out = high ? 1 : -1, steps = out * (layer + 1);
        lanes last = raw.at[2 + out * layer];
        lanes on_side = raw.at[2 + steps] + LOAD(around.keeps + beside(here, axis, steps)) * last;
        w.at[2 + steps] = lies_by_side(here, axis, high, layer) ? 2 * on_side - last : w.at[2 + steps];
    }
    return w;
}

/* What the flow brings in through a face, per volume, is  inflow value. */
typedef struct {
    lanes inflow, value;
} delivery;

/* The velocity is u + share (other - u). */
INLINE delivery delivery_at(medium around, site here, window w, passage way, int axis, int high,
                            global const real *u, global const real *other, real share)
{
    int out = high ? 1 : -1;
    lanes inflow = -out * around.per_spacing[axis] * blend(u, other, share, beside(here, axis, high));
    mask enters = inflow > 0;
    lanes value = upwind_value(w.at[2 - out], w.at[2], w.at[2 + out], w.at[2 + 2 * out], enters);
    if (is_near_side(here, axis))
        value = enters & lies_by_side(here, axis, high, 0) ? way.beyond : value;
    return (delivery){way.is_open ? inflow : ZERO, value};
}

#define VELOCITY_PARAMETERS VECTOR(global const real *, u), VECTOR(global const real *, other), real share

/* out = base + stage_share (q - base) + carry_time (q div u - div(u q)) + diffusion lap q.  With that q div u, what
 * the projection has left of the divergence cannot move a uniform q, or push q past its neighbours. */
KERNEL carried_stage(global real *restrict out, global const real *q, global const real *base, real stage_share,
                     real carry_time, real diffusion, VELOCITY_PARAMETERS, MEDIUM_PARAMETERS)
{
    medium around = THE_MEDIUM;
    FOR_SITES (box, layout, here) {
        lanes own = LOAD(q + here.at), start = LOAD(base + here.at), gain = ZERO;
        FOR_AXES (axis) {
            window w = cells_around(around, here, q, axis);
            UNROLL
            for (int high = 0; high < 2; high++) {
                passage way = passage_at(around, here, q, axis, high);
                delivery brought =
                    delivery_at(around, here, w, way, axis, high, OF_AXIS(u, axis), OF_AXIS(other, axis), share);
                gain +=
                    carry_time * brought.inflow * (brought.value - own) + diffusion * way.link * (way.beyond - own);
            }
        }
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at,
                    start + (stage_share * (own - start) + gain));
    }
}

/* q = from, in the fluid; or with `in_solid`, where the solid holds it. */
KERNEL carried_take(global real *restrict q, global const real *restrict from, int in_solid, MEDIUM_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        mask is_taken = in_solid ? is_held(THE_MEDIUM, here.at) : is_fluid(THE_MEDIUM, here.at);
        store_where(lanes_in_box(box, here.parity, here.chunk) & is_taken, q + here.at, LOAD(from + here.at));
    }
}

/* Over-relaxes one colour of  q - diffusion lap q = source.  The sums are those of the squares of the change and of
 * q, each times `weight`. */
KERNEL carried_relax(global group_totals *results, global real *q, global const real *restrict source, int colour,
                     real diffusion, real over, real weight, MEDIUM_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    medium around = THE_MEDIUM;
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        FOR_CHUNKS (chunk, half_index(box.end[0], (colour + j + k) & 1)) {
            site here = site_at(layout, (colour + j + k) & 1, chunk, j, k);
            lanes own = LOAD(q + here.at), residual = LOAD(source + here.at) - own, diagonal = (lanes)1;
            FOR_AXES (axis) {
                UNROLL
                for (int high = 0; high < 2; high++) {
                    passage way = passage_at(around, here, q, axis, high);
                    residual += diffusion * way.link * (way.beyond - own);
                    diagonal += diffusion * way.link * (1 - way.kept);
                }
            }
            lanes change = residual / diagonal;
            mask counts = lanes_in_box(box, here.parity, chunk) & is_fluid(around, here.at);
            store_where(counts, q + here.at, own + over_relaxation_at(here, over) * change);
            add_to_sum(&running, 0, counts, (weight * change) * (weight * change));
            add_to_sum(&running, 1, counts, (weight * own) * (weight * own));
        }
    finish_totals(running, shared, results);
}

/* out += factor (q at the share `later` of the way from `before` to q), on the faces across an axis. */
KERNEL carried_buoy(global real *restrict out, global const real *q, global const real *before, real later,
                    real factor, int axis, xfas_layout layout, xfas_box box)
{
    FOR_SITES (box, layout, here) {
        lanes low = blend(before, q, later, beside(here, axis, -1)), high = blend(before, q, later, here.at);
        if (is_near_side(here, axis)) { /* an outflow has a cell on one side only */
            low = has_index(here, axis, 0) ? high : low;
            high = has_index(here, axis, cells_along(layout, axis)) ? low : high;
        }
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at,
                    LOAD(out + here.at) + factor * (low + high) / 2);
    }
}

/* How much q may be moved: it is 0 at the ends of a range, and beyond them. */
INLINE lanes room_in(lanes q, real least, real per_range)
{
    lanes share = per_range * (q - least);
    return fmax(share * (1 - share), 0);
}

/* NaN stays NaN. */
INLINE lanes within(lanes q, real floor_value, real ceiling)
{
    return q < floor_value ? (lanes)floor_value : q > ceiling ? (lanes)ceiling : q;
}

/* Over the fluid: the sums of what q has gained since `before` and of what its bounds would add, and that of its
 * room. */
KERNEL carried_weigh(global group_totals *results, global const real *q, global const real *before,
                     real floor_value, real ceiling, real least, real per_range, MEDIUM_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    totals running = no_totals(), more = no_totals();
    FOR_SITES (box, layout, here) {
        mask counts = lanes_in_box(box, here.parity, here.chunk) & is_fluid(THE_MEDIUM, here.at);
        lanes own = LOAD(q + here.at);
        add_to_sum(&running, 0, counts, own - LOAD(before + here.at));
        add_to_sum(&running, 1, counts, within(own, floor_value, ceiling) - own);
        add_to_sum(&more, 0, counts, room_in(own, least, per_range));
    }
    finish_two_totals(running, more, shared, results);
}

/* Puts q within its bounds, and adds `repair` times its room. The sums are those of q, and of the square of
 * per_unit times its change since `before`. The maxima are those of q, of -q and of the size of that change. */
KERNEL carried_settle(global group_totals *results, global real *q, global const real *before, real floor_value,
                      real ceiling, real least, real per_range, real repair, real per_unit, MEDIUM_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk), counts = inside & is_fluid(THE_MEDIUM, here.at);
        lanes own = LOAD(q + here.at);
        own = counts ? within(own + repair * room_in(own, least, per_range), floor_value, ceiling) : own;
        store_where(counts, q + here.at, own);
        lanes change = own - LOAD(before + here.at);
        mask is_seen = inside & (counts | is_held(THE_MEDIUM, here.at));
        add_to_sum(&running, 0, counts, own);
        add_to_sum(&running, 1, counts, (per_unit * change) * (per_unit * change));
        add_to_max(&running, 0, is_seen, own);
        add_to_max(&running, 1, is_seen, -own);
        add_to_max(&running, 2, counts, fabs(change));
    }
    finish_totals(running, shared, results);
}

/* The sum of what enters the fluid's cells per volume: through one side of the box, or if that is negative, from
 * the solid. */
KERNEL carried_flux(global group_totals *results, global const real *q, int side, real diffusivity,
                    VELOCITY_PARAMETERS, MEDIUM_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    medium around = THE_MEDIUM;
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        mask counts = lanes_in_box(box, here.parity, here.chunk) & is_fluid(around, here.at);
        FOR_AXES (axis) {
            window w = cells_around(around, here, q, axis);
            UNROLL
            for (int high = 0; high < 2; high++) {
                passage way = passage_at(around, here, q, axis, high);
                delivery brought =
                    delivery_at(around, here, w, way, axis, high, OF_AXIS(u, axis), OF_AXIS(other, axis), share);
                lanes gain = brought.inflow * brought.value + diffusivity * way.link * (way.beyond - w.at[2]);
                if (side < 0 || side == 2 * axis + high)
                    add_to_sum(&running, 0, side < 0 ? counts & way.is_to_solid : counts, gain);
            }
        }
    }
    finish_totals(running, shared, results);
}
