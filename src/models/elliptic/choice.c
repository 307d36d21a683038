/* Choosing between the plain cycle and the multigrid of pieces. */
#include "models/elliptic/geometry.h"

/* Past this ratio in b, interpolating across cells stops paying and conjugate gradients start to. */
#define ROUGH_CONTRAST 10
/* Such a b jumps if it changes by this factor from one cell to the next. */
#define JUMP 3
/* A residual can hide an error that is the contrast times as large. Past this, even a smooth b gets pieces. */
#define TRUSTED_CONTRAST 1e4

static xfas_error *error_of(const xfas_elliptic *problem)
{
    return &problem->boundary.grid.device->error;
}

/* What only a network can express, or NULL. */
static const char *need_for_pieces(const xfas_elliptic *problem)
{
    const xfas_elliptic_term *parts = problem->parts;
    if (problem->solid.kind != XFAS_NO_SOLID)
        return "a solid";
    for (int side = 0; side < 6; side++)
        if (problem->boundary.sides[side].factors)
            return "a Robin side whose A or B varies";
    if (parts[XFAS_B_X].is_given || parts[XFAS_B_Y].is_given || parts[XFAS_B_Z].is_given)
        return "a coefficient for each axis";
    if (parts[XFAS_CAPACITY_PART].varies)
        return "a capacity that varies";
    if (parts[XFAS_B].varies && parts[XFAS_B].inspected == parts[XFAS_B].field.revision + 1 &&
        parts[XFAS_B].least == 0)
        return "a coefficient of 0";
    return NULL;
}

static const char *obstacle_of(const xfas_elliptic *problem)
{
    const xfas_solver *solver = &problem->solver;
    return problem->nonlinear_form                                                ? "a nonlinear term"
           : solver->mixed == XFAS_ON && solver->device->precision == XFAS_DOUBLE ? "mixed = on"
                                                                                  : xfas_pieces_obstacle(solver);
}

xfas_status xfas_elliptic_check_method(const xfas_elliptic *problem)
{
    const char *need = need_for_pieces(problem), *obstacle = obstacle_of(problem);
    XFAS_CHECK_INPUT(!need || !obstacle, error_of(problem),
                     "%s needs the multigrid of pieces, which does not go with %s", need, obstacle);
    XFAS_CHECK_INPUT(problem->solver.pieces != XFAS_ON || !obstacle, error_of(problem),
                     "pieces = on does not go with %s", obstacle);
    bool has_factors = false;
    for (int side = 0; side < 6; side++)
        has_factors |= problem->boundary.sides[side].factors != NULL;
    XFAS_CHECK_INPUT(problem->boundary.centring == XFAS_CELLS ||
                         (problem->solid.kind == XFAS_NO_SOLID && !has_factors),
                     error_of(problem), "%s needs p at cells, not on faces", need);
    return XFAS_OK;
}

bool xfas_elliptic_must_have_pieces(const xfas_elliptic *problem)
{
    return need_for_pieces(problem) || problem->solver.pieces == XFAS_ON;
}

bool xfas_elliptic_may_have_pieces(const xfas_elliptic *problem)
{
    return problem->parts[XFAS_B].varies && !obstacle_of(problem);
}

bool xfas_elliptic_is_rough(const xfas_elliptic *problem)
{
    const xfas_elliptic_term *b = &problem->parts[XFAS_B];
    return b->varies &&
           (b->greatest > ROUGH_CONTRAST * b->least || problem->rough_revision == b->field.revision + 1);
}

static xfas_status look_for_jump(const xfas_elliptic *problem, xfas_geometry *geometry, double *found)
{
    const xfas_grid *grid = &problem->boundary.grid;
    xfas_box cells = xfas_grid_own_cells(grid);
    XFAS_TRY(xfas_geometry_prepare(problem));
    XFAS_TRY(xfas_geometry_take(problem, cells, geometry));
    XFAS_FOR_PLACES (cells, cell)
        for (int axis = 0; axis < grid->dimensions && *found == 0; axis++) {
            double here = xfas_copy_at(geometry->b, cell);
            double before = xfas_copy_at(
                geometry->b, (int[]){cell[0] - (axis == 0), cell[1] - (axis == 1), cell[2] - (axis == 2)});
            *found = here > JUMP * before || before > JUMP * here;
        }
    return xfas_ranks_greatest(grid->device, found, 1);
}

xfas_status xfas_elliptic_wants_pieces(xfas_elliptic *problem, bool *wants)
{
    const xfas_elliptic_term *b = &problem->parts[XFAS_B];
    *wants = xfas_elliptic_must_have_pieces(problem);
    if (*wants || !xfas_elliptic_may_have_pieces(problem) || b->greatest <= ROUGH_CONTRAST * b->least)
        return XFAS_OK;
    if (problem->judged_revision != xfas_elliptic_revision(problem)) {
        xfas_geometry geometry = {0};
        double found = b->greatest > TRUSTED_CONTRAST * b->least;
        xfas_status status = found != 0 ? XFAS_OK : look_for_jump(problem, &geometry, &found);
        xfas_geometry_release(&geometry);
        XFAS_TRY(status);
        problem->b_jumps = found != 0;
        problem->judged_revision = xfas_elliptic_revision(problem);
    }
    *wants = problem->b_jumps;
    return XFAS_OK;
}
