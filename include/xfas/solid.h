/* A solid within the box of an elliptic problem, a heat model or a flow. The equations hold outside it. There is
 * none at first. For a scalar, its surface starts insulated. */
#ifndef XFAS_SOLID_H
#define XFAS_SOLID_H

#include <xfas/field.h>

typedef struct xfas_solid xfas_solid;

typedef enum {
    XFAS_NO_SOLID = 0,
    XFAS_SOLID_SHAPE = 1, /* its field is a signed distance, negative inside; this gives second order */
    XFAS_SOLID_MASK = 2   /* its field is non-zero in solid cells, whose faces are the surface */
} xfas_solid_kind;

/* This allocates nothing, so the problem's bytes can be asked for first. */
XFAS_API xfas_status xfas_solid_set_kind(xfas_solid *solid, xfas_solid_kind kind);
/* The field of that kind, at cells. It starts as zeros. */
XFAS_API xfas_status xfas_solid_field(xfas_solid *solid, xfas_field **field);

/* Counts the cells in the middle of walls, and of gaps, that a shape has and that are under two cells wide. The
 * grid gets those wrong, or misses them. */
XFAS_API xfas_status xfas_solid_count_thin(xfas_solid *solid, uint64_t *in_walls, uint64_t *in_gaps);

/* Nothing passes the surface; or p has this value on it, and within the solid. */
XFAS_API xfas_status xfas_solid_set_insulated(xfas_solid *solid);
XFAS_API xfas_status xfas_solid_set_value(xfas_solid *solid, double value);

/* Makes that value a field at cells, which is interpolated to the surface: without allocating it, or to be written.
 */
XFAS_API xfas_status xfas_solid_vary_value(xfas_solid *solid);
XFAS_API xfas_status xfas_solid_value_field(xfas_solid *solid, xfas_field **field);

#endif
