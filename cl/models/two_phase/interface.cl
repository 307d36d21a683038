/* An interface that keeps its volume. With level = ln(c / (1 - c)), which is the distance from it over its
 * thickness,
 *     dc/dt + div(u c) = div(restoring),     restoring = speed thickness (1 - 1 / |thickness grad level|) grad c.
 * That is the flux of Jain (2022), written so that it vanishes on the grid too for the right profile. */
#include "device/narrow.cl"
#include "grid/reduce.cl"
#include "models/convection.cl"
#include "models/two_phase/share.cl"
#include "models/two_phase/shared.h"

#define PULLED_LEVEL 7 /* tension acts on no face of a cell beyond this */
#define RIPPLE_DAMPING (real)1.5f
#define MOST_SPREADING (real)0.3f /* of plain diffusion, which would otherwise limit the speed */
#define LEAST_SLOPE (real)1e-3f

/* `reach` is the thickness over the spacing. The ghosts of c hold mirror images beyond the sides, and those of the
 * level beyond slip sides. */
#define INTERFACE_PARAMETERS                                                                                       \
    xfas_layout layout, xfas_box box, global real *c, global real *level, VECTOR(real, reach), OPENINGS_PARAMETERS

INLINE mask is_known(lanes level)
{
    return level > (real)XFAS_NO_LEVEL / 2;
}

/* c = from + onward (from - earlier), and its level. */
KERNEL interface_level(global const real *from, global const real *earlier, real onward, INTERFACE_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes share = onward != 0 ? clipped(blend(from, earlier, -onward, here.at)) : LOAD(from + here.at);
        lanes found = share > (real)0.5f ? (lanes)LEVEL_OF_FAINT : (lanes)-LEVEL_OF_FAINT;
        mask is_mixed = inside & (share > FAINT) & (share < 1 - FAINT);
        if (ANY(is_mixed))
            found = is_mixed ? log(within_faint(share) / (1 - within_faint(share))) : found;
        store_where(inside, c + here.at, share);
        store_where(inside, level + here.at,
                    holds_fluid(THE_OPENINGS, here.at) ? found : (lanes)(real)XFAS_NO_LEVEL);
    }
}

/* Continues the level into one colour of a solid's cells, rising by `wetting` a thickness along its normal. */
KERNEL interface_continue(int colour, global const real *solid, int is_mask, real wetting, INTERFACE_PARAMETERS)
{
    FOR_CHUNKED_ROWS (box, j, k)
        FOR_CHUNKS (chunk, half_index(box.end[0], (colour + j + k) & 1)) {
            site here = site_at(layout, (colour + j + k) & 1, chunk, j, k);
            mask counts = lanes_in_box(box, here.parity, chunk) & (holds_fluid(THE_OPENINGS, here.at) == 0);
            if (!ANY(counts))
                continue;
            lanes normal[3], size = ZERO, sum = ZERO, weights = ZERO;
            FOR_AXES (axis) {
                lanes low = LOAD(solid + beside(here, axis, -1)), high = LOAD(solid + beside(here, axis, 1));
                lanes rise = (low != 0 ? (lanes)1 : ZERO) - (high != 0 ? (lanes)1 : ZERO);
                normal[axis] = OF_AXIS(reach, axis) * (is_mask ? rise : high - low);
                size = hypot(size, normal[axis]);
            }
            FOR_AXES (axis) {
                UNROLL
                for (int step = -1; step <= 1; step += 2) {
                    lanes next = LOAD(level + beside(here, axis, step));
                    lanes towards = size > 0 ? step * normal[axis] / size : ZERO;
                    lanes weight =
                        is_known(next) ? OF_AXIS(reach, axis) * greater(towards, (lanes)LEAST_SLOPE) : ZERO;
                    sum += weight * (next + wetting * towards / OF_AXIS(reach, axis));
                    weights += weight;
                }
            }
            counts &= weights > 0;
            store_where(counts, level + here.at, sum / weights);
            store_where(counts, c + here.at, 1 / (1 + exp(-sum / weights)));
        }
}

/* The slope of the distance on a face: its part across that face, and its whole size. */
typedef struct {
    lanes across, size;
} slope;

/* The mean difference along `other` beside a face. With `is_hemmed`, it comes from the cells that have a level. */
INLINE lanes rise_along(global const real *level, site here, int axis, int high, int other, bool is_hemmed)
{
    lanes sum = ZERO, count = ZERO;
    UNROLL
    for (int steps = high - 1; steps <= high; steps++) {
        lanes own = LOAD(level + beside(here, axis, steps));
        lanes before = LOAD(level + beside_twice(here, axis, steps, other, -1)),
              after = LOAD(level + beside_twice(here, axis, steps, other, 1));
        sum += is_hemmed ? (is_known(after) ? after : own) - (is_known(before) ? before : own) : after - before;
        count += (is_known(after) ? (lanes)1 : ZERO) + (is_known(before) ? (lanes)1 : ZERO);
    }
    return is_hemmed ? sum / greater(count, (lanes)1) : sum / 4;
}

