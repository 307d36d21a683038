/* Grain growth on slots. An orientation that a cell does not hold is 0 there. */
#include "models/grains/surroundings.cl"

/* What the two halves of a hop share. An orientation's claim to a slot is the greater of its inflow and its
 * outflow, which is `links` times its value. A newcomer has no value yet, but so competes whatever the length of
 * the step. */
typedef struct {
    hop move;
    mask inside;
    int used;
    lanes squares, predicted_squares;
    lanes least_claim;
    surroundings seen;
} cell_hop;

INLINE void begin_hop(grain_law law, slot_stacks slots, site here, bool looks_ahead, cell_hop *cell)
{
    cell->used = slots_in_use(slots, here);
    cell->squares = ZERO;
    KEEP_LOOP
    for (int slot = 0; slot < cell->used; slot++) {
        lanes value = content_of(slots, slot, here.at).value;
        cell->squares += value * value;
    }
    look_around(law, slots, cell->used, cell->used, here, false, &cell->seen);
    surroundings seen = cell->seen;
    cell->predicted_squares = looks_ahead ? ZERO : cell->squares;
    KEEP_LOOP
    for (int slot = 0; slot < cell->used && looks_ahead; slot++) {
        lanes inflow = next_inflow(law, slots, cell->used, here, slot, &seen, false);
        lanes value = predicted(law, cell->move, content_of(slots, slot, here.at).value, inflow, cell->squares);
        cell->predicted_squares += value * value;
    }
}

/* Moves the orientations that the cell holds, and lets go of one that has faded. The weakest is carried along to
 * the last slot in use, and its claim is returned: -1 if that slot is empty. */
INLINE lanes hop_holders(grain_law law, slot_stacks slots, site here, cell_hop cell, totals *running)
{
    content weakest = NOTHING;
    lanes weakest_claim = (lanes)-1;
    KEEP_LOOP
    for (int slot = 0; slot < cell.used; slot++) {
        content next = content_of(slots, slot, here.at);
        lanes inflow = next_inflow(law, slots, cell.used, here, slot, &cell.seen, false), old = next.value;
        next.value = hopped(law, cell.move, old, inflow, cell.squares, cell.predicted_squares);
        add_to_max(running, XFAS_GRAINS_MAX_CHANGE, cell.inside, fabs(next.value - old));

        lanes claim = greater(fabs(inflow), cell.move.links * fabs(next.value));
        mask is_empty = same(next.number, ZERO) | (claim < cell.least_claim);
        cell.least_claim = is_empty ? ZERO : cell.least_claim; /* so that there is one gap to close at most */
        next = either(is_empty, NOTHING, next);
        claim = is_empty ? (lanes)-1 : claim;

        mask is_weaker = slot == 0 ? cell.inside : claim <= weakest_claim;
        if (slot > 0)
            fill_slot(cell.inside, slots, slot - 1, here.at, either(is_weaker, weakest, next));
        weakest = either(is_weaker, next, weakest);
        weakest_claim = is_weaker ? claim : weakest_claim;
    }
    fill_slot(cell.inside, slots, max(cell.used - 1, 0), here.at, weakest);
    return weakest_claim;
}

/* Strangers take the empty slots, or one takes the slot of the weakest holder. */
INLINE void admit_strangers(grain_law law, slot_stacks slots, site here, cell_hop cell, lanes weakest_claim,
                            totals *running)
{
    int last = slots.count - 1;
    lanes rival = cell.used == slots.count ? weakest_claim : (lanes)-1;
    KEEP_LOOP
    for (int round = 1; round <= slots.count; round++) {
        content stranger = cell.seen.stranger;
        lanes inflow = inflow_of(law, slots, cell.used, here, stranger.number, false);
        lanes claim =
            greater(fabs(inflow), stranger.value); /* or one whose two signs cancel would bar all others */
        mask asks = cell.inside & (claim > cell.least_claim), enters = asks & (claim > rival);
        add_to_max(running, XFAS_GRAINS_MAX_LEFT_OUT, asks, lesser(claim, rival) / cell.move.links);
        if (!ANY(enters))
            return;
        lanes value = hopped(law, cell.move, ZERO, inflow, cell.squares, cell.predicted_squares);
        add_to_max(running, XFAS_GRAINS_MAX_CHANGE, enters, fabs(value));
        fill_slot(enters, slots, last, here.at, NOTHING);
        insert(enters, slots, here.at, (content){stranger.number, value});
        cell.inside = enters & same(number_in(slots, last, here.at), ZERO);
        if (!ANY(cell.inside))
            return;
        look_around(law, slots, cell.used, min(cell.used + round, slots.count), here, false, &cell.seen);
    }
}

