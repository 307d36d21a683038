/* Moving a field's rows between ranks. A kernel packs them, whole and with their ghosts, into the staging buffer.
 */
#ifndef XFAS_GRID_EXCHANGE_H
#define XFAS_GRID_EXCHANGE_H

#include "grid/field.h"

/* Makes the staging buffer and the team's space large enough for this field. */
xfas_status xfas_field_reserve_staging(const xfas_field *field);

/* Builds the kernels that an exchange needs, so that a solve need not. The field may lack its buffer. */
xfas_status xfas_field_warm_up_exchange(xfas_field *field);

/* On a split grid, fills the ghosts that are other ranks' entries, edges included. */
xfas_status xfas_field_exchange(const xfas_field *field, int depth);

typedef struct {
    int depth;
    int colour;    /* the only one that has changed, or XFAS_BOTH_COLOURS */
    int idle_axes; /* a bit for each along which no ghosts are needed */
    /* May be empty. It runs while the messages along the first cut axis travel, and must keep off their layers. */
    xfas_meanwhile meanwhile;
} xfas_exchange;

xfas_status xfas_field_exchange_as(const xfas_field *field, xfas_exchange how);

/* What an exchange of depth 1 would do to a field that is 0 on every rank. */
xfas_status xfas_field_clear_at_cuts(const xfas_field *field);

/* On a gathered grid, gives every rank the parts of all the others. */
xfas_status xfas_field_gather(const xfas_field *field);

#endif
