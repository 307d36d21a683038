/* The operator of an implicit Cahn-Hilliard step, on an OpenCL device. With d a weight, or 1:
 *     d c - tau div(mobility grad w)                           = f_c
 *     d w - steepness d (c - middle)^3 + kappa div(d grad c)   = f_w
 * Sides are periodic or let nothing through.
 *
 * A coarse level's cubic is the mean of the finer one over each coarse cell, as a polynomial in the correction e:
 * slope e + bend e^2 + d e^3. The cubic of the mean c would be far too flat across an interface. So the FAS terms
 * in R c cancel, and coarse levels hold the correction itself. */
#ifndef XFAS_MULTIGRID_COUPLED_COUPLED_H
#define XFAS_MULTIGRID_COUPLED_COUPLED_H

#include "multigrid/batch.h"
#include "multigrid/solver.h"
#include "multigrid/tables.h"

/* In the order of the kernels' parameters. */
typedef enum {
    XFAS_COUPLED_C,
    XFAS_COUPLED_W,
    XFAS_COUPLED_F_C,
    XFAS_COUPLED_F_W,
    XFAS_COUPLED_SLOPE, /* this and the next on coarse levels only */
    XFAS_COUPLED_BEND,
    XFAS_COUPLED_WEIGHT,
    XFAS_COUPLED_MOBILITY,
    XFAS_COUPLED_ROLES
} xfas_coupled_role;

typedef struct {
    xfas_device *device;
    xfas_hierarchy hierarchy;
    xfas_device_tables tables;
    xfas_batch batch;
    xfas_program *program;
    xfas_field fields[XFAS_COUPLED_ROLES][XFAS_MAX_LEVELS]; /* the finest are borrowed */
    bool is_weighted;

    double tau, kappa, steepness, middle;
    double reach;             /* a typical |c - middle| */
    double greatest_mobility; /* or a bound on it */
} xfas_coupled;

/* Allocates only, so it also serves to count memory. */
xfas_status xfas_coupled_create(const xfas_boundary *boundary, const xfas_solver *solver, bool is_weighted,
                                xfas_coupled **coupled);
xfas_status xfas_coupled_prepare(xfas_coupled *coupled);
void xfas_coupled_destroy(xfas_coupled *coupled);

/* Lends the operator a field of the finest level. A weight or a mobility gets its ghosts and its coarse versions;
 * the mobility only on the levels that the present numbers call for. */
xfas_status xfas_coupled_bind(xfas_coupled *coupled, xfas_coupled_role role, const xfas_field *field);

/* From the guess in c and w, whose periodic ghosts must be current, with the rules of `solver->stepping`. Residuals
 * are in units of `reach`. */
xfas_status xfas_coupled_solve(xfas_coupled *coupled, xfas_solver *solver);

#endif
