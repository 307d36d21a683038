#include "grid/fit.h"

#include "base/sizes.h"
#include "grid/division.h"

#include <math.h>

typedef struct {
    xfas_byte_counter count_bytes;
    const void *problem;
    double available;
} fit_question;

static xfas_status count(const fit_question *question, const xfas_grid *grid, xfas_tally *tally)
{
    *tally = (xfas_tally){.total = (double)grid->device->scratch.bytes};
    grid->device->tally = tally;
    xfas_status status = question->count_bytes(question->problem, grid);
    grid->device->tally = NULL;
    tally->total += tally->staging;
    return status;
}

static bool fits(const fit_question *question, const xfas_device *device, xfas_tally tally)
{
    return tally.total <= question->available && tally.largest <= (double)device->info.largest_buffer;
}

static xfas_grid shrunk(const xfas_grid *grid, double factor)
{
    xfas_grid small = *grid;
    for (int axis = 0; axis < grid->dimensions; axis++)
        small.cells[axis] = xfas_max(xfas_min(grid->cells[axis], 2), (int)floor(factor * grid->cells[axis]));
    return small;
}

static xfas_grid largest_that_fits(const fit_question *question, const xfas_grid *grid)
{
    double low = 0, high = 1;
    for (int step = 0; step < 26; step++) {
        double middle = (low + high) / 2;
        xfas_grid trial = shrunk(grid, middle);
        xfas_tally tally;
        if (xfas_grid_divide(&trial) != XFAS_OK ||
            (count(question, &trial, &tally) == XFAS_OK && fits(question, grid->device, tally)))
            low = middle;
        else
            high = middle;
    }
    return shrunk(grid, low);
}

xfas_status xfas_check_fit(const xfas_grid *grid, xfas_byte_counter count_bytes, const void *problem, uint64_t held,
                           uint64_t *bytes, bool *has_room)
{
    xfas_device *device = grid->device;
    double others = fmax(0, (double)device->counters[XFAS_COUNT_BYTES] - (double)held -
                                (double)(device->scratch.bytes + device->staging.bytes));
    fit_question question = {count_bytes, problem, (double)device->info.memory - others};
    xfas_tally tally;
    *bytes = 0;
    XFAS_TRY(count(&question, grid, &tally));
    bool is_roomy = xfas_is_roomy(device, others + tally.total + tally.optional);
    double lesser = xfas_is_roomy(device, others + tally.total + tally.lesser) ? tally.lesser : 0;
    *bytes = (uint64_t)fmin(tally.total + (is_roomy ? tally.optional : lesser), 0x1p63);
    if (has_room)
        *has_room = is_roomy;
    if (fits(&question, device, tally))
        return XFAS_OK;

    xfas_grid largest = largest_that_fits(&question, grid);
    return XFAS_FAIL(&device->error, XFAS_ERROR_MEMORY,
                     "a grid of %s cells does not fit on %s: %s needs %s of memory (%s in one buffer), and %s is "
                     "available (%s in one buffer). The largest grid of this shape that fits is %s%s",
                     xfas_label_shape(grid->dimensions, grid->cells).text, device->info.name,
                     device->team ? "this rank" : "it", xfas_label_bytes(tally.total).text,
                     xfas_label_bytes(tally.largest).text, xfas_label_bytes(question.available).text,
                     xfas_label_bytes((double)device->info.largest_buffer).text,
                     xfas_label_shape(grid->dimensions, largest.cells).text,
                     device->precision == XFAS_DOUBLE ? "; single precision needs half the memory" : "");
}
