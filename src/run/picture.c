/* The pictures of xfas/run.h, which outlive their run and are drawn only if they are looked at. */
#include "run/gallery.h"
#include "run/handle.h"

#include <stdlib.h>
#include <string.h>

struct xfas_picture {
    xfas_view_slices taken; /* without their grid, which goes with the run */
    int dimensions, cells[3];
    double size[3], origin[3];
    xfas_label name, caption;
    char *png;
    size_t png_size;
};

void xfas_picture_destroy(xfas_picture *picture)
{
    if (!picture)
        return;
    xfas_view_slices_release(&picture->taken);
    free(picture->png);
    free(picture);
}

typedef struct {
    driver *self;
    const char *name;
    xfas_view view;
    xfas_picture **picture;
} picture_job;

static xfas_status take_on_first_rank(void *context)
{
    const picture_job *job = context;
    const session *run = job->self->run;
    const char *name = job->view.components > 0 ? xfas_view_label(&job->view) : job->name;
    const xfas_slices *kept = job->view.components > 0 ? NULL : job->self->ops->kept_slices(job->self, &name);
    XFAS_CHECK_INPUT(job->view.components > 0 || kept || !name, run->error, "there is no picture '%.100s'", name);
    if (!name)
        return XFAS_OK;
    xfas_picture *picture = *job->picture = calloc(1, sizeof *picture);
    XFAS_CHECK_ALLOCATED(picture, run->error);
    picture->dimensions = xfas_grid_dimensions(run->grid);
    for (int axis = 0; axis < 3; axis++) {
        picture->cells[axis] = xfas_grid_cells(run->grid, axis);
        picture->size[axis] = xfas_grid_size(run->grid, axis);
        picture->origin[axis] = xfas_grid_origin(run->grid, axis);
    }
    snprintf(picture->name.text, sizeof picture->name.text, "%s", name);
    picture->caption = job->self->caption;
    if (!kept)
        return xfas_view_slices_take(&job->view, &picture->taken, run->error);
    picture->taken.zero = XFAS_ZERO_AT_START;
    XFAS_TRY(xfas_slices_create(run->grid, picture->taken.slices, run->error));
    memcpy(picture->taken.slices->values, kept->values, kept->samples * sizeof *kept->values);
    return XFAS_OK;
}

static xfas_status take(xfas_run *run, const void *arguments)
{
    picture_job job = *(const picture_job *)arguments;
    XFAS_CHECK_INPUT(run->driver, &run->error, "the run has not started");
    job.self = run->driver;
    if (!job.self->ops->kept_slices)
        XFAS_TRY(xfas_gallery_view(&job.self->scene, job.name, &job.view, &run->error));
    return xfas_on_first_rank(run->session->device, job.self->served, job.self->served_count, take_on_first_rank,
                              &job);
}

xfas_status xfas_run_take_picture(xfas_run *run, const char *name, xfas_picture **picture)
{
    *picture = NULL;
    xfas_status status = xfas_handle_call(run, take, &(picture_job){.name = name, .picture = picture});
    if (status != XFAS_OK) {
        xfas_picture_destroy(*picture);
        *picture = NULL;
    }
    return status;
}

const char *xfas_picture_name(const xfas_picture *picture)
{
    return picture->name.text;
}

/* The axes need a grid, and one on the reference device needs no driver. */
static xfas_status draw(xfas_picture *picture, xfas_device **device, xfas_grid **grid, FILE *stream)
{
    XFAS_TRY(xfas_device_open("reference", XFAS_DOUBLE, device));
    XFAS_TRY(xfas_grid_create(*device, picture->dimensions, picture->cells, grid));
    XFAS_TRY(xfas_grid_set_size(*grid, picture->size));
    XFAS_TRY(xfas_grid_set_origin(*grid, picture->origin));
    for (int n = 0; n < XFAS_LENGTH(picture->taken.slices); n++)
        picture->taken.slices[n].grid = *grid;
    xfas_picture_style style = xfas_view_slices_style(&picture->taken, picture->name.text,
                                                      *picture->caption.text ? picture->caption.text : NULL);
    return xfas_picture_put(stream, picture->taken.slices, style, &(xfas_error){""});
}

static bool draw_in_memory(xfas_picture *picture)
{
    xfas_device *device = NULL;
    xfas_grid *grid = NULL;
    FILE *stream = open_memstream(&picture->png, &picture->png_size);
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
    bool is_drawn = stream && plain && draw(picture, &device, &grid, stream) == XFAS_OK;
    uselocale(callers);
    if (plain)
        freelocale(plain);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    return stream && fclose(stream) == 0 && is_drawn;
}

const unsigned char *xfas_picture_png(xfas_picture *picture, size_t *size)
{
    if (!picture->png && !draw_in_memory(picture)) {
        free(picture->png);
        picture->png = NULL;
        picture->png_size = 0;
    }
    *size = picture->png_size;
    return (const unsigned char *)picture->png;
}
