#include "multigrid/tables.h"

#include "base/sizes.h"
#include "grid/exchange.h"

#include <stdlib.h>
#include <string.h>

static xfas_device *device_of(const xfas_device_tables *tables)
{
    return tables->hierarchy->levels->grid.device;
}

/* A chunk may read this far beyond either end of a table's row. */
static int margin_of(const xfas_grid *grid)
{
    return xfas_max(4, 2 * xfas_lanes(grid->device, grid->precision));
}

static int pitch_of(int length, int margin)
{
    return (int)xfas_round_up(length + 2 * margin, margin);
}

xfas_status xfas_tables_allocate(const xfas_hierarchy *hierarchy, xfas_device_tables *tables)
{
    *tables = (xfas_device_tables){.hierarchy = hierarchy};
    xfas_device *device = device_of(tables);
    int margin = margin_of(&hierarchy->levels->grid);
    int64_t reals = 2 * margin;
    for (int l = 0; l < hierarchy->count; l++) {
        const xfas_level *level = &hierarchy->levels[l];
        for (int a = 0; a < level->grid.dimensions; a++) {
            int64_t fine = pitch_of(xfas_weights_length(&level->axes[a]), margin);
            reals += XFAS_STENCIL_ROWS * fine;
            if (l + 1 == hierarchy->count)
                continue;
            bool halved = level[1].axes[a].stride > level->axes[a].stride;
            int64_t coarse = pitch_of(xfas_weights_length(&level[1].axes[a]), margin);
            /* A correction's taps go at most one entry up. */
            reals += halved ? (XFAS_TAPS + XFAS_SHORT_REACH + 2) * fine + 3 * (2 * XFAS_SHORT_REACH + 1) * coarse
                            : 2 * fine + 3 * coarse;
        }
    }
    XFAS_TRY(xfas_buffer_create(device, (size_t)reals * xfas_size_of(hierarchy->levels->grid.precision),
                                &tables->weights));
    return xfas_buffer_create(device, (size_t)(hierarchy->count + 2) * sizeof(xfas_level_record), &tables->records);
}

typedef struct {
    xfas_precision precision;
    int dimensions, margin;
    void *reals;
    int64_t used;
} packer;

/* `first_row` is where row 0 of the device's table lies in the host's. */
static xfas_tables pack(packer *to, const xfas_weights *per_axis, int first_row, bool split)
{
    xfas_tables tables = {0};
    for (int a = 0; a < to->dimensions; a++) {
        const xfas_weights *weights = &per_axis[a];
        int pitch = tables.pitch[a] = pitch_of(weights->length, to->margin);
        tables.shift[a] = weights->shift;
        tables.first_tap[a] = weights->first_tap;
        tables.last_tap[a] = first_row ? weights->last_tap : XFAS_STENCIL_ROWS - 1;
        tables.start[a] = to->used - (int64_t)weights->first_tap * pitch;
        for (int row = tables.first_tap[a]; row <= tables.last_tap[a]; row++, to->used += pitch)
            for (int i = 0; i < weights->length; i++)
                xfas_real_put(to->precision, to->reals,
                              (size_t)(to->used + (split ? i % 2 * pitch / 2 + i / 2 : i)),
                              xfas_stencil_weight(weights, first_row + row, i));
    }
    return tables;
}

/* Whether the fine entries 2 pair and 2 pair + 1 have the weights of those of `other`, and no others than the four
 * nearest coarse entries. */
static bool is_alike(const xfas_weights *weights, int pair, int other)
{
    bool alike = pair >= 0 && 2 * pair + 1 < weights->length;
    for (int parity = 0; parity < 2; parity++)
        for (int tap = -XFAS_REACH; tap <= XFAS_REACH && alike; tap++) {
            bool is_near = tap >= parity - 2 && tap <= parity + 1;
            alike = xfas_tap_weight(weights, tap, 2 * pair + parity) ==
                    (is_near ? xfas_tap_weight(weights, tap, 2 * other + parity) : 0);
        }
    return alike;
}

static void find_alike_pairs(const xfas_level *level, const xfas_weights *weights, xfas_tables *tables)
{
    int first = (level->all_unknowns.first[0] + 1) / 2, end = level->all_unknowns.end[0] / 2, middle = end / 2;
    tables->alike_first = tables->alike_end = middle;
    while (tables->alike_end >= first && tables->alike_end < end && is_alike(weights, tables->alike_end, middle))
        tables->alike_end++;
    while (tables->alike_end > middle && tables->alike_first > first &&
           is_alike(weights, tables->alike_first - 1, middle))
        tables->alike_first--;
}

