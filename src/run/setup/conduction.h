/* What the elliptic and the heat model share: a coefficient that may differ by axis, and the fluxes. */
#ifndef XFAS_RUN_SETUP_CONDUCTION_H
#define XFAS_RUN_SETUP_CONDUCTION_H

#include "run/setup/setup.h"

typedef struct {
    const char *key;
    int count; /* 1 if one field serves all axes */
    field_source *fields[3];
} axis_fields;

/* For a key of the kind KEY_PER_AXIS: before the session is opened, and after. */
xfas_status xfas_axis_fields_open(session *run, const char *key, axis_fields *opened);
xfas_status xfas_axis_fields_take_shape(session *run, const axis_fields *opened);
xfas_status xfas_axis_fields_check(session *run, const axis_fields *opened);

/* Warns if plain cycles had to solve for a coefficient whose range can hide an error from their residual. */
void xfas_axis_fields_doubt(const session *run, const axis_fields *loaded, const xfas_solver *solver);

/* Those of the six sides, and then that of the solid. */
enum {
    SOLID_FLUX = 6,
    FLUX_COUNT
};

extern const char *const xfas_flux_names[FLUX_COUNT];

void xfas_summary_add_fluxes(const session *run, json_t *summary, const double *fluxes, double roundoff);

#endif
