/* Moving coefficients between levels and centrings. */
#include "grid/wrap.cl"
#include "multigrid/tables.cl"

typedef struct {
    global const real *values;
    xfas_layout layout;
} fine_values;

INLINE lanes fine_value(fine_values fine, int parity, int chunk, int j, int k)
{
    global const real *from = fine.values + half_row(fine.layout, parity, j, k) + chunk;
    FETCH_AHEAD(from);
    return LOAD(from);
}

#include "multigrid/restrict.cl"

KERNEL restrict_field(global real *coarse, xfas_layout layout, xfas_box box, global const real *fine,
                      xfas_layout fine_layout, global const real *restrict weights, xfas_tables taps)
{
    restrict_box((transfer){.to = coarse, .layout = layout, .box = box, .weights = weights, .taps = taps},
                 (fine_values){.values = fine, .layout = fine_layout}, 0);
}

/* The cell `back` entries below (i, j, k), by one bit per axis; beyond a wall, the cell at the wall. Other ghosts
 * must be current. */
INLINE real cell_below(global const real *cells, xfas_layout layout, int i, int j, int k, int back)
{
    int at[3] = {i, j, k};
    FOR_AXES (axis)
        at[axis] = clamp(at[axis] - (back >> axis & 1), -is_periodic(layout, axis),
                         layout.cells[axis] - !is_periodic(layout, axis));
    return cells[entry(layout, at[0], at[1], at[2])];
}

/* b on the links across one axis, from b at cells: harmonic along the flux and arithmetic across it. `along` and
 * `faces` are the bits of the links' axis and of the axis of face-centred unknowns (or 0). */
KERNEL link_coefficients(global real *restrict links, xfas_layout layout, xfas_box box,
                         global const real *restrict cells, int along, int faces)
{
    FOR_ROWS (box, j, k)
        FOR_ENTRIES (i, box.first[0], box.end[0]) {
            real low = cell_below(cells, layout, i, j, k, along), high = low;
            if (along != faces)
                high = cell_below(cells, layout, i, j, k, 0);
            if (faces && along != faces) {
                low = (low + cell_below(cells, layout, i, j, k, along | faces)) / 2;
                high = (high + cell_below(cells, layout, i, j, k, faces)) / 2;
            }
            links[entry(layout, i, j, k)] = 2 * low * (high / (low + high));
        }
}
