/* Tiers that are lists on an OpenCL device. */
#include "base/sizes.h"
#include "multigrid/pieces/tier.h"

#include <stdlib.h>
#include <string.h>

enum {
    STARTS,
    NEIGHBOURS,
    LINKS,
    GROUND,
    MASS,
    BLOCK_STARTS,
    PARENTS,
    CHILD_EDGES, /* of the coarser level's unknowns */
    CHILDREN,
    SENT,
    MESSAGE,
    ARRAYS
};

typedef struct {
    xfas_tier tier;
    xfas_program *program;
    int count, coarse_count, of_first_colour;
    int colours, colour_starts[XFAS_MAX_COLOURS + 1]; /* in blocks */
    xfas_buffer arrays[ARRAYS];
    xfas_cuts cuts; /* without their list, which is on the device */
    char *message;  /* what is sent, and then the ghosts */
} list_tier;

#define ARRAY(self, which) XFAS_MEMORY((self)->arrays[which].memory)
#define VECTOR(tier, which) XFAS_MEMORY((tier)->vectors[which].memory)
#define LIST_ARGS(self)                                                                                            \
    ARRAY(self, STARTS), ARRAY(self, NEIGHBOURS), ARRAY(self, LINKS), ARRAY(self, GROUND), ARRAY(self, MASS),      \
        XFAS_INT((self)->count), XFAS_REAL((self)->tier.settings->a)

static xfas_work work_for(int count)
{
    return (xfas_work){.extent = {XFAS_LIST_ROW, (int)xfas_ceil_div(count, XFAS_LIST_ROW), 1}};
}

static xfas_status launch(const list_tier *self, const char *name, int count, xfas_args args)
{
    return count > 0 ? xfas_launch(self->program, name, work_for(count), args) : XFAS_OK;
}

static xfas_status refresh_ghosts(list_tier *self, xfas_vector z)
{
    xfas_device *device = self->tier.settings->device;
    int sent = self->cuts.sent_starts[XFAS_CUTS], ghosts = self->cuts.ghost_starts[XFAS_CUTS];
    size_t size = xfas_size_of(self->tier.settings->precision);
    char *received = self->message + size * (size_t)sent;
    XFAS_TRY(launch(self, "lists_fetch", sent,
                    XFAS_ARGS(ARRAY(self, MESSAGE), XFAS_INT(sent), VECTOR(&self->tier, z), ARRAY(self, SENT),
                              XFAS_INT(false))));
    if (sent > 0)
        XFAS_TRY(xfas_buffer_read(device, &self->arrays[MESSAGE], 0, size * (size_t)sent, self->message));
    XFAS_TRY(xfas_cuts_trade(device, &self->cuts, size, self->message, received));
    return ghosts == 0 ? XFAS_OK
                       : xfas_buffer_write(device, &self->tier.vectors[z], size * (size_t)self->count,
                                           size * (size_t)ghosts, received);
}

static xfas_status combine_first(xfas_tier *tier, int count, xfas_vector y, double y_factor, double x_factor)
{
    return launch((list_tier *)tier, "lists_combine", count,
                  XFAS_ARGS(VECTOR(tier, y), XFAS_INT(count), XFAS_REAL(y_factor), VECTOR(tier, XFAS_CORRECTION),
                            XFAS_REAL(x_factor)));
}

static xfas_status combine(xfas_tier *tier, xfas_vector y, double y_factor, double x_factor)
{
    return combine_first(tier, ((list_tier *)tier)->count, y, y_factor, x_factor);
}

static xfas_status clear(xfas_tier *tier, xfas_vector z)
{
    const list_tier *self = (list_tier *)tier;
    return combine_first(tier, self->count + self->cuts.ghost_starts[XFAS_CUTS], z, 0, 0);
}

static xfas_status sweep_from(xfas_tier *tier, xfas_vector z, bool backwards, int first_turn)
{
    list_tier *self = (list_tier *)tier;
    for (int turn = first_turn; turn < self->colours; turn++) {
        const int *blocks = self->colour_starts + (backwards ? self->colours - 1 - turn : turn);
        XFAS_TRY(launch(self, "lists_relax", blocks[1] - blocks[0],
                        XFAS_ARGS(VECTOR(tier, z), VECTOR(tier, XFAS_RESIDUAL), ARRAY(self, BLOCK_STARTS),
                                  XFAS_INT(blocks[0]), XFAS_INT(blocks[1]), XFAS_INT(backwards), LIST_ARGS(self))));
        XFAS_TRY(refresh_ghosts(self, z));
    }
    return XFAS_OK;
}

static xfas_status sweep(xfas_tier *tier, xfas_vector z, bool backwards)
{
    return sweep_from(tier, z, backwards, 0);
}

