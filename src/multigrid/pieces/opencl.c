/* The tier of the grid on an OpenCL device. */
#include "multigrid/pieces/pieces.h"

static int form_of(const xfas_pieces *pieces)
{
    bool is_narrow = pieces->settings.precision != pieces->settings.device->precision;
    int codes = pieces->network.codes;
    return pieces->network.form | (codes > 4 ? XFAS_HAS_OVER_4_CODES : 0) |
           (codes > 8 ? XFAS_HAS_OVER_8_CODES : 0) | (pieces->inflow.ops ? XFAS_HAS_INFLOW : 0) |
           (is_narrow ? XFAS_HAS_NARROW_VECTORS : 0);
}

/* `layout` is that of all the fields. */
#define NETWORK_ARGS(pieces, layout, precision, more_form)                                                         \
    XFAS_STRUCT(layout), XFAS_STRUCT((pieces)->network.unknowns), XFAS_FIELD((pieces)->links[0]),                  \
        XFAS_FIELD((pieces)->links[1]), XFAS_FIELD((pieces)->links[2]), XFAS_FIELD((pieces)->ground),              \
        XFAS_FIELD((pieces)->mass), XFAS_MEMORY((pieces)->phases.memory),                                          \
        XFAS_MEMORY((pieces)->resistances[precision].memory), XFAS_REAL((pieces)->network.weights[0]),             \
        XFAS_REAL((pieces)->network.weights[1]), XFAS_REAL((pieces)->network.weights[2]),                          \
        XFAS_INT(form_of(pieces) | (more_form)), XFAS_REAL((pieces)->settings.a)
#define CYCLE_ARGS(pieces) NETWORK_ARGS(pieces, (pieces)->vectors->layout, (pieces)->settings.precision, 0)
#define VECTOR(pieces, which) XFAS_FIELD((pieces)->vectors[which])

static xfas_status get_program(const xfas_pieces *pieces, xfas_precision precision, xfas_program **program)
{
    xfas_recipe recipe = {.file = "multigrid/pieces/network.cl",
                          .dimensions = pieces->network.grid.dimensions,
                          .variant = !pieces->network.has_phases                  ? XFAS_OF_LINKS
                                     : pieces->network.of_faces                   ? XFAS_OF_FACES
                                     : pieces->network.codes > XFAS_CONDUCTOR + 1 ? XFAS_OF_PHASES
                                                                                  : XFAS_OF_PORES,
                          .precision = precision == XFAS_SINGLE ? XFAS_ALWAYS_SINGLE : XFAS_ALWAYS_DOUBLE};
    return xfas_program_get(pieces->settings.device, recipe, program);
}

static xfas_status launch(const xfas_pieces *pieces, const char *name, xfas_work work, xfas_args args)
{
    xfas_program *program;
    XFAS_TRY(get_program(pieces, pieces->settings.precision, &program));
    return xfas_launch(program, name, work, args);
}

/* For the kernels that touch p. */
static xfas_status reduce(const xfas_pieces *pieces, const char *name, xfas_args args, xfas_totals *totals)
{
    xfas_program *program;
    XFAS_TRY(get_program(pieces, pieces->settings.device->precision, &program));
    return xfas_reduce(program, name, pieces->network.unknowns, args, totals);
}

static xfas_work grid_work(const xfas_pieces *pieces)
{
    return xfas_half_row_work(pieces->network.unknowns);
}

static xfas_status clear(xfas_tier *tier, xfas_vector z)
{
    return xfas_buffer_clear(tier->settings->device, &((xfas_pieces *)tier)->vectors[z].buffer);
}

static xfas_status sweep(xfas_tier *tier, xfas_vector z, bool backwards)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    for (int turn = 0; turn < 2; turn++) {
        XFAS_TRY(launch(pieces, "network_relax", grid_work(pieces),
                        XFAS_ARGS(VECTOR(pieces, z), VECTOR(pieces, XFAS_RESIDUAL), XFAS_INT(turn != backwards),
                                  CYCLE_ARGS(pieces))));
        XFAS_TRY(xfas_field_wrap(&pieces->vectors[z], 1));
    }
    return XFAS_OK;
}

static xfas_status restrict_residual(xfas_tier *tier, xfas_vector z, bool after_sweep)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    for (int axis = 0; axis < 3; axis++) /* the ends of an odd periodic axis have one colour */
        after_sweep &= !((pieces->network.periodic >> axis & 1) && pieces->network.grid.cells[axis] % 2);
    xfas_box blocks = xfas_network_blocks(&pieces->network);
    return launch(pieces, "network_restrict", xfas_entry_work(blocks),
                  XFAS_ARGS(XFAS_MEMORY(tier->coarser->vectors[XFAS_RESIDUAL].memory), VECTOR(pieces, z),
                            VECTOR(pieces, XFAS_RESIDUAL), XFAS_MEMORY(pieces->blocks.memory), XFAS_STRUCT(blocks),
                            XFAS_INT(after_sweep), CYCLE_ARGS(pieces)));
}

