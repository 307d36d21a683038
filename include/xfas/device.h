/* Devices: finding one, opening it, and what it has done so far. */
#ifndef XFAS_DEVICE_H
#define XFAS_DEVICE_H

#include <stdint.h>
#include <xfas/status.h>

/* An open device. It and everything made from it belong to one thread at a time. */
typedef struct xfas_device xfas_device;
typedef struct xfas_device_info xfas_device_info;
typedef struct xfas_device_list xfas_device_list;

typedef enum {
    XFAS_DOUBLE = 0,
    XFAS_SINGLE = 1
} xfas_precision;

typedef enum {
    XFAS_INFO_NAME = 0,
    XFAS_INFO_TYPE = 1, /* "gpu", "cpu", "accelerator" or "reference" */
    XFAS_INFO_VENDOR = 2,
    XFAS_INFO_PLATFORM = 3,
    XFAS_INFO_DRIVER = 4,
    XFAS_INFO_PASSED_OVER = 5 /* of an open device: a better one that lacks its precision, or "" */
} xfas_info_text;

typedef enum {
    XFAS_INFO_MEMORY = 0,         /* bytes */
    XFAS_INFO_LARGEST_BUFFER = 1, /* bytes */
    XFAS_INFO_LOCAL_MEMORY = 2,   /* bytes */
    XFAS_INFO_COMPUTE_UNITS = 3,
    XFAS_INFO_WORK_GROUP_LIMIT = 4,
    XFAS_INFO_HAS_DOUBLE = 5
} xfas_info_number;

typedef enum {
    XFAS_COUNT_BYTES = 0,      /* device memory held now */
    XFAS_COUNT_PEAK_BYTES = 1, /* the most held at once */
    XFAS_COUNT_ALLOCATIONS = 2,
    XFAS_COUNT_LAUNCHES = 3,
    XFAS_COUNT_WAITS = 4,    /* times that the host stopped for the device */
    XFAS_COUNT_MESSAGES = 5, /* sent to other ranks; one that goes to all counts once */
    XFAS_COUNT_SENT_BYTES = 6,
    XFAS_COUNT_PROGRAMS = 7 /* built so far; the device keeps them all */
} xfas_counter;

/* `selector` is an index, "gpu", "cpu", part of a name, or "reference" for the plain single-core C path. NULL
 * takes XFAS_DEVICE from the environment, else the best GPU, else a CPU device. Among several that match, one
 * without the precision is passed over.
 * A failed call still gives a handle, which holds the message and must be destroyed. */
XFAS_API xfas_status xfas_device_open(const char *selector, xfas_precision precision, xfas_device **device);

/* Objects made from the device keep it alive, so any order of destruction works. All destroy calls accept NULL. */
XFAS_API void xfas_device_destroy(xfas_device *device);

/* The cause of the latest failure of the device or of any object made from it. */
XFAS_API const char *xfas_device_message(const xfas_device *device);

XFAS_API xfas_precision xfas_device_precision(const xfas_device *device);
XFAS_API const xfas_device_info *xfas_device_about(const xfas_device *device);
XFAS_API uint64_t xfas_device_count(const xfas_device *device, xfas_counter counter);
XFAS_API void xfas_device_reset_peak(xfas_device *device); /* to the bytes that are held now */

/* Returns once all queued work is done. */
XFAS_API xfas_status xfas_device_wait(xfas_device *device);

/* Median seconds of p = c p + f over `cells` entries: the yardstick of memory speed on an OpenCL device. */
XFAS_API xfas_status xfas_device_time_triad(xfas_device *device, uint64_t cells, double *seconds);

/* Times every launch between the two calls, by OpenCL's events. The end visits each kind of launch once, with its
 * level (0 is the finest, and -1 is outside the cycle). Names are for people, and may change. Meanwhile the device
 * uses a queue of its own. */
typedef void (*xfas_profile_visitor)(void *context, const char *name, int level, uint64_t launches, double seconds);
XFAS_API xfas_status xfas_device_begin_profile(xfas_device *device);
XFAS_API xfas_status xfas_device_end_profile(xfas_device *device, xfas_profile_visitor visit, void *context);

/* The OpenCL devices in the order of their indices. Platforms that do not answer are left out. */
XFAS_API xfas_status xfas_device_list_create(xfas_device_list **list);
XFAS_API void xfas_device_list_destroy(xfas_device_list *list);
XFAS_API int xfas_device_list_count(const xfas_device_list *list);
XFAS_API const xfas_device_info *xfas_device_list_get(const xfas_device_list *list, int index);

XFAS_API const char *xfas_device_info_text(const xfas_device_info *info, xfas_info_text which);
XFAS_API uint64_t xfas_device_info_number(const xfas_device_info *info, xfas_info_number which);

#endif
