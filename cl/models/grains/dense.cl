/* Grain growth on a stack of `members` orientations, of which the first has the number `first`. `squares` is S. */
#include "models/grains/law.cl"

#define STACK_PARAMETERS xfas_layout layout, xfas_box box, int members, int first, global real *restrict eta

/* The rise of a field from a cell to the next one down or up `axis`; nothing through a wall. */
INLINE lanes rise(site here, global const real *field, int axis, int step)
{
    lanes difference = LOAD(field + beside(here, axis, step)) - LOAD(field + here.at);
    if (is_near_side(here, axis))
        difference = has_index(here, axis, step < 0 ? 0 : cells_along(here.layout, axis) - 1) ? ZERO : difference;
    return difference;
}

INLINE lanes inflow_at(grain_law law, site here, global const real *field)
{
    FETCH_AHEAD(field + here.at);
    FETCH_AHEAD(field + beside(here, XFAS_DIM - 1, 1));
    lanes inflow = ZERO;
    FOR_AXES (axis)
        inflow +=
            OF_AXIS(law.link, axis) * (LOAD(field + beside(here, axis, -1)) + LOAD(field + beside(here, axis, 1)));
    return inflow;
}

/* Adds the stack to the S that one colour is predicted to have after the step. */
KERNEL grains_predict(global real *restrict predicted_squares, global const real *restrict squares, int colour,
                      real step, STACK_PARAMETERS, LAW_PARAMETERS)
{
    FOR_CHUNKED_ROWS (box, j, k)
        for (int member = 0; member < members; member++)
            FOR_COLOUR_SITES (box, layout, colour, j, k, here) {
                global const real *own = eta + member * layout.member;
                lanes value = predicted(THE_LAW, hop_at(THE_LAW, here, step, step), LOAD(own + here.at),
                                        inflow_at(THE_LAW, here, own), LOAD(squares + here.at));
                lanes sum = first + member == 1 ? ZERO : LOAD(predicted_squares + here.at);
                store_where(lanes_in_box(box, here.parity, here.chunk), predicted_squares + here.at,
                            sum + value * value);
            }
}

/* Values below `negligible` become 0: they would decay into subnormal numbers, which are slow on CPUs. */
KERNEL grains_hop(global group_totals *results, int first_result, global const real *predicted_squares,
                  global const real *squares, int colour, real step, real ahead, real negligible, STACK_PARAMETERS,
                  LAW_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        for (int member = 0; member < members; member++)
            FOR_COLOUR_SITES (box, layout, colour, j, k, here) {
                global real *own = eta + member * layout.member;
                lanes old = LOAD(own + here.at);
                lanes value =
                    hopped(THE_LAW, hop_at(THE_LAW, here, step, ahead), old, inflow_at(THE_LAW, here, own),
                           LOAD(squares + here.at), LOAD(predicted_squares + here.at));
                mask inside = lanes_in_box(box, here.parity, here.chunk);
                store_where(inside, own + here.at, fabs(value) < negligible ? ZERO : value);
                add_to_max(&running, XFAS_GRAINS_MAX_CHANGE, inside, fabs(value - old));
            }
    finish_totals(running, shared, results + first_result);
}

/* Adds the stack to S and to the contest for each cell. Sums its energy; the last stack adds that of S, and gives
 * the range of S. A cell with less than `least_squares` has no orientation. */
KERNEL grains_survey(global group_totals *results, int first_result, global real *restrict squares,
                     global real *restrict strongest, global real *restrict orientation, int is_last,
                     real least_squares, STACK_PARAMETERS, LAW_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_MEMBER_SITES (box, layout, members, member, here) {
        global const real *own = eta + member * layout.member;
        FETCH_AHEAD(own + beside(here, XFAS_DIM - 1, 1));
        bool starts = first + member == 1;
        lanes value = LOAD(own + here.at), energy = own_energy(THE_LAW, value);
        lanes sum = (starts ? ZERO : LOAD(squares + here.at)) + value * value,
              best = starts ? ZERO : LOAD(strongest + here.at);
        FOR_AXES (axis) {
            lanes slope = rise(here, own, axis, 1);
            energy += OF_AXIS(link, axis) / 2 * slope * slope;
        }
        mask inside = lanes_in_box(box, here.parity, here.chunk),
             wins = starts ? inside : inside & (fabs(value) > best);
        store_where(inside, squares + here.at, sum);
        store_where(wins, strongest + here.at, fabs(value));
        store_where(wins, orientation + here.at, signed_like((lanes)(real)(first + member), value));
        if (is_last && member == members - 1) {
            energy += shared_energy(THE_LAW, sum);
            add_to_max(&running, XFAS_GRAINS_MAX_SQUARES, inside, sum);
            add_to_max(&running, XFAS_GRAINS_MAX_LACK, inside, -sum);
            store_where(inside & (sum < least_squares), orientation + here.at, ZERO);
        }
        add_to_sum(&running, XFAS_GRAINS_SUM_ENERGY, inside, energy);
    }
    finish_totals(running, shared, results + first_result);
}

/* Each cell gets the one orientation that `orientation` names, with that one's sign. */
KERNEL grains_label(global const real *restrict orientation, real amplitude, STACK_PARAMETERS)
{
    FOR_MEMBER_SITES (box, layout, members, member, here) {
        lanes label = rint(LOAD(orientation + here.at));
        store_where(lanes_in_box(box, here.parity, here.chunk), eta + member * layout.member + here.at,
                    fabs(label) == (real)(first + member) ? signed_like((lanes)amplitude, label) : ZERO);
    }
}

/* The rest is the paper's scheme. */

/* source = -factor times the energy's derivative. Sums its squares, in units of `per_unit`. */
KERNEL grains_force(global group_totals *results, global real *restrict source, global const real *restrict squares,
                    real factor, real per_unit, STACK_PARAMETERS, LAW_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_MEMBER_SITES (box, layout, members, member, here) {
        global const real *own = eta + member * layout.member;
        FETCH_AHEAD(own + beside(here, XFAS_DIM - 1, 1));
        FETCH_AHEAD(source + member * layout.member + here.at);
        lanes force = local_force(THE_LAW, LOAD(own + here.at), LOAD(squares + here.at));
        FOR_AXES (axis)
            force += OF_AXIS(link, axis) * (rise(here, own, axis, -1) + rise(here, own, axis, 1));
        force *= factor;
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        store_where(inside, source + member * layout.member + here.at, force);
        add_to_sum(&running, 0, inside, (per_unit * force) * (per_unit * force));
    }
    finish_totals(running, shared, results);
}

/* eta += change, ghosts included, and `change` is cleared for the next solve. Gives the greatest |change|. */
KERNEL grains_advance(global group_totals *results, int first_result, global real *restrict eta,
                      global real *restrict change, int length, int rows, real negligible)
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
                add_to_max(&running, XFAS_GRAINS_MAX_CHANGE, (mask)-1, fabs(step));
            }
    finish_totals(running, shared, results + first_result);
}
