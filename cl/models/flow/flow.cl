/* The explicit parts of a projection step. XFAS_VARIANT 0 convects by WENO3, and 1 centrally. */
#define XFAS_VARIANT_COUNT 2

#include "device/bytes.cl"
#include "grid/reduce.cl"
#include "models/convection.cl"
#include "models/flow/explicit.cl"
#include "models/flow/samples.cl"
#include "models/phase_laws.cl"
#include "multigrid/pieces/shared.h"

/* `faces` has the bytes of the pressure's network. */
#define FACES_PARAMETERS global const uchar *restrict faces, int has_solid

INLINE lanes unless_solid(global const uchar *faces, bool has_solid, site here, int bits, lanes value)
{
    if (!has_solid)
        return value;
    return (LOAD_BYTES_AS_MASK(faces + here.at) & bits) != 0 ? value : ZERO;
}

/* The sum of the first and second derivatives' terms along one axis:  viscosity u'' - w_axis w'. */
INLINE lanes transport(site here, int axis, int component, int ends, global const real *own,
                       global const real *own_other, real own_share, global const real *u, global const real *other,
                       real share, real per_spacing, real viscosity, real per_speed)
{
    bool upwinds = XFAS_VARIANT == 0;
    window now = {
        {ZERO, LOAD(own + beside(here, axis, -1)), LOAD(own + here.at), LOAD(own + beside(here, axis, 1)), ZERO}};
    if (is_near_side(here, axis))
        now = mirror_ends(now, here, axis, axis == component, ends);
    motion along = motion_along(here, axis, component, ends, upwinds, own, own_other, own_share, u, other, share);
    return per_spacing * (viscosity * per_spacing * second_difference(now) - convection(along, upwinds, per_speed));
}

#define MOMENTUM_PARAMETERS                                                                                        \
    global real *out, xfas_layout layout, xfas_box box, int component, int ends, VECTOR(global const real *, u),   \
        VECTOR(global const real *, other), VECTOR(real, share), global const real *p, VECTOR(real, per_spacing),  \
        real tau, real memory, real viscosity, real per_speed

/* out = u + memory (u - other) + tau (viscosity lap u - (w . grad) w - grad p), for one component. */
INLINE void momentum(MOMENTUM_PARAMETERS)
{
    global const real *own = OF_AXIS(u, component);
    FOR_SITES (box, layout, here) {
        FOR_AXES (axis) { /* the plane of each field that is met first */
            long lead = beside(here, XFAS_DIM - 1, axis == component ? 2 : axis == XFAS_DIM - 1);
            FETCH_AHEAD(OF_AXIS(u, axis) + lead);
            FETCH_AHEAD(OF_AXIS(other, axis) + lead);
        }
        FETCH_AHEAD(p + here.at);
        FETCH_AHEAD(out + here.at);
        lanes rate = -OF_AXIS(per_spacing, component) * face_difference(here, p, component);
        FOR_AXES_IN_TURN (axis)
            rate += transport(here, axis, component, ends, own, OF_AXIS(other, component),
                              OF_AXIS(share, component), OF_AXIS(u, axis), OF_AXIS(other, axis),
                              OF_AXIS(share, axis), OF_AXIS(per_spacing, axis), viscosity, per_speed);
        lanes start = blend(own, OF_AXIS(other, component), -memory, here.at);
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at, start + tau * rate);
    }
}

/* In the CPU shape each component has its own copy, in which the offsets along x are constants. */
KERNEL flow_momentum(MOMENTUM_PARAMETERS)
{
    FOR_AXES (axis)
        if (XFAS_LANES == 1 ? axis == 0 : axis == component)
            momentum(out, layout, box, XFAS_LANES == 1 ? component : axis, ends, SPREAD(u), SPREAD(other),
                     SPREAD(share), p, SPREAD(per_spacing), tau, memory, viscosity, per_speed);
}

/* u += factor grad p / density, where `box` covers the unknowns of all components. The density is 1, or with a
 * contrast that of a mixture. */
KERNEL flow_add_gradient(VECTOR(global real *restrict, u), xfas_layout layout, xfas_box box, xfas_flow_boxes boxes,
                         global const real *restrict p, VECTOR(real, factor),
                         global const real *restrict light_share, real contrast, FACES_PARAMETERS)
{
    FOR_SITES (box, layout, here)
        FOR_AXES (axis) {
            xfas_box own = boxes.unknowns[axis];
            if (!has_row(own, here))
                continue;
            global real *at = OF_AXIS(u, axis) + here.at;
            lanes push = unless_solid(faces, has_solid, here, 3 << 2 * axis, face_difference(here, p, axis));
            if (contrast != 0)
                push /=
                    face_density(LOAD(light_share + beside(here, axis, -1)), LOAD(light_share + here.at), contrast);
            store_where(lanes_in_box(own, here.parity, here.chunk), at, LOAD(at) + OF_AXIS(factor, axis) * push);
        }
}

KERNEL flow_divergence(global real *restrict out, xfas_layout layout, xfas_box box, VECTOR(global const real *, u),
                       VECTOR(real, factor), FACES_PARAMETERS)
{
    FOR_SITES (box, layout, here)
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at,
                    unless_solid(faces, has_solid, here, XFAS_HAS_OPEN_FACE,
                                 divergence_at(here, SPREAD(u), SPREAD(factor))));
}

/* Over the cells: the sum of the squares of u on their faces; and the maxima of |div u|, of |u - previous|, of the
 * sum over the axes of |u| / spacing, and of |u|. The next three sums are those of each component on those faces,
 * and the last is that of the squares of per_unit div u. */
KERNEL flow_diagnose(global group_totals *results, xfas_layout layout, xfas_box box, VECTOR(global const real *, u),
                     VECTOR(global const real *, previous), VECTOR(real, per_spacing), real per_unit,
                     FACES_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    totals running = no_totals(), more = no_totals(), last = no_totals();
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes squares = ZERO, divergence = ZERO, change = ZERO, crossings = ZERO, speed = ZERO;
        FOR_AXES (axis) {
            long next = beside(here, axis, 1);
            FETCH_AHEAD(OF_AXIS(u, axis) + next);
            FETCH_AHEAD(OF_AXIS(previous, axis) + next);
            lanes low = LOAD(OF_AXIS(u, axis) + here.at), high = LOAD(OF_AXIS(u, axis) + next);
            lanes size = greater(fabs(low), fabs(high));
            squares += low * low + high * high;
            divergence += OF_AXIS(per_spacing, axis) * (high - low);
            change = greater(change, greater(fabs(low - LOAD(OF_AXIS(previous, axis) + here.at)),
                                             fabs(high - LOAD(OF_AXIS(previous, axis) + next))));
            crossings += OF_AXIS(per_spacing, axis) * size;
            speed = greater(speed, size);
            if (axis == 2)
                add_to_sum(&running, 1, inside, low + high);
            else
                add_to_sum(&more, axis, inside, low + high);
        }
        add_to_sum(&running, 0, inside, squares);
        divergence = unless_solid(faces, has_solid, here, XFAS_HAS_OPEN_FACE, divergence);
        add_to_sum(&last, 0, inside, (per_unit * divergence) * (per_unit * divergence));
        add_to_max(&running, 0, inside, fabs(divergence));
        add_to_max(&running, 1, inside, change);
        add_to_max(&running, 2, inside, crossings);
        add_to_max(&running, 3, inside, speed);
    }
    finish_two_totals(running, more, shared, results);
    finish_totals(last, shared, results + 2 * group_count());
}
