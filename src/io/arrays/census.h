/* Which values an array holds, for messages that help to choose among them. */
#ifndef XFAS_IO_ARRAYS_CENSUS_H
#define XFAS_IO_ARRAYS_CENSUS_H

#include "base/sizes.h"
#include "io/arrays/array.h"

enum {
    CENSUS_LISTED = 16
};

typedef struct {
    int count;                                           /* of different values, up to one more than are listed */
    double values[CENSUS_LISTED], shares[CENSUS_LISTED]; /* in rising order */
    double least, greatest;                              /* of the levels */
    bool has_colours, has_nan;
} xfas_census;

typedef struct {
    char text[1024];
} xfas_sentence;

xfas_census xfas_census_take(const xfas_array *array);
xfas_sentence xfas_census_describe(const xfas_array *array, const xfas_census *census);

/* The greatest level of the darker class, by the method of Otsu (1979), and the share of the entries in that class.
 */
double xfas_census_threshold(const xfas_array *array, const xfas_census *census, double *share);

/* As a map would name it. */
xfas_label xfas_label_stored(const xfas_array *array, double stored);

#endif
