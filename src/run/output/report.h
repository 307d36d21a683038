/* report.html: the summary, the pictures and plots, and the settings on one page. */
#ifndef XFAS_RUN_OUTPUT_REPORT_H
#define XFAS_RUN_OUTPUT_REPORT_H

#include "io/json.h"
#include "io/pictures/picture.h"
#include "io/pictures/plot.h"
#include "run/scene.h"
#include "run/session.h"

typedef struct {
    session *run;
    xfas_text figures; /* HTML */
    int frames;
} report;

/* Each writes a file and notes it for the page. Names come from the program, never from the user. */
xfas_status xfas_report_picture(report *page, const xfas_view *view, const char *caption);
xfas_status xfas_report_slices(report *page, const char *name, const xfas_slices *slices, xfas_picture_style style);
xfas_status xfas_report_surface(report *page, const xfas_surface *surface, const char *caption);
xfas_status xfas_report_plot(report *page, const xfas_plot *plot);

/* Writes summary.json and the page. */
xfas_status xfas_report_write(const report *page, json_t *summary);
void xfas_report_release(report *page);

#endif
