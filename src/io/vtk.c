#include "io/vtk.h"

#include "base/reals.h"
#include "io/arrays/array.h"
#include "io/decode.h"
#include "io/markup.h"
#include "io/parts.h"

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

/* For one view. */
typedef struct {
    xfas_part_kind kind;
    xfas_precision precision;
    xfas_derivation derivation;
    uint64_t start;
} vti_order;

/* `values` has room for five times the strip. */
static xfas_status put_strip(xfas_shared_file *file, const vti_order *order, const xfas_view *view,
                             const int *first, const int *count, double *values)
{
    size_t cells = (size_t)count[0] * (size_t)count[1], width = width_of(view);
    double *packed = values + 2 * cells;
    for (size_t c = 0; c < width; c++) {
        bool exists = (int)c < xfas_view_width(view);
        if (exists)
            XFAS_TRY(xfas_view_read(view, (int)c, first, count, values, &(xfas_error){""}));
        for (size_t n = 0; n < cells; n++)
            xfas_real_put(order->precision, packed, n * width + c, exists ? values[n] : 0);
    }
    const xfas_grid *grid = xfas_view_grid(view);
    xfas_put_block(file, order->start, (int[]){xfas_grid_cells(grid, 0), xfas_grid_cells(grid, 1)}, first, count,
                   packed, width * xfas_size_of(order->precision));
    return XFAS_OK;
}

static xfas_status put_strips(xfas_shared_file *file, const vti_order *order, const xfas_view *view, int rows,
                              double *values)
{
    const xfas_field *field = view->fields[0];
    int end[3];
    for (int axis = 0; axis < 3; axis++) /* the last rank has one more face than cells */
        end[axis] = xfas_min(xfas_field_first(field, axis) + xfas_field_count(field, axis),
                             xfas_grid_cells(xfas_view_grid(view), axis));
    for (int k = xfas_field_first(field, 2); k < end[2]; k++)
        for (int j = xfas_field_first(field, 1); j < end[1]; j += rows)
            XFAS_TRY(put_strip(file, order, view, (int[]){0, j, k}, (int[]){end[0], xfas_min(rows, end[1] - j), 1},
                               values));
    return XFAS_OK;
}

xfas_status xfas_vti_write_part(xfas_shared_file *file, const xfas_field *const *fields, int count,
                                const void *order)
{
    xfas_view view = {.components = count, .derivation = ((const vti_order *)order)->derivation};
    for (int c = 0; c < count && c < 3; c++) {
        view.fields[c] = fields[c];
        if (xfas_field_centring(fields[c]) != XFAS_CELLS)
            XFAS_TRY(xfas_field_share_edges(fields[c]));
    }
    int length = xfas_grid_cells(xfas_view_grid(&view), 0), rows = (int)xfas_ceil_div(STRIP_ENTRIES, length);
    double *values = malloc(5 * (size_t)rows * (size_t)length * sizeof *values);
    xfas_status status = values ? put_strips(file, order, &view, rows, values) : XFAS_ERROR_MEMORY;
    free(values);
    return status;
}

typedef struct {
    const char *path;
    const xfas_snapshot *snapshot;
} vti_content;

static xfas_status put_image(FILE *stream, const void *subject, xfas_error *error)
{
    const vti_content *content = subject;
    const xfas_snapshot *snapshot = content->snapshot;
    put_header(stream, snapshot);
    for (const xfas_view *view = snapshot->views; view < snapshot->views + snapshot->count && !ferror(stream);
         view++) {
        if (!view->is_saved)
            continue;
        uint64_t bytes = bytes_of(snapshot, view);
        fwrite(&bytes, sizeof bytes, 1, stream);
        vti_order order = {XFAS_VTI_PART, snapshot->precision, view->derivation, (uint64_t)ftello(stream)};
        xfas_commission job = {
            .fields = view->fields, .count = view->components, .order = &order, .order_bytes = sizeof order};
        XFAS_TRY(xfas_parts_append(stream, content->path, bytes, job, error));
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
    return XFAS_OK;
}

xfas_status xfas_vti_write(const char *path, const xfas_snapshot *snapshot, xfas_error *error)
{
    return xfas_write_file(path, put_image, &(vti_content){path, snapshot}, error);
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
