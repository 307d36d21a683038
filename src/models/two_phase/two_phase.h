/* The two-phase model behind the public handle: a flow and a phase field. */
#ifndef XFAS_MODELS_TWO_PHASE_TWO_PHASE_H
#define XFAS_MODELS_TWO_PHASE_TWO_PHASE_H

#include "grid/regions.h"
#include "models/flow/flow.h"
#include "models/phase.h"

typedef struct xfas_two_phase xfas_two_phase;

/* What a kind of interface supplies. */
typedef struct {
    double cells_per_width, tolerance;                                             /* by default */
    xfas_status (*count_bytes)(const xfas_two_phase *self, const xfas_grid *grid); /* besides the flow's */
    /* Brings its operators and borrowed buffers up to date with the settings. */
    xfas_status (*prepare)(xfas_two_phase *self);
    xfas_status (*begin)(xfas_two_phase *self, bool fresh);
    double (*stable_step)(const xfas_two_phase *self, double cfl);
    xfas_status (*advance)(xfas_flow *flow, double dt);
} xfas_interface_ops;

extern const xfas_model_ops xfas_two_phase_ops;
extern const xfas_interface_ops xfas_diffusing_ops, xfas_conservative_ops;

/* What only a conservative interface has. */
typedef struct {
    xfas_program *momentum_program;
    xfas_pieces_backend backend;
    xfas_pieces *network; /* of the pressure. Until that is posed, its links hold the fluxes of mass */
    xfas_solver settings; /* that it was built for */
    const xfas_velocity *projected;
    double projected_dt;
    double fluid_cells;
} xfas_conservative;

/* The flow's p holds a potential over the heavy density. For a conservative interface that is the pressure, and
 * for Cahn-Hilliard it is p + S mu, whose force vanishes in the light fluid. The interface's workspace and the
 * mechanical pressure borrow buffers that the projection has no use for then. */
struct xfas_two_phase {
    xfas_flow flow;
    const xfas_interface_ops *interface;
    xfas_phase phase;
    xfas_field carried, pressure;
    xfas_conservative conservative;
    xfas_program *program, *diagnosing_program;
    xfas_regions regions;

    double densities[2], viscosities[2]; /* of the heavy fluid, then of the light one */
    bool inner_is_heavy;
    double tension, gravity[3], contact_angle;
    double width, mobility, floor; /* as set */

    double volume, centroid_height, rise_velocity, roundness, bubbles, centroid[3];
    double mass, c_integral, energy, kinetic_energy;
    double uncounted_change; /* a bound on how far c has moved since the bubbles were counted */
    double change;           /* the greatest of c in the latest step */
    double has_rung;         /* whether a step has raised the energy */
    double stirring; /* the greatest speed so far, over that at which the default mobility is in full force */
    double excess;   /* how far c lies beyond its range, or would have */
    double first_volume, volume_change; /* the second is over the volume of the scarcer fluid */
};

static inline bool xfas_two_phase_is_conservative(const xfas_two_phase *self)
{
    return self->interface == &xfas_conservative_ops;
}

/* Of c = 1 / (1 + exp(-distance / thickness)). */
static inline double xfas_two_phase_thickness(const xfas_two_phase *self)
{
    return M_SQRT2 * xfas_two_phase_width(&self->flow.model);
}

/* S = 6 sqrt2 sigma */
static inline double xfas_two_phase_strength(const xfas_two_phase *self)
{
    return 6 * M_SQRT2 * self->tension;
}

static inline double xfas_two_phase_gravity(const xfas_two_phase *self)
{
    return hypot(hypot(self->gravity[0], self->gravity[1]), self->gravity[2]);
}

static inline double xfas_two_phase_greatest_diffusivity(const xfas_two_phase *self)
{
    return fmax(self->viscosities[0] / self->densities[0], self->viscosities[1] / self->densities[1]);
}

#define XFAS_IS_NARROW(network) XFAS_INT((network)->settings.precision != (network)->settings.device->precision)
#define XFAS_NARROW_LINKS(network)                                                                                 \
    XFAS_FIELD((network)->links[0]), XFAS_FIELD((network)->links[1]), XFAS_FIELD((network)->links[2]),             \
        XFAS_IS_NARROW(network)

