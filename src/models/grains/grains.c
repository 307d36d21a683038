/* Describing grain growth, and listing its grains. */
#include "models/grains/grains.h"

#include <stdlib.h>

static xfas_status check(xfas_model *model)
{
    const xfas_grains *grains = (const xfas_grains *)model;
    xfas_error *error = &model->grid.device->error;
    bool is_paper = grains->scheme == XFAS_GRAINS_PAPER;
    XFAS_CHECK_INPUT(!is_paper || grains->storage != XFAS_GRAINS_SPARSE, error,
                     "the paper's scheme does not go with sparse storage, since it solves for whole fields");
    XFAS_CHECK_INPUT(grains->count <= XFAS_GRAINS_MOST_DENSE || (!is_paper && grains->storage != XFAS_GRAINS_DENSE),
                     error, "%s holds at most %d orientations, not %d",
                     is_paper ? "the paper's scheme" : "dense storage", XFAS_GRAINS_MOST_DENSE, grains->count);
    return xfas_model_check_plain_cycles(model);
}

static void release(xfas_model *model)
{
    xfas_grains *grains = (xfas_grains *)model;
    xfas_grains_release_storage(grains);
    xfas_regions_release(&grains->regions);
    xfas_region_table_release(&grains->table);
    xfas_solver_release(&grains->solver);
}

static const xfas_named_number numbers[] = {XFAS_NUMBER(xfas_grains, energy, true),
                                            XFAS_NUMBER(xfas_grains, grains, true),
                                            XFAS_NUMBER(xfas_grains, mean_radius, true),
                                            XFAS_NUMBER(xfas_grains, slots, false),
                                            XFAS_NUMBER(xfas_grains, sparse_from, false),
                                            XFAS_NUMBER(xfas_grains, dropped, false),
                                            XFAS_NUMBER(xfas_grains, crowding, false),
                                            XFAS_NUMBER(xfas_grains, least_squares, false),
                                            XFAS_NUMBER(xfas_grains, first_colour, false),
                                            XFAS_NUMBER(xfas_grains, smooth_time, false),
                                            {0}};

static const xfas_model_ops grains_ops = {.name = "grain-growth",
                                          .numbers = numbers,
                                          .field_at = xfas_grains_field_at,
                                          .find_field = xfas_grains_find_field,
                                          .check = check,
                                          .count_bytes = xfas_grains_count_bytes,
                                          .allocate = xfas_grains_allocate,
                                          .begin = xfas_grains_begin,
                                          .own_time = xfas_grains_own_time,
                                          .step_limits = xfas_grains_step_limits,
                                          .step = xfas_grains_step,
                                          .after_step = xfas_grains_after_step,
                                          .release = release};

xfas_status xfas_grains_create(const xfas_grid *grid, int orientations, xfas_model **created)
{
    *created = NULL;
    XFAS_CHECK_INPUT(orientations >= 1 && orientations <= XFAS_GRAINS_MOST_ORIENTATIONS, &grid->device->error,
                     "the number of orientations must be between 1 and %d, not %d", XFAS_GRAINS_MOST_ORIENTATIONS,
                     orientations);
    XFAS_TRY(xfas_model_create_on_opencl(&grains_ops, sizeof(xfas_grains), grid, created));
    xfas_grains *grains = (xfas_grains *)*created;
    grains->solver = xfas_solver_defaults(grid->device);
    grains->solver.tolerance = 1e-3;
    grains->model.solver = &grains->solver;
    grains->boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    grains->mobility = grains->alpha = grains->beta = grains->gamma = 1;
    grains->kappa = 2;
    grains->model.control.accuracy = 2e-2;
    grains->count = orientations;
    grains->storage = orientations <= XFAS_GRAINS_MOST_DENSE ? XFAS_GRAINS_DENSE : XFAS_GRAINS_SPARSE;
    grains->slot_count = 8;
    grains->sparse.written = xfas_no_pending();
    grains->orientations = calloc((size_t)orientations, sizeof *grains->orientations);
    if (!grains->orientations) {
        xfas_model_destroy(*created);
        *created = NULL;
    }
    XFAS_CHECK_ALLOCATED(*created, &grid->device->error);
    return xfas_boundary_set_neumann(&grains->boundary, XFAS_ALL_SIDES, 0);
}

xfas_status xfas_grains_set_energy(xfas_model *model, double alpha, double beta, double gamma, double kappa)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_TRY(xfas_model_check_positive(model, "alpha", alpha));
    XFAS_TRY(xfas_model_check_positive(model, "beta", beta));
    XFAS_TRY(xfas_model_check_positive(model, "gamma", gamma));
    XFAS_TRY(xfas_model_check_positive(model, "kappa", kappa));
    XFAS_CHECK_INPUT(2 * gamma > beta, &model->grid.device->error,
                     "gamma = %g must exceed beta / 2 = %g, or orientations would mix instead of forming grains",
                     gamma, beta / 2);
    xfas_grains *grains = (xfas_grains *)model;
    grains->alpha = alpha;
    grains->beta = beta;
    grains->gamma = gamma;
    grains->kappa = kappa;
    return XFAS_OK;
}

