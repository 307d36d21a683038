/* The momentum of two fluids with a conservative interface; see src/models/two_phase/conservative.c. Densities,
 * viscosities and pressures are over the heavy fluid's density, and c is that of the middle of the step. */
#include "device/narrow.cl"
#include "grid/reduce.cl"
#include "models/convection.cl"
#include "models/two_phase/share.cl"

typedef struct {
    global const real *c;
    real contrast, heavy, light; /* the last two are viscosities */
    real per_spacing[3];
    openings solid;
} fluids;

/* Every kernel ends with these. */
#define FLUIDS_PARAMETERS                                                                                          \
    xfas_layout layout, xfas_box box, global const real *c, real contrast, real heavy, real light,                 \
        VECTOR(real, per_spacing), OPENINGS_PARAMETERS
#define THE_FLUIDS ((fluids){c, contrast, heavy, light, {SPREAD(per_spacing)}, THE_OPENINGS})

#define WHOLLY_HEAVY ((real)3 / 10) /* the c of a cell that the contour c = 1/2 just misses */

/* The share of a cell that lies on the light side of c = 1/2. A shear follows that, since a trace of a thin fluid
 * would otherwise lubricate a thick one. */
INLINE lanes light_part(lanes c)
{
    return clipped((c - WHOLLY_HEAVY) * (1 / (1 - 2 * WHOLLY_HEAVY)));
}

INLINE lanes cell_viscosity(fluids both, lanes part)
{
    return both.heavy + (both.light - both.heavy) * part;
}

/* The mean between the centres of two cells, over a profile of the interface's shape. The weight of a level surface
 * is then the gradient of a pressure on the grid too, however it is tilted. */
INLINE lanes density_at(fluids both, site here, int axis)
{
    lanes low = LOAD(both.c + beside(here, axis, -1)), high = LOAD(both.c + here.at), mean = (low + high) / 2;
    mask differs = both.contrast * fabs(high - low) > (real)1e-4f * (1 - both.contrast * mean);
    if (ANY(differs)) {
        lanes least = within_faint(lesser(low, high)), most = within_faint(greater(low, high));
        lanes of_light = log(most / least), of_heavy = log((1 - least) / (1 - most));
        mean = differs & (of_light + of_heavy > 0) ? greater(least, lesser(of_heavy / (of_light + of_heavy), most))
                                                   : mean;
    }
    return 1 - both.contrast * mean;
}

/* Of the link from an entry to the next one along an axis. A shear passes its four cells in series, which is exact
 * for layers. A stretch counts twice, and meets the fluids side by side. */
INLINE lanes link_viscosity(fluids both, site here, int component, int axis, int high)
{
    if (axis == component)
        return 2 * cell_viscosity(both, LOAD(both.c + beside(here, axis, high - 1)));
    lanes own = LOAD(both.c + here.at), behind = LOAD(both.c + beside(here, component, -1));
    lanes next = LOAD(both.c + beside(here, axis, 2 * high - 1)),
          across = LOAD(both.c + beside_twice(here, axis, 2 * high - 1, component, -1));
    if (!ANY((own + behind) + (next + across) > WHOLLY_HEAVY))
        return (lanes)both.heavy;
    lanes part = (light_part(own) + light_part(behind) + light_part(next) + light_part(across)) / 4;
    return both.heavy * (both.light / (both.light + (both.heavy - both.light) * part));
}

/* That of cl/models/flow/solid.cl, times the viscosity. */
INLINE lanes drag_at(fluids both, site here, int component, global const ushort *codes, real per_least_area)
{
    if (!both.solid.has_solid)
        return ZERO;
    lanes code = TO_LANES(LOAD_SHORTS(codes + here.at));
    lanes part = (light_part(LOAD(both.c + here.at)) + light_part(LOAD(both.c + beside(here, component, -1)))) / 2;
    return cell_viscosity(both, part) * per_least_area * (XFAS_FREE_FACE - code) / greater(code, (lanes)1);
}

INLINE window plain_window(site here, int axis, int component, int ends, global const real *u)
{
    window w;
    UNROLL
    for (int n = 0; n < 5; n++)
        w.at[n] = LOAD(u + beside(here, axis, n - 2));
    return is_near_side(here, axis) ? mirror_ends(w, here, axis, axis == component, ends) : w;
}

/* A step is stable while it takes less than twice a ripple away. */
#define SAFE_RIPPLE_RATE (real)1.8f

