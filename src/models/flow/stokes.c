/* Steady Stokes flow:  A u + grad p = force  and  div u = 0,  with A = viscosity (drag - lap).
 *
 * Flexible conjugate gradients run on the pressure, whose operator is S = -div inverse(A) grad. For short waves S
 * is 1 / viscosity. For waves longer than the pores it is Darcy's -div(K grad) / viscosity, where K is the velocity
 * that a unit force gives with no pressure. The preconditioner is the sum of the inverses of those two, as in
 * Cahouet & Chabard (1988). The solves with A are rough, and each iteration mends what the last has left. */
#include "models/flow/stokes_networks.h"

#include <stdlib.h>

/* By how much the inner solves lessen their residuals. */
#define SEARCH_REDUCTION 0.02
#define MENDING_REDUCTION 0.2
#define DARCY_REDUCTION 0.1
#define BALANCING_REDUCTION 1e-3
#define MOST_BALANCINGS 6

/* A flow that the pressure brings to rest is measured against this share of the first guess at it. */
#define LEAST_SHARE 1e-4

enum {
    RESIDUAL,
    CORRECTION,
    DIRECTION,
    IMAGE, /* S times the direction */
    VECTORS
};

typedef struct {
    xfas_flow *flow;
    xfas_openings openings;
    xfas_pieces *viscous[3], *darcy;
    xfas_solver inner;
    xfas_field vectors[VECTORS];
    xfas_velocity *change; /* the storage of the previous velocity */
    double area;           /* the least spacing squared */
    double curvature;      /* of the last direction; 0 before the first */
    double divergence;     /* its root mean square before the last step, times the least spacing */
    double speed;          /* that sums of squares are relative to */
} stokes;

static xfas_status combine(xfas_field *y, double y_factor, const xfas_field *x, double x_factor)
{
    XFAS_TRY(y->ops->combine(y, xfas_field_interior(y),
                             (xfas_combination){.x = x, .x_factor = x_factor, .y_factor = y_factor}));
    return xfas_field_wrap(y, XFAS_GHOSTS);
}

static xfas_status dot(const xfas_field *x, const xfas_field *y, double *product)
{
    xfas_totals totals;
    XFAS_TRY(x->ops->moments(x, y, &totals));
    *product = totals.sum[1];
    return XFAS_OK;
}

/* x = the inverse of the network times source / scale. One that ends early only slows the outer iteration. */
static xfas_status invert(stokes *job, xfas_pieces *network, double scale, double reduction,
                          const xfas_field *source, xfas_field *x)
{
    job->inner.tolerance = reduction;
    xfas_solver_begin(&job->inner);
    XFAS_TRY(xfas_buffer_clear(x->grid.device, &x->buffer));
    XFAS_TRY(xfas_pieces_solve_in_step(network, &job->inner, scale, x, source, network == job->darcy));
    job->flow->model.cycles += job->inner.cycles;
    return XFAS_OK;
}

static xfas_status invert_viscous(stokes *job, int c, double viscosity, double reduction)
{
    return invert(job, job->viscous[c], viscosity / job->area, reduction, &job->flow->sources[XFAS_PRESSURE],
                  &job->change[c].field);
}

/* u += factor change, whose sum of squares is added to `squares`. */
static xfas_status move_velocity(stokes *job, int c, double factor, double *squares)
{
    xfas_field *change = &job->change[c].field;
    double sum;
    XFAS_TRY(combine(&job->flow->u[c].field, 1, change, factor));
    XFAS_TRY(combine(change, factor / job->speed, NULL, 0));
    XFAS_TRY(dot(change, change, &sum));
    *squares += sum;
    return XFAS_OK;
}

/* force + viscosity lap u - grad p */
static xfas_status find_imbalance(xfas_flow *flow, int c, xfas_field *source)
{
    XFAS_TRY(xfas_field_set(source, xfas_flow_unknowns(flow, c), 0));
    XFAS_TRY(xfas_forcing_add(&flow->force[c], flow->model.time, 1, source, xfas_flow_unknowns(flow, c)));
    XFAS_TRY(xfas_obstacle_hold(flow, c, flow->model.time, NULL));
    return xfas_obstacle_imbalance(flow, c, 1, flow->viscosity, &flow->p, source);
}

static xfas_status find_mending(stokes *job, int c, double reduction)
{
    XFAS_TRY(find_imbalance(job->flow, c, &job->flow->sources[XFAS_PRESSURE]));
    return invert_viscous(job, c, job->flow->viscosity, reduction);
}

