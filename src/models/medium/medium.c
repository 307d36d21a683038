/* The effective conductivity of an image: a network of phases for each axis. */
#include "grid/fit.h"
#include "reference/reference.h"

#include <stdlib.h>

/* Up to this ratio between conductors, a cycle in single precision takes as few iterations as one in double. */
#define NARROW_CONTRAST 1e6

enum {
    GUESS_ENTRIES = 1 << 17 /* written at a time */
};

struct xfas_medium {
    xfas_grid grid;
    xfas_solver solver;
    double conductivities[XFAS_MAX_PHASES];
    const uint8_t *phases;
    xfas_field potential, flux;
    xfas_pieces *pieces; /* of the latest solve, without its cycle */
    double flux_unit;
    double results[XFAS_MEDIUM_PERCOLATING_SHARE + 1][3];
};

static xfas_error *error_of(const xfas_medium *medium)
{
    return &medium->grid.device->error;
}

xfas_status xfas_medium_create(const xfas_grid *grid, xfas_medium **created)
{
    xfas_medium *medium = *created = calloc(1, sizeof *medium);
    XFAS_CHECK_ALLOCATED(medium, &grid->device->error);
    medium->grid = *grid;
    medium->solver = xfas_solver_defaults(xfas_device_retain(grid->device));
    medium->solver.tolerance = 1e-5;
    medium->solver.sweeps = 1;
    for (int which = 0; which < XFAS_LENGTH(medium->results); which++)
        for (int axis = 0; axis < 3; axis++)
            medium->results[which][axis] = (double)NAN;
    return XFAS_OK;
}

static void forget_solve(xfas_medium *medium)
{
    xfas_pieces_destroy(medium->pieces);
    medium->pieces = NULL;
    xfas_field_release(&medium->flux);
}

void xfas_medium_destroy(xfas_medium *medium)
{
    if (!medium)
        return;
    forget_solve(medium);
    xfas_field_release(&medium->potential);
    xfas_solver_release(&medium->solver);
    xfas_device_destroy(medium->grid.device);
    free(medium);
}

xfas_solver *xfas_medium_solver(xfas_medium *medium)
{
    return &medium->solver;
}

xfas_status xfas_medium_set_conductivity(xfas_medium *medium, int phase, double conductivity)
{
    XFAS_CHECK_INPUT(phase >= 0 && phase < XFAS_MAX_PHASES, error_of(medium),
                     "phases are numbered from 0 to %d, not %d", XFAS_MAX_PHASES - 1, phase);
    XFAS_CHECK_INPUT(conductivity >= 0 && isfinite(conductivity), error_of(medium),
                     "a conductivity must be finite and not negative, unlike %g", conductivity);
    medium->conductivities[phase] = conductivity;
    return XFAS_OK;
}

xfas_status xfas_medium_lend_phases(xfas_medium *medium, const uint8_t *phases)
{
    XFAS_CHECK_INPUT(phases, error_of(medium), "the array is NULL");
    uint8_t greatest = 0;
    for (int64_t n = 0, count = xfas_box_count(xfas_grid_box(&medium->grid, XFAS_CELLS)); n < count; n++)
        greatest = phases[n] > greatest ? phases[n] : greatest;
    XFAS_CHECK_INPUT(greatest < XFAS_MAX_PHASES, error_of(medium), "phases are numbered from 0 to %d, not %d",
                     XFAS_MAX_PHASES - 1, greatest);
    medium->phases = phases;
    return XFAS_OK;
}

double xfas_medium_number(const xfas_medium *medium, xfas_medium_result which, int axis)
{
    bool exists = (unsigned)which < XFAS_LENGTH(medium->results) && axis >= 0 && axis < 3;
    return exists ? medium->results[which][axis] : (double)NAN;
}

static double best_conductivity(const xfas_medium *medium)
{
    double best = 0;
    for (int phase = 0; phase < XFAS_MAX_PHASES; phase++)
        best = fmax(best, medium->conductivities[phase]);
    return best;
}

