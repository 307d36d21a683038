/* Fused sweeps in the GPU shape: several steps of relaxation in one pass through memory.
 *
 * A work-group takes a tile of columns, and marches along the last axis. A "layer" is the tile's part of a plane,
 * or in 2D of a row. The latest layers of p and f lie in local memory, and each step lags one layer behind the one
 * before. A step's values are right one entry further from the tile's edge than those of the one before, so tiles
 * overlap by a halo of one entry for each step. Every entry gets exactly what `scalar_relax` would give it. */
#ifndef XFAS_SCALAR_TILES_CL
#define XFAS_SCALAR_TILES_CL

#include "multigrid/scalar/chunks.cl"

#define MARCH_AXIS (XFAS_DIM - 1)
#define TILE_WIDTH XFAS_TILE_WIDTH(XFAS_DIM)

typedef struct {
    local real *p, *f; /* the rings of layers. In a layer, a row has its even entries and then its odd ones */
    int corner[3];     /* the first entry of the halo. It is even along x */
    int rows;          /* of a layer */
} tile;

/* An entry of the tile: its offsets from the corner, and where it lies on the level. */
typedef struct {
    int column, row, layer;
    int at[3];
} tile_entry;

INLINE tile_entry entry_of(tile own, xfas_layout layout, int column, int row, int layer)
{
    tile_entry found = {
        .column = column, .row = row, .layer = layer, .at = {column, XFAS_DIM == 3 ? row : layer, 0}};
    found.at[MARCH_AXIS] = layer;
    FOR_AXES (axis) {
        int i = found.at[axis] + own.corner[axis], period = is_periodic(layout, axis) ? layout.cells[axis] : 0;
        found.at[axis] = i < 0 ? i + period : i >= period ? i - period : i;
    }
    return found;
}

/* The place of an entry in a ring of so many layers. */
INLINE int ring_slot(tile own, int layers, int column, int row, int layer)
{
    return (layer % layers * own.rows + row) * TILE_WIDTH + (column & 1) * (TILE_WIDTH / 2) + column / 2;
}

/* Whether an entry is an unknown or, with a margin of 1, lies beyond a wall. */
INLINE bool is_within(xfas_box box, tile_entry here, int margin)
{
    bool within = true;
    FOR_AXES (axis)
        within &= here.at[axis] >= box.first[axis] - margin && here.at[axis] < box.end[axis] + margin;
    return within;
}

/* How far an entry is from the edge of its layer. */
INLINE int depth_in(tile own, int column, int row)
{
    int along_x = min(column, TILE_WIDTH - 1 - column);
    return XFAS_DIM == 3 ? min(along_x, min(row, own.rows - 1 - row)) : along_x;
}

#define FOR_OWN_SHARE(n, count)                                                                                    \
    for (int n = (int)(get_local_id(0) + get_local_size(0) * get_local_id(1)); n < (count);                        \
         n += (int)(get_local_size(0) * get_local_size(1)))

/* The column of slot n, so that neighbouring items take neighbouring entries of a buffer. */
INLINE int column_of(int n)
{
    return 2 * (n & (TILE_WIDTH / 2 - 1)) + ((n & TILE_WIDTH / 2) != 0);
}

/* Loads a layer of p, and the layer of f that the first step then works on. */
INLINE void load_layer(tile own, scalar_operator op, int layer)
{
    xfas_layout layout = op.level.layout;
    FOR_OWN_SHARE (n, own.rows * TILE_WIDTH) {
        int column = column_of(n), row = n / TILE_WIDTH;
        tile_entry here = entry_of(own, layout, column, row, layer),
                   below = entry_of(own, layout, column, row, layer - 1);
        if (is_within(op.level.unknowns, here, 1))
            own.p[ring_slot(own, XFAS_TILE_P_LAYERS, column, row, layer)] =
                op.p[entry(layout, here.at[0], here.at[1], here.at[2])];
        if (layer > 0 && depth_in(own, column, row) > 0 && is_within(op.level.unknowns, below, 0))
            own.f[ring_slot(own, XFAS_TILE_F_LAYERS, column, row, layer - 1)] =
                op.f[entry(layout, below.at[0], below.at[1], below.at[2])];
    }
}

