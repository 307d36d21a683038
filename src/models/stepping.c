/* Starting a model, and taking its steps. */
#include "models/model.h"

#include <float.h>
#include <math.h>

/* The longest step, in the model's own time. A state at rest would have it double for ever. */
#define LONGEST_STEP 1e6

#define PART_GROWTH 1.25
#define MOST_PARTS 200

static xfas_error *error_of(const xfas_model *model)
{
    return &model->grid.device->error;
}

static uint64_t revisions(const xfas_model *model)
{
    xfas_named_field found;
    uint64_t sum = 0;
    for (int n = 0; (found = model->ops->field_at((xfas_model *)model, n)).name; n++)
        sum += found.field->revision;
    return sum;
}

void xfas_model_touch(xfas_model *model)
{
    model->seen_revisions = UINT64_MAX;
}

bool xfas_model_is_written(const xfas_model *model)
{
    return model->is_running && revisions(model) != model->seen_revisions;
}

static xfas_status begin(xfas_model *model, bool fresh)
{
    model->is_running = false;
    XFAS_TRY(xfas_model_check(model));
    XFAS_TRY(xfas_model_allocate(model));
    uint64_t before = xfas_device_count(model->grid.device, XFAS_COUNT_BYTES);
    xfas_status status = model->ops->begin(model, fresh);
    model->was_written = false;
    model->held_bytes += xfas_device_count(model->grid.device, XFAS_COUNT_BYTES) - before;
    model->seen_revisions = revisions(model);
    model->is_running = status == XFAS_OK;
    return status;
}

xfas_status xfas_model_start(xfas_model *model)
{
    model->step = model->dt = model->cycles = model->total_cycles = model->max_rate = model->suspect_steps = 0;
    model->time_remainder = model->mixed = 0;
    model->solver->resumed_mixed = XFAS_AUTO;
    model->control = (xfas_control){.accuracy = model->control.accuracy, .start_time = model->time};
    return begin(model, true);
}

xfas_status xfas_model_resume(xfas_model *model)
{
    if (!model->is_running && model->step > 0)
        model->solver->resumed_mixed = model->mixed != 0 ? XFAS_ON : XFAS_OFF;
    if (model->was_written != 0) {
        xfas_model_mark_jump(model);
        model->control.accurate_dt = 0;
    }
    return begin(model, false);
}

void xfas_model_mark_jump(xfas_model *model)
{
    xfas_control *control = &model->control;
    control->lacks_trend = control->must_restart = true;
    control->quiet_steps = control->quiet_time = control->is_settled = 0;
}

xfas_status xfas_model_catch_up(xfas_model *model)
{
    XFAS_CHECK_INPUT(model->is_running, error_of(model), "the model must be started or resumed before it can step");
    model->was_written = xfas_model_is_written(model); /* perhaps on another rank alone */
    XFAS_TRY(xfas_ranks_greatest(model->grid.device, &model->was_written, 1));
    return model->was_written != 0 ? xfas_model_resume(model) : XFAS_OK;
}

xfas_status xfas_model_set_accuracy(xfas_model *model, double accuracy)
{
    XFAS_CHECK_INPUT(accuracy == 0 || (accuracy >= 8 * xfas_real_epsilon(model->grid.device) && accuracy < 1),
                     error_of(model), "the accuracy must lie between %.1g and 1 in this precision, not %g",
                     8 * xfas_real_epsilon(model->grid.device), accuracy);
    model->control.accuracy = accuracy;
    return XFAS_OK;
}

double xfas_model_accuracy(const xfas_model *model)
{
    return model->control.accuracy;
}

double xfas_model_own_time(const xfas_model *model)
{
    return model->ops->own_time(model);
}

xfas_status xfas_model_foresee(xfas_model *model, double time, double duration)
{
    XFAS_CHECK_INPUT(isfinite(time) && duration > 0, error_of(model),
                     "foresight needs a time and a positive duration");
    XFAS_TRY(xfas_model_catch_up(model));
    if (!model->ops->input_effect)
        return XFAS_OK;
    double effect = 0, present = model->input_time;
    xfas_status status = xfas_model_update_boundary(model, time);
    if (status == XFAS_OK)
        status = model->ops->input_effect(model, time, duration, &effect);
    if (status != XFAS_ERROR_INPUT) /* an input that is not finite then is named by the step that meets it */
        XFAS_TRY(status);
    if (isfinite(effect))
        model->control.foreseen = fmax(model->control.foreseen, 1e-3 * effect);
    return xfas_model_update_boundary(model, present);
}

double xfas_model_trend_dt(const xfas_model *model)
{
    const xfas_control *control = &model->control;
    return control->lacks_trend != 0 ? 0 : control->last_part > 0 ? control->last_part : model->dt;
}

xfas_status xfas_model_step_limit(xfas_model *model, double cfl, double *dt)
{
    XFAS_CHECK_INPUT(cfl > 0 && isfinite(cfl), error_of(model), "the CFL number must be positive, not %g", cfl);
    XFAS_TRY(xfas_model_catch_up(model));
    xfas_step_limits limits = {.stable = HUGE_VAL, .growth = 2, .share = 1};
    XFAS_TRY(model->ops->step_limits(model, cfl, &limits));
    const xfas_control *control = &model->control;
    *dt = fmin(limits.stable, LONGEST_STEP * xfas_model_own_time(model));
    if (control->accuracy > 0)
        *dt = fmin(*dt, limits.share * (control->accurate_dt > 0 ? control->accurate_dt : limits.first));
    if (model->step > 0 && control->must_restart == 0)
        *dt = fmin(*dt, limits.growth * (control->last_part > 0 ? control->last_part : model->dt));
    return XFAS_OK;
}

