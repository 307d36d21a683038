#include "run/output/checkpoints.h"

#include "io/checkpoint.h"
#include "io/decode.h"
#include "run/output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const generations[] = {CHECKPOINT_FILE, PREVIOUS_CHECKPOINT_FILE};

/* Values are spelt one way, so that 64x64 and 64 64 are the same run. This text is part of the format. */
static void add_to_identity(const case_file *settings, const char *name, xfas_text *identity)
{
    const case_key *key = xfas_case_key_named(settings->tables, name);
    xfas_text_print(identity, "%s%s =", identity->length ? ", " : "", name);
    if (key->kind == KEY_CHOICE) {
        const char *choice = key->choices;
        for (int n = xfas_case_choice(settings, name); n > 0; n--)
            choice = strchr(choice, '|') + 1;
        choice = strcmp(choice, "auto") == 0 ? key->choices : choice; /* its state holds that of the first choice */
        xfas_text_print(identity, " %.*s", (int)strcspn(choice, "|"), choice);
        return;
    }
    double values[3];
    for (int n = 0, count = xfas_case_numbers(settings, name, values); n < count; n++)
        xfas_text_print(identity, " %s", xfas_label_number(values[n]).text);
}

/* The content must be released even if this fails. */
static xfas_status describe_run(const checkpoints *saved, xfas_checkpoint *content)
{
    static const char *const fixed_keys[] = {"case.precision", "grid.cells", "grid.size"};
    const case_file *settings = &saved->run->settings;
    *content = (xfas_checkpoint){.model = saved->model, .precision = xfas_device_precision(saved->run->device)};
    xfas_text_print(&content->identity, "case.model = %s", xfas_case_text(settings, "case.model"));
    for (int n = 0; n < XFAS_LENGTH(fixed_keys); n++)
        add_to_identity(settings, fixed_keys[n], &content->identity);
    for (const char *const *key = saved->fixed_keys; key && *key; key++)
        add_to_identity(settings, *key, &content->identity);
    xfas_case_echo(settings, &content->settings);
    XFAS_CHECK_ALLOCATED(!content->identity.failed && !content->settings.failed, saved->run->error);
    return XFAS_OK;
}

static void release_description(xfas_checkpoint *content)
{
    free(content->identity.data);
    free(content->settings.data);
}

/* At every moment one of the two names holds a whole checkpoint. */
static xfas_status replace_newest(checkpoints *saved, const xfas_checkpoint *content)
{
    session *run = saved->run;
    double step = xfas_model_number(saved->model, "step");
    xfas_path part = xfas_folder_path(run, UNFINISHED_CHECKPOINT_FILE),
              newest = xfas_folder_path(run, CHECKPOINT_FILE),
              previous = xfas_folder_path(run, PREVIOUS_CHECKPOINT_FILE);
    xfas_status status = xfas_session_explain(run, xfas_checkpoint_write(part.text, content, run->error));
    bool keeps_newest = saved->step >= 0 && saved->step < step;
    if (status == XFAS_OK && ((keeps_newest && rename(newest.text, previous.text) != 0 && errno != ENOENT) ||
                              rename(part.text, newest.text) != 0))
        status = XFAS_FAIL(run->error, XFAS_ERROR_FILE, "%s", strerror(errno));
    XFAS_CHECK(status == XFAS_OK, run->error, status, "cannot write %s: %s. Any earlier checkpoint is untouched",
               newest.text, run->error->message);
    saved->step = step;
    return XFAS_OK;
}

static off_t bytes_of(const checkpoints *saved)
{
    return (off_t)xfas_checkpoint_bytes(saved->model, xfas_device_precision(saved->run->device));
}