/* Gravity, or a pressure common to all sides, may be far greater than what drives the flow. So the pressure first
 * takes up all that it can of the forces, by Darcy's law. `change` holds K. */
static xfas_status balance_forces(stokes *job)
{
    xfas_flow *flow = job->flow;
    xfas_velocity flux[3] = {{job->vectors[0], 0}, {job->vectors[1], 0}, {job->vectors[2], 0}};
    xfas_field *source = &flow->sources[XFAS_PRESSURE], *rise = &job->vectors[3];
    double earlier = HUGE_VAL;
    for (int pass = 0; pass < MOST_BALANCINGS; pass++) {
        double greatest = 0, size;
        for (int c = 0; c < xfas_flow_dimensions(flow) && c < 3; c++) {
            XFAS_TRY(find_imbalance(flow, c, &flux[c].field));
            XFAS_TRY(source->ops->scale(&flux[c].field, xfas_flow_unknowns(flow, c), &job->change[c].field, false));
            XFAS_TRY(xfas_field_wrap(&flux[c].field, 1));
            XFAS_TRY(xfas_field_greatest_size(&flux[c].field, &size));
            greatest = fmax(greatest, size);
        }
        if (!(greatest > 0 && greatest < earlier / 10))
            break;
        earlier = greatest;
        XFAS_TRY(xfas_flow_divergence(flow, flux, -job->area, source));
        XFAS_TRY(invert(job, job->darcy, 1, BALANCING_REDUCTION, source, rise));
        XFAS_TRY(combine(&flow->p, 1, rise, 1));
    }
    for (int n = 0; n < VECTORS; n++)
        XFAS_TRY(xfas_buffer_clear(flow->model.grid.device, &job->vectors[n].buffer));
    return xfas_pieces_is_singular(job->darcy) ? xfas_pieces_centre(job->darcy, &flow->p) : XFAS_OK;
}

/* The vectors are in units of the speed and the least spacing, in which the viscosity is 1. */
static xfas_status choose_direction(stokes *job)
{
    xfas_field *vectors = job->vectors;
    double overlap = 0, squares;
    XFAS_TRY(xfas_flow_divergence(job->flow, job->flow->u, -sqrt(job->area) / job->speed, &vectors[RESIDUAL]));
    if (xfas_pieces_is_singular(job->darcy) && xfas_obstacle_may_be_fed(job->flow))
        XFAS_TRY(xfas_pieces_centre(job->darcy, &vectors[RESIDUAL]));
    XFAS_TRY(dot(&vectors[RESIDUAL], &vectors[RESIDUAL], &squares));
    job->divergence = job->speed * sqrt(squares / xfas_grid_cell_count(&job->flow->model.grid));
    XFAS_TRY(invert(job, job->darcy, 1, DARCY_REDUCTION, &vectors[RESIDUAL], &vectors[CORRECTION]));
    XFAS_TRY(combine(&vectors[CORRECTION], 1, &vectors[RESIDUAL], 1));
    if (xfas_pieces_is_singular(job->darcy))
        XFAS_TRY(xfas_pieces_centre(job->darcy, &vectors[CORRECTION]));
    if (job->curvature > 0)
        XFAS_TRY(dot(&vectors[CORRECTION], &vectors[IMAGE], &overlap));
    return combine(&vectors[DIRECTION], job->curvature > 0 ? -overlap / job->curvature : 0, &vectors[CORRECTION],
                   1);
}

static xfas_status iterate(stokes *job, double *squares)
{
    xfas_flow *flow = job->flow;
    xfas_field *vectors = job->vectors;
    double spacing = sqrt(job->area), descent;
    XFAS_TRY(choose_direction(job));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(xfas_obstacle_imbalance(flow, c, 0, 0, &vectors[DIRECTION], &flow->sources[XFAS_PRESSURE]));
        XFAS_TRY(invert_viscous(job, c, spacing, SEARCH_REDUCTION));
    }
    XFAS_TRY(xfas_flow_divergence(flow, job->change, spacing, &vectors[IMAGE]));
    XFAS_TRY(dot(&vectors[DIRECTION], &vectors[IMAGE], &job->curvature));
    XFAS_TRY(dot(&vectors[DIRECTION], &vectors[RESIDUAL], &descent));
    double step = job->curvature > 0 ? job->speed * descent / job->curvature : 0;
    XFAS_TRY(combine(&flow->p, 1, &vectors[DIRECTION], step * flow->viscosity / spacing));
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(move_velocity(job, c, step, squares));
        XFAS_TRY(find_mending(job, c, MENDING_REDUCTION));
        XFAS_TRY(move_velocity(job, c, 1, squares));
    }
    return XFAS_OK;
}

