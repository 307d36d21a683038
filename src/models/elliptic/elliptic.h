/* The elliptic problem behind the public handle. It is solved by the plain cycle of the scalar operator, or as a
 * network by the multigrid of pieces. */
#ifndef XFAS_MODELS_ELLIPTIC_ELLIPTIC_H
#define XFAS_MODELS_ELLIPTIC_ELLIPTIC_H

#include "models/solid.h"
#include "multigrid/pieces/pieces.h"
#include "multigrid/scalar/scalar.h"

enum {
    XFAS_CAPACITY_PART = XFAS_B_Z + 1, /* for the heat model: it multiplies a and f */
    XFAS_ELLIPTIC_PARTS
};

/* Those through the six sides come first. */
enum {
    XFAS_SOLID_FLUX = 6,
    XFAS_FLUXES
};

typedef struct {
    xfas_field field; /* allocated when first asked for */
    bool varies;
    bool is_given; /* for b across an axis */
    double constant;
    double least, greatest;
    uint64_t inspected, coarsened; /* the field's revisions, plus one, that the range and the operator reflect */
} xfas_elliptic_term;

/* This rank's unknowns beside one side. */
typedef struct {
    xfas_box layer;
    double distance;        /* from them to where the side's condition holds */
    double *conductivities; /* towards the side, as xfas_geometry_conductivity; NULL if there are none */
    double *spare;          /* room for two more such arrays */
} xfas_side_links;

/* A link from a cell to the surface of a solid that holds p. */
typedef struct {
    int cell[3], side;
    double share; /* of the way to the neighbour */
    double link, value;
} xfas_contact;

typedef struct {
    xfas_pieces *pieces;      /* NULL unless the problem is a network */
    uint64_t revision;        /* of the problem, when it was assembled */
    uint64_t imposed, filled; /* sums of the revisions of the values that the sides, and the solid's cells, hold */
    double scale;             /* the greatest link, which becomes 1 */
    double total_mass, least_positive_b;
    uint8_t *is_solid; /* for each of this rank's cells */
    xfas_contact *contacts;
    size_t contact_count, contact_room;
} xfas_elliptic_network;

struct xfas_elliptic {
    xfas_boundary boundary; /* holds the grid and the centring too */
    xfas_solver solver;
    xfas_solid solid;
    xfas_elliptic_term parts[XFAS_ELLIPTIC_PARTS];
    uint64_t changes; /* by setters, to what conducts */
    int nonlinear_form;
    char *users_term;

    xfas_scalar *scalar; /* NULL until prepared, for a network, and after a change that it cannot follow */
    unsigned prepared_boundary;
    xfas_elliptic_network network;
    xfas_side_links sides[6];
    uint64_t sides_revision, judged_revision; /* those of the problem that `sides` and `b_jumps` reflect */
    bool b_jumps;
    xfas_field product;   /* for xfas_elliptic_system, which allocates it */
    bool solid_is_filled; /* p holds the solid's values already, as after a resume */
    uint64_t held_bytes;
    uint64_t rough_revision; /* that of b, plus one, if cycles found it rougher than its range suggests */
    bool is_singular;
    double removed_mean;
    double flux_roundoff[XFAS_FLUXES];
};

/* Once the term has been inspected. */
static inline double xfas_term_least(const xfas_elliptic_term *term)
{
    return term->varies && term->inspected ? term->least : term->constant;
}

static inline double xfas_term_greatest(const xfas_elliptic_term *term)
{
    return term->varies && term->inspected ? term->greatest : term->constant;
}

static inline const xfas_elliptic_term *xfas_elliptic_b_across(const xfas_elliptic *problem, int axis)
{
    return &problem->parts[problem->parts[XFAS_B_X + axis].is_given ? XFAS_B_X + axis : XFAS_B];
}

