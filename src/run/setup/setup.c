/* The keys and the steps of set-up that several models share. */
#include "run/setup/setup.h"

const case_key xfas_case_keys[] = {
    {"case.model", KEY_FIELD, ANY_SIGN, NULL, "elliptic", "the equations to solve"},
    {"case.precision", KEY_CHOICE, ANY_SIGN, "double|single", "double", "as --precision, which overrides it"},
    {"case.seed", KEY_INTEGER, NOT_NEGATIVE, NULL, "1", "for fields that are given as 'random'"},
    {0}};

const case_key xfas_grid_keys[] = {
    {"grid.cells", KEY_INTEGERS, POSITIVE, NULL, NULL,
     "cells along each of 1, 2 or 3 axes; an array's shape if not given"},
    {"grid.size", KEY_NUMBERS, POSITIVE, NULL, NULL, "the box's lengths, 1 each if not given"},
    {"grid.spacing", KEY_NUMBERS, POSITIVE, NULL, NULL,
     "or the width of a cell: one for all axes, or one for each"},
    {"grid.origin", KEY_NUMBERS, ANY_SIGN, NULL, NULL, "the box's low corner, 0 if not given"},
    {0}};

const case_key xfas_solver_keys[] = {
    {"solver.tolerance", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL,
     "the relative residual to reach; if not given 1e-8, or what the model's steps need"},
    {"solver.absolute", KEY_NUMBER, NOT_NEGATIVE, NULL, "0", "an absolute residual that suffices too"},
    {"solver.max_cycles", KEY_INTEGER, NOT_NEGATIVE, NULL, "100", "give up after this many"},
    {"solver.cycle", KEY_CHOICE, ANY_SIGN, "v|w|fmg|auto", "auto",
     "fmg is one full-multigrid pass, then V-cycles; auto is that for a guess of 0 where it pays, and else v"},
    {"solver.sweeps", KEY_INTEGER, POSITIVE, NULL, "2", "before and after each coarse correction"},
    {"solver.levels", KEY_INTEGER, NOT_NEGATIVE, NULL, "0", "the most grids to use; 0 for as many as help"},
    {"solver.ordering", KEY_CHOICE, ANY_SIGN, "x|u|z", "x", "of the smoother's colours"},
    {"solver.symmetric", KEY_SWITCH, ANY_SIGN, NULL, "no", "run every second sweep backwards"},
    {"solver.krylov", KEY_CHOICE, ANY_SIGN, "auto|on|off", "auto", "conjugate gradients around the cycle"},
    {"solver.variant", KEY_CHOICE, ANY_SIGN, "tuned|paper", "tuned", "with over-relaxation, or as published"},
    {"solver.mixed", KEY_CHOICE, ANY_SIGN, "auto|on|off", "auto",
     "find corrections in single precision, for the same accuracy; off takes the least memory"},
    {"solver.fused", KEY_CHOICE, ANY_SIGN, "auto|on|off", "auto",
     "run several sweeps in one pass through memory, for the same numbers"},
    {"solver.pieces", KEY_CHOICE, ANY_SIGN, "auto|on|off", "auto",
     "coarse levels that keep unconnected conductors apart; auto is on where b jumps, and for solids"},
    {0}};

const case_key xfas_time_keys[] = {
    {"time.end", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL, "the time to stop at"},
    {"time.dt", KEY_NUMBER, POSITIVE, NULL, NULL, "a fixed step"},
    {"time.accuracy", KEY_NUMBER, POSITIVE, NULL, NULL,
     "or the relative error that automatic steps aim at; each model has its default"},
    {"time.cfl", KEY_NUMBER, POSITIVE, NULL, NULL,
     "the greatest CFL number of automatic steps, 0.5 if not given; a smaller one shortens them in any model"},
    {"time.steady", KEY_NUMBER, POSITIVE, NULL, NULL,
     "stop once no entry changes faster than this, and the state and its inputs have settled"},
    {"time.steps", KEY_INTEGER, NOT_NEGATIVE, NULL, NULL, "stop after this many steps in all"},
    {0}};

