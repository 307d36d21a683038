/* The tables of xfas bench. A row is a JSON object, so saved rows print as fresh ones do. */
#ifndef XFAS_CLI_BENCH_BENCH_H
#define XFAS_CLI_BENCH_BENCH_H

#include "base/sizes.h"
#include "cli/command.h"
#include "cli/verify/published.h"

typedef struct bench bench;

typedef struct {
    const char *key, *header;
    int width;    /* negative for a column that says what was measured, and is set to the left */
    int decimals; /* of a number, once multiplied by `scale` */
    double scale;
} bench_column;

typedef struct {
    const char *name, *title;
    const bench_column *columns; /* up to one without a key */
    xfas_status (*measure)(bench *run);
    bool needs_opencl;
} bench_table;

struct bench {
    command_line *command;
    const char *selector;
    xfas_device *device;
    grid_shape chosen; /* from --cells; with 0 dimensions if not given */
    const bench_table *table;
    json_t *rows; /* of that table */
};

enum {
    BENCH_FORMAT = 1
};

extern const bench_table cycle_table, variant_table, precision_table, solve_table, sizes_table, flow_table,
    solids_table, models_table, grains_table, profile_table, ranks_table;
extern const bench_table *const bench_tables[]; /* up to NULL */

/* rows.c */
void bench_print_head(const command_line *command, const bench_table *table, const char *lead);
void bench_print_row(const command_line *command, const bench_table *table, const char *lead, const json_t *row);
/* Takes over `row`, gives it the cells, prints it and keeps it. */
void bench_add_row(bench *run, grid_shape shape, json_t *row);
/* Measures the chosen grid, or else each usual one. A grid that does not fit gives a skipped row. */
xfas_status bench_each_grid(bench *run, const grid_shape *usual, int count,
                            xfas_status (*measure)(bench *run, grid_shape shape));
/* Another machine's text, cut short and without control characters. */
xfas_label bench_label(const json_t *value);

/* cycle.c */
typedef struct {
    double seconds, bytes, launches; /* of a V(2,2) cycle with its norm; the bytes are those held */
} cycle_cost;
xfas_status bench_time_cycle(bench *run, xfas_device *device, grid_shape shape, cycle_cost *cost);
xfas_status bench_check_answer(bench *run, published_test *test, grid_shape shape, double *error);

/* flow.c: the Re = 1000 cavity at default settings, started. The caller destroys it even after a failure. */
typedef struct {
    int order;
    xfas_storage storage;
    bool has_ball;
} cavity_choice;
xfas_status bench_start_cavity(bench *run, grid_shape shape, cavity_choice choice, xfas_model **flow);
xfas_status bench_step(xfas_model *model);

/* merge.c: each adds devices to a list, or shows such a list side by side. */
xfas_status bench_read_file(command_line *command, const char *path, json_t *devices);
xfas_status bench_add_paper(command_line *command, json_t *devices);
xfas_status bench_compare(command_line *command, const json_t *devices, const char *folder);

#endif
