/* The scalar operator in plain single-core C: the baseline for speed-ups and the oracle for the kernels.
 * It keeps fields in natural order and shares with the kernels only the cycle and the 1D weights. */
#ifndef XFAS_REFERENCE_REFERENCE_H
#define XFAS_REFERENCE_REFERENCE_H

#include "multigrid/pieces/pieces.h"
#include "multigrid/scalar/scalar.h"

extern const xfas_scalar_backend xfas_reference_double, xfas_reference_single;

static inline const xfas_scalar_backend *xfas_scalar_backend_for(const xfas_device *device)
{
    if (device->queue)
        return &xfas_opencl_scalar;
    return device->precision == XFAS_DOUBLE ? &xfas_reference_double : &xfas_reference_single;
}

extern const xfas_pieces_backend xfas_reference_pieces;

static inline const xfas_pieces_backend *xfas_pieces_backend_for(const xfas_device *device)
{
    return device->queue ? &xfas_opencl_pieces : &xfas_reference_pieces;
}

#endif
