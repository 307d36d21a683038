/* A formula as a tree of operations, for what muparser cannot do: writing it for the device, and bounding it. */
#ifndef XFAS_CASE_FORMULA_TREE_H
#define XFAS_CASE_FORMULA_TREE_H

#include "case/formula.h"

typedef enum {
    NODE_NUMBER,
    NODE_VARIABLE,
    NODE_CHOOSE, /* a ? b : c */
    NODE_OR,
    NODE_AND,
    NODE_LESS,
    NODE_NOT_GREATER,
    NODE_GREATER,
    NODE_NOT_LESS,
    NODE_EQUAL,
    NODE_UNEQUAL,
    NODE_ADD,
    NODE_SUBTRACT,
    NODE_MULTIPLY,
    NODE_DIVIDE,
    NODE_NEGATE,
    NODE_POWER,
    NODE_MIN,
    NODE_MAX,
    NODE_MOD,
    NODE_ANGLE,   /* atan2 */
    NODE_FUNCTION /* of one argument */
} node_kind;

typedef enum {
    SHAPE_MONOTONIC,
    SHAPE_STAIRS, /* monotonic, and flat but for its jumps */
    SHAPE_EVEN,   /* rises with the size of its argument */
    SHAPE_SINE,
    SHAPE_COSINE,
    SHAPE_TANGENT
} function_shape;

typedef struct {
    const char *name, *on_device;
    double (*value)(double);
    function_shape shape;
    double least, greatest; /* of the arguments that it takes; both 0 for any */
} formula_function;

enum {
    VARIABLE_T = 3 /* after x, y and z */
};

typedef struct {
    node_kind kind;
    int count, arguments[3]; /* earlier nodes */
    double number;
    int variable;
    const formula_function *function;
    bool uses_time;
} formula_node;

/* The last node is the whole formula. The owner frees `nodes`. */
typedef struct {
    formula_node *nodes;
    int count;
    bool is_as_host; /* for printing; see xfas_formula_to_opencl */
} formula_tree;

xfas_status xfas_formula_tree(const formula *parsed, formula_tree *tree, xfas_error *error);

/* An operator as both muparser and OpenCL C write it, and how tightly it binds; NULL and 0 for other kinds. */
const char *xfas_node_symbol(node_kind kind);
int xfas_node_binding(node_kind kind);

#endif
