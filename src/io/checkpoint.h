/* A model's state in HDF5. docs/output.md gives the format. */
#ifndef XFAS_IO_CHECKPOINT_H
#define XFAS_IO_CHECKPOINT_H

#include "base/text.h"
#include "io/file.h"

#include <xfas/model.h>

enum {
    XFAS_CHECKPOINT_VERSION = 2
};

typedef struct {
    xfas_model *model;
    xfas_precision precision;
    xfas_text identity; /* what must be the same to resume: model, cells and the like */
    xfas_text settings;
    xfas_text snapshot_times; /* doubles */
    uint32_t checksum_gap;    /* after reading a sound file, its sum over the ranks is 0 modulo 2^32 */
} xfas_checkpoint;

/* The file is complete and on disk when this succeeds, and removed when it does not. */
xfas_status xfas_checkpoint_write(const char *path, const xfas_checkpoint *checkpoint, xfas_error *error);

xfas_status xfas_checkpoint_holds(const char *path, const char *field, bool *holds, xfas_error *error);
/* The text must be freed even if this fails. */
xfas_status xfas_checkpoint_settings(const char *path, xfas_text *settings, xfas_error *error);

/* The most that the file of a started model takes. */
double xfas_checkpoint_bytes(xfas_model *model, xfas_precision precision);

/* Fills the model's state, `settings` and `snapshot_times`. XFAS_ERROR_FILE means that the file is damaged, and
 * XFAS_ERROR_INPUT that it is sound but belongs to another identity or a later format. */
xfas_status xfas_checkpoint_read(const char *path, xfas_checkpoint *checkpoint, xfas_error *error);

#endif