static xfas_status sweep_from_zero(xfas_tier *tier, xfas_vector z)
{
    list_tier *self = (list_tier *)tier;
    int all = self->count + self->cuts.ghost_starts[XFAS_CUTS];
    XFAS_TRY(launch(self, "lists_begin", all,
                    XFAS_ARGS(VECTOR(tier, z), VECTOR(tier, XFAS_RESIDUAL), XFAS_INT(self->of_first_colour),
                              XFAS_INT(all), LIST_ARGS(self))));
    XFAS_TRY(refresh_ghosts(self, z));
    return sweep_from(tier, z, false, 1);
}

static xfas_status restrict_residual(xfas_tier *tier, xfas_vector z, bool after_sweep)
{
    const list_tier *self = (list_tier *)tier;
    return launch(self, "lists_restrict", self->coarse_count,
                  XFAS_ARGS(VECTOR(tier->coarser, XFAS_RESIDUAL), XFAS_INT(self->coarse_count),
                            ARRAY(self, CHILD_EDGES), ARRAY(self, CHILDREN), VECTOR(tier, z),
                            VECTOR(tier, XFAS_RESIDUAL), XFAS_INT(after_sweep), LIST_ARGS(self)));
}

static xfas_status correct(xfas_tier *tier, xfas_vector z)
{
    list_tier *self = (list_tier *)tier;
    XFAS_TRY(launch(self, "lists_fetch", self->count,
                    XFAS_ARGS(VECTOR(tier, z), XFAS_INT(self->count), VECTOR(tier->coarser, XFAS_DIRECTION),
                              ARRAY(self, PARENTS), XFAS_INT(true))));
    return refresh_ghosts(self, z);
}

static xfas_status multiply(xfas_tier *tier, xfas_vector z, xfas_products *products)
{
    const list_tier *self = (list_tier *)tier;
    xfas_totals totals[2];
    XFAS_TRY(xfas_reduce_work(self->program, "lists_multiply", work_for(self->count),
                              XFAS_ARGS(XFAS_RESULTS(tier->settings->device), VECTOR(tier, z),
                                        VECTOR(tier, xfas_other_vector(z)), VECTOR(tier, XFAS_RESIDUAL),
                                        XFAS_INT(z == XFAS_DIRECTION), LIST_ARGS(self)),
                              XFAS_LENGTH(totals), totals));
    *products = xfas_products_from(totals);
    return XFAS_OK;
}

static xfas_status isolate(xfas_tier *tier, xfas_vector z)
{
    const list_tier *self = (list_tier *)tier;
    return launch(self, "lists_isolate", self->count,
                  XFAS_ARGS(VECTOR(tier, z), VECTOR(tier, XFAS_RESIDUAL), LIST_ARGS(self)));
}

static void release(xfas_tier *tier)
{
    list_tier *self = (list_tier *)tier;
    for (int n = 0; n < ARRAYS; n++)
        xfas_buffer_release(tier->settings->device, &self->arrays[n]);
    free(self->message);
}

static xfas_status upload_numbers(list_tier *self, int which, const int *numbers, int count)
{
    xfas_device *device = self->tier.settings->device;
    size_t bytes = (size_t)count * sizeof *numbers;
    XFAS_TRY(xfas_buffer_create(device, bytes + sizeof *numbers, &self->arrays[which]));
    return count > 0 ? xfas_buffer_write(device, &self->arrays[which], 0, bytes, numbers) : XFAS_OK;
}

static xfas_status upload_reals(list_tier *self, int which, const double *values, int count)
{
    xfas_device *device = self->tier.settings->device;
    xfas_precision precision = self->tier.settings->precision;
    size_t size = xfas_size_of(precision), room = device->scratch.bytes / size;
    XFAS_TRY(xfas_buffer_create(device, size * ((size_t)count + 1), &self->arrays[which]));
    for (size_t done = 0; done < (size_t)count; done += room) {
        size_t length = (size_t)count - done < room ? (size_t)count - done : room;
        for (size_t n = 0; n < length; n++)
            xfas_real_put(precision, device->host_scratch, n, values[done + n]);
        XFAS_TRY(xfas_buffer_write(device, &self->arrays[which], size * done, size * length, device->host_scratch));
    }
    return XFAS_OK;
}

static bool ends_block(const xfas_graph *graph, int n)
{
    return n + 1 == graph->count || memcmp(graph->places[n], graph->places[n + 1], sizeof *graph->places) != 0;
}

/* Whether a forward sweep changes no neighbour of an unknown after it. */
static bool is_swept_last(const xfas_graph *graph, int n)
{
    return xfas_graph_colour(graph, graph->places[n]) == graph->colours - 1 && ends_block(graph, n);
}

