/* One run of a case: all that `xfas run` does, from a program. Link through `pkg-config xfas-run`, or
 * `xfas-run-mpi` to use a team.
 *
 * Describe the run, advance it, and finish it. A run never prints, and writes files only if it is given a folder.
 * It belongs to one thread at a time. In a team, every rank makes the same calls in the same order. */
#ifndef XFAS_RUN_H
#define XFAS_RUN_H

#include <stddef.h>
#include <xfas/xfas.h>

typedef struct xfas_run xfas_run;

/* Starts with an empty case. If this fails, host memory is short and the handle is NULL. */
XFAS_API xfas_status xfas_run_create(xfas_run **run);
/* Writes nothing more, and lets go of the folder. Accepts NULL. */
XFAS_API void xfas_run_destroy(xfas_run *run);
/* The cause of the latest failure. */
XFAS_API const char *xfas_run_message(const xfas_run *run);

/* Describing. These calls are refused once the run has started. Texts and arrays are copied. */

/* A case file, or else the shipped case of that name. */
XFAS_API xfas_status xfas_run_read_case(xfas_run *run, const char *name);
/* A case in the syntax of a file. Its paths are relative to the working folder. */
XFAS_API xfas_status xfas_run_read_text(xfas_run *run, const char *text);

/* A key, such as "grid.cells". It replaces the value in the case, and is checked when the run starts. */
XFAS_API xfas_status xfas_run_set(xfas_run *run, const char *key, const char *value);
/* The same for a file or a folder of slices, whose name is never taken for a formula. The run takes its title from
 * that name. */
XFAS_API xfas_status xfas_run_set_file(xfas_run *run, const char *key, const char *name);
XFAS_API xfas_status xfas_run_set_number(xfas_run *run, const char *key, double value);

typedef enum {
    XFAS_FLOAT64 = 0,
    XFAS_FLOAT32 = 1,
    XFAS_INT8 = 2,
    XFAS_INT16 = 3,
    XFAS_INT32 = 4,
    XFAS_INT64 = 5,
    XFAS_UINT8 = 6,
    XFAS_UINT16 = 7,
    XFAS_UINT32 = 8,
    XFAS_UINT64 = 9
} xfas_array_type;

/* An array that values can name as @NAME wherever they can name an array file, as in "flow.initial" = "@u, @v".
 * A name has letters, digits, '_', '-' and '.'. `shape` and `strides` have one entry per dimension. Strides are in
 * bytes; NULL means x fastest, with no gaps. In a team, every rank gives the whole array. */
XFAS_API xfas_status xfas_run_add_array(xfas_run *run, const char *name, xfas_array_type type, int dimensions,
                                        const int *shape, const int64_t *strides, const void *values);
/* Adds an array under the key's name, and makes it the key's value. */
XFAS_API xfas_status xfas_run_set_array(xfas_run *run, const char *key, xfas_array_type type, int dimensions,
                                        const int *shape, const int64_t *strides, const void *values);

/* A function of the position, which values can name as @NAME wherever they can have a formula without t. It fills
 * `values` at `count` points, whose x, y and z are in the first `dimensions` of the `positions`, and returns
 * non-zero if it fails. Unlike other describing calls, this one may also come after the start. A case.ini cannot
 * hold a function, and so keeps its name. */
typedef int (*xfas_position_function)(void *context, int dimensions, size_t count, const double *const *positions,
                                      double *values);
XFAS_API xfas_status xfas_run_add_function(xfas_run *run, const char *name, xfas_position_function function,
                                           void *context);

/* The selector is that of xfas_device_open. The precision is the key "case.precision". */
XFAS_API xfas_status xfas_run_set_device(xfas_run *run, const char *selector);
/* Or a device that is open already, which spares compiling its kernels again. It must have the case's precision and
 * the run's team, and outlive the run. NULL goes back to the selector. */
XFAS_API xfas_status xfas_run_use_device(xfas_run *run, xfas_device *device);
/* The team must outlive the run. End with xfas_team_finish, as in any program with a team. */
XFAS_API xfas_status xfas_run_set_team(xfas_run *run, xfas_team *team);

/* What to do if the folder holds earlier results. */
typedef enum {
    XFAS_FOLDER_REFUSE = 0,
    XFAS_FOLDER_REPLACE = 1,
    XFAS_FOLDER_RESUME = 2 /* go on from its newest sound checkpoint */
} xfas_folder_mode;

