/* In a box with no outflow the inflows must balance. Sampling a profile at the middle of each face leaves a
 * remainder, which is taken off the profiles. More than sampling can explain is refused. */
#include "models/flow/flow.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int columns, rows;
    double face_area;
} side_shape;

static side_shape shape_of(const xfas_grid *grid, int side)
{
    int axis = side / 2;
    return (side_shape){.columns = grid->cells[axis == 0 ? 1 : 0],
                        .rows = grid->cells[axis == 2 ? 1 : 2],
                        .face_area = xfas_grid_cell_volume(grid) / xfas_grid_spacing(grid, axis)};
}

static size_t count_of(side_shape shape)
{
    return (size_t)shape.columns * (size_t)shape.rows;
}

xfas_status xfas_flow_keep_profile(xfas_flow *flow, int side, const double *values)
{
    size_t bytes = count_of(shape_of(&flow->model.grid, side)) * sizeof *values;
    free(flow->profiles[side]);
    flow->profiles[side] = values ? malloc(bytes) : NULL;
    flow->is_balanced = false;
    XFAS_CHECK_ALLOCATED(flow->profiles[side] || !values, &flow->model.grid.device->error);
    if (values)
        memcpy(flow->profiles[side], values, bytes);
    return XFAS_OK;
}

typedef struct {
    double inward, gross; /* the sums of the flux and of its size */
    double doubt;         /* how far sampling may have moved it */
} side_flux;

/* A jump J within a face gives an error of up to J / 2, and two second differences of J. That covers smooth
 * profiles six times over. */
static side_flux flux_of(const xfas_flow *flow, int side)
{
    side_shape shape = shape_of(&flow->model.grid, side);
    const double *value = flow->profiles[side];
    double area = shape.face_area, inward = side % 2 ? -area : area;
    if (!value) {
        double total = (double)count_of(shape) * flow->boundaries[side / 2].sides[side].value;
        return (side_flux){.inward = inward * total, .gross = area * fabs(total)};
    }
    side_flux flux = {0};
    for (int row = 0; row < shape.rows; row++)
        for (int column = 0; column < shape.columns; column++, value++) {
            flux.inward += inward * *value;
            flux.gross += area * fabs(*value);
            if (column > 0 && column + 1 < shape.columns)
                flux.doubt += area * fabs(value[-1] - 2 * *value + value[1]) / 4;
            if (row > 0 && row + 1 < shape.rows)
                flux.doubt += area * fabs(value[-shape.columns] - 2 * *value + value[shape.columns]) / 4;
        }
    return flux;
}

double xfas_flow_gross_inflow(const xfas_flow *flow)
{
    double gross = 0;
    for (int side = 0; side < 2 * xfas_flow_dimensions(flow); side++)
        gross += flux_of(flow, side).gross;
    return gross;
}

/* Each face gives up this share of the size of its flux. */
static xfas_status impose_profile(xfas_flow *flow, int side, double share)
{
    size_t count = count_of(shape_of(&flow->model.grid, side));
    double *values = malloc(count * sizeof *values);
    XFAS_CHECK_ALLOCATED(values, &flow->model.grid.device->error);
    for (size_t n = 0; n < count; n++)
        values[n] = flow->profiles[side][n] - (side % 2 ? -share : share) * fabs(flow->profiles[side][n]);
    xfas_status status = xfas_boundary_set_values(&flow->boundaries[side / 2], (xfas_side)side, values);
    free(values);
    return status;
}

xfas_status xfas_flow_balance(xfas_flow *flow)
{
    int count = 2 * xfas_flow_dimensions(flow);
    for (int side = 0; side < count; side++)
        flow->is_balanced |= flow->kinds[side] == XFAS_FLOW_OUTFLOW;
    if (flow->is_balanced)
        return XFAS_OK;
    side_flux fluxes[6] = {{0}}, total = {0};
    for (int side = 0; side < count; side++) {
        fluxes[side] = flux_of(flow, side);
        total.inward += fluxes[side].inward;
        total.gross += fluxes[side].gross;
        total.doubt += fluxes[side].doubt;
    }
    XFAS_CHECK_INPUT(fabs(total.inward) <= fmin(total.doubt, 0.2 * total.gross) + 1e-12 * total.gross,
                     &flow->model.grid.device->error,
                     "the sides let in a net flux of %g, and an incompressible fluid has nowhere to go: make one "
                     "side an outflow",
                     total.inward);
    flow->flux_correction = total.doubt > 0 ? total.inward / total.gross : 0;
    for (int side = 0; side < count; side++) {
        double share =
            fluxes[side].doubt > 0 ? total.inward * (fluxes[side].doubt / total.doubt) / fluxes[side].gross : 0;
        if (flow->profiles[side])
            XFAS_TRY(impose_profile(flow, side, share));
    }
    flow->is_balanced = true;
    return XFAS_OK;
}