INLINE star star_in(tile own, tile_entry here)
{
    star values = {.own = own.p[ring_slot(own, XFAS_TILE_P_LAYERS, here.column, here.row, here.layer)]};
    FOR_SIDES (side) {
        int axis = side / 2, step = side % 2 ? 1 : -1;
        values.beside[side] = own.p[ring_slot(own, XFAS_TILE_P_LAYERS, here.column + (axis == 0 ? step : 0),
                                              here.row + (axis == 1 && XFAS_DIM == 3 ? step : 0),
                                              here.layer + (axis == MARCH_AXIS ? step : 0))];
    }
    return values;
}

/* One step on the entries of a layer that are at least `lag` from its edge. */
INLINE void relax_layer(tile own, scalar_operator op, int step, int lag, int layer)
{
    FOR_OWN_SHARE (n, own.rows * TILE_WIDTH / 2) {
        int row = n / (TILE_WIDTH / 2);
        int parity = (XFAS_STEP_COLOUR(step) + own.corner[1] + own.corner[2] + row + layer) & 1;
        tile_entry here = entry_of(own, op.level.layout, 2 * (n & (TILE_WIDTH / 2 - 1)) + parity, row, layer);
        if (depth_in(own, here.column, row) < lag || !is_within(op.level.unknowns, here, 0) ||
            !XFAS_STEP_HAS_ROW(step, here.at[1], here.at[2]))
            continue;
        row_place place = row_at(op.level.layout, parity, here.at[1], here.at[2]);
        stencil w = with_fields(op, stencil_at(op, place, here.at[0] >> 1), place, here.at[0] >> 1);
        real f = own.f[ring_slot(own, XFAS_TILE_F_LAYERS, here.column, row, layer)] - op.shift;
        own.p[ring_slot(own, XFAS_TILE_P_LAYERS, here.column, row, layer)] = relaxed(w, star_in(own, here), f);
    }
}

/* Writes the part of a layer within the halo. The entries beyond walls go along, but not the periodic ghosts. */
INLINE void store_layer(tile own, scalar_operator op, int layer, global real *out)
{
    FOR_OWN_SHARE (n, own.rows * TILE_WIDTH) {
        int column = column_of(n), row = n / TILE_WIDTH;
        tile_entry here = entry_of(own, op.level.layout, column, row, layer);
        tile_entry unwrapped = entry_of(own, (xfas_layout){0}, column, row, layer);
        bool is_ghost =
            here.at[0] != unwrapped.at[0] || here.at[1] != unwrapped.at[1] || here.at[2] != unwrapped.at[2];
        if (depth_in(own, column, row) >= XFAS_TILE_STEPS && !is_ghost && is_within(op.level.unknowns, here, 1))
            out[entry(op.level.layout, here.at[0], here.at[1], here.at[2])] =
                own.p[ring_slot(own, XFAS_TILE_P_LAYERS, column, row, layer)];
    }
}

/* Unlike get_group_id, this counts on through a launch that the host has split. */
INLINE int tile_number(int axis)
{
    return (int)(get_global_id(axis) / get_local_size(axis));
}

/* out = p after the first `count` of the steps. Each group finishes `length` layers, and has `rows` to a layer. */
MANY_REGISTERS
KERNEL scalar_tiles(global real *restrict out, int4 steps, int count, int rows, int length, local real *layers,
                    LEVEL_PARAMETERS)
{
    const int halo = XFAS_TILE_STEPS, start = -XFAS_GHOSTS - halo;
    scalar_operator op = OPERATOR_ON(level, regular, 0);
    tile own = {.p = layers, .f = layers + XFAS_TILE_P_LAYERS * rows * TILE_WIDTH, .rows = rows};
    own.corner[0] = start + tile_number(0) * (TILE_WIDTH - 2 * halo);
    own.corner[1] = start + tile_number(1) * (rows - 2 * halo);
    own.corner[MARCH_AXIS] = start + tile_number(2) * length;
    for (int front = 0; front < length + 2 * halo; front++) {
        load_layer(own, op, front);
        barrier(CLK_LOCAL_MEM_FENCE);
        KEEP_LOOP
        for (int lag = 1; lag <= halo; lag++) {
            int step = lag == 1 ? steps.x : lag == 2 ? steps.y : lag == 3 ? steps.z : steps.w;
            if (lag <= count && front - lag >= lag)
                relax_layer(own, op, step, lag, front - lag);
            barrier(CLK_LOCAL_MEM_FENCE);
        }
        if (front >= 2 * halo)
            store_layer(own, op, front - halo, out);
    }
}

#endif