void xfas_checkpoints_keep_room(checkpoints *saved)
{
    int file =
        open(xfas_folder_path(saved->run, UNFINISHED_CHECKPOINT_FILE).text, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    int fault = file < 0 ? errno : posix_fallocate(file, 0, bytes_of(saved));
    if (file >= 0)
        close(file);
    saved->keeps_room = true;
    if (fault == 0)
        return;
    xfas_checkpoints_give_up_room(saved);
    if (!saved->has_warned && (fault == ENOSPC || fault == EDQUOT || fault == EFBIG))
        xfas_session_warn(
            saved->run, "there is no room for a checkpoint of %s in %s (%s), so the run may be lost; make room now",
            xfas_label_bytes((double)bytes_of(saved)).text, saved->run->request->folder.text, strerror(fault));
    saved->has_warned = true;
}

void xfas_checkpoints_give_up_room(checkpoints *saved)
{
    if (saved->keeps_room)
        unlink(xfas_folder_path(saved->run, UNFINISHED_CHECKPOINT_FILE).text);
    saved->keeps_room = false;
}

void xfas_checkpoints_make_room(checkpoints *saved)
{
    if (!saved->keeps_room && saved->step >= 0)
        unlink(xfas_folder_path(saved->run, PREVIOUS_CHECKPOINT_FILE).text);
}

xfas_status xfas_checkpoints_save(checkpoints *saved, const xfas_text *snapshot_times)
{
    xfas_checkpoint content;
    xfas_status status = describe_run(saved, &content);
    content.snapshot_times = *snapshot_times;
    xfas_checkpoints_give_up_room(saved);
    if (status == XFAS_OK)
        status = replace_newest(saved, &content);
    release_description(&content);
    return status;
}

static bool may_change_quietly(const char *name)
{
    if (strcmp(name, "output.points") == 0 || strcmp(name, "output.window") == 0 ||
        strcmp(name, "output.pictures") == 0)
        return false; /* the history, the averages and the frames so far keep to the old one */
    return strncmp(name, "time.", 5) == 0 || strncmp(name, "output.", 7) == 0 || strcmp(name, "grid.cells") == 0 ||
           strcmp(name, "grid.size") == 0 || strstr(name, ".initial") || strcmp(name, "two-phase.velocity") == 0 ||
           strcmp(name, "grains.count_every") == 0 || strcmp(name, "flow.storage") == 0;
}

static void note_change(checkpoints *saved, const char *name, const case_entry *then, const case_entry *now)
{
    saved->has_new_end |= strcmp(name, "time.end") == 0;
    if (may_change_quietly(name))
        return;
    saved->has_new_physics |=
        strncmp(name, "solver.", 7) != 0 && !strstr(name, ".scheme") && !strstr(name, ".exact");
    xfas_session_warn(saved->run, "%s is now %.200s; before the checkpoint it was %.200s", name,
                      now ? now->value : "not set", then ? then->value : "not set");
}

static void note_changes(checkpoints *saved, const xfas_text *earlier)
{
    const session *run = saved->run;
    xfas_error ignored;
    xfas_text echo = {0};
    xfas_case_echo(&run->settings, &echo);
    const xfas_text *texts[2] = {earlier, &echo};
    case_file cases[2] = {{.error = &ignored}, {.error = &ignored}};
    for (int n = 0; n < 2 && !echo.failed; n++)
        xfas_case_parse(&cases[n], (const unsigned char *)texts[n]->data, texts[n]->length, "", "");
    for (int n = 0; n < 2; n++)
        for (const case_entry *entry = cases[n].entries; entry < cases[n].entries + cases[n].count; entry++) {
            const case_entry *then = xfas_case_find(&cases[0], entry->name),
                             *now = xfas_case_find(&cases[1], entry->name);
            const case_key *key = xfas_case_key_named(run->settings.tables, entry->name);
            bool is_new_default =
                !then && key && key->fallback && strcmp(entry->value, key->fallback) == 0; /* of a later release */
            bool changed =
                (!then && !is_new_default) || !now || (n == 0 && then && strcmp(then->value, now->value) != 0);
            if (changed)
                note_change(saved, entry->name, then, now);
        }
    xfas_case_release(&cases[0]);
    xfas_case_release(&cases[1]);
    free(echo.data);
}

static bool differ(const xfas_array *given, const xfas_array *stored)
{
    if (memcmp(given->shape, stored->shape, sizeof given->shape) != 0)
        return true;
    for (xfas_array_run part = {0}; xfas_array_next_run(given, &part);) {
        double values[2][XFAS_RUN_LENGTH];
        xfas_array_get(given, part.first, (int[]){part.count, 1, 1}, values[0]);
        xfas_array_get(stored, part.first, (int[]){part.count, 1, 1}, values[1]);
        for (int n = 0; n < part.count; n++)
            if (values[0][n] != values[1][n])
                return true;
    }
    return false;
}

/* An array from memory has one name whatever it holds, but the folder has the copy of the earlier run. */
static void note_changed_arrays(checkpoints *saved)
{
    const session *run = saved->run;
    for (int n = 0; n < run->source_count; n++) {
        const field_source *source = run->sources[n];
        const case_array *given = xfas_case_find_array(&run->settings, source->path.text, &(const char *){NULL});
        xfas_array stored = {0};
        if (given && source->array.data && !may_change_quietly(source->key) &&
            xfas_array_open(xfas_case_array_path(&run->settings, given).text, "", &stored, &(xfas_error){""}) ==
                XFAS_OK &&
            differ(&given->array, &stored)) {
            xfas_session_warn(run, "%s is now another array than before the checkpoint", source->key);
            saved->has_new_physics |= !strstr(source->key, ".exact");
        }
        xfas_array_close(&stored);
    }
}

/* Other physics is a jump in the inputs. An array may have changed under its name, which one more step will show.
 */
static xfas_status unsettle(const checkpoints *saved)
{
    const session *run = saved->run;
    for (int n = 0; n < run->source_count; n++)
        if ((run->sources[n]->array.data || run->sources[n]->function.evaluate) &&
            !strstr(run->sources[n]->key, ".initial"))
            XFAS_TRY(xfas_model_set_number(saved->model, "is_settled", 0));
    return saved->has_new_physics ? xfas_model_set_number(saved->model, "was_written", 1) : XFAS_OK;
}

/* An older checkpoint may have other state fields and fewer numbers, so nothing of a damaged one may stay. */
static xfas_status forget_state(xfas_model *model, const xfas_text *first_numbers)
{
    const char *name;
    xfas_field *field;
    for (int n = 0; (name = xfas_model_name(model, XFAS_MODEL_STATE_FIELDS, n)); n++) {
        XFAS_TRY(xfas_model_field(model, name, &field));
        XFAS_TRY(xfas_field_fill(field, 0));
    }
    for (int n = 0; (name = xfas_model_name(model, XFAS_MODEL_STATE_NUMBERS, n)); n++)
        if (isfinite(((const double *)first_numbers->data)[n]))
            XFAS_TRY(xfas_model_set_number(model, name, ((const double *)first_numbers->data)[n]));
    return XFAS_OK;
}

static xfas_status load_newest(checkpoints *saved, xfas_checkpoint *content, const xfas_text *first_numbers)
{
    session *run = saved->run;
    bool found = false;
    XFAS_CHECK_ALLOCATED(first_numbers->data && !first_numbers->failed, run->error);
    for (int n = 0; n < XFAS_LENGTH(generations); n++) {
        xfas_path path = xfas_folder_path(run, "%s", generations[n]);
        double sightings = xfas_is_file(path.text);
        XFAS_TRY(xfas_ranks_sum(run->device, &sightings, 1));
        if (sightings == 0)
            continue;
        XFAS_CHECK(xfas_is_file(path.text), run->error, XFAS_ERROR_FILE,
                   "cannot see %s; all ranks must share the output folder", path.text);
        found = true;
        run->error->message[0] = '\0';
        xfas_status status = xfas_session_explain(run, xfas_checkpoint_read(path.text, content, run->error));
        double damage[] = {status == XFAS_ERROR_FILE, content->checksum_gap};
        if (status == XFAS_OK || status == XFAS_ERROR_FILE)
            XFAS_TRY(xfas_ranks_sum(run->device, damage, XFAS_LENGTH(damage)));
        if (damage[0] > 0 || (status == XFAS_OK && fmod(damage[1], 0x1p32) != 0)) {
            xfas_session_warn(run, "%s is damaged: %s", path.text,
                              status == XFAS_OK ? "a field fails its checksum" : run->error->message);
            XFAS_TRY(forget_state(saved->model, first_numbers));
            continue;
        }
        XFAS_CHECK(status == XFAS_OK, run->error, status, "cannot resume from %s: %s", path.text,
                   run->error->message);
        double time = xfas_model_number(saved->model, "time");
        XFAS_TRY(xfas_session_check_alike(run, time, "checkpoints"));
        saved->step = n == 0 ? xfas_model_number(saved->model, "step") : -1;
        xfas_session_note(run, "resuming from %s at t = %.6g", path.text, time);
        note_changes(saved, &content->settings);
        note_changed_arrays(saved);
        return unsettle(saved);
    }
    return XFAS_FAIL(run->error, found ? XFAS_ERROR_FILE : XFAS_ERROR_INPUT,
                     "%s holds no %scheckpoint to resume from", run->request->folder.text, found ? "sound " : "");
}

xfas_status xfas_checkpoints_load(checkpoints *saved, xfas_text *snapshot_times)
{
    xfas_checkpoint content;
    xfas_status status = describe_run(saved, &content);
    xfas_text first_numbers = {0};
    const char *name;
    for (int n = 0; (name = xfas_model_name(saved->model, XFAS_MODEL_STATE_NUMBERS, n)); n++)
        xfas_text_append(&first_numbers, (const char *)&(double){xfas_model_number(saved->model, name)},
                         sizeof(double));
    if (status == XFAS_OK)
        status = load_newest(saved, &content, &first_numbers);
    free(first_numbers.data);
    *snapshot_times = content.snapshot_times;
    release_description(&content);
    return status;
}

bool xfas_checkpoints_hold(const session *run, const char *field, bool *holds)
{
    xfas_error ignored;
    for (int n = 0; n < XFAS_LENGTH(generations); n++)
        if (xfas_checkpoint_holds(xfas_folder_path(run, "%s", generations[n]).text, field, holds, &ignored) ==
            XFAS_OK)
            return true;
    return false;
}

double xfas_checkpoints_setting(const session *run, const char *key)
{
    xfas_error ignored;
    xfas_text text = {0};
    case_file stored = {.error = &ignored};
    for (int n = 0; n < XFAS_LENGTH(generations) && stored.count == 0; n++)
        if (xfas_checkpoint_settings(xfas_folder_path(run, "%s", generations[n]).text, &text, &ignored) == XFAS_OK)
            xfas_case_parse(&stored, (const unsigned char *)text.data, text.length, "", "");
    const case_entry *entry = xfas_case_find(&stored, key);
    double value = entry ? strtod(entry->value, NULL) : 0;
    xfas_case_release(&stored);
    free(text.data);
    return value;
}
