/* The scalar operator  L p = a p + g(p) - div(b grad p)  on a hierarchy. The arithmetic comes from a backend:
 * the OpenCL kernels, or the reference. */
#ifndef XFAS_MULTIGRID_SCALAR_SCALAR_H
#define XFAS_MULTIGRID_SCALAR_SCALAR_H

#include "multigrid/cycle.h"
#include "multigrid/hierarchy.h"
#include "multigrid/scalar/form.h"
#include "multigrid/solver.h"
#include "multigrid/steps.h"

typedef struct xfas_scalar xfas_scalar;
typedef struct xfas_mixed xfas_mixed;

typedef enum {
    XFAS_ROLE_P,
    XFAS_ROLE_F,
    XFAS_ROLE_ANCHOR, /* R p, kept while a nonlinear coarse problem is solved */
    XFAS_ROLE_A,
    XFAS_ROLE_C,
    XFAS_ROLE_B, /* on the links across x; y and z follow */
    XFAS_ROLES = XFAS_ROLE_B + 3
} xfas_role;

typedef struct {
    const xfas_field_ops *field_ops;
    /* Sets `state`, and `pooled` if small levels are to share buffers. */
    xfas_status (*allocate)(xfas_scalar *scalar);
    xfas_status (*equip)(xfas_scalar *scalar); /* with what fused sweeps need, after all else; may be NULL */
    xfas_status (*prepare)(xfas_scalar *scalar);
    void (*release)(xfas_scalar *scalar);
    /* A step of multigrid/steps.h. It may be put off until `flush`, which must come before any other operation
     * but `measure`. */
    xfas_status (*step)(xfas_scalar *scalar, int step);
    xfas_status (*flush)(xfas_scalar *scalar);
    /* On level + 1, a coefficient = R (that on `level`). */
    xfas_status (*restrict_role)(xfas_scalar *scalar, int level, xfas_role role);
    /* The finest links across `axis`, from b at cells. */
    xfas_status (*link)(xfas_scalar *scalar, const xfas_field *cells, int axis);
    /* On the finest level, out = f_factor f + factor L p; and the sums of multigrid/scalar/form.h, in units. */
    xfas_status (*apply)(xfas_scalar *scalar, double f_factor, double factor, xfas_field *out);
    xfas_status (*measure)(xfas_scalar *scalar, int what, double per_unit, xfas_totals *totals);
} xfas_scalar_backend;

extern const xfas_scalar_backend xfas_opencl_scalar;

typedef struct {
    const xfas_scalar_backend *backend;
    const xfas_boundary *boundary; /* must outlive the operator; its values may change, its kinds may not */
    xfas_hierarchy_style style;
    int form;               /* bits of xfas_scalar_form */
    const char *users_term; /* OpenCL C that defines users_value and users_slope */
    bool krylov;            /* keep vectors for conjugate gradients */
    xfas_choice mixed;      /* see mixed.h; XFAS_AUTO where it pays and there is room */
    xfas_choice fused;      /* the same for fused sweeps */
    int members; /* of a stack of problems, for plain cycles with constant coefficients on OpenCL; else 0 */
    const xfas_field *like; /* whose layout the finest level takes, as narrow fields beside wide ones do; or NULL */
    const xfas_scalar *lender; /* one that never runs at the same time, whose coarse f may be shared; or NULL */
} xfas_scalar_spec;

enum {
    XFAS_KRYLOV_VECTORS = 4
};

struct xfas_scalar {
    xfas_scalar_spec spec;
    xfas_device *device;
    xfas_hierarchy hierarchy;
    /* On the finest level p, f, a and c are borrowed from the caller. */
    xfas_field fields[XFAS_ROLES][XFAS_MAX_LEVELS];
    xfas_field krylov[XFAS_KRYLOV_VECTORS];
    int pooled;
    void *state;
    xfas_mixed *mixed; /* NULL without corrections in single precision */

    double a, b, c; /* a adds to its field; b and c multiply theirs */
    double b_size;  /* of a typical entry of its field, for over-relaxation; 1 without a field */
    double shift;   /* comes off the finest f, to make a singular problem solvable */
    double unit;    /* a power of two near the size of the terms */
    bool is_singular;
    int levels_in_use;
    bool is_just_corrected; /* so that the smoothing which follows must first refresh the ghosts */
    bool has_coarse_source; /* for the full multigrid of this solve */
    int walled_level;       /* a coarse one whose walls still hold data from full multigrid, or 0 */
};

/* Fills in `mixed` and `fused` as the solver asks. Without `takes_room`, the operator gets no storage for speed
 * alone. */
xfas_scalar_spec xfas_scalar_spec_for(xfas_scalar_spec spec, const xfas_solver *solver, bool takes_room);

/* Allocates only, so it also serves to count memory. */
xfas_status xfas_scalar_create(const xfas_scalar_spec *spec, xfas_scalar **scalar);
xfas_status xfas_scalar_prepare(xfas_scalar *scalar);
void xfas_scalar_destroy(xfas_scalar *scalar);

/* Whether an operator exists and has the form, levels and vectors that `wanted` asks for. */
bool xfas_scalar_matches(const xfas_scalar *scalar, const xfas_scalar_spec *wanted);
/* Replaces an operator that does not match with a prepared one that does. On failure there is none. */
xfas_status xfas_scalar_renew(const xfas_scalar_spec *wanted, xfas_scalar **scalar);

/* Lends the operator a field of the finest level. */
void xfas_scalar_bind(xfas_scalar *scalar, xfas_role role, const xfas_field *field);

/* Binds a coefficient field (b at cells; a or c at the unknowns) and derives its coarse versions. */
xfas_status xfas_scalar_set_field(xfas_scalar *scalar, xfas_role role, const xfas_field *field);

/* Derives the coarse versions of a coefficient from the finest. */
xfas_status xfas_scalar_coarsen(xfas_scalar *scalar, xfas_role role);

/* The cycle that `solver` asks for. */
xfas_multigrid xfas_scalar_multigrid(xfas_scalar *scalar, const xfas_solver *solver);

/* Takes the first step of full multigrid now, so that it can share its pass over f with a norm. That of a singular
 * problem has to wait for the mean of f. */
xfas_status xfas_scalar_restrict_source_early(xfas_scalar *scalar);

/* One cycle from p = 0, whatever p holds, for an f that is the residual of a smoothed guess. All the finest level's
 * sweeps thus come after its coarse correction. */
xfas_status xfas_scalar_cycle_from_zero(xfas_scalar *scalar, const xfas_solver *solver);

/* Solves L p = f from the guess in p, whose walls must be imposed, for the present a, b, c and `is_singular`, in an
 * iteration that `solver` has begun. The outcome is left there for xfas_solver_conclude. It stays XFAS_UNSOLVED if
 * b turns out too rough for a hierarchy that was not built for that; one that is can take the iteration over. */
xfas_status xfas_scalar_solve(xfas_scalar *scalar, xfas_solver *solver, xfas_field *p, const xfas_field *f);

#endif
