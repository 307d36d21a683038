/* The [boundary] section. */
#ifndef XFAS_RUN_SETUP_SIDES_H
#define XFAS_RUN_SETUP_SIDES_H

#include "run/setup/setup.h"

/* The rows of a key table, for sides of the given kinds. */
#define BOUNDARY_KEYS(kinds, fallback, help)                                                                       \
    {"boundary.all", KEY_TAGGED, ANY_SIGN, kinds, fallback, help}, SIDE_KEY("x", kinds, "both x sides"),           \
        SIDE_KEY("y", kinds, "both y sides"), SIDE_KEY("z", kinds, "both z sides"),                                \
        SIDE_KEY("xmin", kinds, "one side"), SIDE_KEY("xmax", kinds, "one side"),                                  \
        SIDE_KEY("ymin", kinds, "one side"), SIDE_KEY("ymax", kinds, "one side"),                                  \
        SIDE_KEY("zmin", kinds, "one side"), SIDE_KEY("zmax", kinds, "one side")
#define SIDE_KEY(name, kinds, help)                                                                                \
    {                                                                                                              \
        "boundary." name, KEY_TAGGED, ANY_SIGN, kinds, NULL, help                                                  \
    }

#define CLOSED_BOUNDARY_KEYS(fallback) BOUNDARY_KEYS("neumann|periodic", fallback, "neumann lets nothing through")

extern const case_key xfas_scalar_boundary_keys[];

/* The most specific key for each side. Refuses z sides in 2D, and a periodic side whose opposite is not. */
xfas_status xfas_find_side_keys(session *run, const char *keys[6]);

/* One bit per axis. */
xfas_status xfas_find_periodic_axes(session *run, int *periodic);

/* Gives a model the sides of CLOSED_BOUNDARY_KEYS. */
xfas_status xfas_closed_sides_read(session *run, xfas_model *model,
                                   xfas_status (*set_periodic)(xfas_model *, int axis));

/* Samples a field over a side of a field with this centring. The caller frees `values`, even after a failure. */
xfas_status xfas_sample_side(session *run, field_source *source, int side, xfas_centring centring, double **values);

/* Opens a part of a side's value, which must be a number or a formula. */
xfas_status xfas_side_source(session *run, const char *key, const char *text, int side, field_source **source);

typedef struct {
    const char *keys[6];
    field_source *values[6]; /* NULL on a periodic side */
    xfas_centring centring;
    xfas_boundary *boundary;
    bool sampled; /* so that only formulas in t need it again */
} scalar_sides;

xfas_status xfas_scalar_sides_read(session *run, xfas_boundary *boundary, xfas_centring centring,
                                   scalar_sides *sides);
/* One side, whose key has been chosen. */
xfas_status xfas_scalar_side_read(session *run, scalar_sides *sides, int side);
xfas_status xfas_scalar_sides_sample(session *run, scalar_sides *sides, double time);

#endif
