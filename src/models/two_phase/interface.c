/* Moving a conservative interface: the launches of cl/models/two_phase/interface.cl. The level lies in the
 * pressure's source. */
#include "models/two_phase/shared.h"
#include "models/two_phase/two_phase.h"

/* The restoring speed is twice that of the flow, and at least a part of that of the shortest capillary or gravity
 * waves. Its explicit step is stable up to this many cells, for an interface of the usual thickness. */
#define SHARE_OF_FLOW_SPEED 2
#define SHARE_OF_WAVE_SPEED 0.3
#define MOST_CELLS_RESTORED 0.42
#define USUAL_THICKNESS 0.6 /* in cells */

/* Half sweeps, which reach every solid cell that a fluid cell's stencils do. */
enum {
    CONTINUING_TURNS = 4
};

#define INTERFACE_ARGS(share)                                                                                      \
    XFAS_STRUCT(self->phase.c.layout), XFAS_STRUCT(box), XFAS_FIELD(share), XFAS_FIELD(*level_of(self)),           \
        XFAS_OVER_SPACINGS(&self->flow.model.grid, xfas_two_phase_thickness(self), 1), XFAS_FACES(&self->flow)

static xfas_field *level_of(xfas_two_phase *self)
{
    return &self->flow.sources[XFAS_PRESSURE];
}

/* How much the level rises over a thickness, on the way into a wall. */
static double wetting_of(const xfas_two_phase *self)
{
    return sin((90 - self->contact_angle) * M_PI / 180) * (self->inner_is_heavy ? -1 : 1);
}

static xfas_status continue_into_solid(xfas_two_phase *self, xfas_field *c)
{
    const xfas_obstacle *obstacle = &self->flow.obstacle;
    xfas_box box = xfas_box_overlap(obstacle->reach, xfas_flow_unknowns(&self->flow, XFAS_PRESSURE));
    for (int turn = 0; turn < CONTINUING_TURNS; turn++) {
        XFAS_TRY(xfas_field_extend(level_of(self), 1));
        if (xfas_box_count(box) > 0)
            XFAS_TRY(xfas_launch(self->program, "interface_continue", xfas_half_row_work(box),
                                 XFAS_ARGS(XFAS_INT(turn % 2), XFAS_FIELD(obstacle->solid.field),
                                           XFAS_INT(obstacle->solid.kind == XFAS_SOLID_MASK),
                                           XFAS_REAL(wetting_of(self)), INTERFACE_ARGS(*c))));
    }
    return XFAS_OK;
}

/* The level in the ghosts of a wall becomes  kept (its mirror image) + rise (the distance from that) + constant. */
static xfas_status fill_ghosts(xfas_two_phase *self, int depth, double kept, double rise, double constant)
{
    const xfas_grid *grid = &self->flow.model.grid;
    xfas_field *level = level_of(self);
    XFAS_TRY(xfas_field_extend(level, depth));
    for (int side = 0; side < 6 && side < 2 * grid->dimensions && (kept != 1 || rise != 0); side++)
        for (int layer = 1; layer <= depth && self->flow.kinds[side] == XFAS_FLOW_WALL; layer++) {
            xfas_box beyond = xfas_grid_stored(grid);
            beyond.first[side / 2] = side % 2 ? grid->cells[side / 2] + layer - 1 : -layer;
            beyond.end[side / 2] = beyond.first[side / 2] + 1;
            beyond = xfas_box_overlap(beyond, xfas_grid_stored(grid));
            xfas_combination terms = {.y_factor = kept,
                                      .constant =
                                          constant + (2 * layer - 1) * rise * xfas_grid_spacing(grid, side / 2)};
            if (xfas_box_count(beyond) > 0)
                XFAS_TRY(level->ops->combine(level, beyond, terms));
        }
    return XFAS_OK;
}

/* c = from + onward (from - the model's c), and its level. With `continues`, both go on beyond the fluid at the
 * contact angle. */
static xfas_status find_level(xfas_two_phase *self, const xfas_field *from, double onward, xfas_field *c, int depth,
                              bool continues)
{
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    XFAS_TRY(xfas_launch(
        self->program, "interface_level", xfas_half_row_work(box),
        XFAS_ARGS(XFAS_FIELD(*from), XFAS_FIELD(self->phase.c), XFAS_REAL(onward), INTERFACE_ARGS(*c))));
    if (continues && xfas_flow_has_obstacle(&self->flow))
        XFAS_TRY(continue_into_solid(self, c));
    XFAS_TRY(continues ? fill_ghosts(self, depth, 1, wetting_of(self) / xfas_two_phase_thickness(self), 0)
                       : fill_ghosts(self, depth, 0, 0, XFAS_NO_LEVEL));
    return xfas_field_extend(c, depth);
}

/* Into mu, for `advance`. Where a meniscus would be smaller than a cell, restoring the profile must not make one.
 */
