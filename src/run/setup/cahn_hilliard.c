/* The Cahn-Hilliard model from a case: in a box, or on a vesicle. */
#include "run/setup/sides.h"

#include <math.h>

static const case_key sides_keys[] = {CLOSED_BOUNDARY_KEYS("neumann"), {0}};

static const case_key separation_keys[] = {
    {"cahn-hilliard.initial", KEY_FIELD, ANY_SIGN, NULL, "random 0.45 0.55", "c at t = 0"},
    {"cahn-hilliard.barrier", KEY_NUMBER, POSITIVE, NULL, "0.25",
     "in the energy density  barrier (c - w1)^2 (w2 - c)^2 + kappa/2 |grad c|^2"},
    {"cahn-hilliard.wells", KEY_NUMBERS, ANY_SIGN, NULL, "0 1", "w1 and w2"},
    {"cahn-hilliard.kappa", KEY_NUMBER, POSITIVE, NULL, NULL,
     "if not given, such that an interface is about eight cells wide"},
    {"cahn-hilliard.mobility", KEY_NUMBER, POSITIVE, NULL, "1", "everywhere"},
    {"cahn-hilliard.interface_mobility", KEY_NUMBER, NOT_NEGATIVE, NULL, "0",
     "adds this times s^2 (1 - s)^2, where s runs from 0 at w1 to 1 at w2"},
    {"cahn-hilliard.order", KEY_CHOICE, ANY_SIGN, "1|2", "2", "in time"},
    {0}};

static const case_key vesicle_keys[] = {
    {"vesicle.surface", KEY_FIELD, ANY_SIGN, NULL, NULL, "the signed distance from the membrane; must be given"},
    {"vesicle.fraction", KEY_NUMBER, NOT_NEGATIVE, NULL, "0.5", "the chance that a cell starts at c = 1, not 0"},
    {"vesicle.initial", KEY_FIELD, ANY_SIGN, NULL, NULL, "c at t = 0, in place of that draw"},
    {"vesicle.membrane_width", KEY_NUMBER, POSITIVE, NULL, NULL, "0.85 of a cell if not given"},
    {"vesicle.interface_width", KEY_NUMBER, POSITIVE, NULL, NULL,
     "between the phases; 0.85 of a cell if not given"},
    {"vesicle.peclet", KEY_NUMBER, POSITIVE, NULL, "1", "divides the mobility"},
    {"vesicle.order", KEY_CHOICE, ANY_SIGN, "1|2", "2", "in time"},
    {0}};

typedef struct {
    const char *initial_key;
    field_source *initial, *surface;
    double fraction; /* negative unless the start is drawn */
} separation_run;

static xfas_status create(simulation *sim, const char *order_key)
{
    separation_run *job = sim->context;
    session *run = sim->run;
    XFAS_TRY(xfas_session_take_shape(run, job->initial, XFAS_CELLS));
    XFAS_TRY(xfas_session_open(run));
    if (job->initial)
        XFAS_TRY(xfas_session_blame(run, job->initial_key,
                                    xfas_source_check_shape(job->initial, run->grid, XFAS_CELLS, run->error)));
    XFAS_TRY(xfas_cahn_hilliard_create(run->grid, &sim->model));
    XFAS_TRY(xfas_closed_sides_read(run, sim->model, xfas_cahn_hilliard_set_periodic));
    return xfas_cahn_hilliard_set_order(sim->model, 1 + xfas_case_choice(&run->settings, order_key));
}

static xfas_status describe_box(simulation *sim)
{
    separation_run *job = sim->context;
    session *run = sim->run;
    const case_file *settings = &run->settings;
    *job = (separation_run){.initial_key = "cahn-hilliard.initial", .fraction = -1};
    if (xfas_session_needs_initial(run))
        XFAS_TRY(
            xfas_session_source(run, job->initial_key, xfas_case_text(settings, job->initial_key), &job->initial));
    XFAS_TRY(create(sim, "cahn-hilliard.order"));
    double wells[3], barrier = xfas_case_number(settings, "cahn-hilliard.barrier");
    if (xfas_case_numbers(settings, "cahn-hilliard.wells", wells) != 2 || !(wells[0] < wells[1]))
        return xfas_session_blame(run, "cahn-hilliard.wells",
                                  XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "give two numbers, the lower first"));
    /* c = tanh(distance / (2 sqrt2 width)) between the wells, for kappa = 4 barrier (w2 - w1)^2 width^2. */
    double per_width = 2 * sqrt(barrier) * (wells[1] - wells[0]);
    XFAS_TRY(
        xfas_session_default(run, "cahn-hilliard.kappa", pow(per_width * xfas_grid_widest_spacing(run->grid), 2)));
    double kappa = xfas_case_number(settings, "cahn-hilliard.kappa");
    XFAS_TRY(xfas_cahn_hilliard_set_energy(sim->model, barrier, wells[0], wells[1], kappa));
    xfas_setup_warn_if_thin(run, "cahn-hilliard.kappa", sqrt(kappa) / per_width, 0.5);
    return xfas_cahn_hilliard_set_mobility(sim->model, xfas_case_number(settings, "cahn-hilliard.mobility"),
                                           xfas_case_number(settings, "cahn-hilliard.interface_mobility"));
}

