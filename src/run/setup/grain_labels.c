#include "run/setup/grain_labels.h"

#include "base/pairs.h"
#include "base/sizes.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

xfas_status xfas_grain_labels_allocate(session *run, grain_labels *image)
{
    image->cells = 1;
    for (int axis = 0; axis < 3; axis++) {
        image->length[axis] = xfas_grid_cells(run->grid, axis);
        image->cells *= (size_t)image->length[axis];
    }
    image->labels = calloc(image->cells, sizeof *image->labels);
    XFAS_CHECK_ALLOCATED(image->labels, run->error);
    return XFAS_OK;
}

void xfas_grain_labels_release(grain_labels *image)
{
    free(image->labels);
    *image = (grain_labels){0};
}

typedef struct {
    session *run;
    field_source *source;
    grain_labels *image;
} reading;

static xfas_status read_block(xfas_block *block, void *context)
{
    const reading *job = context;
    field_source *source = job->source;
    if (source->array.is_picture && source->map.count == 0 && source->low == 0 && source->high == 1) {
        xfas_array_get(&source->array, block->first, block->count,
                       block->values); /* as stored, and not as shades */
        xfas_source_note_values(source, block->values, block->entries);
    } else
        XFAS_TRY(xfas_source_sample(block, source));
    const double *value = block->values;
    XFAS_FOR_BOX (block, i, j, k) {
        double label = round(*value);
        XFAS_CHECK_INPUT(
            fabs(*value - label) < 1e-6 && fabs(label) <= INT_MAX, job->run->error,
            "the value at index %s is %.10g, but a grain's label is a whole number from 1 to %d, or its negative",
            xfas_label_index(xfas_grid_dimensions(block->grid), (int[]){i, j, k}).text, *value, INT_MAX);
        *xfas_label_at(job->image, i, j, k) = (int)label;
        value++;
    }
    return XFAS_OK;
}

static int compare(const void *a, const void *b)
{
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

/* Sets `count` and `greatest`, and returns the sizes of the labels in rising order; or NULL if memory is short. */
static int *list_labels(grain_labels *image)
{
    xfas_pairs seen = {0}; /* each with 0 */
    bool has_room = true;
    for (size_t n = 0; n < image->cells && has_room; n++)
        if (n == 0 || image->labels[n] != image->labels[n - 1])
            has_room = xfas_pairs_add(&seen, 0, abs(image->labels[n]));
    int *listed = has_room ? calloc(seen.count + 1, sizeof *listed) : NULL;
    image->count = 0;
    for (size_t n = 0; n < seen.room && listed; n++)
        if (seen.places[n][1] != 0)
            listed[image->count++] = seen.places[n][1];
    xfas_pairs_release(&seen);
    if (listed) {
        qsort(listed, (size_t)image->count, sizeof *listed, compare);
        image->greatest = listed[xfas_max(image->count - 1, 0)];
    }
    return listed;
}

xfas_status xfas_grain_labels_read(session *run, field_source *source, grain_labels *image)
{
    XFAS_TRY(xfas_grain_labels_allocate(run, image));
    XFAS_TRY(xfas_visit_all_cells(run->grid, read_block, &(reading){run, source, image}, run->error));
    int *listed = list_labels(image);
    XFAS_CHECK_ALLOCATED(listed, run->error);
    free(listed);
    return XFAS_OK;
}

xfas_status xfas_grain_labels_renumber(session *run, grain_labels *image)
{
    int *listed = list_labels(image), previous = 0, renumbered = 0;
    XFAS_CHECK_ALLOCATED(listed, run->error);
    for (int *label = image->labels; label < image->labels + image->cells; label++) {
        if (*label != previous) {
            const int *found = bsearch(&(int){abs(*label)}, listed, (size_t)image->count, sizeof *listed, compare);
            renumbered = !found ? 0 : (*label < 0 ? -1 : 1) * (int)(found - listed + 1);
            previous = *label;
        }
        *label = renumbered;
    }
    free(listed);
    image->greatest = image->count;
    return XFAS_OK;
}
