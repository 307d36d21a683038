#include "io/vtk.h"

#include "base/reals.h"
#include "io/arrays/array.h"
#include "io/decode.h"
#include "io/markup.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    STRIP_ENTRIES = 1 << 17
};

/* VTK's vectors have three components in 2D too. */
static size_t width_of(const xfas_view *view)
{
    return xfas_view_width(view) == 1 ? 1 : 3;
}

static size_t real_size(const xfas_snapshot *snapshot)
{
    return snapshot->precision == XFAS_DOUBLE ? sizeof(double) : sizeof(float);
}

static uint64_t bytes_of(const xfas_snapshot *snapshot, const xfas_view *view)
{
    uint64_t bytes = width_of(view) * real_size(snapshot);
    for (int axis = 0; axis < 3; axis++)
        bytes *= (uint64_t)xfas_grid_cells(xfas_view_grid(view), axis);
    return bytes;
}

static void put_triple(FILE *stream, const char *name, const xfas_grid *grid, double (*get)(const xfas_grid *, int))
{
    fprintf(stream, " %s=\"%s %s %s\"", name, xfas_label_number(get(grid, 0)).text,
            xfas_label_number(get(grid, 1)).text, xfas_label_number(get(grid, 2)).text);
}

static void put_header(FILE *stream, const xfas_snapshot *snapshot)
{
    const xfas_grid *grid = xfas_view_grid(snapshot->views);
    char extent[64];
    snprintf(extent, sizeof extent, "0 %d 0 %d 0 %d", xfas_grid_cells(grid, 0), xfas_grid_cells(grid, 1),
             xfas_grid_dimensions(grid) == 3 ? xfas_grid_cells(grid, 2) : 0);
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"%s\" "
            "header_type=\"UInt64\">\n"
            "<ImageData WholeExtent=\"%s\"",
            xfas_host_is_little_endian() ? "LittleEndian" : "BigEndian", extent);
    put_triple(stream, "Origin", grid, xfas_grid_origin);
    put_triple(stream, "Spacing", grid, xfas_grid_spacing);
    fprintf(stream,
            ">\n<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
            "format=\"ascii\">%s</DataArray></FieldData>\n"
            "<Piece Extent=\"%s\">\n<CellData>\n",
            xfas_label_number(snapshot->time).text, extent);
    uint64_t offset = 0;
    for (const xfas_view *view = snapshot->views; view < snapshot->views + snapshot->count; view++) {
        if (!view->is_saved)
            continue;
        fprintf(stream, "<DataArray type=\"Float%zu\" Name=\"", 8 * real_size(snapshot));
        xfas_put_escaped(stream, view->name);
        fprintf(stream, "\" NumberOfComponents=\"%zu\" format=\"appended\" offset=\"%" PRIu64 "\"/>\n",
                width_of(view), offset);
        offset += sizeof(uint64_t) + bytes_of(snapshot, view);
    }
    fputs("</CellData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_", stream);
}

typedef struct {
    const xfas_snapshot *snapshot;
    int rows; /* in a strip */
    double *read;
    void *packed;
} vti_content;

static xfas_status put_strip(FILE *stream, const vti_content *content, const xfas_view *view, const int *first,
                             const int *count, xfas_error *error)
{
    size_t cells = (size_t)count[0] * (size_t)count[1], width = width_of(view);
    for (size_t c = 0; c < width; c++) {
        bool exists = (int)c < xfas_view_width(view);
        if (exists)
            XFAS_TRY(xfas_view_read(view, (int)c, first, count, content->read, error));
        for (size_t n = 0; n < cells; n++)
            xfas_real_put(content->snapshot->precision, content->packed, n * width + c,
                          exists ? content->read[n] : 0);
    }
    fwrite(content->packed, real_size(content->snapshot) * width, cells, stream);
    return XFAS_OK;
}

static xfas_status put_image(FILE *stream, const void *subject, xfas_error *error)
{
    const vti_content *content = subject;
    const xfas_snapshot *snapshot = content->snapshot;
    XFAS_CHECK_ALLOCATED(content->read && content->packed, error);
    put_header(stream, snapshot);
    for (const xfas_view *view = snapshot->views; view < snapshot->views + snapshot->count; view++) {
        if (!view->is_saved)
            continue;
        const xfas_grid *grid = xfas_view_grid(view);
        fwrite(&(uint64_t){bytes_of(snapshot, view)}, sizeof(uint64_t), 1, stream);
        for (int k = 0; k < xfas_grid_cells(grid, 2) && !ferror(stream); k++)
            for (int j = 0; j < xfas_grid_cells(grid, 1); j += content->rows)
                XFAS_TRY(put_strip(
                    stream, content, view, (int[]){0, j, k},
                    (int[]){xfas_grid_cells(grid, 0), xfas_min(content->rows, xfas_grid_cells(grid, 1) - j), 1},
                    error));
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
    return XFAS_OK;
}

xfas_status xfas_vti_write(const char *path, const xfas_snapshot *snapshot, xfas_error *error)
{
    int length = xfas_grid_cells(xfas_view_grid(snapshot->views), 0),
        rows = (int)xfas_ceil_div(STRIP_ENTRIES, length);
    size_t cells = (size_t)rows * (size_t)length;
    vti_content content = {snapshot, rows, malloc(2 * cells * sizeof(double)), malloc(3 * cells * sizeof(double))};
    xfas_status status = xfas_write_file(path, put_image, &content, error);
    free(content.read);
    free(content.packed);
    return status;
}

xfas_status xfas_pvd_write(const char *path, const char *pattern, const double *times, int count, xfas_error *error)
{
    xfas_text text = {0};
    xfas_text_print(&text,
                    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n");
    for (int n = 0; n < count; n++) {
        char name[128];
        snprintf(name, sizeof name, pattern, n);
        if (xfas_is_file(xfas_path_join(xfas_path_folder(path).text, name).text))
            xfas_text_print(&text, "<DataSet timestep=\"%s\" file=\"%s\"/>\n", xfas_label_number(times[n]).text,
                            name);
    }
    xfas_text_print(&text, "</Collection>\n</VTKFile>\n");
    xfas_status status = xfas_write_text(path, text.failed ? NULL : text.data, error);
    free(text.data);
    return status;
}
