/* The steps of a cycle for the scalar operator, and its norms. Start with equation.cl. */
#define XFAS_VARIANT_COUNT 4

#if XFAS_LANES == 1
#include "multigrid/scalar/gpu.cl"
#else
#include "multigrid/scalar/cpu.cl"
#endif
