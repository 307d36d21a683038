/* Grain growth from a case. */
#include "run/setup/grain_start.h"
#include "run/setup/grain_table.h"
#include "run/setup/growth_law.h"
#include "run/setup/sides.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In cells, over which eta falls by e within another grain. At 0.5 boundaries are a third too slow. */
#define LEAST_WIDTH 0.65

/* Beyond these, sparse storage has changed the answer. */
#define NOTABLE_DROPPED 1e-3
#define NOTABLE_CROWDING 0.2

typedef struct {
    grain_start start;
    grain_sizes sizes;
    bool was_dense, told_of_dropped, told_of_crowding;
} grain_case;

static const case_key sides_keys[] = {CLOSED_BOUNDARY_KEYS("periodic"), {0}};

static const case_key grain_keys[] = {
    {"grains.orientations", KEY_INTEGER, POSITIVE, NULL, NULL,
     "q, the number of fields eta; if not given, one for each grain of the start, or 36 for noise"},
    {"grains.mobility", KEY_NUMBER, POSITIVE, NULL, "1",
     "L in  d eta/dt = L (alpha eta - beta eta^3 - 2 gamma eta (the others' squares) + kappa lap eta)"},
    {"grains.alpha", KEY_NUMBER, POSITIVE, NULL, "1", "with beta, sets eta inside a grain"},
    {"grains.beta", KEY_NUMBER, POSITIVE, NULL, "1", "see alpha"},
    {"grains.gamma", KEY_NUMBER, POSITIVE, NULL, "1", "keeps orientations apart; above beta / 2"},
    {"grains.kappa", KEY_NUMBER, POSITIVE, NULL, "2", "a boundary is about 4 sqrt(kappa / alpha) wide"},
    {"grains.initial", KEY_FIELD, ANY_SIGN, NULL, "noise 0.001",
     "noise AMPLITUDE, voronoi COUNT, or a field of whole numbers that label the grains"},
    {"grains.scheme", KEY_CHOICE, ANY_SIGN, "hopscotch|paper", "hopscotch",
     "hopscotch is second order in time; paper is first order and dense, and alone uses the solver"},
    {"grains.storage", KEY_CHOICE, ANY_SIGN, "auto|dense|sparse", "auto",
     "sparse keeps only each cell's strongest orientations; auto does so once that drops next to nothing"},
    {"grains.slots", KEY_INTEGER, POSITIVE, NULL, "8", "the orientations that a sparse cell holds"},
    {"grains.count_every", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL,
     "the time between the history's counts of grains, or 0 for every step; 2 / (L alpha) if not given"},
    {"grains.fit_from", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL,
     "the time from which the growth law is fitted; if not given, a tenth of the last and at least 20 / (L alpha)"},
    {0}};

static double growth_time(const case_file *settings)
{
    return 1 / (xfas_case_number(settings, "grains.mobility") * xfas_case_number(settings, "grains.alpha"));
}

static double count_interval(const case_file *settings)
{
    return xfas_case_number_or(settings, "grains.count_every", 2 * growth_time(settings));
}

static bool is_paper(const case_file *settings)
{
    return xfas_case_choice(settings, "grains.scheme") == XFAS_GRAINS_PAPER;
}

static bool may_be_sparse(const case_file *settings)
{
    return !is_paper(settings) && xfas_case_choice(settings, "grains.storage") != XFAS_GRAINS_DENSE;
}

/* A resumed run keeps the number that its start called for. */
static xfas_status settle_orientations(simulation *sim, grain_start *start)
{
    session *run = sim->run;
    if (xfas_case_find(&run->settings, "grains.orientations"))
        return XFAS_OK;
    double stored = xfas_session_resumes(run) ? sim->checkpoint_setting(run, "grains.orientations") : 0;
    int count = stored >= 1 && stored <= XFAS_GRAINS_MOST_ORIENTATIONS ? (int)stored : 0;
    if (count == 0)
        XFAS_TRY(xfas_grain_start_count(run, start, may_be_sparse(&run->settings), &count));
    return xfas_session_default(run, "grains.orientations", count);
}