/* The output folder, which is locked from the start of the run to its finish. NULL, the default, is none. */
XFAS_API xfas_status xfas_run_set_folder(xfas_run *run, const char *path, xfas_folder_mode mode);
/* The title of the report; by default the name of the case. */
XFAS_API xfas_status xfas_run_set_title(xfas_run *run, const char *title);
XFAS_API const char *xfas_run_title(const xfas_run *run);

/* Messages name these things as a C program knows them, unless a front end gives its own words, such as "--force".
 */
typedef enum {
    XFAS_WORDING_SET = 0, /* where keys that are set from now on come from */
    XFAS_WORDING_FOLDER = 1,
    XFAS_WORDING_REPLACE = 2,
    XFAS_WORDING_RESUME = 3
} xfas_wording;

XFAS_API xfas_status xfas_run_set_wording(xfas_run *run, xfas_wording which, const char *words);

/* Callbacks. Each may be NULL, and may be changed at any time. From one, only read the run's history and fields.
 * In a team, messages and progress reach the first rank alone. */

typedef enum {
    XFAS_MESSAGE_WARNING = 0,
    XFAS_MESSAGE_NOTE = 1,
    XFAS_MESSAGE_RESULT = 2 /* the summary in words, from xfas_run_finish and xfas_run_check */
} xfas_message_kind;

/* The text has no line break at its end. */
typedef void (*xfas_message_callback)(void *context, xfas_message_kind kind, const char *text);
/* Called before the first step or cycle of an advance, and after each. `fraction` of the way to the goal is done,
 * and `state` is such as "t = 0.5, step 20". */
typedef void (*xfas_progress_callback)(void *context, double fraction, const char *state);
/* Asked once the input is loaded and before the folder is touched, and then at each step or cycle. Non-zero on any
 * rank makes the call return XFAS_STOPPED. In a team, give it on every rank or on none. */
typedef int (*xfas_stop_callback)(void *context);

XFAS_API void xfas_run_on_message(xfas_run *run, xfas_message_callback callback, void *context);
XFAS_API void xfas_run_on_progress(xfas_run *run, xfas_progress_callback callback, void *context);
XFAS_API void xfas_run_on_stop(xfas_run *run, xfas_stop_callback callback, void *context);

/* Running. */

/* A dry run: checks that the case could run to its end, and leaves a summary with its settings and memory need. It
 * allocates no field and touches no file, and the run can still be described further. */
XFAS_API xfas_status xfas_run_check(xfas_run *run);

/* Checks the case, allocates, and loads the initial state or the checkpoint. The first advance does this if need
 * be. After a failure the run has not started, so the case can be mended. */
XFAS_API xfas_status xfas_run_start(xfas_run *run);

/* Solves an elliptic case, or steps until time.end, time.steady or time.steps is reached.
 * After XFAS_STOPPED the run can be advanced again. After XFAS_ERROR_SOLVE it can be read and finished. */
XFAS_API xfas_status xfas_run_advance(xfas_run *run);
/* These two go exactly as far as they are told, even past the case's own end, and need no such end. */
XFAS_API xfas_status xfas_run_advance_to(xfas_run *run, double time);
XFAS_API xfas_status xfas_run_advance_by(xfas_run *run, int64_t steps);

/* Ends the run: fixes the summary, and with a folder writes a checkpoint and the results, and unlocks it. If the
 * computation has failed, this does all that but the checkpoint, and returns that failure. */
XFAS_API xfas_status xfas_run_finish(xfas_run *run);
/* xfas_run_advance, and then xfas_run_finish unless there is nothing to write. Returns the more serious status. */
XFAS_API xfas_status xfas_run_complete(xfas_run *run);

/* Goes back to before the start, and keeps the description. Writes nothing more. */
XFAS_API xfas_status xfas_run_reset(xfas_run *run);
/* Readies an elliptic run without a folder for another solve on the same levels, even after it has failed or
 * finished. Its history starts again. Write its fields "source" and "p" in between. */
XFAS_API xfas_status xfas_run_renew(xfas_run *run);

/* Reading, from the start of the run until it is destroyed. */

