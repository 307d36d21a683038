/* The elliptic model from a case. */
#ifndef XFAS_RUN_SETUP_ELLIPTIC_H
#define XFAS_RUN_SETUP_ELLIPTIC_H

#include "run/setup/conduction.h"
#include "run/setup/sides.h"
#include "run/setup/solid.h"

/* These follow xfas_elliptic_part. */
enum {
    ELLIPTIC_EXACT = XFAS_C + 1,
    ELLIPTIC_PARTS
};

typedef struct {
    session *run;
    xfas_centring centring;
    field_source *parts[ELLIPTIC_PARTS]; /* NULL where not given, and for b */
    axis_fields b;
    solid_setup solid;
    double fluxes[FLUX_COUNT];
    double size_of_source; /* found with them, if a mean was removed */
    scalar_sides sides;
    xfas_elliptic *problem; /* the caller destroys it, even after a failure */
} elliptic_setup;

/* Opens the session and creates the problem. */
xfas_status xfas_setup_describe_elliptic(session *run, elliptic_setup *setup);
xfas_status xfas_setup_load_elliptic(elliptic_setup *setup);
/* On every rank, after a solve. */
xfas_status xfas_setup_find_fluxes(elliptic_setup *setup);
/* Adds the fluxes; and the error and the removed mean, where there are such. */
xfas_status xfas_setup_summarise_elliptic(elliptic_setup *setup, json_t *summary);

#endif
