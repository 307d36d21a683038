/* Field operations on an OpenCL device. */
#include "base/sizes.h"
#include "device/blas.h"
#include "grid/exchange.h"

#include <stdlib.h>
#include <string.h>

/* Half rows start on cache lines. The ghost before each lies in the padding of the one before it. A chunk may read
 * a little past its row, and a stencil on the last face one layer past the ghosts, hence the margins. */
static void lay_out(xfas_field *field)
{
    xfas_box own = xfas_grid_own_cells(&field->grid);
    const int cells[3] = {own.end[0], xfas_box_length(own, 1), xfas_box_length(own, 2)};
    int64_t line = 64 / (int64_t)xfas_size_of(field->grid.precision);
    int z_ghosts = field->grid.dimensions == 3 ? XFAS_GHOSTS : 0;
    xfas_layout *layout = &field->layout;
    layout->row = xfas_round_up((cells[0] + 1) / 2 + XFAS_GHOSTS, line);
    layout->plane = layout->row * (cells[1] + 2 * XFAS_GHOSTS);
    layout->colour = layout->plane * (cells[2] + 2 * z_ghosts);
    layout->origin = line + (XFAS_GHOSTS - own.first[1]) * layout->row + (z_ghosts - own.first[2]) * layout->plane;
    field->entries = 2 * layout->colour + (z_ghosts ? layout->plane : layout->row) + 8 * line;
}

static xfas_status get_program(const xfas_field *field, xfas_program **program)
{
    xfas_recipe recipe = {.file = "grid/field.cl",
                          .dimensions = field->grid.dimensions,
                          .precision = field->grid.precision == XFAS_SINGLE ? XFAS_ALWAYS_SINGLE : XFAS_AS_DEVICE};
    return xfas_program_get(field->grid.device, recipe, program);
}

xfas_status xfas_field_launch(const xfas_field *field, const char *name, xfas_work work, xfas_args args)
{
    xfas_program *program;
    XFAS_TRY(get_program(field, &program));
    return xfas_launch(program, name, work, args);
}

/* Where the entries of a box lie in a buffer. */
typedef struct {
    xfas_offset start, strides[3];
} buffer_order;

static buffer_order x_fastest(xfas_box box)
{
    return (buffer_order){
        .strides = {1, xfas_box_length(box, 0), (xfas_offset)xfas_box_length(box, 0) * xfas_box_length(box, 1)}};
}

static xfas_status copy(const xfas_field *field, xfas_box box, cl_mem array, buffer_order order, bool into_field)
{
    return xfas_field_launch(field, "field_copy", xfas_entry_work(box),
                             XFAS_ARGS(XFAS_MEMORY(field->buffer.memory), XFAS_STRUCT(field->layout),
                                       XFAS_STRUCT(box), XFAS_MEMORY(array), XFAS_STRUCT(order.start),
                                       XFAS_STRUCT(order.strides[0]), XFAS_STRUCT(order.strides[1]),
                                       XFAS_STRUCT(order.strides[2]), XFAS_INT(into_field)));
}

static xfas_status put(xfas_field *field, xfas_box box)
{
    xfas_device *device = field->grid.device;
    size_t bytes = (size_t)xfas_box_count(box) * xfas_real_size(device);
    XFAS_TRY(xfas_buffer_write(device, &device->scratch, 0, bytes, device->host_scratch));
    return copy(field, box, device->scratch.memory, x_fastest(box), true);
}

static xfas_status get(const xfas_field *field, xfas_box box)
{
    xfas_device *device = field->grid.device;
    XFAS_TRY(copy(field, box, device->scratch.memory, x_fastest(box), false));
    size_t bytes = (size_t)xfas_box_count(box) * xfas_real_size(device);
    return xfas_buffer_read(device, &device->scratch, 0, bytes, device->host_scratch);
}

static xfas_status combine(xfas_field *y, xfas_box box, xfas_combination terms)
{
    return xfas_field_launch(y, "field_combine", xfas_half_row_work(box),
                             XFAS_ARGS(XFAS_MEMORY(y->buffer.memory), XFAS_STRUCT(y->layout), XFAS_STRUCT(box),
                                       XFAS_REAL(terms.y_factor), XFAS_REAL(terms.constant),
                                       XFAS_MEMORY(terms.x ? terms.x->buffer.memory : y->buffer.memory),
                                       XFAS_REAL(terms.x_factor)));
}

static xfas_status scale(xfas_field *y, xfas_box box, const xfas_field *x, bool divides)
{
    return xfas_field_launch(
        y, "field_scale", xfas_half_row_work(box),
        XFAS_ARGS(XFAS_FIELD(*y), XFAS_STRUCT(y->layout), XFAS_STRUCT(box), XFAS_FIELD(*x), XFAS_INT(divides)));
}