static xfas_status upload_children(list_tier *self, const xfas_graph *graph, const xfas_graph *coarse)
{
    int edge_count = 2 * coarse->count + 1;
    int *edges = calloc((size_t)edge_count + (size_t)graph->count, sizeof *edges), *children = edges + edge_count;
    XFAS_CHECK_ALLOCATED(edges, &graph->device->error);
    for (int piece = 0; piece < coarse->count; piece++) {
        int front = coarse->child_starts[piece], back = edges[2 * piece + 2] = coarse->child_starts[piece + 1];
        for (int child = front; child < coarse->child_starts[piece + 1]; child++)
            children[is_swept_last(graph, coarse->children[child]) ? --back : front++] = coarse->children[child];
        edges[2 * piece + 1] = front;
    }
    xfas_status status = upload_numbers(self, CHILD_EDGES, edges, edge_count);
    if (status == XFAS_OK)
        status = upload_numbers(self, CHILDREN, children, edges[edge_count - 1]);
    free(edges);
    return status;
}

static xfas_status upload_blocks(list_tier *self, const xfas_graph *graph)
{
    int *starts = malloc(((size_t)graph->count + 1) * sizeof *starts), count = 0;
    XFAS_CHECK_ALLOCATED(starts, &graph->device->error);
    for (int n = 0; n < graph->count; n++) {
        self->of_first_colour += xfas_graph_colour(graph, graph->places[n]) == 0;
        if (n == 0 || ends_block(graph, n - 1)) {
            starts[count++] = n;
            self->colour_starts[xfas_graph_colour(graph, graph->places[n]) + 1]++;
        }
    }
    starts[count] = graph->count;
    for (int colour = 0; colour < graph->colours; colour++)
        self->colour_starts[colour + 1] += self->colour_starts[colour];
    xfas_status status = upload_numbers(self, BLOCK_STARTS, starts, count + 1);
    free(starts);
    return status;
}

enum {
    BATCH = 1 << 15 /* of unknowns, or of their further links, that are laid out at a time */
};

typedef struct {
    int neighbours[BATCH];
    double links[BATCH]; /* in the device's precision */
    int count;
} link_batch;

static xfas_status send_batch(list_tier *self, link_batch *batch, size_t start)
{
    xfas_device *device = self->tier.settings->device;
    size_t size = xfas_size_of(self->tier.settings->precision), count = (size_t)batch->count;
    batch->count = 0;
    if (count == 0)
        return XFAS_OK;
    XFAS_TRY(xfas_buffer_write(device, &self->arrays[NEIGHBOURS], start * sizeof(int), count * sizeof(int),
                               batch->neighbours));
    return xfas_buffer_write(device, &self->arrays[LINKS], start * size, count * size, batch->links);
}

/* Link number `which` of unknown n, or one of 0 to itself if it has no such. */
static void add_to_batch(link_batch *batch, xfas_precision precision, const xfas_graph *graph, int n, int which)
{
    int at = graph->starts[n] + which;
    bool exists = at < graph->starts[n + 1];
    batch->neighbours[batch->count] = exists ? graph->neighbours[at] : n;
    xfas_real_put(precision, batch->links, (size_t)batch->count++, exists ? graph->links[at] : 0);
}

/* lists.cl has the layout. */
static xfas_status lay_out_links(list_tier *self, const xfas_graph *graph, int *starts, link_batch *batch)
{
    const xfas_tier_settings *settings = self->tier.settings;
    int slots = 2 * settings->dimensions, count = graph->count;
    XFAS_CHECK_ALLOCATED(starts && batch, &graph->device->error);
    XFAS_TRY(xfas_graph_check_index(graph, (int64_t)slots * count));
    starts[0] = slots * count;
    for (int n = 0; n < count; n++) {
        int further = xfas_max(0, graph->starts[n + 1] - graph->starts[n] - slots);
        XFAS_TRY(further > 0 ? xfas_graph_check_index(graph, (int64_t)starts[n] + further) : XFAS_OK);
        starts[n + 1] = starts[n] + further;
    }
    XFAS_TRY(upload_numbers(self, STARTS, starts, count + 1));
    size_t room = (size_t)starts[count] + 1;
    XFAS_TRY(xfas_buffer_create(graph->device, room * sizeof(int), &self->arrays[NEIGHBOURS]));
    XFAS_TRY(xfas_buffer_create(graph->device, room * xfas_size_of(settings->precision), &self->arrays[LINKS]));
    for (int first = 0; first < count; first += BATCH)
        for (int slot = 0; slot < slots; slot++) {
            for (int n = first; n < count && n - first < BATCH; n++)
                add_to_batch(batch, settings->precision, graph, n, slot);
            XFAS_TRY(send_batch(self, batch, (size_t)slot * (size_t)count + (size_t)first));
        }
    for (int n = 0; n < count; n++)
        for (int link = starts[n]; link < starts[n + 1]; link++) {
            add_to_batch(batch, settings->precision, graph, n, slots + link - starts[n]);
            if (batch->count == BATCH || link + 1 == starts[count])
                XFAS_TRY(send_batch(self, batch, (size_t)(link + 1 - batch->count)));
        }
    return XFAS_OK;
}

