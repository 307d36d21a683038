/* Where a flow is open, on the host: which faces lie outside its solid, and the drag that the surface puts on them.
 */
#ifndef XFAS_MODELS_FLOW_OPENINGS_H
#define XFAS_MODELS_FLOW_OPENINGS_H

#include "models/flow/flow.h"

typedef struct {
    const xfas_flow *flow;
    int periodic;
    xfas_copy distance; /* at centres */
    double step;        /* about its change over a cell */
} xfas_openings;

/* Every rank must call it. The caller frees the distance, even after a failure. */
xfas_status xfas_openings_take(const xfas_flow *flow, xfas_openings *openings);

/* Of a face across axis c, up to one entry beyond this rank's. */
bool xfas_face_is_open(const xfas_openings *openings, int c, const int *face);
/* Of one of this rank's faces; see XFAS_FREE_FACE. */
uint16_t xfas_face_code(const xfas_openings *openings, int c, const int *face);

/* What multiplies the pressure's link through a face: 0 if it is closed or on a side that sets the velocity, and 2
 * on an outflow, which is half a cell away. */
int xfas_face_factor(const xfas_openings *openings, int c, const int *face);

#endif