#define PREDICT_PARAMETERS                                                                                         \
    global real *out, int component, int ends, VECTOR(global const real *, u), VECTOR(global const real *, other), \
        VECTOR(real, share), VECTOR(global const real *, mass), int is_narrow, global const real *p,               \
        global const real *curvature, real dt, real theta, real least_stiff, real ripple_rate, real gravity,       \
        real tension, global const ushort *codes, real per_least_area, FLUIDS_PARAMETERS

/* One component after a step, but for the implicit share theta of its own viscous links. That is 0 where c is under
 * `least_stiff`, and the drag of a solid is then included. u + share (other - u) is the velocity in the middle of
 * the step. */
INLINE void predict(PREDICT_PARAMETERS)
{
    fluids both = THE_FLUIDS;
    global const real *own = OF_AXIS(u, component);
    real per_own_spacing = OF_AXIS(per_spacing, component);
    FOR_SITES (box, layout, here) {
        FOR_AXES (axis) {
            long lead = leading(here, axis == component ? 2 : axis == XFAS_DIM - 1);
            FETCH_AHEAD(OF_AXIS(u, axis) + lead);
            FETCH_AHEAD(OF_AXIS(other, axis) + leading(here, axis == component || axis == XFAS_DIM - 1));
            fetch_vector(is_narrow, OF_AXIS(mass, axis), leading(here, axis == XFAS_DIM - 1));
        }
        FETCH_AHEAD(c + leading(here, 1));
        FETCH_AHEAD(p + here.at);
        FETCH_AHEAD(out + here.at);
        long behind = beside(here, component, -1);
        mask is_implicit = LOAD(c + here.at) >= least_stiff;
        lanes implicit = is_implicit ? (lanes)theta : ZERO, brought = ZERO, traffic = ZERO, stress = ZERO;
        FOR_AXES_IN_TURN (axis) {
            real per_spacing = OF_AXIS(per_spacing, axis);
            window now = plain_window(here, axis, component, ends, own);
            window middle = window_along(here, axis, component, ends, false, own, OF_AXIS(other, component),
                                         OF_AXIS(share, component));
            UNROLL
            for (int high = 0; high < 2; high++) {
                int out_of = high ? 1 : -1;
                long ahead_face = beside(here, axis, high),
                     behind_face = beside_twice(here, axis, high, component, -1);
                lanes rise = now.at[2 + out_of] - now.at[2], later = middle.at[2 + out_of] - middle.at[2] - rise;

                /* The mass that enters brings its own velocity. */
                lanes inflow = (real)-out_of / 2 *
                               (load_vector(is_narrow, OF_AXIS(mass, axis), ahead_face) +
                                load_vector(is_narrow, OF_AXIS(mass, axis), behind_face));
                lanes carried = upwind_value(now.at[2 - out_of], now.at[2], now.at[2 + out_of],
                                             now.at[2 + 2 * out_of], inflow > 0);
                brought += inflow * (carried - now.at[2] + later / 2);
                traffic += fabs(inflow);

                lanes strain = per_spacing * ((1 - implicit) * rise + (1 - 2 * implicit) * later);
                if (axis != component)
                    strain += out_of * per_own_spacing *
                              (blend(OF_AXIS(u, axis), OF_AXIS(other, axis), OF_AXIS(share, axis), ahead_face) -
                               blend(OF_AXIS(u, axis), OF_AXIS(other, axis), OF_AXIS(share, axis), behind_face));
                stress += per_spacing * link_viscosity(both, here, component, axis, high) * strain;
            }
        }
        lanes density = density_at(both, here, component);
        lanes jump = smooth_step(LOAD(c + here.at), 1) - smooth_step(LOAD(c + behind), 1);
        lanes pull = tension > 0 && ANY(jump != 0)
                         ? tension * jump * (LOAD(curvature + here.at) + LOAD(curvature + behind)) / 2
                         : ZERO;
        lanes force = stress + per_own_spacing * (pull - (LOAD(p + here.at) - LOAD(p + behind)));
        lanes per_density = 1 / density, found = LOAD(own + here.at) + brought / greater(density, traffic / 2) +
                                                 dt * (gravity + force * per_density);
        /* Where explicit viscosity and a fast flow together would feed ripples, the step keeps nearer to its trend.
         */
        lanes trend = blend(own, OF_AXIS(other, component), 2 * OF_AXIS(share, component), here.at);
        lanes excess = traffic * per_density + (is_implicit ? ZERO : (lanes)ripple_rate) - SAFE_RIPPLE_RATE;
        if (ANY(excess > 0))
            found = trend + (found - trend) / (1 + greater(excess, ZERO) / 4);
        if (has_solid)
            found /= is_implicit ? (lanes)1
                                 : 1 + dt * drag_at(both, here, component, codes, per_least_area) * per_density;
        store_where(lanes_in_box(box, here.parity, here.chunk), out + here.at,
                    is_open(both.solid, here.at, component) ? found : ZERO);
    }
}

