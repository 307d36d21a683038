/* What a run leaves at its end, beside the summary and the report. */
#ifndef XFAS_RUN_OUTPUT_RESULTS_H
#define XFAS_RUN_OUTPUT_RESULTS_H

#include "run/curves.h"
#include "run/output/report.h"

/* An array for each field, and a picture for each view. The caption may be NULL. */
xfas_status xfas_results_write_fields(report *page, const scene *shown, const char *caption);
/* The probes and the plots. */
/* Pictures of the coefficients, sources and forces that vary in space. */
xfas_status xfas_results_write_inputs(report *page);
xfas_status xfas_results_write_curves(report *page, const curves *traced);

#endif
