/* The fields of grain growth: their memory, and their names. */
#include "models/grains/grains.h"

#include "base/sizes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    STACK_MEMBERS = 32,            /* so many make the fields that all stacks add to a small part of the traffic */
    LARGEST_STACK_CELLS = 1 << 25, /* which keeps a buffer within any device's limit */
    PAPER_STACK_CELLS = 1 << 22    /* enough to fill a GPU */
};

static xfas_field describe_field(const xfas_grains *grains)
{
    return xfas_field_describe(&xfas_opencl_field_ops, &grains->boundary.grid, XFAS_CELLS,
                               xfas_boundary_periodic_axes(&grains->boundary));
}

static xfas_status allocate_stack(const xfas_grains *grains, xfas_field *stack)
{
    if (stack->ops)
        return XFAS_OK;
    *stack = xfas_field_stack(describe_field(grains), grains->dense.members);
    stack->entries =
        xfas_round_up(stack->entries, stack->layout.row); /* so that a kernel can walk all of it by rows */
    return xfas_field_allocate(stack);
}

/* The paper's workspace is under three fields a member, and so a small part of the whole where orientations are
 * many. All ranks must agree, so nothing here depends on the device. */
static int members_for(const xfas_grains *grains)
{
    int64_t cells = xfas_box_count(xfas_grid_box(&grains->boundary.grid, XFAS_CELLS));
    int most = grains->scheme == XFAS_GRAINS_PAPER
                   ? xfas_min((int)(PAPER_STACK_CELLS / cells), xfas_max(16, grains->count / 32))
                   : xfas_min((int)(LARGEST_STACK_CELLS / cells), STACK_MEMBERS);
    int best = (int)xfas_ceil_div(grains->count, xfas_ceil_div(grains->count, xfas_max(1, most)));
    for (int members = best - 1; 2 * members > most; members--) /* fewer may leave less of the last stack unused */
        best = xfas_round_up(grains->count, members) < xfas_round_up(grains->count, best) ? members : best;
    return best;
}

static bool starts_dense(const xfas_grains *grains)
{
    return grains->storage != XFAS_GRAINS_SPARSE && grains->count <= XFAS_GRAINS_MOST_DENSE;
}

/* A slot takes the memory of two dense orientations. */
static bool may_turn_sparse(const xfas_grains *grains)
{
    return grains->storage == XFAS_GRAINS_AUTO && grains->scheme != XFAS_GRAINS_PAPER &&
           grains->count > 2 * grains->slot_count;
}

static xfas_status allocate_slots(xfas_grains *grains)
{
    xfas_field *const stacks[] = {&grains->sparse.numbers, &grains->sparse.values};
    for (int n = 0; n < XFAS_LENGTH(stacks); n++)
        if (!stacks[n]->ops) {
            *stacks[n] = xfas_field_interleave(describe_field(grains), grains->slot_count);
            XFAS_TRY(xfas_field_allocate(stacks[n]));
        }
    return XFAS_OK;
}

/* Slots that are to take over later must fit beside the dense stacks, on every rank. */
static xfas_status allocate_slots_if_they_fit(xfas_grains *grains)
{
    xfas_device *device = grains->boundary.grid.device;
    double held = device->tally ? device->tally->total + device->tally->staging
                                : (double)xfas_device_count(device, XFAS_COUNT_BYTES);
    double bytes = (double)describe_field(grains).entries * grains->slot_count * (double)xfas_real_size(device);
    double lacks_room =
        held + 2 * bytes > (double)device->info.memory || bytes > (double)device->info.largest_buffer;
    XFAS_TRY(device->tally ? XFAS_OK : xfas_ranks_greatest(device, &lacks_room, 1));
    return lacks_room == 0 ? allocate_slots(grains) : XFAS_OK;
}

static xfas_status allocate_dense(xfas_grains *grains)
{
    grains->dense.members = members_for(grains);
    grains->dense.stack_count = (int)xfas_ceil_div(grains->count, grains->dense.members);
    if (!grains->dense.stacks)
        grains->dense.stacks = calloc((size_t)grains->dense.stack_count, sizeof *grains->dense.stacks);
    XFAS_CHECK_ALLOCATED(grains->dense.stacks, &grains->boundary.grid.device->error);
    for (int n = 0; n < grains->dense.stack_count; n++)
        XFAS_TRY(allocate_stack(grains, &grains->dense.stacks[n]));
    XFAS_TRY(xfas_model_cell_field(&grains->boundary, &grains->dense.next_squares));
    if (grains->scheme != XFAS_GRAINS_PAPER)
        return may_turn_sparse(grains) ? allocate_slots_if_they_fit(grains) : XFAS_OK;
    XFAS_TRY(allocate_stack(grains, &grains->paper.change));
    return allocate_stack(grains, &grains->paper.source);
}

static xfas_status allocate_fields(xfas_grains *grains)
{
    xfas_field *const plain[] = {&grains->squares, &grains->strongest, &grains->orientation, &grains->grain};
    for (int n = 0; n < XFAS_LENGTH(plain); n++)
        XFAS_TRY(xfas_model_cell_field(&grains->boundary, plain[n]));
    return starts_dense(grains) ? allocate_dense(grains) : allocate_slots(grains);
}