INLINE slope slope_at(global const real *level, site here, int axis, int high, bool has_solid, VECTOR(real, reach))
{
    lanes across = OF_AXIS(reach, axis) *
                   (LOAD(level + beside(here, axis, high)) - LOAD(level + beside(here, axis, high - 1)));
    lanes squares = across * across;
    FOR_AXES (other) {
        if (other == axis)
            continue;
        lanes rise = has_solid || is_near_side(here, other) ? rise_along(level, here, axis, high, other, true)
                                                            : rise_along(level, here, axis, high, other, false);
        squares += (OF_AXIS(reach, other) * rise) * (OF_AXIS(reach, other) * rise);
    }
    return (slope){across, greater(sqrt(squares), (lanes)LEAST_SLOPE)};
}

/* The restoring flux over its speed. It takes from neither fluid more than a cell's share of it. */
INLINE lanes restoring_at(shares at, global const real *level, site here, int axis, int high, bool has_solid,
                          VECTOR(real, reach))
{
    lanes rise = OF_AXIS(reach, axis) * (within_faint(at.high) - within_faint(at.low));
    lanes faint_rise = OF_AXIS(reach, axis) * (at.high - at.low) - rise;
    if (!ANY(rise != 0))
        return MOST_SPREADING * faint_rise;
    slope found = slope_at(level, here, axis, high, has_solid, SPREAD(reach));
    lanes sharpening = greater(1 / found.size - 1, (lanes)-MOST_SPREADING),
          net = MOST_SPREADING * faint_rise - sharpening * rise;
    /* Sharpening a stretched profile would deepen ripples along it too. The finest are turned round. */
    lanes before = LOAD(level + beside(here, axis, high - 2)), after = LOAD(level + beside(here, axis, high + 1));
    lanes wide = is_known(before) & is_known(after) ? OF_AXIS(reach, axis) / 3 * (after - before) : found.across;
    net += RIPPLE_DAMPING * lesser(greater(sharpening, ZERO), (lanes)0.5f) * at.between * (1 - at.between) *
           (found.across - wide);
    return greater(-lesser(at.low, 1 - at.high), lesser(net, lesser(at.high, 1 - at.low)));
}

/* The fourth order needs the c of the fluid in two more cells. */
INLINE shares shares_beside_solid(global const real *c, global const real *level, site here, int axis, int high,
                                  bool has_solid)
{
    shares at = shares_at(c, here, axis, high);
    if (has_solid)
        at.between = is_known(LOAD(level + beside(here, axis, high - 2))) &
                             is_known(LOAD(level + beside(here, axis, high + 1)))
                         ? at.between
                         : (at.low + at.high) / 2;
    return at;
}

/* out = base + (a half step's change in c), where `crossing` is that time over the spacing. The flux form has
 * c div u added back, so that what the projection has left of the divergence cannot cloud a pure fluid.
 *
 * With `weighs`, it also leaves the mass that a whole step takes through each face, at the velocity
 * u + share (other - u), over that of a cell of the heavy fluid.
 *
 * The sums are those of what `out` gains, and of c (1 - c). The maxima are those of that gain, and of how far c
 * would have left its range. */
KERNEL interface_advance(global group_totals *results, global real *out, global const real *base,
                         VECTOR(global const real *, u), VECTOR(real, crossing), real speed, int weighs,
                         VECTOR(global real *, mass), int is_narrow, VECTOR(global const real *, other), real share,
                         real contrast, INTERFACE_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        FOR_AXES (axis) {
            FETCH_AHEAD(OF_AXIS(u, axis) + leading(here, axis == XFAS_DIM - 1));
            if (weighs) {
                FETCH_AHEAD(OF_AXIS(other, axis) + here.at);
                fetch_vector(is_narrow, OF_AXIS(mass, axis), here.at);
            }
        }
        FETCH_AHEAD(c + leading(here, 2));
        FETCH_AHEAD(base + here.at);
        FETCH_AHEAD(out + here.at);
        lanes own = LOAD(c + here.at), gain = ZERO;
        mask differs = ZERO != 0;
        FOR_AXES (axis)
            differs |= (LOAD(c + beside(here, axis, -1)) != own) | (LOAD(c + beside(here, axis, 1)) != own);
        bool is_pure = !ANY(differs); /* as most of the box is */
        FOR_AXES_IN_TURN (axis) {
            real crossing = OF_AXIS(crossing, axis);
            UNROLL
            for (int high = 0; high < 2; high++) {
                long face = beside(here, axis, high);
                lanes carried = own, restoring = ZERO;
                if (!is_pure) {
                    shares at = shares_beside_solid(c, level, here, axis, high, has_solid);
                    lanes velocity = LOAD(OF_AXIS(u, axis) + face);
                    carried = carried_share(at, velocity);
                    restoring = speed * restoring_at(at, level, here, axis, high, has_solid, SPREAD(reach));
                    restoring = is_open(THE_OPENINGS, face, axis) ? restoring : ZERO;
                    gain += (high ? -crossing : crossing) * (velocity * (carried - own) - restoring);
                }
                if (weighs && !high) {
                    lanes carrier = blend(OF_AXIS(u, axis), OF_AXIS(other, axis), share, face);
                    lanes mass = 2 * crossing * (carrier - contrast * (carrier * carried - restoring));
                    store_vector(is_narrow, OF_AXIS(mass, axis), face, inside ? mass : ZERO);
                }
            }
        }
        mask counts = inside & holds_fluid(THE_OPENINGS, here.at);
        lanes found = LOAD(base + here.at) + gain;
        lanes kept = found < NEGLIGIBLE ? ZERO : found > 1 - NEGLIGIBLE ? (lanes)1 : found;
        lanes change = kept - LOAD(out + here.at);
        store_where(counts, out + here.at, kept);
        add_to_sum(&running, 0, counts, change);
        add_to_sum(&running, 1, counts, kept * (1 - kept));
        add_to_max(&running, 0, counts, fabs(change));
        add_to_max(&running, 1, counts, fabs(found - kept));
    }
    finish_totals(running, shared, results);
}

