/* One component of the velocity beside a solid. Entries within the solid hold its velocity. A link to one of those
 * ends at the surface, at a share d of its length, which adds a drag of (1 / d - 1) / h^2 (Luchini et al. 2025):
 *     viscous term = viscosity (lap u - drag (u - the solid's velocity)). */
#include "device/bytes.cl"
#include "grid/reduce.cl"
#include "models/convection.cl"

typedef struct {
    int component, ends;
    bool moves;
    global const ushort *codes;
    global const real *held; /* the solid's velocity, if it moves */
    real per_area[3], per_least_area;
} surroundings;

/* Every kernel ends with these. */
#define SOLID_PARAMETERS                                                                                           \
    xfas_layout layout, xfas_box box, int component, int ends, int moves, global const ushort *restrict codes,     \
        global const real *restrict held, VECTOR(real, per_area), real per_least_area

#define THE_SURROUNDINGS ((surroundings){component, ends, moves, codes, held, {SPREAD(per_area)}, per_least_area})

typedef struct {
    mask is_open;
    lanes drag, held;
} face;

INLINE face face_at(surroundings solid, site here)
{
    lanes code = TO_LANES(LOAD_SHORTS(solid.codes + here.at));
    return (face){.is_open = code > 0,
                  .drag = solid.per_least_area * (XFAS_FREE_FACE - code) / greater(code, (lanes)1),
                  .held = solid.moves ? LOAD(solid.held + here.at) : ZERO};
}

typedef struct {
    lanes value, diagonal; /* lap u, and how fast it falls as the entry itself rises */
} curvature;

/* A fixed side lies half a cell from the entries that run along it, and weighs `wall`, which is 2 to count it. */
INLINE curvature laplacian(surroundings solid, site here, global const real *u, real wall)
{
    curvature sum = {ZERO, ZERO};
    lanes own = LOAD(u + here.at);
    FOR_AXES (axis) {
        const lanes rises[] = {LOAD(u + beside(here, axis, -1)) - own, LOAD(u + beside(here, axis, 1)) - own};
        UNROLL
        for (int high = 0; high < 2; high++) {
            lanes rise = rises[high], weight = (lanes)solid.per_area[axis];
            if (is_near_side(here, axis)) {
                bool on_faces = axis == solid.component;
                mask outermost = has_index(here, axis, high ? cells_along(here.layout, axis) - !on_faces : 0);
                real factor = XFAS_END_AT(solid.ends, axis, high) == XFAS_END_FIXED ? wall : 0;
                if (on_faces) /* an outflow, beyond which lies the mirror image */
                    rise = outermost ? rises[!high] : rise;
                else
                    weight = outermost ? factor * weight : weight;
            }
            sum.value += weight * rise;
            sum.diagonal += weight;
        }
    }
    return sum;
}

/* Gives the entries within the solid its velocity. */
KERNEL solid_hold(global real *restrict u, SOLID_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        face at = face_at(THE_SURROUNDINGS, here);
        store_where(lanes_in_box(box, here.parity, here.chunk) & (at.is_open == 0), u + here.at, at.held);
    }
}

/* Over-relaxes one colour of  u - diffusion lap u + drag_time drag (u - held) = source.  The sums are those of the
 * squares of the residual, without its drag, and of its terms, each times per_unit. */
KERNEL solid_relax(global group_totals *results, global real *u, global const real *restrict source, int colour,
                   real diffusion, real drag_time, real over, real per_unit, SOLID_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    surroundings solid = THE_SURROUNDINGS;
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        FOR_CHUNKS (chunk, half_index(box.end[0], (colour + j + k) & 1)) {
            site here = site_at(layout, (colour + j + k) & 1, chunk, j, k);
            face at = face_at(solid, here);
            curvature lap = laplacian(solid, here, u, 2);
            lanes own = LOAD(u + here.at), diagonal = 1 + diffusion * lap.diagonal;
            lanes residual =
                LOAD(source + here.at) - own + diffusion * lap.value - drag_time * at.drag * (own - at.held);
            lanes change = residual / (diagonal + drag_time * at.drag);
            mask counts = lanes_in_box(box, here.parity, chunk) & at.is_open;
            store_where(counts, u + here.at, own + over_relaxation_at(here, over) * change);
            add_to_sum(&running, 0, counts, (per_unit * diagonal * change) * (per_unit * diagonal * change));
            add_to_sum(&running, 1, counts, (per_unit * diagonal * own) * (per_unit * diagonal * own));
        }
    finish_totals(running, shared, results);
}