/* Labels need no dense storage to start from, unless it is the smaller one, or a checkpoint has it. */
static xfas_status choose_storage(simulation *sim)
{
    session *run = sim->run;
    const case_file *settings = &run->settings;
    xfas_grains_storage storage = (xfas_grains_storage)xfas_case_choice(settings, "grains.storage");
    double slots = xfas_case_number(settings, "grains.slots");
    bool was_sparse = false,
         is_known = xfas_session_resumes(run) && sim->checkpoint_holds(run, "slot_eta_1", &was_sparse);
    double stored = was_sparse ? sim->checkpoint_setting(run, "grains.slots") : 0;
    XFAS_CHECK_INPUT(!was_sparse || may_be_sparse(settings), run->error,
                     "cannot resume: the checkpoint has sparse storage, but this run has %s",
                     is_paper(settings) ? "grains.scheme = paper" : "grains.storage = dense");
    XFAS_CHECK_INPUT(stored <= slots, run->error,
                     "cannot resume: the checkpoint has grains.slots = %g, which may be raised but not lowered",
                     stored);
    bool is_smaller = xfas_case_number(settings, "grains.orientations") > 2 * slots;
    bool needs_dense = xfas_grain_start_is_noise(run) || (is_known && !was_sparse);
    if (storage == XFAS_GRAINS_AUTO && !is_paper(settings) && (is_smaller ? !needs_dense : was_sparse))
        storage = XFAS_GRAINS_SPARSE;
    XFAS_TRY(xfas_session_check_alike(run, storage, "checkpoints"));
    XFAS_TRY(xfas_grains_set_scheme(sim->model, (xfas_grains_scheme)xfas_case_choice(settings, "grains.scheme")));
    XFAS_TRY(xfas_session_blame(run, "grains.slots", xfas_grains_set_slots(sim->model, (int)slots)));
    return xfas_grains_set_storage(sim->model, storage);
}

static void note_unused_solver_keys(const session *run)
{
    const case_file *settings = &run->settings;
    for (const case_key *key = xfas_solver_keys; key->name && !is_paper(settings); key++) {
        const case_entry *entry = xfas_case_find(settings, key->name);
        if (entry && (key->fallback ? strcmp(entry->value, key->fallback) != 0 : entry->is_override))
            xfas_session_note(run, "%s is not used, since only grains.scheme = paper has solves", key->name);
    }
}

static xfas_status describe_energy(simulation *sim)
{
    session *run = sim->run;
    const case_file *settings = &run->settings;
    double alpha = xfas_case_number(settings, "grains.alpha"), kappa = xfas_case_number(settings, "grains.kappa");
    XFAS_TRY(xfas_grains_set_energy(sim->model, alpha, xfas_case_number(settings, "grains.beta"),
                                    xfas_case_number(settings, "grains.gamma"), kappa));
    double repulsion =
        2 * xfas_case_number(settings, "grains.gamma") / xfas_case_number(settings, "grains.beta") - 1;
    double longest = 0;
    for (int axis = 0; axis < run->dimensions; axis++)
        longest = fmax(longest, xfas_grid_size(run->grid, axis));
    xfas_setup_warn_if_thin(run, repulsion > 1 ? "grains.kappa, with grains.gamma," : "grains.kappa",
                            sqrt(kappa / (alpha * fmax(1, repulsion))), LEAST_WIDTH);
    if (4 * sqrt(kappa / alpha) > longest / 2)
        xfas_session_warn(
            run, "a boundary is about %.3g wide, so the box holds no grains; raise grid.size or lower grains.kappa",
            4 * sqrt(kappa / alpha));
    return xfas_grains_set_mobility(sim->model, xfas_case_number(settings, "grains.mobility"));
}

