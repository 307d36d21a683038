/* The flow model from a case. */
#include "run/setup/scalars.h"
#include "run/setup/solid.h"
#include "run/setup/vectors.h"
#include "run/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The kinds are in the order of xfas_flow_side. */
static const case_key flow_boundary_keys[] = {
    BOUNDARY_KEYS(
        "wall|slip|inflow|outflow|periodic", "wall",
        "a kind; after wall or inflow, the velocity U, V[, W]; after outflow, its pressure, 0 if not given"),
    {0}};

static const case_key moving_solid_keys[] = {
    {"solid.velocity", KEY_FIELDS, ANY_SIGN, NULL, NULL,
     "of its surface, whose shape stays put: one field per axis, smooth across that surface"},
    {"solid.centre", KEY_NUMBERS, ANY_SIGN, NULL, NULL,
     "the point that the torque is about; the solid's centroid if not given"},
    {0}};

static const case_key window_keys[] = {
    {"output.window", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL,
     "the time from which statistics and averages are taken; the last half of the run if not given"},
    {"output.averages", KEY_SWITCH, ANY_SIGN, NULL, "no",
     "also average the fields over that window, which must then be given"},
    {0}};

static const case_key flow_keys[] = {
    {"flow.equations", KEY_CHOICE, ANY_SIGN, "navier-stokes|stokes", "navier-stokes",
     "stokes is one steady solve without convection, and needs no [time]"},
    {"flow.scalars", KEY_WORDS, ANY_SIGN, NULL, NULL,
     "names of scalars that it carries, such as T dye; each has a section of its name"},
    {"flow.viscosity", KEY_NUMBER, POSITIVE, NULL, NULL, "kinematic; must be given"},
    {"flow.initial", KEY_FIELDS, ANY_SIGN, NULL, NULL,
     "u, v[, w] at t = 0, made divergence-free; rest if not given"},
    {"flow.force", KEY_FIELDS, ANY_SIGN, NULL, NULL, "per unit mass, one field per axis; may depend on t"},
    {"flow.order", KEY_CHOICE, ANY_SIGN, "1|2", "2", "in time"},
    {"flow.scheme", KEY_CHOICE, ANY_SIGN, "damped|paper", "damped",
     "with a viscous term that never rings, or as published"},
    {"flow.storage", KEY_CHOICE, ANY_SIGN, "lean|classical|auto", "auto",
     "8 fields in 3D, or 12 to 15; auto takes 12 for quicker steps if there is room, and is lean otherwise"},
    {"flow.convection", KEY_CHOICE, ANY_SIGN, "weno3|central", "weno3",
     "upwind, or energy-conserving for resolved flow"},
    {0}};

typedef struct {
    simulation *sim;
    vector_source initial, force, solid_velocity, sides[6];
    solid_setup solid;
    scalar_setups scalars;
    const char *side_keys[6];
    bool sampled;
} flow_run;

static xfas_status set_side(flow_run *job, int side)
{
    session *run = job->sim->run;
    const vector_source *vector = &job->sides[side];
    xfas_flow_side kind = (xfas_flow_side)xfas_case_choice(&run->settings, job->side_keys[side]);
    if (kind == XFAS_FLOW_OUTFLOW && vector->count > 0) {
        XFAS_CHECK_INPUT(
            vector->count == 1, run->error,
            "an outflow takes one value, its pressure, and the flow finds its own speed there. To set that "
            "speed, make the side an inflow whose velocity points out");
        XFAS_TRY(xfas_flow_set_side(job->sim->model, (xfas_side)side, kind, NULL));
        return xfas_flow_set_side_pressure(job->sim->model, (xfas_side)side, vector->components[0]->constant);
    }
    XFAS_CHECK_INPUT(kind == XFAS_FLOW_WALL || kind == XFAS_FLOW_INFLOW || vector->count == 0, run->error,
                     "only a wall or an inflow takes a velocity");
    XFAS_TRY(xfas_vector_check(run, vector));
    XFAS_CHECK_INPUT(kind != XFAS_FLOW_INFLOW || vector->count > 0, run->error,
                     "an inflow needs a velocity, such as inflow 1, 0");
    double velocity[3] = {0};
    for (int c = 0; c < vector->count; c++)
        velocity[c] = vector->components[c]->constant;
    return xfas_flow_set_side(job->sim->model, (xfas_side)side, kind, vector->count ? velocity : NULL);
}

static xfas_status sample_component(flow_run *job, int side, int component, double time)
{
    session *run = job->sim->run;
    field_source *source = job->sides[side].components[component];
    if (!xfas_source_is_anywhere(source) || (job->sampled && !xfas_source_uses_time(source)))
        return XFAS_OK;
    source->time = time;
    bool is_pressure = xfas_case_choice(&run->settings, job->side_keys[side]) == XFAS_FLOW_OUTFLOW;
    double *values;
    XFAS_TRY(xfas_sample_side(run, source, side, is_pressure ? XFAS_CELLS : (xfas_centring)component, &values));
    xfas_status status = is_pressure
                             ? xfas_flow_set_side_pressures(job->sim->model, (xfas_side)side, values)
                             : xfas_flow_set_side_values(job->sim->model, (xfas_side)side, component, values);
    free(values);
    return xfas_session_blame(run, job->side_keys[side], status);
}