/* two_phase.c: brings the operators, the laws and the borrowed buffers up to date with the settings. */
xfas_status xfas_two_phase_prepare(xfas_two_phase *self);
/* What buoyancy, capillarity or a moving wall can drive across the box, less what viscosity takes. */
double xfas_two_phase_natural_speed(const xfas_two_phase *self);

/* Of the width of the interface. */
double xfas_two_phase_bond_number(const xfas_two_phase *self);
/* The default, before it is lowered for an interface that gravity would pull apart. */
double xfas_two_phase_full_mobility(const xfas_two_phase *self);
void xfas_two_phase_borrow(xfas_field *field, const xfas_field *like, const xfas_field *owner);

/* kernels.c: the launches of cl/models/two_phase/diffusing.cl. */
/* The totals, which may be NULL, have the greatest speed of the volume. */
xfas_status xfas_two_phase_carry(xfas_two_phase *self, xfas_backward_step step, double lag, xfas_totals *totals);
xfas_status xfas_two_phase_momentum(xfas_two_phase *self, int component, const double *shares,
                                    xfas_backward_step step, double damping, xfas_field *out);
/* Without `diffuses`, J is left out. */
xfas_status xfas_two_phase_pose(xfas_two_phase *self, const xfas_velocity *velocity, double tau, bool diffuses);
xfas_status xfas_two_phase_add_slip(xfas_two_phase *self, int component);

/* interface.c: the launches of cl/models/two_phase/interface.cl. A step's first half leaves c of its middle in
 * `previous`, its curvature in mu, and the fluxes of mass. The second half is taken with the new velocity. */
xfas_status xfas_interface_first_half(xfas_two_phase *self, double dt, double earlier_share);
xfas_status xfas_interface_second_half(xfas_two_phase *self, double dt);
/* Puts c within its range, and finds its integral. With `levels`, p gets a mean of 0 in the light fluid. */
xfas_status xfas_interface_settle(xfas_two_phase *self, double repair, bool levels);

/* momentum.c: the launches of cl/models/two_phase/momentum.cl. */
typedef struct {
    double theta;       /* the implicit share of the stress, */
    double least;       /* where c is at least this */
    double ripple_rate; /* elsewhere, the share of the finest ripple that the stress takes in a step */
} xfas_stiffness;

/* Turns the previous velocity into u*. */
xfas_status xfas_mixture_predict(xfas_two_phase *self, double dt, double earlier_share, xfas_stiffness stiffness);
/* The same by Euler's scheme, and without the drag of a solid, which no pressure has yet to balance. */
xfas_status xfas_mixture_try(xfas_two_phase *self, double dt);
/* Finds the p that frees a velocity of its divergence. `theta` is that of its prediction, whose gradient of p it
 * still holds; or negative if it holds none. */
xfas_status xfas_mixture_project(xfas_two_phase *self, xfas_velocity *velocity, double dt, double theta);
xfas_status xfas_mixture_residual(xfas_pieces *pieces, const xfas_field *p, xfas_residual_terms terms,
                                  xfas_field *out, xfas_totals *totals);

/* diagnostics.c: all but `c_integral`, `change` and `excess`, which the interface has set; and the derived fields.
 * `surface_energy` is NaN to take it from the area. */
xfas_status xfas_two_phase_diagnose(xfas_two_phase *self, double surface_energy);
xfas_status xfas_two_phase_get_diagnosing_program(xfas_two_phase *self);

/* step.c */
/* That of Brackbill, Kothe & Zemach (1992), which a CFL number of 0.5 takes. */
double xfas_two_phase_capillary_limit(const xfas_two_phase *self);
double xfas_two_phase_motion_limit(const xfas_two_phase *self, double cfl);
xfas_status xfas_two_phase_begin(xfas_model *model, bool fresh);
xfas_status xfas_two_phase_step_limits(xfas_model *model, double cfl, xfas_step_limits *limits);
xfas_status xfas_two_phase_step(xfas_model *model, double dt, xfas_step_report *report);

#endif
