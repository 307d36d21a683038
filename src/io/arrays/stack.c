/* A folder of slices, each a TIFF or a PNG. They count along z in natural order, where slice9 comes before slice10.
 */
#include "base/sizes.h"
#include "io/arrays/array.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

static int is_slice(const struct dirent *entry)
{
    const char *name = entry->d_name;
    return *name != '.' && (xfas_path_ends_with(name, ".tif") || xfas_path_ends_with(name, ".tiff") ||
                            xfas_path_ends_with(name, ".png"));
}

typedef struct {
    int order;        /* as strcmp */
    bool is_alike;    /* they differ only in their numbers */
    double last_step; /* from the first name's last number to the second's, if no other differs; or 0 */
} comparison;

static comparison compare_names(const char *a, const char *b)
{
    comparison result = {0};
    while (*a &&
           (tolower((unsigned char)*a) == tolower((unsigned char)*b) || (strspn(a, DIGITS) && strspn(b, DIGITS)))) {
        double numbers[2] = {0, 0};
        if (!strspn(a, DIGITS)) {
            a++;
            b++;
            continue;
        }
        for (; strspn(a, DIGITS); a++)
            numbers[0] = 10 * numbers[0] + (*a - '0');
        for (; strspn(b, DIGITS); b++)
            numbers[1] = 10 * numbers[1] + (*b - '0');
        if (numbers[0] != numbers[1]) {
            result.last_step = result.order == 0 ? numbers[1] - numbers[0] : 0;
            result.order = result.order ? result.order : numbers[0] < numbers[1] ? -1 : 1;
        }
    }
    result.is_alike = !*a && !*b;
    result.order = result.order ? result.order : strcmp(a, b);
    return result;
}

static int in_natural_order(const struct dirent **a, const struct dirent **b)
{
    return compare_names((*a)->d_name, (*b)->d_name).order;
}

static xfas_status check_names(struct dirent *const *names, int count, const char **doubt, xfas_error *error)
{
    XFAS_CHECK_INPUT(count > 0, error, "the folder holds no TIFF or PNG slices");
    for (int n = 1; n < count; n++) {
        comparison next = compare_names(names[n - 1]->d_name, names[n]->d_name);
        XFAS_CHECK_INPUT(
            next.is_alike && next.order != 0, error,
            "%s and %s are not of one series; the names of slices must differ in their numbers, and only "
            "there",
            names[n - 1]->d_name, names[n]->d_name);
        if (next.last_step != compare_names(names[0]->d_name, names[1]->d_name).last_step)
            *doubt = "the numbers of its slices are not evenly spaced, so some may be missing";
    }
    return XFAS_OK;
}

static xfas_status add_slice(const xfas_array *slice, int index, int count, xfas_array *stack, xfas_error *error)
{
    XFAS_CHECK_INPUT(slice->bits > 0 && slice->shape[2] == 1, error, "it is not a single image");
    if (index == 0) {
        *stack = *slice;
        stack->owned = NULL;
        stack->dimensions = count > 1 ? 3 : 2;
        stack->shape[2] = count;
        stack->spacing[2] = slice->spacing[0];
        XFAS_TRY(xfas_array_allocate_pages(stack, error));
    }
    XFAS_CHECK_INPUT(slice->shape[0] == stack->shape[0] && slice->shape[1] == stack->shape[1], error,
                     "it has %s pixels, but the first slice has %s", xfas_label_shape(2, slice->shape).text,
                     xfas_label_shape(2, stack->shape).text);
    XFAS_CHECK_INPUT(
        slice->kind == stack->kind && slice->bits == stack->bits && slice->item_size == stack->item_size &&
            slice->swapped == stack->swapped && slice->is_colour == stack->is_colour &&
            slice->has_palette == stack->has_palette &&
            (!slice->has_palette || memcmp(slice->palette, stack->palette, sizeof slice->palette) == 0),
        error, "it differs from the first slice in its bits, its colours or its palette; save them all alike");
    memcpy((char *)stack->owned + index * stack->strides[2], slice->owned, (size_t)stack->strides[2]);
    return XFAS_OK;
}

static xfas_status read_slices(const char *folder, struct dirent *const *names, int count, xfas_array *stack,
                               xfas_error *error)
{
    const char *doubt = NULL;
    XFAS_TRY(check_names(names, count, &doubt, error));
    for (int n = 0; n < count; n++) {
        xfas_array slice;
        xfas_path path = xfas_path_join(folder, names[n]->d_name);
        XFAS_CHECK_INPUT(!xfas_is_folder(path.text), error, "%s is a folder, not a slice", names[n]->d_name);
        XFAS_TRY(xfas_array_open(path.text, "", &slice, error));
        xfas_status status = add_slice(&slice, n, count, stack, error);
        xfas_array_close(&slice);
        XFAS_CHECK(status == XFAS_OK, error, status, "%s: %s", names[n]->d_name, error->message);
    }
    stack->doubt = doubt;
    return XFAS_OK;
}

xfas_status xfas_stack_read(const char *folder, xfas_array *array, xfas_error *error)
{
    struct dirent **names;
    int count = scandir(folder, &names, is_slice, in_natural_order);
    XFAS_CHECK_INPUT(count >= 0, error, "cannot read the folder: %s", strerror(errno));
    xfas_status status = read_slices(folder, names, count, array, error);
    for (int n = 0; n < count; n++)
        free(names[n]);
    free((void *)names);
    return status;
}
