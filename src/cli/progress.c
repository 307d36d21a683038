#include "cli/progress.h"

#include "base/timing.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum {
    BAR_LENGTH = 20
};

void progress_show(progress *bar, double fraction, const char *state)
{
    double now = xfas_now();
    if (!bar->has_begun)
        *bar = (progress){.has_begun = true,
                          .on_terminal = isatty(STDERR_FILENO),
                          .started = now,
                          .shown = now,
                          .first_fraction = fraction};
    if (now - bar->shown < (bar->on_terminal ? 0.2 : 10))
        return;
    bar->shown = now;
    char left[32] = "";
    if (fraction > bar->first_fraction) {
        int seconds = (int)fmin(1e8, (now - bar->started) * (1 - fraction) / (fraction - bar->first_fraction));
        snprintf(left, sizeof left, ", %d:%02d:%02d left", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    if (bar->on_terminal)
        fprintf(stderr, "\r\033[K[%-*.*s] ", BAR_LENGTH, (int)(fraction * BAR_LENGTH), "####################");
    fprintf(stderr, "%3.0f%% %s%s%s", 100 * fraction, state, left, bar->on_terminal ? "" : "\n");
    bar->drawn = bar->on_terminal;
}

void progress_clear(progress *bar)
{
    if (bar->drawn)
        fputs("\r\033[K", stderr);
    bar->drawn = false;
}
