/* A run that finds the effective properties of an image, with a solve for each axis. */
#include "base/timing.h"
#include "run/driver.h"
#include "run/output/folder.h"
#include "run/permeability.h"
#include "run/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    bool is_done;
    double conductivity, error, percolating_porosity;
    double permeability, permeability_error;
    xfas_slices flux, speed; /* on the first rank */
} axis_result;

typedef struct {
    driver base;
    sample_setup sample;
    solve_watch watch;
    axis_result results[3];
    int axis, cycles;
    xfas_field *fields[XFAS_MEDIUM_FLUX + 1], *velocity[3]; /* of that axis */
} properties;

enum {
    AXIS,
    CYCLE,
    RELATIVE_ERROR
};

static const char *const axis_names[] = {"x", "y", "z"};
static const char *const file_names[] = {"potential_x", "potential_y", "potential_z", "flux_x",
                                         "flux_y",      "flux_z",      "speed_x",     "speed_y",
                                         "speed_z",     "image",       "conductivity"};

enum {
    SPEED = XFAS_MEDIUM_FLUX + 1
};

static const char *file_name_of(int part, int axis)
{
    return file_names[3 * part + axis];
}

static bool wants_permeability(const session *run)
{
    return xfas_case_number(&run->settings, "sample.permeability") != 0;
}

static bool wants_arrays(const session *run)
{
    return xfas_case_number(&run->settings, "output.arrays") != 0;
}

static xfas_status describe(driver *self, uint64_t *bytes)
{
    properties *job = (properties *)self;
    XFAS_CHECK_INPUT(
        !xfas_session_resumes(self->run), self->run->error,
        "the properties of an image have no checkpoint; choose the axes that are left with sample.axes");
    XFAS_TRY(xfas_sample_describe(self->run, &job->sample));
    XFAS_TRY(xfas_medium_bytes(job->sample.medium, bytes));
    if (!wants_permeability(self->run))
        return XFAS_OK;
    xfas_model *flow = NULL;
    uint64_t of_flow = 0;
    xfas_status status = xfas_permeability_describe(&job->sample, 0, &flow);
    if (status == XFAS_OK)
        status = xfas_model_bytes(flow, &of_flow);
    xfas_model_destroy(flow);
    *bytes += of_flow;
    return status;
}

static const char *field_name(const driver *self, int index)
{
    (void)self;
    return index < XFAS_LENGTH(file_names) ? file_names[index] : NULL;
}

static xfas_status check_goal(driver *self, run_goal goal)
{
    XFAS_CHECK_INPUT(goal.kind == GOAL_OF_CASE, self->run->error,
                     "the properties of an image have no time or steps; xfas_run_advance finds them");
    return XFAS_OK;
}

static xfas_status load(driver *self)
{
    static const char *const columns[] = {[AXIS] = "axis", [CYCLE] = "cycle", [RELATIVE_ERROR] = "relative_error"};
    for (int n = 0; n < XFAS_LENGTH(columns); n++)
        XFAS_TRY(xfas_columns_add(&self->history, columns[n], self->run->error));
    self->ending = xfas_outcome_name(XFAS_UNSOLVED);
    return XFAS_OK;
}

static xfas_status record_cycles(properties *job)
{
    xfas_columns *history = &job->base.history;
    const xfas_solver *solver = job->watch.solver;
    for (int cycle = 1; cycle <= xfas_solver_cycles(solver); cycle++, job->cycles++) {
        size_t row = history->rows;
        XFAS_TRY(xfas_columns_add_rows(history, 1, job->base.run->error));
        history->columns[AXIS].values[row] = job->axis;
        history->columns[CYCLE].values[row] = cycle;
        history->columns[RELATIVE_ERROR].values[row] = xfas_solver_history(solver, cycle);
    }
    return XFAS_OK;
}

/* The next axis takes the place of these fields, so what is to be shown of them is kept now. */
static xfas_status keep_fields(void *context)
{
    properties *job = context;
    session *run = job->base.run;
    xfas_slices *slices = &job->results[job->axis].flux;
    for (int part = 0; part < XFAS_LENGTH(job->fields) && wants_arrays(run) && xfas_session_has_folder(run); part++)
        XFAS_TRY(xfas_npy_write(xfas_folder_path(run, ARRAY_FILE, file_name_of(part, job->axis)).text,
                                job->fields[part], run->dimensions, xfas_device_precision(run->device),
                                run->error));
    XFAS_TRY(xfas_slices_create(run->grid, slices, run->error));
    return xfas_slices_take(slices, &(xfas_view){.components = 1, .fields = {job->fields[XFAS_MEDIUM_FLUX]}},
                            run->error);
}