static xfas_level_record pack_level(packer *to, const xfas_level *level, const xfas_field *field, bool is_coarsest)
{
    xfas_level_record record = {.level = {.layout = field->layout,
                                          .local_layout = xfas_field_local_layout(field),
                                          .stencil = pack(to, level->stencil, 0, true),
                                          .unknowns = level->unknowns,
                                          .restricted = level->restricted,
                                          .all_unknowns = level->all_unknowns,
                                          .regular = level->regular}};
    for (int kind = 0; kind < XFAS_TRANSFER_KINDS && !is_coarsest; kind++) {
        bool interpolates = kind >= XFAS_INTERPOLATE_CORRECTION;
        record.transfers[kind] = pack(to, level->transfers[kind], XFAS_REACH, interpolates);
        if (interpolates)
            find_alike_pairs(level, level->transfers[kind], &record.transfers[kind]);
    }
    return record;
}

static xfas_status pack_and_write(xfas_device_tables *tables, const xfas_field *fields, void *reals)
{
    const xfas_hierarchy *hierarchy = tables->hierarchy;
    const xfas_grid *grid = &hierarchy->levels->grid;
    XFAS_CHECK_ALLOCATED(reals && tables->on_host, &grid->device->error);
    packer to = {.precision = grid->precision,
                 .dimensions = grid->dimensions,
                 .margin = margin_of(grid),
                 .reals = reals,
                 .used = margin_of(grid)};
    for (int l = 0; l < hierarchy->count; l++)
        tables->on_host[l] = pack_level(&to, &hierarchy->levels[l], &fields[l], l + 1 == hierarchy->count);
    XFAS_TRY(xfas_buffer_write(grid->device, &tables->weights, 0, tables->weights.bytes, reals));
    return xfas_buffer_write(grid->device, &tables->records, 0, tables->records.bytes, tables->on_host);
}

xfas_status xfas_tables_upload(xfas_device_tables *tables, const xfas_field *fields)
{
    tables->on_host = calloc(tables->records.bytes / sizeof *tables->on_host + 1, sizeof *tables->on_host);
    void *reals = calloc(tables->weights.bytes, 1);
    xfas_status status = pack_and_write(tables, fields, reals);
    free(reals);
    return status;
}

void xfas_tables_release(xfas_device_tables *tables)
{
    if (!tables->hierarchy)
        return;
    xfas_buffer_release(device_of(tables), &tables->weights);
    xfas_buffer_release(device_of(tables), &tables->records);
    free(tables->on_host);
    *tables = (xfas_device_tables){0};
}

static xfas_status launch(const xfas_device_tables *tables, const char *name, xfas_work work, xfas_args args)
{
    const xfas_grid *grid = &tables->hierarchy->levels->grid;
    xfas_recipe recipe = {.file = "multigrid/transfer.cl",
                          .dimensions = grid->dimensions,
                          .precision = grid->precision == XFAS_SINGLE ? XFAS_ALWAYS_SINGLE : XFAS_AS_DEVICE};
    xfas_program *program;
    XFAS_TRY(xfas_program_get(device_of(tables), recipe, &program));
    return xfas_launch(program, name, work, args);
}

xfas_status xfas_tables_restrict(const xfas_device_tables *tables, int level, int link_axis, const xfas_field *fine,
                                 xfas_field *coarse)
{
    xfas_box box = tables->hierarchy->levels[level + 1].restricted;
    xfas_tables taps = tables->on_host[level].transfers[XFAS_RESTRICT_VALUE];
    if (link_axis >= 0) {
        const xfas_tables *links = &tables->on_host[level].transfers[XFAS_RESTRICT_LINK];
        taps.start[link_axis] = links->start[link_axis];
        taps.first_tap[link_axis] = links->first_tap[link_axis];
        taps.last_tap[link_axis] = links->last_tap[link_axis];
        box = xfas_links_of(box, link_axis);
    }
    XFAS_TRY(xfas_field_exchange(fine, XFAS_GHOSTS));
    XFAS_TRY(launch(tables, "restrict_field", xfas_entry_work(box),
                    XFAS_ARGS(XFAS_FIELD(*coarse), XFAS_STRUCT(coarse->layout), XFAS_STRUCT(box), XFAS_FIELD(*fine),
                              XFAS_STRUCT(fine->layout), XFAS_MEMORY(tables->weights.memory), XFAS_STRUCT(taps))));
    return xfas_field_gather(coarse);
}

xfas_status xfas_tables_link(const xfas_device_tables *tables, const xfas_field *cells, int axis, xfas_field *links)
{
    const xfas_hierarchy *hierarchy = tables->hierarchy;
    xfas_box box = xfas_links_of(hierarchy->levels->unknowns, axis);
    xfas_field wrapped = *cells;
    wrapped.layout.periodic = hierarchy->periodic;
    XFAS_TRY(xfas_field_wrap(&wrapped, 1));
    return launch(tables, "link_coefficients", xfas_entry_work(box),
                  XFAS_ARGS(XFAS_MEMORY(links->buffer.memory), XFAS_STRUCT(links->layout), XFAS_STRUCT(box),
                            XFAS_MEMORY(cells->buffer.memory), XFAS_INT(1 << axis),
                            XFAS_INT(hierarchy->centring == XFAS_CELLS ? 0 : 1 << hierarchy->centring)));
}