static xfas_status describe_vesicle(simulation *sim)
{
    separation_run *job = sim->context;
    session *run = sim->run;
    const case_file *settings = &run->settings;
    job->initial_key = "vesicle.initial";
    if (!xfas_case_find(settings, "vesicle.fraction") || xfas_case_number(settings, "vesicle.fraction") != 0.5 ||
        xfas_case_find(settings, "vesicle.fraction")->is_override) /* which case.ini records */
        xfas_setup_prefer(run, job->initial_key, "vesicle.fraction");
    const char *initial = xfas_case_text(settings, job->initial_key);
    XFAS_CHECK_INPUT(xfas_case_find(settings, "vesicle.surface"), run->error,
                     "vesicle.surface is missing: give a signed distance, such as 1 - sqrt(x^2 + y^2 + z^2)");
    job->fraction = initial ? -1 : xfas_case_number(settings, "vesicle.fraction");
    if (job->fraction > 1)
        return xfas_session_blame(run, "vesicle.fraction",
                                  XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "%g is more than 1", job->fraction));
    if (xfas_session_needs_initial(run))
        XFAS_TRY(xfas_session_source(run, job->initial_key, initial ? initial : "random", &job->initial));
    XFAS_TRY(
        xfas_session_source(run, "vesicle.surface", xfas_case_text(settings, "vesicle.surface"), &job->surface));
    XFAS_TRY(xfas_session_take_shape(run, job->surface, XFAS_CELLS));
    XFAS_TRY(create(sim, "vesicle.order"));
    XFAS_TRY(xfas_session_blame(run, "vesicle.surface",
                                xfas_source_check_shape(job->surface, run->grid, XFAS_CELLS, run->error)));
    XFAS_CHECK_INPUT(!xfas_source_uses_time(job->surface), run->error,
                     "vesicle.surface cannot depend on t: the membrane is fixed");
    static const char *const widths[] = {"vesicle.membrane_width", "vesicle.interface_width"};
    for (int n = 0; n < 2; n++) {
        XFAS_TRY(xfas_session_default(run, widths[n], 0.85 * xfas_grid_widest_spacing(run->grid)));
        xfas_setup_warn_if_thin(run, widths[n], xfas_case_number(settings, widths[n]), 0.5);
    }
    XFAS_TRY(xfas_cahn_hilliard_set_membrane(sim->model, xfas_case_number(settings, widths[0])));
    return xfas_cahn_hilliard_set_lipids(sim->model, xfas_case_number(settings, widths[1]),
                                         xfas_case_number(settings, "vesicle.peclet"));
}

static xfas_status load_surface(simulation *sim)
{
    session *run = sim->run;
    xfas_field *surface;
    XFAS_TRY(xfas_model_field(sim->model, "surface", &surface));
    return xfas_session_blame(
        run, "vesicle.surface",
        xfas_source_write_distance(((separation_run *)sim->context)->surface, surface, run->error));
}

static xfas_status sample_initial(xfas_block *block, void *context)
{
    separation_run *job = context;
    XFAS_TRY(xfas_source_sample(block, job->initial));
    for (size_t n = 0; n < block->entries && job->fraction >= 0; n++)
        block->values[n] = block->values[n] < job->fraction;
    return XFAS_OK;
}

static xfas_status load_initial(simulation *sim)
{
    separation_run *job = sim->context;
    xfas_field *c;
    XFAS_TRY(xfas_model_field(sim->model, "c", &c));
    return xfas_session_blame(sim->run, job->initial_key,
                              xfas_fill_blocks(c, sample_initial, job, sim->run->error));
}

/* Off the membrane c and mu mean nothing, so slices leave them out there. */
static void present_vesicle(simulation *sim, scene *shown)
{
    static const char *const masked[] = {"c", "mu"};
    const xfas_field *surface = xfas_scene_find(shown, "surface");
    for (int n = 0; n < XFAS_LENGTH(masked); n++) {
        xfas_view *view = xfas_scene_view(shown, masked[n]);
        view->mask = surface;
        view->mask_reach = 4 * xfas_case_number(&sim->run->settings, "vesicle.membrane_width");
    }
    if (xfas_grid_dimensions(sim->run->grid) == 3)
        shown->surface = (xfas_surface){.shape = *xfas_scene_view(shown, "surface"),
                                        .colour = *xfas_scene_view(shown, "c"),
                                        .style = {.label = "c", .scale = {.high = 1, .greatest = 1}}};
}

static const char *const reported[] = {"energy", "mass", NULL};
static const time_model box = {.context_size = sizeof(separation_run),
                               .reported = reported,
                               .describe = describe_box,
                               .load_initial = load_initial};
static const time_model vesicle = {.context_size = sizeof(separation_run),
                                   .reported = reported,
                                   .describe = describe_vesicle,
                                   .load_inputs = load_surface,
                                   .load_initial = load_initial,
                                   .present = present_vesicle};

static const case_key *const box_tables[] = {xfas_case_keys,   xfas_grid_keys, sides_keys,       separation_keys,
                                             xfas_solver_keys, xfas_time_keys, xfas_output_keys, NULL};
static const case_key *const vesicle_tables[] = {xfas_case_keys,   xfas_grid_keys, sides_keys,       vesicle_keys,
                                                 xfas_solver_keys, xfas_time_keys, xfas_output_keys, NULL};

const model_row xfas_cahn_hilliard_model = {"cahn-hilliard", box_tables, &box};
const model_row xfas_vesicle_model = {"vesicle", vesicle_tables, &vesicle};
