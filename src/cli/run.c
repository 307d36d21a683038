/* xfas run, solve and properties: from a command line to a run of xfas/run.h. */
#include "cli/progress.h"
#include "cli/signals.h"
#include "io/decode.h"
#include "io/file.h"

#include <string.h>
#include <xfas/run.h>

typedef struct {
    command_line *command;
    xfas_run *run;
    progress bar;
} run_command;

static void print_message(void *context, xfas_message_kind kind, const char *text)
{
    run_command *job = context;
    progress_clear(&job->bar);
    if (kind == XFAS_MESSAGE_RESULT)
        say(job->command, "%s\n", text);
    else if (kind == XFAS_MESSAGE_WARNING)
        warn("%s", text);
    else
        note("%s", text);
}

static void show_progress(void *context, double fraction, const char *state)
{
    progress_show(&((run_command *)context)->bar, fraction, state);
}

/* Until the run first asks, nothing is worth saving, and a signal ends the program at once. */
static int has_caught_signal(void *context)
{
    (void)context;
    signals_catch();
    return signals_caught();
}

static xfas_status load_case(run_command *job, const char *name)
{
    XFAS_CHECK_INPUT(!xfas_path_ends_with(name, ".npy"), &job->command->error,
                     "%s is an array, not a case; try 'xfas solve'", name);
    return xfas_run_read_case(job->run, name);
}

/* Gives `key` the array that `name` refers to. */
static xfas_status load_file(run_command *job, const char *name, const char *key)
{
    command_line *command = job->command;
    XFAS_CHECK_INPUT(!xfas_path_ends_with(name, ".ini"), &command->error,
                     "%s is a case, not an array; try 'xfas run'", name);
    for (int i = 1; i < command->word_count; i++)
        XFAS_CHECK_INPUT(strncmp(command->words[i], key, strlen(key)) != 0 || command->words[i][strlen(key)] != '=',
                         &command->error, "this command takes its %s from %s; use 'xfas run' for another",
                         strchr(key, '.') + 1, name);
    return xfas_run_set_file(job->run, key, name);
}

static xfas_status load_source(run_command *job, const char *name)
{
    return load_file(job, name, "elliptic.source");
}

static xfas_status load_image(run_command *job, const char *name)
{
    XFAS_TRY(xfas_run_set(job->run, "case.model", "properties"));
    return load_file(job, name, "sample.image");
}

static xfas_status set_keys(run_command *job)
{
    command_line *command = job->command;
    for (int i = 1; i < command->word_count; i++) {
        char *word = command->words[i], *equals = strchr(word, '=');
        XFAS_CHECK_INPUT(equals, &command->error,
                         "'%s' is not section.key=value; put quotes around a value with spaces", word);
        *equals = '\0';
        XFAS_TRY(xfas_run_set(job->run, xfas_trim(word), equals + 1));
    }
    return command->precision ? xfas_run_set(job->run, "case.precision", command->precision) : XFAS_OK;
}

static xfas_status set_options(run_command *job)
{
    static const char *const wording[] = {[XFAS_WORDING_SET] = "command line",
                                          [XFAS_WORDING_FOLDER] = "-o",
                                          [XFAS_WORDING_REPLACE] = "--force",
                                          [XFAS_WORDING_RESUME] = "--resume"};
    const command_line *command = job->command;
    for (int n = 0; n < XFAS_LENGTH(wording); n++)
        XFAS_TRY(xfas_run_set_wording(job->run, (xfas_wording)n, wording[n]));
    xfas_run_on_message(job->run, print_message, job);
    xfas_run_on_progress(job->run, show_progress, job);
    XFAS_TRY(xfas_run_set_device(job->run, command->device));
    return xfas_run_set_team(job->run, command->team);
}

static xfas_status set_folder(run_command *job)
{
    const command_line *command = job->command;
    xfas_path usual = xfas_path_join("out", xfas_run_title(job->run));
    xfas_folder_mode mode = command->resume  ? XFAS_FOLDER_RESUME
                            : command->force ? XFAS_FOLDER_REPLACE
                                             : XFAS_FOLDER_REFUSE;
    return xfas_run_set_folder(job->run, command->output ? command->output : usual.text, mode);
}

/* A model without time has no checkpoint, so a signal just ends it. */
static xfas_status complete(run_command *job)
{
    const char *model = xfas_run_get(job->run, "case.model");
    if (model && !xfas_same_word(model, "elliptic") && !xfas_same_word(model, "properties"))
        xfas_run_on_stop(job->run, has_caught_signal, NULL);
    xfas_status status = xfas_run_complete(job->run);
    progress_clear(&job->bar);
    if (status != XFAS_STOPPED || !xfas_run_device(job->run))
        return status;
    double number = signals_caught(); /* perhaps by another rank alone */
    status = xfas_ranks_greatest(xfas_run_device(job->run), &number, 1);
    job->command->signal = (int)number;
    return explained(job->command, xfas_run_device(job->run), status);
}

typedef xfas_status (*case_loader)(run_command *job, const char *name);

static xfas_status describe_and_run(run_command *job, case_loader load)
{
    command_line *command = job->command;
    XFAS_TRY(xfas_run_create(&job->run));
    XFAS_TRY(set_options(job));
    XFAS_TRY(load(job, command->words[0]));
    XFAS_TRY(set_folder(job));
    XFAS_TRY(set_keys(job));
    xfas_status status = command->dry_run ? xfas_run_check(job->run) : complete(job);
    if (status == XFAS_OK || (status == XFAS_ERROR_SOLVE && xfas_run_device(job->run))) {
        const char *summary;
        XFAS_TRY(xfas_run_summary(job->run, &summary));
        command->result = json_loads(summary, 0, NULL);
    }
    return status;
}

static xfas_status run_with(command_line *command, case_loader load)
{
    run_command job = {.command = command};
    xfas_status status = describe_and_run(&job, load);
    if (status != XFAS_OK && !*command->error.message)
        xfas_error_set(&command->error, "%s", xfas_run_message(job.run));
    xfas_run_destroy(job.run);
    return status;
}

xfas_status command_run(command_line *command)
{
    XFAS_CHECK_INPUT(command->word_count > 0, &command->error,
                     "'xfas run' needs a case; 'xfas cases' lists the shipped ones");
    return run_with(command, load_case);
}

xfas_status command_solve(command_line *command)
{
    XFAS_CHECK_INPUT(command->word_count > 0, &command->error, "'xfas solve' needs an array file, such as f.npy");
    return run_with(command, load_source);
}

xfas_status command_properties(command_line *command)
{
    XFAS_CHECK_INPUT(command->word_count > 0, &command->error,
                     "'xfas properties' needs an image, such as scan.tif");
    return run_with(command, load_image);
}