static xfas_status root_mean_square(stokes *job, double *size)
{
    double squares = 0, sum;
    for (int c = 0; c < xfas_flow_dimensions(job->flow); c++) {
        XFAS_TRY(combine(&job->change[c].field, 0, &job->flow->u[c].field, 1 / job->speed));
        XFAS_TRY(dot(&job->change[c].field, &job->change[c].field, &sum));
        squares += sum;
    }
    *size = job->speed * sqrt(squares / xfas_grid_cell_count(&job->flow->model.grid));
    return XFAS_OK;
}

/* The error is taken as twice the greater of the last two changes, since conjugate gradients go by fits and starts.
 * It is no less than what the divergence shows. */
static xfas_status converge(stokes *job)
{
    xfas_flow *flow = job->flow;
    xfas_solver *solver = &flow->solver;
    double first, size, pressure, unused;
    XFAS_TRY(balance_forces(job));
    XFAS_TRY(xfas_field_greatest_size(&flow->p, &pressure));
    double stirred = pressure * sqrt(job->area) / flow->viscosity; /* the speed of its round-off, over epsilon */
    for (int c = 0; c < xfas_flow_dimensions(flow); c++) {
        XFAS_TRY(find_mending(job, c, SEARCH_REDUCTION));
        XFAS_TRY(combine(&flow->u[c].field, 1, &job->change[c].field, 1));
    }
    XFAS_TRY(xfas_flow_diagnose(flow, 1, &unused));
    job->speed = xfas_real_fits(solver->device, 1 / xfas_flow_speed(flow)) ? xfas_flow_speed(flow) : 1;
    XFAS_TRY(root_mean_square(job, &first));
    solver->stepping = (xfas_stepping){.active = true, .stops_at_floor = true};
    solver->used_krylov = solver->used_pieces = true;
    solver->scale = first;
    XFAS_TRY(xfas_solver_judge(solver, (xfas_norms){.residual = first}));
    for (double earlier = first; solver->outcome == XFAS_UNSOLVED;) {
        double squares = 0;
        XFAS_TRY(iterate(job, &squares));
        XFAS_TRY(root_mean_square(job, &size));
        double change = job->speed * sqrt(squares / xfas_grid_cell_count(&flow->model.grid));
        solver->scale = fmax(size, LEAST_SHARE * first);
        XFAS_TRY(
            xfas_solver_judge(solver, (xfas_norms){.residual = fmax(2 * fmax(change, earlier), job->divergence),
                                                   .size = fmax(50 * fmax(size, first), stirred)}));
        earlier = change;
    }
    return XFAS_OK;
}

static xfas_status raise_pressure_in_fluid(stokes *job, double level)
{
    xfas_field *p = &job->flow->p;
    xfas_box cells = xfas_field_own(p);
    double *rises = calloc((size_t)xfas_box_count(cells), sizeof *rises), *rise = rises;
    XFAS_CHECK_ALLOCATED(rises, &p->grid.device->error);
    XFAS_FOR_PLACES (cells, cell) {
        for (int side = 0; side < 6 && side < 2 * p->grid.dimensions; side++) {
            int face[3] = {cell[0], cell[1], cell[2]};
            face[side / 2] += side % 2;
            *rise = xfas_face_factor(&job->openings, side / 2, face) > 0 ? level : *rise;
        }
        rise++;
    }
    xfas_status status = xfas_field_upload(job->vectors, cells, rises);
    free(rises);
    return status == XFAS_OK ? combine(p, 1, job->vectors, 1) : status;
}

/* Meanwhile p is relative to that of an outflow, so that it keeps its digits. Its guess comes from the velocity. */
static xfas_status converge_from_level(stokes *job)
{
    xfas_field *p = &job->flow->p;
    double level = 0;
    for (int side = 0; side < 2 * xfas_flow_dimensions(job->flow); side++)
        level = job->flow->kinds[side] == XFAS_FLOW_OUTFLOW ? job->flow->boundaries[XFAS_PRESSURE].sides[side].mean
                                                            : level;
    XFAS_TRY(p->ops->combine(p, xfas_grid_stored(&p->grid), (xfas_combination){.y_factor = 1, .constant = -level}));
    XFAS_TRY(xfas_field_set(p, xfas_field_own(p), 0));
    XFAS_TRY(xfas_field_wrap(p, 1));
    XFAS_TRY(converge(job));
    return level != 0 ? raise_pressure_in_fluid(job, level) : XFAS_OK;
}

