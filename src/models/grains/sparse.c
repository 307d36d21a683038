/* The launches of cl/models/grains/sparse.cl. */
#include "models/grains/grains.h"

/* An orientation leaves a cell below this share of the strongest there. The energy changes by about its square. */
#define FAINT 1e-4

#define SLOT_ARGUMENTS(grains, box)                                                                                \
    XFAS_STRUCT((grains)->sparse.values.layout), XFAS_STRUCT(box), XFAS_INT((grains)->slot_count),                 \
        XFAS_FIELD((grains)->sparse.numbers), XFAS_FIELD((grains)->sparse.values)

static xfas_status get_program(xfas_grains *grains)
{
    const xfas_grid *grid = &grains->model.grid;
    return xfas_program_get(
        grid->device,
        (xfas_recipe){.file = "models/grains/sparse.cl", .dimensions = grid->dimensions, .is_wide = true},
        &grains->sparse.program);
}

xfas_status xfas_sparse_grains_wrap(xfas_grains *grains)
{
    XFAS_TRY(get_program(grains));
    XFAS_TRY(xfas_field_wrap(&grains->sparse.numbers, 1));
    return xfas_field_wrap(&grains->sparse.values, 1);
}

xfas_status xfas_sparse_grains_hop(xfas_grains *grains, xfas_hop hop)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    XFAS_TRY(xfas_pending_add(&grains->pending, grains->sparse.program, "slots_hop", box,
                              XFAS_ARGS(XFAS_PENDING_RESULTS(grains->model.grid.device, &grains->pending),
                                        XFAS_INT(hop.colour), XFAS_REAL(hop.step), XFAS_REAL(hop.ahead),
                                        XFAS_REAL(FAINT), XFAS_REAL(xfas_grains_negligible(grains)),
                                        SLOT_ARGUMENTS(grains, box), XFAS_GRAIN_LAW(grains))));
    return xfas_sparse_grains_wrap(grains);
}

xfas_status xfas_sparse_grains_survey(xfas_grains *grains)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    return xfas_pending_add(&grains->pending, grains->sparse.program, "slots_survey", box,
                            XFAS_ARGS(XFAS_PENDING_RESULTS(grains->model.grid.device, &grains->pending),
                                      XFAS_FIELD(grains->squares), XFAS_FIELD(grains->orientation),
                                      XFAS_STRUCT(grains->orientation.layout), XFAS_REAL(grains->least_squares),
                                      SLOT_ARGUMENTS(grains, box), XFAS_GRAIN_LAW(grains)));
}

static xfas_status empty_slots(xfas_grains *grains)
{
    XFAS_TRY(get_program(grains));
    XFAS_TRY(xfas_buffer_clear(grains->model.grid.device, &grains->sparse.numbers.buffer));
    return xfas_buffer_clear(grains->model.grid.device, &grains->sparse.values.buffer);
}

xfas_status xfas_sparse_grains_take_labels(xfas_grains *grains)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    XFAS_TRY(empty_slots(grains));
    return xfas_launch(grains->sparse.program, "slots_label", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(grains->orientation), XFAS_STRUCT(grains->orientation.layout),
                                 XFAS_REAL(xfas_grains_amplitude(grains)), SLOT_ARGUMENTS(grains, box)));
}

static xfas_status take(xfas_grains *grains, xfas_pending *pending, const xfas_field *from, int first,
                        bool may_hold, xfas_box box)
{
    return xfas_pending_add(pending, grains->sparse.program, "slots_take", box,
                            XFAS_ARGS(XFAS_PENDING_RESULTS(grains->model.grid.device, pending), XFAS_FIELD(*from),
                                      XFAS_STRUCT(from->layout), XFAS_INT(from->members), XFAS_INT(first),
                                      XFAS_INT(may_hold), SLOT_ARGUMENTS(grains, box)));
}

xfas_status xfas_sparse_grains_pack(xfas_grains *grains, xfas_totals *left_out)
{
    xfas_pending pending = xfas_no_pending();
    XFAS_TRY(empty_slots(grains));
    for (int n = 0; n < grains->dense.stack_count; n++)
        XFAS_TRY(take(grains, &pending, &grains->dense.stacks[n], 1 + n * grains->dense.members, false,
                      xfas_field_interior(&grains->squares)));
    return xfas_pending_finish(&pending, grains->model.grid.device, left_out);
}

static int number_of(const xfas_grain_field *handle)
{
    return 1 + (int)(handle - handle->owner->orientations);
}

static xfas_status open_window(const xfas_field *field, xfas_box box)
{
    const xfas_grain_field *handle = (const xfas_grain_field *)field;
    xfas_grains *grains = handle->owner;
    XFAS_TRY(get_program(grains));
    return xfas_launch(grains->sparse.program, "slots_give", xfas_half_row_work(box),
                       XFAS_ARGS(XFAS_FIELD(*field), XFAS_STRUCT(field->layout), XFAS_INT(number_of(handle)),
                                 SLOT_ARGUMENTS(grains, box)));
}

static xfas_status save_window(const xfas_field *field, xfas_box box)
{
    const xfas_grain_field *handle = (const xfas_grain_field *)field;
    xfas_grains *grains = handle->owner;
    xfas_model_touch(&grains->model);
    XFAS_TRY(get_program(grains));
    XFAS_TRY(take(grains, &grains->sparse.written, field, number_of(handle), true, box));
    return xfas_pending_collect(&grains->sparse.written, field->grid.device);
}

const xfas_window_ops xfas_sparse_grains_window = {open_window, save_window};
