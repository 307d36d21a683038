/* The scalars that a flow carries, from their sections of a case. */
#ifndef XFAS_RUN_SETUP_SCALARS_H
#define XFAS_RUN_SETUP_SCALARS_H

#include "run/setup/sides.h"

enum {
    MOST_SCALARS = 200
};

typedef struct {
    const char *name;
    const case_key *keys;
    xfas_carried *handle;
    field_source *initial, *source, *solid_value;
    scalar_sides sides;
} scalar_setup;

/* Starts as zeros. */
typedef struct {
    simulation *sim;
    int count;
    scalar_setup items[MOST_SCALARS];
} scalar_setups;

/* Those of each scalar, with NAME for its section. */
extern const case_key xfas_carried_keys[];

/* Makes `tables` those and one for each name in flow.scalars. The case owns the result. */
xfas_status xfas_scalars_add_keys(case_file *settings, const case_key *const **tables);

/* Before the session is opened, and once the flow has its sides and its solid. */
xfas_status xfas_scalars_open(simulation *sim, scalar_setups *scalars);
xfas_status xfas_scalars_describe(scalar_setups *scalars);
xfas_status xfas_scalars_sample_sides(scalar_setups *scalars, double time);
xfas_status xfas_scalars_load_inputs(scalar_setups *scalars);
xfas_status xfas_scalars_load_initial(scalar_setups *scalars);
void xfas_scalars_summarise(const scalar_setups *scalars, json_t *summary);

#endif
