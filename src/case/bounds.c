#include "case/bounds.h"

#include <math.h>

#define ANYTHING ((interval){-HUGE_VAL, HUGE_VAL})

static interval between(double a, double b)
{
    return (interval){fmin(a, b), fmax(a, b)};
}

static interval joined(interval a, interval b)
{
    return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static interval truth(bool may_be_false, bool may_be_true)
{
    return (interval){may_be_false ? 0 : 1, may_be_true ? 1 : 0};
}

static interval size_of(interval a)
{
    interval sizes = between(fabs(a.low), fabs(a.high));
    return (interval){xfas_may_be_false(a) ? 0 : sizes.low, sizes.high};
}

/* An infinite bound stands for a finite value, whose product with 0 is 0. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static interval over_corners(double (*operation)(double, double), interval a, interval b)
{
    return joined(between(operation(a.low, b.low), operation(a.low, b.high)),
                  between(operation(a.high, b.low), operation(a.high, b.high)));
}

static interval reciprocal(interval a)
{
    if (!xfas_may_be_false(a))
        return between(1 / a.low, 1 / a.high);
    return a.low == 0 && a.high > 0   ? (interval){1 / a.high, HUGE_VAL}
           : a.high == 0 && a.low < 0 ? (interval){-HUGE_VAL, 1 / a.low}
                                      : ANYTHING;
}

static interval power(interval base, interval exponent)
{
    bool is_whole = exponent.low == exponent.high && exponent.low == floor(exponent.low);
    if (is_whole && exponent.low < 0)
        return reciprocal(power(base, (interval){-exponent.low, -exponent.low}));
    if (is_whole)
        return over_corners(pow, fmod(exponent.low, 2) == 0 ? size_of(base) : base, exponent);
    return over_corners(pow, (interval){fmax(base.low, 0), fmax(base.high, 0)}, exponent);
}

static interval remainder_of(interval a, interval b)
{
    double most = size_of(b).high;
    interval ends = {fmod(a.low, most), fmod(a.high, most)};
    if (b.low == b.high && a.high - a.low < most && ends.low <= ends.high)
        return ends;
    return (interval){a.low < 0 ? -most : 0, a.high > 0 ? most : 0};
}

/* Whether the interval holds `angle` plus some multiple of `period`. */
static bool passes(interval a, double angle, double period)
{
    return a.high > a.low && floor((a.high - angle) / period) >= ceil((a.low - angle) / period);
}

static interval of_function(const formula_function *function, interval a)
{
    if (function->least != function->greatest)
        a = (interval){fmin(fmax(a.low, function->least), function->greatest),
                       fmax(fmin(a.high, function->greatest), function->least)};
    if (function->shape == SHAPE_EVEN)
        a = size_of(a);
    interval ends = between(function->value(a.low), function->value(a.high));
    if (function->shape == SHAPE_TANGENT)
        return passes(a, M_PI_2, M_PI) ? ANYTHING : ends;
    if (function->shape != SHAPE_SINE && function->shape != SHAPE_COSINE)
        return ends;
    double crest = function->shape == SHAPE_SINE ? M_PI_2 : 0;
    return (interval){passes(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                      passes(a, crest, 2 * M_PI) ? 1 : ends.high};
}

static interval of_test(node_kind kind, interval a, interval b)
{
    bool may_differ = a.low != b.high || a.high != b.low, may_meet = a.low <= b.high && b.low <= a.high;
    switch (kind) {
    case NODE_OR:
        return truth(xfas_may_be_false(a) && xfas_may_be_false(b), xfas_may_be_true(a) || xfas_may_be_true(b));
    case NODE_AND:
        return truth(xfas_may_be_false(a) || xfas_may_be_false(b), xfas_may_be_true(a) && xfas_may_be_true(b));
    case NODE_LESS:
        return truth(a.high >= b.low, a.low < b.high);
    case NODE_NOT_GREATER:
        return truth(a.high > b.low, a.low <= b.high);
    case NODE_GREATER:
        return of_test(NODE_LESS, b, a);
    case NODE_NOT_LESS:
        return of_test(NODE_NOT_GREATER, b, a);
    case NODE_EQUAL:
        return truth(may_differ, may_meet);
    default:
        return truth(may_meet, may_differ);
    }
}

static bool are_alike(const formula_tree *tree, int first, int second)
{
    const formula_node *a = &tree->nodes[first], *b = &tree->nodes[second];
    bool alike =
        a->kind == b->kind && a->number == b->number && a->variable == b->variable && a->function == b->function;
    for (int n = 0; n < a->count && alike; n++)
        alike = are_alike(tree, a->arguments[n], b->arguments[n]);
    return alike;
}

static interval of_node(const formula_tree *tree, const formula_node *node, const interval *bounds)
{
    interval a = bounds[node->arguments[0]], b = bounds[node->arguments[1]], c = bounds[node->arguments[2]];
    switch (node->kind) {
    case NODE_CHOOSE:
        return !xfas_may_be_false(a) ? b : !xfas_may_be_true(a) ? c : joined(b, c);
    case NODE_ADD:
        return (interval){a.low + b.low, a.high + b.high};
    case NODE_SUBTRACT:
        return (interval){a.low - b.high, a.high - b.low};
    case NODE_NEGATE:
        return (interval){-a.high, -a.low};
    case NODE_MULTIPLY:
        return are_alike(tree, node->arguments[0], node->arguments[1]) ? power(a, (interval){2, 2})
                                                                       : over_corners(times, a, b);
    case NODE_DIVIDE:
        return over_corners(times, a, reciprocal(b));
    case NODE_POWER:
        return power(a, b);
    case NODE_MIN:
        return over_corners(fmin, a, b);
    case NODE_MAX:
        return over_corners(fmax, a, b);
    case NODE_MOD:
        return remainder_of(a, b);
    case NODE_ANGLE:
        return b.low > 0 || !xfas_may_be_false(a) ? over_corners(atan2, a, b) : (interval){-M_PI, M_PI};
    case NODE_FUNCTION:
        return of_function(node->function, a);
    default:
        return of_test(node->kind, a, b);
    }
}

void xfas_bound_nodes(const formula_tree *tree, const interval *variables, interval *bounds)
{
    for (int n = 0; n < tree->count; n++) {
        const formula_node *node = &tree->nodes[n];
        interval found = node->kind == NODE_NUMBER     ? (interval){node->number, node->number}
                         : node->kind == NODE_VARIABLE ? variables[node->variable]
                                                       : of_node(tree, node, bounds);
        bounds[n] = isnan(found.low) || isnan(found.high) ? ANYTHING : found;
    }
}