xfas_status xfas_grains_count_bytes(const void *subject, const xfas_grid *grid)
{
    const xfas_grains *grains = subject;
    xfas_grains *copy = malloc(sizeof *copy);
    XFAS_CHECK_ALLOCATED(copy, &grid->device->error);
    bool has_turned = grains->model.is_allocated && !xfas_grains_is_dense(grains);
    *copy = (xfas_grains){.boundary = grains->boundary,
                          .scheme = grains->scheme,
                          .storage = has_turned ? XFAS_GRAINS_SPARSE : grains->storage,
                          .count = grains->count,
                          .slot_count = grains->slot_count};
    copy->boundary.grid = *grid;
    xfas_status status = allocate_fields(copy);
    if (status == XFAS_OK && grains->scheme == XFAS_GRAINS_PAPER) {
        xfas_scalar_spec spec = xfas_paper_grains_operator(copy, &grains->solver);
        status = xfas_scalar_create(&spec, &copy->paper.diffusion);
    }
    xfas_scalar_destroy(copy->paper.diffusion);
    free(copy->dense.stacks);
    free(copy);
    return status;
}

/* Makes a handle show one member of a stack. It keeps its count of writes. */
static void point_at(xfas_field *handle, const xfas_field *stack, int member)
{
    uint64_t revision = handle->revision;
    *handle = *stack;
    handle->layout.origin += member * stack->layout.member;
    handle->members = 1;
    handle->borrows_buffer = true;
    handle->revision = revision;
}

static void point_orientation(xfas_grains *grains, int index)
{
    xfas_field *handle = &grains->orientations[index].field;
    if (xfas_grains_is_dense(grains)) {
        point_at(handle, &grains->dense.stacks[index / grains->dense.members], index % grains->dense.members);
        return;
    }
    point_at(handle, &grains->strongest, 0);
    handle->window = &xfas_sparse_grains_window;
}

/* Makes the handles that have been asked for so far show the present storage. */
static void point_orientations(xfas_grains *grains)
{
    for (int n = 0; n < grains->count; n++)
        if (grains->orientations[n].owner)
            point_orientation(grains, n);
}

xfas_status xfas_grains_allocate(xfas_model *model)
{
    xfas_grains *grains = (xfas_grains *)model;
    XFAS_TRY(xfas_model_check(model));
    XFAS_TRY(allocate_fields(grains));
    point_orientations(grains);
    for (int n = 0; n < 2 * grains->slot_count && grains->sparse.values.ops; n++)
        point_at(&grains->sparse.members[n].field, n % 2 ? &grains->sparse.numbers : &grains->sparse.values, n / 2);
    return XFAS_OK;
}

static xfas_grain_field *orientation_at(xfas_grains *grains, int index)
{
    xfas_grain_field *handle = &grains->orientations[index];
    if (handle->owner)
        return handle;
    handle->owner = grains;
    snprintf(handle->name, sizeof handle->name, "eta_%d", index + 1);
    if (grains->model.is_allocated)
        point_orientation(grains, index);
    return handle;
}

static xfas_named_field slot_at(xfas_grains *grains, int index)
{
    xfas_grain_field *handle = &grains->sparse.members[index];
    if (!*handle->name)
        snprintf(handle->name, sizeof handle->name, index % 2 ? "slot_orientation_%d" : "slot_eta_%d",
                 index / 2 + 1);
    return (xfas_named_field){handle->name, &handle->field,
                              index < 2 * grains->slots ? XFAS_IS_STATE : XFAS_IS_UNLISTED};
}

static bool has_slots(const xfas_grains *grains)
{
    return grains->model.is_allocated ? grains->sparse.values.ops != NULL
                                      : !starts_dense(grains) || may_turn_sparse(grains);
}

/* Orientations that are not state are left out, so that no step takes a time that grows with their number. */
xfas_named_field xfas_grains_field_at(xfas_model *model, int index)
{
    xfas_grains *grains = (xfas_grains *)model;
    const xfas_named_field derived[] = {{"boundaries", &grains->squares, XFAS_IS_SOLUTION},
                                        {"orientation", &grains->orientation, XFAS_IS_SOLUTION},
                                        {"grain", &grains->grain, XFAS_IS_SOLUTION}};
    if (index < XFAS_LENGTH(derived))
        return derived[index];
    index -= XFAS_LENGTH(derived);
    int slot_fields = has_slots(grains) ? 2 * grains->slot_count : 0;
    if (index < slot_fields)
        return slot_at(grains, index);
    index -= slot_fields;
    if (grains->slots > 0 || grains->count > XFAS_GRAINS_MOST_DENSE || index >= grains->count)
        return (xfas_named_field){0};
    xfas_grain_field *handle = orientation_at(grains, index);
    return (xfas_named_field){handle->name, &handle->field, XFAS_IS_STATE};
}

xfas_field *xfas_grains_find_field(xfas_model *model, const char *name)
{
    xfas_grains *grains = (xfas_grains *)model;
    long number = strncmp(name, "eta_", 4) == 0 ? strtol(name + 4, NULL, 10) : 0;
    if (number < 1 || number > grains->count)
        return NULL;
    xfas_grain_field *handle = orientation_at(grains, (int)number - 1);
    return strcmp(name, handle->name) == 0 ? &handle->field : NULL;
}

static void release_dense(xfas_grains *grains)
{
    for (int n = 0; grains->dense.stacks && n < grains->dense.stack_count; n++)
        xfas_field_release(&grains->dense.stacks[n]);
    free(grains->dense.stacks);
    grains->dense.stacks = NULL;
    xfas_field_release(&grains->dense.next_squares);
}

void xfas_grains_give_up_dense(xfas_grains *grains)
{
    release_dense(grains);
    point_orientations(grains);
}

void xfas_grains_release_storage(xfas_grains *grains)
{
    xfas_field *const own[] = {&grains->squares,        &grains->strongest,    &grains->orientation,
                               &grains->grain,          &grains->paper.change, &grains->paper.source,
                               &grains->sparse.numbers, &grains->sparse.values};
    xfas_scalar_destroy(grains->paper.diffusion);
    for (int n = 0; n < XFAS_LENGTH(own); n++)
        xfas_field_release(own[n]);
    release_dense(grains);
    free(grains->orientations);
}
