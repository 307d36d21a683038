/* What to say of a key that does not exist. */
#include "base/sizes.h"
#include "case/case.h"

#include <string.h>

/* Names from other solvers and from textbooks, with a space on each side. The first that the model has is taken. */
static const struct {
    const char *words, *key, *advice;
} other_names[] = {
    {" re reynolds ", "flow.viscosity", ", which is speed times length over the Reynolds number"},
    {" nu kinematic_viscosity ", "flow.viscosity", ""},
    {" mu rho density dynamic_viscosity ", "flow.viscosity", ", which is the dynamic viscosity over the density"},
    {" g gravity f forcing source ", "flow.force", ""},
    {" mu nu ", "two-phase.viscosity", ", which is the dynamic one"},
    {" rho ", "two-phase.density", ""},
    {" sigma surface_tension ", "two-phase.tension", ""},
    {" d k alpha kappa nu ", "heat.diffusivity", ""},
    {" f q rhs ", "heat.source", ""},
    {" f rhs ", "elliptic.source", ""},
    {" t tend t_end tmax t_max final duration stop ", "time.end", ""},
    {" step timestep time_step delta_t ", "time.dt", "; time.steps is their number"},
    {" n nx ny nz resolution shape ", "grid.cells", ", with a count for each axis"},
    {" h dx dy dz pixel voxel ", "grid.spacing", ""},
    {" l lx ly lz length ", "grid.size", ", with a length for each axis"},
    {" tol rtol ", "solver.tolerance", ""}};

/* How many letters must be added, dropped, changed or swapped to turn one word into the other. */
static int edit_distance(const char *a, const char *b)
{
    enum {
        LONGEST = 63
    };
    int table[LONGEST + 1][LONGEST + 1], m = (int)strnlen(a, LONGEST), n = (int)strnlen(b, LONGEST), last = 0;
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            last = i + j;
            if (i > 0 && j > 0)
                last = xfas_min(xfas_min(table[i - 1][j], table[i][j - 1]) + 1,
                                table[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                last = xfas_min(last, table[i - 2][j - 2] + 1);
            table[i][j] = last;
        }
    return last;
}

static const char *without_section(const char *name)
{
    return strchr(name, '.') ? strchr(name, '.') + 1 : name;
}

/* The right key in the wrong section counts as nearly right. NULL if none is near. */
static const char *nearest_key(const case_key *const *tables, const char *name)
{
    const char *nearest = NULL;
    int least = 2 + (int)strlen(without_section(name)) / 4;
    for (; *tables; tables++)
        for (const case_key *key = *tables; key->name; key++) {
            int distance = xfas_min(edit_distance(name, key->name),
                                    2 * edit_distance(without_section(name), without_section(key->name)) + 1);
            if (distance < least) {
                least = distance;
                nearest = key->name;
            }
        }
    return nearest;
}

static bool may_be_a_scalar(const case_key *const *tables, const char *name)
{
    char word[104];
    snprintf(word, sizeof word, " %.100s ", without_section(name));
    bool may_be =
        xfas_case_key_named(tables, "flow.scalars") && strstr(" diffusivity initial source buoyancy ", word);
    for (; *tables && may_be; tables++)
        for (const case_key *key = *tables; key->name; key++)
            may_be &= strncmp(key->name, name, (size_t)(without_section(name) - name)) != 0;
    return may_be;
}

xfas_status xfas_case_suggest_key(const case_key *const *tables, const char *name, xfas_error *error)
{
    char word[104];
    snprintf(word, sizeof word, " %.100s ", without_section(name));
    for (int n = 0; n < XFAS_LENGTH(other_names); n++)
        XFAS_CHECK_INPUT(!strstr(other_names[n].words, word) || !xfas_case_key_named(tables, other_names[n].key),
                         error, "%s; give %s%s", error->message, other_names[n].key, other_names[n].advice);
    XFAS_CHECK_INPUT(!may_be_a_scalar(tables, name), error,
                     "%s; if that section is a scalar's, name it in flow.scalars", error->message);
    XFAS_CHECK_INPUT(!nearest_key(tables, name), error, "%s; the nearest is %s", error->message,
                     nearest_key(tables, name));
    size_t length = (size_t)(without_section(name) - name);
    int count = 0;
    for (; *tables && length > 0; tables++)
        for (const case_key *key = *tables; key->name; key++)
            if (strncmp(key->name, name, length) == 0)
                xfas_error_set(error, "%s%s %s", error->message, count++ ? "," : "; that section has",
                               without_section(key->name));
    return count > 0 ? XFAS_ERROR_INPUT : XFAS_FAIL(error, XFAS_ERROR_INPUT, "%s; see 'xfas keys'", error->message);
}
