/* Putting the values of boundary conditions into the entries beyond the walls (see xfas_closure). */
#ifndef XFAS_MULTIGRID_WALLS_H
#define XFAS_MULTIGRID_WALLS_H

#include "multigrid/hierarchy.h"

/* Whether any side has a value other than 0. */
bool xfas_walls_have_data(const xfas_boundary *boundary);

/* On a coarse level, sides whose value is 0 are skipped: their entries hold 0 whenever no problem is posed. */
xfas_status xfas_walls_impose(const xfas_hierarchy *hierarchy, const xfas_boundary *boundary, int level,
                              xfas_field *p);
xfas_status xfas_walls_clear(const xfas_hierarchy *hierarchy, const xfas_boundary *boundary, int level,
                             xfas_field *p);

#endif
