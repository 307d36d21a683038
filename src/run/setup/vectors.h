/* Keys that give a field for each axis. */
#ifndef XFAS_RUN_SETUP_VECTORS_H
#define XFAS_RUN_SETUP_VECTORS_H

#include "run/setup/setup.h"

typedef struct {
    int count; /* 0 if not given */
    field_source *components[3];
} vector_source;

/* `text` may be NULL. `side` is -1 for a whole field. */
xfas_status xfas_vector_open(session *run, const char *key, const char *text, int side, vector_source *vector);
/* Against the grid. */
xfas_status xfas_vector_check(session *run, const vector_source *vector);
/* Writes it to the model's u, v and w. */
xfas_status xfas_vector_load_velocity(simulation *sim, const vector_source *vector);

#endif
