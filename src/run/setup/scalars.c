#include "run/setup/scalars.h"

#include "io/decode.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t,"
#define KINDS "dirichlet|neumann|robin|periodic"
// clang-format off
#define SIDE(name, help) {"NAME." name, KEY_TAGGED, ANY_SIGN, KINDS, NULL, help}
// clang-format on

enum {
    DIFFUSIVITY,
    INITIAL,
    SOURCE,
    BUOYANCY,
    SOLID,
    ALL_SIDES,
    FIRST_AXIS,
    FIRST_SIDE = FIRST_AXIS + 3,
    KEYS = FIRST_SIDE + 6,
    LONGEST_NAME = 31
};

const case_key xfas_carried_keys[KEYS + 1] = {
    {"NAME.diffusivity", KEY_NUMBER, NOT_NEGATIVE, NULL, "0", "of the scalar that flow.scalars calls NAME"},
    {"NAME.initial", KEY_FIELD, ANY_SIGN, NULL, "0", "its value at t = 0"},
    {"NAME.source", KEY_FIELD, ANY_SIGN, NULL, "0", "may depend on t"},
    {"NAME.buoyancy", KEY_NUMBERS, ANY_SIGN, NULL, NULL,
     "the force per unit mass and unit of the scalar, on each axis"},
    {"NAME.solid", KEY_TAGGED, ANY_SIGN, "neumann|dirichlet", NULL,
     "neumann 0, which insulates and is the default, or dirichlet V"},
    SIDE("all", "as for heat; if not given, an inflow has the initial value and other sides neumann 0"),
    SIDE("x", "both x sides"),
    SIDE("y", "both y sides"),
    SIDE("z", "both z sides"),
    SIDE("xmin", "one side"),
    SIDE("xmax", "one side"),
    SIDE("ymin", "one side"),
    SIDE("ymax", "one side"),
    SIDE("zmin", "one side"),
    SIDE("zmax", "one side"),
    {0}};

typedef struct {
    char name[LONGEST_NAME + 1], key_names[KEYS][2 * LONGEST_NAME];
    case_key keys[KEYS + 1];
} section;

typedef struct {
    const case_key *tables[MOST_SCALARS + 32];
    int count;
    section sections[];
} own_keys;

/* Its section, its files and its columns must be no one else's, even where capitals do not count. */
static bool is_taken(const own_keys *made, const char *name)
{
    static const char *const patterns[] = {
        "[uvwpxyz]", "case",     "grid",     "boundary",   "solid",     "flow",        "solver",
        "time",      "output",   "speed",    "velocity",   "vorticity", "q_criterion", "shaded",
        "animation", "identity", "settings", "snapshot_*", "frame_*",   "input*",      "force*",
        "torque*",   "mean",     "mean_*",   "max",        "max_*",     "*_at",        "*_at_*"};
    char small[LONGEST_NAME + 1] = "";
    for (int n = 0; name[n]; n++)
        small[n] = (char)(name[n] >= 'A' && name[n] <= 'Z' ? name[n] - 'A' + 'a' : name[n]);
    bool found = false;
    for (int n = 0; n < XFAS_LENGTH(patterns); n++)
        found |= fnmatch(patterns[n], small, 0) == 0;
    for (int n = 0; n < made->count; n++)
        found |= xfas_same_word(made->sections[n].name, name);
    return found;
}

static xfas_status add_section(own_keys *made, const char *text, size_t length, xfas_error *error)
{
    XFAS_CHECK_INPUT(made->count < MOST_SCALARS, error, "a case may have up to %d scalars", MOST_SCALARS);
    XFAS_CHECK_INPUT(length <= LONGEST_NAME, error, "a name has at most %d letters", LONGEST_NAME);
    section *added = &made->sections[made->count];
    memcpy(added->name, text, length);
    XFAS_CHECK_INPUT(!is_taken(made, added->name), error, "a scalar cannot be called %s, since that name is taken",
                     added->name);
    for (int n = 0; n < KEYS; n++) {
        snprintf(added->key_names[n], sizeof added->key_names[n], "%.*s%s", (int)length, text,
                 strchr(xfas_carried_keys[n].name, '.'));
        added->keys[n] = xfas_carried_keys[n];
        added->keys[n].name = added->key_names[n];
    }
    made->count++;
    return XFAS_OK;
}

xfas_status xfas_scalars_add_keys(case_file *settings, const case_key *const **tables)
{
    const case_entry *entry = xfas_case_find(settings, "flow.scalars");
    if (!entry)
        return XFAS_OK;
    free(settings->own_keys);
    own_keys *made = settings->own_keys = calloc(1, sizeof *made + MOST_SCALARS * sizeof(section));
    XFAS_CHECK_ALLOCATED(made, settings->error);
    for (const char *rest = entry->value; *(rest += strspn(rest, SEPARATORS)); rest += strcspn(rest, SEPARATORS))
        XFAS_TRY(xfas_case_blame(settings, "flow.scalars",
                                 add_section(made, rest, strcspn(rest, SEPARATORS), settings->error)));
    int count = 0;
    for (const case_key *const *table = *tables; *table; table++)
        made->tables[count++] = *table;
    for (int n = 0; n < made->count; n++)
        made->tables[count++] = made->sections[n].keys;
    *tables = made->tables;
    return XFAS_OK;
}

