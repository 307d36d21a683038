/* Interval arithmetic: bounds on every part of a formula, over a box in x, y, z and t. They may be too wide, by
 * less as the box shrinks, but are too narrow only by round-off. */
#ifndef XFAS_CASE_BOUNDS_H
#define XFAS_CASE_BOUNDS_H

#include "case/formula_tree.h"

typedef struct {
    double low, high;
} interval;

/* `variables` has x, y, z and t, and `bounds` gets one entry for each node. */
void xfas_bound_nodes(const formula_tree *tree, const interval *variables, interval *bounds);

static inline bool xfas_may_be_true(interval value)
{
    return value.low != 0 || value.high != 0;
}

static inline bool xfas_may_be_false(interval value)
{
    return value.low <= 0 && value.high >= 0;
}

#endif
