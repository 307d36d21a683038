#include "io/checkpoint.h"

#include "base/sizes.h"
#include "io/checkpoint_parts.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    RECORD_BYTES = 1 << 17, /* for the settings, the times and HDF5's own */
    FIELD_RECORD_BYTES = 4096,
    MAX_HANDLES = 8,
    MAX_ARRAY_BYTES = 1 << 28
};

/* An open file, and the handles of the object in hand, which are closed together. */
typedef struct {
    xfas_checkpoint *checkpoint;
    xfas_error *error;
    const char *path;
    bool writing;
    hid_t file, dataset, handles[MAX_HANDLES];
    int handle_count;
} archive;

static hid_t keep(archive *open, hid_t handle)
{
    return open->handles[open->handle_count++] = handle;
}

/* Closing a dataset writes its last chunks, so it can fail too. */
static bool close_handles(archive *open)
{
    bool closed = true;
    while (open->handle_count > 0) {
        hid_t handle = open->handles[--open->handle_count];
        closed &= handle < 0 || H5Idec_ref(handle) >= 0;
    }
    return closed;
}

static xfas_status outcome(archive *open, bool succeeded, const char *what)
{
    XFAS_CHECK(succeeded || !open->writing, open->error, XFAS_ERROR_FILE, "%s",
               errno ? strerror(errno) : "HDF5 reported a fault");
    XFAS_CHECK(succeeded, open->error, XFAS_ERROR_FILE, "%s is missing, truncated or fails its checksum", what);
    return XFAS_OK;
}

static xfas_status finish(archive *open, bool succeeded, const char *what)
{
    return outcome(open, close_handles(open) && succeeded, what);
}

/* Numbers are attributes, which lie in a header that has a checksum of its own. */
static xfas_status move_attribute(archive *open, const char *owner, const char *name, double *value)
{
    if (!open->writing) {
        hid_t attribute = keep(open, H5Aopen_by_name(open->file, owner, name, H5P_DEFAULT, H5P_DEFAULT));
        return finish(open,
                      H5Sget_simple_extent_npoints(keep(open, H5Aget_space(attribute))) == 1 &&
                          H5Aread(attribute, H5T_NATIVE_DOUBLE, value) >= 0,
                      name);
    }
    hid_t space = keep(open, H5Screate(H5S_SCALAR));
    hid_t attribute = keep(open, H5Acreate_by_name(open->file, owner, name, H5T_IEEE_F64LE, space, H5P_DEFAULT,
                                                   H5P_DEFAULT, H5P_DEFAULT));
    return finish(open, H5Awrite(attribute, H5T_NATIVE_DOUBLE, value) >= 0, name);
}

static xfas_status move_number(archive *open, const char *name, double *value)
{
    return move_attribute(open, ".", name, value);
}

/* Without chunks it gets its room in the file at once, and is left for the ranks to fill. */
static hid_t create_dataset(archive *open, const char *name, hid_t type, int rank, const hsize_t *shape,
                            const hsize_t *chunk)
{
    hid_t layout = keep(open, H5Pcreate(H5P_DATASET_CREATE));
    if (chunk) {
        H5Pset_chunk(layout, rank, chunk);
        H5Pset_fletcher32(layout);
    } else {
        H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
        H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    }
    H5Pset_obj_track_times(layout, false); /* so that equal states give equal files */
    return keep(open, H5Dcreate2(open->file, name, type, keep(open, H5Screate_simple(rank, shape, NULL)),
                                 H5P_DEFAULT, layout, H5P_DEFAULT));
}

static xfas_status move_array(archive *open, const char *name, hid_t type, xfas_text *array)
{
    hsize_t count = array->length / H5Tget_size(type);
    if (open->writing) {
        XFAS_CHECK_ALLOCATED(!array->failed && count > 0, open->error);
        return finish(open,
                      H5Dwrite(create_dataset(open, name, type, 1, &count, &count), type, H5S_ALL, H5S_ALL,
                               H5P_DEFAULT, array->data) >= 0,
                      name);
    }
    hid_t dataset = keep(open, H5Dopen2(open->file, name, H5P_DEFAULT));
    hssize_t found = H5Sget_simple_extent_npoints(keep(open, H5Dget_space(dataset)));
    size_t bytes = found > 0 && found < MAX_ARRAY_BYTES ? (size_t)found * H5Tget_size(type) : 0;
    char *data = bytes ? calloc(bytes + 1, 1) : NULL;
    free(array->data);
    *array = (xfas_text){data, data ? bytes : 0, data ? bytes + 1 : 0, false};
    return finish(open, data && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0, name);
}

