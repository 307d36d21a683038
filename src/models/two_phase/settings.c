/* Describing a two-phase flow. */
#include "models/two_phase/two_phase.h"

xfas_status xfas_two_phase_set_interface(xfas_model *model, xfas_interface kind)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "the kind of interface"));
    XFAS_CHECK_INPUT((unsigned)kind <= XFAS_INTERFACE_CONSERVATIVE, &model->grid.device->error,
                     "there is no kind of interface %d", kind);
    xfas_two_phase *self = (xfas_two_phase *)model;
    bool conserves = kind == XFAS_INTERFACE_CONSERVATIVE;
    self->interface = conserves ? &xfas_conservative_ops : &xfas_diffusing_ops;
    self->flow.solver.tolerance = self->interface->tolerance;
    self->flow.has_own_solvers = conserves;
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_fluids(xfas_model *model, const double *densities, const double *viscosities,
                                      double tension)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "the fluids"));
    if (tension != 0)
        XFAS_TRY(xfas_model_check_positive(model, "the tension", tension));
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(xfas_model_check_positive(model, "a density", densities[n]));
        XFAS_TRY(xfas_model_check_positive(model, "a viscosity", viscosities[n]));
    }
    XFAS_CHECK_INPUT(fmin(densities[0] / densities[1], densities[1] / densities[0]) >
                         16 * xfas_real_epsilon(model->grid.device),
                     &model->grid.device->error, "the densities %g and %g are too far apart for this precision",
                     densities[0], densities[1]);
    xfas_two_phase *self = (xfas_two_phase *)model;
    self->inner_is_heavy = densities[1] > densities[0];
    self->tension = tension;
    for (int n = 0; n < 2; n++) {
        self->densities[n] = densities[n ^ self->inner_is_heavy];
        self->viscosities[n] = viscosities[n ^ self->inner_is_heavy];
    }
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_gravity(xfas_model *model, const double *gravity)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    for (int axis = 0; axis < model->grid.dimensions; axis++)
        XFAS_CHECK_INPUT(xfas_real_fits(model->grid.device, gravity[axis]), &model->grid.device->error,
                         "gravity must be finite");
    for (int axis = 0; axis < model->grid.dimensions; axis++)
        ((xfas_two_phase *)model)->gravity[axis] = gravity[axis];
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_side(xfas_model *model, xfas_side side, xfas_flow_side kind, const double *velocity)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    XFAS_TRY(xfas_model_check_unallocated(model, "the sides"));
    XFAS_CHECK_INPUT(kind != XFAS_FLOW_INFLOW && kind != XFAS_FLOW_OUTFLOW, &model->grid.device->error,
                     "two fluids need a closed box: walls, slip or periodic sides");
    xfas_two_phase *self = (xfas_two_phase *)model;
    XFAS_TRY(xfas_flow_describe_side(&self->flow, side, kind, velocity));
    xfas_boundary *boundary = &self->phase.boundary;
    return kind == XFAS_FLOW_PERIODIC ? xfas_boundary_set_periodic(boundary, side)
                                      : xfas_boundary_set_neumann(boundary, side, 0);
}

xfas_status xfas_two_phase_set_width(xfas_model *model, double width)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    if (width != 0)
        XFAS_TRY(xfas_model_check_positive(model, "the width", width));
    ((xfas_two_phase *)model)->width = width;
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_mobility(xfas_model *model, double mobility, double floor)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    if (mobility != 0)
        XFAS_TRY(xfas_model_check_positive(model, "the mobility", mobility));
    XFAS_TRY(xfas_model_check_positive(model, "the mobility's floor", floor));
    ((xfas_two_phase *)model)->mobility = mobility;
    ((xfas_two_phase *)model)->floor = floor;
    return XFAS_OK;
}

xfas_status xfas_two_phase_set_contact_angle(xfas_model *model, double degrees)
{
    XFAS_TRY(xfas_model_check_kind(model, &xfas_two_phase_ops));
    XFAS_CHECK_INPUT(degrees > 0 && degrees < 180, &model->grid.device->error,
                     "the contact angle must lie between 0 and 180 degrees, not %g", degrees);
    ((xfas_two_phase *)model)->contact_angle = degrees;
    return XFAS_OK;
}

xfas_solid *xfas_two_phase_solid(xfas_model *model)
{
    return model->ops == &xfas_two_phase_ops ? &((xfas_flow *)model)->obstacle.solid : NULL;
}
