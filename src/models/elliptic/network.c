/* Solving an elliptic problem as a network: the values of its sides and its solid, and the solve. */
#include "base/sizes.h"
#include "grid/copy.h"
#include "models/elliptic/elliptic.h"

#include <limits.h>
#include <stdlib.h>

static xfas_field *solution(xfas_elliptic *problem)
{
    return &problem->parts[XFAS_SOLUTION].field;
}

static xfas_box unknowns_of(const xfas_elliptic *problem)
{
    return problem->network.pieces->network.unknowns;
}

void xfas_elliptic_forget_network(xfas_elliptic *problem)
{
    xfas_pieces_destroy(problem->network.pieces);
    free(problem->network.contacts);
    free(problem->network.is_solid);
    problem->network = (xfas_elliptic_network){0};
}

static xfas_status take_solid_values(const xfas_elliptic *problem, xfas_copy *values)
{
    const xfas_solid *solid = &problem->solid;
    int periodic = problem->network.pieces->network.periodic;
    *values = (xfas_copy){.constant = solid->value};
    if (!solid->value_varies)
        return XFAS_OK;
    XFAS_TRY(xfas_copy_prepare(&solid->values, periodic));
    return xfas_copy_take(&solid->values, unknowns_of(problem), 1, periodic, XFAS_LINEAR_BEYOND_WALLS, values);
}

static int64_t index_in(xfas_box box, const int *cell)
{
    return xfas_box_index(box, cell[0], cell[1], cell[2]);
}

/* The whole of the inflow becomes that from the surface. */
static xfas_status impose_surface(xfas_elliptic *problem, xfas_copy *values, double *cells)
{
    xfas_elliptic_network *state = &problem->network;
    xfas_box box = unknowns_of(problem);
    XFAS_TRY(take_solid_values(problem, values));
    for (xfas_contact *contact = state->contacts; contact < state->contacts + state->contact_count; contact++) {
        int beside[3] = {contact->cell[0], contact->cell[1], contact->cell[2]};
        beside[contact->side / 2] += contact->side % 2 ? 1 : -1;
        double here = xfas_copy_at(values, contact->cell);
        contact->value = here + contact->share * (xfas_copy_at(values, beside) - here);
        cells[index_in(box, contact->cell)] += contact->link * contact->value / state->scale;
    }
    return xfas_field_upload(&state->pieces->inflow, box, cells);
}

static xfas_status fill_solid(xfas_elliptic *problem, xfas_copy *values, double *cells)
{
    xfas_box box = unknowns_of(problem);
    XFAS_TRY(take_solid_values(problem, values));
    XFAS_TRY(xfas_field_download(solution(problem), box, XFAS_DOUBLE, cells));
    XFAS_FOR_PLACES (box, cell)
        if (problem->network.is_solid[index_in(box, cell)])
            cells[index_in(box, cell)] = xfas_copy_at(values, cell);
    XFAS_TRY(xfas_field_upload(solution(problem), box, cells));
    return xfas_field_wrap(solution(problem), 1);
}

/* Lends `work` room for the solid's values, and zeros for this rank's cells. */
static xfas_status with_room(xfas_elliptic *problem, xfas_status (*work)(xfas_elliptic *, xfas_copy *, double *))
{
    xfas_copy values = {0};
    double *cells = calloc((size_t)xfas_box_count(unknowns_of(problem)), sizeof *cells);
    XFAS_CHECK_ALLOCATED(cells, &problem->boundary.grid.device->error);
    xfas_status status = work(problem, &values, cells);
    free(values.values);
    free(cells);
    return status;
}

static xfas_status sum_contacts(const xfas_elliptic *problem, xfas_box box, double *p, double *sum)
{
    const xfas_elliptic_network *state = &problem->network;
    XFAS_CHECK_ALLOCATED(p, &problem->boundary.grid.device->error);
    XFAS_TRY(xfas_field_download(&problem->parts[XFAS_SOLUTION].field, box, XFAS_DOUBLE, p));
    for (const xfas_contact *contact = state->contacts; contact < state->contacts + state->contact_count; contact++)
        *sum += contact->link * (contact->value - p[index_in(box, contact->cell)]);
    return XFAS_OK;
}

xfas_status xfas_elliptic_sum_surface(const xfas_elliptic *problem, double *sum, double *size)
{
    const xfas_elliptic_network *state = &problem->network;
    if (state->contact_count == 0)
        return XFAS_OK;
    xfas_box around = {{INT_MAX, INT_MAX, INT_MAX}, {0}};
    for (size_t n = 0; n < state->contact_count; n++)
        *size += state->contacts[n].link * fabs(state->contacts[n].value);
    for (size_t n = 0; n < state->contact_count; n++)
        for (int axis = 0; axis < 3; axis++) {
            around.first[axis] = xfas_min(around.first[axis], state->contacts[n].cell[axis]);
            around.end[axis] = xfas_max(around.end[axis], state->contacts[n].cell[axis] + 1);
        }
    double *p = malloc((size_t)xfas_box_count(around) * sizeof *p);
    xfas_status status = sum_contacts(problem, around, p, sum);
    free(p);
    return status;
}

