/* The heat model from a case. */
#include "run/setup/conduction.h"
#include "run/setup/sides.h"
#include "run/setup/solid.h"

#include <string.h>

static const case_key heat_keys[] = {
    {"heat.diffusivity", KEY_PER_AXIS, ANY_SIGN, NULL, NULL,
     "D in  dp/dt = div(D grad p) + source, or one for each axis; 1 if not given, and 0 insulates"},
    {"heat.conductivity", KEY_PER_AXIS, ANY_SIGN, NULL, NULL,
     "or k in  C dp/dt = div(k grad p) + source, in the same way"},
    {"heat.capacity", KEY_FIELD, ANY_SIGN, NULL, NULL, "C, per volume; positive, and 1 if not given"},
    {"heat.initial", KEY_FIELD, ANY_SIGN, NULL, "0", "p at t = 0"},
    {"heat.source", KEY_FIELD, ANY_SIGN, NULL, "0", "may depend on t"},
    {"heat.exact", KEY_FIELD, ANY_SIGN, NULL, NULL, "the solution, to report the error at the end"},
    {"heat.order", KEY_CHOICE, ANY_SIGN, "1|2", "2", "in time; 1 is backward Euler"},
    {"heat.scheme", KEY_CHOICE, ANY_SIGN, "damped|crank-nicolson", "damped",
     "of order 2: one that never rings, or one solve a step"},
    {0}};

enum {
    CAPACITY,
    INITIAL,
    SOURCE,
    EXACT,
    PARTS
};

static const char *const part_keys[] = {"heat.capacity", "heat.initial", "heat.source", "heat.exact"};

typedef struct {
    session *run;
    axis_fields conductivity;
    field_source *parts[PARTS];
    scalar_sides sides;
    solid_setup solid;
} heat_run;

static xfas_status update_sides(void *context, double time)
{
    heat_run *job = context;
    XFAS_TRY(xfas_solid_sample_value(&job->solid, time));
    return xfas_scalar_sides_sample(job->run, &job->sides, time);
}

static xfas_heat_coefficient conductivity_of(const heat_run *job, int item)
{
    return job->conductivity.count == 1 ? XFAS_CONDUCTIVITY : (xfas_heat_coefficient)(XFAS_CONDUCTIVITY_X + item);
}

static xfas_status describe_coefficient(simulation *sim, xfas_heat_coefficient which, const field_source *source)
{
    XFAS_CHECK_INPUT(!xfas_source_uses_time(source), sim->run->error, "the %s cannot depend on t",
                     source->key + strlen("heat."));
    return xfas_source_is_constant(source) ? xfas_heat_set_coefficient(sim->model, which, source->constant)
                                           : xfas_heat_vary_coefficient(sim->model, which);
}

static xfas_status describe_part(simulation *sim, int part)
{
    field_source *source = ((heat_run *)sim->context)->parts[part];
    if (part == SOURCE)
        return xfas_setup_forcing(sim->run, source, XFAS_CELLS, xfas_heat_source(sim->model));
    XFAS_TRY(xfas_source_check_shape(source, sim->run->grid, XFAS_CELLS, sim->run->error));
    return part == CAPACITY ? describe_coefficient(sim, XFAS_CAPACITY, source) : XFAS_OK;
}

static xfas_status open_fields(session *run, heat_run *job)
{
    case_file *settings = &run->settings;
    XFAS_TRY(xfas_case_choose_between(settings, "heat.diffusivity", "heat.conductivity"));
    XFAS_CHECK_INPUT(!xfas_case_find(settings, "heat.diffusivity") || !xfas_case_find(settings, "heat.capacity"),
                     run->error,
                     "heat.capacity goes with heat.conductivity, not with heat.diffusivity, which is their ratio");
    bool has_materials = xfas_case_find(settings, "heat.conductivity") || xfas_case_find(settings, "heat.capacity");
    const char *key = has_materials ? "heat.conductivity" : "heat.diffusivity";
    XFAS_TRY(xfas_session_default(run, key, 1));
    XFAS_TRY(xfas_axis_fields_open(run, key, &job->conductivity));
    XFAS_TRY(xfas_axis_fields_take_shape(run, &job->conductivity));
    for (int part = 0; part < PARTS; part++) {
        const char *text = xfas_case_text(settings, part_keys[part]);
        if (text && (part != INITIAL || xfas_session_needs_initial(run)))
            XFAS_TRY(xfas_session_source(run, part_keys[part], text, &job->parts[part]));
        XFAS_TRY(xfas_session_take_shape(run, job->parts[part], XFAS_CELLS));
    }
    return xfas_solid_open(run, &job->solid);
}