static double contrast_of(const xfas_medium *medium)
{
    double contrast = 1, best = best_conductivity(medium);
    for (int phase = 0; phase < XFAS_MAX_PHASES; phase++)
        contrast = fmax(contrast, medium->conductivities[phase] > 0 ? best / medium->conductivities[phase] : 1);
    return contrast;
}

static bool is_narrow(const xfas_medium *medium)
{
    const xfas_device *device = medium->grid.device;
    xfas_choice mixed = medium->solver.mixed;
    return device->queue && device->precision == XFAS_DOUBLE &&
           (mixed == XFAS_ON || (mixed == XFAS_AUTO && contrast_of(medium) <= NARROW_CONTRAST));
}

/* Phases that conduct alike share a code. One that has none yet gets the next. */
static int code_of(const xfas_medium *medium, const xfas_network *network, int phase)
{
    if (medium->conductivities[phase] == 0)
        return XFAS_INSULATOR;
    double resistance = best_conductivity(medium) / medium->conductivities[phase];
    int code = XFAS_FIRST_PHASE;
    while (code < network->codes && network->resistances[code] != resistance)
        code++;
    return code;
}

/* In its units, the best phase conducts 1 and cells are 1 wide along x. */
static xfas_network describe(const xfas_medium *medium, const xfas_grid *grid)
{
    xfas_boundary boundary = xfas_boundary_describe(grid, XFAS_CELLS);
    xfas_network network =
        xfas_network_describe(xfas_scalar_backend_for(grid->device)->field_ops, &boundary, 0, true);
    network.resistances[XFAS_INSULATOR] = HUGE_VAL;
    network.resistances[XFAS_FIRST_PHASE] = 1;
    network.codes = XFAS_CONDUCTOR + 1;
    for (int phase = 0; phase < XFAS_MAX_PHASES; phase++) {
        int code = code_of(medium, &network, phase);
        if (code == network.codes)
            network.resistances[network.codes++] = best_conductivity(medium) / medium->conductivities[phase];
    }
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++)
        network.weights[axis] = 2 * pow(xfas_grid_spacing(grid, 0) / xfas_grid_spacing(grid, axis), 2);
    return network;
}

static xfas_status count_bytes(const void *subject, const xfas_grid *grid)
{
    xfas_network network = describe(subject, grid);
    xfas_field potential = xfas_network_field(&network);
    xfas_pieces *pieces;
    XFAS_TRY(xfas_field_allocate(&potential));
    XFAS_TRY(xfas_pieces_create(xfas_pieces_backend_for(grid->device), &network, is_narrow(subject), &pieces));
    xfas_pieces_destroy(pieces);
    return XFAS_OK;
}

static xfas_status check_settings(const xfas_medium *medium)
{
    const xfas_device *device = medium->grid.device;
    const char *obstacle = xfas_pieces_obstacle(&medium->solver);
    XFAS_CHECK_INPUT(!obstacle, error_of(medium),
                     "a medium needs the multigrid of pieces, which does not go with %s", obstacle);
    XFAS_CHECK_INPUT(medium->solver.mixed != XFAS_ON || device->queue || device->precision == XFAS_SINGLE,
                     error_of(medium), "mixed = on needs an OpenCL device");
    XFAS_CHECK_INPUT(
        contrast_of(medium) <= (device->precision == XFAS_DOUBLE && !is_narrow(medium) ? 1e20 : 1e8),
        error_of(medium),
        "the conductivities differ by %.3g to 1. Double precision resolves up to 1e20, and single or mixed "
        "precision 1e8; give an insulator 0",
        contrast_of(medium));
    return XFAS_OK;
}

xfas_status xfas_medium_bytes(xfas_medium *medium, uint64_t *bytes)
{
    *bytes = 0;
    XFAS_TRY(check_settings(medium));
    return xfas_check_fit(&medium->grid, count_bytes, medium,
                          medium->potential.buffer.bytes + medium->flux.buffer.bytes, bytes, NULL);
}