/* The least that moves a time, even in the device's precision. */
static double nudge(const xfas_model *model, double time)
{
    return fmax(fmax(1e-13, 4 * xfas_real_epsilon(model->grid.device)) * fabs(time), (double)FLT_MIN);
}

double xfas_model_just_after(const xfas_model *model)
{
    return model->time + nudge(model, model->time);
}

double xfas_model_just_before(const xfas_model *model, double dt)
{
    return model->time + dt - fmin(nudge(model, model->time + dt), dt / 100);
}

/* Knuth's two-sum keeps what rounding drops. */
static xfas_status advance_clock(xfas_model *model, double dt)
{
    double sum = model->time + dt, part = sum - model->time;
    double remainder = model->time_remainder + ((model->time - (sum - part)) + (dt - part));
    model->time = sum + remainder;
    model->time_remainder = remainder - (model->time - sum);
    model->control.lacks_trend = false;
    model->control.last_part = dt;
    return model->ops->after_step ? model->ops->after_step(model, dt) : XFAS_OK;
}

/* A given step with no trend to go by may be too long for the model. It is then taken in parts that grow, of which
 * this leaves the last. */
static xfas_status lead_in(xfas_model *model, double *dt)
{
    double shortest =
        model->ops->first_part && xfas_model_trend_dt(model) == 0 ? model->ops->first_part(model) : HUGE_VAL;
    int count = *dt > shortest ? (int)fmin(MOST_PARTS, ceil(log(*dt / shortest) / log(PART_GROWTH))) : 0;
    double done = 0, cycles = 0;
    for (int n = count; n > 0; n--) {
        double part = *dt * pow(PART_GROWTH, -n) - done;
        XFAS_TRY(model->ops->step(model, part, &(xfas_step_report){0}));
        XFAS_TRY(advance_clock(model, part));
        done += part;
        cycles += model->cycles;
    }
    *dt -= done;
    model->cycles = cycles;
    return XFAS_OK;
}

static xfas_status attempt(xfas_model *model, double dt, bool may_refuse, int *is_taken)
{
    xfas_control *control = &model->control;
    if (control->must_restart != 0 && model->ops->restart)
        XFAS_TRY(model->ops->restart(model));
    control->must_restart = false;
    double earlier_rate = model->max_rate;
    xfas_step_report report = {.order = 2};
    double part = dt;
    model->cycles = 0;
    if (!model->is_trying)
        XFAS_TRY(lead_in(model, &part));
    double earlier_cycles = model->cycles;
    XFAS_TRY(model->ops->step(model, part, &report));
    model->cycles += earlier_cycles;
    model->total_cycles += model->cycles;
    model->mixed = model->solver->could_mix;
    bool is_good = xfas_control_judge(control, &report, part);
    /* An error that no step can lessen comes from a jump in the inputs. */
    bool is_shortest = dt <= fmax(8 * nudge(model, model->time), 1e-14 * xfas_model_own_time(model));
    *is_taken = is_good || !may_refuse || !model->ops->undo || is_shortest;
    if (!*is_taken) {
        model->max_rate = earlier_rate;
        return model->ops->undo(model);
    }
    XFAS_TRY(advance_clock(model, part));
    model->dt = dt;
    model->step++;
    xfas_control_watch(control, &report, part, model->time, xfas_model_own_time(model));
    if (!is_good && is_shortest) {
        xfas_model_mark_jump(model);
        control->accurate_dt = 0;
    }
    XFAS_CHECK(
        !may_refuse || !xfas_control_has_collapsed(control), error_of(model), XFAS_ERROR_SOLVE,
        "the automatic step has collapsed to %.3g, so the run would never end; the solution is blowing up, or "
        "an input is singular",
        dt);
    return XFAS_OK;
}

static xfas_status step(xfas_model *model, double dt, bool may_refuse, int *is_taken)
{
    *is_taken = false;
    XFAS_CHECK_INPUT(dt > 0 && xfas_real_fits(model->grid.device, dt) && xfas_real_fits(model->grid.device, 1 / dt),
                     error_of(model), "the step must be positive and finite, not %g", dt);
    XFAS_TRY(xfas_model_catch_up(model));
    double number = model->step + 1, time = model->time;
    xfas_status status = attempt(model, dt, may_refuse, is_taken);
    model->is_running = status == XFAS_OK;
    model->seen_revisions = revisions(model);
    XFAS_CHECK(status == XFAS_OK, error_of(model), status, "step %.0f, from time %g: %s", number, time,
               error_of(model)->message);
    return XFAS_OK;
}

xfas_status xfas_model_step(xfas_model *model, double dt)
{
    int is_taken;
    model->is_trying = false;
    return step(model, dt, false, &is_taken);
}

xfas_status xfas_model_try_step(xfas_model *model, double dt, int *is_taken)
{
    model->is_trying = model->control.accuracy > 0;
    return step(model, dt, true, is_taken);
}

int xfas_model_is_suspect(const xfas_model *model)
{
    return model->suspect_steps > 0;
}

int xfas_model_is_settled(const xfas_model *model)
{
    return model->control.is_settled != 0 && !xfas_model_is_written(model);
}
