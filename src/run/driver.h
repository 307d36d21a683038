/* What carries a run forward: the time loop (timeline.c), a single solve (solve.c), or the solves for an image's
 * properties (properties.c). driver.c has what all do.
 *
 * Data flows one way. setup/ turns the settings into a model. The driver advances the model, and keeps its scene
 * and history. The summary is made from those, and output/ writes what it is handed. Only a resume reads the
 * folder. */
#ifndef XFAS_RUN_DRIVER_H
#define XFAS_RUN_DRIVER_H

#include "run/output/report.h"
#include "run/setup/setup.h"

typedef struct {
    enum {
        GOAL_OF_CASE,
        GOAL_TIME,
        GOAL_STEPS /* more than now */
    } kind;
    double amount;
} run_goal;

typedef struct driver driver;

/* In the order of their use. Those that end in "_output" are called only if there is a folder. */
typedef struct {
    size_t size; /* of its own struct, which starts with a driver */
    xfas_status (*describe)(driver *self, uint64_t *bytes);
    const char *(*field_name)(const driver *self, int index);   /* NULL past the last */
    xfas_field *(*other_field)(driver *self, const char *name); /* one that the scene lacks, or NULL; may be NULL */
    bool (*is_derived)(const driver *self, const char *name);   /* may be NULL */
    xfas_status (*check_goal)(driver *self, run_goal goal);
    xfas_status (*load)(driver *self);         /* allocates, and fills in the scene and the history */
    xfas_status (*begin_output)(driver *self); /* on the first rank; may be NULL */
    xfas_status (*advance)(driver *self, run_goal goal);
    xfas_status (*measure)(
        driver *self); /* on all ranks, before a summary or a reading of the table; may be NULL */
    xfas_status (*save_output)(driver *self);                 /* what a resume needs; may be NULL */
    xfas_status (*summarise)(driver *self, json_t *summary);  /* on the first rank */
    xfas_status (*finish_output)(driver *self, report *page); /* on the first rank */
    void (*close_output)(driver *self);                       /* may be NULL, and may be called twice */
    /* For a driver that keeps slices, and shows no views: the slices of a picture, or of the main one for NULL,
     * whose name it then sets. NULL if it has none. May be NULL. */
    const xfas_slices *(*kept_slices)(const driver *self, const char **name);
    void (*release)(driver *self);
} driver_ops;

struct driver {
    const driver_ops *ops;
    session *run;
    const model_row *model;
    scene scene;
    xfas_columns history, table;
    xfas_field **served; /* all that the first rank may read from the others */
    int served_count;
    const char *ending; /* the summary's status; NULL before the start */
    xfas_error failure; /* empty unless the computation has failed */
    xfas_label caption; /* of pictures; may be empty */
    int lock;           /* on the folder, or -1 */
};

extern const driver_ops xfas_timeline_ops, xfas_solve_ops, xfas_properties_ops;

xfas_status xfas_driver_create(const driver_ops *ops, session *run, const model_row *model, driver **created);
void xfas_driver_destroy(driver *self);

/* Checks the folder, loads, and only then begins the output. */
xfas_status xfas_driver_start(driver *self);
/* Brings the table up to date, unless the computation has failed. */
xfas_status xfas_driver_measure(driver *self);
/* Gives every rank the summary. With `is_final` it is also told to the caller, and the results are written. */
xfas_status xfas_driver_sum_up(driver *self, bool is_final, json_t **summary);
void xfas_driver_close_output(driver *self);

/* solve.c: the first is NULL for another driver. The second has it forget its solves. */
xfas_elliptic *xfas_solve_problem(const driver *self);
void xfas_solve_renew(driver *self);

/* For the drivers. */
xfas_status xfas_driver_serve(driver *self, xfas_field *field);
xfas_status xfas_driver_serve_masks(driver *self); /* those of the scene's views */
xfas_status xfas_driver_on_first_rank(driver *self, xfas_status (*work)(driver *self));
/* Ends an advance at the caller's wish. */
xfas_status xfas_driver_stop(driver *self);

/* The context of xfas_watch_cycle, a monitor that shows the progress of one solve. At a stop it lowers the limit on
 * cycles, so that the solve ends after the next. */
typedef struct {
    session *run;
    xfas_solver *solver;
    const char *measure; /* what its residuals are called */
    bool must_stop;
} solve_watch;

void xfas_watch_cycle(void *watch, int cycle, double residual);

#endif
