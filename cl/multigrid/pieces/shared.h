/* What the host and the kernels of the multigrid of pieces agree on. */
#ifndef XFAS_PIECES_SHARED_H
#define XFAS_PIECES_SHARED_H

/* XFAS_VARIANT of network.cl: where the links come from. */
enum {
    XFAS_OF_LINKS = 0,
    XFAS_OF_PHASES = 1,
    XFAS_OF_PORES = 2, /* phases, of which just one conducts */
    XFAS_OF_FACES = 3
};

/* The byte of a cell, in a network of phases. A side that holds p is a layer of perfect conductor. The first phase
 * has a resistance of 1 if it is the only one; a link is then in proportion to the product of its two bytes. */
enum {
    XFAS_INSULATOR = 0,
    XFAS_FIRST_PHASE = 1,
    XFAS_CONDUCTOR = 2,
    XFAS_PHASE_CODES = 256
};

/* The byte of a cell, in a network of faces: two bits for each axis, which multiply the link through its low face.
 */
#define XFAS_FACE_FACTOR(byte, axis) ((byte) >> 2 * (axis)&3)
enum {
    XFAS_HAS_OPEN_FACE = 64
};

/* Bits: the fields that a network or a launch has. */
enum {
    XFAS_HAS_GROUND = 1,
    XFAS_HAS_MASS = 2,
    XFAS_HAS_SOURCE = 4,
    XFAS_HAS_INFLOW = 8,
    XFAS_HAS_NARROW_VECTORS = 16, /* in single precision, under a p in double */
    XFAS_HAS_OVER_4_CODES = 32,
    XFAS_HAS_OVER_8_CODES = 64
};

/* The pieces of a block of 2 x 2 (x 2) entries are the unknowns from `first` on. Bit a of a child's number is its
 * place along axis a. It has four bits of `members`: its piece, counted from 1, or 0 if it has none. */
typedef struct {
    int first;
    unsigned members;
} xfas_block_pieces;

#define XFAS_PIECE_OF(block, child) ((int)((block).members >> 4 * (child)) & 15)

/* A launch takes a list as rows of this length. */
enum {
    XFAS_LIST_ROW = 256
};

#endif
