/* What is measured of two fluids, and how they start, with either kind of interface. The ghosts of c hold mirror
 * images beyond walls.
 */
#include "grid/reduce.cl"
#include "models/two_phase/share.cl"

/* `sense` is -1 if the inner fluid is the heavy one. */
#define FLUIDS_PARAMETERS                                                                                          \
    xfas_layout layout, xfas_box box, global const real *c, VECTOR(global const real *, u), real sense,            \
        VECTOR(real, spacing), OPENINGS_PARAMETERS

/* c in the next cell, or its mirror image in a solid. */
INLINE lanes next_share(openings solid, site here, global const real *c, int axis, int high)
{
    mask passes = is_open(solid, beside(here, axis, high), axis);
    return passes ? LOAD(c + beside(here, axis, 2 * high - 1)) : LOAD(c + here.at);
}

/* The sums, in cells, of the inner fluid's volume and surface; and of the kinetic and the gravitational energy,
 * over the heavy density. */
KERNEL two_phase_measure(global group_totals *results, real contrast, VECTOR(real, gravity), FLUIDS_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    totals shape = no_totals(), energy = no_totals();
    FOR_SITES (box, layout, here) {
        mask counts = lanes_in_box(box, here.parity, here.chunk) & holds_fluid(THE_OPENINGS, here.at);
        lanes own = LOAD(c + here.at), slopes = ZERO, speeds = ZERO, depth = ZERO;
        FOR_AXES (axis) {
            real spacing = OF_AXIS(spacing, axis);
            lanes rise = smooth_step(next_share(THE_OPENINGS, here, c, axis, 1), sense) -
                         smooth_step(next_share(THE_OPENINGS, here, c, axis, 0), sense);
            lanes low = LOAD(OF_AXIS(u, axis) + here.at), high = LOAD(OF_AXIS(u, axis) + beside(here, axis, 1));
            slopes += (rise * (1 / (2 * spacing))) * (rise * (1 / (2 * spacing)));
            speeds += low * low + high * high;
            depth += OF_AXIS(gravity, axis) * spacing * (index_along(here, axis) + (real)0.5f);
        }
        add_to_sum(&shape, 0, counts, smooth_step(own, sense));
        add_to_sum(&shape, 1, counts, ANY(slopes > 0) ? sqrt(slopes) : ZERO);
        add_to_sum(&energy, 0, counts, relative_density(own, contrast) * speeds / 4);
        add_to_sum(&energy, 1, counts, (contrast * own - 1) * depth);
    }
    finish_two_totals(shape, energy, shared, results);
}

/* For two axes from `first_axis` on: the sums, in cells, of the inner fluid's position from the box's corner, and
 * of its velocity. */
KERNEL two_phase_moments(global group_totals *results, int first_axis, FLUIDS_PARAMETERS)
{
    local group_totals shared[2 * XFAS_GROUP_ITEMS];
    totals moments[2] = {no_totals(), no_totals()};
    FOR_SITES (box, layout, here) {
        lanes share = smooth_step(LOAD(c + here.at), sense);
        mask counts = lanes_in_box(box, here.parity, here.chunk) & holds_fluid(THE_OPENINGS, here.at) & (share > 0);
        FOR_AXES (axis) {
            if (axis / 2 != first_axis / 2 || !ANY(counts))
                continue;
            lanes low = LOAD(OF_AXIS(u, axis) + here.at), high = LOAD(OF_AXIS(u, axis) + beside(here, axis, 1));
            add_to_sum(&moments[axis % 2], 0, counts,
                       share * OF_AXIS(spacing, axis) * (index_along(here, axis) + (real)0.5f));
            add_to_sum(&moments[axis % 2], 1, counts, share * (low + high) / 2);
        }
    }
    finish_two_totals(moments[0], moments[1], shared, results);
}

/* The mechanical pressure, from a potential that holds  tension (1 - c) mu  too. With a width, mu is first made
 * F'(c) / width - width lap c. */
KERNEL two_phase_derive(global real *pressure, global real *mu, global const real *potential, real heavy_density,
                        real tension, real width, FLUIDS_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes own = LOAD(c + here.at);
        if (width > 0) {
            lanes chemical = own * (1 - own) * (1 - 2 * own) * (1 / (2 * width));
            FOR_AXES (axis)
                chemical += width / OF_AXIS(spacing, axis) / OF_AXIS(spacing, axis) *
                            ((own - next_share(THE_OPENINGS, here, c, axis, 0)) +
                             (own - next_share(THE_OPENINGS, here, c, axis, 1)));
            store_where(inside, mu + here.at, chemical);
        }
        lanes held = tension > 0 ? tension * (1 - own) * LOAD(mu + here.at) : ZERO;
        store_where(inside, pressure + here.at, heavy_density * (LOAD(potential + here.at) - held));
    }
}

/* The size of the gradient of a function in c. At a ridge, and beside a mirror, it takes the steeper side. */
INLINE lanes steepness_at(site here, global const real *c, VECTOR(real, spacing))
{
    lanes own = LOAD(c + here.at), size = ZERO;
    FOR_AXES (axis) {
        lanes before = own - LOAD(c + beside(here, axis, -1)), after = LOAD(c + beside(here, axis, 1)) - own;
        mask is_smooth = (before > 0 && after > 0) || (before < 0 && after < 0);
        size = hypot(size, (is_smooth ? (before + after) / 2 : greater(fabs(before), fabs(after))) /
                               OF_AXIS(spacing, axis));
    }
    return size;
}

/* out = the profile about the zeros of a function in c, which is divided by its slope if it `needs_scaling`. The
 * sums are those of 1 and of the square of the logarithm of that slope, over the cells beside a zero. */
KERNEL two_phase_profile(global group_totals *results, global real *restrict out, int needs_scaling, real thickness,
                         FLUIDS_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk), is_beside = ZERO != 0;
        lanes own = LOAD(c + here.at), slope = steepness_at(here, c, SPREAD(spacing));
        FOR_AXES (axis)
            is_beside |= (LOAD(c + beside(here, axis, 1)) > 0) != (own > 0);
        lanes distance = needs_scaling ? (own == 0 ? ZERO : own / slope) : own;
        store_where(inside, out + here.at, 1 / (1 + exp(lesser(sense * distance / thickness, (lanes)80))));
        add_to_sum(&running, 0, inside & is_beside, (lanes)1);
        add_to_sum(&running, 1, inside & is_beside, log(slope) * log(slope));
    }
    finish_totals(running, shared, results);
}
