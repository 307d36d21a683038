/* Choosing one of the arrays in an archive. */
#ifndef XFAS_IO_ARRAYS_MEMBERS_H
#define XFAS_IO_ARRAYS_MEMBERS_H

#include "io/file.h"

#include <stddef.h>

/* Starts as zeros, but for `wanted`, which is empty if the archive must hold just one. */
typedef struct {
    const char *wanted;
    int count;
    xfas_path chosen;
    char names[400];
} xfas_members;

/* Tells whether this one is chosen, so far. */
bool xfas_members_offer(xfas_members *members, const char *name, size_t length);
/* Once all have been offered. */
xfas_status xfas_members_check(const xfas_members *members, xfas_error *error);

#endif