const case_key xfas_output_keys[] = {
    {"output.every", KEY_NUMBER, POSITIVE, NULL, NULL,
     "time between snapshots and frames; first and last only if not given"},
    {"output.checkpoint_every", KEY_NUMBER, POSITIVE, NULL, NULL,
     "time between checkpoints; ten minutes of computing if not given"},
    {"output.snapshots", KEY_SWITCH, ANY_SIGN, NULL, "yes", "write VTK files, and not just frames"},
    {"output.checkpoints", KEY_SWITCH, ANY_SIGN, NULL, "yes", "write checkpoints"},
    {"output.pictures", KEY_WORDS, ANY_SIGN, NULL, NULL,
     "the fields to draw, with that of the frames first; vorticity and q_criterion then go into snapshots too"},
    {"output.probe", KEY_NUMBERS, ANY_SIGN, NULL, NULL,
     "the point that line probes pass through; the centre if not given"},
    {"output.points", KEY_WORDS, ANY_SIGN, NULL, NULL,
     "points at which the history records every field, such as 0.1 0.2, 0.3 0.2"},
    {"output.published", KEY_FIELDS, ANY_SIGN, NULL, NULL,
     "built-in tables to plot the results over, such as ghia1982_re100"},
    {0}};

void xfas_setup_warn_if_thin(const session *run, const char *key, double width, double least)
{
    double cells = width / xfas_grid_widest_spacing(run->grid);
    if (cells < 0.998 * least)
        xfas_session_warn(
            run, "%s gives a width of %.2g cells. Below %g the interface is under-resolved, and sticks to the grid",
            key, cells, least);
}

xfas_status xfas_setup_iteration(session *run, xfas_solver *solver)
{
    const case_file *settings = &run->settings;
    XFAS_TRY(xfas_session_default(run, "solver.tolerance", xfas_solver_tolerance(solver)));
    XFAS_TRY(xfas_session_blame(run, "solver.tolerance",
                                xfas_solver_set_tolerance(solver, xfas_case_number(settings, "solver.tolerance"))));
    XFAS_TRY(xfas_session_blame(
        run, "solver.max_cycles",
        xfas_solver_set_max_cycles(solver, (int)xfas_case_number(settings, "solver.max_cycles"))));
    return xfas_session_blame(run, "solver.sweeps",
                              xfas_solver_set_sweeps(solver, (int)xfas_case_number(settings, "solver.sweeps")));
}

xfas_status xfas_setup_solver(session *run, xfas_solver *solver)
{
    const case_file *settings = &run->settings;
    XFAS_TRY(xfas_setup_iteration(run, solver));
    XFAS_TRY(xfas_solver_set_absolute(solver, xfas_case_number(settings, "solver.absolute")));
    XFAS_TRY(xfas_solver_set_levels(solver, (int)xfas_case_number(settings, "solver.levels")));
    XFAS_TRY(xfas_solver_set_symmetric(solver, (int)xfas_case_number(settings, "solver.symmetric")));
    XFAS_TRY(xfas_solver_set_cycle(solver, (xfas_cycle)xfas_case_choice(settings, "solver.cycle")));
    XFAS_TRY(xfas_solver_set_ordering(solver, (xfas_ordering)xfas_case_choice(settings, "solver.ordering")));
    XFAS_TRY(xfas_solver_set_krylov(solver, (xfas_krylov)xfas_case_choice(settings, "solver.krylov")));
    XFAS_TRY(xfas_solver_set_mixed(solver, (xfas_choice)xfas_case_choice(settings, "solver.mixed")));
    XFAS_TRY(xfas_solver_set_fused(solver, (xfas_choice)xfas_case_choice(settings, "solver.fused")));
    XFAS_TRY(xfas_solver_set_pieces(solver, (xfas_choice)xfas_case_choice(settings, "solver.pieces")));
    return xfas_solver_set_variant(solver, (xfas_variant)xfas_case_choice(settings, "solver.variant"));
}

void xfas_setup_prefer(session *run, const char *usual, const char *other)
{
    const case_entry *first = xfas_case_find(&run->settings, usual),
                     *second = xfas_case_find(&run->settings, other);
    if (!first || !second)
        return;
    if (first->is_override == second->is_override)
        xfas_session_warn(run, "%s is ignored, since %s is given too; remove one of them", other, usual);
    xfas_case_unset(&run->settings, second->is_override && !first->is_override ? usual : other);
}
