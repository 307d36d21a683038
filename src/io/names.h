/* What output calls a device and a precision. */
#ifndef XFAS_IO_NAMES_H
#define XFAS_IO_NAMES_H

#include <xfas/device.h>

static inline const char *xfas_precision_name(xfas_precision precision)
{
    return precision == XFAS_DOUBLE ? "double" : "single";
}

static inline const char *xfas_device_name(const xfas_device *device)
{
    return xfas_device_info_text(xfas_device_about(device), XFAS_INFO_NAME);
}

#endif