static xfas_status update_sides(void *context, double time)
{
    flow_run *job = context;
    for (int side = 0; side < 6; side++)
        for (int component = 0; component < job->sides[side].count; component++)
            XFAS_TRY(sample_component(job, side, component, time));
    job->sampled = true;
    return xfas_scalars_sample_sides(&job->scalars, time);
}

static xfas_status describe_sides(flow_run *job)
{
    session *run = job->sim->run;
    XFAS_TRY(xfas_find_side_keys(run, job->side_keys));
    for (int side = 0; side < 2 * xfas_grid_dimensions(run->grid); side++) {
        const char *key = job->side_keys[side];
        XFAS_TRY(xfas_vector_open(run, key, xfas_case_after_choice(&run->settings, key), side, &job->sides[side]));
        XFAS_TRY(xfas_session_blame(run, key, set_side(job, side)));
    }
    return xfas_model_set_boundary_update(job->sim->model, update_sides, job);
}

static xfas_status describe_vector(flow_run *job, const vector_source *vector,
                                   xfas_forcing *(*forcing_of)(xfas_model *, int))
{
    session *run = job->sim->run;
    const char *key = vector->count > 0 ? vector->components[0]->key : "";
    XFAS_TRY(xfas_session_blame(run, key, xfas_vector_check(run, vector)));
    for (int c = 0; c < vector->count; c++)
        XFAS_TRY(xfas_session_blame(
            run, key,
            xfas_setup_forcing(run, vector->components[c], (xfas_centring)c, forcing_of(job->sim->model, c))));
    return XFAS_OK;
}

static xfas_status describe_solid(flow_run *job)
{
    session *run = job->sim->run;
    double centre[3];
    int count = xfas_case_numbers(&run->settings, "solid.centre", centre);
    XFAS_CHECK_INPUT(job->solid.body || (count == 0 && job->solid_velocity.count == 0), run->error,
                     "%s: there is no solid; give solid.shape or solid.mask",
                     count ? "solid.centre" : "solid.velocity");
    XFAS_CHECK_INPUT(count == 0 || count == run->dimensions, run->error,
                     "solid.centre takes a number for each axis");
    XFAS_TRY(xfas_solid_describe(&job->solid, xfas_flow_solid(job->sim->model)));
    XFAS_TRY(xfas_flow_set_torque_centre(job->sim->model, count ? centre : NULL));
    return describe_vector(job, &job->solid_velocity, xfas_flow_solid_velocity);
}

static xfas_status describe_averages(simulation *sim)
{
    const case_file *settings = &sim->run->settings;
    if (xfas_case_number(settings, "output.averages") == 0 || sim->solve)
        return XFAS_OK;
    XFAS_CHECK_INPUT(xfas_case_find(settings, "output.window"), sim->run->error,
                     "output.averages needs output.window, the time at which they start");
    return xfas_flow_set_averaging(sim->model, xfas_case_number(settings, "output.window"));
}

/* A run that was lean stays so, which keeps a resumed run the same as an unbroken one. */
static xfas_status choose_storage(simulation *sim)
{
    session *run = sim->run;
    xfas_storage storage = (xfas_storage)xfas_case_choice(&run->settings, "flow.storage");
    bool had_room = true;
    if (storage == XFAS_STORAGE_AUTO && xfas_session_resumes(run) &&
        sim->checkpoint_holds(run, "p_increment", &had_room) && !had_room)
        storage = XFAS_STORAGE_LEAN;
    XFAS_TRY(xfas_session_check_alike(run, storage, "checkpoints"));
    return xfas_flow_set_storage(sim->model, storage);
}

