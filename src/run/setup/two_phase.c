/* Two-phase flow from a case. */
#include "run/setup/sides.h"
#include "run/setup/solid.h"
#include "run/setup/vectors.h"

#include <math.h>
#include <string.h>

static const case_key sides_keys[] = {
    BOUNDARY_KEYS("wall|slip|periodic", "wall", "a kind; after wall, its velocity U, V[, W] as numbers"), {0}};

static const case_key two_phase_keys[] = {
    {"two-phase.interface", KEY_CHOICE, ANY_SIGN, "cahn-hilliard|conservative|auto", "auto",
     "auto is conservative, unless the case has a mobility or a floor, or resumes a Cahn-Hilliard run"},
    {"two-phase.density", KEY_NUMBERS, POSITIVE, NULL, NULL,
     "of the outer fluid, then of the inner; must be given"},
    {"two-phase.viscosity", KEY_NUMBERS, POSITIVE, NULL, NULL, "dynamic, in the same order; must be given"},
    {"two-phase.tension", KEY_NUMBER, NOT_NEGATIVE, NULL, NULL, "of the surface between them; must be given"},
    {"two-phase.contact_angle", KEY_NUMBER, POSITIVE, NULL, "90",
     "on walls and solids, in degrees through the inner fluid"},
    {"two-phase.gravity", KEY_NUMBERS, ANY_SIGN, NULL, NULL, "a vector; none if not given"},
    {"two-phase.surface", KEY_FIELD, ANY_SIGN, NULL, NULL,
     "negative in the inner fluid at t = 0 and positive in the outer; best a signed distance"},
    {"two-phase.initial", KEY_FIELD, ANY_SIGN, NULL, NULL, "or c at t = 0, which is 1 in the lighter fluid"},
    {"two-phase.velocity", KEY_FIELDS, ANY_SIGN, NULL, NULL,
     "u, v[, w] at t = 0, made divergence-free; rest if not given"},
    {"two-phase.width", KEY_NUMBER, POSITIVE, NULL, NULL,
     "epsilon; if not given 0.42 of the widest spacing, or 0.6 for Cahn-Hilliard"},
    {"two-phase.mobility", KEY_NUMBER, POSITIVE, NULL, NULL,
     "Cahn-Hilliard's m0 in  J = m0 (c^2 (1 - c)^2 + floor) grad(S mu + alpha p); from the case's scales if not "
     "given"},
    {"two-phase.floor", KEY_NUMBER, POSITIVE, NULL, NULL, "in that flux; 1e-4 if not given"},
    {0}};

typedef struct {
    const char *key;
    field_source *start;
    bool is_distance;
    vector_source velocity;
    solid_setup solid;
    xfas_interface interface;
} two_phase_run;

static xfas_status read_numbers(session *run, const char *key, int wanted, double *values)
{
    int count = xfas_case_numbers(&run->settings, key, values);
    XFAS_CHECK_INPUT(count > 0, run->error, "%s is missing", key);
    return count == wanted ? XFAS_OK
                           : xfas_session_blame(run, key,
                                                XFAS_FAIL(run->error, XFAS_ERROR_INPUT,
                                                          "it has %d numbers, but needs %d", count, wanted));
}

static xfas_status describe_side(simulation *sim, const char *key, int side)
{
    static const xfas_flow_side kinds[] = {XFAS_FLOW_WALL, XFAS_FLOW_SLIP, XFAS_FLOW_PERIODIC};
    session *run = sim->run;
    const char *rest = xfas_case_after_choice(&run->settings, key);
    double velocity[3];
    int dimensions = xfas_grid_dimensions(run->grid), count = dimensions;
    if (*rest)
        XFAS_TRY(xfas_parse_numbers(&(case_key){.kind = KEY_NUMBERS}, rest, velocity, &count, run->error));
    XFAS_CHECK_INPUT(count == dimensions, run->error, "it has %d components, but the grid is %dD", count,
                     dimensions);
    return xfas_two_phase_set_side(sim->model, (xfas_side)side, kinds[xfas_case_choice(&run->settings, key)],
                                   *rest ? velocity : NULL);
}

static xfas_status describe_fluids(simulation *sim)
{
    session *run = sim->run;
    double densities[3], viscosities[3], tension[3], gravity[3] = {0};
    XFAS_TRY(read_numbers(run, "two-phase.density", 2, densities));
    XFAS_TRY(read_numbers(run, "two-phase.viscosity", 2, viscosities));
    XFAS_TRY(read_numbers(run, "two-phase.tension", 1, tension));
    if (xfas_case_find(&run->settings, "two-phase.gravity"))
        XFAS_TRY(read_numbers(run, "two-phase.gravity", xfas_grid_dimensions(run->grid), gravity));
    XFAS_TRY(xfas_two_phase_set_fluids(sim->model, densities, viscosities, *tension));
    XFAS_TRY(xfas_session_blame(
        run, "two-phase.contact_angle",
        xfas_two_phase_set_contact_angle(sim->model, xfas_case_number(&run->settings, "two-phase.contact_angle"))));
    return xfas_two_phase_set_gravity(sim->model, gravity);
}