static xfas_status allocate_vectors(const xfas_flow *flow, xfas_field *vectors)
{
    for (int n = 0; n < VECTORS; n++) {
        vectors[n] =
            xfas_field_describe(&xfas_opencl_field_ops, &flow->model.grid, XFAS_CELLS, flow->p.layout.periodic);
        XFAS_TRY(xfas_field_allocate(&vectors[n]));
    }
    return XFAS_OK;
}

static xfas_status prepare(stokes *job)
{
    xfas_flow *flow = job->flow;
    xfas_field *source = &flow->sources[XFAS_PRESSURE];
    XFAS_TRY(xfas_openings_take(flow, &job->openings));
    XFAS_TRY(allocate_vectors(flow, job->vectors));
    for (int c = 0; c < xfas_flow_dimensions(flow) && c < 3; c++) {
        XFAS_TRY(xfas_viscous_network(flow, &job->openings, c, &job->viscous[c]));
        XFAS_CHECK_INPUT(!xfas_pieces_is_singular(job->viscous[c]), &flow->model.grid.device->error,
                         "no wall or solid holds the fluid back along %c, so Stokes flow has no single answer",
                         "xyz"[c]);
        XFAS_TRY(xfas_field_set(source, xfas_flow_unknowns(flow, c), 1));
        XFAS_TRY(invert(job, job->viscous[c], 1, SEARCH_REDUCTION, source, &job->change[c].field));
    }
    return xfas_darcy_network(flow, &job->openings, job->change, &job->darcy);
}

static void release(stokes *job)
{
    for (int c = 0; c < 3; c++)
        xfas_pieces_destroy(job->viscous[c]);
    xfas_pieces_destroy(job->darcy);
    for (int n = 0; n < VECTORS; n++)
        xfas_field_release(&job->vectors[n]);
    free(job->openings.distance.values);
    xfas_solver_release(&job->inner);
}

xfas_status xfas_stokes_count_bytes(const xfas_flow *flow)
{
    stokes job = {0};
    xfas_status status = allocate_vectors(flow, job.vectors);
    for (int c = 0; c < xfas_flow_dimensions(flow) && c < 3 && status == XFAS_OK; c++)
        status = xfas_viscous_network(flow, NULL, c, &job.viscous[c]);
    if (status == XFAS_OK)
        status = xfas_darcy_network(flow, NULL, NULL, &job.darcy);
    release(&job);
    return status;
}

static xfas_status solve(xfas_flow *flow)
{
    xfas_device *device = flow->model.grid.device;
    stokes job = {.flow = flow,
                  .inner = xfas_solver_defaults(device),
                  .change = flow->previous,
                  .area = pow(xfas_least_spacing(&flow->model.grid), 2)};
    job.inner.stepping.active = true;
    job.inner.sweeps = flow->solver.sweeps;
    job.inner.max_cycles = 20;
    xfas_status status = prepare(&job);
    if (status == XFAS_OK)
        status = converge_from_level(&job);
    release(&job);
    return status;
}

xfas_status xfas_flow_solve(xfas_model *model)
{
    xfas_flow *flow = (xfas_flow *)model;
    XFAS_TRY(xfas_model_check_kind(model, &xfas_flow_ops));
    XFAS_CHECK_INPUT(flow->equations == XFAS_STOKES && model->is_running, &model->grid.device->error,
                     "only a Stokes flow that has been started can be solved");
    flow->walls_time = flow->previous_time = flow->pressure_time = model->time;
    XFAS_TRY(xfas_model_resume(model));
    model->cycles = 0;
    xfas_solver_begin(&flow->solver);
    XFAS_TRY(solve(flow));
    double cycles = model->cycles;
    XFAS_TRY(xfas_flow_forget_past(flow));
    XFAS_TRY(xfas_flow_begin_as_is(flow));
    XFAS_TRY(xfas_obstacle_find_load(flow));
    model->cycles = cycles;
    model->total_cycles += cycles;
    flow->pressure_cycles = flow->solver.cycles;
    XFAS_TRY(xfas_solver_conclude(&flow->solver, NULL));
    return xfas_obstacle_check_way_out(flow);
}