static xfas_status describe(simulation *sim)
{
    grain_start *start = &((grain_case *)sim->context)->start;
    session *run = sim->run;
    const case_file *settings = &run->settings;
    if (xfas_session_needs_initial(run))
        XFAS_TRY(xfas_grain_start_open(run, start));
    XFAS_TRY(xfas_session_take_shape(run, start->source, XFAS_CELLS));
    XFAS_TRY(xfas_session_open(run));
    if (start->source)
        XFAS_TRY(xfas_session_blame(run, "grains.initial",
                                    xfas_source_check_shape(start->source, run->grid, XFAS_CELLS, run->error)));
    XFAS_TRY(settle_orientations(sim, start));
    XFAS_TRY(xfas_session_blame(
        run, "grains.orientations",
        xfas_grains_create(run->grid, (int)xfas_case_number(settings, "grains.orientations"), &sim->model)));
    XFAS_TRY(xfas_closed_sides_read(run, sim->model, xfas_grains_set_periodic));
    XFAS_TRY(choose_storage(sim));
    note_unused_solver_keys(run);
    XFAS_TRY(describe_energy(sim));
    return xfas_grains_set_count_interval(sim->model, count_interval(settings));
}

static xfas_status load_initial(simulation *sim)
{
    int periodic;
    XFAS_TRY(xfas_find_periodic_axes(sim->run, &periodic));
    return xfas_grain_start_write(sim->run, &((grain_case *)sim->context)->start, periodic, sim->model);
}

static void present(simulation *sim, scene *shown)
{
    (void)sim;
    xfas_scene_view(shown, "orientation")->holds_labels = true;
    xfas_scene_view(shown, "grain")->holds_labels = true;
}

static void tell_of_storage(simulation *sim)
{
    grain_case *self = sim->context;
    double slots = xfas_model_number(sim->model, "slots"), dropped = xfas_model_number(sim->model, "dropped"),
           crowding = xfas_model_number(sim->model, "crowding"), time = xfas_model_number(sim->model, "time");
    if (self->was_dense && slots > 0)
        xfas_session_note(sim->run, "at t = %.4g the storage became sparse, which dropped %.2g of the sum of eta^2",
                          time, dropped);
    self->was_dense = slots == 0;
    if (dropped > NOTABLE_DROPPED && !self->told_of_dropped)
        xfas_session_warn(sim->run,
                          "%.3g%% of the sum of eta^2 has found no room in %.0f slots a cell, which changes the "
                          "result. Raise grains.slots, or start with grains.storage = auto",
                          100 * dropped, slots);
    self->told_of_dropped |= dropped > NOTABLE_DROPPED;
    if (crowding > NOTABLE_CROWDING && !self->told_of_crowding)
        xfas_session_warn(sim->run,
                          "by t = %.4g an eta of %.2g times a grain's has found no room in %.0f slots a cell, "
                          "which holds back junctions. Raise grains.slots",
                          time, crowding, slots);
    self->told_of_crowding |= crowding > NOTABLE_CROWDING;
}

static xfas_status measure(simulation *sim)
{
    return xfas_grain_table_make(sim, &((grain_case *)sim->context)->sizes);
}

/* The model's own count goes by its interval alone, so that a stop changes no later row. */
static xfas_status amend_row(simulation *sim, xfas_columns *history, bool is_shown)
{
    const grain_sizes *sizes = &((grain_case *)sim->context)->sizes;
    tell_of_storage(sim);
    XFAS_TRY(is_shown ? measure(sim) : XFAS_OK);
    double *count = xfas_columns_find(history, "grains") + history->rows - 1,
           *radius = xfas_columns_find(history, "mean_radius") + history->rows - 1;
    *count = xfas_model_number(sim->model, "grains");
    *radius = xfas_model_number(sim->model, "mean_radius");
    if (is_shown && (*count != sizes->count || fabs(*radius - sizes->mean_radius) > 1e-12 * *radius)) {
        *count = sizes->count;
        *radius = sizes->mean_radius;
    }
    return XFAS_OK;
}

