/* Formulas in x, y, z, t and pi, through muparser. */
#ifndef XFAS_CASE_FORMULA_H
#define XFAS_CASE_FORMULA_H

#include "base/text.h"

#include <stdbool.h>

typedef struct formula formula;

enum {
    FORMULA_MAX_LENGTH = 4096,
    FORMULA_MAX_DEPTH = 100
};

xfas_status xfas_formula_create(const char *text, formula **created, xfas_error *error);
void xfas_formula_destroy(formula *parsed);
bool xfas_formula_uses_space(const formula *parsed);
bool xfas_formula_uses_time(const formula *parsed);
bool xfas_formula_uses(const formula *parsed, char variable); /* 'x', 'y', 'z' or 't' */
double xfas_formula_value(formula *parsed, const double *position, double time);

/* As muparser was given it: in lower case, with ^ for powers, and no chain of comparisons. */
const char *xfas_formula_text(const formula *parsed);

/* Appends it as an expression for xfas_forcing_set_source, whose min and max pass over NaN; or `is_as_host`, for
 * xfas_grid_evaluate, where they pass on a NaN in their first argument as muparser's do. */
xfas_status xfas_formula_to_opencl(const formula *parsed, bool is_as_host, xfas_text *expression,
                                   xfas_error *error);

/* A finite number, or a formula with no variable in it. */
xfas_status xfas_formula_constant(const char *text, double *value, xfas_error *error);

#endif
