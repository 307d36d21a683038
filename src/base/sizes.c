#include "base/sizes.h"

#include <stdio.h>

xfas_label xfas_label_bytes(double bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
    int unit = 0;
    for (; bytes >= 1024 && unit < 5; unit++)
        bytes /= 1024;
    xfas_label label;
    snprintf(label.text, sizeof label.text, "%.*f %s", unit == 0 ? 0 : 2, bytes, units[unit]);
    for (char *mark = label.text; *mark; mark++) /* whatever the locale */
        *mark = (char)(*mark == ',' ? '.' : *mark);
    return label;
}

xfas_label xfas_label_shape(int dimensions, const int *extent)
{
    xfas_label label;
    if (dimensions == 3)
        snprintf(label.text, sizeof label.text, "%d x %d x %d", extent[0], extent[1], extent[2]);
    else if (dimensions == 2)
        snprintf(label.text, sizeof label.text, "%d x %d", extent[0], extent[1]);
    else
        snprintf(label.text, sizeof label.text, "%d", extent[0]);
    return label;
}

xfas_label xfas_label_index(int dimensions, const int *index)
{
    xfas_label label;
    if (dimensions == 3)
        snprintf(label.text, sizeof label.text, "[%d, %d, %d]", index[0], index[1], index[2]);
    else
        snprintf(label.text, sizeof label.text, "[%d, %d]", index[0], index[1]);
    return label;
}
