/* c on a face between two cells. The ghosts of c hold mirror images beyond walls. */
#ifndef XFAS_TWO_PHASE_SHARE_CL
#define XFAS_TWO_PHASE_SHARE_CL

#include "device/bytes.cl"
#include "models/phase_laws.cl"
#include "models/staggered.cl"
#include "multigrid/pieces/shared.h"

/* A share of a fluid below the first has no level of its own, and one below the second is dropped. */
#if XFAS_DOUBLE
#define FAINT 1e-12
#define LEVEL_OF_FAINT 27.631021115927548
#else
#define FAINT 1e-5f
#define LEVEL_OF_FAINT 11.51291546f
#endif
#define NEGLIGIBLE (FAINT / 100)

INLINE lanes within_faint(lanes share)
{
    return greater((lanes)FAINT, lesser(share, (lanes)(1 - FAINT)));
}

typedef struct {
    lanes low, high; /* of the two cells */
    lanes between;   /* of fourth order, but never beyond those */
} shares;

/* The low or the high face of a cell. */
INLINE shares shares_at(global const real *c, site here, int axis, int high)
{
    shares at = {LOAD(c + beside(here, axis, high - 1)), LOAD(c + beside(here, axis, high))};
    lanes outer = LOAD(c + beside(here, axis, high - 2)) + LOAD(c + beside(here, axis, high + 1));
    at.between = (at.low + at.high) / 2 + ((at.low + at.high) - outer) * ((real)1 / 12);
    at.between = greater(lesser(at.low, at.high), lesser(at.between, greater(at.low, at.high)));
    return at;
}

/* The c that a velocity takes through the face: of either fluid, at most twice the share in the cell that it
 * leaves. That keeps c near its range, and leaves a resolved profile alone. */
INLINE lanes carried_share(shares at, lanes velocity)
{
    lanes donor = velocity > 0 ? at.low : at.high, room = clipped(donor);
    return greater(donor - (1 - room), lesser(at.between, donor + room));
}

/* A step from 0 to 1 around c = 1/2, smooth over a few cells and flat in both fluids. With a `sense` of -1 it
 * falls. */
INLINE lanes smooth_step(lanes c, real sense)
{
    lanes ramp = clipped((real)0.5f + (real)1.25f * sense * (c - (real)0.5f));
    return ramp * ramp * (3 - 2 * ramp);
}

/* Where a stencil that reaches this far first meets a field, as the rows go by. */
INLINE long leading(site here, int reach)
{
    return beside(here, XFAS_DIM - 1, reach);
}

/* A solid, by the bytes of a network of faces. */
typedef struct {
    global const uchar *faces;
    bool has_solid;
} openings;

#define OPENINGS_PARAMETERS global const uchar *faces, int has_solid
#define THE_OPENINGS ((openings){faces, has_solid})

INLINE mask holds_fluid(openings solid, long at)
{
    return solid.has_solid ? (LOAD_BYTES_AS_MASK(solid.faces + at) & XFAS_HAS_OPEN_FACE) != 0 : ZERO == 0;
}

/* Of the low face of a cell. Without a solid, those on walls count as open. */
INLINE mask is_open(openings solid, long at, int axis)
{
    return solid.has_solid ? (LOAD_BYTES_AS_MASK(solid.faces + at) & (3 << 2 * axis)) != 0 : ZERO == 0;
}

#endif