xfas_status xfas_field_narrow(xfas_field *to, double factor, const xfas_field *from)
{
    xfas_box box = xfas_grid_stored(&to->grid);
    return xfas_field_launch(from, "field_narrow", xfas_entry_work(box),
                             XFAS_ARGS(XFAS_FIELD(*to), XFAS_STRUCT(to->layout), XFAS_STRUCT(box),
                                       XFAS_FIELD(*from), XFAS_STRUCT(from->layout), XFAS_REAL(factor)));
}

xfas_status xfas_buffer_like_field(const xfas_field *like, xfas_box box, size_t size, const void *items,
                                   xfas_buffer *buffer)
{
    xfas_device *device = like->grid.device;
    const xfas_layout layout = like->layout;
    XFAS_TRY(xfas_buffer_create(device, size * (size_t)like->entries, buffer));
    if (device->tally)
        return XFAS_OK;
    void *laid_out = xfas_host_allocate(buffer->bytes);
    XFAS_CHECK_ALLOCATED(laid_out, &device->error);
    memset(laid_out, 0, buffer->bytes);
    int64_t n = 0;
    XFAS_FOR_ROWS (box, j, k)
        for (int i = box.first[0]; i < box.end[0]; i++, n++) {
            int64_t at =
                layout.origin + ((i + j + k) & 1) * layout.colour + j * layout.row + k * layout.plane + (i >> 1);
            if (size == 1)
                ((uint8_t *)laid_out)[at] = ((const uint8_t *)items)[n];
            else
                ((uint16_t *)laid_out)[at] = ((const uint16_t *)items)[n];
        }
    xfas_status status = xfas_buffer_write(device, buffer, 0, buffer->bytes, laid_out);
    free(laid_out);
    return status;
}

xfas_work xfas_ghost_work(const xfas_grid *grid, int depth)
{
    xfas_box own = xfas_grid_own_cells(grid);
    int along_y = xfas_box_length(own, 1),
        rows = grid->dimensions == 3 ? xfas_max(along_y, xfas_box_length(own, 2)) : 1;
    return (xfas_work){.extent = {xfas_max(grid->cells[0], along_y) + 2 * depth, rows, 1}};
}

/* Cuts are even, so the shift keeps every entry's colour. */
xfas_layout xfas_field_local_layout(const xfas_field *field)
{
    xfas_box own = xfas_grid_own_cells(&field->grid);
    xfas_layout local = field->layout;
    local.origin += own.first[1] * local.row + own.first[2] * local.plane;
    for (int axis = 1; axis < 3; axis++) {
        local.cells[axis] = xfas_box_length(own, axis);
        if (local.cells[axis] < field->grid.cells[axis])
            local.periodic &= ~(1 << axis);
    }
    return local;
}

/* What the kernel leaves at a cut, the exchange replaces. */
static xfas_status fill_ghosts(xfas_field *field, int depth, bool mirrors, int idle_axes)
{
    xfas_layout local = xfas_field_local_layout(field);
    local.periodic &= ~idle_axes;
    if (local.periodic || mirrors || depth == 0)
        XFAS_TRY(xfas_field_launch(field, "field_wrap", xfas_ghost_work(&field->grid, depth),
                                   XFAS_ARGS(XFAS_FIELD(*field), XFAS_STRUCT(local), XFAS_INT(field->members),
                                             XFAS_INT(depth), XFAS_INT(mirrors))));
    return xfas_field_exchange_as(
        field, (xfas_exchange){.depth = depth, .colour = XFAS_BOTH_COLOURS, .idle_axes = idle_axes});
}

static xfas_status wrap(xfas_field *field, int depth)
{
    return fill_ghosts(field, depth, false, 0);
}

xfas_status xfas_field_wrap_along(xfas_field *field, int axis)
{
    return fill_ghosts(field, 1, false, ~(1 << axis));
}

xfas_status xfas_field_extend(xfas_field *field, int depth)
{
    return fill_ghosts(field, depth, true, 0);
}

static xfas_status moments(const xfas_field *x, const xfas_field *y, xfas_totals *totals)
{
    xfas_program *program;
    XFAS_TRY(get_program(x, &program));
    xfas_box box = xfas_field_interior(x);
    return xfas_reduce(program, "field_moments", box,
                       XFAS_ARGS(XFAS_RESULTS(x->grid.device), XFAS_MEMORY(x->buffer.memory),
                                 XFAS_MEMORY(y->buffer.memory), XFAS_STRUCT(x->layout), XFAS_STRUCT(box),
                                 XFAS_INT(xfas_field_wall_axis(x))),
                       totals);
}

