/* The explicit parts of a Cahn-Hilliard step. The energy density is steepness / 4 (u^2 - reach^2)^2 + kappa / 2
 * |grad c|^2 with u = c - middle. The ghosts of c and of the weight hold mirror images beyond walls. */
#include "grid/reduce.cl"
#include "models/phase_laws.cl"
#include "models/staggered.cl"

#define PHASE_PARAMETERS                                                                                           \
    xfas_layout layout, xfas_box box, global real *c, global real *previous, global const real *weight,            \
        int is_weighted, real steepness, real middle, real reach

#define WEIGHT_AT(at) (is_weighted ? LOAD(weight + (at)) : (lanes)1)

/* The sources and the mobility of the coupled solve. Then c becomes `previous`, and its extrapolation the guess. */
KERNEL phase_pose(global real *restrict f_c, global real *restrict f_w, global real *restrict mobility, real ahead,
                  real memory, real bulk, real interface, real contrast, int adds, PHASE_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        lanes now = LOAD(c + here.at), change = ahead == 0 ? ZERO : now - LOAD(previous + here.at),
              guess = now + ahead * change;
        lanes own_weight = WEIGHT_AT(here.at), share = ((guess - middle) / reach + 1) / 2;
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        store_where(inside, f_c + here.at,
                    own_weight * (now + memory * change) + (adds ? LOAD(f_c + here.at) : ZERO));
        store_where(inside, f_w + here.at, own_weight * (steepness * reach * reach) * (middle - guess));
        store_where(inside, mobility + here.at, own_weight * effective_mobility(share, bulk, interface, contrast));
        store_where(inside, previous + here.at, now);
        store_where(inside, c + here.at, guess);
    }
}

/* The sums of the weighted change of c, and of the weight; and the greatest weighted distance of c from the guess,
 * which f_w still tells. */
KERNEL phase_drift(global group_totals *results, global const real *restrict f_w, PHASE_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        add_to_sum(&running, 0, inside, WEIGHT_AT(here.at) * (LOAD(c + here.at) - LOAD(previous + here.at)));
        add_to_sum(&running, 1, inside, WEIGHT_AT(here.at));
        lanes miss =
            WEIGHT_AT(here.at) * (LOAD(c + here.at) - middle) + LOAD(f_w + here.at) / (steepness * reach * reach);
        add_to_max(&running, 0, inside, fabs(miss));
    }
    finish_totals(running, shared, results);
}

/* The weighted sums of the energy density and of c; the maxima of |c - previous|, of c and of -c. With
 * `finds_potential`, mu becomes the energy's derivative. */
KERNEL phase_diagnose(global group_totals *results, global real *mu, int finds_potential,
                      VECTOR(real, kappa_per_area), PHASE_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        lanes own = LOAD(c + here.at), own_weight = WEIGHT_AT(here.at), u = own - middle,
              well = u * u - reach * reach;
        lanes energy = own_weight * (steepness / 4) * well * well, outflow = ZERO;
        FOR_AXES (axis) {
            UNROLL
            for (int step = -1; step <= 1; step += 2) {
                long next = beside(here, axis, step);
                lanes drop = own - LOAD(c + next),
                      flux = OF_AXIS(kappa_per_area, axis) * (own_weight + WEIGHT_AT(next)) / 2 * drop;
                energy += flux * drop / 4;
                outflow += flux;
            }
        }
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        if (finds_potential)
            store_where(inside, mu + here.at, steepness * well * u + outflow / own_weight);
        add_to_sum(&running, 0, inside, energy);
        add_to_sum(&running, 1, inside, own_weight * own);
        add_to_max(&running, 0, inside, fabs(own - LOAD(previous + here.at)));
        add_to_max(&running, 1, inside, own);
        add_to_max(&running, 2, inside, -own);
    }
    finish_totals(running, shared, results);
}

/* weight = (1 - phi^2)^2 + least, with phi = tanh(distance / width). */
KERNEL phase_membrane(global real *restrict weight, xfas_layout layout, xfas_box box,
                      global const real *restrict distance, real per_width, real least)
{
    FOR_SITES (box, layout, here) {
        lanes fall = exp(greater(-2 * per_width * fabs(LOAD(distance + here.at)), (lanes)-30));
        lanes bell = 4 * fall / ((1 + fall) * (1 + fall));
        store_where(lanes_in_box(box, here.parity, here.chunk), weight + here.at, bell * bell + least);
    }
}
