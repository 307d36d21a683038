/* report.html: how the run ended, its pictures, frames, results and plots, and its settings. */
#ifndef XFAS_RUN_OUTPUT_REPORT_H
#define XFAS_RUN_OUTPUT_REPORT_H

#include "io/json.h"
#include "io/pictures/picture.h"
#include "io/pictures/plot.h"
#include "run/scene.h"
#include "run/session.h"

typedef enum {
    RESULT_PICTURES,
    PLOTS,
    INPUT_PICTURES,
    FIGURE_GROUPS
} figure_group;

typedef struct {
    session *run;
    xfas_text figures[FIGURE_GROUPS]; /* the names of their files, with a space after each */
    const char *main;                 /* the picture that the page opens with, or NULL */
    int frames;
} report;

/* Each writes a file and notes it for the page. Names have only letters, digits, points and underscores. */
xfas_status xfas_report_picture(report *page, const xfas_view *view, const char *caption);
/* This one chooses the scale of its style. */
xfas_status xfas_report_slices(report *page, figure_group group, const char *name, const xfas_slices *slices,
                               xfas_picture_style style);
xfas_status xfas_report_surface(report *page, const xfas_surface *surface, const char *caption);
xfas_status xfas_report_plot(report *page, const xfas_plot *plot);

/* Writes summary.json and the page. */
xfas_status xfas_report_write(const report *page, json_t *summary);
void xfas_report_release(report *page);

#endif
