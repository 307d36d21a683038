/* Progress on standard error: a bar with the time left on a terminal, occasional lines otherwise. */
#ifndef XFAS_CLI_PROGRESS_H
#define XFAS_CLI_PROGRESS_H

#include "cli/command.h"

/* Starts as zeros. The first call only notes where the work begins. */
typedef struct {
    bool has_begun, on_terminal, drawn;
    double started, shown, first_fraction;
} progress;

void progress_show(progress *bar, double fraction, const char *state);
/* Clears the bar, so that other text can be printed. */
void progress_clear(progress *bar);

#endif
