#include "run/doubts.h"

#include <float.h>
#include <math.h>

/* A fixed step draws a warning if its error is this many times the model's usual accuracy, for this many steps. */
#define COARSE_ERROR 25
#define COARSE_STEPS 20

#define NOTABLE_VOLUME 0.05 /* of the scarcer fluid, gained or lost */

#define ROUNDING_UNITS 8 /* a change of no more than this many is mostly rounding */
#define ENDLESS 1e7      /* times the model's own time */

static void doubt_cfl(const session *run, const schedule *plan, const xfas_model *model, step_doubts *doubts)
{
    double cfl = xfas_model_number(model, "cfl");
    if (!(cfl > 1 && (plan->dt > 0 || plan->cfl > 1)) || doubts->told_of_cfl)
        return;
    xfas_session_warn(run,
                      "step %.0f has a CFL number of %.3g; above about 0.6 only viscosity keeps the flow stable",
                      xfas_model_number(model, "step"), cfl);
    doubts->told_of_cfl = true;
}

/* The first steps from a rough start may be poor and leave no trace, so those count only if they are written. */
static void doubt_error(const session *run, const schedule *plan, const xfas_model *model, bool is_written,
                        step_doubts *doubts)
{
    double error = xfas_model_number(model, "step_error");
    doubts->coarse_steps =
        plan->dt > 0 && error > COARSE_ERROR * plan->usual_accuracy ? doubts->coarse_steps + 1 : 0;
    if (doubts->coarse_steps < (is_written ? 1 : COARSE_STEPS) || doubts->told_of_error)
        return;
    xfas_session_warn(
        run,
        "time.dt is long for how fast the solution changes: step %.0f may be off by %.0f%% of its size. "
        "Without time.dt, steps keep to time.accuracy",
        xfas_model_number(model, "step"), 100 * error);
    doubts->told_of_error = true;
}

/* This reads a field, so it is done only at steps that are powers of two. */
static xfas_status doubt_rounding(const session *run, const schedule *plan, xfas_model *model, step_doubts *doubts)
{
    double step = xfas_model_number(model, "step"), rate = xfas_model_number(model, "max_rate"), least, greatest;
    bool may_freeze = plan->dt > 0 && xfas_model_number(model, "time") < xfas_model_own_time(model);
    bool may_not_stop = plan->limits.steady > 0 && rate >= plan->limits.steady && step >= 1024;
    if (xfas_device_precision(run->device) != XFAS_SINGLE || doubts->told_of_rounding || step < 8 ||
        step != exp2(logb(step)) || !(may_freeze || may_not_stop))
        return XFAS_OK;
    xfas_field *field;
    XFAS_TRY(xfas_model_field(model, xfas_model_name(model, XFAS_MODEL_STATE_FIELDS, 0), &field));
    XFAS_TRY(xfas_field_range(field, &least, &greatest));
    double lost_rate =
        ROUNDING_UNITS * (double)FLT_EPSILON * fmax(-least, greatest) / xfas_model_number(model, "dt");
    doubts->told_of_rounding =
        may_freeze ? rate < lost_rate : plan->limits.steady < lost_rate && rate < 32 * lost_rate;
    if (doubts->told_of_rounding)
        xfas_session_warn(
            run, "step %.0f changes the solution by little more than single precision rounds it, so %s", step,
            may_freeze ? "slow changes are lost. Use double precision, or longer steps"
                       : "time.steady may never be met. Raise it, or use double precision");
    return XFAS_OK;
}

static void doubt_end(const session *run, const schedule *plan, const xfas_model *model, step_doubts *doubts)
{
    double time = xfas_model_number(model, "time");
    if (plan->limits.steady == 0 || isfinite(plan->limits.end) || isfinite(plan->limits.steps) ||
        plan->ahead.count > 0 || time < ENDLESS * xfas_model_own_time(model) || doubts->told_of_no_end)
        return;
    xfas_session_warn(run, "the solution still changes at t = %.3g, so it may have no steady state; give time.end",
                      time);
    doubts->told_of_no_end = true;
}

static void doubt_volume(const session *run, const xfas_model *model, step_doubts *doubts)
{
    double change = xfas_model_number(model, "volume_change");
    if (!(fabs(change) > NOTABLE_VOLUME) || doubts->told_of_volume)
        return;
    xfas_session_warn(
        run,
        "by t = %.3g the volume within the interface has changed by over %.0f%%. The smallest parts of a fluid are "
        "dissolving, or are too fine for the grid",
        xfas_model_number(model, "time"), 100 * NOTABLE_VOLUME);
    doubts->told_of_volume = true;
}

xfas_status xfas_doubt_step(const session *run, const schedule *plan, xfas_model *model, bool is_written,
                            step_doubts *doubts)
{
    doubt_cfl(run, plan, model, doubts);
    doubt_error(run, plan, model, is_written, doubts);
    doubt_volume(run, model, doubts);
    if (!is_written)
        doubt_end(run, plan, model, doubts);
    return doubt_rounding(run, plan, model, doubts);
}
