/* Grain growth after Fan & Chen (1997), with one field eta_i for each orientation:
 *
 *     d eta_i/dt = -mobility (-alpha eta_i + beta eta_i^3 + 2 gamma eta_i sum_{j != i} eta_j^2 - kappa lap eta_i)
 *
 * The fields "eta_1" to "eta_q" can be read and written in any storage. Two fields are derived from them, to be
 * read: "boundaries" is the sum of their squares, and "orientation" the i of the largest |eta_i| with that one's
 * sign, or 0 where all vanish, or in the empty space that grains are still growing into. A grain is a connected
 * region of one orientation. The diagnostics are "energy", "grains" and "mean_radius" (of discs or balls of the
 * grains' sizes). Needs an OpenCL device. */
#ifndef XFAS_GRAINS_H
#define XFAS_GRAINS_H

#include <xfas/model.h>

enum {
    XFAS_GRAINS_MOST_ORIENTATIONS = 1 << 22,
    XFAS_GRAINS_MOST_DENSE = 16384, /* orientations in dense storage */
    XFAS_GRAINS_MOST_SLOTS = 64
};

/* It starts with mobility = alpha = beta = gamma = 1, kappa = 2, and walls that let nothing through. */
XFAS_API xfas_status xfas_grains_create(const xfas_grid *grid, int orientations, xfas_model **model);

/* All are positive, and 2 gamma exceeds beta, so that only one orientation survives in each place. */
XFAS_API xfas_status xfas_grains_set_energy(xfas_model *model, double alpha, double beta, double gamma,
                                            double kappa);
XFAS_API xfas_status xfas_grains_set_mobility(xfas_model *model, double mobility);

/* The next four must come before any field is asked for. */

XFAS_API xfas_status xfas_grains_set_periodic(xfas_model *model, int axis);

typedef enum {
    XFAS_GRAINS_HOPSCOTCH = 0, /* second order, and with no solves; the default */
    XFAS_GRAINS_PAPER = 1 /* first order, and dense only. Each solve lessens its first residual by the tolerance */
} xfas_grains_scheme;

XFAS_API xfas_status xfas_grains_set_scheme(xfas_model *model, xfas_grains_scheme scheme);

/* In sparse storage a cell holds only its strongest orientations, each in a slot, and the others are 0 there. Time
 * and memory then do not depend on q. Once such a model has started, its state fields are "slot_eta_1",
 * "slot_orientation_1" and so on, in place of the eta_i. So list them anew each time that the state is saved, and
 * put the state numbers back before listing them to restore it. Four numbers describe the storage:
 *
 *     "slots"        those of each cell, or 0 while the storage is dense
 *     "sparse_from"  the time at which it became sparse
 *     "dropped"      the share of the sum of eta^2 that found no slot then, and in later writes
 *     "crowding"     about the greatest |eta| that a step has found no slot for, over that inside a grain
 */
typedef enum {
    XFAS_GRAINS_AUTO = 0, /* dense until sparse storage would drop next to nothing, and if that takes less memory */
    XFAS_GRAINS_DENSE = 1, /* the default, up to XFAS_GRAINS_MOST_DENSE orientations */
    XFAS_GRAINS_SPARSE = 2
} xfas_grains_storage;

XFAS_API xfas_status xfas_grains_set_storage(xfas_model *model, xfas_grains_storage storage);
XFAS_API xfas_status xfas_grains_set_slots(xfas_model *model, int slots); /* 8 by default */

/* Sets every eta from the field "orientation", once whole numbers from -q to q have been written to it. A cell gets
 * the orientation that it names, with the value of a grain's inside and the number's sign. 0 leaves it empty. */
XFAS_API xfas_status xfas_grains_take_labels(xfas_model *model);

/* "grains" and "mean_radius" are counted on the host, by default after every step. With an interval they are
 * counted as the time passes its multiples, and keep their values in between. */
XFAS_API xfas_status xfas_grains_set_count_interval(xfas_model *model, double time);

/* Lists the grains of a started model as they are now, in the order of their first cells. The field "grain" gets
 * each cell's place in that list, counted from 1, or 0. The list and that field hold until the next call. */
XFAS_API xfas_status xfas_grains_list(xfas_model *model, int *count);

typedef enum {
    XFAS_GRAIN_ORIENTATION = 0,
    XFAS_GRAIN_SIZE = 1, /* the area or the volume */
    XFAS_GRAIN_RADIUS = 2,
    XFAS_GRAIN_NEIGHBOURS = 3, /* the grains with which it shares a face of a cell */
    XFAS_GRAIN_X = 4,          /* its centre */
    XFAS_GRAIN_Y = 5,
    XFAS_GRAIN_Z = 6
} xfas_grain_property;

/* Of a grain in that list, counted from 1; NaN if there is no such grain. */
XFAS_API double xfas_grains_property(const xfas_model *model, int grain, xfas_grain_property which);

#endif
