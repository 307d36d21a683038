/* For tests/run/test_ranks.py: the last rank alone changes a coefficient and a running model. Prints what follows.
 */
#include <stdio.h>
#include <xfas/mpi.h>

#define MUST(call) ((call) == XFAS_OK ? 0 : MPI_Abort(MPI_COMM_WORLD, 1))

int main(void)
{
    xfas_team *team;
    xfas_device *device;
    xfas_grid *grid;
    xfas_model *heat;
    xfas_field *fields[2];
    MPI_Init(NULL, NULL);
    MUST(xfas_team_create(MPI_COMM_WORLD, &team));
    MUST(xfas_device_open_in_team(team, NULL, XFAS_DOUBLE, &device));
    MUST(xfas_grid_create(device, 2, (int[]){16, 16}, &grid));
    MUST(xfas_heat_create(grid, &heat));
    MUST(xfas_heat_diffusivity_field(heat, &fields[0]));
    MUST(xfas_model_field(heat, "p", &fields[1]));
    MUST(xfas_model_start(heat));
    for (int step = 0; step < 4; step++) {
        if (xfas_team_rank(team) + 1 == xfas_team_size(team))
            MUST(xfas_field_write_block(fields[step % 2], (int[]){8, 14}, (int[]){1, 1}, &(double){2.0 + step}));
        MUST(xfas_model_step(heat, 1e-3));
    }
    if (xfas_team_rank(team) == 0)
        printf("%.9g\n", xfas_model_number(heat, "mean"));
    xfas_model_destroy(heat);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    xfas_team_destroy(team);
    return MPI_Finalize();
}
