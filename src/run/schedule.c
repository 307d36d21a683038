#include "run/schedule.h"

#include <math.h>

/* A time within this fraction of a step counts as reached. */
#define SLACK 1e-6

/* A dt or cfl that the caller sets replaces the other in the file. */
xfas_status xfas_schedule_read(session *run, schedule *plan)
{
    case_file *settings = &run->settings;
    const case_entry *dt = xfas_case_find(settings, "time.dt"), *cfl = xfas_case_find(settings, "time.cfl");
    if (dt && cfl) {
        XFAS_CHECK_INPUT(dt->is_override != cfl->is_override, run->error, "%s: give time.dt or time.cfl, not both",
                         dt->origin);
        xfas_case_unset(settings, dt->is_override ? "time.cfl" : "time.dt");
    } else if (!dt && !cfl) {
        XFAS_TRY(xfas_case_set(settings, "time.cfl", "0.5", "default", ""));
    }
    *plan = (schedule){.limits = {.end = xfas_case_number_or(settings, "time.end", HUGE_VAL),
                                  .steps = xfas_case_number_or(settings, "time.steps", HUGE_VAL),
                                  .steady = xfas_case_number(settings, "time.steady")},
                       .dt = xfas_case_number(settings, "time.dt"),
                       .cfl = xfas_case_number(settings, "time.cfl"),
                       .every = xfas_case_number_or(settings, "output.every", HUGE_VAL),
                       .checkpoint_every = xfas_case_number_or(settings, "output.checkpoint_every", HUGE_VAL)};
    XFAS_CHECK_INPUT(!isfinite(plan->checkpoint_every) || xfas_case_number(settings, "output.checkpoints") != 0,
                     run->error, "output.checkpoint_every is set, but output.checkpoints is off");
    return XFAS_OK;
}

static double slack_of(const xfas_model *model)
{
    return SLACK * xfas_model_number(model, "dt");
}

bool xfas_schedule_has_reached(const xfas_model *model, double time)
{
    return xfas_model_number(model, "time") >= time - slack_of(model);
}

double xfas_schedule_next_multiple(const xfas_model *model, double interval)
{
    return (floor((xfas_model_number(model, "time") + slack_of(model)) / interval) + 1) * interval;
}

/* Steps land on the target and leave no sliver: the last two share what remains. A step that fits is not rounded,
 * so that where a run stops does not change the steps before. */
xfas_status xfas_schedule_choose_step(const schedule *plan, xfas_model *model, double end, double *target,
                                      double *dt)
{
    *dt = plan->dt;
    if (plan->cfl > 0)
        XFAS_TRY(xfas_model_step_limit(model, plan->cfl, dt));
    if (*target > end - fmin(*dt, plan->every) / 4)
        *target = end;
    double remaining = *target - xfas_model_number(model, "time");
    if (remaining < *dt * (1 - SLACK / 2))
        *dt = remaining;
    else if (remaining > *dt * (1 + SLACK / 2) && remaining < *dt * (2 - SLACK / 2))
        *dt = remaining / 2;
    return XFAS_OK;
}

const char *xfas_schedule_ending(const run_limits *limits, const xfas_model *model)
{
    double step = xfas_model_number(model, "step");
    if (step > 0 && xfas_model_number(model, "max_rate") < limits->steady)
        return "steady";
    return xfas_schedule_has_reached(model, limits->end) || step >= limits->steps ? "finished" : NULL;
}
