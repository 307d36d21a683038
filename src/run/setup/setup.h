/* From a case to a model. Each model has a file here, and a row in models.c. */
#ifndef XFAS_RUN_SETUP_SETUP_H
#define XFAS_RUN_SETUP_SETUP_H

#include "io/columns.h"
#include "io/json.h"
#include "io/pictures/plot.h"
#include "run/scene.h"
#include "run/session.h"

/* A time-dependent model as its set-up sees it. */
typedef struct {
    session *run;
    xfas_model *model;
    void *context;                           /* the set-up's own, which starts as zeros */
    xfas_status (*solve)(xfas_model *model); /* set by `describe` if this takes the place of all steps */
    /* Whether the checkpoint to resume from has this field. Returns false if there is none that opens. */
    bool (*checkpoint_holds)(const session *run, const char *field, bool *holds);
    /* A number in that checkpoint's case, or 0. */
    double (*checkpoint_setting)(const session *run, const char *key);
    xfas_columns *table; /* for `measure` to fill: a row for each grain */
    xfas_plot plot;      /* and a plot that goes with it */
} simulation;

/* Only the size, `describe` and `load_initial` are needed. Lists end with NULL. */
typedef struct {
    size_t context_size;
    const char *const *fixed_keys;            /* that a resumed run cannot change */
    const char *const *reported;              /* the diagnostics that go into the summary */
    xfas_status (*describe)(simulation *sim); /* opens the session and creates the model */
    xfas_status (*load_inputs)(simulation *sim);
    xfas_status (*load_initial)(simulation *sim);
    void (*present)(simulation *sim, scene *shown); /* adjusts the views, and may set the surface */
    xfas_status (*advise)(simulation *sim);         /* warns of poor settings once the model has started */
    /* For what is too slow to find at every step. The first sees the history's last row, at the start and after
     * each step; `is_shown` if output follows. The second comes before a summary. Both run on all ranks. */
    xfas_status (*amend_row)(simulation *sim, xfas_columns *history, bool is_shown);
    xfas_status (*measure)(simulation *sim);
    xfas_status (*summarise)(simulation *sim, const xfas_columns *history, json_t *summary);
    void (*release)(simulation *sim); /* what the context holds */
} time_model;

typedef struct {
    const char *name;
    const case_key *const *tables;
    const time_model *kind; /* NULL for a model without time */
} model_row;

/* models.c */
extern const model_row xfas_elliptic_model, xfas_heat_model, xfas_flow_model, xfas_grains_model,
    xfas_cahn_hilliard_model, xfas_vesicle_model, xfas_two_phase_model, xfas_properties_model;

const model_row *xfas_model_at(int index); /* NULL past the last */
/* Finds the model that a case names, and checks the case against its tables. */
xfas_status xfas_check_case_of_model(case_file *settings, const model_row **model);

/* setup.c */
extern const case_key xfas_case_keys[], xfas_grid_keys[], xfas_solver_keys[], xfas_time_keys[], xfas_output_keys[];

/* Give the solver its tolerance, most cycles and sweeps; and all its keys. */
xfas_status xfas_setup_iteration(session *run, xfas_solver *solver);
xfas_status xfas_setup_solver(session *run, xfas_solver *solver);
/* Of two keys that do one job, keeps the one that the caller has set over the file's; or else the usual one, with a
 * warning. */
void xfas_setup_prefer(session *run, const char *usual, const char *other);
/* Warns if a diffuse interface's width, which `key` sets, is under `least` cells. */
void xfas_setup_warn_if_thin(const session *run, const char *key, double width, double least);

/* forcing.c: a constant, a formula in t that the device evaluates, or else a field that is written later. */
xfas_status xfas_setup_forcing(session *run, field_source *source, xfas_centring centring, xfas_forcing *forcing);
xfas_status xfas_setup_load_forcing(session *run, field_source *source, xfas_forcing *forcing);

#endif