#define FOR_SCALARS(scalars, scalar)                                                                               \
    for (scalar_setup *scalar = (scalars)->items; scalar < (scalars)->items + (scalars)->count; scalar++)

static xfas_status open_field(session *run, const char *key, const char *text, field_source **source)
{
    XFAS_TRY(xfas_session_source(run, key, text, source));
    return xfas_session_take_shape(run, *source, XFAS_CELLS);
}

static xfas_status open_scalar(session *run, scalar_setup *scalar)
{
    const case_file *settings = &run->settings;
    const char *initial = scalar->keys[INITIAL].name, *source = scalar->keys[SOURCE].name,
               *solid = scalar->keys[SOLID].name;
    if (xfas_session_needs_initial(run))
        XFAS_TRY(open_field(run, initial, xfas_case_text(settings, initial), &scalar->initial));
    XFAS_TRY(open_field(run, source, xfas_case_text(settings, source), &scalar->source));
    if (!xfas_case_find(settings, solid))
        return XFAS_OK;
    const char *value = xfas_case_after_choice(settings, solid);
    double slope = 0;
    if (xfas_case_choice(settings, solid) == 1)
        return open_field(run, solid, *value ? value : "0", &scalar->solid_value);
    XFAS_CHECK_INPUT(!*value || (xfas_parse_number(value, &slope) && slope == 0), run->error,
                     "%s: a solid takes neumann 0, which insulates, or dirichlet V", solid);
    return XFAS_OK;
}

xfas_status xfas_scalars_open(simulation *sim, scalar_setups *scalars)
{
    const own_keys *made = sim->run->settings.own_keys;
    scalars->sim = sim;
    scalars->count = made ? made->count : 0;
    for (int n = 0; n < scalars->count; n++) {
        scalars->items[n] = (scalar_setup){.name = made->sections[n].name, .keys = made->sections[n].keys};
        XFAS_TRY(open_scalar(sim->run, &scalars->items[n]));
    }
    return XFAS_OK;
}

/* What flows in is like what was there at first, if a formula or a function says what that was. */
static xfas_status set_default_inflow(session *run, const scalar_setup *scalar, const char *key)
{
    const char *initial = xfas_case_text(&run->settings, scalar->keys[INITIAL].name);
    formula *parsed = NULL;
    xfas_error ignored;
    bool is_formula = xfas_formula_create(initial, &parsed, &ignored) == XFAS_OK && !xfas_formula_uses_time(parsed);
    xfas_formula_destroy(parsed);
    XFAS_CHECK_INPUT(is_formula || xfas_session_function(run, initial), run->error,
                     "%s is missing: say what flows in, as in dirichlet 0", key);
    xfas_text value = {0};
    xfas_text_print(&value, "dirichlet %s", initial);
    XFAS_CHECK_ALLOCATED(value.data, run->error);
    xfas_status status = xfas_case_set(&run->settings, key, value.data, "default", "");
    free(value.data);
    return status;
}

/* Leaves NULL where the side needs no setting. */
static xfas_status choose_side_key(session *run, scalar_setup *scalar, int side)
{
    const case_file *settings = &run->settings;
    const int choices[] = {FIRST_SIDE + side, FIRST_AXIS + side / 2, ALL_SIDES};
    int chosen = 0;
    while (chosen < XFAS_LENGTH(choices) && !xfas_case_find(settings, scalar->keys[choices[chosen]].name))
        chosen++;
    const char *key = chosen < XFAS_LENGTH(choices) ? scalar->keys[choices[chosen]].name : NULL;
    bool is_specific = key && choices[chosen] != ALL_SIDES;
    XFAS_CHECK_INPUT(side < 2 * run->dimensions || !is_specific, run->error, "%s: a 2D grid has no z sides", key);
    xfas_flow_side kind = (xfas_flow_side)xfas_case_choice(settings, xfas_session_side_key(run, side));
    if (side >= 2 * run->dimensions || kind == XFAS_FLOW_PERIODIC) {
        XFAS_CHECK_INPUT(!is_specific || xfas_same_word(xfas_case_text(settings, key), "periodic"), run->error,
                         "%s: the flow is periodic there, so %s is too", key, scalar->name);
        return XFAS_OK;
    }
    scalar->sides.keys[side] = key || kind != XFAS_FLOW_INFLOW ? key : scalar->keys[FIRST_SIDE + side].name;
    return key || kind != XFAS_FLOW_INFLOW ? XFAS_OK : set_default_inflow(run, scalar, scalar->sides.keys[side]);
}

