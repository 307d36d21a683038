/* The table of models. */
#include "run/setup/scalars.h"

#include <string.h>

static const model_row *const models[] = {&xfas_elliptic_model,  &xfas_heat_model,          &xfas_flow_model,
                                          &xfas_grains_model,    &xfas_cahn_hilliard_model, &xfas_vesicle_model,
                                          &xfas_two_phase_model, &xfas_properties_model};

const model_row *xfas_model_at(int index)
{
    return index >= 0 && index < XFAS_LENGTH(models) ? models[index] : NULL;
}

static xfas_status find_model(const char *name, const model_row **model, xfas_error *error)
{
    for (int n = 0; n < XFAS_LENGTH(models); n++) {
        *model = models[n];
        if (xfas_same_word(name, (*model)->name))
            return XFAS_OK;
    }
    xfas_error_set(error, "there is no model '%.100s'; choose from", name);
    for (int n = 0; xfas_model_at(n); n++)
        xfas_error_set(error, "%s%s %s", error->message, n ? "," : "", xfas_model_at(n)->name);
    return XFAS_ERROR_INPUT;
}

static bool has_section(const case_file *settings, const char *section)
{
    for (const case_entry *entry = settings->entries; entry < settings->entries + settings->count; entry++)
        if (strncmp(entry->name, section, strlen(section)) == 0 && entry->name[strlen(section)] == '.')
            return true;
    return false;
}

/* A case with no model is elliptic. If it is refused as that, it may be meant for another: one whose section it
 * has, or else one that accepts it. */
static xfas_status ask_for_model(case_file *settings)
{
    xfas_error as_elliptic = *settings->error;
    for (int pass = 0; pass < 2 && !has_section(settings, xfas_elliptic_model.name); pass++)
        for (int n = 0; n < XFAS_LENGTH(models); n++)
            XFAS_CHECK_INPUT(!(pass == 0 ? has_section(settings, models[n]->name)
                                         : xfas_case_check(settings, models[n]->tables) == XFAS_OK),
                             settings->error,
                             "case.model is missing, and the case is not an elliptic one. It seems to need 'model "
                             "= %s' in [case]",
                             models[n]->name);
    *settings->error = as_elliptic;
    return XFAS_ERROR_INPUT;
}

xfas_status xfas_check_case_of_model(case_file *settings, const model_row **model)
{
    const case_entry *named = xfas_case_find(settings, "case.model");
    *model = &xfas_elliptic_model;
    if (named)
        XFAS_TRY(xfas_case_blame(settings, "case.model", find_model(named->value, model, settings->error)));
    XFAS_TRY(xfas_case_set(settings, "case.model", (*model)->name, "default", ""));
    const case_key *const *tables = (*model)->tables;
    if (*model == &xfas_flow_model)
        XFAS_TRY(xfas_scalars_add_keys(settings, &tables));
    xfas_status status = xfas_case_check(settings, tables);
    return status == XFAS_ERROR_INPUT && !named ? ask_for_model(settings) : status;
}
