/* A data set of an HDF5 file, indexed as h5py does. */
#include "io/arrays/array.h"
#include "io/arrays/members.h"

#include <hdf5.h>
#include <limits.h>
#include <math.h>
#include <string.h>

enum {
    THE_FILE,
    DATA_SET,
    SPACE,
    STORED_TYPE,
    NATIVE_TYPE,
    SETTINGS,
    HANDLES
};

/* Links that lead out of the file are not followed. */
static herr_t offer(hid_t group, const char *name, const H5L_info_t *link, void *members)
{
    hid_t data_set = link->type == H5L_TYPE_HARD ? H5Dopen2(group, name, H5P_DEFAULT) : -1;
    if (data_set >= 0) {
        xfas_members_offer(members, name, strlen(name));
        H5Dclose(data_set);
    }
    return 0;
}

static xfas_status take_shape(hid_t space, xfas_array *array, xfas_error *error)
{
    hsize_t lengths[3];
    array->dimensions = H5Sget_simple_extent_ndims(space);
    XFAS_CHECK_INPUT(array->dimensions >= 1 && array->dimensions <= 3, error,
                     "the data set has %d dimensions, but a field has 1, 2 or 3", array->dimensions);
    H5Sget_simple_extent_dims(space, lengths, NULL);
    for (int axis = 0; axis < array->dimensions; axis++) {
        XFAS_CHECK_INPUT(lengths[axis] > 0 && lengths[axis] <= INT_MAX, error,
                         "the data set has %.0f entries along %c", (double)lengths[axis], "xyz"[axis]);
        array->shape[axis] = (int)lengths[axis];
    }
    return XFAS_OK;
}

/* h5py stores booleans as an enumeration. */
static xfas_status take_type(hid_t *handles, xfas_array *array, xfas_error *error)
{
    H5T_class_t class = H5Tget_class(handles[STORED_TYPE]);
    XFAS_CHECK_INPUT(class == H5T_INTEGER || class == H5T_FLOAT || class == H5T_ENUM, error,
                     "the data set does not hold real numbers");
    hid_t native = handles[NATIVE_TYPE] = H5Tget_native_type(handles[STORED_TYPE], H5T_DIR_ASCEND);
    array->item_size = (int)H5Tget_size(native);
    array->kind = (char)(class == H5T_FLOAT ? 'f' : H5Tget_sign(native) == H5T_SGN_NONE ? 'u' : 'i');
    XFAS_CHECK_INPUT(array->item_size > 0, error, "the type of the data set is not known on this machine");
    return XFAS_OK;
}

/* HDF5 reads what is missing as zeros. */
static xfas_status check_storage(hid_t *handles, xfas_array *array, xfas_error *error)
{
    hid_t settings = handles[SETTINGS] = H5Dget_create_plist(handles[DATA_SET]);
    XFAS_CHECK_INPUT(H5Pget_layout(settings) != H5D_VIRTUAL, error,
                     "the data set is a virtual one, whose parts may be missing; copy it into a plain one");
#if H5_VERSION_GE(1, 10, 5)
    hsize_t chunk[3], written;
    double wanted = 1;
    if (H5Pget_layout(settings) != H5D_CHUNKED || H5Pget_chunk(settings, 3, chunk) != array->dimensions ||
        H5Dget_num_chunks(handles[DATA_SET], handles[SPACE], &written) < 0)
        return XFAS_OK;
    for (int axis = 0; axis < array->dimensions; axis++)
        wanted *= ceil(array->shape[axis] / (double)chunk[axis]);
    if ((double)written < wanted)
        array->doubt = "parts of the data set were never written, and are read as its fill value";
#else
    (void)array;
#endif
    return XFAS_OK;
}

static xfas_status read_data_set(const char *path, const char *member, hid_t *handles, xfas_array *array,
                                 xfas_error *error)
{
    xfas_members members = {.wanted = member};
    handles[THE_FILE] = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    XFAS_CHECK_INPUT(handles[THE_FILE] >= 0 &&
                         H5Lvisit(handles[THE_FILE], H5_INDEX_NAME, H5_ITER_INC, offer, &members) >= 0,
                     error, "it is an HDF5 file that is truncated, damaged, or open for writing elsewhere");
    XFAS_TRY(xfas_members_check(&members, error));
    hid_t data_set = handles[DATA_SET] = H5Dopen2(handles[THE_FILE], members.chosen.text, H5P_DEFAULT);
    handles[SPACE] = H5Dget_space(data_set);
    handles[STORED_TYPE] = H5Dget_type(data_set);
    XFAS_TRY(take_type(handles, array, error));
    XFAS_TRY(take_shape(handles[SPACE], array, error));
    XFAS_TRY(xfas_array_allocate(array, error));
    XFAS_TRY(check_storage(handles, array, error));
    H5D_space_status_t room = H5D_SPACE_STATUS_ERROR;
    H5Dget_space_status(data_set, &room);
    XFAS_CHECK_INPUT(room != H5D_SPACE_STATUS_NOT_ALLOCATED, error, "nothing was ever written to %.200s",
                     members.chosen.text);
    XFAS_CHECK_INPUT(H5Dread(data_set, handles[NATIVE_TYPE], H5S_ALL, H5S_ALL, H5P_DEFAULT, array->owned) >= 0,
                     error, "%.200s is damaged, or needs a filter that HDF5 lacks here; gzip always works",
                     members.chosen.text);
    return XFAS_OK;
}

xfas_status xfas_hdf5_read(const char *path, const char *member, xfas_array *array, xfas_error *error)
{
    hid_t handles[HANDLES] = {-1, -1, -1, -1, -1, -1};
    xfas_status status = XFAS_OK;
    H5E_BEGIN_TRY
    status = read_data_set(path, member, handles, array, error);
    for (int n = HANDLES - 1; n >= 0; n--)
        if (handles[n] >= 0)
            H5Idec_ref(handles[n]);
    H5E_END_TRY
    return status;
}