/* elliptic.c */
/* It grows with every change that calls for another network, and is never 0. */
uint64_t xfas_elliptic_revision(const xfas_elliptic *problem);
xfas_status xfas_elliptic_set_constant(xfas_elliptic *problem, int part, double value);
/* As xfas_elliptic_vary, for any part. */
xfas_status xfas_elliptic_vary_part(xfas_elliptic *problem, int part);

/* parts.c */
const char *xfas_elliptic_part_name(int part);
/* As xfas_elliptic_field, for any part. */
xfas_status xfas_elliptic_part_field(xfas_elliptic *problem, int part, xfas_field **field);
/* Allocates the parts that vary and the solid, checks them, and brings their ranges up to date. */
xfas_status xfas_elliptic_inspect(xfas_elliptic *problem);
/* Counts the memory of the parts and the solid on another grid. */
xfas_status xfas_elliptic_count_parts(const xfas_elliptic *problem, const xfas_grid *grid);

/* solve.c */
xfas_status xfas_elliptic_check_fit(xfas_elliptic *problem, uint64_t *bytes);
/* For models that are built on this one: an xfas_byte_counter, and out = factor (a p - div(b grad p) / capacity).
 */
xfas_status xfas_elliptic_count_bytes(const void *subject, const xfas_grid *grid);
xfas_status xfas_elliptic_apply(xfas_elliptic *problem, double a, double factor, xfas_field *out);
/* Brings the operator up to date, and gives p the values of the sides and the solid. */
xfas_status xfas_elliptic_impose(xfas_elliptic *problem);
/* Drops the operator, so that the next solve builds a new one. */
void xfas_elliptic_discard_operator(xfas_elliptic *problem);

/* choice.c */
/* Refuses what no method can do. */
xfas_status xfas_elliptic_check_method(const xfas_elliptic *problem);
/* Before the values of b are known: whether it gets pieces anyway, and whether it would if b jumps. */
bool xfas_elliptic_must_have_pieces(const xfas_elliptic *problem);
bool xfas_elliptic_may_have_pieces(const xfas_elliptic *problem);
xfas_status xfas_elliptic_wants_pieces(xfas_elliptic *problem, bool *wants);
/* Whether the plain cycle should copy its corrections. */
bool xfas_elliptic_is_rough(const xfas_elliptic *problem);

/* sides.c */
/* What flows in from a side, per unit of a cell's volume, is  link (held - p) + inflow. */
typedef struct {
    double link, held, inflow;
} xfas_wall_link;

xfas_status xfas_elliptic_link_sides(xfas_elliptic *problem); /* brings `sides` up to date */
void xfas_elliptic_forget_sides(xfas_elliptic *problem);
xfas_wall_link xfas_elliptic_wall_link(const xfas_elliptic *problem, int side, const int *entry);
xfas_box xfas_elliptic_beyond(const xfas_elliptic *problem, int side); /* the layer just beyond that of `sides` */
/* All XFAS_FLUXES of them, once the values have been imposed. */
xfas_status xfas_elliptic_find_fluxes(xfas_elliptic *problem, double *fluxes);

/* assemble.c */
xfas_network xfas_elliptic_describe_network(const xfas_elliptic *problem, const xfas_boundary *boundary);
xfas_status xfas_elliptic_assemble(xfas_elliptic *problem);

/* network.c */
void xfas_elliptic_forget_network(xfas_elliptic *problem);
xfas_status xfas_elliptic_impose_on_network(xfas_elliptic *problem);
xfas_status xfas_elliptic_solve_network(xfas_elliptic *problem);
/* What the equation is divided by to give the network's. */
double xfas_elliptic_network_scale(const xfas_elliptic *problem);
xfas_status xfas_elliptic_apply_network(xfas_elliptic *problem, double a, double factor, xfas_field *out);
/* Adds this rank's flux out of the solid, per unit of a cell's volume. */
xfas_status xfas_elliptic_sum_surface(const xfas_elliptic *problem, double *sum, double *size);

#endif