xfas_status xfas_grains_set_mobility(xfas_model *model, double mobility)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_TRY(xfas_model_check_positive(model, "the mobility", mobility));
    ((xfas_grains *)model)->mobility = mobility;
    return XFAS_OK;
}

xfas_status xfas_grains_set_periodic(xfas_model *model, int axis)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    return xfas_model_join_sides(model, &((xfas_grains *)model)->boundary, axis);
}

static xfas_status check_layout_setting(const xfas_model *model, const char *what, int value, int least, int most)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_CHECK_INPUT(value >= least && value <= most, &model->grid.device->error,
                     "%s must be between %d and %d, not %d", what, least, most, value);
    return xfas_model_check_unallocated(model, what);
}

xfas_status xfas_grains_set_scheme(xfas_model *model, xfas_grains_scheme scheme)
{
    XFAS_TRY(check_layout_setting(model, "the scheme", (int)scheme, XFAS_GRAINS_HOPSCOTCH, XFAS_GRAINS_PAPER));
    ((xfas_grains *)model)->scheme = scheme;
    return XFAS_OK;
}

xfas_status xfas_grains_set_storage(xfas_model *model, xfas_grains_storage storage)
{
    XFAS_TRY(check_layout_setting(model, "the storage", (int)storage, XFAS_GRAINS_AUTO, XFAS_GRAINS_SPARSE));
    ((xfas_grains *)model)->storage = storage;
    return XFAS_OK;
}

xfas_status xfas_grains_set_slots(xfas_model *model, int slots)
{
    XFAS_TRY(check_layout_setting(model, "the number of slots", slots, 2, XFAS_GRAINS_MOST_SLOTS));
    ((xfas_grains *)model)->slot_count = slots;
    return XFAS_OK;
}

xfas_status xfas_grains_take_labels(xfas_model *model)
{
    xfas_grains *grains = (xfas_grains *)model;
    double greatest;
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_TRY(xfas_model_allocate(model));
    XFAS_TRY(xfas_field_greatest_size(&grains->orientation, &greatest));
    XFAS_CHECK_INPUT(rint(greatest) <= grains->count, &model->grid.device->error,
                     "a cell has the label %g, but there are %d orientations", greatest, grains->count);
    xfas_model_touch(model);
    return xfas_grains_is_dense(grains) ? xfas_dense_grains_take_labels(grains)
                                        : xfas_sparse_grains_take_labels(grains);
}

xfas_status xfas_grains_set_count_interval(xfas_model *model, double time)
{
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_CHECK_INPUT(time >= 0, &model->grid.device->error,
                     "the interval between counts must not be negative, but is %g", time);
    ((xfas_grains *)model)->count_interval = time;
    return XFAS_OK;
}

static int label_of(double value)
{
    return (int)value;
}

xfas_status xfas_grains_recount(xfas_grains *grains)
{
    return xfas_regions_count(&grains->regions, &grains->orientation, label_of, &grains->grains,
                              &grains->mean_radius);
}

xfas_status xfas_grains_list(xfas_model *model, int *count)
{
    xfas_grains *grains = (xfas_grains *)model;
    *count = 0;
    XFAS_TRY(xfas_model_check_kind(model, &grains_ops));
    XFAS_TRY(xfas_model_catch_up(model));
    if (!grains->table_is_current)
        XFAS_TRY(xfas_region_table_make(&grains->table, &grains->orientation, label_of, &grains->grain));
    grains->table_is_current = true;
    *count = grains->table.count;
    return XFAS_OK;
}

double xfas_grains_property(const xfas_model *model, int grain, xfas_grain_property which)
{
    const xfas_grains *grains = (const xfas_grains *)model;
    if (model->ops != &grains_ops || grain < 1 || grain > grains->table.count)
        return (double)NAN;
    const xfas_region *region = &grains->table.regions[grain - 1];
    switch (which) {
    case XFAS_GRAIN_ORIENTATION:
        return region->label;
    case XFAS_GRAIN_SIZE:
        return region->size;
    case XFAS_GRAIN_RADIUS:
        return xfas_radius_of(&model->grid, region->size);
    case XFAS_GRAIN_NEIGHBOURS:
        return region->neighbours;
    case XFAS_GRAIN_X:
    case XFAS_GRAIN_Y:
    case XFAS_GRAIN_Z:
        return region->centre[which - XFAS_GRAIN_X];
    default:
        return (double)NAN;
    }
}