/* As flow_momentum, with a copy for each component in the CPU shape. */
KERNEL momentum_predict(PREDICT_PARAMETERS)
{
    FOR_AXES (axis)
        if (XFAS_LANES == 1 ? axis == 0 : axis == component)
            predict(out, XFAS_LANES == 1 ? component : axis, ends, SPREAD(u), SPREAD(other), SPREAD(share),
                    SPREAD(mass), is_narrow, p, curvature, dt, theta, least_stiff, ripple_rate, gravity, tension,
                    codes, per_least_area, layout, box, c, contrast, heavy, light, SPREAD(per_spacing), faces,
                    has_solid);
}

/* The previous velocity becomes the source where that is u* already, and elsewhere  u + onward (u - previous). */
KERNEL momentum_guess(global real *previous, global const real *restrict u, global const real *restrict source,
                      real onward, real least_stiff, xfas_layout layout, xfas_box box,
                      global const real *restrict c)
{
    FOR_SITES (box, layout, here) {
        mask is_implicit = LOAD(c + here.at) >= least_stiff;
        lanes guess = LOAD(source + here.at);
        if (ANY(is_implicit))
            guess = is_implicit ? blend(u, previous, -onward, here.at) : guess;
        store_where(lanes_in_box(box, here.parity, here.chunk), previous + here.at, guess);
    }
}

#define RELAX_PARAMETERS                                                                                           \
    global real *u, global const real *source, int component, int ends, int colour, real dt, real theta,           \
        real least_stiff, real over, real per_unit, global const ushort *codes, real per_least_area

/* Over-relaxes one colour of  u + dt (drag u - theta (its own viscous links)) / density = source.  The sums are
 * those of the squares of the residual, without its drag, and of its terms, each times per_unit. */
INLINE totals relax(RELAX_PARAMETERS, xfas_layout layout, xfas_box box, fluids both)
{
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        FOR_CHUNKS (chunk, half_index(box.end[0], (colour + j + k) & 1)) {
            site here = site_at(layout, (colour + j + k) & 1, chunk, j, k);
            FETCH_AHEAD(both.c + here.at);
            mask counts = LOAD(both.c + here.at) >= least_stiff;
            if (!ANY(counts))
                continue;
            lanes own = LOAD(u + here.at), stress = ZERO, links = ZERO;
            FOR_AXES (axis) {
                UNROLL
                for (int high = 0; high < 2; high++) {
                    lanes link = both.per_spacing[axis] * both.per_spacing[axis] *
                                 link_viscosity(both, here, component, axis, high);
                    if (axis != component && is_near_side(here, axis)) { /* a wall is half a cell away */
                        real factor = XFAS_END_AT(ends, axis, high) == XFAS_END_FIXED ? 2 : 0;
                        link =
                            has_index(here, axis, high ? cells_along(layout, axis) - 1 : 0) ? factor * link : link;
                    }
                    stress += link * (LOAD(u + beside(here, axis, 2 * high - 1)) - own);
                    links += link;
                }
            }
            lanes yield = dt / density_at(both, here, component), diagonal = 1 + theta * yield * links;
            lanes drag = yield * drag_at(both, here, component, codes, per_least_area);
            lanes change = (LOAD(source + here.at) - own + theta * yield * stress - drag * own) / (diagonal + drag);
            counts &= lanes_in_box(box, here.parity, chunk) & is_open(both.solid, here.at, component);
            store_where(counts, u + here.at, own + over_relaxation_at(here, over) * change);
            add_to_sum(&running, 0, counts, (per_unit * diagonal * change) * (per_unit * diagonal * change));
            add_to_sum(&running, 1, counts, (per_unit * diagonal * own) * (per_unit * diagonal * own));
        }
    return running;
}

KERNEL momentum_relax(global group_totals *results, RELAX_PARAMETERS, FLUIDS_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_AXES (axis)
        if (XFAS_LANES == 1 ? axis == 0 : axis == component)
            running = relax(u, source, XFAS_LANES == 1 ? component : axis, ends, colour, dt, theta, least_stiff,
                            over, per_unit, codes, per_least_area, layout, box, THE_FLUIDS);
    finish_totals(running, shared, results);
}

