/* Evaluating an expression at the entries of a grid, on the device. */
#include "device/expression.h"
#include "grid/grid.h"
#include "grid/reduce.h"

#include <stdlib.h>

/* As in cl/grid/evaluate.cl. */
typedef struct {
    double origin, size, cells, offset;
} ruler;

static ruler ruler_along(const xfas_grid *grid, xfas_centring centring, int axis)
{
    if (axis >= grid->dimensions)
        return (ruler){.cells = 1};
    return (ruler){.origin = grid->origin[axis],
                   .size = grid->size[axis],
                   .cells = grid->cells[axis],
                   .offset = axis == centring ? 0 : 0.5};
}

static xfas_status evaluate(const xfas_grid *grid, xfas_centring centring, const char *source, double time,
                            xfas_box box, double *values)
{
    xfas_device *device = grid->device;
    xfas_recipe recipe = {
        .file = "grid/evaluate.cl", .dimensions = 3, .appendix = source, .precision = XFAS_ALWAYS_DOUBLE};
    xfas_program *program;
    XFAS_TRY(xfas_program_get(device, recipe, &program));
    const ruler rulers[] = {ruler_along(grid, centring, 0), ruler_along(grid, centring, 1),
                            ruler_along(grid, centring, 2)};
    for (int64_t done = 0; done < xfas_box_count(box);) {
        xfas_box piece = xfas_box_piece(box, done, (int64_t)(device->scratch.bytes / sizeof *values));
        XFAS_TRY(
            xfas_launch(program, "evaluate_formula", xfas_entry_work(piece),
                        XFAS_ARGS(XFAS_MEMORY(device->scratch.memory), XFAS_STRUCT(piece), XFAS_STRUCT(rulers[0]),
                                  XFAS_STRUCT(rulers[1]), XFAS_STRUCT(rulers[2]), XFAS_REAL(time))));
        XFAS_TRY(xfas_buffer_read(device, &device->scratch, 0, (size_t)xfas_box_count(piece) * sizeof *values,
                                  values + done));
        done += xfas_box_count(piece);
    }
    return XFAS_OK;
}

xfas_status xfas_grid_evaluate(const xfas_grid *grid, xfas_centring centring, const char *expression, double time,
                               const int *first, const int *count, double *values)
{
    xfas_device *device = grid->device;
    XFAS_CHECK_INPUT(device->info.has_double, &device->error,
                     "%s has no double precision to evaluate expressions in", device->info.name);
    XFAS_CHECK_INPUT(values && centring >= XFAS_CELLS && centring < grid->dimensions, &device->error,
                     "an evaluation needs an array, and a centring that the grid has");
    xfas_box box;
    XFAS_TRY(xfas_grid_block(grid, centring, first, count, &box));
    xfas_text source = {0};
    xfas_status status =
        xfas_append_expression(device, "users_formula(real x, real y, real z, real t)", expression, &source);
    if (status == XFAS_OK)
        status = evaluate(grid, centring, source.data, time, box, values);
    free(source.data);
    return status;
}