static void summarise_state(const simulation *sim, json_t *summary)
{
    const grain_sizes *sizes = &((const grain_case *)sim->context)->sizes;
    bool is_sparse = xfas_model_number(sim->model, "slots") > 0;
    json_object_update_new(summary, json_pack("{sf sf ss}", "grains", (double)sizes->count, "mean_radius",
                                              sizes->mean_radius, "storage", is_sparse ? "sparse" : "dense"));
    static const char *const of_slots[] = {"sparse_from", "dropped", "crowding"};
    for (int n = 0; n < XFAS_LENGTH(of_slots) && is_sparse; n++)
        json_object_set_new(summary, of_slots[n], xfas_json_number(xfas_model_number(sim->model, of_slots[n])));
    xfas_session_say(sim->run, "  %d grain%s, of mean radius %.4g", sizes->count, sizes->count == 1 ? "" : "s",
                     sizes->mean_radius);
}

/* The rows of the history that do not just repeat a count, in `points`. */
static xfas_series counted_radii(const xfas_columns *history, double interval, double *points)
{
    const double *times = xfas_columns_find(history, "time"), *radii = xfas_columns_find(history, "mean_radius");
    xfas_series counted = {.x = points, .y = points + 1, .stride = 2};
    for (size_t row = 0; row < history->rows; row++)
        if (row == 0 || interval == 0 ||
            floor(times[row] / interval + 1e-7) > floor(times[row - 1] / interval + 1e-7)) {
            *points++ = times[row];
            *points++ = radii[row];
            counted.count++;
        }
    return counted;
}

static xfas_status summarise(simulation *sim, const xfas_columns *history, json_t *summary)
{
    session *run = sim->run;
    const case_file *settings = &run->settings;
    double from = xfas_case_number_or(settings, "grains.fit_from",
                                      fmax(20 * growth_time(settings), xfas_model_number(sim->model, "time") / 10));
    summarise_state(sim, summary);
    double *points = calloc(2 * history->rows + 1, sizeof *points);
    XFAS_CHECK_ALLOCATED(points, run->error);
    xfas_series radius = counted_radii(history, count_interval(settings), points);
    growth_law law;
    bool fits = xfas_growth_law_fit(&radius, from, &law);
    free(points);
    if (!fits) {
        xfas_session_say(run,
                         "  no growth law fits: from t = %.4g on the mean radius must grow steadily, by a fifth or "
                         "more, over ten counts",
                         from);
        return XFAS_OK;
    }
    xfas_session_say(run, "  from t = %.4g, R^m - R0^m = k t with m = %.3g and k = %.3g", law.t0, law.m, law.k);
    json_object_set_new(summary, "growth_law",
                        json_pack("{sf sf sf sf}", "m", law.m, "k", law.k, "from", law.t0, "radius", law.r0));
    return XFAS_OK;
}

static void release(simulation *sim)
{
    xfas_grain_labels_release(&((grain_case *)sim->context)->start.image);
}

static const char *const fixed_keys[] = {"grains.orientations", NULL};
static const char *const reported[] = {"energy", NULL};
static const time_model kind = {.context_size = sizeof(grain_case),
                                .fixed_keys = fixed_keys,
                                .reported = reported,
                                .describe = describe,
                                .load_initial = load_initial,
                                .present = present,
                                .amend_row = amend_row,
                                .measure = measure,
                                .summarise = summarise,
                                .release = release};

static const case_key *const tables[] = {xfas_case_keys,   xfas_grid_keys, sides_keys,       grain_keys,
                                         xfas_solver_keys, xfas_time_keys, xfas_output_keys, NULL};

const model_row xfas_grains_model = {"grains", tables, &kind};
