/* What every call returns. The text that goes with a failure is in xfas_device_message(). */
#ifndef XFAS_STATUS_H
#define XFAS_STATUS_H

#if defined(__GNUC__)
#define XFAS_VISIBLE __attribute__((visibility("default")))
#else
#define XFAS_VISIBLE
#endif

#ifdef __cplusplus
#define XFAS_API extern "C" XFAS_VISIBLE
#else
#define XFAS_API XFAS_VISIBLE
#endif

typedef enum {
    XFAS_OK = 0,
    XFAS_ERROR_SOLVE = 1,  /* the computation ran and did not reach an answer */
    XFAS_ERROR_INPUT = 2,  /* an argument or a setting is wrong */
    XFAS_ERROR_DEVICE = 3, /* no device, a kernel that does not build, or a fault in the driver */
    XFAS_ERROR_MEMORY = 4, /* host or device memory does not suffice */
    XFAS_ERROR_FILE = 5,   /* the file system refused a read or a write */
    XFAS_STOPPED = 6       /* only from xfas/run.h: the caller asked for a stop before the goal was reached */
} xfas_status;

/* The library's version, such as "0.2.0". */
XFAS_API const char *xfas_version(void);

#endif