static bool only_pores_conduct(const sample_setup *sample)
{
    for (const sample_phase *phase = sample->table; phase < sample->table + XFAS_MAX_PHASES; phase++)
        if (phase->share > 0 && phase->is_pore != (phase->conductivity > 0))
            return false;
    return true;
}

static xfas_status solve_axis(properties *job)
{
    const sample_setup *sample = &job->sample;
    xfas_medium *medium = sample->medium;
    axis_result *result = &job->results[job->axis];
    if (!only_pores_conduct(sample)) {
        XFAS_TRY(xfas_sample_set_conductivities(sample, true));
        XFAS_TRY(xfas_medium_find_paths(medium, job->axis));
        result->percolating_porosity = xfas_medium_number(medium, XFAS_MEDIUM_PERCOLATING_SHARE, job->axis);
        XFAS_TRY(xfas_sample_set_conductivities(sample, false));
    }
    xfas_status status = xfas_medium_solve(medium, job->axis);
    if (status == XFAS_OK || status == XFAS_ERROR_SOLVE)
        XFAS_TRY(record_cycles(job));
    if (only_pores_conduct(sample))
        result->percolating_porosity = xfas_medium_number(medium, XFAS_MEDIUM_PERCOLATING_SHARE, job->axis);
    result->conductivity = xfas_medium_number(medium, XFAS_MEDIUM_CONDUCTIVITY, job->axis);
    result->error = xfas_medium_number(medium, XFAS_MEDIUM_CONDUCTIVITY_ERROR, job->axis);
    return status;
}

static xfas_status keep_speed(void *context)
{
    properties *job = context;
    session *run = job->base.run;
    xfas_slices *slices = &job->results[job->axis].speed;
    xfas_view view = {.components = run->dimensions,
                      .fields = {job->velocity[0], job->velocity[1], job->velocity[2]}};
    XFAS_TRY(xfas_slices_create(run->grid, slices, run->error));
    return xfas_slices_take(slices, &view, run->error);
}

static xfas_status solve_flow(properties *job, xfas_model **flow)
{
    session *run = job->base.run;
    axis_result *result = &job->results[job->axis];
    XFAS_TRY(xfas_permeability_describe(&job->sample, job->axis, flow));
    job->watch.solver = xfas_model_solver(*flow);
    XFAS_TRY(xfas_solver_set_monitor(job->watch.solver, xfas_watch_cycle, &job->watch));
    XFAS_TRY(xfas_permeability_solve(&job->sample, job->axis, *flow, &result->permeability,
                                     &result->permeability_error));
    for (int c = 0; c < run->dimensions && c < 3; c++)
        XFAS_TRY(xfas_model_field(*flow, xfas_model_name(*flow, XFAS_MODEL_FIELDS, c), &job->velocity[c]));
    return xfas_on_first_rank(run->device, job->velocity, run->dimensions, keep_speed, job);
}

/* With no solid at all, the permeability is infinite. */
static xfas_status solve_both(properties *job, xfas_outcome *outcome)
{
    axis_result *result = &job->results[job->axis];
    xfas_model *flow = NULL;
    xfas_status status = solve_axis(job);
    result->permeability = result->permeability_error = result->percolating_porosity < 1 ? 0 : HUGE_VAL;
    if (status == XFAS_OK && wants_permeability(job->base.run) && result->percolating_porosity > 0 &&
        result->percolating_porosity < 1)
        status = solve_flow(job, &flow);
    *outcome = xfas_solver_outcome(job->watch.solver);
    job->watch.solver = xfas_medium_solver(job->sample.medium);
    xfas_model_destroy(flow);
    result->is_done = status == XFAS_OK;
    return status;
}

static xfas_status advance_along_axis(properties *job)
{
    driver *self = &job->base;
    session *run = self->run;
    double start = xfas_now();
    xfas_outcome outcome;
    xfas_status status = solve_both(job, &outcome);
    run->compute_seconds += xfas_now() - start;
    if (status == XFAS_ERROR_SOLVE && job->watch.must_stop)
        return xfas_driver_stop(self);
    if (status == XFAS_ERROR_SOLVE) {
        self->ending = xfas_outcome_name(outcome);
        xfas_error_set(&self->failure, "along %s, %s", axis_names[job->axis], xfas_device_message(run->device));
        return XFAS_FAIL(run->error, status, "%s", self->failure.message);
    }
    XFAS_TRY(status);
    for (int part = 0; part < XFAS_LENGTH(job->fields); part++)
        XFAS_TRY(xfas_medium_field(job->sample.medium, (xfas_medium_part)part, &job->fields[part]));
    return xfas_on_first_rank(run->device, job->fields, XFAS_LENGTH(job->fields), keep_fields, job);
}

