/* Storage that only buys speed. */
#ifndef XFAS_MULTIGRID_SCALAR_EXTRAS_H
#define XFAS_MULTIGRID_SCALAR_EXTRAS_H

#include "multigrid/scalar/scalar.h"

typedef struct {
    xfas_status (*add)(xfas_scalar *scalar);
    void (*remove)(xfas_scalar *scalar); /* also after `add` has failed */
} xfas_extra;

/* Adds it if it pays and leaves room to spare, on every rank. While memory is only counted, it counts as optional.
 */
xfas_status xfas_extra_offer(xfas_scalar *scalar, xfas_extra extra, bool pays);

/* Of the finest level, for each rank. */

#endif