static xfas_status describe(simulation *sim)
{
    flow_run *job = sim->context;
    session *run = sim->run;
    const case_file *settings = &run->settings;
    job->sim = sim;
    XFAS_CHECK_INPUT(xfas_case_find(settings, "flow.viscosity"), run->error, "flow.viscosity is missing");
    if (xfas_session_needs_initial(run))
        XFAS_TRY(
            xfas_vector_open(run, "flow.initial", xfas_case_text(settings, "flow.initial"), -1, &job->initial));
    XFAS_TRY(xfas_vector_open(run, "flow.force", xfas_case_text(settings, "flow.force"), -1, &job->force));
    XFAS_TRY(xfas_vector_open(run, "solid.velocity", xfas_case_text(settings, "solid.velocity"), -1,
                              &job->solid_velocity));
    for (int c = 0; c < 3; c++)
        XFAS_TRY(xfas_session_take_shape(run, job->initial.components[c], (xfas_centring)c));
    XFAS_TRY(xfas_solid_open(run, &job->solid));
    XFAS_TRY(xfas_scalars_open(sim, &job->scalars));
    XFAS_TRY(xfas_session_open(run));
    XFAS_TRY(xfas_session_blame(run, "flow.initial", xfas_vector_check(run, &job->initial)));
    XFAS_TRY(xfas_flow_create(run->grid, &sim->model));
    xfas_flow_equations equations = (xfas_flow_equations)xfas_case_choice(settings, "flow.equations");
    sim->solve = equations == XFAS_STOKES ? xfas_flow_solve : NULL;
    XFAS_TRY(xfas_flow_set_equations(sim->model, equations));
    XFAS_TRY(xfas_session_blame(run, "flow.viscosity",
                                xfas_flow_set_viscosity(sim->model, xfas_case_number(settings, "flow.viscosity"))));
    XFAS_TRY(xfas_flow_set_order(sim->model, 1 + xfas_case_choice(settings, "flow.order")));
    XFAS_TRY(xfas_flow_set_scheme(sim->model, (xfas_flow_scheme)xfas_case_choice(settings, "flow.scheme")));
    XFAS_TRY(choose_storage(sim));
    XFAS_TRY(xfas_flow_set_convection(sim->model, (xfas_convection)xfas_case_choice(settings, "flow.convection")));
    XFAS_TRY(describe_vector(job, &job->force, xfas_flow_force));
    XFAS_TRY(describe_solid(job));
    XFAS_TRY(describe_averages(sim));
    XFAS_TRY(describe_sides(job));
    return xfas_scalars_describe(&job->scalars);
}

static xfas_status load_vector(simulation *sim, const vector_source *vector,
                               xfas_forcing *(*forcing_of)(xfas_model *, int))
{
    for (int c = 0; c < vector->count; c++)
        XFAS_TRY(xfas_session_blame(
            sim->run, vector->components[c]->key,
            xfas_setup_load_forcing(sim->run, vector->components[c], forcing_of(sim->model, c))));
    return XFAS_OK;
}

static xfas_status load_inputs(simulation *sim)
{
    flow_run *job = sim->context;
    XFAS_TRY(xfas_solid_load(&job->solid));
    XFAS_TRY(xfas_scalars_load_inputs(&job->scalars));
    XFAS_TRY(xfas_solid_doubt_velocity(&job->solid, job->solid_velocity.components));
    XFAS_TRY(load_vector(sim, &job->solid_velocity, xfas_flow_solid_velocity));
    return load_vector(sim, &job->force, xfas_flow_force);
}

/* A scalar shows a flow better than its speed does. */
static void present(simulation *sim, scene *shown)
{
    const flow_run *job = sim->context;
    xfas_solid_present_in_all(&job->solid, shown);
    if (job->scalars.count > 0)
        shown->main = (int)(xfas_scene_view(shown, job->scalars.items->name) - shown->views);
}

static xfas_status summarise(simulation *sim, const xfas_columns *history, json_t *summary)
{
    const session *run = sim->run;
    const case_file *settings = &run->settings;
    xfas_statistics_add_latest(run, history, summary);
    xfas_scalars_summarise(&((flow_run *)sim->context)->scalars, summary);
    if (!sim->solve)
        xfas_statistics_add_window(
            run, history, xfas_case_number_or(settings, "output.window", xfas_model_number(sim->model, "time") / 2),
            summary);
    if (xfas_case_number(settings, "output.averages") == 0 || sim->solve)
        return XFAS_OK;
    json_object_set_new(summary, "averaged_time", json_real(xfas_model_number(sim->model, "averaged_time")));
    if (xfas_model_number(sim->model, "averaged_time") == 0)
        xfas_session_warn(run, "the run has not passed output.window, so the averages hold nothing yet");
    return XFAS_OK;
}

static xfas_status load_initial(simulation *sim)
{
    XFAS_TRY(xfas_vector_load_velocity(sim, &((flow_run *)sim->context)->initial));
    return xfas_scalars_load_initial(&((flow_run *)sim->context)->scalars);
}

static xfas_status advise(simulation *sim)
{
    double share = fabs(xfas_model_number(sim->model, "flux_correction"));
    if (share > 1e-10)
        xfas_session_note(
            sim->run,
            "the inflows balance but for %.2g of their flux, which comes from sampling them and is taken off",
            share);
    return XFAS_OK;
}

static const char *const fixed_keys[] = {"flow.storage", NULL};
static const char *const reported[] = {"kinetic_energy", "max_divergence", NULL};
static const time_model kind = {.context_size = sizeof(flow_run),
                                .fixed_keys = fixed_keys,
                                .reported = reported,
                                .describe = describe,
                                .load_inputs = load_inputs,
                                .load_initial = load_initial,
                                .present = present,
                                .advise = advise,
                                .summarise = summarise};

static const case_key *const tables[] = {xfas_case_keys,
                                         xfas_grid_keys,
                                         flow_boundary_keys,
                                         xfas_solid_keys,
                                         moving_solid_keys,
                                         flow_keys,
                                         xfas_solver_keys,
                                         xfas_time_keys,
                                         xfas_output_keys,
                                         window_keys,
                                         NULL};

const model_row xfas_flow_model = {"flow", tables, &kind};
