/* The calls of xfas/run.h that only look: at a run's keys, fields and history, and at what there is to run. */
#include "case/shipped.h"
#include "run/handle.h"
#include "run/setup/scalars.h"

#include <math.h>
#include <string.h>

const char *xfas_run_get(const xfas_run *run, const char *key)
{
    if (run->driver)
        return xfas_case_text(&run->session->settings, key);
    const case_entry *entry = xfas_case_find(&run->request.settings, key);
    return entry ? entry->value : NULL;
}

int xfas_run_dimensions(const xfas_run *run)
{
    return run->driver ? run->session->dimensions : 0;
}

xfas_device *xfas_run_device(const xfas_run *run)
{
    return run->driver ? run->session->device : NULL;
}

xfas_elliptic *xfas_run_elliptic(const xfas_run *run)
{
    return run->driver ? xfas_solve_problem(run->driver) : NULL;
}

const char *xfas_run_field_name(const xfas_run *run, int index)
{
    const scene *shown = run->driver ? &run->driver->scene : NULL;
    return shown && index >= 0 && index < shown->field_count ? shown->fields[index].name : NULL;
}

static xfas_status refuse_field(xfas_run *run, const void *name)
{
    xfas_error *error = &run->error;
    XFAS_CHECK_INPUT(run->driver, error, "the run has not started");
    xfas_error_set(error, "there is no field '%.100s'; choose from", name ? (const char *)name : "NULL");
    for (int n = 0; xfas_run_field_name(run, n); n++)
        xfas_error_set(error, "%s%s %s", error->message, n ? "," : "", xfas_run_field_name(run, n));
    return XFAS_ERROR_INPUT;
}

xfas_status xfas_run_field(xfas_run *run, const char *name, xfas_field **field)
{
    *field = run->driver && name ? xfas_scene_find(&run->driver->scene, name) : NULL;
    if (!*field && run->driver && name && run->driver->ops->other_field)
        *field = run->driver->ops->other_field(run->driver, name);
    return *field ? XFAS_OK : xfas_handle_call(run, refuse_field, name);
}

int xfas_run_field_is_derived(const xfas_run *run, const char *name)
{
    return run->driver && name && run->driver->ops->is_derived && run->driver->ops->is_derived(run->driver, name);
}

typedef struct {
    xfas_field *field;
    const char *name, *value;
} filling;

static xfas_status fill_field(xfas_run *run, const void *arguments)
{
    const filling *job = arguments;
    XFAS_CHECK_INPUT(job->value, &run->error, "the value is NULL");
    return xfas_session_fill(run->session, job->name, job->value, job->field);
}

xfas_status xfas_run_fill_field(xfas_run *run, const char *name, const char *value)
{
    filling job = {.name = name, .value = value};
    XFAS_TRY(xfas_run_field(run, name, &job.field));
    return xfas_handle_call(run, fill_field, &job);
}

static const char *column_name(const xfas_columns *table, int index)
{
    return index >= 0 && index < table->count ? table->columns[index].name : NULL;
}

const char *xfas_run_history_name(const xfas_run *run, int index)
{
    return run->driver ? column_name(&run->driver->history, index) : NULL;
}

size_t xfas_run_history_rows(const xfas_run *run)
{
    return run->driver ? run->driver->history.rows : 0;
}

const double *xfas_run_history(const xfas_run *run, const char *name)
{
    return run->driver && name ? xfas_columns_find(&run->driver->history, name) : NULL;
}

double xfas_run_latest(const xfas_run *run, const char *name)
{
    const double *values = xfas_run_history(run, name);
    size_t rows = xfas_run_history_rows(run);
    return values && rows > 0 ? values[rows - 1] : (double)NAN;
}

static xfas_status update_table(xfas_run *run, const void *unused)
{
    (void)unused;
    XFAS_CHECK_INPUT(run->driver, &run->error, "the run has not started");
    return run->is_finished || run->fault != XFAS_OK ? XFAS_OK : xfas_driver_measure(run->driver);
}

xfas_status xfas_run_table_rows(xfas_run *run, size_t *rows)
{
    xfas_status status = xfas_handle_call(run, update_table, NULL);
    *rows = status == XFAS_OK ? run->driver->table.rows : 0;
    return status;
}

const char *xfas_run_table_name(const xfas_run *run, int index)
{
    return run->driver ? column_name(&run->driver->table, index) : NULL;
}

const double *xfas_run_table(const xfas_run *run, const char *name)
{
    return run->driver && name ? xfas_columns_find(&run->driver->table, name) : NULL;
}

const char *xfas_run_outcome(const xfas_run *run)
{
    if (run->fault != XFAS_OK && run->fault != XFAS_ERROR_SOLVE)
        return "error";
    return run->driver && run->driver->ending ? run->driver->ending : xfas_outcome_name(XFAS_UNSOLVED);
}

const char *xfas_shipped_case_name(int index)
{
    const xfas_embedded_file *file = xfas_shipped_case_at(index);
    return file ? file->name : NULL;
}

const char *xfas_shipped_case_text(int index)
{
    const xfas_embedded_file *file = xfas_shipped_case_at(index);
    return file ? (const char *)file->text : NULL;
}

const char *xfas_case_model_name(int index)
{
    const model_row *model = xfas_model_at(index);
    return model ? model->name : NULL;
}

const char *xfas_case_key_text(int model, int index, xfas_key_text which)
{
    static const char *const forms[] = {
        [KEY_NUMBER] = "number", [KEY_INTEGER] = "number",    [KEY_NUMBERS] = "numbers", [KEY_INTEGERS] = "numbers",
        [KEY_CHOICE] = "choice", [KEY_SWITCH] = "switch",     [KEY_FIELD] = "field",     [KEY_FIELDS] = "fields",
        [KEY_TAGGED] = "tagged", [KEY_PER_AXIS] = "per-axis", [KEY_WORDS] = "words"};
    const model_row *row = xfas_model_at(model);
    if (!row || which < XFAS_KEY_NAME || which > XFAS_KEY_FORM)
        return NULL;
    const case_key *const patterns[] = {row == &xfas_flow_model ? xfas_carried_keys : NULL, NULL};
    for (int turn = 0; turn < 2; turn++)
        for (const case_key *const *table = turn ? patterns : row->tables; *table; table++)
            for (const case_key *key = *table; key->name; key++)
                if (index-- == 0)
                    return (const char *[]){[XFAS_KEY_NAME] = key->name,
                                            [XFAS_KEY_HELP] = key->help,
                                            [XFAS_KEY_CHOICES] = key->choices,
                                            [XFAS_KEY_DEFAULT] = key->fallback,
                                            [XFAS_KEY_FORM] = forms[key->kind]}[which];
    return NULL;
}