static void place_phases(const xfas_medium *medium, int axis, xfas_network *network)
{
    xfas_box cells = network->all_unknowns, known = xfas_box_overlap(network->stored, cells);
    uint8_t codes[XFAS_MAX_PHASES];
    for (int phase = 0; phase < XFAS_MAX_PHASES; phase++)
        codes[phase] = (uint8_t)code_of(medium, network, phase);
    XFAS_FOR_ROWS (known, j, k) {
        const uint8_t *from = medium->phases + xfas_box_index(cells, 0, j, k);
        uint8_t *to = network->phases + xfas_network_index(network, 0, j, k);
        for (int i = 0; i < cells.end[0]; i++)
            to[i] = codes[from[i]];
    }
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        xfas_box face = xfas_box_overlap(xfas_box_layer(xfas_box_grown(cells, medium->grid.dimensions, 1), side),
                                         network->stored);
        XFAS_FOR_PLACES (face, cell)
            network->phases[xfas_network_index(network, cell[0], cell[1], cell[2])] = XFAS_CONDUCTOR;
    }
}

/* The guess takes each layer across the axis as one conductor, which is exact for layers in series or in parallel.
 * levels[1 + n] becomes the potential of layer n, from -1 to the number of cells. */
static xfas_status find_levels(const xfas_network *network, int axis, double *levels, double *power)
{
    int count = network->grid.cells[axis];
    XFAS_FOR_ROWS (network->unknowns, j, k) {
        int64_t row = xfas_network_index(network, 0, j, k);
        for (int i = 0; i < network->unknowns.end[0]; i++)
            levels[axis == 0 ? i : axis == 1 ? j : k] += xfas_network_link(network, row + i, 2 * axis);
    }
    xfas_box last = xfas_box_overlap(xfas_box_layer(network->all_unknowns, 2 * axis + 1), network->unknowns);
    XFAS_FOR_PLACES (last, cell)
        levels[count] +=
            xfas_network_link(network, xfas_network_index(network, cell[0], cell[1], cell[2]), 2 * axis + 1);
    XFAS_TRY(xfas_ranks_sum(network->grid.device, levels, count + 1));
    for (int face = count; face >= 0; face--) /* the resistance from this face to the far side */
        levels[face] = 1 / levels[face] + levels[face + 1];
    *power = 1 / levels[0];
    for (int face = count; face >= 0; face--)
        levels[face] /= levels[0];
    return XFAS_OK;
}

static xfas_status write_levels(xfas_medium *medium, xfas_box box, int axis, const double *levels, double *values)
{
    for (int64_t done = 0; done < xfas_box_count(box);) {
        xfas_box piece = xfas_box_piece(box, done, GUESS_ENTRIES);
        double *value = values;
        XFAS_FOR_ROWS (piece, j, k)
            for (int i = piece.first[0]; i < piece.end[0]; i++)
                *value++ = levels[1 + (axis == 0 ? i : axis == 1 ? j : k)];
        XFAS_TRY(xfas_field_upload(&medium->potential, piece, values));
        done += xfas_box_count(piece);
    }
    return XFAS_OK;
}

static xfas_status guess(xfas_medium *medium, const xfas_network *network, int axis, double *power)
{
    double *values = calloc(GUESS_ENTRIES + (size_t)medium->grid.cells[axis] + 2, sizeof *values);
    XFAS_CHECK_ALLOCATED(values, error_of(medium));
    xfas_status status = find_levels(network, axis, values + GUESS_ENTRIES, power);
    if (status == XFAS_OK)
        status = write_levels(medium, network->stored, axis, values + GUESS_ENTRIES, values);
    free(values);
    return status;
}

/* In a uniform medium, each of the N / n rows of n cells dissipates link / n. */
static xfas_status conduct(xfas_medium *medium, xfas_network *network, int axis)
{
    xfas_solver *solver = &medium->solver;
    double cells = xfas_grid_cell_count(&medium->grid), length = medium->grid.cells[axis], power = 0;
    xfas_solver_begin(solver);
    if (medium->results[XFAS_MEDIUM_PERCOLATING_SHARE][axis] > 0) {
        XFAS_TRY(guess(medium, network, axis, &power));
        xfas_network_release(network);
        XFAS_TRY(xfas_pieces_solve_for_power(medium->pieces, solver, &medium->potential, &power));
    } else {
        XFAS_TRY(xfas_field_set(&medium->potential, network->stored, 0));
        XFAS_TRY(xfas_solver_judge(solver, (xfas_norms){0}));
    }
    XFAS_TRY(xfas_solver_conclude(solver, NULL));
    double conductivity =
        best_conductivity(medium) * power * length * length / cells / (network->weights[axis] / 2);
    medium->results[XFAS_MEDIUM_CONDUCTIVITY][axis] = conductivity;
    medium->results[XFAS_MEDIUM_CONDUCTIVITY_ERROR][axis] =
        conductivity * fmax(xfas_solver_residual(solver), 16 * xfas_real_epsilon(medium->grid.device));
    return XFAS_OK;
}

