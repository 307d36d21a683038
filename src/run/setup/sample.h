/* The [sample] section: an image, and what its values stand for. */
#ifndef XFAS_RUN_SETUP_SAMPLE_H
#define XFAS_RUN_SETUP_SAMPLE_H

#include "run/setup/setup.h"

typedef struct {
    double conductivity, share; /* of the cells */
    bool is_pore;
} sample_phase;

/* Starts as zeros, and must be released. */
typedef struct {
    session *run;
    field_source *image;
    xfas_array phases; /* a byte for each cell */
    sample_phase table[XFAS_MAX_PHASES];
    bool axes[3]; /* that are asked for */
    xfas_medium *medium;
} sample_setup;

/* Opens the session and creates the medium. */
xfas_status xfas_sample_describe(session *run, sample_setup *sample);
void xfas_sample_release(sample_setup *sample);

/* Gives the medium the sample's conductivities, or lets just the pores conduct. */
xfas_status xfas_sample_set_conductivities(const sample_setup *sample, bool pores_alone);
/* Gives its solver the keys. */
xfas_status xfas_sample_set_solver(const sample_setup *sample);

#endif
