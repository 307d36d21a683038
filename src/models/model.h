/* What a time-dependent model supplies. Its own struct starts with an xfas_model. */
#ifndef XFAS_MODELS_MODEL_H
#define XFAS_MODELS_MODEL_H

#include "grid/boundary.h"
#include "grid/field.h"
#include "grid/fit.h"
#include "models/control.h"
#include "multigrid/solver.h"

#include <stddef.h>

typedef struct {
    const char *name;
    size_t offset;      /* of a double in the model's struct */
    bool is_diagnostic; /* all are part of the state */
    double *place;      /* of one that lies elsewhere, or NULL */
} xfas_named_number;

typedef struct {
    const char *name;
    xfas_field *field;
    enum {
        XFAS_IS_UNLISTED = 0,
        XFAS_IS_SOLUTION = 1,
        XFAS_IS_STATE = 2,
        XFAS_IS_BOTH = 3
    } role;
} xfas_named_field;

/* A row of a table of xfas_named_number. */
// clang-format off
#define XFAS_NUMBER(type, name, is_diagnostic) {#name, offsetof(type, name), is_diagnostic, NULL}
// clang-format on

/* What bounds the next step, besides its error. */
typedef struct {
    double stable; /* infinite unless set */
    double first;  /* to try while no error is known */
    double growth; /* over the last step; 2 unless set */
    double share;  /* of the step that the accuracy allows; 1 unless set */
} xfas_step_limits;

typedef struct {
    const char *name;
    const xfas_named_number *numbers; /* besides the common ones; ends with a NULL name */
    /* The solution comes first. Past the last field, the name is NULL. */
    xfas_named_field (*field_at)(xfas_model *model, int index);
    /* For a name that is not among those: the field, or NULL. May be NULL. */
    xfas_field *(*find_field)(xfas_model *model, const char *name);
    xfas_status (*check)(xfas_model *model);
    xfas_byte_counter count_bytes;
    uint64_t (*inputs_held)(const xfas_model *model); /* bytes of fields that users allocate; may be NULL */
    xfas_status (*allocate)(xfas_model *model);
    /* `fresh` for a start. Otherwise all that is not state is derived anew from the state. */
    xfas_status (*begin)(xfas_model *model, bool fresh);
    /* Derives anew what depends on the inputs, after a jump in them or a write. May be NULL. */
    xfas_status (*restart)(xfas_model *model);
    double (*own_time)(const xfas_model *model); /* see xfas_model_own_time */
    /* At least how far the inputs at this time, which the sides now hold, move the solution. May be NULL. */
    xfas_status (*input_effect)(xfas_model *model, double time, double duration, double *effect);
    xfas_status (*step_limits)(xfas_model *model, double cfl, xfas_step_limits *limits);
    double (*first_part)(const xfas_model *model); /* the longest step that needs no trend; may be NULL */
    /* Sets `cycles` and `max_rate`; the clock is moved afterwards. */
    xfas_status (*step)(xfas_model *model, double dt, xfas_step_report *report);
    xfas_status (*after_step)(xfas_model *model,
                              double dt);   /* once that is kept and the clock has moved; may be NULL */
    xfas_status (*undo)(xfas_model *model); /* that step; NULL in a model with no inputs in time to surprise it */
    void (*release)(xfas_model *model);
    bool (*may_use_pieces)(const xfas_model *model); /* NULL if it never can */
} xfas_model_ops;

struct xfas_model {
    const xfas_model_ops *ops;
    const xfas_named_number *numbers; /* those of `ops`, unless the model replaces them */
    xfas_grid grid;
    xfas_solver *solver;
    xfas_boundary_update update;
    void *update_context;
    double input_time; /* of its latest call */
    bool is_allocated, is_running;
    bool has_room;  /* for all that only buys speed, as the last count of its bytes found */
    bool is_trying; /* a step, which will be undone if its error is large */
    uint64_t held_bytes, seen_revisions;
    double was_written; /* in a saved state: after its last step */

    double time, time_remainder; /* their sum is the sum of the steps, so that the clock does not drift */
    double step, dt, cycles, total_cycles, max_rate;
    double suspect_steps;
    double mixed; /* whether its solves have the storage for mixed cycles, which a resumed run keeps to */
    xfas_control control;
};

/* Allocates a model's struct of `size` bytes. */
xfas_status xfas_model_create(const xfas_model_ops *ops, size_t size, const xfas_grid *grid, xfas_model **model);
/* The same for a model that the reference cannot run. */
xfas_status xfas_model_create_on_opencl(const xfas_model_ops *ops, size_t size, const xfas_grid *grid,
                                        xfas_model **model);

/* For setters. `what` names the setting. */
xfas_status xfas_model_check_kind(const xfas_model *model, const xfas_model_ops *ops);
xfas_status xfas_model_check_positive(const xfas_model *model, const char *what, double value);
xfas_status xfas_model_check_unallocated(const xfas_model *model, const char *what);
xfas_status xfas_model_join_sides(const xfas_model *model, xfas_boundary *boundary, int axis);
/* Gives the model its fields, unless it has them. */
xfas_status xfas_model_allocate(xfas_model *model);
/* Has the next step begin anew from the state, as after a write to a field. */
void xfas_model_touch(xfas_model *model);
/* Refuses a model that has not started. After a write on any rank, derives all from the state anew. */
xfas_status xfas_model_catch_up(xfas_model *model);
/* Whether this rank has written to a running model since its last step. */
bool xfas_model_is_written(const xfas_model *model);

/* The model's own check, and that of its solver. */
xfas_status xfas_model_check(xfas_model *model);
/* Refuses full multigrid and conjugate gradients. */
xfas_status xfas_model_check_plain_cycles(xfas_model *model);

/* Gives a field at cells its storage on an OpenCL device, unless it has some. */
xfas_status xfas_model_cell_field(const xfas_boundary *boundary, xfas_field *field);

xfas_status xfas_model_update_boundary(xfas_model *model, double time);

/* Inputs are taken just inside a step, so that one that ends or starts at a jump in them sees the right side of it.
 * These are the times at its start and at its end. */
double xfas_model_just_after(const xfas_model *model);
double xfas_model_just_before(const xfas_model *model, double dt);

/* The last step, or 0 if the next cannot extrapolate from it. */
double xfas_model_trend_dt(const xfas_model *model);

/* The step at which Crank-Nicolson damps the finest and the broadest mode about equally, with a margin. */
double xfas_diffusion_step(const xfas_grid *grid, double diffusivity, double cfl);

/* The box's shortest length and least spacing, among the axes with more than one cell if there are any. */
double xfas_shortest_length(const xfas_grid *grid);
double xfas_least_spacing(const xfas_grid *grid);

#endif
