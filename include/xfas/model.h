/* What all time-dependent models have in common. A model is made and described through its own
 * header, such as xfas/heat.h. Then write its initial fields, call xfas_model_start, and step. */
#ifndef XFAS_MODEL_H
#define XFAS_MODEL_H

#include <xfas/field.h>
#include <xfas/solver.h>

typedef struct xfas_model xfas_model;

typedef enum {
    XFAS_MODEL_FIELDS = 0,       /* the solution */
    XFAS_MODEL_DIAGNOSTICS = 1,  /* numbers that describe the latest step */
    XFAS_MODEL_STATE_FIELDS = 2, /* with the next, all that must be saved to go on exactly as if unbroken */
    XFAS_MODEL_STATE_NUMBERS = 3
} xfas_model_names;

/* Called when the model needs boundary values at `time`. It may set values, but not kinds of sides. */
typedef xfas_status (*xfas_boundary_update)(void *context, double time);

XFAS_API void xfas_model_destroy(xfas_model *model);

/* The settings of all the model's solves. Their tolerance is relative to what a step needs; see each model. */
XFAS_API xfas_solver *xfas_model_solver(xfas_model *model);
XFAS_API xfas_status xfas_model_set_boundary_update(xfas_model *model, xfas_boundary_update update, void *context);

/* As xfas_elliptic_bytes. */
XFAS_API xfas_status xfas_model_bytes(xfas_model *model, uint64_t *bytes);

/* The names of one kind, counted from 0; NULL past the last. */
XFAS_API const char *xfas_model_name(const xfas_model *model, xfas_model_names kind, int index);

/* The first call allocates the model's fields, after which its scheme and storage are fixed. The handle stays valid
 * from step to step. A write between steps is taken as it is, and not as a trend; a flow is then made free of
 * divergence by the next step. */
XFAS_API xfas_status xfas_model_field(xfas_model *model, const char *name, xfas_field **field);

/* Every model has "time", "step", "dt", "cycles" (of the latest step), "total_cycles" and "max_rate" (the greatest
 * change per unit time). An unknown name gives NaN. */
XFAS_API double xfas_model_number(const xfas_model *model, const char *name);
XFAS_API xfas_status xfas_model_set_number(xfas_model *model, const char *name, double value);

/* Begins a run from the initial fields, at the present "time", which is 0 in a new model; or goes on from
 * state fields and numbers that were saved and put back. */
XFAS_API xfas_status xfas_model_start(xfas_model *model);
XFAS_API xfas_status xfas_model_resume(xfas_model *model);

/* The error that xfas_model_step_limit aims at, relative to the size of the solution. Each model has a default.
 * With 0, that limit depends on the grid and the speed alone. */
XFAS_API xfas_status xfas_model_set_accuracy(xfas_model *model, double accuracy);
XFAS_API double xfas_model_accuracy(const xfas_model *model);

/* The longest next step that is stable at this CFL number, and accurate by the error of the last; 0.5 is safe. In a
 * model with no convection, a number below 0.5 shortens the step in proportion. */
XFAS_API xfas_status xfas_model_step_limit(xfas_model *model, double cfl, double *dt);

/* Allocates no field, unless a change of settings or coefficients calls for other levels or for Krylov vectors.
 * After XFAS_ERROR_SOLVE the state is spoilt, and the model must be started or resumed anew. */
XFAS_API xfas_status xfas_model_step(xfas_model *model, double dt);

/* The same, but a step whose error is far above the accuracy is not taken; xfas_model_step_limit then gives a
 * shorter one. Steps that stay too short for the run ever to end give XFAS_ERROR_SOLVE. The number "step_error" is
 * the estimate for the latest step of either kind. */
XFAS_API xfas_status xfas_model_try_step(xfas_model *model, double dt, int *is_taken);

/* A model sees its sources and sides only at the times of its steps. A caller that knows more of them ends steps at
 * their jumps, keeps steps short in their pulses, and tells the model through these two; xfas/run.h does all that
 * for formulas. The first says that they jump at the present time. The second says that they are strong at a time,
 * for about this long, so that errors far below their effect need not be resolved before. */
XFAS_API void xfas_model_mark_jump(xfas_model *model);
XFAS_API xfas_status xfas_model_foresee(xfas_model *model, double time, double duration);

/* About how long the model, once started, takes to answer a disturbance. */
XFAS_API double xfas_model_own_time(const xfas_model *model);

/* Non-zero once the state has stopped changing, in any units, provided that its inputs stay as they are. */
XFAS_API int xfas_model_is_settled(const xfas_model *model);

/* Non-zero while the latest steps look like the onset of a blow-up, so that the state is not worth saving. */
XFAS_API int xfas_model_is_suspect(const xfas_model *model);

#endif
