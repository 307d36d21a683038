/* muparser has accepted the text already, so this only has to bind its operators alike. */
#include "case/formula_tree.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double sign_of(double value)
{
    return (value > 0) - (value < 0);
}

static double nearest_whole(double value)
{
    return floor(value + 0.5);
}

static const formula_function functions[] = {{"sin", "sin(", sin, SHAPE_SINE, 0, 0},
                                             {"cos", "cos(", cos, SHAPE_COSINE, 0, 0},
                                             {"tan", "tan(", tan, SHAPE_TANGENT, 0, 0},
                                             {"asin", "asin(", asin, SHAPE_MONOTONIC, -1, 1},
                                             {"acos", "acos(", acos, SHAPE_MONOTONIC, -1, 1},
                                             {"atan", "atan(", atan, SHAPE_MONOTONIC, 0, 0},
                                             {"sinh", "sinh(", sinh, SHAPE_MONOTONIC, 0, 0},
                                             {"cosh", "cosh(", cosh, SHAPE_EVEN, 0, 0},
                                             {"tanh", "tanh(", tanh, SHAPE_MONOTONIC, 0, 0},
                                             {"asinh", "asinh(", asinh, SHAPE_MONOTONIC, 0, 0},
                                             {"acosh", "acosh(", acosh, SHAPE_MONOTONIC, 1, HUGE_VAL},
                                             {"atanh", "atanh(", atanh, SHAPE_MONOTONIC, -1, 1},
                                             {"exp", "exp(", exp, SHAPE_MONOTONIC, 0, 0},
                                             {"ln", "log(", log, SHAPE_MONOTONIC, 0, HUGE_VAL},
                                             {"log", "log(", log, SHAPE_MONOTONIC, 0, HUGE_VAL},
                                             {"log2", "log2(", log2, SHAPE_MONOTONIC, 0, HUGE_VAL},
                                             {"log10", "log10(", log10, SHAPE_MONOTONIC, 0, HUGE_VAL},
                                             {"sqrt", "sqrt(", sqrt, SHAPE_MONOTONIC, 0, HUGE_VAL},
                                             {"erf", "erf(", erf, SHAPE_MONOTONIC, 0, 0},
                                             {"abs", "fabs(", fabs, SHAPE_EVEN, 0, 0},
                                             {"sign", "sign(", sign_of, SHAPE_STAIRS, 0, 0},
                                             {"rint", "floor((real)0.5 + ", nearest_whole, SHAPE_STAIRS, 0, 0},
                                             {"floor", "floor(", floor, SHAPE_STAIRS, 0, 0},
                                             {"ceil", "ceil(", ceil, SHAPE_STAIRS, 0, 0}};

/* A symbol comes before any that it starts with. */
static const struct {
    const char *symbol;
    node_kind kind;
    int binding;
} operators[] = {{"||", NODE_OR, 1},       {"&&", NODE_AND, 2},     {"<=", NODE_NOT_GREATER, 3},
                 {">=", NODE_NOT_LESS, 3}, {"<", NODE_LESS, 3},     {">", NODE_GREATER, 3},
                 {"==", NODE_EQUAL, 3},    {"!=", NODE_UNEQUAL, 3}, {"+", NODE_ADD, 4},
                 {"-", NODE_SUBTRACT, 4},  {"*", NODE_MULTIPLY, 5}, {"/", NODE_DIVIDE, 5}};

const char *xfas_node_symbol(node_kind kind)
{
    for (int n = 0; n < XFAS_LENGTH(operators); n++)
        if (operators[n].kind == kind)
            return operators[n].symbol;
    return NULL;
}

int xfas_node_binding(node_kind kind)
{
    for (int n = 0; n < XFAS_LENGTH(operators); n++)
        if (operators[n].kind == kind)
            return operators[n].binding;
    return 0;
}

/* Each function below gives the number of the node that it has read. */
typedef struct {
    const char *at;
    formula_tree *tree;
    bool understood;
} reader;

static bool take(reader *from, const char *symbol)
{
    from->at += strspn(from->at, " \t");
    bool found = strncmp(from->at, symbol, strlen(symbol)) == 0;
    from->at += found ? strlen(symbol) : 0;
    return found;
}

static int add(reader *from, formula_node node)
{
    for (int n = 0; n < node.count; n++)
        node.uses_time |= from->tree->nodes[node.arguments[n]].uses_time;
    from->tree->nodes[from->tree->count] = node;
    return from->tree->count++;
}

