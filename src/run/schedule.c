#include "run/schedule.h"

#include <math.h>

/* A time within this fraction of a step counts as reached. */
#define SLACK 1e-6
#define MOST_JUMPS 1000 /* in a fixed step */

xfas_status xfas_schedule_read(session *run, schedule *plan)
{
    case_file *settings = &run->settings;
    XFAS_TRY(xfas_case_choose_between(settings, "time.dt", "time.cfl"));
    XFAS_TRY(xfas_case_choose_between(settings, "time.dt", "time.accuracy"));
    if (!xfas_case_find(settings, "time.dt"))
        XFAS_TRY(xfas_session_default(run, "time.cfl", 0.5));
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

xfas_status xfas_schedule_configure(session *run, schedule *plan, xfas_model *model)
{
    plan->usual_accuracy = xfas_model_accuracy(model);
    if (plan->dt > 0)
        return xfas_model_set_accuracy(model, 0);
    XFAS_TRY(xfas_session_default(run, "time.accuracy", plan->usual_accuracy));
    double accuracy = xfas_case_number(&run->settings, "time.accuracy");
    XFAS_TRY(xfas_session_blame(run, "time.accuracy", xfas_model_set_accuracy(model, accuracy)));
    xfas_solver *solver = xfas_model_solver(model);
    return xfas_solver_set_tolerance(solver, fmin(xfas_solver_tolerance(solver), accuracy / 20));
}

static double slack_of(const xfas_model *model)
{
    return SLACK * xfas_model_number(model, "dt");
}

bool xfas_schedule_has_reached(const xfas_model *model, double time)
{
    return xfas_model_number(model, "time") >= time - slack_of(model);
}

bool xfas_schedule_has_passed(const xfas_model *model, double time)
{
    return xfas_model_number(model, "time") > time + slack_of(model);
}

double xfas_schedule_next_multiple(const xfas_model *model, double period)
{
    return (floor((xfas_model_number(model, "time") + slack_of(model)) / period) + 1) * period;
}

/* Steps land on a time and leave no sliver: the last two share what remains. Unless `is_exact`, a step that fits is
 * not rounded, so that where a run stops does not change the steps before. */
static double landing(double dt, double remaining, bool is_exact)
{
    if (remaining <= dt * (1 + SLACK / 2))
        return is_exact || remaining < dt * (1 - SLACK / 2) ? remaining : dt;
    return remaining < dt * (2 - SLACK / 2) ? remaining / 2 : dt;
}

static void aim(const schedule *plan, double dt, double end, double *target)
{
    if (*target > end - fmin(dt, plan->every) / 4)
        *target = end;
}

/* An automatic step follows the inputs, and ends where they jump. */
static xfas_status choose_step(schedule *plan, xfas_model *model, double end, double *target, double *dt)
{
    double now = xfas_model_number(model, "time");
    XFAS_TRY(xfas_model_step_limit(model, plan->cfl, dt));
    double jump = xfas_foresight_next_jump(&plan->ahead, now, now + 2 * *dt);
    double reach = fmin(*dt, fmin(jump, *target) - now);
    double resolved = xfas_foresight_step(&plan->ahead, now, reach, xfas_model_accuracy(model));
    *dt = resolved < reach ? resolved : *dt;
    aim(plan, *dt, end, target);
    double blur = isfinite(jump) ? xfas_signal_blur(jump) : 0;
    *dt = landing(*dt, (jump < *target - blur ? jump : *target) - now, jump <= *target + blur && isfinite(jump));
    return XFAS_OK;
}

static xfas_status take_automatic_step(schedule *plan, xfas_model *model, double end, double *target)
{
    double now = xfas_model_number(model, "time"), wanted = *target, dt = 0;
    for (int is_taken = false; !is_taken;) {
        *target = wanted;
        XFAS_TRY(choose_step(plan, model, end, target, &dt));
        XFAS_TRY(xfas_model_try_step(model, dt, &is_taken));
    }
    xfas_foresight_check_step(&plan->ahead, now, dt, false);
    return XFAS_OK;
}

/* A fixed step is cut into parts where the inputs jump, but counts as one. */
static xfas_status take_fixed_step(schedule *plan, xfas_model *model, double end, double *target)
{
    double now = xfas_model_number(model, "time"), step = xfas_model_number(model, "step"), cycles = 0;
    aim(plan, plan->dt, end, target);
    double dt = landing(plan->dt, *target - now, false), last = now + dt, left = dt;
    for (int jumps = 0; left > 0; jumps++) {
        double jump = jumps < MOST_JUMPS ? xfas_foresight_next_jump(&plan->ahead, now, last) : HUGE_VAL;
        bool is_cut = jump < last - 2 * xfas_signal_blur(last);
        double part = is_cut ? jump - now : left;
        XFAS_TRY(xfas_model_set_number(model, "step", step));
        XFAS_TRY(xfas_model_step(model, part));
        xfas_foresight_check_step(&plan->ahead, now, part, true);
        cycles += xfas_model_number(model, "cycles");
        if (is_cut || part < dt / 4) /* a sliver gives the next step no trend to go by */
            xfas_model_mark_jump(model);
        now = xfas_model_number(model, "time");
        left = is_cut ? last - now : 0;
    }
    XFAS_TRY(xfas_model_set_number(model, "cycles", cycles));
    return xfas_model_set_number(model, "dt", dt);
}

xfas_status xfas_schedule_step(schedule *plan, xfas_model *model, double end, double *target)
{
    if (xfas_foresight_jumps_at(&plan->ahead, xfas_model_number(model, "time")))
        xfas_model_mark_jump(model);
    return plan->cfl > 0 ? take_automatic_step(plan, model, end, target)
                         : take_fixed_step(plan, model, end, target);
}

const char *xfas_schedule_ending(schedule *plan, const run_limits *limits, const xfas_model *model)
{
    double now = xfas_model_number(model, "time");
    if (xfas_model_number(model, "max_rate") < limits->steady && xfas_model_is_settled(model) &&
        !xfas_foresight_jumps_at(&plan->ahead, now) && !xfas_foresight_restless_key(&plan->ahead, now))
        return "steady";
    return xfas_schedule_has_reached(model, limits->end) || xfas_model_number(model, "step") >= limits->steps
               ? "finished"
               : NULL;
}