static xfas_status open_start(session *run, two_phase_run *job)
{
    const case_file *settings = &run->settings;
    xfas_setup_prefer(run, "two-phase.initial", "two-phase.surface");
    job->is_distance = !xfas_case_find(settings, "two-phase.initial");
    job->key = job->is_distance ? "two-phase.surface" : "two-phase.initial";
    XFAS_CHECK_INPUT(xfas_case_find(settings, job->key), run->error,
                     "two-phase.surface is missing: give a signed distance, such as sqrt(x^2 + y^2) - 0.25");
    if (xfas_session_needs_initial(run)) {
        XFAS_TRY(xfas_session_source(run, job->key, xfas_case_text(settings, job->key), &job->start));
        XFAS_TRY(xfas_vector_open(run, "two-phase.velocity", xfas_case_text(settings, "two-phase.velocity"), -1,
                                  &job->velocity));
    }
    XFAS_TRY(xfas_session_take_shape(run, job->start, XFAS_CELLS));
    return xfas_solid_open(run, &job->solid);
}

/* Only a checkpoint of Cahn-Hilliard holds the previous c. */
static xfas_status choose_interface(simulation *sim, xfas_interface *interface)
{
    session *run = sim->run;
    static const char *const names[] = {"cahn-hilliard", "conservative"};
    const case_file *settings = &run->settings;
    const char *tuned = xfas_case_find(settings, "two-phase.mobility") ? "two-phase.mobility"
                        : xfas_case_find(settings, "two-phase.floor")  ? "two-phase.floor"
                                                                       : NULL;
    int choice = xfas_case_choice(settings, "two-phase.interface");
    bool was_diffusing,
        is_known = xfas_session_resumes(run) && sim->checkpoint_holds(run, "c_previous", &was_diffusing);
    *interface = choice < XFAS_LENGTH(names)            ? (xfas_interface)choice
                 : tuned || (is_known && was_diffusing) ? XFAS_INTERFACE_CAHN_HILLIARD
                                                        : XFAS_INTERFACE_CONSERVATIVE;
    XFAS_CHECK_INPUT(!tuned || *interface == XFAS_INTERFACE_CAHN_HILLIARD, run->error,
                     "%s belongs to two-phase.interface = cahn-hilliard; the conservative interface has none",
                     tuned);
    XFAS_CHECK_INPUT(!is_known || was_diffusing == (*interface == XFAS_INTERFACE_CAHN_HILLIARD), run->error,
                     "cannot resume: the checkpoint has two-phase.interface = %s, but this run has %s",
                     names[!was_diffusing], names[was_diffusing]);
    return xfas_session_check_alike(run, *interface, "checkpoints");
}

static xfas_status describe_interface(simulation *sim, xfas_interface interface)
{
    session *run = sim->run;
    const case_file *settings = &run->settings;
    XFAS_TRY(xfas_two_phase_set_interface(sim->model, interface));
    XFAS_TRY(xfas_session_default(run, "two-phase.width", xfas_two_phase_width(sim->model)));
    XFAS_TRY(xfas_two_phase_set_width(sim->model, xfas_case_number(settings, "two-phase.width")));
    bool conserves = interface == XFAS_INTERFACE_CONSERVATIVE;
    xfas_setup_warn_if_thin(run, "two-phase.width", xfas_two_phase_width(sim->model), conserves ? 0.35 : 0.5);
    if (conserves || xfas_case_number(settings, "two-phase.tension") == 0) /* the model refuses the second */
        return XFAS_OK;
    double usual = xfas_two_phase_mobility(sim->model);
    XFAS_TRY(xfas_session_default(run, "two-phase.mobility", usual));
    if (!xfas_case_find(settings, "two-phase.floor")) /* spelt as in the checkpoints of version 0.1.0 */
        XFAS_TRY(xfas_case_set(&run->settings, "two-phase.floor", "1e-4", "default", ""));
    double mobility = xfas_case_number(settings, "two-phase.mobility"); /* case.ini holds the default as a number */
    return xfas_two_phase_set_mobility(sim->model, mobility == usual ? 0 : mobility,
                                       xfas_case_number(settings, "two-phase.floor"));
}

static xfas_status describe(simulation *sim)
{
    two_phase_run *job = sim->context;
    session *run = sim->run;
    XFAS_TRY(open_start(run, job));
    XFAS_TRY(xfas_session_open(run));
    if (job->start)
        XFAS_TRY(xfas_session_blame(run, job->key,
                                    xfas_source_check_shape(job->start, run->grid, XFAS_CELLS, run->error)));
    XFAS_TRY(xfas_session_blame(run, "two-phase.velocity", xfas_vector_check(run, &job->velocity)));
    XFAS_TRY(choose_interface(sim, &job->interface));
    XFAS_TRY(xfas_two_phase_create(run->grid, &sim->model));
    XFAS_TRY(describe_fluids(sim));
    const char *keys[6];
    XFAS_TRY(xfas_find_side_keys(run, keys));
    for (int side = 0; side < 6 && side < 2 * xfas_grid_dimensions(run->grid); side++)
        XFAS_TRY(xfas_session_blame(run, keys[side], describe_side(sim, keys[side], side)));
    XFAS_TRY(xfas_solid_describe(&job->solid, xfas_two_phase_solid(sim->model)));
    return describe_interface(sim, job->interface);
}