/* out = force_share out + viscosity (lap u - drag (u - held)) - per_spacing (the difference in p), and 0 in the
 * solid. */
KERNEL solid_imbalance(global real *restrict out, global const real *u, global const real *p, real force_share,
                       real viscosity, real per_spacing, SOLID_PARAMETERS)
{
    surroundings solid = THE_SURROUNDINGS;
    FOR_SITES (box, layout, here) {
        face at = face_at(solid, here);
        lanes sum = force_share != 0 ? force_share * LOAD(out + here.at) : ZERO;
        if (viscosity != 0)
            sum += viscosity * (laplacian(solid, here, u, 2).value - at.drag * (LOAD(u + here.at) - at.held));
        sum -= per_spacing * face_difference(here, p, component);
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at, at.is_open ? sum : ZERO);
    }
}

INLINE mask lies_on_outflow(surroundings solid, site here, int high)
{
    bool is_outflow = XFAS_END_AT(solid.ends, solid.component, high) == XFAS_END_LEVEL;
    int index = high ? cells_along(here.layout, solid.component) : 0;
    return has_index(here, solid.component, is_outflow ? index : -1);
}

/* lap u is the divergence of the whole stress, grad u plus its transpose. Where a solid meets a side of the box,
 * neither part passes; `laplacian` leaves out the first, and this cancels the second. */
INLINE lanes turn_on_side(site here, int axis, int component, global const real *across)
{
    lanes turns[2];
    UNROLL
    for (int high = 0; high < 2; high++) {
        lanes turn =
            LOAD(across + beside(here, axis, high)) - LOAD(across + beside_twice(here, axis, high, component, -1));
        turns[high] = has_index(here, axis, high ? cells_along(here.layout, axis) - 1 : 0) ? turn : ZERO;
    }
    if (is_near_side(here, component))
        return has_index(here, component, 0) | has_index(here, component, cells_along(here.layout, component))
                   ? ZERO
                   : turns[0] - turns[1];
    return turns[0] - turns[1];
}

/* The momentum that the fluid loses is what the drag takes, and what the equation would give to the entries within
 * the solid. With a viscosity this finds the viscous part, and without one that of pressure and convection. The
 * sums are those of that rate, and of it times the index less `centre` along the next axis, and along the one
 * after. */
KERNEL solid_load(global group_totals *results, global const real *own, VECTOR(global const real *, u),
                  global const real *p, real viscosity, int convects, VECTOR(real, per_spacing),
                  VECTOR(real, centre), SOLID_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    surroundings solid = THE_SURROUNDINGS;
    totals running = no_totals(), more = no_totals();
    FOR_SITES (box, layout, here) {
        face at = face_at(solid, here);
        mask on_low = lies_on_outflow(solid, here, 0), on_high = lies_on_outflow(solid, here, 1);
        lanes rate = ZERO;
        if (viscosity != 0) {
            lanes within = laplacian(solid, here, own, 0).value;
            FOR_AXES (axis)
                if (axis != component && is_near_side(here, axis))
                    within += OF_AXIS(per_spacing, axis) * OF_AXIS(per_spacing, component) *
                              turn_on_side(here, axis, component, OF_AXIS(u, axis));
            rate = viscosity * (at.is_open ? at.drag * (LOAD(own + here.at) - at.held) : within);
        } else {
            FOR_AXES_IN_TURN (axis)
                if (convects)
                    rate -= OF_AXIS(per_spacing, axis) *
                            convection(motion_along(here, axis, component, ends, false, own, own, 0,
                                                    OF_AXIS(u, axis), OF_AXIS(u, axis), 0),
                                       false, 0);
        }
        rate = on_low | on_high ? rate / 2 : rate; /* such an entry has half a cell */
        if (viscosity == 0) {
            /* p is 0 within the solid, and nothing presses on it from beyond an outflow. */
            lanes before = on_low ? ZERO : LOAD(p + beside(here, component, -1));
            lanes after = on_high ? ZERO : LOAD(p + here.at);
            rate = at.is_open ? ZERO : rate - OF_AXIS(per_spacing, component) * (after - before);
        }
        mask counts = lanes_in_box(box, here.parity, here.chunk);
        add_to_sum(&running, 0, counts, rate);
        FOR_AXES (axis) {
            lanes moment = rate * (index_along(here, axis) - OF_AXIS(centre, axis));
            if (axis == (component == 2 ? 0 : component + 1))
                add_to_sum(&running, 1, counts, moment);
            else if (axis != component)
                add_to_sum(&more, 0, counts, moment);
        }
    }
    finish_two_totals(running, more, shared, results);
}