static xfas_status describe(simulation *sim)
{
    heat_run *job = sim->context;
    session *run = job->run = sim->run;
    XFAS_TRY(open_fields(run, job));
    XFAS_TRY(xfas_session_open(run));
    XFAS_TRY(xfas_heat_create(run->grid, &sim->model));
    XFAS_TRY(xfas_heat_set_order(sim->model, 1 + xfas_case_choice(&run->settings, "heat.order")));
    XFAS_TRY(xfas_heat_set_scheme(sim->model, (xfas_heat_scheme)xfas_case_choice(&run->settings, "heat.scheme")));
    XFAS_TRY(xfas_axis_fields_check(run, &job->conductivity));
    for (int item = 0; item < job->conductivity.count; item++)
        XFAS_TRY(xfas_session_blame(
            run, job->conductivity.key,
            describe_coefficient(sim, conductivity_of(job, item), job->conductivity.fields[item])));
    for (int part = 0; part < PARTS; part++)
        if (job->parts[part])
            XFAS_TRY(xfas_session_blame(run, part_keys[part], describe_part(sim, part)));
    XFAS_TRY(xfas_solid_describe(&job->solid, xfas_heat_solid(sim->model)));
    XFAS_TRY(xfas_scalar_sides_read(run, xfas_heat_boundary(sim->model), XFAS_CELLS, &job->sides));
    XFAS_TRY(xfas_scalar_sides_sample(run, &job->sides, 0));
    return xfas_model_set_boundary_update(sim->model, update_sides, job);
}

static xfas_status load_coefficient(simulation *sim, xfas_heat_coefficient which, field_source *source)
{
    if (!source || xfas_source_is_constant(source))
        return XFAS_OK;
    xfas_field *field;
    XFAS_TRY(xfas_heat_coefficient_field(sim->model, which, &field));
    return xfas_session_blame(sim->run, source->key, xfas_source_write(source, field, sim->run->error));
}

static xfas_status load_inputs(simulation *sim)
{
    heat_run *job = sim->context;
    for (int item = 0; item < job->conductivity.count; item++)
        XFAS_TRY(load_coefficient(sim, conductivity_of(job, item), job->conductivity.fields[item]));
    XFAS_TRY(load_coefficient(sim, XFAS_CAPACITY, job->parts[CAPACITY]));
    XFAS_TRY(xfas_solid_load(&job->solid));
    return xfas_session_blame(sim->run, "heat.source",
                              xfas_setup_load_forcing(sim->run, job->parts[SOURCE], xfas_heat_source(sim->model)));
}

static void present(simulation *sim, scene *shown)
{
    xfas_solid_present(&((heat_run *)sim->context)->solid, shown->views);
}

static xfas_status load_initial(simulation *sim)
{
    xfas_field *p;
    XFAS_TRY(xfas_model_field(sim->model, "p", &p));
    return xfas_session_blame(sim->run, "heat.initial",
                              xfas_source_write(((heat_run *)sim->context)->parts[INITIAL], p, sim->run->error));
}

static xfas_status advise(simulation *sim)
{
    const case_file *settings = &sim->run->settings;
    double limit;
    if (xfas_case_choice(settings, "heat.order") == 0 ||
        xfas_case_choice(settings, "heat.scheme") != XFAS_HEAT_CRANK_NICOLSON)
        return XFAS_OK;
    XFAS_TRY(xfas_model_step_limit(sim->model, 20, &limit));
    if (xfas_case_number(settings, "time.dt") > limit || xfas_case_number(settings, "time.cfl") > 20)
        xfas_session_warn(sim->run,
                          "with steps above %.3g, Crank-Nicolson lets sharp features ring for long; heat.scheme = "
                          "damped does not",
                          limit);
    return XFAS_OK;
}

static xfas_status summarise(simulation *sim, const xfas_columns *history, json_t *summary)
{
    (void)history;
    heat_run *job = sim->context;
    field_source *exact = job->parts[EXACT];
    double fluxes[FLUX_COUNT];
    for (int n = 0; n < FLUX_COUNT; n++)
        fluxes[n] = xfas_model_number(sim->model, xfas_flux_names[n]);
    xfas_summary_add_fluxes(sim->run, summary, fluxes, xfas_model_number(sim->model, "flux_roundoff"));
    xfas_axis_fields_doubt(sim->run, &job->conductivity, xfas_model_solver(sim->model));
    if (!exact)
        return XFAS_OK;
    exact->time = xfas_model_number(sim->model, "time");
    xfas_field *p;
    XFAS_TRY(xfas_model_field(sim->model, "p", &p));
    return xfas_solid_add_error(&job->solid, summary, p, exact, false);
}

static const time_model kind = {.context_size = sizeof(heat_run),
                                .describe = describe,
                                .load_inputs = load_inputs,
                                .load_initial = load_initial,
                                .present = present,
                                .advise = advise,
                                .summarise = summarise};

static const case_key *const tables[] = {xfas_case_keys,
                                         xfas_grid_keys,
                                         xfas_scalar_boundary_keys,
                                         xfas_solid_keys,
                                         xfas_scalar_solid_keys,
                                         heat_keys,
                                         xfas_solver_keys,
                                         xfas_time_keys,
                                         xfas_output_keys,
                                         NULL};

const model_row xfas_heat_model = {"heat", tables, &kind};
