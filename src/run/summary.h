/* The summary of a run, as JSON. docs/output.md lists its keys. */
#ifndef XFAS_RUN_SUMMARY_H
#define XFAS_RUN_SUMMARY_H

#include "io/json.h"
#include "io/names.h"
#include "run/session.h"

/* What every summary has. Every rank calls this. */
xfas_status xfas_summary_begin(session *run, const char *status, json_t **summary);
/* Adds the distance of a field from the exact solution. The last three are as in xfas_field_distance. */
xfas_status xfas_summary_add_error(session *run, json_t *summary, const xfas_field *field, xfas_block_visitor exact,
                                   void *context, bool centred);
/* Adds the folder and the seconds. */
void xfas_summary_end(const session *run, json_t *summary);
/* Replaces every other rank's by that of the first. */
xfas_status xfas_summary_share(session *run, json_t **summary);

xfas_status xfas_summary_of_dry_run(session *run, uint64_t bytes, json_t **summary);

#endif