/* A closed face keeps this much of a link, so that the cycle can work on the whole box. */
#define CLOSED_LINK (real)1e-4f

/* Makes the links of the pressure 1 / density; and p -= theta viscosity div u. */
KERNEL pressure_pose(VECTOR(global real *, links), int is_narrow, global real *p, VECTOR(global const real *, u),
                     real theta, FLUIDS_PARAMETERS)
{
    fluids both = THE_FLUIDS;
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes divergence = ZERO;
        FOR_AXES (axis) {
            lanes link = is_open(both.solid, here.at, axis) ? 1 / density_at(both, here, axis) : (lanes)CLOSED_LINK;
            if (is_near_side(here, axis))
                link = has_index(here, axis, 0) ? ZERO : link;
            store_vector(is_narrow, OF_AXIS(links, axis), here.at, inside ? link : ZERO);
            if (theta > 0)
                divergence += OF_AXIS(per_spacing, axis) *
                              (LOAD(OF_AXIS(u, axis) + beside(here, axis, 1)) - LOAD(OF_AXIS(u, axis) + here.at));
        }
        if (theta > 0)
            store_where(inside, p + here.at,
                        LOAD(p + here.at) -
                            theta * cell_viscosity(both, light_part(LOAD(both.c + here.at))) * divergence);
    }
}

#define LINKS_PARAMETERS                                                                                           \
    VECTOR(global const real *, links), int is_narrow, global const real *p, VECTOR(real, per_spacing),            \
        xfas_layout layout, xfas_box box, OPENINGS_PARAMETERS

INLINE lanes open_link(openings solid, global const real *links, bool is_narrow, long face, int axis)
{
    return is_open(solid, face, axis) ? load_vector(is_narrow, links, face) : ZERO;
}

/* u += dt grad p / density */
KERNEL pressure_push(VECTOR(global real *, u), real dt, LINKS_PARAMETERS)
{
    FOR_SITES (box, layout, here)
        FOR_AXES (axis) {
            global real *at = OF_AXIS(u, axis) + here.at;
            FETCH_AHEAD(at);
            lanes link = open_link(THE_OPENINGS, OF_AXIS(links, axis), is_narrow, here.at, axis);
            lanes rise = LOAD(p + here.at) - LOAD(p + beside(here, axis, -1));
            store_where(lanes_in_box(box, here.parity, here.chunk), at,
                        LOAD(at) + dt * OF_AXIS(per_spacing, axis) * link * rise);
        }
}

/* r = -factor div(u - dt grad p / density). The sums are those of the squares of r and of its terms, and the
 * maximum is that of r over per_unit. */
KERNEL pressure_residual(global group_totals *results, global real *restrict r, VECTOR(global const real *, u),
                         real dt, real factor, real per_unit, real epsilon, LINKS_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        FETCH_AHEAD(p + leading(here, 1));
        fetch_vector(is_narrow, r, here.at);
        lanes own = LOAD(p + here.at), inflow = ZERO, diagonal = ZERO;
        FOR_AXES (axis) {
            real per_spacing = OF_AXIS(per_spacing, axis);
            FETCH_AHEAD(OF_AXIS(u, axis) + leading(here, axis == XFAS_DIM - 1));
            fetch_vector(is_narrow, OF_AXIS(links, axis), leading(here, axis == XFAS_DIM - 1));
            UNROLL
            for (int high = 0; high < 2; high++) {
                long face = beside(here, axis, high);
                lanes link =
                    dt * per_spacing * open_link(THE_OPENINGS, OF_AXIS(links, axis), is_narrow, face, axis);
                lanes pushed = link * (LOAD(p + beside(here, axis, 2 * high - 1)) - own);
                inflow += (factor * per_spacing) * (pushed + (high ? -1 : 1) * LOAD(OF_AXIS(u, axis) + face));
                diagonal += (factor * per_spacing) * link;
            }
        }
        lanes size = diagonal * fabs(own);
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        store_vector(is_narrow, r, here.at, inside ? inflow : ZERO);
        add_to_sum(&running, 0, inside, inflow * inflow);
        add_to_sum(&running, 1, inside, size * size);
        add_to_max(&running, 0, inside, (fabs(inflow) + epsilon * size) * (1 / per_unit));
    }
    finish_totals(running, shared, results);
}
