/* Grain growth from a case. */
#include "run/setup/grain_start.h"
#include "run/setup/growth_law.h"
#include "run/setup/sides.h"

#include <math.h>

static const case_key sides_keys[] = {CLOSED_BOUNDARY_KEYS("periodic"), {0}};

static const case_key grain_keys[] = {
    {"grains.orientations", KEY_INTEGER, POSITIVE, NULL, "36", "q, the number of fields eta"},
    {"grains.mobility", KEY_NUMBER, POSITIVE, NULL, "1",
     "L in  d eta/dt = L (alpha eta - beta eta^3 - 2 gamma eta (the others' squares) + kappa lap eta)"},
    {"grains.alpha", KEY_NUMBER, POSITIVE, NULL, "1", "with beta, sets eta inside a grain"},
    {"grains.beta", KEY_NUMBER, POSITIVE, NULL, "1", "see alpha"},
    {"grains.gamma", KEY_NUMBER, POSITIVE, NULL, "1", "keeps orientations apart; above beta / 2"},
    {"grains.kappa", KEY_NUMBER, POSITIVE, NULL, "2", "a boundary is about 4 sqrt(kappa / alpha) wide"},
    {"grains.initial", KEY_FIELD, ANY_SIGN, NULL, "noise 0.001",
     "noise AMPLITUDE, voronoi COUNT, or a field of orientations from 1 to q"},
    {"grains.fit_from", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL,
     "the time from which the growth law is fitted; if not given, a tenth of the last and at least 20 / (L alpha)"},
    {0}};

static xfas_status describe(simulation *sim)
{
    grain_start *start = sim->context;
    session *run = sim->run;
    const case_file *settings = &run->settings;
    if (xfas_session_needs_initial(run))
        XFAS_TRY(xfas_grain_start_open(run, start));
    XFAS_TRY(xfas_session_take_shape(run, start->source, XFAS_CELLS));
    XFAS_TRY(xfas_session_open(run));
    if (start->source)
        XFAS_TRY(xfas_session_blame(run, "grains.initial",
                                    xfas_source_check_shape(start->source, run->grid, XFAS_CELLS, run->error)));
    XFAS_TRY(xfas_session_blame(
        run, "grains.orientations",
        xfas_grains_create(run->grid, (int)xfas_case_number(settings, "grains.orientations"), &sim->model)));
    XFAS_TRY(xfas_closed_sides_read(run, sim->model, xfas_grains_set_periodic));
    double alpha = xfas_case_number(settings, "grains.alpha"), kappa = xfas_case_number(settings, "grains.kappa");
    XFAS_TRY(xfas_grains_set_energy(sim->model, alpha, xfas_case_number(settings, "grains.beta"),
                                    xfas_case_number(settings, "grains.gamma"), kappa));
    xfas_setup_warn_if_thin(run, "grains.kappa", sqrt(kappa / alpha), 0.5);
    if (4 * sqrt(kappa / alpha) > fmax(xfas_grid_size(run->grid, 0), xfas_grid_size(run->grid, 1)) / 2)
        xfas_session_warn(
            run, "a boundary is about %.3g wide, so the box holds no grains; raise grid.size or lower grains.kappa",
            4 * sqrt(kappa / alpha));
    return xfas_grains_set_mobility(sim->model, xfas_case_number(settings, "grains.mobility"));
}

static xfas_status load_initial(simulation *sim)
{
    session *run = sim->run;
    int periodic;
    XFAS_TRY(xfas_find_periodic_axes(run, &periodic));
    double amplitude =
        sqrt(xfas_case_number(&run->settings, "grains.alpha") / xfas_case_number(&run->settings, "grains.beta"));
    return xfas_grain_start_write(run, sim->context, periodic, amplitude, sim->model);
}

static void present(simulation *sim, scene *shown)
{
    (void)sim;
    xfas_scene_view(shown, "orientation")->holds_labels = true;
}

static xfas_status summarise(simulation *sim, const xfas_columns *history, json_t *summary)
{
    session *run = sim->run;
    xfas_series radius = {.x = xfas_columns_find(history, "time"),
                          .y = xfas_columns_find(history, "mean_radius"),
                          .count = (int)history->rows,
                          .stride = 1};
    const case_file *settings = &run->settings;
    double formed =
        20 / (xfas_case_number(settings, "grains.mobility") * xfas_case_number(settings, "grains.alpha"));
    double from =
        xfas_case_number_or(settings, "grains.fit_from", fmax(formed, xfas_model_number(sim->model, "time") / 10));
    growth_law law;
    if (!xfas_growth_law_fit(&radius, from, &law)) {
        xfas_session_say(
            run, "  no growth law fits: from t = %.4g on the mean radius must grow steadily, by a fifth or more",
            from);
        return XFAS_OK;
    }
    xfas_session_say(run, "  from t = %.4g, R^m - R0^m = k t with m = %.3g and k = %.3g", law.t0, law.m, law.k);
    json_object_set_new(summary, "growth_law",
                        json_pack("{sf sf sf sf}", "m", law.m, "k", law.k, "from", law.t0, "radius", law.r0));
    return XFAS_OK;
}

static const char *const fixed_keys[] = {"grains.orientations", NULL};
static const char *const reported[] = {"energy", "grains", "mean_radius", NULL};
static const time_model kind = {.context_size = sizeof(grain_start),
                                .fixed_keys = fixed_keys,
                                .reported = reported,
                                .describe = describe,
                                .load_initial = load_initial,
                                .present = present,
                                .summarise = summarise};

static const case_key *const tables[] = {xfas_case_keys,   xfas_grid_keys, sides_keys,       grain_keys,
                                         xfas_solver_keys, xfas_time_keys, xfas_output_keys, NULL};

const model_row xfas_grains_model = {"grains", tables, &kind};
