/* Where a field's values come from: a number, a formula, a function, an array file, or "random [LOW HIGH]". */
#ifndef XFAS_CASE_SOURCE_H
#define XFAS_CASE_SOURCE_H

#include "base/text.h"
#include "case/formula.h"
#include "case/map.h"
#include "io/blocks.h"
#include "io/meshes/mesh.h"

/* A function of the caller's; see xfas_position_function in xfas/run.h. */
typedef struct {
    int (*evaluate)(void *context, int dimensions, size_t count, const double *const *positions, double *values);
    void *context;
    const int *dimensions; /* of the case, once they are known */
    xfas_error *error;
} source_function;

typedef struct {
    double constant;
    source_function function; /* with no `evaluate` otherwise */
    formula *formula;         /* NULL for a constant or an array */
    xfas_text expression;     /* the formula for the device, once a large grid has needed that */
    bool is_for_host;
    xfas_array array; /* with no data otherwise */
    value_map map;    /* if it has rules, the array holds their numbers */
    xfas_mesh mesh;   /* of an STL file, whose distance becomes the array once there is a grid */
    xfas_path path;
    double low, high; /* the range of random values, or what black and white stand for in a picture */
    bool is_random;
    uint64_t seed;
    double time;            /* at which a formula is sampled */
    double least, greatest; /* of the values sampled so far */

    const char *key;
    int side;       /* that it is sampled on, or -1 */
    bool is_factor; /* A or B of a Robin side, and so no part of the range that its key is told with */
    bool drives;    /* it is a source, a force or a side, which follows t */
} field_source;

/* reference.h has the ways to name a file. */
xfas_status xfas_source_open(const char *text, const char *folder, field_source *source, xfas_error *error);
/* Puts its array through the map in `text`. */
xfas_status xfas_source_map(field_source *source, const char *text, xfas_error *error);
void xfas_source_close(field_source *source);

/* Appends the text in a form that means the same from any folder. The path `from` becomes `to`. */
void xfas_source_echo(const char *text, const char *folder, const char *from, const char *to, xfas_text *echo);

static inline bool xfas_source_is_constant(const field_source *source)
{
    return !source->formula && !source->function.evaluate && !source->array.data && !source->is_random &&
           !source->mesh.triangles;
}

/* Whether it has a value at any position, and not just at a field's entries. */
static inline bool xfas_source_is_anywhere(const field_source *source)
{
    return source->formula || source->function.evaluate;
}

static inline bool xfas_source_uses_time(const field_source *source)
{
    return source->formula && xfas_formula_uses_time(source->formula);
}

/* The first refuses a bare surface, and colours that have no map, and the second does that too. */
xfas_status xfas_source_check_has_numbers(const field_source *source, xfas_error *error);
xfas_status xfas_source_check_shape(const field_source *source, const xfas_grid *grid, xfas_centring centring,
                                    xfas_error *error);

/* An xfas_block_visitor whose context is a field_source. */
xfas_status xfas_source_sample(xfas_block *block, void *source);

/* Such a source over a block, but on a side of the box unless that is -1. */
xfas_status xfas_source_evaluate(const field_source *source, xfas_block *block, int side);

void xfas_source_note_values(field_source *source, const double *values, size_t count);

xfas_status xfas_source_write(field_source *source, xfas_field *field, xfas_error *error);
/* The same for a signed distance, which must change sign within the box. */
xfas_status xfas_source_write_distance(field_source *source, xfas_field *field, xfas_error *error);

#endif