typedef struct {
    archive *open;
    const char *name;
    const xfas_field *field;
    int rank;
    hsize_t shape[3];
    bool has_own_checksum; /* see checkpoint_parts.h */
} field_job;

/* HDF5's last index runs fastest, so the axes are reversed. */
static void reverse(int rank, const int *xyz, hsize_t *reversed)
{
    for (int axis = 0; axis < 3 && axis < rank; axis++)
        reversed[rank - 1 - axis] = (hsize_t)xyz[axis];
}

/* The first block is a whole one, and so gives the shape of the chunks. */
static xfas_status move_block(xfas_block *block, void *context)
{
    field_job *job = context;
    archive *open = job->open;
    hsize_t start[3], count[3];
    reverse(job->rank, block->first, start);
    reverse(job->rank, block->count, count);
    if (open->writing) {
        XFAS_TRY(xfas_field_read_block(job->field, block->first, block->count, block->values));
        hid_t type = open->checkpoint->precision == XFAS_DOUBLE ? H5T_IEEE_F64LE : H5T_IEEE_F32LE;
        if (open->handle_count == 0)
            open->dataset = create_dataset(open, job->name, type, job->rank, job->shape, count);
    }
    hid_t whole = H5Screate_simple(job->rank, job->shape, NULL), part = H5Screate_simple(job->rank, count, NULL);
    bool moved =
        H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
        (open->writing ? H5Dwrite(open->dataset, H5T_NATIVE_DOUBLE, part, whole, H5P_DEFAULT, block->values)
                       : H5Dread(open->dataset, H5T_NATIVE_DOUBLE, part, whole, H5P_DEFAULT, block->values)) >= 0;
    H5Sclose(whole);
    H5Sclose(part);
    if (moved && job->has_own_checksum)
        open->checkpoint->checksum_gap += xfas_block_checksum(block);
    return outcome(open, moved, job->name);
}

static field_job job_for(archive *open, const char *name, const xfas_field *field)
{
    field_job job = {
        .open = open, .name = name, .field = field, .rank = xfas_grid_dimensions(xfas_field_grid(field))};
    reverse(job.rank,
            (int[]){xfas_field_extent(field, 0), xfas_field_extent(field, 1), xfas_field_extent(field, 2)},
            job.shape);
    return job;
}

static const xfas_team *team_of(const xfas_field *field)
{
    return xfas_device_team(xfas_grid_device(xfas_field_grid(field)));
}

static xfas_status expect_checksum(field_job *job)
{
    archive *open = job->open;
    double stored = 0;
    job->has_own_checksum = H5Aexists_by_name(open->file, job->name, "checksum", H5P_DEFAULT) > 0;
    if (job->has_own_checksum)
        XFAS_TRY(move_attribute(open, job->name, "checksum", &stored));
    XFAS_TRY(outcome(open, stored >= 0 && stored < XFAS_CHECKSUM_MODULUS, job->name));
    if (xfas_team_rank(team_of(job->field)) == 0)
        open->checkpoint->checksum_gap -= (uint32_t)stored;
    return XFAS_OK;
}

static xfas_status move_field(archive *open, const char *name)
{
    xfas_field *field;
    XFAS_TRY(xfas_model_field(open->checkpoint->model, name, &field));
    field_job job = job_for(open, name, field);
    if (open->writing) {
        XFAS_TRY(xfas_visit_blocks(field, move_block, &job, open->error));
        return finish(open, true, name);
    }
    if (strstr(name, "_average") && xfas_model_number(open->checkpoint->model, "averaged_time") == 0)
        return XFAS_OK; /* there is none yet, and it may not have been asked for */
    XFAS_TRY(expect_checksum(&job));
    open->dataset = keep(open, H5Dopen2(open->file, name, H5P_DEFAULT));
    hid_t space = keep(open, H5Dget_space(open->dataset));
    hsize_t found[H5S_MAX_RANK] = {0};
    XFAS_TRY(outcome(open,
                     H5Sget_simple_extent_dims(space, found, NULL) == job.rank &&
                         memcmp(found, job.shape, sizeof job.shape) == 0,
                     name));
    XFAS_TRY(xfas_fill_blocks(field, move_block, &job, open->error));
    return finish(open, true, name);
}