/* Without a folder, each axis's fields give way to the next one's. */
static xfas_status offer_last_fields(properties *job)
{
    driver *self = &job->base;
    const bool *axes = job->sample.axes;
    int last = axes[2] ? 2 : axes[1];
    if (self->scene.field_count > 0)
        return XFAS_OK;
    if (axes[0] + axes[1] + axes[2] > 1)
        xfas_session_warn(
            self->run,
            "without a folder, output.arrays keeps only the fields along %c; give sample.axes for another",
            "xyz"[last]);
    for (int part = 0; part < XFAS_LENGTH(job->fields); part++)
        XFAS_TRY(
            xfas_scene_add(&self->scene, file_name_of(part, last), job->fields[part], false, self->run->error));
    return XFAS_OK;
}

static xfas_status advance(driver *self, run_goal goal)
{
    properties *job = (properties *)self;
    (void)goal;
    job->watch =
        (solve_watch){.run = self->run, .solver = xfas_medium_solver(job->sample.medium), .measure = "error"};
    XFAS_TRY(xfas_sample_set_solver(&job->sample));
    XFAS_TRY(xfas_solver_set_monitor(job->watch.solver, xfas_watch_cycle, &job->watch));
    for (job->axis = 0; job->axis < 3; job->axis++)
        if (job->sample.axes[job->axis] && !job->results[job->axis].is_done)
            XFAS_TRY(job->watch.must_stop ? xfas_driver_stop(self) : advance_along_axis(job));
    self->ending = xfas_outcome_name(XFAS_CONVERGED);
    return wants_arrays(self->run) && !xfas_session_has_folder(self->run) ? offer_last_fields(job) : XFAS_OK;
}

static const xfas_slices *kept_slices(const driver *self, const char **name)
{
    const properties *job = (const properties *)self;
    for (int n = 0; n < 6; n++) {
        int axis = n % 3, part = n < 3 ? XFAS_MEDIUM_FLUX : SPEED;
        const xfas_slices *slices = part == SPEED ? &job->results[axis].speed : &job->results[axis].flux;
        if (slices->values && (!*name || strcmp(*name, file_name_of(part, axis)) == 0)) {
            *name = file_name_of(part, axis);
            return slices;
        }
    }
    return NULL;
}

static void set_on_axis(json_t *summary, const char *name, int axis, json_t *value)
{
    if (!json_object_get(summary, name))
        json_object_set_new(summary, name, json_object());
    json_object_set_new(json_object_get(summary, name), axis_names[axis], value);
}

/* The tortuosity factor is what the phases would conduct as straight rods, over what they do conduct. */
static void summarise_axis(const properties *job, int axis, double mean_conductivity, json_t *summary)
{
    const session *run = job->base.run;
    const axis_result none = {.conductivity = (double)NAN,
                              .error = (double)NAN,
                              .percolating_porosity = (double)NAN,
                              .permeability = (double)NAN,
                              .permeability_error = (double)NAN};
    const axis_result *result = job->results[axis].is_done ? &job->results[axis] : &none;
    double tortuosity = mean_conductivity / result->conductivity;
    double tortuosity_error = tortuosity * result->error / result->conductivity;
    set_on_axis(summary, "conductivity", axis, xfas_json_number(result->conductivity));
    set_on_axis(summary, "conductivity_error", axis, xfas_json_number(result->error));
    set_on_axis(summary, "tortuosity", axis, xfas_json_number(tortuosity));
    set_on_axis(summary, "tortuosity_error", axis, xfas_json_number(tortuosity_error));
    set_on_axis(summary, "percolating_porosity", axis, xfas_json_number(result->percolating_porosity));
    if (result->conductivity > 0)
        xfas_session_say(run, "  %s: conductivity %.7g +- %.1g, tortuosity %.7g +- %.1g, percolating porosity %.6g",
                         axis_names[axis], result->conductivity, result->error, tortuosity, tortuosity_error,
                         result->percolating_porosity);
    if (wants_permeability(run)) {
        set_on_axis(summary, "permeability", axis, xfas_json_number(result->permeability));
        set_on_axis(summary, "permeability_error", axis, xfas_json_number(result->permeability_error));
    }
    if (wants_permeability(run) && result->is_done)
        xfas_session_say(run, "  %s: permeability %.6g +- %.1g", axis_names[axis], result->permeability,
                         result->permeability_error);
    if (result->conductivity != 0)
        return;
    char reason[200];
    snprintf(reason, sizeof reason, "no path of conducting cells, joined face to face, leads from %smin to %smax",
             axis_names[axis], axis_names[axis]);
    set_on_axis(summary, "no_path", axis, json_string(reason));
    xfas_session_say(run, "  %s: conductivity 0, and no tortuosity: %s", axis_names[axis], reason);
}

