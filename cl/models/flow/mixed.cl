/* A projection whose potential e is found in single precision; see src/models/flow/mixed.c. */
#include "grid/reduce.cl"
#include "models/staggered.cl"

/* source = factor div u, of which the first maximum is the greatest size. */
KERNEL flow_narrow_divergence(global group_totals *results, global float *restrict source,
                              xfas_layout narrow_layout, xfas_layout layout, xfas_box box,
                              VECTOR(global const real *restrict, u), VECTOR(real, factor))
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        global float *to = source + site_at(narrow_layout, here.parity, here.chunk, here.j, here.k).at;
        FOR_AXES (axis)
            FETCH_AHEAD(OF_AXIS(u, axis) + beside(here, axis, 1));
        mask inside = lanes_in_box(box, here.parity, here.chunk);
        lanes divergence = inside ? divergence_at(here, SPREAD(u), SPREAD(factor)) : ZERO;
        STORE_FLOATS(to, divergence);
        add_to_max(&running, 0, inside, fabs(divergence));
    }
    finish_totals(running, shared, results);
}

/* u += factor grad e, and increment = kept increment + unit e, which is the first sum. `box` covers the cells and
 * the unknowns of all components. */
KERNEL flow_take_correction(global group_totals *results, VECTOR(global real *restrict, u),
                            global real *restrict increment, xfas_layout layout, xfas_box box, xfas_box cells,
                            xfas_flow_boxes boxes, global const float *restrict e, xfas_layout narrow_layout,
                            VECTOR(real, factor), real kept, real unit)
{
    local group_totals shared[XFAS_GROUP_ITEMS];
    totals running = no_totals();
    FOR_SITES (box, layout, here) {
        site narrow = site_at(narrow_layout, here.parity, here.chunk, here.j, here.k);
        lanes own = TO_LANES(LOAD_FLOATS(e + narrow.at));
        FOR_AXES (axis) {
            global real *at = OF_AXIS(u, axis) + here.at;
            FETCH_AHEAD(at);
            lanes push = across_face(here, axis, TO_LANES(LOAD_FLOATS(e + beside(narrow, axis, -1))), own);
            if (has_row(boxes.unknowns[axis], here))
                store_where(lanes_in_box(boxes.unknowns[axis], here.parity, here.chunk), at,
                            LOAD(at) + OF_AXIS(factor, axis) * push);
        }
        if (!has_row(cells, here))
            continue;
        FETCH_AHEAD(increment + here.at);
        mask inside = lanes_in_box(cells, here.parity, here.chunk);
        lanes sum = kept * LOAD(increment + here.at) + unit * own;
        store_where(inside, increment + here.at, sum);
        add_to_sum(&running, 0, inside, sum);
    }
    finish_totals(running, shared, results);
}