/* An orientation has faded below the share `faint` of the cell's first, or below `negligible`. */
KERNEL slots_hop(global group_totals *results, int first_result, int colour, real step, real ahead, real faint,
                 real negligible, SLOT_PARAMETERS, LAW_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_CHUNKED_ROWS (box, j, k)
        FOR_COLOUR_SITES (box, layout, colour, j, k, here) {
            cell_hop cell;
            cell.move = hop_at(THE_LAW, here, step, ahead);
            cell.inside = lanes_in_box(box, here.parity, here.chunk);
            begin_hop(THE_LAW, THE_SLOTS, here, ahead > 0, &cell);
            cell.least_claim = cell.move.links * greater(faint * fabs(LOAD(values + here.at)), (lanes)negligible);
            lanes weakest_claim = hop_holders(THE_LAW, THE_SLOTS, here, cell, &running);
            admit_strangers(THE_LAW, THE_SLOTS, here, cell, weakest_claim, &running);
        }
    finish_totals(running, shared, results + first_result);
}

/* Where the chunk lies in a field of another layout than the slots'. */
INLINE long place_in(xfas_layout plain, site here)
{
    return half_row(plain, here.parity, here.j, here.k) + here.chunk;
}

/* Writes S and the strongest orientation, and gives the energy and the range of S. Summed over the grid, the energy
 * of the gradient is that of eta (links eta / 2 - the inflow from above). */
KERNEL slots_survey(global group_totals *results, int first_result, global real *restrict squares,
                    global real *restrict orientation, xfas_layout plain, real least_squares, SLOT_PARAMETERS,
                    LAW_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        int used = slots_in_use(THE_SLOTS, here);
        lanes links = links_at(THE_LAW, here, false), sum = ZERO, energy = ZERO;
        surroundings seen;
        look_around(THE_LAW, THE_SLOTS, used, used, here, true, &seen);
        content best = NOTHING;
        KEEP_LOOP
        for (int slot = 0; slot < used; slot++) {
            content held = content_of(THE_SLOTS, slot, here.at);
            lanes inflow = next_inflow(THE_LAW, THE_SLOTS, used, here, slot, &seen, true);
            sum += held.value * held.value;
            energy += own_energy(THE_LAW, held.value) + held.value * (links / 2 * held.value - inflow);
            best = either(fabs(held.value) > fabs(best.value), held, best);
        }
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        store_where(inside, squares + place_in(plain, here), sum);
        store_where(inside, orientation + place_in(plain, here),
                    sum < least_squares ? ZERO : signed_like(best.number, best.value));
        add_to_sum(&running, XFAS_GRAINS_SUM_ENERGY, inside, energy + shared_energy(THE_LAW, sum));
        add_to_max(&running, XFAS_GRAINS_MAX_SQUARES, inside, sum);
        add_to_max(&running, XFAS_GRAINS_MAX_LACK, inside, -sum);
    }
    finish_totals(running, shared, results + first_result);
}

/* Writes a stack of `members` orientations, numbered from `first`, into the slots. With `may_hold`, they replace
 * any earlier values. Gives what finds no slot. */
KERNEL slots_take(global group_totals *results, int first_result, global const real *eta, xfas_layout plain,
                  int members, int first, int may_hold, SLOT_PARAMETERS)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_MEMBER_SITES (box, layout, members, member, here) {
        FETCH_AHEAD(eta + member * plain.member + place_in(plain, here));
        content given = {(lanes)(real)(first + member), LOAD(eta + member * plain.member + place_in(plain, here))};
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        if (may_hold)
            take_out(inside, THE_SLOTS, here.at, given.number);
        lanes weakest = content_of(THE_SLOTS, slot_count - 1, here.at).value;
        lanes lost = insert(inside & (fabs(given.value) > fabs(weakest)), THE_SLOTS, here.at, given);
        add_to_sum(&running, XFAS_GRAINS_SUM_DROPPED, inside, lost * lost);
        add_to_max(&running, XFAS_GRAINS_MAX_LEFT_OUT, inside, fabs(lost));
    }
    finish_totals(running, shared, results + first_result);
}

/* Writes one orientation out as a field. */
KERNEL slots_give(global real *restrict eta, xfas_layout plain, int number, SLOT_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        lanes value = ZERO;
        KEEP_LOOP
        for (int slot = 0; slot < slot_count; slot++)
            value += value_if_held(THE_SLOTS, slot, here.at, (lanes)(real)number);
        store_where(lanes_in_box(box, here.parity, here.chunk), eta + place_in(plain, here), value);
    }
}

/* Each cell of empty slots gets the one orientation that `orientation` names, with that one's sign. */
KERNEL slots_label(global const real *restrict orientation, xfas_layout plain, real amplitude, SLOT_PARAMETERS)
{
    FOR_SITES (box, layout, here) {
        lanes label = rint(LOAD(orientation + place_in(plain, here)));
        fill_slot(lanes_in_box(box, here.parity, here.chunk), THE_SLOTS, 0, here.at,
                  (content){fabs(label), signed_like((lanes)amplitude, label)});
    }
}
