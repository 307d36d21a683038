/* The output folder, which only the first rank touches. */
#ifndef XFAS_RUN_OUTPUT_FOLDER_H
#define XFAS_RUN_OUTPUT_FOLDER_H

#include "run/session.h"

/* The names of its files, as formats. */
#define CASE_FILE "case.ini"
#define SUMMARY_FILE "summary.json"
#define REPORT_FILE "report.html"
#define HISTORY_FILE "history.csv"
#define TABLE_FILE "grains.csv"
#define ARRAY_FILE "%s.npy"
#define PICTURE_FILE "%s.png"
#define PLOT_FILE "plot_%s_%s.svg" /* of what, against what */
#define PROBE_FILE "probe_%s.csv"
#define SNAPSHOT_FILE "snapshot_%04d.vti"
#define COLLECTION_FILE "snapshots.pvd"
#define FRAME_FILE "frame_%04d.png"
#define ANIMATION_FILE "animation.png"
#define GIVEN_PICTURE "given.%s" /* of a key; with PICTURE_FILE */
#define SLICES_FILE "frames.dat"
#define CHECKPOINT_FILE "checkpoint.h5"
#define PREVIOUS_CHECKPOINT_FILE "checkpoint_previous.h5"
#define UNFINISHED_CHECKPOINT_FILE "checkpoint.h5.part"

xfas_path xfas_folder_path(const session *run, const char *format, ...) XFAS_PRINTF(2, 3);

/* In these two, `fields` has the names of the model's fields, with a space before each. */

/* Refuses a folder with earlier results, unless they are to be replaced or resumed. Changes nothing. */
xfas_status xfas_folder_check(session *run, const char *fields);
/* Makes and locks the folder, clears earlier results, and writes the case and its arrays from memory. The lock must
 * be given back even after a failure. */
xfas_status xfas_folder_begin(session *run, const char *fields, int *lock);
void xfas_folder_unlock(int *lock);

#endif