static xfas_status prepare_stage(xfas_two_phase *self, const xfas_field *from, double onward)
{
    double spacing = xfas_grid_widest_spacing(&self->flow.model.grid);
    double weight = (self->densities[0] - self->densities[1]) * xfas_two_phase_gravity(self) * spacing * spacing;
    return find_level(self, from, onward, &self->phase.mu, XFAS_GHOSTS, self->tension > weight);
}

static double restoring_speed(const xfas_two_phase *self, double dt)
{
    const xfas_grid *grid = &self->flow.model.grid;
    double spacing = xfas_least_spacing(grid);
    double wave_speed = sqrt(self->tension / ((self->densities[0] + self->densities[1]) * spacing) +
                             self->flow.contrast * xfas_two_phase_gravity(self) * spacing);
    double most =
        MOST_CELLS_RESTORED * spacing / dt * fmin(1, USUAL_THICKNESS * spacing / xfas_two_phase_thickness(self));
    return fmin(fmax(SHARE_OF_FLOW_SPEED * xfas_flow_speed(&self->flow), SHARE_OF_WAVE_SPEED * wave_speed), most);
}

/* out = base + half a step at the rate of the c in mu. Without totals, it leaves the fluxes of mass. */
static xfas_status advance(xfas_two_phase *self, xfas_field *out, const xfas_field *base, double dt,
                           double earlier_share, xfas_totals *totals)
{
    xfas_flow *flow = &self->flow;
    const xfas_grid *grid = &flow->model.grid;
    const xfas_pieces *network = self->conservative.network;
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_args args =
        XFAS_ARGS(XFAS_RESULTS(grid->device), XFAS_FIELD(*out), XFAS_FIELD(*base), XFAS_VELOCITY(flow->u),
                  XFAS_OVER_SPACINGS(grid, dt / 2, 1), XFAS_REAL(restoring_speed(self, dt)), XFAS_INT(!totals),
                  XFAS_NARROW_LINKS(network), XFAS_VELOCITY(flow->previous), XFAS_REAL(earlier_share),
                  XFAS_REAL(flow->contrast), INTERFACE_ARGS(self->phase.mu));
    return xfas_reduce_if_asked(self->program, "interface_advance", box, args, totals);
}

xfas_status xfas_interface_first_half(xfas_two_phase *self, double dt, double earlier_share)
{
    xfas_phase *phase = &self->phase;
    xfas_box box = xfas_flow_unknowns(&self->flow, XFAS_PRESSURE);
    XFAS_TRY(prepare_stage(self, &phase->c, 0));
    XFAS_TRY(advance(self, &phase->previous, &phase->c, dt, earlier_share, NULL));
    for (int axis = 0; axis < xfas_flow_dimensions(&self->flow) && axis < 3; axis++)
        XFAS_TRY(xfas_field_wrap(&self->conservative.network->links[axis], 1));
    XFAS_TRY(find_level(self, &phase->previous, 0, &phase->previous, 1, true));
    if (self->tension == 0)
        return XFAS_OK;
    XFAS_TRY(xfas_launch(self->program, "interface_curvature", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_FIELD(phase->mu), INTERFACE_ARGS(phase->previous))));
    return xfas_field_wrap(&phase->mu, 1);
}

xfas_status xfas_interface_second_half(xfas_two_phase *self, double dt)
{
    xfas_phase *phase = &self->phase;
    xfas_totals totals;
    XFAS_TRY(prepare_stage(self, &phase->previous, 1));
    XFAS_TRY(advance(self, &phase->c, &phase->previous, dt, 0, &totals));
    self->change = totals.max[0];
    double repair = totals.sum[1] > 0 ? -totals.sum[0] / totals.sum[1] : 0;
    XFAS_TRY(xfas_interface_settle(self, fmax(-1, fmin(1, repair)), true));
    self->excess = totals.max[1];
    return XFAS_OK;
}

/* The light fluid moves most for a given error in p, so p is kept smallest there. */
xfas_status xfas_interface_settle(xfas_two_phase *self, double repair, bool levels)
{
    xfas_flow *flow = &self->flow;
    xfas_box box = xfas_flow_unknowns(flow, XFAS_PRESSURE);
    xfas_totals totals[2];
    XFAS_TRY(
        xfas_reduce_work(self->program, "interface_settle", xfas_half_row_work(box),
                         XFAS_ARGS(XFAS_RESULTS(flow->model.grid.device), XFAS_FIELD(flow->p), XFAS_REAL(repair),
                                   XFAS_REAL(self->inner_is_heavy), INTERFACE_ARGS(self->phase.c)),
                         XFAS_LENGTH(totals), totals));
    self->c_integral = xfas_grid_cell_volume(&flow->model.grid) * totals[0].sum[0];
    self->conservative.fluid_cells = totals[1].sum[0];
    self->excess = 0;
    if (levels && totals[0].sum[0] > 0) {
        XFAS_TRY(flow->p.ops->combine(
            &flow->p, box, (xfas_combination){.y_factor = 1, .constant = -totals[0].sum[1] / totals[0].sum[0]}));
        XFAS_TRY(xfas_field_wrap(&flow->p, 1));
    }
    return xfas_field_extend(&self->phase.c, 1);
}
