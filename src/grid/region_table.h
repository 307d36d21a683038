/* A table of the connected regions of a field at cells, in the sense of grid/regions.h. */
#ifndef XFAS_GRID_REGION_TABLE_H
#define XFAS_GRID_REGION_TABLE_H

#include "grid/regions.h"

typedef struct {
    int label;
    int neighbours; /* the regions with which it shares a face */
    double size;
    double centre[3]; /* of one that crosses a periodic side, as if it were in one piece */
} xfas_region;

/* Starts as zeros. Regions lie in the order of their first cells, with x fastest. */
typedef struct {
    xfas_region *regions;
    int count;
} xfas_region_table;

/* Gives every rank the whole table. `numbers` gets each cell's place in it, counted from 1, or 0 for no region. */
xfas_status xfas_region_table_make(xfas_region_table *table, const xfas_field *field, int (*label_of)(double value),
                                   xfas_field *numbers);
void xfas_region_table_release(xfas_region_table *table);

#endif
