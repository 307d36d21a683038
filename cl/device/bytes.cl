/* Small whole numbers that are stored as the entries of a field are, one for each lane. */
#ifndef XFAS_BYTES_CL
#define XFAS_BYTES_CL

#include "device/real.cl"

#if XFAS_LANES == 1
#define LOAD_BYTES(from) ((int)*(from))
#define LOAD_BYTES_AS_MASK(from) ((int)*(from))
#define LOAD_SHORTS(from) ((int)*(from))
#else
typedef JOIN(uchar, XFAS_LANES) __attribute__((aligned(1))) unaligned_bytes;
typedef JOIN(ushort, XFAS_LANES) __attribute__((aligned(2))) unaligned_shorts;
#define LOAD_BYTES(from) JOIN(convert_int, XFAS_LANES)(*(global const unaligned_bytes *)(from))
#define LOAD_BYTES_AS_MASK(from)                                                                                   \
    JOIN(convert_, JOIN(MASK_NAME, XFAS_LANES))(*(global const unaligned_bytes *)(from))
#define LOAD_SHORTS(from) JOIN(convert_int, XFAS_LANES)(*(global const unaligned_shorts *)(from))
#endif

#endif
