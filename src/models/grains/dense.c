/* The launches of cl/models/grains/dense.cl for the hopscotch scheme. Each takes the stacks in turn. */
#include "models/grains/grains.h"

static xfas_status get_program(xfas_grains *grains)
{
    const xfas_grid *grid = &grains->model.grid;
    return xfas_program_get(grid->device,
                            (xfas_recipe){.file = "models/grains/dense.cl", .dimensions = grid->dimensions},
                            &grains->dense.program);
}

xfas_status xfas_dense_grains_wrap(xfas_grains *grains)
{
    XFAS_TRY(get_program(grains));
    for (int n = 0; n < grains->dense.stack_count; n++)
        XFAS_TRY(xfas_field_wrap(&grains->dense.stacks[n], 1));
    return XFAS_OK;
}

xfas_status xfas_dense_grains_hop(xfas_grains *grains, xfas_hop hop)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    const xfas_field *predicted = hop.ahead > 0 ? &grains->dense.next_squares : &grains->squares;
    for (int n = 0; n < grains->dense.stack_count && hop.ahead > 0; n++)
        XFAS_TRY(
            xfas_launch(grains->dense.program, "grains_predict", xfas_half_row_work(box),
                        XFAS_ARGS(XFAS_FIELD(*predicted), XFAS_FIELD(grains->squares), XFAS_INT(hop.colour),
                                  XFAS_REAL(hop.step), XFAS_GRAIN_STACK(grains, n, box), XFAS_GRAIN_LAW(grains))));
    for (int n = 0; n < grains->dense.stack_count; n++)
        XFAS_TRY(xfas_pending_add(&grains->pending, grains->dense.program, "grains_hop", box,
                                  XFAS_ARGS(XFAS_PENDING_RESULTS(grains->model.grid.device, &grains->pending),
                                            XFAS_FIELD(*predicted), XFAS_FIELD(grains->squares),
                                            XFAS_INT(hop.colour), XFAS_REAL(hop.step), XFAS_REAL(hop.ahead),
                                            XFAS_REAL(xfas_grains_negligible(grains)),
                                            XFAS_GRAIN_STACK(grains, n, box), XFAS_GRAIN_LAW(grains))));
    return xfas_dense_grains_wrap(grains);
}

/* S is replaced only after the last stack, since the paper's scheme surveys each as soon as it has moved. */
xfas_status xfas_dense_grains_survey_stack(xfas_grains *grains, int n)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    bool is_last = n + 1 == grains->dense.stack_count;
    XFAS_TRY(xfas_pending_add(&grains->pending, grains->dense.program, "grains_survey", box,
                              XFAS_ARGS(XFAS_PENDING_RESULTS(grains->model.grid.device, &grains->pending),
                                        XFAS_FIELD(grains->dense.next_squares), XFAS_FIELD(grains->strongest),
                                        XFAS_FIELD(grains->orientation), XFAS_INT(is_last),
                                        XFAS_REAL(grains->least_squares), XFAS_GRAIN_STACK(grains, n, box),
                                        XFAS_GRAIN_LAW(grains))));
    if (is_last) {
        xfas_buffer spare = grains->squares.buffer;
        grains->squares.buffer = grains->dense.next_squares.buffer;
        grains->dense.next_squares.buffer = spare;
    }
    return XFAS_OK;
}

xfas_status xfas_dense_grains_survey(xfas_grains *grains)
{
    for (int n = 0; n < grains->dense.stack_count; n++)
        XFAS_TRY(xfas_dense_grains_survey_stack(grains, n));
    return XFAS_OK;
}

xfas_status xfas_dense_grains_take_labels(xfas_grains *grains)
{
    xfas_box box = xfas_field_interior(&grains->squares);
    XFAS_TRY(get_program(grains));
    for (int n = 0; n < grains->dense.stack_count; n++)
        XFAS_TRY(xfas_launch(grains->dense.program, "grains_label", xfas_half_row_work(box),
                             XFAS_ARGS(XFAS_FIELD(grains->orientation), XFAS_REAL(xfas_grains_amplitude(grains)),
                                       XFAS_GRAIN_STACK(grains, n, box))));
    return XFAS_OK;
}