static xfas_status upload_links(list_tier *self, const xfas_graph *graph)
{
    int *starts = malloc(((size_t)graph->count + 1) * sizeof *starts);
    link_batch *batch = calloc(1, sizeof *batch);
    xfas_status status = lay_out_links(self, graph, starts, batch);
    free(starts);
    free(batch);
    return status;
}

static xfas_status upload(list_tier *self, const xfas_graph *graph, const xfas_graph *coarse)
{
    xfas_device *device = graph->device;
    int count = graph->count, sent = graph->cuts.sent_starts[XFAS_CUTS],
        ghosts = graph->cuts.ghost_starts[XFAS_CUTS];
    size_t size = xfas_size_of(self->tier.settings->precision);
    XFAS_TRY(upload_links(self, graph));
    XFAS_TRY(upload_reals(self, GROUND, graph->ground, count));
    XFAS_TRY(upload_reals(self, MASS, graph->mass, count));
    XFAS_TRY(upload_blocks(self, graph));
    XFAS_TRY(upload_numbers(self, PARENTS, graph->parents, count));
    XFAS_TRY(upload_children(self, graph, coarse));
    XFAS_TRY(upload_numbers(self, SENT, graph->cuts.sent, sent));
    XFAS_TRY(xfas_buffer_create(device, size * ((size_t)sent + 1), &self->arrays[MESSAGE]));
    for (int n = 0; n < XFAS_TIER_VECTORS; n++)
        XFAS_TRY(xfas_buffer_create(device, size * ((size_t)(count + ghosts) + 1), &self->tier.vectors[n]));
    self->message = calloc((size_t)(sent + ghosts) + 1, size);
    XFAS_CHECK_ALLOCATED(self->message, &device->error);
    return XFAS_OK;
}

xfas_status xfas_list_tier_create(const xfas_tier_settings *settings, const xfas_graph *graph,
                                  const xfas_graph *coarse, xfas_tier **tier)
{
    static const xfas_tier_ops ops = {.clear = clear,
                                      .sweep = sweep,
                                      .sweep_from_zero = sweep_from_zero,
                                      .restrict_residual = restrict_residual,
                                      .correct = correct,
                                      .multiply = multiply,
                                      .combine = combine,
                                      .isolate = isolate,
                                      .release = release};
    list_tier *self = calloc(1, sizeof *self);
    XFAS_CHECK_ALLOCATED(self, &settings->device->error);
    *self = (list_tier){.tier = {.ops = &ops, .settings = settings},
                        .count = graph->count,
                        .coarse_count = coarse->count,
                        .colours = graph->colours,
                        .cuts = graph->cuts};
    self->cuts.sent = NULL;
    *tier = &self->tier;
    xfas_recipe recipe = {.file = "multigrid/pieces/lists.cl",
                          .dimensions = settings->dimensions,
                          .precision =
                              settings->precision == XFAS_SINGLE ? XFAS_ALWAYS_SINGLE : XFAS_ALWAYS_DOUBLE};
    XFAS_TRY(xfas_program_get(settings->device, recipe, &self->program));
    return upload(self, graph, coarse);
}

/* How many pieces a block has depends on the network. Pore spaces near percolation have up to this many. */
#define USUAL_PIECES 1.25

xfas_status xfas_list_tiers_count_bytes(const xfas_tier_settings *settings, const xfas_grid *grid, double blocks)
{
    double size = (double)xfas_size_of(settings->precision), sides = 2 * grid->dimensions;
    double unknowns = USUAL_PIECES * blocks / (1 - exp2(-grid->dimensions));
    const double per_unknown[] = {sides * size, sides * sizeof(int), (2 + XFAS_TIER_VECTORS) * size,
                                  4.5 * sizeof(int)};
    xfas_buffer counted;
    for (int n = 0; n < XFAS_LENGTH(per_unknown); n++)
        XFAS_TRY(xfas_buffer_create(settings->device, (size_t)(unknowns * per_unknown[n]), &counted));
    return XFAS_OK;
}