static xfas_status add_scaled(xfas_field *y, double factor, const xfas_field *x)
{
    if (!xfas_blas_can_handle(y->grid.device, y->entries))
        return xfas_field_plain_add_scaled(y, factor, x);
    return xfas_blas_axpy(y->grid.device, y->entries, factor, x->buffer.memory, y->buffer.memory);
}

/* CLBlast's dot is slow on CPU devices, and can neither halve the entries on walls nor leave out other ranks'. */
static xfas_status dot(const xfas_field *x, const xfas_field *y, double *result)
{
    xfas_device *device = x->grid.device;
    if (!device->gpu_shape || device->team || xfas_field_wall_axis(x) >= 0 ||
        !xfas_blas_can_handle(device, x->entries))
        return xfas_field_plain_dot(x, y, result);
    return xfas_blas_dot(device, x->entries, x->buffer.memory, y->buffer.memory, result);
}

const xfas_field_ops xfas_opencl_field_ops = {lay_out, put, get, combine, scale, wrap, moments, add_scaled, dot};

static xfas_status copy_users_buffer(const xfas_field *field, cl_mem values, buffer_order order, bool into_field)
{
    xfas_device *device = field->grid.device;
    XFAS_CHECK_INPUT(device->queue, &device->error, "the reference device cannot use OpenCL buffers");
    XFAS_TRY(xfas_team_check_together(device));
    size_t size;
    cl_context context;
    XFAS_CHECK_INPUT(values && clGetMemObjectInfo(values, CL_MEM_SIZE, sizeof size, &size, NULL) == CL_SUCCESS &&
                         clGetMemObjectInfo(values, CL_MEM_CONTEXT, sizeof(cl_context), &context, NULL) ==
                             CL_SUCCESS &&
                         context == device->context,
                     &device->error, "the buffer is not valid in the context of the device's queue");
    cl_mem_flags flags = 0;
    cl_mem_object_type type = 0;
    clGetMemObjectInfo(values, CL_MEM_FLAGS, sizeof flags, &flags, NULL);
    clGetMemObjectInfo(values, CL_MEM_TYPE, sizeof type, &type, NULL);
    XFAS_CHECK_INPUT(type == CL_MEM_OBJECT_BUFFER && !(flags & (into_field ? CL_MEM_WRITE_ONLY : CL_MEM_READ_ONLY)),
                     &device->error, "this must be a buffer that kernels may %s", into_field ? "read" : "write");
    xfas_box box = xfas_field_own(field);
    double least = (double)order.start, greatest = least;
    for (int axis = 0; axis < 3; axis++) {
        least += fmin(0, (double)order.strides[axis]) * (xfas_box_length(box, axis) - 1);
        greatest += fmax(0, (double)order.strides[axis]) * (xfas_box_length(box, axis) - 1);
    }
    double needed = (greatest + 1) * (double)xfas_real_size(device);
    XFAS_CHECK_INPUT(least >= 0, &device->error, "the strides reach before the start of the buffer");
    XFAS_CHECK_INPUT((double)size >= needed, &device->error,
                     "the buffer has %zu bytes, but a field of %s entries needs %.0f", size,
                     xfas_label_shape(field->grid.dimensions, xfas_entry_work(box).extent).text, needed);
    XFAS_TRY(into_field ? XFAS_OK : xfas_field_open_window(field, box));
    XFAS_TRY(copy(field, box, values, order, into_field));
    return into_field ? xfas_field_save_window(field, box) : XFAS_OK;
}

static buffer_order order_of(const xfas_field *field, int64_t start, const int64_t *strides)
{
    buffer_order order = x_fastest(xfas_field_own(field));
    order.start = start;
    for (int axis = 0; strides && axis < field->grid.dimensions && axis < 3; axis++)
        order.strides[axis] = strides[axis];
    return order;
}

xfas_status xfas_field_write_buffer_strided(xfas_field *field, cl_mem values, int64_t start, const int64_t *strides)
{
    XFAS_TRY(copy_users_buffer(field, values, order_of(field, start, strides), true));
    field->revision++;
    return XFAS_OK;
}

xfas_status xfas_field_read_buffer_strided(const xfas_field *field, cl_mem values, int64_t start,
                                           const int64_t *strides)
{
    return copy_users_buffer(field, values, order_of(field, start, strides), false);
}

xfas_status xfas_field_write_buffer(xfas_field *field, cl_mem values)
{
    return xfas_field_write_buffer_strided(field, values, 0, NULL);
}

xfas_status xfas_field_read_buffer(const xfas_field *field, cl_mem values)
{
    return xfas_field_read_buffer_strided(field, values, 0, NULL);
}
