/* The [solid] section. */
#ifndef XFAS_RUN_SETUP_SOLID_H
#define XFAS_RUN_SETUP_SOLID_H

#include "run/setup/setup.h"

extern const case_key xfas_solid_keys[], xfas_scalar_solid_keys[];

/* Starts as zeros. */
typedef struct {
    session *run;
    xfas_solid_kind kind;
    field_source *body;  /* NULL if there is no solid */
    field_source *value; /* NULL if it is insulated */
    xfas_solid *solid;
    xfas_field *field;
    bool has_value; /* so that only a formula in t needs it again */
} solid_setup;

/* In the order of their use. The first comes before the session is opened, and may give the grid its shape. */
xfas_status xfas_solid_open(session *run, solid_setup *setup);
xfas_status xfas_solid_describe(solid_setup *setup, xfas_solid *solid);
xfas_status xfas_solid_load(solid_setup *setup);
xfas_status xfas_solid_sample_value(solid_setup *setup, double time);

/* Warns if a velocity, with a field for each axis, does not run along the surface of a shape. */
xfas_status xfas_solid_doubt_velocity(const solid_setup *setup, field_source *const *velocity);
/* Leaves the solid out of a picture. */
void xfas_solid_present(const solid_setup *setup, xfas_view *view);
/* Out of all, in place of a picture of its own. */
void xfas_solid_present_in_all(const solid_setup *setup, scene *shown);

/* As xfas_summary_add_error, over the cells whose centres lie outside the solid. */
xfas_status xfas_solid_add_error(solid_setup *setup, json_t *summary, const xfas_field *field, field_source *exact,
                                 bool centred);

#endif
