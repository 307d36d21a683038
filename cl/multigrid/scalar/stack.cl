/* The scalar operator on a stack of problems that share their coefficients. */
#define XFAS_STACKED 1

#include "multigrid/scalar/scalar.cl"
