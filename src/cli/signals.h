/* The signals that ask a run to stop: SIGINT, SIGTERM and SIGHUP. A second one ends the program at once. */
#ifndef XFAS_CLI_SIGNALS_H
#define XFAS_CLI_SIGNALS_H

/* Only the first call does anything. */
void signals_catch(void);
/* The signal's number, or 0. */
int signals_caught(void);

#endif