static const char *field_name(const archive *open, int index)
{
    return xfas_model_name(open->checkpoint->model, XFAS_MODEL_STATE_FIELDS, index);
}

static xfas_status write_in_parts(archive *open, xfas_commission job, const xfas_field **fields)
{
    xfas_checkpoint_order *order = job.order;
    XFAS_CHECK_ALLOCATED(order && fields, open->error);
    order->kind = XFAS_CHECKPOINT_PART;
    order->precision = open->checkpoint->precision;
    hid_t type = order->precision == XFAS_DOUBLE ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT;
    uint64_t end = 0;
    for (int n = 0; n < job.count; n++) {
        xfas_field *field;
        XFAS_TRY(xfas_model_field(open->checkpoint->model, field_name(open, n), &field));
        field_job shaped = job_for(open, field_name(open, n), fields[n] = field);
        hid_t dataset = create_dataset(open, shaped.name, type, shaped.rank, shaped.shape, NULL);
        order->places[n].start = H5Dget_offset(dataset);
        end = order->places[n].start + H5Dget_storage_size(dataset);
        XFAS_TRY(finish(open, order->places[n].start != HADDR_UNDEF, shaped.name));
    }
    XFAS_TRY(xfas_parts_write(open->path, end, job, open->error));
    for (int n = 0; n < job.count; n++)
        XFAS_TRY(move_attribute(open, field_name(open, n), "checksum", &order->places[n].checksum));
    return XFAS_OK;
}

static xfas_status move_fields(archive *open)
{
    xfas_field *first;
    XFAS_TRY(xfas_model_field(open->checkpoint->model, field_name(open, 0), &first));
    bool is_in_parts = open->writing && team_of(first);
    int count = 0;
    for (; field_name(open, count); count++)
        XFAS_TRY(is_in_parts ? XFAS_OK : move_field(open, field_name(open, count)));
    if (!is_in_parts)
        return XFAS_OK;
    const xfas_field **fields = calloc((size_t)count + 1, sizeof(xfas_field *));
    xfas_checkpoint_order *order = NULL;
    size_t bytes = sizeof *order + (size_t)count * sizeof *order->places;
    order = calloc(1, bytes);
    xfas_status status = write_in_parts(
        open,
        (xfas_commission){.fields = fields, .count = count, .order = order, .order_bytes = bytes, .syncs = true},
        fields);
    free(order);
    free(fields);
    return status;
}

static xfas_status move_identity(archive *open, xfas_text *stored)
{
    double version = xfas_model_number(open->checkpoint->model, "slots") > 0 ? 2 : 1; /* the least that will do */
    XFAS_TRY(move_number(open, "format_version", &version));
    XFAS_CHECK_INPUT(version <= XFAS_CHECKPOINT_VERSION, open->error,
                     "it has format %g, from a later xfas; this one reads up to format %d", version,
                     XFAS_CHECKPOINT_VERSION);
    xfas_text *wanted = &open->checkpoint->identity;
    XFAS_TRY(move_array(open, "identity", H5T_NATIVE_UCHAR, open->writing ? wanted : stored));
    XFAS_CHECK_INPUT(open->writing || (stored->data && strcmp(stored->data, wanted->data) == 0), open->error,
                     "it is of a run with %.500s, but this run has %s", stored->data, wanted->data);
    return XFAS_OK;
}

static xfas_status move_state(archive *open, void *identity)
{
    xfas_checkpoint *checkpoint = open->checkpoint;
    XFAS_TRY(move_identity(open, identity));
    XFAS_TRY(move_array(open, "settings", H5T_NATIVE_UCHAR, &checkpoint->settings));
    XFAS_TRY(move_array(open, "snapshot_times", H5T_NATIVE_DOUBLE, &checkpoint->snapshot_times));
    const char *name;
    for (int n = 0; (name = xfas_model_name(checkpoint->model, XFAS_MODEL_STATE_NUMBERS, n)); n++) {
        if (!open->writing && H5Aexists(open->file, name) == 0 && strcmp(name, "time") != 0)
            continue; /* a later release added it, and it keeps the value that it has in a new model */
        double value = xfas_model_number(checkpoint->model, name);
        XFAS_TRY(move_number(open, name, &value));
        if (!open->writing)
            XFAS_TRY(xfas_model_set_number(checkpoint->model, name, value));
    }
    return move_fields(open);
}