/* Whether a side gives a flux that is not that towards a held value. */
static bool feeds(const xfas_side_condition *condition)
{
    return condition->robin.b != 0 && (condition->values || condition->value != 0);
}

static xfas_status impose_side(xfas_elliptic *problem, int side)
{
    const xfas_side_links *links = &problem->sides[side];
    xfas_field *inflow = &problem->network.pieces->inflow;
    double *held = links->spare, *fed = links->spare + xfas_box_count(links->layer);
    bool is_fed = feeds(&problem->boundary.sides[side]);
    if (is_fed)
        XFAS_TRY(xfas_field_download(inflow, links->layer, XFAS_DOUBLE, fed));
    XFAS_FOR_PLACES (links->layer, entry) {
        xfas_wall_link wall = xfas_elliptic_wall_link(problem, side, entry);
        held[index_in(links->layer, entry)] = wall.held;
        fed[index_in(links->layer, entry)] += wall.inflow / problem->network.scale;
    }
    if (is_fed)
        XFAS_TRY(xfas_field_upload(inflow, links->layer, fed));
    return xfas_field_upload(solution(problem), xfas_elliptic_beyond(problem, side), held);
}

static xfas_status impose_values(xfas_elliptic *problem)
{
    xfas_pieces *pieces = problem->network.pieces;
    bool needs_inflow = xfas_solid_holds_p(&problem->solid) || xfas_pieces_is_singular(pieces);
    for (int side = 0; side < 6; side++)
        needs_inflow |= feeds(&problem->boundary.sides[side]);
    if (needs_inflow)
        XFAS_TRY(xfas_pieces_need_inflow(pieces));
    if (xfas_solid_holds_p(&problem->solid))
        XFAS_TRY(with_room(problem, impose_surface));
    else if (pieces->inflow.ops)
        XFAS_TRY(xfas_field_set(&pieces->inflow, unknowns_of(problem), 0));
    for (int side = 0; side < 6; side++)
        if (problem->sides[side].conductivities && !problem->boundary.sides[side].periodic)
            XFAS_TRY(impose_side(problem, side));
    return XFAS_OK;
}

/* The mass field holds the capacity over its greatest value. */
double xfas_elliptic_network_scale(const xfas_elliptic *problem)
{
    return problem->network.scale / xfas_term_greatest(&problem->parts[XFAS_CAPACITY_PART]);
}

xfas_status xfas_elliptic_impose_on_network(xfas_elliptic *problem)
{
    xfas_elliptic_network *state = &problem->network;
    const xfas_solid *solid = &problem->solid;
    const xfas_elliptic_term *a = &problem->parts[XFAS_A];
    xfas_field *p = solution(problem);
    p->layout.periodic = state->pieces->network.periodic;
    state->pieces->settings.a = a->varies ? 0 : a->constant / xfas_elliptic_network_scale(problem);
    if (problem->boundary.centring != XFAS_CELLS || xfas_solid_holds_p(solid))
        XFAS_TRY(xfas_field_agree_on_revision(p));
    uint64_t in_solid =
        1 + solid->value_changes + solid->values.revision + (xfas_solid_holds_p(solid) ? p->revision : 0);
    uint64_t on_sides = in_solid + problem->boundary.value_revision + (p->centring != XFAS_CELLS ? p->revision : 0);
    if (state->imposed != on_sides || xfas_pieces_is_singular(state->pieces))
        XFAS_TRY(impose_values(problem));
    if (state->filled != in_solid && xfas_solid_holds_p(solid) && !problem->solid_is_filled)
        XFAS_TRY(with_room(problem, fill_solid));
    state->imposed = xfas_pieces_is_singular(state->pieces) ? 0 : on_sides; /* that solve will change the inflow */
    state->filled = in_solid;
    return xfas_field_wrap(p, 1);
}

xfas_status xfas_elliptic_solve_network(xfas_elliptic *problem)
{
    XFAS_TRY(xfas_pieces_solve(problem->network.pieces, &problem->solver, xfas_elliptic_network_scale(problem),
                               solution(problem), &problem->parts[XFAS_SOURCE].field, &problem->removed_mean));
    bool fills = problem->solid.kind != XFAS_NO_SOLID && !problem->solver.stepping.active;
    return fills ? with_room(problem, fill_solid) : XFAS_OK;
}

xfas_status xfas_elliptic_apply_network(xfas_elliptic *problem, double a, double factor, xfas_field *out)
{
    xfas_pieces *pieces = problem->network.pieces;
    double a_of_solves = pieces->settings.a;
    pieces->settings.a = a / xfas_elliptic_network_scale(problem);
    xfas_status status =
        pieces->backend->residual(pieces, solution(problem),
                                  (xfas_residual_terms){.per_unit = -factor * xfas_elliptic_network_scale(problem)},
                                  out, &(xfas_totals){{0}, {0}});
    pieces->settings.a = a_of_solves;
    XFAS_TRY(status);
    return pieces->mass.ops ? out->ops->scale(out, unknowns_of(problem), &pieces->mass, true) : XFAS_OK;
}