static xfas_status coarsen(xfas_medium *medium, xfas_network *network, int axis)
{
    uint64_t bytes;
    xfas_field *potential;
    XFAS_TRY(xfas_medium_bytes(medium, &bytes));
    XFAS_TRY(xfas_medium_field(medium, XFAS_MEDIUM_POTENTIAL, &potential));
    XFAS_TRY(xfas_network_allocate(network));
    place_phases(medium, axis, network);
    XFAS_TRY(xfas_pieces_create(xfas_pieces_backend_for(medium->grid.device), network, is_narrow(medium),
                                &medium->pieces));
    medium->results[XFAS_MEDIUM_PERCOLATING_SHARE][axis] =
        medium->pieces->pockets.mass_touching[3 << 2 * axis] / xfas_grid_cell_count(&medium->grid);
    return XFAS_OK;
}

static xfas_status examine(xfas_medium *medium, int axis, bool solves)
{
    XFAS_CHECK_INPUT(axis >= 0 && axis < medium->grid.dimensions && axis < 3, error_of(medium),
                     "a %dD grid has no axis %d", medium->grid.dimensions, axis);
    XFAS_CHECK_INPUT(medium->phases, error_of(medium), "the medium has not been lent its phases");
    forget_solve(medium);
    for (int which = 0; which < XFAS_LENGTH(medium->results); which++)
        medium->results[which][axis] = (double)NAN;
    medium->flux_unit = best_conductivity(medium) / xfas_grid_spacing(&medium->grid, 0);
    xfas_network network = describe(medium, &medium->grid);
    xfas_status status = coarsen(medium, &network, axis);
    if (status == XFAS_OK && solves) {
        status = conduct(medium, &network, axis);
        xfas_pieces_drop_cycle(medium->pieces);
    } else {
        forget_solve(medium);
    }
    xfas_network_release(&network);
    return status;
}

xfas_status xfas_medium_solve(xfas_medium *medium, int axis)
{
    return examine(medium, axis, true);
}

xfas_status xfas_medium_find_paths(xfas_medium *medium, int axis)
{
    return examine(medium, axis, false);
}

xfas_status xfas_medium_field(xfas_medium *medium, xfas_medium_part part, xfas_field **field)
{
    *field = NULL;
    XFAS_CHECK_INPUT((unsigned)part <= XFAS_MEDIUM_FLUX, error_of(medium), "a medium has no field number %u",
                     (unsigned)part);
    xfas_field *own = part == XFAS_MEDIUM_FLUX ? &medium->flux : &medium->potential;
    XFAS_CHECK_INPUT(own == &medium->potential || medium->pieces, error_of(medium),
                     "there is no flux before a solve");
    if (!own->ops) {
        xfas_network network = describe(medium, &medium->grid);
        *own = xfas_network_field(&network);
        XFAS_TRY(xfas_field_allocate(own));
    }
    *field = own;
    if (part != XFAS_MEDIUM_FLUX)
        return XFAS_OK;
    double lengths[3], power; /* in cells along x, so that their squares stay in range */
    for (int axis = 0; axis < 3; axis++)
        lengths[axis] = xfas_grid_spacing(&medium->grid, axis) / xfas_grid_spacing(&medium->grid, 0);
    XFAS_TRY(medium->pieces->backend->dissipate(medium->pieces, &medium->potential, lengths, own, &power));
    return own->ops->combine(own, xfas_field_interior(own), (xfas_combination){.y_factor = medium->flux_unit});
}
