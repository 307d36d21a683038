/* The command line, and the commands. */
#ifndef XFAS_CLI_COMMAND_H
#define XFAS_CLI_COMMAND_H

#include "io/json.h"
#include "io/names.h"

#include <stdbool.h>
#include <xfas/xfas.h>

typedef struct {
    char **words; /* what is left after the command's name and the options */
    int word_count;
    const char *output, *device, *precision, *cells;
    bool force, resume, dry_run, json, full, merge, paper;
    xfas_team *team; /* NULL for a lone process */
    int signal;      /* that ended a run, or 0 */
    json_t *result;  /* what --json prints */
    xfas_error error;
} command_line;

xfas_status command_run(command_line *command);
xfas_status command_solve(command_line *command);
xfas_status command_properties(command_line *command);
xfas_status command_cases(command_line *command);
xfas_status command_keys(command_line *command);
xfas_status command_devices(command_line *command);
xfas_status command_verify(command_line *command);
xfas_status command_bench(command_line *command);

/* Prints to standard output, unless that is kept for JSON. */
void say(const command_line *command, const char *format, ...) XFAS_PRINTF(2, 3);
/* These print a line to standard error. */
void note(const char *format, ...) XFAS_PRINTF(1, 2);
void warn(const char *format, ...) XFAS_PRINTF(1, 2);

/* For all ranks but the first: nothing more is printed. */
void fall_silent(void);

static inline bool is_first_rank(const command_line *command)
{
    return xfas_team_rank(command->team) == 0;
}

/* Passes a status on. If it is the library's, its message is fetched from the device. */
xfas_status explained(command_line *command, const xfas_device *device, xfas_status status);

xfas_precision command_precision(const command_line *command);
bool device_is_reference(const xfas_device *device);

#endif
