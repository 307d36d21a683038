/* Fields, and the operations that an OpenCL device and the reference each supply for them. */
#ifndef XFAS_GRID_FIELD_H
#define XFAS_GRID_FIELD_H

#include "grid/division.h"
#include "grid/reduce.h"

#include <math.h>

typedef struct xfas_field_ops xfas_field_ops;

/* For a field whose values are kept in another form, so that its buffer is only a window on them. The public calls
 * open the window on a box before they read, and save the box after they write. */
typedef struct {
    xfas_status (*open)(const xfas_field *field, xfas_box box);
    xfas_status (*save)(const xfas_field *field, xfas_box box);
} xfas_window_ops;

struct xfas_field {
    const xfas_field_ops *ops; /* NULL while the field does not exist */
    xfas_grid grid;
    xfas_centring centring;
    xfas_layout layout;
    int members;     /* 1, unless it is a stack */
    int64_t entries; /* ghosts and padding included */
    xfas_buffer buffer;
    bool borrows_buffer;
    const xfas_window_ops *window; /* NULL for a plain field */
    uint64_t revision;             /* counts the user's writes */
    uint64_t zero_revision; /* one at which the field was all 0, as a new one is; a solver that writes it must void
                               this */
};

/* y = x_factor x + y_factor y + constant. x may be NULL, and has the layout of y otherwise. */
typedef struct {
    const xfas_field *x;
    double x_factor, y_factor, constant;
} xfas_combination;

struct xfas_field_ops {
    void (*lay_out)(xfas_field *field); /* sets the strides, the origin and `entries` */
    /* Between a box, ghosts allowed, and the device's host scratch. */
    xfas_status (*put)(xfas_field *field, xfas_box box);
    xfas_status (*get)(const xfas_field *field, xfas_box box);
    xfas_status (*combine)(xfas_field *y, xfas_box box, xfas_combination terms);
    /* y = y x; or with `divides` y / x, and 0 where x is 0. */
    xfas_status (*scale)(xfas_field *y, xfas_box box, const xfas_field *x, bool divides);
    /* The one door for ghosts that copy other entries. */
    xfas_status (*wrap)(xfas_field *field, int depth);
    /* The sums of x and of x y by the trapezoid rule, in cells, and the maxima of x and of -x. */
    xfas_status (*moments)(const xfas_field *x, const xfas_field *y, xfas_totals *totals);
    /* For Krylov vectors. The ghosts of x are zero in `dot`; `add_scaled` may or may not add ghosts. */
    xfas_status (*add_scaled)(xfas_field *y, double factor, const xfas_field *x);
    xfas_status (*dot)(const xfas_field *x, const xfas_field *y, double *dot);
};

extern const xfas_field_ops xfas_opencl_field_ops;

/* Kernel arguments: a field's buffer, and factor / spacing^power for each of the three axes. */
#define XFAS_FIELD(field) XFAS_MEMORY((field).buffer.memory)
#define XFAS_OVER_SPACING(grid, factor, power, axis) XFAS_REAL((factor) / pow(xfas_grid_spacing(grid, axis), power))
#define XFAS_OVER_SPACINGS(grid, factor, power)                                                                    \
    XFAS_OVER_SPACING(grid, factor, power, 0), XFAS_OVER_SPACING(grid, factor, power, 1),                          \
        XFAS_OVER_SPACING(grid, factor, power, 2)

/* A field with a layout and no storage. */
xfas_field xfas_field_describe(const xfas_field_ops *ops, const xfas_grid *grid, xfas_centring centring,
                               int periodic);

/* Makes a described field a stack of `members` such fields in one buffer. Operations on fields see the first,
 * but those that fill ghosts or go between ranks take all. */
xfas_field xfas_field_stack(xfas_field field, int members);
/* The same, but with each half row of all members side by side, for kernels that take them all in each cell. */
xfas_field xfas_field_interleave(xfas_field field, int members);

/* Gives a described field its own buffer of zeros. On failure the field ceases to exist. */
xfas_status xfas_field_allocate(xfas_field *field);
void xfas_field_release(xfas_field *field);

/* These do nothing to a plain field. */
xfas_status xfas_field_open_window(const xfas_field *field, xfas_box box);
xfas_status xfas_field_save_window(const xfas_field *field, xfas_box box);

/* This rank's entries. */
xfas_box xfas_field_own(const xfas_field *field);
/* Those, but each distinct entry once: on a periodic axis the last face is a copy of the first. */
xfas_box xfas_field_interior(const xfas_field *field);

/* The axis across which entries lie on the walls, or -1. */
int xfas_field_wall_axis(const xfas_field *field);

/* Sets as much of the box as this rank stores. */
xfas_status xfas_field_set(xfas_field *field, xfas_box box, double value);
xfas_status xfas_field_wrap(xfas_field *field, int depth);

/* A block may be written on one rank alone. This makes its revision that of all, before any acts on it. */
xfas_status xfas_field_agree_on_revision(xfas_field *field);

/* The greatest |entry|; NaN if any entry is. */
xfas_status xfas_field_greatest_size(const xfas_field *field, double *size);

/* On an OpenCL device, for a field at cells: as xfas_field_wrap, and beyond walls the mirror image of the inside.
 */
xfas_status xfas_field_extend(xfas_field *field, int depth);
/* On an OpenCL device: as xfas_field_wrap, for one layer along one axis. */
xfas_status xfas_field_wrap_along(xfas_field *field, int axis);
/* On an OpenCL device: all that `to` stores = factor * from, where `to` has single precision and `from` double. */
xfas_status xfas_field_narrow(xfas_field *to, double factor, const xfas_field *from);
/* On an OpenCL device: makes a buffer of items of 1 or 2 bytes that lie as the field's entries do. `items` span the
 * box, with x fastest, and all others are 0. */
xfas_status xfas_buffer_like_field(const xfas_field *like, xfas_box box, size_t size, const void *items,
                                   xfas_buffer *buffer);
/* For kernels that fill ghosts: the field as a box of its own on this rank, periodic only where it is not cut. */
xfas_layout xfas_field_local_layout(const xfas_field *field);
/* Launches a kernel of cl/grid/field.cl. */
xfas_status xfas_field_launch(const xfas_field *field, const char *name, xfas_work work, xfas_args args);
/* The work of a kernel that fills ghosts. */
xfas_work xfas_ghost_work(const xfas_grid *grid, int depth);

/* `add_scaled` and `dot` in terms of `combine` and `moments`. */
xfas_status xfas_field_plain_add_scaled(xfas_field *y, double factor, const xfas_field *x);
xfas_status xfas_field_plain_dot(const xfas_field *x, const xfas_field *y, double *dot);

/* Fails for a value that is not finite in the precision, at this position in an array over the box. */
xfas_status xfas_field_refuse_value(const xfas_field *field, xfas_box box, int64_t position, double value);

/* As xfas_field_write_block and xfas_field_read_block, for any stored box and without checks. */
xfas_status xfas_field_upload(xfas_field *field, xfas_box box, const double *values);
xfas_status xfas_field_download(const xfas_field *field, xfas_box box, xfas_precision type, void *values);
/* The same from whichever ranks hold the box, within xfas_on_first_rank. */
xfas_status xfas_field_fetch(const xfas_field *field, xfas_box box, xfas_precision type, void *values);

#endif
