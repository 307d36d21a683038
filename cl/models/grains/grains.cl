/* The explicit parts of a grain-growth step, for a stack of `members` orientations. S is the sum of eta^2 over all
 * orientations, and the energy density is the sum of -alpha/2 eta^2 + (beta/4 - gamma/2) eta^4 + kappa/2 |grad
 * eta|^2, plus gamma/2 S^2. */
#include "grid/reduce.cl"
#include "models/staggered.cl"

#define GRAIN_PARAMETERS                                                                                           \
    xfas_layout layout, xfas_box box, int members, global const real *restrict eta, real alpha, real beta,         \
        real gamma, VECTOR(real, kappa_per_area)

/* The rise of a field from a cell to the next one down or up `axis`; nothing through a wall. */
INLINE lanes rise(site here, global const real *field, int axis, int step)
{
    lanes difference = LOAD(field + beside(here, axis, step)) - LOAD(field + here.at);
    if (is_near_side(here, axis))
        difference = has_index(here, axis, step < 0 ? 0 : cells_along(here.layout, axis) - 1) ? ZERO : difference;
    return difference;
}

/* source = -factor times the energy's derivative. Sums its squares, in units of `per_unit`. */
KERNEL grains_force(global group_totals *results, global real *restrict source, global const real *restrict squares,
                    real factor, real per_unit, GRAIN_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_MEMBER_SITES (box, layout, members, member, here) {
        global const real *own = eta + member * layout.member;
        FETCH_AHEAD(own + beside(here, XFAS_DIM - 1, 1));
        FETCH_AHEAD(source + member * layout.member + here.at);
        lanes value = LOAD(own + here.at), square = value * value;
        lanes force = value * (alpha - beta * square - 2 * gamma * (LOAD(squares + here.at) - square));
        FOR_AXES (axis)
            force += OF_AXIS(kappa_per_area, axis) * (rise(here, own, axis, -1) + rise(here, own, axis, 1));
        force *= factor;
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        store_where(inside, source + member * layout.member + here.at, force);
        add_to_sum(&running, 0, inside, (per_unit * force) * (per_unit * force));
    }
    finish_totals(running, shared, results);
}

/* eta += change, ghosts included, and `change` is cleared for the next solve. Gives the greatest |change|. Values
 * below `negligible` become 0: they would decay into subnormal numbers, which are slow on CPUs. */
KERNEL grains_advance(global group_totals *results, global real *restrict eta, global real *restrict change,
                      int length, int rows, real negligible)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_STRIPS (length)
        FOR_BLOCK (row, 0, rows, 1)
            FOR_CHUNKS (chunk, length) {
                long at = (long)row * length + chunk;
                FETCH_AHEAD(eta + at);
                FETCH_AHEAD(change + at);
                lanes step = LOAD(change + at), value = LOAD(eta + at) + step;
                STORE(eta + at, fabs(value) < negligible ? ZERO : value);
                STORE(change + at, ZERO);
                add_to_max(&running, 0, (mask)-1, fabs(step));
            }
    finish_totals(running, shared, results);
}

/* Adds the stack, whose first member is orientation `first`, to S and to the contest for each cell. Sums its
 * energy; the last stack adds that of S, and gives the greatest S. */
KERNEL grains_diagnose(global group_totals *results, global real *restrict squares, global real *restrict strongest,
                       global real *restrict orientation, int first, int is_last, GRAIN_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_MEMBER_SITES (box, layout, members, member, here) {
        global const real *own = eta + member * layout.member;
        FETCH_AHEAD(own + beside(here, XFAS_DIM - 1, 1));
        bool starts = first + member == 1;
        lanes value = LOAD(own + here.at), square = value * value;
        lanes sum = (starts ? ZERO : LOAD(squares + here.at)) + square,
              best = starts ? ZERO : LOAD(strongest + here.at);
        lanes energy = square * ((beta / 4 - gamma / 2) * square - alpha / 2);
        FOR_AXES (axis) {
            lanes slope = rise(here, own, axis, 1);
            energy += OF_AXIS(kappa_per_area, axis) / 2 * slope * slope;
        }
        mask inside = lanes_in_box(box, here.parity, here.chunk),
             wins = starts ? inside : inside & (fabs(value) > best);
        real number = first + member;
        store_where(inside, squares + here.at, sum);
        store_where(wins, strongest + here.at, fabs(value));
        store_where(wins, orientation + here.at, value > 0 ? (lanes)number : value < 0 ? (lanes)-number : ZERO);
        if (is_last && member == members - 1) {
            energy += gamma / 2 * sum * sum + alpha * alpha / (4 * beta);
            add_to_max(&running, 0, inside, sum);
        }
        add_to_sum(&running, 0, inside, energy);
    }
    finish_totals(running, shared, results);
}