static xfas_status summarise(driver *self, json_t *summary)
{
    properties *job = (properties *)self;
    session *run = self->run;
    double porosity = 0, mean_conductivity = 0;
    for (const sample_phase *phase = job->sample.table; phase < job->sample.table + XFAS_MAX_PHASES; phase++) {
        porosity += phase->is_pore ? phase->share : 0;
        mean_conductivity += phase->conductivity * phase->share;
    }
    json_object_update_new(summary, json_pack("{si sf sf}", "cycles", job->cycles, "porosity", porosity,
                                              "mean_conductivity", mean_conductivity));
    xfas_session_say(run, "%s after %d cycle%s in %.3g s on %s\n  porosity %.6g", self->ending, job->cycles,
                     job->cycles == 1 ? "" : "s", run->compute_seconds, xfas_device_name(run->device), porosity);
    for (int axis = 0; axis < 3; axis++)
        if (job->sample.axes[axis])
            summarise_axis(job, axis, mean_conductivity, summary);
    return XFAS_OK;
}

static double stored_at(const void *context, const int *cell)
{
    const xfas_array *image = &((const sample_setup *)context)->image->array;
    double stored;
    xfas_array_get(image, cell, (int[]){1, 1, 1}, &stored);
    return image->is_colour ? xfas_array_shade(image, stored) * (exp2(image->bits) - 1) : stored;
}

static double conductivity_at(const void *context, const int *cell)
{
    const sample_setup *sample = context;
    double phase;
    xfas_array_get(&sample->phases, cell, (int[]){1, 1, 1}, &phase);
    return sample->table[(int)phase].conductivity;
}

static xfas_status show_sample(const sample_setup *sample, report *page, const char *name,
                               double (*value_at)(const void *, const int *))
{
    xfas_slices slices;
    XFAS_TRY(xfas_slices_create(sample->run->grid, &slices, sample->run->error));
    xfas_slices_sample(&slices, value_at, sample);
    xfas_status status =
        xfas_report_slices(page, INPUT_PICTURES, name, &slices, (xfas_picture_style){.label = name});
    free(slices.values);
    return status;
}

static xfas_status finish_output(driver *self, report *page)
{
    properties *job = (properties *)self;
    session *run = self->run;
    XFAS_TRY(xfas_columns_write(xfas_folder_path(run, HISTORY_FILE).text, &self->history, run->error));
    XFAS_TRY(show_sample(&job->sample, page, "image", stored_at));
    XFAS_TRY(show_sample(&job->sample, page, "conductivity", conductivity_at));
    for (int axis = 0; axis < 3; axis++) {
        xfas_label caption;
        snprintf(caption.text, sizeof caption.text, "driven along %s", axis_names[axis]);
        page->main =
            !page->main && job->results[axis].flux.values ? file_name_of(XFAS_MEDIUM_FLUX, axis) : page->main;
        if (job->results[axis].flux.values)
            XFAS_TRY(xfas_report_slices(page, RESULT_PICTURES, file_name_of(XFAS_MEDIUM_FLUX, axis),
                                        &job->results[axis].flux,
                                        (xfas_picture_style){.label = "flux", .caption = caption.text}));
        if (job->results[axis].speed.values)
            XFAS_TRY(xfas_report_slices(page, RESULT_PICTURES, file_name_of(SPEED, axis), &job->results[axis].speed,
                                        (xfas_picture_style){.label = "speed", .caption = caption.text}));
    }
    xfas_session_say(run, "  report   %s", xfas_folder_path(run, REPORT_FILE).text);
    return XFAS_OK;
}

static void release(driver *self)
{
    properties *job = (properties *)self;
    for (int axis = 0; axis < 3; axis++) {
        free(job->results[axis].flux.values);
        free(job->results[axis].speed.values);
    }
    xfas_sample_release(&job->sample);
}

const driver_ops xfas_properties_ops = {.size = sizeof(properties),
                                        .describe = describe,
                                        .field_name = field_name,
                                        .check_goal = check_goal,
                                        .load = load,
                                        .advance = advance,
                                        .summarise = summarise,
                                        .finish_output = finish_output,
                                        .kept_slices = kept_slices,
                                        .release = release};
