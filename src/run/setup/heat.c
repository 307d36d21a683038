/* The heat model from a case. */
#include "run/setup/sides.h"
#include "run/summary.h"

static const case_key heat_keys[] = {
    {"heat.diffusivity", KEY_FIELD, ANY_SIGN, NULL, "1", "D in  dp/dt = div(D grad p) + source; positive"},
    {"heat.initial", KEY_FIELD, ANY_SIGN, NULL, "0", "p at t = 0"},
    {"heat.source", KEY_FIELD, ANY_SIGN, NULL, "0", "may depend on t"},
    {"heat.exact", KEY_FIELD, ANY_SIGN, NULL, NULL, "the solution, to report the error at the end"},
    {"heat.order", KEY_CHOICE, ANY_SIGN, "1|2", "2", "in time; 1 is backward Euler"},
    {"heat.scheme", KEY_CHOICE, ANY_SIGN, "damped|crank-nicolson", "damped",
     "of order 2: one that never rings, or one solve a step"},
    {0}};

enum {
    DIFFUSIVITY,
    INITIAL,
    SOURCE,
    EXACT,
    PARTS
};

typedef struct {
    session *run;
    field_source *parts[PARTS];
    scalar_sides sides;
} heat_run;

static xfas_status update_sides(void *context, double time)
{
    heat_run *job = context;
    return xfas_scalar_sides_sample(job->run, &job->sides, time);
}

static xfas_status describe_part(simulation *sim, int part)
{
    field_source *source = ((heat_run *)sim->context)->parts[part];
    if (part == SOURCE)
        return xfas_setup_forcing(sim->run, source, XFAS_CELLS, xfas_heat_source(sim->model));
    XFAS_TRY(xfas_source_check_shape(source, sim->run->grid, XFAS_CELLS, sim->run->error));
    if (part != DIFFUSIVITY)
        return XFAS_OK;
    XFAS_CHECK_INPUT(!xfas_source_uses_time(source), sim->run->error, "the diffusivity cannot depend on t");
    return xfas_source_is_constant(source) ? xfas_heat_set_diffusivity(sim->model, source->constant)
                                           : xfas_heat_vary_diffusivity(sim->model);
}

static xfas_status describe(simulation *sim)
{
    heat_run *job = sim->context;
    session *run = job->run = sim->run;
    for (int part = 0; part < PARTS; part++) {
        const char *key = heat_keys[part].name, *text = xfas_case_text(&run->settings, key);
        if (text && (part != INITIAL || xfas_session_needs_initial(run)))
            XFAS_TRY(xfas_session_source(run, key, text, &job->parts[part]));
        XFAS_TRY(xfas_session_take_shape(run, job->parts[part], XFAS_CELLS));
    }
    XFAS_TRY(xfas_session_open(run));
    XFAS_TRY(xfas_heat_create(run->grid, &sim->model));
    XFAS_TRY(xfas_heat_set_order(sim->model, 1 + xfas_case_choice(&run->settings, "heat.order")));
    XFAS_TRY(xfas_heat_set_scheme(sim->model, (xfas_heat_scheme)xfas_case_choice(&run->settings, "heat.scheme")));
    for (int part = 0; part < PARTS; part++)
        if (job->parts[part])
            XFAS_TRY(xfas_session_blame(run, heat_keys[part].name, describe_part(sim, part)));
    XFAS_TRY(xfas_scalar_sides_read(run, xfas_heat_boundary(sim->model), XFAS_CELLS, &job->sides));
    XFAS_TRY(update_sides(job, 0));
    return xfas_model_set_boundary_update(sim->model, update_sides, job);
}

static xfas_status load_inputs(simulation *sim)
{
    heat_run *job = sim->context;
    session *run = sim->run;
    if (!xfas_source_is_constant(job->parts[DIFFUSIVITY])) {
        xfas_field *field;
        XFAS_TRY(xfas_heat_diffusivity_field(sim->model, &field));
        XFAS_TRY(xfas_session_blame(run, "heat.diffusivity",
                                    xfas_source_write(job->parts[DIFFUSIVITY], field, run->error)));
    }
    return xfas_session_blame(run, "heat.source",
                              xfas_setup_load_forcing(run, job->parts[SOURCE], xfas_heat_source(sim->model)));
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
    field_source *exact = ((heat_run *)sim->context)->parts[EXACT];
    if (!exact)
        return XFAS_OK;
    exact->time = xfas_model_number(sim->model, "time");
    xfas_field *p;
    XFAS_TRY(xfas_model_field(sim->model, "p", &p));
    return xfas_summary_add_error(sim->run, summary, p, exact, false);
}

static const time_model kind = {.context_size = sizeof(heat_run),
                                .describe = describe,
                                .load_inputs = load_inputs,
                                .load_initial = load_initial,
                                .advise = advise,
                                .summarise = summarise};

static const case_key *const tables[] = {xfas_case_keys,   xfas_grid_keys, xfas_scalar_boundary_keys, heat_keys,
                                         xfas_solver_keys, xfas_time_keys, xfas_output_keys,          NULL};

const model_row xfas_heat_model = {"heat", tables, &kind};
