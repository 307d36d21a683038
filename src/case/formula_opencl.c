/* A formula as an OpenCL C expression, in which every part is a real. */
#include "case/formula_tree.h"

#include <stdlib.h>

static void print_node(const formula_tree *tree, int index, int binding, xfas_text *out);

static void print_call(const formula_tree *tree, const formula_node *node, const char *opening, int count,
                       xfas_text *out)
{
    for (int n = 0; n < count; n++) {
        xfas_text_print(out, "%s", n ? ", " : opening);
        print_node(tree, node->arguments[n], n ? 0 : xfas_node_binding(NODE_MULTIPLY), out);
    }
    xfas_text_print(out, ")");
}

/* Brackets are left out of chains such as a + b + c, since compilers limit their depth. */
static void print_operator(const formula_tree *tree, const formula_node *node, int binding, xfas_text *out)
{
    int own = xfas_node_binding(node->kind);
    bool is_test = own < xfas_node_binding(NODE_ADD), is_logical = node->kind == NODE_AND || node->kind == NODE_OR;
    xfas_text_print(out, "%s%s", is_test ? "(real)(" : own < binding ? "(" : "", is_logical ? "0 != " : "");
    print_node(tree, node->arguments[0], own, out);
    xfas_text_print(out, " %s %s", xfas_node_symbol(node->kind), is_logical ? "0 != " : "");
    print_node(tree, node->arguments[1], own + 1, out);
    xfas_text_print(out, "%s", is_test || own < binding ? ")" : "");
}

/* OpenCL C allows no real as a condition. */
static void print_choice(const formula_tree *tree, const formula_node *node, xfas_text *out)
{
    xfas_text_print(out, "(");
    for (; node->kind == NODE_CHOOSE; node = &tree->nodes[node->arguments[2]]) {
        xfas_text_print(out, "0 != ");
        print_node(tree, node->arguments[0], 0, out);
        xfas_text_print(out, " ? ");
        print_node(tree, node->arguments[1], 0, out);
        xfas_text_print(out, " : ");
    }
    print_node(tree, (int)(node - tree->nodes), 0, out);
    xfas_text_print(out, ")");
}

/* `binding` is how tightly its surroundings bind. */
static void print_node(const formula_tree *tree, int index, int binding, xfas_text *out)
{
    static const char *const openings[] = {[NODE_NEGATE] = "(-", [NODE_POWER] = "pow(", [NODE_MIN] = "fmin(",
                                           [NODE_MAX] = "fmax(", [NODE_MOD] = "fmod(",  [NODE_ANGLE] = "atan2("};
    const formula_node *node = &tree->nodes[index], *second = &tree->nodes[node->arguments[1]];
    if (node->kind == NODE_NUMBER)
        xfas_text_print(out, "(real)%.17e", node->number);
    else if (node->kind == NODE_VARIABLE)
        xfas_text_print(out, "%c", "xyzt"[node->variable]);
    else if (node->kind == NODE_CHOOSE)
        print_choice(tree, node, out);
    else if (xfas_node_symbol(node->kind))
        print_operator(tree, node, binding, out);
    else if (node->kind == NODE_POWER && second->kind == NODE_NUMBER &&
             second->number == 2) /* far cheaper than pow */
        print_call(tree, node, "squared(", 1, out);
    else if (tree->is_as_host && (node->kind == NODE_MIN || node->kind == NODE_MAX))
        print_call(tree, node, node->kind == NODE_MIN ? "first_least(" : "first_greatest(", node->count, out);
    else
        print_call(tree, node, node->function ? node->function->on_device : openings[node->kind], node->count, out);
}

xfas_status xfas_formula_to_opencl(const formula *parsed, bool is_as_host, xfas_text *expression, xfas_error *error)
{
    formula_tree tree;
    xfas_status status = xfas_formula_tree(parsed, &tree, error);
    tree.is_as_host = is_as_host;
    if (status == XFAS_OK)
        print_node(&tree, tree.count - 1, 0, expression);
    free(tree.nodes);
    XFAS_TRY(status);
    XFAS_CHECK_ALLOCATED(!expression->failed, error);
    return XFAS_OK;
}
