/* Values on a grid, held on the device. A field belongs to the problem or model that handed it out.
 * Host arrays have x fastest and no padding: entry (i, j, k) is values[i + nx * (j + ny * k)]. */
#ifndef XFAS_FIELD_H
#define XFAS_FIELD_H

#include <xfas/grid.h>

typedef struct xfas_field xfas_field;

XFAS_API const xfas_grid *xfas_field_grid(const xfas_field *field);
XFAS_API xfas_centring xfas_field_centring(const xfas_field *field);
XFAS_API int xfas_field_extent(const xfas_field *field, int axis);

/* The entries at hand: all of them, or in a team this rank's part. Whole arrays and buffers hold just those, and
 * blocks must lie within them. */
XFAS_API int xfas_field_first(const xfas_field *field, int axis);
XFAS_API int xfas_field_count(const xfas_field *field, int axis);

XFAS_API xfas_status xfas_field_fill(xfas_field *field, double value);

/* Values are converted to the device's precision. One that is not finite there is refused with its index, and
 * the field is left as it was. */
XFAS_API xfas_status xfas_field_write(xfas_field *field, const double *values);
XFAS_API xfas_status xfas_field_write_float(xfas_field *field, const float *values);
XFAS_API xfas_status xfas_field_read(const xfas_field *field, double *values);
XFAS_API xfas_status xfas_field_read_float(const xfas_field *field, float *values);

/* As xfas_field_write, for an array of doubles or floats in any order, such as C's [i][j][k]. `strides` has one
 * entry per dimension, counted in values. They may be negative or 0. */
XFAS_API xfas_status xfas_field_write_strided(xfas_field *field, xfas_precision type, const int64_t *strides,
                                              const void *values);

/* A part of the field, so that the host need not hold all of it. `first` and `count` have one entry per dimension.
 */
XFAS_API xfas_status xfas_field_write_block(xfas_field *field, const int *first, const int *count,
                                            const double *values);
XFAS_API xfas_status xfas_field_read_block(const xfas_field *field, const int *first, const int *count,
                                           double *values);

/* The least and greatest entries; both are NaN if any entry is. */
XFAS_API xfas_status xfas_field_range(const xfas_field *field, double *least, double *greatest);

#endif
