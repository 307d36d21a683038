/* A hierarchy's weights and level records on an OpenCL device, and the transfers that need nothing else. */
#ifndef XFAS_MULTIGRID_TABLES_H
#define XFAS_MULTIGRID_TABLES_H

#include "multigrid/hierarchy.h"

typedef struct {
    const xfas_hierarchy *hierarchy;
    xfas_buffer weights;
    xfas_buffer records;        /* one per level, then two empty ones for launches that only compile */
    xfas_level_record *on_host; /* the same */
} xfas_device_tables;

xfas_status xfas_tables_allocate(const xfas_hierarchy *hierarchy, xfas_device_tables *tables);
/* The records take their layouts from `fields`, one per level. */
xfas_status xfas_tables_upload(xfas_device_tables *tables, const xfas_field *fields);
void xfas_tables_release(xfas_device_tables *tables);

/* Between `level` and the next: coarse = R fine. With an axis, the fields hold links across it.
 * `fine` gets its ghosts from other ranks. */
xfas_status xfas_tables_restrict(const xfas_device_tables *tables, int level, int link_axis, const xfas_field *fine,
                                 xfas_field *coarse);
/* b on the finest level's links across `axis`, from b at cells. */
xfas_status xfas_tables_link(const xfas_device_tables *tables, const xfas_field *cells, int axis,
                             xfas_field *links);

#endif