static hid_t open_file(archive *open, const char *path)
{
    hid_t access = keep(open, H5Pcreate(H5P_FILE_ACCESS)), creation = keep(open, H5Pcreate(H5P_FILE_CREATE));
    H5Pset_libver_bounds(access, H5F_LIBVER_V110,
                         H5F_LIBVER_V110); /* the first format with checksums on all metadata */
    H5Pset_obj_track_times(creation, false);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true); /* cluster file systems often lack locks, and renaming needs none */
#endif
    errno = 0;
    hid_t file =
        open->writing ? H5Fcreate(path, H5F_ACC_TRUNC, creation, access) : H5Fopen(path, H5F_ACC_RDONLY, access);
    close_handles(open);
    return file;
}

static xfas_status visit_file(const char *path, archive open, xfas_status (*visit)(archive *, void *),
                              void *context)
{
    H5E_auto2_t callers_printer = NULL; /* HDF5 would print its faults; the calling program may want it to */
    void *callers_context = NULL;
    H5Eget_auto2(H5E_DEFAULT, &callers_printer, &callers_context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    open.file = open_file(&open, path);
    xfas_status status = outcome(&open, open.file >= 0, "its header");
    if (status == XFAS_OK)
        status = visit(&open, context);
    close_handles(&open);
    bool closed = open.file < 0 || H5Fclose(open.file) >= 0;
    H5Eset_auto2(H5E_DEFAULT, callers_printer, callers_context);
    return status == XFAS_OK ? outcome(&open, closed, "its end") : status;
}

static xfas_status move_file(const char *path, xfas_checkpoint *checkpoint, bool writing, xfas_error *error)
{
    xfas_text identity = {0};
    xfas_status status =
        visit_file(path, (archive){.checkpoint = checkpoint, .error = error, .path = path, .writing = writing},
                   move_state, &identity);
    free(identity.data);
    return status;
}

typedef struct {
    const char *name;
    bool is_found;
} field_query;

static xfas_status find_field(archive *open, void *context)
{
    field_query *query = context;
    htri_t exists = H5Lexists(open->file, query->name, H5P_DEFAULT);
    query->is_found = exists > 0;
    return outcome(open, exists >= 0, query->name);
}

xfas_status xfas_checkpoint_holds(const char *path, const char *field, bool *holds, xfas_error *error)
{
    field_query query = {.name = field};
    xfas_status status = visit_file(path, (archive){.error = error}, find_field, &query);
    *holds = query.is_found;
    return status;
}

static xfas_status read_settings(archive *open, void *settings)
{
    return move_array(open, "settings", H5T_NATIVE_UCHAR, settings);
}

xfas_status xfas_checkpoint_settings(const char *path, xfas_text *settings, xfas_error *error)
{
    return visit_file(path, (archive){.error = error}, read_settings, settings);
}

xfas_status xfas_checkpoint_write(const char *path, const xfas_checkpoint *checkpoint, xfas_error *error)
{
    xfas_checkpoint unchanged = *checkpoint;
    xfas_status status = move_file(path, &unchanged, true, error);
    int descriptor = status == XFAS_OK ? open(path, O_RDONLY) : -1;
    if (status == XFAS_OK && (descriptor < 0 || fsync(descriptor) != 0))
        status = XFAS_FAIL(error, XFAS_ERROR_FILE, "%s", strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    if (status != XFAS_OK)
        unlink(path);
    return status;
}

/* Chunks are blocks, and those at the edges take as much room as any. */
double xfas_checkpoint_bytes(xfas_model *model, xfas_precision precision)
{
    double bytes = RECORD_BYTES;
    const char *name;
    xfas_field *field;
    for (int n = 0; (name = xfas_model_name(model, XFAS_MODEL_STATE_FIELDS, n)) &&
                    xfas_model_field(model, name, &field) == XFAS_OK;
         n++) {
        int extent[] = {xfas_field_extent(field, 0), xfas_field_extent(field, 1), xfas_field_extent(field, 2)},
            block[3];
        double entries = 1;
        xfas_block_shape(extent, block);
        for (int axis = 0; axis < 3; axis++)
            entries *= (double)xfas_round_up(extent[axis], block[axis]);
        bytes += 1.001 * entries * (precision == XFAS_DOUBLE ? 8 : 4) + FIELD_RECORD_BYTES;
    }
    return bytes;
}

xfas_status xfas_checkpoint_read(const char *path, xfas_checkpoint *checkpoint, xfas_error *error)
{
    checkpoint->checksum_gap = 0;
    return move_file(path, checkpoint, false, error);
}