static xfas_status correct(xfas_tier *tier, xfas_vector z)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    xfas_box blocks = xfas_network_blocks(&pieces->network);
    XFAS_TRY(launch(pieces, "network_correct", xfas_entry_work(blocks),
                    XFAS_ARGS(VECTOR(pieces, z), XFAS_MEMORY(tier->coarser->vectors[XFAS_DIRECTION].memory),
                              XFAS_MEMORY(pieces->blocks.memory), XFAS_STRUCT(blocks),
                              XFAS_STRUCT(pieces->vectors->layout))));
    return xfas_field_wrap(&pieces->vectors[z], 1);
}

static xfas_status multiply(xfas_tier *tier, xfas_vector z, xfas_products *products)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    xfas_program *program;
    xfas_totals totals[2];
    XFAS_TRY(get_program(pieces, pieces->settings.precision, &program));
    XFAS_TRY(xfas_reduce_work(program, "network_multiply", grid_work(pieces),
                              XFAS_ARGS(XFAS_RESULTS(program->device), VECTOR(pieces, z),
                                        VECTOR(pieces, xfas_other_vector(z)), VECTOR(pieces, XFAS_RESIDUAL),
                                        CYCLE_ARGS(pieces)),
                              XFAS_LENGTH(totals), totals));
    *products = xfas_products_from(totals);
    return XFAS_OK;
}

static xfas_status isolate(xfas_tier *tier, xfas_vector z)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    return launch(pieces, "network_isolate", grid_work(pieces),
                  XFAS_ARGS(VECTOR(pieces, z), VECTOR(pieces, XFAS_RESIDUAL), CYCLE_ARGS(pieces)));
}

static xfas_status residual(xfas_pieces *pieces, const xfas_field *p, xfas_residual_terms terms, xfas_field *out,
                            xfas_totals *totals)
{
    xfas_device *device = pieces->settings.device;
    return reduce(pieces, "network_residual",
                  XFAS_ARGS(XFAS_RESULTS(device), XFAS_FIELD(*out), XFAS_FIELD(*p),
                            XFAS_FIELD(*(terms.f ? terms.f : p)), XFAS_FIELD(pieces->inflow),
                            XFAS_REAL(terms.f_factor), XFAS_REAL(terms.per_unit),
                            XFAS_REAL(xfas_real_epsilon(device)),
                            NETWORK_ARGS(pieces, p->layout, device->precision, terms.f ? XFAS_HAS_SOURCE : 0)),
                  totals);
}

static xfas_status advance(xfas_pieces *pieces, xfas_field *p, double kept, double step, xfas_totals *totals)
{
    return reduce(pieces, "network_advance",
                  XFAS_ARGS(XFAS_RESULTS(pieces->settings.device), XFAS_FIELD(*p), VECTOR(pieces, XFAS_DIRECTION),
                            VECTOR(pieces, XFAS_CORRECTION), XFAS_REAL(kept), XFAS_REAL(step),
                            XFAS_STRUCT(p->layout), XFAS_STRUCT(pieces->network.unknowns),
                            XFAS_INT(form_of(pieces))),
                  totals);
}

static xfas_status dissipate(xfas_pieces *pieces, const xfas_field *p, const double *lengths, xfas_field *flux,
                             double *power)
{
    xfas_device *device = pieces->settings.device;
    const double *used = flux ? lengths : (const double[]){0, 0, 0};
    xfas_totals totals;
    XFAS_TRY(reduce(pieces, "network_dissipate",
                    XFAS_ARGS(XFAS_RESULTS(device), XFAS_MEMORY(flux ? flux->buffer.memory : NULL), XFAS_FIELD(*p),
                              XFAS_REAL(used[0]), XFAS_REAL(used[1]), XFAS_REAL(used[2]),
                              NETWORK_ARGS(pieces, p->layout, device->precision, 0)),
                    &totals));
    *power = totals.sum[0];
    return XFAS_OK;
}

static xfas_status load_resistances(xfas_pieces *pieces, const xfas_network *network, xfas_precision precision)
{
    xfas_device *device = network->grid.device;
    double table[XFAS_PHASE_CODES];
    size_t bytes = XFAS_LENGTH(table) * xfas_size_of(precision);
    for (size_t n = 0; n < XFAS_LENGTH(table); n++)
        xfas_real_put(precision, table, n, network->resistances[n]);
    XFAS_TRY(xfas_buffer_create(device, bytes, &pieces->resistances[precision]));
    return device->tally ? XFAS_OK : xfas_buffer_write(device, &pieces->resistances[precision], 0, bytes, table);
}

static xfas_status load(xfas_pieces *pieces, const xfas_network *network)
{
    xfas_precision precision = network->grid.device->precision;
    xfas_field like = xfas_network_field(network);
    XFAS_TRY(xfas_buffer_like_field(&like, network->stored, 1, network->phases, &pieces->phases));
    XFAS_TRY(load_resistances(pieces, network, precision));
    return pieces->settings.precision == precision ? XFAS_OK
                                                   : load_resistances(pieces, network, pieces->settings.precision);
}

const xfas_pieces_backend xfas_opencl_pieces = {.tier = {.clear = clear,
                                                         .sweep = sweep,
                                                         .restrict_residual = restrict_residual,
                                                         .correct = correct,
                                                         .multiply = multiply,
                                                         .isolate = isolate},
                                                .load = load,
                                                .residual = residual,
                                                .advance = advance,
                                                .dissipate = dissipate};
