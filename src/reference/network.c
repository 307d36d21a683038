/* The tier of the grid for the multigrid of pieces, in plain C. It works in double precision on fields of either.
 */
#include "reference/reference.h"

#include <string.h>

static int64_t index_of(const xfas_field *field, const int *place)
{
    return field->layout.origin + place[0] + place[1] * field->layout.row + place[2] * field->layout.plane;
}

static int64_t stride_of(const xfas_field *field, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? field->layout.row : field->layout.plane;
}

/* A field that does not exist has the value `absent`. */
static double value_or(const xfas_field *field, int64_t at, double absent)
{
    return field && field->ops ? xfas_real_get(field->grid.precision, field->buffer.host, (size_t)at) : absent;
}

static double value(const xfas_field *field, int64_t at)
{
    return value_or(field, at, 0);
}

static void set(xfas_field *field, int64_t at, double to)
{
    xfas_real_put(field->grid.precision, field->buffer.host, (size_t)at, to);
}

typedef struct {
    int64_t at;
    double mass, diagonal;
    double outflow; /* A p */
    double current; /* the greatest through its lower sides */
} junction;

static junction junction_at(const xfas_pieces *pieces, const xfas_field *p, const int *place)
{
    junction here = {.at = index_of(p, place)};
    here.mass = value_or(&pieces->mass, here.at, 1);
    here.diagonal = value(&pieces->ground, here.at) + pieces->settings.a * here.mass;
    here.outflow = here.diagonal * value(p, here.at);
    for (int side = 0; side < 2 * p->grid.dimensions; side++) {
        int64_t beside = here.at + (side % 2 ? 1 : -1) * stride_of(p, side / 2);
        double link = value(&pieces->links[side / 2], side % 2 ? beside : here.at);
        here.outflow += link * (value(p, here.at) - value(p, beside));
        here.diagonal += link;
        here.current = fmax(here.current, side % 2 ? 0 : fabs(link * (value(p, here.at) - value(p, beside))));
    }
    return here;
}

/* -1 for an entry that has none. */
static int parent_of(const xfas_pieces *pieces, const int *place)
{
    const xfas_block_pieces *blocks = pieces->blocks.host;
    return xfas_parent_among(blocks, xfas_network_blocks(&pieces->network), place);
}

static xfas_status clear(xfas_tier *tier, xfas_vector z)
{
    const xfas_buffer *buffer = &((xfas_pieces *)tier)->vectors[z].buffer;
    memset(buffer->host, 0, buffer->bytes);
    return XFAS_OK;
}

static xfas_status sweep(xfas_tier *tier, xfas_vector which, bool backwards)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    xfas_field *z = &pieces->vectors[which];
    for (int turn = 0; turn < 2; turn++) {
        XFAS_FOR_PLACES (pieces->network.unknowns, place) {
            if (((place[0] + place[1] + place[2]) & 1) != (turn != backwards))
                continue;
            junction here = junction_at(pieces, z, place);
            double left = value(&pieces->vectors[XFAS_RESIDUAL], here.at) - here.outflow;
            set(z, here.at, value(z, here.at) + (here.diagonal > 0 ? left / here.diagonal : 0));
        }
        XFAS_TRY(xfas_field_wrap(z, 1));
    }
    return XFAS_OK;
}

static xfas_status restrict_residual(xfas_tier *tier, xfas_vector z, bool after_sweep)
{
    (void)after_sweep;
    xfas_pieces *pieces = (xfas_pieces *)tier;
    xfas_precision precision = tier->settings->precision;
    const xfas_buffer *coarse = &tier->coarser->vectors[XFAS_RESIDUAL];
    memset(coarse->host, 0, coarse->bytes);
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        int parent = parent_of(pieces, place);
        junction here = junction_at(pieces, &pieces->vectors[z], place);
        if (parent >= 0)
            xfas_real_put(precision, coarse->host, (size_t)parent,
                          xfas_real_get(precision, coarse->host, (size_t)parent) +
                              value(&pieces->vectors[XFAS_RESIDUAL], here.at) - here.outflow);
    }
    return XFAS_OK;
}

static xfas_status correct(xfas_tier *tier, xfas_vector which)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    xfas_field *z = &pieces->vectors[which];
    const void *coarse = tier->coarser->vectors[XFAS_DIRECTION].host;
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        int64_t at = index_of(z, place), parent = parent_of(pieces, place);
        if (parent >= 0)
            set(z, at, value(z, at) + xfas_real_get(tier->settings->precision, coarse, (size_t)parent));
    }
    return xfas_field_wrap(z, 1);
}

