/* A file of which each rank writes its own part: through the team's transport, or directly without a team. */
#ifndef XFAS_DEVICE_SHARED_FILE_H
#define XFAS_DEVICE_SHARED_FILE_H

#include "device/device.h"

/* Runs the device's part writer on this rank. In a team, every rank must, and all then learn of any one's fault. */
xfas_status xfas_shared_file_fill(xfas_device *device, const char *path, bool syncs,
                                  const xfas_field *const *fields, int count, void *order);

#endif
