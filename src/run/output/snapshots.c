#include "run/output/snapshots.h"

#include "base/timing.h"
#include "io/pictures/animation.h"
#include "io/vtk.h"
#include "run/output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A frame is drawn at once only if the last is this old, since all are drawn again when the run ends. */
static const double PREVIEW_SECONDS = 1;

enum {
    SCALE_SAMPLES = 50000 /* of all frames together */
};

static const double *times_of(const snapshots *shots)
{
    return (const double *)shots->times.data;
}

int xfas_snapshots_count(const snapshots *shots)
{
    return (int)(shots->times.length / sizeof(double));
}

double xfas_snapshots_latest(const snapshots *shots)
{
    return times_of(shots)[xfas_snapshots_count(shots) - 1];
}

static bool writes_vtk(const snapshots *shots)
{
    return xfas_case_number(&shots->run->settings, "output.snapshots") != 0;
}

/* A write that is cut short names no cause, but the next one does. */
static bool write_all(int file, const char *bytes, size_t count, off_t offset)
{
    for (size_t done = 0; done < count;) {
        ssize_t written = pwrite(file, bytes + done, count - done, offset + (off_t)done);
        if (written <= 0)
            return false;
        done += (size_t)written;
    }
    return ftruncate(file, offset + (off_t)count) == 0;
}

static bool move_slices(snapshots *shots, int index, bool writing)
{
    int file = open(xfas_folder_path(shots->run, SLICES_FILE).text, writing ? O_WRONLY | O_CREAT : O_RDONLY, 0666);
    size_t bytes = shots->slices.samples * sizeof(double);
    off_t offset = (off_t)bytes * index;
    bool moved = file >= 0 && (writing ? write_all(file, (const char *)shots->slices.values, bytes, offset)
                                       : pread(file, shots->slices.values, bytes, offset) == (ssize_t)bytes);
    return file >= 0 && close(file) == 0 && moved;
}

static const xfas_view *main_view(const snapshots *shots)
{
    return &shots->shown->views[shots->shown->main];
}

/* A surface is drawn once, from the fields, so nothing need be kept of it. */
static bool shows_slices(const snapshots *shots)
{
    return !shots->shown->shows_surface && !xfas_view_shows_vortices(main_view(shots));
}

static xfas_status draw_frame(snapshots *shots, int index, xfas_scale scale)
{
    const xfas_view *view = main_view(shots);
    xfas_path path = xfas_folder_path(shots->run, FRAME_FILE, index);
    char caption[64];
    snprintf(caption, sizeof caption, "t = %.4g", times_of(shots)[index]);
    if (shots->shown->shows_surface)
        return xfas_surface_write(path.text, &shots->shown->surface, caption, shots->run->error);
    if (xfas_view_shows_vortices(view))
        return xfas_vortices_write(path.text, view, caption, shots->run->error);
    scale.shows_labels = view->holds_labels;
    xfas_picture_style style = {
        .label = xfas_view_label(view), .caption = caption, .scale = scale, .is_smooth = !view->holds_labels};
    return xfas_picture_draw(path.text, &shots->slices, style, shots->run->error);
}

xfas_status xfas_snapshots_begin(session *run, const scene *shown, snapshots *shots)
{
    shots->run = run;
    shots->shown = shown;
    XFAS_TRY(xfas_slices_create(run->grid, &shots->slices, run->error));
    int count = xfas_snapshots_count(shots);
    for (bool found = true; found; count++)
        found = (unlink(xfas_folder_path(run, SNAPSHOT_FILE, count).text) == 0) +
                (unlink(xfas_folder_path(run, FRAME_FILE, count).text) == 0) + move_slices(shots, count, false);
    return XFAS_OK;
}

static xfas_status write_collection(const snapshots *shots)
{
    if (!writes_vtk(shots))
        return XFAS_OK;
    return xfas_pvd_write(xfas_folder_path(shots->run, COLLECTION_FILE).text, SNAPSHOT_FILE, times_of(shots),
                          xfas_snapshots_count(shots), shots->run->error);
}

static xfas_status write_files(snapshots *shots, double time)
{
    session *run = shots->run;
    const scene *shown = shots->shown;
    int index = xfas_snapshots_count(shots);
    xfas_text_append(&shots->times, (const char *)&time, sizeof time);
    XFAS_CHECK_ALLOCATED(!shots->times.failed, run->error);
    xfas_snapshot snapshot = {shown->views, shown->view_count, xfas_device_precision(run->device), time};
    if (writes_vtk(shots))
        XFAS_TRY(xfas_vti_write(xfas_folder_path(run, SNAPSHOT_FILE, index).text, &snapshot, run->error));
    XFAS_TRY(write_collection(shots));
    if (!shows_slices(shots))
        return draw_frame(shots, index, (xfas_scale){0});
    XFAS_TRY(xfas_slices_take(&shots->slices, main_view(shots), run->error));
    XFAS_CHECK(move_slices(shots, index, true), run->error, XFAS_ERROR_FILE, "cannot write %s: %s",
               xfas_folder_path(run, SLICES_FILE).text, strerror(errno));
    if (index > 0 && xfas_now() - shots->drawn_at < PREVIEW_SECONDS)
        return XFAS_OK;
    shots->drawn_at = xfas_now();
    return draw_frame(shots, index, xfas_slices_scale(&shots->slices, xfas_view_zero(main_view(shots))));
}

xfas_status xfas_snapshots_add(snapshots *shots, double time)
{
    size_t length = shots->times.length;
    xfas_status status = write_files(shots, time);
    if (status != XFAS_OK)
        shots->times.length = length;
    return status;
}

xfas_status xfas_snapshots_finish(snapshots *shots)
{
    int count = xfas_snapshots_count(shots), kept = 0;
    xfas_spread spread = {0};
    for (; shows_slices(shots) && kept < count && move_slices(shots, kept, false); kept++)
        xfas_spread_add(&spread, shots->slices.values, shots->slices.samples,
                        (size_t)(SCALE_SAMPLES / count) + 100);
    xfas_scale scale = xfas_scale_fit(&spread, xfas_view_zero(main_view(shots)));
    free(spread.kept.data);
    for (int index = 0; index < kept && move_slices(shots, index, false); index++)
        XFAS_TRY(draw_frame(shots, index, scale));
    XFAS_TRY(write_collection(shots));
    if (count < 2 || !xfas_is_file(xfas_folder_path(shots->run, FRAME_FILE, count - 1).text))
        return XFAS_OK;
    return xfas_animation_write(xfas_folder_path(shots->run, ANIMATION_FILE).text, FRAME_FILE, count,
                                shots->run->error);
}

void xfas_snapshots_release(snapshots *shots)
{
    free(shots->times.data);
    free(shots->slices.values);
}