static xfas_status multiply(xfas_tier *tier, xfas_vector which, xfas_products *products)
{
    const xfas_pieces *pieces = (xfas_pieces *)tier;
    *products = (xfas_products){0};
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        junction here = junction_at(pieces, &pieces->vectors[which], place);
        double z = value(&pieces->vectors[which], here.at), r = value(&pieces->vectors[XFAS_RESIDUAL], here.at),
               other = value(&pieces->vectors[xfas_other_vector(which)], here.at);
        products->curvature += z * here.outflow;
        products->overlap += other * here.outflow;
        products->descent += z * r;
        products->other_descent += other * r;
    }
    return XFAS_OK;
}

static xfas_status isolate(xfas_tier *tier, xfas_vector z)
{
    xfas_pieces *pieces = (xfas_pieces *)tier;
    const xfas_field *r = &pieces->vectors[XFAS_RESIDUAL];
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        junction here = junction_at(pieces, r, place);
        set(&pieces->vectors[z], here.at, here.diagonal == 0 && here.mass > 0 ? value(r, here.at) / here.mass : 0);
    }
    return XFAS_OK;
}

static xfas_status residual(xfas_pieces *pieces, const xfas_field *p, xfas_residual_terms terms, xfas_field *out,
                            xfas_totals *totals)
{
    *totals = (xfas_totals){{0, 0}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        junction here = junction_at(pieces, p, place);
        double own = value(p, here.at), source = terms.f_factor * here.mass * value(terms.f, here.at);
        double size = fabs(source) + fabs(here.diagonal * own);
        double left = source + value(&pieces->inflow, here.at) - here.outflow;
        set(out, here.at, terms.per_unit * left);
        if (here.diagonal == 0)
            continue;
        totals->sum[0] += (terms.per_unit * left) * (terms.per_unit * left);
        totals->sum[1] += (terms.per_unit * size) * (terms.per_unit * size);
        totals->max[0] = fmax(totals->max[0], fabs(left) + xfas_real_epsilon(p->grid.device) * size);
        totals->max[1] = fmax(totals->max[1], own);
        totals->max[2] = fmax(totals->max[2], -own);
        totals->max[3] = fmax(totals->max[3], here.current);
    }
    return XFAS_OK;
}

static xfas_status advance(xfas_pieces *pieces, xfas_field *p, double kept, double step, xfas_totals *totals)
{
    xfas_field *d = &pieces->vectors[XFAS_DIRECTION];
    *totals = (xfas_totals){{0, 0}, {0, 0, 0, 0}};
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        int64_t at = index_of(p, place);
        double z = value(&pieces->vectors[XFAS_CORRECTION], at),
               direction = z + (kept != 0 ? kept * value(d, at) : 0);
        set(d, at, direction);
        set(p, at, value(p, at) + step * direction);
        totals->max[0] = fmax(totals->max[0], fabs(z));
        totals->max[1] = fmax(totals->max[1], fabs(direction));
    }
    return XFAS_OK;
}

static xfas_status dissipate(xfas_pieces *pieces, const xfas_field *p, const double *lengths, xfas_field *flux,
                             double *power)
{
    *power = 0;
    XFAS_FOR_PLACES (pieces->network.unknowns, place) {
        int64_t at = index_of(p, place);
        double size = 0;
        for (int axis = 0; axis < p->grid.dimensions && axis < 3; axis++) {
            int64_t stride = stride_of(p, axis);
            double low = value(p, at) - value(p, at - stride), high = value(p, at + stride) - value(p, at);
            double low_link = value(&pieces->links[axis], at), high_link = value(&pieces->links[axis], at + stride);
            *power += low_link * low * low + (place[axis] == p->grid.cells[axis] - 1 ? high_link * high * high : 0);
            size = flux ? hypot(size, lengths[axis] * (low_link * low + high_link * high) / 2) : 0;
        }
        if (flux)
            set(flux, at, size);
    }
    return XFAS_OK;
}

const xfas_pieces_backend xfas_reference_pieces = {.tier = {.clear = clear,
                                                            .sweep = sweep,
                                                            .restrict_residual = restrict_residual,
                                                            .correct = correct,
                                                            .multiply = multiply,
                                                            .isolate = isolate},

                                                   .residual = residual,
                                                   .advance = advance,
                                                   .dissipate = dissipate};