static xfas_status load_inputs(simulation *sim)
{
    return xfas_solid_load(&((two_phase_run *)sim->context)->solid);
}

static xfas_status write_start(simulation *sim, xfas_field *c)
{
    two_phase_run *job = sim->context;
    xfas_error *error = sim->run->error;
    double least, greatest;
    int is_scaled = 0;
    XFAS_TRY(xfas_source_write(job->start, c, error));
    if (job->is_distance)
        XFAS_TRY(xfas_two_phase_take_surface(sim->model, &is_scaled));
    if (is_scaled)
        xfas_session_note(sim->run, "two-phase.surface is not a distance, so it is divided by its slope");
    XFAS_TRY(xfas_field_range(c, &least, &greatest));
    XFAS_CHECK_INPUT(least < 0.5 && greatest > 0.5, error, "one fluid fills the box, so there is no interface");
    XFAS_CHECK_INPUT(least > -0.5 && greatest < 1.5, error, "c runs from %g to %g, but must lie between 0 and 1",
                     least, greatest);
    return XFAS_OK;
}

static xfas_status load_initial(simulation *sim)
{
    two_phase_run *job = sim->context;
    xfas_field *c;
    XFAS_TRY(xfas_vector_load_velocity(sim, &job->velocity));
    XFAS_TRY(xfas_model_field(sim->model, "c", &c));
    return xfas_session_blame(sim->run, job->key, write_start(sim, c));
}

static void present(simulation *sim, scene *shown)
{
    xfas_solid_present_in_all(&((two_phase_run *)sim->context)->solid, shown);
    shown->main = (int)(xfas_scene_view(shown, "c") - shown->views);
    if (xfas_grid_dimensions(sim->run->grid) == 3)
        shown->surface = (xfas_surface){.shape = *xfas_scene_view(shown, "c"), .level = 0.5};
}

static xfas_status advise(simulation *sim)
{
    session *run = sim->run;
    double densities[3], viscosities[3], vector[3] = {0},
                                         tension = xfas_case_number(&run->settings, "two-phase.tension"), limit;
    xfas_case_numbers(&run->settings, "two-phase.density", densities);
    xfas_case_numbers(&run->settings, "two-phase.viscosity", viscosities);
    xfas_case_numbers(&run->settings, "two-phase.gravity", vector);
    double gravity = hypot(hypot(vector[0], vector[1]), vector[2]), excess = fabs(densities[0] - densities[1]);
    double each = xfas_model_number(sim->model, "volume") / fmax(1, xfas_model_number(sim->model, "bubbles"));
    double diameter = xfas_grid_dimensions(run->grid) == 2 ? sqrt(4 * each / M_PI) : cbrt(6 * each / M_PI),
           width = xfas_two_phase_width(sim->model);
    if (tension > 0)
        xfas_session_note(
            run, "Eo = %.3g and Mo = %.3g, for a mean diameter of %.3g",
            excess * gravity * diameter * diameter / tension,
            excess * gravity * pow(viscosities[0], 4) / (densities[0] * densities[0] * pow(tension, 3)), diameter);
    if (diameter < 16 * width)
        xfas_session_warn(
            run,
            "that diameter is only %.3g interface widths. Below 16 the shape is under-resolved, and loses volume; "
            "refine the grid",
            diameter / width);
    XFAS_TRY(xfas_model_step_limit(sim->model, 1, &limit));
    if (xfas_model_number(sim->model, "step") == 0 && xfas_case_number(&run->settings, "time.dt") > limit)
        xfas_session_warn(run,
                          "time.dt is over twice the safe step of %.3g, so capillary waves or the flow may blow up",
                          limit / 2);
    return XFAS_OK;
}

static xfas_status summarise(simulation *sim, const xfas_columns *history, json_t *summary)
{
    (void)history;
    bool conserves = ((two_phase_run *)sim->context)->interface == XFAS_INTERFACE_CONSERVATIVE;
    json_object_set_new(summary, "interface", json_string(conserves ? "conservative" : "cahn-hilliard"));
    return XFAS_OK;
}

static const char *const fixed_keys[] = {"two-phase.density", NULL};
static const char *const reported[] = {"volume", "centroid_height", "rise_velocity", "bubbles",
                                       "mass",   "energy",          "max_speed",     NULL};
static const time_model kind = {.context_size = sizeof(two_phase_run),
                                .fixed_keys = fixed_keys,
                                .reported = reported,
                                .describe = describe,
                                .load_inputs = load_inputs,
                                .load_initial = load_initial,
                                .present = present,
                                .advise = advise,
                                .summarise = summarise};

static const case_key *const tables[] = {xfas_case_keys,  xfas_grid_keys,   sides_keys,
                                         xfas_solid_keys, two_phase_keys,   xfas_solver_keys,
                                         xfas_time_keys,  xfas_output_keys, NULL};

const model_row xfas_two_phase_model = {"two-phase", tables, &kind};