/* A key's value as given, or once the run has started as used, defaults included. NULL if it has none. */
XFAS_API const char *xfas_run_get(const xfas_run *run, const char *key);
/* 1, 2 or 3, or 0 before the start. The fields of a 1D case have one cell along y. */
XFAS_API int xfas_run_dimensions(const xfas_run *run);
/* NULL before the start. It holds the message when a call on a field fails. */
XFAS_API xfas_device *xfas_run_device(const xfas_run *run);

/* The problem of an elliptic run, or else NULL. */
XFAS_API xfas_elliptic *xfas_run_elliptic(const xfas_run *run);

/* The fields of the solution, counted from 0; NULL past the last. They may be written between advances.
 * The second call also finds other fields, such as the "source" of an elliptic run and "eta_3" of grains. */
XFAS_API const char *xfas_run_field_name(const xfas_run *run, int index);
XFAS_API xfas_status xfas_run_field(xfas_run *run, const char *name, xfas_field **field);
/* Non-zero for a field of a model in time that is no part of its state, so that a write to it has no effect. */
XFAS_API int xfas_run_field_is_derived(const xfas_run *run, const char *name);
/* Writes one from a value as a case would give it: a number, a formula, a file or a @NAME. */
XFAS_API xfas_status xfas_run_fill_field(xfas_run *run, const char *name, const char *value);

/* A picture holds the slices of one moment, and outlives its run. Its name is one of those of output.pictures, or
 * NULL for the main picture; but a surface in 3D is shown by slices too. In a team, only the first rank gets one.
 * It is NULL if there is nothing to show yet. */
typedef struct xfas_picture xfas_picture;
XFAS_API xfas_status xfas_run_take_picture(xfas_run *run, const char *name, xfas_picture **picture);
XFAS_API const char *xfas_picture_name(const xfas_picture *picture);
/* Draws it as a PNG, whose bytes belong to the picture. They are NULL if host memory is short. */
XFAS_API const unsigned char *xfas_picture_png(xfas_picture *picture, size_t *size);
XFAS_API void xfas_picture_destroy(xfas_picture *picture);

/* The history has a row for the start, and one for each step or cycle. Its columns are counted from 0; NULL is past
 * the last. Their values hold until the next advance. An unknown name gives NULL, or NaN. */
XFAS_API const char *xfas_run_history_name(const xfas_run *run, int index);
XFAS_API size_t xfas_run_history_rows(const xfas_run *run);
XFAS_API const double *xfas_run_history(const xfas_run *run, const char *name);
XFAS_API double xfas_run_latest(const xfas_run *run, const char *name);

/* A run of grains has a table with a row for each: the columns of grains.csv. The first call brings it and the
 * field "grain" up to date; its values then hold until the next call that can fail. Other runs have no columns. */
XFAS_API xfas_status xfas_run_table_rows(xfas_run *run, size_t *rows);
XFAS_API const char *xfas_run_table_name(const xfas_run *run, int index);
XFAS_API const double *xfas_run_table(const xfas_run *run, const char *name);

/* How the latest advance ended, as the summary's "status": "converged", "steady", "interrupted" and so on. */
XFAS_API const char *xfas_run_outcome(const xfas_run *run);

/* The summary of the present state, or of the latest dry run, as JSON. The text holds until the next call that can
 * fail. In a team, all ranks get the first rank's. */
XFAS_API xfas_status xfas_run_summary(xfas_run *run, const char **json);
/* A number in it, such as "error" or "growth_law.m". One that is not finite comes as NaN. */
XFAS_API xfas_status xfas_run_summary_number(xfas_run *run, const char *name, double *value);

/* What there is to run. Each list is counted from 0, and gives NULL past its end. */

XFAS_API const char *xfas_shipped_case_name(int index);
XFAS_API const char *xfas_shipped_case_text(int index); /* its first line is a comment that describes it */
XFAS_API const char *xfas_case_model_name(int index);

typedef enum {
    XFAS_KEY_NAME = 0,
    XFAS_KEY_HELP = 1,
    XFAS_KEY_CHOICES = 2, /* with | between them; NULL if the key is no choice */
    XFAS_KEY_DEFAULT = 3, /* NULL if it has none */
    /* "number", "numbers", "choice", "switch", "field", "fields" (with commas), "per-axis" (a field, or such
     * fields), "tagged" (a choice, and then fields) or "words" */
    XFAS_KEY_FORM = 4
} xfas_key_text;

/* `model` counts as in xfas_case_model_name. */
XFAS_API const char *xfas_case_key_text(int model, int index, xfas_key_text which);

#endif