/* c += repair c (1 - c), which moves the whole interface a little. A solid gets the value `outer`. Over the fluid,
 * the sums are those of c and of c p; and of 1. */
KERNEL interface_settle(global group_totals *results, global const real *p, real repair, real outer,
                        INTERFACE_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    totals running = no_totals(), more = no_totals();
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk), is_fluid = holds_fluid(THE_OPENINGS, here.at);
        lanes own = clipped(LOAD(c + here.at));
        own += repair * own * (1 - own);
        store_where(inside, c + here.at, is_fluid ? own : (lanes)outer);
        add_to_sum(&running, 0, inside & is_fluid, own);
        add_to_sum(&running, 1, inside & is_fluid, own * LOAD(p + here.at));
        add_to_sum(&more, 0, inside & is_fluid, (lanes)1);
    }
    finish_two_totals(running, more, shared, results);
}

/* The product of the two principal curvatures of the contour through a cell, in 3D (Goldman 2005). */
INLINE lanes gaussian_curvature(global const real *level, site here, VECTOR(real, reach))
{
    lanes own = LOAD(level + here.at), first[3], second[3], mixed[3]; /* the last is along the other two axes */
    FOR_AXES (axis) {
        int next = (axis + 1) % 3, last = (axis + 2) % 3;
        lanes low = LOAD(level + beside(here, axis, -1)), high = LOAD(level + beside(here, axis, 1));
        first[axis] = OF_AXIS(reach, axis) / 2 * (high - low);
        second[axis] = OF_AXIS(reach, axis) * OF_AXIS(reach, axis) * ((high - own) + (low - own));
        mixed[axis] = OF_AXIS(reach, next) * OF_AXIS(reach, last) / 4 *
                      ((LOAD(level + beside_twice(here, next, 1, last, 1)) -
                        LOAD(level + beside_twice(here, next, 1, last, -1))) -
                       (LOAD(level + beside_twice(here, next, -1, last, 1)) -
                        LOAD(level + beside_twice(here, next, -1, last, -1))));
    }
    lanes sum = ZERO, squares = (lanes)(LEAST_SLOPE * LEAST_SLOPE);
    FOR_AXES (axis) {
        int next = (axis + 1) % 3, last = (axis + 2) % 3;
        sum += first[axis] * first[axis] * (second[next] * second[last] - mixed[axis] * mixed[axis]) +
               2 * first[next] * first[last] * (mixed[next] * mixed[last] - second[axis] * mixed[axis]);
        squares += first[axis] * first[axis];
    }
    return sum / (squares * squares);
}

/* The sum of the principal curvatures of c = 1/2, times the thickness; positive where the light fluid bulges. Each
 * one, k on the contour through a cell, is k / (1 + k distance) there. Cells that tension does not reach get 0. */
KERNEL interface_curvature(global real *restrict out, INTERFACE_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes own = LOAD(level + here.at), sum = ZERO;
        if (ANY(inside & (fabs(own) < PULLED_LEVEL))) {
            FOR_AXES_IN_TURN (axis) {
                UNROLL
                for (int high = 0; high < 2; high++) {
                    slope at = slope_at(level, here, axis, high, false, SPREAD(reach));
                    sum += (high ? -1 : 1) * OF_AXIS(reach, axis) * at.across / at.size;
                }
            }
            lanes product = XFAS_DIM == 3 ? gaussian_curvature(level, here, SPREAD(reach)) : ZERO;
            product = clamp(product, (real)-0.05f, (real)0.05f);
            lanes stretch = 1 + own * (sum + own * product);
            sum =
                (sum + 2 * own * product) / clamp(stretch, XFAS_DIM == 3 ? (real)0.3f : (real)0.5f, (real)XFAS_DIM);
        }
        store_where(inside, out + here.at, fabs(own) < PULLED_LEVEL ? sum : ZERO);
    }
}