static xfas_status describe_scalar(simulation *sim, scalar_setup *scalar)
{
    session *run = sim->run;
    const case_key *keys = scalar->keys;
    double buoyancy[3] = {0};
    int count = xfas_case_numbers(&run->settings, keys[BUOYANCY].name, buoyancy);
    XFAS_CHECK_INPUT(count == 0 || count == run->dimensions, run->error, "%s takes a number for each axis",
                     keys[BUOYANCY].name);
    XFAS_TRY(
        xfas_session_blame(run, "flow.scalars", xfas_flow_add_scalar(sim->model, scalar->name, &scalar->handle)));
    XFAS_TRY(xfas_session_blame(run, keys[BUOYANCY].name, xfas_carried_set_buoyancy(scalar->handle, buoyancy)));
    XFAS_TRY(xfas_session_blame(
        run, keys[DIFFUSIVITY].name,
        xfas_carried_set_diffusivity(scalar->handle, xfas_case_number(&run->settings, keys[DIFFUSIVITY].name))));
    if (scalar->initial)
        XFAS_TRY(xfas_session_blame(run, keys[INITIAL].name,
                                    xfas_source_check_shape(scalar->initial, run->grid, XFAS_CELLS, run->error)));
    XFAS_TRY(xfas_session_blame(
        run, keys[SOURCE].name,
        xfas_setup_forcing(run, scalar->source, XFAS_CELLS, xfas_carried_source(scalar->handle))));
    XFAS_TRY(xfas_carried_set_held(scalar->handle, scalar->solid_value != NULL));
    if (scalar->solid_value)
        XFAS_TRY(xfas_session_blame(
            run, keys[SOLID].name,
            xfas_setup_forcing(run, scalar->solid_value, XFAS_CELLS, xfas_carried_solid_value(scalar->handle))));
    scalar->sides = (scalar_sides){.centring = XFAS_CELLS, .boundary = xfas_carried_boundary(scalar->handle)};
    for (int side = 0; side < 6; side++) {
        XFAS_TRY(choose_side_key(run, scalar, side));
        XFAS_TRY(scalar->sides.keys[side] ? xfas_scalar_side_read(run, &scalar->sides, side) : XFAS_OK);
    }
    return XFAS_OK;
}

xfas_status xfas_scalars_describe(scalar_setups *scalars)
{
    FOR_SCALARS (scalars, scalar)
        XFAS_TRY(describe_scalar(scalars->sim, scalar));
    return XFAS_OK;
}

xfas_status xfas_scalars_sample_sides(scalar_setups *scalars, double time)
{
    FOR_SCALARS (scalars, scalar)
        XFAS_TRY(xfas_scalar_sides_sample(scalars->sim->run, &scalar->sides, time));
    return XFAS_OK;
}

xfas_status xfas_scalars_load_inputs(scalar_setups *scalars)
{
    session *run = scalars->sim->run;
    FOR_SCALARS (scalars, scalar) {
        XFAS_TRY(
            xfas_session_blame(run, scalar->source->key,
                               xfas_setup_load_forcing(run, scalar->source, xfas_carried_source(scalar->handle))));
        if (scalar->solid_value)
            XFAS_TRY(xfas_session_blame(
                run, scalar->solid_value->key,
                xfas_setup_load_forcing(run, scalar->solid_value, xfas_carried_solid_value(scalar->handle))));
    }
    return XFAS_OK;
}

xfas_status xfas_scalars_load_initial(scalar_setups *scalars)
{
    session *run = scalars->sim->run;
    FOR_SCALARS (scalars, scalar) {
        xfas_field *field;
        XFAS_TRY(xfas_model_field(scalars->sim->model, scalar->name, &field));
        XFAS_TRY(
            xfas_session_blame(run, scalar->initial->key, xfas_source_write(scalar->initial, field, run->error)));
    }
    return XFAS_OK;
}

void xfas_scalars_summarise(const scalar_setups *scalars, json_t *summary)
{
    static const char *const endings[] = {"_integral", "_least", "_greatest"};
    const xfas_model *model = scalars->sim->model;
    const char *name;
    for (int n = 0; (name = xfas_model_name(model, XFAS_MODEL_DIAGNOSTICS, n)); n++) {
        bool is_flux = strstr(name, "_flux_"), is_wanted = is_flux;
        for (int ending = 0; ending < XFAS_LENGTH(endings); ending++)
            is_wanted |= strstr(name, endings[ending]) != NULL;
        if (is_wanted)
            json_object_set_new(summary, name, xfas_json_number(xfas_model_number(model, name)));
        if (is_flux && xfas_model_number(model, name) != 0)
            xfas_session_say(scalars->sim->run, "  %s %.6g", name, xfas_model_number(model, name));
    }
}