static int add_pair(reader *from, node_kind kind, int left, int right)
{
    return add(from, (formula_node){.kind = kind, .count = 2, .arguments = {left, right}});
}

static int add_number(reader *from, double number)
{
    return add(from, (formula_node){.kind = NODE_NUMBER, .number = number});
}

static int read_choice(reader *from);

/* From just after the opening bracket. More than two arguments are taken two at a time. */
static int read_call(reader *from, const char *name)
{
    static const struct {
        const char *name;
        node_kind kind;
    } of_several[] = {{"min", NODE_MIN},     {"max", NODE_MAX}, {"mod", NODE_MOD},
                      {"atan2", NODE_ANGLE}, {"sum", NODE_ADD}, {"avg", NODE_ADD}};
    int node = read_choice(from), count = 1;
    for (int n = 0; n < XFAS_LENGTH(functions); n++)
        if (strcmp(name, functions[n].name) == 0)
            return add(
                from,
                (formula_node){.kind = NODE_FUNCTION, .count = 1, .arguments = {node}, .function = &functions[n]});
    for (int n = 0; n < XFAS_LENGTH(of_several); n++) {
        if (strcmp(name, of_several[n].name) != 0)
            continue;
        for (; take(from, ","); count++)
            node = add_pair(from, of_several[n].kind, node, read_choice(from));
        return strcmp(name, "avg") == 0 ? add_pair(from, NODE_DIVIDE, node, add_number(from, count)) : node;
    }
    from->understood &= !*name;
    return node;
}

static int read_operand(reader *from)
{
    char name[32], *end;
    if (isdigit((unsigned char)*from->at) || *from->at == '.') {
        int node = add_number(from, strtod(from->at, &end));
        from->at = end > from->at ? end : from->at + 1;
        return node;
    }
    size_t length = strspn(from->at, "abcdefghijklmnopqrstuvwxyz0123456789_");
    snprintf(name, sizeof name, "%.*s", (int)length, from->at);
    from->at += length;
    if (take(from, "(")) {
        int node = read_call(from, name);
        from->understood &= take(from, ")");
        return node;
    }
    static const char variables[] = "xyzt";
    if (length == 1 && strchr(variables, *name)) {
        int variable = (int)(strchr(variables, *name) - variables);
        return add(
            from, (formula_node){.kind = NODE_VARIABLE, .variable = variable, .uses_time = variable == VARIABLE_T});
    }
    from->understood &= strstr(name, "pi") || strcmp(name, "_e") == 0;
    return add_number(from, strstr(name, "pi") ? M_PI : M_E);
}

/* A power binds tighter than a sign on its left, and to the right. */
static int read_power(reader *from)
{
    if (take(from, "-"))
        return add(from, (formula_node){.kind = NODE_NEGATE, .count = 1, .arguments = {read_power(from)}});
    if (take(from, "+"))
        return read_power(from);
    int base = read_operand(from);
    return take(from, "^") ? add_pair(from, NODE_POWER, base, read_power(from)) : base;
}

/* Operators that bind at least this tightly, from the left. */
static int read_chain(reader *from, int binding)
{
    int node = read_power(from);
    for (int n = 0; n < XFAS_LENGTH(operators); n++)
        if (operators[n].binding >= binding && take(from, operators[n].symbol)) {
            node = add_pair(from, operators[n].kind, node, read_chain(from, operators[n].binding + 1));
            n = -1;
        }
    return node;
}

static int read_choice(reader *from)
{
    int condition = read_chain(from, 1);
    if (!take(from, "?"))
        return condition;
    int first = read_choice(from);
    from->understood &= take(from, ":");
    return add(from,
               (formula_node){.kind = NODE_CHOOSE, .count = 3, .arguments = {condition, first, read_choice(from)}});
}

xfas_status xfas_formula_tree(const formula *parsed, formula_tree *tree, xfas_error *error)
{
    const char *text = xfas_formula_text(parsed);
    *tree = (formula_tree){.nodes = calloc(3 * strlen(text) + 1, sizeof *tree->nodes)};
    XFAS_CHECK_ALLOCATED(tree->nodes, error);
    reader from = {.at = text, .tree = tree, .understood = true};
    read_choice(&from);
    XFAS_CHECK_INPUT(from.understood && !from.at[strspn(from.at, " \t")], error,
                     "'%.200s' has a part that a formula in t cannot have", text);
    return XFAS_OK;
}
