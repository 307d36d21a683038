/* A run's summary in words, as HTML. */
#ifndef XFAS_RUN_OUTPUT_PROSE_H
#define XFAS_RUN_OUTPUT_PROSE_H

#include "io/json.h"

#include <stdio.h>

/* A sentence on how it ended. */
void xfas_prose_put_ending(FILE *stream, const json_t *summary);
/* A table of what it found, and a paragraph on what that took. */
void xfas_prose_put_results(FILE *stream, json_t *summary);

#endif
